// The forecast chart: the observations, and each model's median inside its prediction intervals.
"use strict";

const MILLISECONDS_PER_WEEK = 7 * 24 * 3600 * 1000;
const RECENT_WEEKS = 20;
const DATE_FORMAT = "%Y-%m-%d";
// `lower` and `upper` name the quantiles of a step that bound the interval.
const INTERVAL_50 = Object.freeze({ lower: "lower50", upper: "upper50", opacity: 0.26 });
const INTERVAL_95 = Object.freeze({ lower: "lower95", upper: "upper95", opacity: 0.14 });

// Draws the chart for one panel. `round` is undefined in a hub that has no forecast to chart.
// `observed` has the observations as they are `now`, and as they were `known` in the round, or null.
function drawFanChart(panel, round, fans, shownModels, observed) {
  const bands = [];
  const medians = [];
  for (const model of shownModels) {
    // Bands at full strength would hide one another.
    const isFaint = shownModels.length > 1 && model !== HUB.ensemble;
    for (const interval of chosenIntervals()) {
      bands.push(bandTrace(model, fans[model], interval, isFaint));
    }
    medians.push(medianTrace(model, fans[model]));
  }
  const isInView = viewOf(observed.now, round, fans);
  const now = observed.now.filter(isInView);
  const observedLines = observed.known ? versionTraces(now, observed.known.filter(isInView)) : observedTraces(now, round);
  // Each trace is drawn over those before it.
  const traces = [...bands, ...medians, ...observedLines];
  plot("fan-chart", traces, fanChartLayout(panel, round));
}

// Returns the prediction intervals that the reader wants to see.
function chosenIntervals() {
  if (state.bands === Intervals.NONE) return [];
  return state.bands === Intervals.ONLY_50 ? [INTERVAL_50] : [INTERVAL_50, INTERVAL_95];
}

// Returns the shaded band of one prediction interval.
function bandTrace(model, steps, interval, isFaint) {
  const { lower, upper, opacity } = interval;
  const boundedSteps = steps.filter((step) => step[lower] !== null && step[upper] !== null);
  const upperEdge = boundedSteps.map((step) => ({ day: step.day, value: step[upper] }));
  const lowerEdge = boundedSteps.map((step) => ({ day: step.day, value: step[lower] }));
  // Plotly fills a closed shape, so the outline runs out along the top and back along the bottom.
  const outline = [...upperEdge, ...lowerEdge.reverse()];
  return {
    x: outline.map((point) => point.day),
    y: outline.map((point) => point.value),
    mode: "none",
    fill: "toself",
    fillcolor: modelColour(model),
    opacity: isFaint ? opacity / 2 : opacity,
    hoverinfo: "skip",
    showlegend: false,
  };
}

// Returns the line through a model's medians.
function medianTrace(model, steps) {
  const width = model === HUB.ensemble ? 3 : 2;
  return {
    name: escapeForPlotly(model),
    x: steps.map((step) => step.day),
    y: steps.map((step) => step.median),
    text: steps.map(stepTooltip),
    hovertemplate: "%{text}",
    mode: "lines+markers",
    line: { color: modelColour(model), width },
    marker: { size: 5 },
    showlegend: false,
  };
}

// Returns a step's median and 95% interval, as shown under the pointer.
function stepTooltip(step) {
  const median = formatNumber(step.median);
  const lower = formatNumber(step.lower95);
  const upper = formatNumber(step.upper95);
  return `<b>${median}</b> (${lower} – ${upper})`;
}

// Returns a test of whether to draw an observation: any, or those near the round.
function viewOf(observations, round, fans) {
  if (state.history === HistoryLength.ALL) return () => true;

  const referenceDay = round ? round.day : observations.at(-1)?.day;
  const referenceTime = Date.parse(referenceDay);
  const weeksBack = isNarrow() ? RECENT_WEEKS / 2 : RECENT_WEEKS;
  const start = referenceTime - weeksBack * MILLISECONDS_PER_WEEK;
  // Hidden models count too, so that the observations stay the same as models are shown and hidden.
  const lastSteps = Object.values(fans).map((steps) => steps.at(-1));
  const forecastEnds = lastSteps.map((step) => Date.parse(step.day));
  const end = Math.max(referenceTime, ...forecastEnds);
  return ({ day }) => start <= Date.parse(day) && Date.parse(day) <= end;
}

// Returns a line for what teams knew in the round, and hollow dots for what was added or revised since.
function versionTraces(now, known) {
  const valuesThen = new Map(known.map(({ day, value }) => [day, value]));
  const since = now.filter(({ day, value }) => valuesThen.get(day) !== value);
  return lineAndDots(observedSeries(say("known-then"), known), observedSeries(say("known-now"), since));
}

// Returns a line for the observations dated before the round closed, and hollow dots for the later ones.
function observedTraces(observations, round) {
  let earlier = observations;
  let later = [];
  if (round) {
    // Dates are written year first, so they compare as text.
    earlier = observations.filter(({ day }) => day < round.closes);
    later = observations.filter(({ day }) => day >= round.closes);
  }
  return lineAndDots(observedSeries(say("observed"), earlier), observedSeries(say("observed-later"), later));
}

// Gives two series of observations their look.
function lineAndDots(lineSeries, dotSeries) {
  const ink = themeColour("ink");
  const line = { ...lineSeries, mode: "lines+markers", line: { color: ink, width: 1.5 }, marker: { size: 6 } };
  const hollow = { size: 7, color: themeColour("card"), line: { color: ink, width: 1.5 } };
  return [line, { ...dotSeries, mode: "markers", marker: hollow }];
}

// Returns the data of a trace of observations, without its look.
function observedSeries(name, observations) {
  const values = observations.map((observation) => observation.value);
  return {
    name,
    x: observations.map((observation) => observation.day),
    y: values,
    text: values.map(formatNumber),
    hovertemplate: "<b>%{text}</b>",
  };
}

// Returns the chart's size and axes, with a dotted line on the round's date.
function fanChartLayout(panel, round) {
  const unit = escapeForPlotly(hubLabel(panel.unit));
  const shapes = [];
  if (round) shapes.push(verticalLine(round.day, themeColour("soft")));
  return {
    height: isNarrow() ? 340 : 440,
    hovermode: "x unified",
    showlegend: true,
    xaxis: {
      type: "date",
      showgrid: false,
      showline: true,
      tickformat: DATE_FORMAT,
      hoverformat: DATE_FORMAT,
      tickangle: 0,
      nticks: isNarrow() ? 4 : 9,
    },
    yaxis: { rangemode: "tozero", title: { text: unit, standoff: 8 } },
    shapes,
  };
}

// Fills the table under the chart, which gives its figures to a reader without a pointer.
function drawFigures(fans, shownModels) {
  const rows = [];
  for (const model of shownModels) {
    for (const step of fans[model]) {
      const interval = `${formatNumber(step.lower95)} – ${formatNumber(step.upper95)}`;
      const texts = [step.day ?? NO_VALUE, formatNumber(step.median), interval];
      rows.push([model, ...texts.map((text) => element("td", {}, text))]);
    }
  }
  fillTable("figures", [say("column.model_id"), say("step"), say("median"), "95%"], rows);
}
