//! `check`, `verify`, `run`, `trace` and `emit`, which print what the command line does.

use std::io::Write;

use cairn_core::{
    Choice, Engine, Files, Format, Job, LimitedOutput, Purpose, Report, Request, Stage, Status, codes,
};
use cairn_diagnostics::{Diagnostic, Sources, quoted, render_for_people};
use cairn_runtime::{Buffering, Settings};
use serde::Deserialize;

use crate::host::Browser;
use crate::output::Output;
use crate::project::Project;
use crate::worker;

/// What a tab can be trusted to hold, even on a phone.
const MAX_HEAP: u64 = 256 << 20;
const MAX_STACK: u64 = 96 << 20;
const MAX_OUTPUT: u64 = 1 << 20;
/// Of a trace or a listing, which the page does not lay out all at once.
const MAX_DOCUMENT: u64 = 32 << 20;
const MAX_TRACED_STEPS: u64 = 20_000;

#[derive(Deserialize)]
#[serde(tag = "name", rename_all = "kebab-case")]
pub enum Command {
    Check,
    Verify,
    Run,
    Trace { engine: String, format: String },
    Emit { stage: String, format: String },
}

/// The status that a command ends with early. Whatever explains it has been said.
type Early = Status;

/// Gives the exit status.
pub fn carry_out(project: &Project, command: &Command) -> u8 {
    let room = if matches!(command, Command::Run) { MAX_OUTPUT } else { MAX_DOCUMENT };
    let mut session =
        Session { project, host: project.host(), output: LimitedOutput::new(Output::default(), room) };
    let status = session.carry_out(command).unwrap_or_else(|early| early);
    _ = session.output.flush();
    if let Err(failure) = session.output.judge(Ok(()), "the command line has no such limit") {
        worker::complain(&failure.to_text(&Sources::new(), true));
        return failure.status() as u8;
    }
    status as u8
}

struct Session<'a> {
    project: &'a Project,
    host: Browser,
    output: LimitedOutput<Output>,
}

impl Session<'_> {
    fn carry_out(&mut self, command: &Command) -> Result<Status, Early> {
        let mut request = self.project.request().map_err(refuse)?;
        match command {
            Command::Check => require(cairn_core::check(&self.host, &request)).map(|_| Status::Success),
            Command::Verify => {
                let report = cairn_core::verify(&self.host, &request);
                complain(&report.diagnostics, &report.files.sources);
                if let Some(proof) = report.value {
                    _ = writeln!(self.output, "{}", proof.summary(&request.input.name()));
                }
                Ok(report.status)
            }
            Command::Run => self.run(&request, Engine::Css, None),
            Command::Trace { engine, format } => {
                request.options.as_written = true;
                request.options.unchecked = self.project.has("unchecked");
                self.run(&request, choice(engine)?, Some(format_named(format)?))
            }
            Command::Emit { stage, format } => self.emit(request, choice(stage)?, format_named(format)?),
        }
    }

    fn print(&mut self, report: Report<String>) -> Status {
        if let Some(text) = &report.value {
            let ending = if text.is_empty() || text.ends_with('\n') { "" } else { "\n" };
            _ = write!(self.output, "{text}{ending}");
        }
        _ = self.output.flush();
        complain(&report.diagnostics, &report.files.sources);
        report.status
    }

    fn emit(&mut self, mut request: Request, stage: Stage, format: Format) -> Result<Status, Early> {
        request.options.as_written = !stage.is_of_back_end();
        if stage != Stage::Ir {
            return Ok(self.print(cairn_core::emit(&self.host, &request, stage, format)));
        }
        cairn_core::require_emit(&request, stage, format).map_err(refuse)?;
        Ok(self.print(cairn_core::lower(&self.host, &request, Purpose::Emit).map(|mut lowered| {
            cairn_opt::optimise(&mut lowered.module);
            lowered.module.to_string()
        })))
    }

    fn run(&mut self, request: &Request, engine: Engine, trace: Option<Format>) -> Result<Status, Early> {
        let Some(arguments) = shlex::split(&self.project.arguments) else {
            return Err(refuse(Diagnostic::error(
                codes::BAD_USAGE,
                "a quotation mark in the arguments is not closed",
            )));
        };
        let (program, files) = require(cairn_core::prepare(&self.host, request, engine))?;
        let mut settings = Settings::new([vec![request.input.name()], arguments].concat(), MAX_HEAP);
        settings.limits.max_stack = MAX_STACK;
        settings.limits.steps = trace.map(|_| MAX_TRACED_STEPS);
        let mut input = self.project.input.as_bytes();
        let mut job = Job {
            trace,
            buffering: Buffering::None,
            step_advice: "a trace in the browser has this limit; try a smaller input, or the command line",
            ..Job::new(settings, &mut input, &mut self.output)
        };
        let Err(failure) = cairn_core::interpret(&self.host, &program, &files, &mut job) else {
            return Ok(Status::Success);
        };
        _ = self.output.flush();
        worker::complain(&failure.to_text(&files.sources, true));
        Ok(failure.status())
    }
}

fn complain(diagnostics: &[Diagnostic], sources: &Sources) {
    for text in render_for_people(diagnostics, sources, true) {
        worker::complain(&text);
    }
}

fn refuse(error: Diagnostic) -> Early {
    complain(&[error], &Sources::new());
    Status::Usage
}

fn require<T>(report: Report<T>) -> Result<(T, Files), Early> {
    complain(&report.diagnostics, &report.files.sources);
    report.value.map(|value| (value, report.files)).ok_or(report.status)
}

/// A link can name anything.
fn unknown(name: &str) -> Early {
    refuse(Diagnostic::error(
        codes::BAD_USAGE,
        format!("there is no engine, stage or format called {}", quoted(name)),
    ))
}

fn choice<T: Choice>(name: &str) -> Result<T, Early> {
    T::named(name).ok_or_else(|| unknown(name))
}

fn format_named(name: &str) -> Result<Format, Early> {
    match name {
        "text" => Ok(Format::Text),
        "json" => Ok(Format::Json),
        "latex" => Ok(Format::Latex),
        "html" => Ok(Format::Html),
        _ => Err(unknown(name)),
    }
}
