//! Verification: runs each procedure on symbols, from its callees' contracts, and gathers what must hold.

mod built_in;
mod calls;
mod constructed;
mod contracts;
mod convention;
mod counterexample;
mod erasure;
mod expressions;
mod in_memory;
mod lemmas;
mod machine;
mod operands;
mod report;
mod statements;
mod trust;
mod usage;
mod values;

use std::collections::BTreeMap;
use std::mem::replace;

use cairn_diagnostics::{Diagnostic, FileId, Span};
use cairn_logic::{Context, Symbol, System, Term, Trust};
use counterexample::Shown;
use machine::Machine;
use operands::Operand;
use report::Source;
use rustc_hash::{FxHashMap, FxHashSet};
use usage::Usages;

use crate::typed::{CellId, LocalId, ProcedureId, Program, Purpose, Standing};
use crate::types::{Instance, Type};

/// What must hold for a program to be correct.
pub struct Obligations {
    system: System<Source>,
    /// The cells' names, by the numbers that stand for their locations.
    places: Vec<String>,
    trusted: Trust,
    /// For code that is to be built, the warning that lists what is trusted.
    trust_warning: Option<Diagnostic>,
    unspecified: FxHashMap<Term, String>,
    uninterpreted: FxHashMap<Term, Span>,
    needs_lemmas: bool,
}

/// What names mean in one procedure, or in one use of a contract.
#[derive(Clone, Default)]
struct Frame {
    values: FxHashMap<LocalId, Term>,
    /// The `ensures let` variables that still have their values from entry, each with what a use must show.
    provisos: FxHashMap<LocalId, Proviso>,
    operands: BTreeMap<LocalId, Operand>,
    instance: Instance,
    store: Store,
    /// What `old` reads.
    entry: Machine,
    is_in_old: bool,
    /// The casts and preconditions in the frame's expressions are proved elsewhere, so they are not required here.
    is_trusted: bool,
}

/// The obligations of an expression, put off until its value is used.
#[derive(Clone)]
struct Proviso {
    goal: Term,
    span: Span,
    /// What the expression read, for a counterexample.
    read: Vec<(Shown, Term)>,
}

/// What statements can change.
#[derive(Clone, Default)]
struct Store {
    machine: Machine,
    variables: BTreeMap<LocalId, Term>,
}

struct Verifier<'a> {
    program: &'a Program,
    system: System<Source>,
    context: Context,
    frame: Frame,
    current: Option<Current>,
    /// How often each name has been given to a symbol.
    versions: FxHashMap<String, usize>,
    /// The variables of the quantifiers around this place.
    bound: Vec<Symbol>,
    /// The variables and calls just read, for a counterexample to show.
    read: Vec<(Shown, Term)>,
    /// The values that come from a function or procedure with no `ensures`, each with that callee's name.
    unspecified: FxHashMap<Term, String>,
    /// A construct that was encoded loosely, so that a later counterexample may be spurious.
    doubt: Option<(Span, &'static str)>,
    strings: FxHashMap<String, usize>,
    /// How many functions' contracts are being unfolded.
    unfolding: usize,
    usages: Usages,
    /// The state members that the call being encoded writes, and whose new values are yet to be shown to fit.
    unchecked_cells: Vec<CellId>,
    /// The verified procedures whose proofs took some step on trust.
    rest_on_trust: FxHashSet<ProcedureId>,
    is_in_trusted_step: bool,
    /// How many branches, loops, proofs and quantifiers are around this place.
    nesting: usize,
    /// The `assume` statements that have been met.
    assumptions: Vec<Span>,
    /// The uses of the prelude's functions that proofs know only by their types, each with its place.
    uninterpreted: FxHashMap<Term, Span>,
    /// A function on bits or on memory has been used.
    needs_lemmas: bool,
    /// The procedures that are proved for registers and constants, and again at each call that passes memory.
    proved_per_call: FxHashSet<ProcedureId>,
    /// No instruction changes which addresses are valid.
    has_fixed_addresses: bool,
}

/// The procedure being verified.
#[derive(Clone, Default)]
struct Current {
    id: ProcedureId,
    measure: Vec<Term>,
    /// Its operands, each with its name.
    locations: Vec<(String, Term)>,
    is_in_proof: bool,
    /// A loop starts before the statement being verified.
    has_met_loop: bool,
    /// The statement being verified makes no instructions.
    is_erased: bool,
    /// Instructions may run after the statement being verified.
    has_code_ahead: bool,
    /// How many trusted steps it has had in nested places.
    nested_steps: usize,
    /// The outermost call for whose operands it is being proved again.
    call: Option<Span>,
    /// How many bodies that call has led to.
    bodies: usize,
}

pub fn obligations(program: &Program, root: FileId) -> Obligations {
    let mut verifier = Verifier {
        program,
        system: System::default(),
        context: Context::default(),
        frame: Frame::default(),
        current: None,
        versions: FxHashMap::default(),
        bound: Vec::new(),
        read: Vec::new(),
        doubt: None,
        strings: FxHashMap::default(),
        unfolding: 0,
        unspecified: FxHashMap::default(),
        usages: Usages::of(program),
        unchecked_cells: Vec::new(),
        rest_on_trust: FxHashSet::default(),
        is_in_trusted_step: false,
        nesting: 0,
        assumptions: Vec::new(),
        uninterpreted: FxHashMap::default(),
        needs_lemmas: false,
        proved_per_call: in_memory::proved_per_call(program),
        has_fixed_addresses: in_memory::has_fixed_addresses(program),
    };
    verifier.require_some_state();
    let is_code = program.purpose == Purpose::Code;
    let is_checked = |span: Span| span.file == root || (is_code && !program.libraries.contain(span));
    for function in program.functions.iter().filter(|function| is_checked(function.name.span)) {
        verifier.start_afresh();
        verifier.function_contract(function);
    }
    for (id, procedure) in program.procedures.iter().enumerate() {
        verifier.start_afresh();
        if procedure.name.span.file == root || procedure.standing == Standing::ToProve {
            verifier.procedure(id);
        }
    }
    let places = program.cells.iter().map(|cell| cell.name.text.clone()).collect();
    let Verifier { system, assumptions, unspecified, uninterpreted, needs_lemmas, .. } = verifier;
    let trusted = trust::count(program, root, &assumptions);
    let trust_warning = if is_code { trust::warning(program, &assumptions) } else { None };
    Obligations { system, places, trusted, trust_warning, unspecified, uninterpreted, needs_lemmas }
}

impl Verifier<'_> {
    fn start_afresh(&mut self) {
        (self.context, self.frame, self.current, self.doubt) = Default::default();
        self.read.clear();
    }

    fn assume(&mut self, fact: Term) {
        self.context = self.context.with(fact);
    }

    /// Runs `work` assuming the condition. What it learns is kept under that condition, for all of `bound`.
    fn under<T>(&mut self, bound: &[Symbol], condition: &Term, work: impl FnOnce(&mut Self) -> T) -> T {
        let (outer, depth) = (self.context.clone(), self.bound.len());
        self.assume(condition.clone());
        self.bound.extend_from_slice(bound);
        let start = self.context.clone();
        let result = self.nested(work);
        let learnt = Term::and(replace(&mut self.context, outer).since(&start));
        self.bound.truncate(depth);
        self.assume(Term::quantify(true, bound.to_vec(), condition.implies(&learnt)));
        result
    }

    /// Runs `work` for its obligations alone. All that it learns, changes and doubts is forgotten.
    fn aside<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let context = self.context.clone();
        let store = self.frame.store.clone();
        let doubt = self.doubt;
        let result = self.nested(work);
        self.context = context;
        self.frame.store = store;
        self.doubt = doubt;
        result
    }

    /// Runs `work` in another frame, and gives that back as `work` left it.
    fn within<T>(&mut self, frame: &mut Frame, work: impl FnOnce(&mut Self) -> T) -> T {
        std::mem::swap(&mut self.frame, frame);
        let result = work(self);
        std::mem::swap(&mut self.frame, frame);
        result
    }

    fn trusting<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = replace(&mut self.frame.is_trusted, true);
        let result = work(self);
        self.frame.is_trusted = outer;
        result
    }

    /// A frame for a contract that is used in the current state.
    fn frame_for(&self, instance: &Instance) -> Frame {
        let machine = self.frame.store.machine.clone();
        Frame {
            instance: instance.iter().map(|(head, ty)| (head.clone(), self.ty(ty))).collect(),
            entry: machine.clone(),
            store: Store { machine, variables: BTreeMap::new() },
            is_trusted: true,
            ..Frame::default()
        }
    }

    fn ty(&self, ty: &Type) -> Type {
        self.program.resolve(ty).substitute(&self.frame.instance)
    }

    fn local_type(&self, id: LocalId) -> Type {
        self.ty(&self.program.locals[id].ty)
    }

    fn doubt(&mut self, span: Span, what: &'static str) {
        self.doubt.get_or_insert((span, what));
    }
}
