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

pub fn mark_unset_reads(program: &Term, locations: &mut BTreeMap<Rc<str>, Location>) {
    Walk { locations, set: HashSet::new(), log: Vec::new() }.term(program);
}

struct Walk<'a> {
    locations: &'a mut BTreeMap<Rc<str>, Location>,
    /// Those set on every path to here.
    set: HashSet<&'a str>,
    /// The same, in the order of their setting.
    log: Vec<&'a str>,
}

impl<'a> Walk<'a> {
    fn term(&mut self, term: &'a Term) {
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
            Kind::While(test, body) => {
                self.term(test);
                self.branch(body);
            }
            kind => kind.parts().for_each(|part| self.term(part)),
        }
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
