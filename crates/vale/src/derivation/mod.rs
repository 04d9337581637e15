//! `emit derivation`: a tree for each declaration, read off the checked program.

mod inclusion;
mod kinding;

use std::collections::BTreeMap;
use std::io::Result;

use cairn_derivation::{Format, Tree};
use cairn_diagnostics::{Sources, Span};
use rustc_hash::FxHashSet;

use crate::listing::keyword;
use crate::typed::{
    Argument, ArgumentForm, Clause, Declaration, Expr, Form, LocalId, Meaning, Member, Operator, Program,
    Quantifier, Role, Statement, StatementForm, WrittenType,
};

/// More of a phrase than any format shows.
const MAX_PHRASE: usize = 2_000;

struct Deriver<'a, 'b> {
    program: &'a Program,
    sources: &'a Sources,
    /// The declaration's written types that have no derivation yet, by where they start.
    unkinded: BTreeMap<u32, &'a WrittenType>,
    /// The long derivations of inclusion that have been written out.
    inclusions: FxHashSet<String>,
    tree: &'a mut Tree<'b>,
}

pub fn render(program: &Program, sources: &Sources, format: Format) -> String {
    Tree::render(format, |tree| {
        let mut deriver =
            Deriver { program, sources, unkinded: BTreeMap::new(), inclusions: FxHashSet::default(), tree };
        program.declarations.iter().try_for_each(|declaration| deriver.declaration(declaration))
    })
}

impl<'a> Deriver<'a, '_> {
    fn declaration(&mut self, Declaration { name, meaning, types }: &'a Declaration) -> Result<()> {
        self.unkinded = types.iter().map(|ty| (ty.span.start, ty)).collect();
        self.tree.open_at(name.span);
        let (rule, keyword, clauses, body): (_, _, &[Clause], _) = match meaning {
            Meaning::Procedure(id) => {
                let procedure = &self.program.procedures[*id];
                ("Procedure", "procedure", &procedure.signature.clauses, procedure.body.as_deref())
            }
            Meaning::Function(id) => match &self.program.functions[*id] {
                function if function.params.is_some() => ("Function", "function", &function.clauses, None),
                _ => ("Const", "const", &[], None),
            },
            Meaning::Type(..) => ("Type", "type", &[], None),
            Meaning::State(_) => ("State", "var", &[], None),
            Meaning::OperandType(_) => ("OperandType", "operand_type", &[], None),
            Meaning::Local(_) | Meaning::Invalid => unreachable!("a checked program declares no such global"),
        };
        let body = body.unwrap_or_default();
        let starts =
            clauses.iter().map(|clause| clause.expr.span.start).chain(body.first().map(|it| it.span.start));
        self.written_types(0..starts.min().unwrap_or(u32::MAX))?;
        self.clauses(clauses)?;
        self.block(body)?;
        self.written_types(0..u32::MAX)?;
        self.tree.close(rule, &format!("G ⊢ {keyword} {}", name.text))
    }

    /// The premises of the phrase at `span`: the types that it writes ahead of its parts, and then the parts.
    fn premises(&mut self, span: Span, parts: &[&Expr]) -> Result<()> {
        if let Some(first) = parts.iter().map(|part| part.span.start).min() {
            self.written_types(span.start..first)?;
        }
        parts.iter().try_for_each(|part| self.expr(part))
    }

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
        self.tree.open_at(statement.span);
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
        self.premises(statement.span, &premises)?;
        statement.blocks().into_iter().try_for_each(|block| self.block(block))?;
        self.written_types(statement.span.start..statement.span.end)?;
        self.tree.close(rule, &format!("G ⊢ {} : G'", self.phrase(statement.span)))
    }

    fn arguments(&mut self, params: &[LocalId], args: &[Argument]) -> Result<()> {
        for (&param, arg) in params.iter().zip(args) {
            self.tree.open_at(arg.span);
            let param = &self.program.locals[param];
            if let Role::Operand(direction, slot) = param.role
                && let Some(member) = self.member(direction, &arg.form)
            {
                self.inclusion(slot, member)?;
            }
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
            self.tree.open_at(expr.span);
        }
        self.tree.open_at(expr.span);
        let (rule, premises) = self.rule(expr);
        if let Form::Local(id) = expr.form
            && let Role::Operand(_, own) = self.program.locals[id].role
        {
            self.inclusion(own, Member::Operand(own))?;
        }
        self.premises(expr.span, &premises)?;
        self.written_types(expr.span.start..expr.span.end)?;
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
