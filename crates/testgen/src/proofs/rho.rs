//! Small Rho programs aimed at what the prover could get wrong about records and null.
//!
//! As in `eta.rs`, a statement learns a fact, does something that may spoil it, and then relies on it. Every function
//! has nodes `p` and `q`, boxes `u` and `v`, arrays `a` and `b`, an array of nodes `ns` and a grid `g`. A box starts
//! with `at` within `cells`, `by` above 0, and `tail` set whenever `head` is. Some code breaks that for a while.
//!
//! A spoiling chosen at random seldom hits the fact in use. So each program also has one [`Fact`] to which half of its
//! statements keep, and these differ in the way by which the harm comes.

use std::fmt::Write;

use fastrand::Rng;

use super::grammar::{Expander, Rule};
use super::library::{BROKEN_PROMISE, Library, STEPS};

const RECORDS: &str = "record Node { key: int; next, other: Node }
record Box { at, by: int; cells: int[]; rows: int[][]; head, tail: Node; isSet: bool }
";

const GLOBALS: &str = "root: Node\nkept: Box\nshared: int[]\n";

const PARAMETERS: &str = "x: int, p: Node, q: Node, u: Box, a: int[], ns: Node[]";

const LOCALS: &str = "s: int = 0\nv: Box = <second_box>\nb: int[] = <second_array>\n<grid>\n";

/// A program has those that it calls. Those with loops or recursion are summarised, and the others are inlined.
const HELPERS: &[(&str, &str)] = &[
    ("setNext", "(p: Node, q: Node): int {\nif p != null { p.next = q }\nreturn 0\n}"),
    ("cutAll", "(p: Node): int {\nwhile p != null { q: Node = p.next p.next = null p = q }\nreturn 0\n}"),
    (
        "setKeys",
        "(p: Node, k: int, n: int): int {\nif p == null | n <= 0 { return 0 }\np.key = k\n\
         return setKeys(p.next, k, n - 1)\n}",
    ),
    (
        "chain",
        "(n: int, p: Node): Node {\nwhile n > 0 & n < 5 { p = Node(<key>, p, p) n = n - 1 }\nreturn p\n}",
    ),
    (
        "walk",
        "(p: Node, n: int): Node {\nwhile n > 0 & n < 5 {\nif p == null break\np = p.<link>\nn = n - 1\n}\nreturn p\n}",
    ),
    ("ring", "(k: int): Node {\np: Node = Node(k, null, null)\np.next = p\np.other = p\nreturn p\n}"),
    ("setRoot", "(p: Node): int { root = p return 0 }"),
    (
        "fillNodes",
        "(ns: Node[], p: Node): int {\nif ns == null { return 0 }\ni: int = <start>\n\
         while i < length(ns) { ns[i] = p i = i + 1 }\nreturn 0\n}",
    ),
    (
        "fillCells",
        "(u: Box, k: int): int {\ni: int = 0\nwhile i < length(u.cells) { u.cells[i] = k i = i + 1 }\nreturn 0\n}",
    ),
    ("inspect", "(u: Box, n: int): int {\ns: int = 0\nwhile n > 0 {\n<box_use>\nn = n - 1\n}\nreturn s\n}"),
    ("change", "(u: Box, n: int): int {\nwhile n > 0 {\n<box_change>\nn = n - 1\n}\nreturn 0\n}"),
    ("corner", "(g: int[][]): int {\n//@ requires g[_][_] > 0\n<corner_use>\nreturn 0\n}"),
    ("harmHere", "(u: Box): int {\n@harm(u)\nreturn 0\n}"),
    ("harmAtEnd", "(u: Box, n: int): int {\nif n > 0 { return harmAtEnd(u, n - 1) }\n@harm(u)\nreturn 0\n}"),
    ("harmInLoop", "(u: Box, n: int): int {\nwhile n > 0 {\n@harm(u)\nn = n - 1\n}\nreturn 0\n}"),
    (
        "harmKept",
        "(n: int): int {\nif n > 0 { return harmKept(n - 1) }\nif kept != null {\n@harm(kept)\n}\nreturn 0\n}",
    ),
    (
        "relyAtEnd",
        "(u: Box, n: int): int {\nif n > 0 { return relyAtEnd(u, n - 1) }\ns: int = 0\n@rely(u)\nreturn s\n}",
    ),
    ("same", "(u: Box, n: int): Box {\nwhile n > 0 { n = n - 1 }\nreturn u\n}"),
    ("rebuild", "(u: Box, n: int): Box {\nif n > 0 { return rebuild(<new_box>, n - 1) }\nreturn u\n}"),
];

const EXPRESSIONS: &[Rule] = &[
    Rule::of("p", &["p", "p", "q", "q", "root"]),
    Rule::of("u", &["u", "u", "v"]),
    Rule::of("a", &["a", "a", "b", "shared", "<u>.cells"]),
    Rule::of("link", &["next", "next", "other"]),
    Rule::of("small", &["0", "1", "1", "2"]),
    Rule::of("start", &["0", "0", "0", "1"]),
    Rule::of(
        "test",
        &["x > 0", "x < 2", "x % 2 == 0", "p == q", "p != q", "u == v", "<p> == null", "<u>.isSet"],
    ),
    Rule { name: "key", simple: &["1", "2", "3"], nested: &[], risky: &["0"] },
    Rule::of("place", &["<p>", "<p>", "<u>.head", "<u>.tail"]),
    Rule::of(
        "node",
        &["<place>", "<place>", "null", "<new_node>", "<new_node>", "chain(x, <p>)", "walk(<p>, <small>)"],
    ),
    Rule::of("new_node", &["Node(<key>, <p>, <p>)", "Node(<key>, null, <p>)", "ring(<key>)", "ring(<key>)"]),
    Rule::of("array", &["<a>", "<a>", "{}", "{1, 2}", "{<small>}", "null"]),
    Rule {
        name: "new_box",
        simple: &[
            "Box(0, 1, {1}, {{1}}, null, null, false)",
            "Box(1, 2, {1, 2}, {{1, 2}, {3, 4}}, ring(1), ring(2), true)",
            "Box(0, 3, {2}, {{2}}, ring(1), ring(1), false)",
        ],
        nested: &[],
        risky: &[
            "Box(1, 1, {1}, {{1}}, null, null, false)",
            "Box(0, 0, {0}, {null}, null, null, true)",
            "Box(0, 1, {1}, {{}}, ring(1), null, false)",
        ],
    },
    Rule::of("second_box", &["u", "u", "<new_box>", "rebuild(u, <small>)"]),
    Rule::of("second_array", &["a", "{1, 2}", "u.cells", "v.cells", "null"]),
    Rule::of("grid", &["g: int[2][]", "g: int[2][1]", "g: int[][] = {a, b}", "g: int[][] = u.rows"]),
    Rule::of("rows", &["{null, {1}}", "{null}", "{{1}, {2}}", "{{}, {1}}", "{{<small>}}", "{a}"]),
    Rule::of(
        "corner_use",
        &[
            "if length(g) > 0 { return length(g[0]) }",
            "if length(g) > 0 & length(g[0]) > 0 { return 9 / g[0][0] }",
        ],
    ),
    Rule::of(
        "nodes",
        &[
            "ns: Node[2]",
            "ns: Node[] = {p, q}",
            "ns: Node[] = {ring(1)}",
            "ns: Node[2]\n_ = fillNodes(ns, ring(1))",
        ],
    ),
    Rule::of(
        "first_nodes",
        &[
            "p: Node = ring(1)\nq: Node = p",
            "p: Node = ring(1)\nq: Node = ring(2)\nroot = p",
            "p: Node = ring(1)\nq: Node = Node(2, p, p)\nroot = q",
            "p: Node = chain(x, null)\nq: Node = walk(p, <small>)",
            "p: Node = chain(2, null)\nq: Node = p\nif x > 1 { q = Node(1, p, null) root = p }",
        ],
    ),
    Rule::of(
        "effect",
        &[
            "setNext(<p>, <node>)",
            "cutAll(<place>)",
            "setKeys(<p>, <small>, 3)",
            "setRoot(<node>)",
            "fillNodes(ns, <node>)",
            "fillCells(<u>, <small>)",
            "inspect(<u>, <small>)",
            "change(<u>, <small>)",
            "corner(g)",
            "corner(<rows>)",
        ],
    ),
];

const STATEMENTS: &[Rule] = &[
    // These two are about `u` alone, so that helpers can have them.
    Rule::of(
        "box_use",
        &[
            "s = u.cells[u.at]",
            "s = 9 / u.by",
            "s = 9 / u.cells[0]",
            "s = u.rows[0][0]",
            "s = length(u.rows[0])",
            "if u.head != null { s = u.tail.key }",
            "if u.isSet { s = u.head.key }",
        ],
    ),
    Rule {
        name: "box_change",
        simple: &[
            "if u.at + 1 < length(u.cells) { u.at = u.at + 1 }",
            "u.cells = {3}\nu.at = 0",
            "u.head = ring(1)\nu.tail = u.head",
            "u.tail = null\nu.head = null\nu.isSet = false",
            "u.by = <small>",
            "u.cells = {3}",
            "u.tail = null",
            "u.rows[0] = {}",
        ],
        nested: &[],
        risky: &["u.at = u.at + 1", "u.cells = null", "u.rows = {null}", "u.isSet = true"],
    },
    Rule {
        name: "spoil",
        simple: &[
            "<p> = <node>",
            "if <p=n> != null { <p=n>.<link> = <node> }",
            "if <p=n> != null { <p=n>.<link> = null }",
            "if <p=n> != null { <p=n>.key = <small> }",
            "if <p=n> != null & <p=n>.next != null { <p=n>.next.next = null }",
            "if <p=n> != null { <p=n>.next, <p> = <node>, <p=n>.next }",
            "if ns != null & length(ns) > 0 { ns[0] = <node> }",
            "if <a=r> != null & length(<a=r>) > 0 { <a=r>[0] = <small> }",
            "<a> = <array>",
            "if length(g) > 0 { g[0] = <array> }",
            "<box_change>",
            "u, v = v, u",
            "kept = <u>",
            "if kept != null { kept.by = <small> }",
            "_ = <effect>",
            "_ = <effect>",
            "@call",
            "@call",
        ],
        nested: &[
            "if <test> {\n<spoil>\n} else {\n<spoil>\n}",
            "if <test> {\n<spoil>\n}",
            "i#: int = 0\nwhile i# < 2 {\n<spoil>\nif <test> break\n<spoil>\ni# = i# + 1\n}",
            "while true {\nif <test> break\n<spoil>\nbreak\n}",
            "if <test> {\n<spoil>\n@return\n}",
            "<statement>",
        ],
        risky: &[],
    },
    Rule::of("meanwhile", &["<use>", "_ = inspect(<u>, 1)", "@call", "if <test> { @return }", "<spoil>"]),
    Rule {
        name: "use",
        simple: &[
            "<box_use>",
            "if <p=n> != null { s = 9 / <p=n>.key }",
            "if <p=n> != null { s = <p=n>.<link>.key }",
            "if ns != null & length(ns) > 0 { s = ns[0].key }",
            "if length(g) > 0 { s = length(g[0]) }",
            "if kept != null { s = 9 / kept.by }",
        ],
        nested: &[],
        risky: &["s = <place>.key", "s = length(<a> + <a>)", "<p>.next = <node>", "print(<a>)"],
    },
    Rule::of(
        "at_random",
        &[
            "if <place=n> != null {\n<spoil>\ns = <place=n>.key\n}",
            "if <p=n> != null & <p=n>.<link=l> != null {\n<spoil>\ns = <p=n>.<link=l>.key\n}",
            "if <p=n> != null & <p=n>.next != null {\n<spoil>\ns = <p=n>.next.key\n}",
            "if <p=n> != null & <p=n>.next != null {\ns = <effect> + <p=n>.next.key\n}",
            "if <p=n> != null & <p=n>.key > 0 {\n<spoil>\ns = 9 / <p=n>.key\n}",
            "<p=n> = <new_node>\n<spoil>\ns = <p=n>.next.key",
            "n#: Node = Node(1, ring(1), null)\n<p> = n#\n<spoil>\ns = n#.next.key",
            "if <a=r> != null {\n<spoil>\ns = length(<a=r>)\n}",
            "if <a=r> != null & length(<a=r>) > 0 & <a=r>[0] > 0 {\n<spoil>\ns = 9 / <a=r>[0]\n}",
            "r#: int[] = {1, 2}\n<u>.cells = r#\n<spoil>\ns = 9 / r#[0]",
            "r#: int[][] = {{1}}\n<u>.rows = r#\n<spoil>\ns = r#[0][0]",
            "if <a=r> == <a=t> { s = length(<a=r>) } else if <a=r> == null { s = length(<a=t>) }",
            "if ns != null & length(ns) > 0 & ns[0] != null {\n<spoil>\ns = ns[0].key\n}",
            "m#, o#: Node[x % 2 + 2]\n_ = fillNodes(m#, <node>)\nns = m#\n<spoil>\ns = m#[0].key",
            "<spoil>\n<use>",
            "<spoil>\n<spoil>\n<use>",
            "<box_change>\n<box_use>",
            "_ = change(<u>, <small>)\n_ = inspect(<u>, 1)",
            "w#: Box = <u>\nk#: int = w#.by\nw#.by = 0\n<meanwhile>\nw#.by = k#\n<use>",
            "w#: Box = <u>\nw#.tail = null\n<meanwhile>\nw#.tail = w#.head\n<use>",
            "w#: Box = u\ni#: int = 0\nwhile i# < 2 {\n<box_use>\nw#.by = 0\nif <test> break\nw#.by = 1\ni# = i# + 1\n}\n<use>",
            "n#: Node = <p>\ni#: int = 0\nwhile n# != null & i# < 3 {\n<spoil>\nn# = n#.<link>\ni# = i# + 1\n}\n<use>",
            "i#: int = 0\nwhile <p=n> != null & i# < 3 {\nif <test> break\n<p=n> = <p=n>.next\ni# = i# + 1\n}\ns = <p=n>.key",
            "if <p=n> != null {\ni#: int = 0\nwhile <p=n>.next != null & i# < 3 {\n<spoil>\n<p=n> = <p=n>.next\ni# = i# + 1\n}\n}",
            "n#, m#: Node\ni#: int = 0\nwhile i# < x & i# < 3 {\nm# = n#\nn# = Node(1, <p>, m#)\n\
             if m# != null { m#.next = null s = n#.other.next.key }\ni# = i# + 1\n}\ns = n#.key",
            "n#: Node = <node>\nm#: Node = <node>\nif n# != null & m# != null & n#.next != null {\nm#.next = null\ns = n#.next.key\n}",
        ],
    ),
];

/// Something that is true of a sound box `$`: how to test it, break it, restore it and rely on it.
struct Fact {
    test: &'static str,
    harm: &'static str,
    mend: &'static str,
    rely: &'static str,
}

const FACTS: &[Fact] = &[
    Fact { test: "$.by > 0", harm: "$.by = 0", mend: "$.by = 1", rely: "s = 9 / $.by" },
    Fact {
        test: "$.tail != null",
        harm: "$.tail = null",
        mend: "$.tail = $.head",
        rely: "if $.head != null { s = $.tail.key }",
    },
    Fact { test: "$.head != null", harm: "$.head = null", mend: "$.head = $.tail", rely: "s = $.head.key" },
    Fact {
        test: "$.cells != null",
        harm: "$.cells = null",
        mend: "$.cells = {1, 2}",
        rely: "s = length($.cells)",
    },
    Fact { test: "$.at < length($.cells)", harm: "$.at = 2", mend: "$.at = 0", rely: "s = $.cells[$.at]" },
    Fact {
        test: "$.cells[0] > 0",
        harm: "$.cells[0] = 0",
        mend: "$.cells[0] = 1",
        rely: "s = 9 / $.cells[0]",
    },
    Fact {
        test: "$.rows[0] != null",
        harm: "$.rows[0] = null",
        mend: "$.rows[0] = {1}",
        rely: "s = length($.rows[0])",
    },
    Fact {
        test: "$.rows[0][0] > 0",
        harm: "$.rows[0][0] = 0",
        mend: "$.rows[0][0] = 1",
        rely: "s = 9 / $.rows[0][0]",
    },
    Fact {
        test: "$.head != null & $.head.next != null",
        harm: "if $.head != null { $.head.next = null }",
        mend: "if $.head != null { $.head.next = $.head }",
        rely: "if $.head != null { s = $.head.next.key }",
    },
];

impl Fact {
    fn fill_in(&self, mut text: String) -> String {
        for (hole, code) in
            [("test", self.test), ("harm", self.harm), ("mend", self.mend), ("rely", self.rely)]
        {
            for name in ["u", "v", "kept"] {
                text = text.replace(&format!("@{hole}({name})"), &code.replace('$', name));
            }
        }
        text
    }
}

const ABOUT_THE_FACT: &[Rule] = &[
    Rule::of("statement", &["<at_random>", "<aimed>"]),
    Rule::of("rely", &["@rely(<u>)", "@rely(<u>)", "_ = relyAtEnd(<u>, 1)", "v = same(u, 1)\n@rely(v)"]),
    Rule::of(
        "harm",
        &[
            "@harm(<u>)",
            "_ = harmHere(<u>)",
            "_ = harmAtEnd(<u>, 1)",
            "_ = harmAtEnd(<u>, 0)",
            "_ = harmInLoop(<u>, <small>)",
            "kept = <u>\n_ = harmKept(1)",
            "if <test> {\n@harm(<u>)\n} else {\n@mend(<u>)\n}",
            "i#: int = 0\nwhile i# < x {\n@harm(<u>)\ni# = i# + 1\n}",
            "while true {\n@harm(u)\nif <test> break\n@mend(u)\nbreak\n}",
            "i#: int = 0\nwhile i# < 2 {\n@harm(u)\nif x > 1 break\n@mend(u)\ni# = i# + 1\n}",
            "@call",
        ],
    ),
    Rule::of(
        "aimed",
        &[
            "<harm>\n<rely>",
            "<harm>\n<rely>",
            "@rely(u)\n<harm>\n@rely(u)",
            "if @test(u) {\n<harm>\n@rely(u)\n}",
            "@mend(u)\n<harm>\n@rely(u)",
            "v = same(u, 1)\n@harm(u)\n@rely(v)\n@mend(u)",
            "@harm(u)\n<rely>\n@mend(u)",
            "@harm(u)\ni#: int = 0\nwhile i# < 2 {\nv = {u, v}[i#]\n@rely(v)\n@mend(u)\ni# = i# + 1\n}\n@mend(u)",
            "i#: int = 0\nwhile i# < 2 {\n<rely>\n@harm(<u>)\ni# = i# + 1\n}\n@mend(u)\n@mend(v)",
            "if x > 0 {\n@harm(u)\n} else {\n@rely(u)\n}",
        ],
    ),
];

const CALLS: &[Rule] = &[Rule::of("arguments", &["x, <place>, <p>, <u>, <a>, ns", "x - 1, p, q, u, a, ns"])];

/// Each with an expression that is true only if it holds. The last two are about a box.
const CLAIMS: &[(&str, &str)] = &[
    ("ns[_] != null", "ns != null & (length(ns) < 1 | ns[0] != null) & length(ns) < 2"),
    ("p != null", "p != null"),
    ("p != q", "p != q"),
    ("a != null", "a != null"),
    ("length(a) >= 0", "a != null & length(a) >= 0"),
    ("p.next != null", "p != null & p.next != null"),
    ("p.next.key > 0", "p != null & p.next != null & p.next.key > 0"),
    ("root.key > 0", "root != null & root.key > 0"),
    ("u.by > 0", "u.by > 0"),
    ("u.at < length(u.cells)", "u.cells != null & u.at < length(u.cells)"),
];

/// Each with the least length and the least cell that it allows. None allows a null row.
const GRID_CLAIMS: &[(&str, &str)] =
    &[("result[_][_] > 0", "0, 1"), ("result[_] != null", "0, 0"), ("length(result[_]) > 0", "1, 0")];

const GRID_TEST: &str = "meets(g: int[][], shortest: int, least: int): bool {
i: int = 0
while i < length(g) {
if g[i] == null | length(g[i]) < shortest | length(g[i]) > 0 & g[i][0] < least { return false }
i = i + 1
}
return true
}
";

fn expander(rng: &mut Rng) -> Expander<'_> {
    Expander::new(&[EXPRESSIONS, STATEMENTS, ABOUT_THE_FACT, CALLS], rng)
}

/// Expands a function's template, with its way to `leave` and one of the `calls` for each call.
fn finish(template: &str, leave: &str, calls: &[String], expander: &mut Expander) -> String {
    let mut text = expander.expand(template);
    while text.contains("@call") {
        let call = expander.rng.choice(calls).map_or("_ = <effect>", String::as_str);
        text = text.replacen("@call", &expander.expand(call), 1);
    }
    while text.contains("@return") {
        text = text.replacen("@return", &expander.expand(leave), 1);
    }
    text
}

fn function(name: &str, calls: &[String], expander: &mut Expander) -> String {
    let body =
        ["<statement>", "<statement>", "<spoil>", "<use>", "<harm>", "<rely>"][expander.rng.usize(..6)];
    finish(
        &format!("{name}({PARAMETERS}): Node {{\n{LOCALS}{body}\n@return\n}}\n"),
        "return <node>",
        calls,
        expander,
    )
}

/// Adds the helpers that the text calls and those that they call, and chooses its fact.
fn complete(mut text: String, expander: &mut Expander) -> String {
    let mut missing = HELPERS.to_vec();
    while let Some(at) = missing.iter().position(|(name, _)| text.contains(&format!("{name}("))) {
        let (name, definition) = missing.remove(at);
        text += &expander.expand(&format!("{name}{definition}\n"));
    }
    FACTS[expander.rng.usize(..FACTS.len())].fill_in(text)
}

const START: &str = "<first_nodes>\nu: Box = <new_box>\na: int[] = {1, 2}\n<nodes>\n";

pub fn program(rng: &mut Rng) -> String {
    let expander = &mut expander(rng);
    let (mut text, mut calls) = (format!("use io use conv\n{RECORDS}{GLOBALS}"), Vec::new());
    for index in 0..[0, 0, 1, 1, 2][expander.rng.usize(..5)] {
        text += &function(&format!("f{index}"), &calls, expander);
        calls.push(format!("<p> = f{index}(<arguments>)"));
    }
    let main = format!(
        "main(args: int[][]) {{\nx: int, _ = parseInt(readln())\n{START}{LOCALS}{}\n<statement>\nprintln(unparseInt(s))\n}}\n",
        calls.join("\n")
    );
    text += &finish(&main, "return", &calls, expander);
    complete(text, expander)
}

/// A library with open functions, and an outside caller that changes what it can reach, between calls and during them.
pub fn library(rng: &mut Rng) -> Library {
    let expander = &mut expander(rng);
    // Boxes that the caller never sees keep their invariant. The library then keeps one in a global.
    let hides_boxes = expander.rng.bool();
    // Brief functions are inlined, so only their return to the caller demands the invariant.
    let is_brief = hides_boxes && expander.rng.u32(..3) == 0;
    let (mut source, mut calls) = (format!("use io use conv use host\n{RECORDS}{GLOBALS}"), Vec::new());
    let mut interface = "use host\n".to_owned();
    for index in 0..2 {
        let mut requires = vec!["true"];
        if !hides_boxes {
            source += "//@ requires u != null\n";
        }
        for _ in 0..if is_brief { 0 } else { expander.rng.usize(..3) } {
            let (claim, test) = CLAIMS[expander.rng.usize(..CLAIMS.len() - if hides_boxes { 2 } else { 0 })];
            _ = writeln!(source, "//@ requires {claim}");
            requires.push(test);
        }
        let (name, hook) = (format!("f{index}"), ["hook(<p>, <a>)".to_owned()]);
        let mut definition = if is_brief {
            let body = ["if x == 0 {\n@harm(u)\n}", "@rely(u)"][index];
            format!("{name}({PARAMETERS}): Node {{\ns: int = 0\n{body}\nreturn q\n}}\n")
        } else {
            function(&name, &hook, expander)
        };
        let mut arguments = "x, p, q, u, a, ns";
        if hides_boxes {
            let start = expander.expand("): Node {\nif kept == null { kept = <new_box> }\nu: Box = kept\n");
            definition = definition.replacen("u: Box, ", "", 1).replacen("): Node {\n", &start, 1);
            arguments = "x, p, q, a, ns";
        }
        _ = writeln!(interface, "{}", definition.split(" {").next().unwrap_or_default());
        source += &definition;
        calls.push(format!("if {} {{ q = f{index}({arguments}) }}", requires.join(" & ")));
    }
    let mut promise_test = String::new();
    if expander.rng.bool() {
        let (claim, limits) = GRID_CLAIMS[expander.rng.usize(..GRID_CLAIMS.len())];
        _ = writeln!(source, "//@ ensures {claim}");
        let line = source.lines().count();
        promise_test = format!("if !meets(grid(), {limits}) {{ println(\"{BROKEN_PROMISE}{line}\") }}\n");
        source += &expander.expand("grid(): int[][] {\na: int[]\nreturn <rows>\n}\n");
        interface += "grid(): int[][]\n";
    }
    source = complete(source, expander);

    let mut own = vec![
        "if p != null { p.next = null }",
        "if p != null { p.key = 0 }",
        "if a != null & length(a) > 0 { a[0] = 0 }",
        "p = q",
        "p = Node(1, q, null)",
        "a = null",
        "x = x + 1",
        "x = 1 - x",
        "ns[0] = q",
    ];
    own.extend(["u.by = 0", "u.cells = a", "u.tail = null"].into_iter().filter(|_| !hides_boxes));
    let start = "x: int = 0\nq: Node = p\nns: Node[] = {p}\nu: Box = Box(0, 1, {1}, {{1}}, p, p, true)\n";
    let callback = if expander.rng.bool() { &calls[0] } else { "" };
    // A flag keeps the callback from calling itself for ever.
    let mut program = format!(
        "{source}{GRID_TEST}isBusy: bool\nhook(p: Node, a: int[]) {{\n{start}{}\n\
         if !isBusy {{\nisBusy = true\n{callback}\nisBusy = false\n}}\n}}\n\
         main(args: int[][]) {{\nsteps: int, _ = parseInt(args[1])\n{promise_test}\
         p: Node = Node(1, null, null)\np.next = p\na: int[] = {{1, 2}}\n{start}",
        own[expander.rng.usize(..3)]
    );
    for step in 0..STEPS {
        let is_own = expander.rng.u32(..3) == 0;
        let action =
            if is_own { own[expander.rng.usize(..own.len())] } else { &calls[expander.rng.usize(..2)] };
        _ = writeln!(program, "if steps / {} % 2 == 1 {{\n{action}\n}}", 1 << step);
    }
    program += "}\n";
    source += "main(args: int[][]) { }\n";
    Library { source, interface, program, host: format!("{RECORDS}hook(p: Node, a: int[])\n") }
}
