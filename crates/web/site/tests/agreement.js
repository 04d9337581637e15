// The WebAssembly build says what the command line does, of every program under tests/ and examples/.

import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { basename, dirname, extname, join } from "node:path";
import { test } from "node:test";
import { addEngine, projectOf, root, visit } from "./support.js";

const LANGUAGES = {
  ".eta": "eta",
  ".xi": "xi",
  ".rh": "rho",
  ".imp": "imp",
  ".fun": "fun",
  ".js": "nanojs",
  ".vaf": "vale",
  ".cssm": "css",
};
const FOLDERS = {
  "tests/run": "run",
  examples: "run",
  "tests/cssm/released": "run",
  "tests/reject": "check",
  "tests/verify": "verify",
};
const USED_BY_OTHERS = /\.(et[ai]|i?xi|r[hi]|vaf)$/;
/** What says that a program is past one of the browser's lower limits. */
const AT_A_LIMIT = /E0111|E0022|R0006|stack is exhausted/;

const textOf = (path) => (existsSync(path) ? readFileSync(path, "utf8") : "");

function commandLine(folder, words, input) {
  return new Promise((resolve) => {
    const settings = { cwd: folder, maxBuffer: 1 << 28 };
    const child = execFile(process.env.CAIRN, words, settings, (error, out, err) =>
      resolve({ status: error?.code ?? 0, out, err }),
    );
    child.stdin.on("error", () => {}).end(input);
  });
}

/** Another Z3 may find another counterexample, so of a proof only each diagnostic's severity and place must agree. */
const verdicts = ({ status, out, err }) => ({ status, out, places: err.match(/^(error|warning)|─\[ .* \]$/gm) });

function* casesIn(folder, usual) {
  for (const relative of readdirSync(join(root, folder), { recursive: true }).sort()) {
    const path = join(root, folder, relative);
    const language = LANGUAGES[extname(path)];
    const beside = (extension) => path.replace(/\.\w+$/, extension);
    if (!language || [".eti", ".ixi", ".ri"].map(beside).some(existsSync)) continue;
    const others = readdirSync(dirname(path), { recursive: true }).filter((name) => USED_BY_OTHERS.test(name));
    const texts = others.map((name) => textOf(join(dirname(path), name))).join("\n");
    const included = [...new Set([...texts.matchAll(/^include "(.*)"/gm)].map(([, name]) => name))];
    const present = included.filter((name) => existsSync(join(dirname(path), name)));
    const files = [basename(path), ...others, ...present].map((name) => ({
      name,
      text: textOf(join(dirname(path), name)),
    }));
    const args = textOf(beside(".args")).split("\n").slice(0, -1);
    const name = usual === "run" && language === "vale" ? "verify" : usual;
    for (const options of name === "run" && language === "fun" ? [[], ["lazy"]] : [[]]) {
      const quoted = args.map((word) => `'${word.replaceAll("'", "'\\''")}'`).join(" ");
      const project = projectOf(language, files, { arguments: quoted, input: textOf(beside(".in")), options });
      const flags = options.map((option) => `--${option}`);
      const words =
        name === "run" ? ["run", "--engine=css", ...flags, basename(path), "--", ...args] : [name, basename(path)];
      yield { path, project, command: { name }, words };
    }
  }
}

test("the browser agrees with the command line", (context) =>
  visit("", async (page) => {
    await addEngine(page);
    const [differences, beyond] = [[], []];
    let compared = 0;
    for (const { path, project, command, words } of Object.entries(FOLDERS).flatMap((entry) => [
      ...casesIn(...entry),
    ])) {
      // These set a small heap, and without it run for long or for ever.
      if (textOf(path.replace(/\.\w+$/, ".env")).includes("CAIRN_MAX_HEAP") && textOf(path.replace(/\.\w+$/, ".err")))
        continue;
      const [{ milliseconds: _, ...ours }, theirs] = await Promise.all([
        page.evaluate((question) => ask(question), { kind: "command", project, command }),
        commandLine(dirname(path), words, project.input),
      ]);
      const view = command.name === "verify" || /E0[678]5\d/.test(theirs.err) ? verdicts : (ended) => ended;
      if (JSON.stringify(view(ours)) === JSON.stringify(view(theirs))) compared++;
      else if (AT_A_LIMIT.test(ours.err)) beyond.push(basename(path));
      else differences.push({ path, ours, theirs });
    }
    context.diagnostic(`${compared} agree, and these are past the browser's limits: ${beyond.join(" ")}`);
    assert.equal(differences.length, 0, JSON.stringify(differences, null, 1));
    assert(compared > 140 && beyond.length < compared / 20);
  }));
