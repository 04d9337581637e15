//! The types and definitions of a program's names, for editors.

use cairn_diagnostics::{Edit, Index, Span, SymbolKind};

use crate::Checked;
use crate::term::{Builtin, Kind, Term, VariableId};
use crate::types::Namer;

impl Checked {
    /// Indexes the program for an editor. A use of a polymorphic name shows the type that it has there.
    pub fn index(&self) -> Index {
        let mut index = Index::default();
        for builtin in Builtin::ALL {
            let ty = match builtin {
                Builtin::Fst => "(X, Y) -> X",
                Builtin::Snd => "(X, Y) -> Y",
                Builtin::Hd => "[X] -> X",
                Builtin::Tl => "[X] -> [X]",
                Builtin::Elist => "[X] -> bool",
            };
            index.builtins.push((builtin.name().into(), format!("{} :: {ty}", builtin.name())));
        }
        for (number, declaration) in self.program.declarations.iter().enumerate() {
            let ty = Namer::new(&self.typing.types).show(self.typing.declarations[&number]);
            let hover = format!("{} :: {ty}", declaration.name);
            if let Some(span) = self.notes.signed_at.get(&number) {
                index.name(*span, hover.clone(), declaration.span);
                index.refer(*span, declaration.span);
            } else {
                index.hint_type(declaration.body.span, format!("  -- {hover}"));
                let before = Span { end: declaration.span.start, ..declaration.span };
                index.signatures.push((declaration.span, Edit { span: before, text: format!("{hover}\n") }));
            }
            index.extents.insert(declaration.span, declaration.span.to(declaration.body.span));
            let kind =
                if declaration.parameters.is_empty() { SymbolKind::Constant } else { SymbolKind::Function };
            let everywhere = Span::whole(declaration.span.file);
            index.declare(&declaration.name, kind, declaration.span, hover.clone(), everywhere);
            index.heading(&declaration.name, kind, declaration.span, hover);
            let binders = declaration.parameters.iter().flat_map(|pattern| pattern.variables());
            self.index_term(binders.collect(), &declaration.body, &mut index);
        }
        if let Some(main) = &self.program.main {
            self.index_term(Vec::new(), main, &mut index);
            for (id, ty) in &self.notes.context {
                let variable = &self.program.variables[id.0];
                let detail = format!("{} :: {ty}", variable.name);
                index.declare(&variable.name, SymbolKind::Variable, variable.span, detail, main.span);
            }
        }
        index
    }

    /// `binders` are the variables whose scope is the term. Type variables keep their names throughout it.
    fn index_term(&self, mut binders: Vec<VariableId>, term: &Term, index: &mut Index) {
        let mut namer = Namer::new(&self.typing.types);
        let mut waiting = vec![term];
        let mut scope = term.span;
        // The hint on a declaration already gives its parameters' types.
        let mut is_hinted = false;
        loop {
            for id in binders.drain(..) {
                let variable = &self.program.variables[id.0];
                if let Some((ty, _)) = self.typing.variables.get(&id) {
                    let hover = format!("{} :: {}", variable.name, namer.show(*ty));
                    index.declare(&variable.name, SymbolKind::Variable, variable.span, hover.clone(), scope);
                    if is_hinted {
                        index.hint_type(variable.span, hover[variable.name.len()..].to_owned());
                    }
                    index.name(variable.span, hover, variable.span);
                }
            }
            is_hinted = true;
            let Some(term) = waiting.pop() else { return };
            let mut named = None;
            match &term.kind {
                Kind::Variable(id) => {
                    let variable = &self.program.variables[id.0];
                    named = Some((&*variable.name, Some(variable.span)));
                }
                Kind::Declared(number) => {
                    let declaration = &self.program.declarations[*number];
                    named = Some((&*declaration.name, Some(declaration.span)));
                }
                Kind::Builtin(builtin) => named = Some((builtin.name(), None)),
                Kind::Int(_) | Kind::Bool(_) | Kind::Nil => {}
                Kind::Not(a) | Kind::Annotated(a, _) => waiting.push(a),
                Kind::Binary(_, _, a, b) | Kind::Pair(a, b) | Kind::Apply(a, b) => waiting.extend([&**b, a]),
                Kind::If(a, b, c) => waiting.extend([&**c, b, a]),
                Kind::Cons(cells, rest) => waiting.extend([&**rest].into_iter().chain(cells.iter().rev())),
                Kind::Fn(pattern, body) => {
                    binders.extend(pattern.variables());
                    scope = body.span;
                    waiting.push(body);
                }
                Kind::Let(id, value, body) => {
                    binders.push(*id);
                    scope = body.span;
                    waiting.extend([&**body, value]);
                }
            }
            if let Some((_, Some(definition))) = named {
                index.refer(term.span, definition);
            }
            if let (Some((name, definition)), Some(&ty)) = (named, self.typing.terms.get(&term.span)) {
                let hover = format!("{name} :: {}", namer.show(ty));
                match definition {
                    Some(definition) => index.name(term.span, hover, definition),
                    None => index.expression(term.span, hover),
                }
            }
        }
    }
}
