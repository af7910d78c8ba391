// The controls that choose which scores are shown, in the leaderboard and in the sections below it.
"use strict";

const SCORE_CHARTS = Object.freeze(["progress-chart", "parts-chart", "coverage-chart"]);
const NAMES_IN_A_NOTE = 3;

/** @type {(changes: Record<string, string>) => void} */
function updateScores(changes) {
  update(changes, "leaderboard");
}

/** Draws all the sections of scores, for the target in the forecast chart. */
function drawScores() {
  const panel = chosenPanel();
  const ofTarget = HUB.contests.filter(({ target }) => {
    return panel && Object.entries(target).every(([name, cell]) => panel.cells[name] === cell);
  });
  const contests = ofTarget.filter(({ choices }) => choices.length > 0);
  const contest = contests.find((other) => other.output_type === state.type) ?? contests.at(0);
  if (!panel || !contest) {
    setChildren(byId("score-controls"), []);
    return drawNoScores(
      [say("no-scores")],
      [...ofTarget.flatMap(({ notes }) => notes), ...HUB.general_notes],
    );
  }

  const choice = contest.choices.find(({ id }) => id === state.set) ?? contest.choices[0];
  const isRealTime = state.realtime !== "" && choice.real_time_part !== null;
  const part = (isRealTime && choice.real_time_part) || choice.part;
  const board = loadedBoard(part);
  const standings = board?.standings.find(({ horizon }) => horizon === state.horizon) ?? board?.standings[0];
  const lists = [
    outputTypeControl(contests, contest),
    setControl(contest, choice),
    horizonControl(board, standings),
  ];
  setChildren(byId("score-controls"), [...lists, realTimeControl(choice, isRealTime)]);
  if (!board || !standings) return drawNoScores([whyNotLoaded([part])], [], !failedParts.has(part));

  const notKept = [
    ...unlessKept(say("output-type"), state.type, contest.output_type),
    ...unlessKept(say("period"), state.set, choice.id, choiceLabel),
    ...unlessKept(
      say("horizon"),
      state.horizon,
      standings.horizon,
      (horizon) => horizon || say("all-horizons"),
    ),
    ...(state.realtime !== "" && !isRealTime ? [say("no-real-time")] : []),
  ];
  const notes = [...board.notes, ...HUB.general_notes];
  const allRows = rowsOf(standings.table).sort(rowOrder(contest, standings));
  if (pageModel() && !allRows.some((row) => row.model === pageModel()))
    return drawNoScores(
      [...notKept, say("no-scores-of-model", { model: state.model, target: targetLabel(panel) })],
      [],
    );

  const rows = rowsOfPage(allRows, board);
  const [metric] = contest.metrics;
  showScores(true);
  explain("no-scores", ...notKept);
  byId("covers").textContent = whatItCovers(panel, choice, isRealTime, board, standings);
  byId("score-help").textContent =
    `${say(`help-${metric}`)} ${say("relative-help", { baseline: board.baseline ?? "" })}`;
  drawRank(allRows, metric + SKILL_SUFFIX);
  drawLeaderboard(rows, contest, board, standings, {
    ...contest.target,
    set: choice.id || "all",
    horizon: standings.horizon || "all",
  });
  byId("weak-spots-covers").textContent = whatItCovers(panel, choice, isRealTime, board, board.standings[0]);
  drawNotes(notes);
  explain("notes-cover", standings.horizon === "" ? "" : say("notes-cover"));
  drawProgress(board, standings, metric, rows);
  drawWeakSpots(board, metric, rows);
  drawParts(rows);
  drawCoverage(rows);
}

/**
 * Empties the scores, and says why. While others load, their sections keep their place.
 * @type {(reasons: string[], notes: PageNote[], isLoading?: boolean) => void}
 */
function drawNoScores(reasons, notes, isLoading = false) {
  if (!isLoading) showScores(false);
  SCORE_CHARTS.forEach(clearChart);
  for (const id of ["scores", "covers", "blanks", "spots", "extremes", "weak-spots-covers"])
    byId(id).replaceChildren();
  byId("download-table").onclick = null;
  explain("rank");
  explain("notes-cover");
  explain("no-scores", ...reasons);
  drawNotes(notes);
}

/** Shows or hides all that needs scores. @type {(isShown: boolean) => void} */
function showScores(isShown) {
  for (const node of document.querySelectorAll(".needs-scores")) node.toggleAttribute("hidden", !isShown);
}

/**
 * Lists what the terminal says of these scores. A long list of names folds out.
 * @type {(notes: PageNote[]) => void}
 */
function drawNotes(notes) {
  const items = notes.map(({ text, names }) => {
    const sentence = text[language()];
    const item = element("li", {}, sentence);
    if (names.length > NAMES_IN_A_NOTE && !names.every((name) => sentence.includes(name))) {
      item.append(element("details", {}, element("summary", {}, say("all-names")), listed(names)));
    }
    return item;
  });
  byId("notes").replaceChildren(...items);
  byId("score-notes").hidden = notes.length === 0;
}

/**
 * Returns the line that says which target, forecasts, places, horizons and rounds a table is about.
 * @type {(panel: ChartPanel, choice: BoardChoice, isRealTime: boolean, board: Board, standings: Standings) => string}
 */
function whatItCovers(panel, choice, isRealTime, board, standings) {
  const words = [targetLabel(panel)];
  if (choice.set) words.push(hubLabel(choice.set));
  if (isRealTime) words.push(say("real-time"));
  for (const [name, cells] of Object.entries(board.places)) {
    if (cells.length > NAMES_IN_A_NOTE)
      words.push(say("covers-places", { name: taskIdLabel(name), count: cells.length }));
    else if (cells.some((cell) => cell !== null))
      words.push(listed(cells.map((cell) => cellLabel(name, cell))));
  }
  if (board.standings.length > 1) words.push(horizonLabel(standings));
  const rounds = board.rounds.filter((id) => standings.by_round.some(({ cell }) => cell === id));
  const span = { count: rounds.length, first: rounds[0], last: rounds[rounds.length - 1] };
  words.push(rounds.length > 1 ? say("covers-rounds", span) : say("of-round", { round: rounds[0] }));
  return words.join(" · ");
}

/** @type {(standings: Standings) => string} */
function horizonLabel({ horizon }) {
  return horizon === "" ? say("all-horizons") : `${say("horizon")} ${horizon}`;
}

/**
 * Returns the list of the target's output types.
 * @type {(contests: TargetContest[], current: TargetContest) => HTMLElement}
 */
function outputTypeControl(contests, current) {
  return dropDown({
    id: "type",
    title: say("output-type"),
    options: contests.map((contest) => ({ value: contest.output_type, text: contest.output_type })),
    current: current.output_type,
    onChoose: (type) => updateScores({ type }),
  });
}

/**
 * Returns the list of all forecasts, the latest rounds, and the hub's sets.
 * @type {(contest: TargetContest, current: BoardChoice) => HTMLElement}
 */
function setControl(contest, current) {
  return dropDown({
    id: "period",
    title: say("period"),
    options: contest.choices.map(({ id }) => ({ value: id, text: choiceLabel(id) })),
    current: current.id,
    onChoose: (set) => updateScores({ set }),
  });
}

/**
 * Returns the name of a choice of forecasts, which another target may have.
 * @type {(id: string) => string}
 */
function choiceLabel(id) {
  const choice = HUB.contests.flatMap(({ choices }) => choices).find((other) => other.id === id);
  if (choice?.last_rounds) return say("last-rounds", { count: choice.last_rounds });
  return id === "" ? say("all") : hubLabel(choice?.set ?? id);
}

/**
 * Returns the list of horizons. While a board loads, it stays as it was.
 * @type {(board: Board | null, current?: Standings) => HTMLElement}
 */
function horizonControl(board, current) {
  const asItWas = controls.get("horizon label");
  if (!board && asItWas) return asItWas;
  return dropDown({
    id: "horizon",
    title: say("horizon"),
    options: (board?.standings ?? []).map(({ horizon }) => ({ value: horizon, text: horizon || say("all") })),
    current: current?.horizon ?? "",
    onChoose: (horizon) => updateScores({ horizon }),
  });
}

/**
 * Returns the tick box for real-time forecasts only, hidden if none has been scored.
 * @type {(choice: BoardChoice, isTicked: boolean) => HTMLElement}
 */
function realTimeControl(choice, isTicked) {
  const box = control("real-time", () => element("input", { id: "real-time", type: "checkbox" }));
  const caption = control("real-time caption", () => element("span"));
  const label = control("real-time label", () => element("label", { className: "tick" }, box, caption));
  box.checked = isTicked;
  box.onchange = () => updateScores({ realtime: box.checked ? "yes" : "" });
  caption.textContent = say("real-time");
  label.hidden = choice.real_time_part === null;
  return label;
}
