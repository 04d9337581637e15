//! The two files that come with cairn: the prelude, which every program starts with, and the machine `x64.vaf`.
//!
//! Both are checked before any of the user's files, so no declaration of the user's changes what they say. Their
//! names are special only where they are declared here, and never by their spelling alone.

mod words;

use cairn_diagnostics::{FileId, Span};
use cairn_x64::Register;
pub use words::{WordOperation, power_of_two};

use crate::typed::{CellId, Expr, Form, Function, Program};

pub const PRELUDE: &str = include_str!("prelude.vaf");
pub const X64: &str = include_str!("x64.vaf");

/// The name by which a file includes [`X64`].
pub const X64_NAME: &str = "x64.vaf";

/// Where they are among a program's sources.
#[derive(Clone, Copy, Default)]
pub struct Libraries {
    pub prelude: FileId,
    /// If some file includes it.
    pub x64: Option<FileId>,
}

impl Libraries {
    pub fn contain(self, span: Span) -> bool {
        span.file == self.prelude || Some(span.file) == self.x64
    }
}

/// What a function of the prelude means.
pub enum BuiltIn<'a> {
    /// The `e` of its one clause, `ensures result == e`.
    Defined(&'a Expr),
    Word(WordOperation),
    Valid,
    Load,
    Store,
    Uninterpreted,
}

impl Program {
    /// `None` for a function of the user's.
    pub fn built_in<'a>(&self, function: &'a Function) -> Option<BuiltIn<'a>> {
        if !self.libraries.contain(function.name.span) {
            return None;
        }
        if let [clause] = &function.clauses[..]
            && let Form::Binary(_, sides) = &clause.expr.form
        {
            return Some(BuiltIn::Defined(&sides[1]));
        }
        Some(match function.name.text.as_str() {
            "valid_mem64" => BuiltIn::Valid,
            "load_mem64" => BuiltIn::Load,
            "store_mem64" => BuiltIn::Store,
            name => WordOperation::named(name).map_or(BuiltIn::Uninterpreted, BuiltIn::Word),
        })
    }

    /// The state member of this name that `x64.vaf` declares.
    pub fn x64_cell(&self, name: &str) -> Option<CellId> {
        self.cells.iter().position(|cell| self.libraries.contain(cell.name.span) && cell.name.text == name)
    }

    /// The processor's register, if the state member is one.
    pub fn register(&self, cell: CellId) -> Option<Register> {
        let name = &self.cells.get(cell)?.name;
        if self.libraries.contain(name.span) { Register::named(&name.text) } else { None }
    }

    /// What a comparison changes.
    pub fn flags(&self) -> Option<CellId> {
        self.libraries.x64.and_then(|_| self.x64_cell("efl"))
    }
}
