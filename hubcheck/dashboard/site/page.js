// The page's state, language and controls. All text goes in through text nodes, never as HTML.
"use strict";

const views = [];
const state = {
  lang: new URLSearchParams(location.search).get("lang") ?? (navigator.language.startsWith("zh") ? "zh" : HUB.lang),
};
if (!Object.hasOwn(HUB.texts, state.lang)) state.lang = HUB.lang;

const byId = (id) => document.getElementById(id);
const say = (key, value) => HUB.texts[state.lang][key].replace(/%(?=[^%]*$)/, (mark) => value ?? mark);
const label = (text) => new Map(Object.entries(HUB.labels[state.lang] ?? {})).get(text) ?? text;
const themed = (name) => getComputedStyle(document.body).getPropertyValue(`--${name}`).trim();
const isNarrow = () => innerWidth < 640;
const distinct = (items) => [...new Set(items)];
// Plotly reads a little HTML in its labels.
const inert = (text) => text.replace(/[&<>%]/g, (mark) => `&#${mark.charCodeAt(0)};`);

function figure(value) {
  if (value === null) return "–";
  return value.toLocaleString("en", Math.abs(value) >= 100 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 3 });
}

function element(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

// `options` are pairs of a value and its text.
function select(id, title, options, current, choose) {
  const field = element("select", { id, onchange: () => choose(options[field.selectedIndex][0]) });
  field.append(...options.map(([value, text]) => new Option(text, value, false, value === current)));
  return element("label", { hidden: options.length < 2 }, element("span", {}, title), field);
}

function plot(id, traces, layout) {
  const axis = { gridcolor: themed("grid"), linecolor: themed("line"), zeroline: false, fixedrange: true, automargin: true };
  const look = {
    font: { family: getComputedStyle(document.body).fontFamily, color: themed("soft"), size: isNarrow() ? 11 : 13 },
    paper_bgcolor: "rgba(0,0,0,0)",
    plot_bgcolor: "rgba(0,0,0,0)",
    hoverlabel: { bgcolor: themed("card"), bordercolor: themed("line"), font: { color: themed("ink") }, namelength: -1 },
    margin: { l: 8, r: 12, t: 28, b: 8 },
    legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom", itemclick: false, itemdoubleclick: false },
    dragmode: false,
  };
  const axes = { xaxis: { ...axis, ...layout.xaxis }, yaxis: { ...axis, ...layout.yaxis } };
  byId(id).style.height = `${layout.height}px`;
  Plotly.react(id, traces, { ...look, ...layout, ...axes }, { displayModeBar: false, responsive: true });
}

function update(changes = {}) {
  Object.assign(state, changes);
  const focused = document.activeElement?.id;
  views.forEach((draw) => draw());
  if (focused) byId(focused)?.focus({ preventScroll: true });
}

views.push(function drawFrame() {
  const other = state.lang === "zh" ? "en" : "zh";
  document.documentElement.lang = state.lang === "zh" ? "zh-CN" : "en";
  document.title = byId("name").textContent = label(HUB.name);
  byId("built").textContent = say("built", HUB.built);
  byId("language").textContent = HUB.texts[other].language;
  byId("language").onclick = () => {
    history.replaceState(null, "", `?lang=${other}`);
    update({ lang: other });
  };
  for (const node of document.querySelectorAll("[data-text]")) node.textContent = say(node.dataset.text);
  const link = (name) => element("a", { href: `data/${name}.csv`, download: "" }, `${name}.csv`);
  byId("files").replaceChildren(...HUB.downloads.map((name) => element("li", {}, link(name), say(`file-${name}`))));
});

addEventListener("DOMContentLoaded", () => update());
matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => update());
matchMedia("(min-width: 640px)").addEventListener("change", () => update());
