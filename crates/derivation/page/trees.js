// Evaluation and typing trees, drawn as a textbook does or as an outline. A step is a use of a rule.

import { byId, DEEPEST_INDENT, main, make, pane, Rows, reveal } from "./elements.js";
import { inference, ruleName } from "./figures.js";
import { files, go, keys, player, records, seek } from "./player.js";

const PREMISES_SHOWN = 12;
const SHARED_INDENT = 4;
/** At first, a tree has at most this many judgements unfolded. */
const FIRST_UNFOLDED = 60;
/** At most this many judgements are drawn, and this many levels under the present one. */
const MOST_DRAWN = 120;
const LEVELS_BELOW = 14;
/** In pixels, and how far a wide tree may be shrunk to fit. */
const CHARACTER_WIDTH = 7.9;
const LEAST_SCALE = 0.72;

/**
 * @typedef {object} Judgement
 * @property {number} depth
 * @property {import("./player.js").Place | null} place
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
    /** @type {[number, import("./player.js").Place | null, ...(string | number)[]]} */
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

/** In characters. @param {Judgement} judgement @returns {number} */
function widthOf(judgement) {
  const premises = judgement.unfolded ? judgement.premises : [];
  const above = premises.reduce((sum, premise) => sum + widthOf(premise) + 2, 0);
  return Math.max(above, conclusionOf(judgement).length) + judgement.rule.length;
}

/** Unfolds the judgements nearest the roots, as far as the trees then fit. @param {Judgement[]} roots @param {number} room */
function unfoldToFit(roots, room) {
  const waiting = roots.slice(0, FIRST_UNFOLDED).map((root) => [root, root]);
  let count = waiting.length;
  for (const [judgement, root] of waiting) {
    if (count + judgement.premises.length > FIRST_UNFOLDED && count > 1) continue;
    const before = widthOf(root);
    judgement.unfolded = true;
    judgement.unfolded = judgement === root || widthOf(root) <= Math.max(room, before);
    if (!judgement.unfolded) continue;
    count += judgement.premises.length;
    for (const premise of judgement.premises.slice(0, PREMISES_SHOWN)) waiting.push([premise, root]);
  }
}

/** @returns {import("./player.js").View} */
export function treesView() {
  const roots = readTrees();
  const all = flatten(roots, () => true);
  all.forEach((judgement, step) => {
    judgement.step = step;
  });
  const inSight = () => flatten(roots, (judgement) => judgement.unfolded);

  /** @param {Judgement[]} judgements @param {boolean} unfolded */
  function fold(judgements, unfolded) {
    for (const judgement of judgements) judgement.unfolded = unfolded;
    visible = inSight();
    go(visible.findLast((judgement) => judgement.step <= player.current)?.step ?? 0);
  }
  /** @param {string} id @param {string} label @param {() => void} onclick */
  const tool = (id, label, onclick) => Object.assign(make("button", "", label), { id, onclick });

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
    const className = step === player.current ? "row current" : "row";
    return make("div", className, indent, handle, ruleName(judgement.rule), conclusionOf(judgement));
  }

  /** Those of a long row that are near the present step. @param {Judgement[]} row */
  function nearby(row) {
    const first = Math.max(0, row.findLastIndex(({ step }) => step <= player.current) - PREMISES_SHOWN + 2);
    const shown = row.slice(first, first + PREMISES_SHOWN);
    const further = (/** @type {Judgement | undefined} */ next) => (next ? [way("⋯", "More", next)] : []);
    return [...further(row[first - 1]), ...shown, ...further(row[first + PREMISES_SHOWN])];
  }
  /** @param {string} label @param {string} title @param {Judgement} to */
  const way = (label, title, to) => Object.assign(make("button", "dots", label), { title, onclick: () => seek(to.step) });

  /** @param {Judgement | HTMLElement} judgement @param {Set<Judgement>} path @param {{left: number}} budget @returns {HTMLElement} */
  function draw(judgement, path, budget) {
    if (judgement instanceof HTMLElement) return judgement;
    const isOpen = judgement.unfolded && (budget.left-- > 0 || path.has(judgement));
    /** @type {HTMLElement[]} */
    let premises = [];
    if (isOpen) premises = nearby(judgement.premises).map((premise) => draw(premise, path, budget));
    else if (judgement.premises.length) {
      const onclick = () => (judgement.unfolded ? seek(judgement.step) : fold([judgement], true));
      premises = [Object.assign(make("button", "dots", "⋮"), { title: "Unfold", onclick })];
    }
    const conclusion = make("span", judgement.step === player.current ? "current" : "", conclusionOf(judgement));
    conclusion.onclick = () => seek(judgement.step);
    const name = Object.assign(ruleName(judgement.rule), { onclick: () => fold([judgement], !judgement.unfolded) });
    return inference(premises, name, conclusion);
  }

  /** @param {Judgement} present */
  function drawAround(present) {
    const path = new Set([present]);
    let root = present;
    while (root.parent && path.size <= LEVELS_BELOW) {
      root = root.parent;
      path.add(root);
    }
    const budget = { left: MOST_DRAWN };
    const drawn = root.parent ? [root, way("⋮", "Towards the root", root.parent)] : nearby(roots);
    const sheet = make("div", "sheet", ...drawn.map((judgement) => draw(judgement, path, budget)));
    figure.replaceChildren(sheet);
    const scale = Math.max(LEAST_SCALE, Math.min(1, (figure.clientWidth - 24) / sheet.scrollWidth));
    sheet.style.fontSize = `${13 * scale}px`;
    reveal(figure, figure.querySelector(".current"));
  }

  function switchStyle() {
    const isOutline = document.body.classList.toggle("outline");
    byId("style").textContent = isOutline ? "Tree" : "Outline";
    go(player.current);
  }
  document.body.classList.add("trees");
  const tools = [
    tool("style", "Outline", switchStyle),
    tool("unfold", "Unfold all", () => fold(all, true)),
    tool("fold", "Fold all", () => fold(all, false)),
  ];
  const box = pane(main, "derivation", ...tools);
  const figure = Object.assign(make("div", ""), { id: "figure" });
  box.after(figure);
  unfoldToFit(roots, figure.clientWidth / CHARACTER_WIDTH / LEAST_SCALE);
  let visible = inSight();
  const rows = new Rows(box, build, (index, event) => {
    const judgement = visible[index];
    if (/** @type {Element} */ (event.target).matches(".fold")) fold([judgement], !judgement.unfolded);
    else seek(judgement.step);
  });
  keys.set("f", () => all.length && fold([all[player.current]], !all[player.current].unfolded));
  keys.set("ArrowDown", () => seek(visible.find(({ step }) => step > player.current)?.step ?? player.current));
  keys.set("ArrowUp", () => seek(visible.findLast(({ step }) => step < player.current)?.step ?? player.current));

  /** @param {number} step */
  function show(step) {
    const judgement = all[step];
    let wasHidden = false;
    for (let outer = judgement.parent; outer; outer = outer.parent) {
      wasHidden ||= !outer.unfolded;
      outer.unfolded = true;
    }
    if (wasHidden) visible = inSight();
    if (document.body.classList.contains("outline")) rows.show(visible.length, visible.indexOf(judgement));
    else drawAround(judgement);
    byId("rules").replaceChildren("Rule ", make("mark", "", judgement.rule || "unfinished"));
  }
  return { places: all.map(({ place }) => place), show, help: " · ↑ ↓ pass over folds · F or a rule's name folds" };
}
