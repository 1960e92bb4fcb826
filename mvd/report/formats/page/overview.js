// The concepts × files matrix, and the list of files.

const COLUMNS = 20;
const COLUMNS_ON_PAPER = 12;
const FILES_ON_PAPER = 60;
const WIDE = 4;

function outcome(cell) {
  if (cell[STATUS] === "not-evaluable" && cell[APPLICABLE]) return `not checked in full, ${plural(cell[FINDINGS], "finding")}`;
  if (!cell[FINDINGS]) return cell[STATUS] === "pass" && cell[PASSED] ? `${number(cell[PASSED])} passed` : STATUSES[cell[STATUS]].word;
  if (!cell[APPLICABLE]) return plural(cell[FINDINGS], "finding") + (["skipped", "not-evaluable"].includes(cell[STATUS]) ? `, ${STATUSES[cell[STATUS]].word}` : "");
  return `${plural(cell[FINDINGS], cell[STATUS] === "warning" ? "warning" : "error")} in ${number(cell[APPLICABLE])}`;
}

function describe(cell, file) {
  if (!cell) return file.error || "This was not run on this file.";
  return [outcome(cell), strings[cell[REASON]]].filter(Boolean).join(": ");
}

// The files of a delivery often differ only at the end of their names.
const abbreviate = (text, most) => (text.length > most ? `${text.slice(0, most / 2 - 3)}…${text.slice(-most / 2 - 2)}` : text);

function matrixCell(topic, file) {
  const cell = topic.cells[file.index];
  const status = cell ? cell[STATUS] : file.error ? "error" : "skipped";
  const count = cell && ["fail", "warning"].includes(status) ? cell[FINDINGS] : 0;
  const compact = count > 999 ? `${Math.floor(count / 1000)}k` : count;
  const mark = count ? `${status === "warning" ? "!" : ""}${compact}` : STATUSES[status].mark;
  const text = files.length <= WIDE ? (cell ? outcome(cell) : STATUSES[status].word) : mark;
  const node = button(`cell ${status}`, () => drillDown(topic, file), text);
  node.title = node.ariaLabel = `${topic.title}, ${file.short}: ${describe(cell, file)}`;
  node.tabIndex = -1;
  return el("td", {}, node);
}

function matrixRow(topic, columns) {
  const name = button("link", () => drillDown(topic), topic.name, topic.note && span("muted", " ", topic.note));
  Object.assign(name, { tabIndex: -1, title: [topic.title, topic.level].filter(Boolean).join(", ") });
  const rate = topicRate(topic, Object.values(topic.cells));
  const cells = columns.map((file) => matrixCell(topic, file));
  return el("tr", {}, el("th", { scope: "row" }, name), el("td", {}, rate), cells, el("td", { className: "fill" }));
}

// The matrix is one stop for Tab; the arrow keys move within it.
function moveInMatrix(event) {
  const rows = [...event.currentTarget.rows];
  const buttons = (row) => [...row.querySelectorAll("button")];
  const row = rows.indexOf(event.target.closest("tr"));
  const column = buttons(rows[row]).indexOf(event.target);
  const [toRow, toColumn] = {
    ArrowUp: [row - 1, column],
    ArrowDown: [row + 1, column],
    ArrowLeft: [row, column - 1],
    ArrowRight: [row, column + 1],
    Home: [row, 0],
    End: [row, buttons(rows[row]).length - 1],
  }[event.key] || [];
  if (toRow === undefined) return;
  event.preventDefault();
  if (rows[toRow]) buttons(rows[toRow])[toColumn]?.focus();
}

function matrix(columns, step) {
  const body = el("tbody", { onkeydown: moveInMatrix });
  const more = paged(body, rankedTopics, (topic) => matrixRow(topic, columns), { step, onPaper: 100, noun: "row" });
  let stop = body.querySelector("button");
  if (stop) stop.tabIndex = 0;
  body.addEventListener("focusin", (event) => {
    stop.tabIndex = -1;
    stop = event.target;
    stop.tabIndex = 0;
  });
  const label = (file) => span("", abbreviate(file.short, files.length <= WIDE ? 48 : 26));
  const heads = columns.map((file) => el("th", { scope: "col", className: "file", title: file.path }, label(file)));
  const headings = ["Concept or check", "Pass rate", ...heads, el("td", { className: "fill" })];
  const grid = table(`matrix ${files.length <= WIDE ? "wide" : "narrow"}`, headings, body);
  return el("div", { className: "panel" }, el("div", { className: "scroll" }, grid), more);
}

function showMatrix(first = 0, focus = -1) {
  const box = byId("matrix");
  if (!topics.length) return box.replaceChildren(el("p", { className: "panel empty" }, "Nothing was checked."));
  const step = Math.max(15, box.querySelector("tbody")?.rows.length * (focus >= 0) || 0);
  const last = Math.min(files.length, printing ? FILES_ON_PAPER : first + COLUMNS);
  const width = printing ? COLUMNS_ON_PAPER : COLUMNS;
  box.replaceChildren();
  for (let start = first; start < last; start += width) box.append(matrix(rankedFiles.slice(start, start + width), step));
  if (last - first === files.length) return;
  const turns = [["Previous files", first - COLUMNS], ["Next files", last]].map(([label, to], index) =>
    Object.assign(button("", () => showMatrix(to, index), label), { disabled: to < 0 || to >= files.length }));
  const note = `Files ${first + 1} to ${last} of ${number(files.length)}, worst first`;
  box.prepend(el("p", { className: "pager" }, span("", note), turns));
  if (focus >= 0) turns[turns[focus].disabled ? 1 - focus : focus].focus();
}

function fileRow(file) {
  const word = file.verdict === "error" && file.release ? "checked in part" : undefined;
  const name = Object.assign(button("link", () => drillDown(null, file), file.short), { title: file.path });
  const count = (value, status) => el("td", { className: `number ${value ? status : "muted"}` }, file.release && number(value));
  const basis = [file.release, file.how && span("muted", ` (by ${file.how})`), file.xsd && el("div", {}, file.xsd)];
  return el("tr", {},
    el("th", { scope: "row" }, name),
    el("td", {}, badge(file.verdict, word)),
    el("td", {}, passRate(file.cells)),
    count(file.errors, "fail"),
    count(file.warnings, "warning"),
    el("td", { className: "small" }, basis, file.error && el("div", { className: "error" }, file.error)));
}

function showFiles() {
  const body = el("tbody");
  const more = paged(body, rankedFiles, fileRow, { step: 25, onPaper: 2000, noun: "file" });
  const numbers = ["Errors", "Warnings"].map((text) => el("th", { scope: "col", className: "number" }, text));
  const list = table("", ["File", "Result", "Pass rate", ...numbers, "Release and XSD"], body);
  byId("file-list").replaceChildren(el("div", { className: "panel" }, el("div", { className: "scroll" }, list), more));
}
