//! The prelude's operations on the bits of a word.

use dashu_int::IBig;

#[derive(Clone, Copy, PartialEq)]
pub enum WordOperation {
    And,
    Xor,
    /// Each shift has the number of bits in its word.
    Left(usize),
    Right(usize),
}

const NAMES: [(&str, WordOperation); 6] = [
    ("iand64", WordOperation::And),
    ("ixor64", WordOperation::Xor),
    ("ishl32", WordOperation::Left(32)),
    ("ishl64", WordOperation::Left(64)),
    ("ishr32", WordOperation::Right(32)),
    ("ishr64", WordOperation::Right(64)),
];

pub fn power_of_two(exponent: usize) -> IBig {
    IBig::ONE << exponent
}

impl WordOperation {
    pub fn named(name: &str) -> Option<WordOperation> {
        NAMES.iter().find(|(own, _)| *own == name).map(|&(_, operation)| operation)
    }

    pub fn name(self) -> &'static str {
        NAMES.iter().find(|(_, own)| *own == self).expect("each has a name").0
    }

    pub fn bits(self) -> usize {
        match self {
            WordOperation::And | WordOperation::Xor => 64,
            WordOperation::Left(bits) | WordOperation::Right(bits) => bits,
        }
    }

    /// A shift's count, unless the shift gives 0 whatever the word is.
    pub fn count(self, count: &IBig) -> Option<usize> {
        usize::try_from(count).ok().filter(|&count| count < self.bits())
    }

    /// `None` if an argument does not fit its parameter.
    pub fn apply(self, x: &IBig, y: &IBig) -> Option<IBig> {
        let largest = u64::MAX >> (64 - self.bits());
        let x = u64::try_from(x).ok().filter(|&x| x <= largest)?;
        Some(IBig::from(match self {
            WordOperation::And => x & u64::try_from(y).ok()?,
            WordOperation::Xor => x ^ u64::try_from(y).ok()?,
            WordOperation::Left(_) => self.count(y).map_or(0, |count| (x << count) & largest),
            WordOperation::Right(_) => self.count(y).map_or(0, |count| x >> count),
        }))
    }
}
