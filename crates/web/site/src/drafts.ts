// Drafts, in the browser's storage. Each has a key of its own, so that two tabs cannot lose each other's work.

import type { Project } from "./protocol";

export interface Draft {
  id: string;
  /** In milliseconds since 1970. */
  changed: number;
  project: Project;
}

const PREFIX = "cairn.draft.";
const VERSION = 1;
/** In the tab's own storage. */
const CURRENT = "cairn.current";

function isProject(value: Project | undefined): value is Project {
  const { language, files, input, context, options } = value ?? {};
  if (!Array.isArray(files) || !files.length || !Array.isArray(options)) return false;
  const texts = [language, value?.arguments, input, context, ...files.flatMap((file) => [file?.name, file?.text])];
  return texts.every((text) => typeof text === "string");
}

/** One that is damaged, or from a later cairn, is left as it is. */
export function read(id: string): Draft | undefined {
  try {
    const { version, changed, project } = JSON.parse(localStorage.getItem(PREFIX + id) ?? "");
    return version === VERSION && isProject(project) ? { id, changed: Number(changed), project } : undefined;
  } catch {
    return undefined;
  }
}

/** The latest first. */
export function all(): Draft[] {
  try {
    const ids = Object.keys(localStorage).filter((key) => key.startsWith(PREFIX));
    return ids.flatMap((key) => read(key.slice(PREFIX.length)) ?? []).sort((a, b) => b.changed - a.changed);
  } catch {
    return [];
  }
}

/** The one that this tab last had open, or else the latest. */
export function current(): Draft | undefined {
  const drafts = all();
  return drafts.find(({ id }) => id === sessionStorage.getItem(CURRENT)) ?? drafts[0];
}

export function makeCurrent(id: string) {
  sessionStorage.setItem(CURRENT, id);
}

/**
 * Saves over `earlier`, unless another tab has changed that since; then, or with no `earlier`, it makes a new draft.
 * It throws if the storage is full or forbidden.
 */
export function save(project: Project, earlier?: Draft): Draft {
  const isOwn = earlier && (read(earlier.id)?.changed ?? earlier.changed) === earlier.changed;
  const id = isOwn ? earlier.id : crypto.getRandomValues(new Uint32Array(2)).join("-");
  const changed = Math.max(Date.now(), (earlier?.changed ?? 0) + 1);
  localStorage.setItem(PREFIX + id, JSON.stringify({ version: VERSION, changed, project }));
  makeCurrent(id);
  return { id, changed, project };
}

export function remove(id: string) {
  localStorage.removeItem(PREFIX + id);
}
