//! Runs the flat form.

use cairn_ir::Arith;
use cairn_runtime::Stop;

use super::{Flat, Op, Operand, Point, Test};
use crate::code::{Instr, Node, Primitive, TOP};
use crate::heap::{Heap, Kind, Progress, Value};
use crate::machine::{CALL_SLACK, Frame, MAX_CALLS, MAX_VALUES, Machine};
use crate::world::{Halt, World};

/// A call that is waiting: the operation after it, and where its frame starts.
type Caller = (u32, u32);

/// Exact arithmetic, where the result is a word too.
#[inline(always)]
fn small(arith: Arith, a: i64, b: i64) -> Option<i64> {
    match arith {
        Arith::Add => a.checked_add(b),
        Arith::Sub => a.checked_sub(b),
        Arith::Mul => a.checked_mul(b),
        Arith::Div => a.checked_div_euclid(b),
        Arith::Rem => a.checked_rem_euclid(b),
        Arith::MulHigh => None,
    }
}

#[cold]
fn test_big(heap: &Heap, test: Test, a: Value, b: Value) -> Option<bool> {
    Some(test.holds(heap.int(a)?, heap.int(b)?))
}

/// Makes room for one more call, unless that nears a limit of the machine.
#[cold]
fn grow(values: &mut Vec<Value>, needed: usize, callers: &mut Vec<Caller>) -> bool {
    let wanted = (needed + needed.min(1 << 16)).max(values.len());
    let is_full = callers.len() == callers.capacity();
    let more_calls =
        if is_full { callers.len().max(16).min(MAX_CALLS.saturating_sub(callers.len())) } else { 0 };
    let fits = wanted + 2 * CALL_SLACK <= MAX_VALUES
        && callers.len() < MAX_CALLS
        && values.try_reserve(wanted - values.len()).is_ok()
        && callers.try_reserve_exact(more_calls).is_ok();
    if fits {
        values.resize(wanted, Value::UNSET);
    }
    fits
}

#[inline(never)]
fn general(node: &Node, world: &mut World, values: &mut [Value], top: usize) -> Result<(), Halt> {
    match &node.instr {
        Instr::Push(constant) => values[top] = world.constant(constant, &values[..top])?,
        Instr::Primitive(size @ Primitive::Size(_)) => _ = world.apply(size, &values[..top])?,
        Instr::Primitive(primitive) => {
            let (results, (takes, gives)) = (world.apply(primitive, &values[..top])?, primitive.arity());
            values[top - takes..][..gives].copy_from_slice(&results[..gives]);
        }
        _ => unreachable!("every other instruction has an operation of its own"),
    }
    Ok(())
}

impl Flat {
    /// Leaves the machine at the last configuration reached. An error is that of its next instruction.
    pub(super) fn execute<const COUNTS: bool>(
        &self,
        machine: &mut Machine,
        steps_left: &mut u64,
    ) -> Result<(), Stop> {
        let (Machine { values, world, code, .. }, mut callers) = (&mut *machine, Vec::new());
        if !grow(values, self.layouts[TOP].registers as usize, &mut callers) {
            return Ok(());
        }
        let (ops, mut next, mut base, mut stopped) = (&self.ops[..], 0, 0, None);
        let mut frame = &mut values[..];
        let mut steps = *steps_left;
        'run: loop {
            let at = next;
            next += 1;
            macro_rules! reg {
                ($reg:expr) => {
                    frame[$reg as usize]
                };
            }
            macro_rules! or_leave {
                ($option:expr) => {
                    match $option {
                        Some(found) => found,
                        None => break 'run,
                    }
                };
            }
            macro_rules! bits {
                ($reg:expr, $kind:ident) => {
                    match reg!($reg) {
                        Value { kind: Kind::$kind, bits } => bits,
                        _ => break 'run,
                    }
                };
            }
            macro_rules! exact {
                ($arith:expr, $to:expr, $a:expr, $b:expr) => {{
                    let (a, b) = ($a, $b);
                    reg!($to) = match small($arith, a.bits, b.bits) {
                        Some(word) if a.kind == Kind::Word && b.kind == Kind::Word => Value::word(word),
                        _ => {
                            let live = base + self.layouts[self.points[at].function].registers as usize;
                            let result = or_leave!(world.exact($arith, a, b, &values[..live]).ok());
                            frame = &mut values[base..];
                            result
                        }
                    };
                }};
            }
            macro_rules! jump_test {
                ($test:expr, $a:expr, $b:expr, $to:expr) => {{
                    let (a, b) = ($a, $b);
                    if a.kind == Kind::Word && b.kind == Kind::Word {
                        if $test.holds(a.bits, b.bits) {
                            next = jump($to);
                        }
                    } else if or_leave!(test_big(&world.heap, $test, a, b)) {
                        next = $to as usize;
                    }
                }};
            }
            macro_rules! index {
                ($to:expr, $array:expr, $index:expr) => {{
                    let array = &world.heap.objects[bits!($array, Array) as usize];
                    reg!($to) =
                        Value { kind: array.kind, bits: *or_leave!(array.cells.get($index as usize)) };
                }};
            }
            // Gives the function's layout, once there is room for its frame at the register `first`.
            macro_rules! make_room {
                ($function:expr, $first:expr) => {{
                    let callee = &self.layouts[$function as usize];
                    let needed = $first as usize + callee.registers as usize;
                    if needed > frame.len() || callers.len() == callers.capacity() {
                        if !grow(values, base + needed, &mut callers) {
                            break 'run;
                        }
                        frame = &mut values[base..];
                    }
                    callee
                }};
            }
            macro_rules! begin {
                ($callee:expr) => {{
                    next = $callee.entry as usize;
                    for location in &mut frame[$callee.params as usize..$callee.locations as usize] {
                        location.kind = Kind::Unset;
                    }
                }};
            }
            macro_rules! enter {
                ($callee:expr, $first:expr) => {{
                    callers.push((next as u32, base as u32));
                    base += $first as usize;
                    frame = &mut frame[$first as usize..];
                    begin!($callee);
                }};
            }
            // Puts the captures and then the arguments in the registers from `to`.
            macro_rules! unpack_closure {
                ($first:expr, $count:expr, $to:expr) => {{
                    let closure = &world.heap.packets[bits!($first, Closure) as usize];
                    let callee = make_room!(closure.tag, $to);
                    let (first, to, captures) = ($first as usize, $to as usize, closure.parts.len());
                    if captures + $count as usize != callee.params as usize || !callee.has_one_result {
                        break 'run;
                    }
                    frame.copy_within(first + 1..first + 1 + $count as usize, to + captures);
                    frame[to..to + captures].copy_from_slice(&closure.parts);
                    callee
                }};
            }
            if COUNTS && steps < self.steps[at] {
                break;
            }
            match ops[at] {
                Op::Move(to, from) => reg!(to) = Value { kind: reg!(from).kind, bits: reg!(from).bits },
                Op::Load(to, value) => reg!(to) = value,
                Op::Swap(lower) => frame.swap(lower as usize, lower as usize + 1),
                Op::Get(to, global) => match world.globals[global as usize] {
                    Value { kind: Kind::Unset, .. } => break,
                    value => reg!(to) = value,
                },
                Op::Set(global, from) => world.globals[global as usize] = reg!(from),
                Op::Add(to, a, b) => reg!(to) = Value::word(bits!(a, Word).wrapping_add(bits!(b, Word))),
                Op::AddK(to, a, k) => reg!(to) = Value::word(bits!(a, Word).wrapping_add(k)),
                Op::Sub(to, a, b) => reg!(to) = Value::word(bits!(a, Word).wrapping_sub(bits!(b, Word))),
                Op::Mul(to, a, b) => reg!(to) = Value::word(bits!(a, Word).wrapping_mul(bits!(b, Word))),
                Op::MulK(to, a, k) => reg!(to) = Value::word(bits!(a, Word).wrapping_mul(k)),
                Op::DivK(to, a, k) => reg!(to) = Value::word(bits!(a, Word) / k),
                Op::RemK(to, a, k) => reg!(to) = Value::word(bits!(a, Word) % k),
                Op::Word(arith, to, a, b) => {
                    reg!(to) = Value::word(or_leave!(arith.on_words(bits!(a, Word), bits!(b, Word))));
                }
                Op::Exact(arith, to, a, b) => exact!(arith, to, reg!(a), reg!(b)),
                Op::ExactK(arith, to, a, k) => exact!(arith, to, reg!(a), Value::word(k)),
                Op::Length(to, array) => {
                    reg!(to) =
                        Value::word(world.heap.objects[bits!(array, Array) as usize].cells.len() as i64);
                }
                Op::Index(to, array, index) => index!(to, array, bits!(index, Word)),
                Op::IndexK(to, array, index) => index!(to, array, index),
                Op::Update(array, index, value) => {
                    let (array, value) = (&mut world.heap.objects[bits!(array, Array) as usize], reg!(value));
                    if array.kind != value.kind {
                        break;
                    }
                    *or_leave!(array.cells.get_mut(bits!(index, Word) as usize)) = value.bits;
                }
                Op::Jump(to) => next = to as usize,
                Op::JumpIf(on, test, to) => {
                    if (bits!(test, Bool) != 0) == on {
                        next = jump(to);
                    }
                }
                Op::JumpTest(test, a, b, to) => jump_test!(test, reg!(a), reg!(b), to),
                Op::JumpTestK(test, a, k, to) => jump_test!(test, reg!(a), Value::word(k), to),
                Op::Call(function, first, _) => {
                    let callee = make_room!(function, first);
                    enter!(callee, first);
                }
                Op::Tail(function, first) => {
                    let callee = make_room!(function, 0);
                    if callers.is_empty() || !callee.has_one_result {
                        break;
                    }
                    (0..callee.params).for_each(|index| reg!(index) = reg!(first + index));
                    begin!(callee);
                }
                Op::Apply(first, count, _) => {
                    let callee = unpack_closure!(first, count, first);
                    enter!(callee, first);
                }
                Op::TailApply(first, count) => {
                    if callers.is_empty() {
                        break;
                    }
                    let callee = unpack_closure!(first, count, 0);
                    begin!(callee);
                }
                Op::Force(to, from, _) => {
                    let thunk = reg!(from);
                    if let Some(value) = world.heap.ready(thunk) {
                        reg!(to) = value;
                        next += 1;
                    } else {
                        let callee = make_room!(world.heap.packet(thunk).tag, to + 1);
                        if world.heap.packet(thunk).progress == Progress::Running || !callee.has_one_result {
                            break;
                        }
                        reg!(to) = thunk;
                        (to + 1..).zip(world.heap.claim(thunk)).for_each(|(reg, part)| reg!(reg) = part);
                        enter!(callee, to + 1);
                    }
                }
                Op::Settle(thunk) => {
                    world.heap.settle(reg!(thunk), reg!(thunk + 1));
                    reg!(thunk) = reg!(thunk + 1);
                }
                Op::Field(to, record, index) => {
                    reg!(to) = *or_leave!(
                        world.heap.packets[bits!(record, Record) as usize].parts.get(index as usize)
                    );
                }
                Op::Is(to, value, class) => reg!(to) = Value::bool(world.heap.is(class, reg!(value))),
                Op::Pack(packed, first, count, tag) => {
                    let live = &values[..base + (first + count) as usize];
                    let packet = or_leave!(world.pack(packed, tag as usize, count as usize, live).ok());
                    frame = &mut values[base..];
                    reg!(first) = packet;
                }
                Op::Ret(first, count) => {
                    let caller = or_leave!(callers.pop());
                    if count == 1 {
                        frame[0] = Value { kind: reg!(first).kind, bits: reg!(first).bits };
                    } else if count > 1 {
                        frame.copy_within(first as usize..(first + count) as usize, 0);
                    }
                    (next, base) = (caller.0 as usize, caller.1 as usize);
                    frame = &mut values[base..];
                }
                Op::General(pc, top) => {
                    match general(&code.nodes[pc], world, values, base + top as usize) {
                        Ok(()) => frame = &mut values[base..],
                        Err(Halt::Stuck(_)) => break,
                        // Input and output cannot be done again by the rules.
                        Err(Halt::Stop(stop)) => {
                            stopped = Some((pc, stop));
                            break;
                        }
                    }
                }
                Op::Leave => break,
            }
            if COUNTS {
                steps -= self.steps[at];
            }
        }
        *steps_left = steps;
        self.rebuild(machine, &self.points[next - 1], base, &callers);
        stopped.map_or(Ok(()), |(pc, stop)| {
            machine.frame.pc = pc;
            Err(stop)
        })
    }

    fn rebuild(&self, machine: &mut Machine, point: &Point, base: usize, callers: &[Caller]) {
        machine.values.truncate(base + point.top as usize);
        for &(reg, operand) in &point.deferred {
            machine.values[base + reg as usize] = match operand {
                Operand::Reg(location) => machine.values[base + location as usize],
                Operand::Constant(value) => value,
            };
        }
        machine.frame = Frame { function: point.function, pc: point.pc, base };
        machine.dump.extend(callers.iter().map(|&(after, base)| {
            let call = after as usize - 1;
            let (Op::Call(.., pc) | Op::Apply(.., pc) | Op::Force(.., pc)) = self.ops[call] else {
                unreachable!("only a call waits")
            };
            Frame { function: self.points[call].function, pc, base: base as usize }
        }));
    }
}

/// Keeps a conditional jump a branch, which the processor predicts, where a conditional move would stall.
#[inline(always)]
fn jump(to: u32) -> usize {
    std::hint::black_box(());
    to as usize
}
