// Reads the data that `hubcheck dashboard` writes: HUB in hub.js, and a script for each round in rounds/.
// Rows are stored as bare lists to keep those files small. Here their fields get names.
//
// A "subject" is a task id that says what is forecast, such as target or location.
// A "panel" is one such thing, say a target at a location. Its `cells` hold its value of each subject.
// A "fan" is one model's forecast for a panel in one round: a date and five quantiles for each step ahead.
// A "board" is the leaderboard for one choice of target, period, horizon and real-time forecasts.
"use strict";

const requestedRounds = new Set();

// Returns the items without repeats, in their first order.
function distinct(items) {
  return [...new Set(items)];
}

// Returns a model's metadata, such as its team and methods.
function metadataOf(model) {
  return HUB.models.find((metadata) => metadata.model_id === model);
}

// Returns a panel's newest observation, or 0 if it has none.
function latestObservation(panel) {
  return panel.values.at(-1) ?? 0;
}

// Returns a record for each forecast file in the hub.
function submittedFiles() {
  return HUB.files.map(([model, roundId, timing, isValid, mergedAt]) => {
    return { model, roundId, timing, isValid, mergedAt };
  });
}

// Returns a board's rows, each with its scores by column name.
function rowsOfBoard(board) {
  return board.rows.map((values) => {
    const entries = HUB.columns.map((column, index) => [column, values[index]]);
    return Object.fromEntries(entries);
  });
}

// Starts to load a round's forecasts, unless that was done before. Calls `onLoad` when they arrive.
function requestRound(roundIndex, onLoad) {
  if (requestedRounds.has(roundIndex)) return;
  requestedRounds.add(roundIndex);
  // A page that was opened from a file may run a script, but may not fetch JSON.
  const script = element("script", {
    src: `rounds/${roundIndex}.js?${HUB.version}`,
    onload: onLoad,
    // So that the next redraw tries again.
    onerror: () => requestedRounds.delete(roundIndex),
  });
  document.head.append(script);
}

// Returns each model's fan for a round and a panel, or null if the round has not loaded yet.
function loadedFans(roundIndex, panelIndex) {
  const fansByPanel = HUB.fans[roundIndex];
  if (!fansByPanel) return null;
  const storedFans = fansByPanel[panelIndex] ?? {};
  const entries = Object.entries(storedFans).map(([model, steps]) => [model, steps.map(readStep)]);
  return Object.fromEntries(entries);
}

// Names the date and quantiles of one step of a fan. A quantile that the model did not give is null.
function readStep([day, lower95, lower50, median, upper50, upper95]) {
  return { day, lower95, lower50, median, upper50, upper95 };
}
