//! Small Eta programs aimed at what the prover could get wrong.
//!
//! Most statements learn a fact, do something that may spoil it, and then rely on it. Every function has the
//! same few variables, so that the spoiling often hits: integers `x`, `y` and `z`, arrays `a` and `b`, and
//! grids `g` and `h`, beside the globals.

use fastrand::Rng;

use super::grammar::{Expander, Rule};

pub const PRELUDE: &str = "use io use conv use assert
count: int = 1
shared: int[]
table: int[][]
";

/// A program has those that it calls.
const HELPERS: &[(&str, &str)] = &[
    ("setRow", "(g: int[][], r: int[]): int {\nif length(g) > 0 { g[<end>] = r }\nreturn 0\n}"),
    (
        "setRows",
        "(g: int[][], r: int[]): int {\ni: int = 0\nwhile i < length(g) { g[i] = r i = i + 1 }\nreturn 0\n}",
    ),
    ("setCell", "(a: int[], v: int): int {\nif length(a) > 0 { a[0] = v }\nreturn 0\n}"),
    (
        "fill",
        "(a: int[], v: int): int {\ni: int = 0\nwhile i < length(a) { a[i] = v i = i + 1 }\nreturn 0\n}",
    ),
    ("setShared", "(a: int[]): int { shared = a return 0 }"),
    ("setTable", "(g: int[][]): int { table = g return 0 }"),
    ("bump", "(): int { count = count <sign> 1 return 0 }"),
    ("either", "(c: bool, a: int[], b: int[]): int[] {\nif c { return a }\nreturn b\n}"),
    ("firstRow", "(g: int[][]): int[] {\nif length(g) == 0 { return shared }\nreturn g[0]\n}"),
    ("make", "(n: int): int[] {\nif n < 0 | n > 6 { return {<small>} }\nr: int[n]\nreturn r\n}"),
    ("at", "(a: int[], i: int, other: int): int {\nreturn a[i] + other\n}"),
    ("within", "(i: int, n: int): bool { return 0 <= i & i < n }"),
    ("abs", "(v: int): int {\nif v < 0 { return -v }\nreturn v\n}"),
    ("divide", "(p: int, q: int): int, int {\nreturn p / q, p % q\n}"),
    (
        "find",
        "(a: int[], v: int): int {\ni: int = 0\nwhile i < length(a) {\nif a[i] == v { return i }\ni = i + 1\n}\n\
         return -1\n}",
    ),
    (
        "advance",
        "(a: int[], at: int[]): int {\nwhile length(at) > 0 & within(at[0], length(a)) & at[0] < 9 { at[0] = at[0] + <stride> }\n\
         return 0\n}",
    ),
    (
        "skip",
        "(a: int[], p: int): int {\nwhile within(p, length(a)) & a[p] != 2 { p = p + <stride> }\nreturn p\n}",
    ),
    (
        "most",
        "(a: int[]): int {\nm: int = -9\ni: int = <start>\nwhile i < length(a) {\nif a[i] > m { m = a[i] }\ni = i + 1\n}\n\
         return m\n}",
    ),
    (
        "arePositive",
        "(a: int[]): bool {\ni: int = <start>\nwhile i < length(a) {\nif a[i] < 1 { return false }\n\
         i = i + <stride>\n}\nreturn true\n}",
    ),
    (
        "addRow",
        "(n: int): int {\nr: int[] = {}\nwhile length(r) < n { r = r + {1} }\ntable = table + {r}\nreturn 0\n}",
    ),
    ("read", "(): int {\nv: int, _ = parseInt(readln())\nreturn v\n}"),
];

pub const EXPRESSIONS: &[Rule] = &[
    Rule::of("x", &["x", "x", "y", "y", "z", "count"]),
    Rule::of("a", &["a", "a", "b", "b", "shared"]),
    Rule::of("g", &["g", "g", "h", "table"]),
    Rule::of("end", &["0", "length(g) - 1"]),
    Rule::of("sign", &["+", "-"]),
    Rule::of("divide", &["/", "%"]),
    Rule::of("compare", &["<", "<=", ">", ">=", "==", "!="]),
    Rule::of("order", &["<", "<=", ">", ">=", ">=", "=="]),
    Rule::of("small", &["0", "1", "1", "2", "2", "3"]),
    Rule::of("positive", &["1", "2", "3", "4"]),
    Rule::of("nonzero", &["2", "3", "5", "-1", "-2", "-3", "<extreme>"]),
    Rule::of("size", &["<positive>", "<positive>", "length(<a>)", "(<x> % 3 + 2)", "(length(<a>) + 1)"]),
    Rule::of(
        "literal",
        &[
            "{}",
            "{<small>}",
            "{<positive>, <positive>}",
            "{2, 0, 1}",
            "{1, 2, 3, 1}",
            "{<x>, <small>}",
            "\"abc\"",
        ],
    ),
    Rule {
        name: "int",
        simple: &["<x>", "<x>", "<x>", "<small>", "<small>", "-1", "length(<a>)", "(<x> <sign> 1)"],
        nested: &[
            "(<int> <sign> <int>)",
            "(<int> <sign> <extreme>)",
            "(<int> * <int>)",
            "(<int> *>> <int>)",
            "(<int> <divide> <nonzero>)",
            "(<int> <divide> (length(<a>) + 1))",
            "(-<x>)",
            "abs(<int>)",
            "length(<g>)",
            "find(<a>, <int>)",
            "(<x> + <effect>)",
            "getchar()",
        ],
        risky: &["<a>[<small>]", "(<int> <divide> <x>)", "<g>[<small>][<small>]", "<extreme>"],
    },
    Rule {
        name: "array",
        simple: &["<a>", "<a>", "<literal>", "<literal>", "firstRow(<g>)"],
        nested: &[
            "either(<test>, <array>, <array>)",
            "make(<int>)",
            "(<literal> + make(length(<a>)))",
            "unparseInt(<x> % 100)",
            "readln()",
        ],
        risky: &["<g>[<small>]"],
    },
    Rule::of(
        "grid",
        &[
            "<g>",
            "<g>",
            "{<array>, <array>}",
            "{<a=r>, <a=r>}",
            "{{1, 2}, {2, 1}}",
            "({<array>} + {<array>})",
        ],
    ),
    // Each is 0, and changes something on the way.
    Rule::of(
        "effect",
        &[
            "setRow(<g>, <array>)",
            "setRows(<g>, <array>)",
            "setCell(<array>, <int>)",
            "fill(<a>, <int>)",
            "setShared(<array>)",
            "setTable(<grid>)",
            "bump()",
        ],
    ),
    Rule {
        name: "test",
        simple: &[
            "<x> <compare> <int>",
            "<x> <compare> <small>",
            "length(<a>) <compare> <small>",
            "<a> == <a>",
        ],
        nested: &[
            "(<test> & <test>)",
            "(<test> | <test>)",
            "!(<test>)",
            "(within(<x=i>, length(<a=r>)) & <a=r>[<x=i>] > 0)",
            "(<x=i> < 0 | <x=i> >= length(<a=r>) | <a=r>[<x=i>] == 1)",
            "(<x=d> != 0 & <effect> == 0 & 7 / <x=d> > 1)",
            "eof()",
        ],
        risky: &["(<x=i> < length(<a=r>) & <a=r>[<x=i>] > 0)", "(<x=d> == 0 & 1 / <x=d> == 0)"],
    },
    // Often false. They name only what a function's header has.
    Rule::of(
        "claim",
        &[
            "x <compare> <small>",
            "y <compare> x",
            "0 <= x & x < length(a)",
            "length(a) <order> <small>",
            "length(g) > 0",
            "length(g[_]) <order> <small>",
            "length(g[_]) == length(a)",
            "a[_] <order> <small>",
            "a[_] < length(a)",
            "count <compare> <small>",
            "length(shared) > 0",
            "x + 1 > x",
        ],
    ),
    Rule::of("promise", &["<claim>", "result <compare> <small>", "result < length(a)", "result <compare> x"]),
    Rule::of("requires", &["", "", "", "//@ requires <claim>\n"]),
    Rule::of("ensures", &["", "", "//@ ensures <promise>\n"]),
    Rule::of("invariant", &["", "", "", "", "", "//@ invariant <claim>\n"]),
];

pub const STATEMENTS: &[Rule] = &[
    Rule {
        name: "change",
        simple: &[
            "<x> = <int>",
            "<x=v> = <x=v> <sign> 1",
            "<a> = <array>",
            "<g> = <grid>",
            "_ = <effect>",
            "_ = <effect>",
            "<x=p>, <x=q> = <x=q>, <x=p>",
            "<a=p>, <a=q> = <a=q>, <a=p>",
            "if length(<g=m>) > 0 { <g=m>[0] = <array> }",
            "if length(<a=r>) > 0 { <a=r>[length(<a=r>) - 1] = <int> }",
            "if length(<a=r>) < 6 { <a=r> = <a=r> + <literal> }",
            "@call",
            "@call",
        ],
        nested: &["if <test> {\n<change>\n}", "<statement>"],
        risky: &[],
    },
    Rule {
        name: "statement",
        simple: &[
            "if length(<a=r>) > <small=i> { s = s + <a=r>[<small=i>] }",
            "if <x=d> != 0 { <x>, <x> = divide(<int>, <x=d>) }",
            "if <test> { @return }",
            "<change>",
        ],
        nested: &[
            "<guarded>",
            "<arithmetic>",
            "<loop>",
            "<cells>",
            "<rows>",
            "<counter>",
            "<scan>",
            "<ragged>",
        ],
        risky: &["assert(<test>)", "s = s + <a>[<int>]", "r#: int[<x> % 4]", "<g>[<small>][<small>] = <int>"],
    },
    Rule::of(
        "guarded",
        &[
            "if 0 <= <x=i> & <x=i> < length(<a=r>) {\n<change>\ns = s + <a=r>[<x=i>]\n}",
            "if within(<x=i>, length(<a=r>)) {\n<a=r>[<x=i>] = <effect>\n}",
            "if within(<x=i>, length(<a=r>)) {\ns = at(<a=r>, <x=i> + <effect>, <effect>)\n}",
            "if within(<x=i>, length(<a=r>)) {\n<x>, <a=r>[<x=i>] = <int>, <int>\n}",
            "if length(<a=r>) > 0 {\n<a>, <a=r>[0] = <array>, <int>\n}",
            "if length(shared) > 0 {\ns = <effect> + shared[0] + shared[<effect>]\n}",
            "if <x=d> > 0 {\n<change>\ns = s + <int> <divide> <x=d>\n}",
            "if count != 0 {\ns = (<effect> + 9) <divide> count\n}",
            "if <x=p> <compare=c> <x=q> {\n<change>\nassert(<x=p> <compare=c> <x=q>)\n}",
            "if <x=i> < 0 | <x=i> >= length(<a=r>) { @return }\n<change>\n<a=r>[<x=i>] = <int>",
            "k#: int = find(<a=r>, <int>)\n<change>\nif k# >= 0 { s = s + <a=r>[k#] }",
            "k#: int = length(<a=r>)\n<change>\nif k# > 0 { s = s + <a=r>[k# - 1] }",
            "if <test> {\n<statement>\n} else {\n<change>\n}",
        ],
    ),
    Rule {
        name: "arithmetic",
        simple: &[
            "if length(<a=r>) > 0 & <x=i> >= 0 { s = <a=r>[<x=i> % length(<a=r>)] }",
            "k#: int = length(<a=r>)\nif k# > 0 { s = <a=r>[(<int> % k# + k#) % k#] }",
            "if 0 <= <x=p> & <x=p> <= <x=q> & <x=q> < length(<a=r>) { s = <a=r>[(<x=p> + <x=q>) / 2] }",
            "if <x=i> > -<positive=d> & <x=i> < length(<a=r>) & length(<a=r>) > 0 { s = <a=r>[<x=i> / <positive=d>] }",
            "n#: int = <size>\nm#: int = <size>\nr#: int[n# * m#]\n\
             if within(<x=p>, n#) & within(<x=q>, m#) { r#[<x=p> * m# + <x=q>] = 1 }",
            "n#: int = <size>\nr#: int[n#][<positive=m>]\n\
             if within(<x=i>, n# * <positive=m>) { r#[<x=i> / <positive=m>][<x=i> % <positive=m>] = 1 }",
            "s = <int> <divide> (2 * <x> + 1)",
            "if <x=p> < <x=q> { assert(<x=p> + 1 <= <x=q>) }",
            "if <x=d> != 0 { assert(<x=p> / <x=d> * <x=d> + <x=p> % <x=d> == <x=p>) }",
            "<exact>",
            "<exact>",
            "<exact>",
            "<exact>",
        ],
        nested: &[],
        risky: &["if length(<a=r>) > 0 { s = <a=r>[<int> % length(<a=r>)] }"],
    },
    // True of exact integers or of division that rounds down, but not in Eta.
    Rule::of(
        "exact",
        &[
            "if <x=i> >= 0 & <x=i> + 1 < length(<a=r>) { s = <a=r>[<x=i>] }",
            "if <x=i> >= 0 & 2 * <x=i> < length(<a=r>) { s = <a=r>[<x=i>] }",
            "if <x=i> >= 0 & <x=i> * <x=i> < length(<a=r>) { s = <a=r>[<x=i>] }",
            "if abs(<x=i>) < length(<a=r>) { s = <a=r>[abs(<x=i>)] }",
            "if <x=p> > 0 & <x=q> > 0 { s = 9 <divide> (<x=p> * <x=q>) }",
            "if <x=p> > 0 & <x=q> > 0 { assert((<x=p> + <x=q>) / 2 > 0) }",
            "if <x=p> > <x=q> { assert(<x=p> - <x=q> > 0) }",
            "if <x=p> < 0 { assert(<x=p> / -1 > 0) }",
            "if <x=p> < 0 { s = 9 / (<x=p> / 2) }",
            "s = 9 / (<x> % 2 + 1)",
            "assert(<x=p> * <x=p> >= 0)",
            "k#: int = <positive>\nj#: int = 0\nwhile j# < 70 { k# = k# * 2 j# = j# + 1 }\nif x == 3 { s = 9 / k# }",
            "k#: int = <x=p>\nj#: int = 0\nwhile j# < 3 { k# = k# + 1 j# = j# + 1 }\nassert(k# >= <x=p>)",
        ],
    ),
    Rule::of(
        "loop",
        &[
            "k#: int = 0\n<invariant>while k# < length(<a=r>) {\n<change>\ns = s + <a=r>[k#]\nk# = k# + <positive>\n}",
            "k#: int = length(<a=r>) - 1\n<invariant>while k# >= 0 {\n<a=r>[k#] = <int>\n<change>\nk# = k# - 1\n}",
            "k#: int = 0\nn#: int = length(<a=r>)\n//@ invariant k# <order> n#\nwhile k# != n# {\n\
             s = s + <a=r>[k#]\n<change>\nk# = k# + 1\n}",
            "k#: int = 0\nj#: int = length(<a=r>) - 1\nwhile k# < j# {\n<a=r>[k#], <a=r>[j#] = <a=r>[j#], <a=r>[k#]\n\
             <change>\nk# = k# + 1\nj# = j# - 1\n}",
            "k#: int = 0\nj#: int = 0\nr#: int[length(<a=r>)]\nwhile k# < length(<a=r>) {\n\
             if <test> { r#[j#] = k# j# = j# + 1 }\nk# = k# + 1\n}\nif j# > 0 { s = <a=r>[r#[j# - 1]] }",
            "k#: int = 0\n<invariant>while k# < <positive> {\n<statement>\nk# = k# + 1\n}\ns = s / k#",
            "k#: int = 0\nwhile k# < length(<a=r>) & <a=r>[k#] != <x> { k# = k# + 1 }\n<change>\n\
             if k# != length(<a=r>) { s = <a=r>[k#] }",
            "if <x=d> > 0 {\nk#: int = 0\n//@ invariant <x=d> > 0\nwhile k# < 3 {\ns = s + 9 / <x=d>\n<change>\n\
             k# = k# + 1\n}\n}",
        ],
    ),
    Rule::of(
        "cells",
        &[
            "if length(<a=r>) > 0 {\n<a=r>[0] = <positive>\n<change>\ns = s + 9 / <a=r>[0]\n}",
            "if length(<a=r>) > 0 & <a=r>[0] != 0 {\n<change>\ns = s + 9 % <a=r>[0]\n}",
            "<a=r> = {2, 0, 1}\n<a> = <a=r>\n<change>\ns = s + <a=r>[<a=r>[0]]",
            "r#: int[] = {1, 2, 3}\n<a> = r#\n<change>\nif within(<x=i>, 3) { s = 9 / r#[<x=i>] }",
            "r#: int[] = {1, 2, 3}\n<g> = {r#}\n<change>\ns = (<effect> + 9) / r#[0]",
            "r#: int[3]\nr#[1] = 5\nif within(<x=i>, 3) { r#[<x=i>] = <small> }\ns = 9 / r#[1]",
            "r#: int[] = {1, 2} + <array>\ns = 9 / r#[length(r#) - 1]",
            "n#: int = <size>\nr#: int[n#]\nk#: int = <start>\nwhile k# < n# { r#[k#] = k# + 1 k# = k# + <stride> }\n\
             <a> = r#\n<change>\nif within(<x=i>, n#) { s = 9 / r#[<x=i>] }",
            "n#: int = <size>\nr#: int[n#]\n<a> = r#\nk#: int = 0\n//@ invariant r#[_] >= 0\nwhile k# < n# {\n\
             r#[k#] = n# - 1 - k#\n<change>\ns = s + r#[r#[0]]\nk# = k# + 1\n}",
            "_ = fill(<a=r>, <positive>)\n<change>\nif within(<x=i>, length(<a=r>)) { s = 9 / <a=r>[<x=i>] }",
        ],
    ),
    Rule::of(
        "counter",
        &[
            "r#: int[] = {0}\n<a> = r#\nq#: int[4]\nk#: int = 0\nwhile k# < 4 {\nq#[r#[0]] = k#\n\
             <perhaps>{ r#[0] = r#[0] + <stride> }\n<change>\nk# = k# + 1\n}",
            "r#: int[1]\n<g> = {r#}\n_ = advance(<a=s>, r#)\n<change>\nif r#[0] > 0 { s = <a=s>[r#[0] - 1] }",
            "if length(<a=c>) > 0 {\n<a=c>[0] = 0\n_ = advance(<a=s>, <a=c>)\nif <a=c>[0] > 0 { s = <a=s>[<a=c>[0] - 1] }\n}",
            "if length(<a=c>) > 0 & length(<a=d>) > 0 {\n<a=c>[0] = 1\n<a=d>[0] = <a=d>[0] - 1\n_ = fill(<a>, <small>)\n\
             s = 9 / <a=c>[0]\n}",
            "if length(<a=c>) > 0 {\n<a=c>[0] = 3\nk#: int = 0\nwhile k# < 2 {\nr#: int[] = either(<test>, <a>, {5})\n\
             if length(r#) > 0 { r#[0] = r#[0] - 2 }\nk# = k# + 1\n}\nassert(<a=c>[0] >= 0)\n}",
            "k#: int = skip(<a=s>, <x>)\n<change>\nif k# >= 0 { k# = skip(<a=s>, k# + 1) assert(k# > 0) }",
            "if <x=d> == 1 | <x=d> < 0 {\nk#: int = 0\nwhile k# < 3 {\ns = s + 9 / <x=d>\n<perhaps>{ <x=d> = <small> }\n\
             k# = k# + 1\n}\n}",
        ],
    ),
    Rule::of(
        "scan",
        &[
            "m#: int = 0\nk#: int = <start>\nwhile k# < length(<a=r>) {\nif <a=r>[k#] > m# { m# = <a=r>[k#] }\n<spoiler>\n\
             k# = k# + <stride>\n}\n<change>\nif within(<x=i>, length(<a=r>)) { assert(<a=r>[<x=i>] <= m#) }",
            "m#: int = 0\nk#: int = length(<a=r>) - 1 - <start>\nwhile k# >= <start> {\n\
             if <a=r>[k#] > m# { m# = <a=r>[k#] }\n<spoiler>\nk# = k# - <stride>\n}\n<change>\n\
             if within(<x=i>, length(<a=r>)) { assert(<a=r>[<x=i>] <= m#) }",
            "k#: int = length(<a=r>) - <start>\nwhile k# > <start> {\nk# = k# - 1\nif <a=r>[k#] < 1 { @return }\n\
             <spoiler>\n}\n<change>\nif within(<x=i>, length(<a=r>)) { s = 9 / <a=r>[<x=i>] }",
            "if arePositive(<a=r>) {\n<change>\nif within(<x=i>, length(<a=r>)) { s = 9 / <a=r>[<x=i>] }\n}",
            "m#: int = most(<a=r>)\n<change>\nif within(<x=i>, length(<a=r>)) { assert(<a=r>[<x=i>] <order> m#) }",
            "r#: int[] = {5, 1}\n<a> = r#\nr#[0] = 0\nm#: int = most(r#)\n<change>\ns = 9 / (m# - <small>)",
            "r#: int[3]\nr#[0] = -2\n<perhaps>{ r#[1] = -1 r#[2] = -3 }\nm#: int = most(r#)\ns = 9 / r#[<small> % 3] + 9 / m#",
            "k#: int = 0\nwhile k# < length(<a=r>) - <start> {\nif <a=r>[k#] < 1 { @return }\n<spoiler>\nk# = k# + 1\n}\n<change>\n\
             if length(<a=r>) > 0 { s = 9 / <a=r>[length(<a=r>) - 1] }",
            "m#: int = 9\nk#: int = 0\nwhile k# < length(<g=m>) {\nif length(<g=m>[k#]) < m# { m# = length(<g=m>[k#]) }\n\
             k# = k# + <stride>\n}\n<change>\nif m# > 0 & within(<x=i>, length(<g=m>)) { s = <g=m>[<x=i>][m# - 1] }",
            "j#: int = 0\n//@ invariant <a=r>[_] <= 3\nwhile j# < 2 {\nif most(<a=r>) > 3 { @return }\n<spoiler>\nj# = j# + 1\n}\n\
             if length(<a=r>) > 0 { s = 9 / (<a=r>[0] - 4) }",
        ],
    ),
    Rule::of("spoiler", &["", "", "<change>"]),
    Rule::of(
        "ragged",
        &[
            "n#: int = <size>\nr#: int[n#][]\n<g> = r#\nk#: int = <start>\nwhile k# < n# {\nq#: int[k# + 1 - <start>]\n\
             r#[k#] = q#\n<spoiler>\nk# = k# + <stride>\n}\n<spoiler>\nif within(<x=i>, n#) { s = r#[<x=i>][<x=i>] }",
            "n#: int = <size>\nr#: int[n#][]\n<g> = r#\nk#: int = 0\nwhile k# < n# {\nq#: int[n# - k#]\nr#[k#] = q#\n\
             k# = k# + 1\n}\n<change>\nif within(<x=i>, n#) { s = r#[<x=i>][n# - <x=i> - 1 + <start>] }",
            "r#: int[][] = {}\nk#: int = 0\nwhile k# < 3 {\nq#: int[k# + 1]\n<perhaps>{ r# = r# + {q#} }\nk# = k# + 1\n}\n\
             <g> = r#\n<change>\nr# = <front> + r#\nif within(<x=i>, length(r#)) { s = r#[<x=i>][<x=i>] }",
            "r#: int[][] = <g> + {{1, 2}}\n<g> = r#\n<change>\nr# = r# + <front>\ns = r#[length(r#) - 1][1]",
            "table = {}\n_ = addRow(<positive>)\n<change>\n_ = addRow(<x> % 3 + 2)\ns = table[length(table) - 1][0] + table[0][<start>]",
        ],
    ),
    Rule::of("front", &["{}", "{}", "{{1}}", "<g>"]),
    Rule::of("start", &["0", "0", "0", "0", "0", "1"]),
    Rule::of("stride", &["1", "1", "1", "1", "1", "2"]),
    Rule::of("perhaps", &["", "", "", "if <test> "]),
    Rule::of(
        "rows",
        &[
            "r#: int[<positive>][<positive=m>]\n<g> = r#\n<change>\ns = s + r#[0][<positive=m> - 1]",
            "r#: int[2][2]\n<g> = r#\ns = r#[0][1 + <effect>] + r#[<effect>][1]",
            "r#: int[2][2]\n<g> = r#\nr#[<effect>][1] = <effect>",
            "r#: int[2][2]\n<g> = r#\ns = at(r#[0], 1, <effect>) + at(r#[1], 1, 0)",
            "r#: int[2][2]\nr#[0], r#[0][1] = <array>, 1",
            "if length(<g=m>) > 0 & length(<g=m>[0]) > 1 {\n<change>\ns = s + <g=m>[0][1]\n}",
            "n#: int = <size>\nr#: int[n#][]\n<g> = r#\nk#: int = <start>\nwhile k# < n# {\nq#: int[<positive>]\n\
             <perhaps>{ r#[k#] = q# }\n<change>\nk# = k# + <stride>\n}\nif within(<x=i>, n#) { s = r#[<x=i>][0] }",
            "r#: int[3][]\nk#: int = 0\nwhile k# < 3 {\nq#: int[k# + 1]\nr#[k#] = q#\n\
             if k# > 0 { q#[k#] = r#[k# - <stride>][k# - 1] }\nk# = k# + 1\n}\ns = r#[<small> % 3][<start>]",
            "k#: int = 0\n<invariant>while k# < length(<g=m>) {\nj#: int = 0\nwhile j# < length(<g=m>[k#]) {\n\
             <change>\ns = s + <g=m>[k#][j#]\nj# = j# + 1\n}\nk# = k# + 1\n}",
            "if length(<g=m>) > 0 & within(<x=i>, length(<g=m>)) & length(<g=m>[0]) > 0 { s = <g=m>[<x=i>][0] }",
            "r#: int[][] = {{1, 2, 3}, <array>, {4}}\nif within(<x=i>, 3) { s = r#[<x=i>][0] }",
            "r#: int[2][2][2]\n<g> = r#[<start>]\n<change>\nif within(<x=i>, 2) { s = r#[<x=i>][0][1] }",
            "r#: int[][][] = {<g=m>, {{1, 2}}}\nr#[<start>] = {{3}, {4, 5}}\n<g> = r#[1]\n<change>\ns = 9 / r#[1][0][0]",
            "r#: int[2][2]\nq#: int[][] = r# + <g>\nq#[0][0] = 1\n<a> = r#[0]\n<change>\ns = 9 / q#[0][0]",
        ],
    ),
];

pub const PARAMETERS: &str = "x: int, y: int, a: int[], g: int[][]";
const ARGUMENTS: &str = "<int>, <int>, <array>, <grid>";
pub const LOCALS: &str = "s: int = 0\nz: int = <int0>\nb: int[] = <array0>\nh: int[][] = <grid0>\n";

/// What a local may start as, before the others exist.
pub const STARTS: &[Rule] = &[
    Rule::of("int0", &["<small>", "x", "length(a)", "y - x"]),
    Rule::of("array0", &["a", "shared", "{1, 2, 3}", "a + {1}", "firstRow(g)"]),
    Rule::of("grid0", &["g", "table", "{a, b}", "{b, {1, 2}}", "g + {b}"]),
    Rule::of("input", &["read()", "read()", "read()", "length(args)", "<small>"]),
    Rule::of(
        "first",
        &["a: int[] = {1, 2, 3}", "a: int[4]", "a: int[x % 3 + 2]", "a: int[] = args[1 % length(args)]"],
    ),
    Rule::of(
        "second",
        &["g: int[2][3]", "g: int[][] = {a, {1}}", "g: int[length(a)][2]", "g: int[][] = args"],
    ),
    Rule::of("globals", &["", "shared = a\ntable = g\n", "shared = {1, 2}\ntable = {shared, {3, 4}}\n"]),
];

/// A function's annotations and header, the values of a `return`, and the calls of it. `@name` is its name.
struct Shape {
    header: &'static str,
    leave: &'static str,
    calls: &'static [&'static str],
}

const SHAPES: &[Shape] = &[
    Shape { header: "<requires>@name(@parameters)", leave: "return", calls: &["@name(@arguments)"] },
    Shape {
        header: "<requires><ensures>@name(@parameters): int",
        leave: "return <int>",
        calls: &[
            "<x> = @name(@arguments)",
            "k#: int = @name(@arguments)\nif k# >= 0 & k# < 2 { s = 9 / (k# + <positive>) }",
            "k#: int = @name(@arguments)\nif k# != 0 { s = {1, 2, 3}[k# % 3] }",
        ],
    },
    Shape {
        header: "<requires>@name(@parameters): int[], int",
        leave: "return <array>, <int>",
        calls: &["<a>, <x> = @name(@arguments)", "<a=r>, _ = @name(@arguments)\nif x == 2 { s = <a=r>[0] }"],
    },
];

pub struct Function {
    name: String,
    shape: &'static Shape,
    /// Then its first parameter is how deep it goes.
    is_recursive: bool,
}

impl Function {
    fn call(&self, depth: &str, expander: &mut Expander) -> String {
        let template = self.shape.calls[expander.rng.usize(..self.shape.calls.len())];
        let arguments = if self.is_recursive { format!("{depth}, {ARGUMENTS}") } else { ARGUMENTS.into() };
        expander.expand(&template.replace("@name", &self.name).replace("@arguments", &arguments))
    }

    fn define(&self, earlier: &[Function], expander: &mut Expander) -> String {
        let parameters =
            if self.is_recursive { format!("depth: int, {PARAMETERS}") } else { PARAMETERS.into() };
        let header = self.shape.header.replace("@name", &self.name).replace("@parameters", &parameters);
        let mut parts = vec!["<statement>".to_string(); expander.rng.usize(1..3)];
        if self.is_recursive {
            let again = format!("if depth > 0 {{\n{}\n}}", self.call("depth - 1", expander));
            parts.insert(expander.rng.usize(..=parts.len()), again);
        }
        let template =
            format!("{header} {{\n{LOCALS}{}\nprint(unparseInt(s))\n@return\n}}\n", parts.join("\n"));
        finish(&template, self.shape.leave, earlier, expander)
    }
}

/// Expands a function's template, with its way to `leave` and calls of the `earlier` functions.
pub fn finish(template: &str, leave: &str, earlier: &[Function], expander: &mut Expander) -> String {
    let mut text = expander.expand(template);
    while text.contains("@call") {
        let call = match expander.rng.choice(earlier) {
            Some(function) => function.call("<small>", expander),
            None => expander.expand("_ = <effect>"),
        };
        text = text.replacen("@call", &call, 1);
    }
    while text.contains("@return") {
        text = text.replacen("@return", &expander.expand(leave), 1);
    }
    text
}

pub fn program(rng: &mut Rng) -> String {
    let expander = &mut Expander::new(&[EXPRESSIONS, STATEMENTS, STARTS], rng);
    let (mut functions, mut text) = (Vec::new(), String::new());
    // A proof's cost grows faster than the program, and a run shows only its first failure, so most are small.
    let parts = [1, 1, 1, 1, 1, 2, 2, 3][expander.rng.usize(..8)];
    for index in 0..expander.rng.usize(..3 * parts + 1) / 3 {
        let shape = &SHAPES[expander.rng.usize(..SHAPES.len())];
        let function =
            Function { name: format!("f{index}"), shape, is_recursive: expander.rng.u32(..3) == 0 };
        text += &function.define(&functions, expander);
        functions.push(function);
    }
    let mut body = "<statement>\n".repeat(parts - functions.len());
    for function in &functions {
        body += &(function.call("<small>", expander) + "\n");
    }
    let main = format!(
        "main(args: int[][]) {{\nx: int = <input>\ny: int = <input>\n\
         if length(args) > 2 {{ y, _ = parseInt(args[2]) }}\n<first>\n<second>\n<globals>{LOCALS}{body}\
         println(unparseInt(s + x + y + z + count))\n}}\n"
    );
    text += &finish(&main, "return", &functions, expander);
    text += &helpers(&text, expander);
    PRELUDE.to_string() + &text
}

/// The definitions of the helpers that the text calls.
pub fn helpers(text: &str, expander: &mut Expander) -> String {
    let is_called = |name: &str| text.contains(&format!("{name}("));
    let needs_within = is_called("advance") || is_called("skip");
    let called = HELPERS.iter().filter(|(name, _)| is_called(name) || *name == "within" && needs_within);
    called.map(|(name, definition)| expander.expand(&format!("{name}{definition}\n"))).collect()
}
