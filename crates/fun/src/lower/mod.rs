//! Compiles a well-typed program to the shared IR, under either strategy.

mod calls;
mod casts;
mod constants;
mod convert;
mod core;
mod demand;
mod expressions;
mod failure;
mod frame;
mod helpers;
mod lift;
mod specialise;
mod strictness;
mod termination;
mod thunks;

use std::collections::HashMap;

use cairn_ir::tree::{self, At, Callee, ExprKind, Function, Origin, StmtKind};
use cairn_ir::{FuncId, Global, Shape, Type};

use self::frame::Known;
use self::helpers::Helper;
use self::strictness::Strictness;
use crate::term::{self, Strategy};

/// How many functions of the IR each function of the source becomes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Copies {
    /// One, so that the code can be read beside the source.
    One,
    /// One for each set of functions that it is given, which is faster.
    Specialised,
}

/// A program whose entry prints the value of the main expression.
pub fn program(source: &term::Program, strategy: Strategy, copies: Copies) -> tree::Program {
    let is_lazy = strategy == Strategy::Lazy;
    let mut program = convert::program(source, is_lazy);
    let at = At(program.functions[program.main.index()].body.span);
    if copies == Copies::Specialised && source.main.is_some() {
        program = specialise::program(&program);
    }
    let strictness = if is_lazy { Strictness::of(&program) } else { Strictness::none(&program) };
    let mut lowering = Lowering {
        program: &program,
        strictness: &strictness,
        is_lazy,
        copies,
        at,
        functions: vec![None; program.functions.len()],
        helpers: HashMap::new(),
    };
    for (index, function) in program.functions.iter().enumerate() {
        let mut params: Vec<_> = function.params.iter().map(|&var| (var, Known::Nothing)).collect();
        for &position in strictness.params(FuncId::new(index)) {
            params[position].1 = Known::Evaluated;
        }
        lowering.functions[index] =
            Some(lowering.function(&function.name, function.origin, &params, &function.body));
    }
    let entry = lowering.start();
    let global = |name: &String| Global { name: name.clone(), ty: Type::Any, initial: 0 };
    let shape = |(name, fields): (&str, usize)| Shape { name: name.to_owned(), fields };
    tree::Program {
        globals: program.global_names.iter().map(global).collect(),
        functions: lowering.functions.into_iter().map(|slot| slot.expect("each is defined")).collect(),
        layouts: Vec::new(),
        shapes: [("nil", 0), ("cons", 2), ("pair", 2)].map(shape).into(),
        entry: Some(entry),
        locations: None,
    }
}

struct Lowering<'p> {
    program: &'p core::Program,
    strictness: &'p Strictness,
    is_lazy: bool,
    copies: Copies,
    /// The main expression, which stands for code that has no place in the source.
    at: At,
    /// Empty while a function is being written.
    functions: Vec<Option<Function>>,
    helpers: HashMap<Helper, FuncId>,
}

impl Lowering<'_> {
    fn reserve(&mut self) -> FuncId {
        self.functions.push(None);
        FuncId::new(self.functions.len() - 1)
    }

    fn add(&mut self, function: Function) -> FuncId {
        self.functions.push(Some(function));
        FuncId::new(self.functions.len() - 1)
    }

    /// The value goes straight to `print`: a local here would keep a whole stream alive.
    fn start(&mut self) -> FuncId {
        let (at, program) = (self.at, self.program);
        let mut body = Vec::new();
        for (global, value) in &program.constants {
            let function = self.function(&program.global_names[global.index()], Origin::Declared, &[], value);
            let thunk = at.any(ExprKind::Thunk(self.add(function), Vec::new()));
            body.push(at.stmt(StmtKind::SetGlobal(*global, thunk)));
        }
        let print = Callee::Function(self.helper(Helper::Print));
        body.extend([at.call_procedure(print, vec![at.call(program.main, Vec::new())]), at.print("\n")]);
        self.add(Function { results: Vec::new(), ..at.generated("start", Vec::new(), body) })
    }
}
