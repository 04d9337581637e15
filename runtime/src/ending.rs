//! How a run ends, on every engine.

use std::convert::Infallible;
use std::io;

use crate::state::Refusal;
use crate::{Fault, Frame, RunError};

/// How a run ended. Only an engine that follows rules can get stuck, and `Stuck` is its account of why.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Ending<Stuck = Infallible> {
    /// The program came to its end.
    Finished,
    /// Whatever was reading the output has gone, which ends the program quietly.
    OutputClosed,
    /// The arguments do not suit the program, which has not begun its work.
    Refused(Refusal),
    /// The program stopped with a run-time error.
    Failed(RunError),
    /// The limit on steps was reached.
    OutOfSteps,
    /// The engine has too little memory to start, which is no fault of the program.
    NoMemory,
    /// A trace has reached its limit on text.
    TraceTooLong,
    /// No rule applies.
    Stuck(Stuck),
}

impl Ending {
    /// The same ending, in the type of an engine that can get stuck.
    pub fn widen<Stuck>(self) -> Ending<Stuck> {
        match self {
            Ending::Finished => Ending::Finished,
            Ending::OutputClosed => Ending::OutputClosed,
            Ending::Refused(refusal) => Ending::Refused(refusal),
            Ending::Failed(error) => Ending::Failed(error),
            Ending::OutOfSteps => Ending::OutOfSteps,
            Ending::NoMemory => Ending::NoMemory,
            Ending::TraceTooLong => Ending::TraceTooLong,
        }
    }
}

/// Why one operation of a compiled program cannot be done. The engine adds the call stack, to make an [`Ending`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Stop {
    /// As [`Ending::OutputClosed`].
    OutputClosed,
    /// The program refuses its arguments, in these words.
    Refused(String),
    /// A run-time error.
    Fault(Fault),
}

impl Stop {
    /// `locate` supplies the call stack of a fault.
    pub fn ending<Stuck>(self, locate: impl FnOnce(Fault) -> RunError) -> Ending<Stuck> {
        match self {
            Stop::OutputClosed => Ending::OutputClosed,
            Stop::Refused(message) => Ending::Refused(Refusal::new(message)),
            Stop::Fault(fault) => Ending::Failed(locate(fault)),
        }
    }
}

impl From<Fault> for Stop {
    fn from(fault: Fault) -> Stop {
        Stop::Fault(fault)
    }
}

/// Why a reference semantics, which works on terms and has no call stack, reaches no value.
#[derive(Debug)]
pub enum Halt<Place> {
    /// As [`Ending::Refused`].
    Refused(Refusal),
    /// A run-time error, with the place of its term.
    Fault(Fault, Place),
    /// The limit on steps was reached.
    OutOfSteps,
    /// As [`Ending::TraceTooLong`].
    TraceTooLong,
    /// No rule applies, as can happen only to a program that was not checked.
    Stuck(Box<NoRule<Place>>),
    /// The result or the trace could not be written.
    Output(io::Error),
}

/// A term to which no rule applies.
#[derive(Debug)]
pub struct NoRule<Place> {
    /// As it prints.
    pub term: String,
    /// Where it comes from.
    pub place: Place,
    /// What the rules for its form need, and what it has instead.
    pub reason: String,
}

impl<Place: PartialEq> Halt<Place> {
    /// `describe` gives the position of a fault's place, and `explain` the account of a stuck term.
    pub fn ending<Stuck>(
        self,
        describe: impl Fn(Place) -> Frame,
        explain: impl FnOnce(NoRule<Place>) -> Stuck,
    ) -> io::Result<Ending<Stuck>> {
        match self {
            Halt::Refused(refusal) => Ok(Ending::Refused(refusal)),
            Halt::Fault(fault, place) => Ok(Ending::Failed(RunError::new(fault, [place], describe))),
            Halt::OutOfSteps => Ok(Ending::OutOfSteps),
            Halt::TraceTooLong => Ok(Ending::TraceTooLong),
            Halt::Stuck(stuck) => Ok(Ending::Stuck(explain(*stuck))),
            Halt::Output(error) => Err(error),
        }
    }
}

impl<Place> From<io::Error> for Halt<Place> {
    fn from(error: io::Error) -> Self {
        Halt::Output(error)
    }
}
