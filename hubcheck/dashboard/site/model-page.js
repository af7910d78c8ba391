// A model's own page. It is the hub's page, with this model's description on top and its scores picked out.
"use strict";

const DESCRIBED_KEYS = Object.freeze([
  "team_name",
  "model_name",
  "methods",
  "methods_long",
  "data_inputs",
  "license",
  "website_url",
  "repo_url",
]);

/** Draws the description, or hides it on the hub's page. */
function drawModelPage() {
  const info = infoOn(state.model);
  byId("about").hidden = !info;
  if (!info) return;
  const keys = DESCRIBED_KEYS.filter((key) => info.about[key] !== "");
  const entries = keys.flatMap((key) => [
    element("dt", {}, say(`about-${key}`)),
    element("dd", {}, key.endsWith("_url") ? linkIfWebAddress(info.about[key]) : info.about[key]),
  ]);
  byId("model-name").textContent = info.model_id;
  byId("back").replaceChildren(pageLink("", `‹ ${say("all-models")}`));
  byId("description").replaceChildren(...entries);
  explain("no-description", keys.length === 0 ? say("no-description") : "");
}

/**
 * Teams write these, and an address of another kind could run a script.
 * @type {(address: string) => HTMLElement | string}
 */
function linkIfWebAddress(address) {
  if (!/^https?:\/\//i.test(address)) return address;
  return element("a", { href: address, rel: "noopener nofollow" }, address);
}

/**
 * Says where the page's model stands among all that have a relative score.
 * @type {(rows: ScoreRow[], column: string) => void}
 */
function drawRank(rows, column) {
  const own = rows.find((row) => row.model === pageModel())?.scores[column] ?? null;
  const skills = rows.flatMap(({ scores }) => scores[column] ?? []);
  const rank = 1 + skills.filter((skill) => own !== null && skill < own).length;
  explain(
    "rank",
    own === null ? say("no-rank") : say("rank", { rank, count: skills.length, column: scoreLabel(column) }),
  );
}

/**
 * Returns the rows to show: all, or on a model's page its own and those to compare it with.
 * @type {(rows: ScoreRow[], board: Board) => ScoreRow[]}
 */
function rowsOfPage(rows, board) {
  if (pageModel() === null) return rows;
  return rows.filter((row) => [pageModel(), HUB.ensemble, board.baseline].includes(row.model));
}
