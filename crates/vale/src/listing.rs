//! `emit types`: each function's and procedure's signature, and the type of each variable.

use cairn_diagnostics::FileId;

use crate::typed::{Direction, LocalId, Program, Role};
use crate::types::commas;

pub fn types(program: &Program, root: FileId) -> String {
    let typed = |&id: &LocalId| {
        let local = &program.locals[id];
        format!("{}:{}", local.name.text, program.resolve(&local.ty))
    };
    let param = |id: &LocalId| match program.locals[*id].role {
        Role::Ghost | Role::Mutable => format!("ghost {}", typed(id)),
        Role::Inline => format!("inline {}", typed(id)),
        Role::Operand(direction, ty) => {
            let (name, ty) = (&program.locals[*id].name.text, &program.operand_types[ty].name.text);
            format!("{} {name}:{ty}", keyword(direction))
        }
    };
    let generic = |heads: &[std::sync::Arc<crate::types::Head>]| match heads {
        [] => String::new(),
        _ => format!("#[{}]", commas(heads.iter().map(|head| format!("{}:{}", head.name, head.kind)))),
    };
    let mut entries = Vec::new();
    for function in &program.functions {
        let (name, result) = (&function.name.text, &program.locals[function.result].ty);
        let text = match &function.params {
            Some(params) => {
                let (heads, params) = (generic(&function.type_params), commas(params.iter().map(typed)));
                format!("function {name}{heads}({params}):{result}\n")
            }
            None => format!("const {name}:{result}\n"),
        };
        entries.push((function.name.span, text));
    }
    for procedure in &program.procedures {
        let signature = &procedure.signature;
        let (heads, params) = (generic(&signature.type_params), commas(signature.params.iter().map(param)));
        let mut text = format!("procedure {}{heads}({params})", procedure.name.text);
        if !signature.results.is_empty() {
            text += &format!(" returns({})", commas(signature.results.iter().map(param)));
        }
        for id in procedure.locals.clone().skip(signature.params.len() + signature.results.len()) {
            text += &format!("\n    {}", typed(&id));
        }
        entries.push((procedure.name.span, text + "\n"));
    }
    entries.sort();
    entries.into_iter().filter(|(span, _)| span.file == root).map(|(_, text)| text).collect()
}

pub fn keyword(direction: Direction) -> &'static str {
    match direction {
        Direction::In => "in",
        Direction::Out => "out",
        Direction::InOut => "inout",
    }
}
