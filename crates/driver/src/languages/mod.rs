//! The table of languages. A new language is one file here and one entry in [`ALL`].

mod css;
pub mod eta;
mod fun;
mod imp;
mod nanojs;
mod vale;

use std::path::Path;

use cairn_derivation::Format;
use cairn_diagnostics::{Diagnostic, Index, one_of, quoted};
use cairn_ir::script::Script;
use cairn_ir::tree;
use cairn_logic::Tally;
use clap::ValueEnum;

use crate::cli::{Engine, Options, Stage, spelling};
use crate::engines::Interpreter;
use crate::failure::{self, Result};
use crate::input::Input;
use crate::machine;
use crate::safety::Annotating;
use crate::unit::Unit;

const ALL: &[&Language] =
    &[&eta::ETA, &eta::XI, &imp::IMP, &fun::FUN, &nanojs::NANOJS, &vale::VALE, &css::CSS];

/// A step of a front end. It leaves its diagnostics in the unit, and gives `None` only after an error.
pub type Step<T> = fn(&mut Unit) -> Option<T>;

pub type Lowering = fn(&mut Unit, Purpose) -> Option<Lowered>;

/// Checks a file and indexes it, perhaps in spite of errors. If the flag is set, it may take the time to infer
/// more with the solver.
pub type Indexing = fn(&mut Unit, bool) -> Option<Index>;

pub enum Lowered {
    Script(Script),
    Program(tree::Program),
}

impl Lowered {
    pub fn into_program(self) -> tree::Program {
        match self {
            Lowered::Script(script) => script.into_program(),
            Lowered::Program(program) => program,
        }
    }
}

/// The command that a program is lowered for. Only `emit` does without a place to start.
#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Purpose {
    Run,
    Build,
    Emit,
}

pub struct Language {
    /// As `--lang` takes it.
    pub name: &'static str,
    /// In lower case.
    pub extensions: &'static [&'static str],
    pub lexicon: &'static cairn_syntax::Lexicon,
    pub check: Step<()>,
    /// What an editor shows beside diagnostics.
    pub index: Option<Indexing>,
    /// Checks and then proves. It gives a tally even if some obligations are not proved.
    pub verify: Option<Step<Tally>>,
    /// With it come `--prove` and `--audit`.
    pub annotated: Option<Annotating>,
    /// What `emit` prints from the front end.
    pub stages: &'static [(Stage, Step<String>)],
    /// The typing derivation.
    pub derivation: Option<fn(&mut Unit, Format) -> Option<String>>,
    /// Checks a whole program and lowers it. With it come `run`, `build` and the later stages of `emit`.
    pub lower: Option<Lowering>,
    /// The engines that take steps, and so can trace. Native code comes with `lower`.
    pub interpreters: &'static [(Engine, Interpreter)],
    /// Its programs' arguments never look like options, so options may follow the file.
    pub late_options: bool,
}

impl Language {
    pub fn claims(&self, path: &Path) -> bool {
        path.extension()
            .is_some_and(|found| self.extensions.iter().any(|own| found.eq_ignore_ascii_case(own)))
    }

    /// Refuses the options that belong to another language.
    pub fn require_options(&self, options: &Options) -> Result<()> {
        let provable = Vec::from_iter(ALL.iter().filter(|it| it.annotated.is_some()).map(|it| it.name));
        let given: [(_, _, &[&str]); _] = [
            ("--lazy", options.lazy, &[fun::FUN.name]),
            ("--context", options.context.is_some(), &[fun::FUN.name]),
            ("--no-verify", options.no_verify, &[nanojs::NANOJS.name]),
            ("--prove", options.prove, &provable),
            ("--audit", options.audit, &provable),
        ];
        let Some((option, _, owners)) =
            given.into_iter().find(|&(_, is_given, owners)| is_given && !owners.contains(&self.name))
        else {
            return Ok(());
        };
        let message = format!("`{option}` does not apply to the language `{}`", self.name);
        Err(Diagnostic::error(failure::DOES_NOT_APPLY, message)
            .help(format!("only {} takes it", choices(owners.iter().map(|&owner| owner.into()))))
            .into())
    }

    pub fn lowering_for(&self, command: Purpose) -> Result<Lowering> {
        self.lower.ok_or_else(|| self.refuse("command", &spelling(&command), self.commands()).into())
    }

    pub fn verifier(&self) -> Result<Step<Tally>> {
        self.verify.ok_or_else(|| self.refuse("command", "verify", self.commands()).into())
    }

    fn commands(&self) -> impl Iterator<Item = String> {
        let (steps, lowers) = (!self.interpreters.is_empty(), self.lower.is_some());
        let all = [
            ("check", true),
            ("verify", self.verify.is_some()),
            ("run", steps || lowers),
            ("build", lowers),
            ("trace", steps),
            ("emit", true),
        ];
        all.into_iter().filter(|&(_, applies)| applies).map(|(name, _)| name.into())
    }

    /// What runs or traces a program on this engine. `None` stands for native code.
    pub fn interpreter(&self, engine: Engine, tracing: bool) -> Result<Option<Interpreter>> {
        if self.interpreters.is_empty() {
            self.lowering_for(Purpose::Run)?;
        }
        let find = |engine| self.interpreters.iter().find(|(own, _)| *own == engine).map(|&(_, hook)| hook);
        if tracing && engine == Engine::Native {
            let help = format!("use {}", choices(self.interpreters.iter().map(|(own, _)| spelling(own))));
            let message = "the engine `native` has no steps to trace";
            return Err(Diagnostic::error(failure::DOES_NOT_APPLY, message).help(help).into());
        }
        self.require("engine", engine, |engine| match engine {
            Engine::Native => !tracing && self.lower.is_some(),
            _ => find(engine).is_some(),
        })?;
        Ok(find(engine))
    }

    pub fn require_stage(&self, stage: Stage) -> Result<()> {
        self.require("stage", stage, |stage| match stage {
            Stage::Ir | Stage::Clif | Stage::Asm => self.lower.is_some(),
            Stage::Derivation => self.derivation.is_some(),
            _ => self.front_stage(stage).is_some(),
        })
    }

    pub fn front_stage(&self, stage: Stage) -> Option<Step<String>> {
        let compiled = (stage == Stage::Css && self.lower.is_some()).then_some(machine::emit as Step<String>);
        self.stages.iter().find(|(own, _)| *own == stage).map(|&(_, step)| step).or(compiled)
    }

    fn require<T: ValueEnum + Copy>(&self, kind: &str, wanted: T, applies: impl Fn(T) -> bool) -> Result<()> {
        if applies(wanted) {
            return Ok(());
        }
        let others = T::value_variants().iter().filter(|&&other| applies(other)).map(spelling);
        Err(self.refuse(kind, &spelling(&wanted), others).into())
    }

    fn refuse(&self, kind: &str, wanted: &str, others: impl IntoIterator<Item = String>) -> Diagnostic {
        let message = format!("the {kind} `{wanted}` does not apply to the language `{}`", self.name);
        Diagnostic::error(failure::DOES_NOT_APPLY, message).help(format!("use {}", choices(others)))
    }
}

pub fn of_path(path: &Path) -> Option<&'static Language> {
    ALL.iter().copied().find(|language| language.claims(path))
}

pub fn named(name: &str) -> Result<&'static Language> {
    ALL.iter().copied().find(|language| language.name.eq_ignore_ascii_case(name)).ok_or_else(|| {
        let message = format!("there is no language called {}", quoted(name));
        Diagnostic::error(failure::UNKNOWN_LANGUAGE, message)
            .help(format!("`--lang` takes {}", names()))
            .into()
    })
}

/// The language that `--lang` names, or else the one that the input's extension does.
pub fn choose(name: Option<&str>, input: &Input) -> Result<&'static Language> {
    if let Some(name) = name {
        return named(name);
    }
    input.path().and_then(of_path).ok_or_else(|| {
        let reason = input.path().map_or(String::new(), |path| match path.extension() {
            Some(extension) => {
                format!(": the extension {} is unknown", quoted(&format!(".{}", extension.display())))
            }
            None => ": it has no extension".into(),
        });
        let message =
            format!("cannot tell the language of {}{reason}", failure::shown(Path::new(&input.name())));
        let help = format!("pass `--lang` with {}, or use a file that ends in {}", names(), extensions());
        Diagnostic::error(failure::UNKNOWN_LANGUAGE, message).help(help).into()
    })
}

pub fn extensions() -> String {
    choices(ALL.iter().flat_map(|language| language.extensions).map(|extension| format!(".{extension}")))
}

pub fn all_names() -> impl Iterator<Item = &'static str> {
    ALL.iter().map(|language| language.name)
}

fn names() -> String {
    choices(all_names().map(String::from))
}

fn choices(words: impl IntoIterator<Item = String>) -> String {
    one_of(&words.into_iter().map(|word| format!("`{word}`")).collect::<Vec<_>>())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::failure::Failure;

    #[test]
    fn what_does_not_apply_says_what_does() {
        let check_only = Language {
            lower: None,
            verify: None,
            interpreters: &[],
            derivation: None,
            stages: &eta::ETA.stages[..3],
            ..eta::ETA
        };
        let help = |failure| match failure {
            Some(Failure::Usage(diagnostic)) => diagnostic.help.unwrap(),
            _ => panic!("it was not refused"),
        };
        assert_eq!(help(check_only.lowering_for(Purpose::Run).err()), "use `check` or `emit`");
        assert_eq!(help(check_only.require_stage(Stage::Asm).err()), "use `tokens`, `ast` or `types`");
    }
}
