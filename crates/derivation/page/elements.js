// Builds the page's elements. Text reaches the page only as text nodes.

const ROW_HEIGHT = 22;
/** Browsers cut taller elements short. */
const TALLEST = 8e6;
export const DEEPEST_INDENT = 30;

/** @param {string} id */
export const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));
/** @param {string} id */
export const control = (id) => /** @type {HTMLInputElement} */ (byId(id));
/** @param {number} number */
export const grouped = (number) => number.toLocaleString("en");

/** @param {string} tag @param {string} className @param {(Node | string)[]} children */
export function make(tag, className, ...children) {
  const element = Object.assign(document.createElement(tag), { className });
  element.append(...children);
  return element;
}

/** Adds a titled pane, and gives its body. @param {Element} parent @param {string} name @param {Node[]} tools */
export function pane(parent, name, ...tools) {
  const body = Object.assign(make("div", ""), { id: name });
  parent.append(Object.assign(make("section", "", make("h2", "", name, ...tools), body), { id: `${name}-pane` }));
  return body;
}

/** A scrolling list that builds only the rows in sight. */
export class Rows {
  /**
   * @param {HTMLElement} box
   * @param {(index: number) => HTMLElement} build
   * @param {(index: number, event: MouseEvent) => void} click
   */
  constructor(box, build, click) {
    this.box = box;
    this.build = build;
    this.count = 0;
    this.first = 0;
    this.window = make("div", "window");
    this.spacer = make("div", "", this.window);
    this.spacer.style.cssText = "position: relative; overflow-y: clip";
    box.append(this.spacer);
    box.addEventListener("scroll", () => this.draw());
    new ResizeObserver(() => this.draw()).observe(box);
    // Playing replaces the rows between a press and its release, so there may never be a click.
    this.window.addEventListener("mousedown", (event) => {
      const row = [...this.window.children].findIndex((row) => row.contains(/** @type {Node} */ (event.target)));
      if (row >= 0 && event.button === 0) click(this.first + row, event);
    });
  }

  /** How many pixels of rows pass for each pixel scrolled. */
  get scale() {
    const [height, sight] = [this.count * ROW_HEIGHT, this.box.clientHeight];
    return height > TALLEST ? (height - sight) / (TALLEST - sight) : 1;
  }

  /** How many rows can be in sight. */
  get capacity() {
    return Math.ceil(this.box.clientHeight / ROW_HEIGHT) + 1;
  }

  /** @param {number} count @param {number} wanted The row to bring into sight, if it is not negative. */
  show(count, wanted) {
    this.count = count;
    this.spacer.style.height = `${Math.min(count * ROW_HEIGHT, TALLEST)}px`;
    const [top, sight] = [wanted * ROW_HEIGHT - this.box.scrollTop * this.scale, this.box.clientHeight];
    if (wanted >= 0 && (top < 0 || top > sight - ROW_HEIGHT)) {
      this.box.scrollTop = (wanted * ROW_HEIGHT - sight / 3) / this.scale;
    }
    this.draw();
    const mark = wanted >= 0 && this.window.querySelector("mark");
    if (!mark) return;
    const left = mark.offsetLeft - this.box.scrollLeft;
    const room = this.box.clientWidth - 60;
    if (left < 0 || left > room || mark.offsetLeft < room) {
      this.box.scrollLeft = mark.offsetLeft < room ? 0 : mark.offsetLeft - room / 2;
    }
  }

  draw() {
    const offset = this.box.scrollTop * this.scale;
    this.first = Math.floor(offset / ROW_HEIGHT);
    const length = Math.min(this.count - this.first, this.capacity);
    this.window.style.top = `${this.box.scrollTop - (offset % ROW_HEIGHT)}px`;
    this.window.replaceChildren(...Array.from({ length }, (_, row) => this.build(this.first + row)));
  }
}

export const main = /** @type {HTMLElement} */ (document.querySelector("main"));

/** Scrolls a pane, and not the page, until the element is in sight. @param {Element} box @param {Element | null} element */
export function reveal(box, element) {
  if (!element) return;
  const [outer, inner] = [box.getBoundingClientRect(), element.getBoundingClientRect()];
  if (inner.left < outer.left || inner.right > outer.right) {
    box.scrollLeft += inner.left - outer.left - Math.max(0, (outer.width - inner.width) / 2);
  }
  if (inner.top < outer.top || inner.bottom > outer.bottom) {
    box.scrollTop += inner.top - outer.top - Math.max(0, (outer.height - inner.height) / 2);
  }
}
