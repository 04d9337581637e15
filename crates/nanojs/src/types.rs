//! Types, with or without their refinements.

use cairn_syntax::nanojs::ast::{self, TypeKind};

use crate::typed::{Predicate, Program, VarId};

/// An index into `Program::type_vars`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct TypeVar(pub usize);

/// An index into `Program::aliases`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct AliasId(pub usize);

/// A type of ordinary typing.
pub type Type = Union<()>;

/// A type as written. Each member has the conjuncts of its refinement, those of a whole union included.
pub type Annotation = Union<Vec<Predicate>>;

/// With no members, it is the type of no value.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Union<R>(pub Vec<Member<R>>);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Member<R> {
    pub base: Base<R>,
    pub refinement: R,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Base<R> {
    Int,
    Bool,
    Str,
    Null,
    Undefined,
    Void,
    Top,
    Var(TypeVar),
    /// The abstract dialect's list. The record dialect's is `Named`.
    List(Union<R>),
    /// Sorted by name.
    Object(Vec<(String, Union<R>)>),
    Named(AliasId, Vec<Union<R>>),
    Function(Arrow<R>),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Arrow<R> {
    /// A parameter's name is `None` in a `Type`, and where an annotation gives none.
    pub params: Vec<(Option<VarId>, Union<R>)>,
    pub result: Union<R>,
}

impl<R> Default for Union<R> {
    fn default() -> Self {
        Union(Vec::new())
    }
}

impl From<Base<()>> for Type {
    fn from(base: Base<()>) -> Type {
        Union(vec![Member { base, refinement: () }])
    }
}

impl<R> Base<R> {
    /// The types directly inside it.
    pub fn parts(&self) -> Vec<&Union<R>> {
        match self {
            Base::List(element) => vec![element],
            Base::Object(fields) => fields.iter().map(|(_, ty)| ty).collect(),
            Base::Named(_, args) => args.iter().collect(),
            Base::Function(arrow) => arrow.params.iter().map(|(_, ty)| ty).chain([&arrow.result]).collect(),
            _ => Vec::new(),
        }
    }

    /// The same constructor, with `inner` for each type directly inside it.
    fn map(&self, inner: &impl Fn(&Union<R>) -> Type) -> Base<()> {
        match self {
            Base::Int => Base::Int,
            Base::Bool => Base::Bool,
            Base::Str => Base::Str,
            Base::Null => Base::Null,
            Base::Undefined => Base::Undefined,
            Base::Void => Base::Void,
            Base::Top => Base::Top,
            Base::Var(variable) => Base::Var(*variable),
            Base::List(element) => Base::List(inner(element)),
            Base::Object(fields) => {
                Base::Object(fields.iter().map(|(name, ty)| (name.clone(), inner(ty))).collect())
            }
            Base::Named(alias, args) => Base::Named(*alias, args.iter().map(inner).collect()),
            Base::Function(arrow) => Base::Function(arrow.map(inner)),
        }
    }
}

impl<R> Arrow<R> {
    fn map(&self, inner: &impl Fn(&Union<R>) -> Type) -> Arrow<()> {
        Arrow {
            params: self.params.iter().map(|(_, ty)| (None, inner(ty))).collect(),
            result: inner(&self.result),
        }
    }

    pub fn erased(&self) -> Arrow<()> {
        self.map(&Union::erased)
    }
}

impl<R> Union<R> {
    pub fn erased(&self) -> Type {
        self.instantiate(&[], &[])
    }

    /// The type without its refinements, and with each argument in place of its variable.
    pub fn instantiate(&self, params: &[TypeVar], args: &[Type]) -> Type {
        let mut members: Vec<Member<()>> = Vec::new();
        for member in &self.0 {
            let ty = match params
                .iter()
                .position(|param| matches!(member.base, Base::Var(own) if own == *param))
            {
                Some(index) => args[index].clone(),
                None => member.base.map(&|ty| ty.instantiate(params, args)).into(),
            };
            ty.0.into_iter()
                .for_each(|member| members.extend((!members.contains(&member)).then_some(member)));
        }
        Union(members)
    }
}

impl Type {
    /// How many constructors it has, where these variables stand for types of these sizes.
    pub fn parts(&self, sizes: &[(TypeVar, usize)]) -> usize {
        let member = |member: &Member<()>| match &member.base {
            Base::Var(own) => sizes.iter().find(|(variable, _)| variable == own).map_or(1, |&(_, size)| size),
            Base::List(element) => 1 + element.parts(sizes),
            Base::Object(fields) => fields.iter().fold(1, |sum, (_, ty)| sum + ty.parts(sizes)),
            Base::Named(_, args) => args.iter().fold(1, |sum, ty| sum + ty.parts(sizes)),
            Base::Function(Arrow { params, result }) => {
                params.iter().fold(1 + result.parts(sizes), |sum, (_, ty)| sum + ty.parts(sizes))
            }
            _ => 1,
        };
        self.0.iter().map(member).sum::<usize>().max(1)
    }

    /// As an annotation writes it. The type of no value has no such form, and is `never`.
    pub fn text(&self, program: &Program) -> String {
        let list = |types: &mut dyn Iterator<Item = String>| types.collect::<Vec<_>>().join(", ");
        let member = |member: &Member<()>| match &member.base {
            Base::Int => "int".into(),
            Base::Bool => "bool".into(),
            Base::Str => "string".into(),
            Base::Null => "null".into(),
            Base::Undefined => "undefined".into(),
            Base::Void => "void".into(),
            Base::Top => "top".into(),
            Base::Var(variable) => program.type_vars[variable.0].text.clone(),
            Base::List(element) => format!("list[{}]", element.text(program)),
            Base::Object(fields) => format!(
                "{{{}}}",
                list(&mut fields.iter().map(|(name, ty)| format!("{name}: {}", ty.text(program))))
            ),
            Base::Named(alias, args) => {
                program.alias_text(*alias, &args.iter().map(|ty| ty.text(program)).collect::<Vec<_>>())
            }
            Base::Function(Arrow { params, result }) => {
                let text = format!(
                    "({}) => {}",
                    list(&mut params.iter().map(|(_, ty)| ty.text(program))),
                    result.text(program)
                );
                if self.0.len() > 1 { format!("({text})") } else { text }
            }
        };
        if self.0.is_empty() {
            "never".into()
        } else {
            self.0.iter().map(member).collect::<Vec<_>>().join(" + ")
        }
    }
}

impl Program {
    /// A named type with these arguments, as an annotation writes it.
    pub fn alias_text(&self, id: AliasId, args: &[String]) -> String {
        let alias = &self.aliases[id.0];
        let Some(mut written) = alias.anonymous.clone() else {
            let name = &alias.name.text;
            return if args.is_empty() { name.clone() } else { format!("{name}[{}]", args.join(", ")) };
        };
        let names = alias.params.iter().map(|param| self.type_vars[param.0].text.as_str());
        respell(&mut written, &names.zip(args).collect::<Vec<_>>());
        format!("({written})")
    }
}

/// Puts each text in place of the free uses of its name.
fn respell(ty: &mut ast::Type, texts: &[(&str, &String)]) {
    match &mut ty.kind {
        TypeKind::Named(own, args) if args.is_empty() => {
            if let Some((_, text)) = texts.iter().find(|(name, _)| *name == own.text) {
                own.text = if text.contains("=>") { format!("({text})") } else { text.to_string() };
            }
        }
        TypeKind::Recursive(variable, body) => respell(
            body,
            &texts.iter().copied().filter(|(name, _)| *name != variable.text).collect::<Vec<_>>(),
        ),
        _ => ty.parts_mut().into_iter().for_each(|part| respell(part, texts)),
    }
}
