// Measures the playground in headless Chromium: its first download, its checker, and its machine against the
// command line's. `cargo xtask bench-playground` runs this.

import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { extname, join } from "node:path";
import { gzipSync } from "node:zlib";
import { addEngine, finish, projectOf, root, visit } from "../crates/web/site/tests/support.js";

const RUNS = 3;
const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];
const lines = (count, line) => Array.from({ length: count }, (_, n) => line(n)).join("\n");

/** Each has 200 lines. */
const TO_CHECK = {
  eta: lines(25, (n) => `f${n}(a: int[]): int {\n  s: int, i: int = 0, 0\n  while i < length(a) {\n    s = s + a[i] * ${n}\n    i = i + 1\n  }\n  return s\n}`),
  imp: lines(50, (n) => `i := ${n};\nwhile i > 0 do (\n  s := s + i * i; i := i - 1\n);`),
  fun: `${lines(100, (n) => `f${n} g l =\n  if elist(l) then nil else g hd(l) : f${Math.max(0, n - 1)} g tl(l)`)} in 1`,
  nanojs: lines(25, (n) => `/*@ f${n} :: ({v: int | v > 0}) => int */\nfunction f${n}(n) {\n  var s = 0;\n  while (s < n) {\n    s = s + 2;\n  }\n  return s / n;\n}`),
  vale: lines(25, (n) => `procedure P${n}(ghost x:int)\n  requires x > ${n};\n  ensures x > 0;\n{\n  let y := x + 1;\n  assert y > x;\n  assert y * 2 > ${n};\n}`),
};

function download() {
  const site = process.env.CAIRN_SITE;
  const files = ["index.html", "offline.js", ...readdirSync(join(site, "assets")).map((name) => `assets/${name}`)];
  const size = (name) => (name.endsWith(".gzip") ? readFileSync(join(site, name)) : gzipSync(readFileSync(join(site, name)))).length;
  for (const [title, isZ3] of [["first load", false], ["Z3", true]]) {
    const bytes = files.filter((name) => name.includes("z3-") === isZ3).reduce((sum, name) => sum + size(name), 0);
    console.log(`${title}: ${(bytes / 1e6).toFixed(2)} MB compressed`);
  }
}

async function checking(ask) {
  for (const [language, text] of Object.entries(TO_CHECK)) {
    const times = [];
    for (let run = 0; run < 11; run++) {
      const { status, milliseconds } = await ask({ kind: "analyse", project: projectOf(language, [{ name: "a", text }]), file: "a" });
      if (status.length) throw new Error(`${language}: ${JSON.stringify(status)}`);
      times.push(milliseconds);
    }
    console.log(`checking 200 lines of ${language}: ${median(times).toFixed(1)} ms, and ${times[0].toFixed(1)} ms the first time`);
  }
}

async function running(ask) {
  const ratios = [];
  for (const suite of ["css-eta", "css-imp", "fun-eager"]) {
    for (const name of readdirSync(join(root, "benches", suite)).filter((file) => /\.(eta|imp|fun)$/.test(file))) {
      const path = join(root, "benches", suite, name);
      const project = projectOf(extname(name).slice(1), [{ name, text: readFileSync(path, "utf8") }]);
      const pairs = [];
      for (let run = 0; run < (suite === "fun-eager" ? 1 : RUNS); run++) {
        const started = performance.now();
        const expected = execFileSync(process.env.CAIRN, ["run", "--engine=css", path], { encoding: "utf8" });
        const native = performance.now() - started;
        const { out, err, milliseconds } = await ask({ kind: "command", project, command: { name: "run" } });
        if (out !== expected) throw new Error(`${name} prints ${out}${err}`);
        pairs.push(milliseconds / native);
      }
      ratios.push(median(pairs));
      console.log(`${suite}/${name}: ${median(pairs).toFixed(2)} times the command line's machine`);
    }
  }
  console.log(`geometric mean: ${Math.exp(ratios.reduce((sum, it) => sum + Math.log(it), 0) / ratios.length).toFixed(2)}`);
}

download();
await visit("", async (page) => {
  await addEngine(page);
  const ask = (question) => page.evaluate((it) => globalThis.ask(it), question);
  await ask({ kind: "catalogue" });
  await checking(ask);
  await running(ask);
}).finally(finish);
