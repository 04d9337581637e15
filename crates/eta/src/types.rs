//! Eta's types, with the unknown ones that `{}` and `null` need.

use std::fmt;

use cairn_ir as ir;
use cairn_syntax::eta::ast::{self, RecordName};

/// `leaf` inside `depth` arrays.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Type {
    leaf: Leaf,
    depth: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Leaf {
    Int,
    Bool,
    Record(RecordName),
    /// Any record or array: the type of `null`.
    Null,
    /// Any type: a cell of `{}`.
    Any,
    /// `int` or any array: the sum of two cells of `{}`.
    Summable,
    /// The type of something already reported. It fits everywhere, so that errors do not cascade.
    Error,
}

impl Type {
    pub const INT: Type = Type { leaf: Leaf::Int, depth: 0 };
    pub const BOOL: Type = Type { leaf: Leaf::Bool, depth: 0 };
    pub const NULL: Type = Type { leaf: Leaf::Null, depth: 0 };
    pub const ANY: Type = Type { leaf: Leaf::Any, depth: 0 };
    pub const SUMMABLE: Type = Type { leaf: Leaf::Summable, depth: 0 };
    pub const ERROR: Type = Type { leaf: Leaf::Error, depth: 0 };

    pub fn record(name: RecordName) -> Type {
        Type { leaf: Leaf::Record(name), depth: 0 }
    }

    /// The record that this is, or that its innermost cells are.
    pub fn innermost_record(self) -> Option<RecordName> {
        if let Leaf::Record(name) = self.leaf { Some(name) } else { None }
    }

    pub fn as_record(self) -> Option<RecordName> {
        self.innermost_record().filter(|_| self.depth == 0)
    }

    pub fn array(self) -> Type {
        if self == Type::ERROR { self } else { Type { depth: self.depth + 1, ..self } }
    }

    /// The type of the cells, if this can be an array.
    pub fn element(self) -> Option<Type> {
        let array = self.unify(Type::ANY.array())?;
        Some(Type { depth: array.depth.saturating_sub(1), ..array })
    }

    /// The most general type that is an instance of both.
    pub fn unify(self, other: Type) -> Option<Type> {
        if self == Type::ERROR || other == Type::ERROR {
            return Some(Type::ERROR);
        }
        let covers = |general: Type, special: Type| match general.leaf {
            Leaf::Any => special.depth >= general.depth,
            Leaf::Summable if special.depth == general.depth => {
                matches!(special.leaf, Leaf::Int | Leaf::Summable)
            }
            Leaf::Null if special.depth == general.depth => {
                matches!(special.leaf, Leaf::Record(_) | Leaf::Null)
            }
            Leaf::Summable | Leaf::Null => special.depth > general.depth,
            _ => general == special,
        };
        covers(self, other).then_some(other).or(covers(other, self).then_some(self))
    }

    /// The IR's type, with a word for whatever is unknown, and an array of words for `null`.
    pub fn lowered(self, layout: impl FnOnce(RecordName) -> ir::LayoutId) -> ir::Type {
        let (leaf, depth) = match self.leaf {
            Leaf::Bool => (ir::Leaf::Bool, self.depth),
            Leaf::Record(name) => (ir::Leaf::Object(layout(name)), self.depth),
            Leaf::Null => (ir::Leaf::Word, self.depth + 1),
            Leaf::Int | Leaf::Any | Leaf::Summable | Leaf::Error => (ir::Leaf::Word, self.depth),
        };
        if depth == 0 { leaf.ty() } else { ir::Type::Array { leaf, depth } }
    }
}

impl From<ast::Type> for Type {
    fn from(ty: ast::Type) -> Type {
        let leaf = match ty.base {
            ast::Base::Int => Leaf::Int,
            ast::Base::Bool => Leaf::Bool,
            ast::Base::Record(name) => Leaf::Record(name),
        };
        Type { leaf, depth: ty.depth }
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let leaf = match self.leaf {
            Leaf::Int => "int",
            Leaf::Bool => "bool",
            Leaf::Record(name) => name.text(),
            Leaf::Null => "null",
            Leaf::Summable if self.depth == 0 => "int or array",
            Leaf::Any | Leaf::Summable | Leaf::Error => "?",
        };
        write!(f, "{leaf}{}", "[]".repeat(self.depth as usize))
    }
}

/// Whether control can pass from a statement to the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StatementType {
    Unit,
    Void,
}

impl StatementType {
    pub fn lub(self, other: StatementType) -> StatementType {
        if self == other { self } else { StatementType::Unit }
    }
}

/// Whether two headers have the same parameter and result types.
pub fn same_signature(a: &ast::Header, b: &ast::Header) -> bool {
    let params = |header: &ast::Header| header.params.iter().map(|p| Type::from(p.ty)).collect::<Vec<_>>();
    let results = |header: &ast::Header| header.results.iter().map(|&ty| Type::from(ty)).collect::<Vec<_>>();
    params(a) == params(b) && results(a) == results(b)
}
