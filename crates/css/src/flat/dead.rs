//! Empties the locations that a waiting call will never fetch again, so that a collection frees what they held.
//!
//! ```text
//! f l = length l + 1       -- while `length` walks down `l`, the call of `f` must not keep its first cell
//! ```

use rustc_hash::{FxHashMap, FxHashSet};

use crate::code::{Code, END, Instr, Pc, TOP};
use crate::heap::{Kind, Value};

/// The dead locations at each point that has been asked about.
#[derive(Default)]
pub(super) struct DeadLocations(FxHashMap<(usize, Pc), Vec<usize>>);

impl DeadLocations {
    /// `frame` starts with the locations of a call of `function` that goes on from `pc`.
    pub fn empty(&mut self, code: &Code, function: usize, pc: Pc, frame: &mut [Value]) {
        // The first call's locations are the result of a script.
        if function == TOP {
            return;
        }
        for &location in &*self.0.entry((function, pc)).or_insert_with(|| never_fetched(code, function, pc)) {
            if !matches!(frame[location].kind, Kind::Word | Kind::Bool | Kind::Atom) {
                frame[location] = Value::UNSET;
            }
        }
    }
}

fn never_fetched(code: &Code, function: usize, from: Pc) -> Vec<usize> {
    let mut is_fetched = vec![false; code.functions[function].locations.len()];
    let (mut seen, mut waiting) = (FxHashSet::from_iter([END]), vec![from]);
    while let Some(pc) = waiting.pop() {
        if !seen.insert(pc) {
            continue;
        }
        let node = &code.nodes[pc];
        match node.instr {
            Instr::Br(yes, no) => waiting.extend([yes, no]),
            Instr::Loop { test: target, .. } | Instr::Break(target) => waiting.push(target),
            Instr::Fetch(location) => {
                is_fetched[location] = true;
                waiting.push(node.next);
            }
            ref instr => waiting.extend((!instr.leaves()).then_some(node.next)),
        }
    }
    (0..is_fetched.len()).filter(|&location| !is_fetched[location]).collect()
}
