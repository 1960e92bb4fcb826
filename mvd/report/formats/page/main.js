// Fill the page and connect its controls.

function showSummary() {
  const count = (verdict) => sum(files, (file) => file.verdict === verdict);
  const verdicts = ["pass", "warning", "fail", "error", "nothing"].map((verdict) => [verdict, count(verdict)]);
  byId("files-bar").append(bar(Object.fromEntries(verdicts)));
  byId("checks-bar")?.append(bar(shares(files.flatMap((file) => file.cells))));
  byId("findings-bar").append(bar({ fail: sum(files, (file) => file.errors), warning: sum(files, (file) => file.warnings) }));
  const keys = [["pass", "✓", "passed"], ["fail", "3", "errors"], ["warning", "!3", "warnings"], ["error", "?", "not checked"],
    ["not-applicable", "–", "not applicable"], ["skipped", "○", "skipped"]];
  if (files.length > WIDE) byId("legend").append(...keys.map(([status, mark, word]) => span("", span(`cell ${status}`, mark), word)));
}

function showAll() {
  showMatrix();
  showFindings();
  showFiles();
}

// Paper gets its own rendering. The screen's is put back afterwards, with all that the reader had opened.
function preparePrinting() {
  const boxes = ["matrix", "plan-view", "groups", "file-list"].map(byId);
  let onScreen;
  addEventListener("beforeprint", () => {
    if (printing) return;
    onScreen = boxes.map((box) => [...box.children]);
    printing = true;
    showAll();
    for (const details of document.querySelectorAll("#gaps details, #no-plans details, #diagnostics")) details.open = true;
  });
  addEventListener("afterprint", () => {
    if (printing) boxes.forEach((box, index) => box.replaceChildren(...onScreen[index]));
    printing = false;
  });
}

// The filters for storeys and types appear only if some finding has one.
function fillFacets() {
  const rows = topics.flatMap((topic) => topic.findings);
  const collator = new Intl.Collator("en", { numeric: true });
  for (const [name, { column, label, none }] of Object.entries(FACETS)) {
    const indexes = [...new Set(rows.map((row) => row[column]))].sort((a, b) => !a - !b || collator.compare(strings[a], strings[b]));
    if (!indexes.some(Boolean)) continue;
    for (const index of indexes) form.elements[name].append(new Option(strings[index] || none, index));
    form.elements.group.append(new Option(label, name));
    form.elements[name].parentNode.hidden = form.elements.group.parentNode.hidden = false;
  }
}

function connectFilters() {
  fillFacets();
  byId("all-elements").addEventListener("click", () => {
    showFindings();
    goToFindings();
  });
  const label = (topic) => topic.title + (topic.level ? ` (${topic.level})` : "");
  for (const topic of topics) form.elements.topic.append(new Option(label(topic), topic.index));
  for (const file of files) form.elements.file.append(new Option(file.short, file.index));
  let timer;
  form.addEventListener("input", (event) => {
    clearTimeout(timer);
    timer = setTimeout(() => {
      showFindings();
      if (byId("findings").getBoundingClientRect().top < 0) byId("findings").scrollIntoView();
    }, event.target.type === "search" ? 120 : 0);
  });
  form.querySelector("[type=reset]").addEventListener("click", () => {
    form.reset();
    showFindings();
  });
  form.addEventListener("submit", (event) => event.preventDefault());
  document.addEventListener("keydown", (event) => {
    if (event.key !== "/" || event.ctrlKey || event.metaKey || event.target.matches("input")) return;
    event.preventDefault();
    form.elements.search.focus();
    byId("findings").scrollIntoView();
  });
}

connectFilters();
preparePrinting();
showSummary();
showAll();
