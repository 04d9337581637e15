//! `μX.T`, which is a named type with no declaration. Its parameters are the other types that `T` names.
//!
//! ```text
//! μX.{data: A, next: X + null}     is X[A], where `type X[A] {data: A, next: X[A] + null}`
//! ```

use cairn_syntax::nanojs::ast::{self, Annotation as Note, TypeKind};

use super::annotations::{Setting, plain};
use super::scopes::{TOP, each_statement};
use super::{Checker, own};
use crate::codes;
use crate::typed::Alias;
use crate::types::{AliasId, Annotation, Base, TypeVar, Union};

pub(super) const BASE_TYPES: [&str; 9] =
    ["int", "number", "bool", "boolean", "string", "void", "null", "undefined", "top"];

/// Adds the first use of each name that may be a type variable, and that no `μ` inside the type binds.
fn free_names<'a>(ty: &'a ast::Type, bound: &mut Vec<&'a str>, found: &mut Vec<&'a ast::Name>) {
    match &ty.kind {
        TypeKind::Named(name, args) if args.is_empty() => {
            let text = name.text.as_str();
            if !BASE_TYPES.contains(&text) && !bound.contains(&text) && found.iter().all(|it| it.text != text)
            {
                found.push(name);
            }
        }
        TypeKind::Recursive(variable, body) => {
            bound.push(&variable.text);
            free_names(body, bound, found);
            bound.pop();
        }
        _ => ty.parts().into_iter().for_each(|part| free_names(part, bound, found)),
    }
}

impl<'a> Checker<'a> {
    /// Declares an alias for each `μX.T` of the file, and gives each `T` with its setting.
    pub(super) fn declare_recursive_types(
        &mut self,
        notes: &[&'a Note],
    ) -> Vec<(&'a ast::Type, Setting<'a>)> {
        let mut waiting = Vec::new();
        for note in notes {
            match note {
                Note::Signature(_, ast::Scheme { ty, .. }) | Note::Alias(_, _, ty) | Note::Invariant(ty) => {
                    waiting.push(ty)
                }
                Note::Measure(..) | Note::Qualifier(..) => {}
            }
        }
        for scope in &self.scopes {
            each_statement(scope.body, &mut |statement| waiting.extend(statement.types()));
        }
        let mut definitions = Vec::new();
        while let Some(ty) = waiting.pop() {
            waiting.extend(ty.parts());
            if let TypeKind::Recursive(variable, body) = &ty.kind {
                definitions.push((&**body, self.declare_recursive_type(ty, variable)));
            }
        }
        definitions
    }

    fn declare_recursive_type(&mut self, ty: &'a ast::Type, variable: &'a ast::Name) -> Setting<'a> {
        let id = AliasId(self.program.aliases.len());
        let mut names = Vec::new();
        free_names(ty, &mut Vec::new(), &mut names);
        let mut setting = Setting { recursion: Some((&variable.text, id)), ..Setting::new(TOP) };
        for name in &names {
            setting.type_vars.push((&name.text, TypeVar(self.program.type_vars.len())));
            self.program.type_vars.push(own(name));
        }
        self.program.aliases.push(Alias {
            name: own(variable),
            params: setting.type_vars.iter().map(|&(_, param)| param).collect(),
            body: Union::default(),
            anonymous: Some(ty.clone()),
        });
        self.recursive_types.insert(ty, (id, names));
        setting
    }

    pub(super) fn recursive_type(&mut self, ty: &ast::Type, setting: &Setting<'a>) -> Annotation {
        let (id, names) = self.recursive_types[&std::ptr::from_ref(ty)].clone();
        plain(Base::Named(id, names.into_iter().map(|name| self.named(name, &[], setting)).collect()))
    }

    /// Says why a name was not found, in the errors from this one on.
    pub(super) fn explain_closed_type(&mut self, first: usize) {
        for error in self.diagnostics[first..].iter_mut().filter(|error| error.code == codes::UNKNOWN_NAME) {
            error.help =
                Some("a predicate inside `μX.T` sees no parameter or variable from outside it".into());
        }
    }
}
