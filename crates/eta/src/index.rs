//! The types, definitions and scopes of a file's names, for editors.

use cairn_diagnostics::{Diagnostic, Hint, HintKind, Index, Member, Sources, Span, Symbol, SymbolKind};
use cairn_syntax::eta::ast;
use rustc_hash::FxHashMap;

use crate::annotations::{self, Keyword, Written};
use crate::typed::{
    Call, Declaration, Dest, Expr, ExprKind, FieldId, Function, Module, Stmt, StmtKind, Var, Variable,
};
use crate::types::Type;

pub fn module(module: &Module, sources: &Sources) -> Index {
    // Faulty annotations are reported by a proof, and not by the check that an editor runs.
    let mut faults = Vec::new();
    let claims = annotations::read(module, sources, &mut faults);
    let comments = cairn_syntax::eta::annotations(module.file, sources.text(module.file), module.dialect);
    let starts = comments.iter().rev().filter_map(|it| Some((it.next_token?, it.claim.start)));
    let mut walk = Walk {
        module,
        claims: &claims,
        annotated_from: starts.collect(),
        locals: &[],
        declared: 0,
        in_scope: Vec::new(),
        bound: Vec::new(),
        result: None,
        index: Index::default(),
    };
    walk.index.has_faulty_annotation = faults.iter().any(Diagnostic::is_error);
    let everywhere = Span::whole(module.file);
    for import in module.imports.iter().filter(|import| import.name.span.file == module.file) {
        walk.index.name(import.name.span, format!("use {}", import.name.text), Span::new(import.file, 0, 0));
    }
    for record in &module.records {
        walk.record(&record.written);
    }
    for &(span, record) in &module.record_mentions {
        let written = &module.records[record].written;
        walk.index.name(span, written.to_string(), written.name.span);
        walk.index.refer(span, written.name.span);
    }
    for (global, _) in &module.globals {
        walk.declare(global, everywhere);
        walk.index.heading(&global.name.text, SymbolKind::Variable, global.name.span, declaration(global));
    }
    for function in &module.functions {
        let name = &function.header.name;
        walk.index.declare(
            &name.text,
            SymbolKind::Function,
            name.span,
            function.header.to_string(),
            everywhere,
        );
        if name.text == "main" {
            walk.index.entry = Some(name.span);
        }
        if let [result] = function.header.results[..] {
            walk.add_value(name.span, result.into());
        }
        if name.span.file == module.file {
            walk.function(function);
        }
    }
    module.declarations.iter().for_each(|declaration| walk.declaration(declaration));
    walk.index
}

/// Makes the headers of the interface beside a file references to its definitions, whether or not it uses that.
pub fn add_exports(module: &Module, headers: &[ast::Name], index: &mut Index) {
    let functions = module.functions.iter().map(|function| &function.header.name);
    let places: FxHashMap<_, _> = functions.map(|name| (&name.text, name.span)).collect();
    for header in headers {
        places.get(&header.text).inspect(|&&definition| index.refer(header.span, definition));
    }
}

fn declaration(variable: &Variable) -> String {
    format!("{}: {}", variable.name.text, variable.ty)
}

/// Where the names that are declared in a statement go out of scope: for a block, just before its `}`.
fn scope_end(statement: &Stmt) -> u32 {
    match statement.kind {
        StmtKind::Block(_) => statement.span.end.saturating_sub(1),
        _ => statement.span.end,
    }
}

struct Walk<'a> {
    module: &'a Module,
    claims: &'a Written,
    /// For the start of a token, that of the first annotation before it, even one that is half typed.
    annotated_from: FxHashMap<u32, u32>,
    /// The current function's, in the order of the text.
    locals: &'a [Variable],
    /// How many of the locals the walk has passed.
    declared: usize,
    in_scope: Vec<&'a Variable>,
    /// The variables of the quantifiers around this part of a claim.
    bound: Vec<ast::Name>,
    /// The type of the current function's first result.
    result: Option<Type>,
    index: Index,
}

impl<'a> Walk<'a> {
    fn declare(&mut self, variable: &Variable, scope: Span) {
        let name = &variable.name;
        self.index.declare(&name.text, SymbolKind::Variable, name.span, declaration(variable), scope);
        self.add_value(name.span, variable.ty);
    }

    fn add_value(&mut self, name: Span, ty: Type) {
        if ty.innermost_record().is_some() {
            self.index.value_types.insert(name, ty.to_string());
            self.add_cells(ty);
        }
    }

    /// An array of records has fields to offer once it is indexed.
    fn add_cells(&mut self, mut ty: Type) {
        while let Some(cell) = ty.element().filter(|cell| cell.innermost_record().is_some()) {
            self.index.members.insert(ty.to_string(), vec![Member { name: None, ty: cell.to_string() }]);
            ty = cell;
        }
    }

    /// Each interface's declaration of a function or a record names the same symbol.
    fn declaration(&mut self, declaration: &Declaration) {
        match declaration {
            Declaration::Use(_, declared) => declared.iter().for_each(|inner| self.declaration(inner)),
            Declaration::Global { global, value, span } => {
                self.expressions(value);
                self.index.extents.insert(self.module.globals[*global].0.name.span, *span);
            }
            Declaration::Function(signature) => {
                let name = &self.module.functions[signature.function].header.name;
                self.index.refer(
                    Span { end: signature.span.start + name.text.len() as u32, ..signature.span },
                    name.span,
                );
            }
            Declaration::Record { written, .. } => {
                let record = self.module.record_named[&ast::RecordName::new(&written.name.text)];
                let whole = &self.module.records[record].written;
                self.index.refer(written.name.span, whole.name.span);
                for (field, same) in written.fields.iter().zip(&whole.fields) {
                    self.index.refer(field.name.span, same.name.span);
                }
            }
        }
    }

    fn record(&mut self, record: &ast::Record) {
        let (name, file) = (&record.name, self.module.file);
        self.index.declare(&name.text, SymbolKind::Type, name.span, record.to_string(), Span::whole(file));
        for field in &record.fields {
            self.index.declare(
                &field.name.text,
                SymbolKind::Field,
                field.name.span,
                field.to_string(),
                record.span,
            );
            self.add_cells(field.ty.into());
        }
        let member =
            |field: &ast::Binding| Member { name: Some(field.name.text.clone()), ty: field.ty.to_string() };
        self.index.members.insert(name.text.clone(), record.fields.iter().map(member).collect());
        self.index.value_types.insert(name.span, name.text.clone());
        if name.span.file == file {
            self.index.extents.insert(name.span, record.span);
            self.index.heading(&name.text, SymbolKind::Type, name.span, record.to_string());
            for field in &record.fields {
                self.index.name(field.name.span, field.to_string(), field.name.span);
            }
        }
    }

    /// `whole` ends with the field's name.
    fn field(&mut self, record: &Expr, field: FieldId, whole: Span) {
        let field = self.module.field(field);
        let name = Span { start: whole.end - field.name.text.len() as u32, ..whole };
        self.index.name(name, field.to_string(), field.name.span);
        self.index.refer(name, field.name.span);
        self.expression(record);
    }

    fn function(&mut self, Function { header, body, .. }: &'a Function) {
        self.index.heading(&header.name.text, SymbolKind::Function, header.name.span, header.to_string());
        let whole = body.as_ref().map_or(header.span, |body| header.span.to(body.block.span));
        self.index.extents.insert(header.name.span, whole);
        self.result = header.results.first().map(|&result| result.into());
        let end = body.as_ref().map_or(header.span.end, |body| scope_end(&body.block));
        let start = self.annotated_from.get(&header.span.start).map_or(header.span.end, |&start| start);
        for param in &header.params {
            let variable = Variable { name: param.name.clone(), ty: Type::from(param.ty) };
            self.declare(&variable, Span { start, end, ..header.span });
            self.index.name(param.name.span, declaration(&variable), param.name.span);
        }
        for (place, result) in header.results.iter().enumerate() {
            let number = if header.results.len() == 1 { String::new() } else { (place + 1).to_string() };
            self.add_value(result.span, (*result).into());
            self.index.results.push(Symbol {
                name: format!("result{number}"),
                kind: SymbolKind::Variable,
                declaration: result.span,
                detail: format!("result{number}: {result}"),
                scope: Span { start, end, ..header.span },
            });
        }
        let Some(body) = body else { return };
        self.locals = &body.locals;
        self.declared = header.params.len();
        self.in_scope = body.locals[..self.declared].iter().collect();
        for local in &body.locals[self.declared..] {
            self.index.name(local.name.span, declaration(local), local.name.span);
        }
        for keyword in [Keyword::Requires, Keyword::Ensures, Keyword::Decreases] {
            self.annotations(keyword, header.span.start);
        }
        self.scoped(std::slice::from_ref(&body.block), end, false);
    }

    /// Walks statements whose declarations last until the offset `end`.
    fn scoped(&mut self, statements: &[Stmt], end: u32, is_block: bool) {
        let outer = self.in_scope.len();
        for statement in statements {
            self.statement(statement);
            // Locals are found by their place, because a statement with an error does not list them.
            while let Some(local) = self.locals.get(self.declared)
                && statement.span.contains(local.name.span)
            {
                let start = statement.span.end;
                self.declare(local, Span { start, end: end.max(start), ..statement.span });
                self.in_scope.push(local);
                self.declared += 1;
            }
        }
        if is_block {
            self.annotations(Keyword::Assert, end);
        }
        self.in_scope.truncate(outer);
    }

    fn branch(&mut self, statement: &Stmt) {
        self.scoped(std::slice::from_ref(statement), statement.span.end, false);
    }

    /// Adds the references in the annotations of the function, loop or place that starts at `owner`.
    fn annotations(&mut self, keyword: Keyword, owner: u32) {
        self.claims.get(&(keyword, owner)).into_iter().flatten().for_each(|claim| _ = self.claim(claim));
    }

    /// Gives the type of a variable, a cell or a field, which tells whose field the next one is.
    fn claim(&mut self, expr: &ast::Expr) -> Option<Type> {
        use ast::ExprKind::*;
        match &expr.kind {
            Variable(name) if let Some(bound) = self.bound.iter().rfind(|it| it.text == *name) => {
                self.index.refer(expr.span, bound.span)
            }
            Old(inner) => return self.claim(inner),
            Quantified(it) => {
                _ = [self.claim(&it.from), self.claim(&it.to)];
                let variable = crate::typed::Variable { name: it.variable.clone(), ty: Type::INT };
                self.declare(&variable, it.body.span);
                self.index.name(it.variable.span, declaration(&variable), it.variable.span);
                self.bound.push(variable.name);
                self.claim(&it.body);
                self.bound.pop();
            }
            Variable(name) => {
                let globals = self.module.globals.iter().map(|(global, _)| global);
                let mut visible = self.in_scope.iter().rev().copied().chain(globals);
                let Some(variable) = visible.find(|it| it.name.text == *name) else {
                    return self
                        .result
                        .filter(|_| ["result", "result1"].contains(&name.trim_start_matches('\\')));
                };
                self.index.refer(expr.span, variable.name.span);
                return Some(variable.ty);
            }
            Field(record, name) => {
                let record = *self.module.record_named.get(&self.claim(record)?.as_record()?)?;
                let index = *self.module.records[record].field_named.get(&name.text)?;
                let field = self.module.field(FieldId { record, index });
                self.index.refer(name.span, field.name.span);
                return Some(field.ty.into());
            }
            Index(array, index) => {
                self.claim(index);
                return self.claim(array)?.element();
            }
            Length(a) | Unary(_, a) => _ = self.claim(a),
            Binary(_, _, a, b) => _ = [self.claim(a), self.claim(b)],
            // A claim may hold no call and no array literal.
            Integer(_) | Bool(_) | Character(_) | Null | String(_) | Call(_) | Array(_) => {}
        }
        None
    }

    fn statement(&mut self, statement: &Stmt) {
        self.annotations(Keyword::Assert, statement.span.start);
        match &statement.kind {
            StmtKind::Block(statements) => self.scoped(statements, scope_end(statement), true),
            StmtKind::If(test, then, otherwise) => {
                self.expressions([test]);
                self.branch(then);
                if let Some(otherwise) = otherwise {
                    self.branch(otherwise);
                }
            }
            StmtKind::While(test, body) => {
                self.expressions([test]);
                self.annotations(Keyword::Invariant, statement.span.start);
                self.annotations(Keyword::Decreases, statement.span.start);
                self.branch(body);
            }
            StmtKind::Declare(_, values) | StmtKind::Return(values) => self.expressions(values),
            StmtKind::Assign(dests, values) => {
                self.destinations(dests);
                self.expressions(values);
            }
            StmtKind::Call(dests, call) => {
                self.destinations(dests);
                for (dest, result) in dests.iter().zip(&self.module.functions[call.function].header.results) {
                    if let Dest::Discard(span) = dest {
                        self.index.hint_type(*span, format!(": {result}"));
                    }
                }
                self.call(call);
            }
            StmtKind::Break | StmtKind::Error => {}
        }
    }

    fn destinations(&mut self, dests: &[Dest]) {
        for dest in dests {
            match dest {
                Dest::Variable(var, span) => self.variable(*var, *span),
                Dest::Cell { array, index, .. } => self.expressions([array, index]),
                Dest::Field { record, field, span } => self.field(record, *field, *span),
                Dest::Discard(_) | Dest::Declare(..) => {}
            }
        }
    }

    fn variable(&mut self, var: Var, span: Span) {
        let variable = match var {
            Var::Local(local) => &self.locals[local],
            Var::Global(global) => &self.module.globals[global].0,
        };
        self.index.name(span, declaration(variable), variable.name.span);
        self.index.refer(span, variable.name.span);
    }

    fn call(&mut self, call: &Call) {
        let header = &self.module.functions[call.function].header;
        let name = Span { end: call.span.start + header.name.text.len() as u32, ..call.span };
        self.index.name(name, header.to_string(), header.name.span);
        self.index.refer(name, header.name.span);
        self.arguments(&header.params, &call.args);
    }

    /// Among several arguments, a bare literal does not say what it is for.
    fn arguments(&mut self, params: &[ast::Binding], args: &[Expr]) {
        for (param, arg) in params.iter().zip(args).filter(|_| params.len() > 1) {
            if matches!(arg.kind, ExprKind::Int(_) | ExprKind::Bool(_) | ExprKind::Null) {
                let label = format!("{}:", param.name.text);
                self.index.hints.push(Hint { subject: arg.span, kind: HintKind::Parameter, label });
            }
        }
        self.expressions(args);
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
            ExprKind::Construct(record, values) => {
                self.arguments(&self.module.records[*record].written.fields, values)
            }
            ExprKind::Field(record, field) => self.field(record, *field, expr.span),
            ExprKind::Index(a, b) | ExprKind::Binary(_, _, a, b) => self.expressions([&**a, b]),
            ExprKind::Int(_) | ExprKind::Bool(_) | ExprKind::String(_) | ExprKind::Null => {}
            ExprKind::Error | ExprKind::Bound(_) | ExprKind::Old(_) | ExprKind::Quantified(..) => return,
        }
        self.index.expression(expr.span, expr.ty.to_string());
    }
}
