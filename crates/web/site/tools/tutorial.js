// Turns docs/tutorial.md into lessons. Each `##` heading starts one, and each command in it gets a button.

import { Marked } from "marked";
import { linkFor } from "./commands.js";

/** @type {Record<string, string>} */
const LABELS = { run: "▶ Run", verify: "Verify", trace: "Step", emit: "Show", check: "Check" };

/** @param {string} text */
const escaped = (text) => text.replace(/[&<>"]/g, (character) => `&#${character.charCodeAt(0)};`);

/** @param {string} markdown @returns {{title: string, html: string, link: string}[]} */
export function lessonsOf(markdown) {
  /** @type {Map<string, string>} */
  const files = new Map();
  /** @type {string[]} */
  let openings = [];

  /** @param {string} example A command, and then what it prints. */
  function button(example) {
    const line = example.split("\n")[0];
    const { opening, link } = linkFor(line, files);
    openings.push(opening);
    const label = LABELS[line.split(" ")[1]];
    return `<p class="try"><button type="button" data-link="${escaped(link)}">${label}</button><code>${escaped(line)}</code></p>`;
  }
  const marked = new Marked({
    renderer: {
      code({ text, lang = "" }) {
        if (lang === "console") return `\n${text}`.split("\n$ ").slice(1).map(button).join("");
        const name = lang.split(" file=")[1];
        if (name) files.set(name, `${text}\n`);
        return `<pre>${escaped(text)}</pre>`;
      },
      // The rest of the manual is not on the site.
      link({ tokens }) {
        return this.parser.parseInline(tokens);
      },
    },
  });
  return markdown
    .replaceAll("\r\n", "\n")
    .split("\n## ")
    .slice(1)
    .map((text) => {
      openings = [];
      const html = marked.parse(`## ${text}`, { async: false });
      return { title: text.split("\n")[0].replace(/^\d+\. /, ""), html, link: openings[0] };
    });
}
