// The picture of a machine's memory: each frame's variables, and the heap as boxes and arrows.

import { make, pane, reveal } from "./elements.js";
import { showsGenerated } from "./player.js";

/** @typedef {string | number} Slot A plain value, or the id of the object that an arrow leads to. */
/** @typedef {[id: number, kind: string, title: string, cells: Slot[], labels: string[], more: number]} HeapObject */
/** @typedef {{title: string, isGenerated: boolean, variables: [string, Slot][], stack: Slot[]}} Frame */

const INDENT = 34;
const DEEPEST_NESTING = 6;

/** From the columns that `Memory` in src/memory.rs writes. @param {any[][]} columns @returns {Frame[]} */
function readFrames([, items, stack]) {
  /** @type {Frame[]} */
  const frames = [];
  for (const item of items) {
    if (item.length === 3) frames.push({ title: item[0], isGenerated: item[1], variables: [], stack: item[2] });
    else frames[frames.length - 1].variables.push(item);
  }
  frames[frames.length - 1].stack = stack;
  return frames;
}

/** @param {string} name */
const isNamed = (name) => showsGenerated() || !name.startsWith("#");

/** A second `x` is `x#2` in the code. @param {string} name */
const sourceName = (name) => name.replace(/(.)#\d+$/, "$1");

/** A string is an array of character codes, so an array that has a word in it is also shown as text. @param {Slot[]} cells */
function asText(cells) {
  const codes = cells.map((slot) => (typeof slot === "string" ? Number(slot) : 0));
  const text = codes.every((code) => code === 10 || (code >= 32 && code < 127)) ? String.fromCharCode(...codes) : "";
  return /[a-z]{2}/i.test(text) ? ` ${JSON.stringify(text)}` : "";
}

/** One drawing of the frames and the heap. */
class Picture {
  /** @param {HeapObject[]} heap @param {HeapObject[]} earlier */
  constructor(heap, earlier) {
    this.objects = new Map(heap.map((object) => [object[0], object]));
    this.earlier = new Map(earlier.map((object) => [object[0], object]));
    /** The box that an arrow to each object ends at. @type {Map<number, HTMLElement>} */
    this.targets = new Map();
    /** @type {[HTMLElement, number][]} */
    this.arrows = [];
    this.heap = make("div", "heap");
  }

  /** @param {Slot} slot @param {boolean} isChanged @param {string} label */
  slot(slot, isChanged, label = "") {
    const isPointer = typeof slot === "number" && this.objects.has(slot);
    const content = isPointer ? make("span", "dot", "●") : make("span", "", typeof slot === "number" ? "…" : slot);
    if (isPointer) this.arrows.push([content, slot]);
    return make("span", isChanged ? "slot changed" : "slot", label ? make("small", "", label) : "", content);
  }

  /** @param {Frame} frame @param {Frame | undefined} before */
  frame({ title, variables, stack }, before) {
    const old = new Map(before?.variables);
    const box = make("div", "frame", make("div", "title", title));
    for (const [name, slot] of variables.filter(([name]) => isNamed(name))) {
      box.append(make("span", "name", sourceName(name)), this.slot(slot, old.get(name) !== slot));
      this.place(slot, 0);
    }
    if (stack.length) {
      const operands = stack.map((slot, at) => this.slot(slot, before?.stack[at] !== slot)).reverse();
      box.append(make("span", "name operands", "stack"), make("span", "cells", ...operands));
      for (const slot of stack) this.place(slot, 0);
    }
    return box;
  }

  /** @param {HeapObject} object */
  object([id, kind, title, cells, labels, more]) {
    const old = this.earlier.get(id)?.[3];
    const slots = cells.flatMap((slot, at) => {
      const label = kind === "array" ? String(at) : (labels[at] ?? "");
      return isNamed(label) ? [this.slot(slot, !!old && old[at] !== slot, sourceName(label))] : [];
    });
    const rest = more ? [make("span", "slot", `… ${more} more`)] : [];
    const isCode = kind !== "array" && kind !== "record";
    const row = make("div", "cells", ...slots, ...rest, isCode || cells.length ? "" : make("span", "slot", "empty"));
    const box = isCode ? make("div", "code", title.replace(/^«|»$/g, ""), row) : row;
    this.targets.set(id, box);
    const heading = { array: `array ${title}${asText(cells)}`, record: title, running: "thunk, being evaluated" }[kind] ?? kind;
    return make("div", `object ${kind}`, make("div", "title", heading), box);
  }

  /**
   * Gives a new object a row. A list goes on along the row, and other parts get rows of their own below.
   * @param {Slot} first @param {number} nesting
   */
  place(first, nesting) {
    /** @param {Slot | undefined} slot */
    const unplaced = (slot) => (typeof slot === "number" && !this.targets.has(slot) ? this.objects.get(slot) : undefined);
    if (!unplaced(first)) return;
    const chain = this.heap.appendChild(make("div", "chain"));
    chain.style.marginLeft = `${Math.min(nesting, DEEPEST_NESTING) * INDENT}px`;
    /** @type {Slot[]} */
    const parts = [];
    for (let object = unplaced(first); object; object = object[1] === "record" ? unplaced(object[3].at(-1)) : undefined) {
      chain.append(this.object(object));
      const labels = object[4];
      parts.push(...object[3].filter((_, at) => isNamed(labels[at] ?? "")));
    }
    for (const part of parts) this.place(part, nesting + 1);
  }

  /** Once the boxes are laid out. @param {HTMLElement} canvas */
  drawArrows(canvas) {
    const origin = canvas.getBoundingClientRect();
    let [lines, tips] = ["", ""];
    for (const [dot, id] of this.arrows) {
      const [from, to] = [dot, this.targets.get(id) ?? dot].map((element) => element.getBoundingClientRect());
      const [x, y] = [from.left + from.width / 2 - origin.left, from.top + from.height / 2 - origin.top];
      const [endX, endY] = [to.left - origin.left - 7, to.top + Math.min(to.height / 2, 17) - origin.top];
      // An arrow that must go back to the left first leaves its own row.
      const bend = endX > x + 20 ? `${(x + endX) / 2} ${y}` : `${x} ${y + (endY < y - 10 ? -34 : 34)}`;
      lines += `M${x} ${y}C${bend} ${Math.min(endX - 12, endX > x + 20 ? (x + endX) / 2 : endX - 44)} ${endY} ${endX} ${endY}`;
      tips += `M${endX} ${endY - 4}l7 4l-7 4z`;
    }
    const svg = canvas.appendChild(document.createElementNS("http://www.w3.org/2000/svg", "svg"));
    for (const [className, outline] of Object.entries({ arrow: lines, tip: tips })) {
      const path = svg.appendChild(document.createElementNS("http://www.w3.org/2000/svg", "path"));
      path.setAttribute("class", className);
      path.setAttribute("d", outline);
    }
  }
}

/** Adds the pane, and gives the function that draws a step in it. @param {Element} parent */
export function memoryPane(parent) {
  const box = pane(parent, "memory");
  return (/** @type {any[][]} */ before, /** @type {any[][]} */ columns) => {
    const [earlier, picture] = [readFrames(before), new Picture(columns[3], before[3])];
    const frames = readFrames(columns).flatMap((frame, at) => {
      const isEmpty = at === 0 && !frame.stack.length && !frame.variables.some(([name]) => isNamed(name));
      const isHidden = isEmpty || (frame.isGenerated && !showsGenerated());
      return isHidden ? [] : [picture.frame(frame, earlier[at]?.title === frame.title ? earlier[at] : undefined)];
    });
    const canvas = make("div", "picture", make("div", "frames", ...frames), picture.heap);
    box.replaceChildren(canvas);
    picture.drawArrows(canvas);
    reveal(box, frames.at(-1) ?? null);
  };
}
