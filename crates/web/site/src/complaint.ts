// Draws a diagnostic that was coloured for a terminal. Its code and its places can be clicked.

import { button, make } from "./elements";
import { codeButton } from "./explanations";

export type GoTo = (file: string, line: number, column: number) => void;

/** By the parameters of the escape sequences that ariadne writes. Any other colour is of its frame. */
const COLOURS: Record<string, string> = { "0": "", "31": "red", "33": "yellow", "34": "blue", "38;5;249": "" };
const ESCAPE = new RegExp(`${"\x1b"}\\[([\\d;]*)m`);
const CLICKABLE = /(?<=(?:error|warning)\[)([EWR]\d{4})(?=\])|([^\s:]+:\d+:\d+)/;

export const withoutColours = (text: string) =>
  text
    .split(ESCAPE)
    .filter((_, at) => at % 2 === 0)
    .join("");

function linked(text: string, goTo: GoTo) {
  return text.split(CLICKABLE).flatMap((part, at) => {
    if (!part || at % 3 === 0) return part || [];
    if (at % 3 === 1) return codeButton(part);
    const [file, line, column] = part.split(":");
    return button(part, () => goTo(file, Number(line), Number(column)), "link");
  });
}

export function complaint(text: string, goTo: GoTo): HTMLElement {
  // ariadne colours each character by itself.
  const runs = [{ colour: "", text: "" }];
  let colour = "";
  for (const [at, part] of text.split(ESCAPE).entries()) {
    const last = runs[runs.length - 1];
    if (at % 2) colour = COLOURS[part.replace(/^1;/, "")] ?? "grey";
    else if (last.colour === colour) last.text += part;
    else if (part) runs.push({ colour, text: part });
  }
  const isPlain = runs.length === 1;
  return make(
    "pre",
    isPlain ? "complaint red" : "complaint",
    ...runs.map((run) => make("span", run.colour, ...linked(run.text, goTo))),
  );
}
