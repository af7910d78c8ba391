// What the reader has chosen. The page's address holds all of it, so that a view can be shared.
// A control changes it by calling `update`, which redraws the page.
"use strict";

const Language = Object.freeze({ ENGLISH: "en", CHINESE: "zh" });
const HistoryLength = Object.freeze({ RECENT: "", ALL: "all" });
// The values are those of the aria-sort attribute.
const SortOrder = Object.freeze({ ASCENDING: "ascending", DESCENDING: "descending" });
const NO_MODELS = "-";
const NO_INTERVALS = "none";

// Each choice is a text. An empty one is the default.
const CHOICES = Object.freeze([
  "lang",
  // The model whose own page is shown.
  "model",
  // The forecast chart. `show` lists models, and `step` is the date of a chart of categories.
  ...HUB.subjects.map((subject) => subjectKey(subject.name)),
  "round",
  "show",
  "bands",
  "history",
  "step",
  // The scores. `split` is the column by which the table of weak spots is divided.
  "type",
  "set",
  "horizon",
  "realtime",
  "sort",
  "order",
  "split",
]);

const state = stateOfAddress();

/**
 * Returns the name of the choice of a subject's value, such as "at.location".
 * @type {(name: string) => string}
 */
function subjectKey(name) {
  return `at.${name}`;
}

/** @type {() => Record<string, string>} */
function stateOfAddress() {
  const parameters = new URLSearchParams(location.search);
  return Object.fromEntries(CHOICES.map((name) => [name, parameters.get(name) ?? ""]));
}

/**
 * Returns the address of the present view, with some choices changed.
 * @type {(changes: Record<string, string>) => string}
 */
function addressWith(changes) {
  const chosen = Object.entries({ ...state, ...changes }).filter(([, value]) => value !== "");
  return `?${new URLSearchParams(chosen)}`;
}

/** Returns the chosen language, else Chinese in a Chinese browser, else the hub's. @type {() => string} */
function language() {
  if (Object.hasOwn(HUB.texts, state.lang)) return state.lang;
  return navigator.language.startsWith(Language.CHINESE) ? Language.CHINESE : HUB.lang;
}

/** Returns the model whose own page is shown, or null on the hub's page. @type {() => string | null} */
function pageModel() {
  return infoOn(state.model) ? state.model : null;
}

/**
 * Returns the chosen panel, or the most similar one. A target may be forecast for some locations only.
 * @type {() => ChartPanel | undefined}
 */
function chosenPanel() {
  const first = HUB.panels[HUB.first_panel];
  let best = first;
  for (const panel of HUB.panels) {
    if (likeness(panel, first) > likeness(best, first)) best = panel;
  }
  return best;
}

/**
 * Says how well a panel fits the choices, of which the target counts most. Then the first panel is preferred.
 * @type {(panel: ChartPanel, first: ChartPanel) => number}
 */
function likeness(panel, first) {
  const weight = HUB.subjects.length + 1;
  let total = 0;
  for (const { name, is_target: isTarget } of HUB.subjects) {
    const cell = panel.cells[name];
    if ((cell ?? "NA") === state[subjectKey(name)]) total += isTarget ? weight * weight : weight;
    else if (cell === first.cells[name]) total += 1;
  }
  return total;
}

/**
 * Returns the chosen round if it has forecasts for the panel. Else it is the newest that has the ensemble.
 * @type {(panel: ChartPanel) => ChartedRound | undefined}
 */
function chosenRound(panel) {
  const rounds = panel.round_numbers.map((number) => HUB.rounds[number]);
  const chosen = rounds.find((round) => round.id === state.round);
  // Early files for the open round must not hide last week's ensemble, nor an old ensemble newer forecasts.
  const lastTwo = rounds.slice(-2);
  const withEnsemble = lastTwo.findLast((round) =>
    filesOf(panel, round).some((file) => file.model === HUB.ensemble),
  );
  return chosen ?? withEnsemble ?? rounds.at(-1);
}

/**
 * Returns the sentence on a choice that the view cannot keep, or nothing if it can.
 * @type {(name: string, wanted: string, shown: string, label?: (value: string) => string) => string[]}
 */
function unlessKept(name, wanted, shown, label = String) {
  if (wanted === "" || wanted === shown) return [];
  return [say("not-kept", { name, wanted: label(wanted), shown: label(shown) })];
}
