//! The candidates for each unknown: instances of the default, the written and the mined qualifiers.

use std::collections::{BTreeMap, BTreeSet};

use cairn_ir::{Arith, Compare};
use cairn_logic::{Node, Op, Sort, Substitution, Symbol, Term, UnknownId};
use rustc_hash::FxHashSet;

use super::encoding::{self, arithmetic, as_formula, comparison, len};
use super::refined::{Base, Refined};
use super::templates::Scope;
use super::{Generator, entry_points};
use crate::typed::{Definition, FunId, QualifierSort};

type Qualifier = cairn_logic::Qualifier<QualifierSort>;

/// An unknown takes at most this many mined qualifiers, those from nearby functions first.
const MAX_MINED: usize = 96;
/// A mined qualifier has at most this many variables, the value included, and this many subterms.
const MAX_VARIABLES: usize = 3;
const MAX_SIZE: usize = 24;
/// One qualifier gives an unknown at most this many instances.
const MAX_INSTANCES: usize = 400;

/// The sorts that a value may have, as a set. A function has none.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Kinds(u8);

impl Kinds {
    fn only(sort: QualifierSort) -> Kinds {
        Kinds(1 << sort as u8)
    }

    /// For a type with no named member.
    pub fn of(ty: &Refined) -> Kinds {
        let kind = |base: &Base| match base {
            Base::Int => Kinds::only(QualifierSort::Int).0,
            Base::Bool => Kinds::only(QualifierSort::Bool).0,
            Base::Str => Kinds::only(QualifierSort::Str).0,
            Base::List(_) => Kinds::only(QualifierSort::List).0,
            Base::Object(fields) if fields.iter().any(|(name, _)| name == "next") => {
                Kinds::only(QualifierSort::List).0
            }
            Base::Null => Kinds::only(QualifierSort::List).0 | Kinds::only(QualifierSort::Any).0,
            Base::Function(_) => 0,
            _ => Kinds::only(QualifierSort::Any).0,
        };
        Kinds(ty.0.iter().fold(0, |all, member| all | kind(&member.base)))
    }

    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    fn admits(self, wanted: QualifierSort) -> bool {
        wanted == QualifierSort::Any || self.0 & Kinds::only(wanted).0 != 0
    }
}

#[derive(Default)]
pub struct Pool {
    /// The top-level function that is being worked on, and whether its text is the user's.
    pub(super) owner: Option<FunId>,
    is_built_in: bool,
    mined: BTreeMap<Option<FunId>, Vec<Qualifier>>,
    seen: FxHashSet<(Option<FunId>, Term)>,
    waiting: Vec<(UnknownId, Option<FunId>, Kinds, Scope)>,
}

fn parameter(index: usize) -> Symbol {
    Symbol::new(format!("q{index}"), Sort::Int)
}

/// Simplest first, since those are kept when a signature is printed.
fn defaults() -> Vec<Qualifier> {
    use Compare::*;
    use QualifierSort::{Any, Bool, Int, List};
    let ([v, x, y], zero) = ([0, 1, 2].map(|index| parameter(index).term()), Term::int(0));
    let mut all: Vec<(&[QualifierSort], Term)> = vec![
        (&[Bool], as_formula(&v)),
        (&[Bool], as_formula(&v).negated()),
        (&[Int], v.equals(&zero)),
        (&[Int], v.equals(&Term::int(1))),
        (&[Any, Any], v.equals(&x)),
        (&[Int, Int, Int], v.equals(&arithmetic(Arith::Add, &x, &y))),
        (&[Int, Int, Int], v.equals(&arithmetic(Arith::Sub, &x, &y))),
        (&[List], len(&v).equals(&zero)),
        (&[List, List], len(&v).equals(&len(&x))),
        (&[List, Int], len(&v).equals(&x)),
    ];
    all.extend([Gt, Ge, Lt, Le].map(|compare| (&[Int][..], comparison(compare, &v, &zero))));
    all.extend([Eq, Lt, Le].map(|compare| (&[Int, List][..], comparison(compare, &v, &len(&x)))));
    all.extend([Lt, Le, Gt, Ge].map(|compare| (&[Int, Int][..], comparison(compare, &v, &x))));
    all.push((&[List], comparison(Gt, &len(&v), &zero)));
    all.push((&[Int], comparison(Ne, &v, &zero)));
    all.push((&[Any, Any], comparison(Ne, &v, &x)));
    let params = |sorts: &[QualifierSort]| {
        sorts.iter().enumerate().map(|(index, &sort)| (parameter(index), sort)).collect()
    };
    all.into_iter().map(|(sorts, body)| Qualifier { params: params(sorts), body }).collect()
}

/// The sort that a symbol must have for its uses in the formula to make sense.
fn sort_in(formula: &Term, symbol: &Symbol) -> QualifierSort {
    let mut sort = QualifierSort::Any;
    formula.each_subterm(&mut |term| {
        let has = |wanted: &dyn Fn(&Term) -> bool| term.args().iter().any(wanted);
        if has(&|arg| arg.as_symbol() == Some(symbol)) {
            let is_numeric = |arg: &Term| match arg.node() {
                Node::Apply(function) => &*function.name == encoding::LEN,
                node => matches!(node, Node::Int(_) | Node::Op(Op::Add | Op::Sub | Op::Mul)),
            };
            sort = match term.node() {
                Node::Apply(function) if &*function.name == encoding::LEN => QualifierSort::List,
                Node::Op(Op::Lt | Op::Le | Op::Add | Op::Sub | Op::Mul) => QualifierSort::Int,
                Node::Op(Op::Eq) if has(&is_numeric) => QualifierSort::Int,
                Node::Op(Op::Eq) if has(&|arg| *arg == encoding::boolean(true)) => QualifierSort::Bool,
                Node::Op(Op::Eq)
                    if has(&|arg| arg.as_symbol().is_some_and(|it| it.name.starts_with('"'))) =>
                {
                    QualifierSort::Str
                }
                _ => sort,
            };
        }
    });
    sort
}

/// Whether the formula is small and linear, and an annotation could spell it.
pub(super) fn is_worth_mining(formula: &Term) -> bool {
    fn spend(term: &Term, budget: &mut usize) -> bool {
        let is_plain = match term.node() {
            Node::Op(Op::Mul) => term.args().iter().any(|arg| matches!(arg.node(), Node::Int(_))),
            Node::Op(Op::Div | Op::Mod) => {
                matches!(term.args()[1].node(), Node::Int(divisor) if !divisor.is_zero())
            }
            Node::Apply(function) => !function.name.starts_with(encoding::FIELD_MARK),
            node => !matches!(node, Node::Unknown(_)),
        };
        *budget = budget.saturating_sub(1);
        is_plain && *budget > 0 && term.args().iter().all(|arg| spend(arg, budget))
    }
    spend(formula, &mut { MAX_SIZE })
}

impl Generator<'_> {
    /// Runs `work` with what it mines, and the unknowns that it makes, belonging to this function.
    pub(super) fn on_behalf_of<T>(&mut self, id: FunId, work: impl FnOnce(&mut Self) -> T) -> T {
        let before = (self.pool.owner, self.pool.is_built_in);
        self.pool.owner = before.0.or(Some(id));
        self.pool.is_built_in = matches!(self.program.functions[id.0].definition, Definition::Builtin(_));
        let result = work(self);
        (self.pool.owner, self.pool.is_built_in) = before;
        result
    }

    pub(super) fn await_candidates(&mut self, id: UnknownId, kinds: Kinds, scope: &Scope) {
        self.pool.waiting.push((id, self.pool.owner, kinds, scope.clone()));
    }

    /// Makes qualifiers of a formula that the program itself cares about, and of each comparison in it.
    pub(super) fn mine(&mut self, formula: &Term) {
        if self.pool.is_built_in {
            return;
        }
        let mut found = formula.conjuncts();
        formula.each_subterm(&mut |term| match (term.node(), term.args()) {
            (Node::Op(op @ (Op::Lt | Op::Le | Op::Eq)), [a, b]) if *a.sort() == Sort::Int => {
                let is_ordered = *op != Op::Eq
                    || term
                        .symbols()
                        .iter()
                        .all(|it| matches!(sort_in(term, it), QualifierSort::Int | QualifierSort::List));
                let orders =
                    [Compare::Le, Compare::Ge, Compare::Lt, Compare::Gt].into_iter().filter(|_| is_ordered);
                let equalities = [Compare::Eq, Compare::Ne].into_iter().filter(|_| *op == Op::Eq);
                found.extend(equalities.chain(orders).map(|compare| comparison(compare, a, b)));
            }
            _ => {}
        });
        found.iter().filter(|formula| is_worth_mining(formula)).for_each(|formula| self.generalise(formula));
    }

    /// One qualifier for each choice of a variable as the value.
    fn generalise(&mut self, formula: &Term) {
        let mut variables: Vec<Symbol> =
            formula.symbols().into_iter().filter(|it| !encoding::is_literal(it)).collect();
        if variables.len() > MAX_VARIABLES {
            return;
        }
        for _ in 0..variables.len() {
            let renaming: Substitution =
                variables.iter().enumerate().map(|(k, it)| (it.clone(), parameter(k).term())).collect();
            let body = formula.substitute(&renaming);
            if self.pool.seen.insert((self.pool.owner, body.clone())) {
                let params =
                    (0..variables.len()).map(parameter).map(|it| (it.clone(), sort_in(&body, &it))).collect();
                self.pool.mined.entry(self.pool.owner).or_default().push(Qualifier { params, body });
            }
            variables.rotate_left(1);
        }
    }

    fn written_qualifiers(&mut self) -> Vec<Qualifier> {
        let written = self.program.qualifiers.iter().map(|qualifier| {
            let names =
                qualifier.params.iter().enumerate().map(|(index, (id, _))| (*id, parameter(index).term()));
            self.binders.extend(names);
            let body = self.boolean(&qualifier.body).term;
            let params = qualifier.params.iter().enumerate().map(|(index, &(_, sort))| {
                let measured =
                    sort == QualifierSort::Any && sort_in(&body, &parameter(index)) == QualifierSort::List;
                (parameter(index), if measured { QualifierSort::List } else { sort })
            });
            Qualifier { params: params.collect(), body }
        });
        written.collect()
    }

    /// For each top-level function, those that it mentions or that mention it.
    fn neighbours(&self) -> BTreeMap<Option<FunId>, BTreeSet<Option<FunId>>> {
        let root =
            |id: FunId| std::iter::successors(Some(id), |id| self.program.functions[id.0].parent).last();
        let mut neighbours = BTreeMap::<_, BTreeSet<_>>::new();
        for (user, used) in entry_points::mentions(self.program) {
            neighbours.entry(root(user)).or_default().insert(root(used));
            neighbours.entry(root(used)).or_default().insert(root(user));
        }
        neighbours
    }

    pub(super) fn fill_candidates(&mut self) {
        let (common, neighbours) = ([defaults(), self.written_qualifiers()].concat(), self.neighbours());
        let Pool { mined, waiting, .. } = std::mem::take(&mut self.pool);
        let mut distinct = FxHashSet::from_iter(&common);
        let everywhere: Vec<&Qualifier> = mined.values().flatten().filter(|it| distinct.insert(it)).collect();
        let everywhere = if everywhere.len() <= MAX_MINED { &everywhere[..] } else { &[] };
        for (id, owner, kinds, scope) in waiting {
            let near = [&owner, &None].into_iter().chain(neighbours.get(&owner).into_iter().flatten());
            let near = near.filter_map(|owner| mined.get(owner)).flatten();
            let mut taken = FxHashSet::from_iter(&common);
            let chosen = near.chain(everywhere.iter().copied()).filter(|it| taken.insert(it)).take(MAX_MINED);
            let value = (encoding::value().term(), kinds);
            let scope: Vec<(Term, Kinds)> =
                scope.iter().map(|(symbol, kinds)| (symbol.term(), *kinds)).collect();
            let (mut candidates, mut seen) = (Vec::new(), FxHashSet::default());
            for qualifier in common.iter().chain(chosen) {
                // An equation of two variables is of use only between like values.
                let is_plain = relates_two_variables(&qualifier.body);
                let most = candidates.len() + MAX_INSTANCES;
                let count = std::cell::Cell::new(candidates.len());
                let suits = |choices: &[(&QualifierSort, &Kinds)]| {
                    let shared = choices.iter().fold(u8::MAX, |all, (_, kinds)| all & kinds.0);
                    count.get() < most
                        && choices.iter().all(|(wanted, given)| given.admits(**wanted))
                        && (shared != 0 || !is_plain)
                };
                qualifier.instances(&value, &scope, &suits, &mut |instance| {
                    count.set(count.get() + 1);
                    if seen.insert(instance.clone()) {
                        candidates.push(instance);
                    }
                });
            }
            self.system.set_candidates(id, candidates);
        }
    }
}

fn relates_two_variables(formula: &Term) -> bool {
    match (formula.node(), formula.args()) {
        (Node::Op(Op::Not), [inner]) => relates_two_variables(inner),
        (Node::Op(Op::Eq), args) => args.iter().all(|arg| arg.as_symbol().is_some()),
        _ => false,
    }
}
