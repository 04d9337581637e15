//! What the slides' FUN asks beyond PFUN: every identifier has a signature, and no type has a variable.

use cairn_diagnostics::{Diagnostic, Span, quoted};
use cairn_syntax::fun::ast::{self, TypeKind};

use crate::Resolved;
use crate::codes::POLYMORPHIC;
use crate::infer::Typing;
use crate::resolve::Notes;
use crate::types::Namer;

/// The declarations with no signature, and the type variables that are written.
pub fn errors(Resolved { program, notes, .. }: &Resolved, typing: &Typing) -> Vec<Diagnostic> {
    let mut errors = Vec::new();
    for (index, declaration) in program.declarations.iter().enumerate() {
        if notes.signatures[index].is_none() {
            let inferred = typing.declarations.get(&index).map(|&ty| Namer::new(&typing.types).show(ty));
            errors.push(
                Diagnostic::error(POLYMORPHIC, format!("{} has no signature", quoted(&declaration.name)))
                    .label(declaration.span, "with `--mono`, every declaration needs one")
                    .maybe_help(inferred.map(|ty| format!("its most general type is {}", quoted(&ty)))),
            );
        }
    }
    errors.extend(written_variables(notes).map(|span| {
        Diagnostic::error(POLYMORPHIC, "monomorphic FUN has no type variables")
            .label(span, "this is one")
            .help("write a type such as `int` in its place, or leave out `--mono`")
    }));
    errors
}

/// The first type variable of each written type that has one.
pub fn written_variables(notes: &Notes) -> impl Iterator<Item = Span> {
    let given = notes.assumed.iter().chain(&notes.context).map(|(_, ty)| ty);
    notes.signatures.iter().flatten().chain(&notes.annotations).chain(given).filter_map(first_variable)
}

/// In a program with no other error, an expression that has more than one type.
pub fn ambiguity(Resolved { program, .. }: &Resolved, typing: &Typing) -> Option<Diagnostic> {
    let main = program.main.as_ref()?;
    let mut namer = Namer::new(&typing.types);
    let ty = namer.show(typing.terms[&main.span]);
    namer.has_named_any().then(|| {
        Diagnostic::error(POLYMORPHIC, "in monomorphic FUN an expression has one type, but this has many")
            .label(main.span, format!("this has the type {} whatever its variables are", quoted(&ty)))
            .help("say which is meant, as `nil_int` and `(fn x. x :: int -> int)` do")
    })
}

fn first_variable(ty: &ast::Type) -> Option<Span> {
    match &ty.kind {
        TypeKind::Named(name) => (name.text.starts_with(char::is_uppercase)
            && !matches!(&*name.text, "Int" | "Bool"))
        .then_some(name.span),
        TypeKind::List(cell) => first_variable(cell),
        TypeKind::Pair(a, b) | TypeKind::Function(a, b) => first_variable(a).or_else(|| first_variable(b)),
    }
}
