//! Operands. Each has an integer location: a cell's number, a negative one for a constant, or a larger
//! one for a place such as memory. Two operands are the same register when their locations are equal.

use std::rc::Rc;

use cairn_diagnostics::Span;
use cairn_logic::{Node, Op, Sort, Term};

use super::Verifier;
use super::constructed::Constructed;
use super::machine::{Changes, add_changes, changes_nothing};
use super::report::Demand;
use super::values::{exact_name, membership, sort};
use crate::typed::{CellId, Direction, LocalId, OperandTypeId, Program};
use crate::types::{INT, Type};

/// The function from a constant to its location.
const IMMEDIATE: &str = "#immediate";

#[derive(Clone)]
pub struct Operand {
    pub location: Term,
    /// The cells that it may be.
    pub cells: Vec<CellId>,
    pub may_be_constant: bool,
    /// The constructors, and the operand types with no members, that it may come from.
    pub others: Vec<OperandTypeId>,
    /// In a body that is proved for one call, the `Mem64` that the call passes.
    pub in_memory: Option<Rc<Constructed>>,
}

impl Operand {
    fn at(location: Term) -> Operand {
        Operand { location, cells: Vec::new(), may_be_constant: false, others: Vec::new(), in_memory: None }
    }

    pub fn cell(cell: CellId) -> Operand {
        Operand { cells: vec![cell], ..Operand::at(Term::int(cell)) }
    }

    pub fn constructed(location: Term, constructor: OperandTypeId) -> Operand {
        Operand { others: vec![constructor], ..Operand::at(location) }
    }

    pub fn is_cell(&self, cell: CellId) -> Term {
        if self.cells.contains(&cell) { self.location.equals(&Term::int(cell)) } else { Term::bool(false) }
    }

    fn is_constant(&self) -> Term {
        Term::and([Term::bool(self.may_be_constant), Term::binary(Op::Lt, &self.location, &Term::int(0))])
    }
}

fn constant_at(location: &Term, sort: Sort) -> Term {
    Term::apply("#constant", vec![location.clone()], sort)
}

/// Whether it is a constructor, or an operand type with no members.
pub fn is_source_of_others(program: &Program, id: OperandTypeId) -> bool {
    let declared = &program.operand_types[id];
    declared.params.is_some() || (declared.includes.others && declared.includes.types.len() == 1)
}

impl Verifier<'_> {
    pub(super) fn is_other(&self, operand: &Operand) -> Term {
        Term::and([
            Term::bool(!operand.others.is_empty()),
            Term::binary(Op::Le, &Term::int(self.rest()), &operand.location),
        ])
    }

    /// The type of what a load gives, from an operand that is neither a state member nor a constant.
    fn loaded_type(&self, id: OperandTypeId) -> &Type {
        let declared = &self.program.operand_types[id];
        match declared.reader.map(|reader| &self.program.procedures[reader].signature.results[..]) {
            Some(&[result]) => &self.program.locals[result].ty,
            _ => &declared.ty,
        }
    }

    fn loads_fit(&self, operand: &Operand, ty: &Type) -> bool {
        operand.others.iter().all(|&id| !ty.is_empty() && self.loaded_type(id).is_subtype_of(ty))
    }

    /// Its value in the current state, if it is neither a state member nor a constant.
    pub(super) fn contents(&self, operand: &Operand, ty: &Type) -> Term {
        let epoch = self.frame.store.machine[self.epoch()].clone();
        Term::apply("#load", vec![operand.location.clone(), self.whole_state(), epoch], sort(ty))
    }

    /// An operand parameter: anything that its type includes and its direction allows.
    pub(super) fn any_operand(&mut self, name: &str, direction: Direction, ty: OperandTypeId) -> Operand {
        let (includes, is_read_only) = (&self.program.operand_types[ty].includes, direction == Direction::In);
        let cells = includes.cells.iter().filter(|(_, is_writable)| is_read_only || **is_writable);
        let id = self.current().id;
        let is_other = |&other: &OperandTypeId| {
            is_source_of_others(self.program, other) && !self.proved_per_call.contains(&id)
        };
        let others = includes.types.iter().copied().filter(is_other).collect();
        let operand = Operand {
            location: self.symbol(&format!("@{name}"), Sort::Int).term(),
            cells: cells.map(|(&cell, _)| cell).collect(),
            may_be_constant: includes.constants && is_read_only,
            others,
            in_memory: None,
        };
        let cells = operand.cells.iter().map(|&cell| operand.is_cell(cell));
        self.assume(Term::or(cells.chain([operand.is_constant(), self.is_other(&operand)])));
        operand
    }

    pub(super) fn constant_operand(&mut self, value: &Term) -> Operand {
        let location = Term::apply(IMMEDIATE, vec![value.clone()], Sort::Int);
        let operand = Operand { may_be_constant: true, ..Operand::at(location) };
        self.assume(operand.is_constant());
        self.assume(constant_at(&operand.location, value.sort().clone()).equals(value));
        operand
    }

    /// Its value in the current state.
    pub(super) fn value_of(&mut self, operand: &Operand, ty: &Type, span: Span) -> Term {
        let sort = sort(ty);
        if let Some(made) = operand.in_memory.as_ref().filter(|_| sort == Sort::Int) {
            return self.word_at(made, span);
        }
        // A literal keeps products linear, and lets a shift be a division.
        if let (Node::Apply(function), [value]) = (operand.location.node(), operand.location.args())
            && *function.name == *IMMEDIATE
            && *value.sort() == sort
        {
            return value.clone();
        }
        let mut cases = Vec::new();
        for &cell in &operand.cells {
            let value = self.frame.store.machine[cell].clone();
            if *value.sort() == sort {
                cases.push((operand.is_cell(cell), value));
            } else {
                self.doubt(span, "an operand whose type is unlike its state member's");
                cases.push((operand.is_cell(cell), self.contents(operand, ty)));
            }
        }
        if operand.may_be_constant {
            cases.push((operand.is_constant(), constant_at(&operand.location, sort.clone())));
        }
        let last = match cases.pop_if(|_| operand.others.is_empty()) {
            Some((_, value)) => value,
            None => self.contents(operand, ty),
        };
        if !operand.others.is_empty() && self.loads_fit(operand, ty) {
            self.assume(membership(&last, ty));
        }
        cases
            .into_iter()
            .rev()
            .fold(last, |otherwise, (condition, value)| condition.choose(&value, &otherwise))
    }

    /// Like `value_of`, and the value must be of the operand's type, which the place that it names need not imply.
    pub(super) fn checked_value_of(&mut self, operand: &Operand, ty: &Type, span: Span) -> Term {
        let value = self.value_of(operand, ty, span);
        let is_wider = |&cell: &CellId| !self.program.cells[cell].ty.is_subtype_of(ty);
        if operand.cells.iter().any(is_wider) || !self.loads_fit(operand, ty) {
            self.require_membership(&value, ty, Demand::OperandRange, span);
        }
        value
    }

    /// What a write to the operand may change.
    pub(super) fn operand_changes(&self, operand: &Operand) -> Changes {
        let mut changes = self.no_changes();
        for &cell in &operand.cells {
            self.add_write(&mut changes, cell, &operand.is_cell(cell));
        }
        let is_other = self.is_other(operand);
        for &id in &operand.others {
            add_changes(
                &mut changes,
                self.store_changes(id).into_iter().map(|it| Term::and([it, is_other.clone()])),
            );
        }
        changes
    }

    /// What a store may change, to an operand that is neither a state member nor a constant.
    pub(super) fn store_changes(&self, id: OperandTypeId) -> Changes {
        let declared = &self.program.operand_types[id];
        let mut changes = match declared.writer {
            Some(writer) => self.listed_changes(&self.program.procedures[writer].signature),
            None => self.no_changes(),
        };
        // A store that changes no state member must change something else. A constructor with no `C_out` has none.
        if changes_nothing(&changes) && (declared.writer.is_some() || declared.params.is_none()) {
            changes[self.rest()] = Term::bool(true);
        }
        changes[self.epoch()] = Term::bool(true);
        changes
    }

    /// The `out` and `inout` operands of the current frame.
    pub(super) fn written_operands(&self) -> Vec<(LocalId, Operand)> {
        let written = self.frame.operands.iter().filter(|(id, _)| self.program.locals[**id].is_output());
        written.map(|(&id, operand)| (id, operand.clone())).collect()
    }

    /// `@x`. Different locations have different values, if the type has room for them all.
    pub(super) fn location(&mut self, id: LocalId, ty: &Type, span: Span) -> Term {
        self.require_some_value(ty, span);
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
