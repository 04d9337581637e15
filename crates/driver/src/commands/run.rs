//! `cairn run` and `cairn trace`: run a program in this process, on one of the engines.

use std::io::{self, IsTerminal};
use std::iter;
use std::time::Duration;

use cairn_derivation::page;
use cairn_diagnostics::{Diagnostic, count};
use cairn_runtime::state::Refusal;
use cairn_runtime::{Outcome, Settings};

use crate::cli::{Engine, Format, Invocation, Run, Trace};
use crate::deadline::{Deadline, too_late};
use crate::engines::{Ending, Job};
use crate::failure::{self, Result, Status};
use crate::input::Input;
use crate::languages::Purpose;
use crate::report::Reporter;
use crate::unit::Unit;

/// Keeps an endless trace from flooding a terminal.
const STEPS_ON_A_TERMINAL: u64 = 1000;
/// A page is of use only once it is whole.
const STEPS_ON_A_PAGE: u64 = 1_000_000;

pub fn run(run: &Run, reporter: &Reporter) -> Result<Status> {
    perform(&run.invocation, run.engine, None, run.timeout, reporter)
}

pub fn trace(trace: &Trace, reporter: &Reporter) -> Result<Status> {
    perform(&trace.invocation, Some(trace.engine), Some(trace.format), None, reporter)
}

fn perform(
    call: &Invocation,
    engine: Option<Engine>,
    trace: Option<Format>,
    timeout: Option<Duration>,
    reporter: &Reporter,
) -> Result<Status> {
    let (file, arguments) = call.file_and_arguments();
    let input = Input::new(file, &call.options);
    let arguments = arguments.iter().map(|argument| argument.to_string_lossy().into_owned());
    let mut settings = Settings::from_environment(iter::once(input.name()).chain(arguments).collect())
        .map_err(|message| Diagnostic::error(failure::BAD_USAGE, message))?;
    settings.max_heap = call.max_heap.unwrap_or(settings.max_heap);
    let output = reporter.output.clone();
    let watch = |limit| {
        Deadline::start(limit, reporter, move |reporter| {
            _ = reporter.fail(too_late("the program", limit).into())
        })
    };
    let deadline = timeout.map(watch).transpose()?;
    let default_limit = (trace.is_some() && reporter.input.is_none() && io::stdout().is_terminal())
        .then_some(STEPS_ON_A_TERMINAL);
    let is_page = trace == Some(Format::Html);
    let default_limit = default_limit.or(is_page.then_some(STEPS_ON_A_PAGE));
    let mut job = Job {
        settings,
        max_steps: call.max_steps.or(default_limit),
        trace: trace.map(Into::into),
        output,
        input: reporter.input.clone(),
        has_deadline: deadline.is_some(),
    };

    let mut unit = Unit::load(&input, &call.options)?;
    job.settings.arguments.append(&mut unit.earlier_state);
    let engine = engine.unwrap_or(if unit.language.lower.is_some() { Engine::Native } else { Engine::Css });
    if engine == Engine::Native && trace.is_none() && call.max_steps.is_some() {
        let message = "`--max-steps` does not apply to native code, which counts no steps";
        return Err(Diagnostic::error(failure::DOES_NOT_APPLY, message).help("add `--engine css`").into());
    }
    let ending = match unit.language.interpreter(engine, trace.is_some())? {
        Some(interpret) => interpret(&mut unit, &job, reporter)?,
        None => {
            let module = super::module(Purpose::Run, &mut unit, reporter)?;
            let compiled =
                cairn_native::compile(&module, &unit.sources, cairn_native::Target::ThisProcessor)?;
            Ending::Ended(compiled.run(&mut job.console(), &job.settings))
        }
    };
    drop(deadline);
    if is_page {
        end_page(&ending, call, &job, &unit)?;
    }
    let (diagnostic, status) = match ending {
        Ending::Ended(Outcome::Finished | Outcome::OutputClosed) => return Ok(Status::Success),
        Ending::Ended(Outcome::Failed(error)) => {
            reporter.run_error(&error, &unit.sources);
            return Ok(Status::RunError);
        }
        Ending::Ended(Outcome::Refused(refusal)) => (refused(refusal, &unit), Status::Usage),
        Ending::Stuck(diagnostic) => (diagnostic, Status::RunError),
        Ending::OutOfSteps => (out_of_steps(call, &job), Status::NoAnswer),
    };
    reporter.write(&reporter.render(&diagnostic, &unit.sources));
    Ok(status)
}

/// Closes the page that the engine began, saying why the run stopped short if it did.
fn end_page(ending: &Ending, call: &Invocation, job: &Job, unit: &Unit) -> Result<()> {
    let failure = match ending {
        Ending::Ended(Outcome::Finished | Outcome::OutputClosed) => None,
        Ending::Ended(Outcome::Failed(error)) => Some(error.to_string()),
        Ending::Ended(Outcome::Refused(refusal)) => Some(format!("error: {}", refusal.message)),
        Ending::Stuck(diagnostic) => Some(diagnostic.render(&unit.sources, false)),
        Ending::OutOfSteps => Some(out_of_steps(call, job).render(&unit.sources, false)),
    };
    match page::end(&mut job.output.clone(), &unit.sources, unit.root, failure.as_deref().map(str::trim_end))
    {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(crate::report::unwritable_output(&error))
        }
        _ => Ok(()),
    }
}

fn refused(Refusal { message, location }: Refusal, unit: &Unit) -> Diagnostic {
    let labels = location.as_ref().and_then(|name| unit.location_labels.get(name).cloned());
    // The REPL gives only values of the right types, and its user has no arguments to give.
    let error = match location.filter(|_| unit.earlier.is_some()) {
        Some(name) => Diagnostic::error(
            failure::BAD_USAGE,
            format!("the location `{name}` may be read before it is set"),
        )
        .help(format!("give it a value first, with `{name} := ...`")),
        None => Diagnostic::error(failure::BAD_USAGE, message),
    };
    Diagnostic { labels: Vec::from_iter(labels), ..error }
}

fn out_of_steps(call: &Invocation, job: &Job) -> Diagnostic {
    let steps = count(job.max_steps.unwrap_or_default() as usize, "step");
    let help = match call.max_steps {
        Some(_) => "raise the limit with `--max-steps N`",
        None if job.max_steps == Some(STEPS_ON_A_PAGE) => {
            "a page has this limit; raise it with `--max-steps N`"
        }
        None => "a trace to a terminal has this limit; raise it with `--max-steps N`, or redirect the trace",
    };
    Diagnostic::error(failure::STEP_LIMIT, format!("the program has not finished after {steps}")).help(help)
}
