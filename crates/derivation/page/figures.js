// Rules as a textbook draws them, and the redex and the deduction of a small step.

import { make } from "./elements.js";

/** A longer side of a transition is cut short. */
const LONGEST_SIDE = 70;

/** @param {string} rule Empty if the run stopped before the conclusion. */
export const ruleName = (rule) => make("span", rule ? "rule" : "rule unfinished", rule || "unfinished");

/** Premises over a line, with the rule's name beside it. @param {Node[]} premises @param {Node} name @param {Node} conclusion */
export const inference = (premises, name, conclusion) =>
  make("div", "inference", make("div", "premises", ...premises), name, make("div", "conclusion", conclusion));

/**
 * A program, with the next redex and what the last one became marked. Margins come in pairs, as `Redex` in
 * src/redex.rs has them.
 * @param {string} text @param {number[]} margins @param {number[]} lastMargins
 */
export function programWith(text, margins, lastMargins) {
  const characters = [...text];
  const [redex, changed] = [margins, lastMargins].map((all) =>
    all.length ? [all[all.length - 2], characters.length - all[all.length - 1]] : [0, 0],
  );
  /** @param {number} from @param {number} to */
  function part(from, to) {
    const [start, end] = changed.map((at) => Math.max(from, Math.min(at, to)));
    const piece = (/** @type {number} */ a, /** @type {number} */ b) => characters.slice(a, b).join("");
    return start < end ? [piece(from, start), make("span", "changed", piece(start, end)), piece(end, to)] : [piece(from, to)];
  }
  const marked = redex[0] < redex[1] ? [make("mark", "redex", ...part(redex[0], redex[1]))] : [];
  return [...part(0, redex[0]), ...marked, ...part(redex[1], characters.length)];
}

/** Without the brackets that only its place needed. @param {string} text */
function unbracketed(text) {
  let depth = 0;
  for (const character of text.slice(0, -1)) {
    depth += Number(character === "(") - Number(character === ")");
    if (depth === 0 || (depth === 1 && character === ",")) return text;
  }
  return text.slice(1, -1) || text;
}

/** @param {string} text */
const shortened = (text) => (text.length > LONGEST_SIDE ? `${text.slice(0, LONGEST_SIDE)}…` : text);

/**
 * The chain of rules that justifies a step. Each configuration is a program's words, and perhaps a state's entries.
 * @param {string} chain @param {number[]} margins @param {string[][]} from @param {string[][]} to
 */
export function deductionOf(chain, margins, from, to) {
  const rules = chain.split(" ").flatMap((run) => {
    const [rule, times] = run.split("*");
    return Array(Math.min(Number(times ?? 1), margins.length + 1)).fill(rule);
  });
  /** @type {Node[]} */
  let above = [];
  for (let level = margins.length - 2; level >= 0; level -= 2) {
    const [before, after] = [from, to].map(([words, state]) => {
      const characters = [...words.join(" ")];
      const term = shortened(unbracketed(characters.slice(margins[level], characters.length - margins[level + 1]).join("")));
      return state ? `(${term}, ⟨${shortened(state.join(", "))}⟩)` : term;
    });
    above = [inference(above, ruleName(rules.pop() ?? ""), make("span", "", `${before} ⇝ ${after}`))];
  }
  return make("div", "sheet", ...above, rules.length ? "⋮" : "");
}
