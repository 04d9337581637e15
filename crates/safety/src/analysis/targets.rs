//! Which arrays of a class a loop or a call stores to, so that what is known of the others' cells outlives it.
//!
//! ```text
//! copy(from: int[], to: int[]) {        stores to the array that `to` holds, and to no other that a caller has
//!     spare: int[4]
//!     spare[0] = from[0]                `spare` holds only arrays that this call has made
//!     to[0] = spare[0]
//! }
//! ```

use std::collections::{BTreeMap, BTreeSet};

use cairn_ir::FuncId;
use cairn_ir::contract::{Annotated, Linkage};
use cairn_ir::tree::{Callee, Expr, ExprKind, LocalId, Stmt, StmtKind};

use super::{Effects, Flow, Functions, Node, Variable};

/// For each class, the variables that hold the arrays which some code stores to, as they are when it starts. It may
/// also store to arrays that it makes. `None` stands for any array of the class.
pub type Written = BTreeMap<Node, Option<BTreeSet<Variable>>>;

pub struct Targets {
    /// For each function, the locals that are only ever given a new array.
    made: Vec<BTreeSet<LocalId>>,
    written: Vec<Written>,
}

impl Targets {
    pub fn of(annotated: &Annotated, flow: &Flow, functions: &Functions) -> Targets {
        let all = &annotated.program.functions;
        let made = all.iter().map(|function| {
            let mut made: BTreeSet<LocalId> =
                (function.params..function.locals.len()).map(LocalId::new).collect();
            for stmt in &function.body {
                stmt.each(&mut |stmt| match &stmt.kind {
                    StmtKind::SetLocal(local, value) if !is_new(value) => _ = made.remove(local),
                    StmtKind::Call { results, .. } => {
                        results.iter().flatten().for_each(|it| _ = made.remove(it))
                    }
                    _ => {}
                });
            }
            made
        });
        let mut targets = Targets { made: made.collect(), written: vec![Written::new(); all.len()] };
        // Each round can only add targets, and callees come first, so only recursion needs several.
        let mut has_grown = true;
        while std::mem::take(&mut has_grown) {
            for &id in functions.callees_first() {
                let (function, effects) = (&all[id.index()], functions.effects(id));
                let mut written = targets.of_code(id, &function.body, effects, flow);
                for variables in written.values_mut().flatten() {
                    variables.retain(
                        |it| !matches!(it, Variable::Local(local) if local.index() >= function.params),
                    );
                }
                if annotated.contracts[id.index()].linkage == Linkage::Foreign {
                    written = effects.stored.iter().map(|&class| (class, None)).collect();
                }
                has_grown |= written != targets.written[id.index()];
                targets.written[id.index()] = written;
            }
        }
        targets
    }

    /// Its variables are parameters and globals.
    pub fn of_function(&self, function: FuncId) -> &Written {
        &self.written[function.index()]
    }

    /// `effects` are those of the code.
    pub fn of_code(&self, function: FuncId, code: &[Stmt], effects: &Effects, flow: &Flow) -> Written {
        let mut written = Written::new();
        let mut add = |class, variable: Option<Variable>| {
            let is_known = |variable: &Variable| match variable {
                Variable::Local(local) => {
                    !effects.assigned_locals.contains(local) || self.made[function.index()].contains(local)
                }
                Variable::Global(global) => !effects.assigned_globals.contains(global),
            };
            match (written.entry(class).or_insert_with(|| Some(BTreeSet::new())), variable.filter(is_known)) {
                (Some(variables), Some(variable)) => _ = variables.insert(variable),
                (any, _) => *any = None,
            }
        };
        let mut calls: Vec<(&Callee, &Vec<Expr>)> = Vec::new();
        for stmt in code {
            stmt.each(&mut |stmt| {
                match &stmt.kind {
                    StmtKind::Store { array, .. } => add(flow.class(function, array), Variable::of(array)),
                    StmtKind::Call { callee, args, .. } => calls.push((callee, args)),
                    _ => {}
                }
                for operand in stmt.operands() {
                    operand.each(&mut |expr| {
                        if let ExprKind::Call(callee, args) = &expr.kind {
                            calls.push((callee, args));
                        }
                    });
                }
            });
        }
        for (callee, args) in calls {
            let Callee::Function(callee) = callee else { continue };
            for (&class, variables) in self.of_function(*callee) {
                let Some(variables) = variables else {
                    add(class, None);
                    continue;
                };
                for &variable in variables {
                    match variable {
                        Variable::Local(param) if is_new(&args[param.index()]) => {}
                        Variable::Local(param) => add(class, Variable::of(&args[param.index()])),
                        Variable::Global(_) => add(class, Some(variable)),
                    }
                }
            }
        }
        written
    }
}

/// Whether it gives an array that no variable holds yet, or one without cells.
fn is_new(expr: &Expr) -> bool {
    use ExprKind::*;
    matches!(expr.kind, NewArray(_) | ArrayOf(_) | Text(_) | Concat(..) | UnsetArray)
}
