// Is a model getting better, and where is it weak? Its scores over time, by horizon and place, and in parts.
"use strict";

// The columns of a board's `splits`.
const SPLIT_COLUMNS = Object.freeze(["model_id", "skill", "score", "n"]);
const MODELS_FOLLOWED = 5;

// Returns for each value of a column its rows of scores, by model.
function splitOf(board, column) {
  return board.splits[column].map(([cell, rows]) => {
    const entries = namedRows(rows, SPLIT_COLUMNS).map((row) => [row.model_id, row]);
    return { cell, byModel: new Map(entries) };
  });
}

// Draws the score of each round for the first models of the leaderboard, the ensemble and the baseline.
function drawProgress(board, metric, rows) {
  const byRound = splitOf(board, "round_id");
  byRound.sort((a, b) => HUB.sentRounds.indexOf(a.cell) - HUB.sentRounds.indexOf(b.cell));
  const models = rows.map((row) => row.model_id);
  const followed = models.filter((model, rank) => {
    return rank < MODELS_FOLLOWED || model === HUB.ensemble || model === board.baseline;
  });
  const traces = followed.map((model) => {
    const own = byRound.map(({ byModel }) => byModel.get(model));
    const isEmphasised = model === (pageModel() ?? HUB.ensemble);
    return {
      name: escapeForPlotly(model),
      x: byRound.map(({ cell }) => escapeForPlotly(cell)),
      y: own.map((row) => row?.score ?? null),
      text: own.map((row) => (row ? splitTooltip(row, metric) : "")),
      hovertemplate: "%{text}",
      mode: "lines+markers",
      line: { color: modelColour(model), width: isEmphasised ? 3 : 1.5, dash: model === board.baseline ? "dot" : "solid" },
    };
  });
  plot("progress-chart", traces, {
    height: isNarrow() ? 420 : 360,
    hovermode: "x unified",
    showlegend: true,
    xaxis: { type: "category", showgrid: false, showline: true, tickangle: 0, nticks: isNarrow() ? 4 : 8 },
    yaxis: { rangemode: "tozero", title: { text: say(`column.${metric}`), standoff: 8 } },
  });
}

// Returns a score with its relative skill and its number of forecasts.
function splitTooltip(row, metric) {
  const skill = `${say(`column.${metric}${SKILL_SUFFIX}`)} ${formatNumber(row.skill)}`;
  return `${say(`column.${metric}`)} ${formatNumber(row.score)} · ${skill} · ${say("column.n")} ${row.n}`;
}

// Draws a table of relative skill, with a row for each model and a column for each horizon or place.
function drawWeakSpots(board, metric, rows) {
  const columns = Object.keys(board.splits);
  const inMenu = [...columns.filter((name) => name !== "round_id"), "round_id"];
  const column = columns.includes(state.split) ? state.split : inMenu[0];
  const control = dropDown({
    id: "split",
    title: say("split"),
    options: inMenu.map((name) => ({ value: name, text: name === "round_id" ? say("round") : columnLabel(name) })),
    current: column,
    onChoose: (split) => update({ split }),
  });
  byId("split-controls").replaceChildren(control);

  const groups = splitOf(board, column);
  const hubOrder = HUB.subjects.find(({ name }) => name === column)?.cells.map(([cell]) => cell);
  if (hubOrder) groups.sort((a, b) => hubOrder.indexOf(a.cell) - hubOrder.indexOf(b.cell));
  const lines = rows.map(({ model_id: model }) => {
    return [pageLink(model, model), ...groups.map(({ byModel }) => skillCell(byModel.get(model), metric))];
  });
  fillTable("spots", ["", ...groups.map(({ cell }) => cellLabel(column, cell))], lines);
}

// Returns a cell whose shade deepens as a model is better or worse than the baseline, up to a factor of 2.
function skillCell(row, metric) {
  if (!row) return element("td", {}, NO_VALUE);
  const title = splitTooltip(row, metric);
  // Without the baseline here, there is only the score itself.
  if (row.skill === null) return element("td", { title }, `(${formatNumber(row.score)})`);
  const cell = element("td", { title }, row.skill === Infinity ? "∞" : row.skill.toFixed(2));
  const strength = Math.round(40 * Math.min(Math.abs(Math.log2(row.skill)), 1));
  const colour = row.skill < 1 ? "var(--accent)" : "var(--late)";
  cell.style.background = `color-mix(in srgb, ${colour} ${strength}%, transparent)`;
  return cell;
}

// Draws the three parts of each model's WIS as one bar. Other output types have none.
function drawParts(rows) {
  byId("parts").hidden = !("dispersion" in rows[0]);
  if (byId("parts").hidden) return;
  const colours = { overprediction: PALETTE[0], dispersion: themeColour("line"), underprediction: PALETTE[1] };
  const models = rows.map((row) => row.model_id);
  const traces = Object.entries(colours).map(([part, color]) => ({
    name: say(`column.${part}`),
    type: "bar",
    orientation: "h",
    x: rows.map((row) => row[part]),
    y: models.map(escapeForPlotly),
    marker: { color },
    hovertemplate: "%{x:.3~g}",
  }));
  plot("parts-chart", traces, { ...layoutOfRows(models), barmode: "stack", hovermode: "y unified" });
}
