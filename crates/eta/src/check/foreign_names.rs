//! Names that other languages build in, and what Eta has instead.

use cairn_syntax::eta::Dialect;

/// Help for an unknown name, and the text to put in its place if that is all it takes.
pub fn advice(name: &str, dialect: Dialect) -> Option<(&'static str, Option<&'static str>)> {
    Some(match name {
        "len" | "size" | "sizeof" | "strlen" => ("the length of an array is `length(a)`", Some("length")),
        "printf" | "puts" | "write" | "writeln" | "echo" => {
            ("print with `print(text)` or `println(text)`, after `use io`", None)
        }
        "input" | "scanf" | "read" | "readLine" => ("read a line with `readln()`, after `use io`", None),
        "str" | "string" | "toString" | "itoa" => {
            ("`unparseInt(n)` gives a number's digits, after `use conv`", None)
        }
        "atoi" | "toInt" => ("`n: int, ok: bool = parseInt(text)` reads a number, after `use conv`", None),
        "new" if dialect == Dialect::Rho => ("Rho has no `new`; a record's name alone makes one", None),
        "nil" | "None" | "NULL" | "nullptr" if dialect == Dialect::Rho => ("Rho writes `null`", None),
        "null" | "nil" | "None" | "NULL" => ("Eta has no null; an array with no cells is `{}`", None),
        "abs" | "min" | "max" | "pow" | "sqrt" | "range" | "append" | "exit" => {
            ("Eta's library has only `io` and `conv`; define this function yourself", None)
        }
        _ => return None,
    })
}

/// The type that Eta has for one of another language.
pub fn type_for(name: &str) -> Option<&'static str> {
    Some(match name {
        "String" | "string" | "str" => "int[]",
        "boolean" | "Bool" | "Boolean" => "bool",
        "Int" | "Integer" | "integer" | "char" | "long" => "int",
        _ => return None,
    })
}
