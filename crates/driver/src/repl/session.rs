//! What the REPL remembers. Each entry runs in a process of its own, so nothing that ends a run can lose it.

use std::os::unix::process::ExitStatusExt;
use std::process::{Command, Stdio};
use std::{env, io};

use cairn_diagnostics::{Diagnostic, quoted};
use cairn_imp::Type;

use super::entry::{self, Declaration, Dialect};
use super::handover::{self, Entry, Surroundings};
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

    pub fn enter(&mut self, entry: Entry) -> Result<()> {
        match self.dialect {
            _ if entry::is_blank(entry.text) => Ok(()),
            Dialect::Imp => self.enter_imp(entry),
            Dialect::Fun => self.enter_fun(entry),
        }
    }

    /// A FUN file's declarations stay even if its expression fails, since they are what is to be tried out.
    pub fn load(&mut self, file: Entry) -> Result<()> {
        match entry::split(file.text).filter(|_| self.dialect == Dialect::Fun) {
            Some((new, true)) => self.declare(new, file).and_then(|()| self.show(&["run"], file)),
            _ => self.enter(file),
        }
    }

    /// A command's run prints the final state, of which only the changes are shown.
    fn enter_imp(&mut self, entry: Entry) -> Result<()> {
        let printed = self.cairn(&["run"], entry, Stdio::piped())?;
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

    fn enter_fun(&mut self, entry: Entry) -> Result<()> {
        let Some((new, has_expression)) = entry::split(entry.text) else {
            return self.cairn(&["check"], entry, Stdio::inherit()).map(drop);
        };
        if let Some(name) = entry::equation_with_patterns(entry.text)
            && self.declarations.iter().all(|old| old.name != name)
        {
            let message = format!("{} is not declared, and this does not declare it", quoted(&name));
            let help = "a parameter is a name or a pair of them; tell cases apart with `if`";
            return Err(Diagnostic::error(failure::BAD_USAGE, message).help(help).into());
        } else if has_expression {
            self.show(&["run"], entry)?;
        }
        self.declare(new, entry)
    }

    /// Keeps an entry's declarations and prints their types, if it checks.
    fn declare(&mut self, new: Vec<Declaration>, entry: Entry) -> Result<()> {
        if new.is_empty() {
            return Ok(());
        }
        let is_new = |name: &str| new.iter().any(|it| it.name == name);
        let types = self.cairn(&["emit", "types"], entry, Stdio::piped())?;
        let own = types.lines().filter(|line| line.split_once(" :: ").is_some_and(|(name, _)| is_new(name)));
        self.reporter.print(&own.collect::<Vec<_>>().join("\n"))?;
        self.declarations.retain(|old| !is_new(&old.name));
        self.declarations.extend(new);
        Ok(())
    }

    pub fn show_type(&self, entry: Entry) -> Result<()> {
        let types = self.cairn(&["emit", "types"], entry, Stdio::piped())?;
        self.reporter.print(types.lines().last().unwrap_or_default().trim_start_matches("- :: "))
    }

    pub fn show(&self, command: &[&str], entry: Entry) -> Result<()> {
        self.cairn(command, entry, Stdio::inherit()).map(drop)
    }

    /// What the entry declares itself takes the place of what earlier ones did.
    fn surroundings(&self, text: &str) -> Surroundings {
        if self.dialect == Dialect::Fun {
            let own = entry::split(text).map(|(own, _)| own).unwrap_or_default();
            let kept = self.declarations.iter().filter(|old| own.iter().all(|new| new.name != old.name));
            let declarations = kept.map(|it| format!("{}\n", it.text)).collect();
            return Surroundings { declarations, ..Surroundings::default() };
        }
        let own = entry::declared_locations(text);
        let (mut declarations, mut state) = (Vec::new(), Vec::new());
        for (name, value) in &self.locations {
            let ty = if matches!(&**value, "T" | "F") { Type::Bool } else { Type::Int };
            let redeclared = own.iter().find(|(own, _)| own == name).map(|&(_, ty)| ty);
            declarations.extend(redeclared.is_none().then(|| format!("{name} :: {ty}")));
            state.extend(redeclared.is_none_or(|own| own == ty).then(|| format!("{name}={value}")));
        }
        let declarations =
            if declarations.is_empty() { String::new() } else { declarations.join(",\n") + ";\nskip" };
        Surroundings { declarations, state }
    }

    /// Runs a command of cairn's on the entry, and gives what it prints if `output` is a pipe.
    fn cairn(&self, command: &[&str], entry: Entry, output: Stdio) -> Result<String> {
        let earlier = self.surroundings(entry.text);
        let run = || -> io::Result<_> {
            let mut child = Command::new(env::current_exe()?);
            child.args(command).args(["--lang", self.dialect.name()]).args(self.is_lazy.then_some("--lazy"));
            child.args(self.reporter.flags()).arg("-");
            handover::start(child.stdout(output), &earlier, entry)?.wait_with_output()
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
