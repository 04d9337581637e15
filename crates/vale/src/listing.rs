//! `emit types`: each function's and procedure's signature, and the type of each variable.

use std::sync::Arc;

use cairn_diagnostics::FileId;

use crate::typed::{Direction, Function, LocalId, Procedure, Program, Role};
use crate::types::{Head, commas};

pub fn types(program: &Program, root: FileId) -> String {
    let mut entries =
        Vec::from_iter(program.functions.iter().map(|it| (it.name.span, function(program, it))));
    for it in &program.procedures {
        let mut text = procedure(program, it);
        for id in it.locals.clone().skip(it.signature.params.len() + it.signature.results.len()) {
            text += &format!("\n    {}", typed(program, id));
        }
        entries.push((it.name.span, text));
    }
    entries.sort();
    entries.into_iter().filter(|(span, _)| span.file == root).map(|(_, text)| text + "\n").collect()
}

pub fn typed(program: &Program, id: LocalId) -> String {
    let local = &program.locals[id];
    format!("{}:{}", local.name.text, program.resolve(&local.ty))
}

fn generic(heads: &[Arc<Head>]) -> String {
    match heads {
        [] => String::new(),
        _ => format!("#[{}]", commas(heads.iter().map(|head| format!("{}:{}", head.name, head.kind)))),
    }
}

pub fn function(program: &Program, function: &Function) -> String {
    let (name, result) = (&function.name.text, &program.locals[function.result].ty);
    let Some(params) = &function.params else { return format!("const {name}:{result}") };
    let params = commas(params.iter().map(|&id| typed(program, id)));
    format!("function {name}{}({params}):{result}", generic(&function.type_params))
}

pub fn procedure(program: &Program, Procedure { name, signature, .. }: &Procedure) -> String {
    let param = |&id: &LocalId| match program.locals[id].role {
        Role::Ghost | Role::Mutable => format!("ghost {}", typed(program, id)),
        Role::Inline => format!("inline {}", typed(program, id)),
        Role::Operand(direction, ty) => {
            let (name, ty) = (&program.locals[id].name.text, &program.operand_types[ty].name.text);
            format!("{} {name}:{ty}", keyword(direction))
        }
    };
    let (heads, params) = (generic(&signature.type_params), commas(signature.params.iter().map(param)));
    let mut text = format!("procedure {}{heads}({params})", name.text);
    if !signature.results.is_empty() {
        text += &format!(" returns({})", commas(signature.results.iter().map(param)));
    }
    text
}

pub fn keyword(direction: Direction) -> &'static str {
    match direction {
        Direction::In => "in",
        Direction::Out => "out",
        Direction::InOut => "inout",
    }
}
