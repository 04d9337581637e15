//! Operand inclusion, and the typing of a procedure's arguments.

use cairn_diagnostics::{Span, quoted};
use cairn_syntax::vale::ast::{self, ExprForm};

use super::names::Wanted;
use super::{Checker, Restriction, StateUse, fault};
use crate::codes::OPERAND;
use crate::listing::keyword;
use crate::typed::{
    Access, Argument, ArgumentForm, CellId, Direction, Inclusion, LocalId, Meaning, Member, OperandTypeId,
    ProcedureId, Role,
};
use crate::types::{Instance, Type};

/// The parameter that an operand is passed for.
#[derive(Clone, Copy)]
struct Slot {
    param: LocalId,
    direction: Direction,
    ty: OperandTypeId,
}

impl Checker {
    pub(super) fn members(&mut self, declaration: &ast::OperandType) -> Vec<Member> {
        let mut members = Vec::new();
        for member in &declaration.members {
            match member {
                ast::Member::Const => members.push(Member::Const),
                ast::Member::State(direction, name) => match self.resolve(&name.text, name.span) {
                    Some(Meaning::State(cell)) => members.push(Member::State(*direction, cell)),
                    _ => self.misnamed(&name.text, name.span, Wanted::State),
                },
                ast::Member::Operand(name) => match self.resolve(&name.text, name.span) {
                    Some(Meaning::OperandType(id)) => members.push(Member::Operand(id)),
                    _ => self.misnamed(&name.text, name.span, Wanted::OperandType),
                },
            }
        }
        members
    }

    /// The rules of operand inclusion: a type includes itself, its members, and what they include.
    pub(super) fn inclusion(
        &self,
        own: OperandTypeId,
        declaration: &ast::OperandType,
        members: &[Member],
    ) -> Inclusion {
        let others = declaration.members.is_empty() || declaration.params.is_some();
        let mut all = Inclusion { types: [own].into(), others, ..Inclusion::default() };
        for member in members {
            match *member {
                Member::Const => all.constants = true,
                Member::State(direction, cell) => {
                    *all.cells.entry(cell).or_default() |= direction != Direction::In
                }
                Member::Operand(id) => {
                    let inner = &self.program.operand_types[id].includes;
                    all.constants |= inner.constants;
                    all.others |= inner.others;
                    all.types.extend(&inner.types);
                    for (&cell, writes) in &inner.cells {
                        *all.cells.entry(cell).or_default() |= writes;
                    }
                }
            }
        }
        all
    }

    pub(super) fn arguments(
        &mut self,
        owner: &str,
        params: &[LocalId],
        instance: &Instance,
        args: &[ast::Expr],
        span: Span,
    ) -> Vec<Argument> {
        if !self.arity(owner, "argument", params.len(), args.len(), span) {
            return Vec::new();
        }
        let argument = |(&param, arg): (&LocalId, &ast::Expr)| {
            let ty = self.program.locals[param].ty.substitute(instance);
            let form = match self.program.locals[param].role {
                _ if ty == Type::Invalid => return None,
                Role::Ghost | Role::Mutable => ArgumentForm::Value(self.expr(arg, Some(&ty))),
                Role::Inline => {
                    let restriction = Some(Restriction::Inline("an `inline` argument"));
                    ArgumentForm::Value(self.restricted(restriction, |this| this.expr(arg, Some(&ty))))
                }
                Role::Operand(direction, ty) => self.operand(Slot { param, direction, ty }, arg),
            };
            Some(Argument { form, span: arg.span })
        };
        params.iter().zip(args).filter_map(argument).collect()
    }

    fn operand(&mut self, slot: Slot, arg: &ast::Expr) -> ArgumentForm {
        let meaning = |this: &mut Self, expr: &ast::Expr| match &expr.form {
            ExprForm::Variable(name) => this.resolve(name, expr.span),
            _ => None,
        };
        if let ExprForm::Call { callee, args, .. } = &arg.form
            && let Some(Meaning::OperandType(id)) = meaning(self, callee)
            && let Some(params) = self.program.operand_types[id].params.clone()
        {
            return self.constructed_operand(slot, id, &params, args, arg.span);
        }
        match meaning(self, arg) {
            Some(Meaning::State(cell)) => self.state_operand(slot, cell, arg.span),
            Some(Meaning::Local(id)) if let Role::Operand(direction, ty) = self.program.locals[id].role => {
                self.parameter_operand(slot, Slot { param: id, direction, ty }, arg.span)
            }
            _ => self.constant_operand(slot, arg),
        }
    }

    fn includes(&self, slot: Slot) -> &Inclusion {
        &self.program.operand_types[slot.ty].includes
    }

    fn unfit(&mut self, slot: Slot, span: Span, reason: &str) {
        let (param, ty) = (&self.program.locals[slot.param].name, &self.program.operand_types[slot.ty].name);
        let message =
            format!("this cannot be passed as `{} {}:{}`", keyword(slot.direction), param.text, ty.text);
        let error = fault(OPERAND, span, message, reason).label(ty.span, "the operand type");
        self.report(error.help(match slot.direction {
            Direction::In => "pass something that the operand type lists, or add this to it",
            _ => "pass a state member or operand that the operand type lists as `inout`",
        }));
    }

    fn state_operand(&mut self, slot: Slot, cell: CellId, span: Span) -> ArgumentForm {
        let is_write = slot.direction != Direction::In;
        match self.includes(slot).cells.get(&cell) {
            None => self.unfit(slot, span, "the operand type does not include this state member"),
            Some(false) if is_write => self.unfit(slot, span, "the operand type includes this only as `in`"),
            Some(_) => self.state_uses.push(StateUse { cell, is_write, span }),
        }
        ArgumentForm::State(cell)
    }

    fn parameter_operand(&mut self, slot: Slot, own: Slot, span: Span) -> ArgumentForm {
        if !self.includes(slot).types.contains(&own.ty) {
            let name = quoted(&self.program.operand_types[own.ty].name.text);
            self.unfit(slot, span, &format!("this is a {name}, which the operand type does not include"));
        } else if own.direction == Direction::In && slot.direction != Direction::In {
            self.unfit(slot, span, "this is an `in` operand, so it cannot be written");
        }
        ArgumentForm::Operand(own.param)
    }

    fn constructed_operand(
        &mut self,
        slot: Slot,
        id: OperandTypeId,
        params: &[LocalId],
        args: &[ast::Expr],
        span: Span,
    ) -> ArgumentForm {
        let constructor = &self.program.operand_types[id];
        let name = constructor.name.text.clone();
        let needs = [("in", constructor.reader, Direction::Out), ("out", constructor.writer, Direction::In)];
        if !self.includes(slot).types.contains(&id) {
            self.unfit(slot, span, "the operand type does not include this constructor");
        }
        for (suffix, procedure, _) in needs.into_iter().filter(|need| need.2 != slot.direction) {
            match procedure {
                Some(procedure) => self.cover(procedure, span),
                None => self.unfit(
                    slot,
                    span,
                    &format!("this needs an `{{:operand}}` procedure `{name}_{suffix}`"),
                ),
            }
        }
        ArgumentForm::Constructed(id, self.arguments(&name, params, &Instance::new(), args, span))
    }

    fn constant_operand(&mut self, slot: Slot, arg: &ast::Expr) -> ArgumentForm {
        let refusal = match self.includes(slot).constants {
            _ if slot.direction != Direction::In => Some("this is a value, so it cannot be written"),
            false => Some("this is a value, and the operand type does not include `const`"),
            true => None,
        };
        let restriction = refusal.is_none().then_some(Restriction::Inline("a constant operand"));
        let ty = refusal.is_none().then(|| self.program.operand_types[slot.ty].ty.clone());
        let value = self.restricted(restriction, |this| this.expr(arg, ty.as_ref()));
        if let Some(reason) = refusal.filter(|_| value.ty != Type::Invalid) {
            self.unfit(slot, arg.span, reason);
        }
        ArgumentForm::Constant(value)
    }

    /// A caller uses all the state that its callee lists.
    pub(super) fn cover(&mut self, callee: ProcedureId, span: Span) {
        let frame = self.program.procedures[callee].signature.frame.iter();
        self.state_uses.extend(frame.map(|(&cell, &access)| StateUse {
            cell,
            is_write: access == Access::Modifies,
            span,
        }));
    }
}
