//! What a program's author claims of it, and who may call it. Only proofs read this: no claim runs.

use cairn_diagnostics::Span;
use rustc_hash::FxHashMap;

use crate::tree::{Expr, Program, Stmt, StmtKind};
use crate::{Compare, FuncId};

/// A program to prove.
#[derive(Clone, Debug)]
pub struct Annotated {
    /// The code, as it would run.
    pub program: Program,
    /// One for each function.
    pub contracts: Vec<Contract>,
    /// By the span of the `While` statement. They hold whenever its test is about to be evaluated.
    pub invariants: FxHashMap<Span, Vec<Clause>>,
    /// By the span of the `While` statement. Each falls from one test to the next.
    pub measures: FxHashMap<Span, Measure>,
    /// By the span of the `Skip` statement that marks the place.
    pub points: FxHashMap<Span, Point>,
}

impl Annotated {
    /// The expressions in the annotations of one statement, without those of the statements inside it.
    pub fn claimed_at(&self, stmt: &Stmt) -> Vec<&Expr> {
        let (clauses, measure) = match stmt.kind {
            StmtKind::While { .. } => (self.invariants.get(&stmt.span), self.measures.get(&stmt.span)),
            StmtKind::Skip => (self.points.get(&stmt.span).map(|point| &point.clauses), None),
            _ => return Vec::new(),
        };
        expressions(clauses.into_iter().flatten(), measure)
    }

    /// The expressions in a function's contract, and in the annotations of its body.
    pub fn claimed_in(&self, function: FuncId) -> Vec<&Expr> {
        let mut all = self.contracts[function.index()].claimed();
        for stmt in &self.program.functions[function.index()].body {
            stmt.each(&mut |stmt| all.extend(self.claimed_at(stmt)));
        }
        all
    }
}

fn expressions<'a>(clauses: impl Iterator<Item = &'a Clause>, measure: Option<&'a Measure>) -> Vec<&'a Expr> {
    let parts = measure.into_iter().flat_map(|measure| &measure.parts);
    clauses.flat_map(|clause| clause.claim.expressions()).chain(parts).collect()
}

impl From<Program> for Annotated {
    fn from(program: Program) -> Annotated {
        let contracts = vec![Contract::default(); program.functions.len()];
        let (invariants, measures, points) = Default::default();
        Annotated { program, contracts, invariants, measures, points }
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
    /// Over the parameters and the globals. It falls at each call that may lead back to this function.
    pub decreases: Option<Measure>,
}

impl Contract {
    /// The expressions in it.
    pub fn claimed(&self) -> Vec<&Expr> {
        expressions(self.requires.iter().chain(&self.ensures), self.decreases.as_ref())
    }
}

/// Integers that show a loop or a recursion to end. The measure falls if the first part that changes was not
/// negative, and is now less. Its expressions are like those of a [`Claim`].
#[derive(Clone, Debug)]
pub struct Measure {
    /// At least one.
    pub parts: Vec<Expr>,
    /// Where it is written.
    pub span: Span,
}

/// A place between statements, and what is claimed there.
#[derive(Clone, Debug)]
pub struct Point {
    /// Why the clauses hold.
    pub kind: PointKind,
    /// In the order in which they are proved.
    pub clauses: Vec<Clause>,
}

/// The kinds of [`Point`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PointKind {
    /// A script has read its initial state, which is taken to meet the clauses. `Old` looks back to here.
    Start,
    /// The clauses are asserted.
    Assert,
    /// A script has ended, and ensures the clauses.
    End,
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
/// index, a zero divisor or a failed check for null, it has no value, and does not hold. One integer is enough to
/// make `forall` false or `exists` true, even if others give their body no value.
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

impl Claim {
    /// The expressions in it.
    pub fn expressions(&self) -> Vec<&Expr> {
        match self {
            Claim::Holds(truth) => vec![truth],
            Claim::Every { array, bound, .. } => vec![array, bound],
        }
    }
}
