// A worker: holds the WebAssembly module, and answers one question at a time.

import { ask, initSync } from "../generated/cairn_web.js";
import type { FromWorker, ToWorker } from "./protocol";
import { startZ3, type Z3 } from "./z3";

const tell = (message: FromWorker) => postMessage(message);

let z3: Z3 | undefined;

/** What crates/web/src/worker.rs calls, for one question. */
function hostFor({ failures }: ToWorker, solverFailure: string | undefined) {
  let exchange = 0;
  const host = {
    /** Once this is set, the answer will be thrown away, and the question asked again with a solver. */
    needsSolver: false,
    panic: "",
    now: () => performance.now(),
    print: (text: string) => host.needsSolver || tell({ kind: "print", text }),
    complain: (text: string) => host.needsSolver || tell({ kind: "complain", text }),
    progress: (done: number, total: number) => tell({ kind: "progress", done, total }),
    panicked(message: string) {
      host.panic = message;
    },
    startSolver() {
      if (z3) return z3.restart();
      host.needsSolver = solverFailure === undefined;
      throw solverFailure ?? "it is not loaded";
    },
    solve(commands: string, patience: number) {
      const failure = failures.get(++exchange);
      if (failure === null) return undefined;
      if (failure !== undefined) throw failure;
      tell({ kind: "solving", exchange, patience });
      try {
        return z3?.evaluate(commands);
      } catch (error) {
        // Z3 cannot be trusted after a trap. The page ends this worker, and ignores whatever else it says.
        tell({ kind: "solver-broke", exchange, reason: String(error) });
        z3 = undefined;
        throw String(error);
      } finally {
        tell({ kind: "solved" });
      }
    },
  };
  return host;
}

/** A trap says little. A panic has left its message, so an unexplained abort is a failed allocation. */
function causeOf(error: unknown, panic: string) {
  if (/call stack|too much recursion|out of bounds/i.test(String(error))) return "stack";
  if (/capacity overflow/.test(panic) || (!panic && /unreachable|memory/i.test(String(error)))) return "memory";
  return "bug";
}

addEventListener("message", async ({ data }: MessageEvent<ToWorker>) => {
  const { module, question, solver } = data;
  let solverFailure = solver && "failure" in solver ? solver.failure : undefined;
  if (!z3 && solver && "module" in solver) {
    try {
      z3 = await startZ3(solver.module, solver.script);
    } catch (error) {
      solverFailure = error instanceof Error ? error.message : String(error);
    }
  }
  const host = hostFor(data, solverFailure);
  Object.assign(globalThis, { cairnHost: host });
  try {
    initSync({ module });
    const value = JSON.parse(ask(JSON.stringify(question, wellFormed)));
    tell(host.needsSolver ? { kind: "needs-solver" } : { kind: "answer", value });
  } catch (error) {
    tell({ kind: "crash", cause: causeOf(error, host.panic), message: host.panic || String(error) });
  }
});

/** Half of a surrogate pair is no character, and JSON's readers refuse it. */
const wellFormed = (_: string, value: unknown) =>
  typeof value === "string" ? value.replace(/\p{Surrogate}/gu, "\ufffd") : value;
