// Fetches the WebAssembly modules. They are stored compressed, since a plain file host may not compress anything.

import type { Solver } from "./protocol";

export type Progress = (done: number, total: number) => void;

async function compile({ name, size }: { name: string; size: number }, progress?: Progress) {
  const response = await fetch(name);
  if (!response.ok || !response.body) throw new Error(`the host answered ${response.status} for ${name}`);
  let done = 0;
  const counter = new TransformStream({
    transform(chunk, controller) {
      done += chunk.length;
      progress?.(done, size);
      controller.enqueue(chunk);
    },
  });
  const bytes = response.body.pipeThrough(counter).pipeThrough(new DecompressionStream("gzip"));
  return WebAssembly.compileStreaming(new Response(bytes, { headers: { "Content-Type": "application/wasm" } }));
}

let cairn: Promise<WebAssembly.Module> | undefined;

export function cairnModule() {
  cairn ??= compile(ASSETS.module);
  return cairn;
}

let z3: Promise<Solver> | undefined;
let watcher: Progress | undefined;

/** A failure is forgotten, since the network may come back. */
export function solver(progress: Progress): Promise<Solver> {
  watcher = progress;
  z3 ??= compile(ASSETS.solver, (done, total) => watcher?.(done, total)).then(
    (module) => ({ module, script: new URL(ASSETS.solverScript, location.href).href }),
    (error: Error) => {
      z3 = undefined;
      return { failure: `it could not be loaded (${error.message})` };
    },
  );
  return z3;
}
