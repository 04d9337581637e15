// The editor: CodeMirror, with colours, errors, fixes, types and completions from a worker of its own.

import {
  acceptCompletion,
  autocompletion,
  type CompletionContext,
  closeBrackets,
  closeBracketsKeymap,
} from "@codemirror/autocomplete";
import { defaultKeymap, history, historyKeymap, indentWithTab } from "@codemirror/commands";
import { bracketMatching } from "@codemirror/language";
import { type Diagnostic, lintGutter, lintKeymap, setDiagnostics } from "@codemirror/lint";
import { searchKeymap } from "@codemirror/search";
import { EditorState, StateEffect, StateField, type Text } from "@codemirror/state";
import {
  Decoration,
  type DecorationSet,
  EditorView,
  highlightActiveLine,
  hoverTooltip,
  keymap,
  lineNumbers,
} from "@codemirror/view";
import { button, byId, make } from "./elements";
import { Engine, NoAnswer } from "./engine";
import { codeButton, explain } from "./explanations";
import type { File, Point, Problem, Project, Question } from "./protocol";

/** In milliseconds. Errors wait for a pause in the typing, and colours do not. */
const PAUSE = 300;

/** For how many milliseconds after Escape a Tab leaves the editor. */
const WAY_OUT = 5000;
const SECONDS_TO_CHECK = 10;

const recolour = StateEffect.define<DecorationSet>();
const colours = StateField.define<DecorationSet>({
  create: () => Decoration.none,
  update: (old, change) => change.effects.find((effect) => effect.is(recolour))?.value ?? old.map(change.changes),
  provide: (field) => EditorView.decorations.from(field),
});

function offsetOf(text: Text, [line, column]: Point) {
  const { from, to } = text.line(Math.max(1, Math.min(line + 1, text.lines)));
  return Math.min(from + column, to);
}

export class Editor {
  #view = new EditorView({ parent: byId("editor") });
  #engine = new Engine();
  /** The end of the line of questions to the engine, which takes one at a time. */
  #asked: Promise<unknown> = Promise.resolve();
  /** Each file keeps its own history and cursor. */
  #states = new WeakMap<File, EditorState>();
  #shown?: { project: Project; file: File };
  #timer?: ReturnType<typeof setTimeout>;

  constructor(readonly onEdit: () => void) {}

  show(project: Project, file: File, lineComment: string) {
    if (this.#shown) this.#states.set(this.#shown.file, this.#view.state);
    const kept = this.#shown?.project === project ? this.#states.get(file) : undefined;
    this.#shown = { project, file };
    this.#view.setState(kept ?? this.#stateFor(file, lineComment));
    this.#colour();
    this.check();
  }

  /** Both count from 1, and a column is a character. */
  goTo(line: number, column: number) {
    const { doc } = this.#view.state;
    const before = [...doc.lineAt(offsetOf(doc, [line - 1, 0])).text].slice(0, Math.max(0, column - 1));
    this.#select(offsetOf(doc, [line - 1, before.join("").length]));
  }

  #select(anchor: number) {
    this.#view.dispatch({ selection: { anchor: Math.min(anchor, this.#view.state.doc.length) }, scrollIntoView: true });
    this.#view.focus();
  }

  #stateFor(file: File, lineComment: string) {
    const onUpdate = EditorView.updateListener.of(({ docChanged, state }) => {
      if (!docChanged) return;
      file.text = state.doc.toString();
      this.onEdit();
      this.#colour();
      clearTimeout(this.#timer);
      this.#timer = setTimeout(() => this.check(), PAUSE);
    });
    // The page has its own use for Ctrl-Enter.
    const editing = defaultKeymap.filter(({ key }) => key !== "Mod-Enter");
    const extensions = [
      [lineNumbers(), lintGutter(), highlightActiveLine(), history(), bracketMatching(), closeBrackets()],
      // Nothing is chosen until the user chooses, so Enter after a whole word still starts a line.
      autocompletion({ override: [(context) => this.#complete(context)], selectOnOpen: false }),
      keymap.of([{ key: "Tab", run: acceptCompletion }]),
      keymap.of([...closeBracketsKeymap, ...editing, ...historyKeymap, ...searchKeymap, ...lintKeymap, indentWithTab]),
      // CodeMirror's own way out is closed when Escape also ends a completion, even one that is not yet shown.
      EditorView.domEventObservers({
        keydown(event, view) {
          if (event.key === "Escape") view.setTabFocusMode(WAY_OUT);
        },
      }),
      EditorState.languageData.of(() => [
        { commentTokens: { line: lineComment }, closeBrackets: { brackets: ["(", "[", "{"] } },
      ]),
      EditorView.contentAttributes.of({ "aria-label": "Program. Press Escape and then Tab to leave it." }),
      [colours, hoverTooltip((_, at) => this.#hover(at)), onUpdate],
    ];
    const state = EditorState.create({ doc: file.text, extensions });
    // The editor has one kind of line ending, and offsets must agree with it.
    file.text = state.doc.toString();
    return state;
  }

  /** Gives `undefined` if the text has changed by the time that the question's turn comes, or its answer does. */
  #ask<Q extends Question>(question: Q) {
    const { doc } = this.#view.state;
    const isCurrent = () => this.#view.state.doc === doc;
    const answer = this.#asked.then(async () => {
      const value = isCurrent() ? await this.#engine.ask(question, SECONDS_TO_CHECK) : undefined;
      return isCurrent() ? value : undefined;
    });
    this.#asked = answer.catch(() => {});
    return answer;
  }

  async #colour() {
    if (!this.#shown) return;
    const { project, file } = this.#shown;
    const parts = await this.#ask({ kind: "highlight", project, file: file.name }).catch(() => undefined);
    const marks = parts
      ?.filter(([, , kind]) => kind !== "name" && kind !== "symbol")
      .map(([from, to, kind]) => Decoration.mark({ class: `token-${kind}` }).range(from, to));
    if (marks) this.#view.dispatch({ effects: recolour.of(Decoration.set(marks)) });
  }

  async #analyse(): Promise<Problem[] | undefined> {
    if (!this.#shown) return undefined;
    try {
      return await this.#ask({ kind: "analyse", project: this.#shown.project, file: this.#shown.file.name });
    } catch (error) {
      if (!(error instanceof NoAnswer)) throw error;
      const top: Point = [0, 0];
      return [{ range: [top, top], severity: "error", code: error.code, message: error.message }];
    }
  }

  async check() {
    const problems = await this.#analyse();
    if (!problems) return;
    const { state } = this.#view;
    const marks = problems.map((problem): Diagnostic => {
      const { range, severity, code, message } = problem;
      const [from, to] = range.map((point) => offsetOf(state.doc, point));
      const explanation = { name: `Explain ${code}`, apply: () => explain(code) };
      return { from, to, severity, message, actions: [...this.#fixes(problem), explanation] };
    });
    this.#view.dispatch(setDiagnostics(state, marks));

    // A phone has no hover, so the first problem is also written out.
    const first = problems.find(({ severity }) => severity === "error") ?? problems[0];
    byId("problem").className = first?.severity ?? "";
    if (!first) return byId("problem").replaceChildren("No syntax or type errors");
    const place = button(
      `Line ${first.range[0][0] + 1}`,
      () => this.#select(offsetOf(state.doc, first.range[0])),
      "link",
    );
    const more = problems.length > 1 ? ` (and ${problems.length - 1} more)` : "";
    const fixes = this.#fixes(first).map(({ name, apply }) => button(name, apply, "link fix"));
    byId("problem").replaceChildren(place, codeButton(first.code), first.message.split("\n")[0], more, ...fixes);
  }

  /** A fix is for the text as it was checked, so it does nothing after an edit. */
  #fixes({ fix }: Problem) {
    if (!fix) return [];
    const { doc } = this.#view.state;
    const changes = fix.changes.map(({ range, text }) => {
      const [from, to] = range.map((point) => offsetOf(doc, point));
      return { from, to, insert: text };
    });
    const apply = () => {
      if (this.#view.state.doc === doc) this.#view.dispatch({ changes });
      this.#view.focus();
    };
    return [{ name: fix.title, apply }];
  }

  async #complete(context: CompletionContext) {
    if (!this.#shown || !(context.explicit || context.matchBefore(/[\p{L}\p{N}_'.]/u))) return null;
    const { project, file } = this.#shown;
    const { doc } = context.state;
    const line = doc.lineAt(context.pos);
    const place = { line: line.number - 1, column: context.pos - line.from };
    const found = await this.#ask({ kind: "complete", project, file: file.name, ...place }).catch(() => undefined);
    if (!found) return null;
    const options = found.choices.map(({ word, kind, detail }) => ({
      label: word,
      type: kind === "field" ? "property" : kind,
      detail: detail?.startsWith(word) ? detail.slice(word.length) : (detail ?? undefined),
    }));
    return { from: offsetOf(doc, found.range[0]), options, validFor: /^[\p{L}\p{N}_']*$/u };
  }

  async #hover(at: number) {
    const { doc } = this.#view.state;
    const line = doc.lineAt(at);
    if (!(await this.#analyse())) return null;
    const hover = await this.#ask({ kind: "hover", line: line.number - 1, column: at - line.from });
    if (!hover) return null;
    const [pos, end] = hover.range.map((point) => offsetOf(doc, point));
    return { pos, end, above: true, create: () => ({ dom: make("div", "type", hover.text) }) };
  }
}
