// The forecast chart for targets that are no series in time: categories, or one figure such as a peak.
"use strict";

/**
 * Draws each model's chance of each category for one date. The category that came true is shaded.
 * @type {(step: ChanceStep, shownModels: string[], invalid: string[], isCumulative: boolean) => void}
 */
function drawChanceChart(step, shownModels, invalid, isCumulative) {
  const labels = step.categories.map((category) => escapeForPlotly(hubLabel(category)));
  const traces = shownModels.map((model) => ({
    name: escapeForPlotly(model),
    type: isCumulative ? "scatter" : "bar",
    x: labels,
    y: step.chances[model],
    marker: { color: modelColour(model), pattern: { shape: invalid.includes(model) ? "/" : "" } },
    line: { dash: invalid.includes(model) ? "dash" : "solid" },
    hovertemplate: "%{y:.1%}",
  }));
  const position = step.categories.indexOf(step.truth ?? "");
  const shade = {
    type: "rect",
    x0: position - 0.5,
    x1: position + 0.5,
    yref: "paper",
    y0: 0,
    y1: 1,
    fillcolor: themeColour("grid"),
    line: { width: 0 },
    layer: "below",
  };
  const caption = {
    x: position,
    yref: "paper",
    y: 1,
    yanchor: "bottom",
    text: say("observed"),
    showarrow: false,
  };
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
    const chances = shownModels.map((model) => formatPercent(step.chances[model][index]));
    return { name: hubLabel(category), cells: chances.map((chance) => element("td", {}, chance)) };
  });
  fillTable("figures", ["", ...shownModels], rows);
}

/**
 * Draws a row for each model, with its middle inside its intervals.
 * @type {(panel: ChartPanel, fans: Record<string, Fan>, look: Look) => void}
 */
function drawIntervalChart(panel, fans, look) {
  const shownModels = Object.keys(fans);
  const traces = Object.entries(fans).flatMap(([model, fan]) => {
    const name = escapeForPlotly(model);
    const colour = modelColour(model);
    const dash = look.invalid.includes(model) ? "dash" : "solid";
    const bars = look.percents
      .filter((percent) => percent in fan.lower)
      .map((percent) => ({
        x: [fan.lower[percent][0], fan.upper[percent][0]],
        y: [name, name],
        mode: "lines",
        line: { color: colour, width: percent === look.percents.at(-1) ? 2 : 8, dash },
        hoverinfo: "skip",
      }));
    const dot = { size: 10, color: themeColour("card"), line: { color: colour, width: 2 } };
    const middle = {
      name,
      x: [fan.middle[0]],
      y: [name],
      text: [stepTooltip(fan, 0, look)],
      hovertemplate: "%{text}",
    };
    return [...bars, { ...middle, mode: "markers", marker: dot }];
  });
  plot("fan-chart", traces, {
    ...layoutOfRows(shownModels),
    showlegend: false,
    xaxis: { rangemode: "tozero", title: { text: escapeForPlotly(hubLabel(panel.unit)) } },
  });
}
