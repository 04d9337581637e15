//! What each routine does.

use super::mutator::{Mutator, read_digits, read_int};
use super::stack::{ProgramRoots, Stack};
use super::{Process, digits};
use crate::abi::{Kind, Routine};
use crate::heap::object::Object;
use crate::state::Constant;
use crate::{Fault, Stop, exact, text};

impl Process<'_, '_> {
    /// Returns whether the program goes on.
    ///
    /// # Safety
    /// The gate must be running with its frame at `gate_frame`, and the operands must be the routine's.
    pub(super) unsafe fn serve(&mut self, routine: Routine, operands: [u64; 2], gate_frame: u64) -> bool {
        let stack = Stack { gate_frame, code: self.code, tables: self.tables };
        // SAFETY: generated code is waiting, so nothing else uses the context.
        let context = unsafe { &mut *self.context };
        self.heap.eden.next = context.next;
        // SAFETY: as the caller promises.
        match unsafe { self.routine(routine, operands, stack, context.unset_array) } {
            Ok(results) => {
                context.results = results;
                (context.next, context.limit) = (self.heap.eden.next, self.heap.inline_limit());
                true
            }
            Err(stop) => {
                self.ending = stop.ending(|fault| stack.locate(fault));
                false
            }
        }
    }

    #[inline(always)]
    unsafe fn routine(
        &mut self,
        routine: Routine,
        [a, b]: [u64; 2],
        stack: Stack,
        unset: u64,
    ) -> Result<[u64; 2], Stop> {
        let roots = ProgramRoots { stack, globals: &self.globals, held: [0; 2] };
        let mut mutator = Mutator { heap: &mut self.heap, roots };
        let console = &mut *self.console;
        let (mut room, scratch) = ([0; 2], &mut self.scratch);
        let [left, right] = &mut room;
        let location = || &self.tables.locations.as_deref().unwrap_or_default()[a as usize].name;
        // SAFETY: each arm uses an operand as an object only where the routine takes one, and not after it
        // has allocated; the slots' texts never move.
        let result = unsafe {
            match routine {
                Routine::Allocate => mutator.heap.allocate_young(a, &mut mutator.roots)?,
                Routine::NewArray => mutator.new_array(Kind::of(b), a, unset)?.value(),
                Routine::NewNulls => mutator.new_array(Kind::Traced, a, 0)?.value(),
                Routine::CopyText => mutator.words(Object::of(a).words())?,
                Routine::Concat => mutator.concat(a, b)?,
                Routine::Remember => {
                    // A cell that holds a young value is remembered already.
                    if !mutator.heap.is_young(*(a as *const u64)) {
                        mutator.heap.remember(a as *mut u64);
                    }
                    0
                }
                Routine::Print => console.print(Object::of(a).words()).map(|()| 0)?,
                Routine::PrintLine => {
                    console.print(Object::of(a).words())?;
                    console.print_str("\n").map(|()| 0)?
                }
                Routine::ReadLine => mutator.words(&console.read_line(self.settings.limits.max_heap)?)?,
                Routine::ReadChar => console.read_char()?.map_or(-1, |character| character as i64) as u64,
                Routine::AtEnd => console.at_end().into(),
                Routine::ParseWord => {
                    let parsed = text::parse_word(Object::of(a).words());
                    return Ok([parsed.unwrap_or(0) as u64, parsed.is_some().into()]);
                }
                Routine::FormatWord => mutator.words(text::format_word(a as i64, &mut [0; 20]))?,
                Routine::Timestamp => {
                    let stamp = mutator.allocate(Kind::Stamp, 0, false)?;
                    *stamp.cell(0) = self.started.elapsed().as_micros() as u64;
                    stamp.value()
                }
                Routine::Elapsed => {
                    // Any other array stands for the start of the run.
                    let time =
                        |stamp: Object| if stamp.kind() == Kind::Stamp { *stamp.cell(0) as i64 } else { 0 };
                    ((time(Object::of(a)) - time(Object::of(b))) / 1000) as u64
                }
                Routine::Arguments => mutator.texts(&self.settings.arguments, unset)?,
                Routine::Add => {
                    let sign = digits::add(read_digits(a, left), read_digits(b, right), scratch);
                    mutator.digits(sign, scratch)?
                }
                Routine::Subtract => {
                    let sign = digits::subtract(read_digits(a, left), read_digits(b, right), scratch);
                    mutator.digits(sign, scratch)?
                }
                Routine::Multiply => {
                    let (a, b, max_heap) =
                        (read_digits(a, left), read_digits(b, right), self.settings.limits.max_heap);
                    if exact::can_multiply(
                        (size_of_val(a.magnitude) + size_of_val(b.magnitude)) as u64,
                        max_heap,
                    ) && let Some(sign) = digits::scale(a, b, scratch)
                    {
                        mutator.digits(sign, scratch)?
                    } else {
                        mutator.int(&exact::multiply(&a.to_int(), &b.to_int(), max_heap)?)?
                    }
                }
                Routine::Divide => mutator.int(&exact::divide(&read_int(a), &read_int(b))?)?,
                Routine::Remainder => mutator.int(&exact::remainder(&read_int(a), &read_int(b))?)?,
                Routine::Order => digits::order(read_digits(a, left), read_digits(b, right)) as i64 as u64,
                Routine::Widen => mutator.int(&(a as i64).into())?,
                Routine::PrintInt => console.print_str(&read_int(a).to_string()).map(|()| 0)?,
                Routine::ParseInt => {
                    let parsed = exact::parse(&text::string(Object::of(a).words()));
                    return Ok([
                        mutator.int(parsed.as_ref().unwrap_or(&exact::Int::ZERO))?,
                        parsed.is_some().into(),
                    ]);
                }
                Routine::Refuse => Err(Stop::Refused(text::string(Object::of(a).words())))?,
                Routine::InitialInt | Routine::InitialBool => match &self.state.0[location()] {
                    Constant::Int(int) => mutator.int(int)?,
                    Constant::Bool(truth) => u64::from(*truth),
                },
                Routine::FinalInt | Routine::FinalBool => {
                    let value = if routine == Routine::FinalInt {
                        Constant::Int(read_int(b))
                    } else {
                        Constant::Bool(b != 0)
                    };
                    self.state.0.insert(location().clone(), value);
                    0
                }
                Routine::PrintState => console.print_state(&self.state).map(|()| 0)?,
                Routine::ExactZeroDivisor => Err(exact::zero_divisor(&read_int(b)))?,
                Routine::BadIndex => Err(Fault::BadIndex { index: a as i64, length: b as i64 })?,
                Routine::ZeroDivisor => Err(Fault::ZeroDivisor { dividend: (b as i64).to_string() })?,
                Routine::BadSize => Err(Fault::BadSize { size: a as i64 })?,
                Routine::AssertionFailed => Err(Fault::AssertionFailed)?,
                Routine::NullObject => Err(Fault::NullObject)?,
                Routine::NullArray => Err(Fault::NullArray)?,
                Routine::Fail => Err(Fault::Raised(text::string(Object::of(a).words())))?,
                Routine::SelfDependent => Err(Fault::SelfDependent)?,
                Routine::StackExhausted => Err(Fault::StackExhausted)?,
            }
        };
        Ok([result, 0])
    }
}
