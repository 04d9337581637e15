//! Where each obligation comes from, and what is said when it is not proved.

use cairn_diagnostics::{Code, Diagnostic, Sources, Span, quoted};
use cairn_logic::{Context, Node, System, Tally, Term, Verdict};
use rustc_hash::FxHashSet;

use super::Generator;
use super::counterexamples::Watch;
use super::refined::{Base, Clause};
use super::trust::Trusted;
use crate::codes::{NOT_PROVED, UNDECIDED, VACUOUS};
use crate::typed::Function;

#[derive(Clone)]
pub(super) enum Demand {
    Refinement,
    Precondition,
    Assertion,
    Divisor,
    InvariantOnEntry,
    InvariantKept,
    /// The value is not of this kind, or else is of one that fits.
    Cast(String),
    Unreachable,
    /// Two recursive types kept unfolding to new pairs, so the comparison was abandoned.
    Endless,
    /// These two ask for `false`, where the function is defined and inside it; only the second should fail.
    DefinitionIsDead,
    BodyIsDead,
    /// Nothing is demanded: this is a step that is taken on trust.
    Trusted(Trusted),
}

pub(super) struct Source {
    pub demand: Demand,
    pub span: Span,
    /// What the thing at `span` is, such as "this argument".
    pub role: String,
    pub required_at: Option<Span>,
    watch: Watch,
}

impl Generator<'_> {
    /// Requires the clause here. `subject` is the value that it is about.
    pub(super) fn demand(
        &mut self,
        clause: &Clause,
        demand: Demand,
        subject: Option<&Term>,
        span: Span,
        role: &str,
    ) {
        self.record_implication(
            None,
            || clause.term.clone(),
            span,
            |this| this.require(clause, demand, subject, span, role),
        );
    }

    fn require(&mut self, clause: &Clause, demand: Demand, subject: Option<&Term>, span: Span, role: &str) {
        if clause.term.has_unknown() && !matches!(clause.term.node(), Node::Unknown(_)) {
            // Only a union's merged members have an unknown inside a formula, and any one of them will do.
            let is_choice = *clause.term.node() == Node::Op(cairn_logic::Op::Or);
            for part in clause.term.args().iter().take(if is_choice { 1 } else { usize::MAX }) {
                self.require(&Clause { term: part.clone(), ..*clause }, demand.clone(), subject, span, role);
            }
            return;
        }
        let (watch, watched) = if clause.term.has_unknown() {
            Default::default()
        } else {
            self.watch(&clause.term, subject, &demand, role)
        };
        let source = Source { demand, span, role: role.into(), required_at: clause.written, watch };
        self.system.require(&self.state.context, clause.term.clone(), || (source, watched));
    }

    pub(super) fn probe_precondition(&mut self, outside: &Context, function: &Function) {
        for (demand, context) in
            [(Demand::DefinitionIsDead, outside), (Demand::BodyIsDead, &self.state.context)]
        {
            let source = Source::new(demand, function.name.span, quoted(&function.name.text));
            self.system.require(context, Term::bool(false), || (source, Vec::new()));
        }
    }

    pub(super) fn noun(&self, base: &Base) -> String {
        match base {
            Base::Int => "a number".into(),
            Base::Bool => "a boolean".into(),
            Base::Str => "a string".into(),
            Base::Null => "null".into(),
            Base::Undefined | Base::Void => "undefined".into(),
            Base::Top => "any value".into(),
            Base::Var(variable) => format!("any `{}`", self.program.type_vars[variable.0].text),
            Base::List(_) => "a list".into(),
            Base::Object(_) | Base::Named(..) => "an object".into(),
            Base::Function(_) => "a function".into(),
        }
    }
}

impl Source {
    pub(super) fn new(demand: Demand, span: Span, role: String) -> Source {
        Source { demand, span, role, required_at: None, watch: Watch::default() }
    }

    /// Whether the obligation is meant to fail.
    pub(super) fn is_probe(&self) -> bool {
        matches!(self.demand, Demand::DefinitionIsDead | Demand::BodyIsDead)
    }

    /// What is to be proved, as a clause.
    fn claim(&self, sources: &Sources) -> String {
        let text = |span: Span| quoted(&sources.slice(span).split_whitespace().collect::<Vec<_>>().join(" "));
        let (role, own) = (&self.role, text(self.span));
        match (&self.demand, self.required_at.map(text)) {
            (Demand::Refinement, Some(conjunct)) => format!("{conjunct} for {role}"),
            (Demand::Refinement, None) => format!("the refinement that is required of {role}"),
            (Demand::Precondition, conjunct) => {
                format!("the precondition {} for {role}", conjunct.unwrap_or_default())
            }
            (Demand::Assertion, _) => format!("the assertion {own}"),
            (Demand::Divisor, _) => format!("that the divisor {own} is not zero"),
            (Demand::InvariantOnEntry, _) => format!("the invariant {own} before the loop"),
            (Demand::InvariantKept, _) => format!("the invariant {own} after a pass of the loop"),
            (Demand::Cast(noun), _) => format!("that {role} has a fitting type: it may be {noun}"),
            (Demand::Unreachable, _) => "that this code is never reached".into(),
            (Demand::Endless, _) => format!("the recursive type that is required of {role}"),
            (Demand::DefinitionIsDead, _) => format!("that {role} is never defined"),
            (Demand::BodyIsDead, _) => format!("that {role} can never be called"),
            (Demand::Trusted(_), _) => role.clone(),
        }
    }

    pub(super) fn describe(&self, sources: &Sources) -> String {
        let at = sources.position(self.span.file, self.span.start);
        let probe = if self.is_probe() { " (a probe that should fail)" } else { "" };
        format!("{}:{}: {}{probe}", at.line, at.column, self.claim(sources))
    }

    fn diagnostic(&self, code: Code, message: String, label: String) -> Diagnostic {
        let diagnostic = Diagnostic::error(code, message).label(self.span, label);
        self.required_at
            .into_iter()
            .fold(diagnostic, |diagnostic, span| diagnostic.label(span, "required here"))
    }

    fn help(&self) -> Option<&'static str> {
        Some(match self.demand {
            Demand::Divisor => "test the divisor first, or refine its type, as in `{v: int | v != 0}`",
            Demand::Refinement => {
                "if those values can occur, correct the code or the claim; if not, rule them out with a test or a precondition"
            }
            Demand::Assertion => {
                "if those values can occur, correct the code or the assertion; if not, rule them out with a test or a precondition"
            }
            Demand::Precondition => "test for it before the call, or require it of this function's callers",
            Demand::InvariantOnEntry => {
                "an invariant must hold before the first pass too; weaken it, or rule those values out with `requires`"
            }
            Demand::InvariantKept => {
                "a pass knows only the invariants and the test of the variables that the loop assigns"
            }
            _ => return None,
        })
    }
}

pub(super) fn report(
    system: &System<Source>,
    verdicts: &[Verdict],
    sources: &Sources,
) -> (Tally, Vec<Diagnostic>) {
    let (mut tally, mut diagnostics) = (Tally::default(), Vec::new());
    let mut seen = FxHashSet::default();
    for (index, (obligation, verdict)) in system.obligations.iter().zip(verdicts).enumerate() {
        let source = &obligation.source;
        let undecided = |reason: &str| {
            source.diagnostic(UNDECIDED, format!("the solver gave up on {}", source.claim(sources).trim_start_matches("that ")), reason.into())
                .help("this is neither proved nor refuted; the usual causes are products or quotients of variables, and very long functions")
        };
        let diagnostic = match (&source.demand, verdict) {
            (Demand::BodyIsDead, Verdict::Proved) if verdicts[index - 1] != Verdict::Proved => {
                Diagnostic::warning(VACUOUS, format!("the precondition of {} cannot hold", source.role))
                    .label(source.span, "no call of this can be proved")
                    .help("anything follows from a contradiction, so its body is proved whatever it does")
            }
            (Demand::DefinitionIsDead | Demand::BodyIsDead, _) => continue,
            (_, Verdict::Proved) => {
                tally.proved += 1;
                continue;
            }
            (Demand::Endless, _) => undecided("the types unfold to new ones without end"),
            (_, Verdict::Undecided(reason)) => undecided(reason),
            (_, Verdict::Refuted(values)) => {
                let message = format!("cannot prove {}", source.claim(sources));
                let error =
                    source.diagnostic(NOT_PROVED, message, source.watch.counterexample(values, sources));
                let error = error.maybe_help(source.help());
                let is_invariant = matches!(source.demand, Demand::InvariantKept | Demand::InvariantOnEntry);
                source.watch.blame_callee(if is_invariant { error } else { source.watch.blame_loop(error) })
            }
        };
        // The members of a union, and the levels of a recursive type, may fail in the same way.
        if seen.insert((source.span, source.required_at, diagnostic.message.clone())) {
            tally.refuted += usize::from(diagnostic.code == NOT_PROVED);
            tally.undecided += usize::from(diagnostic.code == UNDECIDED);
            diagnostics.push(diagnostic);
        }
    }
    (tally, diagnostics)
}
