//! Lets a function that returns a small, fresh object return its cells, for its callers to put together or not.
//!
//! ```text
//! f(n) { ...; return {a, b} }; p = f(1)     becomes     f'(n) { ...; return a, b }; a, b = f'(1); p = {a, b}
//! ```
//!
//! `f` itself then only calls `f'`, for the sake of tail calls.

use std::mem;

use cairn_ir::ssa::{Body, CallGraph, Exit, Function, Inst, Module, Op, Site, SiteId, Tables, Value, Values};
use cairn_ir::{FuncId, Layout};
use rustc_hash::FxHashMap;

use super::escape;
use super::shapes::{Shape, Shapes};
use crate::schedule;

/// A function that returns cells, and the shape of the object that they make.
type Workers = FxHashMap<FuncId, (FuncId, Shape)>;

pub fn run(module: &mut Module, graph: &CallGraph) {
    let mut workers = Workers::default();
    for id in schedule::reachable(graph) {
        let worker_id = FuncId::new(module.functions.len());
        let (function, layouts) = (&mut module.functions[id.index()], &module.layouts);
        call_workers(function, &workers, layouts);
        if let Some((worker, shape)) = worker(function, id, worker_id, layouts) {
            workers.insert(id, (worker_id, shape));
            call_only(function, worker_id, shape, layouts);
            module.functions.push(worker);
        }
    }
}

fn worker(
    function: &Function,
    id: FuncId,
    worker_id: FuncId,
    layouts: &[Layout],
) -> Option<(Function, Shape)> {
    let [result] = function.results[..] else { return None };
    if !result.is_traced() {
        return None;
    }
    let shapes = Shapes::of(function);
    let shape = returned(function)?.into_iter().find_map(|value| shapes.get(value))?;
    if matches!(shape.maker, Op::Closure(_)) {
        return None;
    }
    // By induction, its own calls give fresh objects if it does.
    let mut worker = function.clone();
    call_workers(&mut worker, &Workers::from_iter([(id, (worker_id, shape))]), layouts);
    let shapes = Shapes::of(&worker);
    let plan = escape::plan(&worker, &shapes);
    if !returned(&worker)?.iter().all(|value| plan.split.contains(value) && shapes.get(*value) == Some(shape))
    {
        return None;
    }
    let types = shape.cell_types(result, layouts);
    let tables = &mut worker.tables;
    worker.body.each_body_mut(&mut |body| {
        let Exit::Return(values) = &mut body.exit else { return };
        let object = mem::take(values)[0];
        for (index, &ty) in types.iter().enumerate() {
            let cell = tables.fresh(ty);
            values.push(cell);
            body.insts.push(match shape.maker {
                Op::ArrayOf => Inst::op(Op::Load, &[object, tables.word(index as i64)], &[cell], SiteId(0)),
                Op::New(layout) => {
                    Inst::op(Op::GetField(layout, index as u32), &[object], &[cell], SiteId(0))
                }
                _ => Inst::op(Op::Field(index as u32), &[object], &[cell], SiteId(0)),
            });
        }
    });
    worker.results = types;
    Some((worker, shape))
}

/// What a function of one result returns, unless it makes a tail call.
fn returned(function: &Function) -> Option<Vec<Value>> {
    let (mut values, mut has_tail_call) = (Vec::new(), false);
    function.body.each_body(&mut |body| match &body.exit {
        Exit::Return(results) => values.push(results[0]),
        Exit::TailCall(_) => has_tail_call = true,
        _ => {}
    });
    (!has_tail_call).then_some(values)
}

fn call_workers(function: &mut Function, workers: &Workers, layouts: &[Layout]) {
    if workers.is_empty() {
        return;
    }
    let tables = &mut function.tables;
    function.body.each_body_mut(&mut |body| {
        for inst in mem::take(&mut body.insts) {
            if let Inst::Do(call) = &inst
                && let Op::Call(callee) = call.op
                && let Some(&(worker, shape)) = workers.get(&callee)
            {
                body.insts.extend(call_and_make(
                    worker,
                    shape,
                    &call.args,
                    call.results[0],
                    call.site,
                    tables,
                    layouts,
                ));
            } else {
                body.insts.push(inst);
            }
        }
    });
}

fn call_and_make(
    worker: FuncId,
    shape: Shape,
    args: &[Value],
    object: Value,
    site: SiteId,
    tables: &mut Tables,
    layouts: &[Layout],
) -> [Inst; 2] {
    let cells: Values =
        shape.cell_types(tables.ty(object), layouts).into_iter().map(|ty| tables.fresh(ty)).collect();
    [Inst::op(Op::Call(worker), args, &cells, site), Inst::op(shape.maker, &cells, &[object], site)]
}

/// The worker keeps the function's heading, so call stacks leave this call out, as they do that of an outlined part.
fn call_only(function: &mut Function, worker: FuncId, shape: Shape, layouts: &[Layout]) {
    let tables = &mut function.tables;
    let (object, site) =
        (tables.fresh(function.results[0]), tables.site(Site { function: worker, ..tables.sites[0] }));
    let [call, mut make] = call_and_make(worker, shape, &function.params, object, site, tables, layouts);
    if let Inst::Do(make) = &mut make {
        make.site = SiteId(0);
    }
    function.body = Body { insts: vec![call, make], exit: Exit::Return([object][..].into()) };
}
