//! Inference sees through the temporaries `t0`, `t1`... of ANF, so that naming a program's intermediate values
//! does not lose its proof.
//!
//! ```text
//! var t0 = 2 * i; var t1 = s == t0; assert(t1);        `s = 2 * i` is mined
//! ```

use cairn_logic::{Substitution, Term};

use super::encoding::as_formula;
use super::qualifiers::is_worth_mining;
use super::refined::Base;
use super::{Generator, Value, source_name};

/// The value of each temporary, in terms of other variables, where that is small enough to mine.
pub(super) type Definitions = Substitution;

fn is_temporary(term: &Term) -> bool {
    let number = term.as_symbol().and_then(|symbol| source_name(symbol).strip_prefix('t'));
    number.is_some_and(|number| number.parse::<usize>().is_ok())
}

/// Drops the first temporaries, until at most `most` values are left or none is a temporary.
pub(super) fn make_room(values: &mut Vec<&Value>, most: usize) {
    let mut excess = values.len().saturating_sub(most);
    values.retain(|value| {
        let is_dropped = excess > 0 && is_temporary(&value.term);
        excess -= usize::from(is_dropped);
        !is_dropped
    });
}

impl Generator<'_> {
    /// A boolean temporary stands for a guard or an assertion, so it is mined as those are.
    pub(super) fn note_temporary(&mut self, variable: &Term, value: &Value) {
        let Some(symbol) = variable.as_symbol().filter(|_| is_temporary(variable)) else { return };
        let definition = value.term.substitute(&self.temporaries);
        if value.ty == Base::Bool.into() {
            self.mine(&as_formula(&definition));
        } else if is_worth_mining(&definition) {
            self.temporaries.insert(symbol.clone(), definition);
        }
    }
}
