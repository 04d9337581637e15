//! What ordinary typing finds out about the flow of control, which conversion to SSA form must agree with.
//!
//! Narrowing decides which branches are reached, and so which variables have a value after them.

use cairn_diagnostics::Span;
use cairn_syntax::nanojs::is_name;
use rustc_hash::FxHashMap;

use super::Checker;
use super::annotations::plain;
use super::recursive_types::BASE_TYPES;
use super::scopes::Meaning;
use crate::typed::{FunId, VarId};
use crate::types::{Base, Type};

/// A φ variable whose type has more parts than this is shown without it.
const MAX_PARTS: usize = 20;

/// A variable or a function is known by the span of its declaration.
#[derive(Default)]
pub struct Outline {
    /// By the span of the test. An `if` that is never reached has none.
    pub joins: FxHashMap<Span, Join>,
    pub definitions: FxHashMap<Span, Definition>,
}

#[derive(Default)]
pub struct Join {
    /// Whether the end of each branch is reached.
    pub ends: [bool; 2],
    /// The types of the variables that the branches assign, where writing one in the φ would change nothing.
    pub types: FxHashMap<Span, String>,
}

pub struct Definition {
    /// Where the statement starts that the function is defined just before, or `u32::MAX` at the end of the file.
    pub offset: u32,
    pub captures: Vec<Span>,
}

impl Checker<'_> {
    fn declaration(&self, id: VarId) -> Span {
        self.span_of(Meaning::Variable(id))
    }

    pub(super) fn outline_definition(&mut self, id: FunId, offset: u32) {
        let Some(mut outline) = self.outline.take() else { return };
        let captures = self.declared[id.0].captures.iter().map(|&(id, _)| self.declaration(id)).collect();
        outline.definitions.insert(self.program.functions[id.0].name.span, Definition { offset, captures });
        self.outline = Some(outline);
    }

    /// The types are those of the variables whose assignments are numbered above `since`.
    pub(super) fn outline_join(&mut self, test: Span, ends: [bool; 2], since: usize) {
        let Some(mut outline) = self.outline.take() else { return };
        let mut types = FxHashMap::default();
        for (&id, assigned) in self.env.iter().filter(|(_, assigned)| assigned.assignment > since) {
            if assigned.ty.parts(&[]) <= MAX_PARTS && self.can_write(&assigned.ty) {
                types.insert(self.declaration(id), assigned.ty.text(&self.program));
            }
        }
        outline.joins.insert(test, Join { ends, types });
        self.outline = Some(outline);
    }

    /// Whether the type's text, here, means the type and no refinement.
    fn can_write(&self, ty: &Type) -> bool {
        let variable = |name: &str| self.enclosing(self.scope).find_map(|scope| scope.type_vars.get(name));
        let is_free = |name: &str| variable(name).is_none() && !self.aliases.contains_key(name);
        let can_write_base = |base: &Base<()>| match base {
            Base::Var(id) => variable(&self.program.type_vars[id.0].text) == Some(id),
            Base::Named(id, _) => {
                let name = self.program.aliases[id.0].name.text.as_str();
                let is_in_sight = variable(name).is_none() && self.aliases.get(name) == Some(id);
                is_in_sight && !self.is_refined(&plain(Base::Named(*id, Vec::new())))
            }
            Base::Object(fields) => fields.iter().all(|(name, _)| is_name(name)),
            Base::List(_) => is_free("list"),
            // The word would change the file's dialect.
            Base::Null => self.program.has_record_lists,
            _ => BASE_TYPES.into_iter().all(is_free),
        };
        !ty.0.is_empty()
            && ty.0.iter().all(|it| {
                can_write_base(&it.base) && it.base.parts().into_iter().all(|part| self.can_write(part))
            })
    }
}
