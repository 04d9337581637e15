//! What a language offers. Each field that it fills turns commands on.

use std::collections::BTreeSet;
use std::fmt;
use std::path::Path;

use cairn_css::Code;
use cairn_derivation::Format;
use cairn_diagnostics::{Diagnostic, Index, Span, Typings, one_of};
use cairn_ir::contract::Annotated;
use cairn_ir::script::Script;
use cairn_ir::tree;
use cairn_logic::Tally;
use cairn_syntax::Lexicon;

use crate::job::Interpreter;
use crate::options::{Choice, Engine, Flag, Purpose, Stage};
use crate::unit::Unit;
use crate::{codes, machine};

/// A step of a front end. It leaves its diagnostics in the unit, and gives `None` only after an error.
pub(crate) type Step<T> = fn(&mut Unit) -> Option<T>;

/// Checks a whole program, and lowers it to `T`.
pub(crate) type Lowering<T> = fn(&mut Unit, Purpose) -> Option<T>;

/// Shows the working of one stage. It may do so in spite of errors.
pub(crate) type Showing = fn(&mut Unit, Format) -> Option<Working>;

/// Working, written in one format.
pub(crate) enum Working {
    /// In HTML these are records, which still need the stepper's page around them.
    Trees(String),
    Document(String),
}

pub(crate) enum Tree {
    Script(Script),
    Program(tree::Program),
}

impl Tree {
    pub fn into_program(self) -> tree::Program {
        match self {
            Tree::Script(script) => script.into_program(),
            Tree::Program(program) => program,
        }
    }
}

/// One of the languages that cairn knows.
pub struct Language {
    /// As `--lang` takes it.
    pub name: &'static str,
    /// In lower case.
    pub extensions: &'static [&'static str],
    /// Its programs' arguments never look like options, so options may follow the file.
    pub late_options: bool,
    /// An expression that fits in many places, for an editor to put where one is half typed.
    pub placeholder: &'static str,
    /// The words that claims have and code lacks, if its annotations are comments such as `//@ requires`.
    pub claim_keywords: Option<&'static [&'static str]>,
    /// The files of one family can use each other. A language whose programs are single files has none.
    pub(crate) family: Option<&'static str>,
    pub(crate) lexicon: &'static Lexicon,
    pub(crate) classes: fn(&str) -> Vec<(Span, &'static str)>,
    /// Those that it takes, of the options that only some languages do.
    pub(crate) flags: &'static [Flag],
    pub(crate) check: Step<()>,
    /// Checks a file and indexes it for an editor, perhaps in spite of errors.
    pub(crate) index: Option<Step<Index>>,
    /// Like `verify`, with an index that shows what the proof has inferred.
    pub(crate) verify_and_index: Option<Step<(Tally, Index)>>,
    pub(crate) typings: Option<Step<Typings>>,
    /// Checks and then proves. It gives a tally even if some obligations are not proved.
    pub(crate) verify: Option<Step<Tally>>,
    /// For a language whose run-time checks can be proved.
    pub(crate) annotated: Option<Lowering<Annotated>>,
    /// What `emit` prints from the front end.
    pub(crate) stages: &'static [(Stage, Step<String>)],
    /// The stages that take a format.
    pub(crate) workings: &'static [(Stage, Showing)],
    /// With it come native code, the CSS machine, `build` and the later stages of `emit`.
    pub(crate) lower: Option<Lowering<Tree>>,
    /// For a language that is assembly code itself: proves a program, and gives its functions for `build`.
    pub(crate) assemble: Option<Step<Vec<cairn_x64::Function>>>,
    /// Its own engines, which take steps and so can trace.
    pub(crate) interpreters: &'static [(Engine, Step<Interpreter>)],
}

impl Language {
    /// A language that can only be checked, for others to add to.
    pub(crate) const fn checked_by(
        name: &'static str,
        extensions: &'static [&'static str],
        lexicon: &'static Lexicon,
        check: Step<()>,
    ) -> Language {
        Language {
            name,
            extensions,
            late_options: false,
            placeholder: "0",
            claim_keywords: None,
            family: None,
            lexicon,
            classes: |_| Vec::new(),
            flags: &[],
            check,
            index: None,
            verify_and_index: None,
            typings: None,
            verify: None,
            annotated: None,
            stages: &[],
            workings: &[],
            lower: None,
            assemble: None,
            interpreters: &[],
        }
    }

    /// Whether the path has one of its extensions.
    pub fn claims(&self, path: &Path) -> bool {
        path.extension()
            .is_some_and(|found| self.extensions.iter().any(|own| found.eq_ignore_ascii_case(own)))
    }

    /// The tokens of any text, each with its class in `emit tokens`.
    pub fn tokens(&self, text: &str) -> Vec<(Span, &'static str)> {
        (self.classes)(text)
    }

    /// Whether a file in one may use or include a file in the other.
    pub fn shares_files_with(&self, other: &Language) -> bool {
        self.family.is_some() && self.family == other.family
    }

    /// Its reserved words, sorted.
    pub fn keywords(&self) -> Vec<&'static str> {
        let is_own = |word: &&str| matches!(self.tokens(word)[..], [(_, "keyword")]);
        let words =
            cairn_syntax::spellings().filter(|word| word.starts_with(char::is_alphabetic)).filter(is_own);
        Vec::from_iter(BTreeSet::from_iter(words))
    }

    /// The words that can start one of its annotations, if those are comments.
    pub fn annotation_keywords(&self) -> Option<Vec<&'static str>> {
        self.claim_keywords.map(|_| cairn_syntax::annotation::KEYWORDS.map(|(word, _)| word).into())
    }

    /// What starts a comment that ends with its line.
    pub fn line_comment(&self) -> &'static str {
        self.lexicon.line_comment
    }

    /// Those that it takes of the options that only some languages do, as the command line spells them.
    pub fn options(&self) -> impl Iterator<Item = &'static str> {
        self.flags.iter().map(|flag| flag.name())
    }

    /// Whether [`verify`](crate::verify) applies.
    pub fn can_verify(&self) -> bool {
        self.verify.is_some()
    }

    /// Whether a program runs without a proof, and keeps the run-time checks that `verify` is about.
    pub fn proves_checks(&self) -> bool {
        self.annotated.is_some()
    }

    /// Whether its programs are instructions already, so that [`assemble`](crate::assemble) takes the place of
    /// [`lower`](crate::lower), and [`emit`](crate::emit) prints the stage `asm`.
    pub fn is_assembly(&self) -> bool {
        self.assemble.is_some()
    }

    /// Whether the engine can run its programs.
    pub fn has_engine(&self, engine: Engine) -> bool {
        let follows_from_lowering = matches!(engine, Engine::Native | Engine::Css) && self.lower.is_some();
        follows_from_lowering || self.interpreters.iter().any(|(own, _)| *own == engine)
    }

    /// Whether `emit` can print the stage.
    pub fn has_stage(&self, stage: Stage) -> bool {
        match stage {
            _ if self.stages.iter().any(|(own, _)| *own == stage) => true,
            _ if self.workings.iter().any(|(own, _)| *own == stage) => true,
            _ => (stage == Stage::Css || stage.is_of_back_end()) && self.lower.is_some(),
        }
    }

    /// Refuses a stage that the language lacks, and lists those that it has.
    pub fn require_stage(&self, stage: Stage) -> Result<(), Diagnostic> {
        self.require("stage", stage, |stage| self.has_stage(stage))
    }

    /// Refuses an engine that cannot run its programs, and lists those that can.
    pub fn require_engine(&self, engine: Engine) -> Result<(), Diagnostic> {
        if !self.has_engine(Engine::Css) {
            return Err(self.refuse_command("run"));
        }
        self.require("engine", engine, |engine| self.has_engine(engine))
    }

    /// Like [`require_engine`](Self::require_engine), for an engine that is to trace.
    pub fn require_stepping_engine(&self, engine: Engine) -> Result<(), Diagnostic> {
        self.require_engine(Engine::Css)?;
        let steps = |engine| engine != Engine::Native && self.has_engine(engine);
        self.require("engine", engine, steps).map_err(|mut error| {
            if engine == Engine::Native {
                error.message = "the engine `native` has no steps to trace".into();
            }
            error
        })
    }

    /// Checks a program and makes it ready for an engine that takes steps.
    pub(crate) fn interpreter(&self, engine: Engine, unit: &mut Unit) -> Option<Interpreter> {
        match self.interpreters.iter().find(|(own, _)| *own == engine) {
            Some((_, prepare)) => prepare(unit),
            None if unit.options.unchecked => {
                let message =
                    "`--unchecked` does not apply to the CSS machine, whose code is compiled from types";
                let error = Diagnostic::error(codes::DOES_NOT_APPLY, message);
                unit.refuse(error.help("use `--engine small-step` or `--engine big-step`"))
            }
            None => self.machine_code(unit, Purpose::Run).map(machine::interpreter),
        }
    }

    pub(crate) fn machine_code(&self, unit: &mut Unit, purpose: Purpose) -> Option<Code> {
        Some(match self.lower?(unit, purpose)? {
            Tree::Script(script) => cairn_css::compile_script(&script, &unit.sources),
            Tree::Program(program) => cairn_css::compile_program(&program, &unit.sources),
        })
    }

    pub(crate) fn refuse_command(&self, command: &str) -> Diagnostic {
        let runs = self.has_engine(Engine::Css);
        let all = [
            ("check", true),
            ("verify", self.can_verify()),
            ("run", runs),
            ("build", self.lower.is_some() || self.is_assembly()),
            ("trace", runs),
            ("emit", true),
        ];
        self.refuse("command", command, all.into_iter().filter(|&(_, applies)| applies).map(|(name, _)| name))
    }

    fn require<T: Choice>(
        &self,
        kind: &str,
        wanted: T,
        applies: impl Fn(T) -> bool,
    ) -> Result<(), Diagnostic> {
        if applies(wanted) {
            return Ok(());
        }
        let others = T::ALL.iter().filter(|&&other| applies(other)).map(|other| other.name());
        Err(self.refuse(kind, wanted.name(), others))
    }

    fn refuse(&self, kind: &str, wanted: &str, others: impl Iterator<Item = &'static str>) -> Diagnostic {
        let message = format!("the {kind} `{wanted}` does not apply to the language `{}`", self.name);
        Diagnostic::error(codes::DOES_NOT_APPLY, message).help(format!("use {}", choices(others)))
    }
}

/// `` `a`, `b` or `c` ``.
pub(crate) fn choices(words: impl IntoIterator<Item = impl fmt::Display>) -> String {
    one_of(&words.into_iter().map(|word| format!("`{word}`")).collect::<Vec<_>>())
}
