//! `cairn run` and `cairn trace`: run a program in this process, on one of the engines.

use std::time::Duration;

use cairn_core::{Engine, Status};

use super::program;
use crate::cli::{Invocation, Run, Trace};
use crate::report::{Reporter, Result};
use crate::running::{Manner, on_standard_streams};
use crate::system::deadline::{Deadline, too_late};

pub fn run(run: &Run, reporter: &Reporter) -> Result<Status> {
    invoke(&run.invocation, run.engine, None, run.timeout, reporter)
}

pub fn trace(trace: &Trace, reporter: &Reporter) -> Result<Status> {
    let engine = trace.engine.unwrap_or(if trace.unchecked { Engine::SmallStep } else { Engine::Css });
    invoke(&trace.invocation, Some(engine), Some(trace), None, reporter)
}

fn invoke(
    call: &Invocation,
    engine: Option<Engine>,
    trace: Option<&Trace>,
    timeout: Option<Duration>,
    reporter: &Reporter,
) -> Result<Status> {
    let watch = |limit| {
        Deadline::start(limit, reporter, move |reporter| {
            _ = reporter.fail(too_late("the program", limit).into())
        })
    };
    let deadline = timeout.map(watch).transpose()?;
    let (file, arguments) = call.file_and_arguments();
    let mut request = program::request(file, &call.options)?;
    request.options.as_written |= trace.is_some();
    request.options.unchecked = trace.is_some_and(|trace| trace.unchecked);
    let trace = trace.map(|trace| trace.format.into());
    let host = program::host(&request, &call.options, reporter);
    let arguments = arguments.iter().map(|argument| argument.to_string_lossy().into_owned()).collect();
    let level = call.options.level.unwrap_or_default();
    let manner =
        Manner { engine, level, trace, max_steps: call.max_steps, max_heap: call.max_heap, deadline };
    on_standard_streams(&host, &request, arguments, manner, reporter)
}
