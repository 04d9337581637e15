//! Formulas as the rules write them, without the facts that only the encoding needs.

use std::cell::{Cell, RefCell};

use cairn_logic::{Node, Op, Sort, Substitution, Symbol, Term, UnknownId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::names::Names;
use super::record::{Origin, Recorder};
use crate::verify::{Generator, encoding};

/// A formula or a type is cut after this many parts. Both share their parts, so can be far longer as text.
const MAX_PARTS: usize = 400;

/// How tightly each form binds.
pub const IFF: u8 = 0;
const OR: u8 = 1;
pub const AND: u8 = 2;
const COMPARISON: u8 = 4;
const SUM: u8 = 5;
const PRODUCT: u8 = 6;
const ATOM: u8 = 9;

pub struct Notation<'a> {
    pub generator: &'a Generator<'a>,
    pub recorder: &'a Recorder,
    pub names: Names<'a>,
    /// With these, each unknown is written as its solution.
    pub solutions: Option<FxHashMap<UnknownId, Term>>,
    /// The parameters of the function types being written that would otherwise capture a variable.
    pub primed: RefCell<FxHashMap<Symbol, String>>,
    /// By identity: each fact, and what is shown of it.
    visible: RefCell<FxHashMap<usize, (Term, Term)>>,
}

/// How many more parts may be written.
pub struct Room(Cell<usize>);

impl Room {
    pub fn new() -> Room {
        Room(Cell::new(MAX_PARTS))
    }

    pub fn is_spent(&self) -> bool {
        self.0.replace(self.0.get().saturating_sub(1)) == 0
    }

    /// The items with the separator between them, up to the first for which there is no room.
    pub fn join<T>(
        &self,
        items: impl IntoIterator<Item = T>,
        separator: &str,
        mut text: impl FnMut(T) -> String,
    ) -> String {
        let mut texts = Vec::new();
        for item in items {
            if self.0.get() == 0 {
                texts.push("…".into());
                break;
            }
            texts.push(text(item));
        }
        texts.join(separator)
    }
}

impl<'a> Notation<'a> {
    pub fn new(generator: &'a Generator<'a>) -> Notation<'a> {
        let recorder = generator.recorder.as_deref().expect("working is made with a recorder");
        let names = Names::new(generator.program, &recorder.symbols);
        Notation {
            generator,
            recorder,
            names,
            solutions: None,
            primed: RefCell::default(),
            visible: RefCell::default(),
        }
    }

    pub fn origin(&self, fact: &Term) -> Option<&'a Origin> {
        self.recorder.notes.get(&fact.identity()).map(|note| &note.origin)
    }

    /// The fact without what only encodes base types. It is `true` if nothing is left.
    pub fn visible(&self, fact: &Term) -> Term {
        if let Some((_, known)) = self.visible.borrow().get(&fact.identity()) {
            return known.clone();
        }
        let parts = |term: &Term| term.args().iter().map(|part| self.visible(part)).collect();
        let shown = match (self.origin(fact), fact.node(), fact.args()) {
            // A plain embedding may be the very fact, if that had nothing to leave out.
            (Some(Origin::Typing { plain, .. }), ..) if plain.identity() != fact.identity() => {
                self.visible(plain)
            }
            (Some(Origin::Forgotten), ..) => Term::bool(true),
            (_, Node::Op(Op::Implies), _) => Term::op(Op::Implies, parts(fact)),
            (_, Node::Op(op @ (Op::And | Op::Or)), _) => {
                let mut parts: Vec<Term> = parts(fact);
                parts.dedup();
                Term::op(*op, parts)
            }
            (_, Node::Op(Op::Eq), [a, b]) if self.names.are_merged(a, b) => Term::bool(true),
            (_, Node::Op(Op::Eq), [tag, _])
                if is_application(tag, encoding::TAG) && self.names.is_constant(&tag.args()[0]) =>
            {
                if *fact == encoding::has_tag(&tag.args()[0], &self.term(&tag.args()[0])) {
                    Term::bool(true)
                } else {
                    fact.clone()
                }
            }
            _ => fact.clone(),
        };
        self.visible.borrow_mut().insert(fact.identity(), (fact.clone(), shown.clone()));
        shown
    }

    /// The term over symbols that have the names which are shown.
    pub fn renamed(&self, term: &Term) -> Term {
        term.rewrite(&mut |part| {
            part.as_symbol().map(|symbol| Symbol::new(self.names.of(symbol), symbol.sort.clone()).term())
        })
    }

    /// The term with the solutions, if there are any, in place of its unknowns.
    pub fn solved(&self, term: &Term) -> Term {
        let Some(solutions) = &self.solutions else { return term.clone() };
        term.rewrite(&mut |part| match part.node() {
            Node::Unknown(id) => {
                let params = self.generator.system.declaration(*id).params.iter().cloned();
                let binding: Substitution = params.zip(part.args().iter().cloned()).collect();
                Some(solutions[id].substitute(&binding))
            }
            _ => (!part.has_unknown()).then(|| part.clone()),
        })
    }

    /// What is shown of a fact or a refinement.
    pub fn shown(&self, fact: &Term) -> Term {
        let solved = self.solved(&self.visible(fact));
        if *solved.node() == Node::Op(Op::And) { conjunction([solved]) } else { solved }
    }

    pub fn name(&self, symbol: &Symbol) -> String {
        self.primed.borrow().get(symbol).cloned().unwrap_or_else(|| self.names.of(symbol))
    }

    pub fn term(&self, term: &Term) -> String {
        self.operand(term, IFF)
    }

    /// With brackets unless it binds at least as tightly as `least`.
    pub fn operand(&self, term: &Term, least: u8) -> String {
        self.placed(term, least, &Room::new())
    }

    pub fn placed(&self, term: &Term, least: u8, room: &Room) -> String {
        if room.is_spent() {
            return "…".into();
        }
        let infix = |sign: &str, tightness: u8, args: &[Term]| {
            let place = |(index, arg)| {
                let groups = matches!(tightness, OR | AND) || (index == 0 && tightness >= SUM);
                // `∧` inside `∨` gets brackets that it could do without.
                let is_mixed = tightness == OR && *Term::node(arg) == Node::Op(Op::And);
                self.placed(arg, if is_mixed { ATOM } else { tightness + u8::from(!groups) }, room)
            };
            (room.join(args.iter().enumerate(), &format!(" {sign} "), place), tightness)
        };
        let list = |args: &[Term]| room.join(args, ", ", |arg| self.placed(arg, IFF, room));
        let (text, tightness) = match (term.node(), term.args()) {
            (Node::Int(int), _) => (int.to_string(), if *int < cairn_logic::Int::ZERO { SUM } else { ATOM }),
            (Node::Bool(truth), _) => (truth.to_string(), ATOM),
            (Node::Symbol(symbol), _) => (self.name(symbol), ATOM),
            (Node::Unknown(id), args) => (self.unknown(*id, args, room), ATOM),
            (Node::Apply(function), [object]) if function.name.starts_with(encoding::FIELD_MARK) => {
                (format!("{}{}", self.placed(object, ATOM, room), function.name), ATOM)
            }
            (Node::Apply(function), args) => {
                (format!("{}({})", function.name.trim_end_matches(encoding::MEASURE_MARK), list(args)), ATOM)
            }
            _ if let Some(value) = tested_for_null(term) => {
                (format!("{} = null", self.placed(value, SUM, room)), COMPARISON)
            }
            (Node::Op(Op::If), [test, ..]) if is_truth_value(term) => return self.placed(test, least, room),
            (Node::Op(Op::If), [test, yes, no]) => {
                let [test, yes, no] = [test, yes, no].map(|part| self.placed(part, COMPARISON, room));
                (format!("({test} ? {yes} : {no})"), ATOM)
            }
            (Node::Op(Op::Eq), [value, truth]) if *truth == encoding::boolean(true) => {
                return self.placed(value, least, room);
            }
            (Node::Op(Op::Eq), args)
                if args.iter().any(|arg| *arg.sort() == Sort::Bool || is_truth_value(arg)) =>
            {
                infix("⇔", IFF, args)
            }
            (Node::Op(Op::Eq), args) => infix("=", COMPARISON, args),
            (Node::Op(Op::Not), [inner]) => match (inner.node(), inner.args()) {
                _ if let Some(value) = tested_for_null(inner) => {
                    (format!("{} != null", self.placed(value, SUM, room)), COMPARISON)
                }
                (Node::Op(Op::Eq), args @ [a, b])
                    if *a.sort() == Sort::Int
                        && *b != encoding::boolean(true)
                        && !args.iter().any(is_truth_value) =>
                {
                    infix("!=", COMPARISON, args)
                }
                _ => (format!("¬{}", self.placed(inner, ATOM, room)), ATOM),
            },
            // The logic has no `>`, so the value or a variable is put first again.
            (Node::Op(op @ (Op::Lt | Op::Le)), [a, b]) if prominence(b) > prominence(a) => {
                infix(if *op == Op::Lt { ">" } else { ">=" }, COMPARISON, &[b.clone(), a.clone()])
            }
            (Node::Op(op), args) => match op {
                Op::Implies => infix("⇒", IFF, args),
                Op::Or => infix("∨", OR, args),
                Op::And => infix("∧", AND, args),
                Op::Lt => infix("<", COMPARISON, args),
                Op::Le => infix("<=", COMPARISON, args),
                Op::Add => infix("+", SUM, args),
                Op::Sub => infix("-", SUM, args),
                Op::Mul => infix("*", PRODUCT, args),
                Op::Div => infix("/", PRODUCT, args),
                Op::Mod => infix("%", PRODUCT, args),
                Op::Not | Op::Eq | Op::If | Op::Distinct => unreachable!("no refinement has {term}"),
            },
            (Node::Quantifier(_), _) => unreachable!("no refinement has {term}"),
        };
        if tightness < least { format!("({text})") } else { text }
    }

    /// As in `K2[x/v, i + 1/i]`.
    fn unknown(&self, id: UnknownId, args: &[Term], room: &Room) -> String {
        let mut changes = Vec::new();
        for (param, arg) in self.generator.system.declaration(id).params.iter().zip(args) {
            let name = self.names.of(param);
            if arg.as_symbol().is_none_or(|symbol| self.name(symbol) != name) {
                changes.push(format!("{}/{name}", self.placed(arg, ATOM, room)));
            }
        }
        if changes.is_empty() { id.to_string() } else { format!("{id}[{}]", changes.join(", ")) }
    }
}

/// With no conjunct twice.
pub fn conjunction(parts: impl IntoIterator<Item = Term>) -> Term {
    let (mut seen, mut conjuncts) = (FxHashSet::default(), Vec::new());
    let mut waiting: Vec<Term> = parts.into_iter().collect();
    waiting.reverse();
    while let Some(part) = waiting.pop() {
        match part.node() {
            _ if !seen.insert(part.clone()) => {}
            Node::Op(Op::And) => waiting.extend(part.args().iter().rev().cloned()),
            _ => conjuncts.push(part),
        }
    }
    Term::and(conjuncts)
}

pub fn is_application(term: &Term, name: &str) -> bool {
    matches!(term.node(), Node::Apply(function) if &*function.name == name)
}

/// Whether it is the boolean that a formula gives.
fn is_truth_value(term: &Term) -> bool {
    *term.node() == Node::Op(Op::If) && term.args()[1..] == [true, false].map(encoding::boolean)
}

fn tested_for_null(formula: &Term) -> Option<&Term> {
    let value = formula.args().first()?.args().first()?.args().first()?;
    (*formula.node() == Node::Op(Op::Or)
        && *value.sort() == Sort::Int
        && *formula == encoding::is_null(value))
    .then_some(value)
}

/// Of two sides of a comparison, the more prominent is written first.
fn prominence(term: &Term) -> u8 {
    let value = encoding::value().term();
    match term.node() {
        Node::Int(_) => 0,
        _ if *term == value || *term == encoding::len(&value) => 2,
        _ => 1,
    }
}
