//! The types and definitions of a file, for editors.

use cairn_diagnostics::{Index, Span, SymbolKind};

use crate::typed::{Call, Dest, Expr, ExprKind, Module, Stmt, StmtKind, Var, Variable};
use crate::types::Type;

pub fn module(module: &Module) -> Index {
    let mut walk = Walk { module, locals: &[], index: Index::default() };
    for import in &module.imports {
        walk.index.name(import.name.span, format!("use {}", import.name.text), Span::new(import.file, 0, 0));
    }
    for (global, _) in &module.globals {
        walk.index.symbol(&global.name.text, SymbolKind::Variable, global.name.span, declaration(global));
    }
    for function in module.functions.iter().filter(|function| function.header.span.file == module.file) {
        let header = &function.header;
        walk.index.symbol(&header.name.text, SymbolKind::Function, header.name.span, header.to_string());
        for param in &header.params {
            let hover = declaration(&Variable { name: param.name.clone(), ty: Type::from(param.ty) });
            walk.index.name(param.name.span, hover, param.name.span);
        }
        let Some(body) = &function.body else { continue };
        walk.locals = &body.locals;
        for local in &body.locals[header.params.len()..] {
            walk.index.name(local.name.span, declaration(local), local.name.span);
        }
        walk.statement(&body.block);
    }
    walk.index
}

fn declaration(variable: &Variable) -> String {
    format!("{}: {}", variable.name.text, variable.ty)
}

struct Walk<'a> {
    module: &'a Module,
    locals: &'a [Variable],
    index: Index,
}

impl Walk<'_> {
    fn statement(&mut self, statement: &Stmt) {
        match &statement.kind {
            StmtKind::Block(statements) => statements.iter().for_each(|inner| self.statement(inner)),
            StmtKind::If(test, then, otherwise) => {
                self.expressions([test]);
                [then].into_iter().chain(otherwise).for_each(|arm| self.statement(arm));
            }
            StmtKind::While(test, body) => {
                self.expressions([test]);
                self.statement(body);
            }
            StmtKind::Declare(_, values) | StmtKind::Return(values) => self.expressions(values),
            StmtKind::Assign(dests, values) => {
                self.destinations(dests);
                self.expressions(values);
            }
            StmtKind::Call(dests, call) => {
                self.destinations(dests);
                self.call(call);
            }
            StmtKind::Error => {}
        }
    }

    fn destinations(&mut self, dests: &[Dest]) {
        for dest in dests {
            match dest {
                Dest::Variable(var, span) => self.variable(*var, *span),
                Dest::Cell { array, index, .. } => self.expressions([array, index]),
                Dest::Discard | Dest::Declare(_) => {}
            }
        }
    }

    fn variable(&mut self, var: Var, span: Span) {
        let variable = match var {
            Var::Local(local) => &self.locals[local],
            Var::Global(global) => &self.module.globals[global].0,
        };
        self.index.name(span, declaration(variable), variable.name.span);
    }

    fn call(&mut self, call: &Call) {
        let header = &self.module.functions[call.function].header;
        let name = Span { end: call.span.start + header.name.text.len() as u32, ..call.span };
        self.index.name(name, header.to_string(), header.name.span);
        self.expressions(&call.args);
    }

    fn expressions<'e>(&mut self, exprs: impl IntoIterator<Item = &'e Expr>) {
        exprs.into_iter().for_each(|expr| self.expression(expr));
    }

    fn expression(&mut self, expr: &Expr) {
        match &expr.kind {
            ExprKind::Variable(var) => return self.variable(*var, expr.span),
            ExprKind::Call(call) => self.call(call),
            ExprKind::Length(a) | ExprKind::Unary(_, a) => self.expression(a),
            ExprKind::Array(cells) => self.expressions(cells),
            ExprKind::Index(a, b) | ExprKind::Binary(_, _, a, b) => self.expressions([&**a, b]),
            ExprKind::Int(_) | ExprKind::Bool(_) | ExprKind::String(_) => {}
            ExprKind::Error => return,
        }
        self.index.expression(expr.span, expr.ty.to_string());
    }
}
