// The findings that match the filters, grouped by concept. A group's rows are made when it is opened.

const ROWS_ON_PAPER = 1500;
const opened = new Map();
let folded;

// Each word is looked for once in each distinct string, however many findings share it.
function searcher(query) {
  const words = query.toLowerCase().split(/\s+/).filter(Boolean);
  if (words.length) folded ??= strings.map((text) => text.toLowerCase());
  const hits = words.map((word) => ({
    word,
    inString: folded.map((text) => text.includes(word)),
    inFile: files.map((file) => file.short.toLowerCase().includes(word)),
  }));
  const columns = [CODE, ENTITY, GLOBAL_ID, ID, NAME, MESSAGE, OWNER];
  return (topic) => {
    const left = hits.filter(({ word }) => !topic.title.toLowerCase().includes(word));
    return (row) => left.every((hit) => hit.inFile[row[FILE]] || columns.some((column) => hit.inString[row[column]]));
  };
}

function matchingGroups({ search, severity, topic, file, state }) {
  const searchIn = searcher(search);
  const kept = (row) =>
    (!file || row[FILE] === Number(file)) &&
    (!severity || strings[row[SEVERITY]] === severity) &&
    (state ? strings[row[STATE]] === state : strings[row[STATE]] !== "fixed");
  return (topic ? [topics[topic]] : rankedTopics)
    .map((each) => ({ topic: each, rows: each.findings.filter(kept).filter(searchIn(each)) }))
    .filter((group) => group.rows.length || topic);
}

function findingRow(row) {
  const text = (column) => strings[row[column]];
  const severity = text(STATE) === "fixed" ? badge("pass", "fixed") : badge(text(SEVERITY) === "error" ? "fail" : "warning", text(SEVERITY));
  const where = [row[LINE] && `line ${row[LINE]}`, text(ID).replace(/^[^#]/, "id $&")].filter(Boolean).join(", ");
  return el("tr", {},
    el("td", {}, severity, ["new", "remaining"].includes(text(STATE)) && el("div", { className: `state ${text(STATE)}` }, text(STATE))),
    el("td", {}, text(NAME) && el("div", {}, text(NAME)), span("muted small", text(ENTITY)),
      text(OWNER) && el("div", { className: "small" }, `of ${text(OWNER)}`)),
    el("td", {}, el("code", { className: "id" }, text(GLOBAL_ID))),
    el("td", { className: "small" }, files[row[FILE]].short, el("div", { className: "muted" }, where)),
    el("td", {}, text(MESSAGE), text(CODE) && el("div", {}, el("code", { className: "muted" }, text(CODE)))));
}

function groupBody({ topic, rows }, file, onPaper) {
  const level = [topic.level, topic.exchanges && `for ${topic.exchanges}`].filter(Boolean).join(" ");
  const requirement = (topic.description || level) &&
    el("p", { className: "requirement" }, el("strong", {}, "Requirement"), level && span("muted", ` (${level})`), " ", topic.description);
  if (!rows.length) {
    const lines = (file ? [files[file]] : rankedFiles).map((each) => `${each.short}: ${describe(topic.cells[each.index], each)}`);
    const list = el("ul", { className: "outcomes" });
    return [requirement, list, paged(list, lines, (line) => el("li", {}, line), { step: 10, onPaper, noun: "file" })];
  }
  const body = el("tbody");
  const more = paged(body, rows, findingRow, { step: 10, onPaper, noun: "finding" });
  const list = table("findings", ["Severity", "Element", "GlobalId", "File and line", "What was found"], body);
  return [requirement, el("div", { className: "scroll" }, list), more];
}

function groupElement(group, file, open, onPaper) {
  const { topic, rows } = group;
  const errors = sum(rows, (row) => strings[row[SEVERITY]] === "error");
  const counts = form.elements.state.value === "fixed" ? [badge("pass", `${number(rows.length)} fixed`)] : [
    errors > 0 && badge("fail", plural(errors, "error")),
    rows.length > errors && badge("warning", plural(rows.length - errors, "warning")),
  ];
  const cells = file ? [topic.cells[file]].filter(Boolean) : Object.values(topic.cells);
  const title = span("title", topic.name, topic.note && span("muted", " ", topic.note));
  const summary = el("summary", { onclick: () => opened.set(topic, !node.open) }, title, counts, topicRate(topic, cells));
  const node = el("details", { className: "group", open }, summary);
  const fill = () => {
    if (node.open && node.children.length === 1) node.append(...groupBody(group, file, onPaper).filter(Boolean));
  };
  node.addEventListener("toggle", fill);
  fill();
  return node;
}

function nothingFound(filter) {
  const file = files[filter.file];
  if (file?.error) return file.error;
  if (Object.values(filter).some(Boolean)) return "No finding matches the filters.";
  const complete = files.every((each) => ["pass", "warning"].includes(each.verdict));
  return complete ? "No findings." : "No findings in what was checked.";
}

function showFindings() {
  const filter = Object.fromEntries(new FormData(form));
  const groups = matchingGroups(filter);
  const active = [...form.elements].filter((control) => control.name && control.value);
  const names = active.map((control) => control.selectedOptions?.[0].text ?? `“${control.value}”`);
  const total = sum(groups, (group) => group.rows.length);
  byId("matches").textContent = plural(total, "finding") + (names.length ? ` for ${names.join(", ")}` : "");
  const onPaper = total <= ROWS_ON_PAPER ? total || 10 : Math.max(3, Math.floor(ROWS_ON_PAPER / groups.length));
  const isOpen = (group) => printing || groups.length === 1 || (opened.get(group.topic) ?? (total <= 30 || group === groups[0]));
  const list = el("div");
  const make = (group) => groupElement(group, filter.file, isOpen(group), onPaper);
  const more = paged(list, groups, make, { step: 30, onPaper: 500, noun: "group" });
  byId("groups").replaceChildren(groups.length ? list : el("p", { className: "panel empty" }, nothingFound(filter)), more);
}
