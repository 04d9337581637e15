//! Finds what each function captures, and the point at which it is defined.
//!
//! Functions are in scope throughout their parent, but can read only variables that have their last value. So
//! each is defined as late as it can be: just before the first statement that can lead to it.
//!
//! ```text
//! function f() { return n; }     captures `n`
//! var n = 1;
//!                                `f` is defined here
//! var m = f();
//! ```

use std::collections::BTreeMap;

use cairn_diagnostics::Span;
use cairn_syntax::nanojs::ast::{self, Expr, ExprKind, Stmt, TypeKind};
use rustc_hash::FxHashMap;

use super::Checker;
use super::annotations::{parameter_name, value_name};
use super::scopes::{Meaning, ScopeId, TOP, each_statement};
use crate::typed::FunId;

/// What some code mentions, each with its first place.
type Mentions = BTreeMap<Meaning, Span>;

/// A statement's index in a block.
#[derive(Clone, Copy, PartialEq)]
struct Place {
    block: usize,
    index: usize,
}

/// The blocks of one function: their statements, their depth, and the statement that holds them.
#[derive(Default)]
struct Blocks<'a> {
    blocks: Vec<(&'a [Stmt], usize, Option<Place>)>,
    places: FxHashMap<*const Stmt, Place>,
}

impl<'a> Blocks<'a> {
    fn add(&mut self, body: &'a [Stmt], depth: usize, holder: Option<Place>) {
        let block = self.blocks.len();
        self.blocks.push((body, depth, holder));
        for (index, statement) in body.iter().enumerate() {
            self.places.insert(statement, Place { block, index });
            statement
                .blocks()
                .into_iter()
                .for_each(|inner| self.add(inner, depth + 1, Some(Place { block, index })));
        }
    }

    /// The statements that hold each, in the innermost block that holds both.
    fn together(&self, mut a: Place, mut b: Place) -> (Place, Place) {
        while a.block != b.block {
            let deeper = if self.blocks[a.block].1 > self.blocks[b.block].1 { &mut a } else { &mut b };
            *deeper = self.blocks[deeper.block].2.expect("the outermost block holds them all");
        }
        (a, b)
    }
}

impl<'a> Checker<'a> {
    pub(super) fn find_uses(&mut self) {
        self.scope_uses(TOP);
    }

    /// Places the scope's own functions, and returns what it mentions of the scopes around it.
    fn scope_uses(&mut self, scope: ScopeId) -> Mentions {
        let (body, functions) = (self.scopes[scope].body, self.scopes[scope].functions.clone());
        let mut blocks = Blocks::default();
        blocks.add(body, 0, None);
        let (mut all, mut waiting) = (Mentions::new(), Vec::new());
        each_statement(body, &mut |statement| {
            let mut own = Mentions::new();
            for expr in statement.expressions() {
                self.mentions(scope, expr, &mut own);
            }
            for ty in statement.types() {
                self.type_mentions(scope, ty, &mut Vec::new(), &mut own);
            }
            waiting.extend(own.keys().map(|&used| (used, blocks.places[&std::ptr::from_ref(statement)])));
            merge(&mut all, own);
        });
        let mut inner = FxHashMap::default();
        for &id in &functions {
            let mut mentions = self.scope_uses(self.declared[id.0].own_scope);
            if let Some(scheme) = self.declared[id.0].signature {
                self.type_mentions(scope, &scheme.ty, &mut Vec::new(), &mut mentions);
            }
            let variable = |(meaning, &span): (&Meaning, &Span)| {
                if let Meaning::Variable(id) = meaning { Some((*id, span)) } else { None }
            };
            self.declared[id.0].captures = mentions.iter().filter_map(variable).collect();
            inner.insert(id, Vec::from_iter(mentions.keys().copied()));
            merge(&mut all, mentions);
        }

        let declaration = |id: FunId| blocks.places[&std::ptr::from_ref(self.declared[id.0].statement)];
        let (mut anchors, mut unused) = (FxHashMap::<FunId, Place>::default(), functions.iter());
        loop {
            while let Some((used, place)) = waiting.pop() {
                let Meaning::Function(id) = used else { continue };
                let Some(mentioned) = inner.get(&id) else { continue };
                let mut anchor = blocks.together(place, declaration(id)).0;
                if let Some(&earlier) = anchors.get(&id) {
                    let (a, b) = blocks.together(anchor, earlier);
                    anchor = if a.index < b.index { a } else { b };
                }
                if anchors.insert(id, anchor) != Some(anchor) {
                    waiting.extend(mentioned.iter().map(|&used| (used, anchor)));
                }
            }
            // A function that no statement uses is defined at its declaration, or at the top level after all
            // else.
            let Some(&id) = unused.find(|id| !anchors.contains_key(id)) else { break };
            let place = declaration(id);
            let is_last = scope == TOP && place.block == 0;
            waiting.push((
                Meaning::Function(id),
                if is_last { Place { block: 0, index: body.len() } } else { place },
            ));
        }
        for id in functions {
            let Place { block, index } = anchors[&id];
            let statement = blocks.blocks[block].0.get(index).map_or(std::ptr::null(), std::ptr::from_ref);
            self.anchors.entry(statement).or_default().push(id);
        }
        for own in self.scopes[scope].names.values() {
            let is_mentioned = all.remove(own).is_some();
            if let Meaning::Function(id) = own {
                self.declared[id.0].is_mentioned = is_mentioned;
            }
        }
        all
    }

    fn mentions(&self, scope: ScopeId, expr: &Expr, found: &mut Mentions) {
        if let ExprKind::Name(name) | ExprKind::Instance(name, _) = &expr.kind
            && let Some(meaning) = self.lookup(scope, &name.text, None)
        {
            found.entry(meaning).or_insert(name.span);
        }
        expr.parts().into_iter().for_each(|part| self.mentions(scope, part, found));
    }

    /// The outer variables in a type's predicates. `bound` has the names that the type around it binds here.
    fn type_mentions(
        &self,
        scope: ScopeId,
        ty: &'a ast::Type,
        bound: &mut Vec<&'a str>,
        found: &mut Mentions,
    ) {
        let outside = bound.len();
        match &ty.kind {
            TypeKind::Refined(binder, _, predicate) => {
                bound.push(value_name(binder.as_ref()));
                self.predicate_mentions(scope, predicate, bound, found);
                bound.pop();
            }
            TypeKind::Function(params, _) => {
                let names = params.iter().filter_map(|(name, ty)| parameter_name(name.as_ref(), ty));
                bound.extend(names.map(|name| name.text.as_str()));
            }
            _ => {}
        }
        for part in ty.parts() {
            self.type_mentions(scope, part, bound, found);
        }
        bound.truncate(outside);
    }

    fn predicate_mentions(&self, scope: ScopeId, expr: &Expr, bound: &[&str], found: &mut Mentions) {
        if let ExprKind::Name(name) = &expr.kind
            && !bound.contains(&name.text.as_str())
            && let Some(variable @ Meaning::Variable(_)) = self.lookup(scope, &name.text, None)
        {
            found.entry(variable).or_insert(name.span);
        }
        // In a predicate the callee is a measure, and so no use of a variable or function.
        let skipped = usize::from(matches!(expr.kind, ExprKind::Call(..)));
        for part in expr.parts().into_iter().skip(skipped) {
            self.predicate_mentions(scope, part, bound, found);
        }
    }
}

fn merge(all: &mut Mentions, more: Mentions) {
    more.into_iter().for_each(|(meaning, span)| _ = all.entry(meaning).or_insert(span));
}
