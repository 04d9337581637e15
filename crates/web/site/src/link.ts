// Links, which hold a program after their `#`. Users keep them, so docs/playground.md fixes their format.

import { type Command, OPTIONS, type Project } from "./protocol";

export interface Link {
  project?: Project;
  /** What to do on opening it. */
  command?: Command;
  /** From 1. */
  lesson?: number;
}

const VERSION = 1;

/** Unlike a query's, a `+` here is a plus. What is not a well-formed escape stays as it is written. */
function unescaped(text: string) {
  const bytes = (run: string) => Uint8Array.from(run.slice(1).split("%"), (digits) => parseInt(digits, 16));
  const decoder = new TextDecoder("utf-8", { ignoreBOM: true });
  return text.replace(/(%[0-9a-f]{2})+/gi, (run) => decoder.decode(bytes(run)));
}

/** Mail and chat programs end a link at some punctuation that `encodeURIComponent` leaves. */
function escaped(text: string) {
  const percent = (byte: number) => `%${byte.toString(16).toUpperCase().padStart(2, "0")}`;
  return text.replace(/[^\w-]+/g, (run) => Array.from(new TextEncoder().encode(run), percent).join(""));
}

/** The program's name is empty if the link gives none. */
export function readLink(hash: string): Link {
  const fields = new Map<string, string>();
  for (const field of hash.replace(/^#/, "").split("&")) {
    const [key, ...value] = field.split("=");
    fields.set(unescaped(key), unescaped(value.join("=")));
  }
  if (Number(fields.get("v") ?? VERSION) > VERSION) throw new Error("This link is from a later cairn than this one.");
  const lesson = Number(fields.get("lesson")) || undefined;
  const [language, code] = [fields.get("lang"), fields.get("code")];
  if (language === undefined && code === undefined) return { lesson };
  if (!language) throw new Error("This link does not say which language it is in.");

  const others = [...fields]
    .filter(([key]) => key.startsWith("file."))
    .map(([key, text]) => ({ name: key.slice(5), text }));
  const project = {
    language: language.toLowerCase(),
    files: [{ name: fields.get("name") ?? "", text: code ?? "" }, ...others],
    arguments: fields.get("args") ?? "",
    input: fields.get("input") ?? "",
    options: OPTIONS.filter((option) => fields.has(option)),
    context: fields.get("context") ?? "",
  };
  return { project, lesson, command: readCommand(fields) };
}

function readCommand(fields: Map<string, string>): Command | undefined {
  const [engine, stage, format] = ["step", "emit", "format"].map((key) => fields.get(key));
  if (engine !== undefined) return { name: "trace", engine: engine || "css", format: format ?? "html" };
  if (stage !== undefined) return { name: "emit", stage, format: format ?? "text" };
  const name = (["run", "verify", "check"] as const).find((key) => fields.has(key));
  return name && { name };
}

/** What follows the `#`. */
export function writeLink(project: Project, command?: Command): string {
  const [program, ...others] = project.files;
  const field = (key: string, value: string) => (value ? [`${key}=${escaped(value)}`] : []);
  const action = () => {
    if (command?.name === "trace") return [...field("step", command.engine), ...field("format", command.format)];
    if (command?.name === "emit") return [...field("emit", command.stage), ...field("format", command.format)];
    return command ? [command.name] : [];
  };
  return [
    ...field("lang", project.language),
    ...action(),
    ...project.options,
    ...field("name", program.name),
    ...field("args", project.arguments),
    ...field("input", project.input),
    ...field("context", project.context),
    ...others.map(({ name, text }) => `file.${escaped(name)}=${escaped(text)}`),
    `code=${escaped(program.text)}`,
  ].join("&");
}
