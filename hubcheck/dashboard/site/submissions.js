// Who submitted when: a grid of models and rounds, with a square for each file.
"use strict";

// A file's marks are its timing, such as "real-time", and this one if it fails the checks.
// Each mark is also a class in style.css.
const INVALID_MARK = "invalid";

// Draws the grid and its legend.
function drawSubmissions() {
  const table = byId("sent");
  // Only the language changes the grid, and drawing it again would undo the reader's scrolling.
  if (table.lang === state.lang) return;
  table.lang = state.lang;

  const filesByCell = new Map();
  for (const file of submittedFiles()) {
    filesByCell.set(cellKey(file.model, file.roundId), file);
  }
  byId("no-submissions").hidden = filesByCell.size > 0;

  const rows = HUB.models.map((metadata) => submissionRow(metadata.model_id, filesByCell));
  const head = element("thead", {}, roundHeadings());
  const body = element("tbody", {}, ...rows);
  table.replaceChildren(head, body);
  // The newest rounds are at the right end.
  table.parentNode.scrollLeft = table.scrollWidth;
  drawLegend([...filesByCell.values()]);
}

// Returns the key of a model's cell for a round.
function cellKey(model, roundId) {
  return `${model} ${roundId}`;
}

// Returns the grid's top row, with the id of each round.
function roundHeadings() {
  const corner = element("td");
  const headings = HUB.sentRounds.map((roundId) => {
    const text = element("span", {}, roundId);
    return element("th", { scope: "col" }, text);
  });
  return element("tr", {}, corner, ...headings);
}

// Returns a model's row, with an empty cell for each round that it missed.
function submissionRow(model, filesByCell) {
  const heading = element("th", { scope: "row" }, model);
  const cells = HUB.sentRounds.map((roundId) => {
    const file = filesByCell.get(cellKey(model, roundId));
    return file ? submissionCell(file) : element("td");
  });
  return element("tr", {}, heading, ...cells);
}

// Returns a file's cell. A click writes its details under the grid, since a phone shows no tooltips.
function submissionCell(file) {
  const details = describeFile(file);
  const cell = element("td", {}, markedSquare(marksOf(file), details));
  cell.onclick = () => {
    byId("submission").textContent = details;
  };
  return cell;
}

// Returns a line with a file's model, round, marks and, if known, the time when it was merged.
function describeFile(file) {
  const markNames = marksOf(file).map(markName);
  const parts = [file.model, file.roundId, markNames.join(", ")];
  if (file.mergedAt) parts.push(say("merged", file.mergedAt));
  return parts.join(" · ");
}

// Returns the marks that a file's square carries.
function marksOf(file) {
  if (file.isValid) return [file.timing];
  return [file.timing, INVALID_MARK];
}

// Returns a mark's name in the reader's language.
function markName(mark) {
  if (mark === INVALID_MARK) return say("invalid");
  return say(`timing.${mark}`);
}

// Returns a square that shows the marks, with a tooltip.
function markedSquare(marks, tooltip) {
  const className = ["square", ...marks].join(" ");
  return element("span", { className, title: tooltip, role: "img", ariaLabel: tooltip });
}

// Draws the legend, with only the marks that these files have.
function drawLegend(files) {
  const marks = distinct(files.flatMap(marksOf));
  const items = marks.map((mark) => {
    const square = markedSquare([mark], "");
    return element("li", {}, square, markName(mark));
  });
  byId("legend").replaceChildren(...items);
}
