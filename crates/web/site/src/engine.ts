// The page's handle on a worker. A worker cannot be interrupted, so it is ended, and the next question starts another.

import { cairnModule, type Progress, solver } from "./download";
import type { Answers, Failures, FromWorker, Question, Solver, ToWorker } from "./protocol";

export interface Listener {
  print?(text: string): void;
  complain?(text: string): void;
  downloading?: Progress;
  proving?: Progress;
}

/** Why there is no answer, as the command line would say it. */
export class NoAnswer extends Error {
  constructor(
    /** `null` if the user asked for it. */
    readonly status: number | null,
    readonly code = "",
    message = "",
    readonly help = "",
  ) {
    super(message);
  }
}

function crash({ cause, message }: FromWorker & { kind: "crash" }) {
  const elsewhere = "the command line has far higher limits";
  if (cause === "stack") return new NoAnswer(1, "E0111", "this nests more deeply than the browser allows", elsewhere);
  if (cause === "memory") return new NoAnswer(2, "E0016", "the browser has too little memory for this", elsewhere);
  return new NoAnswer(2, "E0021", `a bug in cairn stopped it: ${message}`, "please report it, with the program");
}

/** How one try at a question ends. */
type Try = FromWorker & { kind: "answer" | "needs-solver" | "solver-broke" };

export class Engine {
  #worker?: Worker;
  #solver?: Solver;
  /** Ends the question in progress. */
  #abandon?: (reason: NoAnswer) => void;

  /** Any question in progress is stopped. `seconds` limits cairn's own time, since Z3's queries have their own limits. */
  async ask<Q extends Question>(question: Q, seconds: number, listener: Listener = {}): Promise<Answers[Q["kind"]]> {
    this.stop();
    const abandoned = new Promise<never>((_, reject) => {
      this.#abandon = reject;
    });
    const own = this.#abandon;
    const unlessStopped = <T>(work: Promise<T>) => Promise.race([abandoned, work]);
    try {
      const module = await unlessStopped(cairnModule());
      const failures: Failures = new Map();
      for (;;) {
        const message = { module, question, solver: this.#solver, failures };
        const ended = await unlessStopped(this.#try(message, seconds, listener));
        if (ended.kind === "answer") return ended.value as Answers[Q["kind"]];
        if (ended.kind === "needs-solver") {
          this.#solver = await unlessStopped(
            solver((done, total) => own === this.#abandon && listener.downloading?.(done, total)),
          );
        } else {
          // A proof takes the same course each time, so the next try gives up at that exchange and goes on.
          failures.set(ended.exchange, ended.reason || null);
          this.#endWorker();
        }
      }
    } catch (error) {
      if (own === this.#abandon) this.#endWorker();
      throw error;
    } finally {
      if (own === this.#abandon) this.#abandon = undefined;
      if (this.#solver && "failure" in this.#solver) this.#solver = undefined;
    }
  }

  stop() {
    if (!this.#abandon) return;
    this.#abandon(new NoAnswer(null));
    this.#abandon = undefined;
    this.#endWorker();
  }

  #endWorker() {
    if (this.#worker) this.#worker.onmessage = null;
    this.#worker?.terminate();
    this.#worker = undefined;
  }

  #try(message: ToWorker, seconds: number, listener: Listener) {
    this.#worker ??= new Worker(ASSETS.worker);
    const worker = this.#worker;
    let timer: ReturnType<typeof setTimeout>;
    const after = (milliseconds: number, action: () => void) => {
      clearTimeout(timer);
      timer = setTimeout(action, milliseconds);
    };
    const tried = new Promise<Try>((resolve, reject) => {
      const late = `the program has not finished after ${seconds} s`;
      const startClock = () =>
        after(seconds * 1000, () => reject(new NoAnswer(4, "E0020", late, "raise the limit under `stop after`")));
      worker.onerror = () => reject(new NoAnswer(2, "E0011", "the worker cannot be started", "reload the page"));
      worker.onmessage = ({ data }: MessageEvent<FromWorker>) => {
        switch (data.kind) {
          case "print":
          case "complain":
            return listener[data.kind]?.(data.text);
          case "progress":
            return listener.proving?.(data.done, data.total);
          case "solving":
            return after(data.patience, () => resolve({ kind: "solver-broke", exchange: data.exchange, reason: "" }));
          case "solved":
            return startClock();
          case "crash":
            return reject(crash(data));
          default:
            return resolve(data);
        }
      };
      startClock();
      worker.postMessage(message);
    });
    return tried.finally(() => clearTimeout(timer));
  }
}
