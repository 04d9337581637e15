//! Linked, well-typed modules to the IR's tree form.

use std::ops::Range;

use cairn_diagnostics::Span;
use cairn_ir::contract::{Annotated, Claim, Clause, Contract, Linkage, Measure, Point, PointKind};
use cairn_ir::tree::{self, Callee, Expr, ExprKind, Local, LocalId, Stmt, StmtKind};
use cairn_ir::{Arith, Compare, FuncId, Global, GlobalId, Service, Type};
use cairn_syntax::eta::Dialect;
use cairn_syntax::eta::ast::{Binary, Header, Unary};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::annotations::closing_brace;
use crate::builtin::Builtin;
use crate::link::{Linked, Place, Target};
use crate::typed::{self, Claims, Dest, Var};
use crate::types;

/// `open` holds the functions that code outside the program may call.
pub fn program(linked: &Linked, open: &FxHashSet<Place>) -> Annotated {
    let (mut globals, mut bodies) = (Vec::new(), Vec::new());
    for (module_index, module) in linked.modules.iter().enumerate() {
        for (index, function) in module.functions.iter().enumerate() {
            let place = (module_index, index);
            bodies.extend(function.body.iter().map(|body| (place, &*function.header, body, globals.len())));
        }
        globals.extend(module.globals.iter().map(|(variable, initial)| Global {
            name: variable.name.text.clone(),
            ty: linked.layouts.lowered(module_index, variable.ty),
            initial: *initial,
        }));
    }
    let ids = bodies.iter().enumerate().map(|(id, &(place, ..))| (place, FuncId::new(id))).collect();
    // Only a `main` that keeps its parameter can have other callers, or a contract.
    let main_is_called = bodies.iter().any(|&(place, _, body, _)| {
        Some(place) == linked.main
            && (linked.targets.values().any(|target| matches!(target, Target::Defined(to) if *to == place))
                || open.contains(&place)
                || body.claims.has_old
                || !body.claims.decreases.is_empty()
                || !(body.claims.requires.is_empty() && body.claims.ensures.is_empty()))
    });
    let first_foreign = bodies.len() + usize::from(main_is_called);
    let (mut functions, mut contracts, mut invariants) = (Vec::new(), Vec::new(), FxHashMap::default());
    let (mut measures, mut points) = (FxHashMap::default(), FxHashMap::default());
    for (place @ (module, _), header, body, first_global) in bodies {
        let (locals, results, own_locals) = (vec![], vec![], body.locals.len());
        let claims = &body.claims;
        let mut lowering = Lowering {
            linked,
            ids: &ids,
            module,
            first_global,
            first_foreign,
            own_locals,
            claims,
            locals,
            results,
        };
        let statements = lowering.body(header, body);
        contracts.push(Contract {
            linkage: if open.contains(&place) { Linkage::Open } else { Linkage::Closed },
            requires: lowering.clauses(&claims.requires),
            ensures: lowering.clauses(&claims.ensures),
            decreases: lowering.measure(&claims.decreases),
        });
        invariants.extend(claims.invariants.iter().map(|(span, clauses)| (*span, lowering.clauses(clauses))));
        measures.extend(claims.measures.iter().filter_map(|(span, it)| Some((*span, lowering.measure(it)?))));
        points.extend(claims.assertions.iter().map(|(&at, clauses)| {
            let point = Point { kind: PointKind::Assert, clauses: lowering.clauses(clauses) };
            (Span::new(header.span.file, at, at), point)
        }));
        functions.push(function(linked, module, header, lowering.locals, statements));
    }
    let entry = linked.main.map(|main| entry_point(&mut functions, ids[&main], main_is_called));
    contracts.resize(functions.len(), Contract::default());
    for &(module, ref header) in &linked.foreign {
        let lowered = |ty| linked.layouts.lowered(module, ty);
        let params = header.params.iter().map(|p| Local { name: p.name.text.clone(), ty: lowered(p.ty) });
        let kind = StmtKind::Fail(format!("`{}` is declared but never defined", header.name.text));
        functions.push(function(
            linked,
            module,
            header,
            params.collect(),
            vec![Stmt { kind, span: header.span }],
        ));
        contracts.push(Contract { linkage: Linkage::Foreign, ..Contract::default() });
    }
    let layouts = linked.layouts.all.clone();
    let program = tree::Program { globals, functions, entry, shapes: Vec::new(), layouts, locations: None };
    Annotated { program, contracts, invariants, measures, points }
}

fn function(
    linked: &Linked,
    module: usize,
    header: &Header,
    locals: Vec<Local>,
    body: Vec<Stmt>,
) -> tree::Function {
    let name = header.name.text.clone();
    let results = header.results.iter().map(|&ty| linked.layouts.lowered(module, ty)).collect();
    tree::Function {
        name,
        span: header.span,
        has_null_arrays: linked.modules[module].dialect == Dialect::Rho,
        origin: tree::Origin::Declared,
        params: header.params.len(),
        locals,
        results,
        body,
    }
}

/// `main` fetches its own arguments, unless the program calls it too; then a nameless function does.
fn entry_point(functions: &mut Vec<tree::Function>, id: FuncId, called: bool) -> FuncId {
    let main = &mut functions[id.index()];
    let span = main.span;
    let arguments = Expr {
        kind: ExprKind::Call(Callee::Service(Service::Arguments), vec![]),
        ty: main.locals[0].ty,
        span,
    };
    if !called {
        main.params = 0;
        main.body.insert(0, Stmt { kind: StmtKind::SetLocal(LocalId(0), arguments), span });
        return id;
    }
    let call = StmtKind::Call { callee: Callee::Function(id), args: vec![arguments], results: vec![] };
    let body = vec![Stmt { kind: call, span }];
    functions.push(tree::Function {
        name: String::new(),
        span,
        has_null_arrays: false,
        origin: tree::Origin::Generated("start"),
        params: 0,
        locals: vec![],
        results: vec![],
        body,
    });
    FuncId::new(functions.len() - 1)
}

struct Lowering<'a> {
    linked: &'a Linked,
    ids: &'a FxHashMap<Place, FuncId>,
    module: usize,
    first_global: usize,
    first_foreign: usize,
    /// How many locals the source declares.
    own_locals: usize,
    claims: &'a Claims,
    locals: Vec<Local>,
    results: Vec<Type>,
}

impl<'a> Lowering<'a> {
    fn ty(&self, ty: impl Into<types::Type>) -> Type {
        self.linked.layouts.lowered(self.module, ty)
    }

    fn body(&mut self, header: &Header, body: &typed::Body) -> Vec<Stmt> {
        self.locals =
            body.locals.iter().map(|v| Local { name: v.name.text.clone(), ty: self.ty(v.ty) }).collect();
        self.results = header.results.iter().map(|&ty| self.ty(ty)).collect();
        self.block(&body.block)
    }

    /// Comes after the body, whose temporaries stand between its own locals and its results.
    fn clauses(&self, clauses: &[typed::Clause]) -> Vec<Clause> {
        let claim = |claim: &typed::Claim| match claim {
            typed::Claim::Holds(test) => Claim::Holds(self.expr(test, Type::Bool)),
            typed::Claim::Every { array, depth, op, mirrored, bound } => Claim::Every {
                array: self.expr(array, self.ty(array.ty)),
                depth: *depth,
                compare: if *mirrored { comparison(*op).mirrored() } else { comparison(*op) },
                bound: {
                    let cell = (0..*depth).try_fold(self.ty(array.ty), |ty, _| ty.element());
                    self.expr(bound, cell.filter(|_| comparison(*op) == Compare::Ne).unwrap_or(Type::Word))
                },
            },
        };
        clauses.iter().map(|clause| Clause { claim: claim(&clause.claim), span: clause.span }).collect()
    }

    fn measure(&self, parts: &[typed::Expr]) -> Option<Measure> {
        let span = parts.first()?.span.to(parts.last()?.span);
        Some(Measure { parts: parts.iter().map(|part| self.expr(part, Type::Word)).collect(), span })
    }

    /// Marks the place at this offset, if something is asserted there.
    fn mark(&self, stmt: &typed::Stmt, at: u32, out: &mut Vec<Stmt>) {
        if self.claims.assertions.contains_key(&at) {
            out.push(Stmt { kind: StmtKind::Skip, span: Span::new(stmt.span.file, at, at) });
        }
    }

    fn block(&mut self, stmt: &typed::Stmt) -> Vec<Stmt> {
        let mut out = Vec::new();
        self.statement(stmt, &mut out);
        out
    }

    fn statement(&mut self, stmt: &typed::Stmt, out: &mut Vec<Stmt>) {
        let span = stmt.span;
        self.mark(stmt, span.start, out);
        let kind = match &stmt.kind {
            typed::StmtKind::Block(items) => {
                items.iter().for_each(|item| self.statement(item, out));
                return closing_brace(stmt).into_iter().for_each(|brace| self.mark(stmt, brace, out));
            }
            typed::StmtKind::Assign(dests, values) => return self.assign(dests, values, span, out),
            typed::StmtKind::Call(dests, call) => return self.call_statement(dests, call, out),
            typed::StmtKind::If(test, then, otherwise) => StmtKind::If {
                test: self.expr(test, Type::Bool),
                then: self.block(then),
                otherwise: otherwise.as_ref().map(|otherwise| self.block(otherwise)).unwrap_or_default(),
            },
            typed::StmtKind::While(test, body) => {
                StmtKind::While { test: self.expr(test, Type::Bool), body: self.block(body) }
            }
            typed::StmtKind::Declare(locals, sizes) => return self.declare(locals.clone(), sizes, span, out),
            typed::StmtKind::Break => StmtKind::Break,
            typed::StmtKind::Return(values) => StmtKind::Return(
                values.iter().zip(&self.results).map(|(value, &ty)| self.expr(value, ty)).collect(),
            ),
            typed::StmtKind::Error => unreachable!("only well-typed modules are lowered"),
        };
        out.push(Stmt { kind, span });
    }

    /// Sizes are computed once, and each local gets an array of its own.
    fn declare(&mut self, locals: Range<usize>, sizes: &[typed::Expr], span: Span, out: &mut Vec<Stmt>) {
        let mut sizes = Vec::from_iter(sizes.iter().map(|size| self.expr(size, Type::Word)));
        for size in sizes.iter_mut().filter(|_| locals.len() > 1) {
            let (local, read) = self.temporary(Type::Word, size.span);
            out.push(Stmt { kind: StmtKind::SetLocal(local, std::mem::replace(size, read)), span });
        }
        for local in locals {
            let ty = self.locals[local].ty;
            let kind = match ty {
                Type::Word => ExprKind::Word(0),
                Type::Bool => ExprKind::Bool(false),
                _ if sizes.is_empty() => null(ty),
                _ => ExprKind::NewArray(sizes.clone()),
            };
            out.push(Stmt { kind: StmtKind::SetLocal(LocalId::new(local), Expr { kind, ty, span }), span });
        }
    }

    /// With several destinations, every value is computed before any destination is evaluated.
    fn assign(&mut self, dests: &[Dest], values: &[typed::Expr], span: Span, out: &mut Vec<Stmt>) {
        let mut stores = Vec::new();
        for (dest, value) in dests.iter().zip(values) {
            let mut value = self.expr(value, self.stored_type(dest, value.ty));
            if dests.len() > 1 {
                let (local, read) = self.temporary(value.ty, value.span);
                out.push(Stmt { kind: StmtKind::SetLocal(local, std::mem::replace(&mut value, read)), span });
            }
            stores.push(self.store(dest, value, span));
        }
        out.append(&mut stores);
    }

    fn call_statement(&mut self, dests: &[Dest], call: &typed::Call, out: &mut Vec<Stmt>) {
        let (span, mut args) = (call.span, self.arguments(call));
        let Some(callee) = self.callee(call) else {
            return out.push(Stmt { kind: StmtKind::Assert(args.remove(0)), span });
        };
        let (mut results, mut stores) = (Vec::new(), Vec::new());
        for (dest, &ty) in dests.iter().zip(&self.header(call).results) {
            results.push(match dest {
                Dest::Discard(_) => None,
                // No other destination can mention a new variable.
                Dest::Declare(local, _) => Some(LocalId::new(*local)),
                _ => {
                    let (local, read) = self.temporary(self.ty(ty), span);
                    stores.push(self.store(dest, read, span));
                    Some(local)
                }
            });
        }
        out.push(Stmt { kind: StmtKind::Call { callee, args, results }, span });
        out.append(&mut stores);
    }

    /// A new local, and an expression that reads it.
    fn temporary(&mut self, ty: Type, span: Span) -> (LocalId, Expr) {
        let local = LocalId::new(self.locals.len());
        self.locals.push(Local { name: format!("_{}", local.0), ty });
        (local, Expr { kind: ExprKind::Local(local), ty, span })
    }

    fn stored_type(&self, dest: &Dest, value: types::Type) -> Type {
        match *dest {
            Dest::Discard(_) => self.ty(value),
            Dest::Declare(local, _) | Dest::Variable(Var::Local(local), _) => self.locals[local].ty,
            Dest::Variable(Var::Global(global), _) => {
                self.ty(self.linked.modules[self.module].globals[global].0.ty)
            }
            Dest::Cell { ref array, .. } => self.ty(array.ty.element().unwrap_or(value)),
            Dest::Field { field, .. } => self.ty(self.linked.modules[self.module].field(field).ty),
        }
    }

    fn store(&self, dest: &Dest, value: Expr, span: Span) -> Stmt {
        let kind = match *dest {
            Dest::Discard(_) => StmtKind::Discard(value),
            Dest::Declare(local, _) | Dest::Variable(Var::Local(local), _) => {
                StmtKind::SetLocal(LocalId::new(local), value)
            }
            Dest::Variable(Var::Global(global), _) => {
                StmtKind::SetGlobal(GlobalId::new(self.first_global + global), value)
            }
            Dest::Cell { ref array, ref index, span } => {
                let (array, index) = (self.expr(array, value.ty.array()), self.expr(index, Type::Word));
                return Stmt { kind: StmtKind::Store { array, index, value }, span };
            }
            Dest::Field { ref record, field, span } => {
                let (object, field) = (self.expr(record, self.ty(record.ty)), field.index as u32);
                return Stmt { kind: StmtKind::SetField { object, field, value }, span };
            }
        };
        Stmt { kind, span }
    }

    fn header(&self, call: &typed::Call) -> &'a Header {
        &self.linked.modules[self.module].functions[call.function].header
    }

    /// `None` for the built-in `assert`, which is a statement of the IR.
    fn callee(&self, call: &typed::Call) -> Option<Callee> {
        match self.linked.targets[&(self.module, call.function)] {
            Target::Defined(place) => Some(Callee::Function(self.ids[&place])),
            Target::Foreign(index) => Some(Callee::Function(FuncId::new(self.first_foreign + index))),
            Target::Builtin(Builtin::Service(service)) => Some(Callee::Service(service)),
            Target::Builtin(Builtin::Assert) => None,
        }
    }

    fn arguments(&self, call: &typed::Call) -> Vec<Expr> {
        call.args
            .iter()
            .zip(&self.header(call).params)
            .map(|(arg, param)| self.expr(arg, self.ty(param.ty)))
            .collect()
    }

    /// `ty` is the exact type that the context wants, which settles what `{}` and `null` leave unknown.
    fn expr(&self, expr: &typed::Expr, ty: Type) -> Expr {
        let mut span = expr.span;
        let kind = match &expr.kind {
            typed::ExprKind::Int(value) => ExprKind::Word(*value),
            typed::ExprKind::Bool(value) => ExprKind::Bool(*value),
            typed::ExprKind::String(cells) => ExprKind::Text(cells.clone()),
            typed::ExprKind::Variable(Var::Local(local)) => {
                let result = local.checked_sub(self.own_locals);
                ExprKind::Local(LocalId::new(result.map_or(*local, |result| self.locals.len() + result)))
            }
            typed::ExprKind::Variable(Var::Global(global)) => {
                ExprKind::Global(GlobalId::new(self.first_global + global))
            }
            typed::ExprKind::Call(call) => {
                ExprKind::Call(self.callee(call).expect("`assert` has no result"), self.arguments(call))
            }
            typed::ExprKind::Null => null(ty),
            typed::ExprKind::Construct(record, values) => {
                let layout = self.linked.layouts.id(self.module, *record);
                let fields = values.iter().zip(&self.linked.layouts.all[layout.index()].fields);
                ExprKind::New(layout, fields.map(|(value, field)| self.expr(value, field.ty)).collect())
            }
            typed::ExprKind::Field(record, field) => {
                ExprKind::GetField(self.operand(record, self.ty(record.ty)), field.index as u32)
            }
            typed::ExprKind::Length(array) => {
                let element = array.ty.element().expect("`length` takes an array");
                ExprKind::Length(self.operand(array, self.ty(element).array()))
            }
            typed::ExprKind::Array(cells) => {
                let element = ty.element().expect("an array literal has an array type");
                ExprKind::ArrayOf(cells.iter().map(|cell| self.expr(cell, element)).collect())
            }
            typed::ExprKind::Index(array, index) => {
                ExprKind::Index(self.operand(array, ty.array()), self.operand(index, Type::Word))
            }
            typed::ExprKind::Unary(Unary::Not, a) => ExprKind::Not(self.operand(a, ty)),
            typed::ExprKind::Unary(Unary::Negate, a) => match a.kind {
                typed::ExprKind::Int(value) => ExprKind::Word(value.wrapping_neg()),
                _ => ExprKind::Arith(
                    Arith::Sub,
                    Box::new(Expr { kind: ExprKind::Word(0), ty, span }),
                    self.operand(a, ty),
                ),
            },
            typed::ExprKind::Binary(op, at, a, b) => {
                if matches!(op, Binary::Div | Binary::Rem) {
                    span = at.to(span);
                }
                let takes = match op {
                    Binary::Eq | Binary::Ne => {
                        self.ty(a.ty.unify(b.ty).expect("compared values have one type"))
                    }
                    Binary::Lt | Binary::Le | Binary::Gt | Binary::Ge => Type::Word,
                    _ => ty,
                };
                binary(*op, self.operand(a, takes), self.operand(b, takes))
            }
            typed::ExprKind::Bound(level) => ExprKind::Bound(*level),
            typed::ExprKind::Old(inner) => ExprKind::Old(self.operand(inner, ty)),
            typed::ExprKind::Quantified(quantifier, parts) => {
                let [from, to, body] = &**parts;
                let parts = [self.expr(from, Type::Word), self.expr(to, Type::Word), self.expr(body, ty)];
                ExprKind::Quantified(*quantifier, Box::new(parts))
            }
            typed::ExprKind::Error => unreachable!("only well-typed modules are lowered"),
        };
        Expr { kind, ty, span }
    }

    fn operand(&self, expr: &typed::Expr, ty: Type) -> Box<Expr> {
        Box::new(self.expr(expr, ty))
    }
}

fn null(ty: Type) -> ExprKind {
    if let Type::Object(_) = ty { ExprKind::Null } else { ExprKind::UnsetArray }
}

fn binary(op: Binary, a: Box<Expr>, b: Box<Expr>) -> ExprKind {
    match op {
        Binary::Add if a.ty != Type::Word => ExprKind::Concat(a, b),
        Binary::Add => ExprKind::Arith(Arith::Add, a, b),
        Binary::Sub => ExprKind::Arith(Arith::Sub, a, b),
        Binary::Mul => ExprKind::Arith(Arith::Mul, a, b),
        Binary::MulHigh => ExprKind::Arith(Arith::MulHigh, a, b),
        Binary::Div => ExprKind::Arith(Arith::Div, a, b),
        Binary::Rem => ExprKind::Arith(Arith::Rem, a, b),
        Binary::And => ExprKind::And(a, b),
        Binary::Or => ExprKind::Or(a, b),
        Binary::Implies => ExprKind::Or(Box::new(Expr { span: a.span, ty: a.ty, kind: ExprKind::Not(a) }), b),
        _ => ExprKind::Compare(comparison(op), a, b),
    }
}

fn comparison(op: Binary) -> Compare {
    match op {
        Binary::Lt => Compare::Lt,
        Binary::Le => Compare::Le,
        Binary::Gt => Compare::Gt,
        Binary::Ge => Compare::Ge,
        Binary::Eq => Compare::Eq,
        Binary::Ne => Compare::Ne,
        _ => unreachable!("`{op}` is no comparison"),
    }
}
