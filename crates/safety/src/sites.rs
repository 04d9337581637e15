//! The things to prove: a program's checks and its annotations.

use cairn_diagnostics::Span;
use cairn_ir::contract::{Claim, Clause, Measure};
use cairn_ir::ssa::Check;
use cairn_ir::tree::{Callee, Expr, ExprKind, Function, StmtKind};

#[derive(Clone, Copy)]
pub struct Site<'a> {
    pub span: Span,
    pub demand: Demand<'a>,
}

#[derive(Clone, Copy)]
pub enum Demand<'a> {
    Index {
        array: &'a Expr,
        index: &'a Expr,
    },
    /// That an object or an array is not null.
    NotNull(&'a Expr),
    Divisor(&'a Expr),
    /// That it is not negative.
    Size(&'a Expr),
    /// That a size is within the limit on lengths. That is a matter of memory, so nothing is reported of it.
    Room,
    Assertion(&'a Expr),
    Annotation(Promise, &'a Clause),
    /// That a measure falls.
    Fall(Step, &'a Measure),
}

/// When a measure must fall.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Step {
    Pass,
    /// The measure is the callee's.
    Call,
    /// The measure is the caller's, as the callee has none.
    UnmeasuredCall,
}

/// When an annotation must hold.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Promise {
    AtCall,
    OnReturn,
    OnEntry,
    AfterBody,
    Here,
    AtEnd,
}

/// Tells sites apart, and puts them in the order of the source. Checks that share a key are one site, which is proved
/// only if all of them are.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Key(Span, u8, Option<Span>);

impl Site<'_> {
    pub fn key(&self) -> Key {
        Key(self.span, self.demand.check().map_or(u8::MAX, |check| check as u8), self.demand.written())
    }
}

impl<'a> Demand<'a> {
    /// The run-time check that fails when this does not hold.
    pub fn check(self) -> Option<Check> {
        match self {
            Demand::Index { .. } => Some(Check::Bounds),
            Demand::NotNull(_) => Some(Check::Null),
            Demand::Divisor(_) => Some(Check::Divisor),
            Demand::Size(_) => Some(Check::Size),
            Demand::Assertion(_) => Some(Check::Assert),
            Demand::Room | Demand::Annotation(..) | Demand::Fall(..) => None,
        }
    }

    /// The annotation that makes this demand, if one does.
    pub fn written(self) -> Option<Span> {
        match self {
            Demand::Annotation(_, clause) => Some(clause.span),
            Demand::Fall(_, measure) => Some(measure.span),
            _ => None,
        }
    }

    pub fn expressions(self) -> Vec<&'a Expr> {
        match self {
            Demand::Index { index: it, .. }
            | Demand::NotNull(it)
            | Demand::Divisor(it)
            | Demand::Size(it)
            | Demand::Assertion(it) => vec![it],
            Demand::Room | Demand::Fall(..) => vec![],
            Demand::Annotation(_, clause) => match &clause.claim {
                Claim::Holds(truth) => vec![truth],
                Claim::Every { bound, .. } => vec![bound],
            },
        }
    }
}

/// The operands that an expression looks inside.
fn opened_by(expr: &Expr) -> Vec<&Expr> {
    match &expr.kind {
        ExprKind::Length(it) | ExprKind::Index(it, _) | ExprKind::GetField(it, _) => vec![it],
        ExprKind::Concat(..) | ExprKind::Call(Callee::Service(_), _) => expr.operands().collect(),
        _ => Vec::new(),
    }
}

fn null_checks_of(function: &Function) -> impl Iterator<Item = Site<'_>> {
    let mut opened = Vec::new();
    for stmt in &function.body {
        stmt.each(&mut |stmt| {
            match &stmt.kind {
                StmtKind::Store { array: it, .. } | StmtKind::SetField { object: it, .. } => opened.push(it),
                StmtKind::Call { callee: Callee::Service(_), args, .. } => opened.extend(args),
                _ => {}
            }
            for operand in stmt.operands() {
                operand.each(&mut |expr| opened.extend(opened_by(expr)));
            }
        });
    }
    opened.retain(|operand| operand.may_be_null(function.has_null_arrays));
    opened.into_iter().map(|operand| Site { span: operand.span, demand: Demand::NotNull(operand) })
}

pub fn checks_of(function: &Function) -> Vec<Site<'_>> {
    let mut sites: Vec<Site> = null_checks_of(function).collect();
    let mut add = |span, demand| sites.push(Site { span, demand });
    for stmt in &function.body {
        stmt.each(&mut |stmt| {
            match &stmt.kind {
                StmtKind::Store { array, index, .. } => add(stmt.span, Demand::Index { array, index }),
                StmtKind::Assert(truth) => add(stmt.span, Demand::Assertion(truth)),
                _ => {}
            }
            for operand in stmt.operands() {
                operand.each(&mut |expr| match &expr.kind {
                    ExprKind::Index(array, index) => add(expr.span, Demand::Index { array, index }),
                    ExprKind::Arith(arith, _, divisor) if arith.divides() => {
                        add(expr.span, Demand::Divisor(divisor))
                    }
                    ExprKind::NewArray(sizes) => {
                        sizes.iter().for_each(|size| add(size.span, Demand::Size(size)))
                    }
                    _ => {}
                });
            }
        });
    }
    sites
}
