//! The contract between generated code and the runtime: values, objects, the context and the tables.
//!
//! A traced value is one word. An odd word is an atom or an object's address plus a tag; the collector
//! leaves even words alone. An exact integer that fits in 63 bits is always its double. An object is a header word and then its cells. The header's upper half is the
//! number of cells, and its lower half holds the [`Kind`].

use serde::{Deserialize, Serialize};

use crate::state::Location;

/// Added to an object's address to make a traced value.
pub const POINTER_TAG: u64 = 1;
/// From a traced value to its object's header.
pub const HEADER_OFFSET: i32 = -(POINTER_TAG as i32);
/// From a traced value to its header's upper half.
pub const LENGTH_OFFSET: i32 = HEADER_OFFSET + 4;
/// From a traced value to its first cell.
pub const CELLS_OFFSET: i32 = HEADER_OFFSET + 8;
/// A thunk's address has this added instead, so that most forces test only the value.
pub const THUNK_TAG: u64 = 3;
/// The low three bits of a constant that is neither an integer nor an object; its number is above them.
pub const ATOM_TAG: u64 = 5;
/// Where a header keeps a record's shape, counted from 1, or a closure's arity.
pub const DETAIL_SHIFT: u32 = 8;
/// A header bit of a thunk that has no value yet.
pub const WAITING: u64 = 1 << DETAIL_SHIFT;
/// A header bit of a thunk whose call has begun.
pub const RUNNING: u64 = 2 << DETAIL_SHIFT;
/// A header bit of an object of kind `Traced` whose last cells are words. Its detail counts the traced ones.
pub const MIXED: u64 = 0x40;
/// The most cells in an object.
pub const MAX_LENGTH: u64 = u32::MAX as u64;

/// How an object's cells are stored. Each is even, since an odd header is a forwarding address.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub enum Kind {
    /// A word each, which the collector ignores.
    Words = 0,
    /// A traced value each.
    Traced = 2,
    /// A byte each.
    Bytes = 4,
    /// No cells, and one hidden word.
    Stamp = 6,
    /// The digits of a large integer, least significant first.
    Positive = 8,
    /// As `Positive`, of an integer below zero.
    Negative = 10,
    /// The address of code, which is even, and then traced captures.
    Closure = 12,
    /// Like a closure while it waits; then one cell, its value.
    Thunk = 14,
}

impl Kind {
    /// The kind in a header's low bits.
    pub fn of(header: u64) -> Kind {
        match header & 0xe {
            0 => Kind::Words,
            2 => Kind::Traced,
            4 => Kind::Bytes,
            6 => Kind::Stamp,
            8 => Kind::Positive,
            10 => Kind::Negative,
            12 => Kind::Closure,
            _ => Kind::Thunk,
        }
    }

    /// The header of an object with this many cells.
    pub fn header(self, length: u64) -> u64 {
        length << 32 | self as u64
    }

    /// Whether the collector follows its cells.
    pub fn is_traced(self) -> bool {
        matches!(self, Kind::Traced | Kind::Closure | Kind::Thunk)
    }

    /// In bytes.
    pub fn cell_size(self) -> u64 {
        if self == Kind::Bytes { 1 } else { 8 }
    }

    /// The bytes that an object takes, header included: a multiple of 8.
    pub fn object_size(self, length: u64) -> u64 {
        match self {
            Kind::Bytes => 8 + length.next_multiple_of(8),
            Kind::Stamp => 16,
            _ => 8 + 8 * length,
        }
    }
}

/// What generated code reaches through its pinned register. The program's [`Slot`]s follow it in memory.
#[derive(Default)]
#[repr(C)]
pub struct Context {
    /// Allocation bumps `next`, and calls [`Routine::Allocate`] rather than pass `limit`.
    pub next: u64,
    /// The end of the memory that generated code may take by itself.
    pub limit: u64,
    /// The young generation's addresses, for the write barrier.
    pub young_start: u64,
    /// In bytes.
    pub young_size: u64,
    /// A recursive function calls [`Routine::StackExhausted`] if the stack pointer is below this.
    pub stack_limit: u64,
    /// The code that runs a [`Routine`]: it takes the routine and two operands, and preserves every
    /// integer register. Generated code keeps nothing in a vector register across it.
    pub gate: u64,
    /// Where routines leave their results.
    pub results: [u64; 2],
    /// The one empty array that every unset array variable holds.
    pub unset_array: u64,
    pub(crate) host_stack: u64,
    pub(crate) process: u64,
}

/// What generated code can ask of the runtime, with the operands in brackets.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u32)]
// Those with no comment are the IR's services and checks of the same names.
#[allow(missing_docs)]
pub enum Routine {
    /// `(bytes)`: the address of that much young memory.
    Allocate,
    /// `(length, kind)`
    NewArray,
    /// `(length)`: an array of null objects.
    NewNulls,
    /// `(array)`, which is one of the slots' texts.
    CopyText,
    /// `(left, right)`
    Concat,
    /// `(cell's address)`, just before a young value is stored in an old object.
    Remember,
    Print,
    PrintLine,
    ReadLine,
    ReadChar,
    AtEnd,
    ParseWord,
    FormatWord,
    Timestamp,
    Elapsed,
    Arguments,
    /// `(a, b)`, as are the next five: exact integers of any size.
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    /// Gives -1, 0 or 1.
    Order,
    /// `(word)`: the exact integer, when it does not fit in 63 bits.
    Widen,
    PrintInt,
    ParseInt,
    Refuse,
    /// `(location)`
    InitialInt,
    InitialBool,
    /// `(location, value)`
    FinalInt,
    FinalBool,
    PrintState,
    /// `(index, length)`; this and those after it never return.
    BadIndex,
    /// `(divisor, dividend)`
    ZeroDivisor,
    ExactZeroDivisor,
    /// `(size)`
    BadSize,
    AssertionFailed,
    NullObject,
    NullArray,
    /// `(message)`
    Fail,
    SelfDependent,
    StackExhausted,
}

impl Routine {
    /// Whether objects may move during the call.
    pub fn may_collect(self) -> bool {
        use Routine::*;
        matches!(
            self,
            Allocate
                | NewArray
                | NewNulls
                | CopyText
                | Concat
                | ReadLine
                | FormatWord
                | Timestamp
                | Arguments
                | Add
                | Subtract
                | Multiply
                | Divide
                | Remainder
                | Widen
                | InitialInt
                | ParseInt
        )
    }
}

/// The largest array, in bytes, that generated code allocates itself.
pub const MAX_INLINE_SIZE: u64 = 2048;

/// What the runtime knows of a program besides its machine code.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Tables {
    /// The offset of the function to run, which takes and returns nothing.
    pub entry: u32,
    /// In the order in which they follow the context.
    pub slots: Vec<Slot>,
    /// Every call in the code, in order of address.
    pub calls: Vec<Call>,
    /// The places that calls refer to.
    pub sites: Vec<Site>,
    /// Names, by the index that a site has.
    pub functions: Vec<String>,
    /// Names, by the index that a site has.
    pub files: Vec<String>,
    /// Set for a script, whose arguments must give a sensible state for these.
    pub locations: Option<Vec<Location>>,
}

/// The first value of a global variable or a constant.
#[derive(Debug, Serialize, Deserialize)]
pub enum Slot {
    /// A variable or a constant that is not traced.
    Word(i64),
    /// A traced variable that is no object.
    UnsetArray,
    /// A variable for an object, which starts as null: the word 0.
    Null,
    /// A string literal's code points.
    Text(Vec<u32>),
    /// An integer literal that does not fit in a word.
    Big {
        /// Its sign.
        negative: bool,
        /// Least significant first.
        digits: Vec<u64>,
    },
}

/// One call instruction.
#[derive(Debug, Serialize, Deserialize)]
pub struct Call {
    /// Of the instruction after it, from the start of the code.
    pub return_offset: u32,
    /// How far below the caller's frame pointer its traced values are kept during the call.
    pub roots: Vec<u32>,
    /// An index into the sites.
    pub site: u32,
}

/// A place in the source, as indices into the other tables.
#[derive(Debug, Serialize, Deserialize)]
pub struct Site {
    /// The function whose text holds the place.
    pub function: u32,
    /// The file that holds it.
    pub file: u32,
    /// 0 for a call from one part of a long function to another, which the source does not have.
    pub line: u32,
    /// From 1.
    pub column: u32,
    /// The site of the call that was replaced by this code, if one was.
    pub inlined_at: Option<u32>,
}

#[cfg(feature = "native")]
impl Tables {
    /// The bytes that an executable holds as `cairn_tables`: their count in 8 bytes, then the tables.
    pub fn to_bytes(&self) -> Vec<u8> {
        let encoded = postcard::to_allocvec(self).expect("the tables are plain data");
        [&(encoded.len() as u64).to_le_bytes()[..], &encoded].concat()
    }
}
