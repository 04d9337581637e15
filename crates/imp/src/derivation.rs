//! The derivation of `P :: σ`.

use std::io;

use cairn_derivation::{Format, Tree};
use cairn_syntax::imp::ast::{Kind, Term, Type};

use crate::Checked;
use crate::infer::signature;

impl Checked {
    /// The typing derivation of the program.
    pub fn derivation(&self, format: Format) -> String {
        Tree::render(format, |tree| self.derive(&self.program, tree))
    }

    /// The rule that types a term, and the type that it gives.
    pub(crate) fn typing_rule(&self, term: &Term) -> (&'static str, Type) {
        match &term.kind {
            Kind::Int(_) => ("INT", Type::Int),
            Kind::Bool(true) => ("TRUE", Type::Bool),
            Kind::Bool(false) => ("FALSE", Type::Bool),
            Kind::Location(name) => ("LOC", self.locations[&name.text].ty),
            Kind::Binary(operator, ..) => {
                let (rule, _, result) = signature(*operator);
                (rule, result)
            }
            Kind::Not(_) => ("NOT", Type::Bool),
            Kind::Skip => ("SKIP", Type::Cmd),
            Kind::Assign(..) => ("ASS", Type::Cmd),
            Kind::Sequence(..) => ("SEQ", Type::Cmd),
            Kind::If(..) => ("COND", Type::Cmd),
            Kind::While(..) => ("LOOP", Type::Cmd),
            Kind::Repeat(..) => ("REPEAT", Type::Cmd),
        }
    }

    fn derive(&self, term: &Term, tree: &mut Tree) -> io::Result<()> {
        tree.open_at(term.span);
        if let Kind::Assign(name, _) = &term.kind {
            self.derive(&Term::new(Kind::Location(name.clone()), name.span), tree)?;
        }
        term.kind.parts().try_for_each(|part| self.derive(part, tree))?;
        let (rule, ty) = self.typing_rule(term);
        tree.close(rule, &format!("{} :: {ty}", tree.part(term)))
    }
}
