//! The types and definitions of a program, for editors.

use std::collections::VecDeque;

use cairn_diagnostics::{Edit, FileId, Index, Member, Sources, Span, Symbol, SymbolKind};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::typed::{
    Alias, Binding, Bound, Definition, ExprKind, FunId, Name, Program, Stmt, Style, VarId, each_expression,
    each_statement,
};
use crate::types::{Base, Type};
use crate::verify::Signature;

/// A function with none of the `signatures` shows its ordinary type.
pub fn program(program: &Program, file: FileId, signatures: &[Signature], sources: &Sources) -> Index {
    let mut index = Index::default();
    index.entry = program.main.map(|main| program.functions[main.0].name.span);
    let refined: FxHashMap<FunId, &Signature> = signatures.iter().map(|it| (it.function, it)).collect();
    let function_hover = |id: FunId| {
        let function = &program.functions[id.0];
        let ordinary = || Type::from(Base::Function(function.signature.erased())).text(program);
        format!("{} :: {}", function.name.text, refined.get(&id).map_or_else(ordinary, |it| it.ty.clone()))
    };
    let typed = |id: VarId, ty: &Type| format!("{}: {}", program.variables[id.0].text, ty.text(program));

    let alias_hover =
        |alias: &Alias| format!("type {} = {}", alias.name.text, alias.body.erased().text(program));
    // A variable's type changes as it is assigned, so its symbol shows the first.
    let mut first_hovers = FxHashMap::default();

    for alias in
        program.aliases.iter().filter(|alias| alias.name.span.file == file && alias.anonymous.is_none())
    {
        index.heading(&alias.name.text, SymbolKind::Type, alias.name.span, alias_hover(alias));
    }
    // The checker reads a built-in function's signature only if it is used, so these come from its text.
    for name in program.functions.iter().map(|function| &function.name).filter(|name| name.span.file != file)
    {
        let written = sources.text(name.span.file)[name.span.start as usize..].split("*/").next();
        index.builtins.push((name.text.clone(), written.unwrap_or_default().trim_end().to_owned()));
    }
    let written = written_signatures(program, file, sources);
    let mut bodies = vec![&program.top_level];
    // Each parameter's refinement, with the ordinary type that it refines.
    let mut on_entry = FxHashMap::default();
    for (number, function) in program.functions.iter().enumerate().filter(|(_, it)| it.name.span.file == file)
    {
        let id = FunId(number);
        index.heading(&function.name.text, SymbolKind::Function, function.name.span, function_hover(id));
        let Definition::Code(code) = &function.definition else { continue };
        bodies.push(&code.body);
        index.extents.insert(function.name.span, function.name.span.to(code.end));
        add_value(program, function.name.span, &function.signature.result.erased(), &mut index);
        index.results.push(Symbol {
            name: "$result".into(),
            kind: SymbolKind::Variable,
            declaration: function.name.span,
            detail: format!("$result: {}", function.signature.result.erased().text(program)),
            scope: function.name.span.to(code.end),
        });
        let inferred = refined.get(&id).filter(|_| function.style == Style::Template);
        if let Some(signature) = inferred {
            index.hint_type(code.end, format!(" {}", function_hover(id)));
            let edit =
                written.get(&function.name.span).map(|&span| Edit { span, text: signature.ty.clone() });
            index.signatures.extend(edit.map(|edit| (function.name.span, edit)));
        }
        for (place, (&param, (_, ty))) in code.params.iter().zip(&function.signature.params).enumerate() {
            let (span, ty) = (program.variables[param.0].span, ty.erased());
            let hover = refined.get(&id).map_or_else(|| typed(param, &ty), |it| it.params[place].clone());
            index.name(span, hover.clone(), span);
            first_hovers.insert(param, hover.clone());
            add_value(program, span, &ty, &mut index);
            if function.style != Style::Refined {
                index.hint_type(span, hover[hover.find(':').unwrap_or(0)..].to_owned());
            }
            on_entry.insert(param, (hover, ty));
        }
    }
    let mut outlined = FxHashSet::default();
    for (number, body) in bodies.iter().enumerate() {
        each_statement(body, &mut |statement| {
            let Stmt::Assign(id, value, span) = statement else { return };
            // What held on entry says nothing of a new value.
            on_entry.remove(id);
            let (name, hover) = (&program.variables[id.0], typed(*id, &value.ty));
            index.name(*span, hover.clone(), name.span);
            first_hovers.entry(*id).or_insert_with(|| {
                index.hint_type(*span, format!(": {}", value.ty.text(program)));
                hover.clone()
            });
            // A variable that starts as `null` has fields only later.
            if index.value_types.get(&name.span).is_none_or(|ty| !index.members.contains_key(ty)) {
                add_value(program, name.span, &value.ty, &mut index);
            }
            if number == 0 && outlined.insert(*id) {
                index.heading(&name.text, SymbolKind::Variable, name.span, hover);
            }
        });
    }
    for body in bodies {
        each_expression(body, &mut |expr| match expr.kind {
            ExprKind::Var(id) => {
                let refined = on_entry.get(&id).filter(|(_, ty)| *ty == expr.ty);
                let hover = refined.map_or_else(|| typed(id, &expr.ty), |(hover, _)| hover.clone());
                index.name(expr.span, hover, program.variables[id.0].span);
            }
            ExprKind::Function(id, _) => {
                index.name(expr.span, function_hover(id), program.functions[id.0].name.span)
            }
            _ => index.expression(expr.span, expr.ty.text(program)),
        });
    }
    for Binding { name, meaning, scope } in program.bindings.iter().filter(|it| it.name.span.file == file) {
        let (kind, detail) = match meaning {
            Bound::Variable(id) => (SymbolKind::Variable, first_hovers.get(id).unwrap_or(&name.text).clone()),
            Bound::Function(id) => (SymbolKind::Function, function_hover(*id)),
            Bound::Alias(number) => (SymbolKind::Type, alias_hover(&program.aliases[*number])),
            Bound::TypeVariable => (SymbolKind::Type, format!("type {}", name.text)),
            Bound::Measure(ty) => (SymbolKind::Function, format!("measure {} :: {ty}", name.text)),
            Bound::Logical(ty) => (SymbolKind::Variable, format!("{}: {ty}", name.text)),
        };
        index.declare(&name.text, kind, name.span, detail, *scope);
    }
    for reference in program.references.iter().filter(|it| it.span.file == file) {
        index.refer(reference.span, reference.declaration);
    }
    add_fields(program, file, &mut index);
    index
}

/// A field's first mention stands for its declaration. Those of lists belong to the built-in functions.
fn add_fields(program: &Program, file: FileId, index: &mut Index) {
    let mut firsts = FxHashMap::default();
    for Name { text, span } in program.fields.iter().filter(|it| !["data", "next"].contains(&&*it.text)) {
        let first = *firsts.entry(text).or_insert(*span);
        index.declare(text, SymbolKind::Field, first, text.clone(), Span::whole(file));
        index.refer(*span, first);
    }
}

/// From each function's name to the type in its `/*@ name :: type */`.
fn written_signatures(program: &Program, file: FileId, sources: &Sources) -> FxHashMap<Span, Span> {
    let text = sources.text(file);
    let written = program.references.iter().filter(|it| it.span.file == file).filter_map(|reference| {
        let rest = text[reference.span.end as usize..].trim_start().strip_prefix("::")?.trim_start();
        let (start, length) = (text.len() - rest.len(), rest[..rest.find("*/")?].trim_end().len());
        Some((reference.declaration, Span::new(file, start as u32, (start + length) as u32)))
    });
    written.collect()
}

/// A named type may unfold to ever larger ones, so only this many types are followed from one value.
const MOST_FOLLOWED: usize = 24;

/// Notes the type of a declared name, with its fields, and theirs.
fn add_value(program: &Program, name: Span, ty: &Type, index: &mut Index) {
    index.value_types.insert(name, ty.text(program));
    let mut waiting = VecDeque::from([ty.clone()]);
    for _ in 0..MOST_FOLLOWED {
        let Some(ty) = waiting.pop_front() else { return };
        let (key, mut members) = (ty.text(program), Vec::new());
        if index.members.contains_key(&key) {
            continue;
        }
        let unfolded = ty.0.iter().flat_map(|member| match &member.base {
            Base::Named(id, args) => {
                program.aliases[id.0].body.instantiate(&program.aliases[id.0].params, args).0
            }
            _ => vec![member.clone()],
        });
        for member in unfolded {
            let parts = match member.base {
                Base::Object(fields) => fields.into_iter().map(|(name, ty)| (Some(name), ty)).collect(),
                Base::List(cell) => vec![(None, cell)],
                _ => Vec::new(),
            };
            for (name, ty) in parts {
                members.push(Member { name, ty: ty.text(program) });
                waiting.push_back(ty);
            }
        }
        if !members.is_empty() {
            index.members.insert(key, members);
        }
    }
}
