//! What the REPL remembers. Each entry runs in a process of its own, so nothing that ends a run can lose it.

use std::io::Write;
use std::os::unix::process::ExitStatusExt;
use std::process::{Command, Stdio};
use std::{env, io};

use cairn_diagnostics::Diagnostic;

use super::entry::{self, Declaration, Dialect};
use crate::failure::{self, Failure, Result, Status};
use crate::report::Reporter;

pub struct Session<'a> {
    dialect: Dialect,
    is_lazy: bool,
    /// FUN's.
    declarations: Vec<Declaration>,
    /// IMP's, each with its value.
    locations: Vec<(String, String)>,
    reporter: &'a Reporter,
}

impl<'a> Session<'a> {
    pub fn new(dialect: Dialect, is_lazy: bool, reporter: &'a Reporter) -> Self {
        Session { dialect, is_lazy, declarations: Vec::new(), locations: Vec::new(), reporter }
    }

    pub fn state(&self) -> String {
        let locations = self.locations.iter().map(|(name, value)| format!("{name} = {value}\n"));
        locations.chain(self.declarations.iter().map(|it| format!("{}\n", it.text))).collect()
    }

    pub fn set_lazy(&mut self, setting: &str) -> Result<()> {
        let refuse = |message| Diagnostic::error(failure::BAD_USAGE, message);
        self.is_lazy = match (self.dialect, setting) {
            (Dialect::Imp, _) => Err(refuse("`:lazy` applies only to FUN"))?,
            (_, "") => !self.is_lazy,
            (_, "on" | "off") => setting == "on",
            _ => Err(refuse("`:lazy` takes `on`, `off` or nothing"))?,
        };
        self.reporter.print(if self.is_lazy { "evaluation is lazy" } else { "evaluation is eager" })
    }

    pub fn enter(&mut self, text: &str) -> Result<()> {
        match self.dialect {
            _ if entry::is_blank(text) => Ok(()),
            Dialect::Imp => self.enter_imp(text),
            Dialect::Fun => self.enter_fun(text),
        }
    }

    /// A command's run prints the final state, of which only the changes are shown.
    fn enter_imp(&mut self, text: &str) -> Result<()> {
        let printed = self.cairn(&["run"], &self.program(text), Stdio::piped())?;
        let binding =
            |line: &str| line.split_once(" = ").map(|(name, value)| (name.to_owned(), value.to_owned()));
        let Some(state) = printed.lines().map(binding).collect::<Option<Vec<_>>>() else {
            return self.reporter.print(&printed);
        };
        let changes = state.iter().filter(|location| !self.locations.contains(location));
        let changes: String = changes.map(|(name, value)| format!("{name} = {value}\n")).collect();
        self.locations = state;
        self.reporter.print(&changes)
    }

    fn enter_fun(&mut self, text: &str) -> Result<()> {
        let Some((new, expression)) = entry::split(text) else {
            return self.cairn(&["check"], text, Stdio::inherit()).map(drop);
        };
        if !new.is_empty() {
            let is_new = |name: &str| new.iter().any(|it| it.name == name);
            let kept = self.declarations.iter().filter(|old| !is_new(&old.name));
            // The new ones come first, so that an error's line is the entry's.
            let all: Vec<Declaration> = new.iter().chain(kept).cloned().collect();
            let program: String = all.iter().map(|it| format!("{}\n", it.text)).collect();
            let types = self.cairn(&["emit", "types"], &program, Stdio::piped())?;
            let own =
                types.lines().filter(|line| line.split_once(" :: ").is_some_and(|(name, _)| is_new(name)));
            self.reporter.print(&own.collect::<Vec<_>>().join("\n"))?;
            self.declarations = [&all[new.len()..], &new].concat();
        }
        expression.map_or(Ok(()), |expression| self.show(&["run"], &expression))
    }

    pub fn show_type(&self, text: &str) -> Result<()> {
        let types = self.cairn(&["emit", "types"], &self.program(text), Stdio::piped())?;
        self.reporter.print(types.lines().last().unwrap_or_default().trim_start_matches("- :: "))
    }

    pub fn show(&self, command: &[&str], text: &str) -> Result<()> {
        self.cairn(command, &self.program(text), Stdio::inherit()).map(drop)
    }

    /// The entry, after what gives its names their meaning.
    fn program(&self, text: &str) -> String {
        if self.dialect == Dialect::Fun {
            return format!("{}in\n{text}", self.state());
        }
        // A location that nothing types is taken for an integer.
        let own = entry::declared_locations(text);
        let booleans = self
            .locations
            .iter()
            .filter(|(name, value)| matches!(&**value, "T" | "F") && !own.contains(name));
        let declared = booleans.map(|(name, _)| format!("{name} :: bool")).collect::<Vec<_>>().join(", ");
        let separator = match () {
            () if declared.is_empty() => "",
            () if own.is_empty() => ";\n",
            () => ",\n",
        };
        format!("{declared}{separator}{text}")
    }

    /// Runs a command of cairn's on the program, and gives what it prints if `output` is a pipe.
    fn cairn(&self, command: &[&str], program: &str, output: Stdio) -> Result<String> {
        let run = || -> io::Result<_> {
            let mut child = Command::new(env::current_exe()?);
            child.args(command).args(["--lang", self.dialect.name()]).args(self.is_lazy.then_some("--lazy"));
            child.args(self.reporter.flags()).arg("-");
            if matches!(command, ["run" | "trace"]) {
                child.args(self.locations.iter().map(|(name, value)| format!("{name}={value}")));
            }
            let mut child = child.stdin(Stdio::piped()).stdout(output).spawn()?;
            _ = child.stdin.take().map(|mut input| input.write_all(program.as_bytes()));
            child.wait_with_output()
        };
        let ended = run().map_err(|error| {
            Diagnostic::error(
                failure::NO_THREADS,
                format!("cannot start the entry's run: {}", failure::reason(&error)),
            )
        })?;
        if ended.status.signal().is_some() && self.reporter.is_for_people() {
            self.reporter.write("\ninterrupted\n");
        }
        let printed = String::from_utf8_lossy(&ended.stdout).into_owned();
        ended.status.success().then_some(printed).ok_or(Failure::Reported(Status::Rejected))
    }
}
