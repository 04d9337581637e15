// Each button of the tutorial does what its command does in the manual, which the Rust tests run.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { result, root, visit } from "./support.js";

const manual = readFileSync(join(root, "docs/tutorial.md"), "utf8");
const examples = [...manual.matchAll(/^\$ (.*)\n([\s\S]*?)\n(?=\$ |```)/gm)];
const pattern = (text) =>
  new RegExp(
    `^${text.replace(/[^\w\s]/g, (it) => (it < "\x7f" ? `\\${it}` : it)).replaceAll("\\[\\.\\.\\]", "[^]*")}\\s*$`,
  );

test("the tutorial's buttons", () =>
  visit("lesson=1", async (page) => {
    const waiting = [...examples];
    for (;;) {
      for (const row of await page.locator(".try").all()) {
        const [, line, expected] = waiting.shift();
        assert.equal(await row.locator("code").textContent(), line);
        await row.locator("button").click();
        const { output } = await result(page);
        if (/trace|derivation/.test(line))
          await page
            .frameLocator("iframe")
            .getByText(/^step \d+ of/)
            .waitFor();
        else assert.match(output, pattern(expected), line);
      }
      if (await page.isDisabled("#later")) break;
      await page.click("#later");
    }
    assert(examples.length > 15 && waiting.length === 0);
  }));
