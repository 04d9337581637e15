//! A program's abstract syntax, in the slides' constructors.

use cairn_derivation::{Constructor, Format};
use cairn_syntax::imp::ast::{Kind, Term};

use crate::Unchecked;

impl Unchecked {
    /// As in `while(>(l, 0), assign(l, -(l, 1)))`.
    pub fn tree(&self, format: Format) -> String {
        Constructor::render(&[constructor(&self.program)], format)
    }
}

fn constructor(term: &Term) -> Constructor {
    let mut children = Vec::new();
    let label = match &term.kind {
        Kind::Int(_) | Kind::Bool(_) | Kind::Location(_) | Kind::Skip => &term.to_string(),
        Kind::Binary(operator, ..) => operator.symbol(),
        Kind::Not(_) => "not",
        Kind::Assign(name, _) => {
            children.push(Constructor::new(&name.text, name.span, Vec::new()));
            "assign"
        }
        Kind::Sequence(..) => "sequence",
        Kind::If(..) => "cond",
        Kind::While(..) => "while",
        Kind::Repeat(..) => "repeat",
    };
    children.extend(term.kind.parts().map(|part| constructor(part)));
    Constructor::new(label, term.span, children)
}
