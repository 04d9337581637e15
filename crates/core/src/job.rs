//! What an engine that takes steps is given, and what is said of how a run ended.

use std::collections::HashMap;
use std::io::{self, ErrorKind, Read, Write};
use std::time::Duration;

use cairn_derivation::{Format, MOST_TRACED, SHORT_PROGRAM, page};
use cairn_diagnostics::{Code, Diagnostic, Label, Phase, Position, Sources, Span, count, printable, quoted};
use cairn_runtime::state::{Refusal, State};
use cairn_runtime::{Buffering, Console, Frame, Halt, NoRule, RunError, Settings};

use crate::codes;
use crate::failure::{self, Status};
use crate::files::Files;
use crate::host::Host;

/// If no rule applies, the diagnostic says why.
pub type Ending = cairn_runtime::Ending<Diagnostic>;

/// One run or trace.
pub struct Job<'a> {
    /// The arguments and the limits.
    pub settings: Settings,
    /// Set for a trace, whose output holds the trace alone.
    pub trace: Option<Format>,
    /// What the program reads.
    pub input: &'a mut dyn Read,
    /// Where the program's output, or the trace, goes.
    pub output: &'a mut dyn Write,
    /// When what the program prints gets there.
    pub buffering: Buffering,
    /// Where a script's final state goes in place of being printed.
    pub final_state: Option<&'a mut State>,
    /// What to advise if the limit on steps is reached.
    pub step_advice: &'static str,
    /// What to report if the settings say that the time is up.
    pub time_limit: Duration,
}

impl<'a> Job<'a> {
    /// A plain run.
    pub fn new(settings: Settings, input: &'a mut dyn Read, output: &'a mut dyn Write) -> Self {
        let step_advice = "raise the limit with `--max-steps N`";
        Job {
            settings,
            trace: None,
            input,
            output,
            buffering: Buffering::Blocks,
            final_state: None,
            step_advice,
            time_limit: Duration::ZERO,
        }
    }

    /// The settings, and a console on the job's input and output.
    pub fn console(&mut self) -> (&Settings, Console<'_>) {
        let console = Console::new(&mut *self.input, &mut *self.output).with_buffering(self.buffering);
        match &mut self.final_state {
            Some(place) => (&self.settings, console.keeping_final_state(place)),
            None => (&self.settings, console),
        }
    }
}

/// A checked program on one engine. An error means that the trace or the result could not be written.
pub(crate) type Interpreter = Box<dyn Fn(&dyn Host, &Sources, &mut Job) -> io::Result<Ending>>;

/// How a run of a reference semantics ends when it reaches no value.
pub(crate) fn halted(halt: Halt<Span>, sources: &Sources) -> io::Result<Ending> {
    let describe = |span: Span| {
        let Position { line, column } = sources.position(span.file, span.start);
        Frame { function: String::new(), file: sources.name(span.file).to_owned(), line, column, repeats: 1 }
    };
    let explain = |NoRule { term, place, reason }| {
        Diagnostic::error(codes::STUCK, format!("the program is stuck: no rule applies to {}", quoted(&term)))
            .label(place, reason)
    };
    halt.ending(describe, explain)
}

/// Runs the interpreter, inside a page if the job asks for one. A reader that has gone away ends the run quietly.
pub(crate) fn carry_out(
    interpreter: &Interpreter,
    locations: &Locations,
    host: &dyn Host,
    files: &Files,
    job: &mut Job,
) -> Result<(), RunFailure> {
    let is_page = job.trace == Some(Format::Html);
    let mut write_all = || {
        if is_page {
            page::begin(job.output)?;
        }
        let ending = interpreter(host, &files.sources, job)?;
        // A program's own console has flushed its output, and has made any failure a run-time error.
        if job.trace.is_some() {
            job.output.flush()?;
        }
        let note = match &ending {
            Ending::Refused(refusal) => Some(format!("error: {}", refusal.message)),
            _ => None,
        };
        let result = locations.judge(ending, job);
        if is_page {
            let failure = result.as_ref().err().map(|failure| failure.to_text(&files.sources, false));
            let note = note.or(failure);
            page::end(job.output, &files.sources, files.root, note.as_deref().map(str::trim_end))?;
        }
        Ok::<_, io::Error>(result)
    };
    match write_all() {
        Ok(result) => result,
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        Err(error) => Err(RunFailure::other(Status::Usage, failure::unwritable_output(&error))),
    }
}

/// What is known of a script's locations, to explain why an initial state is refused.
pub struct Locations {
    pub(crate) labels: HashMap<String, Label>,
    /// The REPL gives only values of the right types, and its user has no arguments to give.
    pub(crate) are_from_repl: bool,
}

impl Locations {
    /// Whether the run went well, and if not, what to say.
    pub fn judge(&self, ending: Ending, job: &Job) -> Result<(), RunFailure> {
        match ending {
            Ending::Finished | Ending::OutputClosed => Ok(()),
            Ending::Failed(error) => Err(RunFailure::Error(error)),
            Ending::Refused(refusal) => Err(RunFailure::other(Status::Usage, self.refused(refusal))),
            Ending::Stuck(diagnostic) => Err(RunFailure::other(Status::RunError, diagnostic)),
            Ending::NoMemory => Err(RunFailure::other(Status::Usage, failure::no_memory())),
            Ending::OutOfSteps if (job.settings.limits.is_out_of_time)() => {
                Err(RunFailure::other(Status::NoAnswer, failure::too_late("the program", job.time_limit)))
            }
            Ending::TraceTooLong => {
                let message =
                    format!("the trace has reached its limit of {MOST_TRACED} characters of program text");
                let help = format!(
                    "each step shows the whole program, and what is beyond its first {SHORT_PROGRAM} characters \
                     counts; plain text that goes to a file or a pipe has no such limit"
                );
                Err(RunFailure::other(
                    Status::NoAnswer,
                    Diagnostic::error(codes::STEP_LIMIT, message).help(help),
                ))
            }
            Ending::OutOfSteps => {
                let steps = count(job.settings.limits.steps.unwrap_or_default() as usize, "step");
                let error = Diagnostic::error(
                    codes::STEP_LIMIT,
                    format!("the program has not finished after {steps}"),
                );
                Err(RunFailure::other(Status::NoAnswer, error.help(job.step_advice)))
            }
        }
    }

    fn refused(&self, Refusal { message, location, meant }: Refusal) -> Diagnostic {
        let mut error = Diagnostic::error(codes::BAD_USAGE, message);
        let Some(name) = location else { return error };
        error.labels.extend(self.labels.get(&name).cloned());
        if let Some((span, meant)) = error.span().zip(meant) {
            return error.edit(span, meant);
        } else if self.are_from_repl {
            error.message = format!("the location `{name}` may be read before it is set");
            error.help = Some(format!("give it a value first, with `{name} := ...`"));
        }
        error
    }
}

/// Why a run did not finish.
#[derive(Debug)]
pub enum RunFailure {
    /// A run-time error, which reads as it does from a built executable.
    Error(RunError),
    /// A refusal, a stuck configuration, a limit, or an output that cannot be written.
    Other(Status, Box<Diagnostic>),
}

impl RunFailure {
    pub(crate) fn other(status: Status, diagnostic: Diagnostic) -> RunFailure {
        RunFailure::Other(status, Box::new(diagnostic))
    }

    /// The exit status that it calls for.
    pub fn status(&self) -> Status {
        match self {
            RunFailure::Error(_) => Status::RunError,
            RunFailure::Other(status, _) => *status,
        }
    }

    /// As a terminal shows it, in whole lines.
    pub fn to_text(&self, sources: &Sources, colour: bool) -> String {
        match self {
            RunFailure::Error(error) => {
                error.to_string().trim_end().split('\n').map(|line| printable(line) + "\n").collect()
            }
            RunFailure::Other(_, diagnostic) => diagnostic.render(sources, colour),
        }
    }

    /// The labels of a run-time error are its call stack, innermost first.
    pub fn to_diagnostic(&self, sources: &Sources) -> Diagnostic {
        let error = match self {
            RunFailure::Error(error) => error,
            RunFailure::Other(_, diagnostic) => return Diagnostic::clone(diagnostic),
        };
        let code = Code::new(error.fault.code(), Phase::Run);
        let mut diagnostic = Diagnostic::error(code, error.fault.to_string());
        for frame in &error.stack {
            if let Some(span) = span_of(frame, sources) {
                let place = if frame.function.is_empty() {
                    "here".into()
                } else {
                    format!("in `{}`", frame.function)
                };
                diagnostic = diagnostic.label(span, place);
            }
        }
        diagnostic
    }
}

/// The runtime knows positions only, since executables carry no source text.
fn span_of(frame: &Frame, sources: &Sources) -> Option<Span> {
    let file = sources.files().find(|&file| sources.name(file) == frame.file)?;
    sources.span_at(file, Position { line: frame.line, column: frame.column })
}
