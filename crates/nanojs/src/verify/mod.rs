//! Refinement checking: turns a well-typed program into Horn constraints, and their verdicts into diagnostics.
//!
//! It relies on ordinary typing only for the shapes of templates. Every cast that narrowing allowed is proved
//! again here, from what the tests on the way say of the value's tag.

mod annotations;
mod counterexamples;
mod encoding;
mod entry_points;
mod expressions;
mod functions;
mod predicates;
mod qualifiers;
mod refined;
mod report;
mod signatures;
mod statements;
mod subtyping;
mod templates;
mod temporaries;
mod trust;
mod working;

use std::collections::BTreeMap;

use cairn_diagnostics::{Diagnostic, FileId, Sources, Span};
use cairn_logic::{
    Context, Prover, Solved, Sort, Symbol, System, Tally, Term, decide, decide_and_solve, solve,
};
use rustc_hash::FxHashMap;

use self::counterexamples::Origins;
use self::encoding::Literals;
use self::qualifiers::Pool;
use self::refined::{Arrow, Refined};
use self::report::Source;
pub(crate) use self::signatures::Signature;
use self::working::{Recorder, Versions};
pub use self::working::{Shown, Working};
use crate::typed::{FunId, Program, VarId};
use crate::types::AliasId;

/// A term with its type. What the type's own refinements say of the term is in the context already.
#[derive(Clone)]
struct Value {
    term: Term,
    ty: Refined,
}

/// The environment `G` at one point of a function.
#[derive(Clone, Default)]
struct State {
    context: Context,
    /// Each assignment binds a fresh symbol, which makes this the SSA form.
    variables: BTreeMap<VarId, Value>,
    has_returned: bool,
    /// Empty unless the working is recorded.
    versions: Versions,
}

/// A function's type, and the assumptions where it is defined.
struct Defined {
    arrow: Arrow,
    context: Context,
}

struct Generator<'a> {
    program: &'a Program,
    system: System<Source>,
    state: State,
    /// The function being checked, and the type of its result.
    current: Option<(FunId, Refined)>,
    defined: FxHashMap<FunId, Defined>,
    is_entry_point: Vec<bool>,
    /// What the names that annotations bind stand for.
    binders: FxHashMap<VarId, Term>,
    unfolded: FxHashMap<(AliasId, Vec<Refined>), Refined>,
    invariants: Vec<refined::Member>,
    literals: Literals,
    pool: Pool,
    temporaries: temporaries::Definitions,
    symbols: usize,
    /// The code that is being checked, where an invariant that contradicts the context is reported.
    place: Span,
    origins: Origins,
    recorder: Option<Box<Recorder>>,
}

/// A program's constraints.
pub struct Constraints<'a>(Generator<'a>);

pub fn constraints(program: &Program, file: FileId) -> Constraints<'_> {
    generate(program, file, None)
}

pub fn working(program: &Program, file: FileId) -> Working<'_> {
    Working(generate(program, file, Some(Box::default())))
}

fn generate(program: &Program, file: FileId, recorder: Option<Box<Recorder>>) -> Constraints<'_> {
    let mut generator = Generator {
        program,
        system: System::default(),
        state: State::default(),
        current: None,
        defined: FxHashMap::default(),
        is_entry_point: entry_points::find(program),
        binders: FxHashMap::default(),
        unfolded: FxHashMap::default(),
        invariants: Vec::new(),
        literals: Literals::default(),
        pool: Pool::default(),
        temporaries: temporaries::Definitions::default(),
        symbols: 0,
        place: Span::new(file, 0, 0),
        origins: Origins::default(),
        recorder,
    };
    generator.rule_program();
    generator.fill_candidates();
    generator.system.axioms = generator.literals.axioms();
    Constraints(generator)
}

impl Constraints<'_> {
    /// Infers the refinements that are not written, and proves each obligation with them.
    pub fn verify(&self, prover: &mut dyn Prover, sources: &Sources) -> (Tally, Vec<Diagnostic>) {
        self.report(&decide(&self.0.system, prover, Source::is_probe), sources)
    }

    /// Like [`verify`](Self::verify), with each function's signature from the same solving.
    pub(crate) fn verify_and_infer(
        &self,
        prover: &mut dyn Prover,
        sources: &Sources,
    ) -> ((Tally, Vec<Diagnostic>), Vec<Signature>) {
        let solved = decide_and_solve(&self.0.system, prover, Source::is_probe);
        (self.report(&solved, sources), signatures::all(&self.0, &solved.solution, prover))
    }

    fn report(&self, solved: &Solved, sources: &Sources) -> (Tally, Vec<Diagnostic>) {
        let system = &self.0.system;
        let (tally, mut diagnostics) = report::report(system, &solved.verdicts, sources);
        diagnostics.extend(trust::warnings(system, &solved.contradictions));
        diagnostics.sort_by_key(Diagnostic::span);
        let trusted = self.0.trust();
        (Tally { trusted, ..tally }, diagnostics)
    }

    /// The signature of each function as an annotation, with what was inferred.
    pub fn signatures(&self, prover: &mut dyn Prover) -> String {
        self.solved_signatures(prover).iter().map(|it| it.annotation(self.0.program)).collect()
    }

    fn solved_signatures(&self, prover: &mut dyn Prover) -> Vec<Signature> {
        signatures::all(&self.0, &solve(&self.0.system, prover).solution, prover)
    }

    /// The obligations as an SMT-LIB script, with what was inferred filled in.
    pub fn smt_script(&self, prover: &mut dyn Prover, sources: &Sources) -> String {
        self.0.system.smt_script(&solve(&self.0.system, prover).solution, |source| source.describe(sources))
    }
}

impl Generator<'_> {
    /// Its name is `name#n`, which no name in a program can be.
    fn fresh(&mut self, name: &str) -> Symbol {
        self.symbols += 1;
        let symbol = Symbol::new(format!("{name}#{}", self.symbols), Sort::Int);
        self.name_plainly(&symbol);
        symbol
    }

    fn assume(&mut self, fact: Term) {
        self.state.context = self.state.context.with(fact);
    }

    /// Adds `term: ty` to the environment.
    fn bind(&mut self, term: Term, ty: &Refined) -> Value {
        self.assume_type(ty, &term);
        self.note_binding(&term, ty);
        Value { term, ty: self.unfold(ty).without_primitive_refinements() }
    }

    fn bind_fresh(&mut self, name: &str, ty: &Refined) -> Value {
        let term = self.fresh(name).term();
        self.bind(term, ty)
    }

    /// Runs `work`, and then forgets what it assumed.
    fn hypothetically<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let context = self.state.context.clone();
        let result = work(self);
        self.state.context = context;
        result
    }
}

/// The program's own name for a symbol from `fresh`.
fn source_name(symbol: &Symbol) -> &str {
    symbol.name.rsplit_once('#').map_or(&symbol.name, |(name, _)| name)
}
