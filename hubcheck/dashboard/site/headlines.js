// The headline figures at the top of the page.
"use strict";

// Draws those that exist of the latest observation, the ensemble's next forecast and the number of models.
function drawHeadlines(panel, round, fans) {
  const tiles = [];
  if (panel.days.length > 0) tiles.push(observationTile(panel));
  if (round) {
    const ensembleSteps = fans[HUB.ensemble] ?? [];
    const nextStep = ensembleSteps.find((step) => step.day > round.day);
    if (nextStep) tiles.push(ensembleTile(panel, nextStep));
    tiles.push(modelCountTile(round));
  }
  byId("headlines").replaceChildren(...tiles);
}

// Returns the tile with the latest observation and its date.
function observationTile(panel) {
  const observation = formatAmount(latestObservation(panel), panel.unit);
  const day = panel.days.at(-1);
  return headlineTile(say("latest"), observation, day);
}

// Returns the tile with the ensemble's median and 95% interval for one step.
function ensembleTile(panel, step) {
  const median = formatAmount(step.median, panel.unit);
  const lower = formatNumber(step.lower95);
  const upper = formatNumber(step.upper95);
  const interval = say("interval", `${lower}–${upper}`);
  return headlineTile(say("outlook"), median, `${step.day} · ${interval}`);
}

// Returns the tile with the number of files in a round, leaving out the ensemble's.
function modelCountTile(round) {
  const files = submittedFiles().filter((file) => file.roundId === round.id && file.model !== HUB.ensemble);
  return headlineTile(say("senders"), String(files.length), round.id);
}

// Returns a large figure between its title and a line of detail.
function headlineTile(title, figure, detail) {
  return element(
    "div",
    {},
    element("dt", {}, title),
    element("dd", { className: "value" }, figure),
    element("dd", {}, detail),
  );
}

// Rounds a number for display, with a percent sign if that is its unit.
function formatAmount(value, unit) {
  const number = formatNumber(value);
  return unit === "percent" ? `${number}%` : number;
}
