//! One way to start a program, and how a report words it.

use cairn_ir::FuncId;
use cairn_ir::tree::Program;
use cairn_runtime::state::Constant;

use crate::survey::Takes;
use crate::value::{Value, alias_of};

/// Where a real run can begin.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum EntryPoint {
    Main,
    Function(FuncId),
}

#[derive(Clone, Debug)]
pub enum Attempt {
    /// The arguments do not include the program's name.
    Run { arguments: Vec<String>, lines: Vec<String> },
    /// A script, with a value for each location that needs one.
    Start(Vec<(usize, Constant)>),
    /// An open function, on the initial globals.
    Call { function: FuncId, arguments: Vec<Value>, lines: Vec<String> },
}

impl Attempt {
    pub fn entry_point(&self) -> EntryPoint {
        match self {
            Attempt::Call { function, .. } => EntryPoint::Function(*function),
            _ => EntryPoint::Main,
        }
    }

    /// Its standard input.
    pub fn input(&self) -> String {
        match self {
            Attempt::Run { lines, .. } | Attempt::Call { lines, .. } => {
                lines.iter().flat_map(|line| [line, "\n"]).collect()
            }
            Attempt::Start(_) => String::new(),
        }
    }

    /// About how many values it passes in.
    pub fn size(&self) -> usize {
        match self {
            Attempt::Run { arguments, lines } => arguments.len() + lines.len(),
            Attempt::Start(state) => state.len(),
            Attempt::Call { arguments, lines, .. } => {
                arguments.iter().map(Value::size).sum::<usize>() + lines.len()
            }
        }
    }

    /// The same without its last line of input, and without its last command-line argument.
    pub fn shortened(&self) -> Vec<Attempt> {
        let (mut fewer_lines, mut fewer_arguments, mut all) = (self.clone(), self.clone(), Vec::new());
        if let Attempt::Run { lines, .. } | Attempt::Call { lines, .. } = &mut fewer_lines
            && lines.pop().is_some()
        {
            all.push(fewer_lines);
        }
        if let Attempt::Run { arguments, .. } = &mut fewer_arguments
            && arguments.pop().is_some()
        {
            all.push(fewer_arguments);
        }
        all
    }

    /// Completes the sentence "this fails when ...".
    pub fn describe(&self, program: &Program, takes: Takes) -> String {
        let input = self.input();
        let start = match self {
            Attempt::Run { arguments, .. } => {
                let shown =
                    |text: &String| if text.is_empty() { "`\"\"`".into() } else { format!("`{text}`") };
                let all = arguments.iter().map(shown).collect::<Vec<_>>().join(" ");
                match arguments.len() {
                    0 if takes.arguments => "the program is run with no arguments".into(),
                    0 if !input.is_empty() => return format!("the program reads {input:?}"),
                    0 if takes.input => "the program is run with no input".into(),
                    0 => "the program is run".into(),
                    1 => format!("the program is run with the argument {all}"),
                    _ => format!("the program is run with the arguments {all}"),
                }
            }
            Attempt::Start(state) if state.is_empty() => "the program is run".into(),
            Attempt::Start(state) => {
                let locations = program.locations.as_deref().unwrap_or_default();
                let state = state.iter().map(|(index, value)| format!(" {}={value}", locations[*index].name));
                format!("the program starts from{}", state.collect::<String>())
            }
            Attempt::Call { function, arguments, .. } => {
                let function = &program.functions[function.index()];
                let name = |index: usize| &function.locals[index].name;
                let argument = |(index, value): (usize, &Value)| match alias_of(arguments, index) {
                    Some(earlier) => {
                        let kind = if let Value::Array(_) = value { "array" } else { "record" };
                        format!("{} = the same {kind} as {}", name(index), name(earlier))
                    }
                    None => format!("{} = {value}", name(index)),
                };
                let all = arguments.iter().enumerate().map(argument).collect::<Vec<_>>().join(", ");
                format!("`{}` is called{}{all}", function.name, if all.is_empty() { "" } else { " with " })
            }
        };
        if input.is_empty() { start } else { format!("{start} and reads {input:?}") }
    }
}
