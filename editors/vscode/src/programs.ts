// The commands that give the open file to cairn: run, verify and step.

import { execFile } from "node:child_process";
import { basename, dirname, sep } from "node:path";
import {
  type Memento,
  ProcessExecution,
  ProgressLocation,
  Task,
  TaskScope,
  tasks,
  ViewColumn,
  type WebviewPanel,
  window,
  workspace,
} from "vscode";
import { findCairn } from "./cairn";
import languages from "./languages.json";

const MOST_PAGE_BYTES = 1 << 27;

/** The stepper's page holds all that it needs, so it may load nothing. */
const POLICY =
  `<meta http-equiv="Content-Security-Policy" ` +
  `content="default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data:">`;

/** Splits at spaces, but for those in quotes. No shell ever sees the words. */
const words = (line: string) =>
  (line.match(/(?:"[^"]*"|'[^']*'|\S)+/g) ?? []).map((word) => word.replace(/"([^"]*)"|'([^']*)'/g, "$1$2"));

export class Programs {
  #stepper?: WebviewPanel;

  /** `remembered` holds each file's arguments. */
  constructor(readonly remembered: Memento) {}

  async setArguments() {
    const key = window.activeTextEditor?.document.uri.toString();
    if (!key) return;
    const prompt = "The arguments to run and step with, such as x=12 y=18 for IMP";
    const line = await window.showInputBox({ prompt, value: this.remembered.get(key, "") });
    if (line !== undefined) await this.remembered.update(key, line);
  }

  /** In a terminal, where the program can read its input. */
  async inTerminal(command: "run" | "verify") {
    const call = await this.#call([command]);
    if (!call) return;
    const execution = new ProcessExecution(call.path, call.words, { cwd: call.cwd });
    const task = new Task({ type: "process" }, TaskScope.Workspace, `${command} ${call.name}`, "cairn", execution);
    task.presentationOptions = { clear: true, focus: command === "run", showReuseMessage: false };
    await tasks.executeTask(task);
  }

  async step() {
    const call = await this.#call(["trace", "--format", "html"]);
    if (!call) return;
    const progress = { location: ProgressLocation.Notification, title: `Tracing ${call.name}`, cancellable: true };
    const { page, complaint } = await window.withProgress(
      progress,
      (_, cancellation) =>
        new Promise<{ page: string; complaint: string }>((resolve) => {
          const options = { cwd: call.cwd, maxBuffer: MOST_PAGE_BYTES };
          const child = execFile(call.path, call.words, options, (error, page, errors) => {
            const complaint = cancellation.isCancellationRequested ? "" : errors.split("\n")[0] || error?.message;
            resolve({ page, complaint: complaint ?? "" });
          });
          child.stdin?.end();
          cancellation.onCancellationRequested(() => child.kill());
        }),
    );
    // A run that fails still has a whole page, which ends at the failure.
    if (page.trimEnd().endsWith("</script>")) this.#show(call.name, page);
    // A notification takes `[text](target)` for a link, and a program's text must not make one.
    else if (complaint) window.showErrorMessage(`Cannot trace it: ${complaint.replaceAll("](", "] (")}`);
  }

  #show(name: string, page: string) {
    if (!this.#stepper) {
      const options = { enableScripts: true, retainContextWhenHidden: true, localResourceRoots: [] };
      this.#stepper = window.createWebviewPanel("cairn.stepper", "", ViewColumn.Beside, options);
      this.#stepper.onDidDispose(() => {
        this.#stepper = undefined;
      });
    }
    this.#stepper.title = `Steps of ${name}`;
    this.#stepper.webview.html = page.replace("<title>", `${POLICY}<title>`);
    this.#stepper.reveal();
  }

  /** Saves the open files, and gives the command line for the active one. */
  async #call(command: string[]) {
    const document = window.activeTextEditor?.document;
    const language = languages.find(({ id }) => id === document?.languageId);
    if (!document || !language) return undefined;
    if (document.uri.scheme !== "file") return void window.showErrorMessage("Save this file first.");
    const cairn = await findCairn();
    if (!cairn || !(await workspace.saveAll(false))) return undefined;
    const name = basename(document.fileName);
    const runs = command[0] !== "verify";
    const isLazy = runs && language.id === "fun" && workspace.getConfiguration("cairn", document).get("lazy");
    const options = ["--lang", language.cairnName ?? language.id, ...cairn.include, ...(isLazy ? ["--lazy"] : [])];
    const file = name.startsWith("-") ? `.${sep}${name}` : name;
    const own = runs ? words(this.remembered.get(document.uri.toString(), "")) : [];
    return { path: cairn.path, words: [...command, ...options, file, ...own], cwd: dirname(document.fileName), name };
  }
}
