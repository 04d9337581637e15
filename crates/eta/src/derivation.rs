//! The typing derivation of each function, which shows every statement's unit or void.

use std::fmt::{self, Display, Formatter, Write};
use std::io;

use cairn_derivation::Tree;
use cairn_diagnostics::{Sources, Span};
use cairn_syntax::eta::ast::{Binary, Unary};

use crate::typed::{Body, Dest, Expr, ExprKind, Module, Stmt, StmtKind};
use crate::types::{StatementType, Type};

pub fn module(module: &Module, sources: &Sources, tree: &mut Tree) -> io::Result<()> {
    for (global, _) in &module.globals {
        tree.axiom("Global", &format!("Γ ⊢ {}: {} def", global.name.text, global.ty))?;
    }
    let mut functions: Vec<_> =
        module.functions.iter().filter(|f| f.header.span.file == module.file).collect();
    functions.sort_by_key(|function| function.header.span);
    for function in functions {
        tree.open();
        let rule = match &function.body {
            None => "FnDecl",
            Some(body) => {
                Deriver { sources, body, tree }.statement(&body.block)?;
                if function.header.results.is_empty() { "ProcDef" } else { "FnDef" }
            }
        };
        tree.close(rule, &format!("Γ ⊢ {} def", tree.part(&function.header)))?;
    }
    Ok(())
}

struct Deriver<'a, 'w> {
    sources: &'a Sources,
    body: &'a Body,
    tree: &'a mut Tree<'w>,
}

impl Deriver<'_, '_> {
    /// `Γ ⊢ s : R ⊣ Γ'`.
    fn statement(&mut self, stmt: &Stmt) -> io::Result<()> {
        self.tree.open();
        let mut declared = Vec::new();
        let rule = match &stmt.kind {
            StmtKind::Block(items) => {
                items.iter().try_for_each(|item| self.statement(item))?;
                if items.is_empty() { "Empty" } else { "Seq" }
            }
            StmtKind::If(test, then, otherwise) => {
                self.expression(test)?;
                [then].into_iter().chain(otherwise).try_for_each(|branch| self.statement(branch))?;
                if otherwise.is_some() { "IfElse" } else { "If" }
            }
            StmtKind::While(test, body) => {
                self.expression(test)?;
                self.statement(body)?;
                "While"
            }
            StmtKind::Declare(local, sizes) => {
                declared.push(*local);
                self.premises(if sizes.is_empty() { "VarDecl" } else { "ArrayDecl" }, sizes)?
            }
            StmtKind::Assign(dests, values) => {
                self.destinations(dests, &mut declared)?;
                let rule = match dests[..] {
                    [Dest::Variable(_, _)] => "Assign",
                    [Dest::Cell { .. }] => "ArrAssign",
                    [Dest::Declare(_)] => "VarInit",
                    _ => "MultiAssign",
                };
                self.premises(rule, values)?
            }
            StmtKind::Call(dests, call) => {
                self.destinations(dests, &mut declared)?;
                self.premises(if dests.is_empty() { "PrCall" } else { "MultiAssignCall" }, &call.args)?
            }
            StmtKind::Return(values) => self.premises("Return", values)?,
            StmtKind::Error => unreachable!("the module is well typed"),
        };
        let outcome = if stmt.outcome == StatementType::Unit { "unit" } else { "void" };
        let locals = declared.into_iter().map(|local| &self.body.locals[local]);
        let added: String = locals.map(|local| format!(", {}: {}", local.name.text, local.ty)).collect();
        self.tree.close(rule, &format!("Γ ⊢ {} : {outcome} ⊣ Γ{added}", self.source(stmt.span)))
    }

    fn destinations(&mut self, dests: &[Dest], declared: &mut Vec<usize>) -> io::Result<()> {
        for dest in dests {
            match dest {
                Dest::Declare(local) => declared.push(*local),
                Dest::Cell { array, index, .. } => {
                    [array, index].into_iter().try_for_each(|e| self.expression(e))?
                }
                Dest::Discard | Dest::Variable(_, _) => {}
            }
        }
        Ok(())
    }

    /// `Γ ⊢ e : t`.
    fn expression(&mut self, expr: &Expr) -> io::Result<()> {
        self.tree.open();
        let rule = match &expr.kind {
            ExprKind::Int(_) => "Int",
            ExprKind::Bool(_) => "Bool",
            ExprKind::String(_) => "String",
            ExprKind::Variable(_) => "Var",
            ExprKind::Call(call) => self.premises("Call", &call.args)?,
            ExprKind::Length(array) => self.premises("Length", [&**array])?,
            ExprKind::Array(cells) => self.premises("Array", cells)?,
            ExprKind::Index(array, index) => self.premises("Index", [&**array, index])?,
            ExprKind::Unary(Unary::Not, operand) => self.premises("Not", [&**operand])?,
            ExprKind::Unary(_, operand) => self.premises("Neg", [&**operand])?,
            ExprKind::Binary(operator, _, left, right) => {
                let rule = match operator {
                    Binary::Add if expr.ty == Type::INT => "Add",
                    Binary::Add => "Concat",
                    Binary::Eq | Binary::Ne => "Equal",
                    Binary::Lt | Binary::Le | Binary::Gt | Binary::Ge => "Order",
                    Binary::And | Binary::Or => "Logic",
                    Binary::Mul | Binary::MulHigh | Binary::Div | Binary::Rem | Binary::Sub => "Arith",
                };
                self.premises(rule, [&**left, right])?
            }
            ExprKind::Error => unreachable!("the module is well typed"),
        };
        self.tree.close(rule, &format!("Γ ⊢ {} : {}", self.source(expr.span), expr.ty))
    }

    /// Derives the premises of `rule`, and gives it back.
    fn premises<'e>(
        &mut self,
        rule: &'static str,
        all: impl IntoIterator<Item = &'e Expr>,
    ) -> io::Result<&'static str> {
        all.into_iter().try_for_each(|expr| self.expression(expr)).map(|()| rule)
    }

    fn source(&self, span: Span) -> String {
        self.tree.part(&OneLine(self.sources.slice(span)))
    }
}

/// Source text with one space for each gap or comment between tokens.
struct OneLine<'a>(&'a str);

impl Display for OneLine<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let mut characters = self.0.chars().peekable();
        let (mut quote, mut previous, mut gap) = (None, ' ', false);
        while let Some(character) = characters.next() {
            if quote.is_none() && character == '/' && characters.peek() == Some(&'/') {
                gap = characters.any(|skipped| skipped == '\n');
                continue;
            } else if quote.is_none() && character.is_whitespace() {
                gap = true;
                continue;
            }
            if std::mem::take(&mut gap) {
                previous = ' ';
                f.write_char(' ')?;
            }
            f.write_char(character)?;
            let is_prime = previous.is_alphanumeric() || matches!(previous, '_' | '\'');
            match (quote, character) {
                (Some(_), '\\') => characters.next().map_or(Ok(()), |escaped| f.write_char(escaped))?,
                (Some(open), _) if open == character => quote = None,
                (None, '"') => quote = Some(character),
                (None, '\'') if !is_prime => quote = Some(character),
                _ => {}
            }
            previous = character;
        }
        Ok(())
    }
}
