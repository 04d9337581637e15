//! The evaluation semantics, `(P, s) ⇓ (V, s')`.

use std::io::Write;
use std::rc::Rc;

use cairn_derivation::{Cell, Format, Tree};
use cairn_syntax::common::Operator::{And, Or};
use cairn_syntax::imp::ast::{Kind, Term};

use crate::run::{Halt, Store, require_skip, truth};

/// How many conclusions in a row wait for the result of their last premise. Later ones are written ahead
/// of it, so that a long loop is traced in constant memory.
const MOST_WAITING: usize = 24;

pub fn run(
    program: &Rc<Term>,
    store: &mut Store,
    trace: Option<(&mut dyn Write, Format)>,
) -> Result<Rc<Term>, Halt> {
    let mut evaluator = Evaluator { store, tree: trace.map(|(out, format)| Tree::new(out, format)) };
    let ending = evaluator.evaluate(program);
    evaluator.tree.map(Tree::finish).transpose()?;
    ending
}

/// What a rule's conclusion evaluates to.
enum Gives<'t> {
    Value(Rc<Term>),
    /// Whatever its last premise, which is about this term, evaluates to.
    SameAs(&'t Rc<Term>),
}

struct Evaluator<'s, 'w> {
    store: &'s mut Store,
    tree: Option<Tree<'w>>,
}

impl Evaluator<'_, '_> {
    /// Picks the rule for a term and derives its premises, save a last one that gives the result.
    fn rule<'t>(&mut self, term: &'t Rc<Term>) -> Result<(&'static str, Gives<'t>), Halt> {
        use Gives::{SameAs, Value};
        let new = |kind| Value(Term::new(kind, term.span));
        Ok(match &term.kind {
            Kind::Int(_) | Kind::Bool(_) => ("CONST", Value(term.clone())),
            Kind::Location(name) => ("LOC", Value(self.store.read(name)?)),
            Kind::Skip => ("SKIP", Value(term.clone())),
            Kind::Binary(And, _, left, right) => match self.holds(term, left)? {
                true => ("AND1", SameAs(right)),
                false => ("AND2", new(Kind::Bool(false))),
            },
            Kind::Binary(Or, _, left, right) => match self.holds(term, left)? {
                true => ("OR1", new(Kind::Bool(true))),
                false => ("OR2", SameAs(right)),
            },
            Kind::Binary(_, _, left, right) => {
                let (left, right) = (self.evaluate(left)?, self.evaluate(right)?);
                ("OP", Value(self.store.compute(term, &left, &right)?))
            }
            Kind::Not(operand) => ("NOT", new(Kind::Bool(!self.holds(term, operand)?))),
            Kind::Assign(name, value) => {
                let constant = self.evaluate(value)?;
                self.store.update(term, name, &constant)?;
                ("ASS", new(Kind::Skip))
            }
            Kind::Sequence(first, second) => {
                self.execute(term, first)?;
                ("SEQ", SameAs(second))
            }
            Kind::If(test, then, otherwise) => match self.holds(term, test)? {
                true => ("COND1", SameAs(then)),
                false => ("COND2", SameAs(otherwise)),
            },
            Kind::While(test, body) => match self.holds(term, test)? {
                true => {
                    self.execute(term, body)?;
                    ("LOOP1", SameAs(term))
                }
                false => ("LOOP2", new(Kind::Skip)),
            },
            Kind::Repeat(body, test) => {
                self.execute(term, body)?;
                match self.holds(term, test)? {
                    true => ("REPEAT1", new(Kind::Skip)),
                    false => ("REPEAT2", SameAs(term)),
                }
            }
        })
    }

    fn holds(&mut self, whole: &Term, test: &Rc<Term>) -> Result<bool, Halt> {
        truth(whole, &*self.evaluate(test)?)
    }

    fn execute(&mut self, whole: &Term, command: &Rc<Term>) -> Result<(), Halt> {
        require_skip(whole, &*self.evaluate(command)?)
    }

    fn evaluate(&mut self, mut term: &Rc<Term>) -> Result<Rc<Term>, Halt> {
        let mut waiting = Vec::new();
        // The last sequence or conditional, whose rules ask that their last premise end in `skip`.
        let mut command = None;
        self.tree.iter_mut().for_each(Tree::open);
        loop {
            self.tree.iter_mut().for_each(|tree| tree.locate(term.span));
            self.store.count_step()?;
            let start = self.configuration(term);
            let (rule, gives) = self.rule(term)?;
            match (&gives, command) {
                (Gives::Value(value), Some(command)) => require_skip(command, value)?,
                _ if matches!(term.kind, Kind::Sequence(..) | Kind::If(..)) => command = Some(&**term),
                _ => {}
            }
            match (gives, &mut self.tree) {
                (Gives::Value(value), None) => return Ok(value),
                (Gives::Value(value), Some(_)) => {
                    waiting.push((rule, start));
                    self.conclude(&waiting, &value)?;
                    return Ok(value);
                }
                (Gives::SameAs(last), tree) => {
                    term = last;
                    let Some(tree) = tree else { continue };
                    if waiting.len() < MOST_WAITING {
                        waiting.push((rule, start));
                        tree.open();
                    } else {
                        tree.hand_over(rule, &format!("{start} ⇓ the result of its last premise, below"))?;
                    }
                }
            }
        }
    }

    fn conclude(&mut self, waiting: &[(&str, String)], value: &Term) -> Result<(), Halt> {
        let end = self.configuration(value);
        let Some(tree) = &mut self.tree else { return Ok(()) };
        Ok(waiting
            .iter()
            .rev()
            .try_for_each(|(rule, start)| tree.close(rule, &format!("{start} ⇓ {end}")))?)
    }

    /// `(P, s)` for the trace, or nothing if there is none.
    fn configuration(&self, term: &Term) -> String {
        let Some(tree) = &self.tree else { return String::new() };
        format!("({}, {})", tree.part(term), tree.part(&Cell::Map(&self.store.entries())))
    }
}
