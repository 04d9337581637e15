//! Runs the flat form.

use cairn_ir::{Arith, Class, Compare};
use cairn_runtime::Stop;

use super::dead::DeadLocations;
use super::window::Window;
use super::{Flat, Op, Operand, Point};
use crate::code::{Code, Instr, Node, Pc, Primitive, TOP};
use crate::heap::{Heap, Kind, Value};
use crate::machine::{CALL_SLACK, Frame, Machine, StackLimit};
use crate::packets::{PARTS, Packet, Progress, packet_bytes};
use crate::world::{NoStep, World};

/// More than one packet or one modest integer takes.
const HEADROOM: u64 = 256;

/// A call that is waiting: the operation after it, and where its frame starts.
type Caller = (u32, u32);

#[cold]
fn compare_big(heap: &Heap, compare: Compare, a: Value, b: Value) -> Option<bool> {
    Some(compare.holds(heap.int(a)?, heap.int(b)?))
}

/// Makes room for one more call, unless that nears a limit of the machine.
#[cold]
fn grow(values: &mut Vec<Value>, needed: usize, callers: &mut Vec<Caller>, limit: &StackLimit) -> bool {
    let wanted = (needed + needed.min(1 << 16)).max(values.len());
    let is_full = callers.len() == callers.capacity();
    let more_calls =
        if is_full { callers.len().max(16).min(limit.calls.saturating_sub(callers.len())) } else { 0 };
    let fits = wanted + 2 * CALL_SLACK <= limit.values
        && callers.len() < limit.calls
        && values.try_reserve(wanted - values.len()).is_ok()
        && callers.try_reserve_exact(more_calls).is_ok();
    if fits {
        values.resize(wanted, Value::UNSET);
    }
    fits
}

#[inline(never)]
fn general(node: &Node, world: &mut World, values: &mut [Value], top: usize) -> Result<(), NoStep> {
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
    pub(super) fn execute<W: Window + ?Sized, const COUNTS: bool>(
        &self,
        machine: &mut Machine,
        steps_left: &mut u64,
    ) -> Result<(), Stop> {
        let (Machine { values, world, code, limit, .. }, mut callers) = (&mut *machine, Vec::new());
        if !grow(values, self.layouts[TOP].registers as usize + W::LEAST, &mut callers, limit) {
            return Ok(());
        }
        let (ops, mut next, mut base, mut stopped) = (&self.ops[..], 0, 0, None);
        let mut frame = W::at(values, 0);
        let (mut steps, mut dead) = (*steps_left, DeadLocations::default());
        'run: loop {
            let at = next;
            next += 1;
            macro_rules! reg {
                ($reg:expr) => {
                    frame.as_mut()[W::index($reg)]
                };
            }
            // Field by field: one wide load of what two narrow stores have just written would stall.
            macro_rules! read {
                ($reg:expr) => {
                    Value { kind: reg!($reg).kind, bits: reg!($reg).bits }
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
            // Collects, if a little more would, once the frames hold only what they need.
            macro_rules! collect_if_due {
                () => {
                    if world.heap.is_due(HEADROOM) {
                        let live = self.forget_dead(
                            &mut dead,
                            code,
                            values,
                            (&self.points[next - 1], base),
                            &callers,
                        );
                        // If this fails, so does what needs the room.
                        _ = world.reserve(HEADROOM, &values[..live]);
                    }
                };
            }
            macro_rules! pack {
                ($kind:expr, $tag:expr, $to:expr, $parts:expr) => {{
                    let mut parts = [Value::UNSET; PARTS];
                    for index in 0..$parts.len() {
                        parts[index] = read!($parts[index]);
                    }
                    let bits = match world.heap.packets.try_insert(Packet::new($tag, parts)) {
                        Some(bits) => bits,
                        None => {
                            std::hint::cold_path();
                            collect_if_due!();
                            if world.heap.is_exhausted(packet_bytes(1)) {
                                break 'run;
                            }
                            frame = W::at(values, base);
                            let parts = $parts.map(|part| read!(part));
                            or_leave!(world.heap.pack($kind, $tag as usize, &parts).ok()).bits
                        }
                    };
                    reg!($to) = Value { kind: $kind, bits };
                }};
            }
            // `small` gives the result for two words, if that is a word too. The slow way keeps nothing from the
            // fast one, which would otherwise save its registers on every pass.
            macro_rules! exact {
                ($small:expr, $to:expr, $a:expr, $b:expr) => {{
                    let (a, b) = (read!($a), $b);
                    if a.kind == Kind::Word
                        && b.kind == Kind::Word
                        && let Some(word) = $small(a.bits, b.bits)
                    {
                        reg!($to) = Value::word(word);
                    } else {
                        std::hint::cold_path();
                        collect_if_due!();
                        or_leave!(self.exact_slowly(next - 1, world, values, base));
                        frame = W::at(values, base);
                    }
                }};
            }
            macro_rules! holds {
                ($compare:expr, $a:expr, $b:expr) => {{
                    let (a, b) = (read!($a), $b);
                    if a.kind == Kind::Word && b.kind == Kind::Word {
                        $compare.holds(a.bits, b.bits)
                    } else {
                        or_leave!(compare_big(&world.heap, $compare, a, b))
                    }
                }};
            }
            macro_rules! jump_if {
                ($compare:ident, $a:expr, $b:expr, $to:expr) => {
                    if holds!(Compare::$compare, $a, $b) {
                        next = jump($to);
                    }
                };
            }
            macro_rules! index {
                ($to:expr, $array:expr, $index:expr) => {{
                    let array = &world.heap.objects[bits!($array, Array) as usize];
                    reg!($to) =
                        Value { kind: array.kind, bits: *or_leave!(array.cells.get(cell($index.into()))) };
                }};
            }
            // Gives the function's layout, once there is room for its frame at the register `first`.
            macro_rules! make_room {
                ($function:expr, $first:expr) => {{
                    let callee = &self.layouts[$function as usize];
                    let needed = base + $first as usize + W::LEAST.max(callee.registers as usize);
                    if (needed > values.len() || callers.len() == callers.capacity())
                        && !grow(values, needed, &mut callers, limit)
                    {
                        break 'run;
                    }
                    callee
                }};
            }
            macro_rules! begin {
                ($callee:expr) => {{
                    next = $callee.entry as usize;
                    frame = W::at(values, base);
                    for location in $callee.params..$callee.locations {
                        reg!(location).kind = Kind::Unset;
                    }
                }};
            }
            macro_rules! enter {
                ($callee:expr, $first:expr) => {{
                    callers.push((next as u32, base as u32));
                    base += $first as usize;
                    begin!($callee);
                }};
            }
            // Puts the captures and then the arguments in the registers from `to`.
            macro_rules! unpack_closure {
                ($first:expr, $count:expr, $to:expr) => {{
                    let closure = Value { kind: Kind::Closure, bits: bits!($first, Closure) };
                    let callee = make_room!(world.heap.packet(closure).tag, $to);
                    let (first, to, captures) =
                        ($first as usize, $to as usize, world.heap.packets.count_parts(closure));
                    if captures + $count as usize != callee.params as usize || !callee.has_one_result {
                        break 'run;
                    }
                    let frame = &mut values[base..];
                    if $count == 1 {
                        frame[to + captures] =
                            Value { kind: frame[first + 1].kind, bits: frame[first + 1].bits };
                    } else {
                        frame.copy_within(first + 1..first + 1 + $count as usize, to + captures);
                    }
                    world.heap.packets.unpack(closure, &mut frame[to..to + captures]);
                    callee
                }};
            }
            if COUNTS && steps < self.steps[at] {
                break;
            }
            match ops[at] {
                Op::Move(to, from) => reg!(to) = read!(from),
                Op::Moves([(to, from), (next_to, next_from)]) => {
                    reg!(to) = read!(from);
                    reg!(next_to) = read!(next_from);
                }
                Op::Load(to, value) => reg!(to) = value,
                Op::Swap(lower) => (reg!(lower), reg!(lower + 1)) = (read!(lower + 1), read!(lower)),
                Op::Get(to, global) => match world.globals[global as usize] {
                    Value { kind: Kind::Unset, .. } => break,
                    Value { kind, bits } => reg!(to) = Value { kind, bits },
                },
                Op::Set(global, from) => world.globals[global as usize] = read!(from),
                Op::Add(to, a, b) => reg!(to) = Value::word(bits!(a, Word).wrapping_add(bits!(b, Word))),
                Op::AddK(to, a, k) => reg!(to) = Value::word(bits!(a, Word).wrapping_add(k)),
                Op::Sub(to, a, b) => reg!(to) = Value::word(bits!(a, Word).wrapping_sub(bits!(b, Word))),
                Op::Mul(to, a, b) => reg!(to) = Value::word(bits!(a, Word).wrapping_mul(bits!(b, Word))),
                Op::MulK(to, a, k) => reg!(to) = Value::word(bits!(a, Word).wrapping_mul(k)),
                Op::DivK(to, a, k) => reg!(to) = Value::word(bits!(a, Word) / k),
                Op::RemK(to, a, k) => reg!(to) = Value::word(bits!(a, Word) % k),
                Op::Rem(to, a, b) => {
                    reg!(to) = Value::word(or_leave!(Arith::Rem.on_words(bits!(a, Word), bits!(b, Word))))
                }
                Op::Word(arith, to, a, b) => {
                    reg!(to) = Value::word(or_leave!(arith.on_words(bits!(a, Word), bits!(b, Word))));
                }
                Op::ExactAdd(to, a, b) => exact!(i64::checked_add, to, a, read!(b)),
                Op::ExactAddK(to, a, k) => exact!(i64::checked_add, to, a, Value::word(k)),
                Op::ExactSub(to, a, b) => exact!(i64::checked_sub, to, a, read!(b)),
                Op::ExactSubK(to, a, k) => exact!(i64::checked_sub, to, a, Value::word(k)),
                Op::ExactMul(to, a, b) => exact!(i64::checked_mul, to, a, read!(b)),
                Op::ExactMulK(to, a, k) => exact!(i64::checked_mul, to, a, Value::word(k)),
                Op::ExactDiv(to, a, b) => exact!(i64::checked_div_euclid, to, a, read!(b)),
                Op::ExactDivK(to, a, k) => exact!(i64::checked_div_euclid, to, a, Value::word(k)),
                Op::ExactRem(to, a, b) => exact!(i64::checked_rem_euclid, to, a, read!(b)),
                Op::ExactRemK(to, a, k) => exact!(i64::checked_rem_euclid, to, a, Value::word(k)),
                Op::Shift(to, a, k) => {
                    exact!(|a, k: i64| Some(a >> k.trailing_zeros()), to, a, Value::word(k))
                }
                Op::Mask(to, a, k) => exact!(|a, k| Some(a & (k - 1)), to, a, Value::word(k)),
                Op::Compare(compare, to, a, b) => reg!(to) = Value::bool(holds!(compare, a, read!(b))),
                Op::CompareK(compare, to, a, k) => reg!(to) = Value::bool(holds!(compare, a, Value::word(k))),
                Op::Same(to, a, b) => {
                    let (a, b) = (read!(a), read!(b));
                    if world.heap.is(Class::Int, a) && world.heap.is(Class::Int, b) {
                        break;
                    }
                    reg!(to) = Value::bool(a == b);
                }
                Op::Length(to, array) => {
                    reg!(to) =
                        Value::word(world.heap.objects[bits!(array, Array) as usize].cells.len() as i64);
                }
                Op::Index(to, array, index) => index!(to, array, bits!(index, Word)),
                Op::IndexK(to, array, index) => index!(to, array, index),
                Op::Update(array, index, value) => {
                    let (array, value) =
                        (&mut world.heap.objects[bits!(array, Array) as usize], read!(value));
                    if array.kind != value.kind {
                        break;
                    }
                    *or_leave!(array.cells.get_mut(cell(bits!(index, Word)))) = value.bits;
                }
                Op::Jump(to) => next = to as usize,
                Op::JumpIf(on, test, to) => {
                    if (bits!(test, Bool) != 0) == on {
                        next = jump(to);
                    }
                }
                Op::JumpIs(on, value, class, to) => {
                    if world.heap.is(class, read!(value)) == on {
                        next = jump(to);
                    }
                }
                Op::JumpAtom(on, value, shape, to) => {
                    if (read!(value) == Value { kind: Kind::Atom, bits: shape.into() }) == on {
                        next = jump(to);
                    }
                }
                Op::JumpEq(a, b, to) => jump_if!(Eq, a, read!(b), to),
                Op::JumpNe(a, b, to) => jump_if!(Ne, a, read!(b), to),
                Op::JumpLt(a, b, to) => jump_if!(Lt, a, read!(b), to),
                Op::JumpLe(a, b, to) => jump_if!(Le, a, read!(b), to),
                Op::JumpEqK(a, k, to) => jump_if!(Eq, a, Value::word(k), to),
                Op::JumpNeK(a, k, to) => jump_if!(Ne, a, Value::word(k), to),
                Op::JumpLtK(a, k, to) => jump_if!(Lt, a, Value::word(k), to),
                Op::JumpLeK(a, k, to) => jump_if!(Le, a, Value::word(k), to),
                Op::JumpGtK(a, k, to) => jump_if!(Gt, a, Value::word(k), to),
                Op::JumpGeK(a, k, to) => jump_if!(Ge, a, Value::word(k), to),
                Op::Call(function, first, _) => {
                    let callee = make_room!(function, first);
                    enter!(callee, first);
                }
                Op::Tail(function, start, end) => {
                    let callee = make_room!(function, 0);
                    if callers.is_empty() || !callee.has_one_result {
                        break;
                    }
                    frame = W::at(values, base);
                    for &(to, from) in &self.arguments[start as usize..end as usize] {
                        reg!(to) = read!(from);
                    }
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
                    let thunk = read!(from);
                    if let Some(value) = world.heap.ready(thunk) {
                        reg!(to) = value;
                        next += 1;
                    } else {
                        let callee = make_room!(world.heap.packet(thunk).tag, to + 1);
                        if world.heap.packet(thunk).progress == Progress::Running || !callee.has_one_result {
                            break;
                        }
                        values[base + to as usize] = thunk;
                        let captures = &mut values[base + to as usize + 1..][..callee.params as usize];
                        world.heap.packets.unpack(thunk, captures);
                        world.heap.packet_mut(thunk).claim();
                        enter!(callee, to + 1);
                    }
                }
                Op::Settle(thunk) => {
                    world.heap.packet_mut(read!(thunk)).settle(read!(thunk + 1));
                    reg!(thunk) = read!(thunk + 1);
                }
                Op::Field(to, record, index) => {
                    let record = Value { kind: Kind::Record, bits: bits!(record, Record) };
                    let field = match index as usize {
                        index if index < PARTS - 1 => world.heap.packet(record).slot(index),
                        index => or_leave!(world.heap.packets.parts(record).nth(index)),
                    };
                    if field.kind == Kind::Unset {
                        break;
                    }
                    reg!(to) = field;
                }
                Op::NotNull(reference) => {
                    if read!(reference).is_null() {
                        break;
                    }
                }
                Op::GetField(to, object, index) => {
                    let (entry, slot) =
                        or_leave!(world.heap.packets.field(bits!(object, Object), index as usize));
                    reg!(to) = world.heap.packets.entries[entry].slot(slot);
                }
                Op::SetField(object, value, index) => {
                    let (entry, slot) =
                        or_leave!(world.heap.packets.field(bits!(object, Object), index as usize));
                    world.heap.packets.entries[entry].set_slot(slot, read!(value));
                }
                Op::Arity(to, closure) => {
                    reg!(to) = Value::word(or_leave!(world.closure(read!(closure)).ok()).1 as i64)
                }
                Op::Pack1(kind, tag, to, parts) => pack!(kind, tag, to, parts),
                Op::Pack2(kind, tag, to, parts) => pack!(kind, tag, to, parts),
                Op::Pack3(kind, tag, to, parts) => pack!(kind, tag, to, parts),
                Op::Is(to, value, class) => reg!(to) = Value::bool(world.heap.is(class, reg!(value))),
                Op::Pack(packed, first, count, tag) => {
                    collect_if_due!();
                    let live = &values[..base + (first + count) as usize];
                    let packet = or_leave!(world.pack(packed, tag as usize, count as usize, live).ok());
                    frame = W::at(values, base);
                    reg!(first) = packet;
                }
                Op::Ret(first, count) => {
                    let caller = or_leave!(callers.pop());
                    if count == 1 {
                        reg!(0) = read!(first);
                    } else if count > 1 {
                        frame.as_mut().copy_within(first as usize..(first + count) as usize, 0);
                    }
                    (next, base) = (caller.0 as usize, caller.1 as usize);
                    frame = W::at(values, base);
                }
                Op::General(pc, top) => {
                    match general(&code.nodes[pc], world, values, base + top as usize) {
                        Ok(()) => frame = W::at(values, base),
                        Err(NoStep::Stuck(_)) => break,
                        // The rules cannot retry this step, since it may already have read or written.
                        Err(NoStep::Stop(stop)) => {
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

    /// Does the arithmetic of this operation on integers of any size. `None` leaves it to the rules. An operand may
    /// lie above the stack's top, so the whole frame counts as live.
    #[cold]
    #[inline(never)]
    fn exact_slowly(&self, at: usize, world: &mut World, values: &mut [Value], base: usize) -> Option<()> {
        let (arith, to, a, b) = self.ops[at].as_exact()?;
        let b = match b {
            Operand::Reg(b) => values[base + b as usize],
            Operand::Constant(value) => value,
        };
        let live = base + self.layouts[self.points[at].function].registers as usize;
        values[base + to as usize] =
            world.exact(arith, values[base + a as usize], b, &values[..live]).ok()?;
        Some(())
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
            let (function, pc) = self.waiting_at(after);
            Frame { function, pc, base: base as usize }
        }));
    }

    /// The function and the instruction of the call before this operation.
    fn waiting_at(&self, after: u32) -> (usize, Pc) {
        let call = after as usize - 1;
        let (Op::Call(.., pc) | Op::Apply(.., pc) | Op::Force(.., pc)) = self.ops[call] else {
            unreachable!("only a call waits")
        };
        (self.points[call].function, pc)
    }

    /// Empties the dead locations of the waiting calls, and gives how many of the values are in use.
    #[cold]
    #[inline(never)]
    fn forget_dead(
        &self,
        dead: &mut DeadLocations,
        code: &Code,
        values: &mut [Value],
        (point, base): (&Point, usize),
        callers: &[Caller],
    ) -> usize {
        for &(after, base) in callers {
            let (function, pc) = self.waiting_at(after);
            dead.empty(code, function, code.nodes[pc].next, &mut values[base as usize..]);
        }
        base + point.top as usize
    }
}

/// Keeps a conditional jump a branch, which the processor predicts, where a conditional move would stall.
#[inline(always)]
fn jump(to: u32) -> usize {
    std::hint::black_box(());
    to as usize
}

/// The place of an index among an array's cells. A cast alone would turn 2³² into 0 where addresses have 32 bits.
#[inline(always)]
fn cell(index: i64) -> usize {
    usize::try_from(index as u64).unwrap_or(usize::MAX)
}
