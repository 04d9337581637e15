//! Runs or traces a program on the process's standard streams.

use std::env;
use std::io::{self, IsTerminal};

use cairn_core::{Engine, Format, Job, LimitedOutput, Request, Status, codes};
use cairn_diagnostics::Diagnostic;
use cairn_runtime::Buffering;

use crate::engines::{self, Level, default_engine};
use crate::report::{Reporter, Result};
use crate::system::deadline::Deadline;
use crate::system::host::System;

/// Keeps an endless trace from flooding a terminal.
const STEPS_ON_A_TERMINAL: u64 = 1000;
/// Of a terminal that does not say.
const USUAL_WIDTH: usize = 80;
/// A page is of use only once it is whole.
const STEPS_ON_A_PAGE: u64 = 1_000_000;

/// How to run a program, beside what its request says.
#[derive(Default)]
pub struct Manner {
    /// `None` for the language's default.
    pub engine: Option<Engine>,
    pub level: Level,
    pub trace: Option<Format>,
    pub max_steps: Option<u64>,
    pub max_heap: Option<u64>,
    pub max_stack: Option<u64>,
    pub max_output: Option<u64>,
    pub deadline: Option<Deadline>,
}

/// Checks a program, reports its warnings, and runs it.
pub fn on_standard_streams(
    host: &System,
    request: &Request,
    arguments: Vec<String>,
    manner: Manner,
    reporter: &Reporter,
) -> Result<Status> {
    let mut settings = engines::settings(request, arguments)?;
    settings.limits.max_heap = manner.max_heap.unwrap_or(settings.limits.max_heap);
    settings.limits.max_stack = manner.max_stack.unwrap_or(settings.limits.max_stack);
    let engine = manner.engine.unwrap_or_else(|| default_engine(request.language));
    if manner.trace.is_some() {
        request.language.require_stepping_engine(engine)?;
    } else if engine == Engine::Native && manner.max_steps.is_some() {
        let message = "`--max-steps` does not apply to native code, which counts no steps";
        return Err(Diagnostic::error(codes::DOES_NOT_APPLY, message).help("add `--engine css`").into());
    }
    let (runnable, files) = reporter.require(engines::prepare(host, request, engine, manner.level))?;

    let mut input = cairn_runtime::os::standard_input();
    let mut output = LimitedOutput::new(reporter.output.clone(), manner.max_output.unwrap_or(u64::MAX));
    let mut job = Job { trace: manner.trace, ..Job::new(settings, &mut input, &mut output) };
    let is_watched = io::stdout().is_terminal();
    if is_watched {
        job.buffering = Buffering::None;
        if job.trace == Some(Format::Text) {
            job.trace = Some(Format::Terminal(terminal_width()));
        }
    } else if manner.deadline.is_some() || manner.max_output.is_some() {
        job.buffering = Buffering::InOutput;
    }
    if let (Some(deadline), Some(_)) = (&manner.deadline, manner.trace) {
        job.settings.limits.is_out_of_time = deadline.warn_trace();
        job.time_limit = deadline.limit;
    }
    job.settings.limits.steps = manner.max_steps;
    if manner.max_steps.is_none() && manner.trace.is_some() && is_watched {
        job.settings.limits.steps = Some(STEPS_ON_A_TERMINAL);
        job.step_advice =
            "a trace to a terminal has this limit; raise it with `--max-steps N`, or redirect the trace";
    } else if manner.max_steps.is_none() && manner.trace == Some(Format::Html) {
        job.settings.limits.steps = Some(STEPS_ON_A_PAGE);
        job.step_advice = "a page has this limit; raise it with `--max-steps N`";
    }
    let ran = runnable.run(host, &files, &mut job);
    drop(manner.deadline);
    Ok(reporter.conclude(output.judge(ran, "raise the limit with `--max-output SIZE`"), &files.sources))
}

/// `COLUMNS` overrules the terminal, as it does for other tools.
fn terminal_width() -> usize {
    let asked = env::var("COLUMNS").ok().and_then(|columns| columns.parse().ok());
    let measured = || terminal_size::terminal_size().map(|(width, _)| width.0.into());
    asked.or_else(measured).filter(|&width| width > 0).unwrap_or(USUAL_WIDTH)
}
