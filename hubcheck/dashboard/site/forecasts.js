// The forecast section: which forecasts its chart shows, and what the reader is told about them.
"use strict";

const MODELS_SHOWN_WITHOUT_ENSEMBLE = 4;
/** @type {PanelForecasts} */
const NO_FORECASTS = { models: [], fans: {}, steps: [], is_cumulative: false, known: null, others_part: "" };

/** Draws the forecast section and the headline figures. */
function drawForecasts() {
  // A new hub has no round, and has no panel either until its first observation.
  const panel = chosenPanel();
  byId("title").textContent = panel ? panelLabel(panel) : say("forecasts");
  explain("subject", panel && !pageModel() ? panelLabel(panel) : "");
  byId("forecast-view").hidden = !panel;
  if (!panel) return explain("no-forecasts", say("nothing-yet"));

  const round = chosenRound(panel);
  const number = HUB.panels.indexOf(panel);
  const seriesName = `series/${number}`;
  const roundName = round ? `rounds/${HUB.rounds.indexOf(round)}-${panel.target_number}` : "";
  const series = loadedSeries(seriesName);
  const first = round ? loadedRound(roundName)?.panels[number] : NO_FORECASTS;
  if (!series || !first) return drawWithoutData(panel, round, [seriesName, roundName]);

  const chosenModels = modelsToChart(panel, round, first.models);
  const needsOthers = first.models.some((model) => {
    return model !== HUB.ensemble && (chosenModels.includes(model) || !first.models.includes(HUB.ensemble));
  });
  const others = needsOthers ? loadedRound(first.others_part)?.panels[number] : first;
  if (!others) {
    drawWithoutData(panel, round, [first.others_part]);
    return drawModelButtons(first.models, chosenModels, []);
  }
  drawPanel(panel, round, joined(first, others), observationsOf(series, first.known), chosenModels);
}

/**
 * Empties the section, so that no old number stands under the new title, and says why.
 * @type {(panel: ChartPanel, round: ChartedRound | undefined, names: string[]) => void}
 */
function drawWithoutData(panel, round, names) {
  clearChart("fan-chart");
  for (const id of ["headlines", "figures", "chart-help"]) byId(id).replaceChildren();
  byId("forecast-view").hidden = names.some((name) => failedParts.has(name));
  drawSubjectControls(panel, round);
  explain("chart-notes");
  explain("no-forecasts", whyNotLoaded(names));
}

/**
 * Draws a panel's forecasts of one round: as a fan chart, as intervals, or as chances of categories.
 * @type {(panel: ChartPanel, round: ChartedRound | undefined, content: PanelForecasts, observed: Observations, chosenModels: string[]) => void}
 */
function drawPanel(panel, round, content, observed, chosenModels) {
  const step = content.steps.find(({ day }) => day === state.step) ?? content.steps.at(0);
  const shownModels = chosenModels.filter((model) =>
    Object.hasOwn(step ? step.chances : content.fans, model),
  );
  const files = round ? filesOf(panel, round) : [];
  const invalid = files.filter((file) => !file.is_valid).map((file) => file.model);
  const notKept = choicesNotKept(panel, round);

  drawSubjectControls(panel, round);
  if (step) {
    byId("chart-help").textContent = say(content.is_cumulative ? "cumulative-help" : "chances-help");
    setChildren(byId("chart-controls"), [stepControl(content.steps, step)]);
    notKept.push(...unlessKept(say("step"), state.step, step.day));
    drawChanceChart(step, shownModels, invalid, content.is_cumulative);
  } else {
    const fans = Object.fromEntries(shownModels.map((model) => [model, content.fans[model]]));
    notKept.push(...drawFans(panel, round, content, fans, invalid, observed));
  }
  const isEmpty = shownModels.length === 0 && (step !== undefined || observed.now.length === 0);
  if (isEmpty) {
    clearChart("fan-chart");
    byId("fan-chart").hidden = true;
  }
  explain("no-forecasts", ...notKept, ...whyNoForecast(content.models, chosenModels, shownModels));
  explain("chart-notes", ...notesOnFiles(files, shownModels));
  drawModelButtons(content.models, chosenModels, invalid);
  drawHeadlines(panel, round, content, observed);
}

/**
 * Draws the shown models' fans with their controls and help. Returns the sentences on choices that it cannot keep.
 * @type {(panel: ChartPanel, round: ChartedRound | undefined, content: PanelForecasts, fans: Record<string, Fan>, invalid: string[], observed: Observations) => string[]}
 */
function drawFans(panel, round, content, fans, invalid, observed) {
  const offered = HUB.intervals.filter((percent) => Object.values(fans).some((fan) => percent in fan.lower));
  const isOffered = state.bands === NO_INTERVALS || offered.includes(state.bands);
  const usual = distinct([...offered.slice(0, 1), ...offered.slice(-1)]);
  const percents = isOffered ? offered.filter((percent) => percent === state.bands) : usual;
  const hasDates = Object.values(content.fans).every((fan) => fan.days[0] !== null);

  const help = whatLinesShow(fans, percents);
  if (hasDates) {
    const withVersions = observed.known || !round ? "shows-versions" : "shows-todays";
    help.push(say(observed.now.length > 0 ? withVersions : "shows-no-observations"));
    drawFanChart(panel, round, fans, { percents, invalid }, observed);
  } else {
    help.unshift(say("shows-undated"));
    drawIntervalChart(panel, fans, { percents, invalid });
  }
  byId("chart-help").textContent = help.join(" ");
  const intervals = intervalsControl(offered, usual, isOffered ? state.bands : "");
  setChildren(byId("chart-controls"), hasDates ? [intervals, historyControl()] : [intervals]);
  drawFigures(fans, offered);
  if (isOffered || state.bands === "" || Object.keys(fans).length === 0) return [];
  return unlessKept(say("intervals"), `${state.bands}%`, intervalsLabel(usual));
}

/**
 * Says whether the lines are medians or means, and which intervals are drawn.
 * @type {(fans: Record<string, Fan>, percents: string[]) => string[]}
 */
function whatLinesShow(fans, percents) {
  const models = Object.keys(fans);
  if (models.length === 0) return [];
  const withMeans = models.filter((model) => fans[model].is_mean);
  let lines = say("shows-both", { models: listed(withMeans) });
  if (withMeans.length === 0) lines = say("shows-medians");
  else if (withMeans.length === models.length) lines = say("shows-means");
  return percents.length > 0
    ? [lines, say("shows-intervals", { intervals: intervalsLabel(percents) })]
    : [lines];
}

/**
 * Returns the models that the reader chose. Until then: this page's model, the ensemble, or the first few.
 * @type {(panel: ChartPanel, round: ChartedRound | undefined, availableModels: string[]) => string[]}
 */
function modelsToChart(panel, round, availableModels) {
  if (state.show !== "") return state.show.split(",").filter((model) => model !== NO_MODELS);
  const ensemble = availableModels.filter((model) => model === HUB.ensemble);
  if (pageModel()) return distinct([...ensemble, state.model]);
  if (ensemble.length > 0 || !round) return ensemble;
  const valid = validTeamModels(panel, round);
  /** @type {(model: string) => number} */
  const merit = (model) => 2 * Number(valid.includes(model)) + Number(infoOn(model)?.is_member);
  return availableModels.toSorted((a, b) => merit(b) - merit(a)).slice(0, MODELS_SHOWN_WITHOUT_ENSEMBLE);
}

/** @type {(panel: ChartPanel, round: ChartedRound | undefined) => string[]} */
function choicesNotKept(panel, round) {
  const sentences = HUB.subjects.flatMap(({ name }) => {
    return unlessKept(taskIdLabel(name), state[subjectKey(name)], panel.cells[name] ?? "NA", (cell) =>
      cellLabel(name, cell),
    );
  });
  if (round) sentences.push(...unlessKept(say("round"), state.round, round.id));
  if (state.model !== "" && !pageModel()) sentences.push(say("no-such-model", { model: state.model }));
  return sentences;
}

/**
 * Says why the chart lacks a forecast that the reader expects.
 * @type {(available: string[], chosen: string[], shown: string[]) => string[]}
 */
function whyNoForecast(available, chosen, shown) {
  if (available.length === 0) return [say("no-forecasts")];
  const absent = chosen.filter((model) => !shown.includes(model));
  if (absent.length > 0) return [say("not-sent", { model: listed(absent) })];
  return shown.length === 0 ? [say("none-chosen")] : [];
}

/**
 * Names the shown files that fail the checks, and the round's files that are gone.
 * @type {(files: SentFile[], shownModels: string[]) => string[]}
 */
function notesOnFiles(files, shownModels) {
  const invalid = files.filter((file) => !file.is_valid && shownModels.includes(file.model));
  const removed = files.filter((file) => file.timing === REMOVED_MARK);
  const cases = Object.entries({ "invalid-on-chart": invalid, "removed-on-chart": removed });
  return cases.flatMap(([key, some]) =>
    some.length > 0 ? [say(key, { models: listed(some.map((file) => file.model)) })] : [],
  );
}
