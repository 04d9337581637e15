//! Where each obligation comes from, and what is said when it is not proved.

use cairn_diagnostics::{Diagnostic, Sources, Span, has_errors, quoted};
use cairn_logic::{Context, Prover, Tally, Term, Verdict, solve};
use rustc_hash::FxHashSet;

use super::built_in::uninterpreted_under;
use super::counterexample::{Counterexample, Shown, unspecified_callees};
use super::lemmas::{Lemmas, WithLemmas};
use super::trust::Step;
use super::values::membership;
use super::{Obligations, Verifier};
use crate::codes::{NOT_EXPORTABLE, NOT_PROVED, UNDECIDED, VACUOUS};
use crate::types::Type;

#[derive(Clone)]
pub enum Demand {
    Assertion,
    Precondition(String),
    Postcondition,
    InvariantOnEntry,
    InvariantKept,
    Decrease,
    Termination,
    Frame(String),
    /// A function returns with this register as it found it.
    Convention(String),
    GhostWrite,
    GhostReturn,
    GhostTest,
    Witness,
    Step,
    Range(Type),
    OperandRange(Type),
    StateRange(Type),
    /// A value that is given to an `{:operand}` procedure fits its parameter.
    AccessorRange(Type),
    Inhabited(Type),
    /// The variable of an `ensures let` has a value on entry.
    EarlyLet(String),
    /// Loading a constructed operand gives what was last stored to it.
    ReadBack,
    Cast(Type, Type),
    PropAsBool,
    Decidable(Type),
    Unencodable,
    /// It asks for `false` after the preconditions, and so should fail.
    Vacuity {
        is_exported: bool,
    },
    /// It asks whether a function's preconditions make its return address valid memory, and so should fail.
    ReturnAddress,
    /// No obligation, but a step that may contradict what is known.
    Consistency(Step),
}

pub struct Source {
    demand: Demand,
    span: Span,
    clause: Option<Span>,
    /// The call for whose operands in memory a body is proved again.
    call: Option<Span>,
    doubt: Option<(Span, &'static str)>,
    counterexample: Counterexample,
    is_after_loop: bool,
    /// What the postcondition may have meant to read in `old`.
    pub(super) lacks_old: Option<String>,
}

impl Verifier<'_> {
    pub(super) fn require(&mut self, goal: Term, demand: Demand, span: Span, clause: Option<Span>) {
        let (counterexample, watched) = self.watch();
        let is_after_loop = self.current.as_ref().is_some_and(|current| current.has_met_loop);
        let source = Source {
            demand,
            span,
            clause,
            call: self.current.as_ref().and_then(|current| current.call),
            doubt: self.doubt,
            counterexample,
            is_after_loop,
            lacks_old: None,
        };
        self.system.require(&self.context, goal, || (source, watched));
    }

    pub(super) fn require_unless_trusted(&mut self, goal: Term, demand: Demand, span: Span) {
        if !self.frame.is_trusted {
            self.require(goal, demand, span, None);
        }
    }

    pub(super) fn require_membership(
        &mut self,
        value: &Term,
        ty: &Type,
        demand: fn(Type) -> Demand,
        span: Span,
    ) {
        self.read.push((Shown::Name("the value".into()), value.clone()));
        self.require(membership(value, ty), demand(ty.clone()), span, None);
        self.read.pop();
    }

    /// An obligation that is undecided unless this place is never reached.
    pub(super) fn cannot_encode(&mut self, span: Span, what: &'static str) {
        self.doubt = Some((span, what));
        self.require(Term::bool(false), Demand::Unencodable, span, None);
    }
}

impl Source {
    pub fn of_step(step: Step, span: Span) -> Source {
        let demand = Demand::Consistency(step);
        Source {
            demand,
            span,
            clause: None,
            call: None,
            doubt: None,
            counterexample: Counterexample::default(),
            is_after_loop: false,
            lacks_old: None,
        }
    }

    /// What is to be shown.
    fn claim(&self, sources: &Sources) -> String {
        let clause = self.clause.map_or("", |span| sources.slice(span));
        let clause = quoted(&clause.split_whitespace().collect::<Vec<_>>().join(" "));
        match &self.demand {
            Demand::Assertion => format!("the assertion {clause}"),
            Demand::Precondition(name) => format!("the precondition {clause} of {}", quoted(name)),
            Demand::Postcondition => format!("the postcondition {clause}"),
            Demand::InvariantOnEntry => format!("that the invariant {clause} holds before the loop"),
            Demand::InvariantKept => format!("that the loop keeps the invariant {clause}"),
            Demand::Decrease => "that the measure falls, from a value that is not negative".into(),
            Demand::Termination => "that this terminates".into(),
            Demand::Frame(name) => format!("that {} is unchanged", quoted(name)),
            Demand::Convention(name) => format!("that the function preserves {}", quoted(name)),
            Demand::GhostWrite => "that this ghost code leaves the machine's state as it is".into(),
            Demand::GhostReturn => "that this `return` in ghost code skips no instructions".into(),
            Demand::GhostTest => "that the machine still holds this old value when it tests it".into(),
            Demand::Witness => format!("that some values satisfy {clause}"),
            Demand::Step => "this step of the calculation".into(),
            Demand::Range(ty) => format!("that the value fits the cast to `{ty}`"),
            Demand::OperandRange(ty) => format!("that the operand holds a value of `{ty}`"),
            Demand::StateRange(ty) => format!("that what is written fits the state member's type, `{ty}`"),
            Demand::AccessorRange(ty) => {
                format!("that the value fits the `{{:operand}}` procedure's parameter, of type `{ty}`")
            }
            Demand::Inhabited(ty) => format!("that this has a value, since the type `{ty}` has none"),
            Demand::EarlyLet(name) => {
                format!("that {}, which is {clause}, has a value on entry", quoted(name))
            }
            Demand::ReadBack => "that loading this operand gives what was last stored to it".into(),
            Demand::Consistency(_) => "that this contradicts nothing".into(),
            Demand::Cast(from, to) => format!("that a value of `{from}` is one of `{to}`"),
            Demand::PropAsBool => "a cast from `prop` to `bool`".into(),
            Demand::Decidable(ty) => format!("that `{ty}` has decidable equality"),
            Demand::Unencodable => "this".into(),
            Demand::Vacuity { .. } => {
                "that the preconditions contradict each other (this should fail)".into()
            }
            Demand::ReturnAddress => "that the return address is valid memory (this should fail)".into(),
        }
    }

    fn help(&self) -> Option<String> {
        let may_lack_invariant =
            matches!(self.demand, Demand::Postcondition | Demand::Assertion | Demand::Precondition(_));
        let old = self.lacks_old.as_ref().map(|name| {
            format!("`ensures` reads the final state; for the value on entry, write `old({name})`")
        });
        let invariant = (self.is_after_loop && may_lack_invariant).then(|| {
            "all that is known of what a loop changes is in its invariants, so it may need another `invariant`".into()
        });
        match (old, invariant) {
            (Some(old), Some(invariant)) => Some(format!("{old}. Also, {invariant}")),
            (old, invariant) => old.or(invariant).or(self.general_help().map(String::from)),
        }
    }

    fn general_help(&self) -> Option<&'static str> {
        Some(match self.demand {
            Demand::InvariantKept => "all that is known of what a loop changes is in its invariants",
            Demand::Precondition(_) => {
                "test for it before the call, or add a `requires` that it follows from"
            }
            Demand::Postcondition | Demand::Assertion => {
                "if those values can occur, correct the code or the claim; if not, rule them out with `requires`"
            }
            Demand::InvariantOnEntry => "weaken the invariant, or rule those values out with `requires`",
            Demand::Decrease => {
                "choose one that each pass makes smaller; a loop's measure follows `decreases`, and a recursive procedure's is `{:decrease e}`"
            }
            Demand::Termination => {
                "only a procedure marked `{:terminates false}` may run for ever, and ghost code never may"
            }
            Demand::GhostReturn => {
                "ghost code is erased, so the machine runs on past this; return from a plain or `inline if`"
            }
            Demand::Convention(_) => {
                "a System V function must preserve `rbx`, `rbp`, `rsp` and `r12` to `r15`; restore it, or use another register"
            }
            Demand::GhostTest => "the machine has only its current state; keep the value in a register",
            Demand::EarlyLet(_) => {
                "outside `ensures`, the variable has its value from entry, so its casts and preconditions must hold there"
            }
            Demand::PropAsBool => "a proposition need not be computable, so this cast always fails",
            Demand::Decidable(_) => "`==` and `!=` compare values of any type",
            _ => return None,
        })
    }

    /// What to say when a demand that should fail is proved.
    fn impossible_precondition(&self) -> Diagnostic {
        if let Demand::Vacuity { is_exported } = self.demand {
            let message = "this procedure's preconditions cannot all hold";
            let diagnostic = if is_exported {
                Diagnostic::error(NOT_EXPORTABLE, message)
            } else {
                Diagnostic::warning(VACUOUS, message)
            };
            return diagnostic.label(self.span, "so it can never be called, and its proof says nothing");
        }
        Diagnostic::error(NOT_EXPORTABLE, "this function may overwrite its return address")
            .label(self.span, "its preconditions make memory at `rsp` valid, and it may store")
            .help("ask for no word that overlaps the eight bytes at `rsp`")
    }

    fn describe(&self, sources: &Sources) -> String {
        let at = sources.position(self.span.file, self.span.start);
        format!("{}:{}:{}: {}", sources.name(self.span.file), at.line, at.column, self.claim(sources))
    }
}

impl Obligations {
    /// Proves each obligation, and reports those that fail or stay undecided.
    pub fn verify(&self, prover: &mut dyn Prover, sources: &Sources) -> (Tally, Vec<Diagnostic>) {
        let mut tally = Tally { trusted: self.trusted, ..Tally::default() };
        let mut diagnostics = Vec::new();
        let mut uncallable = FxHashSet::default();
        let solved = if self.needs_lemmas {
            solve(&self.system, &mut WithLemmas::new(prover))
        } else {
            solve(&self.system, prover)
        };
        for (obligation, verdict) in self.system.obligations.iter().zip(solved.verdicts) {
            let source = &obligation.source;
            if let Demand::Vacuity { .. } | Demand::ReturnAddress = source.demand {
                if verdict == Verdict::Proved && uncallable.insert(source.span) {
                    diagnostics.push(source.impossible_precondition());
                }
                continue;
            }
            let doubt = source.doubt.or_else(|| match verdict {
                Verdict::Refuted(_) => uninterpreted_under(obligation, &self.uninterpreted)
                    .map(|span| (span, "this predeclared function, which it knows only by its type")),
                _ => None,
            });
            let undecided =
                || Diagnostic::error(UNDECIDED, format!("cannot decide {}", source.claim(sources)));
            let is_certain = matches!(
                source.demand,
                Demand::PropAsBool | Demand::Decidable(_) | Demand::Termination | Demand::Inhabited(_)
            );
            let error = match (verdict, doubt.filter(|_| !is_certain)) {
                (Verdict::Proved, _) => {
                    tally.proved += 1;
                    continue;
                }
                (Verdict::Refuted(values), None) => {
                    tally.refuted += 1;
                    let callees = unspecified_callees(obligation, &self.unspecified);
                    let help = match (source.help(), callees) {
                        (Some(general), Some(callees)) => Some(format!("{callees}; {general}")),
                        (general, callees) => callees.or(general),
                    };
                    Diagnostic::error(NOT_PROVED, format!("cannot prove {}", source.claim(sources)))
                        .label(source.span, source.counterexample.describe(&values, &self.places, sources))
                        .maybe_help(help)
                }
                (Verdict::Undecided(reason), None) => {
                    tally.undecided += 1;
                    undecided().label(source.span, format!("the solver gave up: {reason}"))
                }
                (_, Some((span, what))) => {
                    tally.undecided += 1;
                    let error = if span == source.span {
                        undecided()
                    } else {
                        undecided().label(source.span, "undecided")
                    };
                    error.label(span, format!("cairn cannot fully encode {what}"))
                }
            };
            let error = match source.call {
                Some(call) => error.label(call, "with the operands in memory that this call passes"),
                None => error,
            };
            diagnostics.push(match source.clause.filter(|&clause| clause != source.span) {
                Some(clause) => error.label(clause, "required here"),
                None => error,
            });
        }
        let mut warned = FxHashSet::default();
        for index in solved.contradictions {
            let source = &self.system.trusted_steps[index].source;
            if let Demand::Consistency(step) = &source.demand
                && warned.insert(source.span)
            {
                diagnostics.push(step.contradiction(source.span));
            }
        }
        if !has_errors(&diagnostics) {
            diagnostics.extend(self.trust_warning.clone());
        }
        (tally, diagnostics)
    }

    /// Each obligation, with its place and the facts that it rests on.
    pub fn listing(&self, sources: &Sources) -> String {
        self.system.listing(None, |source| source.describe(sources))
    }

    /// The obligations as an SMT-LIB script.
    pub fn smt_script(mut self, sources: &Sources) -> String {
        if self.needs_lemmas {
            let mut lemmas = Lemmas::default();
            for obligation in &mut self.system.obligations {
                let (facts, goal) = lemmas.first_query(&obligation.context.facts(), &obligation.goal);
                obligation.context =
                    facts.into_iter().fold(Context::default(), |context, fact| context.with(fact));
                obligation.goal = goal;
            }
        }
        self.system.smt_script(&cairn_logic::Solution::default(), |source| source.describe(sources))
    }
}
