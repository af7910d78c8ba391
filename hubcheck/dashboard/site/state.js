// What the reader has chosen. The page's address holds all of it, so that a view can be shared.
// A control changes it by calling `update`, which redraws the page.
"use strict";

const Language = Object.freeze({ ENGLISH: "en", CHINESE: "zh" });
const Intervals = Object.freeze({ BOTH: "", ONLY_50: "50", NONE: "none" });
const HistoryLength = Object.freeze({ RECENT: "", ALL: "all" });
// The values are those of the aria-sort attribute.
const SortOrder = Object.freeze({ ASCENDING: "ascending", DESCENDING: "descending" });
const NO_MODELS = "-";

// Each choice is a text. An empty one is the default, and so is one that the hub does not offer.
const CHOICES = Object.freeze([
  "lang",
  // The model whose own page is shown.
  "model",
  // The forecast chart. `show` lists models, and `step` is the date of a chart of categories.
  ...HUB.subjects.map((subject) => subjectKey(subject.name)),
  "round", "show", "bands", "history", "step",
  // The scores. `split` is the column by which the table of weak spots is divided.
  "type", "set", "horizon", "realtime", "sort", "order", "split",
]);

const state = stateOfAddress();

// Returns the name of the choice of a subject's value, such as "at.location".
function subjectKey(name) {
  return `at.${name}`;
}

// Returns the choices that the address holds.
function stateOfAddress() {
  const parameters = new URLSearchParams(location.search);
  return Object.fromEntries(CHOICES.map((name) => [name, parameters.get(name) ?? ""]));
}

// Returns the address of the present view, with some choices changed.
function addressWith(changes) {
  const chosen = Object.entries({ ...state, ...changes }).filter(([, value]) => value !== "");
  return `?${new URLSearchParams(chosen)}`;
}

// Returns the chosen language, else Chinese in a Chinese browser, else the hub's.
function language() {
  if (Object.hasOwn(HUB.texts, state.lang)) return state.lang;
  return navigator.language.startsWith(Language.CHINESE) ? Language.CHINESE : HUB.lang;
}

// Returns the model whose own page is shown, or null on the hub's page.
function pageModel() {
  return metadataOf(state.model) ? state.model : null;
}

// Returns the chosen panel, or the most similar one. A target may be forecast for some locations only.
function chosenPanel() {
  const first = HUB.panels[HUB.firstPanel];
  let best = first;
  for (const panel of HUB.panels) {
    if (likeness(panel, first) > likeness(best, first)) best = panel;
  }
  return best;
}

// Says how well a panel fits the choices. Where nothing is chosen, the first panel's value is preferred.
function likeness(panel, first) {
  let total = 0;
  for (const [position, subject] of HUB.subjects.entries()) {
    const cell = panel.cells[position];
    if ((cell ?? "NA") === state[subjectKey(subject.name)]) total += HUB.subjects.length + 1;
    else if (cell === first.cells[position]) total += 1;
  }
  return total;
}

// Returns the chosen round if it has forecasts for the panel, and else the newest that has.
function chosenRound(panel) {
  const rounds = panel.rounds.map((index) => HUB.rounds[index]);
  return rounds.find((round) => round.id === state.round) ?? rounds.at(-1);
}
