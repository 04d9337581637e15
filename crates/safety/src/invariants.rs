//! What a proof knows at the loops of a script, in terms of the script's own locations.

use cairn_diagnostics::Span;
use cairn_logic::{Context, Node, Substitution, Symbol, Term};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::proof::Proof;

/// The test of one loop.
pub struct Head {
    pub span: Span,
    pub context: Context,
    /// Each location's name with its value, and then the same for `old(name)`.
    pub names: Vec<(String, Term)>,
}

impl Proof<'_> {
    /// For each loop of an annotated script, the linear facts that are known at its test, the inferred invariant among
    /// them. Their symbols are named as the locations are, or as `old(x)` for a first value.
    pub fn loop_facts(&self) -> FxHashMap<Span, Vec<Term>> {
        let mut all: FxHashMap<Span, Vec<Term>> = FxHashMap::default();
        for Head { span, context, names } in &self.encoded.heads {
            let (mut naming, mut equations) = (Substitution::default(), Vec::new());
            let mut named = FxHashSet::default();
            for (name, value) in names {
                let location = Symbol::new(name.as_str(), value.sort().clone());
                match value.as_symbol().filter(|symbol| !naming.contains_key(symbol)) {
                    Some(symbol) => _ = naming.insert(symbol.clone(), location.term()),
                    None => equations.push(location.term().equals(value)),
                }
                named.insert(location);
            }
            let known =
                context.facts().into_iter().flat_map(|it| self.solved.solution.expand(&it).conjuncts());
            // A value that no location holds may still be a sum of some that do.
            let facts = known
                .chain(equations)
                .map(|fact| self.encoded.symbols.meaning(&fact.substitute(&naming)).substitute(&naming));
            all.entry(*span).or_default().extend(facts.filter(|fact| {
                let mut is_plain = !fact.is(true);
                fact.each_subterm(&mut |part| match part.node() {
                    Node::Symbol(symbol) => is_plain &= named.contains(symbol),
                    Node::Apply(_) => is_plain = false,
                    _ => {}
                });
                is_plain
            }));
        }
        all
    }
}
