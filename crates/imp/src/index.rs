//! The types of a program's locations and expressions, for editors.

use cairn_diagnostics::{Diagnostic, Index, Sources, Span, SymbolKind};
use cairn_syntax::imp::ast::{Kind, Name, Type};

use crate::{Checked, infer, specification};

impl Checked {
    /// Indexes the program for an editor. A location is defined where it is declared, or else where it is
    /// first mentioned, and is visible everywhere.
    pub fn index(&self, sources: &Sources) -> Index {
        let mut index = Index::default();
        for (name, location) in self.locations() {
            let hover = format!("{name} :: {}", location.ty);
            let everywhere = Span::whole(self.program.span.file);
            index.declare(name, SymbolKind::Variable, location.first_mention, hover.clone(), everywhere);
            index.heading(name, SymbolKind::Variable, location.first_mention, hover);
            let after =
                sources.text(location.first_mention.file)[location.first_mention.end as usize..].trim_start();
            if !after.starts_with("::") {
                index.hint_type(location.first_mention, format!(" :: {}", location.ty));
            }
        }
        // Faulty annotations are reported by a proof, and not by the check that an editor runs.
        let source = sources.text(self.program.span.file);
        let (claims, faults) = specification::read(&self.program, &mut self.locations.clone(), source);
        index.has_faulty_annotation = faults.iter().any(Diagnostic::is_error);
        for (name, location) in claims.all().into_iter().flat_map(|claim| specification::names(claim)) {
            self.locations.get(location).inspect(|location| index.refer(name.span, location.first_mention));
        }
        let mut waiting = vec![&self.program];
        while let Some(term) = waiting.pop() {
            waiting.extend(term.kind.parts());
            let ty = match &term.kind {
                Kind::Location(Name { text, span }) | Kind::Assign(Name { text, span }, _) => {
                    let location = &self.locations[text];
                    index.name(*span, format!("{text} :: {}", location.ty), location.first_mention);
                    index.refer(*span, location.first_mention);
                    if *span == location.first_mention {
                        index.extents.insert(*span, term.span);
                    }
                    continue;
                }
                Kind::Int(_) => Type::Int,
                Kind::Bool(_) | Kind::Not(_) => Type::Bool,
                Kind::Binary(operator, ..) => infer::signature(*operator).2,
                Kind::Skip | Kind::Sequence(..) | Kind::If(..) | Kind::While(..) | Kind::Repeat(..) => {
                    continue;
                }
            };
            index.expression(term.span, ty.to_string());
        }
        index
    }
}
