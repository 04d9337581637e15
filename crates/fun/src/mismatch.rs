//! The wording of type errors.

use cairn_diagnostics::{Diagnostic, Span, quoted};
use cairn_syntax::fun::ast::Name;

use crate::codes;
use crate::types::{Clash, MAX_SIZE, MAX_TOTAL, Namer, Node, Type, Types};

pub fn too_large(at: Span) -> Diagnostic {
    Diagnostic::error(codes::TYPE_TOO_LARGE, format!("a type is larger than the limit of {MAX_SIZE} parts"))
        .label(at, "the limit is reached in the type of this")
}

pub fn too_large_in_all(at: Span) -> Diagnostic {
    let message = format!("the program's large types have more than the limit of {MAX_TOTAL} parts in all");
    Diagnostic::error(codes::TYPE_TOO_LARGE, message).label(at, "the limit is reached here")
}

pub fn unknown_type(name: &Name) -> Diagnostic {
    let error = Diagnostic::error(codes::UNKNOWN_NAME, format!("{} is not a type", quoted(&name.text)))
        .label(name.span, "expected `int`, `bool` or a type variable");
    match &*name.text {
        "integer" | "nat" | "num" | "number" => {
            error.help("the type of integers is `int`").edit(name.span, "int")
        }
        "boolean" => error.help("the type of booleans is `bool`").edit(name.span, "bool"),
        "list" => error.help("the type of a list of integers is `[int]`"),
        "string" | "char" | "float" | "real" => {
            error.help("FUN has only integers, booleans, pairs, lists and functions")
        }
        letter if letter.len() == 1 && letter != "l" => {
            error.help("a type variable starts with a capital letter").edit(name.span, letter.to_uppercase())
        }
        _ => error
            .help("a type variable starts with a capital letter; `::` gives a type, and `:` builds a list"),
    }
}

/// Shows both types, and where the parts that differ came from.
pub fn describe(
    types: &Types,
    mut namer: Namer,
    clash: Clash,
    [expected, found]: [Type; 2],
    at: Span,
) -> Diagnostic {
    let mut show = |ty| quoted(&namer.show(ty));
    let (wanted, actual) = (show(expected), show(found));
    let here = format!("this has type {actual}");
    match clash {
        Clash::TooLarge => too_large(at),
        Clash::Occurs(variable, ty) => {
            let (name, whole) = (show(variable), show(ty));
            Diagnostic::error(codes::INFINITE_TYPE, format!("expected {wanted}, found {actual}"))
                .label(at, here)
                .label(types.origin(ty), format!("{whole} comes from here"))
                .help(format!("{name} would have to be {whole}, and no type contains itself"))
        }
        Clash::Differ(wanted_part, actual_part) => {
            let mut error = Diagnostic::error(codes::MISMATCH, format!("expected {wanted}, found {actual}"))
                .label(at, here)
                .label(
                    types.origin(wanted_part),
                    format!("{} is expected because of this", show(wanted_part)),
                );
            if types.origin(actual_part) != at {
                error =
                    error.label(types.origin(actual_part), format!("{} comes from here", show(actual_part)));
            }
            // A long name was hardly meant as a variable.
            for part in [wanted_part, actual_part] {
                let name = show(part);
                if matches!(types.node(part), Node::Variable { .. }) && name.len() > "`Xs1`".len() {
                    return error.help(format!("{name} starts with a capital, so it is a type variable; write `int`, `bool`, or `[int]` for a list"));
                }
            }
            error.maybe_help(match (types.node(wanted_part), types.node(actual_part)) {
                (Node::Variable { .. }, _) | (_, Node::Variable { .. }) => Some(
                    "a type variable that is written down stands for every type, so nothing may narrow it; write the type that is meant, such as `int`, `bool` or `[int]`",
                ),
                (_, Node::Function(..)) => Some("a function may be short of an argument"),
                (Node::Function(..), _) => {
                    Some("only a function takes an argument; there may be one too many")
                }
                _ => None,
            })
        }
    }
}
