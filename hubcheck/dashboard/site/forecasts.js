// The forecast section: the controls that choose what its chart shows.
"use strict";

const MODELS_SHOWN_WITHOUT_ENSEMBLE = 4;

// Draws the forecast section and the headline figures.
function drawForecasts() {
  // A new hub has no round, and has no panel either until its first observation.
  const panel = chosenPanel();
  byId("title").textContent = hubLabel(panel?.title || say("forecasts"));
  byId("forecast-view").hidden = !panel;
  if (!panel) return explain("no-forecasts", say("nothing-yet"));

  const round = chosenRound(panel);
  const panelIndex = HUB.panels.indexOf(panel);
  const seriesName = `series/${panelIndex}`;
  const roundName = round && `rounds/${HUB.rounds.indexOf(round)}-${panel.target}`;
  const series = loadedPart(seriesName);
  const byPanel = round ? loadedPart(roundName) : {};
  if (failedParts.has(seriesName) || failedParts.has(roundName)) {
    byId("forecast-view").hidden = true;
    byId("headlines").replaceChildren();
    drawForecastControls(panel, round, []);
    return explain("no-forecasts", say("not-loaded"));
  }
  // The old chart stays for the moment that the loading takes.
  if (series !== null && byPanel !== null) drawPanel(panel, round, series, byPanel[panelIndex] ?? {});
}

// Draws a panel's forecasts of one round, as a fan chart, as intervals, or as chances of categories.
function drawPanel(panel, round, series, content) {
  const fans = fansOf(content);
  const step = content.steps?.find(({ day }) => day === state.step) ?? content.steps?.[0];
  const availableModels = Object.keys(step ? step.models : fans);
  const chosenModels = modelsToChart(availableModels);
  const shownModels = chosenModels.filter((model) => availableModels.includes(model));
  const known = observationsKnown(series, content);
  const hasDates = Object.values(fans).every((steps) => steps[0].day !== null);

  let help = say(known || !round ? "forecasts-help" : "forecasts-help-unversioned");
  if (step) {
    help = say(content.isCumulative ? "cumulative-help" : "chances-help");
    drawForecastControls(panel, round, [stepControl(content.steps, step)]);
    drawChanceChart(step, shownModels, content.isCumulative);
  } else if (hasDates) {
    drawForecastControls(panel, round, [intervalsControl(), historyControl()]);
    drawFanChart(panel, round, fans, shownModels, { now: observationsOf(series), known });
  } else {
    help = say("intervals-help");
    drawForecastControls(panel, round, []);
    drawIntervalChart(panel, fans, shownModels);
  }
  if (!step) drawFigures(fans, shownModels);
  if (!step && hasDates && series.length === 0) help = say("no-observations");
  byId("chart-help").textContent = help;
  explain("no-forecasts", whyNoForecast(availableModels, shownModels));
  drawModelButtons(availableModels, chosenModels);
  drawHeadlines(panel, round, fans, { now: observationsOf(series), known });
}

// Returns the models that the reader chose. Until then: this page's model, the ensemble, or the first few.
function modelsToChart(availableModels) {
  if (state.show !== "") return state.show.split(",").filter((model) => HUB.charted.includes(model));
  if (pageModel()) return distinct([HUB.ensemble, pageModel()]);
  if (availableModels.includes(HUB.ensemble)) return [HUB.ensemble];
  return availableModels.slice(0, MODELS_SHOWN_WITHOUT_ENSEMBLE);
}

// Returns the reason why the chart lacks a forecast that the reader expects, or "".
function whyNoForecast(availableModels, shownModels) {
  const model = pageModel();
  if (model && !HUB.charted.includes(model)) return say("not-charted", model);
  if (availableModels.length === 0) return say("no-forecasts");
  if (model && !availableModels.includes(model)) return say("not-sent", model);
  return shownModels.length === 0 ? say("none-chosen") : "";
}

// Draws the row of controls above the chart.
function drawForecastControls(panel, round, ownControls) {
  const subjectControls = HUB.subjects.map((subject, position) => subjectControl(panel, subject, position));
  byId("forecast-controls").replaceChildren(...subjectControls, roundControl(panel, round), ...ownControls);
}

// Returns the drop-down list for one subject, such as the location. `position` is its place in `cells`.
function subjectControl(currentPanel, subject, position) {
  const offered = new Set(HUB.panels.map((panel) => panel.cells[position]));
  const cells = subject.cells.map(([cell]) => cell).filter((cell) => offered.has(cell));
  return dropDown({
    id: `subject-${subject.name}`,
    title: columnLabel(subject.name),
    options: cells.map((cell) => ({ value: cell, text: cellLabel(subject.name, cell) })),
    current: currentPanel.cells[position],
    onChoose: (cell) => choosePanel(closestPanel(currentPanel, position, cell)),
  });
}

// Puts all of a panel's cells in the state.
function choosePanel(panel) {
  const entries = HUB.subjects.map(({ name }, position) => [subjectKey(name), panel.cells[position] ?? "NA"]);
  update(Object.fromEntries(entries));
}

// Returns the panel that has `cell` at `position` and is otherwise most like the current one.
function closestPanel(currentPanel, position, cell) {
  const candidates = HUB.panels.filter((panel) => panel.cells[position] === cell);
  candidates.sort((a, b) => countSharedCells(b, currentPanel) - countSharedCells(a, currentPanel));
  return candidates[0];
}

// Counts the subjects on which two panels agree.
function countSharedCells(panel, otherPanel) {
  const shared = panel.cells.filter((cell, position) => cell === otherPanel.cells[position]);
  return shared.length;
}

// Returns the list of a panel's rounds, newest first, between buttons for the earlier and the later one.
function roundControl(panel, round) {
  const roundIds = panel.rounds.map((index) => HUB.rounds[index].id);
  const list = dropDown({
    id: "round",
    title: say("round"),
    options: roundIds.map((id) => ({ value: id, text: id })).reverse(),
    current: round?.id,
    onChoose: (id) => update({ round: id }),
  });
  // Even with nothing to choose, it says which round is shown.
  list.hidden = false;
  const position = roundIds.indexOf(round?.id);
  const earlier = roundButton("earlier", "‹", roundIds[position - 1]);
  const later = roundButton("later", "›", roundIds[position + 1]);
  return element("div", { className: "stepper", hidden: !round }, earlier, list, later);
}

// Returns a button that goes to a round, disabled if there is no such round.
function roundButton(id, arrow, roundId) {
  return button(id, arrow, { ariaLabel: say(id), disabled: !roundId, onclick: () => update({ round: roundId }) });
}

// Returns the drop-down list of the dates for which categories are forecast.
function stepControl(steps, current) {
  const list = dropDown({
    id: "step",
    title: say("step"),
    options: steps.map(({ day }) => ({ value: day, text: day })),
    current: current.day,
    onChoose: (step) => update({ step }),
  });
  list.hidden = current.day === "";
  return list;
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
    current: state.bands,
    onChoose: (bands) => update({ bands }),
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
    current: state.history,
    onChoose: (length) => update({ history: length }),
  });
}

// Draws the buttons under the chart: the ensemble's, each other model's, and one for all of them.
function drawModelButtons(availableModels, chosenModels) {
  const ensemble = HUB.charted.filter((model) => model === HUB.ensemble);
  const otherModels = HUB.charted.filter((model) => model !== HUB.ensemble);
  const models = [...ensemble, ...otherModels].filter((model) => availableModels.includes(model));
  const buttons = models.map((model) => modelButton(model, chosenModels));
  byId("models").replaceChildren(...buttons, allModelsButton(availableModels, chosenModels));
}

// Returns a button that shows or hides one model.
function modelButton(model, chosenModels) {
  const metadata = metadataOf(model);
  const tooltipLines = [metadata.team_name, metadata.methods].filter((line) => line !== "");
  const isChosen = chosenModels.includes(model);
  const otherChosen = chosenModels.filter((other) => other !== model);
  const modelsAfterClick = isChosen ? otherChosen : [...otherChosen, model];
  const node = button(`model-${model}`, model, {
    ariaPressed: String(isChosen),
    title: tooltipLines.join("\n"),
    className: "model",
    onclick: () => update({ show: modelsAfterClick.join(",") || NO_MODELS }),
  });
  node.style.setProperty("--colour", modelColour(model));
  return node;
}

// Returns a button that shows all models, or hides them if all are shown.
function allModelsButton(availableModels, chosenModels) {
  const allAreChosen = availableModels.every((model) => chosenModels.includes(model));
  const modelsAfterClick = allAreChosen ? [] : availableModels;
  return button("all-models", say("all-models"), {
    ariaPressed: String(allAreChosen),
    hidden: availableModels.length < 2,
    onclick: () => update({ show: modelsAfterClick.join(",") || NO_MODELS }),
  });
}
