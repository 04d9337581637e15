// The programs of examples/ that the playground offers.

import { existsSync, readFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { linkFor } from "./commands.js";

/** A title, the program, and the files beside it that it uses. A new visitor sees the first. */
const EXAMPLES = [
  ["Binary search", "search.eta"],
  ["Primes", "primes.eta"],
  ["Shared rows", "rows.eta"],
  ["A calculator", "calculator.eta"],
  ["A calendar in three files", "calendar/month.eta", "dates.eti", "dates.eta"],
  ["A linked list", "sorted_list.rh"],
  ["Euclid's algorithm", "gcd.imp"],
  ["Factorial", "factorial.imp"],
  ["Sorting", "sort.fun"],
  ["Church numerals", "church.fun"],
  ["The least element", "min_index.js"],
  ["Addition with no carry", "vale/add.vaf", "machine.vaf"],
  ["A swap", "vale/swap.vaf", "machine.vaf"],
  ["A loop", "vale/count.vaf", "machine.vaf"],
  ["A word copy on x86-64", "vale/copy.vaf"],
  ["A countdown", "countdown.cssm"],
];

/** @param {string} folder @returns {{title: string, language: string, link: string}[]} */
export function examplesIn(folder) {
  return EXAMPLES.map(([title, path, ...others]) => {
    const name = basename(path);
    /** @param {string} file */
    const read = (file) =>
      existsSync(join(folder, dirname(path), file)) ? readFileSync(join(folder, dirname(path), file), "utf8") : "";
    const [args, input] = [".args", ".in"].map((extension) => read(name.replace(/\.\w+$/, extension)));
    const files = new Map([name, ...others].map((file) => [file, read(file)]));
    const { language, opening } = linkFor(`cairn run ${name} ${args}`, files, others, input);
    return { title, language, link: opening };
  });
}
