//! `emit types`: each record, and the type of each global, function and local.

use crate::typed::{Module, Variable};

pub fn types(module: &Module) -> String {
    let line =
        |indent: &str, variable: &Variable| format!("{indent}{}: {}\n", variable.name.text, variable.ty);
    let records = module.records.iter().filter(|record| record.written.span.file == module.file);
    let mut out: String = records.map(|record| format!("{}\n", record.written)).collect();
    out.extend(module.globals.iter().map(|(global, _)| line("", global)));
    let mut own: Vec<_> = module.functions.iter().filter(|f| f.header.span.file == module.file).collect();
    own.sort_by_key(|function| function.header.span);
    for function in own {
        out += &format!("{}\n", function.header);
        let locals = function.body.iter().flat_map(|body| &body.locals[function.header.params.len()..]);
        out.extend(locals.map(|local| line("    ", local)));
    }
    out
}
