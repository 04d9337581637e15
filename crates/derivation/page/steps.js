// A run of the machine or of a transition semantics.

import { byId, DEEPEST_INDENT, main, make, pane, Rows, reveal } from "./elements.js";
import { deductionOf, programWith } from "./figures.js";
import { memoryPane } from "./memory.js";
import { nearest, records, run, runTo, showsGenerated } from "./player.js";

/** @typedef {import("./player.js").Place} Place */
/** @typedef {[depth: number, text: string, instruction: number | null, place: Place | null, isGenerated: boolean]} CodeLine */
/** @typedef {any[]} Items Text, but for the columns that `memory.js` reads. */
/** @typedef {0 | [start: number, removed: number, ...added: Items]} Edit */
/** @typedef {[rule: string | null, next: number | number[] | null, ...edits: Edit[]]} Step A list is a place, and then margins. */

const CHECKPOINT_EVERY = 256;
const OUTPUT_SHOWN = 20000;

/** Shows the code, and gives the function that marks a line. @param {Element} parent @param {CodeLine[]} code @param {number[]} lines */
function codePane(parent, code, lines) {
  let marked = -1;
  const everyLine = code.map((_, line) => line);
  const ownLines = everyLine.filter((line) => !code[line][4]);
  const listed = () => (showsGenerated() ? everyLine : ownLines);
  /** @param {number} row */
  function build(row) {
    const line = listed()[row];
    const [depth, text] = code[line];
    const indent = "  ".repeat(Math.min(depth, DEEPEST_INDENT));
    const words = line === marked ? make("mark", "", text) : make("span", depth ? "" : "label", text);
    return make("div", line === marked ? "row current" : "row", ` ${indent}`, words);
  }
  const rows = new Rows(pane(parent, "code"), build, (row, event) => runTo(event, (step) => lines[step] === listed()[row]));
  return (/** @type {number} */ line) => {
    marked = line;
    rows.show(listed().length, listed().indexOf(line));
  };
}

/** @param {Items[]} cells @param {Step} step */
function applyEdits(cells, [, , ...edits]) {
  return cells.map((items, column) => {
    const edit = edits[column];
    if (!edit) return items;
    const [start, removed, ...added] = edit;
    return items.slice(0, start).concat(added, items.slice(start + removed));
  });
}

/** Fills a pane of a script's stack or state, and marks what is new. @param {HTMLElement} box @param {Items} before @param {Items} items */
function showItems(box, before, items) {
  const isStack = box.id === "stack";
  const old = new Set(before);
  const boxes = items.map((item, at) => make("div", (isStack ? before[at] === item : old.has(item)) ? "item" : "item changed", item));
  if (isStack) boxes.reverse();
  box.replaceChildren(boxes.length ? "" : make("div", "empty", "empty"));
  for (const item of boxes) box.append(item);
  reveal(box, box.querySelector(".changed"));
}

/** @param {{columns: string[], code: CodeLine[]}} heading @returns {import("./player.js").View} */
export function stepsView({ columns, code }) {
  const lineOf = new Map(code.map((line, index) => [line[2], index]));
  const [hasMemory, hasProgram] = ["heap", "program"].map((name) => columns.includes(name));
  /** @type {string[]} */ const steps = [];
  /** @type {(Place | null)[]} */ const places = [];
  /** @type {number[]} */ const lines = [];
  /** @type {number[]} */ const depths = [];
  /** @type {number[]} */ const printed = [];
  /** @type {Items[][]} */ const checkpoints = [];
  /** @type {Items[]} */ let cells = columns.map(() => []);
  let output = "";
  for (const record of records.slice(1)) {
    /** @type {Step | string} */
    const step = JSON.parse(record);
    if (typeof step === "string") {
      output += step;
      continue;
    }
    cells = applyEdits(cells, step);
    if (steps.length % CHECKPOINT_EVERY === 0) checkpoints.push(cells);
    const next = step[1];
    const line = typeof next === "number" ? (lineOf.get(next) ?? -1) : -1;
    places.push(typeof next === "number" ? code[line][3] : next && [next[0], next[1], next[2]]);
    lines.push(line);
    depths.push(hasMemory ? cells[0][0] : 0);
    printed.push(output.length);
    steps.push(record);
  }

  document.body.classList.add(hasMemory ? "calls" : hasProgram ? "transitions" : "script");
  const [left, right] = [make("div", "pile", byId("source-pane")), make("div", "pile")];
  main.append(left, right);
  const markCode = code.length ? codePane(left, code, lines) : null;
  const drawMemory = hasMemory ? memoryPane(right) : null;
  const boxes = hasMemory ? [] : columns.map((name) => pane(name === "state" && hasProgram ? left : right, name));
  const deduction = hasProgram ? pane(right, "deduction") : null;
  const outputBox = output ? pane(right, "output") : null;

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
  function marginsAt(at) {
    const next = at < 0 ? null : stepAt(at)[1];
    return Array.isArray(next) ? next.slice(3) : [];
  }
  /** @param {number} at */
  function show(at) {
    const earlier = nearest(at, -1);
    const [before, cells] = [cellsAt(earlier < 0 ? at : earlier), cellsAt(at)];
    const isLast = at + 1 === steps.length;
    const [rule, nextRule] = [stepAt(at)[0], isLast ? "" : (stepAt(at + 1)[0] ?? "")];
    drawMemory?.(before, cells);
    for (const [column, box] of boxes.entries()) {
      if (box.id === "program") {
        box.replaceChildren(...programWith(cells[column].join(" "), marginsAt(at), marginsAt(at - 1)));
        reveal(box, box.querySelector(".redex"));
      } else {
        showItems(box, before[column], cells[column]);
      }
    }
    if (deduction) {
      deduction.replaceChildren(isLast ? "" : deductionOf(nextRule, marginsAt(at), cells, cellsAt(at + 1)));
    }
    markCode?.(lines[at]);
    if (outputBox) {
      const [old, now] = [printed[earlier] ?? 0, printed[at]];
      const shown = (old > OUTPUT_SHOWN ? "…" : "") + output.slice(Math.max(0, old - OUTPUT_SHOWN), old);
      outputBox.replaceChildren(shown, make("mark", "changed", output.slice(old, now)));
      outputBox.scrollTop = outputBox.scrollHeight;
    }
    const past = rule ? ["Last rule ", make("mark", "changed", rule)] : ["The first configuration"];
    const ending = run.failure ? "The run stops here" : "The run has finished";
    byId("rules").replaceChildren(...past, "   ·   ", ...(isLast ? [ending] : ["Next rule ", make("mark", "", nextRule)]));
  }
  return {
    places,
    show,
    help: hasMemory ? " · L line, N over a call, O out of it" : " · L steps a line",
    isGenerated: (step) => !!code[lines[step]]?.[4],
    depth: (step) => depths[step],
    goesBack: (step, before) => lines[step] >= 0 && lines[step] <= lines[before],
  };
}
