//! The next step for a type error.

use cairn_diagnostics::{Diagnostic, Span};
use cairn_syntax::common::Operator;
use cairn_syntax::imp::ast::{Kind, Name, Term, Type};
use cairn_syntax::imp::instead_of_command;

/// The two sides of `l = P`.
pub fn meant_assignment(term: &Term) -> Option<(&Name, &Term)> {
    match &term.kind {
        Kind::Binary(Operator::Equal, _, left, right) if let Kind::Location(name) = &left.kind => {
            Some((name, right))
        }
        _ => None,
    }
}

/// Adds help to the error of a term that should have the type `wanted`.
pub fn advise(error: Diagnostic, term: &Term, wanted: Type, found: Option<Type>) -> Diagnostic {
    let help = match (&term.kind, wanted, found) {
        (Kind::Binary(_, at, ..), Type::Cmd, _) if meant_assignment(term).is_some() => {
            return error.help("`=` compares; to assign, write `:=`").edit(*at, ":=");
        }
        (Kind::Binary(Operator::Less, at, _, right), Type::Cmd, _) if at.end == right.span.start => {
            "IMP has no `<-`; to assign, write `:=`"
        }
        (Kind::Binary(.., right), Type::Cmd, _) if matches!(right.kind, Kind::Assign(..)) => {
            "only a location can stand on the left of `:=`; in a name, join words with `_`"
        }
        (Kind::Location(name), Type::Cmd, _) if let Some(help) = instead_of_command(&name.text) => {
            return error.help(help);
        }
        (Kind::Assign(name, value), Type::Bool, _) => {
            let error = error.help("`:=` assigns; to compare, write `=`");
            let is_plain = value.kind.parts().next().is_none();
            let between = Span { start: name.span.end, end: value.span.start, ..name.span };
            return if is_plain { error.edit(between, " = ") } else { error };
        }
        (Kind::If(..), Type::Int | Type::Bool, _) => {
            "`if` is a command and has no value; assign in each branch"
        }
        (_, Type::Int | Type::Bool, Some(Type::Cmd)) => {
            "a command has no value; make it a step of its own, and then use the location that it sets"
        }
        (_, Type::Cmd, _) => {
            "an expression is not a command; to keep a value, assign it to a location with `:=`"
        }
        (_, Type::Bool, _) => "to test an integer, compare it, as in `l != 0`",
        (_, Type::Int, _) => "a boolean is not a number; choose one with `if b then n := 1 else n := 0`",
    };
    error.help(help)
}
