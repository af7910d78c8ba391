// The forecast chart, its controls, and the headline figures above it.
"use strict";

const PALETTE = ["#e8710a", "#12a08a", "#c2449c", "#8659d6", "#b39200", "#2aa3d8", "#d9463e", "#6a9e2c", "#9c6b4e", "#6f7f99"];
const WEEK = 7 * 24 * 3600 * 1000;
const requested = new Set();
const teams = HUB.charted.filter((model) => model !== HUB.ensemble);
const colourOf = (model) => (model === HUB.ensemble ? themed("accent") : PALETTE[teams.indexOf(model) % PALETTE.length]);
const lastValue = (panel) => panel.values.at(-1) ?? 0;

Object.assign(state, {
  round: HUB.rounds.length - 1,
  // The largest series is usually that of the whole country.
  panel: HUB.panels.reduce((best, panel, index) => (lastValue(panel) > lastValue(HUB.panels[best]) ? index : best), 0),
  models: null,
  bands: 2,
  weeks: 20,
});

// A round's forecasts load when it is first shown.
function fansOfRound() {
  const { round } = state;
  if (round >= 0 && !requested.has(round)) {
    requested.add(round);
    const onerror = () => requested.delete(round);
    document.head.append(element("script", { src: `rounds/${round}.js?${HUB.version}`, onload: () => update(), onerror }));
  }
  return round < 0 ? {} : HUB.fans[round] && (HUB.fans[round][state.panel] ?? {});
}

function subjectControl(position) {
  const { name } = HUB.subjects[position];
  const own = HUB.panels[state.panel].cells;
  const shared = (panel) => panel.cells.filter((cell, index) => cell === own[index]).length;
  const choose = (cell) => {
    const [closest] = HUB.panels.filter((panel) => panel.cells[position] === cell).sort((a, b) => shared(b) - shared(a));
    update({ panel: HUB.panels.indexOf(closest) });
  };
  const cells = distinct(HUB.panels.map((panel) => panel.cells[position])).sort();
  const title = ["target", "location"].includes(name) ? say(name) : label(name);
  return select(`subject-${name}`, title, cells.map((cell) => [cell, label(cell ?? "NA")]), own[position], choose);
}

function drawForecastControls() {
  const step = (id, mark, round) =>
    element("button", { id, type: "button", ariaLabel: say(id), disabled: !HUB.rounds[round], onclick: () => update({ round }) }, mark);
  const rounds = HUB.rounds.map(({ id }, index) => [index, id]).reverse();
  const roundControl = select("round", say("round"), rounds, state.round, (round) => update({ round }));
  roundControl.hidden = false;
  const bands = [[2, say("both")], [1, "50%"], [0, say("none")]];
  byId("forecast-controls").replaceChildren(
    ...HUB.subjects.map((_, position) => subjectControl(position)),
    element("div", { className: "stepper", hidden: !rounds.length }, step("earlier", "‹", state.round - 1), roundControl, step("later", "›", state.round + 1)),
    select("bands", say("intervals"), bands, state.bands, (bands) => update({ bands })),
    select("weeks", say("history"), [[20, say("recent")], [0, say("all")]], state.weeks, (weeks) => update({ weeks })),
  );
}

function drawModelChips(present, chosen) {
  const chip = (id, text, isOn, models, properties) =>
    element("button", { id, type: "button", ariaPressed: String(isOn), onclick: () => update({ models }), ...properties }, text);
  const chips = [...HUB.charted].sort((a, b) => (b === HUB.ensemble) - (a === HUB.ensemble)).map((model) => {
    const about = HUB.models.find(({ model_id }) => model_id === model);
    const isOn = chosen.includes(model);
    const title = [about.team_name, about.methods].filter(Boolean).join("\n");
    const models = isOn ? chosen.filter((other) => other !== model) : [...chosen, model];
    const node = chip(`model-${model}`, model, isOn, models, { title, className: "model", disabled: !present.includes(model) });
    node.style.setProperty("--colour", colourOf(model));
    return node;
  });
  const hasAll = present.every((model) => chosen.includes(model));
  const all = chip("all-models", say("all-models"), hasAll, hasAll ? [] : HUB.charted, { hidden: present.length < 2 });
  byId("models").replaceChildren(...chips, all);
}

function fanTraces(model, steps, isAlone) {
  const colour = colourOf(model);
  const band = (low, high, opacity) => {
    const known = steps.filter((step) => step[low] !== null && step[high] !== null);
    const outline = [...known.map((step) => [step[0], step[high]]), ...known.map((step) => [step[0], step[low]]).reverse()];
    const [x, y] = [0, 1].map((axis) => outline.map((point) => point[axis]));
    return { x, y, mode: "none", fill: "toself", fillcolor: colour, opacity, hoverinfo: "skip", showlegend: false };
  };
  const strength = isAlone || model === HUB.ensemble ? 1 : 0.5;
  const median = {
    name: inert(model),
    x: steps.map((step) => step[0]),
    y: steps.map((step) => step[3]),
    text: steps.map((step) => `<b>${figure(step[3])}</b> (${figure(step[1])} – ${figure(step[5])})`),
    hovertemplate: "%{text}",
    mode: "lines+markers",
    line: { color: colour, width: model === HUB.ensemble ? 3 : 2 },
    marker: { size: 5 },
    showlegend: false,
  };
  return { bands: [band(2, 4, 0.26 * strength), band(1, 5, 0.14 * strength)].slice(0, state.bands), median };
}

function drawFanChart(panel, fans, shown) {
  const round = HUB.rounds[state.round];
  const now = Date.parse(round?.day ?? panel.days.at(-1));
  const ends = Object.values(fans).map((steps) => Date.parse(steps.at(-1)[0]));
  const weeks = isNarrow() ? state.weeks / 2 : state.weeks;
  const isInView = (day) => !weeks || (Date.parse(day) >= now - weeks * WEEK && Date.parse(day) <= Math.max(now, ...ends));
  const observed = (name, isOwn, look) => {
    const rows = [...panel.days.keys()].filter((row) => isInView(panel.days[row]) && isOwn(panel.days[row]));
    const y = rows.map((row) => panel.values[row]);
    return { name: say(name), x: rows.map((row) => panel.days[row]), y, text: y.map(figure), hovertemplate: "<b>%{text}</b>", ...look };
  };
  const isBefore = (day) => !round || day < round.closes;
  const ink = themed("ink");
  const traces = shown.map((model) => fanTraces(model, fans[model], shown.length === 1));
  const line = { color: themed("soft"), width: 1, dash: "dot" };
  plot(
    "fan-chart",
    [
      ...traces.flatMap(({ bands }) => bands),
      ...traces.map(({ median }) => median),
      observed("observed", isBefore, { mode: "lines+markers", line: { color: ink, width: 1.5 }, marker: { size: 6 } }),
      observed("observed-later", (day) => !isBefore(day), {
        mode: "markers",
        marker: { size: 7, color: themed("card"), line: { color: ink, width: 1.5 } },
      }),
    ],
    {
      height: isNarrow() ? 340 : 440,
      hovermode: "x unified",
      showlegend: true,
      xaxis: { type: "date", showgrid: false, showline: true, tickformat: "%Y-%m-%d", hoverformat: "%Y-%m-%d", tickangle: 0, nticks: isNarrow() ? 4 : 9 },
      yaxis: { rangemode: "tozero", title: { text: inert(label(panel.unit)), standoff: 8 } },
      shapes: round ? [{ type: "line", x0: round.day, x1: round.day, yref: "paper", y0: 0, y1: 1, line }] : [],
    },
  );
}

function drawHeadlines(panel, fans) {
  const round = HUB.rounds[state.round];
  const amount = (value) => figure(value) + (panel.unit === "percent" ? "%" : "");
  const tile = (title, value, detail) =>
    element("div", {}, element("dt", {}, title), element("dd", { className: "value" }, value), element("dd", {}, detail));
  const step = fans[HUB.ensemble]?.find(([day]) => day > round.day);
  const senders = HUB.files.filter(([model, id]) => id === round?.id && model !== HUB.ensemble);
  const tiles = [
    panel.days.length && tile(say("latest"), amount(lastValue(panel)), panel.days.at(-1)),
    step && tile(say("outlook"), amount(step[3]), `${step[0]} · ${say("interval", `${figure(step[1])}–${figure(step[5])}`)}`),
    round && tile(say("senders"), String(senders.length), round.id),
  ];
  byId("headlines").replaceChildren(...tiles.filter(Boolean));
}

views.push(function drawForecasts() {
  const panel = HUB.panels[state.panel];
  const fans = fansOfRound();
  byId("title").textContent = label(panel?.title || say("forecasts"));
  if (!fans) return;
  const present = Object.keys(fans);
  byId("no-forecasts").hidden = present.length > 0;
  if (!panel) return;
  const chosen = state.models ?? (present.includes(HUB.ensemble) ? [HUB.ensemble] : present.slice(0, 4));
  drawForecastControls();
  drawModelChips(present, chosen);
  drawFanChart(panel, fans, chosen.filter((model) => present.includes(model)));
  drawHeadlines(panel, fans);
});
