//! The running call's view of the values.

use super::Reg;
use crate::heap::Value;

pub(super) const NARROW: usize = 1 << u8::BITS;

/// For code whose registers all fit in a byte, and so need no bounds checks.
pub(super) type Narrow = [Value; NARROW];
pub(super) type Wide = [Value];

pub(super) trait Window: AsMut<[Value]> {
    /// How many values must lie beyond the base, however few the call uses.
    const LEAST: usize;

    fn at(values: &mut [Value], base: usize) -> &mut Self;

    fn index(reg: Reg) -> usize;
}

impl Window for Narrow {
    const LEAST: usize = NARROW;

    #[inline(always)]
    fn at(values: &mut [Value], base: usize) -> &mut Self {
        values[base..].first_chunk_mut().expect("each call makes room for a whole window")
    }

    #[inline(always)]
    fn index(reg: Reg) -> usize {
        usize::from(reg as u8)
    }
}

impl Window for Wide {
    const LEAST: usize = 0;

    #[inline(always)]
    fn at(values: &mut [Value], base: usize) -> &mut Self {
        &mut values[base..]
    }

    #[inline(always)]
    fn index(reg: Reg) -> usize {
        reg as usize
    }
}
