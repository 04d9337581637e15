//! Eta's types, with the unknown cell type that `{}` needs.

use std::fmt;

use cairn_ir as ir;
use cairn_syntax::eta::ast;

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
    pub const ANY: Type = Type { leaf: Leaf::Any, depth: 0 };
    pub const SUMMABLE: Type = Type { leaf: Leaf::Summable, depth: 0 };
    pub const ERROR: Type = Type { leaf: Leaf::Error, depth: 0 };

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
            Leaf::Summable => special.depth > general.depth,
            _ => general == special,
        };
        covers(self, other).then_some(other).or(covers(other, self).then_some(self))
    }

    /// The IR's type, with a word for whatever is unknown.
    pub fn lowered(self) -> ir::Type {
        match (self.leaf, self.depth) {
            (Leaf::Bool, 0) => ir::Type::Bool,
            (_, 0) => ir::Type::Word,
            (Leaf::Bool, depth) => ir::Type::Array { leaf: ir::Leaf::Bool, depth },
            (_, depth) => ir::Type::Array { leaf: ir::Leaf::Word, depth },
        }
    }
}

impl From<ast::Type> for Type {
    fn from(ty: ast::Type) -> Type {
        Type { leaf: if ty.base == ast::Base::Int { Leaf::Int } else { Leaf::Bool }, depth: ty.depth }
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let leaf = match self.leaf {
            Leaf::Int => "int",
            Leaf::Bool => "bool",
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
