//! Terms and formulas, shared by reference and compared by structure.

use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::Arc;

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::{Int, UnknownId};

/// The type of a term.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Sort {
    /// The exact integers, which never wrap.
    Int,
    /// The sort of formulas.
    Bool,
    /// Values of which nothing is known but whether they are equal.
    Opaque(Arc<str>),
}

/// A variable or an uninterpreted constant. Its name is any text, and within a system it means one thing.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Symbol {
    /// Listings show it, but no solver reads a meaning into it.
    pub name: Arc<str>,
    /// Two symbols with one name and different sorts are different symbols.
    pub sort: Sort,
}

impl Symbol {
    /// Equal names and sorts give the same symbol, so a caller that wants a fresh one numbers its names.
    pub fn new(name: impl Into<Arc<str>>, sort: Sort) -> Symbol {
        Symbol { name: name.into(), sort }
    }

    /// The term that consists of this symbol.
    pub fn term(&self) -> Term {
        Term::new(Node::Symbol(self.clone()), Vec::new())
    }
}

/// An uninterpreted function. Its name and sorts together identify it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Function {
    /// Any text. No name means anything to the solver.
    pub name: Arc<str>,
    /// The sorts of its arguments.
    pub params: Arc<[Sort]>,
    /// The sort of an application.
    pub result: Sort,
}

/// An operator whose meaning the solver knows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    /// The negation of one formula.
    Not,
    /// The conjunction of any number of formulas.
    And,
    /// The disjunction of any number of formulas.
    Or,
    /// Takes a premise, and then a conclusion.
    Implies,
    /// On two terms of any one sort, formulas included.
    Eq,
    /// That no two of its operands, which share a sort, are equal.
    Distinct,
    /// `a < b`, on integers.
    Lt,
    /// `a <= b`, on integers.
    Le,
    /// The sum of two integers.
    Add,
    /// `a - b`, on integers.
    Sub,
    /// The product of two integers. Solvers often give up unless one is a literal.
    Mul,
    /// Euclidean, as is `Mod`. Both give some unknown integer for a divisor of zero.
    Div,
    /// The remainder of `Div`, which is never negative.
    Mod,
    /// Takes a test, and then the values for when it holds and when it does not.
    If,
}

/// The binder of a quantified formula.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Quantifier {
    /// True for `forall`, and false for `exists`.
    pub is_universal: bool,
    /// These names must not occur free in any term that is substituted into the body.
    pub bound: Vec<Symbol>,
}

/// The head of a term.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    /// An integer literal.
    Int(Int),
    /// The formula `true` or `false`.
    Bool(bool),
    /// A variable or an uninterpreted constant.
    Symbol(Symbol),
    /// An application of the function to the term's arguments.
    Apply(Function),
    /// An application of the operator to the term's arguments.
    Op(Op),
    /// Its one argument is the body.
    Quantifier(Quantifier),
    /// A predicate that is being inferred. It may stand only in assumptions, and not under a negation.
    Unknown(UnknownId),
}

#[derive(Debug)]
struct Parts {
    node: Node,
    args: Vec<Term>,
    sort: Sort,
    hash: u64,
    /// How many nodes it would have if no part were shared, or the most that this can hold.
    size: u16,
    has_unknown: bool,
    has_quantifier: bool,
    is_nonlinear: bool,
}

/// A well-sorted term or formula. It is immutable, and cheap to clone and to hash.
#[derive(Clone, Debug)]
pub struct Term(Arc<Parts>);

impl PartialEq for Term {
    fn eq(&self, other: &Term) -> bool {
        let (a, b) = (&self.0, &other.0);
        if Arc::ptr_eq(a, b) || a.size < u16::MAX {
            return Arc::ptr_eq(a, b) || (a.hash == b.hash && a.node == b.node && a.args == b.args);
        }
        // A shared part is compared once, or a small graph could take as long as its huge tree.
        let (mut seen, mut waiting) = (FxHashSet::default(), vec![(self, other)]);
        while let Some((a, b)) = waiting.pop() {
            if a.0.hash != b.0.hash || a.node() != b.node() || a.args().len() != b.args().len() {
                return false;
            } else if a.identity() != b.identity() && seen.insert((a.identity(), b.identity())) {
                waiting.extend(a.args().iter().zip(b.args()));
            }
        }
        true
    }
}

impl Eq for Term {}

impl Hash for Term {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.0.hash);
    }
}

/// The terms that [`Term::substitute`] puts in place of symbols.
pub type Substitution = FxHashMap<Symbol, Term>;

/// Whether it multiplies two terms of which neither is a literal, or divides by one that is not.
pub(crate) fn is_nonlinear_operation(node: &Node, args: &[Term]) -> bool {
    let is_literal = |term: &Term| matches!(term.node(), Node::Int(_));
    match node {
        Node::Op(Op::Mul) => !args.iter().any(is_literal),
        Node::Op(Op::Div | Op::Mod) => !is_literal(&args[1]),
        _ => false,
    }
}

impl Term {
    pub(crate) fn new(node: Node, args: Vec<Term>) -> Term {
        let sort = match &node {
            Node::Int(_) | Node::Op(Op::Add | Op::Sub | Op::Mul | Op::Div | Op::Mod) => Sort::Int,
            Node::Symbol(Symbol { sort, .. }) | Node::Apply(Function { result: sort, .. }) => sort.clone(),
            Node::Op(Op::If) => args[1].sort().clone(),
            _ => Sort::Bool,
        };
        let hash = FxBuildHasher.hash_one((&node, &args));
        let has_unknown = matches!(node, Node::Unknown(_)) || args.iter().any(Term::has_unknown);
        let has_quantifier = matches!(node, Node::Quantifier(_)) || args.iter().any(Term::has_quantifier);
        let is_nonlinear = is_nonlinear_operation(&node, &args) || args.iter().any(Term::is_nonlinear);
        let size = args.iter().fold(1, |size: u16, arg| size.saturating_add(arg.0.size));
        Term(Arc::new(Parts { node, args, sort, hash, size, has_unknown, has_quantifier, is_nonlinear }))
    }

    /// What is at its root.
    pub fn node(&self) -> &Node {
        &self.0.node
    }

    /// The operands of its root, which a leaf does not have.
    pub fn args(&self) -> &[Term] {
        &self.0.args
    }

    /// `Sort::Bool` for a formula. It is stored, so asking costs nothing.
    pub fn sort(&self) -> &Sort {
        &self.0.sort
    }

    /// Whether an unknown occurs in it, at any depth.
    pub fn has_unknown(&self) -> bool {
        self.0.has_unknown
    }

    /// Whether a quantifier occurs in it, at any depth.
    pub fn has_quantifier(&self) -> bool {
        self.0.has_quantifier
    }

    /// Whether it multiplies or divides, at any depth, by anything but a literal.
    pub fn is_nonlinear(&self) -> bool {
        self.0.is_nonlinear
    }

    /// A number that its clones share, and that no other term has while it lives, not even an equal one.
    pub fn identity(&self) -> usize {
        Arc::as_ptr(&self.0).addr()
    }

    /// An integer literal.
    pub fn int(value: impl Into<Int>) -> Term {
        Term::new(Node::Int(value.into()), Vec::new())
    }

    /// The formula `true` or `false`.
    pub fn bool(truth: bool) -> Term {
        Term::new(Node::Bool(truth), Vec::new())
    }

    /// Whether it is this very literal. No solver is asked.
    pub fn is(&self, truth: bool) -> bool {
        *self.node() == Node::Bool(truth)
    }

    /// The symbol, if the term is nothing more.
    pub fn as_symbol(&self) -> Option<&Symbol> {
        if let Node::Symbol(symbol) = self.node() { Some(symbol) } else { None }
    }

    /// The uninterpreted function of this name on the sorts of `args`.
    pub fn apply(name: impl Into<Arc<str>>, args: Vec<Term>, result: Sort) -> Term {
        let params = args.iter().map(|arg| arg.sort().clone()).collect();
        Term::new(Node::Apply(Function { name: name.into(), params, result }), args)
    }

    /// Panics if the arguments' number or sorts do not suit the operator, which is a bug in the caller.
    pub fn op(op: Op, args: Vec<Term>) -> Term {
        let all = |sort: &Sort| args.iter().all(|arg| arg.sort() == sort);
        let is_well_sorted = match (op, &args[..]) {
            (Op::And | Op::Or, _) | (Op::Not, [_]) | (Op::Implies, [_, _]) => all(&Sort::Bool),
            (Op::Eq, [first, _]) | (Op::Distinct, [first, ..]) => all(first.sort()),
            (Op::Lt | Op::Le | Op::Add | Op::Sub | Op::Mul | Op::Div | Op::Mod, [_, _]) => all(&Sort::Int),
            (Op::If, [test, yes, no]) => *test.sort() == Sort::Bool && yes.sort() == no.sort(),
            _ => false,
        };
        assert!(is_well_sorted, "{op:?} does not take {:?}", args.iter().map(Term::sort).collect::<Vec<_>>());
        match (op, &args[..]) {
            (Op::And | Op::Or, _) => {
                let unit = op == Op::And;
                let mut parts: Vec<Term> = args.into_iter().filter(|part| !part.is(unit)).collect();
                if parts.is_empty() || parts.iter().any(|part| part.is(!unit)) {
                    return Term::bool(unit == parts.is_empty());
                }
                if parts.len() == 1 { parts.remove(0) } else { Term::new(Node::Op(op), parts) }
            }
            (Op::Not, [inner]) => match inner.node() {
                Node::Bool(truth) => Term::bool(!truth),
                Node::Op(Op::Not) => inner.args()[0].clone(),
                _ => Term::new(Node::Op(op), args),
            },
            (Op::Implies, [premise, conclusion]) if premise.is(true) || conclusion.is(true) => {
                conclusion.clone()
            }
            (Op::Eq, [a, b]) if a == b => Term::bool(true),
            (Op::Distinct, [_]) => Term::bool(true),
            (Op::If, [test, yes, no]) if test.is(true) || test.is(false) || yes == no => {
                if test.is(false) {
                    no.clone()
                } else {
                    yes.clone()
                }
            }
            _ => Term::new(Node::Op(op), args),
        }
    }

    /// [`Term::op`] on two operands.
    pub fn binary(op: Op, a: &Term, b: &Term) -> Term {
        Term::op(op, vec![a.clone(), b.clone()])
    }

    /// The conjunction, which is `true` for no parts. Literals among them are folded away.
    pub fn and(parts: impl IntoIterator<Item = Term>) -> Term {
        Term::op(Op::And, parts.into_iter().collect())
    }

    /// The disjunction, which is `false` for no parts. Literals among them are folded away.
    pub fn or(parts: impl IntoIterator<Item = Term>) -> Term {
        Term::op(Op::Or, parts.into_iter().collect())
    }

    /// `!self`, with a double negation removed.
    pub fn negated(&self) -> Term {
        Term::op(Op::Not, vec![self.clone()])
    }

    /// `self ==> conclusion`
    pub fn implies(&self, conclusion: &Term) -> Term {
        Term::binary(Op::Implies, self, conclusion)
    }

    /// `self == other`, which for formulas is their equivalence.
    pub fn equals(&self, other: &Term) -> Term {
        Term::binary(Op::Eq, self, other)
    }

    /// `if self then yes else no`
    pub fn choose(&self, yes: &Term, no: &Term) -> Term {
        Term::op(Op::If, vec![self.clone(), yes.clone(), no.clone()])
    }

    /// `forall` or `exists`. With no variables, or with a literal body, it is just the body.
    pub fn quantify(is_universal: bool, bound: Vec<Symbol>, body: Term) -> Term {
        assert_eq!(*body.sort(), Sort::Bool);
        if bound.is_empty() || matches!(body.node(), Node::Bool(_)) {
            return body;
        }
        Term::new(Node::Quantifier(Quantifier { is_universal, bound }), vec![body])
    }

    /// The operands of its conjunctions, at any depth.
    pub fn conjuncts(&self) -> Vec<Term> {
        let (mut found, mut waiting) = (Vec::new(), vec![self]);
        while let Some(term) = waiting.pop() {
            match term.node() {
                Node::Op(Op::And) => waiting.extend(term.args().iter().rev()),
                Node::Bool(true) => {}
                _ => found.push(term.clone()),
            }
        }
        found
    }

    /// Visits each distinct subterm once, outermost first.
    pub fn each_subterm(&self, visit: &mut impl FnMut(&Term)) {
        let (mut seen, mut waiting) = (FxHashSet::default(), vec![self]);
        while let Some(term) = waiting.pop() {
            if seen.insert(term) {
                visit(term);
                waiting.extend(term.args().iter().rev());
            }
        }
    }

    /// Its symbols, bound ones included, in order of first appearance.
    pub fn symbols(&self) -> Vec<Symbol> {
        let mut symbols = Vec::new();
        self.each_subterm(&mut |term| symbols.extend(term.as_symbol().cloned()));
        symbols
    }

    /// Replaces the outermost subterms for which `replace` has an answer.
    pub fn rewrite(&self, replace: &mut impl FnMut(&Term) -> Option<Term>) -> Term {
        self.rewrite_sharing(replace, &mut FxHashMap::default())
    }

    fn rewrite_sharing(
        &self,
        replace: &mut impl FnMut(&Term) -> Option<Term>,
        done: &mut FxHashMap<Term, Term>,
    ) -> Term {
        let is_shared = !self.args().is_empty() && Arc::strong_count(&self.0) > 1;
        if let Some(known) = is_shared.then(|| done.get(self).cloned()).flatten() {
            return known;
        }
        let result = replace(self).unwrap_or_else(|| {
            let args: Vec<Term> = self.args().iter().map(|arg| arg.rewrite_sharing(replace, done)).collect();
            match self.node() {
                _ if args.iter().zip(self.args()).all(|(new, old)| Arc::ptr_eq(&new.0, &old.0)) => {
                    self.clone()
                }
                Node::Op(op) => Term::op(*op, args),
                node => Term::new(node.clone(), args),
            }
        });
        if is_shared {
            done.insert(self.clone(), result.clone());
        }
        result
    }

    /// Replaces all the symbols at once, each with a term of its sort.
    pub fn substitute(&self, substitution: &Substitution) -> Term {
        self.rewrite(&mut |term| substitution.get(term.as_symbol()?).cloned())
    }

    /// [`Term::substitute`] for one symbol.
    pub fn replace(&self, symbol: &Symbol, with: &Term) -> Term {
        self.rewrite(&mut |term| (term.as_symbol() == Some(symbol)).then(|| with.clone()))
    }
}
