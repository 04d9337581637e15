// The playground: joins its parts, and opens a link, a draft or an example.

import * as drafts from "./drafts";
import { byId, dialog, field, menu, notice, titleOf } from "./elements";
import { Engine } from "./engine";
import { learnCodes } from "./explanations";
import { showLibrary } from "./library";
import { readLink, writeLink } from "./link";
import { Results, widen } from "./results";
import { Tutorial } from "./tutorial";
import { blank, Workbench } from "./workbench";

/** Some mail and chat programs cut a longer link. */
const LONGEST_SAFE_LINK = 8000;

function setUpTheme() {
  const { style } = document.documentElement;
  const isDark = () =>
    (style.colorScheme || (matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "")) === "dark";
  byId("theme").onclick = () => {
    style.colorScheme = isDark() ? "light" : "dark";
    localStorage.setItem("cairn.theme", style.colorScheme);
  };
  try {
    style.colorScheme = localStorage.getItem("cairn.theme") ?? "";
  } catch {
    // With no storage, the page follows the system.
  }
}

function setUpSharing(workbench: Workbench, results: Results) {
  byId("share").onclick = () => {
    field("link").value = `${location.href.split("#")[0]}#${writeLink(workbench.project, results.command)}`;
    const isLong = field("link").value.length > LONGEST_SAFE_LINK;
    byId("copied").textContent = isLong ? "This link is long, and some mail and chat programs may cut it short." : "";
    dialog("sharing").showModal();
  };
  byId("copy").onclick = async () => {
    field("link").select();
    try {
      await navigator.clipboard.writeText(field("link").value);
      byId("copied").textContent = "Copied.";
    } catch {
      byId("copied").textContent = "The link is selected. Copy it with Ctrl-C.";
    }
  };
}

async function start() {
  setUpTheme();
  const engine = new Engine();
  const catalogue = await engine.ask({ kind: "catalogue" }, 60);
  learnCodes(catalogue);
  const results: Results = new Results(
    engine,
    () => workbench.project,
    (...place) => {
      if (document.body.classList.contains("wide")) widen(false);
      workbench.goTo(...place);
    },
  );
  const workbench = new Workbench(catalogue.languages, (language) => results.reset(language));
  const tutorial = new Tutorial(follow);

  /** Gives whether the link held anything to open. */
  function follow(hash: string): boolean {
    notice();
    try {
      const { project, command, lesson } = readLink(hash);
      if (!project) return !!lesson && tutorial.start(lesson);
      workbench.open(project);
      if (lesson) tutorial.show(lesson);
      if (command) results.carryOut(command);
      return true;
    } catch (error) {
      notice((error as Error).message);
      return false;
    }
  }

  menu("language").append(...catalogue.languages.map(({ name }) => new Option(titleOf(name), name)));
  menu("language").onchange = () => {
    const { value } = menu("language");
    const example = CONTENT.examples.find(({ language }) => language === value);
    if (workbench.draft) workbench.switchTo(value);
    else if (example) follow(example.link);
    else workbench.open(blank(value));
  };
  byId("open").onclick = () => showLibrary(workbench, follow);
  setUpSharing(workbench, results);
  addEventListener("hashchange", () => follow(location.hash));
  addEventListener("keydown", (event) => {
    if (event.key !== "Enter" || !(event.ctrlKey || event.metaKey)) return;
    event.preventDefault();
    const proves = byId("run").hidden || (event.shiftKey && !byId("verify").hidden);
    byId(proves ? "verify" : "run").click();
  });

  for (const part of document.querySelectorAll("[inert]")) part.removeAttribute("inert");
  if (!follow(location.hash)) {
    const draft = drafts.current();
    const isKnown = catalogue.languages.some(({ name }) => name === draft?.project.language);
    const { project = blank("imp") } = draft && isKnown ? draft : readLink(CONTENT.examples[0].link);
    workbench.open(project, isKnown ? draft : undefined);
  }
  // Only a secure page has service workers, and all else works without one.
  navigator.serviceWorker?.register("offline.js").catch(() => {});
}

start().catch((error) => notice(`The playground cannot start in this browser: ${error.message}`));
