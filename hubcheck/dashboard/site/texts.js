// Words and numbers as the reader sees them.
"use strict";

const NO_VALUE = "–";
const COVERAGE_PREFIX = "interval_coverage_";

/**
 * Returns one of the page's own texts in the reader's language.
 * @type {(key: string, values?: Record<string, string | number>) => string}
 */
function say(key, values = {}) {
  return HUB.texts[language()][key].replace(/\{(\w+)\}/g, (_, name) => String(values[name]));
}

/**
 * Returns the hub's label for one of its own names, such as a location, or else the name.
 * @type {(name: string) => string}
 */
function hubLabel(name) {
  const labels = HUB.labels[language()] ?? {};
  return Object.hasOwn(labels, name) ? labels[name] : name;
}

/**
 * Returns the name of a subject's value, such as "Alabama" for the location 01.
 * @type {(subjectName: string, cell: string | null) => string}
 */
function cellLabel(subjectName, cell) {
  const code = cell ?? "NA";
  const subject = HUB.subjects.find(({ name }) => name === subjectName);
  const name = subject?.cells.find((known) => known.cell === cell)?.name ?? code;
  return hubLabel(code) === code ? hubLabel(name) : hubLabel(code);
}

/**
 * Returns the heading for a task id. The page has its own words for the usual ones.
 * @type {(name: string) => string}
 */
function taskIdLabel(name) {
  if (name === HUB.horizon) return say("horizon");
  if (name === "round_id") return say("round");
  return ["target", "location", "folder"].includes(name) ? say(name) : hubLabel(name);
}

/** Returns the heading of a column of scores. @type {(column: string) => string} */
function scoreLabel(column) {
  if (column.startsWith(COVERAGE_PREFIX))
    return say("coverage-of", { percent: column.slice(COVERAGE_PREFIX.length) });
  return say(`column.${column}`);
}

/** Returns what a panel measures. @type {(panel: ChartPanel) => string} */
function targetLabel(panel) {
  const targets = HUB.subjects.filter((subject) => subject.is_target);
  if (targets.length === 1) return cellLabel(targets[0].name, panel.cells[targets[0].name]);
  const names = [hubLabel(panel.title), ...targets.map(({ name }) => cellLabel(name, panel.cells[name]))];
  return distinct(names.filter(Boolean)).join(" · ") || say("forecasts");
}

/** Returns what a panel measures, and where. @type {(panel: ChartPanel) => string} */
function panelLabel(panel) {
  const others = HUB.subjects.filter(
    ({ name, is_target: isTarget }) => !isTarget && panel.cells[name] !== null,
  );
  return [targetLabel(panel), ...others.map(({ name }) => cellLabel(name, panel.cells[name]))].join(" · ");
}

/** @type {(names: string[]) => string} */
function listed(names) {
  return names.join(language() === Language.CHINESE ? "、" : ", ");
}

/**
 * Rounds a number: to a whole one from 100 up, and to three significant digits below.
 * @type {(value: number | null | undefined) => string}
 */
function formatNumber(value) {
  if (value === null || value === undefined) return NO_VALUE;
  if (value === Infinity) return "∞";
  if (Math.abs(value) >= 100) return value.toLocaleString("en", { maximumFractionDigits: 0 });
  return value.toLocaleString("en", { maximumSignificantDigits: 3 });
}

/** @type {(lower: number | null | undefined, upper: number | null | undefined) => string} */
function formatRange(lower, upper) {
  return `${formatNumber(lower)} – ${formatNumber(upper)}`;
}

/** Writes a share as a whole percentage. @type {(share: number | null) => string} */
function formatPercent(share) {
  return share === null ? NO_VALUE : `${Math.round(100 * share)}%`;
}
