// The leaderboard: a table with a row of scores for each model.
"use strict";

const SKILL_SUFFIX = "_scaled_relative_skill";
const OTHER_COLUMNS = Object.freeze(["interval_coverage_50", "interval_coverage_95", "bias", "n", "n_later"]);
// Not 1, since a relative score that is shown as 1.00 should not be marked as better.
const BEATS_BASELINE_BELOW = 0.995;
const MOST_DECIMALS = 8;

// Returns the columns to show: each metric after its relative skill, and then coverage and counts.
function leaderboardColumns(storedColumns) {
  const skills = storedColumns.filter((column) => column.endsWith(SKILL_SUFFIX));
  const pairs = skills.flatMap((skill) => [skill, skill.replace(SKILL_SUFFIX, "")]);
  return ["model_id", ...pairs, ...OTHER_COLUMNS.filter((column) => storedColumns.includes(column))];
}

// Draws the table. The column of late forecasts is left out if there are none.
function drawLeaderboard(rows, storedColumns, baseline) {
  let columns = leaderboardColumns(storedColumns);
  const hasLateForecasts = rows.some((row) => row.n_later > 0);
  if (!hasLateForecasts) columns = columns.filter((column) => column !== "n_later");

  const decimals = Object.fromEntries(columns.map((column) => [column, decimalsOf(rows, column)]));
  const sortedBy = sortColumn(storedColumns);
  const headings = element("tr", {}, ...columns.map((column) => columnHeading(column, sortedBy)));
  const tableRows = rows.map((row) => {
    const cells = columns.map((column) => leaderboardCell(column, row[column], baseline, decimals[column]));
    return element("tr", {}, ...cells);
  });
  byId("scores").replaceChildren(element("thead", {}, headings), element("tbody", {}, ...tableRows));
}

// Returns the column that the reader sorts by, or else the first relative skill.
function sortColumn(storedColumns) {
  const columns = leaderboardColumns(storedColumns);
  return columns.includes(state.sort) ? state.sort : columns[1];
}

// Returns a function that orders two rows. A missing score comes last in either order.
function rowOrder(storedColumns) {
  const column = sortColumn(storedColumns);
  return ({ [column]: a }, { [column]: b }) => {
    if (a === b) return 0;
    if (a === null) return 1;
    if (b === null) return -1;
    const difference = typeof a === "string" ? a.localeCompare(b) : a - b;
    return state.order === SortOrder.DESCENDING ? -difference : difference;
  };
}

// Returns the number of decimals that gives a column's median three significant digits.
// All rows use the same number, so that their decimal points line up.
function decimalsOf(rows, column) {
  const scores = rows.map((row) => row[column]).filter((score) => Number.isFinite(score) && score > 0);
  scores.sort((a, b) => a - b);
  const medianScore = scores[Math.floor(scores.length / 2)] ?? 1;
  const magnitude = Math.floor(Math.log10(medianScore));
  return Math.min(Math.max(2 - magnitude, 0), MOST_DECIMALS);
}

// Returns a column's heading. A click sorts by that column, and another click reverses the order.
function columnHeading(column, sortedBy) {
  const order = state.order === SortOrder.DESCENDING ? SortOrder.DESCENDING : SortOrder.ASCENDING;
  const currentOrder = column === sortedBy ? order : null;
  const nextOrder = currentOrder === SortOrder.ASCENDING ? SortOrder.DESCENDING : "";
  const sortButton = button(`sort-${column}`, say(`column.${column}`), {
    onclick: () => update({ sort: column, order: nextOrder }),
  });
  return element("th", { scope: "col", ariaSort: currentOrder }, sortButton);
}

// Returns one cell of the table, with its value written as suits the column.
function leaderboardCell(column, value, baseline, decimals) {
  if (column === "model_id") return modelCell(value, baseline);
  if (value === null || value === Infinity || column === "n") return element("td", {}, formatNumber(value));
  if (column.startsWith("interval_coverage")) return element("td", {}, formatPercent(value));
  if (column === "bias") return element("td", {}, value.toFixed(2));
  if (column === "n_later") return element("td", { className: "late" }, value === 0 ? "" : formatNumber(value));
  if (!column.endsWith(SKILL_SUFFIX)) return element("td", {}, value.toFixed(decimals));
  return element("td", { className: value < BEATS_BASELINE_BELOW ? "better" : "" }, value.toFixed(2));
}

// Returns the cell with a link to a model's page, its team, and a badge if it is the ensemble or the baseline.
function modelCell(model, baseline) {
  const cell = element("th", { scope: "row" }, pageLink(model, model), " ");
  if (model === HUB.ensemble) {
    cell.append(element("span", { className: "badge" }, say("ensemble")));
  } else if (model === baseline) {
    cell.append(element("span", { className: "badge" }, say("baseline")));
  }
  cell.append(element("small", {}, metadataOf(model)?.team_name ?? ""));
  return cell;
}
