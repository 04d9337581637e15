//! The judgment `Γ ⊢ s : R ⊣ Γ'`.

use cairn_diagnostics::{Diagnostic, Span, count, quoted};
use cairn_syntax::eta::ast;

use super::context::Checker;
use crate::codes;
use crate::typed::{Stmt, StmtKind};
use crate::types::{StatementType, Type};

type Typed = (StmtKind, StatementType);

impl Checker {
    pub(super) fn statement(&mut self, stmt: &ast::Stmt) -> Stmt {
        let (kind, outcome) = match &stmt.kind {
            // `p = new P(1)` reads as an assignment and then this call, and `new` has been reported.
            ast::StmtKind::Call(call) if self.constructor(call).is_some() && self.has_reported("new") => {
                (StmtKind::Error, StatementType::Unit)
            }
            ast::StmtKind::Block(items) => self.rule_seq(items),
            ast::StmtKind::If(test, then, None) => self.rule_if(test, then),
            ast::StmtKind::If(test, then, Some(otherwise)) => self.rule_if_else(test, then, otherwise),
            ast::StmtKind::While(test, body) => self.rule_while(test, body),
            ast::StmtKind::Call(call) => (self.rule_pr_call(call), StatementType::Unit),
            ast::StmtKind::Declare(names, ty, sizes) => self.rule_decl(names, *ty, sizes),
            ast::StmtKind::Break => self.rule_break(stmt.span),
            ast::StmtKind::Assign(dests, values) => {
                (self.assignment(dests, values, stmt.span), StatementType::Unit)
            }
            ast::StmtKind::Return(values) => self.rule_return(values, stmt.span),
        };
        Stmt { kind, outcome, span: stmt.span }
    }

    /// A statement whose declarations end with it.
    fn branch(&mut self, stmt: &ast::Stmt) -> Box<Stmt> {
        Box::new(self.scoped(|checker| checker.statement(stmt)))
    }

    /// Seq and Empty: all but the last statement have type unit, and the block has the last one's type.
    fn rule_seq(&mut self, items: &[ast::Stmt]) -> Typed {
        let items: Vec<Stmt> =
            self.scoped(|checker| items.iter().map(|item| checker.statement(item)).collect());
        let returning = items.iter().position(|item| item.outcome == StatementType::Void);
        if let Some([returns, dead, ..]) = returning.map(|index| &items[index..]) {
            let reason = if may_break(returns) { "control never passes this" } else { "this always returns" };
            self.report(
                Diagnostic::error(codes::UNREACHABLE, "this statement can never run")
                    .label(dead.span, "unreachable")
                    .label(returns.span, reason),
            );
        }
        (StmtKind::Block(items), returning.map_or(StatementType::Unit, |_| StatementType::Void))
    }

    /// If: unit, whatever the branch is.
    fn rule_if(&mut self, test: &ast::Expr, then: &ast::Stmt) -> Typed {
        (StmtKind::If(self.expect(test, Type::BOOL), self.branch(then), None), StatementType::Unit)
    }

    /// IfElse: void only if both branches are.
    fn rule_if_else(&mut self, test: &ast::Expr, then: &ast::Stmt, otherwise: &ast::Stmt) -> Typed {
        let (test, then, otherwise) =
            (self.expect(test, Type::BOOL), self.branch(then), self.branch(otherwise));
        let outcome = then.outcome.lub(otherwise.outcome);
        (StmtKind::If(test, then, Some(otherwise)), outcome)
    }

    /// While: unit, whatever the body is.
    fn rule_while(&mut self, test: &ast::Expr, body: &ast::Stmt) -> Typed {
        let outer = std::mem::replace(&mut self.in_loop, true);
        let kind = StmtKind::While(self.expect(test, Type::BOOL), self.branch(body));
        self.in_loop = outer;
        (kind, StatementType::Unit)
    }

    /// Break: void, inside a loop.
    fn rule_break(&mut self, span: Span) -> Typed {
        if self.in_loop {
            return (StmtKind::Break, StatementType::Void);
        }
        self.report(
            Diagnostic::error(codes::STRAY_BREAK, "this `break` is not inside a loop")
                .label(span, "there is no `while` to leave")
                .help("to leave a function, write `{ return }`"),
        );
        (StmtKind::Error, StatementType::Unit)
    }

    /// PrCall: only a procedure is called as a statement.
    fn rule_pr_call(&mut self, call: &ast::Call) -> StmtKind {
        let Some((call, header)) = self.application(call) else { return StmtKind::Error };
        if !header.results.is_empty() {
            let discards = vec!["_"; header.results.len()].join(", ");
            let help = format!("to discard, write `{discards} = {}(...)`", header.name.text);
            self.result_count(&call, &header, "only a procedure can be called as a statement", &help);
        }
        StmtKind::Call(Vec::new(), call)
    }

    /// VarDecl and ArrayDecl: `x ∉ Γ`, and each size is an `int`.
    fn rule_decl(&mut self, names: &[ast::Name], ty: ast::Type, sizes: &[ast::Expr]) -> Typed {
        self.rule_type(ty);
        let sizes = sizes.iter().map(|size| self.expect(size, Type::INT)).collect();
        let first = self.locals.len();
        names.iter().for_each(|name| self.declare(name, ty));
        (StmtKind::Declare(first..self.locals.len(), sizes), StatementType::Unit)
    }

    /// Return: the values have the types in `Γ(ρ)`.
    fn rule_return(&mut self, values: &[ast::Expr], span: Span) -> Typed {
        let header = self.current.clone().expect("statements are inside functions");
        if values.len() == header.results.len() {
            let values =
                values.iter().zip(&header.results).map(|(value, &ty)| self.expect_declared(value, ty));
            return (StmtKind::Return(values.collect()), StatementType::Void);
        }
        let mut help = None;
        match values {
            [ast::Expr { kind: ast::ExprKind::Call(call), .. }] if self.constructor(call).is_none() => {
                let passes_on = self.application(call).is_some_and(|(_, callee)| callee.results.len() > 1);
                help = passes_on
                    .then_some("a call's results cannot be passed on; assign them, then return them");
            }
            _ => drop(self.expressions(values)),
        }
        let name = quoted(&header.name.text);
        let message = match header.results.len() {
            0 => {
                help = Some("to return a value, put its type after the parameters, as in `f(): int`");
                format!("{name} is a procedure, and cannot return a value")
            }
            results => format!("{name} returns {}", count(results, "value")),
        };
        self.report(
            Diagnostic::error(codes::VALUE_COUNT, message)
                .label(span, format!("this returns {}", values.len()))
                .label(header.span, "declared here")
                .maybe_help(help),
        );
        (StmtKind::Error, StatementType::Void)
    }
}

/// Whether it holds a `break` of the loop around it.
fn may_break(stmt: &Stmt) -> bool {
    match &stmt.kind {
        StmtKind::Block(items) => items.iter().any(may_break),
        StmtKind::If(_, then, otherwise) => may_break(then) || otherwise.as_deref().is_some_and(may_break),
        kind => matches!(kind, StmtKind::Break),
    }
}

/// Where control leaves a statement of type unit, and why.
pub fn open_path(stmt: &Stmt) -> (Span, &'static str) {
    match &stmt.kind {
        StmtKind::Block(items) => match items.last() {
            Some(last @ Stmt { kind: StmtKind::Block(_) | StmtKind::If(..) | StmtKind::While(..), .. }) => {
                open_path(last)
            }
            _ => (Span { start: stmt.span.end - 1, ..stmt.span }, "this is reached with no `return`"),
        },
        StmtKind::If(_, then, Some(otherwise)) => {
            open_path(if then.outcome == StatementType::Unit { then } else { otherwise })
        }
        StmtKind::If(test, _, None) => (test.span, "when this is false, nothing returns"),
        StmtKind::While(test, _) => {
            (test.span, "a loop is always taken to end, and nothing returns after it")
        }
        _ => (stmt.span, "nothing returns after this"),
    }
}
