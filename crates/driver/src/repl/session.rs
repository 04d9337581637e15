//! What the REPL remembers between entries.

use cairn_core::{Exercise, Format, Stage, Typings, codes};
use cairn_diagnostics::{Diagnostic, quoted};
use cairn_runtime::state::{Sort, State};
use cairn_syntax::imp::ast::Type;

use super::entry::{self, Declaration, Dialect, Entry};
use super::handover::{Action, Effect, Errand};
use crate::report::{Reporter, Result};
use crate::system::host::System;

pub struct Session<'a> {
    dialect: Dialect,
    is_lazy: bool,
    /// FUN's.
    declarations: Vec<Declaration>,
    /// IMP's.
    state: State,
    reporter: &'a Reporter,
}

impl<'a> Session<'a> {
    pub fn new(dialect: Dialect, is_lazy: bool, reporter: &'a Reporter) -> Self {
        Session { dialect, is_lazy, declarations: Vec::new(), state: State::default(), reporter }
    }

    pub fn state(&self) -> String {
        let declarations: String = self.declarations.iter().map(|it| format!("{}\n", it.text)).collect();
        format!("{}{declarations}", self.state)
    }

    /// Of the locations or the declarations.
    pub fn names(&self) -> Vec<String> {
        self.state.0.keys().cloned().chain(self.declarations.iter().map(|it| it.name.clone())).collect()
    }

    pub fn reset(&mut self) -> Result<()> {
        *self = Session::new(self.dialect, self.is_lazy, self.reporter);
        self.reporter.print("everything is forgotten")
    }

    pub fn set_lazy(&mut self, setting: &str) -> Result<()> {
        let refuse = |message| Diagnostic::error(codes::BAD_USAGE, message);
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
            Dialect::Imp if entry.text.trim_start().starts_with('⟨') => self.set_state(entry.text),
            Dialect::Imp => self.enter_imp(entry),
            Dialect::Fun => self.enter_fun(entry),
        }
    }

    /// A FUN file's declarations stay even if its expression fails, since they are what is to be tried out.
    pub fn load(&mut self, file: Entry) -> Result<()> {
        match entry::split(file.text).filter(|_| self.dialect == Dialect::Fun) {
            Some((new, true)) => self.declare(new, file).and_then(|()| self.run(Action::Run, file)),
            _ => self.enter(file),
        }
    }

    /// A state that is written out takes the place of the one so far.
    fn set_state(&mut self, text: &str) -> Result<()> {
        let parsed = State::parse(&[text.trim().to_owned()]);
        self.state = parsed.map_err(|refusal| Diagnostic::error(codes::BAD_USAGE, refusal.message))?;
        self.reporter.print(&self.state.to_string())
    }

    /// Of a command's final state, only the changes are shown.
    fn enter_imp(&mut self, entry: Entry) -> Result<()> {
        let state = match self.errand(entry).evaluate(self.reporter)? {
            Effect::Value(value) => return self.reporter.print(&value),
            Effect::State(state) => {
                State::parse(&state).map_err(|refusal| Diagnostic::error(codes::INTERNAL, refusal.message))?
            }
        };
        let mut changes = state.clone();
        changes.0.retain(|name, value| self.state.0.get(name) != Some(value));
        self.state = state;
        self.reporter.print(&changes.to_string())
    }

    fn enter_fun(&mut self, entry: Entry) -> Result<()> {
        let Some((new, has_expression)) = entry::split(entry.text) else {
            return self.typings(entry).map(drop);
        };
        if let Some(name) = entry::equation_with_patterns(entry.text)
            && self.declarations.iter().all(|old| old.name != name)
        {
            let message = format!("{} is not declared, and this does not declare it", quoted(&name));
            let help = "a parameter is a name or a pair of them; tell cases apart with `if`";
            return Err(Diagnostic::error(codes::BAD_USAGE, message).help(help).into());
        } else if has_expression {
            self.run(Action::Run, entry)?;
        }
        self.declare(new, entry)
    }

    /// Keeps an entry's declarations and prints their types, if it checks.
    fn declare(&mut self, new: Vec<Declaration>, entry: Entry) -> Result<()> {
        if new.is_empty() {
            return Ok(());
        }
        let is_new = |name: &str| new.iter().any(|it| it.name == name);
        let mut names = self.typings(entry)?.names;
        names.retain(|(name, _)| is_new(name));
        self.reporter.print(&Typings { names, whole: None }.to_string())?;
        self.declarations.retain(|old| !is_new(&old.name));
        self.declarations.extend(new);
        Ok(())
    }

    fn typings(&self, entry: Entry) -> Result<Typings> {
        let request = self.errand(entry).request()?;
        Ok(self.reporter.require(cairn_core::typings(&System::default(), &request))?.0)
    }

    /// For declarations alone, it shows the last one's.
    pub fn show_type(&self, entry: Entry) -> Result<()> {
        let Typings { mut names, whole } = self.typings(entry)?;
        let last = names.pop().map(|(name, ty)| format!("{name} :: {ty}"));
        self.reporter.print(&whole.or(last).unwrap_or_default())
    }

    pub fn show_code(&self, entry: Entry) -> Result<()> {
        let request = self.errand(entry).request()?;
        let (code, _) = self.reporter.require(cairn_core::emit(
            &System::default(),
            &request,
            Stage::Css,
            Format::Text,
        ))?;
        self.reporter.print(&code)
    }

    /// The exercises are FUN's, whichever language the session is in.
    pub fn solve(&self, exercise: Exercise, question: &str) -> Result<()> {
        let declarations = if self.dialect == Dialect::Fun { self.state() } else { String::new() };
        let errand = Errand {
            language: Dialect::Fun.name().into(),
            declarations,
            ..self.errand(Entry::typed(question))
        };
        let (answer, _) =
            self.reporter.require(cairn_core::solve(&System::default(), &errand.request()?, exercise))?;
        self.reporter.print(&answer)
    }

    pub fn run(&self, action: Action, entry: Entry) -> Result<()> {
        self.errand(entry).send(action, self.reporter).map(drop)
    }

    /// What the entry declares itself takes the place of what earlier ones did.
    fn errand(&self, entry: Entry) -> Errand {
        let mut errand = Errand {
            language: self.dialect.name().into(),
            is_lazy: self.is_lazy,
            name: entry.name.into(),
            text: entry.text.into(),
            declarations: String::new(),
            state: Vec::new(),
        };
        if self.dialect == Dialect::Fun {
            let own = entry::split(entry.text).map(|(own, _)| own).unwrap_or_default();
            let kept = self.declarations.iter().filter(|old| own.iter().all(|new| new.name != old.name));
            errand.declarations = kept.map(|it| format!("{}\n", it.text)).collect();
            return errand;
        }
        let own = entry::declared_locations(entry.text);
        let mut declarations = Vec::new();
        for (name, value) in &self.state.0 {
            let ty = if value.sort() == Sort::Bool { Type::Bool } else { Type::Int };
            let redeclared = own.iter().find(|(own, _)| own == name).map(|&(_, ty)| ty);
            if redeclared.is_none() {
                declarations.push(format!("{name} :: {ty}"));
            }
            if redeclared.is_none_or(|own| own == ty) {
                errand.state.push(format!("{name}={value}"));
            }
        }
        if !declarations.is_empty() {
            errand.declarations = declarations.join(",\n") + ";\nskip";
        }
        errand
    }
}
