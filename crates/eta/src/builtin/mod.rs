//! The interfaces that need no file, and what their functions do.

use cairn_ir::Service;

pub const INTERFACES: [(&str, &str); 4] = [
    ("io", include_str!("io.eti")),
    ("conv", include_str!("conv.eti")),
    ("assert", include_str!("assert.eti")),
    ("timer", include_str!("timer.eti")),
];

#[derive(Clone, Copy, Debug)]
pub enum Builtin {
    Service(Service),
    Assert,
}

/// The meaning of a function that a built-in interface declares.
pub fn function(name: &str) -> Builtin {
    Builtin::Service(match name {
        "print" => Service::Print,
        "println" => Service::PrintLine,
        "readln" => Service::ReadLine,
        "getchar" => Service::ReadChar,
        "eof" => Service::AtEnd,
        "parseInt" => Service::ParseWord,
        "unparseInt" => Service::FormatWord,
        "getTimestamp" => Service::Timestamp,
        "timestampDifference" => Service::Elapsed,
        "assert" => return Builtin::Assert,
        _ => unreachable!("no built-in interface declares `{name}`"),
    })
}

/// The built-in interface that declares a function.
pub fn interface_of(function: &str) -> Option<&'static str> {
    let declares = |text: &str| text.lines().any(|line| line.split('(').next() == Some(function));
    INTERFACES.iter().find(|(_, text)| declares(text)).map(|&(name, _)| name)
}
