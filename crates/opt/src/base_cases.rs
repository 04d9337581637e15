//! Tests for a recursive function's base case before calling it, which saves the calls at the leaves of its tree.
//!
//! ```text
//! fib(n) {
//!     if n < 2 { return n }
//!     return fib(n - 1) + fib(n - 2)     each `fib(k)` becomes `if k < 2 then k else fib(k)`
//! }
//! ```

use cairn_ir::ssa::{Body, Exit, Function, Inst, Op, Value};

use crate::Context;
use crate::rename::Renamer;

/// The most operations that compute the test, and the most that compute the result.
const MAX_OPERATIONS: usize = 3;
const MAX_CALLS: usize = 12;

pub fn run(function: &mut Function, context: &Context) {
    if !context.graph.is_recursive(context.id) {
        return;
    }
    let original = &context.module.functions[context.id.index()];
    let Some((params, head)) = base_case(original) else { return };
    let own_calls = |body: &Body| {
        let mut count = 0;
        body.each_operation(&mut |operation| count += usize::from(operation.op == Op::Call(context.id)));
        count
    };
    // A chain of calls has only one leaf.
    if own_calls(&original.body) + usize::from(original.body.has_loop()) < 2
        || own_calls(&function.body) > MAX_CALLS
    {
        return;
    }
    let tables = &mut function.tables;
    function.body.each_body_mut(&mut |body| {
        for inst in &mut body.insts {
            let Inst::Do(call) = inst else { continue };
            if call.op != Op::Call(context.id) {
                continue;
            }
            let mut renamer = Renamer::inlining(tables, &original.tables, Some(call.site));
            renamer.bind(&original.params, &call.args);
            renamer.bind(params, &call.args);
            let (mut body, label) = (renamer.body(&head), tables.label());
            body.each_body_mut(&mut |side| {
                if let Exit::Return(values) = &side.exit {
                    side.exit = Exit::Jump(label, values.clone());
                }
            });
            let results = tables.fresh_like(&call.results);
            body.insts.push(Inst::op(call.op, &call.args, &results, call.site));
            body.exit = Exit::Jump(label, results);
            *inst = Inst::Join { label, results: call.results.clone(), body };
        }
    });
}

/// The start of the function up to a quick return, and what stands for the parameters there.
fn base_case(function: &Function) -> Option<(&[Value], Body)> {
    let (params, body) = match &function.body {
        Body { insts, exit: Exit::Loop { params, args, body, .. } }
            if insts.is_empty() && *args == function.params =>
        {
            (params, &**body)
        }
        body => (&function.params, body),
    };
    let is_quick = |inst: &Inst| matches!(inst, Inst::Do(operation) if operation.op.is_speculable());
    let count = body.insts.iter().take(MAX_OPERATIONS).take_while(|inst| is_quick(inst)).count();
    let Inst::When { body: Body { insts, exit: Exit::Return(_) }, .. } = body.insts.get(count)? else {
        return None;
    };
    (insts.len() <= MAX_OPERATIONS && insts.iter().all(is_quick))
        .then(|| (&params[..], Body { insts: body.insts[..=count].to_vec(), exit: Exit::Unreachable }))
}
