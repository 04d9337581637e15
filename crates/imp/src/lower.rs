//! Lowers a well-typed program to a script, term for term, and its annotations with it.

use std::collections::HashMap;
use std::rc::Rc;

use cairn_diagnostics::{Diagnostic, Span};
use cairn_ir::contract::{Annotated, Claim, Clause, Measure, Point, PointKind};
use cairn_ir::script::{Location, Script};
use cairn_ir::tree::{Expr, ExprKind, LocalId, Stmt, StmtKind};
use cairn_ir::{self as ir, Arith, Compare};
use cairn_syntax::common::Operator;
use cairn_syntax::imp::ast::{Kind, Term, Type};

use cairn_syntax::imp::old_location;

use crate::specification::{Place, Specification};
use crate::{Checked, Specified, codes};

/// How many terms the second copies of the bodies of `repeat` may have in all.
const MOST_COPIED: usize = 1_000_000;

/// `repeat P until B` becomes `P; while not B do P`, so each level of nesting doubles the code.
pub fn refuse_if_too_large(program: &Term) -> Option<Diagnostic> {
    fn size(term: &Term, copied: &mut usize) -> Result<usize, Span> {
        let mut sum = 1;
        for (index, part) in term.kind.parts().enumerate() {
            let own = size(part, copied)?;
            let copy = if index == 0 && matches!(term.kind, Kind::Repeat(..)) { own } else { 0 };
            sum += own + copy;
            *copied += copy;
        }
        if *copied > MOST_COPIED { Err(term.span) } else { Ok(sum) }
    }
    let span = size(program, &mut 0).err()?;
    let error = Diagnostic::error(codes::TOO_MANY_COPIES, "these `repeat` loops nest too deeply to compile");
    Some(error.label(span, "the limit is reached here").help("write some of them with `while`"))
}

impl Checked {
    /// Compiles the program to a script of the IR.
    pub fn lower(&self) -> Script {
        Lowering::new(self, &Specification::default()).script()
    }
}

impl Specified {
    /// Compiles the program and its annotations, to be proved.
    pub fn lower(&self) -> Annotated {
        let Specified { checked, specification } = self;
        let mut lowering = Lowering::new(checked, specification);
        let mut script = lowering.script();
        if !specification.all().is_empty() {
            // No command and no claim has either of these spans.
            let [start, end] = [0, 1].map(|at| Span::new(script.span.file, at, at));
            script.body.insert(0, lowering.point(PointKind::Start, &specification.requires, start));
            script.body.push(lowering.point(PointKind::End, &specification.ensures, end));
        }
        let mut annotated = Annotated::from(script.into_program());
        annotated.invariants.extend(lowering.invariants);
        annotated.measures.extend(lowering.measures);
        annotated.points.extend(lowering.points);
        annotated
    }
}

fn lower_type(ty: Type) -> ir::Type {
    if ty == Type::Bool { ir::Type::Bool } else { ir::Type::Int }
}

struct Lowering<'a> {
    checked: &'a Checked,
    specification: &'a Specification,
    ids: HashMap<&'a str, LocalId>,
    invariants: Vec<(Span, Vec<Clause>)>,
    measures: Vec<(Span, Measure)>,
    points: Vec<(Span, Point)>,
}

impl<'a> Lowering<'a> {
    fn new(checked: &'a Checked, specification: &'a Specification) -> Self {
        let ids =
            checked.locations().enumerate().map(|(index, (name, _))| (name, LocalId::new(index))).collect();
        Lowering { checked, specification, ids, invariants: vec![], measures: vec![], points: vec![] }
    }

    fn script(&mut self) -> Script {
        let Checked { program, ty, .. } = self.checked;
        let locations = self.checked.locations().map(|(name, location)| Location {
            name: name.to_owned(),
            ty: lower_type(location.ty),
            required: location.unset_read.is_some(),
        });
        let (body, result) = match ty {
            Type::Cmd => (self.block(program), None),
            _ => (Vec::new(), Some(self.expression(program))),
        };
        Script { locations: locations.collect(), body, result, span: program.span }
    }

    fn clauses(&self, claims: &[Rc<Term>]) -> Vec<Clause> {
        claims
            .iter()
            .map(|claim| Clause { claim: Claim::Holds(self.expression(claim)), span: claim.span })
            .collect()
    }

    /// A statement that marks the place of some claims.
    fn point(&mut self, kind: PointKind, claims: &[Rc<Term>], span: Span) -> Stmt {
        self.points.push((span, Point { kind, clauses: self.clauses(claims) }));
        Stmt { kind: StmtKind::Skip, span }
    }

    fn assertions(&mut self, place: Place, command: &Term, block: &mut Vec<Stmt>) {
        let claims = self.specification.at(place, command);
        block.extend(claims.first().map(|first| self.point(PointKind::Assert, claims, first.span)));
    }

    fn block(&mut self, command: &Term) -> Vec<Stmt> {
        let mut block = Vec::new();
        self.command(command, &mut block);
        block
    }

    fn command(&mut self, command: &Term, block: &mut Vec<Stmt>) {
        let [invariant, measure] =
            [Place::Invariant, Place::Measure].map(|it| self.specification.at(it, command));
        self.invariants.extend((!invariant.is_empty()).then_some((command.span, self.clauses(invariant))));
        if let Some((first, last)) = measure.first().zip(measure.last()) {
            let parts = measure.iter().map(|part| self.expression(part)).collect();
            self.measures.push((command.span, Measure { parts, span: first.span.to(last.span) }));
        }
        self.assertions(Place::Before, command, block);
        self.bare_command(command, block);
        self.assertions(Place::After, command, block);
    }

    fn bare_command(&mut self, command: &Term, block: &mut Vec<Stmt>) {
        let kind = match &command.kind {
            Kind::Sequence(..) => return command.kind.parts().for_each(|part| self.command(part, block)),
            Kind::Skip => StmtKind::Skip,
            Kind::Assign(name, value) => StmtKind::SetLocal(self.ids[&*name.text], self.expression(value)),
            Kind::If(test, then, otherwise) => StmtKind::If {
                test: self.expression(test),
                then: self.block(then),
                otherwise: self.block(otherwise),
            },
            Kind::While(test, body) => {
                StmtKind::While { test: self.expression(test), body: self.block(body) }
            }
            Kind::Repeat(body, test) => {
                self.command(body, block);
                let goes_on = Term::new(Kind::Not(test.clone()), test.span);
                StmtKind::While { test: self.expression(&goes_on), body: self.block(body) }
            }
            _ => unreachable!("only commands have type cmd"),
        };
        block.push(Stmt { kind, span: command.span });
    }

    fn expression(&self, term: &Term) -> Expr {
        let operand = |term| Box::new(self.expression(term));
        let mut span = term.span;
        let kind = match &term.kind {
            Kind::Int(value) => ExprKind::Int(value.clone()),
            Kind::Bool(truth) => ExprKind::Bool(*truth),
            Kind::Location(name) if let Some(location) = old_location(&name.text) => {
                let ty = lower_type(self.checked.locations[location].ty);
                let read = Expr { kind: ExprKind::Local(self.ids[location]), ty, span };
                return Expr { kind: ExprKind::Old(Box::new(read)), ty, span };
            }
            Kind::Location(name) => ExprKind::Local(self.ids[&*name.text]),
            Kind::Not(inner) => ExprKind::Not(operand(inner)),
            Kind::Binary(operator, at, left, right) => {
                // A run-time error is reported at the start of the span.
                span = Span { start: at.start, ..span };
                binary(*operator, operand(left), operand(right))
            }
            _ => unreachable!("a command has type cmd"),
        };
        Expr { kind, ty: lower_type(self.checked.typing_rule(term).1), span }
    }
}

fn binary(operator: Operator, left: Box<Expr>, right: Box<Expr>) -> ExprKind {
    match operator {
        Operator::Add => ExprKind::Arith(Arith::Add, left, right),
        Operator::Subtract => ExprKind::Arith(Arith::Sub, left, right),
        Operator::Multiply => ExprKind::Arith(Arith::Mul, left, right),
        Operator::Divide => ExprKind::Arith(Arith::Div, left, right),
        Operator::Remainder => ExprKind::Arith(Arith::Rem, left, right),
        Operator::Equal => ExprKind::Compare(Compare::Eq, left, right),
        Operator::NotEqual => ExprKind::Compare(Compare::Ne, left, right),
        Operator::Less => ExprKind::Compare(Compare::Lt, left, right),
        Operator::LessEqual => ExprKind::Compare(Compare::Le, left, right),
        Operator::Greater => ExprKind::Compare(Compare::Gt, left, right),
        Operator::GreaterEqual => ExprKind::Compare(Compare::Ge, left, right),
        Operator::And => ExprKind::And(left, right),
        Operator::Or => ExprKind::Or(left, right),
    }
}
