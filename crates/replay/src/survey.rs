//! What a program's text tells: who calls whom, where the checks are, and what it takes from outside.
//!
//! ```text
//! half(n: int): int { return 100 / n }      holds a check, and is called by `main`
//! main(args: int[][]) {
//!     line: int[] = readln()                so the program takes input from outside
//!     _ = half(length(line))
//! }
//! ```

use cairn_diagnostics::Span;
use cairn_ir::contract::Annotated;
use cairn_ir::tree::{Callee, Expr, ExprKind, LocalId, Program, Stmt, StmtKind};
use cairn_ir::{FuncId, Service};
use rustc_hash::{FxHashMap, FxHashSet};

/// What a run can depend on.
#[derive(Clone, Copy, Default)]
pub struct Takes {
    pub arguments: bool,
    pub input: bool,
    pub state: bool,
}

impl Takes {
    pub fn anything(self) -> bool {
        self.arguments || self.input || self.state
    }
}

#[derive(Default)]
pub struct Survey {
    pub takes: Takes,
    /// For each function, how many statements and expressions it has.
    pub sizes: Vec<u64>,
    callees: Vec<Vec<FuncId>>,
    callers: Vec<Vec<FuncId>>,
    owners: FxHashMap<Span, FuncId>,
    /// The functions that read their first local, which is where `main` has its arguments.
    read_first_local: FxHashSet<FuncId>,
    with_old: FxHashSet<FuncId>,
    current: FuncId,
}

impl Survey {
    pub fn of(annotated: &Annotated) -> Survey {
        let program = &annotated.program;
        let (sizes, edges) = (vec![1; program.functions.len()], vec![Vec::new(); program.functions.len()]);
        let mut survey = Survey { sizes, callees: edges.clone(), callers: edges, ..Survey::default() };
        for (index, function) in program.functions.iter().enumerate() {
            survey.current = FuncId::new(index);
            survey.block(&function.body);
            if annotated.claimed_in(survey.current).into_iter().any(looks_back) {
                survey.with_old.insert(survey.current);
            }
        }
        if let Some(holder) = holder_of_arguments(program) {
            survey.takes.arguments = survey.read_first_local.contains(&holder);
        }
        survey
    }

    /// The function that holds the check with this span.
    pub fn owner(&self, check: Span) -> Option<FuncId> {
        self.owners.get(&check).copied()
    }

    /// A function, and all whose calls may come to it.
    pub fn reaching(&self, function: FuncId) -> FxHashSet<FuncId> {
        closure(function, &self.callers)
    }

    /// Whether the function's annotations have `old`.
    pub fn has_old(&self, function: FuncId) -> bool {
        self.with_old.contains(&function)
    }

    /// A function, and all that a call of it may call.
    pub fn reached_from(&self, function: FuncId) -> FxHashSet<FuncId> {
        closure(function, &self.callees)
    }

    fn block(&mut self, statements: &[Stmt]) {
        for statement in statements {
            self.sizes[self.current.index()] += 1;
            match &statement.kind {
                StmtKind::Skip | StmtKind::Break | StmtKind::Fail(_) => {}
                StmtKind::SetField { object, value, .. } => self.exprs([object, value]),
                StmtKind::SetLocal(_, value) | StmtKind::SetGlobal(_, value) | StmtKind::Discard(value) => {
                    self.expr(value)
                }
                StmtKind::Store { array, index, value } => self.check(statement.span, [array, index, value]),
                StmtKind::Assert(test) => self.check(statement.span, [test]),
                StmtKind::Call { callee, args, .. } | StmtKind::TailCall { callee, args } => {
                    self.call(*callee, args)
                }
                StmtKind::If { test, then, otherwise } => {
                    self.expr(test);
                    self.block(then);
                    self.block(otherwise);
                }
                StmtKind::While { test, body } => {
                    self.expr(test);
                    self.block(body);
                }
                StmtKind::Return(values) => self.exprs(values),
            }
        }
    }

    fn expr(&mut self, expr: &Expr) {
        use ExprKind::*;
        self.sizes[self.current.index()] += 1;
        if expr.may_be_null(true) {
            self.owners.insert(expr.span, self.current);
        }
        match &expr.kind {
            Local(LocalId(0)) => _ = self.read_first_local.insert(self.current),
            Word(_) | Int(_) | Bool(_) | UnsetArray | Null | Local(_) | Global(_) | Text(_) => {}
            Bound(_) | Old(_) | Quantified(..) => unreachable!("only a claim has these"),
            Index(a, b) => self.check(expr.span, [&**a, b]),
            Arith(arith, a, b) if arith.divides() => self.check(expr.span, [&**a, b]),
            NewArray(sizes) => sizes.iter().for_each(|size| self.check(size.span, [size])),
            Arith(_, a, b) | Compare(_, a, b) | And(a, b) | Or(a, b) | Concat(a, b) | Same(a, b) => {
                self.exprs([&**a, b])
            }
            Not(a) | Length(a) | Cast(a) | Field(a, _) | GetField(a, _) | Is(_, a) | Arity(a) | Force(a) => {
                self.expr(a)
            }
            ArrayOf(parts) | New(_, parts) | Record(_, parts) => self.exprs(parts),
            Call(callee, args) => self.call(*callee, args),
            Closure(function, args) | Thunk(function, args) => self.call(Callee::Function(*function), args),
        }
    }

    fn exprs<'e>(&mut self, exprs: impl IntoIterator<Item = &'e Expr>) {
        exprs.into_iter().for_each(|expr| self.expr(expr));
    }

    fn check<'e>(&mut self, span: Span, operands: impl IntoIterator<Item = &'e Expr>) {
        self.owners.insert(span, self.current);
        self.exprs(operands);
    }

    fn call(&mut self, callee: Callee, args: &[Expr]) {
        match callee {
            Callee::Function(function) => {
                self.callees[self.current.index()].push(function);
                self.callers[function.index()].push(self.current);
            }
            Callee::Service(Service::Arguments) => self.takes.arguments = true,
            Callee::Service(Service::ReadLine | Service::ReadChar) => self.takes.input = true,
            Callee::Service(Service::InitialInt | Service::InitialBool) => self.takes.state = true,
            _ => {}
        }
        self.exprs(args);
    }
}

/// The function whose first local the entry begins by filling with the arguments.
fn holder_of_arguments(program: &Program) -> Option<FuncId> {
    let entry = program.entry?;
    let (holder, value) = match &program.functions[entry.index()].body.first()?.kind {
        StmtKind::SetLocal(LocalId(0), value) => (entry, value),
        StmtKind::Call { callee: Callee::Function(main), args, .. } => (*main, args.first()?),
        _ => return None,
    };
    matches!(value.kind, ExprKind::Call(Callee::Service(Service::Arguments), _)).then_some(holder)
}

fn closure(start: FuncId, edges: &[Vec<FuncId>]) -> FxHashSet<FuncId> {
    let (mut found, mut waiting) = (FxHashSet::default(), vec![start]);
    while let Some(function) = waiting.pop() {
        if found.insert(function) {
            waiting.extend(&edges[function.index()]);
        }
    }
    found
}

fn looks_back(claim: &Expr) -> bool {
    claim.any(&|part| matches!(part.kind, ExprKind::Old(_)))
}
