//! The types, ranges and definitions of a program, for editors.

use cairn_diagnostics::{FileId, Index, Sources, Span, SymbolKind};
use cairn_syntax::vale::{Token, lex};

use crate::listing;
use crate::typed::{
    Argument, ArgumentForm, Binding, CellId, Clause, Expr, Form, Function, LocalId, Meaning, Mention, Name,
    OperandTypeId, Program, Statement, StatementForm,
};
use crate::types::Type;

pub fn program(program: &Program, root: FileId, sources: &Sources) -> Index {
    let mut walk = Walk { program, sources, index: Index::default() };
    let type_hover = |number: usize| {
        let (name, ty) = &program.types[number];
        type_text(name, ty)
    };
    for (number, (name, _)) in program.types.iter().enumerate() {
        walk.index.heading(&name.text, SymbolKind::Type, name.span, type_hover(number));
    }
    for &(span, mention) in program.mentions.iter().filter(|(span, _)| span.file == root) {
        match mention {
            Mention::Type(number) => walk.index.name(span, type_hover(number), program.types[number].0.span),
            Mention::Local(id) => walk.local(id, span),
            Mention::OperandType(id) => walk.operand_type(id, span),
            Mention::Include(file) => {
                walk.index.name(span, format!("include {}", sources.slice(span)), Span::new(file, 0, 0))
            }
        }
    }
    for (id, cell) in program.cells.iter().enumerate() {
        walk.index.heading(&cell.name.text, SymbolKind::Variable, cell.name.span, walk.cell_hover(id));
    }
    for (id, it) in program.operand_types.iter().enumerate() {
        walk.index.heading(&it.name.text, SymbolKind::Type, it.name.span, walk.operand_type_hover(id));
    }
    for function in program.functions.iter().filter(|function| function.name.span.file == root) {
        let kind = function_kind(function);
        walk.index.heading(
            &function.name.text,
            kind,
            function.name.span,
            listing::function(program, function),
        );
        function.params.iter().flatten().for_each(|&id| walk.local(id, program.locals[id].name.span));
        walk.clauses(&function.clauses);
    }
    for procedure in program.procedures.iter().filter(|procedure| procedure.name.span.file == root) {
        let hover = listing::procedure(program, procedure);
        walk.index.heading(&procedure.name.text, SymbolKind::Function, procedure.name.span, hover);
        procedure.locals.clone().for_each(|id| walk.local(id, program.locals[id].name.span));
        walk.clauses(&procedure.signature.clauses);
        walk.expressions(&procedure.signature.measure);
        procedure.body.iter().flatten().for_each(|statement| walk.statement(statement));
    }
    walk.index.outline.retain(|heading| heading.span.file == root);
    walk.extents(root);
    for local in program.locals.iter().filter(|it| it.name.span.file == root && !it.name.text.is_empty()) {
        let (span, ty) = (local.name.span, program.resolve(&local.ty));
        if sources.slice(span) == local.name.text
            && sources.text(root)[span.end as usize..].trim_start().starts_with(":=")
        {
            walk.index.hint_type(span, format!(":{ty}"));
        }
    }
    for binding in &program.bindings {
        walk.symbol(binding, root);
    }
    for reference in program.references.iter().filter(|it| it.span.file == root) {
        walk.index.refer(without_parentheses(reference.span, sources), reference.declaration);
    }
    walk.index
}

fn function_kind(function: &Function) -> SymbolKind {
    if function.params.is_some() { SymbolKind::Function } else { SymbolKind::Constant }
}

fn type_text(name: &Name, ty: &Type) -> String {
    let meaning = ty.to_string();
    if meaning == name.text { format!("type {meaning}") } else { format!("type {} = {meaning}", name.text) }
}

/// The span of the `x` in `((x))`.
fn without_parentheses(span: Span, sources: &Sources) -> Span {
    let text = sources.slice(span);
    if !text.starts_with('(') {
        return span;
    }
    match lex(span.file, text).tokens.iter().find(|(kind, _)| *kind != Token::OpenParen) {
        Some((_, name)) => Span::new(span.file, span.start + name.start, span.start + name.end),
        None => span,
    }
}

struct Walk<'a> {
    program: &'a Program,
    sources: &'a Sources,
    index: Index,
}

impl Walk<'_> {
    /// A declaration runs from its name to the last `;` or `}` before the next one's name.
    fn extents(&mut self, root: FileId) {
        let text = self.sources.text(root);
        let tokens = Vec::from_iter(lex(root, text).tokens.iter());
        let mut names = Vec::from_iter(self.index.outline.iter().map(|heading| heading.span));
        names.sort();
        for (number, &name) in names.iter().enumerate() {
            let limit = names.get(number + 1).map_or(u32::MAX, |next| next.start);
            let own = tokens.partition_point(|(_, span)| span.start < name.start)
                ..tokens.partition_point(|(_, span)| span.start < limit);
            let last =
                tokens[own].iter().rfind(|(kind, _)| matches!(kind, Token::Semicolon | Token::CloseBrace));
            self.index.extents.extend(last.map(|&(_, last)| (name, name.to(last))));
        }
    }

    fn symbol(&mut self, Binding { name, meaning, scope }: &Binding, root: FileId) {
        // None of these is ever used by its name: an unnamed result, `_`, and an overloaded operator.
        if name.text.is_empty() || name.text == "_" || name.text.starts_with("operator(") {
            return;
        }
        let is_global = scope.end == Span::whole(scope.file).end;
        let scope = match scope.file == root {
            true => *scope,
            false if is_global => Span::whole(root),
            false => return,
        };
        let program = self.program;
        let (kind, detail) = match meaning {
            Meaning::Local(id) => {
                (SymbolKind::Variable, format!("{}:{}", name.text, program.resolve(&program.locals[*id].ty)))
            }
            Meaning::State(id) => {
                (SymbolKind::Variable, format!("var {}:{}", name.text, program.cells[*id].ty))
            }
            Meaning::Type(_, ty) => (SymbolKind::Type, type_text(name, ty)),
            Meaning::OperandType(id) => (SymbolKind::Type, self.operand_type_hover(*id)),
            Meaning::Function(id) => {
                let function = &program.functions[*id];
                (function_kind(function), listing::function(program, function))
            }
            // A recursive procedure is bound twice: in its body, and then globally. One scope covers both.
            Meaning::Procedure(id) => {
                let detail = listing::procedure(program, &program.procedures[*id]);
                let scope = Span { start: scope.start, ..Span::whole(root) };
                return self.index.declare(&name.text, SymbolKind::Function, name.span, detail, scope);
            }
            Meaning::Invalid => return,
        };
        self.index.declare(&name.text, kind, name.span, detail, scope);
    }

    /// The name, perhaps qualified, that a call starts with.
    fn callee(&self, call: Span) -> Span {
        let text = self.sources.slice(call);
        let length = text.find(|next: char| !next.is_alphanumeric() && !"_.'".contains(next));
        Span { end: call.start + length.unwrap_or(text.len()) as u32, ..call }
    }

    fn local(&mut self, id: LocalId, span: Span) {
        self.index.name(span, listing::typed(self.program, id), self.program.locals[id].name.span);
    }

    fn cell_hover(&self, id: CellId) -> String {
        let cell = &self.program.cells[id];
        format!("var {}:{}", cell.name.text, cell.ty)
    }

    fn cell(&mut self, id: CellId, span: Span) {
        self.index.name(span, self.cell_hover(id), self.program.cells[id].name.span);
    }

    fn operand_type_hover(&self, id: OperandTypeId) -> String {
        let declared = &self.program.operand_types[id];
        format!("operand_type {}:{}", declared.name.text, declared.ty)
    }

    fn operand_type(&mut self, id: OperandTypeId, span: Span) {
        self.index.name(span, self.operand_type_hover(id), self.program.operand_types[id].name.span);
    }

    fn clauses(&mut self, clauses: &[Clause]) {
        self.expressions(clauses.iter().map(|clause| &clause.expr));
    }

    fn statement(&mut self, statement: &Statement) {
        match &statement.form {
            StatementForm::Call(call) => {
                // Any targets come before the name.
                let assigns =
                    self.sources.slice(statement.span).find(":=").filter(|_| !call.targets.is_empty());
                let rest = self.sources.slice(statement.span)[assigns.map_or(0, |at| at + 2)..].trim_start();
                let name =
                    self.callee(Span { start: statement.span.end - rest.len() as u32, ..statement.span });
                let callee = &self.program.procedures[call.callee];
                self.index.name(name, listing::procedure(self.program, callee), callee.name.span);
                self.arguments(&call.args);
            }
            StatementForm::Assign(_, expr)
            | StatementForm::LetExists(_, expr)
            | StatementForm::Assume(expr)
            | StatementForm::Assert(expr)
            | StatementForm::If(expr, _) => self.expression(expr),
            StatementForm::By { premise, goal, .. } => self.expressions(premise.iter().chain([goal])),
            StatementForm::While { test, invariants, measure, .. } => {
                self.expressions(measure.iter().flatten().chain([test]));
                self.clauses(invariants);
            }
            StatementForm::Calc(_, first, steps) => {
                self.expressions(steps.iter().map(|step| &step.line).chain([first]))
            }
            StatementForm::Declare(_)
            | StatementForm::Alias
            | StatementForm::Return
            | StatementForm::Reveal => {}
        }
        statement.blocks().into_iter().flatten().for_each(|inner| self.statement(inner));
    }

    fn arguments(&mut self, args: &[Argument]) {
        for Argument { form, span } in args {
            match form {
                ArgumentForm::Value(expr) | ArgumentForm::Constant(expr) => self.expression(expr),
                ArgumentForm::State(id) => self.cell(*id, *span),
                ArgumentForm::Operand(id) => self.local(*id, *span),
                ArgumentForm::Constructed(id, inner) => {
                    self.operand_type(*id, self.callee(*span));
                    self.arguments(inner);
                }
            }
        }
    }

    fn expressions<'e>(&mut self, exprs: impl IntoIterator<Item = &'e Expr>) {
        exprs.into_iter().for_each(|expr| self.expression(expr));
    }

    fn expression(&mut self, expr: &Expr) {
        match &expr.form {
            Form::Local(id) => return self.local(*id, expr.span),
            Form::State(id) => return self.cell(*id, expr.span),
            Form::Global(id, _) | Form::Call(id, ..) => {
                let (function, name) = (&self.program.functions[*id], self.callee(expr.span));
                // An overloaded operator is a call that starts with its operand.
                if !name.range().is_empty() && function.name.text.ends_with(self.sources.slice(name)) {
                    self.index.name(name, listing::function(self.program, function), function.name.span);
                }
                if let Form::Call(_, _, args) = &expr.form {
                    self.expressions(args);
                }
            }
            Form::Apply(parts) | Form::Tuple(parts) | Form::List(parts) => self.expressions(parts),
            Form::Old(state, inner) => self.expressions(state.as_deref().into_iter().chain([&**inner])),
            Form::Cast(a) | Form::Negate(a) | Form::Not(a) | Form::Is(a, _) | Form::Bind(_, _, a) => {
                self.expression(a)
            }
            Form::Binary(_, parts) | Form::Let(_, parts) => self.expressions(&**parts),
            Form::If(parts) => self.expressions(&**parts),
            Form::Int(_) | Form::Bool(_) | Form::String(_) | Form::This | Form::Location(_) => {}
            Form::Invalid => return,
        }
        self.index.expression(expr.span, self.program.resolve(&expr.ty).to_string());
    }
}
