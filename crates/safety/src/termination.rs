//! Counts the loops and recursive functions that are proved to end.

use cairn_diagnostics::Span;
use cairn_ir::FuncId;
use cairn_ir::contract::Linkage;
use cairn_ir::tree::{Callee, ExprKind, Stmt, StmtKind};
use cairn_logic::Termination;
use rustc_hash::FxHashSet;

use crate::proof::Proof;
use crate::sites::Demand;

struct Ends<'a> {
    proof: &'a Proof<'a>,
    /// The measures that are not proved to fall.
    failed: FxHashSet<Span>,
    /// The functions whose calls are not known to end.
    open: FxHashSet<FuncId>,
}

impl Ends<'_> {
    /// Whether a statement ends, with all that is inside it and all that it calls.
    fn statement(&self, stmt: &Stmt) -> bool {
        let is_open = |callee: &Callee| matches!(callee, Callee::Function(id) if self.open.contains(id));
        let mut ends = true;
        stmt.each(&mut |stmt| {
            ends &= match &stmt.kind {
                StmtKind::While { .. } => self
                    .proof
                    .annotated
                    .measures
                    .get(&stmt.span)
                    .is_some_and(|it| !self.failed.contains(&it.span)),
                StmtKind::Call { callee, .. } => !is_open(callee),
                _ => true,
            };
            for operand in stmt.operands() {
                ends &=
                    !operand.any(&|expr| matches!(&expr.kind, ExprKind::Call(callee, _) if is_open(callee)));
            }
        });
        ends
    }

    fn function(&self, id: FuncId) -> bool {
        let Proof { annotated, functions, .. } = self.proof;
        let contract = &annotated.contracts[id.index()];
        let falls = contract.decreases.as_ref().is_some_and(|measure| !self.failed.contains(&measure.span));
        contract.linkage != Linkage::Foreign
            && (falls || !functions.recurse_together(id, id))
            && annotated.program.functions[id.index()].body.iter().all(|stmt| self.statement(stmt))
    }
}

impl Proof<'_> {
    /// `None` for a program that gives no measure.
    pub(crate) fn termination(&self) -> Option<Termination> {
        if self.annotated.measures.is_empty()
            && self.annotated.contracts.iter().all(|it| it.decreases.is_none())
        {
            return None;
        }
        let failed = self.sites.values().filter_map(|(site, failed)| match site.demand {
            Demand::Fall(_, measure) if failed.is_some() => Some(measure.span),
            _ => None,
        });
        let mut ends = Ends { proof: self, failed: failed.collect(), open: FxHashSet::default() };
        let ids = self.functions.callees_first();
        // One function of a cycle that may not end spoils it for the others, which takes more rounds to see.
        let mut has_grown = true;
        while std::mem::take(&mut has_grown) {
            for &id in ids {
                has_grown |= !ends.function(id) && ends.open.insert(id);
            }
        }
        let recursive = ids.iter().filter(|&&id| self.functions.recurse_together(id, id));
        let mut verdicts: Vec<bool> = recursive.map(|id| !ends.open.contains(id)).collect();
        let mut seen = FxHashSet::default();
        for stmt in self.annotated.program.functions.iter().flat_map(|function| &function.body) {
            stmt.each(&mut |stmt| {
                if matches!(stmt.kind, StmtKind::While { .. }) && seen.insert(stmt.span) {
                    verdicts.push(ends.statement(stmt));
                }
            });
        }
        let proved = verdicts.iter().filter(|&&ends| ends).count();
        Some(Termination { proved, total: verdicts.len(), is_whole: ends.open.is_empty() })
    }
}
