// The coverage chart: how often each model's prediction intervals held the observation.
"use strict";

// In pixels.
const COVERAGE_MARGINS_HEIGHT = 80;
const COVERAGE_ROW_HEIGHT = 30;

// Draws the chart for the leaderboard's rows, in their order, or hides its section if there are none.
function drawCoverage(rows) {
  byId("coverage").hidden = rows.length === 0;
  if (rows.length === 0) return;

  const intervals = [
    { column: "interval_coverage_50", nominal: 0.5, colour: PALETTE[0], symbol: "diamond" },
    { column: "interval_coverage_95", nominal: 0.95, colour: themeColour("accent"), symbol: "circle" },
  ];
  const traces = intervals.map((interval) => coverageTrace(rows, interval));
  plot("coverage-chart", traces, {
    height: COVERAGE_MARGINS_HEIGHT + COVERAGE_ROW_HEIGHT * rows.length,
    hovermode: "y unified",
    xaxis: {
      // A little room for the dots at 0% and 100%.
      range: [-0.04, 1.04],
      tickformat: ".0%",
      dtick: isNarrow() ? 0.5 : 0.25,
      showgrid: false,
      showline: true,
    },
    // The range runs backwards to put the first row on top, as in the leaderboard.
    yaxis: { type: "category", range: [rows.length - 0.5, -0.5] },
    shapes: intervals.map((interval) => verticalLine(interval.nominal, interval.colour)),
  });
}

// Returns a dot for each model's coverage of one interval.
function coverageTrace(rows, { column, colour, symbol }) {
  return {
    name: say(`column.${column}`),
    x: rows.map((row) => row[column]),
    y: rows.map((row) => escapeForPlotly(row.model_id)),
    mode: "markers",
    marker: { color: colour, symbol, size: 10 },
    cliponaxis: false,
    hovertemplate: "%{x:.0%}",
  };
}
