// Who submitted when: a grid of models and rounds, with a square for each file.
"use strict";

// A file's marks are its timing, such as "real-time", and this one if it fails the checks.
// Each mark is also a class in style.css.
const INVALID_MARK = "invalid";
const REMOVED_MARK = "removed";

/** Draws the grid and its legend. @type {() => void} */
function drawSubmissions() {
  const table = byId("sent");
  // Drawing the same grid again would undo the reader's scrolling.
  if (table.dataset.view === `${language()} ${pageModel()}`) return;
  table.dataset.view = `${language()} ${pageModel()}`;

  const files = HUB.files.filter((file) => [null, file.model].includes(pageModel()));
  /** @type {Map<string, SentFile[]>} */
  const filesByCell = new Map();
  for (const file of files) {
    const key = cellKey(file.model, file.round_id);
    filesByCell.set(key, [...(filesByCell.get(key) ?? []), file]);
  }
  byId("no-submissions").hidden = files.length > 0;

  const models = pageModel() ? [state.model] : HUB.models.map((metadata) => metadata.model_id);
  const rows = models.map((model) => submissionRow(model, filesByCell));
  const head = element("thead", {}, roundHeadings());
  const body = element("tbody", {}, ...rows);
  table.replaceChildren(head, body);
  // The newest rounds are at the right end.
  table.parentElement?.scrollTo({ left: table.scrollWidth });
  drawLegend(files);
  const squares = [...table.querySelectorAll("td span")].filter((node) => node instanceof HTMLElement);
  // The grid is one stop for the tab key. The arrow keys move within it.
  if (squares.length > 0) squares[0].tabIndex = 0;
  table.onkeydown = (event) => {
    const step = { ArrowLeft: -1, ArrowUp: -1, ArrowRight: 1, ArrowDown: 1 }[event.key];
    const position = squares.findIndex((square) => square === event.target);
    if (!step || position === -1) return;
    event.preventDefault();
    squares[position + step]?.focus();
  };
}

/** Returns the key of a model's cell for a round. @type {(model: string, roundId: string) => string} */
function cellKey(model, roundId) {
  return `${model} ${roundId}`;
}

/** Returns the grid's top row, with the id of each round. @type {() => HTMLElement} */
function roundHeadings() {
  const corner = element("td");
  const headings = HUB.sent_rounds.map((roundId) => {
    const text = element("span", {}, roundId);
    return element("th", { scope: "col" }, text);
  });
  return element("tr", {}, corner, ...headings);
}

/**
 * Returns a model's row, with an empty cell for each round that it missed.
 * @type {(model: string, filesByCell: Map<string, SentFile[]>) => HTMLElement}
 */
function submissionRow(model, filesByCell) {
  const heading = element("th", { scope: "row" }, pageLink(model, model));
  const cells = HUB.sent_rounds.map((roundId) => {
    // A hub with several folders can have a file in each.
    const files = filesByCell.get(cellKey(model, roundId)) ?? [];
    return element("td", {}, ...files.map(fileSquare));
  });
  return element("tr", {}, heading, ...cells);
}

/**
 * Returns a file's square. Choosing it writes its details under the grid, since a phone shows no tooltips.
 * @type {(file: SentFile) => HTMLElement}
 */
function fileSquare(file) {
  const details = describeFile(file);
  const square = markedSquare(marksOf(file), details);
  square.tabIndex = -1;
  square.onclick = square.onfocus = () => {
    byId("submission").textContent = details;
  };
  return square;
}

/**
 * Returns a line with a file's model, round, marks and, if known, the time when it was merged.
 * @type {(file: SentFile) => string}
 */
function describeFile(file) {
  const markNames = marksOf(file).map(markName);
  const words = [file.model, file.round_id, markNames.join(", ")];
  if (file.folder) words.push(file.folder);
  if (file.merged_at) words.push(say("merged", { time: file.merged_at }));
  return words.join(" · ");
}

/** Returns the marks that a file's square carries. @type {(file: SentFile) => string[]} */
function marksOf(file) {
  if (file.is_valid) return [file.timing];
  return [file.timing, INVALID_MARK];
}

/** Returns a mark's name in the reader's language. @type {(mark: string) => string} */
function markName(mark) {
  if (mark === INVALID_MARK || mark === REMOVED_MARK) return say(mark);
  return say(`timing.${mark}`);
}

/**
 * Returns a square that shows the marks, with a tooltip.
 * @type {(marks: string[], tooltip: string) => HTMLElement}
 */
function markedSquare(marks, tooltip) {
  const className = ["square", ...marks].join(" ");
  return element("span", { className, title: tooltip, role: "img", ariaLabel: tooltip });
}

/** Draws the legend, with only the marks that these files have. @type {(files: SentFile[]) => void} */
function drawLegend(files) {
  const marks = distinct(files.flatMap(marksOf));
  const items = marks.map((mark) => {
    const square = markedSquare([mark], "");
    return element("li", {}, square, markName(mark));
  });
  byId("legend").replaceChildren(...items);
}
