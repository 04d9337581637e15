//! IMP programs whose divisors are guarded, more or less well.

use fastrand::Rng;

use super::grammar::{Expander, Rule};

const RULES: &[Rule] = &[
    Rule::of("x", &["x", "y", "z"]),
    Rule::of("divide", &["/", "%"]),
    Rule::of("compare", &["<", "<=", ">", ">=", "=", "!="]),
    Rule::of("constant", &["1", "2", "3", "7", "(-1)", "(-2)", "(<extreme>)"]),
    Rule {
        name: "int",
        simple: &["<x>", "<x>", "<constant>", "(<x> - 1)"],
        nested: &["(<int> + <int>)", "(<int> - <int>)", "(<int> * <int>)", "(<int> <divide> <constant>)"],
        risky: &["(<int> <divide> <int>)"],
    },
    Rule {
        name: "test",
        simple: &["<int> <compare> <int>", "<x> <compare> 0"],
        nested: &[
            "(<x=v> != 0 and <int> <divide> <x=v> > 1)",
            "(<x=v> = 0 or <int> <divide> <x=v> < 1)",
            "(not (<test>))",
        ],
        risky: &["(<x=v> != 0 or 5 <divide> <x=v> > 1)"],
    },
    Rule {
        name: "command",
        simple: &[
            "<x> := <int>",
            "<x> := <int> <divide> (<x=v> * <x=v> + 1)",
            "<x> := <int> <divide> (<int> % <constant> + 1)",
            "<x> := <int> <divide> (2 * <x> + 1)",
        ],
        nested: &[
            "if <test> then (<command>) else (<command>)",
            "if <x=v> != 0 then (<command>;\ns := s + <int> <divide> <x=v>) else skip",
            "if <x=v> > 0 then (<command>;\ns := s + <int> <divide> (<x=v> + 1)) else skip",
            "if <x=v> < 0 then s := 9 <divide> (<x=v> / <constant>) else skip",
            "if <x=v> > 0 and <x=w> > 0 then s := 9 <divide> (<x=v> * <x=w>) else skip",
            "if <x=v> > <x=w> then (<command>;\ns := 9 <divide> (<x=v> - <x=w>)) else skip",
            "k# := <int> % 5;\nwhile k# > 0 do (<command>;\ns := s + 60 <divide> k#;\nk# := k# - 1)",
            "k# := 0;\nwhile k# < 3 do (k# := k# + 1;\n<command>);\ns := s <divide> k#",
            "p# := <x>; q# := <x>;\nwhile q# != 0 do (r# := p# % q#; p# := q#; q# := r#)",
        ],
        risky: &["s := <int> <divide> <int>", "if <x=v> < 0 then s := 1 / (<x=v> % 3 - 1) else skip"],
    },
];

pub fn program(rng: &mut Rng) -> String {
    Expander::new(&[RULES], rng).expand("s := x + y + z;\n<command>;\n<command>;\n<command>\n")
}
