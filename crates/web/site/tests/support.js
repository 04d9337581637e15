// Starts Chromium and a plain server, which holds the site in a sub-folder and sets no special headers.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { buildSync } from "esbuild";
import { chromium } from "playwright-core";
import { serve } from "../tools/serve.js";

export const root = fileURLToPath(new URL("../../../..", import.meta.url));
export const startServer = () => serve(process.env.CAIRN_SITE, 0, "/class/cairn/");
export const server = await startServer();
export const browser = await chromium.launch({
  executablePath: execFileSync("which", [process.env.CHROMIUM], { encoding: "utf8" }).trim(),
  args: ["--disable-gpu", "--disable-quic"],
});

export async function finish() {
  await browser.close();
  server.close();
}

export const link = (fields) =>
  Object.entries(fields)
    .map(([key, value]) => (value === true ? key : `${key}=${encodeURIComponent(value)}`))
    .join("&");

/** A visitor with storage of their own. `use` fails if the page throws, or asks anything of another host. */
export async function visit(hash, use, { address = server.address, prepare, ...settings } = {}) {
  const context = await browser.newContext({ viewport: { width: 1280, height: 720 }, ...settings });
  context.setDefaultTimeout(Number(process.env.CAIRN_PATIENCE ?? 120_000));
  const faults = [];
  context.on("weberror", (error) => faults.push(error.error().stack));
  context.on(
    "request",
    (request) => request.url().replace("blob:", "").startsWith(new URL(address).origin) || faults.push(request.url()),
  );
  try {
    await prepare?.(context);
    const page = await context.newPage();
    await open(page, hash, address);
    await use(page, context);
    assert.deepEqual(faults, []);
  } finally {
    await context.close();
  }
}

export async function open(page, hash, address = server.address) {
  await page.goto("about:blank");
  await page.goto(`${address}${hash && "#"}${hash}`);
  // A link that opens the stepper soon hides the editor.
  await page.waitForSelector("#files button", { state: "attached" });
}

/** What the pane shows, once the command has ended. */
export async function result(page) {
  await page.waitForFunction(() => !/^(busy)?$/.test(document.getElementById("status").className));
  return { status: await page.textContent("#status"), output: await page.textContent("#output") };
}

export async function press(page, button) {
  await page.click(button);
  return result(page);
}

export async function type(page, text) {
  await page.click(".cm-content");
  await page.keyboard.press("ControlOrMeta+a");
  await page.keyboard.insertText(text);
}

export const program = async (page) => (await page.locator(".cm-line").allTextContents()).join("\n");

export async function photograph(page, name) {
  const folder = join(root, "target/page");
  mkdirSync(folder, { recursive: true });
  await page.screenshot({ path: join(folder, `playground-${name}.png`) });
}

/** Gives the page `ask(question)`, which uses an engine like its own and gives all that was printed. */
export async function addEngine(page) {
  const script = await page.evaluate(async () => (await fetch(document.querySelector("script").src)).text());
  const find = (plain) => script.match(new RegExp(`assets/${plain.replace(".", "-\\w+\\.")}`))[0];
  const ASSETS = {
    worker: find("worker.js"),
    module: { name: find("cairn.wasm.gzip") },
    solverScript: find("z3.js"),
    solver: { name: find("z3.wasm.gzip") },
  };
  const contents = `import { Engine } from "./engine"; import { withoutColours } from "./complaint";
    const engine = new Engine();
    globalThis.ask = async (question) => {
      let [out, err] = ["", ""];
      const listener = { print: (text) => (out += text), complain: (text) => (err += withoutColours(text)) };
      const started = performance.now();
      const status = await engine.ask(question, 120, listener).catch((error) => String(error.code + error.message));
      return { status, out, err, milliseconds: performance.now() - started };
    };`;
  const stdin = { contents, resolveDir: join(root, "crates/web/site/src") };
  const { outputFiles } = buildSync({ stdin, bundle: true, write: false, define: { ASSETS: JSON.stringify(ASSETS) } });
  await page.evaluate(outputFiles[0].text);
}

export const projectOf = (language, files, more = {}) => ({
  language,
  files,
  arguments: "",
  input: "",
  options: [],
  context: "",
  ...more,
});

export const unfoldSettings = (page) =>
  page.locator("#settings").evaluate((details) => details.toggleAttribute("open", true));
