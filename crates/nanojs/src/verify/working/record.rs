//! The record of the rules that the generator applies. Each hook here does nothing unless there is a [`Recorder`].

use std::mem;
use std::ops::Range;

use cairn_diagnostics::Span;
use cairn_logic::{Context, Node, Op, Symbol, Term, UnknownId};
use rustc_hash::FxHashMap;

use super::code;
use super::names::Symbols;
use crate::typed::{Builtin, Definition, Expr, ExprKind, FunId, Phi, Stmt, VarId};
use crate::verify::annotations::has_base;
use crate::verify::refined::{Arrow, Base, Member, Refined};
use crate::verify::{Generator, Value, encoding};

#[derive(Default)]
pub struct Recorder {
    /// The premises so far of the innermost rule that is being applied; in the end, of the program.
    pub(super) premises: Vec<Step>,
    /// By [`Term::identity`], since a test in the program may be equal to a fact that is left out.
    pub(super) notes: FxHashMap<usize, Note>,
    /// The type with which each term was last bound.
    bound: FxHashMap<Term, Refined>,
    /// The templates for the type arguments of each mention of a polymorphic function.
    pub(super) instances: FxHashMap<(Span, FunId), Vec<Refined>>,
    /// The templates for the variables of each loop, by the span of its test.
    pub(super) loops: FxHashMap<Span, Vec<(Symbol, Refined)>>,
    /// The type in each cast, by the span of its operand, and in each φ.
    pub(super) written: FxHashMap<Span, Refined>,
    /// What the base type that each unknown refines says of `v`.
    pub(super) bases: FxHashMap<UnknownId, Term>,
    pub(super) symbols: Symbols,
    is_in_implication: bool,
}

/// One application of a rule.
pub(super) struct Step {
    pub rule: &'static str,
    pub span: Option<Span>,
    pub judgement: Judgement,
    pub premises: Vec<Step>,
}

pub(super) enum Judgement {
    Function(FunId),
    /// The environment after it is `None` if it always returns.
    Statement {
        code: String,
        added: Option<Vec<Term>>,
    },
    Sequence {
        has_returned: bool,
    },
    /// With a term, the type is the one with which that was bound.
    Expression {
        code: String,
        term: Option<Term>,
        ty: Refined,
    },
    /// The term is the value that is compared.
    Subtype {
        term: Term,
        source: Refined,
        target: Refined,
    },
    Implication(Implication),
    /// No judgement of its own: its premises are its parent's, in a larger environment.
    Under(Vec<Entry>),
}

/// What an environment is extended with.
pub enum Entry {
    Binding(Term, Refined),
    Result(Refined),
    Guard(Term),
}

/// Demands that were made in one context.
pub(super) struct Implication {
    pub context: Context,
    /// The value that the goal calls `v`.
    pub subject: Option<Term>,
    pub goal: Term,
    pub obligations: Range<usize>,
    pub constraints: Range<usize>,
}

/// What a fact of the context is, in the terms of the rules.
pub(super) struct Note {
    /// Keeps its identity from being used again.
    _fact: Term,
    pub origin: Origin,
}

pub(super) enum Origin {
    /// That the term has the type. `plain` says so without the facts that only encode the base type.
    Typing {
        term: Term,
        ty: Refined,
        plain: Term,
    },
    Assignment {
        variable: Term,
        value: Value,
    },
    /// That one of two paths was taken, each of which defines the φ variables.
    Join {
        paths: [Vec<Term>; 2],
        phis: Vec<Term>,
    },
    /// A join that only defines values which nothing mentions again, as a written φ takes their place.
    Forgotten,
}

impl Step {
    pub fn has_implication(&self) -> bool {
        matches!(self.judgement, Judgement::Implication(_)) || self.premises.iter().any(Step::has_implication)
    }
}

impl Recorder {
    fn note(&mut self, fact: &Term, origin: Origin) {
        self.notes.insert(fact.identity(), Note { _fact: fact.clone(), origin });
    }
}

impl Generator<'_> {
    /// Runs `work`, and makes what that records the premises of a step.
    fn step<T>(
        &mut self,
        span: Option<Span>,
        work: impl FnOnce(&mut Self) -> T,
        conclude: impl FnOnce(&Self, &T) -> (&'static str, Judgement),
    ) -> T {
        let Some(recorder) = &mut self.recorder else { return work(self) };
        let siblings = mem::take(&mut recorder.premises);
        let result = work(self);
        let (rule, judgement) = conclude(self, &result);
        if let Some(recorder) = &mut self.recorder {
            let premises = mem::replace(&mut recorder.premises, siblings);
            recorder.premises.push(Step { rule, span, judgement, premises });
        }
        result
    }

    pub(in crate::verify) fn record_function(&mut self, id: FunId, work: impl FnOnce(&mut Self)) {
        let function = &self.program.functions[id.0];
        let (rule, span) = match &function.definition {
            Definition::Code(code) => ("Fun", function.name.span.to(code.end)),
            Definition::External => ("Extern", function.name.span),
            Definition::Builtin(_) => return work(self),
        };
        self.step(Some(span), work, |_, ()| (rule, Judgement::Function(id)));
    }

    pub(in crate::verify) fn record_under<T>(
        &mut self,
        entries: impl FnOnce() -> Vec<Entry>,
        work: impl FnOnce(&mut Self) -> T,
    ) -> T {
        self.step(None, work, |_, _| ("", Judgement::Under(entries())))
    }

    pub(in crate::verify) fn record_sequence(&mut self, work: impl FnOnce(&mut Self)) {
        self.step(None, work, |this, ()| {
            ("S-Seq", Judgement::Sequence { has_returned: this.state.has_returned })
        });
    }

    pub(in crate::verify) fn record_statement(&mut self, statement: &Stmt, work: impl FnOnce(&mut Self)) {
        let (rule, span) = match statement {
            Stmt::Assign(_, value, span) if span.start <= value.span.end => ("S-Ass", span.to(value.span)),
            Stmt::Assign(_, _, span) => ("S-Ass", *span),
            Stmt::Eval(expr) => ("S-Expr", expr.span),
            Stmt::If(test, ..) => ("S-If", test.span),
            Stmt::While(repeat) => ("S-While", repeat.test.span),
            Stmt::Return(value) => ("S-Ret", value.span),
            Stmt::Unreachable(span) => ("S-Dead", *span),
            Stmt::Define(_) => return work(self),
        };
        let before = self.state.context.clone();
        self.step(Some(span), work, |this, ()| {
            let added = if this.state.has_returned { None } else { Some(this.state.context.since(&before)) };
            (rule, Judgement::Statement { code: code::statement(this.program, statement), added })
        });
    }

    pub(in crate::verify) fn record_expression(
        &mut self,
        expr: &Expr,
        work: impl FnOnce(&mut Self) -> Value,
    ) -> Value {
        // These are recorded by `record_condition` and `record_instance`.
        if is_connective(expr) || matches!(expr.kind, ExprKind::Function(..)) {
            return work(self);
        }
        self.step(Some(expr.span), work, |this, value| {
            let bound = match expr.kind {
                ExprKind::Call(..) | ExprKind::Object(_) | ExprKind::Field(..) | ExprKind::Arbitrary => {
                    this.recorder.as_ref().and_then(|recorder| recorder.bound.get(&value.term))
                }
                _ => None,
            };
            let code = code::expression(this.program, expr);
            let (term, ty) = match bound {
                Some(ty) if value.term.as_symbol().is_some() => (Some(value.term.clone()), ty.clone()),
                _ if let ExprKind::Cast(operand, _) = &expr.kind
                    && let Some(target) =
                        this.recorder.as_ref().and_then(|recorder| recorder.written.get(&operand.span)) =>
                {
                    (None, target.clone().selfified(&value.term))
                }
                _ => (None, bound.unwrap_or(&value.ty).clone().selfified(&value.term)),
            };
            (this.rule_of(expr), Judgement::Expression { code, term, ty })
        })
    }

    pub(in crate::verify) fn record_condition(
        &mut self,
        expr: &Expr,
        work: impl FnOnce(&mut Self) -> Term,
    ) -> Term {
        if !is_connective(expr) {
            return work(self);
        }
        self.step(Some(expr.span), work, |this, formula| {
            let ty = Refined::from(Base::Bool).selfified(&encoding::as_value(formula));
            (
                this.rule_of(expr),
                Judgement::Expression { code: code::expression(this.program, expr), term: None, ty },
            )
        })
    }

    fn rule_of(&self, expr: &Expr) -> &'static str {
        match &expr.kind {
            ExprKind::Int(_)
            | ExprKind::Bool(_)
            | ExprKind::Str(_)
            | ExprKind::Null
            | ExprKind::Undefined
            | ExprKind::Arbitrary => "E-Const",
            ExprKind::Var(_) | ExprKind::Function(..) => "E-Var",
            ExprKind::Call(callee, _) => match callee.kind {
                ExprKind::Function(id, _) => match self.program.functions[id.0].definition {
                    Definition::Builtin(Builtin::Assert) => "E-Assert",
                    Definition::Builtin(Builtin::Assume) => "E-Assume",
                    _ => "E-Call",
                },
                _ => "E-Call",
            },
            ExprKind::Arith(..)
            | ExprKind::Compare(..)
            | ExprKind::Not(_)
            | ExprKind::And(..)
            | ExprKind::Or(..)
            | ExprKind::TypeOf(_) => "E-Op",
            ExprKind::Object(_) => "E-Obj",
            ExprKind::Field(..) | ExprKind::AbsentField(..) => "E-DotRef",
            ExprKind::Cast(..) => "E-Cast",
            ExprKind::Unreachable => "E-Dead",
        }
    }

    /// The mention of a function, with these templates for its type parameters.
    pub(in crate::verify) fn record_instance(
        &mut self,
        id: FunId,
        args: &[Refined],
        ty: &Refined,
        span: Span,
    ) {
        let Some(recorder) = &mut self.recorder else { return };
        if !args.is_empty() {
            recorder.instances.insert((span, id), args.to_vec());
        }
        let code = self.program.functions[id.0].name.text.clone();
        recorder.premises.push(Step {
            rule: if args.is_empty() { "E-Var" } else { "E-Inst" },
            span: Some(span),
            judgement: Judgement::Expression { code, term: None, ty: ty.clone() },
            premises: Vec::new(),
        });
    }

    pub(in crate::verify) fn record_loop(&mut self, test: &Expr, templates: &Arrow) {
        if let Some(recorder) = &mut self.recorder {
            recorder.loops.insert(test.span, templates.params.clone());
        }
    }

    pub(in crate::verify) fn record_union(
        &mut self,
        term: &Term,
        source: &Refined,
        target: &Refined,
        work: impl FnOnce(&mut Self),
    ) {
        self.step(Some(self.place), work, |_, ()| {
            let rule = if source.0.len() == 1 && target.0.len() == 1 { "Sub-Unfold" } else { "Sub-Union" };
            (rule, Judgement::Subtype { term: term.clone(), source: source.clone(), target: target.clone() })
        });
    }

    /// `work` gives the members of `targets` that it compared the source with, or none for a cast.
    pub(in crate::verify) fn record_member<'t>(
        &mut self,
        term: &Term,
        source: &Member,
        targets: &Refined,
        work: impl FnOnce(&mut Self) -> Vec<&'t Member>,
    ) {
        self.step(Some(self.place), work, |_, chosen| {
            let rule = match chosen.first().map(|target| &target.base) {
                None => "Sub-Cast",
                Some(Base::List(_)) => "Sub-List",
                Some(Base::Object(_)) => "Sub-Obj",
                Some(Base::Function(_)) => "Sub-Fun",
                Some(Base::Top) => "Sub-Top",
                Some(_) => "Sub-Base",
            };
            let target = if chosen.is_empty() {
                targets.clone()
            } else {
                Refined(chosen.iter().copied().cloned().collect())
            };
            (rule, Judgement::Subtype { term: term.clone(), source: Refined(vec![source.clone()]), target })
        });
    }

    /// A comparison that is not made, because the types are the same or are being compared further out.
    pub(in crate::verify) fn record_skipped(&mut self, source: &Refined, target: &Refined) {
        let rule = if source == target { "Sub-Refl" } else { "Sub-Rec" };
        let term = encoding::value().term();
        self.step(
            Some(self.place),
            |_| {},
            |_, ()| (rule, Judgement::Subtype { term, source: source.clone(), target: target.clone() }),
        );
    }

    /// Leaves out the last premise if it demands nothing: that an operand of `+` is an `int` is ordinary typing.
    pub(in crate::verify) fn forget_if_trivial(&mut self) {
        if let Some(recorder) = &mut self.recorder {
            recorder.premises.pop_if(|last| !last.has_implication());
        }
    }

    /// Makes one leaf of all that `work` demands, which together is `goal`.
    pub(in crate::verify) fn record_implication(
        &mut self,
        subject: Option<&Term>,
        goal: impl FnOnce() -> Term,
        span: Span,
        work: impl FnOnce(&mut Self),
    ) {
        match &mut self.recorder {
            Some(recorder) if !recorder.is_in_implication => recorder.is_in_implication = true,
            _ => return work(self),
        }
        let first_obligation = self.system.obligations.len();
        let first_constraint = self.system.constraint_count();
        work(self);
        let obligations = first_obligation..self.system.obligations.len();
        let constraints = first_constraint..self.system.constraint_count();
        let Some(recorder) = &mut self.recorder else { return };
        recorder.is_in_implication = false;
        let goal = goal();
        if !goal.is(true) && (!obligations.is_empty() || !constraints.is_empty()) {
            let context = self.state.context.clone();
            let implication =
                Implication { context, subject: subject.cloned(), goal, obligations, constraints };
            let judgement = Judgement::Implication(implication);
            recorder.premises.push(Step { rule: "", span: Some(span), judgement, premises: Vec::new() });
        }
    }

    pub(in crate::verify) fn note_template(&mut self, unknown: &Term, base: &Base) {
        if let (Some(recorder), Node::Unknown(id)) = (&mut self.recorder, unknown.node()) {
            let value = encoding::value().term();
            let inherent = if *base == Base::Bool { encoding::is_boolean(&value) } else { Term::bool(true) };
            recorder.bases.insert(*id, Term::and([has_base(base, &value), inherent]));
        }
    }

    pub(in crate::verify) fn note_written(&mut self, span: Span, ty: &Refined) {
        if let Some(recorder) = &mut self.recorder {
            recorder.written.insert(span, ty.clone());
        }
    }

    pub(in crate::verify) fn note_binding(&mut self, term: &Term, ty: &Refined) {
        if let Some(recorder) = &mut self.recorder {
            recorder.bound.insert(term.clone(), ty.clone());
        }
    }

    /// `fact` is the embedding of `term: ty`. For one case of a union, the base type is part of what is assumed.
    pub(in crate::verify) fn note_typing(&mut self, fact: &Term, term: &Term, ty: &Refined, tags: Tags) {
        if self.recorder.is_some() && !fact.is(true) {
            let plain = self.plain_embedding(ty, term, tags);
            if let Some(recorder) = &mut self.recorder {
                recorder.note(fact, Origin::Typing { term: term.clone(), ty: ty.clone(), plain });
            }
        }
    }

    fn plain_embedding(&mut self, ty: &Refined, term: &Term, tags: Tags) -> Term {
        let tags = if ty.0.len() > 1 { Tags::Shown } else { tags };
        let mut alternatives = Vec::new();
        for member in &ty.0 {
            let base = match &member.base {
                Base::Named(alias, args) => {
                    let definition = self.definition(*alias, args);
                    self.plain_embedding(&definition, term, tags)
                }
                base if tags == Tags::Shown => has_base(base, term),
                _ => Term::bool(true),
            };
            let trusted = self.invariants_of(&member.base);
            let refinements = trusted.iter().chain(&member.clauses).map(|clause| clause.of(term).term);
            alternatives.push(Term::and([base].into_iter().chain(refinements)));
        }
        Term::or(alternatives)
    }

    pub(in crate::verify) fn note_definition(&mut self, fact: &Term, variable: &Term, value: &Value) {
        if let Some(recorder) = &mut self.recorder {
            recorder.note(fact, Origin::Assignment { variable: variable.clone(), value: value.clone() });
        }
    }

    /// Each path starts with its guard, and ends with an equation for each of the `joined` variables.
    pub(in crate::verify) fn note_join(
        &mut self,
        fact: &Term,
        paths: [Vec<Term>; 2],
        joined: &[(VarId, Term)],
        written: &[Phi],
    ) {
        let Some(recorder) = &mut self.recorder else { return };
        // With a literal test there is only one path, whose facts have notes of their own.
        if *fact.node() != Node::Op(Op::Or) || paths.iter().flatten().any(|part| part.is(false)) {
            return;
        }
        let is_definition = |fact: &Term| match recorder.notes.get(&fact.identity()).map(|note| &note.origin)
        {
            Some(Origin::Typing { plain, .. }) => plain.is(true),
            Some(Origin::Assignment { .. } | Origin::Forgotten) => true,
            _ => false,
        };
        let only_defines =
            paths.iter().all(|path| path.iter().rev().skip(joined.len()).rev().skip(1).all(is_definition));
        if only_defines
            && joined.iter().all(|(variable, _)| written.iter().any(|phi| phi.variable == *variable))
        {
            recorder.note(fact, Origin::Forgotten);
            joined.iter().for_each(|(variable, _)| self.reuse_name(*variable));
        } else {
            recorder.note(
                fact,
                Origin::Join { paths, phis: joined.iter().map(|(_, phi)| phi.clone()).collect() },
            );
        }
    }
}

impl Entry {
    /// What a function of this type assumes of its arguments.
    pub fn of_body(arrow: &Arrow, args: &[Term]) -> impl Iterator<Item = Entry> {
        let bindings =
            args.iter().zip(&arrow.params).map(|(arg, (_, ty))| Entry::Binding(arg.clone(), ty.clone()));
        bindings.chain(arrow.requires.iter().map(|clause| Entry::Guard(clause.term.clone())))
    }
}

/// Whether the working says which base type a value has, in a formula.
#[derive(Clone, Copy, PartialEq)]
pub enum Tags {
    Shown,
    Hidden,
}

/// Whether the generator makes a formula of it, rather than a value.
fn is_connective(expr: &Expr) -> bool {
    matches!(
        expr.kind,
        ExprKind::Bool(_) | ExprKind::Compare(..) | ExprKind::Not(_) | ExprKind::And(..) | ExprKind::Or(..)
    )
}
