// The findings that match the filters, grouped by concept, storey or type. A group's rows are made when it is opened.

const ROWS_ON_PAPER = 1500;
// What findings can be grouped and filtered by besides their concept, under the name of its filter.
const FACETS = {
  storey: { column: STOREY, label: "Storey", none: "On no storey" },
  type: { column: TYPE, label: "Type", none: "Without a type" },
};
const MOST_SHARES = 5;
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
  const columns = [CODE, ENTITY, GLOBAL_ID, ID, NAME, MESSAGE, OWNER, STOREY, TYPE];
  return (topic) => {
    const left = hits.filter(({ word }) => !topic.title.toLowerCase().includes(word));
    return (row) => left.every((hit) => hit.inFile[row[FILE]] || columns.some((column) => hit.inString[row[column]]));
  };
}

function matchingRows({ search, severity, topic, file, state, storey, type }) {
  const searchIn = searcher(search);
  const kept = (row) =>
    (!file || row[FILE] === Number(file)) &&
    (!storey || row[STOREY] === Number(storey)) &&
    (!type || row[TYPE] === Number(type)) &&
    (!severity || strings[row[SEVERITY]] === severity) &&
    (state ? strings[row[STATE]] === state : strings[row[STATE]] !== "fixed");
  return (topic ? [topics[topic]] : rankedTopics).flatMap((each) => each.findings.filter(kept).filter(searchIn(each)));
}

const largestFirst = (groups) => [...groups].sort(([, a], [, b]) => b.length - a.length);

// A group has a topic, or else the name of a storey or a type. A chosen topic has one even without findings.
function groupsOf(rows, { group, topic }) {
  if (topic && !rows.length) return [{ key: topics[topic], topic: topics[topic], rows }];
  const facet = FACETS[group];
  if (!facet) return [...groupBy(rows, (row) => row.topic)].map(([key, itsRows]) => ({ key, topic: key, rows: itsRows }));
  const byName = largestFirst(groupBy(rows, (row) => row[facet.column])).sort(([a], [b]) => !a - !b);
  return byName.map(([index, itsRows]) => ({ key: `${group} ${index}`, name: strings[index] || facet.none, rows: itsRows }));
}

// How the findings of a concept fall on storeys or on types. Each share sets that filter.
function shareLine(rows, name) {
  const { column, label, none } = FACETS[name];
  const parts = largestFirst(groupBy(rows, (row) => row[column]));
  if (rows.length < 2 || !parts.some(([index]) => index)) return false;
  const filterBy = (index) => () => {
    form.elements[name].value = index;
    showFindings();
    goToFindings();
  };
  const links = parts.slice(0, MOST_SHARES).map(([index, its]) => button("link", filterBy(index), strings[index] || none, span("muted", ` ${number(its.length)}`)));
  const others = parts.length > MOST_SHARES && span("muted", `and ${number(parts.length - MOST_SHARES)} more`);
  return el("p", { className: "shares small" }, span("muted", label), links, others);
}

// What there is to mend on a storey or a type: each distinct message once.
function mendList(rows, onPaper) {
  const messages = largestFirst(groupBy(rows, (row) => `${row.topic.index} ${row[MESSAGE]}`));
  const item = ([, its]) => el("li", {}, el("strong", {}, `${number(its.length)} × ${its[0].topic.name}`), ": ", strings[its[0][MESSAGE]]);
  const list = el("ul", { className: "outcomes" });
  return [list, paged(list, messages, item, { step: 5, onPaper: Math.min(onPaper, 20), noun: "message" })];
}

function findingRow(row, namesTopic) {
  const text = (column) => strings[row[column]];
  const severity = text(STATE) === "fixed" ? badge("pass", "fixed") : badge(text(SEVERITY) === "error" ? "fail" : "warning", text(SEVERITY));
  const where = [row[LINE] && `line ${row[LINE]}`, text(ID).replace(/^[^#]/, "id $&")].filter(Boolean).join(", ");
  return el("tr", {},
    el("td", {}, severity, ["new", "remaining"].includes(text(STATE)) && el("div", { className: `state ${text(STATE)}` }, text(STATE))),
    el("td", {}, text(NAME) && el("div", {}, text(NAME)), span("muted small", text(ENTITY)),
      text(OWNER) && el("div", { className: "small" }, `of ${text(OWNER)}`),
      text(TYPE) && el("div", { className: "muted small" }, `Type: ${text(TYPE)}`)),
    el("td", {}, el("code", { className: "id" }, text(GLOBAL_ID)), row[MARK] > 0 && button("link locate", () => showOnPlan(row), "Show on plan")),
    el("td", { className: "small" }, text(STOREY) && el("div", {}, text(STOREY)), files[row[FILE]].short, el("div", { className: "muted" }, where)),
    el("td", {}, namesTopic && el("div", { className: "muted small" }, row.topic.title), text(MESSAGE), text(CODE) && el("div", {}, el("code", { className: "muted" }, text(CODE)))));
}

function findingTable(rows, onPaper, namesTopic) {
  const body = el("tbody");
  const more = paged(body, rows, (row) => findingRow(row, namesTopic), { step: 10, onPaper, noun: "finding" });
  const list = table("findings", ["Severity", "Element", "GlobalId", "Where", "What was found"], body);
  return [el("div", { className: "scroll" }, list), more];
}

function groupBody({ topic, rows }, file, onPaper) {
  if (!topic) return [...mendList(rows, onPaper), ...findingTable(rows, onPaper, true)];
  const level = [topic.level, topic.exchanges && `for ${topic.exchanges}`].filter(Boolean).join(" ");
  const requirement = (topic.description || level) &&
    el("p", { className: "requirement" }, el("strong", {}, "Requirement"), level && span("muted", ` (${level})`), " ", topic.description);
  if (!rows.length) {
    const lines = (file ? [files[file]] : rankedFiles).map((each) => `${each.short}: ${describe(topic.cells[each.index], each)}`);
    const list = el("ul", { className: "outcomes" });
    return [requirement, list, paged(list, lines, (line) => el("li", {}, line), { step: 10, onPaper, noun: "file" })];
  }
  return [requirement, shareLine(rows, "type"), shareLine(rows, "storey"), ...findingTable(rows, onPaper, false)];
}

function groupElement(group, file, open, onPaper) {
  const { topic, rows } = group;
  const errors = countErrors(rows);
  const counts = form.elements.state.value === "fixed" ? [badge("pass", `${number(rows.length)} fixed`)] : [
    errors > 0 && badge("fail", plural(errors, "error")),
    rows.length > errors && badge("warning", plural(rows.length - errors, "warning")),
  ];
  const rate = topic && topicRate(topic, file ? [topic.cells[file]].filter(Boolean) : Object.values(topic.cells));
  const title = span("title", topic ? topic.name : group.name, topic?.note && span("muted", " ", topic.note));
  const summary = el("summary", { onclick: () => opened.set(group.key, !node.open) }, title, counts, rate);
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
  if (filterNames()) return "No finding matches the filters.";
  const complete = files.every((each) => ["pass", "warning"].includes(each.verdict));
  return complete ? "No findings." : "No findings in what was checked.";
}

// " for Errors, Level 1", or nothing if no filter is set.
function filterNames(...others) {
  const active = [...form.elements].filter((control) => control.value && control.name && !["group", "element"].includes(control.name));
  const names = [...active.map((control) => control.selectedOptions?.[0].text ?? `“${control.value}”`), ...others];
  return names.length ? ` for ${names.join(", ")}` : "";
}

// After a change of the filters. That lets go of the element that was picked on a plan.
function showFindings() {
  if (!printing) form.elements.element.value = "";
  const filter = Object.fromEntries(new FormData(form));
  const rows = matchingRows(filter);
  showPlans(rows, filter.file, filterNames());
  showGroups(rows);
}

function showGroups(matching) {
  const filter = Object.fromEntries(new FormData(form));
  matching ??= matchingRows(filter);
  const rows = filter.element ? matching.filter((row) => row[MARK] === Number(filter.element)) : matching;
  const groups = groupsOf(rows, filter);
  const total = rows.length;
  byId("matches").textContent = plural(total, "finding") + (filter.element && total ? filterNames(elementName(rows[0])) : filterNames());
  byId("all-elements").hidden = !filter.element;
  const onPaper = total <= ROWS_ON_PAPER ? total || 10 : Math.max(3, Math.floor(ROWS_ON_PAPER / groups.length));
  const isOpen = (group) => printing || groups.length === 1 || Boolean(filter.element) || (opened.get(group.key) ?? (total <= 30 || group === groups[0]));
  const list = el("div");
  const make = (group) => groupElement(group, filter.file, isOpen(group), onPaper);
  const more = paged(list, groups, make, { step: 30, onPaper: 500, noun: "group" });
  byId("groups").replaceChildren(groups.length ? list : el("p", { className: "panel empty" }, nothingFound(filter)), more);
}
