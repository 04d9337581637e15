//! The stable codes of diagnostics, and the phase that each comes from.

use std::fmt;

/// A stable name for one kind of fault, such as `E0201`. A constant of this type can be a pattern.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Code {
    name: &'static str,
    phase: Phase,
}

/// The part of the pipeline that finds a fault.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Phase {
    /// Around the program: the command, its files, or the machine that cairn runs on.
    Environment,
    /// Splitting text into tokens.
    Lexical,
    /// Parsing tokens into a tree.
    Syntax,
    /// Resolving names, typing and linking.
    Semantic,
    /// Proving.
    Proof,
    /// Running the program.
    Run,
}

impl Code {
    /// `name` is a letter (`E`rror, `W`arning or `R`un-time error) and four digits.
    pub const fn new(name: &'static str, phase: Phase) -> Code {
        Code { name, phase }
    }

    /// The code as messages show it and as `cairn explain` takes it.
    pub const fn as_str(self) -> &'static str {
        self.name
    }

    /// The phase that finds faults of this kind.
    pub const fn phase(self) -> Phase {
        self.phase
    }
}

impl fmt::Display for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name)
    }
}
