//! Finds the locations that may be read before they are set, which the initial state must hold.
//!
//! ```text
//! if b then x := 1 else skip;     `b` is read unset
//! y := 2;
//! z := x + y                      so may `x` be, but not `y`
//! ```

use std::collections::{BTreeMap, HashSet};
use std::rc::Rc;

use cairn_syntax::imp::ast::{Kind, Term};

use crate::Location;
use crate::specification::{Place, Specification, names};

/// The claims of the specification count as reads.
pub fn mark_unset_reads(
    program: &Term,
    specification: &Specification,
    locations: &mut BTreeMap<Rc<str>, Location>,
) {
    let mut walk = Walk { specification, locations, set: HashSet::new(), log: Vec::new() };
    walk.claims(&specification.requires);
    walk.term(program);
    walk.claims(&specification.ensures);
}

struct Walk<'a> {
    specification: &'a Specification,
    locations: &'a mut BTreeMap<Rc<str>, Location>,
    /// Those set on every path to here.
    set: HashSet<&'a str>,
    /// The same, in the order of their setting.
    log: Vec<&'a str>,
}

impl<'a> Walk<'a> {
    fn claims(&mut self, claims: &[Rc<Term>]) {
        // No `old(x)` is ever set.
        for (name, location) in
            claims.iter().flat_map(|it| names(it)).filter(|(it, _)| !self.set.contains(&*it.text))
        {
            self.locations
                .get_mut(location)
                .expect("the claims are typed")
                .unset_read
                .get_or_insert(name.span);
        }
    }

    fn claims_at(&mut self, places: &[Place], command: &Term) {
        places.iter().for_each(|&place| self.claims(self.specification.at(place, command)));
    }

    fn term(&mut self, term: &'a Term) {
        self.claims_at(&[Place::Before], term);
        match &term.kind {
            Kind::Location(name) if !self.set.contains(&*name.text) => {
                let location = self.locations.get_mut(&name.text).expect("inference saw every location");
                location.unset_read.get_or_insert(name.span);
            }
            Kind::Assign(name, value) => {
                self.term(value);
                self.mark_set(&name.text);
            }
            Kind::If(test, then, otherwise) => {
                self.term(test);
                let (then, otherwise) = (self.branch(then), self.branch(otherwise));
                then.intersection(&otherwise).for_each(|name| self.mark_set(name));
            }
            Kind::Repeat(body, test) => {
                self.term(body);
                self.claims_at(&[Place::Invariant, Place::Measure], term);
                self.term(test);
            }
            Kind::While(test, body) => {
                self.claims_at(&[Place::Invariant, Place::Measure], term);
                self.term(test);
                self.branch(body);
            }
            kind => kind.parts().for_each(|part| self.term(part)),
        }
        self.claims_at(&[Place::After], term);
    }

    /// Walks a command that may not run, and gives what it would set.
    fn branch(&mut self, command: &'a Term) -> HashSet<&'a str> {
        let start = self.log.len();
        self.term(command);
        self.log.drain(start..).filter(|name| self.set.remove(name)).collect()
    }

    fn mark_set(&mut self, name: &'a str) {
        if self.set.insert(name) {
            self.log.push(name);
        }
    }
}
