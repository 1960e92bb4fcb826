// One plan as an SVG drawing that can be zoomed and moved. It knows outlines and marks, and nothing of the filters.

const [PLAN_WIDTH, PLAN_HEIGHT] = [960, 600];
const GROUND_LAYERS = ["floor", "space"];
const TINY = 12;
const MOST_PINS = 400;
const MOST_HATCHED = 600;
const MOST_OVERLAP = 30;
const OUTLINES_IN_A_PATH = 50;
let drawingsMade = 0;

function svg(tag, attributes, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const name in attributes) node.setAttribute(name, attributes[name]);
  node.append(...children);
  return node;
}

// Errors are hatched and warnings dotted, so that they differ without colour too.
function fillPatterns(prefix) {
  const tile = (tone, ink) => svg("pattern", { id: prefix + tone, class: tone, width: 6, height: 6, patternUnits: "userSpaceOnUse" },
    svg("rect", { width: 6, height: 6 }), ink);
  return [tile("fail", svg("path", { d: "M0 0h2v6h-2z" })), tile("warning", svg("circle", { cx: 3, cy: 3, r: 1.2 }))];
}

function pin(tone, x, y) {
  const [shape, sign] = tone === "fail"
    ? [svg("circle", { r: 7 }), "M-3-3l6 6m0-6l-6 6"]
    : [svg("path", { d: "M0-9l9 15h-18z" }), "M0-4v5m0 1.5v2"];
  return svg("g", { class: `pin ${tone}`, transform: `translate(${x} ${y})` }, shape, svg("path", { class: "sign", d: sign }));
}

// A browser is slow both with a node for each outline and with one path for all.
function joinedPaths(outlines) {
  const starts = Array.from({ length: Math.ceil(outlines.length / OUTLINES_IN_A_PATH) }, (_, index) => index * OUTLINES_IN_A_PATH);
  return starts.map((start) => svg("path", { d: outlines.slice(start, start + OUTLINES_IN_A_PATH).map(([, path]) => path).join("") }));
}

class Drawing {
  constructor(plan) {
    this.plan = plan;
    this.prefix = `fill${drawingsMade++}`;
    this.patterns = fillPatterns(this.prefix);
    this.shown = [];
    // A marked floor lies under the walls, and a marked wall under its doors, lest it seem that those fail too.
    this.markLayers = { ground: svg("g", { class: "ground" }), wall: svg("g", {}), top: svg("g", {}) };
    const { ground, wall, top } = this.markLayers;
    const layer = (name) => svg("g", { class: name }, ...joinedPaths(plan.outlines.filter(([its]) => its === name)));
    this.world = svg("g", { class: "world" }, ...GROUND_LAYERS.map(layer), ground, layer("thing"), layer("wall"), wall, layer("filling"), layer("overhead"), top);
    this.overlay = svg("g", { class: "overlay", "aria-hidden": true });
    this.node = svg("svg", { class: "drawing", viewBox: `0 0 ${PLAN_WIDTH} ${PLAN_HEIGHT}`, role: "group", "aria-label": `Plan of ${plan.title}` },
      svg("defs", {}, ...this.patterns), this.world, this.overlay);
    this.fit();
  }

  // Each entry has a mark, a tone and a label. It is given the node that draws it.
  showMarks(entries) {
    const area = ({ mark }) => mark.frame[2] * mark.frame[3];
    // A crowd of marks is quicker to paint without patterns, and a heap of them without any fill.
    const isHeap = sum(entries, area) > MOST_OVERLAP * area({ mark: this.plan });
    this.world.classList.toggle("heap", isHeap);
    this.world.classList.toggle("crowd", !isHeap && entries.length > MOST_HATCHED);
    for (const layer of Object.values(this.markLayers)) layer.replaceChildren();
    for (const entry of [...entries].sort((a, b) => area(b) - area(a))) {
      const outlines = entry.mark.outlines.map((index) => this.plan.outlines[index]);
      const d = outlines.map(([, path]) => path).join("");
      entry.node = svg("path", { class: `mark ${entry.tone}`, d, fill: `url(#${this.prefix}${entry.tone})`, role: "link", "aria-label": entry.label });
      entry.node.entry = entry;
      const isGround = outlines.every(([layer]) => GROUND_LAYERS.includes(layer) || (layer === "overhead" && this.isLarge(entry.mark)));
      const isWall = outlines.every(([layer]) => layer === "wall") && Math.max(...entry.mark.frame.slice(2)) > this.plan.metre;
      this.markLayers[isGround ? "ground" : isWall ? "wall" : "top"].append(entry.node);
    }
    this.shown = entries;
    this.chosen = undefined;
    this.redraw();
  }

  isLarge({ frame }) {
    return Math.min(frame[2], frame[3]) > this.plan.metre;
  }

  // The view takes in the plan's own frame and every mark, wherever that is.
  fit() {
    let [left, top, right, bottom] = [Infinity, Infinity, -Infinity, -Infinity];
    for (const [x, y, width, height] of [this.plan.frame, ...this.shown.map(({ mark }) => mark.frame)]) {
      [left, top, right, bottom] = [Math.min(left, x), Math.min(top, y), Math.max(right, x + width), Math.max(bottom, y + height)];
    }
    this.lookAt([left, top, right - left, bottom - top], 0.88);
  }

  lookAt([left, top, width, height], share) {
    [this.x, this.y] = [left + width / 2, top + height / 2];
    this.scale = Math.min(share * PLAN_WIDTH / width, share * PLAN_HEIGHT / height, 400 / this.plan.metre);
    this.redraw();
  }

  // Zoom so that the point at (x, y) of the drawing stays where it is.
  zoom(factor, x = PLAN_WIDTH / 2, y = PLAN_HEIGHT / 2) {
    const scale = Math.min(Math.max(this.scale * factor, 1e-4 / this.plan.metre), 4000 / this.plan.metre);
    this.x += (x - PLAN_WIDTH / 2) * (1 / this.scale - 1 / scale);
    this.y += (y - PLAN_HEIGHT / 2) * (1 / this.scale - 1 / scale);
    this.scale = scale;
    this.redraw();
  }

  move(right, down) {
    [this.x, this.y] = [this.x - right / this.scale, this.y - down / this.scale];
    this.redraw();
  }

  // Put a frame around an entry. With `closeUp`, or if it is out of sight, go there.
  choose(entry, closeUp) {
    this.chosen = entry;
    const [left, top, width, height] = entry.mark.frame;
    const [x, y] = [left + width / 2, top + height / 2];
    const around = Math.max(width, height, 2 * this.plan.metre) * 4;
    if (closeUp && Math.max(width, height) * this.scale < TINY && around * this.scale < PLAN_HEIGHT) {
      return this.lookAt([x - around / 2, y - around / 2, around, around], 1);
    }
    if (!this.inSight(x, y)) [this.x, this.y] = [x, y];
    this.redraw();
  }

  toDrawing(x, y) {
    return [(x - this.x) * this.scale + PLAN_WIDTH / 2, (y - this.y) * this.scale + PLAN_HEIGHT / 2];
  }

  inSight(x, y) {
    return Math.abs(x - this.x) * this.scale < PLAN_WIDTH / 2 && Math.abs(y - this.y) * this.scale < PLAN_HEIGHT / 2;
  }

  redraw() {
    const transform = `translate(${this.toDrawing(0, 0)}) scale(${this.scale})`;
    if (transform !== this.world.getAttribute("transform")) {
      this.world.setAttribute("transform", transform);
      for (const pattern of this.patterns) pattern.setAttribute("patternTransform", `scale(${1 / this.scale}) rotate(45)`);
    }
    this.overlay.replaceChildren(...this.roomNames(), ...this.pins(), ...this.chosenFrame(), ...this.scaleBar());
  }

  roomNames() {
    const fits = ([name, x, y, width]) => name.length * 6 < width * this.scale && this.inSight(x, y);
    return this.plan.rooms.filter(fits).map(([name, ...place]) => {
      const [x, y] = this.toDrawing(...place);
      return svg("text", { class: "room", x, y }, name);
    });
  }

  // An element that is too small to see or to hit has a pin, unless there are so many that they would cover the plan.
  pins() {
    const middle = ({ mark: { frame } }) => [frame[0] + frame[2] / 2, frame[1] + frame[3] / 2];
    const isTiny = ({ mark: { frame } }) => Math.max(frame[2], frame[3]) * this.scale < TINY;
    const tiny = this.shown.filter((entry) => isTiny(entry) && this.inSight(...middle(entry)));
    if (tiny.length > MOST_PINS) return [];
    return tiny.map((entry) => Object.assign(pin(entry.tone, ...this.toDrawing(...middle(entry))), { entry }));
  }

  chosenFrame() {
    if (!this.chosen) return [];
    const [left, top, width, height] = this.chosen.mark.frame;
    const [x, y] = this.toDrawing(left, top);
    return [svg("rect", { class: "chosen", x: x - 10, y: y - 10, width: width * this.scale + 20, height: height * this.scale + 20, rx: 6 })];
  }

  scaleBar() {
    const most = 140 / (this.scale * this.plan.metre);
    const power = 10 ** Math.floor(Math.log10(most));
    const metres = [5, 2, 1].map((digit) => digit * power).find((length) => length <= most) ?? power;
    const d = `M14 ${PLAN_HEIGHT - 17}v5h${metres * this.plan.metre * this.scale}v-5`;
    return [svg("path", { class: "scale", d }), svg("text", { x: 19, y: PLAN_HEIGHT - 17 }, `${number(metres)} m`)];
  }
}
