// Puts the whole extension in the folder that it is given: the bundled script, and for each language of
// src/languages.json a grammar, its editing rules and its entries in the manifest.

const { copyFileSync, mkdirSync, rmSync, writeFileSync } = require("node:fs");
const { join } = require("node:path");
const { buildSync } = require("esbuild");
const languages = require("../src/languages.json");
const sources = require("../package.json");

/** @typedef {(typeof languages)[number]} Language */

const { scripts, dependencies, devDependencies, ...manifest } = sources;
const output = process.argv[2];
const BEFORE_WORD = "(?<![\\p{L}\\p{N}_'])";
const AFTER_WORD = "(?![\\p{L}\\p{N}_'])";

/** @param {Language} language */
function grammar(language) {
  /** @type {(words: string, name: string) => object[]} */
  const anyOf = (words, name) =>
    words ? [{ name, match: `${BEFORE_WORD}(${words.replaceAll(" ", "|")})${AFTER_WORD}` }] : [];
  const escapes = [{ name: "constant.character.escape", match: "\\\\(x\\{\\h*\\}|.)" }];
  const inAnnotation = [
    ...anyOf(
      "requires ensures invariant decreases assert old forall exists measure qualif type",
      "keyword.other.annotation",
    ),
    { include: "$self" },
  ];
  const mark = { 0: { name: "keyword.other.annotation" } };
  const patterns = [
    language.id === "nanojs" && { begin: "/\\*@", end: "\\*/", captures: mark, patterns: inAnnotation },
    ["eta", "xi", "rho", "imp"].includes(language.id) && {
      begin: `${language.comment}@`,
      end: "$",
      beginCaptures: mark,
      patterns: inAnnotation,
    },
    { name: "comment.line", match: `${language.comment}.*$` },
    language.hasBlockComments && { name: "comment.block", begin: "/\\*", end: "\\*/" },
    language.hasStrings && { name: "string.quoted.double", begin: '"', end: '"|$', patterns: escapes },
    language.hasStrings && { name: "string.quoted.single", begin: `${BEFORE_WORD}'`, end: "'|$", patterns: escapes },
    ...anyOf(language.control, "keyword.control"),
    ...anyOf(language.types, "storage.type"),
    ...anyOf(language.constants, "constant.language"),
    ...anyOf(language.words, "keyword.other"),
    { name: "constant.numeric", match: `${BEFORE_WORD}(0x\\h+|\\d+)` },
    { name: "entity.name.function", match: `${BEFORE_WORD}\\p{L}[\\p{L}\\p{N}_']*(?=\\()` },
  ];
  return { scopeName: `source.${language.id}`, patterns: patterns.filter(Boolean) };
}

/** @param {Language} language */
function editingRules(language) {
  const brackets = ["()", "[]", "{}"].map((pair) => [...pair]);
  const pairs = language.hasStrings ? [...brackets, ['"', '"']] : brackets;
  return {
    comments: { lineComment: language.comment, blockComment: language.hasBlockComments ? ["/*", "*/"] : undefined },
    brackets,
    autoClosingPairs: pairs.map(([open, close]) => ({ open, close, notIn: ["string", "comment"] })),
    surroundingPairs: pairs,
    wordPattern: { pattern: "[\\p{L}_$][\\p{L}\\p{N}_']*|\\d+", flags: "u" },
  };
}

/** @type {(name: string, value: object) => string} */
function write(name, value) {
  writeFileSync(join(output, name), JSON.stringify(value, null, 2));
  return `./${name}`;
}

/** @type {(command: string, has: (language: Language) => boolean | undefined) => object} */
const offer = (command, has) => ({
  command,
  when: `isWorkspaceTrusted && editorLangId =~ /^(${languages
    .filter(has)
    .map(({ id }) => id)
    .join("|")})$/`,
  group: "navigation",
});

rmSync(output, { recursive: true, force: true });
mkdirSync(join(output, "generated"), { recursive: true });
const buttons = [
  offer("cairn.run", ({ runs }) => runs),
  offer("cairn.verify", ({ verifies }) => verifies),
  offer("cairn.step", ({ runs }) => runs),
];
write("package.json", {
  ...manifest,
  activationEvents: languages.map(({ id }) => `onLanguage:${id}`),
  contributes: {
    ...manifest.contributes,
    menus: { "editor/title": buttons, commandPalette: [...buttons, offer("cairn.setArguments", ({ runs }) => runs)] },
    languages: languages.map((language) => ({
      id: language.id,
      aliases: [language.name],
      extensions: language.extensions,
      configuration: write(`generated/${language.id}.rules.json`, editingRules(language)),
    })),
    grammars: languages.map((language) => ({
      language: language.id,
      scopeName: `source.${language.id}`,
      path: write(`generated/${language.id}.grammar.json`, grammar(language)),
    })),
  },
});
buildSync({
  entryPoints: ["src/extension.ts"],
  outfile: join(output, manifest.main),
  bundle: true,
  minify: true,
  platform: "node",
  external: ["vscode"],
});
// All that is here is to be packaged, but the packager warns unless it finds this file.
writeFileSync(join(output, ".vscodeignore"), "");
copyFileSync("README.md", join(output, "README.md"));
copyFileSync("../../LICENSE", join(output, "LICENSE"));
