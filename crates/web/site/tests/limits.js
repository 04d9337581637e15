// Programs that would kill a tab get a message instead, and the next program runs.

import assert from "node:assert/strict";
import { test } from "node:test";
import { addEngine, link, press, projectOf, type, visit } from "./support.js";

const doubling = Array.from({ length: 14 }, (_, n) => `f${n + 1} x = f${n} (f${n} x)`).join("\n");

test("each runaway program gets the usual message", () =>
  visit(link({ lang: "eta" }), async (page) => {
    await page.selectOption("#limit", "2");
    await type(page, "main(args: int[][]) { while true {} }");
    assert.match((await press(page, "#run")).output, /E0020.*has not finished after 2 s/);
    await page.selectOption("#limit", "60");
    assert.match((await press(page, "#step")).output, /E0012.*after 20000 steps/);
    await page.click("#widen");
    for (const [language, code, message, status] of [
      ["eta", 'use io main(args: int[][]) { while true { println("flood") } }', /flood\n.*E0022.*1 MiB/s, 4],
      ["eta", "f(n: int): int { return 1 + f(n) } main(args: int[][]) { _ = f(0) }", /R000\d.*stack/, 3],
      ["eta", "main(args: int[][]) { a: int[4000000000] }", /R0006/, 3],
      ["eta", "main(args: int[][]) { a: int[] = {1} while true { a = a + a } }", /R0006/, 3],
      ["fun", "grow l = grow (1 : l)\nin grow nil", /R0006/, 3],
      ["imp", `${"(".repeat(5000)}1${")".repeat(5000)}`, /E0111.*limit of 100/, 1],
      ["imp", `1${" + 1".repeat(5000)}`, /E0111.*limit of 500/, 1],
      ["fun", `f0 x = [x]\n${doubling}\nin f14 1`, /E0111.*than the browser allows/, 1],
    ]) {
      await page.selectOption("#language", language);
      await type(page, code);
      const ended = await press(page, "#run");
      assert.match(ended.output.slice(-20_000), message);
      assert.match(ended.status, new RegExp(`status ${status}`));
    }
    await type(page, "1 + 1");
    assert.equal((await press(page, "#run")).output, "2\n");
  }));

const nested = (open, middle, close) => open.repeat(45) + middle + close.repeat(45);
const chain = (part) => part.repeat(480);
const NEARLY_TOO_DEEP = [
  ["imp", `x := ${nested("(1 + ", "1", ")")}; y := 1${chain(" + x")}`],
  ["imp", `${nested("while F do (", "skip", ")")}${chain("; x := 1")}`],
  ["fun", `(${nested("let a = 1 in (", "a", ")")}, (1${chain(" + 1")}, ${chain("1 : ")}nil))`],
  [
    "eta",
    `main(args: int[][]) { x: int = 1${chain(" + 1")} ${nested("if x > 0 { ", "x = 1", "}")} ${chain("if x == 1 {} else ")}{} }`,
  ],
  ["nanojs", `function main() { var x = 1${chain(" + 1")}; ${nested("if (x > 0) { ", "x = 1;", "}")} return x; }`],
  ["vale", `procedure P(ghost n:int) { assert ${nested("(1 + ", "n", ")")} > n; assert n${chain(" + 1")} > n; }`],
];

test("what is within the limits on depth fits the browser's stack", () =>
  visit("", async (page) => {
    await addEngine(page);
    for (const [language, text] of NEARLY_TOO_DEEP) {
      const commands = [{ name: "emit", stage: "derivation", format: "json" }];
      if (language !== "vale") commands.push({ name: "run" }, { name: "emit", stage: "ir", format: "text" });
      if (language !== "fun") commands.push({ name: "verify" });
      for (const command of commands) {
        const project = projectOf(language, [{ name: "deep", text }]);
        const { status, err } = await page.evaluate((question) => ask(question), { kind: "command", project, command });
        assert.equal(status, 0, `${language} ${JSON.stringify(command)}: ${err}`);
      }
    }
  }));
