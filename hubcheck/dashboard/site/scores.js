// The leaderboard, the coverage chart, and who submitted when.
"use strict";

const SKILL = "wis_scaled_relative_skill";
const SHOWN = ["model_id", SKILL, "wis", "ae_median_scaled_relative_skill", "ae_median", "interval_coverage_50", "interval_coverage_95", "n", "n_later"];

Object.assign(state, { period: 0, horizon: "", realTime: false, sortBy: SKILL, direction: 1 });

function boardsOfTarget() {
  const cells = HUB.panels[state.panel]?.cells.filter((_, position) => HUB.subjects[position].isTarget);
  return HUB.boards.filter(({ target }) => !cells || target.every((cell, position) => cell === cells[position]));
}

function drawScoreControls(boards) {
  const periods = distinct(boards.map(({ period }) => period)).map((n) => [n, n ? say("last-rounds", n) : say("all")]);
  const horizons = distinct(boards.map(({ horizon }) => horizon)).sort((a, b) => (b === "") - (a === "") || a - b);
  const box = element("input", { id: "real-time", type: "checkbox", checked: state.realTime, onchange: () => update({ realTime: box.checked }) });
  byId("score-controls").replaceChildren(
    select("period", say("period"), periods, state.period, (period) => update({ period })),
    select("horizon", say("horizon"), horizons.map((h) => [h, h || say("all")]), state.horizon, (horizon) => update({ horizon })),
    element("label", { className: "tick", hidden: !boards.some(({ realTime }) => realTime) }, box, say("real-time")),
  );
}

function inOrder(a, b) {
  const [one, other] = [a[state.sortBy], b[state.sortBy]];
  if (one === null || other === null) return (one === null) - (other === null);
  return state.direction * (typeof one === "string" ? one.localeCompare(other) : one - other);
}

function scoreCell(row, column, board, digits) {
  const value = row[column];
  if (column === "model_id") {
    const about = HUB.models.find(({ model_id }) => model_id === value);
    const role = value === HUB.ensemble ? "ensemble" : value === board.baseline && "baseline";
    const badge = role ? element("span", { className: "badge" }, say(role)) : "";
    return element("th", { scope: "row", title: about.methods }, `${value} `, badge, element("small", {}, about.team_name));
  }
  if (value === null || (column === "n_later" && !value)) return element("td", {}, "–");
  if (column.includes("coverage")) return element("td", {}, `${Math.round(100 * value)}%`);
  if (column.includes("skill")) return element("td", { className: value < 0.995 ? "better" : "" }, value.toFixed(2));
  if (["wis", "ae_median"].includes(column)) return element("td", {}, value.toFixed(digits));
  return element("td", { className: column === "n_later" ? "late" : "" }, figure(value));
}

function drawLeaderboard(rows, board) {
  const columns = SHOWN.filter((column) => column !== "n_later" || rows.some((row) => row.n_later));
  const typical = rows.map(({ wis }) => wis).sort((a, b) => a - b)[rows.length >> 1] || 1;
  const digits = Math.min(Math.max(2 - Math.floor(Math.log10(typical)), 0), 8);
  const heading = (column) => {
    const isSorted = column === state.sortBy;
    const onclick = () => update({ sortBy: column, direction: isSorted ? -state.direction : 1 });
    const ariaSort = isSorted ? (state.direction > 0 ? "ascending" : "descending") : null;
    return element("th", { scope: "col", ariaSort }, element("button", { id: `sort-${column}`, type: "button", onclick }, say(`column.${column}`)));
  };
  byId("scores").replaceChildren(
    element("thead", { hidden: !rows.length }, element("tr", {}, ...columns.map(heading))),
    element("tbody", {}, ...rows.map((row) => element("tr", {}, ...columns.map((column) => scoreCell(row, column, board, digits))))),
  );
}

function drawCoverage(rows) {
  byId("coverage").hidden = !rows.length;
  if (!rows.length) return;
  const levels = [[50, PALETTE[0], "diamond"], [95, themed("accent"), "circle"]];
  const traces = levels.map(([level, color, symbol]) => ({
    name: say(`column.interval_coverage_${level}`),
    x: rows.map((row) => row[`interval_coverage_${level}`]),
    y: rows.map((row) => inert(row.model_id)),
    mode: "markers",
    marker: { color, symbol, size: 10 },
    cliponaxis: false,
    hovertemplate: "%{x:.0%}",
  }));
  const ideal = ([level, color]) => ({ type: "line", x0: level / 100, x1: level / 100, yref: "paper", y0: 0, y1: 1, line: { color, width: 1, dash: "dot" } });
  plot("coverage-chart", traces, {
    height: 80 + 30 * rows.length,
    hovermode: "y unified",
    xaxis: { range: [-0.04, 1.04], tickformat: ".0%", dtick: isNarrow() ? 0.5 : 0.25, showgrid: false, showline: true },
    yaxis: { type: "category", range: [rows.length - 0.5, -0.5] },
    shapes: levels.map(ideal),
  });
}

views.push(function drawScores() {
  const boards = boardsOfTarget();
  for (const [key, all] of [["period", 0], ["horizon", ""], ["realTime", false]]) {
    if (!boards.some((board) => board[key] === state[key])) state[key] = all;
  }
  const board = boards.find((one) => ["period", "horizon", "realTime"].every((key) => one[key] === state[key]));
  const rows = (board?.rows ?? []).map((row) => Object.fromEntries(HUB.columns.map((column, index) => [column, row[index]])));
  rows.sort(inOrder);
  byId("no-scores").hidden = rows.length > 0;
  byId("baseline").textContent = board ? say(board.standsIn ? "stand-in" : "scaled", board.baseline) : "";
  drawScoreControls(boards);
  drawLeaderboard(rows, board);
  drawCoverage(rows);
});

views.push(function drawSubmissions() {
  if (byId("sent").lang === state.lang) return;
  byId("sent").lang = state.lang;
  const kinds = new Map(HUB.files.map(([model, round, timing, isValid]) => [`${model} ${round}`, isValid ? [timing] : [timing, "invalid"]]));
  const merged = new Map(HUB.files.map(([model, round, , , at]) => [`${model} ${round}`, at ? ` · ${say("merged", at)}` : ""]));
  const name = (kind) => say(kind === "invalid" ? kind : `timing.${kind}`);
  const square = (own, title) => element("span", { className: `square ${own.join(" ")}`, title, role: "img", ariaLabel: title });
  const cell = (model, round) => {
    const own = kinds.get(`${model} ${round}`);
    if (!own) return element("td");
    const title = `${model} · ${round} · ${own.map(name).join(", ")}${merged.get(`${model} ${round}`)}`;
    return element("td", { onclick: () => (byId("submission").textContent = title) }, square(own, title));
  };
  const row = ({ model_id }) =>
    element("tr", {}, element("th", { scope: "row" }, model_id), ...HUB.sentRounds.map((round) => cell(model_id, round)));
  const dates = HUB.sentRounds.map((round) => element("th", { scope: "col" }, element("span", {}, round)));
  byId("no-submissions").hidden = kinds.size > 0;
  byId("sent").replaceChildren(
    element("thead", {}, element("tr", {}, element("td"), ...dates)),
    element("tbody", {}, ...HUB.models.map(row)),
  );
  byId("sent").parentNode.scrollLeft = byId("sent").scrollWidth;
  byId("legend").replaceChildren(...distinct([...kinds.values()].flat()).map((kind) => element("li", {}, square([kind], ""), name(kind))));
});
