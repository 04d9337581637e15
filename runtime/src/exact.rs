//! Integers of any size, with the arithmetic that every engine shares.

pub use dashu_int::IBig as Int;
use dashu_int::ops::{DivEuclid, RemEuclid};

use crate::Fault;

/// Whether a product of this many bytes takes at most a quarter of the heap: multiplying needs room to work.
pub(crate) fn can_multiply(bytes: u64, max_heap: u64) -> bool {
    bytes <= max_heap / 4
}

/// The product, unless it is too large for the heap.
pub fn multiply(a: &Int, b: &Int, max_heap: u64) -> Result<Int, Fault> {
    let requested = bytes(a) + bytes(b);
    if !can_multiply(requested, max_heap) && !a.is_zero() && !b.is_zero() {
        return Err(Fault::HeapExhausted { requested, limit: max_heap });
    }
    Ok(a * b)
}

/// The Euclidean quotient, which goes with a remainder that is never negative.
pub fn divide(a: &Int, b: &Int) -> Result<Int, Fault> {
    check_divisor(a, b).map(|()| a.div_euclid(b))
}

/// It is never negative.
pub fn remainder(a: &Int, b: &Int) -> Result<Int, Fault> {
    check_divisor(a, b).map(|()| a.rem_euclid(b).into())
}

/// The memory that the digits take.
pub fn bytes(value: &Int) -> u64 {
    size_of_val(value.as_sign_words().1) as u64
}

/// An optional `-` and then decimal digits.
pub fn parse(text: &str) -> Option<Int> {
    let digits = text.strip_prefix('-').unwrap_or(text);
    if digits.bytes().all(|byte| byte.is_ascii_digit()) { text.parse().ok() } else { None }
}

fn check_divisor(dividend: &Int, divisor: &Int) -> Result<(), Fault> {
    if divisor.is_zero() { Err(zero_divisor(dividend)) } else { Ok(()) }
}

/// The fault of dividing this by zero.
pub fn zero_divisor(dividend: &Int) -> Fault {
    const LONGEST_SHOWN: u64 = 32;
    let is_short = bytes(dividend) <= LONGEST_SHOWN;
    Fault::ZeroDivisor { dividend: if is_short { dividend.to_string() } else { "too long to show".into() } }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn division_is_euclidean() {
        for (a, b) in [(7i64, 2), (-7, 2), (7, -2), (-7, -2), (-8, 2), (0, -3)] {
            assert_eq!(divide(&a.into(), &b.into()), Ok(a.div_euclid(b).into()));
            assert_eq!(remainder(&a.into(), &b.into()), Ok(a.rem_euclid(b).into()));
        }
    }

    #[test]
    fn only_plain_decimals_parse() {
        assert_eq!(parse("-012"), Some(Int::from(-12)));
        assert!(["", "-", "+1", "1_0", "0x1", " 1"].iter().all(|text| parse(text).is_none()));
    }
}
