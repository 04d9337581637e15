//! Kinds and types. Abbreviations are expanded as they are read, so type equality is structural.

use std::fmt::{self, Display};
use std::sync::Arc;

use dashu_int::IBig;

use crate::range::{Bound, Range};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Kind {
    Type(IBig),
    Dependent(String),
}

pub const TYPE_0: Kind = Kind::Type(IBig::ZERO);

/// An `extern` type, or a type parameter.
#[derive(Debug, PartialEq, Eq)]
pub struct Head {
    pub name: String,
    pub kind: Kind,
    pub is_parameter: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Former {
    Named(Arc<Head>),
    Tuple,
    /// The last part is the result.
    Fun,
    /// `dependent(c)`, and the name of the type of `c`.
    Dependent(String, String),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Type {
    Range(Range),
    Bool,
    Prop,
    Formed(Former, Arc<[Type]>),
    /// Being inferred.
    Unknown(usize),
    /// Of something whose fault has been reported. It fits everything.
    Invalid,
}

pub const INT: Type = Type::Range(Range::ALL);

/// Types for type parameters.
pub type Instance = Vec<(Arc<Head>, Type)>;

impl Type {
    pub fn named(head: &Arc<Head>, args: Vec<Type>) -> Type {
        Type::Formed(Former::Named(head.clone()), args.into())
    }

    /// `state`, `string`, or a collection such as `list`.
    pub fn primitive(name: &str, args: Vec<Type>) -> Type {
        Type::named(&Arc::new(Head { name: name.into(), kind: TYPE_0, is_parameter: false }), args)
    }

    pub fn function(params: impl IntoIterator<Item = Type>, result: Type) -> Type {
        Type::Formed(Former::Fun, params.into_iter().chain([result]).collect())
    }

    pub fn kind(&self) -> Kind {
        match self {
            Type::Prop => Kind::Type(IBig::ONE),
            Type::Formed(Former::Named(head), _) => head.kind.clone(),
            Type::Formed(Former::Dependent(_, name), _) => Kind::Dependent(name.clone()),
            _ => TYPE_0,
        }
    }

    pub fn parts(&self) -> &[Type] {
        if let Type::Formed(_, parts) = self { parts } else { &[] }
    }

    pub fn map_parts(&self, change: impl FnMut(&Type) -> Type) -> Type {
        match self {
            Type::Formed(former, parts) => Type::Formed(former.clone(), parts.iter().map(change).collect()),
            _ => self.clone(),
        }
    }

    pub fn substitute(&self, instance: &Instance) -> Type {
        let is_this = |own| matches!(self, Type::Formed(Former::Named(head), _) if head == own);
        match instance.iter().find(|(head, _)| is_this(head)) {
            Some((_, ty)) => ty.clone(),
            None => self.map_parts(|part| part.substitute(instance)),
        }
    }

    /// Subtyping, between types with no unknowns.
    pub fn is_subtype_of(&self, other: &Type) -> bool {
        match (self, other) {
            (Type::Bool, Type::Prop) => true,
            (Type::Range(inner), Type::Range(outer)) => inner.is_within(outer),
            _ => self == other,
        }
    }

    /// Whether it has no value. An `extern` type and a type parameter are taken to have one.
    pub fn is_empty(&self) -> bool {
        match self {
            Type::Range(range) => range.low > range.high,
            Type::Formed(Former::Tuple, parts) => parts.iter().any(Type::is_empty),
            Type::Formed(Former::Fun, parts) if let [params @ .., result] = &parts[..] => {
                result.is_empty() && !params.iter().any(Type::is_empty)
            }
            _ => false,
        }
    }

    /// Its value, if it is a range that has just one.
    pub fn only_value(&self) -> Option<&IBig> {
        match self {
            Type::Range(Range { low: Bound::At(low), high: Bound::At(high) }) if low == high => Some(low),
            _ => None,
        }
    }

    /// What chooses among the overloads of an operator.
    pub fn head_name(&self) -> String {
        match self {
            Type::Range(_) => "int".into(),
            Type::Formed(Former::Named(head), _) => head.name.clone(),
            Type::Formed(Former::Tuple, parts) => format!("tuple/{}", parts.len()),
            Type::Formed(Former::Fun, _) => "fun/".into(),
            _ => self.to_string(),
        }
    }
}

pub fn commas(items: impl IntoIterator<Item = impl Display>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(", ")
}

impl Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Kind::Type(level) => write!(f, "Type({level})"),
            Kind::Dependent(name) => write!(f, "Dependent({name})"),
        }
    }
}

impl Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self, self.parts()) {
            (Type::Range(range), _) => range.fmt(f),
            (Type::Bool, _) => f.write_str("bool"),
            (Type::Prop, _) => f.write_str("prop"),
            (Type::Unknown(_) | Type::Invalid, _) => f.write_str("_"),
            (Type::Formed(Former::Named(head), _), []) => f.write_str(&head.name),
            (Type::Formed(Former::Named(head), _), args) => write!(f, "{}({})", head.name, commas(args)),
            (Type::Formed(Former::Dependent(name, _), _), _) => write!(f, "dependent({name})"),
            (Type::Formed(Former::Fun, _), [params @ .., result]) => {
                write!(f, "fun({}) -> {result}", commas(params))
            }
            (_, parts) => write!(f, "tuple({})", commas(parts)),
        }
    }
}
