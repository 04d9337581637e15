//! Subtyping, which splits a demand on a value into implications.

use cairn_diagnostics::Span;
use cairn_logic::Term;

use super::annotations::has_base;
use super::refined::{Arrow, Base, Clause, Member, Refined};
use super::report::Demand;
use super::working::{Entry, Tags};
use super::{Generator, Value};

/// Past this many steps of one comparison, a recursive type is taken to unfold without end.
const MAX_STEPS: usize = 20_000;
const MAX_DEPTH: usize = 200;

/// One use of a value at a type.
pub(super) struct Use<'a> {
    pub span: Span,
    /// What the value is, such as "this argument".
    pub role: &'a str,
    /// The pairs being compared further out, which count as holding if they are met again.
    assumed: Vec<(Refined, Refined)>,
    steps: usize,
}

impl Generator<'_> {
    /// `G |- value <: target`
    pub(super) fn subtype(&mut self, value: &Value, target: &Refined, span: Span, role: &str) {
        self.place = span;
        self.sub_union(
            &value.term,
            &value.ty,
            target,
            &mut Use { span, role, assumed: Vec::new(), steps: 0 },
        );
    }

    /// Each member must fit under the assumption that the value is in it.
    fn sub_union(&mut self, term: &Term, source: &Refined, target: &Refined, at: &mut Use) {
        let targets = self.unfold(target);
        let upcast = |member: &Member| {
            targets
                .0
                .iter()
                .find(|it| it.base.is_primitive() && it.base == member.base && it.clauses.is_empty())
        };
        self.record_union(term, source, target, |this| {
            let members = this.unfold(source).0;
            let tags = if members.len() > 1 { Tags::Shown } else { Tags::Hidden };
            for member in &members {
                this.record_member(term, member, &targets, |this| match upcast(member) {
                    Some(same) => vec![same],
                    None => this.hypothetically(|this| {
                        this.assume_type_showing(&Refined(vec![member.clone()]), term, tags);
                        this.sub_member(term, member, &targets, at)
                    }),
                });
            }
        });
    }

    /// Gives the targets that the member is compared with, which are none for a cast.
    fn sub_member<'t>(
        &mut self,
        term: &Term,
        member: &Member,
        targets: &'t Refined,
        at: &mut Use,
    ) -> Vec<&'t Member> {
        let fitting =
            targets.0.iter().filter(|target| self.fits(&member.base, &target.base, &mut Vec::new()));
        let fitting: Vec<&Member> = fitting.collect();
        // Ordinary typing accepted this use. So if only the outer shape of a target matches, the part
        // that does not fit was narrowed away, and comparing the parts demands a proof of that.
        let outer = || targets.0.iter().find(|target| same_shape(&member.base, &target.base));
        let Some(target) = fitting.first().copied().or_else(outer) else {
            self.cast(term, &member.base, targets, at);
            return Vec::new();
        };
        let mut alternatives: Vec<&Member> =
            fitting.iter().copied().filter(|it| it.base == target.base).collect();
        if alternatives.len() < 2 || alternatives.iter().any(|member| member.predicate().has_unknown()) {
            alternatives = vec![target];
        }
        self.sub_base(term, &alternatives, at);
        self.sub_structure(&member.base, &target.base, at);
        alternatives
    }

    /// Sub-Base: the value satisfies the refinement of one of these members, which have the same base type.
    fn sub_base(&mut self, term: &Term, alternatives: &[&Member], at: &Use) {
        let either = || Term::or(alternatives.iter().map(|member| member.predicate()));
        self.record_implication(Some(term), either, at.span, |this| {
            let clauses = match alternatives {
                [only] => &only.clauses,
                _ => &vec![Clause::from(either())],
            };
            for clause in clauses {
                this.demand(&clause.of(term), Demand::Refinement, Some(term), at.span, at.role);
            }
        });
    }

    /// A downcast if tags can show that the value is in a primitive member, and otherwise a dead cast.
    fn cast(&mut self, term: &Term, source: &Base, targets: &Refined, at: &Use) {
        let is_open = matches!(source, Base::Top | Base::Var(_) | Base::Null);
        let overlapping: Vec<&Member> =
            targets.0.iter().filter(|it| is_open && it.base.is_primitive()).collect();
        let is_inside = Term::or(overlapping.iter().map(|target| has_base(&target.base, term)));
        self.demand(&is_inside.into(), Demand::Cast(self.noun(source)), None, at.span, at.role);
        for target in overlapping {
            self.hypothetically(|this| {
                this.assume(has_base(&target.base, term));
                this.sub_base(term, &[target], at);
            });
        }
    }

    fn sub_structure(&mut self, source: &Base, target: &Base, at: &mut Use) {
        match (source, target) {
            (Base::List(source), Base::List(target)) => self.sub_part(source, target, at),
            (Base::Object(source), Base::Object(target)) => self.sub_width_and_depth(source, target, at),
            (Base::Function(source), Base::Function(target)) => self.sub_fun(source, target, at),
            _ => {}
        }
    }

    fn sub_width_and_depth(
        &mut self,
        source: &[(String, Refined)],
        target: &[(String, Refined)],
        at: &mut Use,
    ) {
        for (name, wanted) in target {
            if let Some((_, field)) = source.iter().find(|(own, _)| own == name) {
                self.sub_part(field, wanted, at);
            }
        }
    }

    /// Compares two types for an arbitrary value, so that the result holds wherever the pair recurs.
    fn sub_part(&mut self, source: &Refined, target: &Refined, at: &mut Use) {
        if source == target || at.assumed.iter().any(|(a, b)| a == source && b == target) {
            return self.record_skipped(source, target);
        }
        at.steps += 1;
        if at.steps > MAX_STEPS || at.assumed.len() > MAX_DEPTH {
            // Every part that is skipped gets this demand, as it is proved for a part in a dead member.
            self.demand(&Term::bool(false).into(), Demand::Endless, None, at.span, at.role);
            at.steps = MAX_STEPS;
            return;
        }
        at.assumed.push((source.clone(), target.clone()));
        let part = self.fresh("").term();
        self.name_part(&part);
        let role =
            if at.role.starts_with("a part") { at.role.into() } else { format!("a part of {}", at.role) };
        let mut inner = Use { role: &role, assumed: std::mem::take(&mut at.assumed), ..*at };
        self.sub_union(&part, source, target, &mut inner);
        (at.assumed, at.steps) = (inner.assumed, inner.steps);
        at.assumed.pop();
    }

    /// Sub-Fun: for any arguments that the target admits, the source admits them and its result will do.
    fn sub_fun(&mut self, source: &Arrow, target: &Arrow, at: &mut Use) {
        let args: Vec<Term> = target.params.iter().map(|_| self.fresh("").term()).collect();
        for (arg, ((given, _), (own, _))) in args.iter().zip(target.params.iter().zip(&source.params)) {
            self.name_argument(arg, [given, own]);
        }
        let (source, target) = (source.applied(&args), target.applied(&args));
        let key = (Base::Function(source.clone()).into(), Base::Function(target.clone()).into());
        if key.0 == key.1 {
            return;
        }
        at.assumed.push(key);
        let entries = || Entry::of_body(&target, &args).collect();
        let compare = |this: &mut Self| {
            let values: Vec<Value> =
                args.iter().zip(&target.params).map(|(arg, (_, ty))| this.bind(arg.clone(), ty)).collect();
            target.requires.iter().for_each(|clause| this.assume(clause.term.clone()));
            for ((value, (_, given)), (_, wanted)) in values.iter().zip(&target.params).zip(&source.params) {
                this.sub_argument(value, given, wanted, at);
            }
            for clause in &source.requires {
                this.demand(clause, Demand::Precondition, None, at.span, at.role);
            }
            if let Some(function) = source.trusted {
                this.hypothetically(|this| this.bind_trusted_result(function, &source.result, at.span));
            }
            this.sub_part(&source.result, &target.result, at);
        };
        self.record_under(entries, |this| this.hypothetically(compare));
        at.assumed.pop();
    }

    /// A primitive argument is compared as itself, since the other parameters' types may speak of it.
    fn sub_argument(&mut self, value: &Value, given: &Refined, wanted: &Refined, at: &mut Use) {
        if given.has(|base| matches!(base, Base::Named(..)))
            && self.unfold(given).has(|base| matches!(base, Base::Function(_)))
        {
            return self.sub_part(given, wanted, at);
        }
        let mut inner = Use {
            role: "an argument that this function may get",
            assumed: std::mem::take(&mut at.assumed),
            ..*at
        };
        self.sub_union(&value.term, &value.ty, wanted, &mut inner);
        (at.assumed, at.steps) = (inner.assumed, inner.steps);
    }

    /// Ordinary subtyping, which picks the member of a union to compare with.
    pub(super) fn fits(
        &mut self,
        source: &Base,
        target: &Base,
        assumed: &mut Vec<(Refined, Refined)>,
    ) -> bool {
        let mut all =
            |pairs: Vec<(&Refined, &Refined)>| pairs.into_iter().all(|(a, b)| self.union_fits(a, b, assumed));
        same_shape(source, target)
            && match (source, target) {
                (Base::List(source), Base::List(target)) => all(vec![(source, target)]),
                (Base::Object(source), Base::Object(target)) => {
                    let field = |name: &String| source.iter().find(|(own, _)| own == name).map(|(_, ty)| ty);
                    all(target.iter().filter_map(|(name, ty)| Some((field(name)?, ty))).collect())
                }
                (Base::Function(source), Base::Function(target)) => {
                    let params = target.params.iter().zip(&source.params).map(|((_, a), (_, b))| (a, b));
                    all(params.chain([(&source.result, &target.result)]).collect())
                }
                _ => true,
            }
    }

    pub(super) fn union_fits(
        &mut self,
        source: &Refined,
        target: &Refined,
        assumed: &mut Vec<(Refined, Refined)>,
    ) -> bool {
        if source == target
            || assumed.len() > MAX_DEPTH
            || assumed.iter().any(|(a, b)| a == source && b == target)
        {
            return true;
        }
        assumed.push((source.clone(), target.clone()));
        let (sources, targets) = (self.unfold(source), self.unfold(target));
        sources
            .0
            .iter()
            .all(|source| targets.0.iter().any(|target| self.fits(&source.base, &target.base, assumed)))
    }
}

/// Whether the outermost constructors allow `source <: target`.
fn same_shape(source: &Base, target: &Base) -> bool {
    match (source, target) {
        (_, Base::Top) | (Base::List(_), Base::List(_)) => true,
        (Base::Undefined | Base::Void, Base::Null | Base::Undefined | Base::Void) => true,
        (Base::Object(source), Base::Object(target)) => {
            target.iter().all(|(a, _)| source.iter().any(|(b, _)| a == b))
        }
        (Base::Function(source), Base::Function(target)) => source.params.len() == target.params.len(),
        _ => source == target,
    }
}
