// What the charts share: colours, their look, and the call to Plotly.
"use strict";

const PALETTE = Object.freeze([
  "#e8710a",
  "#12a08a",
  "#c2449c",
  "#8659d6",
  "#b39200",
  "#2aa3d8",
  "#d9463e",
  "#6a9e2c",
  "#9c6b4e",
  "#6f7f99",
]);
const TRANSPARENT = "rgba(0,0,0,0)";
// In pixels. style.css changes its layout at the same width.
const NARROW_BELOW = 640;

/** Tells whether the window is as narrow as a phone's. @type {() => boolean} */
function isNarrow() {
  return innerWidth < NARROW_BELOW;
}

/**
 * Returns one of the colours that style.css names, for the light or dark theme in use.
 * @type {(name: string) => string}
 */
function themeColour(name) {
  const style = getComputedStyle(document.body);
  return style.getPropertyValue(`--${name}`).trim();
}

/** Returns a model's colour, which is the same in every round. @type {(model: string) => string} */
function modelColour(model) {
  if (model === HUB.ensemble) return themeColour("accent");
  if (model === HUB.baseline) return themeColour("soft");
  // The ensemble's members come first, since they are most often seen side by side.
  const inOrder = HUB.models
    .toSorted((a, b) => Number(b.is_member) - Number(a.is_member))
    .map((info) => info.model_id);
  const position = inOrder.filter((other) => other !== HUB.ensemble && other !== HUB.baseline).indexOf(model);
  return PALETTE[position % PALETTE.length];
}

/**
 * Escapes text for a chart, since Plotly reads HTML tags and %{...} templates in its labels.
 * @type {(text: string) => string}
 */
function escapeForPlotly(text) {
  return text.replace(/[&<>%]/g, (character) => `&#${character.charCodeAt(0)};`);
}

/**
 * Returns a dotted line at `x`, over the whole height of a chart.
 * @type {(x: string | number, colour: string) => object}
 */
function verticalLine(x, colour) {
  const line = { color: colour, width: 1, dash: "dot" };
  return { type: "line", x0: x, x1: x, yref: "paper", y0: 0, y1: 1, line };
}

/**
 * Returns the height and axis of a chart with a row for each model. The first is on top.
 * @type {(models: string[]) => { height: number, yaxis: object }}
 */
function layoutOfRows(models) {
  const marginsHeight = 90;
  const rowHeight = 30;
  const yaxis = { type: "category", range: [models.length - 0.5, -0.5], ...axisNames(models) };
  return { height: marginsHeight + rowHeight * models.length, yaxis };
}

/**
 * Returns the models' names for an axis. On a phone a long one would leave no room for the chart.
 * @type {(models: string[]) => object}
 */
function axisNames(models) {
  const longest = isNarrow() ? 18 : 60;
  const ticktext = models.map((model) =>
    model.length > longest ? `${model.slice(0, 7)}…${model.slice(-10)}` : model,
  );
  return { tickvals: models.map((_, index) => index), ticktext: ticktext.map(escapeForPlotly) };
}

/** Returns the layout that every chart starts from. @type {() => object} */
function commonLayout() {
  return {
    font: {
      family: getComputedStyle(document.body).fontFamily,
      color: themeColour("soft"),
      size: isNarrow() ? 11 : 13,
    },
    paper_bgcolor: TRANSPARENT,
    plot_bgcolor: TRANSPARENT,
    hoverlabel: {
      bgcolor: themeColour("card"),
      bordercolor: themeColour("line"),
      font: { color: themeColour("ink") },
      // Plotly would otherwise cut long model names short.
      namelength: -1,
    },
    margin: { l: 8, r: 12, t: 28, b: 8 },
    legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom", itemclick: false, itemdoubleclick: false },
    dragmode: false,
  };
}

/**
 * Draws or redraws a chart in the element `id`. A "trace" is Plotly's word for one series.
 * @type {(id: string, traces: object[], layout: { height: number } & Record<string, any>) => void}
 */
function plot(id, traces, ownLayout) {
  const commonAxis = {
    gridcolor: themeColour("grid"),
    linecolor: themeColour("line"),
    zeroline: false,
    fixedrange: true,
    automargin: true,
  };
  const layout = {
    ...commonLayout(),
    ...ownLayout,
    xaxis: { ...commonAxis, ...ownLayout.xaxis },
    yaxis: { ...commonAxis, ...ownLayout.yaxis },
  };
  byId(id).hidden = false;
  byId(id).style.height = `${layout.height}px`;
  Plotly.react(id, traces, layout, { displayModeBar: false, responsive: true });
}

/**
 * Empties a chart. It keeps its room while the next one loads, so that the page does not jump.
 * @type {(id: string) => void}
 */
function clearChart(id) {
  // Plotly.purge would fail while the last chart is still being laid out.
  const noAxis = { visible: false };
  if (byId(id).hasChildNodes()) Plotly.react(id, [], { ...commonLayout(), xaxis: noAxis, yaxis: noAxis });
}
