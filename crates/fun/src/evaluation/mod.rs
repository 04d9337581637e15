//! The reference semantics. One builds a derivation of `P ⇓ V` rule by rule, on a stack of its own, and the other
//! makes transitions.

mod expression;
mod rules;
mod substitution;
mod transitions;

use std::io::{self, Write};

use cairn_derivation::{Cell, Format, Table, Tree, chain};
use cairn_diagnostics::Span;
use cairn_runtime::{Fault, Limits};
use cairn_syntax::fun::printer::Printable;
use expression::{Expr, Head, Loader, live_bytes};
use rules::{Next, Rules};

use crate::Resolved;
use crate::term::Strategy;

/// How many judgements may wait for a premise other than their last.
const MAX_DEPTH: u64 = 4_000_000;
/// About what one of those takes.
const JUDGEMENT_BYTES: u64 = 128;
/// After this many in a row, a conclusion is written ahead of its last premise, so that a loop is traced in
/// constant memory.
const MOST_WAITING: usize = 24;
/// The longest that printed text is held back, in steps.
const FLUSH_INTERVAL: u64 = 1 << 14;

/// Why a run did not reach a value.
type Halt = cairn_runtime::Halt<Span>;

/// The rules by which a program runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Semantics {
    /// Small-step: each transition rewrites one redex.
    Transitions,
    /// Big-step: one derivation leads to the value.
    Evaluation,
}

impl Resolved {
    /// Prints the whole value of the program's expression, which must be closed, or else its trace.
    pub fn run(
        &self,
        semantics: Semantics,
        strategy: Strategy,
        limits: Limits,
        out: &mut dyn Write,
        trace: Option<Format>,
    ) -> Result<(), Halt> {
        let Some(main) = &self.program.main else { return Ok(()) };
        let loader = Loader::new(self, strategy);
        let rules = Rules::new(self, &loader, strategy, limits.max_heap, trace.is_some());
        let main = loader.load(main);
        let mut evaluator = Evaluator { semantics, rules, limits, steps: 0, program_bytes: live_bytes() };
        let Some(format) = trace else { return evaluator.print(main, out) };
        if semantics == Semantics::Transitions {
            let mut table = Table::new(out, format, &["program"]);
            let ending = evaluator.trace_transitions(main, &mut table, format);
            table.finish()?;
            return ending;
        }
        let mut tracer = Tracer { tree: Tree::new(out, format), waiting: Vec::new() };
        let ending = evaluator.evaluate(main, &mut tracer);
        tracer.tree.finish()?;
        ending.map(drop)
    }
}

/// Is told how a derivation grows.
trait Observer {
    fn open(&mut self) {}

    fn locate(&mut self, _span: Span) {}

    fn pass_on(&mut self, _rule: &'static str, _program: &Expr) -> io::Result<()> {
        Ok(())
    }

    fn close(&mut self, _rule: &'static str, _program: &Expr, _value: &Expr) -> io::Result<()> {
        Ok(())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Observer for () {}

impl Observer for &mut dyn Write {
    fn flush(&mut self) -> io::Result<()> {
        Write::flush(self)
    }
}

struct Tracer<'w> {
    tree: Tree<'w>,
    /// For each open judgement, the rules and programs of those whose last premise it is.
    waiting: Vec<Vec<(&'static str, String)>>,
}

impl Observer for Tracer<'_> {
    fn open(&mut self) {
        self.tree.open();
        self.waiting.push(Vec::new());
    }

    fn locate(&mut self, span: Span) {
        self.tree.locate(span);
    }

    fn pass_on(&mut self, rule: &'static str, program: &Expr) -> io::Result<()> {
        let program = self.tree.part(&program.printed());
        let Some(waiting) = self.waiting.last_mut().filter(|waiting| waiting.len() < MOST_WAITING) else {
            return self.tree.hand_over(rule, &format!("{program} ⇓ the result of its last premise, below"));
        };
        waiting.push((rule, program));
        self.tree.open();
        Ok(())
    }

    fn close(&mut self, rule: &'static str, program: &Expr, value: &Expr) -> io::Result<()> {
        let [program, value] = [program, value].map(|expr| self.tree.part(&expr.printed()));
        let concluded = self.waiting.pop().into_iter().flatten().chain([(rule, program)]);
        concluded.rev().try_for_each(|(rule, program)| self.tree.close(rule, &format!("{program} ⇓ {value}")))
    }
}

struct Evaluator {
    semantics: Semantics,
    rules: Rules,
    limits: Limits,
    steps: u64,
    /// What the program's own text takes, which does not count against the heap.
    program_bytes: u64,
}

/// What is still to be printed.
enum Piece {
    Text(&'static str),
    Whole(Expr),
    /// An element of a list, which needs brackets if it has cells of its own.
    Element(Expr),
}

impl Evaluator {
    fn value(&mut self, program: Expr, observer: &mut impl Observer) -> Result<Expr, Halt> {
        if self.semantics == Semantics::Evaluation {
            return self.evaluate(program, observer);
        }
        let mut program = transitions::Program::new(program);
        while program.find_redex(&mut self.rules)? {
            self.count_step(program.depth(), program.focus().span, observer)?;
            program.step(&mut self.rules)?;
        }
        Ok(program.focus().clone())
    }

    fn trace_transitions(&mut self, program: Expr, table: &mut Table, format: Format) -> Result<(), Halt> {
        let (mut program, strategy) = (transitions::Program::new(program), self.rules.strategy);
        let mut last_rules = None;
        loop {
            let found = program.find_redex(&mut self.rules);
            let redex = || (!matches!(found, Ok(false))).then(|| program.redex(strategy));
            table.row_before(redex, last_rules.as_deref(), &[Cell::Text(&program.whole(strategy))])?;
            if !found? {
                return Ok(());
            } else if table.is_full() {
                return Err(Halt::TraceTooLong);
            }
            self.count_step(program.depth(), program.focus().span, &mut ())?;
            let axiom = program.step(&mut self.rules)?;
            last_rules = Some(chain(program.rules(), axiom, format));
        }
    }

    fn evaluate(&mut self, mut program: Expr, observer: &mut impl Observer) -> Result<Expr, Halt> {
        // The judgements that wait for a premise, each with the place in `values` where its own start.
        let mut goals: Vec<(Expr, usize)> = Vec::new();
        let (mut values, mut first) = (Vec::new(), 0);
        observer.open();
        loop {
            if values.len() == first {
                observer.locate(program.span);
                self.count_step(goals.len(), program.span, observer)?;
            }
            match self.rules.next(&program, &values[first..])? {
                Next::Premise(premise) => {
                    goals.push((program, first));
                    (program, first) = (premise, values.len());
                    observer.open();
                }
                Next::SameAs(rule, premise) => {
                    observer.pass_on(rule, &program)?;
                    values.truncate(first);
                    program = premise;
                }
                Next::Value(rule, value) => {
                    observer.close(rule, &program, &value)?;
                    values.truncate(first);
                    let Some(goal) = goals.pop() else { return Ok(value) };
                    (program, first) = goal;
                    values.push(value);
                }
            }
        }
    }

    fn count_step(&mut self, depth: usize, at: Span, observer: &mut impl Observer) -> Result<(), Halt> {
        if self.limits.forbid_step_after(self.steps) {
            return Err(Halt::OutOfSteps);
        }
        self.steps += 1;
        if self.steps.is_multiple_of(FLUSH_INTERVAL) {
            observer.flush()?;
        }
        let limit = self.limits.max_heap;
        if live_bytes().saturating_sub(self.program_bytes) > limit {
            let requested = size_of::<expression::Node>() as u64;
            return Err(Halt::Fault(Fault::HeapExhausted { requested, limit }, at));
        }
        let deepest = MAX_DEPTH.min(self.limits.max_stack / JUDGEMENT_BYTES);
        if depth as u64 > deepest { Err(Halt::Fault(Fault::StackExhausted, at)) } else { Ok(()) }
    }

    /// Evaluates each part of a value when its turn to be printed comes.
    fn print(&mut self, main: Expr, mut out: &mut dyn Write) -> Result<(), Halt> {
        use Piece::{Element, Text, Whole};
        let mut pending = vec![Text("\n"), Whole(self.value(main, &mut out)?)];
        while let Some(piece) = pending.pop() {
            let is_element = matches!(piece, Element(_));
            let value = match piece {
                Text(text) => {
                    out.write_all(text.as_bytes())?;
                    continue;
                }
                Whole(value) | Element(value) if value.is_value => value,
                Whole(program) | Element(program) => self.value(program, &mut out)?,
            };
            let part = |index| value.part(index).clone();
            match &value.head {
                Head::Int(number) => write!(out, "{number}")?,
                Head::Bool(truth, _) => pending.push(Text(if *truth { "T" } else { "F" })),
                Head::Nil => pending.push(Text("nil")),
                Head::Pair => {
                    pending.extend([Text(")"), Whole(part(1)), Text(", "), Whole(part(0)), Text("(")])
                }
                Head::Cons if is_element => pending.extend([Text(")"), Whole(value.clone()), Text("(")]),
                Head::Cons => pending.extend([Whole(part(1)), Text(" : "), Element(part(0))]),
                _ => pending.push(Text("<function>")),
            }
        }
        Ok(())
    }
}
