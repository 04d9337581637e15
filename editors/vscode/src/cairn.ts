// Finding the cairn program, and what to say when there is none.

import { execFile } from "node:child_process";
import { resolve } from "node:path";
import { promisify } from "node:util";
import { commands, env, window, workspace } from "vscode";

const INSTALL = "cargo install --locked --path crates/driver";

export interface Cairn {
  path: string;
  /** The `-I` options. */
  include: string[];
}

/** Every use of cairn starts here, so that nothing runs in a workspace that is not trusted. */
export async function findCairn(): Promise<Cairn | undefined> {
  if (!workspace.isTrusted) return undefined;
  const settings = workspace.getConfiguration("cairn");
  const path = settings.get<string>("path") || "cairn";
  try {
    await promisify(execFile)(path, ["--version"], { timeout: 10_000 });
  } catch {
    explainAbsence(path);
    return undefined;
  }
  const root = workspace.workspaceFolders?.[0]?.uri.fsPath ?? "";
  return { path, include: settings.get<string[]>("include", []).flatMap((folder) => ["-I", resolve(root, folder)]) };
}

async function explainAbsence(path: string) {
  const [choose, copy] = ["Set the Path", "Copy the Command"];
  const message =
    `Cannot start "${path}", so only highlighting works. Unpack a cairn archive and set its path, ` +
    `or run "${INSTALL}" in cairn's sources.`;
  const choice = await window.showErrorMessage(message, choose, copy);
  if (choice === choose) await commands.executeCommand("workbench.action.openSettings", "cairn.path");
  if (choice === copy) await env.clipboard.writeText(INSTALL);
}
