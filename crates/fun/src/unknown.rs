//! The next step for a name that nothing declares.

use cairn_diagnostics::{Diagnostic, quoted};
use cairn_syntax::fun::ast::Name;

/// Other languages' names for what FUN has built in.
const SYNONYMS: [(&[&str], &str); 9] = [
    (&["head", "car"], "hd"),
    (&["tail", "cdr", "rest"], "tl"),
    (&["null", "empty", "isEmpty", "is_empty", "isnil"], "elist"),
    (&["first"], "fst"),
    (&["second"], "snd"),
    (&["True", "TRUE"], "true"),
    (&["False", "FALSE"], "false"),
    (&["Nil", "NIL", "None"], "nil"),
    (&["otherwise"], "true"),
];

/// What other languages' libraries have, as FUN would declare it.
const LIBRARY: [(&[&str], &str); 11] = [
    (&["length", "len"], "$ l = if elist(l) then 0 else 1 + $ tl(l)"),
    (&["sum"], "$ l = if elist(l) then 0 else hd(l) + $ tl(l)"),
    (&["map"], "$ f l = if elist(l) then nil else f hd(l) : $ f tl(l)"),
    (&["filter"], "$ p l = if elist(l) then nil else if p hd(l) then hd(l) : $ p tl(l) else $ p tl(l)"),
    (&["append", "concat"], "$ a b = if elist(a) then b else hd(a) : $ tl(a) b"),
    (&["cons"], "$ x l = x : l"),
    (&["max"], "$ a b = if a < b then b else a"),
    (&["min"], "$ a b = if a < b then a else b"),
    (&["abs"], "$ n = if n < 0 then -n else n"),
    (&["even"], "$ n = n % 2 = 0"),
    (&["odd"], "$ n = n % 2 = 1"),
];

/// Why a name is not in scope, as far as the resolver can tell.
pub enum Cause<'a> {
    /// It is used in the expression of its own `let`.
    OwnLet,
    /// This name is in scope, and is spelt almost the same.
    Near(&'a str),
    /// It is a variable of another function, or of a `let` or `fn` that has ended.
    Elsewhere,
    Unknown,
}

pub fn advise(error: Diagnostic, name: &Name, cause: Cause) -> Diagnostic {
    let look_up = |table: &[(&[&str], &'static str)]| {
        table.iter().find(|entry| entry.0.contains(&&*name.text)).map(|entry| entry.1)
    };
    let respell = |error: Diagnostic, meant: &str| {
        error.help(format!("did you mean {}?", quoted(meant))).edit(name.span, meant)
    };
    match cause {
        Cause::OwnLet => error.help("`let` is not recursive; declare a recursive function at the top of the file"),
        _ if let Some(meant) = look_up(&SYNONYMS) => respell(error, meant),
        Cause::Near(meant) => respell(error, meant),
        _ if let Some(equation) = look_up(&LIBRARY) => {
            error.help(format!("FUN has no library; declare `{}` at the top of the file", equation.replace('$', &name.text)))
        }
        Cause::Elsewhere => error.help("a variable is known only inside its own function or `let`; pass it as a parameter"),
        Cause::Unknown => error.help("make it a parameter, or declare it at the top of the file; only `fst`, `snd`, `hd`, `tl` and `elist` are built in"),
    }
}
