//! Turns the tree form into SSA, making each run-time check an instruction.
//!
//! ```text
//! x = a[i]            n = length a
//! x = x + 1      ⇒    check bounds i, n
//!                     x₀ = load a, i
//!                     x₁ = add x₀, 1
//! ```

mod entries;
mod expressions;
mod statements;

use std::mem;

use cairn_diagnostics::Span;
use rustc_hash::FxHashMap;

use self::entries::Entry;
use super::{Body, Exit, Function, Inst, Label, Module, Op, Operation, Site, Tables, TextId, Value, Values};
use crate::tree::{self, LocalId};
use crate::{FuncId, Int, Type};

/// Converts a program. Its functions, globals and shapes keep their numbers.
pub fn build(program: &tree::Program) -> Module {
    let mut pools = Pools::default();
    let ids = (0..program.functions.len()).map(FuncId::new);
    let mut functions: Vec<Function> = ids
        .map(|id| Builder::new(program, id, &mut pools).function(&program.functions[id.index()]))
        .collect();
    for entry in mem::take(&mut pools.entries) {
        functions.push(Builder::new(program, FuncId::new(functions.len()), &mut pools).entry(entry));
    }
    Module {
        globals: program.globals.clone(),
        functions,
        texts: pools.texts,
        bigs: pools.bigs,
        shapes: program.shapes.clone(),
        layouts: program.layouts.clone(),
        entry: program.entry,
        locations: program.locations.clone(),
    }
}

/// What the functions of a module share.
#[derive(Default)]
struct Pools {
    texts: Vec<Vec<u32>>,
    bigs: Vec<Int>,
    entries: Vec<Entry>,
    entry_ids: FxHashMap<Entry, FuncId>,
}

struct Builder<'a> {
    program: &'a tree::Program,
    id: FuncId,
    pools: &'a mut Pools,
    tables: Tables,
    /// The body under construction.
    insts: Vec<Inst>,
    /// The value of each local at this point, if every path here assigns it.
    current: Vec<Option<Value>>,
    /// What each assignment replaced, so that a branch can be taken back.
    undo: Vec<(LocalId, Option<Value>)>,
    /// For each open loop, the label after it and the locals that it carries there.
    loops: Vec<(Label, Vec<LocalId>)>,
}

impl<'a> Builder<'a> {
    fn new(program: &'a tree::Program, id: FuncId, pools: &'a mut Pools) -> Builder<'a> {
        let current =
            vec![None; program.functions.get(id.index()).map_or(0, |function| function.locals.len())];
        Builder {
            program,
            id,
            pools,
            tables: Tables::default(),
            insts: Vec::new(),
            current,
            undo: Vec::new(),
            loops: Vec::new(),
        }
    }

    fn text(&mut self, text: Vec<u32>) -> TextId {
        self.pools.texts.push(text);
        TextId::new(self.pools.texts.len() - 1)
    }

    fn function(mut self, function: &tree::Function) -> Function {
        self.tables.site(Site { span: function.span, function: self.id, inlined_at: None });
        let params: Values =
            function.locals[..function.params].iter().map(|local| self.tables.fresh(local.ty)).collect();
        for (index, &param) in params.iter().enumerate() {
            self.current[index] = Some(param);
        }
        let end = if function.results.is_empty() { Exit::Return(Values::new()) } else { Exit::Unreachable };
        let body = self.body(|this| this.statements(&function.body).unwrap_or(end));
        Function {
            name: function.name.clone(),
            params,
            results: function.results.clone(),
            body,
            tables: self.tables,
        }
    }

    /// Collects what `fill` emits into a body of its own.
    fn body(&mut self, fill: impl FnOnce(&mut Self) -> Exit) -> Body {
        let outer = mem::take(&mut self.insts);
        let exit = fill(self);
        Body { insts: mem::replace(&mut self.insts, outer), exit }
    }

    fn emit(&mut self, op: Op, args: &[Value], results: &[Type], span: Span) -> Values {
        let site = self.tables.site(Site { span, function: self.id, inlined_at: None });
        let results: Values = results.iter().map(|&ty| self.tables.fresh(ty)).collect();
        self.insts.push(Inst::op(op, args, &results, site));
        results
    }

    fn tail_call(&mut self, op: Op, args: Values, span: Span) -> Exit {
        let site = self.tables.site(Site { span, function: self.id, inlined_at: None });
        Exit::TailCall(Operation { op, args, results: Values::new(), site })
    }

    fn compute(&mut self, op: Op, args: &[Value], ty: Type, span: Span) -> Value {
        self.emit(op, args, &[ty], span)[0]
    }

    fn read(&self, local: LocalId) -> Value {
        self.current[local.index()].expect("front ends assign a local before they read it")
    }

    fn assign(&mut self, local: LocalId, value: Value) {
        self.undo.push((local, self.current[local.index()].replace(value)));
    }

    /// Takes back the assignments after the first `mark`, and returns each local's last value, in order.
    fn take_back(&mut self, mark: usize) -> Vec<(LocalId, Value)> {
        let mut last: Vec<_> =
            self.undo[mark..].iter().map(|&(local, _)| (local, self.read(local))).collect();
        last.sort_unstable();
        last.dedup();
        for (local, before) in self.undo.drain(mark..).rev() {
            self.current[local.index()] = before;
        }
        last
    }
}
