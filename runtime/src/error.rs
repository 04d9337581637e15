//! Run-time errors, and their wording on every engine.

use std::collections::VecDeque;
use std::fmt::{self, Display, Formatter};

use crate::Size;
use crate::abi::MAX_LENGTH;

/// A run-time error, apart from where it happened.
#[derive(Clone, Debug, PartialEq, Eq)]
// Its `Display` says what each means.
#[allow(missing_docs)]
pub enum Fault {
    BadIndex {
        index: i64,
        length: i64,
    },
    ZeroDivisor {
        dividend: String,
    },
    /// Negative, or above the limit on an array's length.
    BadSize {
        size: i64,
    },
    AssertionFailed,
    NullObject,
    NullArray,
    /// An error that the source language defines, in its front end's words.
    Raised(String),
    SelfDependent,
    StackExhausted,
    HeapExhausted {
        requested: u64,
        limit: u64,
    },
    /// The system refused memory before the heap reached its limit.
    OutOfMemory,
    Io {
        action: &'static str,
        cause: String,
    },
}

impl Fault {
    /// As `cairn explain` takes it.
    pub fn code(&self) -> &'static str {
        match self {
            Fault::BadIndex { .. } => "R0001",
            Fault::ZeroDivisor { .. } => "R0002",
            Fault::BadSize { .. } => "R0003",
            Fault::AssertionFailed => "R0004",
            Fault::StackExhausted => "R0005",
            Fault::HeapExhausted { .. } | Fault::OutOfMemory => "R0006",
            Fault::Io { .. } => "R0007",
            Fault::Raised(_) => "R0008",
            Fault::SelfDependent => "R0009",
            Fault::NullObject | Fault::NullArray => "R0010",
        }
    }
}

impl Display for Fault {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Fault::BadIndex { index, length } => {
                write!(f, "index {index} is out of bounds for an array of length {length}")
            }
            Fault::ZeroDivisor { dividend } => write!(f, "division by zero: the dividend is {dividend}"),
            Fault::BadSize { size } if *size < 0 => write!(f, "array size {size} is negative"),
            Fault::BadSize { size } => write!(f, "array size {size} is too large: the limit is {MAX_LENGTH}"),
            Fault::AssertionFailed => write!(f, "assertion failed"),
            Fault::Raised(message) => f.write_str(message),
            Fault::SelfDependent => write!(f, "this value depends on itself"),
            Fault::StackExhausted => write!(f, "the stack is exhausted: calls nest too deeply"),
            Fault::HeapExhausted { requested, limit } => write!(
                f,
                "the heap is exhausted: no room for {requested} more bytes within its limit of {} \
                 (`--max-heap` or CAIRN_MAX_HEAP sets it)",
                Size(*limit)
            ),
            Fault::NullObject => write!(f, "this record is `null`, so it has no fields"),
            Fault::NullArray => write!(f, "this array is `null`, so it has no cells"),
            Fault::OutOfMemory => write!(f, "the heap is exhausted: the system has no more memory to give"),
            Fault::Io { action, cause } => write!(f, "cannot {action}: {cause}"),
        }
    }
}

/// A function that was running, and how far it had come.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Frame {
    /// Empty for code that is in no function.
    pub function: String,
    /// As diagnostics call it.
    pub file: String,
    /// From 1.
    pub line: u32,
    /// From 1, in characters.
    pub column: u32,
    /// How many times in a row the same frame is on the stack.
    pub repeats: u64,
}

/// A run-time error with its call stack.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RunError {
    /// What went wrong.
    pub fault: Fault,
    /// Innermost first; the first is where the fault happened. Of a long stack only the ends are kept.
    pub stack: Vec<Frame>,
    /// How many calls are left out after the first `INNERMOST` frames.
    omitted: u64,
}

const INNERMOST: usize = 16;
const OUTERMOST: usize = 4;

impl RunError {
    /// Takes the call stack, innermost first, in constant memory. `describe` gives the frame of one place.
    /// Callers with no name are the compiler's own, and are left out.
    pub fn new<P: PartialEq>(
        fault: Fault,
        places: impl IntoIterator<Item = P>,
        describe: impl Fn(P) -> Frame,
    ) -> RunError {
        let (mut inner, mut outer, mut omitted) = (Vec::new(), VecDeque::new(), 0);
        let mut places = places.into_iter().peekable();
        while let Some(place) = places.next() {
            let mut repeats = 1;
            while places.next_if_eq(&place).is_some() {
                repeats += 1;
            }
            if inner.len() < INNERMOST {
                inner.push((place, repeats));
                continue;
            }
            outer.push_back((place, repeats));
            if outer.len() > OUTERMOST {
                omitted += outer.pop_front().map_or(0, |(_, repeats)| repeats);
            }
        }
        let mut stack: Vec<Frame> = Vec::new();
        for (place, repeats) in inner.into_iter().chain(outer) {
            let frame = Frame { repeats, ..describe(place) };
            if stack.is_empty() || !frame.function.is_empty() {
                stack.push(frame);
            }
        }
        RunError { fault, stack, omitted }
    }
}

impl Display for RunError {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "run-time error[{}]: {}", self.fault.code(), self.fault)?;
        for (index, Frame { function, file, line, column, repeats }) in self.stack.iter().enumerate() {
            if index == INNERMOST && self.omitted > 0 {
                write!(f, "\n  ... {} more calls", self.omitted)?;
            }
            let file = file.replace(char::is_control, "\u{fffd}");
            write!(f, "\n  {} {file}:{line}:{column}", if index == 0 { "at" } else { "called from" })?;
            if !function.is_empty() {
                write!(f, " in {function}")?;
            }
            if *repeats > 1 {
                write!(f, " ({repeats} times)")?;
            }
        }
        Ok(())
    }
}
