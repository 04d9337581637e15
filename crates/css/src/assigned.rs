//! Finds the locations that code may fetch before it stores them.
//!
//! ```text
//! FETCH(b) : BR(PUSH(1) : STO(x), SKIP) : FETCH(x)
//!
//! `b` is fetched unset, and so may `x` be, since only one branch stores it
//! ```

use crate::code::{Code, END, Function, Instr, Pc};

/// A flag for each of the function's locations.
pub(crate) fn read_unset(code: &Code, function: &Function) -> Vec<bool> {
    let count = function.locations.len();
    let set = (0..count).map(|index| index < function.params).collect();
    let mut walk = Walk { code, set, log: Vec::new(), read_unset: vec![false; count] };
    walk.falls_through(function.entry, END);
    walk.read_unset
}

struct Walk<'a> {
    code: &'a Code,
    set: Vec<bool>,
    /// The locations in the order in which they became set.
    log: Vec<usize>,
    read_unset: Vec<bool>,
}

impl Walk<'_> {
    fn store(&mut self, location: usize) {
        if !std::mem::replace(&mut self.set[location], true) {
            self.log.push(location);
        }
    }

    /// What the code stores, unless it always returns. The stores are then forgotten.
    fn aside(&mut self, from: Pc, to: Pc) -> Option<Vec<usize>> {
        let mark = self.log.len();
        let falls_through = self.falls_through(from, to);
        let stored = self.log.split_off(mark);
        stored.iter().for_each(|&location| self.set[location] = false);
        falls_through.then_some(stored)
    }

    fn falls_through(&mut self, mut pc: Pc, to: Pc) -> bool {
        while pc != to {
            let next = self.code.nodes[pc].next;
            match self.code.nodes[pc].instr {
                Instr::Fetch(location) => self.read_unset[location] |= !self.set[location],
                Instr::Sto(location) => self.store(location),
                // After a loop, only what was stored before its body counts.
                Instr::Break(_) => return false,
                ref instr if instr.leaves() => return false,
                Instr::Br(yes, no) => {
                    let stored = match (self.aside(yes, next), self.aside(no, next)) {
                        (None, None) => return false,
                        (Some(only), None) | (None, Some(only)) => only,
                        (Some(mut both), Some(mut other)) => {
                            other.sort_unstable();
                            both.retain(|location| other.binary_search(location).is_ok());
                            both
                        }
                    };
                    stored.into_iter().for_each(|location| self.store(location));
                }
                Instr::Loop { test, body, branch } => {
                    if !self.falls_through(test, branch) {
                        return false;
                    }
                    self.aside(body, pc);
                }
                _ => {}
            }
            pc = next;
        }
        true
    }
}
