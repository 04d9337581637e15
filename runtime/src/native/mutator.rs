//! Moves data between Rust and the program's heap.

use std::slice;

use dashu_int::Sign;

use super::digits::Digits;
use super::stack::ProgramRoots;
use crate::abi::{Kind, MAX_LENGTH};
use crate::exact::Int;
use crate::heap::Heap;
use crate::heap::object::Object;
use crate::{Fault, text};

/// A small integer's one digit goes in `room`.
///
/// # Safety
/// `value` must be an exact integer, and the result must not be used after an allocation.
#[inline]
pub(super) unsafe fn read_digits(value: u64, room: &mut u64) -> Digits<'_> {
    if value & 1 == 0 {
        let small = value as i64 >> 1;
        *room = small.unsigned_abs();
        return Digits {
            sign: Sign::from(small < 0),
            magnitude: &slice::from_ref(room)[..usize::from(small != 0)],
        };
    }
    // SAFETY: an odd exact integer is an object of digits.
    unsafe {
        let big = Object::of(value);
        let magnitude = slice::from_raw_parts(big.cell(0), big.length() as usize);
        Digits { sign: Sign::from(big.kind() == Kind::Negative), magnitude }
    }
}

/// # Safety
/// `value` must be an exact integer.
pub(super) unsafe fn read_int(value: u64) -> Int {
    // SAFETY: as the caller promises.
    unsafe { read_digits(value, &mut 0).to_int() }
}

/// Makes objects on behalf of the program.
pub(super) struct Mutator<'a> {
    pub heap: &'a mut Heap,
    pub roots: ProgramRoots<'a>,
}

impl Mutator<'_> {
    #[inline]
    pub fn allocate(&mut self, kind: Kind, length: u64, zeroed: bool) -> Result<Object, Fault> {
        if length > MAX_LENGTH {
            return Err(Fault::BadSize { size: length as i64 });
        }
        self.heap.allocate(kind, length, zeroed, &mut self.roots)
    }

    pub fn new_array(&mut self, kind: Kind, length: u64, unset: u64) -> Result<Object, Fault> {
        let array = self.allocate(kind, length, kind != Kind::Traced)?;
        if kind == Kind::Traced {
            // SAFETY: the fresh array has this many cells.
            unsafe { slice::from_raw_parts_mut(array.cell(0), length as usize).fill(unset) };
        }
        Ok(array)
    }

    /// An array of `cells`, which must not be in the heap.
    pub fn words(&mut self, cells: &[i64]) -> Result<u64, Fault> {
        let array = self.allocate(Kind::Words, cells.len() as u64, false)?;
        // SAFETY: the fresh array has this many cells.
        unsafe { array.cell(0).copy_from_nonoverlapping(cells.as_ptr().cast(), cells.len()) };
        Ok(array.value())
    }

    pub fn texts(&mut self, texts: &[String], unset: u64) -> Result<u64, Fault> {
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
    pub unsafe fn concat(&mut self, left: u64, right: u64) -> Result<u64, Fault> {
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

    pub fn int(&mut self, int: &Int) -> Result<u64, Fault> {
        let (sign, digits) = int.as_sign_words();
        self.digits(sign, digits)
    }

    /// The integer with these digits, which must not be in the heap. Zeros on top are dropped.
    #[inline]
    pub fn digits(&mut self, sign: Sign, mut digits: &[u64]) -> Result<u64, Fault> {
        while let [lower @ .., 0] = digits {
            digits = lower;
        }
        if digits.len() <= 1 {
            let doubled = 2 * i128::from(digits.first().copied().unwrap_or(0));
            if let Ok(small) = i64::try_from(if sign == Sign::Negative { -doubled } else { doubled }) {
                return Ok(small as u64);
            }
        }
        let kind = if sign == Sign::Negative { Kind::Negative } else { Kind::Positive };
        let big = self.allocate(kind, digits.len() as u64, false)?;
        // SAFETY: the fresh object has a cell for each digit.
        unsafe { big.cell(0).copy_from_nonoverlapping(digits.as_ptr(), digits.len()) };
        Ok(big.value())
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
