//! What a program's author claims of it, and who may call it. Only proofs read this: no claim runs.

use cairn_diagnostics::Span;
use rustc_hash::FxHashMap;

use crate::Compare;
use crate::tree::{Expr, Program};

/// A program to prove.
#[derive(Clone, Debug)]
pub struct Annotated {
    /// The code, as it would run.
    pub program: Program,
    /// One for each function.
    pub contracts: Vec<Contract>,
    /// By the span of the `While` statement. They hold whenever its test is about to be evaluated.
    pub invariants: FxHashMap<Span, Vec<Clause>>,
}

impl From<Program> for Annotated {
    fn from(program: Program) -> Annotated {
        let contracts = vec![Contract::default(); program.functions.len()];
        Annotated { program, contracts, invariants: FxHashMap::default() }
    }
}

/// What one function asks of its callers and promises them.
#[derive(Clone, Debug, Default)]
pub struct Contract {
    /// Who may call it.
    pub linkage: Linkage,
    /// Over the parameters and the globals.
    pub requires: Vec<Clause>,
    /// Here a parameter has its value on entry, while globals and cells are as the function leaves them.
    /// Result `k` is the local numbered `locals.len() + k`.
    pub ensures: Vec<Clause>,
}

/// Where a function is defined and called from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Linkage {
    /// All of its calls are in the program.
    #[default]
    Closed,
    /// Code outside the program may call it, with any arguments that meet `requires`.
    Open,
    /// It is defined outside the program, and may do anything that such code can. Its body only fails.
    Foreign,
}

/// One conjunct of an annotation.
#[derive(Clone, Debug)]
pub struct Clause {
    /// What must hold.
    pub claim: Claim,
    /// Where it is written.
    pub span: Span,
}

/// Its expressions neither call nor allocate. Their arithmetic is exact, so it never wraps. With a bad
/// index, a zero divisor or a failed check for null, it does not hold.
#[derive(Clone, Debug)]
pub enum Claim {
    /// A boolean expression is true.
    Holds(Expr),
    /// Every cell `depth` (at least 1) levels inside `array` compares so with `bound`: by its value if it
    /// is a word, and by its length if it is an array. With `Ne`, and only then, the bound is null, and no
    /// such cell is.
    #[allow(missing_docs)]
    Every { array: Expr, depth: u32, compare: Compare, bound: Expr },
}
