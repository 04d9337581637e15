//! Writes diagnostics to standard error, as text or as JSON, and results to standard output.

use std::env;
use std::io::{self, BufWriter, ErrorKind, IsTerminal, Write};
use std::sync::{Arc, Mutex, PoisonError};

use cairn_core::{Files, Report, RunFailure, Status, codes, failure};
use cairn_diagnostics::{Diagnostic, Sources};
use clap::ColorChoice;

use crate::cli::{MessageFormat, Style};

/// Why a command stopped early.
pub enum Failure {
    /// The errors have been reported, and call for this status.
    Reported(Status),
    /// Something around the program is wrong. The diagnostic has no place in a source.
    Usage(Diagnostic),
}

pub type Result<T> = std::result::Result<T, Failure>;

impl From<Diagnostic> for Failure {
    fn from(diagnostic: Diagnostic) -> Failure {
        Failure::Usage(diagnostic)
    }
}

/// Standard output, buffered where the watchdog of `--timeout` can reach it.
#[derive(Clone)]
pub struct SharedOutput(Arc<Mutex<BufWriter<io::Stdout>>>);

impl Default for SharedOutput {
    fn default() -> Self {
        SharedOutput(Arc::new(Mutex::new(BufWriter::new(io::stdout()))))
    }
}

impl Write for SharedOutput {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).flush()
    }
}

#[derive(Clone)]
pub struct Reporter {
    json: bool,
    colour: bool,
    pub output: SharedOutput,
}

impl Reporter {
    pub fn new(style: Style) -> Reporter {
        let colour = match style.color {
            ColorChoice::Always => {
                _ = cairn_runtime::os::enable_escapes();
                true
            }
            ColorChoice::Never => false,
            ColorChoice::Auto => {
                io::stderr().is_terminal()
                    && env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
                    && cairn_runtime::os::enable_escapes()
            }
        };
        Reporter {
            json: style.message_format == MessageFormat::Json,
            colour,
            output: SharedOutput::default(),
        }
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
            Err(error) if error.kind() != ErrorKind::BrokenPipe => {
                Err(failure::unwritable_output(&error).into())
            }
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

    pub fn render_all(&self, diagnostics: &[Diagnostic], sources: &Sources) -> Vec<String> {
        if self.json {
            return diagnostics.iter().map(|diagnostic| self.render(diagnostic, sources)).collect();
        }
        cairn_diagnostics::render_for_people(diagnostics, sources, self.colour)
    }

    pub fn write(&self, rendered: &str) {
        // With standard error closed there is nobody left to tell; the exit status still speaks.
        _ = io::stderr().write_all(rendered.as_bytes());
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
            self.fail(Diagnostic::error(codes::BAD_USAGE, message).help(one_line(advice)).into())
        } else {
            self.write(&if self.colour { error.render().ansi().to_string() } else { text });
            Status::Usage
        }
    }

    /// Writes a report's diagnostics, and gives its value if there is no error.
    pub fn require<T>(&self, report: Report<T>) -> Result<(T, Files)> {
        self.write(&self.render_all(&report.diagnostics, &report.files.sources).concat());
        match report.value {
            Some(value) if report.status == Status::Success => Ok((value, report.files)),
            _ => Err(Failure::Reported(report.status)),
        }
    }

    /// Says why a run did not finish, if it did not.
    pub fn conclude(&self, ran: std::result::Result<(), RunFailure>, sources: &Sources) -> Status {
        let Err(failure) = ran else { return Status::Success };
        self.write(&if self.json {
            self.render(&failure.to_diagnostic(sources), sources)
        } else {
            failure.to_text(sources, self.colour)
        });
        failure.status()
    }
}
