// The controls of the forecast chart: the lists above it, and the models' buttons below it.
"use strict";

/** @type {(changes: Record<string, string>) => void} */
function updateChart(changes) {
  update(changes, "forecasts");
}

/**
 * Draws the lists that need no loaded data.
 * @type {(panel: ChartPanel, round: ChartedRound | undefined) => void}
 */
function drawSubjectControls(panel, round) {
  const lists = HUB.subjects.map((subject) => subjectControl(panel, subject));
  setChildren(byId("subject-controls"), [...lists, roundControl(panel, round)]);
}

/**
 * Returns the list for one subject. Places are those that the target has.
 * @type {(current: ChartPanel, subject: Subject) => HTMLElement}
 */
function subjectControl(current, { name, cells, is_target: isTarget }) {
  const panels = HUB.panels.filter((panel) => isTarget || panel.target_number === current.target_number);
  const offered = new Set(panels.map((panel) => panel.cells[name]));
  return dropDown({
    id: `subject-${name}`,
    title: taskIdLabel(name),
    options: cells
      .filter(({ cell }) => offered.has(cell))
      .map(({ cell }) => ({ value: cell ?? "NA", text: cellLabel(name, cell) })),
    current: current.cells[name] ?? "NA",
    onChoose: (cell) => chooseCell(current, name, cell),
  });
}

/**
 * Changes one subject, and asks to keep the others. If a panel cannot keep one, the page says so.
 * @type {(current: ChartPanel, changed: string, cell: string) => void}
 */
function chooseCell(current, changed, cell) {
  /** @type {Record<string, string>} */
  const changes = { [subjectKey(changed)]: cell };
  const candidates = HUB.panels.filter((panel) => (panel.cells[changed] ?? "NA") === cell);
  for (const { name } of HUB.subjects.filter((subject) => subject.name !== changed)) {
    const wanted = state[subjectKey(name)] || (current.cells[name] ?? "NA");
    // A subject that does not apply, as an age group to a total, is no choice to keep.
    const isMoot = wanted === "NA" || candidates.every((panel) => panel.cells[name] === null);
    changes[subjectKey(name)] = isMoot ? "" : wanted;
  }
  updateChart(changes);
}

/**
 * Returns the list of a panel's rounds, between buttons for the earlier and the later one.
 * @type {(panel: ChartPanel, round: ChartedRound | undefined) => HTMLElement}
 */
function roundControl(panel, round) {
  const roundIds = panel.round_numbers.map((number) => HUB.rounds[number].id);
  const list = dropDown({
    id: "round",
    title: say("round"),
    options: roundIds.map((id) => ({ value: id, text: id })).reverse(),
    current: round?.id ?? "",
    onChoose: (id) => updateChart({ round: id }),
  });
  // Even with nothing to choose, it says which round is shown.
  list.hidden = false;
  const position = roundIds.indexOf(round?.id ?? "");
  const stepper = control("stepper", () => element("div", { className: "stepper" }));
  stepper.hidden = !round;
  setChildren(stepper, [
    roundButton("earlier", "‹", roundIds[position - 1]),
    list,
    roundButton("later", "›", roundIds[position + 1]),
  ]);
  return stepper;
}

/**
 * Returns a button that goes to a round, if there is one.
 * @type {(id: string, arrow: string, roundId?: string) => HTMLElement}
 */
function roundButton(id, arrow, roundId) {
  const node = control(id, () => button(id, arrow, {}));
  node.ariaLabel = say(id);
  // A button that is disabled outright would drop the focus.
  node.ariaDisabled = String(!roundId);
  node.onclick = roundId ? () => updateChart({ round: roundId }) : null;
  return node;
}

/**
 * Returns the list of the dates for which categories are forecast.
 * @type {(steps: ChanceStep[], current: ChanceStep) => HTMLElement}
 */
function stepControl(steps, current) {
  const list = dropDown({
    id: "step",
    title: say("step"),
    options: steps.map(({ day }) => ({ value: day, text: day })),
    current: current.day,
    onChoose: (step) => updateChart({ step }),
  });
  list.hidden = current.day === "";
  return list;
}

/**
 * Returns the list of the intervals that the shown models have.
 * @type {(offered: string[], usual: string[], current: string) => HTMLElement}
 */
function intervalsControl(offered, usual, current) {
  const single =
    offered.length > 1 ? offered.map((percent) => ({ value: percent, text: `${percent}%` })) : [];
  const options = [
    { value: "", text: intervalsLabel(usual) },
    ...single,
    { value: NO_INTERVALS, text: say("none") },
  ];
  return dropDown({
    id: "bands",
    title: say("intervals"),
    options: offered.length > 0 ? options : [],
    current,
    onChoose: (bands) => updateChart({ bands }),
  });
}

/** Names none, one or two intervals. @type {(percents: string[]) => string} */
function intervalsLabel(percents) {
  const [first, second] = percents.map((percent) => `${percent}%`);
  return second ? say("pair", { first, second }) : (first ?? say("none"));
}

/** Returns the list that chooses how far back the observations go. @type {() => HTMLElement} */
function historyControl() {
  return dropDown({
    id: "weeks",
    title: say("history"),
    options: [
      { value: HistoryLength.RECENT, text: say("recent") },
      { value: HistoryLength.ALL, text: say("all") },
    ],
    current: state.history === HistoryLength.ALL ? HistoryLength.ALL : HistoryLength.RECENT,
    onChoose: (length) => updateChart({ history: length }),
  });
}

/**
 * Draws the ensemble's button, each other model's, and one for all.
 * @type {(available: string[], chosen: string[], invalid: string[]) => void}
 */
function drawModelButtons(available, chosen, invalid) {
  const inOrder = distinct([HUB.ensemble, ...HUB.models.map((info) => info.model_id)]);
  const buttons = inOrder
    .filter((model) => available.includes(model))
    .map((model) => modelButton(model, chosen, invalid.includes(model)));
  const allAreChosen = available.every((model) => chosen.includes(model));
  const all = button("all-models", say("all-models"), {
    ariaPressed: String(allAreChosen),
    hidden: available.length < 2,
    onclick: () => updateChart({ show: allAreChosen ? NO_MODELS : available.join(",") }),
  });
  byId("models").replaceChildren(...buttons, all);
}

/**
 * Returns a button that shows or hides one model.
 * @type {(model: string, chosen: string[], isInvalid: boolean) => HTMLElement}
 */
function modelButton(model, chosen, isInvalid) {
  const about = infoOn(model)?.about;
  const isChosen = chosen.includes(model);
  const afterClick = isChosen ? chosen.filter((other) => other !== model) : [...chosen, model];
  const node = button(`model-${model}`, model, {
    ariaPressed: String(isChosen),
    title: [isInvalid ? say("invalid") : "", about?.team_name, about?.methods].filter(Boolean).join("\n"),
    className: isInvalid ? `model ${INVALID_MARK}` : "model",
    onclick: () => updateChart({ show: afterClick.join(",") || NO_MODELS }),
  });
  node.style.setProperty("--colour", modelColour(model));
  return node;
}
