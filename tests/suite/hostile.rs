//! Programs past a limit are refused by its name, and what fuzzing once broke stays mended.

use std::fs;

use rayon::prelude::*;

use crate::support::{CAIRN, Ended, Folder, cairn, command, files_under, finish, root};

/// Under a cap of 4 GiB, as a grader might set.
fn capped(arguments: &[&str], language: &str, source: &str) -> Ended {
    let mut shell = command("sh", root());
    shell.args(["-c", "ulimit -v 4194304 && exec \"$@\"", "sh", CAIRN]).args(arguments);
    finish(shell.args(["--lang", language, "-"]), source.as_bytes())
}

#[track_caller]
fn assert_refused(language: &str, source: &str, code: &str, limit: &str) {
    let Ended { status, err, .. } = capped(&["check"], language, source);
    let first = err.lines().next().unwrap_or_default();
    assert!(status == 1 && first.contains(code) && first.contains(limit), "{language}: {status}: {first}");
}

#[track_caller]
fn assert_accepted(language: &str, source: &str) {
    let ended = capped(&["check"], language, source);
    assert_eq!(ended.status, 0, "{}", ended.err);
}

/// The text of each step, given its number and the one before.
fn steps(count: usize, step: impl Fn(usize, usize) -> String) -> String {
    (1..=count).map(|k| step(k, k - 1) + "\n").collect()
}

/// A program around an expression, in each language that has expressions.
fn around(expression: &str) -> [(&'static str, String); 5] {
    [
        ("eta", format!("f() {{ x: int = {expression} }}")),
        ("imp", format!("x := {expression}")),
        ("fun", expression.to_owned()),
        ("nanojs", format!("var x = {expression};")),
        ("vale", format!("procedure P() {{ ghost var x:int := {expression}; }}")),
    ]
}

#[test]
fn nesting_has_a_limit() {
    let nested = |depth| around(&format!("{}1{}", "(".repeat(depth), ")".repeat(depth)));
    nested(500).iter().for_each(|(language, source)| assert_accepted(language, source));
    nested(5_000).iter().for_each(|(language, source)| assert_refused(language, source, "E0111", "of 2000"));
    assert_refused("css", &"BR(".repeat(250_001), "E0111", "of 250000");
}

#[test]
fn a_chain_has_a_limit() {
    assert_refused("imp", &format!("x := 1{}", "+1".repeat(250_001)), "E0111", "of 250000");
}

#[test]
fn only_eta_limits_its_integers() {
    for (language, source) in around(&"9".repeat(20_000)) {
        match language {
            "eta" => assert_refused(language, &source, "E0105", "too large"),
            _ => assert_accepted(language, &source),
        }
    }
}

#[test]
fn only_the_first_errors_are_shown() {
    let ended = capped(&["check"], "nanojs", &steps(250, |k, _| format!("var x = unknown{k};")));
    assert_eq!(ended.err.matches("error[").count(), 100);
    assert!(ended.err.contains("and 150 more"));
}

#[test]
fn array_types_have_a_limit() {
    assert_accepted("eta", &format!("f(x: int{}) {{}}", "[]".repeat(2_000)));
    assert_refused("eta", &format!("f(x: int{}) {{}}", "[]".repeat(2_001)), "E0111", "of 2000");
    assert_refused("eta", &format!("f() {{ x: int{} }}", "[1]".repeat(2_001)), "E0111", "of 2000");
}

#[test]
fn fun_types_have_limits() {
    let doubled = |count| format!("let a = nil in {}", "let a = (a, a) in ".repeat(count));
    assert_accepted("fun", &(doubled(10) + "a"));
    assert_refused("fun", &(doubled(60) + "a"), "E0506", "of 100000 parts");
    let squared = format!("let f = fn x. (x, x) in {} 1", "let f = fn x. f (f x) in ".repeat(60));
    assert_refused("fun", &squared, "E0506", "of 100000 parts");
    let copied = doubled(13) + &"let b = a in ".repeat(20_000) + "1";
    assert_refused("fun", &copied, "E0506", "of 4000000 parts in all");
}

#[test]
fn nanojs_types_have_limits() {
    let doubled = |count| format!("var a = 1; {}", "a = {l: a, r: a};".repeat(count));
    assert_accepted("nanojs", &doubled(10));
    let twice = "/*@ d :: forall A. (A) => {l: A, r: A} */ function d(x) { return {l: x, r: x}; }";
    let unions = steps(60, |k, j| format!("/*@ type a{k} a{j} + b{j} */ /*@ type b{k} b{j} + a{j} */"));
    let read = "/*@ f :: (a60) => int */ function f(x) { return x.l; }";
    for source in [
        doubled(60),
        format!("{twice} var a = {}1{};", "d(".repeat(60), ")".repeat(60)),
        format!("/*@ type a0 int */ /*@ type b0 bool */ {unions} {read}"),
        "/*@ type t[A] {n: t[{l: A, r: A}], v: A} */ /*@ f :: (t[int]) => t[top] */ function f(x) { return x; }"
            .into(),
    ] {
        assert_refused("nanojs", &source, "E0616", "of 10000 parts");
    }
    assert_refused("nanojs", &(doubled(11) + &"var b = a;".repeat(20_000)), "E0616", "parts in all");
}

#[test]
fn named_types_are_searched_for_cycles_without_unfolding_them() {
    let chain = steps(3_000, |k, j| format!("/*@ type t{k} t{j} */"));
    assert_accepted("nanojs", &format!("/*@ type t0 int */ {chain}"));
    assert_accepted("nanojs", "/*@ type same[A] A */ /*@ type t same[same[{next: t}]] */");
    for circular in ["/*@ type t0 t3000 */", "/*@ type t0 g[int] */ /*@ type g[A] g[{l: A, r: A}] */"] {
        assert_refused("nanojs", &format!("{circular} {chain}"), "E0611", "for ever");
    }
    assert_refused("nanojs", "/*@ type same[A] A */ /*@ type t int + same[t] */", "E0611", "for ever");
}

#[test]
fn vale_types_have_a_limit() {
    let named = steps(60, |k, j| format!("type t{k}:Type(0) := tuple(t{j}, t{j});"));
    let inferred = steps(60, |k, j| format!("let a{k} := tuple(a{j}, a{j});"));
    for source in
        [format!("type t0:Type(0) := int; {named}"), format!("procedure P() {{ let a0 := 1; {inferred} }}")]
    {
        assert_refused("vale", &source, "E0714", "10000 parts");
    }
}

#[test]
fn includes_have_a_limit_and_cycles_end() {
    let folder = Folder::with(&[]);
    let write = |name: &str, text: &str| fs::write(folder.0.path().join(name), text).unwrap();
    (1..=201).for_each(|k| write(&format!("{k}.vaf"), &format!("include \"{}.vaf\"", k - 1)));
    write("0.vaf", "include \"./200.vaf\" include \"0.vaf\"");
    assert_eq!(folder.cairn("check 200.vaf").status, 0);
    assert!(folder.cairn("check 201.vaf").err.contains("deeper than the limit of 200"));

    for (own, other) in [("even", "odd"), ("odd", "even")] {
        write(&format!("{own}.eti"), &format!("{own}(n: int): bool"));
        let body = format!("if n == 0 {{ return {} }} return {other}(n - 1)", own == "even");
        write(&format!("{own}.eta"), &format!("use {own} use {other} {own}(n: int): bool {{ {body} }}"));
    }
    write("main.eta", "use io use odd main(args: int[][]) { if odd(7) { print(\"odd\") } }");
    assert_eq!(folder.cairn("run main.eta").out, "odd");
}

/// The text that prints a tree also prints the tree that it parses to.
#[test]
fn what_is_printed_parses_to_itself_in_every_language() {
    let files =
        ["examples", "tests/run", "tests/verify", "tests/cssm"].map(|it| files_under(&root().join(it)));
    let files = files.concat();
    for (language, extension) in
        [("eta", "eta"), ("imp", "imp"), ("fun", "fun"), ("nanojs", "js"), ("vale", "vaf"), ("css", "cssm")]
    {
        let own: Vec<_> =
            files.iter().filter(|path| path.extension().is_some_and(|it| it == extension)).collect();
        assert!(!own.is_empty(), "{language}");
        own.par_iter().for_each(|path| _ = reprinted(language, &fs::read_to_string(path).unwrap()));
    }
}

fn reprinted(language: &str, source: &str) -> String {
    let stage = if language == "css" { "css" } else { "ast" };
    let print = |text: &str| {
        let ended = finish(&mut cairn(root(), &["emit", stage, "--lang", language, "-"]), text.as_bytes());
        assert_eq!(ended.status, 0, "{text}\n{}", ended.err);
        ended.out
    };
    let printed = print(source);
    assert_eq!(print(&printed), printed);
    printed
}

#[test]
fn printed_trees_keep_what_would_be_read_otherwise() {
    assert_eq!(reprinted("fun", "f x == 1"), "(f x = 1)\n");
    assert_eq!(reprinted("fun", "(0) x"), "0 x\n");
    assert_eq!(reprinted("fun", "1 : [2]"), "1 : (2 : nil)\n");
    let invariant = |predicate| format!("/*@ invariant {{v: int | {predicate}}} */\n");
    for (written, printed) in [("m v 1", "m(v, 1)"), ("m [v]", "m(v)"), ("m [[v; 1]]", "m[[v; 1]]")] {
        assert_eq!(reprinted("nanojs", &invariant(written)), invariant(printed));
    }
}

#[test]
fn a_fault_deep_in_open_ended_forms_is_found_at_once() {
    for (language, start, level, end) in [
        ("imp", "", "x := 1 + (", "1 1"),
        ("imp", "", "while a do T or {", "1 1"),
        ("fun", "", "fn x. bind m (", "1 +"),
        ("fun", "", "let x = 1 in x : [", "1 +"),
        ("nanojs", "/*@ f :: ", "(int) => int + (", "1 */"),
    ] {
        assert_refused(language, &format!("{start}{}{end}", level.repeat(60)), "E0110", "expect");
    }
}

#[test]
fn a_position_in_machine_code_counts_from_one() {
    assert_refused("css", "VERSION 1 SKIP FUNCTION f() FROM \"a\" = @0:1 RET(0)", "E0", "count from 1");
}
