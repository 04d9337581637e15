//! The operations of the SSA form, with their operands in brackets.

use super::TextId;
use super::kernel::KernelId;
use crate::{Arith, Class, Compare, FuncId, GlobalId, LayoutId, Service, ShapeId};

/// What an [`Operation`](super::Operation) does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    /// `(a, b)`; a divisor is not zero.
    Arith(Arith),
    /// `(a, b)`: a division or remainder with `a >= 0` and `b > 0`, which is cheaper.
    Unsigned(Arith),
    /// `(a, b)`, on exact integers; a divisor is not zero.
    Exact(Arith),
    /// `(a, b)`: a division that rounds down, or its remainder, on words with `b > 0`.
    Floor(Arith),
    /// `(a, b)`: whether the sum, difference or product of two words wraps.
    Overflows(Arith),
    /// `(value)`: whether it is an exact integer that fits in 63 bits.
    IsSmall,
    /// `(value)`: the word that a small integer is. Of anything else, it is some word that fits in 63 bits.
    ToWord,
    /// `(word)`: the exact integer.
    FromWord,
    /// `(a, b)`
    Compare(Compare),
    /// `(index, length)`: whether `0 <= index < length`, for a length that is not negative.
    InBounds,
    /// `(a, mask)`: the bits of `a` under a constant mask that is one less than a power of two.
    LowBits,
    /// `(a)`
    Not,
    /// `(test, if true, if false)`
    Select,
    /// Stops the program unless its operands pass.
    Check(Check),
    /// `(array)`
    Length,
    /// `(array, index)`; the index is in bounds.
    Load,
    /// `(array, index, value)`; the index is in bounds.
    Store,
    /// `()`
    GetGlobal(GlobalId),
    /// `(value)`
    SetGlobal(GlobalId),
    /// `(length)`: an array of unset cells; the length has passed [`Check::Size`].
    NewArray,
    /// `(cells...)`
    ArrayOf,
    /// `()`: a fresh copy of the text.
    Text(TextId),
    /// `()`: the text itself, which must only be read.
    SharedText(TextId),
    /// `(left, right)`
    Concat,
    /// `(fields...)`
    New(LayoutId),
    /// `(object)`, which is not null.
    GetField(LayoutId, u32),
    /// `(object, value)`; the object is not null.
    SetField(LayoutId, u32),
    /// `(arguments...)`: a direct call.
    Call(FuncId),
    /// `(arguments...)`: a call of the runtime.
    Service(Service),
    /// `(truth)`, to `Any`.
    Box,
    /// `(value)`, to `Bool`.
    Unbox,
    /// `(fields...)`
    Record(ShapeId),
    /// `(record)`
    Field(u32),
    /// `(value)`. A stale "not ready" is harmless, so that test counts as pure too.
    Is(Class),
    /// `(a, b)`
    Same,
    /// `(captures...)`; the function takes the closure itself, and then the arguments.
    Closure(FuncId),
    /// `(closure)`
    Capture(u32),
    /// `(closure)`
    Arity,
    /// `(closure, arguments...)`
    Apply,
    /// `(captures...)`; the function takes the thunk itself.
    Thunk(FuncId),
    /// `(value)`
    Force,
    /// `(thunk)`: takes the captures out of it, and fails if that has been done before.
    Claim,
    /// `(thunk, value)`
    Update,
    /// `()`: stops the program with the text as its message.
    Fail(TextId),
    /// `(passes, operands...)`: that many passes of a vectorised loop. It gives their reductions.
    Kernel(KernelId),
    /// `()`: does nothing, and says that the code from here on seldom runs.
    Rarely,
}

/// A condition that [`Op::Check`] tests at run time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Check {
    /// `(index, length)`
    Bounds,
    /// `(divisor, dividend)`; the dividend is there for the message.
    Divisor,
    /// `(size)`: from 0 to `MAX_LENGTH`.
    Size,
    /// `(truth)`
    Assert,
    /// `(object)` or `(array)`: it is not null, or the unset array.
    Null,
}

impl Op {
    /// Whether the results depend on the operands alone.
    pub fn is_pure(self) -> bool {
        matches!(
            self,
            Op::Arith(_)
                | Op::Unsigned(_)
                | Op::Exact(_)
                | Op::Floor(_)
                | Op::Overflows(_)
                | Op::IsSmall
                | Op::ToWord
                | Op::FromWord
                | Op::Compare(_)
                | Op::InBounds
                | Op::LowBits
                | Op::Not
                | Op::Select
                | Op::Length
                | Op::Box
                | Op::Unbox
                | Op::Field(_)
                | Op::Is(_)
                | Op::Same
                | Op::Capture(_)
                | Op::Arity
        )
    }

    /// Whether it is pure, and harmless even where the checks before it would have failed.
    pub fn is_speculable(self) -> bool {
        match self {
            Op::Arith(arith) => !arith.divides(),
            Op::Unsigned(_) | Op::Floor(_) | Op::Exact(_) | Op::FromWord => false,
            Op::Field(_) | Op::Capture(_) | Op::Arity => false,
            _ => self.is_pure(),
        }
    }

    /// Whether it makes a fresh object and does nothing else.
    pub fn only_allocates(self) -> bool {
        matches!(
            self,
            Op::NewArray
                | Op::ArrayOf
                | Op::Text(_)
                | Op::Concat
                | Op::New(_)
                | Op::Record(_)
                | Op::Closure(_)
                | Op::Thunk(_)
        )
    }

    /// Whether it must happen even if nothing uses its results.
    pub fn has_effect(self) -> bool {
        match self {
            Op::Load | Op::GetGlobal(_) | Op::ArrayOf | Op::Text(_) | Op::SharedText(_) => false,
            Op::New(_) | Op::GetField(..) | Op::Record(_) | Op::Closure(_) | Op::Thunk(_) => false,
            // `NewArray` and `Concat` stay, as one of them alone can exhaust the heap.
            _ => !self.is_pure(),
        }
    }
}
