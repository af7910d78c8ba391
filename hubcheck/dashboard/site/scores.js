// The controls that choose which scores are shown, in the leaderboard and in the sections below it.
"use strict";

// Draws all the sections of scores, for the target in the forecast chart.
function drawScores() {
  const contests = contestsOfTarget();
  const contest = contests.find(({ outputType }) => outputType === state.type) ?? contests[0];
  if (!contest) return drawNoScores(say("no-scores"), []);

  const setId = contest.choices.some(({ id }) => id === state.set) ? state.set : "";
  const choices = contest.choices.filter(({ id }) => id === setId);
  const choice = state.realtime === "" ? choices[0] : choices.at(-1);
  const controls = [outputTypeControl(contests, contest), setControl(contest, setId)];
  const board = loadedPart(choice.part);
  if (failedParts.has(choice.part)) return drawNoScores(say("not-loaded"), controls);
  if (board === null) return;

  controls.push(horizonControl(board), realTimeControl(choices, choice));
  const ofHorizon = new Map(board.byHorizon).get(state.horizon);
  const rows = rowsOfPage(namedRows(ofHorizon ?? board.rows, contest.columns), board.baseline);
  if (pageModel() && !rows.some((row) => row.model_id === pageModel())) return drawNoScores(say("no-scores"), controls);

  const metric = contest.columns[1];
  rows.sort(rowOrder(contest.columns));
  showScores(true);
  explain("no-scores", "");
  byId("score-help").textContent = [say(`help-${metric}`), say("relative-help"), baselineNote(board)].join(" ");
  byId("score-controls").replaceChildren(...controls);
  drawLeaderboard(rows, contest.columns, board.baseline);
  drawProgress(board, metric, rows);
  drawWeakSpots(board, metric, rows);
  drawParts(rows);
  drawCoverage(rows);
}

// Hides the scores, and says why.
function drawNoScores(reason, controls) {
  showScores(false);
  explain("no-scores", reason);
  byId("score-controls").replaceChildren(...controls);
}

// Shows or hides all that needs scores.
function showScores(isShown) {
  for (const node of document.querySelectorAll(".needs-scores")) node.hidden = !isShown;
}

// Returns the contests for the target in the forecast chart.
function contestsOfTarget() {
  const panel = chosenPanel();
  if (!panel) return [];
  // A hub may name a target by several columns.
  const targetCells = panel.cells.filter((_, position) => HUB.subjects[position].isTarget);
  return HUB.contests.filter(({ target }) => target.every((cell, position) => cell === targetCells[position]));
}

// Returns the sentence that says which model the relative scores are scaled to.
function baselineNote(board) {
  return say(board.standsIn ? "stand-in" : "scaled", board.baseline);
}

// Returns the drop-down list of the target's output types.
function outputTypeControl(contests, current) {
  return dropDown({
    id: "type",
    title: say("output-type"),
    options: contests.map(({ outputType }) => ({ value: outputType, text: outputType })),
    current: current.outputType,
    onChoose: (type) => update({ type }),
  });
}

// Returns the drop-down list that chooses all forecasts, the latest rounds, or one of the hub's sets.
function setControl(contest, current) {
  const choices = contest.choices.filter((choice) => !choice.realTime);
  return dropDown({
    id: "period",
    title: say("period"),
    options: choices.map((choice) => ({ value: choice.id, text: choiceLabel(choice) })),
    current,
    onChoose: (set) => update({ set }),
  });
}

// Returns the name of a choice of forecasts.
function choiceLabel(choice) {
  if (choice.rounds) return say("last-rounds", choice.rounds);
  return choice.id === "" ? say("all") : hubLabel(choice.set);
}

// Returns the drop-down list that chooses the horizon.
function horizonControl(board) {
  const options = board.byHorizon.map(([horizon]) => ({ value: horizon, text: horizon }));
  return dropDown({
    id: "horizon",
    title: say("horizon"),
    options: [{ value: "", text: say("all") }, ...(options.length > 1 ? options : [])],
    current: state.horizon,
    onChoose: (horizon) => update({ horizon }),
  });
}

// Returns the tick box for real-time forecasts only, hidden if none has been scored.
function realTimeControl(choices, current) {
  const box = element("input", { id: "real-time", type: "checkbox", checked: current.realTime });
  box.onchange = () => update({ realtime: box.checked ? "yes" : "" });
  return element("label", { className: "tick", hidden: !choices.at(-1).realTime }, box, say("real-time"));
}
