//! Runs most passes of an innermost loop over arrays several at a time, in a kernel.
//!
//! ```text
//! while i < n { b[i] = a[i] + k; i = i + 1 }
//!
//! if n - i >= 8, both arrays reach from i to n, and they do not overlap closely:
//!     a kernel does as many blocks of 8 passes as there are, and moves i on
//! while i < n { b[i] = a[i] + k; i = i + 1 }
//! ```
//!
//! The loop itself stays as it is. It makes the last few passes, or all of them if a test fails. So a program that
//! fails does so in the same pass, with the same cells written.
//!
//! `walk` turns the body into lanes, which `lanes` holds and `reductions` looks through. This file adds the tests.

mod lanes;
mod reductions;
mod walk;

use cairn_ir::ssa::kernel::{Kernel, Lane, Reduction};
use cairn_ir::ssa::{Body, Exit, Function, Inst, Op, SiteId, Tables, Value, Values};
use cairn_ir::{Arith, Compare, Leaf, MAX_LENGTH, Type};

use self::reductions::Carried;
use self::walk::{Access, Linear, Walk};
use crate::guards::Guards;
use crate::{Context, counters};

/// The most instructions of a loop, and the most lanes of a kernel that is unrolled four times rather than two.
const MAX_SIZE: usize = 80;
const FEW_LANES: usize = 12;
/// Each pair of accesses needs a test.
const MOST_ACCESSES: usize = 16;

pub fn run(function: &mut Function, _: &Context) {
    let tables = &mut function.tables;
    function.body.each_body_mut(&mut |outer| {
        if let Some(prologue) = prologue(&outer.exit, tables) {
            outer.exit.args_mut().copy_from_slice(prologue.results());
            outer.insts.push(prologue);
        }
    });
}

/// A join whose results are what the loop starts from afterwards.
fn prologue(exit: &Exit, tables: &mut Tables) -> Option<Inst> {
    let Exit::Loop { label, params, args, body } = exit else { return None };
    if body.size_within(MAX_SIZE).is_none() || body.has_loop() || params.len() > u64::BITS as usize {
        return None;
    }
    let steps = counters::steps(*label, params, body, tables);
    let mut walk = Walk::new(Guards::new(tables, args), params, args, &steps);
    let next = walk.pass(*label, body, &steps)?;
    let Walk { mut guards, mut lanes, bound, checks, accesses, .. } = walk;

    let mut carried = Vec::new();
    let mut reductions = Vec::new();
    for (position, next) in next.into_iter().enumerate() {
        let Some(next) = next else { continue };
        let (how, reduction) = reductions::find(&mut lanes, position, next, guards.tables)?;
        carried.push((position, how));
        reductions.push(reduction);
    }
    let first = accesses.iter().find(|access| access.index.step != 0)?;
    let (array_type, direction) = (guards.tables.ty(first.array), first.index.step);
    let fits = |access: &Access| {
        access.index.step == 0
            || (access.index.step == direction && guards.tables.ty(access.array) == array_type)
    };
    let Type::Array { leaf: cell @ (Leaf::Word | Leaf::Bool), depth: 1 } = array_type else { return None };
    if accesses.len() > MOST_ACCESSES || !accesses.iter().all(fits) {
        return None;
    }
    let (lanes, mut operands) = lanes.finish(&mut reductions, cell, guards.tables)?;
    if reductions.is_empty() && !lanes.iter().any(|lane| matches!(lane, Lane::Store(..))) {
        return None;
    }
    let is_short = cell == Leaf::Word && lanes.len() <= FEW_LANES;
    let kernel =
        Kernel { cell, descends: direction < 0, lanes, reductions, unrolled: if is_short { 4 } else { 2 } };

    let passes = count_passes(&mut guards, bound?, kernel.block() as i64)?;
    let last_pass = guards.offset(passes, -1);
    for (index, length) in checks {
        require_ends(&mut guards, index, last_pass, length);
    }
    for access in accesses.iter().filter(|access| access.index.step != 0) {
        let length = guards.compute(Op::Length, &[access.array], Type::Word);
        require_ends(&mut guards, access.index, last_pass, length);
    }
    for (position, earlier) in accesses.iter().enumerate() {
        for later in &accesses[position + 1..] {
            require_independent(&mut guards, [earlier, later], passes, kernel.reach() as i64)?;
        }
    }

    let mask = guards.tables.word(kernel.block() as i64 - 1);
    let left_over = guards.compute(Op::LowBits, &[passes, mask], Type::Word);
    operands[0] = guards.arith(Arith::Sub, passes, left_over);
    let reduced: Values = carried.iter().map(|_| guards.tables.fresh(Type::Word)).collect();
    let id = guards.tables.add_kernel(kernel);
    guards.insts.push(Inst::op(Op::Kernel(id), &operands, &reduced, SiteId(0)));

    let mut after = args.clone();
    for (start, step) in after.iter_mut().zip(steps) {
        *start =
            step.map_or(*start, |step| Linear { base: *start, offset: 0, step }.at(operands[0], &mut guards));
    }
    for ((position, how), reduced) in carried.into_iter().zip(reduced) {
        after[position] = combine(&mut guards, how, args[position], reduced);
    }
    let body = Body { insts: guards.insts, exit: Exit::Jump(guards.fallback, after) };
    Some(Inst::Join { label: guards.fallback, results: guards.tables.fresh_like(params), body })
}

/// How many passes find that `counter compare bound`. It falls back unless that is from `fewest` to about 2^32.
fn count_passes(
    guards: &mut Guards,
    (counter, compare, bound): (Linear, Compare, Value),
    fewest: i64,
) -> Option<Value> {
    let start = counter.start(guards);
    let (low, high, compare) = match counter.step {
        1 => (start, bound, compare),
        -1 => (bound, start, compare.mirrored()),
        _ => return None,
    };
    let is_inclusive = match compare {
        Compare::Lt | Compare::Ne => false,
        Compare::Le => true,
        _ => return None,
    };
    let difference = guards.arith(Arith::Sub, high, low);
    let passes = guards.offset(difference, is_inclusive.into());
    let (spare, limit) = (guards.offset(passes, -fewest), guards.tables.word(MAX_LENGTH));
    guards.require_in_bounds(spare, limit);
    guards.require(Op::Compare(Compare::Lt), &[low, high], true);
    Some(passes)
}

/// Neither the number of passes nor the step is large, so an index that starts in bounds cannot wrap.
fn require_ends(guards: &mut Guards, index: Linear, last_pass: Value, length: Value) {
    for end in [index.start(guards), index.at(last_pass, guards)] {
        guards.require_in_bounds(end, length);
    }
}

/// Falls back if the kernel would swap two accesses to one cell. Gives `None` if it always would.
fn require_independent(
    guards: &mut Guards,
    [earlier, later]: [&Access; 2],
    passes: Value,
    reach: i64,
) -> Option<()> {
    let arrays = [earlier.array, later.array];
    if !(earlier.is_store || later.is_store) || guards.tables.ty(arrays[0]) != guards.tables.ty(arrays[1]) {
        return Some(());
    }
    // How many passes after `to` the stream `from` comes to the cell that `to` starts at.
    let lag = |from: Linear, to: Linear, guards: &mut Guards| {
        let (from_start, to_start) = (from.start(guards), to.start(guards));
        let (high, low) = if from.step > 0 { (to_start, from_start) } else { (from_start, to_start) };
        guards.arith(Arith::Sub, high, low)
    };
    let (a, b) = (earlier.index, later.index);
    if a.step == 0 || b.step == 0 {
        // The fixed cell is read once, before the kernel.
        let distance = if a.step == 0 { lag(b, a, guards) } else { lag(a, b, guards) };
        guards.require_apart(arrays, distance, passes);
    } else if a.base != b.base || arrays[0] != arrays[1] {
        let distance = lag(a, b, guards);
        let (beyond_one, limit) = (guards.offset(distance, -1), guards.tables.word(reach - 1));
        guards.require_apart(arrays, beyond_one, limit);
    } else if (1..reach).contains(&b.offset.wrapping_sub(a.offset).wrapping_mul(a.step)) {
        return None;
    }
    Some(())
}

/// A parameter's value after the kernel.
fn combine(guards: &mut Guards, how: Carried, start: Value, reduced: Value) -> Value {
    let (compare, than, chosen) = match how {
        Carried::Reduced(Reduction::Least) => (Compare::Lt, start, reduced),
        Carried::Reduced(Reduction::Most) => (Compare::Gt, start, reduced),
        Carried::Reduced(_) => return guards.arith(Arith::Add, start, reduced),
        Carried::Counted(amount) => {
            let total = guards.arith(Arith::Mul, reduced, amount);
            return guards.arith(Arith::Add, start, total);
        }
        Carried::Latched(value) => (Compare::Gt, guards.tables.word(0), value),
    };
    let test = guards.compute(Op::Compare(compare), &[reduced, than], Type::Bool);
    guards.compute(Op::Select, &[test, chosen, start], guards.tables.ty(start))
}
