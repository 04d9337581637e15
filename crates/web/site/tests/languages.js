// Types, runs, steps, proves, stops and shares a program in each language that allows it.

import assert from "node:assert/strict";
import { test } from "node:test";
import { link, open, press, program, result, type, unfoldSettings, visit } from "./support.js";

const ETA = {
  text: 'use io\nmain(args: int[][]) {\n  if length(args) > 1 { println(args[1] + "+" + readln()) }\n}',
  args: "'a b'",
  input: "é\n",
  prints: "a b+é\n",
  proves: true,
  endless: 'use io main(args: int[][]) { print("begun") while true {} }',
};
const CASES = {
  eta: ETA,
  xi: ETA,
  rho: {
    text: 'use io record Box { text: int[] } main(args: int[][]) { b: Box = Box("boxed") println(b.text) }',
    prints: "boxed\n",
    proves: true,
    endless: ETA.endless,
  },
  imp: {
    text: "q := 100 / (n * 2 + 1)",
    args: "n=2",
    prints: "n = 2\nq = 20\n",
    proves: true,
    endless: "while T do skip",
  },
  fun: { text: "double n = n + n\nin double 21", prints: "42\n", endless: "spin n = spin n\nin spin 0" },
  nanojs: {
    text: "/*@ main :: ({v: int | v > 0}) => int */\nfunction main(n) { return 12 / n; }",
    args: "4",
    prints: "3\n",
    proves: true,
    endless: "function main() { while (true) {} return 0; }",
  },
  vale: { text: "procedure P(ghost n:int) requires n > 1; { assert n > 0; }", proves: true },
  css: { text: "PUSH(1) : PUSH(2) : OP(+)", prints: "3\n", endless: "LOOP(PUSH(T), SKIP)" },
};

for (const [language, { text, args, input, prints, proves, endless }] of Object.entries(CASES)) {
  test(`${language}: type, run, step, prove, show, stop and share`, () =>
    visit(link({ lang: language }), async (page) => {
      await type(page, text);
      if (args) await page.fill("#arguments", args);
      if (input) await page.fill("#input", input);
      assert.equal(await page.isVisible("#run"), !!prints);
      assert.equal(await page.isVisible("#verify"), !!proves);

      await press(page, "#emit");
      for (const stage of await page.locator("#stage option").allTextContents()) {
        await page.selectOption("#stage", stage);
        const { status, output } = await result(page);
        assert.match(status, /^Finished/, `${stage}: ${output}`);
        assert(output || (await page.isVisible("iframe")), stage);
      }
      if (prints) {
        await press(page, "#step");
        for (const engine of await page.locator("#engine option").allTextContents()) {
          if (engine !== "css") await page.selectOption("#engine", engine);
          await result(page);
          const stepper = page.frameLocator("iframe");
          await stepper.getByText(/^step \d+ of/).waitFor();
          const first = await stepper.locator("#count").textContent();
          await stepper.locator("#forward").click();
          assert.notEqual(await stepper.locator("#count").textContent(), first, engine);
        }
      }
      if (proves) assert.match((await press(page, "#verify")).output, /: proved: (\d+) of \1 /);
      if (prints) assert.equal((await press(page, "#run")).output, prints);

      const shown = await page.textContent("#output");
      await page.click("#share");
      await open(page, (await page.inputValue("#link")).split("#")[1]);
      assert.equal(await program(page), text);
      assert.equal((await result(page)).output, shown);

      if (!endless) return;
      await type(page, endless);
      await unfoldSettings(page);
      if (args) await page.fill("#arguments", "");
      await page.selectOption("#limit", "600");
      await page.click("#run");
      // Output streams, so it is there while the program still runs.
      if (endless.includes("begun")) await page.locator("#output").getByText("begun").waitFor();
      await page.click("#stop");
      assert.equal(await page.textContent("#status"), "Stopped");
      await type(page, text);
      if (args) await page.fill("#arguments", args);
      assert.equal((await press(page, "#run")).output, prints);
    }));
}

test("Z3 is fetched only for a proof, with a progress bar", () =>
  visit(link({ lang: "imp", run: true, code: "q := 1 / n", args: "n=1" }), async (page) => {
    await result(page);
    const fetched = () =>
      page.evaluate(() => performance.getEntriesByType("resource").some(({ name }) => /z3-/.test(name)));
    assert(!(await fetched()));
    await page.evaluate(() => {
      const bar = document.getElementById("progress");
      new MutationObserver(() => {
        globalThis.hasSeenProgress ||= !bar.hidden && bar.value > 0;
      }).observe(bar, {
        attributes: true,
      });
    });
    const { status, output } = await press(page, "#verify");
    assert.equal(status, "Not proved (status 1)");
    assert.match(output, /E0801.*n=0/);
    assert((await fetched()) && (await page.evaluate("hasSeenProgress")));
  }));

test("a proof can be stopped while Z3 is fetched, and started again", () =>
  visit(
    link({ lang: "imp", code: "q := 1 / n" }),
    async (page, context) => {
      const held = new Promise((resolve) => context.route(/z3-.*gzip/, resolve));
      await page.click("#verify");
      const request = await held;
      await page.click("#stop");
      await page.waitForFunction(() => document.getElementById("status").textContent === "Stopped");
      await request.continue();
      assert.match((await press(page, "#verify")).output, /E0801.*n=0/);
    },
    { serviceWorkers: "block" },
  ));

test("with no Z3 it says so, and the rest works", () =>
  visit(
    link({ lang: "nanojs", run: true, code: "function main() { return 6 / 2; }" }),
    async (page, context) => {
      assert.match((await result(page)).output, /E0013.*proving needs Z3, which cannot run here/);
      await unfoldSettings(page);
      await page.check("#no-verify");
      assert.equal((await press(page, "#run")).output, "3\n");
      await context.unrouteAll();
      assert.match((await press(page, "#verify")).status, /^Proved/);
    },
    {
      serviceWorkers: "block",
      prepare: (context) => context.route(/z3-.*gzip/, (route) => route.fulfill({ status: 404 })),
    },
  ));

test("a browser that refuses Z3 its memory is told why", () =>
  visit(
    link({ lang: "imp", verify: true, code: "q := 1 / 1" }),
    async (page) => {
      assert.match((await result(page)).output, /E0013.*no room/);
      assert.equal((await press(page, "#run")).output, "q = 1\n");
    },
    {
      serviceWorkers: "block",
      prepare: (context) =>
        context.route(/z3-\w+\.js/, (route) =>
          route.fulfill({
            contentType: "text/javascript",
            body: "var initZ3 = () => Promise.reject(new RangeError('no room'))",
          }),
        ),
    },
  ));

test("a query on which Z3 hangs or traps is undecided, and the proof goes on", async () => {
  for (const fault of ["for (;;);", "throw new Error('trap');"]) {
    const wrap = async (route) => {
      const body = `${await (await route.fetch()).text()};
        const real = initZ3;
        initZ3 = (settings) => real(settings).then((z3) => ({ __proto__: z3, _Z3_eval_smtlib2_string(context, text) {
          if (z3.UTF8ToString(text).includes("4242")) { ${fault} }
          return z3._Z3_eval_smtlib2_string(context, text);
        } }));`;
      await route.fulfill({ contentType: "text/javascript", body });
    };
    const code = "procedure P(ghost n:int) { assert n + 4242 > n; }\nprocedure Q(ghost n:int) { assert n + 1 > n; }";
    const check = async (page) =>
      assert.match((await result(page)).output, /undecided: 1 of 2 obligations, 1 undecided/);
    await visit(link({ lang: "vale", verify: true, code }), check, {
      serviceWorkers: "block",
      prepare: (context) => context.route(/z3-\w+\.js/, wrap),
    });
  }
});
