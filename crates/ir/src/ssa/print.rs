//! The text form that `cairn emit ir` prints.

use std::fmt::{self, Display, Formatter};

use rustc_hash::FxHashSet;

use super::kernel::{Kernel, Lane};
use super::{Body, CallGraph, Constant, Exit, Function, Inst, Module, Op, Value};
use crate::{Class, FuncId};

/// Deeper bodies are indented no further, which keeps the text's size linear.
const MAX_INDENT: usize = 40;

impl Display for Module {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        for global in &self.globals {
            writeln!(f, "global {}: {} = {}", global.name, global.ty, global.initial)?;
        }
        let (graph, names) = (CallGraph::new(self), self.distinct_names());
        let mut first = self.globals.is_empty();
        for (index, function) in self.functions.iter().enumerate() {
            if graph.is_reachable(FuncId::new(index)) {
                if !std::mem::take(&mut first) {
                    writeln!(f)?;
                }
                Printer { module: self, names: &names, function }.function(&names[index], f)?;
            }
        }
        Ok(())
    }
}

impl Module {
    /// The functions' names, with a number after any that is empty or taken.
    pub fn distinct_names(&self) -> Vec<String> {
        let mut taken = FxHashSet::from_iter([""]);
        let functions = self.functions.iter().enumerate();
        functions
            .map(
                |(index, Function { name, .. })| {
                    if taken.insert(name) { name.clone() } else { format!("{name}#{index}") }
                },
            )
            .collect()
    }
}

struct Printer<'a> {
    module: &'a Module,
    names: &'a [String],
    function: &'a Function,
}

impl Printer<'_> {
    fn function(&self, name: &str, f: &mut Formatter<'_>) -> fmt::Result {
        let Function { params, results, body, .. } = self.function;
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
            Exit::TailCall(call) => writeln!(f, "tail {}({})", self.op(call.op), self.uses(&call.args))?,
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
            Op::Floor(arith) => format!("floor_{}", snake_case(arith)),
            Op::Overflows(arith) => format!("{}_overflows", snake_case(arith)),
            Op::Kernel(id) => kernel(self.function.tables.kernel(id)),
            Op::Compare(compare) => snake_case(compare),
            Op::Check(check) => format!("check_{}", snake_case(check)),
            Op::GetGlobal(id) => format!("get {}", module.globals[id.index()].name),
            Op::SetGlobal(id) => format!("set {}", module.globals[id.index()].name),
            Op::Call(id) => format!("call {}", self.names[id.index()]),
            Op::Closure(id) => format!("closure {}", self.names[id.index()]),
            Op::Thunk(id) => format!("thunk {}", self.names[id.index()]),
            Op::Record(id) => format!("record {}", module.shapes[id.index()].name),
            Op::Is(Class::Record(id)) => format!("is {}", module.shapes[id.index()].name),
            Op::Is(class) => format!("is_{}", snake_case(class)),
            Op::New(id) => format!("new {}", module.layouts[id.index()].name),
            Op::GetField(id, field) | Op::SetField(id, field) => {
                let (layout, verb) =
                    (&module.layouts[id.index()], if let Op::GetField(..) = op { "get" } else { "set" });
                format!("{verb}_field {}.{}", layout.name, layout.fields[field as usize].name)
            }
            Op::Field(index) => format!("field {index}"),
            Op::Capture(index) => format!("capture {index}"),
            Op::Service(service) => format!("service {}", snake_case(service)),
            Op::Text(id) | Op::SharedText(id) | Op::Fail(id) => {
                let characters = module.texts[id.index()].iter().map(|&code| char::from_u32(code));
                let text: String = characters.map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER)).collect();
                let name = match op {
                    Op::Text(_) => "text",
                    Op::SharedText(_) => "shared_text",
                    _ => "fail",
                };
                format!("{name} {text:?}")
            }
            plain => snake_case(plain),
        }
    }

    fn value(&self, value: Value) -> String {
        match self.function.tables.constant(value) {
            Some(Constant::Word(word) | Constant::Small(word)) => word.to_string(),
            Some(Constant::Big(id)) => self.module.bigs[id.index()].to_string(),
            Some(Constant::Bool(truth)) => truth.to_string(),
            Some(Constant::Truth(truth)) => format!("boxed {truth}"),
            Some(Constant::Atom(id)) => self.module.shapes[id.index()].name.clone(),
            Some(Constant::UnsetArray(_)) => "unset".into(),
            Some(Constant::Null(_)) => "null".into(),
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

/// `$1` is the argument after the number of passes, and `l0` the first lane.
fn kernel(kernel: &Kernel) -> String {
    let lanes = kernel.lanes.iter().map(|&lane| {
        let name = match lane {
            Lane::Arith(arith, ..) => snake_case(arith),
            _ => snake_case(lane).chars().take_while(|&letter| letter != '(').collect(),
        };
        let operands =
            { lane }.operands_mut().iter().map(|operand| format!(" ${operand}")).collect::<String>();
        let inputs: String = lane.inputs().iter().map(|input| format!(" l{input}")).collect();
        let amount = match lane {
            Lane::Ramp(_, step) => format!(" {step}"),
            Lane::ShiftLeft(_, power) | Lane::ShiftRight(_, power) | Lane::Quotient(_, power) => {
                format!(" {power}")
            }
            _ => String::new(),
        };
        format!("{name}{operands}{inputs}{amount}")
    });
    let reductions =
        kernel.reductions.iter().map(|(reduction, lane)| format!("{} of l{lane}", snake_case(reduction)));
    format!("kernel {} [{}]", if kernel.descends { "down" } else { "up" }, list(lanes.chain(reductions)))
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
