// The forecast chart for targets that are no series in time: categories, or one figure such as a peak.
"use strict";

// Draws each model's chance of each category for one date. The category that came true is shaded.
function drawChanceChart(step, shownModels, isCumulative) {
  const labels = step.categories.map((category) => escapeForPlotly(hubLabel(category)));
  const traces = shownModels.map((model) => ({
    name: escapeForPlotly(model),
    type: isCumulative ? "scatter" : "bar",
    x: labels,
    y: step.models[model],
    marker: { color: modelColour(model) },
    hovertemplate: "%{y:.1%}",
  }));
  const position = step.categories.indexOf(step.truth);
  const shade = {
    type: "rect", x0: position - 0.5, x1: position + 0.5, yref: "paper", y0: 0, y1: 1,
    fillcolor: themeColour("grid"), line: { width: 0 }, layer: "below",
  };
  const caption = { x: position, yref: "paper", y: 1, yanchor: "bottom", text: say("observed"), showarrow: false };
  plot("fan-chart", traces, {
    height: isNarrow() ? 340 : 440,
    hovermode: "x unified",
    showlegend: false,
    xaxis: { type: "category", showgrid: false, showline: true, nticks: isNarrow() ? 6 : 20 },
    yaxis: { tickformat: ".0%", rangemode: "tozero" },
    shapes: position === -1 ? [] : [shade],
    annotations: position === -1 ? [] : [caption],
  });

  const rows = step.categories.map((category, index) => {
    const chances = shownModels.map((model) => formatPercent(step.models[model][index]));
    return [hubLabel(category), ...chances.map((chance) => element("td", {}, chance))];
  });
  fillTable("figures", ["", ...shownModels], rows);
}

// Draws a row for each model, with its median inside its 95% and 50% intervals.
function drawIntervalChart(panel, fans, shownModels) {
  const traces = shownModels.flatMap((model) => {
    const [step] = fans[model];
    const name = escapeForPlotly(model);
    const colour = modelColour(model);
    const bar = (x, width) => ({ x, y: [name, name], mode: "lines", line: { color: colour, width }, hoverinfo: "skip" });
    const dot = { size: 10, color: themeColour("card"), line: { color: colour, width: 2 } };
    const median = { name, x: [step.median], y: [name], text: [stepTooltip(step)], hovertemplate: "%{text}" };
    return [
      bar([step.lower95, step.upper95], 2),
      bar([step.lower50, step.upper50], 8),
      { ...median, mode: "markers", marker: dot },
    ];
  });
  plot("fan-chart", traces, {
    ...layoutOfRows(shownModels),
    showlegend: false,
    xaxis: { rangemode: "tozero", title: { text: escapeForPlotly(hubLabel(panel.unit)) } },
  });
}
