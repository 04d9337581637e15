//! Tries a solver's values on the CSS machine, so that a report can tell a real failure from a missing proof.
//!
//! It takes a program, a check or an annotation that was not proved, and a [`Hint`] from the solver's counterexample. It gives a
//! [`FailingRun`] if some run fails there. Finding none proves nothing. Every run is bounded, does no real
//! I/O, and goes the same way each time.
//!
//! Start reading at [`Replay::reproduce`]. `guesses.rs` makes up the inputs, and `runner.rs` runs them. For an
//! annotation, `monitor` runs them instead.

#![warn(missing_docs)]

mod attempt;
mod guesses;
mod monitor;
mod runner;
mod survey;
mod value;

use cairn_diagnostics::{Sources, Span};
use cairn_ir::contract::{Annotated, Linkage};
use cairn_ir::ssa::Check;
use cairn_ir::{FuncId, Int};
use rustc_hash::{FxHashMap, FxHashSet};

use attempt::{Attempt, EntryPoint};
use guesses::Guesser;
use monitor::{Failure, Monitor};
use runner::Runner;
use survey::Survey;

/// What a solver's model says of one value.
#[derive(Clone, Debug)]
pub enum Guess {
    /// An exact integer, which may be too large for a word.
    Int(Int),
    /// A boolean variable's value.
    Bool(bool),
    /// The shape of an array. The model says nothing of its cells.
    Array {
        /// Its number of cells.
        length: usize,
        /// Of a nested array's rows, the shortest and the longest.
        row_lengths: (usize, usize),
    },
    /// An array that is null. For an object, the integer 0 says that, and any other that it is not.
    Null,
    /// The model leaves the value open.
    Unknown,
}

/// The values under which a solver found that a check may fail.
#[derive(Clone, Debug, Default)]
pub struct Hint {
    /// Whose activation the model describes.
    pub function: FuncId,
    /// Its parameters on entry.
    pub params: Vec<Guess>,
    /// In order, the integers that the program parsed, or that a script took from its state (booleans as 0, 1).
    pub inputs: Vec<Int>,
    /// A script's initial state, by location number.
    pub locations: Vec<(usize, Guess)>,
    /// Any other values in the model.
    pub numbers: Vec<Int>,
}

/// A run that stopped at a check, or broke an annotation.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FailingRun {
    /// Completes the sentence "this fails when ...".
    pub when: String,
    /// The run-time error's message, or how the annotation was broken.
    pub fault: String,
    /// The `return` at which an annotation was broken, if any.
    pub returned: Option<Span>,
}

// Work is counted in steps of the machine.
/// For the one run of a program that takes nothing from outside.
const ONLY_RUN: u64 = 100_000_000;
const HINTED_RUN: u64 = 5_000_000;
const VARIED_RUN: u64 = 200_000;
/// For the variations of one check.
const PER_CHECK: u64 = 10_000_000;
/// After this much in all, only the hints themselves are tried, and after twice as much, nothing is.
const PER_PROGRAM: u64 = 100_000_000;
/// How many variations are drawn for a check at each entry point, repeated and unfit ones included.
const ROUNDS: usize = 300;
/// What drawing and describing an attempt counts for.
const DRAW: u64 = 500;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Site {
    Check(Check, Span),
    /// An annotation, and the call that must meet it or else the annotation again.
    Claim {
        written: Span,
        at: Span,
    },
}

/// Looks for runs of one program that fail, and remembers all that it finds.
pub struct Replay<'a> {
    annotated: &'a Annotated,
    sources: &'a Sources,
    survey: Survey,
    runner: Runner<'a>,
    failures: FxHashMap<Site, FailingRun>,
    /// The work that each attempt was allowed, by its entry point, its description and whether it was monitored.
    tried: FxHashMap<(EntryPoint, String, bool), u64>,
    spent: u64,
}

impl<'a> Replay<'a> {
    /// Runs nothing yet. Keep one for all of a program's checks, as they share its budget and its findings.
    pub fn new(annotated: &'a Annotated, sources: &'a Sources) -> Replay<'a> {
        let (survey, runner) = (Survey::of(annotated), Runner::new(&annotated.program, sources));
        Replay {
            annotated,
            sources,
            survey,
            runner,
            failures: Default::default(),
            tried: Default::default(),
            spent: 0,
        }
    }

    /// A run from the program's entry, or of an open function within its contract, that stops at this check.
    pub fn reproduce(&mut self, check: Check, span: Span, hint: &Hint) -> Option<FailingRun> {
        self.find(Site::Check(check, span), self.survey.owner(span)?, hint)
    }

    /// Like [`reproduce`](Self::reproduce), for an annotation of `function`. `at` is the call that must meet it, or
    /// else the annotation again.
    pub fn refute(&mut self, written: Span, at: Span, function: FuncId, hint: &Hint) -> Option<FailingRun> {
        self.find(Site::Claim { written, at }, function, hint)
    }

    fn find(&mut self, site: Site, owner: FuncId, hint: &Hint) -> Option<FailingRun> {
        if !self.failures.contains_key(&site) && self.spent < 2 * PER_PROGRAM {
            self.search(site, owner, hint);
        }
        self.failures.get(&site).cloned()
    }

    fn search(&mut self, site: Site, owner: FuncId, hint: &Hint) {
        let (Site::Check(_, span) | Site::Claim { at: span, .. }) = site;
        let mut entry_points = self.entry_points(owner, hint.function);
        let mut guesser = Guesser::new(self.annotated, self.survey.takes, hint, span.start.into());
        if !self.survey.takes.anything() && entry_points.contains(&EntryPoint::Main) {
            entry_points.retain(|&entry_point| entry_point != EntryPoint::Main);
            let spent = self.spent;
            self.attempt(site, &guesser.varied(EntryPoint::Main), ONLY_RUN);
            self.spent = spent;
        }
        let hinted: Vec<_> =
            entry_points.iter().flat_map(|&entry_point| guesser.hinted(entry_point)).collect();
        self.try_each(site, hinted.into_iter(), HINTED_RUN, 2 * PER_PROGRAM);
        // A share of what is left, so that late checks get variations too.
        let share = PER_CHECK.min(PER_PROGRAM.saturating_sub(self.spent) / 10);
        let varied = entry_points
            .iter()
            .cycle()
            .take(ROUNDS * entry_points.len())
            .map(|&entry_point| guesser.varied(entry_point));
        self.try_each(site, varied, VARIED_RUN, self.spent + share);
    }

    /// The ways in that can reach a function, with the one that the hint describes first.
    fn entry_points(&self, owner: FuncId, hinted: FuncId) -> Vec<EntryPoint> {
        let callers: FxHashSet<FuncId> = self.survey.reaching(owner);
        let is_open = |id: &FuncId| self.annotated.contracts[id.index()].linkage == Linkage::Open;
        let entry = self.annotated.program.entry.filter(|entry| callers.contains(entry));
        let mut entry_points: Vec<_> =
            callers.into_iter().filter(is_open).map(EntryPoint::Function).collect();
        entry_points.extend(entry.map(|_| EntryPoint::Main));
        entry_points.sort_by_key(|&entry_point| (entry_point != EntryPoint::Function(hinted), entry_point));
        entry_points
    }

    /// Goes on until the site has failed, or the work spent reaches `until`.
    fn try_each(&mut self, site: Site, mut attempts: impl Iterator<Item = Attempt>, each: u64, until: u64) {
        while !self.failures.contains_key(&site)
            && self.spent < until
            && let Some(mut attempt) = attempts.next()
        {
            // Arguments and lines that play no part in a failure would only mislead.
            if let Some(failed) = self.attempt(site, &attempt, each) {
                while self.spent < 2 * PER_PROGRAM
                    && let Some(shorter) = attempt
                        .shortened()
                        .into_iter()
                        .find(|other| self.attempt(site, other, each) == Some(failed))
                {
                    attempt = shorter;
                }
            }
        }
    }

    /// Where an attempt fails, unless it is outside the contract or has been made before. Of several annotations
    /// that fail, it gives only the one that is sought.
    fn attempt(&mut self, sought: Site, attempt: &Attempt, max_work: u64) -> Option<Site> {
        let monitor = || Monitor::new(self.annotated, &self.survey, self.sources, attempt);
        let (work, is_admitted) = monitor().admits(max_work);
        self.spent += DRAW + 20 * attempt.size() as u64 + work;
        if !is_admitted {
            return None;
        }
        let (when, is_monitored) = (
            attempt.describe(&self.annotated.program, self.survey.takes),
            matches!(sought, Site::Claim { .. }),
        );
        let allowed = self.tried.entry((attempt.entry_point(), when.clone(), is_monitored)).or_default();
        if *allowed >= max_work {
            return None;
        }
        *allowed = max_work;
        let run = |fault, returned| FailingRun { when: when.clone(), fault, returned };
        let (work, failures): (u64, Vec<(Site, FailingRun)>) = if is_monitored {
            let (work, failures) = monitor().run(max_work);
            let found =
                |it: Failure| (Site::Claim { written: it.written, at: it.at }, run(it.how, it.returned));
            (work, failures.into_iter().map(found).collect())
        } else {
            let (work, stop) = self.runner.run(attempt, &self.survey, max_work);
            (work, Vec::from_iter(stop.map(|(site, fault)| (site, run(fault, None)))))
        };
        self.spent += work;
        let failed = failures.iter().map(|&(site, _)| site).find(|&site| !is_monitored || site == sought);
        for (site, run) in failures {
            if self.failures.get(&site).is_none_or(|known| when.len() < known.when.len()) {
                self.failures.insert(site, run);
            }
        }
        failed
    }
}
