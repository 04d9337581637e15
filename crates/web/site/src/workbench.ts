// The program that is open: its files, its options, and the draft that holds them.

import * as drafts from "./drafts";
import { Editor } from "./editor";
import { button, byId, dialog, field, menu, notice } from "./elements";
import { type File, type Language, OPTIONS, type Project } from "./protocol";

const TEXT_FIELDS = ["arguments", "input", "context"] as const;
/** What the arguments look like in each language that takes some. */
const ARGUMENTS: Record<string, string> = {
  eta: "one 'two words'",
  xi: "one 'two words'",
  rho: "one 'two words'",
  imp: "x=12 b=T",
  css: "x=12 b=T",
  nanojs: "12 true",
};
const HAVE_FILES = ["eta", "xi", "rho", "vale"];
const READ_INPUT = ["eta", "xi", "rho", "css"];

export const blank = (language: string): Project => ({
  language,
  files: [{ name: "", text: "" }],
  arguments: "",
  input: "",
  options: [],
  context: "",
});

export class Workbench {
  project = blank("imp");
  /** There is none until an example or a link is edited, so opening those can overwrite nothing. */
  draft?: drafts.Draft;
  #file = this.project.files[0];
  #editor = new Editor(() => this.#save());

  constructor(
    readonly languages: Language[],
    readonly onOpen: (language: Language) => void,
  ) {
    for (const name of TEXT_FIELDS) field(name).oninput = () => this.#change({ [name]: field(name).value });
    for (const option of OPTIONS) {
      field(option).onchange = () => this.#change({ options: OPTIONS.filter((it) => field(it).checked) });
    }
    byId("add").onclick = () => this.#askForName();
  }

  get language(): Language {
    return this.#named(this.project.language);
  }

  #named(name: string) {
    const language = this.languages.find((known) => known.name === name);
    if (!language) throw new Error(`There is no language called “${name.slice(0, 40)}”.`);
    return language;
  }

  open(project: Project, draft?: drafts.Draft) {
    const language = this.#named(project.language);
    const files = project.files.map((file) => ({ ...file, name: file.name || `main.${language.extensions[0]}` }));
    this.project = {
      ...project,
      files: files.filter((file, at) => files.findIndex(({ name }) => name === file.name) === at),
      options: project.options.filter((option) => language.options.includes(option)),
      context: language.options.includes("context") ? project.context : "",
    };
    this.draft = draft;
    byId("saved").textContent = draft ? "Draft saved" : "";
    this.#showSettings(language);
    this.#show(this.project.files[0]);
    this.onOpen(language);
  }

  /** Keeps the text, for one that was pasted under the wrong language. */
  switchTo(name: string) {
    const [program, ...others] = this.project.files;
    const renamed = { ...program, name: `${program.name.replace(/\.[^.]*$/, "")}.${this.#named(name).extensions[0]}` };
    const distinct = others.some((file) => file.name === renamed.name) ? program : renamed;
    this.open({ ...this.project, language: name, files: [distinct, ...others] }, this.draft);
    this.#save();
  }

  goTo(name: string, line: number, column: number) {
    const file = this.project.files.find((it) => it.name === name.replace(/^\.\//, ""));
    if (!file) return;
    this.#show(file);
    this.#editor.goTo(line, column);
  }

  #showSettings(language: Language) {
    const { project } = this;
    menu("language").value = language.name;
    byId<HTMLDetailsElement>("settings").open =
      TEXT_FIELDS.some((name) => project[name]) || project.options.length > 0 || !project.files[0].text;
    for (const name of TEXT_FIELDS) field(name).value = project[name];
    field("arguments").placeholder = ARGUMENTS[language.name] ?? "";
    byId("arguments-field").hidden = !ARGUMENTS[language.name];
    byId("input-field").hidden = !READ_INPUT.includes(language.name);
    byId("context-field").hidden = !language.options.includes("context");
    byId("add").hidden = !HAVE_FILES.includes(language.name);
    for (const option of OPTIONS) {
      field(option).checked = project.options.includes(option);
      field(option).parentElement?.toggleAttribute("hidden", !language.options.includes(option));
    }
  }

  #show(file: File) {
    const hadFocus = byId("files").contains(document.activeElement);
    this.#file = file;
    const tabs = this.project.files.map((it) => {
      const tab = button(it.name, () => (it === this.#file ? this.#askForName(it) : this.#show(it)));
      tab.title = it === file ? "Rename or remove" : "";
      tab.setAttribute("aria-pressed", String(it === file));
      return tab;
    });
    byId("files").replaceChildren(...tabs);
    if (hadFocus) tabs[this.project.files.indexOf(file)].focus();
    this.#editor.show(this.project, file, this.language.lineComment);
  }

  /** Of a new file, if none is given. */
  #askForName(file?: File) {
    const { files } = this.project;
    const name = field("name");
    name.value = file?.name ?? "";
    name.placeholder = `library.${this.language.extensions.at(-1)}`;
    name.oninput = () => {
      const isTaken = files.some((other) => other !== file && other.name === name.value);
      const isPlain = /^[\p{L}\p{N}_.'-]+$/u.test(name.value);
      name.setCustomValidity(isTaken ? "Another file has this name." : isPlain ? "" : "Use letters, digits and dots.");
    };
    name.setCustomValidity("");
    byId("remove").hidden = !file || file === files[0];
    byId("naming-form").onsubmit = ({ submitter }) => {
      const choice = submitter?.getAttribute("value");
      if (!choice) return;
      const named = file ?? files[files.push({ name: "", text: "" }) - 1];
      if (choice === "remove") files.splice(files.indexOf(named), 1);
      else named.name = name.value;
      this.#show(choice === "remove" ? files[0] : named);
      this.#save();
    };
    dialog("naming").showModal();
  }

  #change(change: Partial<Project>) {
    Object.assign(this.project, change);
    this.#save();
    this.#editor.check();
  }

  #save() {
    try {
      this.draft = drafts.save(this.project, this.draft);
      byId("saved").textContent = "Draft saved";
      // A reload must now bring back the draft, and not the link that it came from.
      if (location.hash) history.replaceState(null, "", location.pathname + location.search);
    } catch {
      byId("saved").textContent = "Not saved";
      notice(
        "This browser's storage is full or switched off, so the draft is not saved. Share gives a link that holds it.",
      );
    }
  }
}
