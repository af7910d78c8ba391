// The forecast section: the controls that choose what its chart shows.
"use strict";

const MODELS_SHOWN_WITHOUT_ENSEMBLE = 4;
// The page has its own words for these. Any other subject takes the hub's label.
const TRANSLATED_SUBJECTS = Object.freeze(["target", "location"]);

// Draws the forecast section and the headline figures.
function drawForecasts() {
  // A new hub has no round, and has no panel either until its first observation.
  const round = HUB.rounds[state.roundIndex];
  const panel = HUB.panels[state.panelIndex];
  const title = panel?.title || say("forecasts");
  byId("title").textContent = hubLabel(title);

  let fans = {};
  if (round) {
    requestRound(state.roundIndex, () => update());
    fans = loadedFans(state.roundIndex, state.panelIndex);
  }
  // The old chart stays until the round has loaded.
  if (fans === null) return;

  const availableModels = Object.keys(fans);
  byId("no-forecasts").hidden = availableModels.length > 0;
  if (!panel) return;

  const chosenModels = state.models ?? defaultModels(availableModels);
  const shownModels = chosenModels.filter((model) => availableModels.includes(model));
  drawForecastControls();
  drawModelButtons(availableModels, chosenModels);
  drawFanChart(panel, round, fans, shownModels);
  drawHeadlines(panel, round, fans);
}

// Returns the models to show until the reader chooses: the ensemble, or else the first few.
function defaultModels(availableModels) {
  if (availableModels.includes(HUB.ensemble)) return [HUB.ensemble];
  return availableModels.slice(0, MODELS_SHOWN_WITHOUT_ENSEMBLE);
}

// Draws the row of controls above the chart.
function drawForecastControls() {
  const subjectControls = HUB.subjects.map((subject, position) => subjectControl(subject.name, position));
  const controls = [...subjectControls, roundControl(), intervalsControl(), historyControl()];
  byId("forecast-controls").replaceChildren(...controls);
}

// Returns the drop-down list for one subject, such as the location. `position` is its place in `cells`.
function subjectControl(name, position) {
  const values = distinct(HUB.panels.map((panel) => panel.cells[position])).sort();
  const currentPanel = HUB.panels[state.panelIndex];
  return dropDown({
    id: `subject-${name}`,
    title: TRANSLATED_SUBJECTS.includes(name) ? say(name) : hubLabel(name),
    options: values.map((value) => ({ value, text: hubLabel(value ?? "NA") })),
    current: currentPanel.cells[position],
    onChoose: (value) => update({ panelIndex: closestPanelIndex(currentPanel, position, value) }),
  });
}

// Returns the index of the panel that has `value` at `position` and is otherwise most like the current one.
// Not every combination exists: a target may be forecast for some locations only.
function closestPanelIndex(currentPanel, position, value) {
  const candidates = HUB.panels.filter((panel) => panel.cells[position] === value);
  candidates.sort((a, b) => countSharedCells(b, currentPanel) - countSharedCells(a, currentPanel));
  const [closest] = candidates;
  return HUB.panels.indexOf(closest);
}

// Counts the subjects on which two panels agree.
function countSharedCells(panel, otherPanel) {
  const shared = panel.cells.filter((cell, position) => cell === otherPanel.cells[position]);
  return shared.length;
}

// Returns the list of rounds, newest first, between buttons for the earlier and the later round.
function roundControl() {
  const oldestFirst = HUB.rounds.map((round, index) => ({ value: index, text: round.id }));
  const list = dropDown({
    id: "round",
    title: say("round"),
    options: oldestFirst.reverse(),
    current: state.roundIndex,
    onChoose: (roundIndex) => update({ roundIndex }),
  });
  // Even with nothing to choose, it says which round is shown.
  list.hidden = false;
  const earlier = roundButton("earlier", "‹", state.roundIndex - 1);
  const later = roundButton("later", "›", state.roundIndex + 1);
  return element("div", { className: "stepper", hidden: HUB.rounds.length === 0 }, earlier, list, later);
}

// Returns a button that goes to a round, disabled if there is no such round.
function roundButton(id, arrow, roundIndex) {
  return button(id, arrow, {
    ariaLabel: say(id),
    disabled: !HUB.rounds[roundIndex],
    onclick: () => update({ roundIndex }),
  });
}

// Returns the drop-down list that chooses the prediction intervals.
function intervalsControl() {
  return dropDown({
    id: "bands",
    title: say("intervals"),
    options: [
      { value: Intervals.BOTH, text: say("both") },
      { value: Intervals.ONLY_50, text: "50%" },
      { value: Intervals.NONE, text: say("none") },
    ],
    current: state.intervals,
    onChoose: (intervals) => update({ intervals }),
  });
}

// Returns the drop-down list that chooses how far back the observations go.
function historyControl() {
  return dropDown({
    id: "weeks",
    title: say("history"),
    options: [
      { value: HistoryLength.RECENT, text: say("recent") },
      { value: HistoryLength.ALL, text: say("all") },
    ],
    current: state.historyLength,
    onChoose: (historyLength) => update({ historyLength }),
  });
}

// Draws the buttons under the chart: the ensemble's, each other model's, and one for all of them.
function drawModelButtons(availableModels, chosenModels) {
  const ensemble = HUB.charted.filter((model) => model === HUB.ensemble);
  const otherModels = HUB.charted.filter((model) => model !== HUB.ensemble);
  const models = [...ensemble, ...otherModels];
  const buttons = models.map((model) => modelButton(model, availableModels, chosenModels));
  byId("models").replaceChildren(...buttons, allModelsButton(availableModels, chosenModels));
}

// Returns a button that shows or hides one model.
function modelButton(model, availableModels, chosenModels) {
  const metadata = metadataOf(model);
  const tooltipLines = [metadata.team_name, metadata.methods].filter((line) => line !== "");
  const isChosen = chosenModels.includes(model);
  const otherChosen = chosenModels.filter((other) => other !== model);
  const modelsAfterClick = isChosen ? otherChosen : [...otherChosen, model];
  const node = button(`model-${model}`, model, {
    ariaPressed: String(isChosen),
    title: tooltipLines.join("\n"),
    className: "model",
    disabled: !availableModels.includes(model),
    onclick: () => update({ models: modelsAfterClick }),
  });
  node.style.setProperty("--colour", modelColour(model));
  return node;
}

// Returns a button that shows all models, or hides them if all are shown.
function allModelsButton(availableModels, chosenModels) {
  const allAreChosen = availableModels.every((model) => chosenModels.includes(model));
  const modelsAfterClick = allAreChosen ? [] : HUB.charted;
  return button("all-models", say("all-models"), {
    ariaPressed: String(allAreChosen),
    hidden: availableModels.length < 2,
    onclick: () => update({ models: modelsAfterClick }),
  });
}
