"use strict";
// The data, and the small parts that every section is made of. Text only ever enters the page as text nodes.

const { files, topics, strings, plans, marks } = JSON.parse(document.getElementById("data").textContent);
const [FILE, LINE, SEVERITY, STATE, CODE, ENTITY, GLOBAL_ID, ID, NAME, MESSAGE, OWNER, STOREY, TYPE, MARK] = Array(14).keys();
const [STATUS, FINDINGS, APPLICABLE, PASSED, REASON] = Array(5).keys();

// Worst first.
const STATUSES = {
  fail: { mark: "✕", word: "failed" },
  error: { mark: "?", word: "not checked" },
  warning: { mark: "!", word: "warnings" },
  "not-evaluable": { mark: "?", word: "not evaluable" },
  pass: { mark: "✓", word: "passed" },
  nothing: { mark: "–", word: "nothing applied" },
  "not-applicable": { mark: "–", word: "not applicable" },
  skipped: { mark: "○", word: "skipped" },
};
const RANKS = Object.keys(STATUSES);
const form = document.getElementById("filters");
let printing = false;

const byId = (id) => document.getElementById(id);
const number = (value) => value.toLocaleString("en");
const plural = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;
const sum = (items, value) => items.reduce((total, item) => total + value(item), 0);
const countErrors = (rows) => sum(rows, (row) => strings[row[SEVERITY]] === "error");

function groupBy(items, keyOf) {
  const groups = new Map();
  for (const item of items) {
    const key = keyOf(item);
    if (groups.has(key)) groups.get(key).push(item);
    else groups.set(key, [item]);
  }
  return groups;
}

function el(tag, properties, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children.flat().filter((child) => child || child === 0));
  return node;
}

const span = (className, ...children) => el("span", { className }, ...children);
const button = (className, onclick, ...children) => el("button", { type: "button", className, onclick }, ...children);
const badge = (status, word = STATUSES[status].word) => span(`badge ${status}`, word);

function bar(parts) {
  const shares = Object.entries(parts).filter(([, share]) => share > 0);
  return span("bar", shares.map(([status, share]) => {
    const part = span(status);
    part.style.flexGrow = share;
    return part;
  }));
}

function shares(cells) {
  const failed = (status) => sum(cells, (cell) => (cell[STATUS] === status ? cell[APPLICABLE] - cell[PASSED] : 0));
  return { pass: sum(cells, (cell) => cell[PASSED]), warning: failed("warning"), fail: failed("fail"), "not-evaluable": failed("not-evaluable") };
}

// Rounded down, so that 100% means all.
function passRate(cells) {
  const applicable = sum(cells, (cell) => cell[APPLICABLE]);
  if (!applicable) return "";
  const parts = shares(cells);
  const title = `${number(parts.pass)} of ${number(applicable)} passed`;
  const percent = span("percent", `${Math.floor((100 * parts.pass) / applicable)}%`);
  return el("span", { className: "rate", title }, bar(parts), percent);
}

// A concept's rate is that of its elements. A check has none, so its rate is that of the files.
function topicRate(topic, cells) {
  const asFile = ([status]) => [status, 0, Number(status !== "skipped"), Number(status === "pass")];
  return passRate(topic.isCheck ? cells.map(asFile) : cells);
}

function table(className, headings, body) {
  const cells = headings.map((heading) => (heading instanceof Node ? heading : el("th", { scope: "col" }, heading)));
  return el("table", { className }, el("thead", {}, el("tr", {}, cells)), body);
}

// Fill `parent` with the first items, and return the line that shows more. On paper it says how many are left out.
function paged(parent, items, make, { step, onPaper, noun }) {
  const line = el("p", { className: "more" });
  let shown = 0;
  const extend = (count) => {
    const nodes = items.slice(shown, shown + count).map(make);
    parent.append(...nodes);
    shown += nodes.length;
    line.hidden = shown === items.length;
    const next = Math.min(Math.max(step, shown), 1000, items.length - shown);
    const more = () => {
      const [first] = extend(next);
      const target = first.querySelector("summary, button") || first;
      if (target === first) target.tabIndex = -1;
      target.focus();
    };
    const note = `${number(shown)} of ${plural(items.length, noun)} shown`;
    line.replaceChildren(button("", more, `Show ${number(next)} more`), span("", note));
    return nodes;
  };
  extend(printing ? onPaper : step);
  return line;
}

// Paths lose the folders that they all share.
function shorten(paths) {
  const parts = paths.map((path) => path.split(/[\\/]/));
  let shared = 0;
  while (parts.length && parts.every((each) => each.length > shared + 1 && each[shared] === parts[0][shared])) shared++;
  return parts.map((each) => each.slice(shared).join("/"));
}

const shortPaths = shorten(files.map((file) => file.path));
files.forEach((file, index) => {
  Object.assign(file, { index, short: shortPaths[index], cells: topics.map((topic) => topic.cells[index]).filter(Boolean) });
});
topics.forEach((topic, index) => {
  const cells = Object.values(topic.cells);
  topic.index = index;
  topic.title = [topic.root, topic.name].filter(Boolean).join(" / ");
  topic.status = RANKS.find((status) => cells.some((cell) => cell[STATUS] === status));
  topic.count = sum(cells, (cell) => cell[FINDINGS]);
  for (const row of topic.findings) row.topic = topic;
});
plans.forEach((plan, index) => (plan.index = index));
const titles = new Map();
for (const topic of topics) titles.set(topic.title, (titles.get(topic.title) ?? 0) + 1);
for (const topic of topics) topic.note = [topic.root, titles.get(topic.title) > 1 && topic.level].filter(Boolean).join(", ");
const rankedFiles = [...files].sort(
  (a, b) => RANKS.indexOf(a.verdict) - RANKS.indexOf(b.verdict) || b.errors - a.errors || b.warnings - a.warnings,
);
const rankedTopics = [...topics].sort((a, b) => RANKS.indexOf(a.status) - RANKS.indexOf(b.status) || b.count - a.count);

function drillDown(topic, file) {
  form.reset();
  form.elements.topic.value = topic ? topic.index : "";
  form.elements.file.value = file ? file.index : "";
  showFindings();
  goToFindings();
}

function goToFindings() {
  byId("findings").focus({ preventScroll: true });
  byId("findings").scrollIntoView();
}
