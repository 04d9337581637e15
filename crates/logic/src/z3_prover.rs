//! The prover on Z3.

use std::cell::Cell;

use rustc_hash::FxHashMap;
use z3::ast::{self, Ast, Bool, Dynamic};
use z3::{Config, FuncDecl, Model, Params, SatResult, Solver, StatisticsValue, Tactic};

use crate::{Answer, Function, Limits, Node, Op, Prover, Sort, Symbol, Term, Value};

/// A query with more assumptions is long, and gets a solver of its own.
const MOST_SCOPES: usize = 20_000;

/// So is one with more equations. On a chain of them, the incremental solver takes quadratic time and memory
/// that no limit counts: over 1 GB at this length.
const MOST_EQUATIONS: usize = 5000;

/// The assumptions of all long queries together, since each is taken in anew.
const LONG_ALLOWANCE: usize = 1_000_000;

/// The reason for giving up on a long query that the allowance does not cover.
const TOO_LONG: &str = "too much code comes before it";

/// What a long query may spend beyond its limit, so that taking it in does not use that up.
const RESOURCES_PER_ASSUMPTION: usize = 200;

pub fn with_z3<R: Send + Sync>(limits: Limits, work: impl FnOnce(&mut dyn Prover) -> R + Send + Sync) -> R {
    thread_local!(static HAS_PROVED: Cell<bool> = const { Cell::new(false) });
    let run = move || {
        work(&mut Z3 {
            limits,
            solver: None,
            assumed: Vec::new(),
            terms: Terms::default(),
            long_allowance: LONG_ALLOWANCE,
            spent: 0,
            counted: 0,
        })
    };
    // A context takes as long to make as a small file does to prove, and the thread's own is still fresh.
    if HAS_PROVED.replace(true) { z3::with_z3_config(&Config::new(), run) } else { run() }
}

struct Z3 {
    limits: Limits,
    /// Made at the first query that needs it.
    solver: Option<Solver>,
    /// Each has a scope of its own in the solver.
    assumed: Vec<Term>,
    terms: Terms,
    /// What is left of [`LONG_ALLOWANCE`].
    long_allowance: usize,
    spent: u64,
    /// Z3's own count when it was last read, which wraps.
    counted: u32,
}

impl Prover for Z3 {
    fn spent(&self) -> u64 {
        self.spent
    }

    fn refusal(&self, assumptions: usize) -> Option<&'static str> {
        (assumptions > MOST_SCOPES.max(self.long_allowance)).then_some(TOO_LONG)
    }

    fn ask(&mut self, assumptions: &[Term], goal: &Term, watched: &[Term]) -> Answer {
        if goal.is(true) || assumptions.iter().any(|fact| fact.is(false)) {
            return Answer::Valid;
        }
        let equations = assumptions.iter().filter(|fact| matches!(fact.node(), Node::Op(Op::Eq))).count();
        if assumptions.len() > MOST_SCOPES || equations > MOST_EQUATIONS {
            self.ask_afresh(assumptions, goal, watched)
        } else {
            self.ask_incrementally(assumptions, goal, watched)
        }
    }
}

impl Z3 {
    /// Substitutes definitions away before it searches, which an incremental solver cannot do.
    fn ask_afresh(&mut self, assumptions: &[Term], goal: &Term, watched: &[Term]) -> Answer {
        let Some(left) = self.long_allowance.checked_sub(assumptions.len()) else {
            return Answer::GaveUp(TOO_LONG.into());
        };
        self.long_allowance = left;
        let tactic =
            Tactic::new("simplify").and_then(&Tactic::new("solve-eqs")).and_then(&Tactic::new("smt"));
        let solver = self.limited(tactic.solver(), (assumptions.len() * RESOURCES_PER_ASSUMPTION) as u32);
        for fact in assumptions.iter().chain([&goal.negated()]) {
            solver.assert(self.terms.formula(fact));
        }
        self.check(&solver, watched)
    }

    fn ask_incrementally(&mut self, assumptions: &[Term], goal: &Term, watched: &[Term]) -> Answer {
        let solver = self.solver.take().unwrap_or_else(|| self.limited(Solver::new(), 0));
        let kept = self.assumed.iter().zip(assumptions).take_while(|(old, new)| old == new).count();
        solver.pop((self.assumed.len() - kept) as u32);
        self.assumed.truncate(kept);
        for fact in assumptions[kept..].iter().chain([&goal.negated()]) {
            solver.push();
            solver.assert(self.terms.formula(fact));
            self.assumed.push(fact.clone());
        }
        let answer = self.check(&solver, watched);
        match answer {
            // A solver that was stopped part way is not to be relied on again.
            Answer::GaveUp(_) => self.assumed.clear(),
            _ => self.solver = Some(solver),
        }
        answer
    }

    fn limited(&self, solver: Solver, extra_resources: u32) -> Solver {
        let mut params = Params::new();
        params.set_u32("rlimit", self.limits.resources.saturating_add(extra_resources));
        params.set_u32("timeout", self.limits.time.as_millis().try_into().unwrap_or(u32::MAX));
        params.set_bool("ctrl_c", false);
        solver.set_params(&params);
        solver
    }

    fn check(&mut self, solver: &Solver, watched: &[Term]) -> Answer {
        let result = solver.check();
        if let Some(StatisticsValue::UInt(count)) = solver.get_statistics().value("rlimit count") {
            self.spent += u64::from(count.wrapping_sub(self.counted));
            self.counted = count;
        }
        let reason = match result {
            SatResult::Unsat => return Answer::Valid,
            SatResult::Sat if watched.is_empty() => return Answer::Invalid(Vec::new()),
            SatResult::Sat => match solver.get_model() {
                Some(model) => {
                    return Answer::Invalid(
                        watched.iter().map(|term| self.terms.value(&model, term)).collect(),
                    );
                }
                None => None,
            },
            SatResult::Unknown => solver.get_reason_unknown(),
        };
        Answer::GaveUp(match reason.as_deref() {
            Some(reason) if reason.contains("incomplete") => {
                "the formula is beyond its decision procedures".into()
            }
            _ => "it reached its resource limit".into(),
        })
    }
}

/// Z3's form of our terms. Names become numbers, so no text of the user's reaches Z3.
#[derive(Default)]
struct Terms {
    terms: FxHashMap<Term, Dynamic>,
    symbols: FxHashMap<Symbol, Dynamic>,
    functions: FxHashMap<Function, FuncDecl>,
    sorts: FxHashMap<Sort, z3::Sort>,
}

impl Terms {
    fn value(&mut self, model: &Model, term: &Term) -> Value {
        let value = model.eval(&self.term(term), true);
        match term.sort() {
            Sort::Bool => {
                value.and_then(|value| value.as_bool()?.as_bool()).map_or(Value::Other, Value::Bool)
            }
            Sort::Int => {
                let digits =
                    |value: Dynamic| value.to_string().replace(['(', ')', ' ', '\n'], "").parse().ok();
                value.and_then(digits).map_or(Value::Other, Value::Int)
            }
            Sort::Opaque(_) => Value::Other,
        }
    }

    fn sort(&mut self, sort: &Sort) -> z3::Sort {
        let number = self.sorts.len();
        let make = || match sort {
            Sort::Int => z3::Sort::int(),
            Sort::Bool => z3::Sort::bool(),
            Sort::Opaque(_) => z3::Sort::uninterpreted(format!("S{number}").into()),
        };
        self.sorts.entry(sort.clone()).or_insert_with(make).clone()
    }

    fn symbol(&mut self, symbol: &Symbol) -> Dynamic {
        let (sort, number) = (self.sort(&symbol.sort), self.symbols.len());
        self.symbols
            .entry(symbol.clone())
            .or_insert_with(|| Dynamic::new_const(format!("x{number}"), &sort))
            .clone()
    }

    fn formula(&mut self, term: &Term) -> Bool {
        formula(&self.term(term))
    }

    fn term(&mut self, term: &Term) -> Dynamic {
        if let Some(known) = self.terms.get(term) {
            return known.clone();
        }
        let args: Vec<Dynamic> = term.args().iter().map(|arg| self.term(arg)).collect();
        let translated = match term.node() {
            Node::Int(int) => int.to_string().parse::<ast::Int>().expect("Z3 reads decimals").into(),
            Node::Bool(truth) => Bool::from_bool(*truth).into(),
            Node::Symbol(symbol) => self.symbol(symbol),
            Node::Op(op) => operation(*op, &args),
            Node::Apply(function) => {
                if !self.functions.contains_key(function) {
                    let params: Vec<z3::Sort> = function.params.iter().map(|sort| self.sort(sort)).collect();
                    let (name, result) = (format!("f{}", self.functions.len()), self.sort(&function.result));
                    self.functions
                        .insert(function.clone(), FuncDecl::new(name, &Vec::from_iter(&params), &result));
                }
                self.functions[function].apply(&as_asts(&args))
            }
            Node::Quantifier(quantifier) => {
                let bound: Vec<Dynamic> = quantifier.bound.iter().map(|symbol| self.symbol(symbol)).collect();
                let quantify = if quantifier.is_universal { ast::forall_const } else { ast::exists_const };
                quantify(&as_asts(&bound), &[], &formula(&args[0])).into()
            }
            Node::Unknown(_) => unreachable!("unknowns are replaced before a query"),
        };
        self.terms.insert(term.clone(), translated.clone());
        translated
    }
}

fn as_asts(terms: &[Dynamic]) -> Vec<&dyn Ast> {
    terms.iter().map(|term| term as &dyn Ast).collect()
}

fn formula(term: &Dynamic) -> Bool {
    term.as_bool().expect("terms are well sorted")
}

fn operation(op: Op, args: &[Dynamic]) -> Dynamic {
    let int = |index: usize| args[index].as_int().expect("terms are well sorted");
    let formulas = || args.iter().map(formula).collect::<Vec<_>>();
    match op {
        Op::Not => formula(&args[0]).not().into(),
        Op::And => Bool::and(&formulas()).into(),
        Op::Or => Bool::or(&formulas()).into(),
        Op::Implies => formula(&args[0]).implies(formula(&args[1])).into(),
        Op::Eq => args[0].eq(&args[1]).into(),
        Op::Distinct => Dynamic::distinct(args).into(),
        Op::Lt => int(0).lt(int(1)).into(),
        Op::Le => int(0).le(int(1)).into(),
        Op::Add => (int(0) + int(1)).into(),
        Op::Sub => (int(0) - int(1)).into(),
        Op::Mul => (int(0) * int(1)).into(),
        Op::Div => int(0).div(int(1)).into(),
        Op::Mod => int(0).modulo(int(1)).into(),
        Op::If => formula(&args[0]).ite(&args[1], &args[2]),
    }
}
