// The leaderboard: a table with a row of scores for each model.
"use strict";

const SKILL_SUFFIX = "_scaled_relative_skill";
const MODEL_COLUMN = "model_id";
// Not 1, since a relative score that is shown as 1.00 should not be marked as better.
const BEATS_BASELINE_BELOW = 0.995;
const MOST_DECIMALS = 8;

/** Returns the coverage columns of the hub's narrowest and widest drawn intervals. @type {() => string[]} */
function coverageColumns() {
  return distinct([...HUB.intervals.slice(0, 1), ...HUB.intervals.slice(-1)]).map(
    (percent) => COVERAGE_PREFIX + percent,
  );
}

/**
 * Returns each metric after its relative skill, and then coverage and counts.
 * @type {(contest: TargetContest, standings: Standings) => string[]}
 */
function leaderboardColumns(contest, { table }) {
  const pairs = contest.metrics.flatMap((metric) => [metric + SKILL_SUFFIX, metric]);
  const others = [...coverageColumns(), "bias", "n"].filter((column) => column in table.scores);
  const areAllOnTime =
    table.scores.n_later.every((count) => count === 0) &&
    table.scores.n_unrecorded.every((count) => count === 0);
  return [MODEL_COLUMN, ...pairs, ...others, ...(areAllOnTime ? [] : ["n_later"])];
}

/**
 * Draws the table, and explains its blanks. `covers` are further columns of its download.
 * @type {(rows: ScoreRow[], contest: TargetContest, board: Board, standings: Standings, covers: Record<string, string | null>) => void}
 */
function drawLeaderboard(rows, contest, board, standings, covers) {
  const columns = leaderboardColumns(contest, standings);
  const scoreColumns = columns.slice(1);
  const headings = element(
    "tr",
    {},
    ...columns.map((column) => columnHeading(column, sortColumn(contest, standings))),
  );
  const decimals = scoreColumns.map((column) => decimalsOf(rows, column));
  const lines = rows.map((row) => {
    const cells = scoreColumns.map((column, position) => scoreCell(row, column, decimals[position], board));
    return element("tr", {}, modelCell(row.model, board), ...cells);
  });
  byId("scores").replaceChildren(element("thead", {}, headings), element("tbody", {}, ...lines));
  byId("blanks").replaceChildren(
    ...reasonsForBlanks(rows, scoreColumns, standings).map((reason) => element("li", {}, reason)),
  );

  const saved = scoreColumns.flatMap((column) => {
    if (column === "n_later") return [column, "n_unrecorded"];
    return column.endsWith(SKILL_SUFFIX) ? [column, `${column}_low`, `${column}_high`] : [column];
  });
  const cells = rows.map(({ model, scores }) => [
    model,
    ...saved.map((column) => scores[column]),
    ...Object.values(covers),
  ]);
  byId("download-table").onclick = () =>
    saveAsCsv("leaderboard.csv", [[MODEL_COLUMN, ...saved, ...Object.keys(covers)], ...cells]);
}

/**
 * Returns a sentence on each kind of blank in the table.
 * @type {(rows: ScoreRow[], columns: string[], standings: Standings) => string[]}
 */
function reasonsForBlanks(rows, columns, standings) {
  /** @type {(key: string, some: ScoreRow[], column?: string) => string[]} */
  const about = (key, some, column = "") =>
    some.length > 0 ? [say(key, { models: listed(some.map((row) => row.model)), column })] : [];
  const reasons = columns
    .filter((column) => column !== "n_later")
    .flatMap((column) => {
      const blank = rows.filter(({ scores }) => scores[column] === null);
      if (!column.endsWith(SKILL_SUFFIX)) return about("blank-levels", blank, scoreLabel(column));
      // Without the score itself, its own column has the reason.
      const withScore = blank.filter(({ scores }) => scores[column.replace(SKILL_SUFFIX, "")] !== null);
      const alone = withScore.filter(({ model }) => standings.unrivalled.includes(model));
      return [
        ...about("blank-unrivalled", alone),
        ...about(
          "blank-unscaled",
          withScore.filter((row) => !alone.includes(row)),
        ),
      ];
    });
  if (rows.some(({ scores }) => scores.n_unrecorded)) reasons.push(say("blank-lateness"));
  return distinct(reasons);
}

/**
 * Returns the column that the reader sorts by, or else the first relative skill.
 * @type {(contest: TargetContest, standings: Standings) => string}
 */
function sortColumn(contest, standings) {
  const columns = leaderboardColumns(contest, standings);
  return columns.includes(state.sort) ? state.sort : columns[1];
}

/**
 * Returns a function that orders two rows. A missing score comes last in either order.
 * @type {(contest: TargetContest, standings: Standings) => (a: ScoreRow, b: ScoreRow) => number}
 */
function rowOrder(contest, standings) {
  const column = sortColumn(contest, standings);
  const sign = state.order === SortOrder.DESCENDING ? -1 : 1;
  if (column === MODEL_COLUMN) return (a, b) => sign * a.model.localeCompare(b.model);
  return ({ scores: { [column]: a } }, { scores: { [column]: b } }) => {
    if (a === b) return 0;
    if (a === null) return 1;
    if (b === null) return -1;
    return sign * (a - b);
  };
}

/**
 * Returns the number of decimals that gives a column's median three significant digits.
 * All rows use the same number, so that their decimal points line up.
 * @type {(rows: ScoreRow[], column: string) => number}
 */
function decimalsOf(rows, column) {
  const scores = rows
    .map((row) => row.scores[column] ?? 0)
    .filter((score) => Number.isFinite(score) && score > 0);
  scores.sort((a, b) => a - b);
  const medianScore = scores[Math.floor(scores.length / 2)] ?? 1;
  const magnitude = Math.floor(Math.log10(medianScore));
  return Math.min(Math.max(2 - magnitude, 0), MOST_DECIMALS);
}

/**
 * Returns a column's heading. A click sorts by it, and another reverses the order.
 * @type {(column: string, sortedBy: string) => HTMLElement}
 */
function columnHeading(column, sortedBy) {
  const order = state.order === SortOrder.DESCENDING ? SortOrder.DESCENDING : SortOrder.ASCENDING;
  const currentOrder = column === sortedBy ? order : null;
  const nextOrder = currentOrder === SortOrder.ASCENDING ? SortOrder.DESCENDING : "";
  const sortButton = button(`sort-${column}`, scoreLabel(column), {
    onclick: () => updateScores({ sort: column, order: nextOrder }),
  });
  return element("th", { scope: "col", ariaSort: currentOrder }, sortButton);
}

/** @type {(skill: number) => string} */
function formatSkill(skill) {
  return skill === Infinity ? "∞" : skill.toFixed(2);
}

/**
 * Returns one cell of the table, written as suits its column.
 * @type {(row: ScoreRow, column: string, decimals: number, board: Board) => HTMLElement}
 */
function scoreCell({ model, scores }, column, decimals, board) {
  const value = scores[column];
  if (column === "n_later") return latenessCell(value, scores.n_unrecorded);
  if (value === null || value === Infinity || column === "n") return element("td", {}, formatNumber(value));
  if (column.startsWith(COVERAGE_PREFIX)) return element("td", {}, formatPercent(value));
  if (column === "bias") return element("td", {}, value.toFixed(2).replace("-0.00", "0.00"));
  if (!column.endsWith(SKILL_SUFFIX)) return element("td", {}, value.toFixed(decimals));

  const [low, high] = [scores[`${column}_low`], scores[`${column}_high`]];
  const isBetter = (high ?? value) < BEATS_BASELINE_BELOW;
  const cell = element("td", { className: isBetter ? "better" : "" }, formatSkill(value));
  if (low !== null && high !== null && model !== board.baseline) {
    cell.append(element("span", { className: "range" }, ` (${formatSkill(low)}–${formatSkill(high)})`));
  }
  return cell;
}

/** @type {(later: number | null, unrecorded: number | null) => HTMLElement} */
function latenessCell(later, unrecorded) {
  if (later === null) return element("td", { className: "unknown" }, say("unknown"));
  const text = unrecorded
    ? say("partly-unknown", { count: formatNumber(later), unknown: formatNumber(unrecorded) })
    : formatNumber(later);
  return element("td", { className: later > 0 ? "late" : "" }, text);
}

/**
 * Returns the cell with a link to a model's page, its role, its team, and what is amiss with its files.
 * @type {(model: string, board: Board) => HTMLElement}
 */
function modelCell(model, board) {
  const cell = element("th", { scope: "row" }, pageLink(model, model), " ");
  const roles = model === HUB.ensemble ? ["ensemble"] : [];
  if (model === board.baseline) roles.push(board.stands_in ? "stands-in" : "baseline");
  cell.append(...roles.map((role) => element("span", { className: "badge" }, say(role))));
  cell.append(element("small", {}, infoOn(model)?.about.team_name ?? ""));

  const files = HUB.files.filter((file) => file.model === model && board.rounds.includes(file.round_id));
  const counts = {
    "invalid-files": files.filter((file) => !file.is_valid).length,
    "removed-files": files.filter((file) => file.timing === REMOVED_MARK).length,
  };
  for (const [key, count] of Object.entries(counts)) {
    if (count > 0) cell.append(element("span", { className: "amiss" }, say(key, { count })));
  }
  return cell;
}
