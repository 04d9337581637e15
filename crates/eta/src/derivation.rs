//! The typing derivation of a file: the first pass, and then each definition, with every statement's unit or void.

use std::fmt::{self, Display, Formatter, Write};
use std::io;

use cairn_derivation::Tree;
use cairn_diagnostics::{Sources, Span};
use cairn_syntax::eta::FileKind;
use cairn_syntax::eta::ast::{self, Binary, Unary};

use crate::typed::{Declaration, Dest, Expr, ExprKind, Module, Signature, Stmt, StmtKind, Var, Variable};
use crate::types::{StatementType, Type};

/// `⊢ gd1 … gdn prog`.
pub fn module(module: &Module, sources: &Sources, tree: &mut Tree) -> io::Result<()> {
    let mut deriver = Deriver { module, sources, locals: &[], is_context_empty: true, tree };
    deriver.tree.open();
    for declaration in &module.declarations {
        deriver.first_pass(declaration, false)?;
    }
    for declaration in &module.declarations {
        deriver.definition(declaration)?;
    }
    let (rule, word) = match module.kind {
        FileKind::Program => ("Prog", "prog"),
        FileKind::Interface => ("Interface", "interface"),
    };
    let text = tree.part(&OneLine(sources.text(module.file)));
    tree.close(rule, &format!("⊢ {} {word}", text.trim_start()))
}

struct Deriver<'a, 'w> {
    module: &'a Module,
    sources: &'a Sources,
    /// Those of the function that is being derived.
    locals: &'a [Variable],
    is_context_empty: bool,
    tree: &'a mut Tree<'w>,
}

impl Deriver<'_, '_> {
    /// `Γ ⊢ gd ⊣ Γ'`. It gives what is added to Γ.
    fn first_pass(&mut self, declaration: &Declaration, is_imported: bool) -> io::Result<Vec<String>> {
        let (context, mut added) = (self.context(), Vec::new());
        self.tree.open();
        let (rule, span, subject) = match declaration {
            Declaration::Use(name, declared) => {
                for declaration in declared {
                    added.extend(self.first_pass(declaration, true)?);
                }
                ("Use", name.span, format!("use {}", name.text))
            }
            Declaration::Record { written, is_new } => {
                added.extend(is_new.then(|| format!("{}: record", written.name.text)));
                ("RecordDecl", written.span, self.source(written.span))
            }
            Declaration::Global { global, span, .. } => {
                added.push(binding(&self.module.globals[*global].0));
                ("GlobalDecl", *span, self.source(*span))
            }
            Declaration::Function(signature) => {
                let function = &self.module.functions[signature.function];
                let rule = match function.body.as_ref().filter(|_| !is_imported) {
                    None => "Header",
                    Some(_) if function.header.results.is_empty() => "ProcDecl",
                    Some(_) => "FnDecl",
                };
                added.extend(signature.is_new.then(|| self.function_binding(signature)));
                (rule, signature.span, self.source(signature.span))
            }
        };
        if span.file == self.module.file {
            self.tree.locate(span);
        }
        self.extend(rule, context, &subject, &added).map(|()| added)
    }

    fn function_binding(&self, signature: &Signature) -> String {
        let header = &self.module.functions[signature.function].header;
        let list = |types: Vec<ast::Type>| {
            types.into_iter().map(|ty| Type::from(ty).to_string()).collect::<Vec<_>>().join(", ")
        };
        let params = list(header.params.iter().map(|param| param.ty).collect());
        format!("{}: fn ({params}) → ({})", header.name.text, list(header.results.clone()))
    }

    fn context(&self) -> &'static str {
        if self.is_context_empty { "∅" } else { "Γ" }
    }

    /// Concludes a step of the first pass.
    fn extend(&mut self, rule: &str, context: &str, subject: &str, added: &[String]) -> io::Result<()> {
        self.is_context_empty &= added.is_empty();
        let added: String = added.iter().map(|binding| format!(", {binding}")).collect();
        self.tree.close(rule, &format!("{context} ⊢ {subject} ⊣ {context}{}", self.tree.part(&added)))
    }

    /// `Γ ⊢ gd def`.
    fn definition(&mut self, declaration: &Declaration) -> io::Result<()> {
        let (rule, subject) = match declaration {
            Declaration::Use(..) | Declaration::Record { .. } => return Ok(()),
            Declaration::Global { value, span, .. } => {
                self.tree.open_at(*span);
                (self.premises(if value.is_some() { "GlobalInit" } else { "Global" }, value)?, *span)
            }
            Declaration::Function(signature) => {
                let function = &self.module.functions[signature.function];
                let Some(body) = &function.body else { return Ok(()) };
                self.tree.open_at(signature.span.to(body.block.span));
                self.locals = &body.locals;
                self.statement(&body.block)?;
                (if function.header.results.is_empty() { "ProcDef" } else { "FnDef" }, signature.span)
            }
        };
        self.tree.close(rule, &format!("Γ ⊢ {} def", self.source(subject)))
    }

    /// `Γ ⊢ s : R ⊣ Γ'`.
    fn statement(&mut self, stmt: &Stmt) -> io::Result<()> {
        self.tree.open_at(stmt.span);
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
            StmtKind::Declare(locals, sizes) => {
                declared.extend(locals.clone());
                self.premises(if sizes.is_empty() { "VarDecl" } else { "ArrayDecl" }, sizes)?
            }
            StmtKind::Assign(dests, values) => {
                declared.extend(declared_by(dests));
                match &dests[..] {
                    [Dest::Variable(..)] => self.premises("Assign", values)?,
                    [Dest::Cell { array, index, .. }] => {
                        self.premises("ArrAssign", [array, index].into_iter().chain(values))?
                    }
                    [Dest::Field { record, .. }] => {
                        self.premises("FieldAssign", [record].into_iter().chain(values))?
                    }
                    [Dest::Declare(..)] => self.premises("VarInit", values)?,
                    _ => {
                        let rule = self.premises("MultiAssign", values)?;
                        self.destinations(dests, values.iter().map(|value| value.ty))?;
                        rule
                    }
                }
            }
            StmtKind::Call(dests, call) => {
                declared.extend(declared_by(dests));
                let rule =
                    self.premises(if dests.is_empty() { "PrCall" } else { "MultiAssignCall" }, &call.args)?;
                let results = &self.module.functions[call.function].header.results;
                self.destinations(dests, results.iter().map(|&result| result.into()))?;
                rule
            }
            StmtKind::Return(values) => self.premises("Return", values)?,
            StmtKind::Break => "Break",
            StmtKind::Error => unreachable!("the module is well typed"),
        };
        let outcome = if stmt.outcome == StatementType::Unit { "unit" } else { "void" };
        let added: String =
            declared.iter().map(|&local| format!(", {}", binding(&self.locals[local]))).collect();
        self.tree.close(rule, &format!("Γ ⊢ {} : {outcome} ⊣ Γ{added}", self.source(stmt.span)))
    }

    /// `Γ, Γi ⊢ d :: t ⊣ Γi+1` for each destination, where `Γ1` is `Γ`. A `_` takes the type that it is given.
    fn destinations(&mut self, dests: &[Dest], given: impl Iterator<Item = Type>) -> io::Result<()> {
        for (position, (dest, given)) in (1..).zip(dests.iter().zip(given)) {
            self.tree.open();
            let mut added = String::new();
            let (rule, span, ty) = match dest {
                Dest::Discard(span) => ("DestDiscard", span, given),
                Dest::Declare(local, span) => {
                    added = format!(", {}", binding(&self.locals[*local]));
                    ("DestDecl", span, self.locals[*local].ty)
                }
                Dest::Variable(Var::Local(local), span) => ("DestVar", span, self.locals[*local].ty),
                Dest::Variable(Var::Global(global), span) => {
                    ("DestVar", span, self.module.globals[*global].0.ty)
                }
                Dest::Cell { array, index, span } => {
                    let cell = array.ty.element().and_then(|cell| cell.unify(given)).unwrap_or(given);
                    (self.premises("DestIndex", [array, index])?, span, cell)
                }
                Dest::Field { record, field, span } => {
                    (self.premises("DestField", [record])?, span, self.module.field(*field).ty.into())
                }
            };
            self.tree.locate(*span);
            let subject = self.source(*span);
            self.tree.close(rule, &format!("Γ, Γ{position} ⊢ {subject} :: {ty} ⊣ Γ{position}{added}"))?;
        }
        Ok(())
    }

    /// `Γ ⊢ e : t`.
    fn expression(&mut self, expr: &Expr) -> io::Result<()> {
        self.tree.open_at(expr.span);
        let rule = match &expr.kind {
            ExprKind::Int(_) => "Int",
            ExprKind::Bool(_) => "Bool",
            ExprKind::String(_) => "String",
            ExprKind::Null => "Null",
            ExprKind::Variable(_) => "Var",
            ExprKind::Construct(_, fields) => self.premises("Construct", fields)?,
            ExprKind::Field(record, _) => self.premises("Field", [&**record])?,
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
                    Binary::And | Binary::Or | Binary::Implies => "Logic",
                    Binary::Mul | Binary::MulHigh | Binary::Div | Binary::Rem | Binary::Sub => "Arith",
                };
                self.premises(rule, [&**left, right])?
            }
            ExprKind::Error | ExprKind::Bound(_) | ExprKind::Old(_) | ExprKind::Quantified(..) => {
                unreachable!("the module is well typed, and its claims are not derived")
            }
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

fn binding(variable: &Variable) -> String {
    format!("{}: {}", variable.name.text, variable.ty)
}

fn declared_by(dests: &[Dest]) -> impl Iterator<Item = usize> {
    dests.iter().filter_map(|dest| if let Dest::Declare(local, _) = dest { Some(*local) } else { None })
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
