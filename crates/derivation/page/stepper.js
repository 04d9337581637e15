// The stepper: reads the records that src/page.rs writes, and shows one step of them at a time.

import { byId, control, grouped } from "./elements.js";
import { files, go, keys, nearest, player, playOrPause, records, run, seek, stepByLine, stepOut } from "./player.js";
import { sourcePane } from "./source.js";
import { stepsView } from "./steps.js";
import { treesView } from "./trees.js";

byId("failure").textContent = `The run ends in ${run.failure}`;
byId("failure").hidden = !run.failure;
player.view = records[0]?.startsWith("{") ? stepsView(JSON.parse(records[0])) : treesView();
player.last = Math.max(0, player.view.places.length - 1);
player.markSource = sourcePane();

/** @param {MouseEvent | KeyboardEvent} event */
const direction = (event) => (event.shiftKey ? -1 : 1);
/** @type {[button: string, key: string, action: (event: MouseEvent | KeyboardEvent) => void][]} */
const commands = [
  ["first", "Home", () => seek(0)],
  ["back", "ArrowLeft", () => seek(nearest(player.current, -1))],
  ["play", " ", playOrPause],
  ["forward", "ArrowRight", () => seek(player.current + 1)],
  ["line", "l", (event) => stepByLine(direction(event), false)],
  ["over", "n", (event) => stepByLine(direction(event), true)],
  ["out", "o", (event) => stepOut(direction(event))],
  ["last", "End", () => seek(player.last)],
];
for (const [button, key, action] of commands) {
  byId(button).addEventListener("click", action);
  keys.set(key, action);
}
keys.set("PageUp", () => seek(player.current - 100)).set("PageDown", () => seek(player.current + 100));
document.addEventListener("keydown", (event) => {
  const action = keys.get(event.key.length === 1 ? event.key.toLowerCase() : event.key);
  const isChoosing = event.target instanceof HTMLSelectElement && /Up|Down/.test(event.key);
  const isTicking = event.target === byId("generated") && event.key === " ";
  if (!action || isChoosing || isTicking || event.ctrlKey || event.metaKey || event.altKey) return;
  event.preventDefault();
  action(event);
});
control("slider").max = String(player.last);
control("slider").addEventListener("input", () => seek(Number(control("slider").value)));
control("generated").addEventListener("change", () => seek(player.current));
window.addEventListener("resize", () => go(player.current));

document.title = `${files[run.root].name} · cairn`;
byId("count").style.minWidth = `${2 * grouped(player.last).length + 8}ch`;
const runHelp = player.view.places.some(Boolean) ? " · click a line to run to it · Shift goes back" : "";
byId("help").textContent = `← → step · Space plays${player.view.help}${runHelp}`;
go(0);
