//! The library's way to check, verify, run and trace a program, with no use of the process's streams.

use std::ffi::OsString;
use std::panic::{self, AssertUnwindSafe};
use std::path::{Path, PathBuf};

use cairn_core::{Engine, Format, Input, Job, Options, Report, Request, Status, failure, languages};
use cairn_diagnostics::{Diagnostic as Placed, Sources};

use crate::engines::{self, Level, default_engine};
use crate::system::folders::{Found, Wanted};
use crate::system::host::System;
use crate::system::threads;

/// A program, and what it is given when it runs.
#[derive(Clone, Debug)]
pub struct Program {
    source: Source,
    options: Options,
    arguments: Vec<String>,
    input: Vec<u8>,
    max_steps: Option<u64>,
}

#[derive(Clone, Debug)]
enum Source {
    File(PathBuf),
    Text { language: String, text: String },
}

/// What a command came to.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// The exit status of the same command on the command line: 0 for success.
    pub status: u8,
    /// What the program printed, or the trace, or the verdict of a proof.
    pub output: String,
    /// Errors and warnings, those of the run included.
    pub diagnostics: Vec<Diagnostic>,
}

/// An error or a warning.
#[derive(Clone, Debug, serde::Deserialize)]
#[non_exhaustive]
pub struct Diagnostic {
    /// `error` or `warning`.
    pub severity: String,
    /// A stable code, such as `E0203`.
    pub code: String,
    /// What is wrong.
    pub message: String,
    /// A next step.
    pub help: Option<String>,
    /// The file of the fault, if it has a place.
    pub file: Option<String>,
    /// Counted from 1.
    pub line: Option<u32>,
    /// Counted from 1, in characters.
    pub column: Option<u32>,
}

impl Outcome {
    fn new() -> Outcome {
        Outcome { status: Status::Success as u8, output: String::new(), diagnostics: Vec::new() }
    }

    fn add(&mut self, status: Status, diagnostics: &[Placed], sources: &Sources) {
        self.status = self.status.max(status as u8);
        for diagnostic in diagnostics {
            let span = diagnostic.span();
            let position = span.map(|span| sources.position(span.file, span.start));
            self.diagnostics.push(Diagnostic {
                severity: diagnostic.severity.name().into(),
                code: diagnostic.code.to_string(),
                message: diagnostic.message.clone(),
                help: diagnostic.help.clone(),
                file: span.map(|span| sources.name(span.file).into()),
                line: position.map(|at| at.line),
                column: position.map(|at| at.column),
            });
        }
    }

    fn add_report<T>(&mut self, report: &Report<T>) {
        self.add(report.status, &report.diagnostics, &report.files.sources);
    }

    /// Runs `work` on a stack that is large enough for any program.
    fn of(work: impl FnOnce(&mut Outcome) -> Result<(), Placed> + Send) -> Outcome {
        let mut outcome = Outcome::new();
        if let Err(error) = threads::on_large_stacks(|| work(&mut outcome)).flatten() {
            outcome.add(Status::Usage, &[error], &Sources::new());
        }
        outcome
    }
}

impl Program {
    /// The program in a file, whose extension gives its language.
    pub fn from_file(path: impl AsRef<Path>) -> Program {
        Program::of(Source::File(path.as_ref().into()))
    }

    /// The program with this text, in `eta`, `xi`, `rho`, `imp`, `fun`, `nanojs`, `vale` or `css`.
    pub fn from_text(language: &str, text: &str) -> Program {
        Program::of(Source::Text { language: language.into(), text: text.into() })
    }

    fn of(source: Source) -> Program {
        Program {
            source,
            options: Options::default(),
            arguments: Vec::new(),
            input: Vec::new(),
            max_steps: None,
        }
    }

    /// Evaluates FUN lazily.
    #[must_use]
    pub fn lazy(mut self) -> Program {
        self.options.lazy = true;
        self
    }

    /// Also searches this folder for interfaces and includes.
    #[must_use]
    pub fn include(mut self, folder: impl AsRef<Path>) -> Program {
        self.options.include.push(Path::new(".").join(folder));
        self
    }

    /// Sets the arguments of a run, or for IMP the initial state, such as `x=3`.
    #[must_use]
    pub fn arguments(self, arguments: impl IntoIterator<Item = impl Into<OsString>>) -> Program {
        let mut arguments =
            arguments.into_iter().map(|it| it.into().to_string_lossy().into_owned()).peekable();
        // As on the command line, a `--` straight after the file is only a separator.
        arguments.next_if(|first| first == "--" && matches!(self.source, Source::File(_)));
        Program { arguments: arguments.collect(), ..self }
    }

    /// Sets what a run reads. Otherwise it reads nothing.
    #[must_use]
    pub fn input(self, input: impl Into<Vec<u8>>) -> Program {
        Program { input: input.into(), ..self }
    }

    /// Ends a run or a trace after this many steps, with status 4. A run then uses the CSS machine.
    #[must_use]
    pub fn max_steps(self, steps: u64) -> Program {
        Program { max_steps: Some(steps), ..self }
    }

    /// Parses and type-checks it. For a folder, it does so to each program there.
    pub fn check(&self) -> Outcome {
        self.for_each(Wanted::Any, |request, outcome| {
            outcome.add_report(&cairn_core::check(&System::default(), request))
        })
    }

    /// Checks it, and proves it with Z3. For a folder, it does so to each program there.
    pub fn verify(&self) -> Outcome {
        self.for_each(Wanted::Provable, |request, outcome| {
            let report = cairn_core::verify(&System::default(), request);
            outcome.add_report(&report);
            if let Some(proof) = report.value {
                outcome.output += &(proof.summary(&request.input.name()) + "\n");
            }
        })
    }

    /// Checks and runs it. Without [`max_steps`](Self::max_steps), an endless program never returns.
    pub fn run(&self) -> Outcome {
        Outcome::of(|outcome| self.run_into(outcome, None))
    }

    /// Traces it on the CSS machine. The output has a JSON object for each step, one a line.
    pub fn trace(&self) -> Outcome {
        Outcome::of(|outcome| self.run_into(outcome, Some(Format::Json)))
    }

    fn request(&self, source: &Source) -> Result<Request, Placed> {
        let options = self.options.clone();
        match source {
            Source::File(path) => Request::for_file(&System::default(), path, options),
            Source::Text { language, text } => Ok(Request {
                language: languages::named(language)?,
                input: Input::text("<inline>", text.as_str()),
                options,
            }),
        }
    }

    fn for_each(&self, wanted: Wanted, work: impl Fn(&Request, &mut Outcome) + Sync) -> Outcome {
        Outcome::of(|outcome| {
            let sources = match &self.source {
                Source::File(path) => Found::at(std::slice::from_ref(path), wanted)
                    .programs
                    .into_iter()
                    .map(|it| it.map(Source::File))
                    .collect(),
                text => vec![Ok(text.clone())],
            };
            for source in sources {
                let done = source.and_then(|source| self.request(&source)).and_then(|request| {
                    // A bug that one file brings out must not stop the rest, or the caller.
                    panic::catch_unwind(AssertUnwindSafe(|| work(&request, outcome)))
                        .map_err(|_| failure::bug(Path::new(&request.input.name())))
                });
                if let Err(error) = done {
                    outcome.add(Status::Usage, &[error], &Sources::new());
                }
            }
            Ok(())
        })
    }

    fn run_into(&self, outcome: &mut Outcome, trace: Option<Format>) -> Result<(), Placed> {
        let host = System::default();
        let request = self.request(&self.source)?;
        let mut settings = engines::settings(&request, self.arguments.clone())?;
        settings.limits.steps = self.max_steps;
        let counts_steps = trace.is_some() || self.max_steps.is_some();
        let engine = if counts_steps { Engine::Css } else { default_engine(request.language) };
        let report = engines::prepare(&host, &request, engine, Level::Full);
        outcome.add_report(&report);
        let Some(runnable) = &report.value else { return Ok(()) };

        let mut input = self.input.as_slice();
        let mut output = Vec::new();
        let ran = runnable.run(
            &host,
            &report.files,
            &mut Job { trace, ..Job::new(settings, &mut input, &mut output) },
        );
        outcome.output = String::from_utf8_lossy(&output).into_owned();
        if let Err(failure) = ran {
            let sources = &report.files.sources;
            outcome.add(failure.status(), &[failure.to_diagnostic(sources)], sources);
        }
        Ok(())
    }
}
