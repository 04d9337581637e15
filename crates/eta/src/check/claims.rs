//! Types the claims of annotations, each in the Γ of its place in a well-typed module.

use cairn_diagnostics::{Diagnostic, Span, count, quoted};
use cairn_syntax::eta::ast::{self, Binary, Header, Name};

use super::context::{Checker, Meaning};
use crate::annotations::{Keyword, Written, closing_brace};
use crate::codes;
use crate::typed::{Body, Claim, Claims, Clause, Dest, Expr, ExprKind, Module, Stmt, StmtKind, Variable};
use crate::types::Type;

/// The index that stands for every cell.
const EVERY: &str = "_";

/// Gives back the module with each body's `claims` filled in.
pub fn claims(module: Module, written: &Written, diagnostics: &mut Vec<Diagnostic>) -> Module {
    let functions = module.functions.iter().enumerate();
    let functions = functions.map(|(index, f)| (f.header.name.clone(), Meaning::Function(index)));
    let globals = module.globals.iter().enumerate();
    let globals = globals.map(|(index, (global, _))| (global.name.clone(), Meaning::Global(index)));
    let names: Vec<_> = functions.chain(globals).collect();
    let mut checker = Checker::new(module);
    names.iter().for_each(|(name, meaning)| _ = checker.bind(name, *meaning));
    for index in 0..checker.module.functions.len() {
        let function = &mut checker.module.functions[index];
        if let (header, Some(mut body)) = (function.header.clone(), function.body.take()) {
            checker.function_claims(&header, &mut body, written);
            checker.module.functions[index].body = Some(body);
        }
    }
    diagnostics.append(&mut checker.diagnostics);
    checker.module
}

impl Checker {
    fn function_claims(&mut self, header: &Header, body: &mut Body, written: &Written) {
        self.enter_function(header);
        let own = body.locals.len();
        self.locals = std::mem::take(&mut body.locals);
        self.scoped(|checker| {
            (0..header.params.len()).for_each(|param| checker.reveal(param));
            body.claims.requires = checker.clauses(written, Keyword::Requires, header.span.start);
            body.claims.decreases = checker.measure(written, header.span);
            checker.claims_in(&body.block, written, &mut body.claims);
            checker.name_results(header);
            body.claims.ensures = checker.clauses(written, Keyword::Ensures, header.span.start);
        });
        body.claims.has_old = std::mem::take(&mut self.has_old);
        self.locals.truncate(own);
        body.locals = std::mem::take(&mut self.locals);
    }

    /// Each result becomes a local after the function's own.
    fn name_results(&mut self, header: &Header) {
        for (index, result) in header.results.iter().enumerate() {
            let name = Name { text: format!("result{}", index + 1), span: result.span };
            let plain = (header.results.len() == 1).then(|| "result".to_string());
            for text in plain.into_iter().chain([name.text.clone()]) {
                self.alias(format!("\\{text}"), self.locals.len());
                if !matches!(self.lookup(&text), Some(Meaning::Local(_) | Meaning::Global(_))) {
                    self.alias(text, self.locals.len());
                }
            }
            self.locals.push(Variable { name, ty: Type::from(*result) });
        }
    }

    /// The annotations of the loops in a statement, and its assertions.
    fn claims_in(&mut self, stmt: &Stmt, written: &Written, claims: &mut Claims) {
        self.assertions(stmt.span.start, written, claims);
        match &stmt.kind {
            StmtKind::Block(items) => self.scoped(|checker| {
                items.iter().for_each(|item| checker.claims_in(item, written, claims));
                closing_brace(stmt).inspect(|&brace| checker.assertions(brace, written, claims));
            }),
            StmtKind::If(_, then, otherwise) => (std::iter::once(then).chain(otherwise))
                .for_each(|arm| self.scoped(|checker| checker.claims_in(arm, written, claims))),
            StmtKind::While(_, body) => {
                self.scoped(|checker| checker.claims_in(body, written, claims));
                let clauses = self.clauses(written, Keyword::Invariant, stmt.span.start);
                claims.invariants.extend((!clauses.is_empty()).then_some((stmt.span, clauses)));
                let parts = self.measure(written, stmt.span);
                claims.measures.extend((!parts.is_empty()).then_some((stmt.span, parts)));
            }
            StmtKind::Declare(locals, _) => locals.clone().for_each(|local| self.reveal(local)),
            StmtKind::Assign(dests, _) | StmtKind::Call(dests, _) => {
                for dest in dests {
                    if let Dest::Declare(local, _) = dest {
                        self.reveal(*local);
                    }
                }
            }
            StmtKind::Return(_) | StmtKind::Break | StmtKind::Error => {}
        }
    }

    fn assertions(&mut self, at: u32, written: &Written, claims: &mut Claims) {
        let clauses = self.clauses(written, Keyword::Assert, at);
        claims.assertions.extend((!clauses.is_empty()).then_some((at, clauses)));
    }

    fn measure(&mut self, written: &Written, owner: Span) -> Vec<Expr> {
        let mut parts = Vec::new();
        for part in written.get(&(Keyword::Decreases, owner.start)).into_iter().flatten() {
            match self.term(part, Keyword::Decreases) {
                Ok(part) => {
                    let help = "a measure is an integer that falls and is not negative, such as `n - i`";
                    self.require(&part, Type::INT, |error| error.help(help));
                    parts.push(part);
                }
                Err(error) => self.report(error),
            }
        }
        parts
    }

    fn clauses(&mut self, written: &Written, keyword: Keyword, owner: u32) -> Vec<Clause> {
        let mut clauses = Vec::new();
        for claim in written.get(&(keyword, owner)).into_iter().flatten() {
            self.conjuncts(claim, keyword, &mut clauses);
        }
        clauses
    }

    fn conjuncts(&mut self, expr: &ast::Expr, keyword: Keyword, out: &mut Vec<Clause>) {
        if let ast::ExprKind::Binary(Binary::And, _, a, b) = &expr.kind {
            self.conjuncts(a, keyword, out);
            return self.conjuncts(b, keyword, out);
        }
        match self.claim(expr, keyword) {
            Ok(claim) => out.push(Clause { claim, span: expr.span }),
            Err(error) => self.report(error),
        }
    }

    fn claim(&mut self, expr: &ast::Expr, keyword: Keyword) -> Result<Claim, Diagnostic> {
        use Binary::*;
        if let ast::ExprKind::Binary(op @ (Eq | Ne | Lt | Le | Gt | Ge), _, left, right) = &expr.kind {
            for (side, bound, mirrored) in [(left, right, false), (right, left, true)] {
                let null = match (op, &bound.kind) {
                    (Ne, ast::ExprKind::Null) => Some(self.expression(bound).ty),
                    (Ne, _) => continue,
                    _ => None,
                };
                if let Some((array, depth)) = self.every_cell(side, null, keyword)? {
                    let bound = self.term(bound, keyword)?;
                    self.require(&bound, null.unwrap_or(Type::INT), |error| error);
                    return Ok(Claim::Every { array, depth, op: *op, mirrored, bound });
                }
            }
        }
        let claim = self.term(expr, keyword)?;
        self.require(&claim, Type::BOOL, |error| error);
        Ok(Claim::Holds(claim))
    }

    /// The array and the number of `[_]` in `a[_]…[_]` or `length(a[_]…[_])`, if `side` is such. `null` is the
    /// type of the other side, if that is `null`.
    fn every_cell(
        &mut self,
        side: &ast::Expr,
        null: Option<Type>,
        keyword: Keyword,
    ) -> Result<Option<(Expr, u32)>, Diagnostic> {
        let (cells, wanted) = match &side.kind {
            ast::ExprKind::Length(rows) if null.is_none() => (&**rows, Type::ANY.array()),
            _ => (side, null.unwrap_or(Type::INT)),
        };
        let (mut array, mut depth) = (cells, 0);
        while let ast::ExprKind::Index(outer, index) = &array.kind
            && matches!(&index.kind, ast::ExprKind::Variable(name) if name == EVERY)
        {
            (array, depth) = (outer, depth + 1);
        }
        if depth == 0 {
            return Ok(None);
        }
        let array = self.term(array, keyword)?;
        let Some(cell) = (0..depth).try_fold(array.ty, |ty, _| ty.element()) else {
            let message = format!("expected an array of {}", count(depth as usize, "dimension"));
            let error = Diagnostic::error(codes::MISMATCH, format!("{message}, found `{}`", array.ty));
            return Err(error.label(array.span, format!("this is `{}`", array.ty)));
        };
        if cell.unify(wanted).is_none() {
            let expected = match null {
                Some(_) => "a record or an array",
                None if wanted == Type::INT => "`int`",
                None => "an array",
            };
            return Err(Diagnostic::error(codes::MISMATCH, format!("expected {expected}, found `{cell}`"))
                .label(cells.span, format!("these cells are `{cell}`"))
                .help("`_` compares integers, as in `a[_] >= 0`, or lengths, as in `length(m[_]) == n`"));
        }
        Ok(Some((array, depth)))
    }

    /// An expression that neither calls nor allocates, and has no `_`.
    fn term(&mut self, expr: &ast::Expr, keyword: Keyword) -> Result<Expr, Diagnostic> {
        self.admit(expr, keyword)?;
        let term = self.expression(expr);
        self.warn_of_old_references(&term);
        let joins = |expr: &Expr| {
            matches!(expr.kind, ExprKind::Binary(Binary::Add, ..)) && expr.ty.unify(Type::INT).is_none()
        };
        term.find_in_claim(&joins)
            .map(|join| join.span)
            .map_or(Ok(term), |span| Err(forbidden("join arrays", span)))
    }

    fn admit(&self, expr: &ast::Expr, keyword: Keyword) -> Result<(), Diagnostic> {
        use ast::ExprKind::*;
        match &expr.kind {
            Integer(_) | Bool(_) | Character(_) | Null => Ok(()),
            Call(call) if ["forall", "exists"].contains(&&*call.name.text) => {
                Err(forbidden("call a function", expr.span)
                    .help(format!("a quantifier is written `{} k in 0..n: a[k] > 0`", call.name.text)))
            }
            Call(_) => Err(forbidden("call a function", expr.span)),
            String(_) | Array(_) => Err(forbidden("make an array", expr.span)),
            Old(_) if keyword == Keyword::Requires => {
                Err(Diagnostic::error(codes::MISPLACED_OLD, "`old` cannot stand in `requires`")
                    .label(expr.span, "nothing has changed yet")
                    .help("leave `old` out: `requires` speaks of the values when the call begins"))
            }
            Length(a) | Unary(_, a) | Field(a, _) | Old(a) => self.admit(a, keyword),
            Quantified(it) => [&it.from, &it.to, &it.body].into_iter().try_for_each(|it| self.admit(it, keyword)),
            Index(a, b) | Binary(_, _, a, b) => self.admit(a, keyword).and_then(|()| self.admit(b, keyword)),
            Variable(name) if name == EVERY => Err(Diagnostic::error(
                codes::MISPLACED_EVERY,
                "`_` cannot stand here",
            )
            .label(expr.span, "this would mean every cell")
            .help(
                "`a[_]`, `a[_][_]` or `length(a[_])` is one whole side of `==`, `<`, `<=`, `>` or `>=`, \
                         with no `_` on the other, and only `&` joins that to other claims; elsewhere use `forall`",
            )),
            Variable(name) => self.absent_result(name, expr.span, keyword).map_or(Ok(()), Err),
        }
    }

    /// The error for a name like `result` that stands for nothing here.
    fn absent_result(&self, name: &str, span: Span, keyword: Keyword) -> Option<Diagnostic> {
        let number = name.trim_start_matches('\\').strip_prefix("result")?;
        if self.lookup(name).is_some() || !number.bytes().all(|byte| byte.is_ascii_digit()) {
            return None;
        }
        let help = match self.current.as_ref()?.results.len() {
            _ if keyword != Keyword::Ensures => "only `ensures` can speak of a function's results".into(),
            0 => "a procedure has no result".into(),
            1 => "this function's one result is `result`".into(),
            last => format!("this function's results are `result1` to `result{last}`"),
        };
        let error = Diagnostic::error(codes::UNBOUND, format!("cannot find the variable {}", quoted(name)));
        Some(error.label(span, "not in scope").help(help))
    }
}

fn forbidden(action: &str, span: Span) -> Diagnostic {
    Diagnostic::error(codes::IMPURE_ANNOTATION, format!("an annotation cannot {action}"))
        .label(span, "not allowed in an annotation")
        .help("a claim is made of variables, cells, `length`, integers, booleans, operators and quantifiers")
}
