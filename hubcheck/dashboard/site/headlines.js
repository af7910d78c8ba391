// The headline figures at the top of the page.
"use strict";

// The ensemble calls for a rise or a fall if its median moves by more than this share.
const STEADY_WITHIN = 0.1;

// Draws those that exist of the latest observation, where the ensemble is heading, and the number of models.
function drawHeadlines(panel, round, fans, observed) {
  const tiles = [];
  if (observed.now.length > 0) {
    const latest = observed.now.at(-1);
    tiles.push(headlineTile(say("latest"), formatAmount(latest.value, panel.unit), latest.day));
  }
  if (round) {
    const lastStep = fans[HUB.ensemble]?.at(-1);
    const start = (observed.known ?? observed.now.filter(({ day }) => day < round.closes)).at(-1);
    if (lastStep?.day && lastStep.median !== null) tiles.push(ensembleTile(panel, lastStep, start));
    tiles.push(modelCountTile(round));
  }
  byId("headlines").replaceChildren(...(pageModel() ? [] : tiles));
}

// Returns the tile with the ensemble's last step, and its direction from the last figure known in its round.
function ensembleTile(panel, step, start) {
  const median = formatAmount(step.median, panel.unit);
  const interval = say("interval", `${formatNumber(step.lower95)}–${formatNumber(step.upper95)}`);
  const tile = headlineTile(say("outlook", step.day), median, interval);
  if (start && start.day < step.day) {
    const from = `${formatAmount(start.value, panel.unit)} (${start.day})`;
    tile.append(element("dd", { id: "direction" }, say(direction(start.value, step.median), from)));
  }
  return tile;
}

// Returns the key of the text for a move from one figure to another.
function direction(from, to) {
  if (Math.abs(to - from) <= STEADY_WITHIN * Math.abs(from)) return "steady";
  return to > from ? "rising" : "falling";
}

// Returns the tile with the number of teams' models that sent a valid file for a round.
function modelCountTile(round) {
  const files = submittedFiles().filter((file) => file.roundId === round.id && file.isValid);
  const models = distinct(files.map((file) => file.model));
  const teamsModels = models.filter((model) => model !== HUB.ensemble && model !== HUB.baseline);
  return headlineTile(say("senders"), String(teamsModels.length), round.id);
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
