//! What Dafny, C and assemblers write, and what Vale writes instead. The first match wins.

use crate::idioms::{Idiom, idiom};

const MODE: &str = "a parameter starts with its mode: `ghost $1:...` for a value in proofs, `inline` for a \
                    constant, or `in`, `out` or `inout` for an operand";

#[rustfmt::skip]
pub const IDIOMS: &[Idiom] = &[
    // Declarations
    idiom("^ HERE lemma NAME", "a lemma is a `ghost procedure`").becomes("ghost procedure $1"),
    idiom("^ HERE method/def/proc/void/fn/func NAME", "Vale writes `procedure` for `$1`").becomes("procedure $2"),
    idiom("^ HERE predicate NAME", "a predicate is a function with no body: `function $1(x:int):bool extern;`").with_body(),
    idiom("^ function ... HERE {", "a function has no body in Vale; say what it gives with `ensures`, and end with `extern;`").with_body(),
    idiom("^ type NAME HERE :=/=", "a type is declared with its kind: `type $1:Type(0) := ...`").becomes("type $1:Type(0) :="),
    idiom("^ const NAME ... :=/=", "a constant has no value in Vale: `const $1:int extern;`. For one with a value, give it a type such as `int_range(8, 8)`"),
    idiom("^ import/#include ANY", "another file is read with `include \"file.vaf\"`"),
    idiom("procedure NAME ( HERE NAME :", "a parameter starts with its mode: `ghost $2:...` for a value in proofs, `inline` for a constant, or `in`, `out` or `inout` for an operand"),
    idiom(", HERE NAME :", MODE),
    idiom("procedure ... HERE :/->", "a procedure's results follow `returns`: `returns(ghost r:int)`").with_body(),
    idiom("^ ensure/require/modify/modifes HERE ANY", "the clauses are `requires`, `ensures`, `reads` and `modifies`"),
    idiom("^ HERE ensure/require/read", "the word is `$1s`").becomes("$1s"),
    idiom("reads/modifies/preserves ... HERE ,", "each item of a clause ends with `;`, as in `$1 a; b;`"),
    idiom("^ function ... HERE ;", "a function that is only declared ends with `extern;`"),
    idiom("^ var NAME : ... HERE :=/=", "a global `var` is part of the machine's state, and has no first value: `var $1:$2 {:state place()};`"),
    idiom("ghost/inline/in/out/inout NAME HERE )/,", "a parameter has a type: `$1 $2:int`"),
    // Statements
    idiom(") HERE then/do", "a body follows its test in braces, with no `$1`").becomes(")"),
    idiom("^ HERE var NAME :=", "a local variable is a `ghost var`, and needs a type if it is to change: `ghost var $1:int := ...`"),
    idiom("^ HERE int/bool NAME", "a local variable is declared as `ghost var $2:$1 := ...`"),
    idiom("^ NAME ++ $", "Vale has no `++`; write `$1 := $1 + 1` for a ghost variable, or call an instruction for a register"),
    idiom("^ NAME -- $", "Vale has no `--`; write `$1 := $1 - 1` for a ghost variable, or call an instruction for a register"),
    idiom("^ NAME +=/-=/*= ANY", "Vale has no `$2`; assign a ghost variable with `:=`, as in `$1 := $1 + 1`, or call an instruction for a register"),
    idiom("^ for REST", "the only loop is `while (test) invariant ...; decreases ...; { ... }`").with_body(),
    idiom("^ if/while HERE ... {", "the test goes in parentheses: `$1 ($2)`").becomes("$1 ($2) {"),
    idiom("^ if/while HERE ... $", "the test goes in parentheses: `$1 ($2)`").becomes("$1 ($2)"),
    idiom("^ return HERE ... ;", "`return` takes no value; assign the variable that `returns(...)` names: `r := $1;`"),
    idiom("^ break/continue $", "Vale has no `$1`; change the loop's test"),
    idiom("^ NAME HERE NAME , ... $", "an instruction is a call: `$1($2, ...);`"),
    // Expressions
    idiom("HERE ::", "a quantifier is written `(forall(x:int) ...)`, with no `::`"),
    idiom("forall/exists HERE NAME", "a quantifier's variables go in parentheses, with no `::`: `($1($2:int) ...)`"),
    idiom("HERE and", "Vale writes `&&` for `and`").becomes("&&"),
    idiom("HERE or", "Vale writes `||` for `or`").becomes("||"),
    idiom("HERE &", "Vale writes `&&` for \"and\"").becomes("&&"),
    idiom("HERE =>", "an implication is written `==>`").becomes("==>"),
    idiom("HERE ===", "Vale compares with `==`").becomes("=="),
    idiom("HERE =<", "Vale writes `<=`").becomes("<="),
    idiom("old HERE NAME", "`old` takes parentheses: `old($1)`").becomes("old($1)"),
];
