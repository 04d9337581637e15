//! The types, operators and library services that both forms of the IR share.

use std::fmt;

/// Declares an index into one of the IR's tables.
macro_rules! index_type {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub struct $name(pub u32);

        impl $name {
            /// The entry at this position in its table.
            pub fn new(index: usize) -> Self {
                Self(index as u32)
            }

            /// Its position in its table.
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
}
pub(crate) use index_type;

index_type!(
    /// A function of a program.
    FuncId
);
index_type!(
    /// A global variable of a program.
    GlobalId
);

index_type!(
    /// One of a program's [`Shape`]s.
    ShapeId
);

index_type!(
    /// One of a program's [`Layout`]s.
    LayoutId
);

/// No array is longer than this, which analyses may rely on.
pub const MAX_LENGTH: i64 = u32::MAX as i64;

/// The type of a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    /// A 64-bit two's complement integer that wraps.
    Word,
    /// True or false.
    Bool,
    /// An exact integer of any size.
    Int,
    /// An exact integer, a cast boolean, a record, a closure or a thunk. `Int` and `Any` may stand for each
    /// other without a cast, where the front end knows that the value is an integer.
    Any,
    /// A reference to mutable fields, or null.
    Object(LayoutId),
    /// A reference to mutable cells, nested `depth` (at least 1) times around `leaf`.
    Array {
        /// What the innermost cells hold.
        leaf: Leaf,
        /// How many pairs of brackets the type has.
        depth: u32,
    },
}

/// What the innermost cells of an array hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs)]
pub enum Leaf {
    Word,
    Bool,
    Object(LayoutId),
}

impl Leaf {
    /// The type of one such cell.
    pub fn ty(self) -> Type {
        match self {
            Leaf::Word => Type::Word,
            Leaf::Bool => Type::Bool,
            Leaf::Object(layout) => Type::Object(layout),
        }
    }
}

impl Type {
    /// An array of code points.
    pub const TEXT: Type = Type::Array { leaf: Leaf::Word, depth: 1 };

    /// The type of arrays whose cells have this type, which is a word, a boolean, an object or an array.
    pub fn array(self) -> Type {
        match self {
            Type::Int | Type::Any => unreachable!("no array holds a {self}"),
            Type::Word => Type::TEXT,
            Type::Bool => Type::Array { leaf: Leaf::Bool, depth: 1 },
            Type::Object(layout) => Type::Array { leaf: Leaf::Object(layout), depth: 1 },
            Type::Array { leaf, depth } => Type::Array { leaf, depth: depth + 1 },
        }
    }

    /// The type of the cells, if this is an array type.
    pub fn element(self) -> Option<Type> {
        match self {
            Type::Array { leaf, depth: 1 } => Some(leaf.ty()),
            Type::Array { leaf, depth } => Some(Type::Array { leaf, depth: depth - 1 }),
            _ => None,
        }
    }

    /// Whether its values share the one representation that records, closures and thunks hold.
    pub fn is_uniform(self) -> bool {
        matches!(self, Type::Int | Type::Any)
    }

    /// Whether the collector must know of values of this type.
    pub fn is_traced(self) -> bool {
        !matches!(self, Type::Word | Type::Bool)
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Type::Word => f.write_str("word"),
            Type::Bool => f.write_str("bool"),
            Type::Int => f.write_str("int"),
            Type::Any => f.write_str("any"),
            Type::Object(layout) => write!(f, "object{}", layout.0),
            Type::Array { leaf, depth } => write!(f, "{}{}", leaf.ty(), "[]".repeat(depth as usize)),
        }
    }
}

/// Arithmetic on two words, where every operator wraps, or on two exact integers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs)]
pub enum Arith {
    Add,
    Sub,
    Mul,
    /// The upper half of the signed 128-bit product of two words.
    MulHigh,
    /// Rounds toward zero on words, and is Euclidean on exact integers.
    Div,
    /// Has the dividend's sign on words, and is never negative on exact integers.
    Rem,
}

impl Arith {
    /// Whether a zero on the right is a run-time error.
    pub fn divides(self) -> bool {
        matches!(self, Arith::Div | Arith::Rem)
    }

    /// The result, or `None` for a division by zero.
    #[inline]
    pub fn on_words(self, a: i64, b: i64) -> Option<i64> {
        Some(match self {
            Arith::Add => a.wrapping_add(b),
            Arith::Sub => a.wrapping_sub(b),
            Arith::Mul => a.wrapping_mul(b),
            Arith::MulHigh => ((i128::from(a) * i128::from(b)) >> 64) as i64,
            Arith::Div | Arith::Rem if b == 0 => return None,
            Arith::Div => a.wrapping_div(b),
            Arith::Rem => a.wrapping_rem(b),
        })
    }
}

/// A comparison of two values of one type. Booleans, objects and arrays have only `Eq` and `Ne`, and the
/// last two compare by identity.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs)]
pub enum Compare {
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
}

impl Compare {
    /// Whether `a` compares so with `b`.
    #[inline]
    pub fn holds<T: Ord>(self, a: T, b: T) -> bool {
        match self {
            Compare::Eq => a == b,
            Compare::Ne => a != b,
            Compare::Lt => a < b,
            Compare::Le => a <= b,
            Compare::Gt => a > b,
            Compare::Ge => a >= b,
        }
    }

    /// The comparison that holds exactly when this one does not.
    pub fn negated(self) -> Compare {
        match self {
            Compare::Eq => Compare::Ne,
            Compare::Ne => Compare::Eq,
            Compare::Lt => Compare::Ge,
            Compare::Le => Compare::Gt,
            Compare::Gt => Compare::Le,
            Compare::Ge => Compare::Lt,
        }
    }

    /// The same comparison with its operands exchanged.
    pub fn mirrored(self) -> Compare {
        match self {
            Compare::Lt => Compare::Gt,
            Compare::Le => Compare::Ge,
            Compare::Gt => Compare::Lt,
            Compare::Ge => Compare::Le,
            symmetric => symmetric,
        }
    }
}

/// A function that the runtime provides.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Service {
    /// Writes a text.
    Print,
    /// Writes a text and a line break.
    PrintLine,
    /// The next line of the input, without its line break.
    ReadLine,
    /// The next code point of the input, or -1 at its end.
    ReadChar,
    /// Whether a read has met the end of the input.
    AtEnd,
    /// Decimal text to its value and `true`, or else to 0 and `false`.
    ParseWord,
    /// A word as decimal text.
    FormatWord,
    /// An empty array that remembers when it was made.
    Timestamp,
    /// The milliseconds from the second timestamp to the first.
    Elapsed,
    /// The program's name, then its arguments.
    Arguments,
    /// Writes an exact integer in decimal.
    PrintInt,
    /// Like `ParseWord`, to an exact integer.
    ParseInt,
    /// Ends the run with this message, because the arguments do not suit the program.
    Refuse,
    /// What the initial state has for the script's location of this number.
    InitialInt,
    /// Like `InitialInt`, for a boolean.
    InitialBool,
    /// Puts a value in the state, at the script's location of this number.
    FinalInt,
    /// Like `FinalInt`, for a boolean.
    FinalBool,
    /// Writes the script's final state.
    PrintState,
}

impl Service {
    /// The types of the parameters and of the results.
    pub fn signature(self) -> (&'static [Type], &'static [Type]) {
        const TEXT: Type = Type::TEXT;
        match self {
            Service::Print | Service::PrintLine | Service::Refuse => (&[TEXT], &[]),
            Service::ReadLine | Service::Timestamp => (&[], &[TEXT]),
            Service::ReadChar => (&[], &[Type::Word]),
            Service::AtEnd => (&[], &[Type::Bool]),
            Service::ParseWord => (&[TEXT], &[Type::Word, Type::Bool]),
            Service::FormatWord => (&[Type::Word], &[TEXT]),
            Service::Elapsed => (&[TEXT, TEXT], &[Type::Word]),
            Service::PrintInt => (&[Type::Int], &[]),
            Service::ParseInt => (&[TEXT], &[Type::Int, Type::Bool]),
            Service::InitialInt => (&[Type::Word], &[Type::Int]),
            Service::InitialBool => (&[Type::Word], &[Type::Bool]),
            Service::FinalInt => (&[Type::Word, Type::Int], &[]),
            Service::FinalBool => (&[Type::Word, Type::Bool], &[]),
            Service::PrintState => (&[], &[]),
            Service::Arguments => (&[], &[Type::Array { leaf: Leaf::Word, depth: 2 }]),
        }
    }
}

/// A variable that every function sees.
#[derive(Clone, Debug)]
pub struct Global {
    /// For listings and traces.
    pub name: String,
    /// The type of every value that it holds.
    pub ty: Type,
    /// The first value of a word, or of a boolean as 0 or 1. An array starts as the unset array, and an object as null.
    pub initial: i64,
}

/// A kind of immutable record. One without fields is a single value, and is never allocated.
#[derive(Clone, Debug)]
pub struct Shape {
    /// An identifier, for listings and traces.
    pub name: String,
    /// How many fields it has.
    pub fields: usize,
}

/// A kind of object: mutable fields, each of its own type.
#[derive(Clone, Debug)]
pub struct Layout {
    /// An identifier, for listings and traces.
    pub name: String,
    /// In the order in which a new object is given them.
    pub fields: Vec<Field>,
}

/// One of a [`Layout`]'s fields.
#[derive(Clone, Debug)]
pub struct Field {
    /// For listings and traces.
    pub name: String,
    /// A word, a boolean, an object or an array.
    pub ty: Type,
}

/// What a value of type `Any` can be tested for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Class {
    /// An exact integer.
    Int,
    /// A cast boolean.
    Bool,
    /// A closure.
    Function,
    /// A record of this shape.
    Record(ShapeId),
    /// Anything but a thunk that has no value yet: forcing it runs no code.
    Ready,
}
