//! Lemmas on memory. A memory has a byte at each integer, and a domain: the addresses that may be accessed.
//!
//! Words at the same address, or at least eight bytes apart, get their lemmas at once. Those that overlap in part
//! need division, and get theirs when a counterexample has them do so.

use cairn_logic::{Node, Op, Sort, Symbol, Term};
use rustc_hash::FxHashSet;

use super::uses::{Mark, Uses};
use super::{Correction, Model, above, at_most, below, fits, plus, raised};

pub const VALID: &str = "valid_mem64";
pub const LOAD: &str = "load_mem64";
pub const STORE: &str = "store_mem64";

/// The name of the prelude's type, and so of its sort.
const MEMORY: &str = "memory";

const BYTES: i32 = 8;

pub(super) fn is_memory(term: &Term) -> bool {
    matches!(term.sort(), Sort::Opaque(name) if **name == *MEMORY)
}

pub fn domain(memory: &Term) -> Term {
    Term::apply("#domain", vec![memory.clone()], Sort::Opaque("#domain".into()))
}

/// That all eight bytes are in the domain.
pub fn valid(address: &Term, memory: &Term) -> Term {
    Term::apply(VALID, vec![address.clone(), domain(memory)], Sort::Bool)
}

pub fn load(address: &Term, memory: &Term) -> Term {
    Term::apply(LOAD, vec![address.clone(), memory.clone()], Sort::Int)
}

pub fn store(address: &Term, value: &Term, memory: &Term) -> Term {
    Term::apply(STORE, vec![address.clone(), value.clone(), memory.clone()], memory.sort().clone())
}

/// A store's address and value, and the memory before it.
fn parts(store: &Term) -> [&Term; 3] {
    [0, 1, 2].map(|index| &store.args()[index])
}

fn offset(address: &Term, bytes: i32) -> Term {
    plus(address, &Term::int(bytes))
}

fn are_apart(a: &Term, b: &Term) -> Term {
    Term::or([at_most(&offset(a, BYTES), b), at_most(&offset(b, BYTES), a)])
}

fn distinct<'a>(terms: impl IntoIterator<Item = &'a Term>) -> Vec<&'a Term> {
    let mut seen = FxHashSet::default();
    terms.into_iter().filter(|term| seen.insert(*term)).collect()
}

/// What every query is told of the applications after the mark.
pub(super) fn lemmas(uses: &Uses, mark: Mark) -> Vec<Term> {
    let mut lemmas = Vec::from_iter(uses.loads[mark.loads..].iter().map(|word| fits(word, 64)));
    lemmas.extend(uses.valid[mark.valid..].iter().map(is_in_bounds));
    for (index, after) in uses.stores.iter().enumerate() {
        let [stored, value, before] = parts(after);
        let is_new = index >= mark.stores;
        if is_new {
            lemmas.push(domain(after).equals(&domain(before)));
            lemmas.push(fits(value, 64).implies(&load(stored, after).equals(value)));
        }
        let addresses = &uses.addresses[if is_new { 0 } else { mark.addresses }..];
        lemmas.extend(addresses.iter().map(|address| is_untouched(address, after)));
    }
    lemmas
}

fn is_in_bounds(is_valid: &Term) -> Term {
    let address = &is_valid.args()[0];
    is_valid.implies(&Term::and([fits(address, 64), fits(&offset(address, BYTES), 64)]))
}

fn is_untouched(address: &Term, after: &Term) -> Term {
    let [stored, _, before] = parts(after);
    are_apart(address, stored).implies(&load(address, after).equals(&load(address, before)))
}

/// The same lemmas for all addresses. They make counterexamples hard to find, so few queries get them.
pub(super) fn axioms(uses: &Uses) -> Term {
    let bound = [Symbol::new("#address", Sort::Int), Symbol::new("#memory", Sort::Opaque(MEMORY.into()))];
    let [address, memory] = bound.each_ref().map(Symbol::term);
    let of_any = [fits(&load(&address, &memory), 64), is_in_bounds(&valid(&address, &memory))];
    let of_any = of_any.map(|lemma| Term::quantify(true, bound.to_vec(), lemma));
    let of_store = |after| Term::quantify(true, bound[..1].to_vec(), is_untouched(&address, after));
    Term::and(of_any.into_iter().chain(uses.stores.iter().map(of_store)))
}

/// When the memories that the goal compares are equal.
pub(super) fn equalities(uses: &Uses) -> Term {
    Term::and(uses.equations.iter().map(|equation| extensionality(equation, &uses.stores)))
}

/// Two memories with one domain differ in some byte, and a store changes only its own eight.
fn extensionality(equation: &Term, stores: &[Term]) -> Term {
    let (a, b) = (&equation.args()[0], &equation.args()[1]);
    let place = Term::apply("#difference", vec![a.clone(), b.clone()], Sort::Int);
    let byte = |memory: &Term| Term::apply("#byte", vec![place.clone(), memory.clone()], Sort::Int);
    let agree = byte(a).equals(&byte(b));
    let mut facts = vec![Term::and([domain(a).equals(&domain(b)), agree.clone()]).implies(equation)];
    for after in stores {
        let [address, _, before] = parts(after);
        let is_inside =
            Term::and([at_most(address, &place), Term::binary(Op::Lt, &place, &offset(address, BYTES))]);
        let if_inside = load(address, a).equals(&load(address, b)).implies(&agree);
        facts.push(is_inside.choose(&if_inside, &byte(after).equals(&byte(before))));
    }
    Term::and(facts)
}

/// That no two words overlap in part. It is no lemma, but a good place to look for a counterexample.
pub(super) fn apart(uses: &Uses) -> Term {
    let addresses = uses.all_addresses();
    let mut pairs = Vec::new();
    for (index, a) in addresses.iter().enumerate() {
        for b in addresses[..index].iter().filter(|b| base(a) != base(b)) {
            pairs.push(Term::or([a.equals(b), are_apart(a, b)]));
        }
    }
    Term::and(pairs)
}

/// The address without a constant that is added to it.
fn base(address: &Term) -> &Term {
    match (address.node(), address.args()) {
        (Node::Op(Op::Add), [base, offset]) if matches!(offset.node(), Node::Int(_)) => base,
        _ => address,
    }
}

/// The terms whose values [`corrections`] reads.
pub(super) fn watched(uses: &Uses) -> Vec<Term> {
    let valid = uses.valid.iter().flat_map(|is_valid| [is_valid, &is_valid.args()[0]]);
    uses.addresses.iter().chain(valid).cloned().collect()
}

/// How far `to` is after `from` in the model, if that is at most a word either way.
fn distance(model: &Model, from: &Term, to: &Term) -> Option<i32> {
    i32::try_from(model.int(to)? - model.int(from)?).ok().filter(|bytes| (-BYTES..=BYTES).contains(bytes))
}

/// One for each way in which words overlap in part in the model.
pub(super) fn corrections(uses: &Uses, model: &Model) -> Vec<Correction> {
    let mut corrections = spanned_words(uses, model);
    if uses.loads.is_empty() && uses.equations.is_empty() {
        return corrections;
    }
    let loaded = uses.loads.iter().map(|word| &word.args()[1]);
    let memories = distinct(loaded.chain(uses.stores.iter().flat_map(|after| [after, parts(after)[2]])));
    for low in &uses.addresses {
        for high in &uses.addresses {
            if let Some(bytes @ 1..BYTES) = distance(model, low, high) {
                let case = offset(low, bytes).equals(high);
                let lemma = case.implies(&overlap([low, high], 8 * bytes as usize, &memories, &uses.stores));
                corrections.push(Correction { lemma, case });
            }
        }
    }
    corrections
}

/// What holds of two words when the second starts so many bits into the first. They share the rest, and a store
/// to one keeps the other's own part.
fn overlap([low, high]: [&Term; 2], bits: usize, memories: &[&Term], stores: &[Term]) -> Term {
    let mut facts = Vec::new();
    for memory in memories {
        let (first, second) = (load(low, memory), load(high, memory));
        facts.extend([fits(&first, 64), fits(&second, 64)]);
        facts.push(above(&first, bits).equals(&below(&second, 64 - bits)));
    }
    for after in stores {
        let [address, value, before] = parts(after);
        let (word, kept) = if address == low {
            (high, plus(&above(value, bits), &raised(&above(&load(high, before), 64 - bits), 64 - bits)))
        } else if address == high {
            (low, plus(&below(&load(low, before), bits), &raised(&below(value, 64 - bits), bits)))
        } else {
            continue;
        };
        facts.push(fits(value, 64).implies(&load(word, after).equals(&kept)));
    }
    Term::and(facts)
}

/// A word is valid if two valid words cover it.
fn spanned_words(uses: &Uses, model: &Model) -> Vec<Correction> {
    let address = |is_valid: &Term| is_valid.args()[0].clone();
    let (valid, invalid): (Vec<&Term>, Vec<&Term>) = uses.valid.iter().partition(|it| model.holds(it));
    let mut corrections = Vec::new();
    for middle in invalid {
        let near = |side: std::ops::Range<i32>| {
            let is_near = |it: &&Term| {
                distance(model, &address(middle), &address(it)).is_some_and(|bytes| side.contains(&bytes))
            };
            Vec::from_iter(valid.iter().copied().filter(is_near))
        };
        let after = near(1..BYTES);
        for low in near(1 - BYTES..0) {
            for &high in after.iter().filter(|high| distance(model, &address(low), &address(high)).is_some())
            {
                let [a, b, c] = [low, middle, high].map(address);
                let is_between =
                    Term::and([at_most(&a, &b), at_most(&b, &c), at_most(&c, &offset(&a, BYTES))]);
                let same_domain = [low, high].map(|it| it.args()[1].equals(&middle.args()[1]));
                let premises = same_domain.into_iter().chain([is_between, low.clone(), high.clone()]);
                corrections
                    .push(Correction { lemma: Term::and(premises).implies(middle), case: Term::bool(true) });
            }
        }
    }
    corrections
}
