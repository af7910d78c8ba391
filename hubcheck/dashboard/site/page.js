// Start here: this script draws the page, and draws it again whenever the reader chooses something.
// The scripts share their top-level names, since a page that is opened from a file cannot import modules.
"use strict";

// Applies `changes` to the state and the address, and redraws the page.
function update(changes) {
  Object.assign(state, changes);
  history.replaceState(null, "", addressWith({}));
  draw();
}

// Draws the page as the state says.
function draw() {
  const focusedId = document.activeElement?.id;
  drawHeader();
  drawFixedTexts();
  drawDownloads();
  drawModelPage();
  drawForecasts();
  drawScores();
  drawSubmissions();
  // Drawing replaces the controls, and a reader at the keyboard would lose their place.
  if (focusedId) byId(focusedId)?.focus({ preventScroll: true });
}

// Draws the hub's name, the time of the build, and the button for the other language.
function drawHeader() {
  const hubName = hubLabel(HUB.name);
  document.title = pageModel() ? `${pageModel()} · ${hubName}` : hubName;
  byId("name").textContent = hubName;
  byId("built").textContent = say("built", HUB.built);

  const isChinese = language() === Language.CHINESE;
  const otherLanguage = isChinese ? Language.ENGLISH : Language.CHINESE;
  document.documentElement.lang = isChinese ? "zh-CN" : "en";
  byId("language").textContent = HUB.texts[otherLanguage].language;
  byId("language").onclick = () => update({ lang: otherLanguage });
}

// Fills in the headings and help, whose keys index.html gives as data-text.
function drawFixedTexts() {
  for (const node of document.querySelectorAll("[data-text]")) {
    node.textContent = say(node.dataset.text);
  }
}

// Draws the links to the CSV files.
function drawDownloads() {
  const items = HUB.downloads.map((name) => {
    const link = element("a", { href: `data/${name}.csv`, download: "" }, `${name}.csv`);
    // A name such as scores-pmf ends in an output type.
    const [kind] = name.split("-");
    const description = say(`file-${kind}`);
    return element("li", {}, link, description);
  });
  byId("files").replaceChildren(...items);
}

addEventListener("DOMContentLoaded", draw);
// The charts' colours and sizes are set as they are drawn, so they do not follow the style sheet.
matchMedia("(prefers-color-scheme: dark)").addEventListener("change", draw);
matchMedia(`(min-width: ${NARROW_BELOW}px)`).addEventListener("change", draw);
