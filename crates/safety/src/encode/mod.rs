//! Runs each function on symbols, and writes down what must hold as Horn constraints.
//!
//! ```text
//! i: int = 0                 true                    ==> K(0)
//! while i < length(a) {
//!     a[i] = 0               K(i) && i < length(a)   ==> 0 <= i && i < length(a)
//!     i = i + 1              K(i) && i < length(a)   ==> K(i + 1)
//! }
//! ```

mod appended;
mod arithmetic;
mod calls;
mod cases;
mod chains;
mod claims;
mod cursors;
mod expressions;
mod guesses;
mod heap;
mod layouts;
mod loops;
mod measures;
mod null_guesses;
mod objects;
mod places;
mod predicates;
mod quantifiers;
mod scans;
mod slopes;
mod state;
mod statements;
mod symbols;
mod value;

use std::rc::Rc;

use cairn_diagnostics::Span;
use cairn_ir::contract::{Annotated, Clause, Contract, Linkage};
use cairn_ir::tree::{Expr, ExprKind, Function, LocalId};
use cairn_ir::{FuncId, LayoutId, MAX_LENGTH, Type};
use cairn_logic::{System, Term};
use rustc_hash::{FxHashMap, FxHashSet};

use self::calls::Summary;
use self::heap::Heap;
use self::measures::Height;
use self::objects::is_object;
use self::places::Place;
use self::predicates::{Definition, Hints, Predicate};
use self::state::{Slot, State};
pub use self::symbols::Symbols;
pub use self::value::NULL_LENGTH;
use self::value::{RANGES, Value};
use crate::analysis::{Flow, Functions, Holder, Node, Targets, Variable};
use crate::formula::{eq, in_bounds, int, le};
use crate::invariants::Head;
use crate::sites::{Demand, Promise, Site};
use crate::wording::local_name;

/// How many of the latest inputs a counterexample gives.
const INPUTS_SHOWN: usize = 16;

/// One way of coming to a check or an annotation.
pub struct Source<'a> {
    pub site: Site<'a>,
    /// The function whose text holds the site.
    pub function: FuncId,
    /// What the check tests: an index and a length, or else one value.
    pub operands: Vec<Term>,
    /// The variables that it mentions.
    pub variables: Vec<(String, Term)>,
    /// The calls and cells that it mentions, each with its value or its length.
    pub parts: Vec<(&'a Expr, Term)>,
    /// A function whose result it mentions, and which has no `ensures`.
    pub unpromised: Option<FuncId>,
    /// The call or return that an annotation is about, or the call through which a check was reached.
    pub related: Option<Span>,
    pub activation: Activation,
    /// The latest integers that the program parsed on the way here.
    pub inputs: Vec<Term>,
    /// A script's initial state, by location number.
    pub locations: Vec<(usize, Term)>,
}

/// The call of a function that a formula describes.
pub struct Activation {
    pub function: FuncId,
    /// For each argument, a scalar's value, or an array's length and the least and greatest length of its rows.
    pub arguments: Vec<Vec<Term>>,
}

pub struct Encoded<'a> {
    pub system: System<Source<'a>>,
    /// For each function, a formula that comes out false if no call reaches it.
    pub is_called: Vec<Term>,
    /// For an annotated script.
    pub heads: Vec<Head>,
    pub symbols: Symbols,
}

#[derive(Default)]
struct Frame {
    function: FuncId,
    /// 0 for the function being proved, and more within its calls.
    depth: usize,
    /// The paths that have returned from an inlined call.
    returns: Vec<State>,
    /// The paths that have left the innermost loop by `break`.
    breaks: Vec<State>,
    /// The outermost call on the way here.
    call: Option<Span>,
    /// The state in which the call began, where a claim needs it.
    entry: Option<Rc<State>>,
}

/// What the function being proved has been given.
#[derive(Default)]
struct Origin<'a> {
    function: FuncId,
    params: Vec<Value>,
    heaps: FxHashMap<Node, Heap>,
    inputs: Vec<Term>,
    locations: Vec<(usize, Term)>,
    /// Its measure on entry, while its body is being proved.
    height: Option<Rc<Height<'a>>>,
}

struct Encoder<'a> {
    annotated: &'a Annotated,
    flow: &'a Flow,
    functions: &'a Functions,
    /// Only for a program whose proof needs them.
    targets: Option<&'a Targets>,
    heads: Vec<Head>,
    system: System<Source<'a>>,
    symbols: Symbols,
    hints: Hints,
    predicates: Vec<Definition>,
    summaries: Vec<Option<Rc<Summary>>>,
    of_globals: Option<(Predicate, Vec<Place>)>,
    of_layouts: FxHashMap<LayoutId, Predicate>,
    /// The functions that have been inlined.
    reached: FxHashSet<FuncId>,
    origin: Origin<'a>,
    frame: Frame,
    state: State,
    allocations: usize,
    held: usize,
    /// Whether a check can depend on the value being computed.
    is_precise: bool,
    /// Within a claim, what it needs in order to have a value.
    claim_needs: Option<Vec<Term>>,
    /// What each call and cell last came to, by its [`address`], for counterexamples.
    latest: FxHashMap<usize, Term>,
    /// The results of calls of functions that have no `ensures`.
    unpromised: FxHashMap<Term, FuncId>,
}

fn address(expr: &Expr) -> usize {
    std::ptr::from_ref(expr).addr()
}

/// A program with its aliases and effects worked out, ready to be proved.
pub struct Analysed<'a> {
    /// The program, with its functions' contracts and its loops' invariants.
    pub annotated: &'a Annotated,
    flow: Flow,
    pub(crate) functions: Functions,
    targets: Option<Targets>,
}

impl<'a> Analysed<'a> {
    /// Runs the whole-program analyses, which need no solver.
    pub fn of(annotated: &'a Annotated) -> Self {
        let flow = Flow::of(annotated);
        let functions = Functions::of(annotated, &flow);
        let targets =
            (flow.is_specified || flow.has_counters()).then(|| Targets::of(annotated, &flow, &functions));
        Analysed { annotated, flow, functions, targets }
    }

    /// The Horn constraints whose solution proves the program's checks.
    pub fn encode(&self) -> Encoded<'_> {
        let Analysed { annotated, flow, functions, targets } = self;
        let mut encoder = Encoder {
            annotated,
            flow,
            functions,
            targets: targets.as_ref(),
            heads: Vec::new(),
            system: System::default(),
            symbols: Symbols::default(),
            hints: Hints::default(),
            predicates: Vec::new(),
            summaries: Vec::new(),
            of_globals: None,
            of_layouts: FxHashMap::default(),
            reached: FxHashSet::default(),
            origin: Origin::default(),
            frame: Frame::default(),
            state: State::default(),
            allocations: 0,
            held: 0,
            is_precise: false,
            claim_needs: None,
            latest: FxHashMap::default(),
            unpromised: FxHashMap::default(),
        };
        let ids = || (0..annotated.contracts.len()).map(FuncId::new);
        encoder.summarise_layouts();
        encoder.summaries =
            ids().map(|id| (!functions.is_inlined(id)).then(|| Rc::new(encoder.summarise(id)))).collect();
        if annotated.contracts.iter().any(|contract| contract.linkage != Linkage::Closed) {
            encoder.summarise_globals();
        }
        encoder.prove_start(annotated.program.entry);
        for id in ids() {
            if annotated.contracts[id.index()].linkage == Linkage::Open {
                encoder.prove_outside_call(id);
            }
            if !functions.is_inlined(id) {
                encoder.prove_body(id);
            }
        }
        encoder.set_candidates();
        let is_called = ids().map(|id| match &encoder.summaries[id.index()] {
            Some(summary) => encoder.applied_to_params(summary.requires),
            None => Term::bool(encoder.reached.contains(&id)),
        });
        Encoded {
            is_called: is_called.collect(),
            system: encoder.system,
            heads: encoder.heads,
            symbols: encoder.symbols,
        }
    }
}

impl<'a> Encoder<'a> {
    fn function(&self) -> &'a Function {
        &self.annotated.program.functions[self.frame.function.index()]
    }

    fn contract(&self) -> &'a Contract {
        &self.annotated.contracts[self.frame.function.index()]
    }

    fn local(&self, local: LocalId) -> Slot {
        Slot::Local(self.frame.depth, local)
    }

    fn slot(&self, variable: Variable) -> Slot {
        match variable {
            Variable::Local(local) => self.local(local),
            Variable::Global(global) => Slot::Global(global),
        }
    }

    fn variable(&self, expr: &Expr) -> Option<Slot> {
        Variable::of(expr).map(|variable| self.slot(variable))
    }

    /// A local must be the current frame's.
    fn node(&self, slot: Slot) -> Node {
        self.flow.node(match slot {
            Slot::Global(global) => Holder::Global(global),
            Slot::Passed(index) => Holder::Local(self.frame.function, LocalId::new(index)),
            Slot::Local(_, local) => Holder::Local(self.frame.function, local),
            Slot::Written(class) => return class,
            Slot::Held(_) => {
                unreachable!("no statement of the function being proved runs while an operand waits")
            }
        })
    }

    fn name(&self, slot: Slot) -> String {
        let local = |index| local_name(self.function(), index);
        match slot {
            Slot::Global(global) => self.annotated.program.globals[global.index()].name.clone(),
            Slot::Passed(index) => local(index),
            Slot::Local(_, id) => local(id.index()),
            Slot::Written(_) | Slot::Held(_) => "written".into(),
        }
    }

    /// Demands that a check passes. A run that goes on has passed it, whether or not that is proved.
    fn check(&mut self, site: Site<'a>, operands: &[&Term]) {
        let goal = match site.demand {
            Demand::Index { .. } => in_bounds(operands[0], operands[1]),
            Demand::Divisor(_) => eq(operands[0], &int(0)).negated(),
            Demand::NotNull(Expr { ty: Type::Object(_), .. }) => is_object(operands[0]),
            Demand::NotNull(_) | Demand::Size(_) => le(&int(0), operands[0]),
            Demand::Room => le(operands[0], &int(MAX_LENGTH)),
            Demand::Assertion(_) | Demand::Annotation(..) | Demand::Fall(..) => operands[0].clone(),
        };
        if let Some(needs) = &mut self.claim_needs {
            return needs.push(goal);
        }
        let is_null_check = matches!(site.demand, Demand::NotNull(_));
        if is_null_check && self.state.objects.known.contains_key(&goal) {
            return;
        }
        if !matches!(site.demand, Demand::Room) {
            self.hints.goals.push(goal.clone());
        }
        self.oblige(site, &goal, operands, self.frame.call);
        if is_null_check { self.assume_once(goal) } else { self.state.assume(goal) }
    }

    /// The check that comes before an operation looks inside this operand, if there is one.
    fn check_null(&mut self, operand: &'a Expr, value: &Value) {
        if operand.may_be_null(self.function().has_null_arrays) {
            self.check(Site { span: operand.span, demand: Demand::NotNull(operand) }, &[value.measure()]);
        }
    }

    /// Demands that the clauses hold, and gives their truth.
    fn promise(&mut self, clauses: &'a [Clause], promise: Promise, related: Span) -> Vec<Term> {
        let truths = self.claims(clauses);
        for (clause, truth) in clauses.iter().zip(&truths) {
            let span = if promise == Promise::AtCall { related } else { clause.span };
            self.oblige(
                Site { span, demand: Demand::Annotation(promise, clause) },
                truth,
                &[],
                Some(related),
            );
        }
        truths
    }

    fn oblige(&mut self, site: Site<'a>, goal: &Term, operands: &[&Term], related: Option<Span>) {
        if !self.state.is_dead && (!goal.is(true) || site.demand.written().is_some()) {
            let source = self.source(site, operands, related);
            self.system.require(&self.state.context, goal.clone(), || (source, Vec::new()));
        }
    }

    /// What a report needs in order to explain a demand that is made here.
    fn source(&self, site: Site<'a>, operands: &[&Term], related: Option<Span>) -> Source<'a> {
        let mut variables: Vec<(String, Term)> = Vec::new();
        let mut parts = Vec::new();
        for mentioned in site.demand.expressions() {
            each_present(mentioned, &mut |expr| {
                // An object's number would mean nothing to a reader.
                if let Type::Object(_) = expr.ty {
                    return;
                }
                if let Some(term) = self.latest.get(&address(expr))
                    && parts.len() < INPUTS_SHOWN
                {
                    parts.push((expr, term.clone()));
                }
                let Some(slot) = self.variable(expr) else { return };
                let (value, name) = (&self.state.slots[&slot], self.name(slot));
                let name = if value.class.is_some() { format!("length({name})") } else { name };
                if variables.len() < INPUTS_SHOWN && variables.iter().all(|(known, _)| *known != name) {
                    variables.push((name, value.measure().clone()));
                }
            });
        }
        let measures = |value: &Value| {
            let has_rows = value.class.is_some_and(|class| self.flow.chain(class).nth(1).is_some());
            match value.class {
                None => value.parts.clone(),
                Some(_) if has_rows => {
                    [&[value.measure().clone()], &value.parts[RANGES..RANGES + 2]].concat()
                }
                Some(_) => vec![value.measure().clone(), int(0), int(0)],
            }
        };
        let terms = parts.iter().map(|(_, term)| term).chain(variables.iter().map(|(_, term)| term));
        let unpromised =
            terms.chain(operands.iter().copied()).find_map(|term| self.unpromised.get(term).copied());
        let Origin { function, params, inputs, locations, .. } = &self.origin;
        Source {
            site,
            function: self.frame.function,
            operands: operands.iter().copied().cloned().collect(),
            variables,
            parts,
            unpromised,
            related,
            activation: Activation { function: *function, arguments: params.iter().map(measures).collect() },
            inputs: inputs[inputs.len().saturating_sub(INPUTS_SHOWN)..].to_vec(),
            locations: locations.clone(),
        }
    }
}

/// Visits the parts of an expression that are not inside `old`, outermost first.
fn each_present<'a>(expr: &'a Expr, visit: &mut impl FnMut(&'a Expr)) {
    if !matches!(expr.kind, ExprKind::Old(_)) {
        visit(expr);
        expr.operands().for_each(|operand| each_present(operand, visit));
    }
}
