//! What Python, Java, C and JavaScript write, and what Eta writes instead. The first match wins.

use crate::idioms::{Idiom, idiom};

const HEADER: &str = "a function has no keyword, its types follow the names, and its body is in braces: \
                      `$2(n: int): int { ... }`";
const BRACES: &str = "a body goes in braces, with no `:`, `then` or `do`: `$1 ... { ... }`";
const STEP: &str = "Eta has no `++`, `--` or `+=`; write `$1 = $1 $2 1`";
const UPDATE: &str = "Eta has no `$2=`; write `$1 = $1 $2 $3`";
const NO_METHODS: &str = "Eta has no methods or fields; call a function as `f(a)`, and join arrays with `+`";

#[rustfmt::skip]
pub const IDIOMS: &[Idiom] = &[
    // Definitions
    idiom("^ def/function/func/fn/fun/proc/procedure NAME ( ANY", HEADER).with_body(),
    idiom("^ public/private/static/class/struct NAME", "Eta has no classes or `$1`; a file holds globals and functions, such as `main(args: int[][]) { ... }`").with_body(),
    idiom("^ void NAME (", "a procedure has no result type, not even `void`: `$1(n: int) { ... }`").with_body(),
    idiom("^ int/bool/boolean/string/String NAME (", "the result type comes after the parameters: `$2(n: int): int { ... }`").with_body(),
    idiom(") : void", "a procedure has no result type; leave out `: void`").becomes(")"),
    idiom(") - > int/bool", "the result type follows a colon: `): $1`").becomes("): $1"),
    idiom("^ import NAME $", "a library is named with `use`: `use $1`").becomes("use $1"),
    idiom("^ import/from/using/include NAME", "a library is named with `use`, as in `use io`"),
    idiom("^ # include", "a library is named with `use`, as in `use io`"),
    idiom("HERE # ...", "a comment starts with `//`"),
    // Declarations
    idiom("^ NAME : ... = new int/bool [ ... ] $", "Eta has no `new`; give the size in the declaration: `$1: $3[$4]`").becomes("$1: $3[$4]"),
    idiom("new ANY", "Eta has no `new`; give an array's size in its declaration: `a: int[10]`"),
    idiom("^ int/bool NAME [ ... ] $", "the name comes before its type: `$2: $1[$3]`").becomes("$2: $1[$3]"),
    idiom("^ int/bool [ ] NAME", "the name comes before its type: `$2: $1[]`").becomes("$2: $1[]"),
    idiom("int/bool NAME", "the name comes before its type: `$2: $1`").becomes("$2: $1"),
    idiom("^ String/string/str NAME", "the name comes before its type, and text is an array: `$2: int[]`").becomes("$2: int[]"),
    idiom("^ boolean NAME", "the name comes before its type: `$1: bool`").becomes("$1: bool"),
    idiom("^ char/long/float/double NAME", "the only numbers are `int`s, and the name comes first: `$2: int`"),
    idiom("^ var/let/const/val NAME :", "a declaration has no `$1`; start with the name: `$2: ...`").becomes("$2:"),
    idiom("^ var/let/const/val/auto NAME", "a declaration has no `$1`, and always has a type: `$2: int = ...`"),
    idiom(": HERE String/string/str", "there is no type `$1`; text is an array of code points, `int[]`").becomes(": int[]"),
    idiom(": HERE boolean/Bool/Boolean", "the type is spelt `bool`").becomes(": bool"),
    idiom(": HERE Int/Integer/integer/char/long", "there is no type `$1`; numbers and characters are `int`").becomes(": int"),
    idiom(": HERE float/double/real REST", "the only numbers are `int`s"),
    idiom("^ NAME : = ANY", "assign with `=`, and declare with a type: `$1: int = ...`"),
    // Statements
    idiom("^ for REST", "Eta has no `for`; use `while`, as in `i: int = 0  while i < n { ...  i = i + 1 }`").with_body(),
    idiom("^ do/repeat {", "Eta has no `$1`; the only loop is `while`, with its test first").with_body(),
    idiom("^ switch/match REST", "Eta has no `$1`; use `if` and `else if`").with_body(),
    idiom("^ elif/elsif/elseif ... {", "write `else if`").becomes("else if $2 {").with_body(),
    idiom("^ if/while ... : $", BRACES).with_body(),
    idiom("^ if/while ... then/do", BRACES).with_body(),
    idiom("^ else :", "a body goes in braces, with no `:`: `else { ... }`").with_body(),
    idiom(") : $ HERE", "a function's body goes in braces, and only a result type follows a `:`").with_body(),
    idiom("^ NAME +/- +/- $", STEP).becomes("$1 = $1 $2 1"),
    idiom("^ +/- +/- NAME $", "Eta has no `++` or `--`; write `$3 = $3 $1 1`").becomes("$3 = $3 $1 1"),
    idiom("^ NAME +/-/*/% = ANY $", UPDATE).becomes("$1 = $1 $2 $3"),
    idiom("^ NAME +/-/*/% = ... $", "Eta has no `$2=`; write `$1 = $1 $2 ($3)`").becomes("$1 = $1 $2 ($3)"),
    idiom("] HERE +/-/*/% +/-/=", "Eta has no `++` or `+=`; write `a[i] = a[i] $1 ...`"),
    idiom("^ print/println HERE ... $", "a call has parentheses: `$1($2)`").becomes("$1($2)"),
    idiom("^ System/console/std ./: ANY", "print with `println(text)`, after `use io` at the top of the file"),
    // Expressions
    idiom("& &", "write `&` once; it short-circuits").becomes("&"),
    idiom("| |", "write `|` once; it short-circuits").becomes("|"),
    idiom("HERE and", "Eta writes `&` for `and`").becomes("&"),
    idiom("and HERE", "Eta writes `&` for `and`").becomes("&"),
    idiom("or HERE", "Eta writes `|` for `or`").becomes("|"),
    idiom("HERE or", "Eta writes `|` for `or`").becomes("|"),
    idiom("if/while/= not ANY", "Eta writes `!` for `not`, as in `!done` or `!(a < b)`"),
    idiom("mod HERE", "Eta writes `%` for `mod`").becomes("%"),
    idiom("==/!= HERE =", "write `$1`").becomes("$1"),
    idiom("< HERE >", "Eta writes `!=` for \"not equal\"").becomes("!="),
    idiom("* HERE *", "Eta has no power operator; multiply, in a loop if need be"),
    idiom("HERE ?", "Eta has no `?:`; use an `if` statement"),
    idiom("NAME . length/size ( )", "the length of an array is `length($1)`").becomes("length($1)"),
    idiom("NAME . length", "the length of an array is `length($1)`").becomes("length($1)"),
    idiom("NAME HERE . NAME (", NO_METHODS),
    idiom("= HERE [ ... ] $", "an array is written in braces: `{$1}`").becomes("= {$1}"),
];
