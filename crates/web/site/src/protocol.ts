// What the page, its workers and the WebAssembly module say to each other. crates/web/src has the module's side.

export interface File {
  name: string;
  text: string;
}

export const OPTIONS = ["lazy", "mono", "unchecked", "no-verify"] as const;

export interface Project {
  language: string;
  /** The first is the program, and the others are what it may use. */
  files: File[];
  arguments: string;
  input: string;
  options: string[];
  context: string;
}

export type Command =
  | { name: "check" | "verify" | "run" }
  | { name: "trace"; engine: string; format: string }
  | { name: "emit"; stage: string; format: string };

export interface Language {
  name: string;
  extensions: string[];
  lineComment: string;
  options: string[];
  canVerify: boolean;
  engines: { name: string; about: string }[];
  stages: { name: string; about: string; hasFormats: boolean }[];
}

export interface Catalogue {
  languages: Language[];
  explanations: Record<string, { meaning: string; example: string } | undefined>;
}

/** Lines count from 0, and columns in UTF-16 units. */
export type Point = [line: number, column: number];

export interface Problem {
  range: [Point, Point];
  severity: "error" | "warning";
  code: string;
  message: string;
  fix?: { title: string; changes: { range: [Point, Point]; text: string }[] } | null;
}

export type Question =
  | { kind: "catalogue" }
  | { kind: "highlight" | "analyse"; project: Project; file: string }
  | { kind: "hover"; line: number; column: number }
  | { kind: "complete"; project: Project; file: string; line: number; column: number }
  | { kind: "command"; project: Project; command: Command };

export interface Answers {
  catalogue: Catalogue;
  highlight: [from: number, to: number, kind: string][];
  analyse: Problem[];
  hover: { range: [Point, Point]; text: string } | null;
  complete: { range: [Point, Point]; choices: { word: string; kind: string; detail: string | null }[] } | null;
  /** The exit status. */
  command: number;
}

/** Z3's module and the address of its script, or why there are none. */
export type Solver = { module: WebAssembly.Module; script: string } | { failure: string };

/** The exchanges with Z3 that are not to be tried again, by number: why each failed, or `null` if it took too long. */
export type Failures = Map<number, string | null>;

export interface ToWorker {
  module: WebAssembly.Module;
  question: Question;
  solver?: Solver;
  failures: Failures;
}

export type FromWorker =
  | { kind: "answer"; value: unknown }
  | { kind: "print" | "complain"; text: string }
  | { kind: "progress"; done: number; total: number }
  | { kind: "needs-solver" }
  | { kind: "solving"; exchange: number; patience: number }
  | { kind: "solved" }
  | { kind: "solver-broke"; exchange: number; reason: string }
  | { kind: "crash"; cause: "stack" | "memory" | "bug"; message: string };
