//! `cairn test`: runs programs against cases, on all cores, and reports in the order in which they were named.

mod cases;
mod grade;
mod programs;
mod report;
mod runner;

use std::num::NonZero;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

use cairn_core::Status;
use rayon::prelude::*;

use self::grade::{Grade, Submission};
use self::programs::Program;
use crate::cli::Test;
use crate::report::{Reporter, Result};
use crate::system::progress::Progress;
use crate::system::threads;

pub fn test(test: &Test, reporter: &Reporter) -> Result<Status> {
    if test.run_cases {
        return runner::receive(test, reporter);
    }
    let shared = test.cases.as_deref().map(cases::in_folder).transpose()?;
    let (programs, passed_over) = programs::find(test, reporter)?;

    let progress = if reporter.is_for_people() { Progress::on_terminal() } else { Progress::default() };
    let done = AtomicUsize::new(0);
    let submit = |program: &Program| {
        let submission = match &program.cases {
            Ok(own) => runner::submit(&program.path, shared.as_ref().unwrap_or(own), test),
            Err(error) => {
                let obstacle = runner::of_error(Grade::Error, error);
                Submission::new(
                    &program.path,
                    shared.as_deref().unwrap_or_default(),
                    Vec::new(),
                    Some(obstacle),
                )
            }
        };
        let done = done.fetch_add(1, Ordering::Relaxed) + 1;
        progress.show(|| format!("tested {done} of {} programs", programs.len()));
        submission
    };
    let pool = rayon::ThreadPoolBuilder::new().num_threads(jobs(test)).build();
    let pool = pool.map_err(|cause| threads::no_threads(&cause))?;
    // One at a time, so that a slow program holds up no others.
    let submissions: Vec<_> = pool.install(|| programs.par_iter().with_max_len(1).map(submit).collect());
    progress.erase();

    reporter.print(&report::write(test.format, &submissions, &passed_over))?;
    Ok(if submissions.iter().all(Submission::has_passed) { Status::Success } else { Status::Rejected })
}

/// One for each core, unless so many programs at their limits would not fit in memory.
fn jobs(test: &Test) -> usize {
    let each = test.max_heap.saturating_mul(3).saturating_add(test.max_stack);
    let fitting = usize::try_from(cairn_runtime::os::physical_memory() / each).unwrap_or(usize::MAX);
    fitting.clamp(1, thread::available_parallelism().map_or(1, NonZero::get))
}
