// The editor: colours, errors, types, explanations and files.

import assert from "node:assert/strict";
import { test } from "node:test";
import { link, photograph, press, program, type, visit } from "./support.js";

test("colours, errors and types come while typing, and a code is explained", () =>
  visit(link({ lang: "fun" }), async (page) => {
    await page.click(".cm-content");
    await page.keyboard.type("if 1 then nil else nil -- 😀 none");
    await page.locator(".token-comment", { hasText: "-- 😀 none" }).waitFor();
    assert.deepEqual(await page.locator(".token-keyword").allTextContents(), ["if", "then", "nil", "else", "nil"]);
    await page.locator("#problem", { hasText: "expected `bool`" }).waitFor();
    assert.equal(await page.textContent(".cm-lintRange-error"), "1");
    await page.hover(".cm-lintRange-error");
    await page.waitForSelector(".cm-diagnosticAction");
    await photograph(page, "error");
    await page.click(".cm-diagnosticAction");
    assert.match(await page.textContent("#explanation"), /E0504.*does not have the type/s);
    await page.keyboard.press("Escape");

    await type(page, "fn number. 1 + number");
    await page.locator("#problem", { hasText: "No syntax or type errors" }).waitFor();
    await page.hover(".cm-line", { position: { x: 55, y: 10 } });
    assert.match(await page.textContent(".type"), /int/);
  }));

test("a diagnostic's place and code can be clicked", () =>
  visit(link({ lang: "imp", code: "a := 1;\nb := a / 0" }), async (page) => {
    await press(page, "#run");
    await page.locator("#output").getByText("main.imp:2:8").click();
    await page.keyboard.type("X");
    assert.equal(await program(page), "a := 1;\nb := a X/ 0");
    await page.locator("#output").getByText("R0002").click();
    assert.match(await page.textContent("#meaning"), /divisor is zero/);
  }));

test("files are added, used, shared, renamed and removed", () =>
  visit(link({ lang: "eta", code: "use io use greet main(args: int[][]) { print(word()) }" }), async (page) => {
    for (const [name, text] of [
      ["greet.eti", "word(): int[]"],
      ["greet.eta", 'word(): int[] { return "hi" }'],
    ]) {
      await page.click("#add");
      await page.fill("#name", name);
      await page.keyboard.press("Enter");
      await type(page, text);
    }
    assert.equal((await press(page, "#run")).output, "hi");
    await page.click("#share");
    await page.goto(await page.inputValue("#link"));
    await page.reload();
    await page.locator("#output").getByText("hi").waitFor();

    await page.getByRole("button", { name: "greet.eti" }).dblclick();
    await page.fill("#name", "greet.eta");
    await page.keyboard.press("Enter");
    assert(await page.isVisible("#naming"), "two files have one name");
    await page.click("#remove");
    assert.deepEqual(await page.locator("#files button").allTextContents(), ["main.eta", "greet.eta"]);
    assert.match((await press(page, "#run")).status, /^Rejected/);
  }));

test("every example runs, or is proved", () =>
  visit("", async (page) => {
    await page.click("#open");
    await photograph(page, "examples");
    const titles = await page.locator("#examples button").allTextContents();
    assert(titles.length > 10);
    for (const title of titles) {
      await page.getByRole("button", { name: title, exact: true }).click();
      const { status, output } = await press(page, "#actions .primary:visible");
      assert(/^(Finished|Proved)/.test(status) && output, `${title}: ${output}`);
      await page.click("#open");
    }
    assert.match(await page.textContent("#drafts"), /Whatever you edit/);
  }));

test("names and fields are completed in half-typed text, and a fix is one click", () =>
  visit(
    link({ lang: "rho", code: "record Point { across, down: int }\nf(corner: Point): int {\n\n}" }),
    async (page) => {
      await page.click(".cm-line >> nth=2");
      await page.keyboard.type("return cor");
      await page.locator(".cm-tooltip-autocomplete li", { hasText: "corner: Point" }).click();
      await page.keyboard.type(".");
      await page.locator(".cm-tooltip-autocomplete li", { hasText: "across" }).waitFor();
      assert.deepEqual(await page.locator(".cm-completionLabel").allTextContents(), ["across", "down"]);
      await photograph(page, "completion");
      await page.keyboard.type("dwon ");
      await page.locator("#problem .fix", { hasText: "Change to `down`" }).click();
      assert.match(await program(page), /return corner\.down /);
      await page.locator("#problem", { hasText: "No syntax or type errors" }).waitFor();
    },
  ));
