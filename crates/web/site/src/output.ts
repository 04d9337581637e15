// The pane that shows what a command prints. It stays quick however much that is.

import { complaint, type GoTo } from "./complaint";
import { byId, make } from "./elements";

/** Text is laid out in blocks of about this many characters, and only those in sight. */
const BLOCK = 8000;
const MOST_SHOWN = 1 << 20;

export class Output {
  /** All that has been printed. */
  text = "";
  #box = byId("output");
  #drawn = 0;
  /** The block whose last line may go on. */
  #open?: HTMLElement;
  #frame = 0;

  constructor(
    readonly goTo: GoTo,
    /** A page is shown only once it is whole. */
    readonly isPage: boolean,
  ) {
    this.#box.replaceChildren();
  }

  print(text: string) {
    this.text += text;
    if (!this.isPage) this.#frame ||= requestAnimationFrame(() => this.#draw(true));
  }

  complain(text: string) {
    const isAfterOutput = !!this.text && !this.isPage;
    this.#draw(false);
    this.#open = undefined;
    const shown = this.#box.appendChild(complaint(text, this.goTo));
    if (isAfterOutput)
      this.#box.scrollTop += shown.getBoundingClientRect().bottom - this.#box.getBoundingClientRect().bottom + 14;
  }

  /** Gives whether it now shows a page. */
  finish(): boolean {
    this.#draw(false);
    if (this.text.length > MOST_SHOWN && !this.isPage) this.#box.append(make("p", "hint", "Save it to read the rest."));
    if (!this.isPage || !this.text) return false;
    const frame = Object.assign(make("iframe", ""), { title: "The stepper", srcdoc: this.text });
    frame.sandbox.add("allow-scripts");
    this.#box.prepend(frame);
    return true;
  }

  /** Drops what has not been drawn, since another command has the pane. */
  abandon() {
    cancelAnimationFrame(this.#frame);
  }

  #draw(follows: boolean) {
    cancelAnimationFrame(this.#frame);
    this.#frame = 0;
    if (this.isPage) return;
    const box = this.#box;
    const wasAtEnd = follows && box.scrollTop + box.clientHeight >= box.scrollHeight - 30;
    const end = Math.min(this.text.length, MOST_SHOWN);
    while (this.#drawn < end) {
      this.#open ??= box.appendChild(make("pre", "printed"));
      const held = this.#open.textContent ?? "";
      const lineEnd = this.text.indexOf("\n", this.#drawn + Math.max(0, BLOCK - held.length));
      const cut = lineEnd < 0 ? end : Math.min(lineEnd + 1, end);
      const text = held + this.text.slice(this.#drawn, cut);
      this.#open.textContent = text;
      this.#open.style.containIntrinsicHeight = `${text.replace(/\n$/, "").split("\n").length}lh`;
      this.#drawn = cut;
      if (lineEnd >= 0) this.#open = undefined;
    }
    if (wasAtEnd) box.scrollTop = box.scrollHeight;
  }
}
