//! Instances of the quantified facts about memory, for where the solver does not find them.
//!
//! It matches terms, and so misses that `r8` is `rsi + 8 * i` for some `i`. Here the address is solved for `i`:
//!
//! ```text
//! forall(i) i < n ==> valid_mem64(rsi + 8 * i, m)     with the address r8, gives i = (r8 - rsi) / 8
//! ```

use cairn_logic::{Int, Node, Op, Symbol, Term};

use super::memory::{LOAD, VALID};
use super::uses::{Uses, bound_in, name};

/// How many instances a query gets in one pass.
const MOST_INSTANCES: usize = 400;

/// Which addresses in a quantifier's body are solved for its variable.
#[derive(Clone, Copy, PartialEq)]
enum Pass {
    /// Those such as `rsi + 8 * i`. Their instances have new addresses.
    Indices,
    /// Those that are the variable itself.
    Addresses,
}

/// Facts that follow from these: each `forall` over one index or address gives way to some of its instances.
pub fn instantiated(facts: &[Term], goal: &Term) -> Vec<Term> {
    let mut facts = facts.to_vec();
    for pass in [Pass::Indices, Pass::Addresses] {
        let mut uses = Uses::default();
        // The latest addresses are the likeliest to matter.
        [goal].into_iter().chain(facts.iter().rev()).for_each(|formula| uses.add(formula));
        let mut instantiator = Instantiator { pass, addresses: uses.all_addresses(), room: MOST_INSTANCES };
        facts = facts.iter().map(|fact| instantiator.weaken(fact)).collect();
    }
    facts
}

struct Instantiator<'a> {
    pass: Pass,
    addresses: Vec<&'a Term>,
    room: usize,
}

impl Instantiator<'_> {
    fn weaken(&mut self, fact: &Term) -> Term {
        match (fact.node(), fact.args()) {
            (Node::Op(op @ (Op::And | Op::Or)), parts) => {
                Term::op(*op, parts.iter().map(|it| self.weaken(it)).collect())
            }
            (Node::Op(Op::Implies), [premise, conclusion]) => premise.implies(&self.weaken(conclusion)),
            (Node::Quantifier(quantifier), [body])
                if quantifier.is_universal && quantifier.bound.len() == 1 =>
            {
                self.instances(&quantifier.bound[0], body).unwrap_or_else(|| fact.clone())
            }
            _ => fact.clone(),
        }
    }

    /// `None` if this pass has nothing to solve in the body, or no room left.
    fn instances(&mut self, variable: &Symbol, body: &Term) -> Option<Term> {
        let mut values = Vec::new();
        for pattern in patterns(body) {
            let Some(step) = coefficient(&pattern, variable).filter(|step| *step != Int::ZERO) else {
                continue;
            };
            if pattern.as_symbol().is_some() {
                if self.pass == Pass::Indices {
                    return None;
                }
                values.extend(self.addresses.iter().map(|&address| address.clone()));
            } else {
                let start = pattern.replace(variable, &Term::int(0));
                let index = |address: &&Term| {
                    Term::binary(Op::Div, &Term::binary(Op::Sub, address, &start), &Term::int(step.clone()))
                };
                values.extend(self.addresses.iter().map(index));
            }
        }
        // An inner quantifier would capture its own variables.
        let inner = bound_in(body);
        values.retain(|value| !value.symbols().iter().any(|symbol| inner.contains(symbol)));
        values.truncate(self.room);
        self.room -= values.len();
        if values.is_empty() {
            None
        } else {
            Some(Term::and(values.iter().map(|it| body.replace(variable, it))))
        }
    }
}

/// The addresses in the body.
fn patterns(body: &Term) -> Vec<Term> {
    let mut addresses = Vec::new();
    body.each_subterm(&mut |part| {
        if [LOAD, VALID].contains(&name(part)) && !addresses.contains(&part.args()[0]) {
            addresses.push(part.args()[0].clone());
        }
    });
    addresses
}

/// How much the term grows when the variable grows by 1, if that is a constant.
fn coefficient(term: &Term, variable: &Symbol) -> Option<Int> {
    let of = |part| coefficient(part, variable);
    match (term.node(), term.args()) {
        _ if !term.symbols().contains(variable) => Some(Int::ZERO),
        (Node::Symbol(_), _) => Some(Int::ONE),
        (Node::Op(Op::Add), [a, b]) => Some(of(a)? + of(b)?),
        (Node::Op(Op::Sub), [a, b]) => Some(of(a)? - of(b)?),
        (Node::Op(Op::Mul), [a, b]) => match (a.node(), b.node()) {
            (Node::Int(factor), _) => Some(factor * of(b)?),
            (_, Node::Int(factor)) => Some(factor * of(a)?),
            _ => None,
        },
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use cairn_logic::Sort;

    use super::super::memory::valid;
    use super::super::{plus, raised};
    use super::*;

    fn is_valid(address: &Term) -> Term {
        valid(address, &Symbol::new("m", Sort::Opaque("memory".into())).term())
    }

    #[test]
    fn an_address_is_solved_for_its_index() {
        let [i, base, pointer] = ["i", "base", "pointer"].map(|name| Symbol::new(name, Sort::Int));
        let word = |index: &Term| is_valid(&plus(&base.term(), &raised(index, 3)));
        let fact = Term::quantify(true, vec![i.clone()], word(&i.term()));
        let distance = Term::binary(Op::Sub, &pointer.term(), &plus(&base.term(), &raised(&Term::int(0), 3)));
        let index = Term::binary(Op::Div, &distance, &Term::int(8));
        assert_eq!(instantiated(&[fact], &is_valid(&pointer.term())), [word(&index)]);
    }

    #[test]
    fn no_instance_is_stronger_than_its_fact() {
        let [i, j] = ["i", "j"].map(|name| Symbol::new(name, Sort::Int));
        let all = |body| Term::quantify(true, vec![i.clone()], body);
        let captures = all(Term::quantify(false, vec![j.clone()], is_valid(&plus(&i.term(), &j.term()))));
        let premise = all(is_valid(&i.term())).implies(&j.term().equals(&Term::int(0)));
        let facts = [captures, premise, all(is_valid(&i.term())).negated()];
        assert_eq!(instantiated(&facts, &is_valid(&Term::int(8))), facts);
    }
}
