//! Recognises the parameters of a loop whose last value does not depend on the order of the passes.
//!
//! ```text
//! if a[i] > 0 { sum = sum + a[i] }     is the sum of     select (a[i] > 0) a[i] 0
//! ```

use cairn_ir::ssa::kernel::{Lane, LaneId, Reduction};
use cairn_ir::ssa::{Tables, Value};
use cairn_ir::{Arith, Type};
use rustc_hash::FxHashMap;

use super::lanes::Lanes;

/// How a parameter's last value comes from its first and from a kernel's result.
pub enum Carried {
    /// By the same operation as the kernel's.
    Reduced(Reduction),
    /// It grows by this much for each pass that was counted.
    Counted(Value),
    /// It becomes this if any pass was counted.
    Latched(Value),
}

/// `next` is what the parameter at `position` holds at the end of a pass.
pub fn find(
    lanes: &mut Lanes,
    position: usize,
    next: LaneId,
    tables: &mut Tables,
) -> Option<(Carried, (Reduction, LaneId))> {
    let own = 1 << position;
    if lanes.depends(next) != own {
        return None;
    }
    let is_param = |lanes: &Lanes, id| lanes.parameter(id).is_some();
    let counted = |carried, test| Some((carried, (Reduction::Count, test)));
    match lanes.get(next) {
        Lane::Or(test, param) if is_param(lanes, param) => {
            return counted(Carried::Latched(tables.bool(true)), test);
        }
        Lane::And(test, param) if is_param(lanes, param) => {
            return counted(Carried::Latched(tables.bool(false)), lanes.not(test));
        }
        _ => {}
    }
    if let Some((test, value)) = chosen_over(lanes, next, is_param) {
        return counted(Carried::Latched(value), test);
    }
    for reduction in [Reduction::Sum, Reduction::Least, Reduction::Most] {
        let identity = lanes.splat(tables.word(reduction.identity()));
        let Some(term) = (Terms { lanes, tables, reduction, identity, found: FxHashMap::default() }).of(next)
        else {
            continue;
        };
        return match chosen_over(lanes, term, |_, id| id == identity) {
            Some((test, amount)) if reduction == Reduction::Sum => counted(Carried::Counted(amount), test),
            _ => Some((Carried::Reduced(reduction), (reduction, term))),
        };
    }
    None
}

/// If the lane selects between a fixed value and a usual one: where it takes the fixed one, and that value.
fn chosen_over(
    lanes: &mut Lanes,
    id: LaneId,
    is_usual: impl Fn(&Lanes, LaneId) -> bool,
) -> Option<(LaneId, Value)> {
    match lanes.get(id) {
        Lane::Select(test, yes, no) if is_usual(lanes, no) => Some((test, lanes.as_fixed(yes)?)),
        Lane::Select(test, yes, no) if is_usual(lanes, yes) => {
            lanes.as_fixed(no).map(|value| (lanes.not(test), value))
        }
        _ => None,
    }
}

struct Terms<'a> {
    lanes: &'a mut Lanes,
    tables: &'a Tables,
    reduction: Reduction,
    identity: LaneId,
    /// Both sides of a select lead to the same lanes.
    found: FxHashMap<LaneId, LaneId>,
}

impl Terms<'_> {
    /// What a lane joins to the parameter, if it is the parameter joined to something that does not depend on it.
    fn of(&mut self, id: LaneId) -> Option<LaneId> {
        if let Some(&term) = self.found.get(&id) {
            return Some(term);
        }
        let term = self.search(id)?;
        self.found.insert(id, term);
        Some(term)
    }

    fn search(&mut self, id: LaneId) -> Option<LaneId> {
        let depends = |id| self.lanes.depends(id) != 0;
        let mut lane = self.lanes.get(id);
        let (chain, other) = match (self.reduction, lane) {
            _ if !depends(id) => return None,
            (_, Lane::Splat(_)) => {
                return (self.tables.ty(self.lanes.parameter(id)?) == Type::Word).then_some(self.identity);
            }
            (_, Lane::Select(test, yes, no)) if !depends(test) => {
                let (yes, no) = (self.of(yes)?, self.of(no)?);
                return Some(self.lanes.select(test, yes, no, self.tables));
            }
            (Reduction::Sum, Lane::Arith(Arith::Sub, a, b)) if !depends(b) => {
                let rest = self.of(a)?;
                return Some(self.lanes.add(Lane::Arith(Arith::Sub, rest, b)));
            }
            (Reduction::Sum, Lane::Arith(Arith::Add, a, b))
            | (Reduction::Least, Lane::Least(a, b))
            | (Reduction::Most, Lane::Most(a, b))
                if depends(a) != depends(b) =>
            {
                if depends(a) {
                    (a, b)
                } else {
                    (b, a)
                }
            }
            _ => return None,
        };
        let rest = self.of(chain)?;
        if rest == self.identity {
            return Some(other);
        }
        lane.inputs_mut().into_iter().zip([rest, other]).for_each(|(input, new)| *input = new);
        Some(self.lanes.add(lane))
    }
}
