//! Programs without functions, which act on a state of named locations.

use std::iter;

use cairn_diagnostics::Span;

use crate::tree::{Callee, Expr, ExprKind, Function, Local, LocalId, Program, Stmt, StmtKind};
use crate::{FuncId, Service, Type};

/// The initial state comes from `name=value` arguments. A run prints the result, or else the final state.
#[derive(Clone, Debug)]
pub struct Script {
    /// A `LocalId` in the code is an index into these.
    pub locations: Vec<Location>,
    /// Only `Skip`, `SetLocal`, `If` and `While`, on exact integers and booleans.
    pub body: Vec<Stmt>,
    /// Set for a script that is an expression, whose body is empty.
    pub result: Option<Expr>,
    /// The whole of its source.
    pub span: Span,
}

/// A variable of a script's state.
#[derive(Clone, Debug)]
pub struct Location {
    /// As the arguments and the final state spell it.
    pub name: String,
    /// `Int` or `Bool`.
    pub ty: Type,
    /// It may be read before it is set, so the initial state must have it.
    pub required: bool,
}

impl Script {
    /// An ordinary program, which keeps the locations in locals and reports those that it has set.
    pub fn into_program(self) -> Program {
        let Script { locations, mut body, result, span } = self;
        let expr = |kind, ty| Expr { kind, ty, span };
        let stmt = |kind| Stmt { kind, span };
        let ask =
            |service, args| stmt(StmtKind::Call { callee: Callee::Service(service), args, results: vec![] });
        let is_set = |index: usize| LocalId::new(locations.len() + index);
        mark_assignments(&mut body, &|local| {
            let mark = StmtKind::SetLocal(is_set(local.index()), expr(ExprKind::Bool(true), Type::Bool));
            (!locations[local.index()].required).then(|| stmt(mark))
        });

        // A location is reported as soon as it has its final value, so that a long script keeps few values alive.
        let mut reported_after = vec![0; 2 * locations.len()];
        for (position, statement) in body.iter().enumerate() {
            each_assigned(statement, &mut |local| reported_after[local.index()] = position + 1);
        }
        let (mut before, mut reports) = (Vec::new(), vec![Vec::new(); body.len() + 1]);
        for (index, &Location { ty, required, .. }) in locations.iter().enumerate() {
            let (local, number) = (LocalId::new(index), expr(ExprKind::Word(index as i64), Type::Word));
            let (get, put) = match ty {
                Type::Bool => (Service::InitialBool, Service::FinalBool),
                _ => (Service::InitialInt, Service::FinalInt),
            };
            let initial = match ty {
                _ if required => ExprKind::Call(Callee::Service(get), vec![number.clone()]),
                Type::Bool => ExprKind::Bool(false),
                _ => ExprKind::Int(0.into()),
            };
            before.push(stmt(StmtKind::SetLocal(local, expr(initial, ty))));
            before.push(stmt(StmtKind::SetLocal(is_set(index), expr(ExprKind::Bool(required), Type::Bool))));
            let then = vec![ask(put, vec![number, expr(ExprKind::Local(local), ty)])];
            let test = expr(ExprKind::Local(is_set(index)), Type::Bool);
            let position = reported_after[index].max(reported_after[is_set(index).index()]);
            reports[position].push(stmt(StmtKind::If { test, then, otherwise: vec![] }));
        }
        let mut after = vec![ask(Service::PrintState, vec![])];
        if let Some(result) = result {
            reports.iter_mut().for_each(Vec::clear);
            let text =
                |text: &str| vec![expr(ExprKind::Text(text.chars().map(u32::from).collect()), Type::TEXT)];
            let line = |line| ask(Service::PrintLine, text(line));
            after = match result.ty {
                Type::Bool => vec![stmt(StmtKind::If {
                    test: result,
                    then: vec![line("T")],
                    otherwise: vec![line("F")],
                })],
                _ => vec![ask(Service::PrintInt, vec![result]), line("")],
            };
        }

        let mut reports = reports.into_iter();
        before.extend(reports.next().into_iter().flatten());
        let body =
            body.into_iter().zip(reports).flat_map(|(statement, due)| iter::once(statement).chain(due));

        let values = locations.iter().map(|location| Local { name: location.name.clone(), ty: location.ty });
        let marks =
            locations.iter().map(|location| Local { name: format!("{}?", location.name), ty: Type::Bool });
        let function = Function {
            name: String::new(),
            span,
            has_null_arrays: false,
            origin: crate::tree::Origin::Declared,
            params: 0,
            locals: values.chain(marks).collect(),
            results: Vec::new(),
            body: before.into_iter().chain(body).chain(after).collect(),
        };
        Program {
            globals: Vec::new(),
            functions: vec![function],
            shapes: Vec::new(),
            layouts: Vec::new(),
            entry: Some(FuncId(0)),
            locations: Some(locations),
        }
    }
}

fn each_assigned(statement: &Stmt, visit: &mut impl FnMut(LocalId)) {
    match &statement.kind {
        StmtKind::SetLocal(local, _) => visit(*local),
        StmtKind::If { then, otherwise, .. } => {
            then.iter().chain(otherwise).for_each(|it| each_assigned(it, visit))
        }
        StmtKind::While { body, .. } => body.iter().for_each(|it| each_assigned(it, visit)),
        _ => {}
    }
}

/// Puts what `mark` gives after each assignment.
fn mark_assignments(statements: &mut Vec<Stmt>, mark: &impl Fn(LocalId) -> Option<Stmt>) {
    for mut statement in std::mem::take(statements) {
        let mut marked = None;
        match &mut statement.kind {
            StmtKind::SetLocal(local, _) => marked = mark(*local),
            StmtKind::If { then, otherwise, .. } => {
                mark_assignments(then, mark);
                mark_assignments(otherwise, mark);
            }
            StmtKind::While { body, .. } => mark_assignments(body, mark),
            _ => {}
        }
        statements.push(statement);
        statements.extend(marked);
    }
}
