//! What the engines that take steps are asked to do, and how they answer.

use std::io::{self, ErrorKind, Read, Write};

use cairn_derivation::Format;
use cairn_diagnostics::{Diagnostic, Sources, Span};
use cairn_runtime::{Console, Fault, Frame, Outcome, RunError, Settings};

use crate::deadline::SharedOutput;
use crate::failure::Result;
use crate::report::{self, Reporter};
use crate::unit::Unit;

/// Checks a program, and then runs or traces it.
pub type Interpreter = fn(&mut Unit, &Job, &Reporter) -> Result<Ending>;

pub struct Job {
    pub settings: Settings,
    pub max_steps: Option<u64>,
    /// Set for `trace`, whose standard output holds the trace alone.
    pub trace: Option<Format>,
    pub output: SharedOutput,
    /// Takes the place of standard input.
    pub input: Option<Vec<u8>>,
    pub has_deadline: bool,
}

impl Job {
    pub fn input(&self) -> Box<dyn Read + '_> {
        self.input.as_deref().map_or_else(|| Box::new(io::stdin()) as _, |bytes| Box::new(bytes) as _)
    }

    pub fn console(&self) -> Console<'_> {
        if self.input.is_some() {
            Console::new(self.input(), self.output.clone())
        } else if self.has_deadline {
            Console::handing_on(self.output.clone())
        } else {
            Console::standard()
        }
    }
}

pub enum Ending {
    Ended(Outcome),
    /// No rule of the machine applies.
    Stuck(Diagnostic),
    OutOfSteps,
}

impl Ending {
    /// A run-time error of a reference semantics, which has no call stack.
    pub fn failed_at(fault: Fault, span: Span, sources: &Sources) -> Ending {
        Ending::Ended(Outcome::Failed(RunError::new(fault, [span], |span| {
            let (file, at) = (sources.name(span.file).to_owned(), sources.position(span.file, span.start));
            Frame { function: String::new(), file, line: at.line, column: at.column, repeats: 1 }
        })))
    }
}

/// Lets `write` stream to standard output. A reader that has gone away ends the run quietly.
pub fn to_standard_output(
    job: &Job,
    write: impl FnOnce(&mut dyn Write) -> io::Result<Ending>,
) -> Result<Ending> {
    let mut output = job.output.clone();
    let begun =
        if job.trace == Some(Format::Html) { cairn_derivation::page::begin(&mut output) } else { Ok(()) };
    match begun.and_then(|()| write(&mut output)).and_then(|ending| output.flush().map(|()| ending)) {
        Ok(ending) => Ok(ending),
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(Ending::Ended(Outcome::OutputClosed)),
        Err(error) => Err(report::unwritable_output(&error)),
    }
}
