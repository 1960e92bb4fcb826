// The list of plans and the one that is shown. Its marks are the findings that match the filters, and lead to them.

const PLANS_ON_PAPER = 60;
const planCaption = el("p", { className: "caption", role: "status" });
let entriesByPlan = [];
let currentDrawing;

const elementName = (row) => strings[row[OWNER]] || [strings[row[ENTITY]], strings[row[NAME]]].filter(Boolean).join(" ");
const planTitle = (plan) => (files.length > 1 ? `${files[plan.file].short}: ${plan.title}` : plan.title);

// For each plan, an entry for each element that has some of `rows`, in reading order.
function markEntries(rows) {
  const rowsByMark = groupBy(rows.filter((row) => row[MARK]), (row) => marks[row[MARK]]);
  const entries = plans.map(() => []);
  for (const [mark, itsRows] of rowsByMark) {
    const errors = countErrors(itsRows);
    const counts = [errors && plural(errors, "error"), itsRows.length > errors && plural(itsRows.length - errors, "warning")];
    const label = `${elementName(itsRows[0])}: ${counts.filter(Boolean).join(", ")}`;
    entries[mark.plan].push({ mark, rows: itsRows, tone: errors ? "fail" : "warning", label });
  }
  return entries.map((each) => each.sort((a, b) => a.mark.frame[1] - b.mark.frame[1] || a.mark.frame[0] - b.mark.frame[0]));
}

function describeEntry(entry) {
  if (!entry) return planCaption.replaceChildren("Click an element for its findings. By keyboard: arrow keys, then Enter. Drag to move.");
  const concepts = [...new Set(entry.rows.map((row) => row.topic.name))];
  planCaption.replaceChildren(el("strong", {}, entry.label), " ", concepts.join(", "));
}

// The plan is one stop for Tab: the chosen element, or else the first.
function focusEntry(drawing, entry, closeUp) {
  for (const node of drawing.node.querySelectorAll("[tabindex]")) if (node !== entry.node) node.setAttribute("tabindex", -1);
  entry.node.setAttribute("tabindex", 0);
  drawing.choose(entry, closeUp);
  entry.node.focus({ preventScroll: true });
  describeEntry(entry);
}

function openEntry(entry) {
  focusEntry(currentDrawing, entry);
  form.elements.element.value = entry.rows[0][MARK];
  showGroups();
  goToFindings();
}

function onPlanKey(event, drawing) {
  const entry = event.target.entry;
  if (!entry || event.ctrlKey || event.metaKey || event.altKey) return;
  const step = (by) => () => focusEntry(drawing, drawing.shown.at((drawing.shown.indexOf(entry) + by) % drawing.shown.length));
  const zoom = (factor) => () => {
    drawing.zoom(factor);
    drawing.choose(entry);
  };
  const action = {
    ArrowRight: step(1), ArrowDown: step(1), ArrowLeft: step(-1), ArrowUp: step(-1),
    Home: () => focusEntry(drawing, drawing.shown[0]), End: () => focusEntry(drawing, drawing.shown.at(-1)),
    Enter: () => openEntry(entry), " ": () => openEntry(entry),
    "+": zoom(1.6), "=": zoom(1.6), "-": zoom(1 / 1.6), 0: () => drawing.fit(),
  }[event.key];
  if (!action) return;
  event.preventDefault();
  action();
}

function connectDrawing(drawing) {
  const { node } = drawing;
  const entryAt = (event) => event.target.closest(".mark, .pin")?.entry;
  const pointOf = (event) => new DOMPoint(event.clientX, event.clientY).matrixTransform(node.getScreenCTM().inverse());
  let held, wasDragged;
  node.addEventListener("pointerdown", (event) => ([held, wasDragged] = [pointOf(event), false]));
  node.addEventListener("pointermove", (event) => {
    if (!held || !event.buttons) return;
    const point = pointOf(event);
    if (!wasDragged && Math.hypot(point.x - held.x, point.y - held.y) < 4) return;
    node.setPointerCapture(event.pointerId);
    drawing.move(point.x - held.x, point.y - held.y);
    [held, wasDragged] = [point, true];
  });
  for (const type of ["pointerup", "pointercancel", "pointerleave"]) node.addEventListener(type, () => (held = undefined));
  node.addEventListener("pointerover", (event) => describeEntry(entryAt(event) ?? drawing.chosen));
  node.addEventListener("click", (event) => !wasDragged && entryAt(event) && openEntry(entryAt(event)));
  node.addEventListener("wheel", (event) => {
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    const { x, y } = pointOf(event);
    drawing.zoom(event.deltaY < 0 ? 1.25 : 0.8, x, y);
  }, { passive: false });
  // On the drawing itself, a listener for focus would make that a stop for Tab.
  const holder = el("div", { onkeydown: (event) => onPlanKey(event, drawing) }, node);
  holder.addEventListener("focusin", ({ target }) => {
    if (target.entry && target.entry !== drawing.chosen && !held) focusEntry(drawing, target.entry);
  });
  return holder;
}

function planFigure(drawing, content, ...extras) {
  const heading = el("div", { className: "tools" }, el("h3", {}, planTitle(drawing.plan)), ...extras);
  const notes = files[drawing.plan.file].planNotes.map((note) => el("p", { className: "caption" }, note));
  return el("figure", { className: "panel" }, heading, content, notes);
}

function markDrawing(drawing) {
  drawing.showMarks(entriesByPlan[drawing.plan.index]);
  drawing.shown[0]?.node.setAttribute("tabindex", 0);
}

function showPlan(plan) {
  const drawing = (currentDrawing = new Drawing(plan));
  markDrawing(drawing);
  drawing.fit();
  const tool = (text, ariaLabel, action) => Object.assign(button("", action, text), { ariaLabel, title: ariaLabel });
  const tools = [tool("+", "Zoom in", () => drawing.zoom(1.6)), tool("−", "Zoom out", () => drawing.zoom(1 / 1.6)), tool("Fit", "Fit the plan", () => drawing.fit())];
  byId("plan-view").replaceChildren(planFigure(drawing, [connectDrawing(drawing), planCaption], tools));
  describeEntry();
  for (const node of byId("plan-list").querySelectorAll("button")) node.ariaCurrent = String(node.plan === plan);
}

function entryBadges(entries) {
  const failed = sum(entries, (entry) => entry.tone === "fail");
  return [failed > 0 && badge("fail", `✕ ${number(failed)}`), entries.length > failed && badge("warning", `! ${number(entries.length - failed)}`)];
}

function listPlans(listed) {
  const list = byId("plan-list");
  list.replaceChildren();
  listed.forEach((plan, position) => {
    if (files.length > 1 && plan.file !== listed[position - 1]?.file) list.append(el("p", { className: "muted small" }, files[plan.file].short));
    const node = button("", () => showPlan(plan), span("title", plan.title), entryBadges(entriesByPlan[plan.index]));
    list.append(Object.assign(node, { plan, ariaCurrent: String(plan === currentDrawing?.plan) }));
  });
}

function printPlans(listed) {
  const hasMarks = (plan) => entriesByPlan[plan.index].length > 0;
  const printed = listed.length > PLANS_ON_PAPER ? listed.filter(hasMarks).slice(0, PLANS_ON_PAPER) : listed;
  const figures = printed.map((plan) => {
    const drawing = new Drawing(plan);
    drawing.showMarks(entriesByPlan[plan.index].map((entry) => ({ ...entry })));
    drawing.fit();
    return planFigure(drawing, drawing.node, entryBadges(drawing.shown));
  });
  if (printed.length < listed.length) figures.push(el("p", { className: "more" }, `${printed.length} of ${plural(listed.length, "plan")} shown`));
  byId("plan-view").replaceChildren(...figures);
}

// `rows` are the findings that match the filters, and `filterNames` say which those are.
function showPlans(rows, file, filterNames) {
  if (!plans.length) return;
  const listed = plans.filter((plan) => !file || plan.file === Number(file));
  if (printing) return printPlans(listed);
  const current = rows.filter((row) => strings[row[STATE]] !== "fixed");
  entriesByPlan = markEntries(current);
  const absent = sum(current, (row) => !row[MARK]);
  const marked = `${plural(sum(entriesByPlan, (entries) => entries.length), "element")} marked${filterNames}`;
  byId("marked").textContent = marked + (absent ? `; ${plural(absent, "finding")} on no plan` : "");
  listPlans(listed);
  const count = (plan) => entriesByPlan[plan.index].length;
  const fullest = listed.reduce((best, plan) => (count(plan) > count(best) ? plan : best), listed[0]);
  const shown = currentDrawing?.plan;
  if (listed.includes(shown) && (count(shown) || !count(fullest))) {
    markDrawing(currentDrawing);
    describeEntry();
  } else if (fullest) {
    showPlan(fullest);
  } else {
    currentDrawing = undefined;
    byId("plan-view").replaceChildren(el("p", { className: "panel empty" }, "This file has no plan."));
  }
}

function showOnPlan(row) {
  const mark = marks[row[MARK]];
  if (currentDrawing?.plan !== plans[mark.plan]) showPlan(plans[mark.plan]);
  focusEntry(currentDrawing, currentDrawing.shown.find((entry) => entry.mark === mark), true);
  byId("plans").scrollIntoView();
}
