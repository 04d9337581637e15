//! The types and definitions of a program, for editors.

use cairn_diagnostics::{FileId, Index, SymbolKind};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::typed::{Definition, ExprKind, FunId, Program, Stmt, VarId, each_expression, each_statement};
use crate::types::{Base, Type};
use crate::verify::Signature;

/// A function with none of the `signatures` shows its ordinary type.
pub fn program(program: &Program, file: FileId, signatures: &[Signature]) -> Index {
    let mut index = Index::default();
    let refined: FxHashMap<FunId, &Signature> = signatures.iter().map(|it| (it.function, it)).collect();
    let function_hover = |id: FunId| {
        let function = &program.functions[id.0];
        let ordinary = || Type::from(Base::Function(function.signature.erased())).text(program);
        format!("{} :: {}", function.name.text, refined.get(&id).map_or_else(ordinary, |it| it.ty.clone()))
    };
    let typed = |id: VarId, ty: &Type| format!("{}: {}", program.variables[id.0].text, ty.text(program));

    for alias in program.aliases.iter().filter(|alias| alias.name.span.file == file) {
        let hover = format!("type {} = {}", alias.name.text, alias.body.erased().text(program));
        index.symbol(&alias.name.text, SymbolKind::Type, alias.name.span, hover);
    }
    let mut bodies = vec![&program.top_level];
    // Each parameter's refinement, with the ordinary type that it refines.
    let mut on_entry = FxHashMap::default();
    for (number, function) in program.functions.iter().enumerate().filter(|(_, it)| it.name.span.file == file)
    {
        let id = FunId(number);
        index.symbol(&function.name.text, SymbolKind::Function, function.name.span, function_hover(id));
        let Definition::Code(code) = &function.definition else { continue };
        bodies.push(&code.body);
        for (place, (&param, (_, ty))) in code.params.iter().zip(&function.signature.params).enumerate() {
            let (span, ty) = (program.variables[param.0].span, ty.erased());
            let hover = refined.get(&id).map_or_else(|| typed(param, &ty), |it| it.params[place].clone());
            index.name(span, hover.clone(), span);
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
            if number == 0 && outlined.insert(*id) {
                index.symbol(&name.text, SymbolKind::Variable, name.span, hover);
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
    index
}
