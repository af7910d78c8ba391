// Reads the data that `hubcheck dashboard` writes: HUB in hub.js, and parts that are loaded as needed.
// Rows are stored as bare lists to keep those files small. Here their fields get names.
//
// A "subject" is a task id that says what is forecast, such as target or location.
// A "panel" is one such thing, say a target at a location. Its `cells` hold its value of each subject.
// A "fan" is one model's forecast for a panel in one round: a date and five quantiles for each step ahead.
// A "contest" is one target in one output type. A "board" is its scores for one choice of forecasts.
"use strict";

const requestedParts = new Set();
const failedParts = new Set();

// Returns the items without repeats, in their first order.
function distinct(items) {
  return [...new Set(items)];
}

// Returns a model's metadata, such as its team and methods.
function metadataOf(model) {
  return HUB.models.find((metadata) => metadata.model_id === model);
}

// Returns a record for each forecast file in the hub. Only a hub with several folders names them.
function submittedFiles() {
  return HUB.files.map(([model, roundId, timing, isValid, mergedAt, folder]) => {
    return { model, roundId, timing, isValid, mergedAt, folder };
  });
}

// Returns a part of the data. If it is not there yet, this returns null, and redraws the page once it is.
function loadedPart(name) {
  if (Object.hasOwn(HUB.parts, name)) return HUB.parts[name];
  if (requestedParts.has(name)) return null;
  requestedParts.add(name);
  // A page that was opened from a file may run a script, but may not fetch JSON.
  const script = element("script", { src: `${name}.js?${HUB.version}` });
  script.onload = script.onerror = () => {
    if (!Object.hasOwn(HUB.parts, name)) failedParts.add(name);
    draw();
  };
  document.head.append(script);
  return null;
}

// Returns rows of scores, each by the names of its columns. An infinite score is stored as text.
function namedRows(rows, columns) {
  return rows.map(([model, ...scores]) => {
    const numbers = scores.map((score) => (score === null ? null : Number(score)));
    const entries = [model, ...numbers].map((value, index) => [columns[index], value]);
    return Object.fromEntries(entries);
  });
}

// Returns each model's fan from a panel's part of a round.
function fansOf(content) {
  const entries = Object.entries(content.fans ?? {}).map(([model, steps]) => [model, steps.map(readStep)]);
  return Object.fromEntries(entries);
}

// Names the date and quantiles of one step of a fan. A quantile that the model did not give is null.
function readStep([day, lower95, lower50, median, upper50, upper95]) {
  return { day, lower95, lower50, median, upper50, upper95 };
}

// Returns a panel's observations as they are now, each as { day, value }.
function observationsOf(series) {
  return series.map(([day, value]) => ({ day, value }));
}

// Returns the observations as teams knew them in a round, or null if the hub kept no version that old.
function observationsKnown(series, content) {
  if (!content.known) return null;
  const { lastDay, revised } = content.known;
  const valuesByDay = new Map([...series, ...Object.entries(revised)]);
  // Dates are written year first, so they compare as text.
  const known = [...valuesByDay].filter(([day, value]) => day <= lastDay && value !== null);
  return observationsOf(known.sort());
}
