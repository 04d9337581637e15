// Turns one of the manual's command lines into a link that does the same in the playground.

/** @type {Record<string, string>} */
const LANGUAGES = { rh: "rho", js: "nanojs", vaf: "vale", cssm: "css" };
const VALUED = ["--engine", "--context", "--format", "--lang", "-e"];

/**
 * @param {string} line Such as `cairn run a.imp x=1`. Only single quotation marks are understood.
 * @param {Map<string, string>} files By name. @param {string[]} others The names of those that the program uses.
 * @param {string} input
 * @returns {{language: string, opening: string, link: string}} `opening` only opens the program.
 */
export function linkFor(line, files, others = [], input = "") {
  const [cairn, command, ...words] = (line.match(/'[^']*'|\S+/g) ?? []).map((word) => word.replace(/^'|'$/g, ""));
  const stage = command === "emit" ? words.shift() : undefined;
  /** @type {Map<string, string>} */
  const options = new Map();
  while (words[0]?.startsWith("-")) {
    const option = words.shift() ?? "";
    options.set(option, VALUED.includes(option) ? (words.shift() ?? "") : "");
  }
  const name = options.has("-e") ? "" : (words.shift() ?? "");
  const code = options.get("-e") ?? files.get(name);
  if (cairn !== "cairn" || code === undefined) throw new Error(`the playground cannot do \`${line}\``);
  const extension = name.split(".").at(-1) ?? "";
  const language = options.get("--lang") ?? LANGUAGES[extension] ?? extension;

  const fields = [
    ["lang", language],
    ["name", name],
    ["args", words.join(" ")],
    ["input", input],
    ["code", code],
  ];
  for (const other of others) fields.push([`file.${other}`, files.get(other) ?? ""]);
  for (const [option, value] of options) {
    if (!["--engine", "--lang", "-e", "--hoare"].includes(option)) fields.push([option.slice(2), value]);
  }
  const opening = fields.map((field) => field.map(encodeURIComponent).join("=")).join("&");
  const engine = options.get("--engine") ?? (options.has("--unchecked") ? "small-step" : "css");
  // Where the terminal has a tree of text, the playground draws one.
  const emit = `emit=${options.has("--hoare") ? "hoare" : stage}${stage === "derivation" ? "&format=html" : ""}`;
  const action = command === "trace" ? `step=${engine}` : stage ? emit : command;
  return { language, opening, link: `${opening}&${action}` };
}
