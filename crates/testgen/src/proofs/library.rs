//! Eta libraries with annotations, and outside callers that meet them.
//!
//! The library is proved alone. The program that runs is the same text, followed by a caller which tests each
//! `requires` before a call and each `ensures` after it.

use std::fmt::Write;

use fastrand::Rng;

use super::eta::{self, EXPRESSIONS, LOCALS, PARAMETERS, PRELUDE, STARTS, STATEMENTS};
use super::grammar::{Expander, Rule};

/// Declares a function that only the caller defines.
const HOST_INTERFACE: &str = "hook(a: int[], g: int[][])\n";
/// The caller prints this and the line of an `ensures` that does not hold.
pub const BROKEN_PROMISE: &str = "broken promise on line ";
/// Bit `k` of the caller's argument says whether it takes step `k`.
pub const STEPS: u32 = 10;

const ORDERS: [&str; 5] = ["<", "<=", ">", ">=", "=="];

const TESTS: &str = "
holds(v: int, order: int, k: int): bool {
return order == 0 & v < k | order == 1 & v <= k | order == 2 & v > k | order == 3 & v >= k | order == 4 & v == k
}
cells(a: int[], order: int, k: int): bool {
i: int = 0
while i < length(a) { if !holds(a[i], order, k) { return false } i = i + 1 }
return true
}
rows(g: int[][], order: int, k: int): bool {
i: int = 0
while i < length(g) { if !holds(length(g[i]), order, k) { return false } i = i + 1 }
return true
}
grid(g: int[][], order: int, k: int): bool {
i: int = 0
while i < length(g) { if !cells(g[i], order, k) { return false } i = i + 1 }
return true
}
";

const RULES: &[Rule] = &[
    Rule::of("claimed", &["shared", "shared", "shared", "a"]),
    Rule::of("claimed_grid", &["table", "table", "g"]),
    Rule::of("bound", &["0", "0", "1", "2", "<small>", "count", "x", "length(a)"]),
    Rule::of(
        "plain",
        &[
            "x <compare> <small>",
            "0 <= x & x < length(<claimed>)",
            "length(<claimed=r>) > 0 & <claimed=r>[0] <compare> <small>",
            "length(<claimed_grid>) > 0",
            "count <compare> <small>",
        ],
    ),
    // Most leave ranges that still cover a value which no cell has any longer.
    Rule::of(
        "setup",
        &[
            "shared = {<small>}\nshared[0] = <small>",
            "shared = {0, <positive>}\nshared[0] = <positive>",
            "r#: int[2]\nr#[1] = <positive>\nr#[0] = <positive>\nshared = r#",
            "r#: int[3]\n_ = fill(r#, <positive>)\nshared = r#",
            "table = {{}}\ntable[0] = {<small>, <positive>}",
            "table = {{0}, {<positive>}}\ntable[0][0] = <positive>",
            "r#: int[1][]\nr#[0] = {<positive>}\ntable = r#",
            "shared = {0}\ntable = {{0}}\nshared[0] = <positive>",
            "if length(shared) > 0 { shared[0] = <small> }",
            "count = <small>",
            "shared = a",
        ],
    ),
    // Inference relates the ranges of the two globals, so a claim about one seems to tell of the other.
    Rule::of(
        "paired_setup",
        &[
            "shared = {<small=v>}\nother = {<small=v>}\nshared[0] = <small>",
            "shared = {0}\nother = {0}\nshared[0] = <positive>",
            "shared = {4}\nother = {4}\nshared[0] = <small>",
            "table = {{0}}\nother = {0}\ntable[0][0] = <positive>",
            "table = {{}}\nother = {0}\ntable[0] = {1, 2}",
        ],
    ),
    Rule::of(
        "paired_use",
        &[
            "if length(shared) > 0 & length(other) > 0 { s = shared[0] / other[0] }",
            "if length(shared) > 0 & length(other) > 0 { s = 9 / (other[0] - 4) }",
            "if length(table) > 0 & length(table[0]) > 0 & length(other) > 0 { s = 9 / other[0] }",
        ],
    ),
    Rule {
        name: "use",
        simple: &[
            "if length(<claimed=r>) > 0 { s = 9 / (<claimed=r>[0] - <small>) }",
            "if length(<claimed=r>) > 0 { s = <claimed=r>[<small>] }",
            "if length(<claimed>) > 0 { s = 9 / (count - 1) }",
            "if length(<claimed_grid=m>) > 0 { s = <claimed_grid=m>[0][<small>] }",
            "if length(<claimed_grid=m>) > 0 & length(<claimed_grid=m>[0]) > 0 { s = 9 / (<claimed_grid=m>[0][0] - <small>) }",
            "if length(shared) > 0 & length(table) > 0 & length(table[0]) > 0 { s = shared[0] / table[0][0] }",
            "if length(<claimed=r>) > 0 & <claimed=r>[0] > 0 {\nhook(<claimed>, g)\ns = 9 / <claimed=r>[0]\n}",
        ],
        nested: &[],
        risky: &["<statement>"],
    },
    Rule::of("given", &["{}", "{}", "{}", "{1}", "a", "shared"]),
    Rule::of(
        "own",
        &["a = {<small>, <positive>}", "a = kept", "g = {a, kept}", "x = <small>", "y = x - 1", "<spoil>"],
    ),
    Rule::of(
        "spoil",
        &[
            "if length(a) > 0 { a[0] = <small> }",
            "if length(g) > 0 { g[0] = {<small>} }",
            "if length(g) > 0 { g[0] = {} }",
        ],
    ),
];

pub struct Library {
    /// What is proved.
    pub source: String,
    pub interface: String,
    /// The interface `host`, which declares what only the caller defines.
    pub host: String,
    /// What is run. Its first lines are the library's.
    pub program: String,
}

/// An annotation's text, and an Eta expression that tests it.
struct Claim {
    text: String,
    test: String,
}

/// One that the values which `paired_setup` overwrites do not meet.
fn paired_claim(rng: &mut Rng) -> Claim {
    let claims = [
        ("shared[_] > 0", "cells(shared, 2, 0)"),
        ("shared[_] >= 1", "cells(shared, 3, 1)"),
        ("shared[_] < 4", "cells(shared, 0, 4)"),
        ("table[_][_] > 0", "grid(table, 2, 0)"),
        ("length(table[_]) == 2", "rows(table, 4, 2)"),
    ];
    let (text, test) = claims[rng.usize(..claims.len())];
    Claim { text: text.into(), test: test.into() }
}

fn claim(expander: &mut Expander) -> Claim {
    let order = expander.rng.usize(..ORDERS.len());
    let (array, bound) = (expander.expand("<claimed>"), expander.expand("<bound>"));
    let grid = expander.expand("<claimed_grid>");
    let (subject, function, variable) = match expander.rng.u32(..6) {
        0 => {
            let text = expander.expand("<plain>");
            return Claim { test: format!("({text})"), text };
        }
        1 => (format!("length({grid}[_])"), "rows", grid),
        2 => (format!("{grid}[_][_]"), "grid", grid),
        _ => (format!("{array}[_]"), "cells", array),
    };
    Claim {
        text: format!("{subject} {} {bound}", ORDERS[order]),
        test: format!("{function}({variable}, {order}, {bound})"),
    }
}

pub fn library(rng: &mut Rng) -> Library {
    let expander = &mut Expander::new(&[EXPRESSIONS, STATEMENTS, STARTS, RULES], rng);
    let mut source = format!("use host {PRELUDE}other: int[]\n");
    let is_paired = expander.rng.u32(..3) == 0;
    let mut interface = String::new();
    let mut calls = Vec::new();
    for index in 0..expander.rng.usize(2..4) {
        let is_setup = index == 0 || !is_paired && expander.rng.u32(..4) == 0;
        let mut requires = vec!["true".to_owned()];
        for _ in 0..if is_setup { 0 } else { expander.rng.usize(1..3) } {
            let Claim { text, test } = if is_paired { paired_claim(expander.rng) } else { claim(expander) };
            _ = writeln!(source, "//@ requires {text}");
            requires.push(test);
        }
        let mut after = String::new();
        if expander.rng.u32(..4) == 0 {
            let Claim { text, test } = claim(expander);
            _ = writeln!(source, "//@ ensures {text}");
            after = format!("if !{test} {{ println(\"\\n{BROKEN_PROMISE}{}\") }}\n", source.lines().count());
        }
        let header = format!("f{index}({PARAMETERS}): int[]");
        _ = writeln!(interface, "{header}");
        let body = match (is_paired, is_setup) {
            (true, true) => "<paired_setup>\n".to_owned(),
            (true, false) => "<paired_use>\n".to_owned(),
            (false, true) => "<setup>\n".repeat(expander.rng.usize(1..3)),
            (false, false) => "<use>\n".repeat(expander.rng.usize(1..3)),
        };
        let locals = if !is_paired && expander.rng.bool() {
            LOCALS
        } else {
            "s: int = 0\nz: int = 0\nb: int[] = {1}\nh: int[][] = {b}\n"
        };
        let template = format!("{header} {{\n{locals}{body}@return\n}}\n");
        source +=
            &eta::finish(&template, if is_paired { "return {}" } else { "return <given>" }, &[], expander);
        calls.push(format!("if {} {{\nkept = f{index}(x, y, a, g)\n{after}}}", requires.join(" & ")));
    }
    source += &eta::helpers(&source, expander);

    let mut program = source.clone() + TESTS;
    let start = "x: int = 0\ny: int = 1\nkept: int[] = {}\n";
    let callback = if expander.rng.bool() { &calls[0] } else { "" };
    program += &expander.expand(&format!("hook(a: int[], g: int[][]) {{\n{start}<spoil>\n"));
    // A flag keeps the callback from calling itself for ever.
    program += &format!("if !isBusy {{\nisBusy = true\n{callback}\nisBusy = false\n}}\n}}\nisBusy: bool\n");
    program += &format!(
        "main(args: int[][]) {{\nsteps: int, _ = parseInt(args[1])\n{start}a: int[] = {{1, 2}}\ng: int[][] = {{a}}\n"
    );
    for step in 0..STEPS {
        let action = match expander.rng.u32(..4) {
            0 => expander.expand("<own>"),
            _ => calls[expander.rng.usize(..calls.len())].clone(),
        };
        _ = writeln!(program, "if steps / {} % 2 == 1 {{\n{action}\n}}", 1 << step);
    }
    program += "}\n";
    // With a `main`, only the interface's functions are open to outside callers, and the helpers are not.
    source += "main(args: int[][]) { }\n";
    Library { source, interface, program, host: HOST_INTERFACE.into() }
}
