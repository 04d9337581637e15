//! What people write in FUN because Haskell, OCaml, Standard ML or Python has it.

use std::ops::Range;

use cairn_diagnostics::{Diagnostic, Span};

use crate::common::habits::{Habit, Habits, foreign};
use crate::common::{Token, Tokens};

pub const HABITS: Habits = Habits {
    table: TABLE,
    keywords: &["if", "then", "else", "let", "in", "fn", "not", "and", "or"],
    starts_item: |tokens, at| at == 0 || tokens.kind(at - 1) == Some(Token::Boundary),
    search: misplaced,
};

const MATCHING: &str = "test with `if`, and take a list apart with `elist(l)`, `hd(l)` and `tl(l)`";
const ONE_EQUATION: &str = "a function has one equation whose parameters are names, as in `f l = if elist(l) then ... else ... hd(l) ... tl(l)`";
const DECLARING: &str = "declare a function at the top of the file as `f x = E`, where it may call itself, and put the program's expression after `in`";
const LOCAL: &str = "name the value first, with `let x = E in E`, or declare it at the top of the file";
const FUNCTION: &str = "a function is written `fn x. E`";
const CURRIED: &str = "a function is `fn x. E`, and one of two arguments is `fn x. fn y. E`";
const RECURSION: &str = "write a recursive function at the top of the file";

/// What FUN writes in place of another language's keyword, which FUN reads as a name.
pub fn instead_of_keyword(word: &str) -> Option<&'static str> {
    Some(match word {
        "where" => LOCAL,
        "match" | "case" | "switch" => MATCHING,
        "fun" | "lambda" | "function" => FUNCTION,
        "return" => "a function gives the value of its body, so leave the word out",
        "print" | "println" | "putStrLn" | "print_int" | "show" => {
            "a run prints the value of the expression after `in`, so leave the call out"
        }
        "mod" | "rem" => "the remainder is `a % b`",
        "div" | "quot" => "`a / b` divides integers",
        "andalso" => "write `and`",
        "orelse" => "write `or`",
        "end" | "fi" | "endif" => "`let` and `if` need no word to end them, so leave it out",
        "while" | "for" => RECURSION,
        _ => return None,
    })
}

const TABLE: &[Habit] = &[
    Habit::before("match|case … with|of", "FUN has no `$0`", MATCHING),
    Habit::before("let rec NAME", "FUN has no `let rec`", DECLARING),
    Habit::before("where NAME", "FUN has no `where`", LOCAL),
    Habit::before("where $", "FUN has no `where`", LOCAL),
    Habit::before(
        "^ data|type|datatype|newtype NAME",
        "FUN has no `$1` declarations",
        "the types are `int`, `bool`, pairs, lists and functions, so build yours from those",
    ),
    Habit::before(
        "^ import|module|open NAME",
        "FUN has no `$1`",
        "a program is one file, so declare the functions that it needs at the top",
    ),
    Habit::before("^ def NAME", "FUN has no `def`", DECLARING),
    Habit::at("fun|lambda|function|fn|\\ NAME ->|→|.", "FUN has no `$0 $1 $2`", "write `fn $1. E`")
        .write("fn $1."),
    Habit::at("fun|fn NAME = >", "FUN has no `$0 $1 =>`", "write `fn $1. E`").write("fn $1."),
    Habit::at("fun|lambda|fn|\\ NAME NAME ->|→|.", "a `fn` has one parameter", CURRIED)
        .write("fn $1. fn $2."),
    Habit::at("fun|function|\\ … ->|→", "FUN has no `$0 ... $2`", CURRIED),
    Habit::at("λ* .|NAME", "FUN has no `λ`", FUNCTION),
    Habit::at("NAME|) = >", "FUN has no `=>`", FUNCTION),
    Habit::before("[ … |", "FUN has no list comprehensions", RECURSION),
    Habit::before(
        "[ … . .",
        "FUN has no ranges",
        "write the elements out, or declare `upto a b = if a > b then nil else a : upto (a + 1) b`",
    ),
    Habit::at("| |", "there is no `||`", "write `or`").write("or"),
    Habit::at("| >", "FUN has no `|>`", "put the function first, as in `f x`"),
    Habit::at(
        "|",
        "FUN has no guards, and no cases after `|`",
        "write `f x = if B then E else if B then E else E`",
    ),
    Habit::at("+ +", "FUN has no `++`", APPEND),
    Habit::at("@", "FUN has no `@`", APPEND),
    Habit::at("! !", "FUN has no `!!`", "`hd(l)` is the first element, and `hd(tl(l))` the second"),
    Habit::at(
        "` NAME `",
        "FUN has no operators in backquotes",
        "`%` gives the remainder, `/` divides, and a function comes before its arguments",
    ),
    Habit::at("$|@@", "FUN has no operator for application", "put the argument in brackets, as in `f (g x)`"),
    Habit::at("/ =", "FUN has no `/=`", "write `!=`").write("!="),
    Habit::at("( +|*|/|<|>|:|=|== )", "an operator is not a function", "write `fn a. fn b. a $1 b`")
        .write("(fn a. fn b. a $1 b)"),
    Habit::at("( +|*|/|<|>|<=|>=|=|== NAME|INT )", "FUN has no operator sections", "write `fn n. n $1 $2`"),
    Habit::at(
        "NAME ( … , … ,",
        "brackets hold one expression or a pair, and never three parts",
        "arguments have spaces between them and no commas, as in `f a b c`; for three values in one, nest pairs, as in `(a, (b, c))`",
    ),
    Habit::at("^ NAME : NAME|(|[", "a signature has two colons", "write `$1 :: ...`").write("$1 :: $3"),
    Habit::before(":: … list", "FUN has no type `list`", "the type of a list of integers is `[int]`"),
    Habit::at(":: … *", "`*` does not make a type", "the type of a pair is written `(int, bool)`"),
    Habit::at("_", "FUN has no `_`", "give the parameter a name, even if it is not used"),
    Habit::before("[ … ;", "`;` does not separate elements", "write a list with commas, as in `[1, 2, 3]`"),
    Habit::at("; ;", "FUN has no `;;`", "a declaration ends with its line, so leave this out").write(""),
    Habit::at("; $", "FUN has no `;`", "a declaration ends with its line, so leave this out").write(""),
    Habit::at(
        "let NAME NAME =",
        "`let` takes no parameters",
        "write `let $1 = fn $2. E in E`, or declare `$1` at the top of the file without `let`",
    ),
    Habit::at(
        "let ( NAME ,",
        "`let` binds one name",
        "name the pair, and take its parts with `fst` and `snd`",
    ),
    Habit::at("let NAME :=", "nothing is assigned in FUN", "write `let $1 = E in E`").write("let $1 ="),
    Habit::before("^ fun|val NAME … =", "FUN has no `$1`", DECLARING),
];

const APPEND: &str =
    "to join two lists, declare `append a b = if elist(a) then b else hd(a) : append tl(a) b`";

/// A pattern where a parameter should be, or an expression where a declaration should be.
fn misplaced(tokens: &Tokens, near: &Range<usize>) -> Option<Diagnostic> {
    use Token::*;
    let kinds = &tokens.kinds;
    // Only a file of declarations has boundaries.
    if !kinds.contains(&Boundary)
        || kinds.get(near.start) == Some(&In)
        || (near.start > 0 && kinds[near.start - 1] != Boundary && kinds[near.end - 1] != Boundary)
    {
        return None;
    }
    let start = if near.end > 0 && kinds[near.end - 1] == Boundary { near.end } else { near.start };
    let end = (start..kinds.len()).find(|&at| kinds[at] == Boundary).unwrap_or(kinds.len());
    let equals =
        (start..end).take_while(|&at| !matches!(kinds[at], If | Let | Fn)).find(|&at| tokens.text(at) == "=");
    let is_pattern =
        matches!(tokens.kind(near.end), Some(Integer | Nil | OpenBracket | Colon | HasType | True | False));
    if kinds.get(start) == Some(&Name) && is_pattern && equals.is_some_and(|equals| near.end < equals) {
        return Some(foreign(
            tokens.span(near.end),
            "FUN has no patterns for numbers or lists",
            ONE_EQUATION,
        ));
    }
    let is_last = end == kinds.len() && start > 0;
    let starts_expression =
        matches!(tokens.kind(start), Some(Name | Integer | OpenParen | OpenBracket | If | Let | Fn | Not));
    let is_signature = tokens.kind(start + 1) == Some(HasType);
    if is_last && starts_expression && equals.is_none() && !is_signature {
        let first = tokens.span(start);
        let error = foreign(
            tokens.covering(start..end),
            "this is an expression, where a declaration is expected",
            "put `in` before the program's expression",
        );
        return Some(error.edit(Span { end: first.start, ..first }, "in "));
    }
    if kinds.get(start) == Some(&Name) && equals.is_none() && !is_signature && near.end < end {
        let help = "put `=` between the parameters and the body, as in `f x = E`; or, if this goes on with the line before, indent it";
        return Some(foreign(tokens.span(near.end), "this declaration has no `=`", help));
    }
    None
}
