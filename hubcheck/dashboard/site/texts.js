// Words and numbers as the reader sees them.
"use strict";

const NO_VALUE = "–";

// Returns one of the page's own texts in the reader's language, with `value` in its place.
function say(key, value = null) {
  const text = HUB.texts[state.lang][key];
  // Only the last % marks the place, as an earlier one is a percent sign: "95% interval %".
  const place = text.lastIndexOf("%");
  if (value === null || place === -1) return text;
  const before = text.slice(0, place);
  const after = text.slice(place + 1);
  return `${before}${value}${after}`;
}

// Returns the hub's label for one of its own names, such as a location, or the name if it has no label.
function hubLabel(name) {
  const labels = HUB.labels[state.lang] ?? {};
  // A plain object would also answer to names such as "constructor".
  const labelsByName = new Map(Object.entries(labels));
  return labelsByName.get(name) ?? name;
}

// Rounds a number for display: to a whole number from 100 up, and to three significant digits below.
function formatNumber(value) {
  if (value === null) return NO_VALUE;
  if (Math.abs(value) >= 100) return value.toLocaleString("en", { maximumFractionDigits: 0 });
  return value.toLocaleString("en", { maximumSignificantDigits: 3 });
}
