// The dialog that offers examples, blank programs and drafts.

import * as drafts from "./drafts";
import { button, byId, dialog, make, titleOf } from "./elements";
import { blank, type Workbench } from "./workbench";

const closing = (action: () => void) => () => {
  dialog("library").close();
  action();
};

export function showLibrary(workbench: Workbench, follow: (link: string) => void) {
  const rows = [...new Set(CONTENT.examples.map(({ language }) => language))].flatMap((language) => {
    const own = CONTENT.examples.filter((example) => example.language === language);
    const choices = own.map(({ title, link }) =>
      button(
        title,
        closing(() => follow(link)),
      ),
    );
    return [make("span", "hint", titleOf(language)), make("div", "choices", ...choices)];
  });
  byId("examples").replaceChildren(...rows);
  const blanks = workbench.languages.map(({ name }) =>
    button(
      titleOf(name),
      closing(() => workbench.open(blank(name))),
    ),
  );
  byId("blanks").replaceChildren(...blanks);
  const saved = drafts.all().map((draft) => draftRow(draft, workbench));
  byId("drafts").replaceChildren(...(saved.length ? saved : [make("li", "hint", "Whatever you edit is kept here.")]));
  dialog("library").showModal();
}

function draftRow(draft: drafts.Draft, workbench: Workbench) {
  const { name, text } = draft.project.files[0];
  const when = new Date(draft.changed).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" });
  const open = button(
    `${name} `,
    closing(() => {
      workbench.open(draft.project, draft);
      drafts.makeCurrent(draft.id);
    }),
  );
  open.append(make("span", "hint", `${when} · ${text.trim().slice(0, 80)}`));
  const remove = button("Delete", () => {
    if (remove.textContent === "Delete") return remove.replaceChildren("Really delete?");
    drafts.remove(draft.id);
    row.remove();
  });
  const row = make("li", "", open, remove);
  return row;
}
