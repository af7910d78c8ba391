// The controls that choose which scores the leaderboard and the coverage chart show.
"use strict";

// Draws the controls, the leaderboard and the coverage chart for the target in the forecast chart.
function drawScores() {
  const boards = boardsOfTarget();
  resetUnavailableChoices(boards);
  const board = boards.find(isChosenBoard);
  const rows = board ? rowsOfBoard(board) : [];
  rows.sort(compareRows);

  byId("no-scores").hidden = rows.length > 0;
  byId("baseline").textContent = baselineNote(board);
  const controls = [periodControl(boards), horizonControl(boards), realTimeControl(boards)];
  byId("score-controls").replaceChildren(...controls);
  drawLeaderboard(rows, board?.baseline);
  drawCoverage(rows);
}

// Returns the boards for the target in the forecast chart, or all boards if there is no chart.
function boardsOfTarget() {
  const panel = HUB.panels[state.panelIndex];
  if (!panel) return HUB.boards;
  // A hub may name a target by several columns.
  const targetCells = panel.cells.filter((_, position) => HUB.subjects[position].isTarget);
  return HUB.boards.filter((board) => {
    return board.target.every((cell, position) => cell === targetCells[position]);
  });
}

// Undoes each choice that none of the boards offers, as can happen after a change of target.
function resetUnavailableChoices(boards) {
  const hasPeriod = boards.some((board) => board.period === state.period);
  const hasHorizon = boards.some((board) => board.horizon === state.horizon);
  const hasRealTime = boards.some((board) => board.realTime);
  if (!hasPeriod) state.period = ALL_ROUNDS;
  if (!hasHorizon) state.horizon = ALL_HORIZONS;
  if (!hasRealTime) state.realTimeOnly = false;
}

// Tells whether a board is the one that the three controls ask for.
function isChosenBoard(board) {
  if (board.period !== state.period) return false;
  if (board.horizon !== state.horizon) return false;
  return board.realTime === state.realTimeOnly;
}

// Returns the sentence that says which model the relative scores are scaled to.
function baselineNote(board) {
  if (!board) return "";
  if (board.standsIn) return say("stand-in", board.baseline);
  return say("scaled", board.baseline);
}

// Returns the drop-down list that chooses how many of the latest rounds count.
function periodControl(boards) {
  const periods = distinct(boards.map((board) => board.period));
  const options = periods.map((period) => {
    const text = period === ALL_ROUNDS ? say("all") : say("last-rounds", period);
    return { value: period, text };
  });
  return dropDown({
    id: "period",
    title: say("period"),
    options,
    current: state.period,
    onChoose: (period) => update({ period }),
  });
}

// Returns the drop-down list that chooses the horizon.
function horizonControl(boards) {
  const horizons = distinct(boards.map((board) => board.horizon));
  horizons.sort(compareHorizons);
  const options = horizons.map((horizon) => {
    const text = horizon === ALL_HORIZONS ? say("all") : horizon;
    return { value: horizon, text };
  });
  return dropDown({
    id: "horizon",
    title: say("horizon"),
    options,
    current: state.horizon,
    onChoose: (horizon) => update({ horizon }),
  });
}

// Orders two different horizons by number, with "all" first.
function compareHorizons(a, b) {
  if (a === ALL_HORIZONS) return -1;
  if (b === ALL_HORIZONS) return 1;
  return Number(a) - Number(b);
}

// Returns the tick box for real-time forecasts only, hidden if none has been scored.
function realTimeControl(boards) {
  const box = element("input", { id: "real-time", type: "checkbox", checked: state.realTimeOnly });
  box.onchange = () => update({ realTimeOnly: box.checked });
  const hasRealTime = boards.some((board) => board.realTime);
  return element("label", { className: "tick", hidden: !hasRealTime }, box, say("real-time"));
}
