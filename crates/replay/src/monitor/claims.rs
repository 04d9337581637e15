//! Tests annotations in the present state, and says how one fails.

use cairn_diagnostics::Span;
use cairn_ir::contract::{Claim, Clause, Measure};
use cairn_ir::tree::{Expr, ExprKind};
use cairn_ir::{Compare, Int, Type};

use super::{Cell, Failure, Halt, Monitor, Run, STEP};

/// The most values that a failure shows.
const SHOWN: usize = 8;

impl Monitor<'_> {
    /// Reads a claim, whose arithmetic is exact. The inner error says why it has no value.
    fn claiming<T>(&mut self, read: impl FnOnce(&mut Self) -> Run<T>) -> Run<Result<T, String>> {
        self.bound = Some(Vec::new());
        let result = read(self);
        self.bound = None;
        match result {
            Err(Halt::Fault(fault)) => Ok(Err(fault.to_string())),
            other => other.map(Ok),
        }
    }

    /// What is wrong with a claim, unless it holds.
    fn flaw(&mut self, claim: &Claim, when: &str) -> Run<Option<String>> {
        let holds = self.claiming(|this| match claim {
            Claim::Holds(truth) => this.truth(truth),
            Claim::Every { array, depth, compare, bound } => {
                let (array, bound) = (this.value(array)?, this.value(bound)?);
                this.every(&array, *depth, *compare, &bound)
            }
        })?;
        let flaw = match holds {
            Ok(true) => return Ok(None),
            Ok(false) => format!("this is false {when}"),
            Err(why) => return Ok(Some(format!("this has no value {when}: {why}"))),
        };
        let mut values = Vec::new();
        if let Claim::Holds(truth) = claim {
            _ = self.claiming(|this| this.show(truth, false, &mut values));
        }
        Ok(Some(if values.is_empty() { flaw } else { format!("{flaw}, with {}", values.join(", ")) }))
    }

    /// Notes each clause that does not hold. `call` is the call that must meet them, if any.
    pub(super) fn demand(&mut self, clauses: &[Clause], call: Option<Span>, when: &str) -> Run<()> {
        for clause in clauses {
            let at = call.unwrap_or(clause.span);
            if !self.has_failed(clause.span, at)
                && let Some(how) = self.flaw(&clause.claim, when)?
            {
                let how = if call.is_some() { how.replacen("this", "what it requires", 1) } else { how };
                self.failures.push(Failure { written: clause.span, at, how, returned: None });
            }
        }
        Ok(())
    }

    fn has_failed(&self, written: Span, at: Span) -> bool {
        self.failures.iter().any(|failure| (failure.written, failure.at) == (written, at))
    }

    /// Goes on only if what the entry point requires holds.
    pub(super) fn admit(&mut self, clauses: &[Clause]) -> Run<()> {
        for clause in clauses {
            if self.flaw(&clause.claim, "")?.is_some() {
                return Err(Halt::Admitted(false));
            }
        }
        if self.only_admits { Err(Halt::Admitted(true)) } else { Ok(()) }
    }

    /// The parts of a measure, if they have values.
    pub(super) fn height(&mut self, measure: &Measure) -> Run<Option<Vec<Int>>> {
        Ok(self.claiming(|this| measure.parts.iter().map(|part| this.int(part)).collect())?.ok())
    }

    pub(super) fn demand_fall(
        &mut self,
        before: &[Int],
        after: Option<Vec<Int>>,
        measure: &Measure,
        at: Span,
    ) {
        let listed = |parts: &[Int]| parts.iter().map(Int::to_string).collect::<Vec<_>>().join(", ");
        let shown =
            |parts: &[Int]| if parts.len() == 1 { listed(parts) } else { format!("({})", listed(parts)) };
        let how = match after.as_ref().map(|after| (after, before.iter().zip(after).find(|(a, b)| a != b))) {
            Some((_, Some((old, new)))) if new < old && *old >= Int::ZERO => return,
            Some((after, Some((old, new)))) if new < old => {
                format!(
                    "the measure goes from {} to {}, but was negative already",
                    shown(before),
                    shown(after)
                )
            }
            Some((after, _)) => {
                format!("the measure goes from {} to {}, and so does not fall", shown(before), shown(after))
            }
            None => format!("the measure was {}, and then has no value", shown(before)),
        };
        if !self.has_failed(measure.span, at) {
            self.failures.push(Failure { written: measure.span, at, how, returned: None });
        }
    }

    fn every(&mut self, cell: &Cell, depth: u32, compare: Compare, bound: &Cell) -> Run<bool> {
        self.spend(STEP)?;
        let Some(depth) = depth.checked_sub(1) else {
            return match (cell, bound) {
                (Cell::Int(int), Cell::Int(bound)) => Ok(compare.holds(int, bound)),
                (_, Cell::Int(bound)) => Ok(compare.holds(&Int::from(self.cells(cell)?.len()), bound)),
                _ => Ok(*cell != Cell::Null),
            };
        };
        for index in 0..self.cells(cell)?.len() {
            if !self.every(&self.cells(cell)?[index].clone(), depth, compare, bound)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn binding<T>(&mut self, value: &Int, read: impl FnOnce(&mut Self) -> T) -> T {
        self.bound.get_or_insert_default().push(value.clone());
        let result = read(self);
        self.bound.get_or_insert_default().pop();
        result
    }

    /// The first integer in a quantifier's range for which its body is `wanted`. One such decides the quantifier,
    /// whatever the others give.
    pub(super) fn witness(&mut self, [from, to, body]: &[Expr; 3], wanted: bool) -> Run<Option<Int>> {
        let (mut value, end, mut first_fault) = (self.int(from)?, self.int(to)?, None);
        while value < end {
            match self.binding(&value, |this| this.truth(body)) {
                Ok(truth) if truth == wanted => return Ok(Some(value)),
                Ok(_) => {}
                Err(Halt::Fault(fault)) => _ = first_fault.get_or_insert(fault),
                Err(halt) => return Err(halt),
            }
            value += Int::ONE;
        }
        first_fault.map_or(Ok(None), |fault| Err(Halt::Fault(fault)))
    }

    pub(super) fn at_entry<T>(&mut self, read: impl FnOnce(&mut Self) -> Run<T>) -> Run<T> {
        let entry = self.entry.as_deref().ok_or(Halt::Unknown)?;
        let mut memory = entry.clone();
        memory.locals.extend(self.memory.locals.iter().skip(entry.locals.len()).cloned());
        self.spend((memory.heap.len() + memory.globals.len() + memory.locals.len()) as u64)?;
        let present = std::mem::replace(&mut self.memory, memory);
        let result = read(self);
        self.memory = present;
        result
    }

    /// Adds `name = value` for the variables and cells in a claim, and for the integers that decide its quantifiers.
    fn show(&mut self, expr: &Expr, is_old: bool, values: &mut Vec<String>) -> Run<()> {
        let mut add = |name: &str, value: &dyn std::fmt::Display| {
            let shown = if is_old { format!("old({name}) = {value}") } else { format!("{name} = {value}") };
            values.extend((values.len() < SHOWN && !values.contains(&shown)).then_some(shown));
        };
        match &expr.kind {
            ExprKind::Old(inner) if expr.ty != Type::Bool || inner.operands().next().is_none() => {
                if let Ok(Cell::Int(int)) = self.value(expr) {
                    add(self.sources.slice(expr.span), &int);
                }
                Ok(())
            }
            ExprKind::Old(inner) => self.at_entry(|this| this.show(inner, true, values)),
            ExprKind::Quantified(quantifier, parts) => match self.witness(parts, !quantifier.is_universal)? {
                Some(value) => {
                    add(self.sources.slice(quantifier.variable), &value);
                    self.binding(&value, |this| this.show(&parts[2], is_old, values))
                }
                None => parts[..2].iter().try_for_each(|end| self.show(end, is_old, values)),
            },
            kind => {
                use ExprKind::*;
                if matches!(kind, Local(_) | Global(_) | Index(..) | GetField(..) | Length(_)) {
                    match self.value(expr) {
                        Ok(Cell::Int(int)) => add(self.sources.slice(expr.span), &int),
                        Ok(Cell::Bool(truth)) => add(self.sources.slice(expr.span), &truth),
                        _ => {}
                    }
                }
                expr.operands().try_for_each(|operand| self.show(operand, is_old, values))
            }
        }
    }
}
