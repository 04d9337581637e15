// The buttons that carry out commands, and what is said of how each went.

import type { GoTo } from "./complaint";
import { byId, make, menu } from "./elements";
import { type Engine, NoAnswer } from "./engine";
import { Output } from "./output";
import type { Command, Language, Project } from "./protocol";

/** By exit status. */
const ENDINGS = ["Finished", "Rejected", "Could not be done", "Stopped with a run-time error", "No answer"];
const VERDICTS = ["Proved", "Not proved"];
const BUTTONS: Record<Command["name"], string> = {
  run: "run",
  verify: "verify",
  trace: "step",
  emit: "emit",
  check: "",
};
const EXTENSIONS: Record<string, string> = { html: "html", latex: "tex", json: "jsonl" };
const isNarrow = () => matchMedia("(max-width: 860px)").matches;

export class Results {
  /** The last one for this program, which a shared link repeats. */
  command?: Command;
  #output?: Output;
  #language?: Language;

  constructor(
    readonly engine: Engine,
    readonly project: () => Project,
    readonly goTo: GoTo,
  ) {
    byId("run").onclick = () => this.carryOut({ name: "run" });
    byId("verify").onclick = () => this.carryOut({ name: "verify" });
    byId("step").onclick = () => this.#trace("html");
    menu("engine").onchange = () => this.#trace(menu("format").value);
    byId("emit").onclick = () => this.#emit();
    menu("stage").onchange = () => this.#emit();
    menu("format").onchange = () =>
      this.command?.name === "trace" ? this.#trace(menu("format").value) : this.#emit(menu("format").value);
    byId("stop").onclick = () => this.engine.stop();
    byId("widen").onclick = () => widen(!document.body.classList.contains("wide"));
  }

  /** Clears the pane for another program. */
  reset(language: Language) {
    this.#output?.abandon();
    [this.#language, this.command, this.#output] = [language, undefined, undefined];
    this.engine.stop();
    const runs = language.engines.length > 0;
    byId("run").hidden = byId("step").hidden = !runs;
    byId("verify").hidden = !language.canVerify;
    byId("verify").classList.toggle("primary", !runs);
    const choices = (all: Language["engines"]) =>
      all.map(({ name, about }) => Object.assign(new Option(name), { title: about }));
    menu("engine").replaceChildren(...choices(language.engines));
    menu("stage").replaceChildren(...choices(language.stages));
    if (language.stages.some(({ name }) => name === "types")) menu("stage").value = "types";
    this.#showControls();
    const hint = `Press ${runs ? "Run" : "Verify"}, or Ctrl-Enter. Point at a name to see its type.`;
    byId("output").replaceChildren(make("p", "hint", hint));
    report("", "");
    offer();
    widen(undefined);
  }

  #trace(format: string) {
    // The machine's code is compiled from types.
    const needsRules = this.project().options.includes("unchecked") && menu("engine").value === "css";
    this.carryOut({ name: "trace", engine: needsRules ? "small-step" : menu("engine").value, format });
  }

  #emit(format?: string) {
    const stage = menu("stage").value;
    this.carryOut({
      name: "emit",
      stage,
      format: format ?? (["derivation", "hoare"].includes(stage) ? "html" : "text"),
    });
  }

  #showControls() {
    const { command } = this;
    for (const [name, id] of Object.entries(BUTTONS)) {
      if (id) byId(id).setAttribute("aria-pressed", String(name === command?.name));
    }
    if (command?.name === "trace") menu("engine").value = command.engine;
    if (command?.name === "emit") menu("stage").value = command.stage;
    if (command && "format" in command) menu("format").value = command.format;
    const stage = this.#language?.stages.find(({ name }) => command?.name === "emit" && name === command.stage);
    menu("engine").hidden = command?.name !== "trace" || menu("engine").length < 2;
    menu("stage").hidden = command?.name !== "emit";
    menu("format").hidden = command?.name !== "trace" && !stage?.hasFormats;
  }

  async carryOut(command: Command) {
    const project = structuredClone(this.project());
    const format = "format" in command ? command.format : "";
    // An open expression has only types.
    if (command.name === "run" || command.name === "trace") project.context = "";
    this.#output?.abandon();
    const output = new Output(this.goTo, format === "html");
    [this.command, this.#output] = [command, output];
    this.#showControls();
    offer();
    report("Working…", "busy");
    if (isNarrow()) byId("results").scrollIntoView();

    let started = performance.now();
    let status: number | null;
    try {
      status = await this.engine.ask({ kind: "command", project, command }, Number(menu("limit").value), {
        print: (text) => output.print(text),
        complain: (text) => output.complain(text),
        downloading(done, total) {
          started = performance.now();
          report(
            done < total ? `Fetching Z3, once only (${Math.round(total / 1e6)} MB)…` : "Starting Z3…",
            "busy",
            done / total,
          );
        },
        proving: (done, total) => report("Proving…", "busy", done / total),
      });
    } catch (error) {
      if (!(error instanceof NoAnswer)) throw error;
      status = error.status;
      if (error.code && output === this.#output)
        output.complain(`error[${error.code}]: ${error.message}\nhelp: ${error.help}\n`);
    }
    if (output !== this.#output) return;

    widen(output.finish() || undefined);
    if (format && output.text) offer(`${project.files[0].name}.${EXTENSIONS[format] ?? "txt"}`, output.text);
    if (status === null) return report("Stopped", "");
    const ending = (command.name === "verify" && output.text && VERDICTS[status]) || ENDINGS[status];
    const seconds = ((performance.now() - started) / 1000).toFixed(2);
    report(status ? `${ending} (status ${status})` : `${ending} in ${seconds} s`, status ? "bad" : "good");
  }
}

function report(text: string, mood: "" | "busy" | "good" | "bad", fraction?: number) {
  Object.assign(byId("status"), { textContent: text, className: mood });
  if (mood !== "busy" && document.activeElement === byId("stop")) byId("output").focus();
  byId("stop").hidden = mood !== "busy";
  Object.assign(byId("progress"), { hidden: fraction === undefined, value: fraction || 0 });
}

/** Offers a text to save, or with none withdraws the offer. */
function offer(name = "", text = "") {
  const link = byId<HTMLAnchorElement>("save");
  URL.revokeObjectURL(link.href);
  link.hidden = !name;
  if (name)
    Object.assign(link, {
      download: name,
      href: URL.createObjectURL(new Blob([text], { type: "application/octet-stream" })),
    });
}

/** A page needs the editor's room, and shows the source itself. `undefined` if there is no page. */
export function widen(isWide: boolean | undefined) {
  document.body.classList.toggle("wide", !!isWide);
  byId("widen").hidden = isWide === undefined;
  byId("widen").textContent = isWide ? "Show the editor" : "Hide the editor";
}
