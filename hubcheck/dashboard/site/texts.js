// Words and numbers as the reader sees them.
"use strict";

const NO_VALUE = "–";

// Returns one of the page's own texts in the reader's language, with `value` in its place.
function say(key, value = null) {
  const text = HUB.texts[language()][key];
  // Only the last % marks the place, as an earlier one is a percent sign: "95% interval %".
  const place = text.lastIndexOf("%");
  if (value === null || place === -1) return text;
  const before = text.slice(0, place);
  const after = text.slice(place + 1);
  return `${before}${value}${after}`;
}

// Returns the hub's label for one of its own names, such as a location, or the name if it has no label.
function hubLabel(name) {
  const labels = HUB.labels[language()] ?? {};
  // A plain object would also answer to names such as "constructor".
  const labelsByName = new Map(Object.entries(labels));
  return labelsByName.get(name) ?? name;
}

// Returns the name of a subject's value, such as "Alabama" for the location 01.
function cellLabel(subjectName, cell) {
  const subject = HUB.subjects.find(({ name }) => name === subjectName);
  const name = new Map(subject?.cells).get(cell) ?? cell ?? "NA";
  const label = hubLabel(cell ?? "NA");
  return label === (cell ?? "NA") ? hubLabel(name) : label;
}

// Returns the heading for a task id. The page has its own words for the usual ones.
function columnLabel(name) {
  if (name === HUB.horizon) return say("horizon");
  return ["target", "location", "folder"].includes(name) ? say(name) : hubLabel(name);
}

// Rounds a number for display: to a whole number from 100 up, and to three significant digits below.
function formatNumber(value) {
  if (value === null) return NO_VALUE;
  if (value === Infinity) return "∞";
  if (Math.abs(value) >= 100) return value.toLocaleString("en", { maximumFractionDigits: 0 });
  return value.toLocaleString("en", { maximumSignificantDigits: 3 });
}

// Writes a share as a whole percentage.
function formatPercent(share) {
  return share === null ? NO_VALUE : `${Math.round(100 * share)}%`;
}
