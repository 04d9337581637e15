//! The candidates about which objects and arrays are null.
//!
//! ```text
//! parent: Tree = null
//! while node != null {        guessed and kept, if `node` starts as an object:   parent != null || node != null
//!     parent = node
//!     node = node.left
//! }
//! ```

use cairn_logic::Term;

use super::guesses::Atom;
use super::objects::is_object;
use super::value::Role;
use crate::formula::{eq, int, le, when};

/// The most atoms of one role that are guessed about in pairs.
const PAIRED: usize = 8;

/// That a value with this role is not null, if it could be.
fn is_set(role: Role, term: &Term, has_null_arrays: bool) -> Option<Term> {
    match role {
        Role::Object => Some(is_object(term)),
        Role::Length if has_null_arrays => Some(le(&int(0), term)),
        _ => None,
    }
}

/// Each guess mentions one of the `new` atoms. The `given` ones are a call's inputs.
pub fn guesses(given: &[Atom], new: &[Atom], has_null_arrays: bool) -> Vec<Term> {
    let set = |atom: &Atom| is_set(atom.role, &atom.term, has_null_arrays);
    let was_set = |atom: &Atom| is_set(atom.role, atom.before.as_ref()?, has_null_arrays);
    let mut guesses = Vec::new();
    for (atom, is_set) in new.iter().filter_map(|atom| Some((atom, set(atom)?))) {
        guesses.extend([is_set.clone(), is_set.negated()]);
        guesses.extend(was_set(atom).map(|was_set| when([was_set], is_set)));
        guesses.extend(atom.before.iter().filter(|_| atom.role == Role::Object).map(|it| eq(&atom.term, it)));
    }

    let few = |atoms: &'_ [Atom]| -> Vec<Atom> {
        let of_role = |role| atoms.iter().filter(move |atom| atom.role == role).take(PAIRED).cloned();
        [Role::Object, Role::Length, Role::Truth, Role::Number].into_iter().flat_map(of_role).collect()
    };
    let (given, new) = (few(given), few(new));
    for (index, a) in new.iter().enumerate() {
        for b in new[..index].iter().chain(&given) {
            for (a, b) in [(a, b), (b, a)] {
                let Some(is_set) = set(a) else { continue };
                match (a.role, b.role) {
                    (_, Role::Truth) => {
                        let flags = [b.term.clone(), b.term.negated()];
                        guesses.extend(flags.map(|flag| when([flag], is_set.clone())));
                    }
                    // A count of the cells in use is 0 until there is an array.
                    (Role::Length, Role::Number) => {
                        guesses.push(Term::or([le(&b.term, &int(0)), le(&b.term, &a.term)]));
                    }
                    _ => guesses.extend(set(b).map(|other| when([other], is_set))),
                }
            }
            if (a.role, b.role) == (Role::Object, Role::Object) {
                let either = Term::or([is_object(&a.term), is_object(&b.term)]);
                guesses.extend([a, b].into_iter().filter_map(was_set).map(|it| when([it], either.clone())));
                guesses.push(either);
            }
        }
    }
    guesses
}
