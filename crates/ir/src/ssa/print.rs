//! The text form that `cairn emit ir` prints.

use std::fmt::{self, Display, Formatter};

use super::{Body, CallGraph, Constant, Exit, Function, Inst, Module, Op, Value};
use crate::FuncId;

/// Deeper bodies are indented no further, which keeps the text's size linear.
const MAX_INDENT: usize = 40;

impl Display for Module {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        for global in &self.globals {
            writeln!(f, "global {}: {} = {}", global.name, global.ty, global.initial)?;
        }
        let graph = CallGraph::new(self);
        let mut first = self.globals.is_empty();
        for (index, function) in self.functions.iter().enumerate() {
            if graph.is_reachable(FuncId::new(index)) {
                if !std::mem::take(&mut first) {
                    writeln!(f)?;
                }
                Printer { module: self, function }.function(f)?;
            }
        }
        Ok(())
    }
}

struct Printer<'a> {
    module: &'a Module,
    function: &'a Function,
}

impl Printer<'_> {
    fn function(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Function { name, params, results, body, .. } = self.function;
        write!(f, "function {name}({})", self.typed(params))?;
        if !results.is_empty() {
            write!(f, " -> {}", list(results.iter().map(ToString::to_string)))?;
        }
        self.body(f, body, 0)
    }

    fn body(&self, f: &mut Formatter<'_>, body: &Body, depth: usize) -> fmt::Result {
        let outer = "  ".repeat(depth.min(MAX_INDENT));
        writeln!(f, " {{")?;
        for inst in &body.insts {
            write!(f, "{outer}  ")?;
            if !inst.results().is_empty() {
                write!(f, "{} = ", self.typed(inst.results()))?;
            }
            match inst {
                Inst::Do(operation) => {
                    writeln!(f, "{}({})", self.op(operation.op), self.uses(&operation.args))?
                }
                Inst::When { test, is, body } => {
                    write!(f, "{} {}", if *is { "when" } else { "unless" }, self.value(*test))?;
                    self.body(f, body, depth + 1)?;
                }
                Inst::Join { label, body, .. } => {
                    write!(f, "join L{}", label.0)?;
                    self.body(f, body, depth + 1)?;
                }
            }
        }
        write!(f, "{outer}  ")?;
        match &body.exit {
            Exit::Jump(label, args) => writeln!(f, "jump L{}({})", label.0, self.uses(args))?,
            Exit::Return(values) => writeln!(f, "return({})", self.uses(values))?,
            Exit::Loop { label, params, args, body } => {
                write!(f, "loop L{}({}) from ({})", label.0, self.typed(params), self.uses(args))?;
                self.body(f, body, depth + 1)?;
            }
            Exit::Unreachable => writeln!(f, "unreachable")?,
        }
        writeln!(f, "{outer}}}")
    }

    fn op(&self, op: Op) -> String {
        let module = self.module;
        match op {
            Op::Arith(arith) => snake_case(arith),
            Op::Unsigned(arith) => format!("unsigned_{}", snake_case(arith)),
            Op::Exact(arith) => format!("exact_{}", snake_case(arith)),
            Op::Compare(compare) => snake_case(compare),
            Op::Check(check) => format!("check_{}", snake_case(check)),
            Op::GetGlobal(id) => format!("get {}", module.globals[id.index()].name),
            Op::SetGlobal(id) => format!("set {}", module.globals[id.index()].name),
            Op::Call(id) => format!("call {}", module.functions[id.index()].name),
            Op::Service(service) => format!("service {}", snake_case(service)),
            Op::Text(id) => {
                let characters = module.texts[id.index()].iter().map(|&code| char::from_u32(code));
                let text: String = characters.map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER)).collect();
                format!("text {text:?}")
            }
            plain => snake_case(plain),
        }
    }

    fn value(&self, value: Value) -> String {
        match self.function.tables.constant(value) {
            Some(Constant::Word(word) | Constant::Small(word)) => word.to_string(),
            Some(Constant::Big(id)) => self.module.bigs[id.index()].to_string(),
            Some(Constant::Bool(truth)) => truth.to_string(),
            Some(Constant::UnsetArray(_)) => "unset".into(),
            None => format!("v{}", value.0),
        }
    }

    fn uses(&self, values: &[Value]) -> String {
        list(values.iter().map(|&value| self.value(value)))
    }

    fn typed(&self, values: &[Value]) -> String {
        list(values.iter().map(|&value| format!("v{}: {}", value.0, self.function.tables.ty(value))))
    }
}

fn list(items: impl Iterator<Item = String>) -> String {
    items.collect::<Vec<_>>().join(", ")
}

fn snake_case(variant: impl fmt::Debug) -> String {
    let mut name = String::new();
    for letter in format!("{variant:?}").chars() {
        if letter.is_ascii_uppercase() && !name.is_empty() {
            name.push('_');
        }
        name.push(letter.to_ascii_lowercase());
    }
    name
}
