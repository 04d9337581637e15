//! `emit derivation`: a tree for each procedure, read off the checked program.

use std::io::Result;

use cairn_derivation::{Format, Tree};
use cairn_diagnostics::{FileId, Sources, Span};

use crate::listing::keyword;
use crate::typed::{
    Argument, ArgumentForm, Clause, Expr, Form, LocalId, Operator, Program, Quantifier, Role, Statement,
    StatementForm,
};

/// More of a phrase than any format shows.
const MAX_PHRASE: usize = 2_000;

struct Deriver<'a, 'b> {
    program: &'a Program,
    sources: &'a Sources,
    tree: &'a mut Tree<'b>,
}

pub fn render(program: &Program, root: FileId, sources: &Sources, format: Format) -> String {
    Tree::render(format, |tree| {
        let mut deriver = Deriver { program, sources, tree };
        for procedure in program.procedures.iter().filter(|procedure| procedure.name.span.file == root) {
            deriver.tree.open();
            deriver.clauses(&procedure.signature.clauses)?;
            deriver.block(procedure.body.as_deref().unwrap_or_default())?;
            deriver.tree.close("Procedure", &format!("G ⊢ procedure {}", procedure.name.text))?;
        }
        Ok(())
    })
}

impl Deriver<'_, '_> {
    fn phrase(&self, span: Span) -> String {
        let whole = self.sources.slice(span);
        let shown = &whole[..whole.floor_char_boundary(MAX_PHRASE)];
        let rest = if shown.len() < whole.len() { "…" } else { "" };
        self.tree.part(&(shown.split_whitespace().collect::<Vec<_>>().join(" ") + rest))
    }

    fn clauses(&mut self, clauses: &[Clause]) -> Result<()> {
        clauses.iter().try_for_each(|clause| self.expr(&clause.expr))
    }

    fn block(&mut self, block: &[Statement]) -> Result<()> {
        block.iter().try_for_each(|statement| self.statement(statement))
    }

    fn statement(&mut self, statement: &Statement) -> Result<()> {
        self.tree.open();
        let (rule, premises): (_, Vec<&Expr>) = match &statement.form {
            StatementForm::Call(call) => {
                self.arguments(&self.program.procedures[call.callee].signature.params, &call.args)?;
                ("Call", vec![])
            }
            StatementForm::Assign(_, value) => ("Assign", vec![value]),
            StatementForm::Declare(_) => ("GhostVar", vec![]),
            StatementForm::Alias => ("Alias", vec![]),
            StatementForm::LetExists(_, condition) => ("LetExists", vec![condition]),
            StatementForm::Return => ("Return", vec![]),
            StatementForm::Reveal => ("Reveal", vec![]),
            StatementForm::Assume(condition) => ("Assume", vec![condition]),
            StatementForm::Assert(condition) => ("Assert", vec![condition]),
            StatementForm::By { premise, goal, .. } => ("By", premise.iter().chain([goal]).collect()),
            StatementForm::If(test, _) => ("IfStatement", vec![test]),
            StatementForm::While { test, invariants, measure, .. } => {
                let invariants = invariants.iter().map(|clause| &clause.expr);
                ("While", [test].into_iter().chain(invariants).chain(measure.iter().flatten()).collect())
            }
            StatementForm::Calc(_, first, steps) => {
                ("Calc", [first].into_iter().chain(steps.iter().map(|step| &step.line)).collect())
            }
        };
        premises.into_iter().try_for_each(|premise| self.expr(premise))?;
        statement.blocks().into_iter().try_for_each(|block| self.block(block))?;
        self.tree.close(rule, &format!("G ⊢ {} : G'", self.phrase(statement.span)))
    }

    fn arguments(&mut self, params: &[LocalId], args: &[Argument]) -> Result<()> {
        for (&param, arg) in params.iter().zip(args) {
            self.tree.open();
            let param = &self.program.locals[param];
            let rule = match &arg.form {
                ArgumentForm::Value(value) => {
                    self.expr(value)?;
                    if param.role == Role::Inline { "InlineArgument" } else { "GhostArgument" }
                }
                ArgumentForm::Constant(value) => self.expr(value).map(|()| "ConstantOperand")?,
                ArgumentForm::State(_) => "StateOperand",
                ArgumentForm::Operand(_) => "ParameterOperand",
                ArgumentForm::Constructed(id, args) => {
                    self.arguments(
                        self.program.operand_types[*id].params.as_deref().unwrap_or_default(),
                        args,
                    )?;
                    "ConstructedOperand"
                }
            };
            let (mode, ty) = match param.role {
                Role::Operand(direction, id) => (
                    format!("{} operand", keyword(direction)),
                    self.program.operand_types[id].name.text.clone(),
                ),
                Role::Inline => ("inline".into(), param.ty.to_string()),
                Role::Ghost | Role::Mutable => ("ghost".into(), param.ty.to_string()),
            };
            self.tree.close(rule, &format!("G ⊢ {mode} {} : {ty}", self.phrase(arg.span)))?;
        }
        Ok(())
    }

    fn expr(&mut self, expr: &Expr) -> Result<()> {
        let ty = self.program.resolve(&expr.ty);
        let wider = expr.expected.as_ref().map(|it| self.program.resolve(it)).filter(|it| *it != ty);
        if wider.is_some() {
            self.tree.open();
        }
        self.tree.open();
        let (rule, premises) = self.rule(expr);
        premises.into_iter().try_for_each(|premise| self.expr(premise))?;
        let phrase = self.phrase(expr.span);
        self.tree.close(rule, &format!("G ⊢ {phrase} : {ty}"))?;
        let Some(wider) = wider else { return Ok(()) };
        let rule = if ty == crate::types::Type::Bool { "BoolProp" } else { "Subrange" };
        self.tree.axiom(rule, &format!("G ⊢ {ty} <: {wider}"))?;
        self.tree.close("Subsumption", &format!("G ⊢ {phrase} : {wider}"))
    }

    fn rule<'e>(&self, expr: &'e Expr) -> (&'static str, Vec<&'e Expr>) {
        let all = |parts: &'e [Expr]| parts.iter().collect();
        match &expr.form {
            Form::Int(_) => ("Integer", vec![]),
            Form::Bool(_) => ("Boolean", vec![]),
            Form::String(_) => ("String", vec![]),
            Form::Local(id) => match self.program.locals[*id].role {
                Role::Ghost | Role::Mutable => ("GhostVariable", vec![]),
                Role::Inline => ("InlineVariable", vec![]),
                Role::Operand(..) => ("OperandVariable", vec![]),
            },
            Form::This => ("GhostVariable", vec![]),
            Form::State(_) => ("StateMember", vec![]),
            Form::Global(..) => ("Global", vec![]),
            Form::Location(_) => ("Location", vec![]),
            Form::Call(_, _, args) => ("FunctionCall", all(args)),
            Form::Apply(parts) => ("Application", all(parts)),
            Form::Old(state, inner) => ("Old", state.as_deref().into_iter().chain([&**inner]).collect()),
            Form::Tuple(parts) => ("Tuple", all(parts)),
            Form::List(parts) => ("Collection", all(parts)),
            Form::Cast(inner) => ("Cast", vec![inner]),
            Form::Negate(inner) => ("Negation", vec![inner]),
            Form::Not(inner) => ("Not", vec![inner]),
            Form::Is(inner, _) => ("Is", vec![inner]),
            Form::Binary(op, operands) => (binary_rule(*op), all(&operands[..])),
            Form::If(parts) => ("If", all(&parts[..])),
            Form::Let(_, parts) => ("Let", all(&parts[..])),
            Form::Bind(Quantifier::Fun, _, body) => ("Lambda", vec![body]),
            Form::Bind(_, _, body) => ("Quantifier", vec![body]),
            Form::Invalid => unreachable!("a checked program has no faults"),
        }
    }
}

fn binary_rule(op: Operator) -> &'static str {
    match op {
        Operator::Remainder => "Remainder",
        _ if op.is_arithmetic() => "Arithmetic",
        _ if op.is_ordering() => "Comparison",
        Operator::Equal { is_decidable: true } | Operator::Unequal { is_decidable: true } => {
            "DecidableEquality"
        }
        _ if op.is_equality() => "Equality",
        Operator::And { is_overloaded: true } | Operator::Or { is_overloaded: true } => "BooleanOperator",
        _ => "Connective",
    }
}
