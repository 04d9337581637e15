// Says what a diagnostic's code means.

import { button, byId, dialog, make } from "./elements";
import type { Catalogue } from "./protocol";

let explanations: Catalogue["explanations"] = {};

export function learnCodes(catalogue: Catalogue) {
  explanations = catalogue.explanations;
}

export function explain(code: string) {
  const { meaning = "", example = "" } = explanations[code] ?? {};
  byId("code").textContent = code;
  byId("meaning").replaceChildren(...meaning.split("`").map((part, at) => (at % 2 ? make("code", "", part) : part)));
  byId("example").textContent = example;
  byId("example").hidden = !example.trim();
  dialog("explanation").showModal();
}

export const codeButton = (code: string) =>
  Object.assign(
    button(code, () => explain(code), "link"),
    { title: "What does this mean?" },
  );
