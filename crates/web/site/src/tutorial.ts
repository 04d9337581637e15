// The tutorial's pane. Its text is docs/tutorial.md, which tools/tutorial.js turns into lessons.

import { byId, menu } from "./elements";

const { lessons } = CONTENT;
const KEY = "cairn.lesson";

/** Remembers the open lesson over a reload, where the browser allows that. */
function remembered(number?: number): number {
  try {
    if (number !== undefined) sessionStorage.setItem(KEY, String(number));
    return Number(sessionStorage.getItem(KEY));
  } catch {
    return 0;
  }
}

export class Tutorial {
  constructor(readonly follow: (link: string) => void) {
    menu("lessons").append(...lessons.map(({ title }, at) => new Option(`${at + 1}. ${title}`)));
    const number = () => menu("lessons").selectedIndex + 1;
    menu("lessons").onchange = () => this.start(number());
    byId("earlier").onclick = () => this.start(number() - 1);
    byId("later").onclick = () => this.start(number() + 1);
    byId("learn").onclick = () => (byId("tutorial").hidden ? this.start(number()) : this.show(0));
    byId("lesson").onclick = ({ target }) => {
      const link = (target as HTMLElement).dataset.link;
      if (link) follow(link);
    };
    this.show(remembered());
  }

  /** Shows a lesson, and opens its program. */
  start(number: number): boolean {
    const exists = this.show(number);
    if (exists) this.follow(lessons[number - 1].link);
    return exists;
  }

  /** With a number that no lesson has, it closes the pane. */
  show(number: number): boolean {
    const lesson = lessons[number - 1];
    remembered(lesson ? number : 0);
    byId("tutorial").hidden = !lesson;
    byId("learn").setAttribute("aria-pressed", String(!!lesson));
    if (!lesson) return false;
    menu("lessons").selectedIndex = number - 1;
    byId<HTMLButtonElement>("earlier").disabled = number === 1;
    byId<HTMLButtonElement>("later").disabled = number === lessons.length;
    // This is our own text, fixed when the site was built.
    byId("lesson").innerHTML = lesson.html;
    byId("lesson").scrollTop = 0;
    return true;
  }
}
