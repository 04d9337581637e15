// Finds and makes elements. Text always goes in as text.

export function byId<T extends HTMLElement = HTMLElement>(id: string): T {
  const element = document.getElementById(id);
  if (!element) throw new Error(`the page has no #${id}`);
  return element as T;
}

export const field = (id: string) => byId<HTMLInputElement>(id);
export const menu = (id: string) => byId<HTMLSelectElement>(id);
export const dialog = (id: string) => byId<HTMLDialogElement>(id);

export function make<K extends keyof HTMLElementTagNameMap>(tag: K, className: string, ...children: (Node | string)[]) {
  const element = document.createElement(tag);
  element.className = className;
  element.append(...children);
  return element;
}

export const button = (label: string, onclick: () => void, className = "") =>
  Object.assign(make("button", className, label), { type: "button", onclick });

/** A fault of the page, and not of a program. With no text, it clears the last. */
export function notice(text = "") {
  byId("notice").textContent = text;
  byId("notice").hidden = !text;
}

const TITLES: Record<string, string> = { imp: "IMP", fun: "FUN", nanojs: "NanoJS", css: "CSS machine" };

/** As its authors write it. */
export const titleOf = (language: string) => TITLES[language] ?? language.replace(/^./, (first) => first.toUpperCase());
