//! Code as text: on one line for configurations, and laid out for `.cssm` files.

use std::fmt::{self, Display, Formatter, Write};

use cairn_ir::Class;

use crate::code::{
    ARITHMETIC, CLASSES, COMPARISONS, Code, END, Function, Instr, Packed, Pc, Primitive, SERVICES, TOP,
    VERSIONS,
};

/// Deeper code is indented no further, so that a long chain of branches prints in linear space.
const MAX_INDENT: usize = 20;

fn spelling<T: PartialEq>(table: &[(T, &'static str)], wanted: T) -> &'static str {
    table.iter().find(|(item, _)| *item == wanted).map_or("?", |(_, text)| text)
}

fn string(cells: impl Iterator<Item = i64>) -> String {
    let mut out = String::from('"');
    for cell in cells {
        match char::from_u32(cell as u32) {
            Some(special @ ('"' | '\\')) => out.extend(['\\', special]),
            Some('\n') => out.push_str("\\n"),
            Some(plain) if matches!(plain, ' '..='~') || plain.is_alphanumeric() => out.push(plain),
            _ => _ = write!(out, "\\u{{{cell:x}}}"),
        }
    }
    out + "\""
}

struct Printer<'a> {
    code: &'a Code,
    function: &'a Function,
    out: String,
    /// Once the text has this many bytes, the rest of each list is `...`.
    budget: usize,
    /// The source line last written. Only the functions of a file have positions and line breaks.
    line: Option<u32>,
    is_for_file: bool,
}

impl Printer<'_> {
    fn new_line(&mut self, depth: usize) {
        self.out.truncate(self.out.trim_end_matches(' ').len());
        _ = write!(self.out, "\n{:1$}", "", 2 * depth.min(MAX_INDENT));
    }

    fn list(&mut self, from: Pc, to: Pc, depth: usize) {
        if from == to {
            self.out.push('•');
        }
        let mut pc = from;
        while pc != to {
            if pc != from {
                self.out.push_str(" : ");
            }
            if self.out.len() >= self.budget {
                return self.out.push_str("...");
            }
            let node = &self.code.nodes[pc];
            let at = node.place.position;
            if let Some(line) = self.line.as_mut().map(|line| std::mem::replace(line, at.line)) {
                if line != at.line {
                    self.new_line(depth);
                }
                if line != at.line || node.instr.can_fail() {
                    _ = write!(self.out, "@{}:{} ", at.line, at.column);
                }
            }
            self.instruction(pc, depth);
            pc = node.next;
        }
    }

    /// A file needs a label that can be read back. A configuration is for people.
    fn function_name(&self, function: usize) -> &str {
        let Function { label, title, .. } = &self.code.functions[function];
        if self.is_for_file { label } else { title }
    }

    fn shape(&self, shape: usize) -> String {
        format!("{}/{}", self.code.shapes[shape].name, self.code.shapes[shape].fields)
    }

    fn pair(&mut self, first: (Pc, Pc), second: (Pc, Pc), depth: usize) {
        self.out.push('(');
        self.list(first.0, first.1, depth + 1);
        self.out.push_str(", ");
        self.list(second.0, second.1, depth + 1);
        self.out.push(')');
    }

    fn instruction(&mut self, pc: Pc, depth: usize) {
        let (code, node) = (self.code, &self.code.nodes[pc]);
        self.out.push_str(node.instr.name());
        let operand = match node.instr {
            Instr::Br(yes, no) => return self.pair((yes, node.next), (no, node.next), depth),
            Instr::Loop { test, body, branch } => return self.pair((test, branch), (body, pc), depth),
            Instr::Push(ref constant) => constant.to_string(),
            Instr::Fetch(location) | Instr::Sto(location) => self.function.locations[location].clone(),
            Instr::Get(global) | Instr::Set(global) => code.globals[global].clone(),
            Instr::Call(function) | Instr::Tail(function) => self.function_name(function).into(),
            Instr::Primitive(Primitive::Pack(Packed::Record | Packed::Object, shape, _)) => self.shape(shape),
            Instr::Primitive(Primitive::Pack(_, function, count)) => {
                format!("{}/{count}", self.function_name(function))
            }
            Instr::Primitive(Primitive::Is(Class::Record(shape))) => self.shape(shape.index()),
            Instr::Primitive(Primitive::Is(class)) => spelling(&CLASSES, class).into(),
            Instr::Ret(count)
            | Instr::Apply(count)
            | Instr::TailApply(count)
            | Instr::Primitive(
                Primitive::Field(count)
                | Primitive::GetField(count)
                | Primitive::SetField(count)
                | Primitive::NotNull(count),
            )
            | Instr::Primitive(Primitive::Array(count) | Primitive::Size(count) | Primitive::New(count)) => {
                count.to_string()
            }
            Instr::Primitive(Primitive::Op(arith) | Primitive::Op64(arith)) => {
                spelling(&ARITHMETIC, arith).into()
            }
            Instr::Primitive(Primitive::Compare(compare)) => spelling(&COMPARISONS, compare).into(),
            Instr::Primitive(Primitive::Sys(service)) => spelling(&SERVICES, service).into(),
            Instr::Primitive(Primitive::Text(ref cells) | Primitive::Fail(ref cells)) => {
                string(cells.iter().copied())
            }
            _ => return,
        };
        _ = write!(self.out, "({operand})");
    }
}

impl Code {
    fn printer<'a>(&'a self, function: &'a Function, budget: usize) -> Printer<'a> {
        Printer { code: self, function, out: String::new(), budget, line: None, is_for_file: false }
    }

    /// The code from `pc` on, with `...` for the instructions that start beyond `budget` bytes.
    pub(crate) fn text(&self, function: &Function, pc: Pc, budget: usize) -> String {
        let mut printer = self.printer(function, budget);
        printer.list(pc, END, 0);
        printer.out
    }

    /// One instruction, for a message.
    pub(crate) fn instruction(&self, function: &Function, pc: Pc) -> String {
        let mut printer = self.printer(function, 30);
        printer.instruction(pc, 0);
        printer.out
    }
}

impl Display for Code {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        if !self.is_script {
            writeln!(f, "VERSION {}", VERSIONS[usize::from(self.needs_version_2)])?;
        }
        let top = &self.functions[TOP];
        let mut printer = Printer { is_for_file: true, ..self.printer(top, usize::MAX) };
        printer.list(top.entry, END, 0);
        writeln!(f, "{}", printer.out)?;
        for function in &self.functions[TOP + 1..] {
            let mut printer =
                Printer { line: Some(0), is_for_file: true, ..self.printer(function, usize::MAX) };
            printer.list(function.entry, END, 1);
            let params = function.locations[..function.params].join(", ");
            let file = string(function.file.chars().map(|character| character as i64));
            writeln!(f, "\nFUNCTION {}({params}) FROM {file} ={}", function.label, printer.out)?;
        }
        Ok(())
    }
}
