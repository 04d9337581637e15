//! Runs an attempt with its annotations, which the machine has no code for, and notes each that fails.
//!
//! It walks the program's tree, as claims need exact arithmetic and the state in which a call began. A failed
//! annotation does not stop the run, since it would not stop a real one.

mod claims;
mod expressions;
mod services;

use std::rc::Rc;

use cairn_diagnostics::{Sources, Span};
use cairn_ir::contract::{Annotated, PointKind};
use cairn_ir::tree::{Callee, Expr, Function, Stmt, StmtKind};
use cairn_ir::{FuncId, Int, Type};
use cairn_runtime::{Console, Fault};

use crate::attempt::Attempt;
use crate::survey::Survey;
use crate::value::{Value, alias_of};

/// What one step here counts for, in steps of the machine.
const STEP: u64 = 20;
/// How deeply calls, statements and expressions may nest, as each level takes some of cairn's own stack.
const DEEPEST: usize = 1500;

/// What a variable, a cell or a field holds.
#[derive(Clone, Debug, PartialEq)]
enum Cell {
    Int(Int),
    Bool(bool),
    /// An array or an object, by its place in the heap.
    Reference(usize),
    /// The null object, or the unset array.
    Null,
}

impl Cell {
    fn unset(ty: Type) -> Cell {
        match ty {
            Type::Word | Type::Int => Cell::Int(Int::ZERO),
            Type::Bool => Cell::Bool(false),
            _ => Cell::Null,
        }
    }
}

/// Why a run or a claim goes no further.
enum Halt {
    Fault(Fault),
    /// It is out of work, or has come to something that only a real run can tell.
    Unknown,
    /// The attempt has met what its entry point requires, or has not.
    Admitted(bool),
}

type Run<T> = Result<T, Halt>;

/// Contents are shared until they change, so that a copy for `old` is cheap.
#[derive(Clone, Default)]
struct Memory {
    heap: Vec<Rc<Vec<Cell>>>,
    globals: Vec<Cell>,
    /// Of the running call, with its results after them once it has returned.
    locals: Vec<Cell>,
}

/// How a statement ends.
enum Next {
    Statement,
    Break,
    Return(Vec<Cell>, Span),
}

/// An annotation that was seen to fail.
pub struct Failure {
    pub written: Span,
    /// The call that it failed at, or else the annotation again.
    pub at: Span,
    pub how: String,
    /// The `return` that it failed at, if any.
    pub returned: Option<Span>,
}

pub struct Monitor<'a> {
    annotated: &'a Annotated,
    survey: &'a Survey,
    sources: &'a Sources,
    attempt: &'a Attempt,
    console: Console<'a>,
    /// Whether to stop as soon as it is known if the attempt meets what its entry point requires.
    only_admits: bool,
    memory: Memory,
    function: FuncId,
    /// When the running call began, if a claim needs that.
    entry: Option<Rc<Memory>>,
    /// The running call's measure when it began, if it has one with a value.
    height: Option<Vec<Int>>,
    /// Inside a claim, the values of its quantifiers' variables.
    bound: Option<Vec<Int>>,
    depth: usize,
    work_left: u64,
    failures: Vec<Failure>,
}

impl<'a> Monitor<'a> {
    pub fn new(
        annotated: &'a Annotated,
        survey: &'a Survey,
        sources: &'a Sources,
        attempt: &'a Attempt,
    ) -> Self {
        let global = |global: &cairn_ir::Global| match global.ty {
            Type::Word => Cell::Int(global.initial.into()),
            Type::Bool => Cell::Bool(global.initial != 0),
            ty => Cell::unset(ty),
        };
        Monitor {
            annotated,
            survey,
            sources,
            attempt,
            console: Console::new(std::io::Cursor::new(attempt.input()), std::io::sink()),
            only_admits: false,
            memory: Memory {
                globals: annotated.program.globals.iter().map(global).collect(),
                ..Memory::default()
            },
            function: FuncId::default(),
            entry: None,
            height: None,
            bound: None,
            depth: 0,
            work_left: 0,
            failures: Vec::new(),
        }
    }

    /// The work done, and whether the attempt meets what its entry point requires.
    pub fn admits(mut self, max_work: u64) -> (u64, bool) {
        let has_start = self.annotated.points.values().any(|point| point.kind == PointKind::Start);
        if !has_start && !matches!(self.attempt, Attempt::Call { .. }) {
            return (0, true);
        }
        (self.only_admits, self.work_left) = (true, max_work);
        let is_admitted = matches!(self.start(), Err(Halt::Admitted(true)));
        (max_work - self.work_left, is_admitted)
    }

    /// The work done, and the first failure of each annotation.
    pub fn run(mut self, max_work: u64) -> (u64, Vec<Failure>) {
        self.work_left = max_work;
        _ = self.start();
        (max_work - self.work_left, self.failures)
    }

    fn start(&mut self) -> Run<Vec<Cell>> {
        let Attempt::Call { function, arguments, .. } = self.attempt else {
            let entry = self.annotated.program.entry.ok_or(Halt::Unknown)?;
            return self.call(entry, Vec::new(), Some(self.annotated.program.functions[entry.index()].span));
        };
        let mut args: Vec<Cell> = Vec::new();
        for (index, argument) in arguments.iter().enumerate() {
            let cell =
                alias_of(arguments, index).map_or_else(|| self.build(argument), |it| Ok(args[it].clone()))?;
            args.push(cell);
        }
        self.call(*function, args, None)
    }

    fn build(&mut self, value: &Value) -> Run<Cell> {
        Ok(match value {
            Value::Int(word) => Cell::Int((*word).into()),
            Value::Bool(truth) => Cell::Bool(*truth),
            Value::Null => Cell::Null,
            Value::Array(parts) | Value::Object(_, parts) => {
                let cells = parts.iter().map(|part| self.build(part)).collect::<Run<_>>()?;
                self.allocate(cells)?
            }
        })
    }

    fn function(&self) -> &'a Function {
        &self.annotated.program.functions[self.function.index()]
    }

    fn spend(&mut self, work: u64) -> Run<()> {
        self.work_left = self.work_left.saturating_sub(work);
        if self.work_left == 0 { Err(Halt::Unknown) } else { Ok(()) }
    }

    /// Takes one step, one level deeper.
    fn step<T>(&mut self, step: impl FnOnce(&mut Self) -> Run<T>) -> Run<T> {
        self.spend(STEP)?;
        if self.depth == DEEPEST {
            return Err(Halt::Unknown);
        }
        self.depth += 1;
        let result = step(self);
        self.depth -= 1;
        result
    }

    fn allocate(&mut self, cells: Vec<Cell>) -> Run<Cell> {
        self.spend(STEP * cells.len() as u64)?;
        self.memory.heap.push(Rc::new(cells));
        Ok(Cell::Reference(self.memory.heap.len() - 1))
    }

    fn store(&mut self, place: usize, index: usize, cell: Cell) -> Run<()> {
        if Rc::strong_count(&self.memory.heap[place]) > 1 {
            self.spend(STEP * self.memory.heap[place].len() as u64)?;
        }
        Rc::make_mut(&mut self.memory.heap[place])[index] = cell;
        Ok(())
    }

    fn keep_entry(&mut self) -> Run<()> {
        self.spend(STEP * (self.memory.heap.len() + self.memory.globals.len()) as u64)?;
        self.entry = Some(Rc::new(self.memory.clone()));
        Ok(())
    }

    /// A call from outside the program has no span.
    fn call(&mut self, callee: FuncId, args: Vec<Cell>, span: Option<Span>) -> Run<Vec<Cell>> {
        let (caller, contract) = (self.function, &self.annotated.contracts[callee.index()]);
        let locals = std::mem::replace(&mut self.memory.locals, args.clone());
        let (entry, height) = (self.entry.take(), self.height.take());
        self.function = callee;
        match span {
            Some(span) => self.demand(&contract.requires, Some(span), "at this call")?,
            None => self.admit(&contract.requires)?,
        }
        if self.survey.has_old(callee) {
            self.keep_entry()?;
        }
        if let Some(measure) = &contract.decreases {
            self.height = self.height(measure)?;
            if let Some((before, span)) = height.as_ref().zip(span)
                && self.survey.reached_from(callee).contains(&caller)
            {
                self.demand_fall(before, self.height.clone(), measure, span);
            }
        }
        let function = self.function();
        self.spend(function.locals.len() as u64)?;
        self.memory.locals.resize(function.locals.len(), Cell::Null);
        let (results, returned) = match self.block(&function.body)? {
            Next::Return(values, span) => (values, Some(span)),
            _ => (Vec::new(), None),
        };
        self.memory.locals.splice(..args.len(), args);
        self.memory.locals.extend(results.iter().cloned());
        let earlier = self.failures.len();
        self.demand(&contract.ensures, None, "on return")?;
        self.failures[earlier..].iter_mut().for_each(|failure| failure.returned = returned);
        (self.function, self.memory.locals, self.entry, self.height) = (caller, locals, entry, height);
        Ok(results)
    }

    fn invoke(&mut self, callee: Callee, args: &[Expr], span: Span) -> Run<Vec<Cell>> {
        let args = self.values(args)?;
        match callee {
            Callee::Function(function) => self.call(function, args, Some(span)),
            Callee::Service(service) => self.serve(service, &args),
            Callee::Closure => Err(Halt::Unknown),
        }
    }

    fn block(&mut self, block: &[Stmt]) -> Run<Next> {
        for stmt in block {
            match self.step(|this| this.statement(stmt))? {
                Next::Statement => {}
                other => return Ok(other),
            }
        }
        Ok(Next::Statement)
    }

    fn statement(&mut self, stmt: &Stmt) -> Run<Next> {
        match &stmt.kind {
            StmtKind::Skip => self.pass(stmt.span)?,
            StmtKind::SetLocal(local, value) => self.memory.locals[local.index()] = self.value(value)?,
            StmtKind::SetGlobal(global, value) => self.memory.globals[global.index()] = self.value(value)?,
            StmtKind::Store { array, index, value } => {
                let (array, index, value) = (self.value(array)?, self.int(index)?, self.value(value)?);
                let (place, index) = self.locate(&array, &index)?;
                self.store(place, index, value)?;
            }
            StmtKind::SetField { object, field, value } => match (self.value(object)?, self.value(value)?) {
                (Cell::Reference(place), value) => self.store(place, *field as usize, value)?,
                _ => return Err(Halt::Fault(Fault::NullObject)),
            },
            StmtKind::Discard(value) => _ = self.value(value)?,
            StmtKind::Call { callee, args, results } => {
                for (local, value) in results.iter().zip(self.invoke(*callee, args, stmt.span)?) {
                    local.inspect(|local| self.memory.locals[local.index()] = value);
                }
            }
            StmtKind::Assert(test) if self.truth(test)? => {}
            StmtKind::Assert(_) => return Err(Halt::Fault(Fault::AssertionFailed)),
            StmtKind::If { test, then, otherwise } => {
                let branch = if self.truth(test)? { then } else { otherwise };
                return self.block(branch);
            }
            StmtKind::While { test, body } => return self.repeat(stmt.span, test, body),
            StmtKind::Break => return Ok(Next::Break),
            StmtKind::Return(values) => return Ok(Next::Return(self.values(values)?, stmt.span)),
            StmtKind::Fail(_) | StmtKind::TailCall { .. } => return Err(Halt::Unknown),
        }
        Ok(Next::Statement)
    }

    fn pass(&mut self, span: Span) -> Run<()> {
        let Some(point) = self.annotated.points.get(&span) else { return Ok(()) };
        match point.kind {
            PointKind::Start => self.admit(&point.clauses).and_then(|()| self.keep_entry()),
            PointKind::Assert => self.demand(&point.clauses, None, "here"),
            PointKind::End => self.demand(&point.clauses, None, "at the end"),
        }
    }

    fn repeat(&mut self, span: Span, test: &Expr, body: &[Stmt]) -> Run<Next> {
        let invariant = self.annotated.invariants.get(&span).map_or(&[][..], Vec::as_slice);
        let measure = self.annotated.measures.get(&span);
        let mut before: Option<Vec<Int>> = None;
        self.demand(invariant, None, "when the loop starts")?;
        loop {
            if let Some(measure) = measure {
                let now = self.height(measure)?;
                before.inspect(|before| self.demand_fall(before, now.clone(), measure, measure.span));
                before = now;
            }
            if !self.truth(test)? {
                return Ok(Next::Statement);
            }
            match self.block(body)? {
                Next::Statement => self.demand(invariant, None, "after a pass of the loop")?,
                Next::Break => return Ok(Next::Statement),
                returned => return Ok(returned),
            }
        }
    }
}
