// Is a model getting better, and where is it weak? Its scores over time, by horizon and place, and in parts.
"use strict";

const MODELS_FOLLOWED = 5;
// With more columns than this, each model's few weakest and strongest come before the whole table.
const MOST_COLUMNS = 10;
const EXTREMES_SHOWN = 3;

/**
 * Returns a model's scores within one round, horizon or place.
 * @type {(group: ScoreGroup, model: string) => ScoreRow["scores"] | undefined}
 */
function scoresIn({ table }, model) {
  const position = table.models.indexOf(model);
  if (position === -1) return undefined;
  const scores = Object.fromEntries(
    Object.entries(table.scores).map(([column, values]) => [column, [values[position]]]),
  );
  return rowsOf({ models: [model], scores })[0].scores;
}

/**
 * Draws each round's score at the chosen horizon, for the first models, the ensemble and the baseline.
 * @type {(board: Board, standings: Standings, metric: string, rows: ScoreRow[]) => void}
 */
function drawProgress(board, standings, metric, rows) {
  // Over all horizons, the last rounds have only the easy ones, and every model would seem to improve.
  const unfinished =
    standings.horizon === "" ? board.rounds.filter((id) => board.unfinished_rounds.includes(id)) : [];
  const rounds = board.rounds.filter((id) => !unfinished.includes(id));
  const byRound = rounds.flatMap((id) => standings.by_round.filter(({ cell }) => cell === id));
  const followed = rows
    .map((row) => row.model)
    .filter((model, rank) => {
      return rank < MODELS_FOLLOWED || model === HUB.ensemble || model === board.baseline;
    });
  const traces = followed.map((model) => {
    const own = byRound.map((group) => scoresIn(group, model));
    const isEmphasised = model === (pageModel() ?? HUB.ensemble);
    return {
      name: escapeForPlotly(model),
      x: byRound.map(({ cell }) => escapeForPlotly(cell)),
      y: own.map((scores) => scores?.score ?? null),
      text: own.map((scores) => (scores ? scoreTooltip(scores, metric) : "")),
      hovertemplate: "%{text}",
      mode: "lines+markers",
      line: {
        color: modelColour(model),
        width: isEmphasised ? 3 : 1.5,
        dash: model === board.baseline ? "dot" : "solid",
      },
    };
  });
  const leftOut = unfinished.length > 0 ? say("progress-unfinished", { round: unfinished[0] }) : "";
  explain("progress-help", say("progress-help", { horizon: horizonLabel(standings) }), leftOut);
  plot("progress-chart", traces, {
    height: isNarrow() ? 420 : 360,
    hovermode: "x unified",
    showlegend: true,
    xaxis: { type: "category", showgrid: false, showline: true, tickangle: 0, nticks: isNarrow() ? 4 : 8 },
    yaxis: { rangemode: "tozero", title: { text: scoreLabel(metric), standoff: 8 } },
  });
  byId("progress-chart").hidden = byRound.length === 0;
}

/**
 * Returns a score with its number of forecasts.
 * @type {(scores: ScoreRow["scores"], metric: string) => string}
 */
function scoreTooltip(scores, metric) {
  return `${scoreLabel(metric)} ${formatNumber(scores.score)} · ${scoreLabel("n")} ${scores.n}`;
}

/**
 * Draws relative skill, with a row for each model and a column for each horizon or place.
 * @type {(board: Board, metric: string, rows: ScoreRow[]) => void}
 */
function drawWeakSpots(board, metric, rows) {
  const columns = Object.keys(board.splits);
  const usual = columns.find((name) => name in board.places) ?? columns[0];
  const column = columns.includes(state.split) ? state.split : usual;
  const list = dropDown({
    id: "split",
    title: say("split"),
    options: columns.map((name) => ({ value: name, text: taskIdLabel(name) })),
    current: column,
    onChoose: (split) => update({ split }, "weak-spots"),
  });
  setChildren(byId("split-controls"), [list]);
  explain("split-not-kept", ...unlessKept(say("split"), state.split, column, taskIdLabel));

  const hubOrder = HUB.subjects.find(({ name }) => name === column)?.cells.map(({ cell }) => cell) ?? [];
  const groups = board.splits[column].toSorted((a, b) => hubOrder.indexOf(a.cell) - hubOrder.indexOf(b.cell));
  const lines = rows.map(({ model }) => {
    return {
      name: pageLink(model, model),
      cells: groups.map((group) => skillCell(scoresIn(group, model), metric)),
    };
  });
  fillTable("spots", ["", ...groups.map(({ cell }) => cellLabel(column, cell))], lines);

  const isWide = groups.length > MOST_COLUMNS;
  byId("extremes").hidden = byId("whole-table").hidden = !isWide;
  if (byId("all-spots").dataset.column !== `${column} ${isWide}`)
    byId("all-spots").toggleAttribute("open", !isWide);
  byId("all-spots").dataset.column = `${column} ${isWide}`;
  if (isWide) drawExtremes(column, groups, rows);
}

/**
 * Names where each model's relative skill is worst, and where it is best.
 * @type {(column: string, groups: ScoreGroup[], rows: ScoreRow[]) => void}
 */
function drawExtremes(column, groups, rows) {
  const lines = rows.map(({ model }) => {
    const skills = groups.flatMap((group) => {
      const skill = scoresIn(group, model)?.skill ?? null;
      return skill === null ? [] : [{ name: cellLabel(column, group.cell), skill }];
    });
    skills.sort((a, b) => b.skill - a.skill);
    // The baseline is 1 everywhere.
    const count = skills.every(({ skill }) => skill === 1)
      ? 0
      : Math.min(EXTREMES_SHOWN, Math.floor(skills.length / 2));
    const cells = [skills, skills.toReversed()].map((inOrder) => {
      const texts = inOrder.slice(0, count).map(({ name, skill }) => `${name} ${formatSkill(skill)}`);
      return element("td", {}, texts.join(" · ") || NO_VALUE);
    });
    return { name: pageLink(model, model), cells };
  });
  fillTable("extremes", ["", say("weakest"), say("strongest")], lines);
}

/**
 * Returns a cell whose shade deepens as a model is better or worse than the baseline, up to a factor of 2.
 * @type {(scores: ScoreRow["scores"] | undefined, metric: string) => HTMLElement}
 */
function skillCell(scores, metric) {
  if (!scores) return element("td", {}, NO_VALUE);
  const title = scoreTooltip(scores, metric);
  // Without the baseline here, there is only the score itself.
  if (scores.skill === null) return element("td", { title }, `(${formatNumber(scores.score)})`);
  const cell = element("td", { title }, formatSkill(scores.skill));
  const strength = Math.round(40 * Math.min(Math.abs(Math.log2(scores.skill)), 1));
  const colour = scores.skill < 1 ? "var(--accent)" : "var(--late)";
  cell.style.background = `color-mix(in srgb, ${colour} ${strength}%, transparent)`;
  return cell;
}

/**
 * Draws the three parts of each model's WIS as one bar. Other output types have none.
 * @type {(rows: ScoreRow[]) => void}
 */
function drawParts(rows) {
  byId("parts").hidden = !("dispersion" in rows[0].scores);
  if (byId("parts").hidden) return;
  const colours = {
    overprediction: PALETTE[0],
    dispersion: themeColour("line"),
    underprediction: PALETTE[1],
  };
  const models = rows.map((row) => row.model);
  const traces = Object.entries(colours).map(([part, color]) => ({
    name: scoreLabel(part),
    type: "bar",
    orientation: "h",
    x: rows.map((row) => row.scores[part]),
    y: models.map(escapeForPlotly),
    marker: { color },
    hovertemplate: "%{x:.3~g}",
  }));
  plot("parts-chart", traces, { ...layoutOfRows(models), barmode: "stack", hovermode: "y unified" });
}
