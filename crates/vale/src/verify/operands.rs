//! Operands. Each has an integer location: a cell's number, a negative one for a constant, or a larger
//! one for a place such as memory. Two operands are the same register when their locations are equal.

use cairn_diagnostics::Span;
use cairn_logic::{Op, Sort, Term};

use super::Verifier;
use super::machine::{Changes, add_changes};
use super::report::Demand;
use super::values::{exact_name, membership, sort};
use crate::typed::{CellId, Direction, LocalId, OperandTypeId, Role};
use crate::types::{INT, Type};

#[derive(Clone)]
pub struct Operand {
    pub location: Term,
    /// The cells that it may be.
    pub cells: Vec<CellId>,
    pub may_be_constant: bool,
    pub may_be_other: bool,
}

impl Operand {
    pub fn cell(cell: CellId) -> Operand {
        Operand { location: Term::int(cell), cells: vec![cell], may_be_constant: false, may_be_other: false }
    }

    pub fn other(location: Term) -> Operand {
        Operand { location, cells: Vec::new(), may_be_constant: false, may_be_other: true }
    }

    fn is_cell(&self, cell: CellId) -> Term {
        if self.cells.contains(&cell) { self.location.equals(&Term::int(cell)) } else { Term::bool(false) }
    }

    fn is_constant(&self) -> Term {
        Term::and([Term::bool(self.may_be_constant), Term::binary(Op::Lt, &self.location, &Term::int(0))])
    }
}

fn constant_at(location: &Term, sort: Sort) -> Term {
    Term::apply("#constant", vec![location.clone()], sort)
}

impl Verifier<'_> {
    pub(super) fn is_other(&self, operand: &Operand) -> Term {
        Term::and([
            Term::bool(operand.may_be_other),
            Term::binary(Op::Le, &Term::int(self.rest()), &operand.location),
        ])
    }

    /// An operand parameter: anything that its type includes and its direction allows.
    pub(super) fn any_operand(&mut self, name: &str, direction: Direction, ty: OperandTypeId) -> Operand {
        let (includes, is_read_only) = (&self.program.operand_types[ty].includes, direction == Direction::In);
        let cells = includes.cells.iter().filter(|(_, is_writable)| is_read_only || **is_writable);
        let operand = Operand {
            location: self.symbol(&format!("@{name}"), Sort::Int).term(),
            cells: cells.map(|(&cell, _)| cell).collect(),
            may_be_constant: includes.constants && is_read_only,
            may_be_other: includes.others,
        };
        let cells = operand.cells.iter().map(|&cell| operand.is_cell(cell));
        self.assume(Term::or(cells.chain([operand.is_constant(), self.is_other(&operand)])));
        operand
    }

    pub(super) fn constant_operand(&mut self, value: &Term) -> Operand {
        let location = Term::apply("#immediate", vec![value.clone()], Sort::Int);
        let operand = Operand { location, cells: Vec::new(), may_be_constant: true, may_be_other: false };
        self.assume(operand.is_constant());
        self.assume(constant_at(&operand.location, value.sort().clone()).equals(value));
        operand
    }

    /// Its value in the current state.
    pub(super) fn value_of(&mut self, operand: &Operand, ty: &Type, span: Span) -> Term {
        let sort = sort(ty);
        let load = |this: &Self| {
            Term::apply(
                format!("#load {}", exact_name(ty)),
                vec![operand.location.clone(), this.whole_state()],
                sort.clone(),
            )
        };
        let mut cases = Vec::new();
        for &cell in &operand.cells {
            let value = self.frame.store.machine[cell].clone();
            if *value.sort() == sort {
                cases.push((operand.is_cell(cell), value));
            } else {
                self.doubt(span, "an operand whose type is unlike its state member's");
                cases.push((operand.is_cell(cell), load(self)));
            }
        }
        if operand.may_be_constant {
            cases.push((operand.is_constant(), constant_at(&operand.location, sort.clone())));
        }
        let last = match cases.pop_if(|_| !operand.may_be_other) {
            Some((_, value)) => value,
            None => load(self),
        };
        if operand.may_be_other && !ty.is_empty() {
            self.assume(membership(&last, ty));
        }
        cases
            .into_iter()
            .rev()
            .fold(last, |otherwise, (condition, value)| condition.choose(&value, &otherwise))
    }

    /// Like `value_of`, and the value must be of the operand's type, which its state member's need not imply.
    pub(super) fn checked_value_of(&mut self, operand: &Operand, ty: &Type, span: Span) -> Term {
        let value = self.value_of(operand, ty, span);
        let is_wider = |&cell: &CellId| !self.program.cells[cell].ty.is_subtype_of(ty);
        if operand.cells.iter().any(is_wider) {
            self.require_membership(&value, ty, Demand::OperandRange, span);
        }
        value
    }

    /// What a write may change, to an operand that is passed for a parameter of type `ty`.
    pub(super) fn operand_changes(&self, operand: &Operand, ty: OperandTypeId) -> Changes {
        let is_other = self.is_other(operand);
        let mut changes: Changes = (0..=self.rest()).map(|cell| operand.is_cell(cell)).collect();
        let types = &self.program.operand_types;
        for member in types[ty].includes.types.iter().map(|&id| &types[id]) {
            let mut listed = match member.writer {
                Some(writer) => self.listed_changes(&self.program.procedures[writer].signature),
                None if member.params.is_none()
                    && member.includes.others
                    && member.includes.types.len() == 1 =>
                {
                    vec![Term::bool(false); changes.len()]
                }
                None => continue,
            };
            // A write that changes no state member must change something else.
            if listed.iter().all(|change| change.is(false)) {
                listed[self.rest()] = Term::bool(true);
            }
            add_changes(&mut changes, listed.into_iter().map(|it| Term::and([it, is_other.clone()])));
        }
        changes
    }

    /// The `out` and `inout` operands of the current frame.
    pub(super) fn written_operands(&self) -> Vec<(LocalId, Operand, OperandTypeId)> {
        let written = |(&id, operand): (&LocalId, &Operand)| match self.program.locals[id].role {
            Role::Operand(Direction::Out | Direction::InOut, ty) => Some((id, operand.clone(), ty)),
            _ => None,
        };
        self.frame.operands.iter().filter_map(written).collect()
    }

    /// `@x`. Different locations have different values, if the type has room for them all.
    pub(super) fn location(&mut self, id: LocalId, ty: &Type, span: Span) -> Term {
        let location = self.frame.operands[&id].location.clone();
        let value = Term::apply(format!("#@{}", exact_name(ty)), vec![location.clone()], sort(ty));
        if *ty == INT || matches!(ty, Type::Formed(crate::types::Former::Named(_), _)) {
            self.assume(Term::apply("#location", vec![value.clone()], Sort::Int).equals(&location));
        } else {
            self.doubt(span, "a location whose type is neither `int` nor `extern`");
        }
        value
    }
}
