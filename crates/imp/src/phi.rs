//! Φ call by call, as the slides define it: given the location environment, it returns a type or `FAIL`.

use std::io;

use cairn_derivation::{Format, Tree};
use cairn_syntax::imp::ast::{Kind, Term, Type};

use crate::Unchecked;
use crate::infer::signature;

impl Unchecked {
    /// The calls of Φ, each after those that it makes. A location that is not declared has the type of its first use.
    pub fn inference(&self, format: Format) -> String {
        Tree::render(format, |tree| {
            let entries =
                Vec::from_iter(self.locations.iter().map(|(name, it)| format!("{name} :: {}", it.ty)));
            if !entries.is_empty() {
                tree.axiom("environment", &format!("L = {}", entries.join(", ")))?;
            }
            self.phi(&self.program, tree).map(drop)
        })
    }

    /// `None` is `FAIL`.
    fn phi(&self, term: &Term, tree: &mut Tree) -> io::Result<Option<Type>> {
        use Type::{Bool, Cmd, Int};
        tree.open_at(term.span);
        let (rule, wanted, result) = match &term.kind {
            Kind::Int(_) => ("INT", vec![], Int),
            Kind::Bool(truth) => (if *truth { "TRUE" } else { "FALSE" }, vec![], Bool),
            Kind::Location(name) => ("LOC", vec![], self.locations[&name.text].ty),
            Kind::Binary(operator, ..) => {
                let (rule, operands, result) = signature(*operator);
                (rule, vec![operands; 2], result)
            }
            Kind::Not(_) => ("NOT", vec![Bool], Bool),
            Kind::Skip => ("SKIP", vec![], Cmd),
            Kind::Assign(name, _) => {
                let held = self.phi(&Term::new(Kind::Location(name.clone()), name.span), tree)?;
                ("ASS", Vec::from_iter(held), Cmd)
            }
            Kind::Sequence(..) => ("SEQ", vec![Cmd, Cmd], Cmd),
            Kind::If(..) => ("COND", vec![Bool, Cmd, Cmd], Cmd),
            Kind::While(..) => ("LOOP", vec![Bool, Cmd], Cmd),
            Kind::Repeat(..) => ("REPEAT", vec![Cmd, Bool], Cmd),
        };
        for (part, wanted) in term.kind.parts().zip(wanted) {
            let reason = match self.phi(part, tree)? {
                Some(found) if found == wanted => continue,
                Some(found) => format!(", since Φ({}) is {found} and not {wanted}", tree.part(part)),
                None => String::new(),
            };
            return tree.close(rule, &format!("Φ({}) = FAIL{reason}", tree.part(term))).map(|()| None);
        }
        tree.close(rule, &format!("Φ({}) = {result}", tree.part(term))).map(|()| Some(result))
    }
}
