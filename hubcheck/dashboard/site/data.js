// Reads the data that `hubcheck dashboard` writes: HUB in hub.js, and parts that are loaded as needed.
// hubcheck/dashboard/shapes.py describes all of it, and the words "subject", "panel", "contest" and "board".
"use strict";

/** @type {Map<string, unknown>} */
const parts = new Map();
const requestedParts = new Set();
/** The key of the text that says why a part is not there. @type {Map<string, string>} */
const failedParts = new Map();

/** Returns the items without repeats, in their first order. @type {<T>(items: T[]) => T[]} */
function distinct(items) {
  return [...new Set(items)];
}

/** @type {(model: string) => ModelInfo | undefined} */
function infoOn(model) {
  return HUB.models.find((info) => info.model_id === model);
}

/**
 * Each part's script calls this. In another build the same name may stand for another place.
 * @type {(build: string, name: string, content: unknown) => void}
 */
function receivePart(build, name, content) {
  if (build === HUB.build) parts.set(name, content);
  else failedParts.set(name, "rebuilt");
}

/**
 * Returns a part of the data. If it is not there yet, this returns null, and redraws the page once it is.
 * @type {(name: string) => unknown}
 */
function loadedPart(name) {
  if (parts.has(name)) return parts.get(name);
  if (requestedParts.has(name)) return null;
  requestedParts.add(name);
  // A page that was opened from a file may run a script, but may not fetch JSON.
  const script = element("script", { src: `${name}.js?${HUB.build}` });
  script.onload = script.onerror = () => {
    if (!parts.has(name) && !failedParts.has(name)) failedParts.set(name, "not-loaded");
    draw();
  };
  document.head.append(script);
  return null;
}

const loadedSeries = /** @type {(name: string) => Observed | null} */ (loadedPart);
const loadedRound = /** @type {(name: string) => RoundPart | null} */ (loadedPart);
const loadedBoard = /** @type {(name: string) => Board | null} */ (loadedPart);

/**
 * Says why some parts are not there: they have failed, or are loading.
 * @type {(names: string[]) => string}
 */
function whyNotLoaded(names) {
  return say(names.map((name) => failedParts.get(name)).find(Boolean) ?? "loading");
}

/**
 * Returns a row for each model. An infinite score is stored as text.
 * @type {(table: ScoreTable) => ScoreRow[]}
 */
function rowsOf(table) {
  return table.models.map((model, position) => {
    const entries = Object.entries(table.scores).map(([column, scores]) => {
      return [column, scores[position] === null ? null : Number(scores[position])];
    });
    return { model, scores: Object.fromEntries(entries) };
  });
}

/**
 * Joins the ensemble's part to the other models'.
 * @type {(first: PanelForecasts, rest: PanelForecasts) => PanelForecasts}
 */
function joined(first, rest) {
  const steps = first.steps.map((step, position) => {
    return { ...step, chances: { ...step.chances, ...rest.steps[position].chances } };
  });
  return { ...first, fans: { ...first.fans, ...rest.fans }, steps };
}

/** @type {(series: Observed, known: Known | null) => Observations} */
function observationsOf(series, known) {
  const now = new Map(series.days.map((day, position) => [day, series.values[position]]));
  /** @type {(valuesByDay: Map<string, number | null>) => Observation[]} */
  const inOrder = (valuesByDay) =>
    [...valuesByDay].sort().flatMap(([day, value]) => (value === null ? [] : [{ day, value }]));
  if (known === null) return { now: inOrder(now), known: null };
  const then = inOrder(new Map([...now, ...Object.entries(known.revised)]));
  // Dates are written year first, so they compare as text.
  return { now: inOrder(now), known: then.filter(({ day }) => day <= known.last_day) };
}

/**
 * Returns the files of a panel's folder for one round.
 * @type {(panel: ChartPanel, round: ChartedRound) => SentFile[]}
 */
function filesOf(panel, round) {
  return HUB.files.filter(
    (file) => file.round_id === round.id && [null, panel.cells.folder].includes(file.folder),
  );
}
