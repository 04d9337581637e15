//! `cairn run` and `cairn trace`: run a program in this process, on one of the engines.

use std::time::Duration;

use cairn_core::{Engine, Status, codes, failure};
use cairn_diagnostics::{Diagnostic, Sources};

use super::program;
use crate::cli::{Invocation, Run, Trace};
use crate::report::{Reporter, Result};
use crate::running::{Manner, on_standard_streams};
use crate::system::deadline::Deadline;

pub fn run(run: &Run, reporter: &Reporter) -> Result<Status> {
    let deadline = watch(run.timeout, reporter)?;
    let manner = Manner { engine: run.engine, max_output: run.max_output, deadline, ..Manner::default() };
    invoke(&run.invocation, None, manner, reporter)
}

pub fn trace(trace: &Trace, reporter: &Reporter) -> Result<Status> {
    let deadline = watch(trace.timeout, reporter)?;
    let engine = trace.engine.unwrap_or(if trace.unchecked { Engine::SmallStep } else { Engine::Css });
    let manner =
        Manner { engine: Some(engine), trace: Some(trace.format.into()), deadline, ..Manner::default() };
    invoke(&trace.invocation, Some(trace), manner, reporter)
}

fn watch(timeout: Option<Duration>, reporter: &Reporter) -> Result<Option<Deadline>> {
    let start = |limit| {
        Deadline::start(limit, reporter, move |reporter| {
            _ = reporter.fail(failure::too_late("the program", limit).into())
        })
    };
    timeout.map(start).transpose()
}

fn invoke(call: &Invocation, trace: Option<&Trace>, manner: Manner, reporter: &Reporter) -> Result<Status> {
    let (file, arguments) = call.file_and_arguments();
    let mut request = program::request(file, &call.options)?;
    if !request.language.late_options
        && let Some(option) = call.stray_option(if trace.is_some() { "trace" } else { "run" })
    {
        let message = format!("`{option}` follows the file, so it goes to the program");
        let help = "put it before the file; if it is the program's own, put `--` straight after the file";
        reporter.write(
            &reporter.render(&Diagnostic::warning(codes::LATE_OPTION, message).help(help), &Sources::new()),
        );
    }
    request.options.as_written |= trace.is_some();
    request.options.unchecked = trace.is_some_and(|trace| trace.unchecked);
    cairn_core::languages::require_options(request.language, &request.options)?;
    let host = program::host(&request, &call.options, reporter);
    let arguments = arguments.iter().map(|argument| argument.to_string_lossy().into_owned()).collect();
    let Invocation { max_steps, max_heap, max_stack, .. } = *call;
    let manner =
        Manner { level: call.options.level.unwrap_or_default(), max_steps, max_heap, max_stack, ..manner };
    on_standard_streams(&host, &request, arguments, manner, reporter)
}
