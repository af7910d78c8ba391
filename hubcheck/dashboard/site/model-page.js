// A model's own page. It is the hub's page, with this model's description on top and its scores picked out.
"use strict";

const DESCRIBED_KEYS = Object.freeze([
  "team_name", "model_name", "methods", "methods_long", "data_inputs", "license", "website_url", "repo_url",
]);

// Draws the description, or hides it on the hub's page.
function drawModelPage() {
  const model = pageModel();
  byId("about").hidden = model === null;
  if (model === null) return;
  const metadata = metadataOf(model);
  const keys = DESCRIBED_KEYS.filter((key) => metadata[key] !== "");
  const entries = keys.flatMap((key) => [
    element("dt", {}, say(`about-${key}`)),
    element("dd", {}, key.endsWith("_url") ? linkIfWebAddress(metadata[key]) : metadata[key]),
  ]);
  byId("model-name").textContent = model;
  byId("back").replaceChildren(pageLink("", `‹ ${say("all-models")}`));
  byId("description").replaceChildren(...entries);
  explain("no-description", keys.length === 0 ? say("no-description") : "");
}

// Teams write these, and an address of another kind could run a script.
function linkIfWebAddress(address) {
  if (!/^https?:\/\//i.test(address)) return address;
  return element("a", { href: address, rel: "noopener nofollow" }, address);
}

// Returns the rows of scores to show: all, or on a model's page its own and those to compare it with.
function rowsOfPage(rows, baseline) {
  if (pageModel() === null) return rows;
  return rows.filter((row) => [pageModel(), HUB.ensemble, baseline].includes(row.model_id));
}
