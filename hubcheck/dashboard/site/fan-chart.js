// The forecast chart: the observations, and each model's median or mean inside its prediction intervals.
"use strict";

const MILLISECONDS_PER_WEEK = 7 * 24 * 3600 * 1000;
const RECENT_WEEKS = 20;
const DATE_FORMAT = "%Y-%m-%d";
const BAND_OPACITY = 0.17;

/** The intervals to draw, and the models whose file fails the checks. @typedef {{ percents: string[], invalid: string[] }} Look */

/**
 * Draws the chart for one panel. `round` is undefined in a hub that has no forecast to chart.
 * @type {(panel: ChartPanel, round: ChartedRound | undefined, fans: Record<string, Fan>, look: Look, observed: Observations) => void}
 */
function drawFanChart(panel, round, fans, look, observed) {
  const bands = [];
  const middles = [];
  for (const [model, fan] of Object.entries(fans)) {
    // Bands at full strength would hide one another.
    const isFaint = Object.keys(fans).length > 1 && model !== HUB.ensemble;
    const percents = look.percents.filter((percent) => percent in fan.lower);
    bands.push(...percents.map((percent) => bandTrace(model, fan, percent, isFaint)));
    middles.push(middleTrace(model, fan, look));
  }
  const isInView = viewOf(observed.now, round, fans);
  const now = observed.now.filter(isInView);
  const observedLines = observed.known
    ? versionTraces(now, observed.known.filter(isInView))
    : observedTraces(now, round);
  // Each trace is drawn over those before it.
  const traces = [...bands, ...middles, ...observedLines];
  plot("fan-chart", traces, fanChartLayout(panel, round));
  byId("fan-chart").hidden = middles.length === 0 && now.length === 0;
}

/**
 * Returns the shaded band of one prediction interval.
 * @type {(model: string, fan: Fan, percent: string, isFaint: boolean) => object}
 */
function bandTrace(model, fan, percent, isFaint) {
  const steps = fan.days.map((day, position) => ({
    day,
    lower: fan.lower[percent][position],
    upper: fan.upper[percent][position],
  }));
  const bounded = steps.filter(({ lower, upper }) => lower !== null && upper !== null);
  const back = bounded.toReversed();
  const opacity = isFaint ? BAND_OPACITY / 2 : BAND_OPACITY;
  // Plotly fills a closed shape, so the outline runs out along the top and back along the bottom.
  return {
    x: [...bounded, ...back].map(({ day }) => day),
    y: [...bounded.map(({ upper }) => upper), ...back.map(({ lower }) => lower)],
    mode: "lines",
    // A single step has no area to fill, so its interval is a bar.
    line: { color: modelColour(model), width: bounded.length === 1 ? 10 : 0 },
    fill: "toself",
    fillcolor: modelColour(model),
    opacity,
    hoverinfo: "skip",
    showlegend: false,
  };
}

/**
 * Returns the line through a model's medians or means.
 * @type {(model: string, fan: Fan, look: Look) => object}
 */
function middleTrace(model, fan, look) {
  const isInvalid = look.invalid.includes(model);
  return {
    name: escapeForPlotly(model),
    x: fan.days,
    y: fan.middle,
    text: fan.days.map((_, position) => stepTooltip(fan, position, look)),
    hovertemplate: "%{text}",
    mode: "lines+markers",
    line: {
      color: modelColour(model),
      width: model === HUB.ensemble ? 3 : 2,
      dash: isInvalid ? "dash" : "solid",
    },
    marker: { size: isInvalid ? 8 : 5, symbol: isInvalid ? "x" : "circle" },
    showlegend: false,
  };
}

/**
 * Returns the percentage of the widest interval that a step has.
 * @type {(fan: Fan, position: number, among?: string[]) => string | undefined}
 */
function widestInterval(fan, position, among = HUB.intervals) {
  return among.findLast(
    (percent) =>
      percent in fan.lower && fan.lower[percent][position] !== null && fan.upper[percent][position] !== null,
  );
}

/**
 * Returns a step's middle and its widest drawn interval, as shown under the pointer.
 * @type {(fan: Fan, position: number, look: Look) => string}
 */
function stepTooltip(fan, position, look) {
  const middle = `<b>${formatNumber(fan.middle[position])}</b>`;
  const percent = widestInterval(fan, position, look.percents);
  if (!percent) return middle;
  return `${middle} (${percent}%: ${formatRange(fan.lower[percent][position], fan.upper[percent][position])})`;
}

/**
 * Returns a test of whether to draw an observation: any, or those near the round.
 * @type {(observations: Observation[], round: ChartedRound | undefined, fans: Record<string, Fan>) => (observation: Observation) => boolean}
 */
function viewOf(observations, round, fans) {
  if (state.history === HistoryLength.ALL) return () => true;
  const referenceTime = Date.parse(round?.day ?? observations.at(-1)?.day ?? "");
  const weeksBack = isNarrow() ? RECENT_WEEKS / 2 : RECENT_WEEKS;
  const start = referenceTime - weeksBack * MILLISECONDS_PER_WEEK;
  const forecastEnds = Object.values(fans).map((fan) => Date.parse(fan.days.at(-1) ?? ""));
  const end = Math.max(referenceTime, ...forecastEnds);
  return ({ day }) => start <= Date.parse(day) && Date.parse(day) <= end;
}

/**
 * Returns a line for what teams knew in the round, and hollow dots for what was added or revised since.
 * @type {(now: Observation[], known: Observation[]) => object[]}
 */
function versionTraces(now, known) {
  const valuesThen = new Map(known.map(({ day, value }) => [day, value]));
  const since = now.filter(({ day, value }) => valuesThen.get(day) !== value);
  return lineAndDots(observedSeries(say("known-then"), known), observedSeries(say("known-now"), since));
}

/**
 * Returns a line for the observations dated before the round closed, and hollow dots for the later ones.
 * @type {(observations: Observation[], round: ChartedRound | undefined) => object[]}
 */
function observedTraces(observations, round) {
  let earlier = observations;
  /** @type {Observation[]} */
  let later = [];
  if (round) {
    // Dates are written year first, so they compare as text.
    earlier = observations.filter(({ day }) => day < round.cutoff);
    later = observations.filter(({ day }) => day >= round.cutoff);
  }
  return lineAndDots(observedSeries(say("observed"), earlier), observedSeries(say("observed-later"), later));
}

/**
 * Gives two series of observations their look.
 * @type {(lineSeries: object, dotSeries: object) => object[]}
 */
function lineAndDots(lineSeries, dotSeries) {
  const ink = themeColour("ink");
  const line = {
    ...lineSeries,
    mode: "lines+markers",
    line: { color: ink, width: 1.5 },
    marker: { size: 6 },
  };
  const hollow = { size: 7, color: themeColour("card"), line: { color: ink, width: 1.5 } };
  return [line, { ...dotSeries, mode: "markers", marker: hollow }];
}

/**
 * Returns the data of a trace of observations, without its look.
 * @type {(name: string, observations: Observation[]) => object}
 */
function observedSeries(name, observations) {
  const values = observations.map((observation) => observation.value);
  return {
    name,
    x: observations.map((observation) => observation.day),
    y: values,
    text: values.map((value) => formatNumber(value)),
    hovertemplate: "<b>%{text}</b>",
  };
}

/**
 * Returns the chart's size and axes, with a dotted line on the round's date.
 * @type {(panel: ChartPanel, round: ChartedRound | undefined) => { height: number } & Record<string, any>}
 */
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

/**
 * Fills the table under the chart, for a reader without a pointer.
 * @type {(fans: Record<string, Fan>, percents: string[]) => void}
 */
function drawFigures(fans, percents) {
  const kinds = distinct(Object.values(fans).map((fan) => fan.is_mean)).sort();
  const rows = Object.entries(fans).flatMap(([model, fan]) =>
    fan.days.map((day, position) => {
      const middles = kinds.map((isMean) =>
        formatNumber(isMean === fan.is_mean ? fan.middle[position] : null),
      );
      const ranges = percents.map((percent) => {
        return widestInterval(fan, position, [percent])
          ? formatRange(fan.lower[percent][position], fan.upper[percent][position])
          : NO_VALUE;
      });
      return {
        name: model,
        cells: [day ?? NO_VALUE, ...middles, ...ranges].map((text) => element("td", {}, text)),
      };
    }),
  );
  const middleHeadings = kinds.map((isMean) => say(isMean ? "mean" : "median"));
  fillTable(
    "figures",
    [scoreLabel("model_id"), say("step"), ...middleHeadings, ...percents.map((percent) => `${percent}%`)],
    rows,
  );
}
