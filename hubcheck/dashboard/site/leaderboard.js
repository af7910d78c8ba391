// The leaderboard: a table with a row of scores for each model.
"use strict";

const LEADERBOARD_COLUMNS = Object.freeze([
  "model_id",
  "wis_scaled_relative_skill",
  "wis",
  "ae_median_scaled_relative_skill",
  "ae_median",
  "interval_coverage_50",
  "interval_coverage_95",
  "n",
  "n_later",
]);
// Not 1, since a relative score that is shown as 1.00 should not be marked as better.
const BEATS_BASELINE_BELOW = 0.995;
const MOST_DECIMALS = 8;

// Draws the table. The column of late forecasts is left out if there are none.
function drawLeaderboard(rows, baseline) {
  let columns = LEADERBOARD_COLUMNS;
  const hasLateForecasts = rows.some((row) => row.n_later > 0);
  if (!hasLateForecasts) columns = columns.filter((column) => column !== "n_later");

  const decimals = decimalsOfScores(rows);
  const headings = element("tr", {}, ...columns.map(columnHeading));
  const tableRows = rows.map((row) => {
    const cells = columns.map((column) => leaderboardCell(column, row[column], baseline, decimals));
    return element("tr", {}, ...cells);
  });
  const head = element("thead", { hidden: rows.length === 0 }, headings);
  const body = element("tbody", {}, ...tableRows);
  byId("scores").replaceChildren(head, body);
}

// Orders two rows by the chosen column. A missing score comes last in either order.
function compareRows(rowA, rowB) {
  const a = rowA[state.sortColumn];
  const b = rowB[state.sortColumn];
  if (a === null && b === null) return 0;
  if (a === null) return 1;
  if (b === null) return -1;
  const difference = typeof a === "string" ? a.localeCompare(b) : a - b;
  return state.sortOrder === SortOrder.ASCENDING ? difference : -difference;
}

// Returns the number of decimals that gives the median WIS three significant digits.
// All rows use the same number, so that their decimal points line up.
function decimalsOfScores(rows) {
  const scores = rows.map((row) => row.wis);
  scores.sort((a, b) => a - b);
  const middle = Math.floor(scores.length / 2);
  // A median that is missing or zero has no logarithm.
  const medianScore = scores[middle] || 1;
  const magnitude = Math.floor(Math.log10(medianScore));
  const decimals = Math.max(2 - magnitude, 0);
  return Math.min(decimals, MOST_DECIMALS);
}

// Returns a column's heading. A click sorts by that column, and another click reverses the order.
function columnHeading(column) {
  const currentOrder = column === state.sortColumn ? state.sortOrder : null;
  const nextOrder = currentOrder === SortOrder.ASCENDING ? SortOrder.DESCENDING : SortOrder.ASCENDING;
  const sortButton = button(`sort-${column}`, say(`column.${column}`), {
    onclick: () => update({ sortColumn: column, sortOrder: nextOrder }),
  });
  return element("th", { scope: "col", ariaSort: currentOrder }, sortButton);
}

// Returns one cell of the table, with its value written as suits the column.
function leaderboardCell(column, value, baseline, decimals) {
  if (value === null) return element("td", {}, NO_VALUE);
  switch (column) {
    case "model_id":
      return modelCell(value, baseline);
    case "wis_scaled_relative_skill":
    case "ae_median_scaled_relative_skill": {
      const className = value < BEATS_BASELINE_BELOW ? "better" : "";
      return element("td", { className }, value.toFixed(2));
    }
    case "wis":
    case "ae_median":
      return element("td", {}, value.toFixed(decimals));
    case "interval_coverage_50":
    case "interval_coverage_95":
      return element("td", {}, `${Math.round(100 * value)}%`);
    case "n_later":
      if (value === 0) return element("td", {}, NO_VALUE);
      return element("td", { className: "late" }, formatNumber(value));
    default:
      return element("td", {}, formatNumber(value));
  }
}

// Returns the cell with a model's name and team, and a badge if it is the ensemble or the baseline.
function modelCell(model, baseline) {
  const metadata = metadataOf(model);
  const cell = element("th", { scope: "row", title: metadata.methods }, `${model} `);
  if (model === HUB.ensemble) {
    cell.append(element("span", { className: "badge" }, say("ensemble")));
  } else if (model === baseline) {
    cell.append(element("span", { className: "badge" }, say("baseline")));
  }
  cell.append(element("small", {}, metadata.team_name));
  return cell;
}
