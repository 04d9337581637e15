//! `cairn test`: runs programs against cases, on all cores, and reports in the order in which they were named.

mod cases;
mod grade;
mod report;
mod runner;

use std::num::NonZero;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

use cairn_core::{Engine, Status, codes, failure, languages};
use cairn_diagnostics::Diagnostic;
use rayon::prelude::*;

use self::cases::Case;
use self::grade::{Grade, Submission};
use self::report::PassedOver;
use crate::cli::Test;
use crate::report::{Reporter, Result};
use crate::system::folders::{Found, Wanted, meant_name};
use crate::system::progress::Progress;
use crate::system::threads;

/// Each kind of source file, with the kind of interface that makes it a library.
const INTERFACES: [(&str, &str); 3] = [("eta", "eti"), ("xi", "ixi"), ("rh", "ri")];

pub fn test(test: &Test, reporter: &Reporter) -> Result<Status> {
    if test.run_cases {
        return runner::receive(test, reporter);
    }
    let shared = test.cases.as_deref().map(cases::in_folder).transpose()?;
    let (programs, passed_over) = find(test, shared.is_some())?;

    let progress = if reporter.is_for_people() { Progress::on_terminal() } else { Progress::default() };
    let done = AtomicUsize::new(0);
    let submit = |program: &Program| {
        let submission = match &program.cases {
            Ok(own) => runner::submit(&program.path, shared.as_ref().unwrap_or(own), test),
            Err(error) => Submission {
                file: program.path.to_string_lossy().into_owned(),
                obstacle: Some(runner::of_error(Grade::Error, error)),
                cases: Vec::new(),
            },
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

struct Program {
    path: PathBuf,
    /// Those beside it, which are not looked for if all programs share some.
    cases: std::result::Result<Vec<Case>, Diagnostic>,
}

fn find(test: &Test, has_shared_cases: bool) -> Result<(Vec<Program>, Vec<PassedOver>)> {
    let language = test.options.lang.as_deref().map(languages::named).transpose()?;
    if let Some(missing) = test.paths.iter().find(|path| *path == "-" || !path.exists()) {
        return Err(failure::missing(missing).into());
    }
    let found = Found::at(&test.paths, language.map_or(Wanted::Any, Wanted::Only));
    let mut programs = Vec::new();
    let mut passed_over = Vec::new();
    let mut pass_over = |file: &Path, reason: String| {
        passed_over.push(PassedOver { file: file.to_string_lossy().into_owned(), reason })
    };
    for (index, path) in found.programs.into_iter().enumerate() {
        let path = match path {
            Ok(path) => path,
            // One student's folder that cannot be read must not stop the rest.
            Err(error) => {
                programs.push(Program { path: format!("<unread {}>", index + 1).into(), cases: Err(error) });
                continue;
            }
        };
        let is_named = test.paths.contains(&path);
        if !is_named && is_part_of_another(&path) {
            continue;
        } else if !is_named
            && languages::of_path(&path).is_some_and(|language| !language.has_engine(Engine::Css))
        {
            pass_over(&path, "its language is not run".into());
            continue;
        }
        match if has_shared_cases { Ok(Vec::new()) } else { cases::beside(&path) } {
            Ok(own) if own.is_empty() && !has_shared_cases => {
                let error = no_cases(&path);
                if is_named {
                    return Err(error.into());
                }
                pass_over(&path, format!("there is no {}", failure::shown(&path.with_extension("out"))));
            }
            cases => programs.push(Program { path, cases }),
        }
    }
    for file in &found.passed_over {
        let reason = meant_name(file)
            .map(|meant| format!("if it is a program, rename it to {}", failure::shown(&meant)));
        pass_over(file, reason.unwrap_or_else(|| "its name is not a program's".into()));
    }
    passed_over.sort_by(|a, b| a.file.cmp(&b.file));
    match programs.iter().find(|program| program.cases.is_ok()) {
        Some(_) => Ok((programs, passed_over)),
        None => Err(programs
            .into_iter()
            .find_map(|it| it.cases.err())
            .unwrap_or_else(|| no_cases(&test.paths[0]))
            .into()),
    }
}

fn no_cases(path: &Path) -> Diagnostic {
    Diagnostic::error(codes::NO_PROGRAMS, format!("there are no cases for {}", failure::shown(path)))
        .help("put what `NAME.eta` should print in `NAME.out` beside it, or give a folder with `--cases DIR`")
}

/// Whether it is an interface, or the library behind one.
fn is_part_of_another(path: &Path) -> bool {
    let has = |extension| path.extension().is_some_and(|own| own.eq_ignore_ascii_case(extension));
    INTERFACES.iter().any(|&(source, interface)| {
        has(interface) || (has(source) && path.with_extension(interface).exists() && !has_main(path))
    })
}

/// A program may have an interface too. This only looks, since a submission that does not parse must still be graded.
fn has_main(path: &Path) -> bool {
    let Some(language) = languages::of_path(path) else { return false };
    let bytes =
        if path.is_file() { crate::system::input::read_file(path).unwrap_or_default() } else { Vec::new() };
    let text = String::from_utf8_lossy(&bytes);
    language.tokens(&text).into_iter().any(|(span, _)| &text[span.range()] == "main")
}
