//! What people write in IMP because another language, or another textbook's IMP, has it.

use std::ops::Range;

use cairn_diagnostics::{Diagnostic, Span, quoted};

use crate::common::habits::{Habit, Habits, foreign};
use crate::common::{Token, Tokens};

pub const HABITS: Habits = Habits {
    table: TABLE,
    keywords: &["if", "then", "else", "while", "do", "skip", "not", "and", "or", "repeat", "until"],
    starts_item: |tokens, at| tokens.indentation(at).is_some(),
    search: block_words,
};

const BRACKETS: &str = "put a body of several commands in brackets, as in `while B do (P; P)`";
const OUTPUT: &str = "a run prints its final state, so leave the result in a location";
const INPUT: &str = "give the value in the initial state, as in `cairn run FILE n=5`";
const LOOPS: &str = "a loop ends only when its test is `F`, so put the condition in the test";
const DECLARING: &str = "a location needs no declaration, so just assign to it with `:=`";

const TABLE: &[Habit] = &[
    Habit::at(":: =", "IMP has no `::=`", "assignment is `:=`").write(":="),
    Habit::at(": =", "`:=` has no space in it", "assignment is `:=`").write(":="),
    Habit::at(
        "T|F|true|false :=",
        "`$0` is a boolean, and cannot name a location",
        "give the location another name",
    ),
    Habit::at(
        "if|then|else|while|do|skip|not|and|or|int|bool :=",
        "`$0` is a keyword, and cannot name a location",
        "give the location another name",
    ),
    Habit::at("^ INT NAME :=", "a name cannot start with a digit", "start it with a letter, as in `$2$1`"),
    Habit::at(
        "until NAME|INT|(|not",
        "this `until` has no `repeat`",
        "put `repeat` before the first command of the loop",
    ),
    Habit::at("←", "IMP has no `←`", "assignment is `:=`").write(":="),
    Habit::at("NAME + =", "IMP has no `+=`", "write `$0 := $0 + ...`").write("$0 := $0 +"),
    Habit::at("^ NAME -|*|/|% =", "IMP has no `$2=`", "write `$1 := $1 $2 ...`"),
    Habit::at("NAME -|*|% =", "IMP has no `$1=`", "write `$0 := $0 $1 ...`"),
    Habit::at("/ =", "IMP has no `/=`", "`!=` compares, and `l := l / n` divides a location"),
    Habit::before(
        "for|foreach NAME|(",
        "IMP has no `$0` loop",
        "count with `while`, as in `i := 1; while i <= n do (...; i := i + 1)`",
    ),
    Habit::at("NAME + +", "IMP has no `++`", "write `$0 := $0 + 1`").write("$0 := $0 + 1"),
    Habit::at("^ NAME --", "`--` starts a comment, and does not subtract", "write `$1 := $1 - 1`"),
    Habit::at(
        "print|println|printf|write|writeln|output|display|puts NAME|INT|(|\"|'",
        "IMP has no `$0`, and no calls",
        OUTPUT,
    ),
    Habit::at("read|readln|input|scanf NAME|(", "IMP has no `$0`, and no calls", INPUT),
    Habit::at("return NAME|INT|(", "IMP has no `return`", OUTPUT),
    Habit::at(
        "def|function|procedure|proc|func|void|program NAME",
        "IMP has no `$0`",
        "a program is only commands, so write them where they are needed",
    ),
    Habit::at(
        "switch|case|match NAME|(",
        "IMP has no `$0`",
        "choose with `if B then P else if B then P else P`",
    ),
    Habit::at("var|let|const|int|bool NAME :=|=", "IMP has no declarations with `$0`", DECLARING)
        .write("$1 :="),
    Habit::at("var|let|const|int|bool NAME", "IMP has no declarations with `$0`", DECLARING),
    Habit::at(
        "^ NAME : int|bool|integer|boolean",
        "a type comes after `::`",
        "declare it at the start, as in `$1 :: int;`, or leave its type out",
    ),
    Habit::at(
        "if|while|elif … : $",
        "`:` does not start a body in IMP",
        "write `if B then (P; P) else (P; P)` or `while B do (P; P)`; indentation means nothing",
    ),
    Habit::at("else :", "`:` does not start a body in IMP", "write `else (P; P)`; indentation means nothing"),
    Habit::at(
        "^ do {|(|NAME",
        "a loop does not start with `do`",
        "write `while B do P`, or `repeat P until B` to test at the end",
    ),
    Habit::at(
        "^ NAME , NAME",
        "`:=` assigns to one location",
        "write one assignment for each, with `;` between them; to swap, use a third location",
    ),
    Habit::at(
        "[",
        "IMP has no arrays or lists",
        "a location holds one integer or boolean, so use a location for each value",
    ),
    Habit::at("mod|MOD|rem NAME|INT|(", "IMP has no `$0`", "the remainder is `%`").write("% $1"),
    Habit::at("div|DIV NAME|INT|(", "IMP has no `$0`", "`/` divides integers").write("/ $1"),
    Habit::at("^ NAME = … <|<=|>|>=|=|==|!=", "`=` compares, and does not assign", "assignment is `:=`")
        .write("$1 := $3 $4"),
];

/// The words that other languages end a block with, and the keywords whose blocks each can end.
const CLOSERS: [(&[&str], &[Token]); 3] = [
    (&["od", "done", "endwhile", "wend"], &[Token::Do]),
    (&["fi", "endif"], &[Token::Then, Token::Else]),
    (&["end"], &[Token::Do, Token::Then, Token::Else]),
];

fn closed_by(word: &str) -> Option<&'static [Token]> {
    CLOSERS
        .iter()
        .find(|(words, _)| words.iter().any(|it| it.eq_ignore_ascii_case(word)))
        .map(|entry| entry.1)
}

/// What to write in place of another language's one-word command, which IMP reads as a location.
pub fn instead_of_command(word: &str) -> Option<String> {
    let advice = match word {
        _ if closed_by(word).is_some() => BRACKETS,
        "break" | "continue" | "exit" | "halt" | "stop" | "return" => LOOPS,
        "pass" | "nop" | "Skip" | "SKIP" => "the command that does nothing is `skip`",
        "print" | "write" => OUTPUT,
        _ => return None,
    };
    Some(format!("IMP has no {}; {advice}", quoted(word)))
}

/// Whether the token is a name that stands where no location can, or where only a command can.
fn is_stray_word(tokens: &Tokens, at: usize) -> bool {
    use Token::*;
    let before = at.checked_sub(1).and_then(|index| tokens.kind(index));
    tokens.kind(at) == Some(Name)
        && tokens.kind(at + 1) != Some(Assign)
        && matches!(
            before,
            None | Some(
                Name | Integer | True | False | Skip | CloseParen | CloseBrace | Semicolon | Do | Then | Else
            )
        )
}

fn is_begin(tokens: &Tokens, at: usize) -> bool {
    tokens.text(at).eq_ignore_ascii_case("begin") && is_stray_word(tokens, at)
}

/// `begin`, `end`, `od` and their like. All those of a file are one mistake.
fn block_words(tokens: &Tokens, near: &Range<usize>) -> Option<Diagnostic> {
    let is_closer = |at| closed_by(tokens.text(at)).is_some() && is_stray_word(tokens, at);
    let at = (near.end.saturating_sub(1)..=near.end).find(|&at| is_begin(tokens, at) || is_closer(at))?;
    let message = "IMP has no `begin`, `end`, `od` or `fi`, and no other word that marks a block";
    let error =
        foreign(tokens.span(at), message, format!("leave out {}, and {BRACKETS}", quoted(tokens.text(at))));
    Some(brackets(tokens).into_iter().flatten().fold(error, |error, (span, text)| error.edit(span, text)))
}

/// The edits that put brackets for all such words, if it is clear which block each one ends.
fn brackets(tokens: &Tokens) -> Option<Vec<(Span, &'static str)>> {
    let has_begin = (0..tokens.kinds.len()).any(|at| is_begin(tokens, at));
    let mut edits = Vec::new();
    let mut open = Vec::new();
    let mut at = 0;
    while let Some(kind) = tokens.kind(at) {
        if is_begin(tokens, at) || (!has_begin && matches!(kind, Token::Do | Token::Then)) {
            open.push(at);
        } else if kind == Token::Else && !has_begin {
            *open.last_mut().filter(|last| tokens.kinds[**last] == Token::Then)? = at;
        } else if let Some(closes) = closed_by(tokens.text(at)).filter(|_| is_stray_word(tokens, at)) {
            let opener = open.pop().filter(|&opener| has_begin || closes.contains(&tokens.kinds[opener]))?;
            let span = tokens.span(opener);
            edits.push(if has_begin { (span, "(") } else { (Span { start: span.end, ..span }, " (") });
            let word = tokens.span(at);
            at += usize::from(
                matches!(tokens.text(at + 1), "if" | "while" | ".") && tokens.indentation(at + 1).is_none(),
            );
            let is_before_command = matches!(tokens.kind(at + 1), Some(Token::If | Token::While))
                || tokens.kind(at + 2) == Some(Token::Assign) && tokens.kind(at + 1) == Some(Token::Name);
            edits.push((word.to(tokens.span(at)), if is_before_command { ");" } else { ")" }));
        }
        at += 1;
    }
    open.is_empty().then_some(edits)
}
