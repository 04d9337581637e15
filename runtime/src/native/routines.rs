//! What each routine does.

use std::slice;

use super::Process;
use super::stack::{ProgramRoots, Stack};
use crate::abi::{Kind, MAX_LENGTH, Routine};
use crate::heap::Heap;
use crate::heap::object::Object;
use crate::{Fault, Stop, text};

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
                self.outcome = stop.outcome(|fault| stack.locate(fault));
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
        // SAFETY: each arm uses an operand as an object only where the routine takes one, and not after it
        // has allocated; the slots' texts never move.
        let result = unsafe {
            match routine {
                Routine::Allocate => mutator.heap.allocate_young(a, &mut mutator.roots)?,
                Routine::NewArray => mutator.new_array(Kind::of(b), a, unset)?.value(),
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
                Routine::ReadLine => mutator.words(&console.read_line(self.settings.max_heap)?)?,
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
                Routine::BadIndex => Err(Fault::BadIndex { index: a as i64, length: b as i64 })?,
                Routine::ZeroDivisor => Err(Fault::ZeroDivisor { dividend: (b as i64).to_string() })?,
                Routine::BadSize => Err(Fault::BadSize { size: a as i64 })?,
                Routine::AssertionFailed => Err(Fault::AssertionFailed)?,
                Routine::StackExhausted => Err(Fault::StackExhausted)?,
            }
        };
        Ok([result, 0])
    }
}

/// Makes objects on behalf of the program.
struct Mutator<'a> {
    heap: &'a mut Heap,
    roots: ProgramRoots<'a>,
}

impl Mutator<'_> {
    #[inline]
    fn allocate(&mut self, kind: Kind, length: u64, zeroed: bool) -> Result<Object, Fault> {
        if length > MAX_LENGTH {
            return Err(Fault::BadSize { size: length as i64 });
        }
        self.heap.allocate(kind, length, zeroed, &mut self.roots)
    }

    fn new_array(&mut self, kind: Kind, length: u64, unset: u64) -> Result<Object, Fault> {
        let array = self.allocate(kind, length, kind != Kind::Traced)?;
        if kind == Kind::Traced {
            // SAFETY: the fresh array has this many cells.
            unsafe { slice::from_raw_parts_mut(array.cell(0), length as usize).fill(unset) };
        }
        Ok(array)
    }

    /// An array of `cells`, which must not be in the heap.
    fn words(&mut self, cells: &[i64]) -> Result<u64, Fault> {
        let array = self.allocate(Kind::Words, cells.len() as u64, false)?;
        // SAFETY: the fresh array has this many cells.
        unsafe { array.cell(0).copy_from_nonoverlapping(cells.as_ptr().cast(), cells.len()) };
        Ok(array.value())
    }

    fn texts(&mut self, texts: &[String], unset: u64) -> Result<u64, Fault> {
        self.roots.held[0] = self.new_array(Kind::Traced, texts.len() as u64, unset)?.value();
        for (index, item) in texts.iter().enumerate() {
            let value = self.words(&text::cells(item))?;
            // SAFETY: the collector keeps `held` up to date, and the array has a cell for each text.
            unsafe {
                let array = Object::of(self.roots.held[0]);
                *array.cell(index as u64) = value;
                self.remember_young_cells(array, index as u64..index as u64 + 1);
            }
        }
        Ok(self.roots.held[0])
    }

    /// # Safety
    /// Both must be arrays of one type.
    unsafe fn concat(&mut self, left: u64, right: u64) -> Result<u64, Fault> {
        self.roots.held = [left, right];
        // SAFETY: the operands are read again from `held` after the allocation, and the fresh array has
        // room for both.
        unsafe {
            let [left, right] = self.roots.held.map(|value| Object::of(value));
            // An empty array can be of any kind: the unset array serves every type.
            let kind = if left.length() > 0 { left.kind() } else { right.kind() };
            let kind = if kind == Kind::Stamp { Kind::Words } else { kind };
            let array = self.allocate(kind, left.length() + right.length(), false)?;
            let mut next = array.cell(0).cast::<u8>();
            for part in self.roots.held.map(|value| Object::of(value)) {
                let bytes = (part.length() * kind.cell_size()) as usize;
                next.copy_from_nonoverlapping(part.cell(0).cast(), bytes);
                next = next.add(bytes);
            }
            if kind == Kind::Traced {
                self.remember_young_cells(array, 0..array.length());
            }
            Ok(array.value())
        }
    }

    /// The write barrier, for cells that the runtime has set.
    unsafe fn remember_young_cells(&mut self, array: Object, indices: std::ops::Range<u64>) {
        if !self.heap.is_young(array.value()) {
            for cell in indices.map(|index| array.cell(index)) {
                // SAFETY: the caller passes indices of traced cells.
                if self.heap.is_young(unsafe { *cell }) {
                    self.heap.remember(cell);
                }
            }
        }
    }
}
