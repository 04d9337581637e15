//! The transition semantics, `(P, s) ⇝ (P', s')`.
//!
//! A step's deduction is a chain of rules with one premise, ending in an axiom. The chain is kept from one
//! step to the next, so a step costs the same however deep in the program it happens.

use std::io::Write;
use std::ops::Range;
use std::rc::Rc;

use cairn_derivation::{Cell, Format, HOLE, Redex, Table, chain};
use cairn_syntax::common::Operator::{And, Or};
use cairn_syntax::imp::ast::{Kind, Name, Term};

use crate::run::{Halt, Store, require_skip, truth};

type Rule = &'static str;

pub fn run(
    program: &Rc<Term>,
    store: &mut Store,
    trace: Option<(&mut dyn Write, Format)>,
) -> Result<Rc<Term>, Halt> {
    let mut program = Program { context: Vec::new(), focus: program.clone() };
    let Some((out, format)) = trace else {
        while program.step(store)?.is_some() {}
        return Ok(program.focus);
    };
    let mut table = Table::new(out, format, &["program", "state"]);
    let mut rules = None;
    let ending = loop {
        let whole = program.whole();
        table.row_before(
            || redex(&whole),
            rules.as_deref(),
            &[Cell::Text(&whole), Cell::Map(&store.entries())],
        )?;
        if table.is_full() && !is_terminal(&whole) {
            break Err(Halt::TraceTooLong);
        }
        match program.step(store) {
            Ok(Some(axiom)) => {
                rules = Some(chain(program.context.iter().map(|(rule, _)| *rule), axiom, format))
            }
            Ok(None) => break Ok(program.focus),
            Err(halt) => break Err(halt),
        }
    };
    table.finish()?;
    ending
}

/// A program, opened at the place of its last step.
struct Program {
    /// The terms around the focus, outermost first, each with the rule that steps inside it.
    context: Vec<(Rule, Rc<Term>)>,
    focus: Rc<Term>,
}

impl Program {
    /// Makes one transition and gives its axiom, or `None` in a terminal configuration.
    fn step(&mut self, store: &mut Store) -> Result<Option<Rule>, Halt> {
        if is_terminal(&self.focus) {
            let Some((_, outer)) = self.context.pop() else { return Ok(None) };
            self.focus = replace_premise(&outer, self.focus.clone());
        }
        store.count_step()?;
        while let Some((rule, inner)) = premise(&self.focus) {
            let inner = inner.clone();
            self.context.push((rule, std::mem::replace(&mut self.focus, inner)));
        }
        let (rule, next) = axiom(&self.focus, store)?;
        self.focus = next;
        Ok(Some(rule))
    }

    fn whole(&self) -> Rc<Term> {
        self.context.iter().rfold(self.focus.clone(), |inner, (_, outer)| replace_premise(outer, inner))
    }
}

/// The subterm to which the next step's axiom applies.
fn redex(whole: &Term) -> Option<Redex> {
    let path =
        Vec::from_iter(std::iter::successors(Some(whole), |term| premise(term).map(|(_, inner)| &**inner)));
    let redex = path.last().filter(|redex| !is_terminal(redex))?;
    let hole = Term::new(Kind::Location(Name { text: HOLE.into(), span: redex.span }), redex.span);
    let holed = |levels: Range<usize>| {
        path[levels].iter().rfold(hole.clone(), |inner, outer| replace_premise(outer, inner))
    };
    Some(Redex::new(redex.span, path.len() - 1, holed))
}

fn is_terminal(term: &Term) -> bool {
    matches!(term.kind, Kind::Int(_) | Kind::Bool(_) | Kind::Skip)
}

/// The rules with a premise: which one applies, and the subterm that it steps.
fn premise(term: &Term) -> Option<(Rule, &Rc<Term>)> {
    let candidate = match &term.kind {
        Kind::Binary(And, _, left, _) => ("AND1", left),
        Kind::Binary(Or, _, left, _) => ("OR1", left),
        Kind::Binary(_, _, left, _) if !is_terminal(left) => ("OP1", left),
        Kind::Binary(_, _, left, right) if matches!(left.kind, Kind::Int(_)) => ("OP2", right),
        Kind::Not(operand) => ("NOT1", operand),
        Kind::Assign(_, value) => ("ASS1", value),
        Kind::Sequence(first, _) => ("SEQ1", first),
        Kind::If(test, ..) => ("COND1", test),
        _ => return None,
    };
    Some(candidate).filter(|(_, inner)| !is_terminal(inner))
}

/// `outer`, with `new` in place of the subterm that [`premise`] picks.
fn replace_premise(outer: &Term, new: Rc<Term>) -> Rc<Term> {
    let mut kind = outer.kind.clone();
    match &mut kind {
        Kind::Binary(_, _, left, right) if is_terminal(left) => *right = new,
        Kind::Binary(_, _, old, _)
        | Kind::Not(old)
        | Kind::Assign(_, old)
        | Kind::Sequence(old, _)
        | Kind::If(old, ..) => *old = new,
        _ => unreachable!("no rule steps inside it"),
    }
    Term::new(kind, outer.span)
}

/// The rules without a premise, for a term to which no other rule applies.
fn axiom(term: &Rc<Term>, store: &mut Store) -> Result<(Rule, Rc<Term>), Halt> {
    let new = |kind| Term::new(kind, term.span);
    Ok(match &term.kind {
        Kind::Location(name) => ("LOC", store.read(name)?),
        Kind::Binary(And, _, left, right) if truth(term, left)? => ("AND2", right.clone()),
        Kind::Binary(And, _, left, _) => ("AND3", left.clone()),
        Kind::Binary(Or, _, left, _) if truth(term, left)? => ("OR2", left.clone()),
        Kind::Binary(Or, _, _, right) => ("OR3", right.clone()),
        Kind::Binary(_, _, left, right) => ("OP3", store.compute(term, left, right)?),
        Kind::Not(operand) => ("NOT2", new(Kind::Bool(!truth(term, operand)?))),
        Kind::Assign(name, constant) => {
            store.update(term, name, constant)?;
            ("ASS2", new(Kind::Skip))
        }
        Kind::Sequence(first, second) => {
            require_skip(term, first)?;
            ("SEQ2", second.clone())
        }
        Kind::If(test, then, _) if truth(term, test)? => ("COND2", then.clone()),
        Kind::If(_, _, otherwise) => ("COND3", otherwise.clone()),
        Kind::Repeat(body, test) => {
            let again = new(Kind::If(test.clone(), new(Kind::Skip), term.clone()));
            ("REPEAT", new(Kind::Sequence(body.clone(), again)))
        }
        Kind::While(test, body) => {
            let again = new(Kind::Sequence(body.clone(), term.clone()));
            ("LOOP", new(Kind::If(test.clone(), again, new(Kind::Skip))))
        }
        Kind::Int(_) | Kind::Bool(_) | Kind::Skip => unreachable!("a terminal configuration takes no step"),
    })
}
