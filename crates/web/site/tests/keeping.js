// Links, drafts, and the site itself with no network.

import assert from "node:assert/strict";
import { test } from "node:test";
import { link, open, press, program, result, startServer, type, visit } from "./support.js";

test("a draft survives a reload, and a link overwrites none", () =>
  visit(link({ lang: "imp", code: "a := 1" }), async (page) => {
    await type(page, "mine := 2");
    await page.waitForURL((address) => !address.hash);
    await page.reload();
    await page.waitForSelector(".cm-line");
    assert.equal(await program(page), "mine := 2");

    await page.evaluate((hash) => location.assign(`#${hash}`), link({ lang: "imp", run: true, code: "theirs := 3" }));
    assert.equal((await result(page)).output, "theirs = 3\n");
    await type(page, "theirs := 4");
    await page.click("#open");
    assert.equal(await page.locator("#drafts li").count(), 2);
    await page.locator("#drafts").getByText("mine := 2").click();
    assert.equal(await program(page), "mine := 2");
    await page.click("#open");
    await page.locator("#drafts li", { hasText: "theirs" }).getByText("Delete").dblclick();
    assert.equal(await page.evaluate(() => localStorage.length), 1);
  }));

test("a reload brings back a draft that was opened after a link", () =>
  visit(link({ lang: "imp" }), async (page) => {
    await type(page, "mine := 2");
    await open(page, link({ lang: "imp", code: "theirs := 3" }));
    await page.click("#open");
    await page.locator("#drafts").getByText("mine := 2").click();
    await page.reload();
    await page.waitForSelector(".token-integer");
    assert.equal(await program(page), "mine := 2");
  }));

test("two tabs that edit one draft keep both texts", () =>
  visit(link({ lang: "imp" }), async (page, context) => {
    await type(page, "a := 1");
    const other = await context.newPage();
    await open(other, "");
    await type(other, "b := 2");
    await page.waitForFunction(() => Object.values(localStorage).join().includes("b := 2"));
    await type(page, "c := 3");
    const kept = await page.evaluate(() =>
      Object.values(localStorage).map((draft) => JSON.parse(draft).project.files[0].text),
    );
    assert.deepEqual(kept.sort(), ["b := 2", "c := 3"]);
  }));

// Users hold links and drafts in these forms. Add to them, and never change them.
const RELEASED_LINKS = [
  ["lang=imp&run&code=x%20%3A%3D%201+2", "x = 3\n"],
  ["lang=imp&run&args=n%3D7&code=n%20%%204", "3\n"],
  ["v=1&lang=fun&run&lazy&name=a%2Efun&code=fst%28%281%2C%20hd%28nil%29%29%29", "1\n"],
  ["lang=fun&emit=types&format=text&context=n%20%3A%3A%20bool&code=n", "- :: bool\n"],
  ["lang=imp&step=big-step&format=text&code=1", "(1, ⟨⟩) ⇓ (1, ⟨⟩)  [CONST]\n"],
  [
    "lang=eta&run&input=in&file.a%2Eeti=f%28%29&code=use%20a%20use%20io%20f()%7B%7Dmain(a:int[][])%7Bprint(readln())%7D",
    "in",
  ],
];
const RELEASED_DRAFT =
  '{"version":1,"changed":1798000000000,"project":{"language":"imp","files":[{"name":"old.imp","text":"n + 1"}],"arguments":"n=1","input":"","options":[],"context":""}}';

test("released links and drafts still open", () =>
  visit("", async (page) => {
    for (const [hash, output] of RELEASED_LINKS) {
      await open(page, hash);
      assert.equal((await result(page)).output, output, hash);
    }
    const later = '{"version":2,"changed":1898000000000}';
    const drafts = { "cairn.draft.1": RELEASED_DRAFT, "cairn.draft.2": later, "cairn.draft.3": "{" };
    await page.evaluate((all) => Object.assign(localStorage, all), drafts);
    await open(page, "");
    assert.equal((await press(page, "#run")).output, "2\n");
    assert.equal(await page.evaluate(() => localStorage["cairn.draft.2"]), later);
  }));

test("a link's text is only text, and a bad link is explained", () =>
  visit("", async (page) => {
    const markup = "</script><img src=x onerror=alert(1)><b>";
    const code = `use io main(args: int[][]) { print("${markup}") x: int = 1 / 0 }`;
    for (const action of [{ run: true }, { step: "css" }, { emit: markup }, { emit: "derivation", format: "html" }]) {
      await open(
        page,
        link({
          lang: "eta",
          name: `${markup}.eta`,
          code,
          args: markup,
          [`file.${encodeURIComponent(markup)}`]: markup,
          ...action,
        }),
      );
      await result(page);
      await page.locator("#arguments").dispatchEvent("input");
      await page.click("#open");
      for (const frame of page.frames()) assert.equal(await frame.locator("b, img[src=x]").count(), 0);
    }
    for (const [hash, message] of [
      [link({ lang: markup, code: "1" }), /no language called “<\/script>/],
      ["code=1", /which language/],
      ["v=2&lang=imp&code=1", /later cairn/],
    ]) {
      await open(page, hash);
      assert.match(await page.textContent("#notice"), message);
    }
  }));

test("with no storage it still works, and says that nothing is saved", () =>
  visit(
    "",
    async (page) => {
      await type(page, "main(args: int[][]) {}");
      assert.match(await page.textContent("#notice"), /not saved/);
      assert.match((await press(page, "#run")).status, /^Finished/);
    },
    {
      prepare: (context) =>
        context.addInitScript(() => {
          const refuse = () => {
            throw new Error("forbidden");
          };
          for (const name of ["localStorage", "sessionStorage"])
            Object.defineProperty(globalThis, name, { get: refuse });
        }),
    },
  ));

test("after one visit it works with no network, and so do proofs after one proof", async () => {
  const { address, close } = await startServer();
  const hash = link({ lang: "imp", code: "q := 6 / 3" });
  async function use(page) {
    await page.waitForFunction(() => navigator.serviceWorker.controller);
    await press(page, "#verify");
    await page.waitForFunction(async () => (await (await caches.open((await caches.keys())[0])).keys()).length > 8);
    close();
    await open(page, hash, address);
    assert.equal((await press(page, "#run")).output, "q = 2\n");
    assert.match((await press(page, "#verify")).status, /^Proved/);
    await press(page, "#step");
    await page
      .frameLocator("iframe")
      .getByText(/^step 0 of/)
      .waitFor();
  }
  await visit(hash, use, { address }).finally(close);
});
