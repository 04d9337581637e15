//! Which outer variables each function needs, for itself or for the functions that it mentions.
//!
//! ```text
//! var n = 1;
//! function f() { return n; }       needs `n`
//! function g() { return f(); }     needs `n` too, to pass to `f`
//! ```

use std::collections::BTreeSet;

use crate::typed::{
    Definition, ExprKind, Formula, FunId, Predicate, Program, Stmt, VarId, each_expression, each_statement,
};
use crate::types::{Annotation, Base};

pub struct Captures {
    /// The top level's variables that some function reads.
    pub globals: BTreeSet<VarId>,
    by_function: Vec<BTreeSet<VarId>>,
}

impl Captures {
    pub fn of(program: &Program) -> Captures {
        let mut top_level = BTreeSet::new();
        each_statement(&program.top_level, &mut |statement| {
            if let Stmt::Assign(id, _, _) = statement {
                top_level.insert(*id);
            }
        });
        let count = program.functions.len();
        let (mut by_function, mut users, mut own) =
            (vec![BTreeSet::new(); count], vec![Vec::new(); count], vec![BTreeSet::new(); count]);
        let mut globals = BTreeSet::new();
        for (index, function) in program.functions.iter().enumerate() {
            let Definition::Code(code) = &function.definition else { continue };
            let (mut read, mut predicates) =
                (BTreeSet::new(), Vec::from_iter(code.requires.iter().chain(&code.ensures)));
            each_expression(&code.body, &mut |expr| match &expr.kind {
                ExprKind::Var(id) => _ = read.insert(*id),
                ExprKind::Cast(_, ty) => refinements(ty, &mut predicates),
                ExprKind::Function(id, _) => users[id.0].push(index),
                _ => {}
            });
            own[index].extend(&code.params);
            each_statement(&code.body, &mut |statement| match statement {
                Stmt::Assign(id, _, _) => _ = own[index].insert(*id),
                Stmt::If(.., phis) => phis.iter().for_each(|phi| refinements(&phi.ty, &mut predicates)),
                Stmt::While(repeat) => predicates.extend(&repeat.invariants),
                _ => {}
            });
            let signature = &function.signature;
            signature
                .params
                .iter()
                .map(|(_, ty)| ty)
                .chain([&signature.result])
                .for_each(|ty| refinements(ty, &mut predicates));
            predicates.iter().for_each(|predicate| variables(&predicate.formula, &mut read));
            let outer = code.fixed.iter().copied().filter(|id| read.contains(id));
            let (global, local): (BTreeSet<VarId>, _) = outer.partition(|id| top_level.contains(id));
            globals.extend(global);
            by_function[index] = local;
        }
        let mut waiting: Vec<usize> = (0..count).collect();
        while let Some(used) = waiting.pop() {
            for &user in &users[used] {
                let is_new = |id: &&VarId| !own[user].contains(id) && !by_function[user].contains(id);
                let more: Vec<VarId> = by_function[used].iter().filter(is_new).copied().collect();
                waiting.extend((!more.is_empty()).then_some(user));
                by_function[user].extend(more);
            }
        }
        Captures { globals, by_function }
    }

    pub fn of_function(&self, id: FunId) -> Vec<VarId> {
        self.by_function[id.0].iter().copied().collect()
    }
}

/// The refinements that a run can test: those of the value itself, which a named type may take as an argument.
fn refinements<'a>(ty: &'a Annotation, found: &mut Vec<&'a Predicate>) {
    for member in &ty.0 {
        found.extend(&member.refinement);
        if let Base::Named(_, args) = &member.base {
            args.iter().for_each(|arg| refinements(arg, found));
        }
    }
}

pub fn variables(formula: &Formula, found: &mut BTreeSet<VarId>) {
    if let Formula::Var(id) = formula {
        found.insert(*id);
    }
    formula.parts().into_iter().for_each(|part| variables(part, found));
}
