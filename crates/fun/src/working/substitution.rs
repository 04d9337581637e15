//! Types as trees and substitutions as sets of pairs, which is how the slides calculate with them.

use std::fmt::{self, Display, Formatter};
use std::rc::Rc;

use cairn_syntax::fun::ast::{self, TypeKind};

/// A calculation is given up when a type has more parts than this.
pub const MAX_PARTS: usize = 2_000;

#[derive(Clone, PartialEq, Eq)]
pub struct Type {
    pub form: Rc<Form>,
    /// How many constructors and variables it has.
    pub parts: usize,
}

#[derive(PartialEq, Eq)]
pub enum Form {
    Variable(Rc<str>),
    /// A variable that a signature or an annotation has written, which stands for every type.
    Rigid(Rc<str>),
    Int,
    Bool,
    List(Type),
    Pair(Type, Type),
    Function(Type, Type),
}

impl From<Form> for Type {
    fn from(form: Form) -> Type {
        let inside = match &form {
            Form::List(cell) => cell.parts,
            Form::Pair(a, b) | Form::Function(a, b) => a.parts.saturating_add(b.parts),
            _ => 0,
        };
        Type { form: Rc::new(form), parts: inside.saturating_add(1) }
    }
}

impl Type {
    /// `variable` gives the meaning of any name but those of `int` and `bool`.
    pub fn written(ty: &ast::Type, variable: &mut impl FnMut(&ast::Name) -> Type) -> Type {
        let mut part = |part| Type::written(part, variable);
        Type::from(match &ty.kind {
            TypeKind::List(cell) => Form::List(part(cell)),
            TypeKind::Pair(a, b) => Form::Pair(part(a), part(b)),
            TypeKind::Function(a, b) => Form::Function(part(a), part(b)),
            TypeKind::Named(name) => match &*name.text {
                "int" | "Int" => Form::Int,
                "bool" | "Bool" => Form::Bool,
                _ => return variable(name),
            },
        })
    }

    /// `TV(σ)`, in order of appearance, with the rigid variables too.
    pub fn variables(&self, found: &mut Vec<Type>) {
        match &*self.form {
            Form::Variable(_) | Form::Rigid(_) if !found.contains(self) => found.push(self.clone()),
            Form::List(cell) => cell.variables(found),
            Form::Pair(a, b) | Form::Function(a, b) => {
                [a, b].into_iter().for_each(|part| part.variables(found))
            }
            _ => {}
        }
    }

    pub fn contains(&self, variable: &Type) -> bool {
        match &*self.form {
            Form::List(cell) => cell.contains(variable),
            Form::Pair(a, b) | Form::Function(a, b) => a.contains(variable) || b.contains(variable),
            _ => self == variable,
        }
    }
}

/// Variables, each with its type. None is paired with itself.
#[derive(Clone, Default)]
pub struct Substitution(Vec<(Type, Type)>);

impl FromIterator<(Type, Type)> for Substitution {
    fn from_iter<I: IntoIterator<Item = (Type, Type)>>(pairs: I) -> Substitution {
        Substitution(pairs.into_iter().filter(|(variable, ty)| variable != ty).collect())
    }
}

impl Substitution {
    /// `S{τ}`. A type that is too large already is left alone, since the calculation is about to end.
    pub fn apply(&self, ty: &Type) -> Type {
        Type::from(match &*ty.form {
            _ if self.0.is_empty() || ty.parts > MAX_PARTS => return ty.clone(),
            Form::List(cell) => Form::List(self.apply(cell)),
            Form::Pair(a, b) => Form::Pair(self.apply(a), self.apply(b)),
            Form::Function(a, b) => Form::Function(self.apply(a), self.apply(b)),
            _ => {
                return self.0.iter().find(|(variable, _)| variable == ty).map_or(ty, |(_, new)| new).clone();
            }
        })
    }

    /// `S · earlier`, which applies `earlier` first. Its pairs are `S`'s own, and then those of `earlier`.
    pub fn after(&self, earlier: &Substitution) -> Substitution {
        let own = self.0.iter().filter(|(variable, _)| earlier.0.iter().all(|(other, _)| other != variable));
        own.cloned()
            .chain(earlier.0.iter().map(|(variable, ty)| (variable.clone(), self.apply(ty))))
            .collect()
    }

    /// Only the pairs of the variables that are wanted. `S^V` is one use of it.
    pub fn only(mut self, is_wanted: impl Fn(&Type) -> bool) -> Substitution {
        self.0.retain(|(variable, _)| is_wanted(variable));
        self
    }

    /// How many parts its types have in all.
    pub fn parts(&self) -> usize {
        self.0.iter().fold(0, |sum: usize, (_, ty)| sum.saturating_add(ty.parts))
    }
}

impl Display for Type {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match &*self.form {
            _ if self.parts > 10 * MAX_PARTS => f.write_str("…"),
            Form::Variable(name) | Form::Rigid(name) => f.write_str(name),
            Form::Int => f.write_str("int"),
            Form::Bool => f.write_str("bool"),
            Form::List(cell) => write!(f, "[{cell}]"),
            Form::Pair(a, b) => write!(f, "({a}, {b})"),
            Form::Function(a, b) if matches!(*a.form, Form::Function(..)) => write!(f, "({a}) -> {b}"),
            Form::Function(a, b) => write!(f, "{a} -> {b}"),
        }
    }
}

impl Display for Substitution {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str("⟨")?;
        for (index, (variable, ty)) in self.0.iter().enumerate() {
            write!(f, "{}{variable} ↦ {ty}", if index == 0 { "" } else { ", " })?;
        }
        f.write_str("⟩")
    }
}
