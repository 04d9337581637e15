// The run that the page holds, and the moves from one of its steps to another.

import { byId, control, grouped } from "./elements.js";

/** @typedef {[file: number, start: number, end: number]} Place In bytes of UTF-8. */
/**
 * @typedef {object} View
 * @property {(Place | null)[]} places For each step, the source that is next.
 * @property {string} help
 * @property {(step: number) => void} show
 * @property {(step: number) => boolean} [isGenerated] Whether the compiler wrote the step's code.
 * @property {(step: number) => number} [depth] How many calls are running.
 * @property {(step: number, before: number) => boolean} [goesBack] Whether a loop has gone round since `before`.
 */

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

  /** @param {number} offset */
  lineOf(offset) {
    let [low, high] = [0, this.starts.length];
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      if (this.starts[middle] <= offset) low = middle;
      else high = middle;
    }
    return low;
  }

  /** @param {number} start @param {number} end */
  text(start, end) {
    return new TextDecoder().decode(this.bytes.subarray(start, end)).replace(/[\r\n]+$/, "");
  }
}

export const records = (byId("records").textContent ?? "").trim().split("\n");
/** @type {{files: [string, string][], root: number, failure: string | null}} */
export const run = JSON.parse(records.pop() ?? "");
export const files = run.files.map(([name, text]) => new SourceFile(name, text));
/** @type {Map<string, (event: KeyboardEvent) => unknown>} */
export const keys = new Map();

export const player = {
  current: 0,
  last: 0,
  /** The request for the next frame, while the run plays. */
  frame: 0,
  /** @type {View} */
  view: { places: [], help: "", show() {} },
  /** @type {(place: Place | null) => void} */
  markSource() {},
};

export const showsGenerated = () => control("generated").checked;

/** @param {number} step */
const isShown = (step) => step === player.last || showsGenerated() || !player.view.isGenerated?.(step);

/** The nearest step that is shown and wanted. @param {number} from @param {number} by @param {(step: number) => boolean} isWanted */
export function nearest(from, by, isWanted = () => true) {
  for (let step = from + by; step >= 0 && step <= player.last; step += by) {
    if (isShown(step) && isWanted(step)) return step;
  }
  return by > 0 ? player.last : -1;
}

/** @param {number} step */
export function go(step) {
  const { last, view } = player;
  player.current = nearest(Math.max(0, Math.min(step, last)) - 1, 1);
  control("slider").value = String(player.current);
  byId("count").textContent = `step ${grouped(player.current)} of ${grouped(last)}`;
  byId("notice").textContent = "";
  if (view.places.length) view.show(player.current);
  player.markSource(view.places[player.current] ?? null);
}

function pause() {
  cancelAnimationFrame(player.frame);
  player.frame = 0;
  byId("play").textContent = "Play";
}

/** A move by the user, which ends any playing. @param {number} step */
export function seek(step) {
  pause();
  go(step);
}

/** @param {number} step */
const depthAt = (step) => player.view.depth?.(step) ?? 0;

/** @param {number} step */
function lineAt(step) {
  const place = player.view.places[step];
  return place ? `${place[0]}:${files[place[0]].lineOf(place[1])}` : "";
}

/**
 * Goes to the next step that starts a line, or the one before. Deeper calls are passed over if `isOver`.
 * @param {number} by @param {boolean} isOver
 */
export function stepByLine(by, isOver) {
  const isInSight = (/** @type {number} */ step) => !isOver || depthAt(step) <= depthAt(player.current);
  /** @param {number} step */
  function startsLine(step) {
    const before = nearest(step, -1, isInSight);
    const hasMoved = before < 0 || lineAt(step) !== lineAt(before) || depthAt(step) !== depthAt(before);
    return hasMoved || !!player.view.goesBack?.(step, before);
  }
  seek(nearest(player.current, by, (step) => isInSight(step) && startsLine(step)));
}

/** Goes to where the running call has returned, or back to where it was made. @param {number} by */
export const stepOut = (by) => seek(nearest(player.current, by, (step) => depthAt(step) < depthAt(player.current)));

export function playOrPause() {
  if (player.frame) return pause();
  if (player.current === player.last) go(0);
  byId("play").textContent = "Pause";
  let [then, owed] = [performance.now(), 1];
  player.frame = requestAnimationFrame(function tick(now) {
    // A hidden page gets no frames, and must not leap ahead when it is seen again.
    owed += (Math.max(0, Math.min(now - then, 250)) * Number(control("speed").value)) / 1000;
    then = now;
    if (owed >= 1) go(player.current + Math.floor(owed));
    owed %= 1;
    if (player.current === player.last) pause();
    else player.frame = requestAnimationFrame(tick);
  });
}

/** Goes to the run's next arrival at a line, or with Shift the last. @param {MouseEvent} event @param {(step: number) => boolean} isThere */
export function runTo(event, isThere) {
  if (event.shiftKey) event.preventDefault();
  const [current, count] = [player.current, player.last + 1];
  for (let distance = 1; distance <= count; distance++) {
    const step = (current + (event.shiftKey ? count - distance : distance)) % count;
    if (!isThere(step) || !isShown(step) || isThere(nearest(step, -1))) continue;
    const isOnlyOtherWay = event.shiftKey ? step >= current : step <= current;
    seek(step);
    if (isOnlyOtherWay) byId("notice").textContent = `No ${event.shiftKey ? "earlier" : "later"} visit: went round.`;
    return;
  }
  byId("notice").textContent = "No step is on that line.";
}
