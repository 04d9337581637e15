// Builds the site: `node build.js FOLDER`. `cargo xtask playground` has put the WebAssembly module in generated/.

import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { gzipSync } from "node:zlib";
import { buildSync } from "esbuild";
import { examplesIn } from "./examples.js";
import { lessonsOf } from "./tutorial.js";

const site = fileURLToPath(new URL("..", import.meta.url));
const root = join(site, "../../..");
const folder = process.argv[2];
/** @param {string} path */
const read = (path) => readFileSync(join(site, path));
/** @param {string | Uint8Array} content */
const hash = (content) => createHash("sha256").update(content).digest("hex").slice(0, 12);

/** @type {Set<string>} */
const assets = new Set();

/**
 * Writes a file under a name that changes whenever it does, so that no cache can serve a stale one.
 * @param {string} plain @param {string | Uint8Array} content
 */
function asset(plain, content) {
  const name = `assets/${plain.replace(".", `-${hash(content)}.`)}`;
  const path = join(folder, name);
  // Compressing Z3 takes seconds. The extension is not `.gz`, which some hosts would take for their own encoding.
  if (!existsSync(path)) writeFileSync(path, plain.endsWith(".gzip") ? gzipSync(content, { level: 9 }) : content);
  assets.add(name);
  return { name, size: readFileSync(path).length };
}

/** @type {Set<string>} */
const packages = new Set(["node_modules/z3-solver"]);

/** @param {string} entry @param {Record<string, unknown>} constants */
function bundle(entry, constants) {
  const define = Object.fromEntries(Object.entries(constants).map(([name, value]) => [name, JSON.stringify(value)]));
  const { outputFiles, metafile } = buildSync({
    absWorkingDir: site,
    entryPoints: [entry],
    bundle: true,
    minify: true,
    target: "es2022",
    write: false,
    metafile: true,
    define,
  });
  for (const input of Object.keys(metafile.inputs)) {
    const [found] = input.match(/^node_modules\/(@[^/]+\/)?[^/]+/) ?? [];
    if (found) packages.add(found);
  }
  return outputFiles[0].text;
}

/** @param {string} path */
function licenceOf(path) {
  const file = readdirSync(join(site, path)).find((name) => /^licen[cs]e/i.test(name));
  if (!file) throw new Error(`${path} has no licence`);
  return `== ${path.replace("node_modules/", "")}\n\n${read(join(path, file))}`;
}

mkdirSync(join(folder, "assets"), { recursive: true });
const ASSETS = {
  worker: asset("worker.js", bundle("src/worker.ts", {})).name,
  module: asset("cairn.wasm.gzip", read("generated/cairn_web_bg.wasm")),
  solverScript: asset("z3.js", read("node_modules/z3-solver/build/z3-built.js")).name,
  solver: asset("z3.wasm.gzip", read("node_modules/z3-solver/build/z3-built.wasm")),
};
const CONTENT = {
  examples: examplesIn(join(root, "examples")),
  lessons: lessonsOf(readFileSync(join(root, "docs/tutorial.md"), "utf8")),
};
const linked = {
  "main.js": bundle("src/main.ts", { ASSETS, CONTENT }),
  "style.css": read("style.css"),
  "icon.svg": read("icon.svg"),
  "licences.txt": [`== cairn\n\n${readFileSync(join(root, "LICENSE"))}`, ...[...packages].map(licenceOf)].join("\n"),
};
let page = read("index.html").toString();
for (const [plain, content] of Object.entries(linked))
  page = page.replaceAll(`"${plain}"`, `"${asset(plain, content).name}"`);
writeFileSync(join(folder, "index.html"), page);

const onDemand = [ASSETS.solver.name, ASSETS.solverScript];
const files = ["./", ...[...assets].filter((name) => !onDemand.includes(name))];
writeFileSync(
  join(folder, "offline.js"),
  bundle("src/offline.ts", { OFFLINE: { files, onDemand, edition: hash(page) } }),
);
for (const name of readdirSync(join(folder, "assets"))) {
  if (!assets.has(`assets/${name}`)) rmSync(join(folder, "assets", name));
}
console.log(`The playground is built in ${folder}`);
