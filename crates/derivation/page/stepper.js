// The stepper: reads the records that src/page.rs writes, and shows one step of them at a time.
// Text reaches the page only as text nodes.

/** @typedef {[file: number, start: number, end: number]} Place In bytes of UTF-8. */
/** @typedef {[depth: number, text: string, instruction: number | null, place: Place | null]} CodeLine */
/** @typedef {0 | [start: number, removed: number, ...added: string[]]} Edit */
/** @typedef {[rule: string | null, next: number | Place | null, ...edits: Edit[]]} Step */
/** @typedef {{places: (Place | null)[], help: string, show: (step: number) => void}} View */

const ROW_HEIGHT = 22;
/** Browsers cut taller elements short. */
const TALLEST = 8e6;
const CHECKPOINT_EVERY = 256;
const OUTPUT_SHOWN = 20000;
const PREMISES_SHOWN = 12;
const DEEPEST_INDENT = 30;
const SHARED_INDENT = 4;
/** A tree starts with as many levels unfolded as fit in this many rows. */
const ROWS_UNFOLDED = 60;

/** @param {string} id */
const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));
/** @param {string} id */
const control = (id) => /** @type {HTMLInputElement} */ (byId(id));
/** @param {number} number */
const grouped = (number) => number.toLocaleString("en");

/** @param {string} tag @param {string} className @param {(Node | string)[]} children */
function make(tag, className, ...children) {
  const element = Object.assign(document.createElement(tag), { className });
  element.append(...children);
  return element;
}

/** Adds a titled pane, and gives its body. @param {Element} parent @param {string} name @param {Node[]} tools */
function pane(parent, name, ...tools) {
  const body = Object.assign(make("div", ""), { id: name });
  parent.append(Object.assign(make("section", "", make("h2", "", name, ...tools), body), { id: `${name}-pane` }));
  return body;
}

/** A scrolling list that builds only the rows in sight. */
class Rows {
  /**
   * @param {HTMLElement} box
   * @param {(index: number) => HTMLElement} build
   * @param {(index: number, event: MouseEvent) => void} click
   */
  constructor(box, build, click) {
    this.box = box;
    this.build = build;
    this.count = 0;
    this.first = 0;
    this.window = make("div", "window");
    this.spacer = make("div", "", this.window);
    this.spacer.style.cssText = "position: relative; overflow-y: clip";
    box.append(this.spacer);
    box.addEventListener("scroll", () => this.draw());
    new ResizeObserver(() => this.draw()).observe(box);
    // Playing replaces the rows between a press and its release, so there may never be a click.
    this.window.addEventListener("mousedown", (event) => {
      const row = [...this.window.children].findIndex((row) => row.contains(/** @type {Node} */ (event.target)));
      if (row >= 0 && event.button === 0) click(this.first + row, event);
    });
  }

  /** How many pixels of rows pass for each pixel scrolled. */
  get scale() {
    const [height, sight] = [this.count * ROW_HEIGHT, this.box.clientHeight];
    return height > TALLEST ? (height - sight) / (TALLEST - sight) : 1;
  }

  /** How many rows can be in sight. */
  get capacity() {
    return Math.ceil(this.box.clientHeight / ROW_HEIGHT) + 1;
  }

  /** @param {number} count @param {number} wanted The row to bring into sight, if it is not negative. */
  show(count, wanted) {
    this.count = count;
    this.spacer.style.height = `${Math.min(count * ROW_HEIGHT, TALLEST)}px`;
    const [top, sight] = [wanted * ROW_HEIGHT - this.box.scrollTop * this.scale, this.box.clientHeight];
    if (wanted >= 0 && (top < 0 || top > sight - ROW_HEIGHT)) {
      this.box.scrollTop = (wanted * ROW_HEIGHT - sight / 3) / this.scale;
    }
    this.draw();
    const mark = wanted >= 0 && this.window.querySelector("mark");
    if (!mark) return;
    const left = mark.offsetLeft - this.box.scrollLeft;
    const room = this.box.clientWidth - 60;
    if (left < 0 || left > room || mark.offsetLeft < room) {
      this.box.scrollLeft = mark.offsetLeft < room ? 0 : mark.offsetLeft - room / 2;
    }
  }

  draw() {
    const offset = this.box.scrollTop * this.scale;
    this.first = Math.floor(offset / ROW_HEIGHT);
    const length = Math.min(this.count - this.first, this.capacity);
    this.window.style.top = `${this.box.scrollTop - (offset % ROW_HEIGHT)}px`;
    this.window.replaceChildren(...Array.from({ length }, (_, row) => this.build(this.first + row)));
  }
}

class SourceFile {
  /** @param {string} name @param {string} text */
  constructor(name, text) {
    this.name = name;
    this.bytes = new TextEncoder().encode(text);
    this.starts = [0];
    this.bytes.forEach((byte, at) => {
      if (byte === 10 && at + 1 < this.bytes.length) this.starts.push(at + 1);
    });
  }

  /** @param {number} line */
  bounds(line) {
    return [this.starts[line], this.starts[line + 1] ?? this.bytes.length];
  }

  /** @param {number} start @param {number} end */
  text(start, end) {
    return new TextDecoder().decode(this.bytes.subarray(start, end)).replace(/[\r\n]+$/, "");
  }
}

/** Shows the source, and gives the function that marks a place in it. */
function sourcePane() {
  const chooser = control("file");
  const used = new Set([run.root]);
  for (const place of view.places) if (place) used.add(place[0]);
  chooser.append(...[...used].map((file) => new Option(files[file].name, String(file))));
  /** @type {Place | null} */
  let marked = null;
  const shown = () => Number(chooser.value);
  const { starts: rootStarts, bytes } = files[run.root];
  const widest = rootStarts.reduce((most, start, line) => Math.max(most, (rootStarts[line + 1] ?? bytes.length) - start), 0);
  byId("source-pane").style.setProperty("--widest", String(widest));

  /** @param {number} line */
  function build(line) {
    const file = files[shown()];
    const [start, end] = file.bounds(line);
    const row = make("div", "row", make("span", "number", String(line + 1)));
    if (!marked || marked[0] !== shown() || marked[1] >= end || marked[2] <= start) {
      row.append(file.text(start, end));
      return row;
    }
    const indent = file.text(start, end).search(/[^ \t]|$/);
    const from = Math.max(marked[1], start + indent);
    const to = Math.max(from, Math.min(marked[2], end));
    row.append(file.text(start, from), make("mark", "", file.text(from, to)), file.text(to, end));
    row.classList.toggle("current", marked[1] >= start);
    return row;
  }

  const rows = new Rows(byId("source"), build, (line, event) => {
    const [file, [start, end]] = [shown(), files[shown()].bounds(line)];
    runTo(event, (step) => {
      const place = view.places[step];
      return !!place && place[0] === file && place[1] >= start && place[1] < end;
    });
  });
  chooser.addEventListener("change", () => rows.show(files[shown()].starts.length, 0));

  return (/** @type {Place | null} */ place) => {
    marked = place;
    if (place) chooser.value = String(place[0]);
    const { starts } = files[shown()];
    rows.show(starts.length, place ? starts.findLastIndex((start) => start <= place[1]) : -1);
  };
}

/** Shows the code, and gives the function that marks a line. @param {CodeLine[]} code @param {number[]} lines */
function codePane(code, lines) {
  let marked = -1;
  /** @param {number} line */
  function build(line) {
    const [depth, text] = code[line];
    const indent = "  ".repeat(Math.min(depth, DEEPEST_INDENT));
    const words = line === marked ? make("mark", "", text) : make("span", depth ? "" : "label", text);
    return make("div", line === marked ? "row current" : "row", ` ${indent}`, words);
  }
  const rows = new Rows(pane(main, "code"), build, (line, event) => runTo(event, (step) => lines[step] === line));
  return (/** @type {number} */ line) => {
    marked = line;
    rows.show(code.length, line);
  };
}

/** @param {string[][]} cells @param {Step} step */
function applyEdits(cells, [, , ...edits]) {
  return cells.map((items, column) => {
    const edit = edits[column];
    if (!edit) return items;
    const [start, removed, ...added] = edit;
    return items.slice(0, start).concat(added, items.slice(start + removed));
  });
}

/** A location's text, with the cells of its array marked that are not as they were. @param {string} item @param {string[]} before */
function withStoresMarked(item, before) {
  const array = item.slice(0, item.indexOf("[") + 1);
  const old = array ? before.find((other) => other.startsWith(array)) : undefined;
  if (!old) return [item];
  const [cells, oldCells] = [item, old].map((text) => text.split(/([[\], ]+)/));
  return cells.map((cell, at) => (cell === oldCells[at] ? cell : make("b", "stored", cell)));
}

/**
 * Fills a pane, and marks what is new.
 * @param {HTMLElement} box @param {string[]} before @param {string[]} items @param {Edit} edit
 */
function showCell(box, before, items, edit) {
  const [from, to] = edit ? [edit[0], edit[0] + edit.length - 2] : [0, 0];
  if (box.id === "program") {
    const changed = make("mark", "changed", items.slice(from, to).join(" "));
    box.replaceChildren(items.slice(0, from).join(" "), from ? " " : "", changed, to > from && to < items.length ? " " : "");
    box.append(items.slice(to).join(" "));
  } else {
    const isStack = box.id === "stack" || box.id === "calls";
    // An edit covers the untouched locations between two that changed.
    const untouched = new Set(isStack ? [] : before);
    const boxes = items.map((item, at) =>
      at >= from && at < to && !untouched.has(item)
        ? make("div", "item changed", ...withStoresMarked(item, isStack ? [] : before))
        : make("div", "item", item),
    );
    if (isStack) boxes.reverse();
    box.replaceChildren(boxes.length ? "" : make("div", "empty", "empty"));
    for (const item of boxes) box.append(item);
  }
  box.querySelector(".changed")?.scrollIntoView({ block: "nearest" });
}

/** A run of the machine or of the transition semantics. @param {{columns: string[], code: CodeLine[]}} heading @returns {View} */
function stepsView({ columns, code }) {
  const lineOf = new Map(code.map((line, index) => [line[2], index]));
  /** @type {string[]} */ const steps = [];
  /** @type {(Place | null)[]} */ const places = [];
  /** @type {number[]} */ const lines = [];
  /** @type {number[]} */ const printed = [];
  /** @type {string[][][]} */ const checkpoints = [];
  /** @type {string[][]} */ let cells = columns.map(() => []);
  const used = new Set(["stack", "state"]);
  let output = "";
  for (const record of records.slice(1)) {
    /** @type {Step | string} */
    const step = JSON.parse(record);
    if (typeof step === "string") {
      output += step;
      continue;
    }
    cells = applyEdits(cells, step);
    for (let column = 2; column < step.length; column++) if (step[column]) used.add(columns[column - 2]);
    if (steps.length % CHECKPOINT_EVERY === 0) checkpoints.push(cells);
    const next = step[1];
    const line = typeof next === "number" ? (lineOf.get(next) ?? -1) : -1;
    places.push(typeof next === "number" ? code[line][3] : next);
    lines.push(line);
    printed.push(output.length);
    steps.push(record);
  }

  const markCode = code.length ? codePane(code, lines) : null;
  const [left, right] = [make("div", "pile"), make("div", "pile")];
  if (code.length) main.append(left);
  const homes = new Map(Object.entries({ program: main, stack: left, calls: left }));
  const boxes = columns.map((name) => (used.has(name) ? pane(homes.get(name) ?? right, name) : null));
  const outputBox = output ? pane(right, "output") : null;
  main.append(right);

  /** @param {number} at @returns {Step} */
  const stepAt = (at) => JSON.parse(steps[at]);
  /** @param {number} at */
  function cellsAt(at) {
    const base = Math.floor(at / CHECKPOINT_EVERY);
    let cells = checkpoints[base];
    for (let step = base * CHECKPOINT_EVERY + 1; step <= at; step++) cells = applyEdits(cells, stepAt(step));
    return cells;
  }
  /** @param {number} at */
  function show(at) {
    const [before, cells] = [cellsAt(Math.max(0, at - 1)), cellsAt(at)];
    const [rule, , ...edits] = stepAt(at);
    boxes.forEach((box, column) => {
      if (box) showCell(box, before[column], cells[column], at ? edits[column] : 0);
    });
    markCode?.(lines[at]);
    if (outputBox) {
      const [old, now] = [printed[at - 1] ?? 0, printed[at]];
      const earlier = (old > OUTPUT_SHOWN ? "…" : "") + output.slice(Math.max(0, old - OUTPUT_SHOWN), old);
      outputBox.replaceChildren(earlier, make("mark", "changed", output.slice(old, now)));
      outputBox.scrollTop = outputBox.scrollHeight;
    }
    const past = rule ? ["Last rule ", make("mark", "changed", rule)] : ["The first configuration"];
    const ending = run.failure ? "The run stops here" : "The run has finished";
    const future = at + 1 < steps.length ? ["Next rule ", make("mark", "", stepAt(at + 1)[0] ?? "")] : [ending];
    byId("rules").replaceChildren(...past, "   ·   ", ...future);
  }
  return { places, show, help: "" };
}

/**
 * @typedef {object} Judgement
 * @property {number} depth
 * @property {Place | null} place
 * @property {string} rule Empty if the run stopped before the conclusion.
 * @property {string[]} phrases
 * @property {Judgement[]} premises
 * @property {Judgement | null} parent
 * @property {number} step
 * @property {boolean} unfolded
 */

/** The roots of the trees in the records. */
function readTrees() {
  /** @type {string[]} */ const known = [];
  /** @type {Judgement[]} */ const pending = [];
  for (const record of records) {
    /** @type {[number, Place | null, ...(string | number)[]]} */
    const [depth, place, ...parts] = JSON.parse(record);
    const [rule, ...phrases] = parts.map((part) => known[typeof part === "number" ? part : known.push(part) - 1]);
    const premises = pending.splice(pending.findLastIndex((other) => other.depth <= depth) + 1);
    const judgement = { depth, place, rule, phrases, premises, parent: null, step: 0, unfolded: false };
    for (const premise of premises) premise.parent = judgement;
    pending.push(judgement);
  }
  return pending;
}

/** Each conclusion before its premises. @param {Judgement[]} roots @param {(judgement: Judgement) => boolean} enter */
function flatten(roots, enter) {
  const order = [];
  const todo = roots.toReversed();
  for (let next = todo.pop(); next; next = todo.pop()) {
    order.push(next);
    if (enter(next)) for (const premise of next.premises.toReversed()) todo.push(premise);
  }
  return order;
}

/** @param {Judgement} judgement */
function conclusionOf({ rule, phrases, place }) {
  if (rule) return phrases.join("");
  return place ? `${files[place[0]].text(place[1], Math.min(place[2], place[1] + 200)).replace(/\s+/g, " ")} ⇓ ?` : "?";
}

/** @param {Judgement} judgement */
const ruleOf = ({ rule }) => make("span", rule ? "rule" : "rule unfinished", rule || "unfinished");

/** Evaluation or typing trees. A step is a use of a rule. @returns {View} */
function treesView() {
  const roots = readTrees();
  const all = flatten(roots, () => true);
  all.forEach((judgement, step) => {
    judgement.step = step;
  });
  for (let [level, count] = [roots, roots.length]; level.length; ) {
    const premises = level.flatMap((judgement) => judgement.premises);
    count += premises.length;
    if (count > ROWS_UNFOLDED && (level !== roots || roots.length > 1)) break;
    for (const judgement of level) judgement.unfolded = true;
    level = premises;
  }
  const inSight = () => flatten(roots, (judgement) => judgement.unfolded);
  let visible = inSight();

  /** @param {Judgement[]} judgements @param {boolean} unfolded */
  function fold(judgements, unfolded) {
    for (const judgement of judgements) judgement.unfolded = unfolded;
    visible = inSight();
    rows.show(visible.length, -1);
    const stillInSight = visible.findLast((judgement) => judgement.step <= current);
    if (stillInSight && stillInSight.step !== current) go(stillInSight.step);
  }
  /** @param {string} id @param {string} label @param {boolean} unfolded */
  const tool = (id, label, unfolded) =>
    Object.assign(make("button", "", label), { id, onclick: () => fold(all, unfolded) });

  /** @param {number} index */
  function build(index) {
    const judgement = visible[index];
    const { depth, premises, unfolded, step } = judgement;
    // The levels that all the rows in sight share take no room.
    const neighbours = visible.slice(rows.first, rows.first + rows.capacity);
    const shallowest = Math.min(depth, ...neighbours.map((other) => other.depth));
    const beyond = depth - shallowest + Math.min(shallowest, SHARED_INDENT);
    const isExact = beyond === depth && depth <= DEEPEST_INDENT;
    const indent = "  ".repeat(Math.min(beyond, DEEPEST_INDENT)) + (isExact ? "" : `(${depth})`);
    const handle = make("span", "fold", premises.length ? (unfolded ? "▼" : "▶") : "");
    const className = step === current ? "row current" : "row";
    return make("div", className, indent, handle, ruleOf(judgement), conclusionOf(judgement));
  }
  const pile = main.appendChild(make("div", "pile"));
  const box = pane(pile, "derivation", tool("unfold", "Unfold all", true), tool("fold", "Fold all", false));
  const rows = new Rows(box, build, (index, event) => {
    const judgement = visible[index];
    if (/** @type {Element} */ (event.target).matches(".fold")) fold([judgement], !judgement.unfolded);
    else seek(judgement.step);
  });
  const figure = pane(pile, "rule");
  keys.set("f", () => all.length && fold([all[current]], !all[current].unfolded));
  keys.set("ArrowDown", () => seek(visible.find(({ step }) => step > current)?.step ?? current));
  keys.set("ArrowUp", () => seek(visible.findLast(({ step }) => step < current)?.step ?? current));

  /** @param {number} step */
  function show(step) {
    const judgement = all[step];
    let wasHidden = false;
    for (let outer = judgement.parent; outer; outer = outer.parent) {
      wasHidden ||= !outer.unfolded;
      outer.unfolded = true;
    }
    if (wasHidden) visible = inSight();
    rows.show(visible.length, visible.indexOf(judgement));
    const premises = judgement.premises.slice(0, PREMISES_SHOWN).map(conclusionOf);
    if (judgement.premises.length > PREMISES_SHOWN) premises.push("…");
    figure.replaceChildren(
      make("div", "premises", ...premises.map((premise) => make("span", "", premise))),
      ruleOf(judgement),
      make("div", "conclusion", conclusionOf(judgement)),
    );
    byId("rules").replaceChildren("Rule ", make("mark", "", judgement.rule || "unfinished"));
  }
  return { places: all.map(({ place }) => place), show, help: " · ↑ ↓ pass over folds · F or ▶ folds" };
}

/** @param {number} step */
function go(step) {
  current = Math.max(0, Math.min(step, last));
  control("slider").value = String(current);
  byId("count").textContent = `step ${grouped(current)} of ${grouped(last)}`;
  byId("notice").textContent = "";
  if (view.places.length) view.show(current);
  markSource(view.places[current] ?? null);
}

function pause() {
  cancelAnimationFrame(frame);
  frame = 0;
  byId("play").textContent = "Play";
}

/** A move by the user, which ends any playing. @param {number} step */
function seek(step) {
  pause();
  go(step);
}

function playOrPause() {
  if (frame) return pause();
  if (current === last) go(0);
  byId("play").textContent = "Pause";
  let [then, owed] = [performance.now(), 1];
  frame = requestAnimationFrame(function tick(now) {
    // A hidden page gets no frames, and must not leap ahead when it is seen again.
    owed += (Math.max(0, Math.min(now - then, 250)) * Number(control("speed").value)) / 1000;
    then = now;
    if (owed >= 1) go(current + Math.floor(owed));
    owed %= 1;
    if (current === last) pause();
    else frame = requestAnimationFrame(tick);
  });
}

/** Goes to the run's next arrival at a line, or with Shift the last. @param {MouseEvent} event @param {(step: number) => boolean} isThere */
function runTo(event, isThere) {
  if (event.shiftKey) event.preventDefault();
  const count = last + 1;
  for (let distance = 1; distance <= count; distance++) {
    const step = (current + (event.shiftKey ? count - distance : distance)) % count;
    if (!isThere(step) || isThere(step - 1)) continue;
    const isOnlyOtherWay = event.shiftKey ? step >= current : step <= current;
    seek(step);
    if (isOnlyOtherWay) byId("notice").textContent = `No ${event.shiftKey ? "earlier" : "later"} visit: went round.`;
    return;
  }
  byId("notice").textContent = "No step is on that line.";
}

const main = /** @type {HTMLElement} */ (document.querySelector("main"));
const records = (byId("records").textContent ?? "").trim().split("\n");
/** @type {{files: [string, string][], root: number, failure: string | null}} */
const run = JSON.parse(records.pop() ?? "");
const files = run.files.map(([name, text]) => new SourceFile(name, text));
let current = 0;
let frame = 0;
/** @type {Map<string, () => unknown>} */
const keys = new Map();
const view = records[0]?.startsWith("{") ? stepsView(JSON.parse(records[0])) : treesView();
const last = Math.max(0, view.places.length - 1);
const markSource = sourcePane();

/** @type {[button: string, key: string, action: () => void][]} */
const commands = [
  ["first", "Home", () => seek(0)],
  ["back", "ArrowLeft", () => seek(current - 1)],
  ["play", " ", playOrPause],
  ["forward", "ArrowRight", () => seek(current + 1)],
  ["last", "End", () => seek(last)],
];
for (const [button, key, action] of commands) {
  byId(button).addEventListener("click", action);
  keys.set(key, action);
}
keys.set("PageUp", () => seek(current - 100)).set("PageDown", () => seek(current + 100));
document.addEventListener("keydown", (event) => {
  const action = keys.get(event.key.length === 1 ? event.key.toLowerCase() : event.key);
  const isChoosing = event.target instanceof HTMLSelectElement && /Up|Down/.test(event.key);
  if (!action || isChoosing || event.ctrlKey || event.metaKey || event.altKey) return;
  event.preventDefault();
  action();
});
control("slider").max = String(last);
control("slider").addEventListener("input", () => seek(Number(control("slider").value)));

document.title = `${files[run.root].name} · cairn`;
byId("count").style.minWidth = `${2 * grouped(last).length + 8}ch`;
byId("failure").textContent = `The run ends in ${run.failure}`;
byId("failure").hidden = !run.failure;
const runHelp = view.places.some(Boolean) ? " · click a line to run to it, with Shift to run back" : "";
byId("help").textContent = `← → step · Space plays${view.help}${runHelp}`;
go(0);
