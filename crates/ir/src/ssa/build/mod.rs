//! Turns the tree form into SSA, making each run-time check an instruction.

mod expressions;
mod statements;

use std::mem;

use cairn_diagnostics::Span;

use super::{Body, Exit, Function, Inst, Module, Op, Site, Tables, Value, Values};
use crate::tree::{self, LocalId};
use crate::{FuncId, Int, Type};

pub fn build(program: &tree::Program) -> Module {
    let (mut texts, mut bigs) = (Vec::new(), Vec::new());
    let functions = (program.functions.iter().enumerate())
        .map(|(index, function)| {
            let builder = Builder {
                program,
                id: FuncId::new(index),
                texts: &mut texts,
                bigs: &mut bigs,
                tables: Tables::default(),
                insts: Vec::new(),
                current: vec![None; function.locals.len()],
                undo: Vec::new(),
            };
            builder.function(function)
        })
        .collect();
    Module {
        globals: program.globals.clone(),
        functions,
        texts,
        bigs,
        entry: program.entry,
        locations: program.locations.clone(),
    }
}

struct Builder<'a> {
    program: &'a tree::Program,
    id: FuncId,
    texts: &'a mut Vec<Vec<u32>>,
    bigs: &'a mut Vec<Int>,
    tables: Tables,
    /// The body under construction.
    insts: Vec<Inst>,
    /// The value of each local at this point, if every path here assigns it.
    current: Vec<Option<Value>>,
    /// What each assignment replaced, so that a branch can be taken back.
    undo: Vec<(LocalId, Option<Value>)>,
}

impl Builder<'_> {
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
