// What the reader has chosen. A control changes it by calling `update`, which redraws the page.
"use strict";

const Language = Object.freeze({ ENGLISH: "en", CHINESE: "zh" });
const Intervals = Object.freeze({ BOTH: 2, ONLY_50: 1, NONE: 0 });
// In weeks before the round.
const HistoryLength = Object.freeze({ RECENT: 20, ALL: 0 });
// The values are those of the aria-sort attribute.
const SortOrder = Object.freeze({ ASCENDING: "ascending", DESCENDING: "descending" });

// How a board in hub.js says that it covers every round, or every horizon.
const ALL_ROUNDS = 0;
const ALL_HORIZONS = "";

const state = {
  lang: initialLanguage(),

  // The forecast chart.
  roundIndex: HUB.rounds.length - 1,
  panelIndex: initialPanelIndex(),
  // Null until the reader chooses some.
  models: null,
  intervals: Intervals.BOTH,
  historyLength: HistoryLength.RECENT,

  // The leaderboard. The period is a number of latest rounds.
  period: ALL_ROUNDS,
  horizon: ALL_HORIZONS,
  realTimeOnly: false,
  sortColumn: "wis_scaled_relative_skill",
  sortOrder: SortOrder.ASCENDING,
};

// Returns the language that the address asks for, else Chinese in a Chinese browser, else the hub's.
function initialLanguage() {
  let wanted = new URLSearchParams(location.search).get("lang");
  if (wanted === null && navigator.language.startsWith(Language.CHINESE)) {
    wanted = Language.CHINESE;
  }
  if (Object.hasOwn(HUB.texts, wanted)) return wanted;
  return HUB.lang;
}

// Returns the index of the panel with the largest latest observation, which is usually the whole country.
function initialPanelIndex() {
  let largestIndex = 0;
  for (const [index, panel] of HUB.panels.entries()) {
    const largest = HUB.panels[largestIndex];
    if (latestObservation(panel) > latestObservation(largest)) largestIndex = index;
  }
  return largestIndex;
}
