//! How the REPL has an entry run in a process of its own, so that nothing that ends a run can end the session.
//!
//! An [`Errand`] goes to that process as JSON on its standard input.

use std::env;
use std::io::{self, Write};
use std::process::{Command, Stdio};

use cairn_core::{Engine, Format, Input, Job, Options, Request, Status, codes, failure, languages};
use cairn_diagnostics::Diagnostic;
use cairn_runtime::state::State;
use serde::{Deserialize, Serialize};

use crate::engines::{self, Level, default_engine};
use crate::report::{Failure, Reporter, Result};
use crate::running::{Manner, on_standard_streams};
use crate::system::host::System;
use crate::system::os;

/// An entry, with what earlier ones have left.
#[derive(Serialize, Deserialize)]
pub struct Errand {
    pub language: String,
    pub is_lazy: bool,
    /// What diagnostics call the entry.
    pub name: String,
    pub text: String,
    /// They become a file of their own, so that an error's line and column are those that the user typed.
    pub declarations: String,
    /// As `run` takes it, but a value may be too long for a command line.
    pub state: Vec<String>,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub enum Action {
    Run,
    Trace,
    /// Run IMP, and answer with an [`Effect`] on standard output.
    Evaluate,
}

/// What came of an IMP entry.
#[derive(Serialize, Deserialize)]
pub enum Effect {
    /// An expression's, as it prints.
    Value(String),
    /// A command's final state, as an errand's is.
    State(Vec<String>),
}

impl Errand {
    pub fn request(&self) -> Result<Request> {
        let options =
            Options { lazy: self.is_lazy, earlier: Some(self.declarations.clone()), ..Options::default() };
        Ok(Request {
            language: languages::named(&self.language)?,
            input: Input::text(&self.name, self.text.as_str()),
            options,
        })
    }

    /// Gives what the process printed, if the action is `Evaluate`.
    pub fn send(&self, action: Action, reporter: &Reporter) -> Result<Vec<u8>> {
        let run = || -> io::Result<_> {
            let mut command = Command::new(env::current_exe()?);
            command.args(["repl", "--run-entry"]).args(reporter.flags()).stdin(Stdio::piped());
            if action == Action::Evaluate {
                command.stdout(Stdio::piped());
            }
            let mut child = command.spawn()?;
            if let Some(mut input) = child.stdin.take() {
                // A child that has ended without reading has said why.
                _ = input.write_all(&serde_json::to_vec(&(action, self))?);
            }
            child.wait_with_output()
        };
        let ended = run().map_err(|error| {
            Diagnostic::error(
                codes::NO_THREADS,
                format!("cannot start the entry's run: {}", failure::reason(&error)),
            )
        })?;
        if os::was_interrupted(ended.status) && reporter.is_for_people() {
            reporter.write("\ninterrupted\n");
        }
        if ended.status.success() { Ok(ended.stdout) } else { Err(Failure::Reported(Status::Rejected)) }
    }

    pub fn evaluate(&self, reporter: &Reporter) -> Result<Effect> {
        serde_json::from_slice(&self.send(Action::Evaluate, reporter)?).map_err(garbled)
    }
}

fn garbled(error: serde_json::Error) -> Failure {
    Diagnostic::error(
        codes::INTERNAL,
        format!("the REPL and an entry's run do not understand each other: {error}"),
    )
    .into()
}

/// What the process that the REPL has started does.
pub fn receive(reporter: &Reporter) -> Result<Status> {
    let (action, errand): (Action, Errand) = serde_json::from_reader(io::stdin().lock()).map_err(garbled)?;
    let request = errand.request()?;
    let manner = match action {
        Action::Run => Manner::default(),
        Action::Trace => Manner { engine: Some(Engine::Css), trace: Some(Format::Text), ..Manner::default() },
        Action::Evaluate => return evaluate(&request, errand.state, reporter),
    };
    on_standard_streams(&System::default(), &request, errand.state, manner, reporter)
}

fn evaluate(request: &Request, state: Vec<String>, reporter: &Reporter) -> Result<Status> {
    let host = System::default();
    let settings = engines::settings(request, state)?;
    let (runnable, files) =
        reporter.require(engines::prepare(&host, request, default_engine(request.language), Level::Full))?;
    let mut input = io::empty();
    let mut printed = Vec::new();
    let mut state = State::default();
    let mut job = Job { final_state: Some(&mut state), ..Job::new(settings, &mut input, &mut printed) };
    let status = reporter.conclude(runnable.run(&host, &files, &mut job), &files.sources);
    let effect = if printed.is_empty() {
        Effect::State(state.0.iter().map(|(name, value)| format!("{name}={value}")).collect())
    } else {
        Effect::Value(String::from_utf8_lossy(&printed).into_owned())
    };
    reporter.print(&serde_json::to_string(&effect).map_err(garbled)?)?;
    Ok(status)
}
