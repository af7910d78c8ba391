// The first screen: what is measured and where, the latest figure, and the outlook.
"use strict";

// A forecast calls for a rise or a fall if its middle moves by more than this share.
const STEADY_WITHIN = 0.1;

/** @type {(panel: ChartPanel, round: ChartedRound | undefined, content: PanelForecasts, observed: Observations) => void} */
function drawHeadlines(panel, round, content, observed) {
  const tiles = [];
  const latest = observed.now.at(-1);
  if (latest) tiles.push(headlineTile(say("latest"), amount(latest.value, panel), latest.day));
  if (round) {
    const start = (observed.known ?? observed.now.filter(({ day }) => day < round.cutoff)).at(-1);
    const outlook =
      content.steps.length > 0
        ? chanceTile(panel, round, content)
        : outlookTile(panel, round, content, start);
    tiles.push(...(outlook ? [outlook] : []), modelCountTile(panel, round, content));
  }
  byId("headlines").replaceChildren(...(pageModel() ? [] : tiles));
}

/**
 * Returns the teams' models whose file for a round is valid.
 * @type {(panel: ChartPanel, round: ChartedRound) => string[]}
 */
function validTeamModels(panel, round) {
  const files = filesOf(panel, round).filter((file) => file.is_valid && file.timing !== REMOVED_MARK);
  return distinct(files.map((file) => file.model)).filter((model) => !infoOn(model)?.is_own);
}

/**
 * Returns the tile with the ensemble's last step. Without an ensemble, it summarises the teams' forecasts.
 * @type {(panel: ChartPanel, round: ChartedRound, content: PanelForecasts, start?: Observation) => HTMLElement | null}
 */
function outlookTile(panel, round, content, start) {
  const hasEnsemble = Object.hasOwn(content.fans, HUB.ensemble);
  const outlook = hasEnsemble
    ? ensembleOutlook(content.fans[HUB.ensemble])
    : teamsOutlook(content, validTeamModels(panel, round));
  if (outlook === null) return null;
  const { day, middle, detail } = outlook;
  const tile = headlineTile(outlookTitle(hasEnsemble, day), amount(middle, panel), detail);
  // Dates are written year first, so they compare as text.
  if (day !== null && day < HUB.built.slice(0, 10))
    tile.append(element("dd", { className: "late" }, say("date-passed")));
  if (start && day !== null && start.day < day) {
    const from = `${amountAsText(start.value, panel)} (${start.day})`;
    tile.append(element("dd", { id: "direction" }, say(direction(start.value, middle), { start: from })));
  }
  return tile;
}

/** @type {(hasEnsemble: boolean, day: string | null) => string} */
function outlookTitle(hasEnsemble, day) {
  const key = hasEnsemble ? "outlook" : "teams-outlook";
  return day ? say(key, { day }) : say(`${key}-undated`);
}

/** @typedef {{ day: string | null, middle: number, detail: string }} Outlook */

/** @type {(fan: Fan) => Outlook | null} */
function ensembleOutlook(fan) {
  const last = fan.days.length - 1;
  const middle = fan.middle[last];
  const percent = widestInterval(fan, last);
  let detail = say(fan.is_mean ? "mean" : "median");
  if (percent)
    detail = say("interval", {
      percent,
      range: formatRange(fan.lower[percent][last], fan.upper[percent][last]),
    });
  return middle === null ? null : { day: fan.days[last], middle, detail };
}

/**
 * Summarises the last date that at least half of the models forecast.
 * @type {(content: PanelForecasts, models: string[]) => Outlook | null}
 */
function teamsOutlook(content, models) {
  const senders = models.filter((model) => Object.hasOwn(content.fans, model));
  const steps = senders.flatMap((model) => {
    const { days, middle } = content.fans[model];
    return middle.flatMap((value, position) =>
      value === null ? [] : [{ model, day: days[position], value }],
    );
  });
  const byDay = distinct(steps.map(({ day }) => day))
    .sort()
    .map((day) => steps.filter((step) => step.day === day));
  const most = Math.max(...byDay.map((ofDay) => ofDay.length));
  const ofDay = byDay.findLast(({ length }) => length >= most / 2);
  if (!ofDay) return null;
  const values = ofDay.map(({ value }) => value).sort((a, b) => a - b);
  const middle = (values[Math.floor((values.length - 1) / 2)] + values[Math.floor(values.length / 2)]) / 2;
  const range = formatRange(values[0], values.at(-1));
  const detail =
    values.length > 1
      ? say("no-ensemble", { count: values.length, range })
      : say("no-ensemble-one", { model: ofDay[0].model });
  return { day: ofDay[0].day, middle, detail };
}

/**
 * Returns the tile with the likeliest category at the last date.
 * @type {(panel: ChartPanel, round: ChartedRound, content: PanelForecasts) => HTMLElement | null}
 */
function chanceTile(panel, round, content) {
  const hasEnsemble = content.models.includes(HUB.ensemble);
  const candidates = hasEnsemble ? [HUB.ensemble] : validTeamModels(panel, round);
  const step = content.steps.findLast(({ chances }) =>
    candidates.some((model) => Object.hasOwn(chances, model)),
  );
  if (!step || content.is_cumulative) return null;
  const models = candidates.filter((model) => Object.hasOwn(step.chances, model));
  const means = step.categories.map((_, position) => {
    return models.reduce((sum, model) => sum + (step.chances[model][position] ?? 0), 0) / models.length;
  });
  const highest = Math.max(...means);
  const detail = say(hasEnsemble ? "likeliest" : "no-ensemble-chances", {
    chance: formatPercent(highest),
    count: models.length,
  });
  return headlineTile(
    outlookTitle(hasEnsemble, step.day),
    [hubLabel(step.categories[means.indexOf(highest)])],
    detail,
  );
}

/**
 * Returns the key of the text for a move from one figure to another.
 * @type {(from: number, to: number) => string}
 */
function direction(from, to) {
  if (Math.abs(to - from) <= STEADY_WITHIN * Math.abs(from)) return "steady";
  return to > from ? "rising" : "falling";
}

/** @type {(panel: ChartPanel, round: ChartedRound, content: PanelForecasts) => HTMLElement} */
function modelCountTile(panel, round, content) {
  const senders = validTeamModels(panel, round).filter((model) => content.models.includes(model));
  return headlineTile(say("senders"), [String(senders.length)], say("of-round", { round: round.id }));
}

/**
 * Returns a large figure between its title and a line of detail.
 * @type {(title: string, figure: (Node | string)[], detail: string) => HTMLElement}
 */
function headlineTile(title, figure, detail) {
  return element(
    "div",
    {},
    element("dt", {}, title),
    element("dd", { className: "value" }, ...figure),
    element("dd", {}, detail),
  );
}

/**
 * Returns a number with a percent sign, if that is its unit.
 * @type {(value: number, panel: ChartPanel) => string}
 */
function amountAsText(value, panel) {
  return formatNumber(value) + (isPercentage(panel) ? "%" : "");
}

/** Returns a number with its unit. @type {(value: number, panel: ChartPanel) => (Node | string)[]} */
function amount(value, panel) {
  const unit =
    isPercentage(panel) || panel.unit === ""
      ? []
      : [" ", element("span", { className: "unit" }, hubLabel(panel.unit))];
  return [amountAsText(value, panel), ...unit];
}

/** @type {(panel: ChartPanel) => boolean} */
function isPercentage(panel) {
  return /^(percent|percentage|pct|%)$/i.test(panel.unit);
}
