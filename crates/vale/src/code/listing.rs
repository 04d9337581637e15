//! The code for a machine that the program declares itself, with each instruction under its own name.

use cairn_diagnostics::{Diagnosed, FileId, Sources, printable};

use super::expansion::Expander;
use super::values::Value;
use super::{Step, Test, once_each, procedures};
use crate::typed::{Operator, Program, Role};
use crate::types::commas;

pub fn by_name(program: &Program, root: FileId, sources: &Sources) -> Diagnosed<String> {
    let mut expander = Expander::new(program, sources);
    let mut parts = Vec::new();
    let mut errors = Vec::new();
    for (id, procedure) in procedures(program, root) {
        let name = &procedure.name.text;
        let params = procedure.signature.params.iter().map(|&param| &program.locals[param]);
        let params = Vec::from_iter(params.filter(|param| param.role != Role::Ghost));
        let (steps, error) = expander.procedure(id);
        let mut lines = vec![match &params[..] {
            [] => format!("{name}:"),
            _ => format!("{name}({}):", commas(params.iter().map(|param| &param.name.text))),
        }];
        match error {
            // Its shape depends on its arguments. Any other fault is found where it is called.
            Some(_) if !params.is_empty() => {
                lines = vec![format!("// {name} is expanded where it is called.")]
            }
            Some(error) => errors.push(error),
            None => lines.extend(steps.iter().map(|step| line(program, step))),
        }
        parts.push(lines.iter().map(|line| printable(line) + "\n").collect::<String>());
    }
    Diagnosed::unless_errors(once_each(errors), || parts.join("\n"))
}

fn line(program: &Program, step: &Step) -> String {
    let list = |values: &[Value]| commas(values.iter().map(|value| value.text(program)));
    match step {
        Step::Instruction(id, args, _) => {
            format!("    {} {}", program.procedures[*id].name.text, list(args)).trim_end().into()
        }
        Step::Label(label) => format!(".L{label}:"),
        Step::Jump(label) => format!("    jump .L{label}"),
        Step::JumpUnless(Test::Comparison(op, [a, b]), label, _) => {
            format!("    jump .L{label} unless {} {} {}", a.text(program), relation(*op), b.text(program))
        }
        Step::JumpUnless(Test::Call(id, args), label, _) => {
            format!("    jump .L{label} unless {}({})", program.functions[*id].name.text, list(args))
        }
    }
}

fn relation(op: Operator) -> &'static str {
    match op {
        Operator::Less => "<",
        Operator::AtMost => "<=",
        Operator::Greater => ">",
        Operator::AtLeast => ">=",
        Operator::Equal { .. } => "==",
        _ => "!=",
    }
}
