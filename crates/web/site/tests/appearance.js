// Light and dark, the keyboard, and a phone. These leave screenshots in target/page.

import assert from "node:assert/strict";
import { test } from "node:test";
import { photograph, press, result, visit } from "./support.js";

const isDark = (frame) =>
  frame.evaluate(() => parseInt(getComputedStyle(document.body).backgroundColor.slice(4), 10) < 128);

test("the choice of light or dark is kept, and reaches the stepper", () =>
  visit(
    "",
    async (page) => {
      assert(!(await isDark(page)));
      await page.click("#theme");
      await press(page, "#run");
      await photograph(page, "dark");
      await page.reload();
      await press(page, "#step");
      await page
        .frameLocator("iframe")
        .getByText(/^step \d+ of/)
        .waitFor();
      assert((await isDark(page)) && (await isDark(page.frames()[1])));
      await page.click("#theme");
      await page.click("#learn");
      assert(!(await isDark(page)));
      await page.selectOption("#lessons", { index: 8 });
      await press(page, "#lesson button >> nth=0");
      await photograph(page, "light");
      await page.selectOption("#lessons", { index: 7 });
      await press(page, "#lesson button >> text=Step");
      await page.frameLocator("iframe").getByText("b[0] = 7").click();
      await photograph(page, "stepper");
    },
    { colorScheme: null, viewport: { width: 1440, height: 780 } },
  ));

test("the keyboard alone can edit, leave the editor and run", () =>
  visit("lang=imp", async (page) => {
    const tabTo = async (selector) => {
      for (let presses = 0; !(await page.evaluate((it) => document.activeElement.matches(it), selector)); presses++) {
        assert(presses < 30, `Tab does not reach ${selector}`);
        await page.keyboard.press("Tab");
      }
    };
    await tabTo(".cm-content");
    await page.keyboard.type("6 / 3");
    await page.keyboard.press("Control+Enter");
    assert.equal((await result(page)).output, "2\n");
    await page.keyboard.press("Escape");
    await tabTo("#verify");
    await page.keyboard.press("Enter");
    assert.match((await result(page)).status, /^Proved/);
  }));

test("nothing is wider than a phone", () =>
  visit(
    "",
    async (page) => {
      async function step() {
        await press(page, "#step");
        await page
          .frameLocator("iframe")
          .getByText(/^step \d+ of/)
          .waitFor();
      }
      for (const [name, act] of [
        ["phone", () => page.waitForSelector(".token-keyword")],
        ["phone-stepper", step],
        ["phone-tutorial", () => page.click("#learn")],
        ["phone-examples", () => page.click("#open")],
      ]) {
        await act();
        for (const frame of page.frames())
          assert(await frame.evaluate(() => document.documentElement.scrollWidth <= innerWidth), name);
        await photograph(page, name);
      }
    },
    { viewport: { width: 360, height: 720 } },
  ));
