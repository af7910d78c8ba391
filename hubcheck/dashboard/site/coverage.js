// The coverage chart: how often each model's prediction intervals held the observation.
"use strict";

/** Returns the share of observations that an interval claims to hold. @type {(column: string) => number} */
function claimOf(column) {
  return Number(column.slice(COVERAGE_PREFIX.length)) / 100;
}

/**
 * Draws a row for each model, or on a model's page its whole calibration. Only quantiles have either.
 * @type {(rows: ScoreRow[]) => void}
 */
function drawCoverage(rows) {
  const columns = coverageColumns().filter((column) => column in rows[0].scores);
  byId("coverage").hidden = columns.length === 0;
  if (columns.length === 0) return;
  if (pageModel()) return drawCalibration(rows);

  const looks = [
    { colour: PALETTE[0], symbol: "diamond" },
    { colour: themeColour("accent"), symbol: "circle" },
  ];
  const intervals = columns.map((column, position) => ({ column, ...looks[position] }));
  const traces = intervals.map((interval) => coverageTrace(rows, interval));
  plot("coverage-chart", traces, {
    ...layoutOfRows(rows.map((row) => row.model)),
    hovermode: "y unified",
    xaxis: {
      // A little room for the dots at 0% and 100%.
      range: [-0.04, 1.04],
      tickformat: ".0%",
      dtick: isNarrow() ? 0.5 : 0.25,
      showgrid: false,
      showline: true,
    },
    shapes: intervals.map((interval) => verticalLine(claimOf(interval.column), interval.colour)),
  });
}

/**
 * Returns a dot for each model's coverage of one interval.
 * @type {(rows: ScoreRow[], look: { column: string, colour: string, symbol: string }) => object}
 */
function coverageTrace(rows, { column, colour, symbol }) {
  return {
    name: scoreLabel(column),
    x: rows.map((row) => row.scores[column]),
    y: rows.map((row) => escapeForPlotly(row.model)),
    mode: "markers",
    marker: { color: colour, symbol, size: 10 },
    cliponaxis: false,
    hovertemplate: "%{x:.0%}",
  };
}

/** Draws the coverage of every interval against what it claims. @type {(rows: ScoreRow[]) => void} */
function drawCalibration(rows) {
  const columns = Object.keys(rows[0].scores).filter((column) => column.startsWith(COVERAGE_PREFIX));
  columns.sort((a, b) => claimOf(a) - claimOf(b));
  const traces = rows.map((row) => ({
    name: escapeForPlotly(row.model),
    x: columns.map(claimOf),
    y: columns.map((column) => row.scores[column]),
    mode: "lines+markers",
    connectgaps: true,
    line: { color: modelColour(row.model), width: row.model === pageModel() ? 3 : 1.5 },
    hovertemplate: "%{y:.0%}",
  }));
  /** @type {(title: string) => object} */
  const axis = (title) => ({ range: [-0.02, 1.02], tickformat: ".0%", title: { text: title, standoff: 8 } });
  const diagonal = {
    type: "line",
    x0: 0,
    y0: 0,
    x1: 1,
    y1: 1,
    line: { color: themeColour("soft"), dash: "dot" },
  };
  plot("coverage-chart", traces, {
    height: 420,
    hovermode: "x unified",
    xaxis: axis(say("claimed")),
    yaxis: axis(say("coverage")),
    shapes: [diagonal],
  });
}
