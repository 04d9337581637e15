//! Writes diagnostics to standard error, as text or as JSON, and results to standard output.

use std::env;
use std::io::{self, ErrorKind, IsTerminal, Write};
use std::sync::{Arc, Mutex};

use cairn_diagnostics::{Diagnostic, Position, Sources, Span, printable};
use cairn_runtime::{Frame, RunError};
use clap::ColorChoice;

use crate::cli::{MessageFormat, Style};
use crate::deadline::SharedOutput;
use crate::failure::{self, Failure, Result, Status};

#[derive(Clone)]
pub struct Reporter {
    json: bool,
    colour: bool,
    pub output: SharedOutput,
    errors: SharedOutput,
    /// What programs read in place of standard input.
    pub input: Option<Vec<u8>>,
}

impl Reporter {
    pub fn new(style: Style) -> Reporter {
        let colour = match style.color {
            ColorChoice::Always => true,
            ColorChoice::Never => false,
            ColorChoice::Auto => {
                io::stderr().is_terminal()
                    && env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
                    && env::var_os("TERM").is_none_or(|terminal| terminal != "dumb")
            }
        };
        let (output, errors) = (SharedOutput::default(), SharedOutput(Arc::new(Mutex::new(io::stderr()))));
        Reporter { json: style.message_format == MessageFormat::Json, colour, output, errors, input: None }
    }

    /// Diagnostics go to `errors` as JSON.
    pub fn in_memory(input: Vec<u8>, output: SharedOutput, errors: SharedOutput) -> Reporter {
        Reporter { json: true, colour: false, output, errors, input: Some(input) }
    }

    /// The options that make another cairn report as this one does.
    pub fn flags(&self) -> [&'static str; 2] {
        let format = if self.json { "--message-format=json" } else { "--message-format=text" };
        [format, if self.colour { "--color=always" } else { "--color=never" }]
    }

    /// Writes a command's result as whole lines. A reader that has gone away is no fault.
    pub fn print(&self, text: &str) -> Result<()> {
        let ending = if text.is_empty() || text.ends_with('\n') { "" } else { "\n" };
        let mut output = self.output.clone();
        match write!(output, "{text}{ending}").and_then(|()| output.flush()) {
            Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(unwritable_output(&error)),
            _ => Ok(()),
        }
    }

    /// Whether standard error may carry anything but diagnostics.
    pub fn is_for_people(&self) -> bool {
        !self.json
    }

    pub fn render(&self, diagnostic: &Diagnostic, sources: &Sources) -> String {
        if self.json { diagnostic.to_json(sources) + "\n" } else { diagnostic.render(sources, self.colour) }
    }

    /// Text stops after a screenful or two, since the rest would bury the first errors; JSON holds them all.
    pub fn render_all(&self, diagnostics: &[Diagnostic], sources: &Sources) -> Vec<String> {
        const MOST_AS_TEXT: usize = 100;
        if self.json || diagnostics.len() <= MOST_AS_TEXT {
            return diagnostics.iter().map(|diagnostic| self.render(diagnostic, sources)).collect();
        }
        let (errors, warnings): (Vec<_>, Vec<_>) = diagnostics.iter().partition(|d| d.is_error());
        let shown = errors.into_iter().chain(warnings).take(MOST_AS_TEXT);
        let rest = format!(
            "and {} more; `--message-format json` lists them all\n",
            diagnostics.len() - MOST_AS_TEXT
        );
        shown.map(|diagnostic| self.render(diagnostic, sources)).chain([rest]).collect()
    }

    pub fn write(&self, rendered: &str) {
        // With standard error closed there is nobody left to tell; the exit status still speaks.
        let _ = self.errors.clone().write_all(rendered.as_bytes());
    }

    pub fn fail(&self, failure: Failure) -> Status {
        match failure {
            Failure::Reported(status) => status,
            Failure::Usage(diagnostic) => {
                self.write(&self.render(&diagnostic, &Sources::new()));
                Status::Usage
            }
        }
    }

    /// Answers a command line that asks for help or does not parse.
    pub fn explain_usage(&self, error: &clap::Error) -> Status {
        let text = error.to_string();
        if !error.use_stderr() {
            let _ = error.print();
            Status::Success
        } else if self.json {
            let (cause, advice) = text.split_once("\n\n").unwrap_or((&text, ""));
            let one_line = |text: &str| text.split_whitespace().collect::<Vec<_>>().join(" ");
            let message = one_line(cause.trim_start_matches("error: "));
            self.fail(Diagnostic::error(failure::BAD_USAGE, message).help(one_line(advice)).into())
        } else {
            self.write(&if self.colour { error.render().ansi().to_string() } else { text });
            Status::Usage
        }
    }

    pub fn run_error(&self, error: &RunError, sources: &Sources) {
        if !self.json {
            let text = error.to_string();
            return self
                .write(&String::from_iter(text.trim_end().split('\n').map(|line| printable(line) + "\n")));
        }
        let mut diagnostic = Diagnostic::error(error.fault.code(), error.fault.to_string());
        for frame in &error.stack {
            if let Some(span) = span_of(frame, sources) {
                let place = match frame.function.as_str() {
                    "" => "here".to_owned(),
                    function => format!("in `{function}`"),
                };
                diagnostic = diagnostic.label(span, place);
            }
        }
        self.write(&self.render(&diagnostic, sources));
    }
}

/// The runtime knows positions only, since executables carry no source text.
fn span_of(frame: &Frame, sources: &Sources) -> Option<Span> {
    let file = sources.files().find(|&file| sources.name(file) == frame.file)?;
    sources.span_at(file, Position { line: frame.line, column: frame.column })
}

pub fn unwritable_output(error: &io::Error) -> Failure {
    let message = format!("cannot write to standard output: {}", failure::reason(error));
    Diagnostic::error(failure::UNWRITABLE, message).into()
}
