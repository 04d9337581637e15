// The extension's entry: it starts `cairn lsp`, and registers the commands.

import { ConfigurationTarget, commands, type ExtensionContext, window, workspace } from "vscode";
import { LanguageClient, MessageType, ShowMessageNotification } from "vscode-languageclient/node";
import { findCairn } from "./cairn";
import languages from "./languages.json";
import { Programs } from "./programs";

const SUMMARY_SECONDS = 20;

let client: LanguageClient | undefined;
/** The end of the line of restarts, which must not overlap. */
let restarted: Promise<void> = Promise.resolve();

async function start() {
  const cairn = await findCairn();
  if (!cairn) return;
  const documentSelector = languages.flatMap(({ id }) =>
    ["file", "untitled"].map((scheme) => ({ language: id, scheme })),
  );
  client = new LanguageClient("cairn", { command: cairn.path, args: ["lsp", ...cairn.include] }, { documentSelector });
  await client.start();
  // A proof's summary comes with every save, so it goes in the status bar.
  client.onNotification(ShowMessageNotification.type, ({ type, message }) => {
    if (type === MessageType.Info) window.setStatusBarMessage(message, SUMMARY_SECONDS * 1000);
    else window.showWarningMessage(message);
  });
}

export async function deactivate() {
  const running = client;
  client = undefined;
  if (running?.isRunning()) await running.stop();
}

function restart() {
  restarted = restarted.then(deactivate).then(start, start).catch(console.error);
  return restarted;
}

/** `.js` belongs to JavaScript unless the user says otherwise. */
async function useNanoJS() {
  if (!workspace.workspaceFolders) return void window.showErrorMessage("Open a folder first.");
  const files = workspace.getConfiguration("files");
  const present = files.inspect<object>("associations")?.workspaceValue;
  await files.update("associations", { ...present, "*.js": "nanojs" }, ConfigurationTarget.Workspace);
}

export function activate(context: ExtensionContext) {
  const programs = new Programs(context.workspaceState);
  context.subscriptions.push(
    commands.registerCommand("cairn.run", () => programs.inTerminal("run")),
    commands.registerCommand("cairn.verify", () => programs.inTerminal("verify")),
    commands.registerCommand("cairn.step", () => programs.step()),
    commands.registerCommand("cairn.setArguments", () => programs.setArguments()),
    commands.registerCommand("cairn.useNanoJS", useNanoJS),
    commands.registerCommand("cairn.restart", restart),
    workspace.onDidGrantWorkspaceTrust(restart),
    workspace.onDidChangeConfiguration((change) => {
      if (["cairn.path", "cairn.include"].some((setting) => change.affectsConfiguration(setting))) restart();
    }),
  );
  return restart();
}
