// The coverage chart: how often each model's prediction intervals held the observation.
"use strict";

const COVERAGE_PREFIX = "interval_coverage_";

// Draws a row for each model, or on a model's page its whole calibration. Only quantiles have either.
function drawCoverage(rows) {
  byId("coverage").hidden = !("interval_coverage_50" in rows[0]);
  if (byId("coverage").hidden) return;
  if (pageModel()) return drawCalibration(rows);

  const intervals = [
    { column: "interval_coverage_50", nominal: 0.5, colour: PALETTE[0], symbol: "diamond" },
    { column: "interval_coverage_95", nominal: 0.95, colour: themeColour("accent"), symbol: "circle" },
  ];
  const traces = intervals.map((interval) => coverageTrace(rows, interval));
  plot("coverage-chart", traces, {
    ...layoutOfRows(rows.map((row) => row.model_id)),
    hovermode: "y unified",
    xaxis: {
      // A little room for the dots at 0% and 100%.
      range: [-0.04, 1.04],
      tickformat: ".0%",
      dtick: isNarrow() ? 0.5 : 0.25,
      showgrid: false,
      showline: true,
    },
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

// Draws the coverage of every interval against what it claims.
function drawCalibration(rows) {
  const columns = Object.keys(rows[0]).filter((column) => column.startsWith(COVERAGE_PREFIX));
  const claimOf = (column) => Number(column.slice(COVERAGE_PREFIX.length)) / 100;
  columns.sort((a, b) => claimOf(a) - claimOf(b));
  const traces = rows.map((row) => ({
    name: escapeForPlotly(row.model_id),
    x: columns.map(claimOf),
    y: columns.map((column) => row[column]),
    mode: "lines+markers",
    connectgaps: true,
    line: { color: modelColour(row.model_id), width: row.model_id === pageModel() ? 3 : 1.5 },
    hovertemplate: "%{y:.0%}",
  }));
  const axis = (title) => ({ range: [-0.02, 1.02], tickformat: ".0%", title: { text: title, standoff: 8 } });
  const diagonal = { type: "line", x0: 0, y0: 0, x1: 1, y1: 1, line: { color: themeColour("soft"), dash: "dot" } };
  plot("coverage-chart", traces, {
    height: 420,
    hovermode: "x unified",
    xaxis: axis(say("claimed")),
    yaxis: axis(say("coverage")),
    shapes: [diagonal],
  });
}
