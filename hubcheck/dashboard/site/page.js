// Start here: this script draws the page, and draws it again whenever the reader chooses something.
// The scripts share their top-level names, since a page that is opened from a file cannot import modules.
"use strict";

// Typing a name into a list passes through other names. Those views are no steps for Back to return to.
const TYPING_MILLISECONDS = 1000;
let typedAt = -Infinity;
let isStillTyping = false;
// Sections grow as their data arrives, so the one in the address is scrolled to until the reader takes over.
let followsAddress = true;

/**
 * Applies `changes` to the state, adds the view to the browser's history, and redraws the page.
 * @type {(changes: Record<string, string>, section?: string) => void}
 */
function update(changes, section) {
  Object.assign(state, changes);
  const isTyping = performance.now() - typedAt < TYPING_MILLISECONDS;
  const address = addressWith({}) + (section ? `#${section}` : location.hash);
  if (isTyping && isStillTyping) history.replaceState(null, "", address);
  else history.pushState(null, "", address);
  isStillTyping = isTyping;
  followsAddress = false;
  draw();
}

/** Draws the page as the state says. */
function draw() {
  const focusedId = document.activeElement?.id;
  drawHeader();
  drawFixedTexts();
  drawDownloads();
  drawModelPage();
  drawForecasts();
  drawScores();
  drawSubmissions();
  // Drawing replaces some buttons, and a reader at the keyboard would lose their place.
  if (focusedId && document.activeElement?.id !== focusedId)
    document.getElementById(focusedId)?.focus({ preventScroll: true });
  if (followsAddress) document.getElementById(location.hash.slice(1))?.scrollIntoView();
}

/** Puts the round into the first address, so that a link that is passed on shows the same next week. */
function start() {
  const panel = chosenPanel();
  const round = panel && chosenRound(panel);
  if (round && state.round === "") {
    state.round = round.id;
    history.replaceState(null, "", addressWith({}) + location.hash);
  }
  draw();
}

/** Draws the hub's name, the time of the build, and the button for the other language. */
function drawHeader() {
  const hubName = hubLabel(HUB.name);
  document.title = pageModel() ? `${pageModel()} · ${hubName}` : hubName;
  byId("name").textContent = hubName;
  byId("built").textContent = say("built", { time: HUB.built });

  const isChinese = language() === Language.CHINESE;
  const otherLanguage = isChinese ? Language.ENGLISH : Language.CHINESE;
  document.documentElement.lang = isChinese ? "zh-CN" : "en";
  byId("language").textContent = HUB.texts[otherLanguage].language;
  byId("language").onclick = () => update({ lang: otherLanguage });
}

/** Fills in the texts whose keys index.html gives as data-text, and the hub's own. */
function drawFixedTexts() {
  for (const node of document.querySelectorAll("[data-text]")) {
    node.textContent = say(node.getAttribute("data-text") ?? "");
  }
  // The only HTML that the page takes. Python has made it from Markdown, with all of the hub's own escaped.
  byId("introduction").innerHTML = pageModel() ? "" : (HUB.introduction[language()] ?? "");
  byId("disclaimer").innerHTML = HUB.disclaimer[language()] ?? "";
}

addEventListener("DOMContentLoaded", start);
addEventListener("popstate", () => {
  Object.assign(state, stateOfAddress());
  draw();
});
addEventListener(
  "keydown",
  (event) => {
    const isCharacter = event.key.length === 1 && event.target instanceof HTMLSelectElement;
    if (!isCharacter || performance.now() - typedAt > TYPING_MILLISECONDS) isStillTyping = false;
    typedAt = isCharacter ? performance.now() : -Infinity;
  },
  { capture: true },
);
for (const gesture of ["wheel", "touchstart", "pointerdown", "keydown"]) {
  addEventListener(gesture, () => (followsAddress = false), { passive: true });
}
// The charts' colours and sizes are set as they are drawn, so they do not follow the style sheet.
matchMedia("(prefers-color-scheme: dark)").addEventListener("change", draw);
matchMedia(`(min-width: ${NARROW_BELOW}px)`).addEventListener("change", draw);
