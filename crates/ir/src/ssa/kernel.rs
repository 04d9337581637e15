//! The body of a loop that has been vectorised: straight-line code on several passes at once.
//!
//! ```text
//! while i < n { if a[i] > k { b[i] = a[i] }; sum = sum + a[i]; i = i + 1 }
//!
//! l0 = load a from i    l1 = splat k    l2 = greater l0 l1
//! l3 = load b from i    l4 = select l2 l0 l3    store l4 in b from i    sum l0
//! ```
//!
//! Vectors exist only inside a kernel, so no other pass and no stack map needs to know of them.

use crate::{Arith, Leaf, index_type};

index_type!(
    /// One of a function's kernels.
    KernelId
);

/// A position among the arguments of the operation that runs the kernel. The first is the number of passes.
pub type Operand = usize;

/// A position among a kernel's lanes.
pub type LaneId = usize;

/// What [`Op::Kernel`](super::Op::Kernel) runs. It checks nothing: every cell that it touches must exist, and no
/// pass may depend on one that is less than [`Kernel::reach`] before it.
#[derive(Clone, Debug)]
pub struct Kernel {
    /// What the arrays hold. With booleans, every lane is one.
    pub cell: Leaf,
    /// Whether each pass touches the cell before that of the last pass, rather than the one after.
    pub descends: bool,
    /// In the order in which they run. Each uses only earlier ones.
    pub lanes: Vec<Lane>,
    /// One for each result.
    pub reductions: Vec<(Reduction, LaneId)>,
    /// How many vectors one turn of the loop handles.
    pub unrolled: usize,
}

impl Kernel {
    /// How many passes one vector of 128 bits holds.
    pub fn width(&self) -> usize {
        if self.cell == Leaf::Word { 2 } else { 16 }
    }

    /// The number of passes must be a positive multiple of this.
    pub fn block(&self) -> usize {
        self.width() * self.unrolled
    }

    /// One vector's width would be correct, but a processor stalls on a load that straddles two recent stores.
    pub fn reach(&self) -> usize {
        self.width() * 4
    }
}

/// The cells of an array that successive passes touch.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Stream {
    /// The array.
    pub array: Operand,
    /// The index in the first pass.
    pub first: Operand,
}

/// A value for each pass. A boolean is a mask, with all of its bits the same.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Lane {
    /// The same word or boolean in every pass.
    Splat(Operand),
    /// A word that starts as the operand, and grows by the step in each pass.
    Ramp(Operand, i64),
    /// The cell that a pass touches.
    Load(Stream),
    /// It has no value of its own.
    Store(Stream, LaneId),
    /// A sum, a difference or a product.
    Arith(Arith, LaneId, LaneId),
    /// Multiplies by two to this power.
    ShiftLeft(LaneId, u32),
    /// Divides a word that is not negative by two to this power.
    ShiftRight(LaneId, u32),
    /// Divides by two to this power, which is at least 1, rounding toward zero.
    Quotient(LaneId, u32),
    /// The lesser of two words.
    Least(LaneId, LaneId),
    /// The greater of two words.
    Most(LaneId, LaneId),
    /// Whether the first word is the greater.
    Greater(LaneId, LaneId),
    /// Of two words, or of two booleans.
    Equal(LaneId, LaneId),
    /// Of two booleans, or of the bits of two words.
    And(LaneId, LaneId),
    /// Of two booleans.
    Or(LaneId, LaneId),
    /// Of a boolean.
    Not(LaneId),
    /// A test, the value where it is true, and the value where it is false.
    Select(LaneId, LaneId, LaneId),
}

impl Lane {
    /// The lanes that it is computed from.
    pub fn inputs_mut(&mut self) -> Vec<&mut LaneId> {
        use Lane::*;
        match self {
            Splat(_) | Ramp(..) | Load(_) => vec![],
            Store(_, a) | ShiftLeft(a, _) | ShiftRight(a, _) | Quotient(a, _) | Not(a) => vec![a],
            Arith(_, a, b)
            | Least(a, b)
            | Most(a, b)
            | Greater(a, b)
            | Equal(a, b)
            | And(a, b)
            | Or(a, b) => {
                vec![a, b]
            }
            Select(test, a, b) => vec![test, a, b],
        }
    }

    /// The lanes that it is computed from.
    pub fn inputs(mut self) -> Vec<LaneId> {
        self.inputs_mut().into_iter().map(|input| *input).collect()
    }

    /// The arguments that it reads.
    pub fn operands_mut(&mut self) -> Vec<&mut Operand> {
        match self {
            Lane::Splat(operand) | Lane::Ramp(operand, _) => vec![operand],
            Lane::Load(stream) | Lane::Store(stream, _) => vec![&mut stream.array, &mut stream.first],
            _ => vec![],
        }
    }
}

/// How a lane's values in all the passes make one word.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reduction {
    /// Their sum, which wraps.
    Sum,
    /// Their minimum.
    Least,
    /// Their maximum.
    Most,
    /// How many of them are true.
    Count,
}

impl Reduction {
    /// The result of no passes.
    pub fn identity(self) -> i64 {
        match self {
            Reduction::Sum | Reduction::Count => 0,
            Reduction::Least => i64::MAX,
            Reduction::Most => i64::MIN,
        }
    }
}
