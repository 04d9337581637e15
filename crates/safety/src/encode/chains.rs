//! Claims that order each cell and the next. That they order any two cells takes an induction, which no solver makes.
//!
//! ```text
//! forall k in 1..n: a[k - 1] <= a[k]      gives      forall p in 0..n - 1: forall q in p + 1..n: a[p] <= a[q]
//! ```

use cairn_ir::contract::{Claim, Clause};
use cairn_ir::tree::{Expr, ExprKind};
use cairn_ir::{Arith, Compare, Type};

use super::Encoder;
use super::value::ID;
use crate::formula::{add, compare, int, when};
use crate::instances::for_all;

/// The `a` and the `c` of `a[k + c]`, where `k` is the variable of the only quantifier around it.
fn neighbour(cell: &Expr) -> Option<(&Expr, i128)> {
    use ExprKind::{Bound, Word};
    let ExprKind::Index(array, index) = &cell.kind else { return None };
    let offset = match &index.kind {
        Bound(_) => 0,
        ExprKind::Arith(arith, a, b) => match (arith, &a.kind, &b.kind) {
            (Arith::Add, Bound(_), Word(offset)) | (Arith::Add, Word(offset), Bound(_)) => {
                i128::from(*offset)
            }
            (Arith::Sub, Bound(_), Word(offset)) => -i128::from(*offset),
            _ => return None,
        },
        _ => return None,
    };
    (cell.ty == Type::Word && !array.any(&|part| matches!(part.kind, Bound(_)))).then_some((array, offset))
}

impl<'a> Encoder<'a> {
    /// What this assumes is true whether or not the clauses hold.
    pub(super) fn assume_chains(&mut self, clauses: &'a [Clause]) {
        for clause in clauses {
            if let Claim::Holds(claim) = &clause.claim {
                self.assume_chain(claim);
            }
        }
    }

    fn assume_chain(&mut self, claim: &'a Expr) {
        let ExprKind::Quantified(quantifier, parts) = &claim.kind else { return };
        let [from, to, Expr { kind: ExprKind::Compare(op, left, right), .. }] = &**parts else { return };
        let Some(((left, at), (right, other_at))) = neighbour(left).zip(neighbour(right)) else { return };
        if !quantifier.is_universal || *op == Compare::Ne || at.abs_diff(other_at) != 1 {
            return;
        }
        let (_, [from, to, array, other]) =
            self.with_needs(|this| [from, to, left, right].map(|it| this.operand(it, true)));
        if array.class != other.class || array.parts[ID] != other.parts[ID] {
            return;
        }
        let [first, last] = [from, to].map(|end| add(&end.term(), &int(at.min(other_at))));
        let holds = self.truth(claim).holds;
        let all = self.binding(|this, early| {
            let later = this.binding(|this, late| {
                let [a, b] = if at < other_at { [early, late] } else { [late, early] }
                    .map(|index| this.load(&array, &index.term()).term());
                for_all(late, &add(&early.term(), &int(1)), &add(&last, &int(1)), compare(*op, &a, &b))
            });
            for_all(early, &first, &last, later)
        });
        self.state.assume(when([holds], all));
    }
}
