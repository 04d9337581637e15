//! The built-in functions, whose signatures are annotations like any other.

use crate::typed::Builtin;

const COMMON: &str = include_str!("common.txt");

/// The annotations that a file starts with.
pub fn text(has_record_lists: bool) -> String {
    let lists =
        if has_record_lists { include_str!("record_lists.txt") } else { include_str!("abstract_lists.txt") };
    format!("{lists}{COMMON}")
}

/// The name under which `text` declares a built-in function. `empty()` is `nil`, and `empty(l)` a test.
pub fn declared_name(name: &str, arguments: Option<usize>, has_record_lists: bool) -> &str {
    match (name, has_record_lists) {
        ("empty", false) if arguments == Some(0) => "nil",
        ("empty", _) => "isEmpty",
        ("push", false) => "cons",
        ("top", false) => "head",
        ("pop", false) => "tail",
        _ => name,
    }
}

pub fn meaning(name: &str) -> Option<Builtin> {
    Some(match name {
        "nil" => Builtin::Nil,
        "cons" => Builtin::Cons,
        "head" | "safehead" => Builtin::Head,
        "tail" | "safetail" => Builtin::Tail,
        "isEmpty" => Builtin::IsEmpty,
        "length" => Builtin::Length,
        "nth" => Builtin::Nth,
        "assert" => Builtin::Assert,
        "assume" => Builtin::Assume,
        "random" => Builtin::Random,
        "pos" => Builtin::Pos,
        "crash" => Builtin::Crash,
        "emptyPoly" => Builtin::IsNull,
        _ => return None,
    })
}
