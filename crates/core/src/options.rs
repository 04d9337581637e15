//! The choices that a request can make, as plain types.

use std::path::{Path, PathBuf};

use crate::host::ReadError;

/// Where a program's text comes from.
#[derive(Clone, Debug)]
pub enum Input {
    /// The host reads it.
    File(PathBuf),
    /// Text that is in no file.
    Text {
        /// What diagnostics call it.
        name: String,
        /// In any encoding that a file may have.
        bytes: Result<Vec<u8>, ReadError>,
    },
}

impl Input {
    /// Text that diagnostics call `name`.
    pub fn text(name: &str, text: impl Into<Vec<u8>>) -> Input {
        Input::Text { name: name.into(), bytes: Ok(text.into()) }
    }

    /// `None` for text that is in no file.
    pub fn path(&self) -> Option<&Path> {
        match self {
            Input::File(path) => Some(path),
            Input::Text { .. } => None,
        }
    }

    /// What diagnostics call it.
    pub fn name(&self) -> String {
        match self {
            Input::File(path) => path.to_string_lossy().into_owned(),
            Input::Text { name, .. } => name.clone(),
        }
    }
}

/// How to read, check and lower a program.
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// More folders to search for interfaces and includes.
    pub include: Vec<PathBuf>,
    /// Evaluate FUN lazily.
    pub lazy: bool,
    /// Compile each FUN function once, with no specialised copies, as a trace should show it.
    pub as_written: bool,
    /// The types of a FUN expression's free variables, as in `x :: X, n :: int`.
    pub context: Option<String>,
    /// Type FUN by the monomorphic rules.
    pub mono: bool,
    /// Leave out IMP's or FUN's type check, so that a reference semantics may get stuck.
    pub unchecked: bool,
    /// Lower NanoJS without a proof, to test its refinements as it runs.
    pub no_verify: bool,
    /// Leave the checks that are proved out of native code.
    pub prove: bool,
    /// Keep the checks that are proved, to stop with "the proof was wrong" if one fails.
    pub audit: bool,
    /// As the course's compiler does: pasted characters are errors, and `include` is searched first.
    pub follows_the_course: bool,
    /// In the REPL, the IMP or FUN declarations of earlier entries.
    pub earlier: Option<String>,
}

/// An option that only some languages take.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Flag {
    Lazy,
    Context,
    Mono,
    Unchecked,
    NoVerify,
    Prove,
    Audit,
}

impl Flag {
    pub const ALL: [Flag; 7] =
        [Flag::Lazy, Flag::Context, Flag::Mono, Flag::Unchecked, Flag::NoVerify, Flag::Prove, Flag::Audit];

    pub fn name(self) -> &'static str {
        match self {
            Flag::Lazy => "--lazy",
            Flag::Context => "--context",
            Flag::Mono => "--mono",
            Flag::Unchecked => "--unchecked",
            Flag::NoVerify => "--no-verify",
            Flag::Prove => "--prove",
            Flag::Audit => "--audit",
        }
    }

    pub fn is_given(self, options: &Options) -> bool {
        match self {
            Flag::Lazy => options.lazy,
            Flag::Context => options.context.is_some(),
            Flag::Mono => options.mono,
            Flag::Unchecked => options.unchecked,
            Flag::NoVerify => options.no_verify,
            Flag::Prove => options.prove,
            Flag::Audit => options.audit,
        }
    }
}

/// One of a few alternatives that users choose by name.
pub trait Choice: Copy + PartialEq + 'static {
    /// In the order in which they are listed.
    const ALL: &'static [Self];

    /// As the command line spells it.
    fn name(self) -> &'static str;

    /// A line of help.
    fn about(self) -> &'static str;

    /// The one with this name.
    fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|choice| choice.name() == name)
    }
}

/// Defines an enum and its [`Choice`] from one table.
macro_rules! choices {
    ($(#[$meta:meta])* $kind:ident { $($variant:ident $name:literal $about:literal)* }) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum $kind {
            $(#[doc = $about] $variant,)*
        }

        impl Choice for $kind {
            const ALL: &'static [Self] = &[$(Self::$variant),*];

            fn name(self) -> &'static str {
                match self { $(Self::$variant => $name,)* }
            }

            fn about(self) -> &'static str {
                match self { $(Self::$variant => $about,)* }
            }
        }
    };
}

choices! {
    /// What runs a program.
    Engine {
        Native "native" "Machine code"
        Css "css" "The CSS stack machine"
        SmallStep "small-step" "The transition semantics"
        BigStep "big-step" "The evaluation semantics"
    }
}

choices! {
    /// What `emit` can print.
    Stage {
        Tokens "tokens" "The tokens, with their positions"
        Ast "ast" "The syntax tree"
        Tree "tree" "The abstract syntax, as constructors"
        Ssa "ssa" "The program with each variable assigned once"
        Anf "anf" "The program with every intermediate value named"
        Types "types" "The types of the program's names"
        Derivation "derivation" "The typing derivation"
        Hoare "hoare" "The proof of the annotations, in Hoare logic"
        Inference "inference" "The steps by which types are inferred"
        Ir "ir" "cairn's intermediate code, after its optimiser"
        Css "css" "The code for the CSS machine"
        Clif "clif" "The code handed to Cranelift"
        Asm "asm" "The machine code, as assembly"
        Constraints "constraints" "What `verify` has to prove"
        Smt "smt" "The same as an SMT-LIB script"
    }
}

impl Stage {
    /// Whether it can be written in every [`Format`](crate::Format).
    pub fn is_working(self) -> bool {
        matches!(self, Stage::Tree | Stage::Derivation | Stage::Hoare | Stage::Inference)
    }

    /// Whether it comes after [`lower`](crate::lower), so that the core cannot print it.
    pub fn is_of_back_end(self) -> bool {
        matches!(self, Stage::Ir | Stage::Clif | Stage::Asm)
    }
}

choices! {
    /// The command that a program is lowered for.
    Purpose {
        Run "run" "To run at once"
        Build "build" "To become an executable"
        Emit "emit" "To be printed or proved, for which it needs no place to start"
    }
}
