//! The library's way to check, verify, run and trace a program, with no use of the process's streams.

use std::ffi::OsString;
use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};

use clap::Parser;
use serde::Deserialize;

use crate::cli::Cli;
use crate::deadline::SharedOutput;
use crate::report::Reporter;
use crate::{commands, threads};

/// A program, and what it is given when it runs.
#[derive(Clone, Debug)]
pub struct Program {
    options: Vec<OsString>,
    file: Option<OsString>,
    arguments: Vec<OsString>,
    input: Vec<u8>,
    limits: Vec<OsString>,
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
#[derive(Clone, Debug, Deserialize)]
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

impl Program {
    /// The program in a file, whose extension gives its language.
    pub fn from_file(path: impl AsRef<Path>) -> Program {
        Program { file: Some(path.as_ref().into()), ..Program::with(Vec::new()) }
    }

    /// The program with this text, in `eta`, `xi`, `imp`, `fun`, `nanojs`, `vale` or `css`.
    pub fn from_text(language: &str, text: &str) -> Program {
        Program::with(vec![format!("--lang={language}").into(), "-e".into(), text.into()])
    }

    fn with(options: Vec<OsString>) -> Program {
        Program { options, file: None, arguments: Vec::new(), input: Vec::new(), limits: Vec::new() }
    }

    /// Evaluates FUN lazily.
    #[must_use]
    pub fn lazy(mut self) -> Program {
        self.options.retain(|option| option != "--lazy");
        self.options.insert(0, "--lazy".into());
        self
    }

    /// Also searches this folder for interfaces and includes.
    #[must_use]
    pub fn include(mut self, folder: impl AsRef<Path>) -> Program {
        self.options.extend(["-I".into(), Path::new(".").join(folder).into()]);
        self
    }

    /// Sets the arguments of a run, or for IMP the initial state, such as `x=3`.
    #[must_use]
    pub fn arguments(self, arguments: impl IntoIterator<Item = impl Into<OsString>>) -> Program {
        Program { arguments: arguments.into_iter().map(Into::into).collect(), ..self }
    }

    /// Sets what a run reads. Otherwise it reads nothing.
    #[must_use]
    pub fn input(self, input: impl Into<Vec<u8>>) -> Program {
        Program { input: input.into(), ..self }
    }

    /// Ends a run or a trace after this many steps, with status 4. A run then uses the CSS machine.
    #[must_use]
    pub fn max_steps(self, steps: u64) -> Program {
        Program { limits: vec!["--engine=css".into(), format!("--max-steps={steps}").into()], ..self }
    }

    /// Parses and type-checks it.
    pub fn check(&self) -> Outcome {
        self.perform(&["check"], &[], &[])
    }

    /// Checks it, and proves it with Z3.
    pub fn verify(&self) -> Outcome {
        self.perform(&["verify"], &[], &[])
    }

    /// Checks and runs it. Without [`max_steps`](Self::max_steps), an endless program never returns.
    pub fn run(&self) -> Outcome {
        self.perform(&["run"], &self.limits, &self.arguments)
    }

    /// Traces it on the CSS machine. The output has a JSON object for each step, one a line.
    pub fn trace(&self) -> Outcome {
        self.perform(&["trace", "--format=json"], &self.limits, &self.arguments)
    }

    fn perform(&self, command: &[&str], limits: &[OsString], arguments: &[OsString]) -> Outcome {
        let mut words: Vec<OsString> = ["cairn"].iter().chain(command).map(Into::into).collect();
        words.extend([limits, &self.options, &["--".into()], self.file.as_slice(), arguments].concat());
        let [output, errors] = [(); 2].map(|()| Arc::new(Mutex::new(Vec::<u8>::new())));
        let reporter = Reporter::in_memory(
            self.input.clone(),
            SharedOutput(output.clone()),
            SharedOutput(errors.clone()),
        );
        let status = match Cli::try_parse_from(words) {
            Ok(cli) => threads::on_large_stacks(|| commands::perform(&cli.command, &reporter))
                .unwrap_or_else(|failure| reporter.fail(failure)),
            Err(error) => reporter.explain_usage(&error),
        };
        let [output, errors] = [output, errors].map(|bytes| {
            String::from_utf8_lossy(&bytes.lock().unwrap_or_else(PoisonError::into_inner)).into_owned()
        });
        let diagnostics = errors.lines().filter_map(|line| serde_json::from_str(line).ok()).collect();
        Outcome { status: status as u8, output, diagnostics }
    }
}
