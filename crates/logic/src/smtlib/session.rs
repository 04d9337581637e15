//! A prover that speaks SMT-LIB to any solver. How the text travels is up to a [`Transport`].

use std::fmt::Write;
use std::time::Duration;

use super::printer::Printer;
use super::reply::{Sexp, parse};
use crate::scopes::{Backend, Scopes, gave_up};
use crate::{Answer, ProofRequest, QueryLimits, SolverError, Term, Value};

/// Carries commands to a solver, and its replies back.
pub trait Transport {
    /// Sends whole commands, and returns all that the solver prints for them. After an error, the next exchange
    /// is with a solver that has just started.
    fn exchange(&mut self, commands: &str, patience: Duration) -> Result<String, TransportError>;

    /// Whether the solver can be told to keep declarations when their scope ends. Z3 as a library cannot.
    fn has_global_declarations(&self) -> bool {
        true
    }
}

/// Why an exchange with a solver gave no reply.
#[derive(Debug)]
pub enum TransportError {
    /// The patience ran out, or the proof was cancelled.
    Interrupted,
    /// The solver ended, or printed far too much. The text is what it said last.
    Broken(String),
    /// It cannot be started.
    Unavailable(SolverError),
}

/// How long a solver may take to start.
const TO_START: Duration = Duration::from_secs(10);
/// What a query gets beyond its limit on time, for the solver to read it.
const TO_READ: Duration = Duration::from_millis(500);

const GLOBAL_DECLARATIONS: &str = "(set-option :global-declarations true)\n";

/// Ends with two checks whose answers are known, so that no program's chance output is taken for a proof.
const GREETING: &str = "(set-option :print-success false)
(set-option :produce-models true)
(get-info :name)
(set-logic ALL)
(push 1)
(assert false)
(check-sat)
(pop 1)
(check-sat)
";

/// Carries out the request with the solver at the other end of `transport`.
pub fn prove_over(transport: &mut dyn Transport, request: ProofRequest) -> Result<(), SolverError> {
    let mut session = Session { transport, state: None, failure: None, spent: 0 };
    session.state = Some(session.greet()?);
    let mut prover = Scopes::new(session, request.limits, request.is_cancelled);
    (request.work)(&mut prover);
    prover.into_backend().failure.map_or(Ok(()), Err)
}

struct Session<'t> {
    transport: &'t mut dyn Transport,
    /// `None` once the solver is lost, until another has been greeted.
    state: Option<State>,
    /// Why no more is asked.
    failure: Option<SolverError>,
    spent: u64,
}

/// What one run of the solver knows.
struct State {
    /// Z3 counts its work in the units of [`QueryLimits`]. Other solvers are limited by the clock alone.
    is_z3: bool,
    printer: Printer,
    /// Z3's own count when it was last read, which wraps.
    counted: u32,
    /// The scopes that are open in the solver.
    depth: usize,
    /// If declarations end with their scope, those in force, by the depth that they were made at.
    scoped_declarations: Option<Vec<(usize, String)>>,
}

impl Session<'_> {
    fn greet(&mut self) -> Result<State, SolverError> {
        let refusal = |said: &str| SolverError::NotSmtLib(first_line(said));
        let is_global = self.transport.has_global_declarations();
        let greeting = [if is_global { GLOBAL_DECLARATIONS } else { "" }, GREETING].concat();
        let text = self.transport.exchange(&greeting, TO_START).map_err(|error| match error {
            TransportError::Broken(said) => refusal(&said),
            TransportError::Interrupted => refusal(""),
            TransportError::Unavailable(failure) => failure,
        })?;
        let replies = parse(&text);
        if let Some(error) = replies.iter().find_map(|reply| reply.field("error")) {
            return Err(refusal(error));
        } else if !replies.ends_with(&[Sexp::Atom("unsat"), Sexp::Atom("sat")]) {
            return Err(refusal(&text));
        }
        let is_z3 = replies.iter().any(|reply| reply.field(":name") == Some("Z3"));
        let scoped_declarations = if is_global { None } else { Some(Vec::new()) };
        Ok(State { is_z3, printer: Printer::default(), counted: 0, depth: 0, scoped_declarations })
    }

    /// Asks whether the facts can hold, once `prepare` has asserted them above the first `kept` scopes.
    fn query(
        &mut self,
        limits: QueryLimits,
        kept: usize,
        watched: &[Term],
        prepare: impl FnOnce(&mut State, &mut String) -> &'static str,
    ) -> Answer {
        if self.failure.is_some() {
            return Answer::GaveUp("it has stopped".into());
        }
        let greeted = self.state.take().map_or_else(|| self.greet().map_err(TransportError::Unavailable), Ok);
        let answer = greeted.and_then(|mut state| {
            let answer = self.converse(&mut state, limits, kept, watched, prepare)?;
            self.state = Some(state);
            Ok(answer)
        });
        match answer {
            Ok(answer) => answer,
            Err(TransportError::Interrupted) => gave_up("timeout"),
            Err(TransportError::Broken(said)) => {
                Answer::GaveUp(format!("it stopped, saying: {}", first_line(&said)))
            }
            Err(TransportError::Unavailable(failure)) => {
                self.failure = Some(failure);
                Answer::GaveUp("it has stopped".into())
            }
        }
    }

    fn converse(
        &mut self,
        state: &mut State,
        limits: QueryLimits,
        kept: usize,
        watched: &[Term],
        prepare: impl FnOnce(&mut State, &mut String) -> &'static str,
    ) -> Result<Answer, TransportError> {
        let mut commands = state.keep_scopes(kept);
        let mut assertions = String::new();
        let check = prepare(state, &mut assertions);
        // Written now, since a declaration after the check would discard the model.
        let watched_text: Vec<String> = watched.iter().map(|term| state.printer.term(term)).collect();
        commands += &state.take_declarations(kept);
        commands += &assertions;
        if state.is_z3 {
            let rlimit = limits.resources;
            _ = writeln!(
                commands,
                "(set-option :rlimit {rlimit})\n{check}\n(set-option :rlimit 0)\n(get-info :rlimit)"
            );
        } else {
            _ = writeln!(commands, "{check}");
        }
        let text = self.transport.exchange(&commands, limits.time + TO_READ)?;
        let replies = parse(&text);
        if let Some(count) = replies.iter().find_map(|reply| reply.field(":rlimit")?.parse::<u64>().ok()) {
            self.spent += u64::from((count as u32).wrapping_sub(state.counted));
            state.counted = count as u32;
        }
        // After an error, the solver may not hold the facts that we think it does.
        if let Some(error) = replies.iter().find_map(|reply| reply.field("error")) {
            let failure = SolverError::NotSmtLib(first_line(error));
            return Err(TransportError::Unavailable(failure));
        }
        match replies.first() {
            Some(Sexp::Atom("unsat")) => Ok(Answer::Valid),
            Some(Sexp::Atom("sat")) => Ok(Answer::Invalid(self.values(&watched_text, limits)?)),
            Some(Sexp::Atom("unknown")) => {
                Ok(gave_up(&self.transport.exchange("(get-info :reason-unknown)\n", TO_START)?))
            }
            _ => Err(TransportError::Unavailable(SolverError::NotSmtLib(first_line(&text)))),
        }
    }

    /// A solver may refuse to evaluate some terms, such as quantifiers. Nothing is then known of any.
    fn values(&mut self, terms: &[String], limits: QueryLimits) -> Result<Vec<Value>, TransportError> {
        if terms.is_empty() {
            return Ok(Vec::new());
        }
        let text = self.transport.exchange(&format!("(get-value ({}))\n", terms.join(" ")), limits.time)?;
        match parse(&text).first().and_then(Sexp::values) {
            Some(values) if values.len() == terms.len() => Ok(values),
            _ => Ok(vec![Value::Other; terms.len()]),
        }
    }
}

impl State {
    fn keep_scopes(&mut self, kept: usize) -> String {
        let closed = std::mem::replace(&mut self.depth, kept).saturating_sub(kept);
        if closed > 0 { format!("(pop {closed})\n") } else { String::new() }
    }

    /// What has to be declared at this depth: the new names, after those that deeper scopes took with them.
    fn take_declarations(&mut self, depth: usize) -> String {
        let new = std::mem::take(&mut self.printer.declarations);
        let Some(scoped) = &mut self.scoped_declarations else { return new };
        let lost = scoped.drain(scoped.partition_point(|&(made_at, _)| made_at <= depth)..);
        let all: String = lost.map(|(_, text)| text).chain([new]).collect();
        scoped.push((depth, all.clone()));
        all
    }

    fn push(&mut self, facts: &[Term], commands: &mut String) {
        commands.push_str("(push 1)\n");
        self.depth += 1;
        for fact in facts {
            _ = writeln!(commands, "(assert {})", self.printer.term(fact));
        }
    }
}

impl Backend for Session<'_> {
    fn check(&mut self, kept: usize, facts: &[Term], watched: &[Term], limits: QueryLimits) -> Answer {
        self.query(limits, kept, watched, |state, commands| {
            for fact in facts.chunks(1) {
                state.push(fact, commands);
            }
            "(check-sat)"
        })
    }

    fn check_afresh(&mut self, facts: &[Term], watched: &[Term], limits: QueryLimits) -> Answer {
        self.query(limits, 0, watched, |state, commands| {
            state.push(facts, commands);
            if state.is_z3 { "(check-sat-using (then simplify solve-eqs smt))" } else { "(check-sat)" }
        })
    }

    fn spent(&self) -> u64 {
        self.spent
    }
}

/// The start of what a solver said, short enough for a message.
fn first_line(text: &str) -> String {
    text.trim().lines().next().unwrap_or_default().chars().take(200).collect()
}
