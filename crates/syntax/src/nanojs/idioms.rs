//! What JavaScript, TypeScript and other languages write, and what NanoJS writes instead. The first match wins.

use crate::idioms::{Idiom, idiom};

const TYPESCRIPT: &str =
    "types go in an annotation above the function, not in its header: `/*@ $1 :: (x: int) => int */`";
const NO_LAMBDA: &str = "NanoJS has no function expressions; declare the function, and use its name";
const IMMUTABLE: &str =
    "objects are immutable, so a field cannot be assigned; build a new object, as in `p = {$1: ...}`";

#[rustfmt::skip]
pub const IN_CODE: &[Idiom] = &[
    // Functions
    idiom("function NAME ( NAME HERE :", TYPESCRIPT).with_body(),
    idiom("function NAME ( ... HERE :", TYPESCRIPT).with_body(),
    idiom("function NAME ( ... ) HERE :", TYPESCRIPT).with_body(),
    idiom("function NAME ( ) HERE :", TYPESCRIPT).with_body(),
    idiom("function NAME HERE <", "type variables go in an annotation: `/*@ $1 :: forall A. (x: A) => A */`").with_body(),
    idiom("function NAME ( int/bool/number/string NAME", TYPESCRIPT).with_body(),
    idiom("^ def/func/fn/fun/int/void/bool NAME (", "a function is declared as `function $2(x) { ... }`").with_body(),
    idiom("^ class/interface/struct NAME", "NanoJS has no `$1`; an object is written `{field: value}`, and its type is named by `/*@ type $2 {field: int} */`").with_body(),
    idiom("^ import/export ANY", "a NanoJS program is one file, with no `$1`; leave it out"),
    idiom("HERE function (", NO_LAMBDA).with_body(),
    idiom("= ... =>", NO_LAMBDA).with_body(),
    idiom("^ requires/ensures/invariant/assert/assume HERE ... $", "write it as a call: `$1($2)`").becomes("$1($2)"),
    idiom(") HERE requires/ensures/invariant", "`$1(...);` goes inside the braces, as the body's first statement").with_body(),
    // Variables
    idiom("^ var/let/const NAME : ... =", "a variable is declared with `var` and no type; only a function's annotation has types").becomes("var $2 ="),
    idiom("^ let/const/int/bool/boolean/string/auto NAME", "NanoJS declares variables with `var`: `var $2`").becomes("var $2"),
    idiom("^ NAME : =", "assign with `=`").becomes("$1 ="),
    idiom("^ NAME +/- +/- $", "NanoJS has no `++`, `--` or `+=`; write `$1 = $1 $2 1`").becomes("$1 = $1 $2 1"),
    idiom("^ +/- +/- NAME $", "NanoJS has no `++` or `--`; write `$3 = $3 $1 1`").becomes("$3 = $3 $1 1"),
    idiom("^ NAME +/-/*/% = ANY $", "NanoJS has no `$2=`; write `$1 = $1 $2 $3`").becomes("$1 = $1 $2 $3"),
    idiom("^ NAME +/-/*/% = ... $", "NanoJS has no `$2=`; write `$1 = $1 $2 ($3)`").becomes("$1 = $1 $2 ($3)"),
    idiom(". NAME =", IMMUTABLE),
    idiom(". NAME +/-/* +/-/=", IMMUTABLE),
    idiom("] HERE =", "lists are immutable, so an element cannot be assigned; build a new list with `cons`"),
    // Statements
    idiom("^ for REST", "the only loop in NanoJS is `while`: `var i = 0; while (i < n) { ...; i = i + 1; }`").with_body(),
    idiom("^ do {", "the only loop in NanoJS is `while`, with its test first").with_body(),
    idiom("^ switch REST", "NanoJS has no `switch`; use `if` and `else if`").with_body(),
    idiom("^ break/continue $", "NanoJS has no `$1`; change the loop's test, or `return`"),
    idiom("^ try/throw ANY", "NanoJS has no exceptions; return a value that says so, or call `crash()`").with_body(),
    idiom("^ elif/elsif/elseif ( ... ) {", "write `else if`").becomes("else if ($2) {").with_body(),
    idiom("^ if/while HERE ... {", "the test goes in parentheses: `$1 ($2)`").becomes("$1 ($2) {"),
    idiom("^ if/while ... : $", "the test goes in parentheses, and the body in braces: `$1 (...) { ... }`").with_body(),
    idiom("^ NAME == ... $", "this compares; assign with `=`").becomes("$1 = $2"),
    // Expressions
    idiom("new NAME", "NanoJS has no `new`; an object is written `{field: value}`, and a list `cons(x, nil())`"),
    idiom("{/, NAME HERE =", "a field is given its value with `:`, as in `{$2: 1}`"),
    idiom("!= HERE =", "write `!=`, which never coerces").becomes("!="),
    idiom("HERE and", "NanoJS writes `&&` for `and`").becomes("&&"),
    idiom("HERE or", "NanoJS writes `||` for `or`").becomes("||"),
    idiom("HERE &", "NanoJS writes `&&` for \"and\", and has no bitwise operators").becomes("&&"),
    idiom("HERE |", "NanoJS writes `||` for \"or\", and has no bitwise operators").becomes("||"),
    idiom("not HERE ANY", "NanoJS writes `!` for `not`, as in `!done` or `!(a < b)`"),
    idiom("* HERE *", "NanoJS has no power operator; multiply, in a loop if need be"),
    idiom("HERE `", "NanoJS has no template strings; a string is written between double quotes"),
    idiom("^ HERE #", "a comment starts with `//`").becomes("//"),
];

#[rustfmt::skip]
pub const IN_ANNOTATIONS: &[Idiom] = &[
    idiom("/*@ NAME HERE :", "a signature is written `$1 :: type`").becomes("/*@ $1 ::"),
    idiom(") - >", "a function's type is written with `=>`").becomes(") =>"),
    idiom(") HERE :", "a function's result type follows `=>`").becomes(") =>"),
    idiom(":: NAME -/=> ANY", "the parameters' types go in parentheses, before `=>`: `(x: $1) => ...`"),
    idiom("list/array/Array/List < ... >", "type arguments go in square brackets: `list[$2]`").becomes("list[$2]"),
    idiom("/*@ requires/ensures ANY", "a contract is a call in the function's body: `$1(...);`"),
    idiom("HERE &", "a predicate writes `&&` for \"and\"").becomes("&&"),
];
