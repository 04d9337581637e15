// The pane that shows the source.

import { byId, control, make, Rows } from "./elements.js";
import { files, player, run, runTo } from "./player.js";

/** Shows the source, and gives the function that marks a place in it. */
export function sourcePane() {
  const chooser = control("file");
  const used = new Set([run.root]);
  for (const place of player.view.places) if (place) used.add(place[0]);
  chooser.append(...[...used].map((file) => new Option(files[file].name, String(file))));
  /** @type {import("./player.js").Place | null} */
  let marked = null;
  const shown = () => Number(chooser.value);
  byId("source-pane").style.setProperty("--lines", String(files[run.root].starts.length));

  /** @param {number} line */
  function build(line) {
    const file = files[shown()];
    const [start, end] = file.bounds(line);
    const row = make("div", "row", make("span", "number", String(line + 1)));
    if (!marked || marked[0] !== shown() || marked[1] >= end || marked[2] <= start) {
      row.append(file.text(start, end));
      return row;
    }
    const indent = file.text(start, end).search(/[^ \t]|$/);
    const from = Math.max(marked[1], start + indent);
    const to = Math.max(from, Math.min(marked[2], end));
    row.append(file.text(start, from), make("mark", "", file.text(from, to)), file.text(to, end));
    row.classList.toggle("current", marked[1] >= start);
    return row;
  }

  const rows = new Rows(byId("source"), build, (line, event) => {
    const [file, [start, end]] = [shown(), files[shown()].bounds(line)];
    runTo(event, (step) => {
      const place = player.view.places[step];
      return !!place && place[0] === file && place[1] >= start && place[1] < end;
    });
  });
  chooser.addEventListener("change", () => rows.show(files[shown()].starts.length, 0));

  return (/** @type {import("./player.js").Place | null} */ place) => {
    marked = place;
    if (place) chooser.value = String(place[0]);
    const file = files[shown()];
    rows.show(file.starts.length, place ? file.lineOf(place[1]) : -1);
  };
}
