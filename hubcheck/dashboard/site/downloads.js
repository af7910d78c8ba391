// What people come to fetch: the data as CSV, and for teams the deadline and the blank files.
"use strict";

/** Draws the links to the CSV files, and the section for teams. */
function drawDownloads() {
  byId("files").replaceChildren(
    ...HUB.downloads.map(({ file, about }) => downloadItem(`data/${file}`, about)),
  );
  const round = HUB.open_round;
  if (round === null) {
    byId("deadline").textContent = say("no-round");
    return;
  }
  const hasClosed = Date.now() > Date.parse(round.closes_at);
  byId("deadline").textContent = say(hasClosed ? "deadline-passed" : "deadline", {
    round: round.id,
    deadline: round.deadline,
  });
  const items = HUB.downloads
    .filter(({ about }) => about === "file-latest")
    .map(({ file, about }) => downloadItem(`data/${file}`, about));
  if (round.blank_csv) {
    items.unshift(
      downloadItem(round.workbooks[language()], "file-workbook"),
      downloadItem(round.blank_csv, "file-blank"),
    );
    byId("teams-help").textContent = say(
      round.path.endsWith(".csv") ? "teams-help" : "teams-help-converted",
      { path: round.path },
    );
  }
  byId("blank-files").replaceChildren(...items);
}

/** @type {(path: string, about: string) => HTMLElement} */
function downloadItem(path, about) {
  const name = path.slice(path.lastIndexOf("/") + 1);
  return element("li", {}, element("a", { href: path, download: "" }, name), say(about));
}

/**
 * Has the browser save some rows as a CSV file.
 * @type {(name: string, rows: (string | number | null)[][]) => void}
 */
function saveAsCsv(name, rows) {
  const lines = rows.map((cells) => `${cells.map(csvCell).join(",")}\n`);
  // Without the mark, Excel takes Chinese names for another encoding.
  const href = URL.createObjectURL(new Blob(["\ufeff", ...lines], { type: "text/csv" }));
  element("a", { href, download: name }).click();
}

/**
 * Writes a cell so that a spreadsheet takes no text for a formula.
 * @type {(cell: string | number | null) => string}
 */
function csvCell(cell) {
  if (typeof cell !== "string") return cell === Infinity ? "inf" : String(cell ?? "NA");
  const isFormula = /^\s*[=+\-@＝＋－＠]/.test(cell) && !/^-[0-9.]+$/.test(cell);
  const text = isFormula ? `'${cell}` : cell;
  return /[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}
