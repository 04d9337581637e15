//! Replaces calls to small functions with their bodies.
//!
//! ```text
//! twice(n) { return 2 * n }
//!
//! y = twice(x) + 1    ⇒    y = 2 * x + 1
//! ```

use cairn_ir::FuncId;
use cairn_ir::ssa::{Body, Exit, Function, Inst, Op, Operation, SiteId, Tables, Value};

use crate::Context;
use crate::rename::Renamer;

/// The most instructions of a callee that is inlined anywhere, and of one that is inlined in a loop.
const SMALL: usize = 16;
const SMALL_IN_LOOP: usize = 80;
/// A function may grow by this much, and by its own size.
const ALLOWANCE: usize = 600;
/// A recursive function is unfolded into itself while it stays below this size.
const UNFOLDED: usize = 120;

pub fn run(function: &mut Function, context: &Context) {
    let mut allowance = ALLOWANCE + function.body.size();
    let repeats = context.graph.is_recursive(context.id);
    let is_entry = function.name.is_empty() && !function.params.is_empty();
    let mut choose = |id: FuncId, in_loop: bool| {
        let callee = &context.module.functions[id.index()];
        // A closure's or thunk's entry function only wraps one call, so it absorbs a callee that nothing else
        // calls.
        let is_absorbed = is_entry && context.graph.is_called_once(id);
        let limit = allowance.min(if is_absorbed {
            ALLOWANCE
        } else if in_loop || works_on_tuples(callee) {
            SMALL_IN_LOOP
        } else {
            SMALL
        });
        let size = callee.body.size_within(limit)?;
        if id == context.id || calls(&callee.body, |called| context.graph.same_group(called, id)) > 0 {
            return None;
        }
        allowance -= size;
        Some(callee)
    };
    inline_calls(&mut function.body, &mut function.tables, repeats, &mut choose);
}

/// Inlines a small function into itself, which removes most calls near the leaves of its call tree.
pub fn unfold_recursion(function: &mut Function, context: &Context) {
    let original = &context.module.functions[context.id.index()];
    let Some(size) = original.body.size_within(UNFOLDED) else { return };
    for _ in 0..2 {
        let count = calls(&function.body, |called| called == context.id);
        if count == 0 || has_own_loop(original) || function.body.size() + count * size > UNFOLDED {
            return;
        }
        let mut choose = |id, _| (id == context.id).then_some(original);
        inline_calls(&mut function.body, &mut function.tables, false, &mut choose);
    }
}

/// Apart from one that its tail calls have become.
fn has_own_loop(function: &Function) -> bool {
    match &function.body.exit {
        Exit::Loop { args, body, .. } if function.body.insts.is_empty() && *args == function.params => {
            body.has_loop()
        }
        _ => function.body.has_loop(),
    }
}

/// Whether it uses objects, or arrays as pairs or points are used, so that inlining it may let them be split.
fn works_on_tuples(function: &Function) -> bool {
    let mut uses = 0;
    if function.body.size_within(SMALL_IN_LOOP).is_some() && !function.body.has_loop() {
        function.body.each_operation(&mut |operation| match operation.op {
            Op::Load | Op::Store => uses += usize::from(function.tables.as_word(operation.args[1]).is_some()),
            Op::GetField(..) | Op::SetField(..) => uses += 1,
            _ => {}
        });
    }
    uses > 1
}

fn calls(body: &Body, counts: impl Fn(FuncId) -> bool) -> usize {
    let mut count = 0;
    body.each_operation(&mut |operation| {
        count += usize::from(matches!(operation.op, Op::Call(id) if counts(id)))
    });
    count
}

fn inline_calls<'a>(
    body: &mut Body,
    tables: &mut Tables,
    in_loop: bool,
    choose: &mut impl FnMut(FuncId, bool) -> Option<&'a Function>,
) {
    for inst in &mut body.insts {
        match inst {
            Inst::Do(call) => {
                if let Op::Call(id) = call.op
                    && let Some(callee) = choose(id, in_loop)
                {
                    *inst = inlined(call, callee, tables);
                }
            }
            Inst::When { body, .. } | Inst::Join { body, .. } => inline_calls(body, tables, in_loop, choose),
        }
    }
    match &mut body.exit {
        Exit::Loop { body, .. } => inline_calls(body, tables, true, choose),
        Exit::TailCall(call) => {
            if let Op::Call(id) = call.op
                && let Some(callee) = choose(id, in_loop)
            {
                let Body { insts, exit } = copy(callee, &call.args, None, tables);
                body.insts.extend(insts);
                body.exit = exit;
            }
        }
        _ => {}
    }
}

fn copy(callee: &Function, args: &[Value], call: Option<SiteId>, tables: &mut Tables) -> Body {
    let mut renamer = Renamer::inlining(tables, &callee.tables, call);
    renamer.bind(&callee.params, args);
    renamer.body(&callee.body)
}

fn inlined(call: &Operation, callee: &Function, tables: &mut Tables) -> Inst {
    let label = tables.label();
    let mut body = copy(callee, &call.args, Some(call.site), tables);
    body.each_body_mut(&mut |body| match &mut body.exit {
        Exit::Return(values) => body.exit = Exit::Jump(label, std::mem::take(values)),
        Exit::TailCall(next) => {
            let results = tables.fresh_like(&call.results);
            body.insts.push(Inst::op(next.op, &next.args, &results, call.site));
            body.exit = Exit::Jump(label, results);
        }
        _ => {}
    });
    Inst::Join { label, results: call.results.clone(), body }
}
