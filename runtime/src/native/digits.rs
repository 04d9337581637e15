//! The arithmetic that takes one pass, done on digits where they lie, with no copy of an operand.
//!
//! Each operation gives the result's sign, and leaves its magnitude in `out`, perhaps with zeros on top.

use std::cmp::Ordering;

use dashu_int::{Sign, UBig};

use crate::exact::Int;

/// The lowest digit comes first, and the highest is not zero. Zero has no digits, and is positive.
#[derive(Clone, Copy)]
pub(super) struct Digits<'a> {
    pub sign: Sign,
    pub magnitude: &'a [u64],
}

impl Digits<'_> {
    pub fn to_int(self) -> Int {
        Int::from_parts(self.sign, UBig::from_words(self.magnitude))
    }
}

fn order_magnitudes(a: &[u64], b: &[u64]) -> Ordering {
    a.len().cmp(&b.len()).then_with(|| a.iter().rev().cmp(b.iter().rev()))
}

pub(super) fn order(a: Digits, b: Digits) -> Ordering {
    match (a.sign, b.sign) {
        (Sign::Positive, Sign::Positive) => order_magnitudes(a.magnitude, b.magnitude),
        (Sign::Negative, Sign::Negative) => order_magnitudes(b.magnitude, a.magnitude),
        (Sign::Positive, Sign::Negative) => Ordering::Greater,
        (Sign::Negative, Sign::Positive) => Ordering::Less,
    }
}

pub(super) fn add(a: Digits, b: Digits, out: &mut Vec<u64>) -> Sign {
    let (larger, smaller) = if order_magnitudes(a.magnitude, b.magnitude).is_ge() { (a, b) } else { (b, a) };
    if a.sign == b.sign {
        ripple(larger.magnitude, smaller.magnitude, out, u64::carrying_add);
    } else {
        ripple(larger.magnitude, smaller.magnitude, out, u64::borrowing_sub);
    }
    larger.sign
}

pub(super) fn subtract(a: Digits, b: Digits, out: &mut Vec<u64>) -> Sign {
    add(a, Digits { sign: -b.sign, ..b }, out)
}

#[inline(always)]
fn ripple(long: &[u64], short: &[u64], out: &mut Vec<u64>, step: impl Fn(u64, u64, bool) -> (u64, bool)) {
    out.resize(long.len() + 1, 0);
    let mut carry = false;
    // Within a group, the carry stays in the processor's flag.
    let groups = short.as_chunks::<8>().0;
    for ((to, a), b) in out.as_chunks_mut::<8>().0.iter_mut().zip(long.as_chunks::<8>().0).zip(groups) {
        for index in 0..8 {
            (to[index], carry) = step(a[index], b[index], carry);
        }
    }
    for index in 8 * groups.len()..long.len() {
        (out[index], carry) = step(long[index], short.get(index).copied().unwrap_or(0), carry);
    }
    out[long.len()] = carry.into();
}

/// The product, if either operand has one digit.
pub(super) fn scale(a: Digits, b: Digits, out: &mut Vec<u64>) -> Option<Sign> {
    let ((long, &[factor]) | (&[factor], long)) = (a.magnitude, b.magnitude) else { return None };
    out.resize(long.len() + 1, 0);
    let mut carry = 0;
    for (to, digit) in out.iter_mut().zip(long) {
        (*to, carry) = digit.carrying_mul(factor, carry);
    }
    out[long.len()] = carry;
    Some(a.sign * b.sign)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn digits(int: &Int) -> Digits<'_> {
        let (sign, magnitude) = int.as_sign_words();
        Digits { sign, magnitude }
    }

    #[test]
    fn each_operation_agrees_with_the_general_one() {
        let powers = [0, 1, 63, 64, 128, 511, 512, 513, 1100].map(|bits| Int::ONE << bits);
        let near = powers.iter().flat_map(|power| [power - 1, power.clone(), power * 5 / 7]);
        let samples: Vec<Int> = near.flat_map(|int| [-&int, int]).collect();
        let mut out = Vec::new();
        let result = |sign, magnitude: &[u64]| Digits { sign, magnitude }.to_int();
        for (a, b) in samples.iter().flat_map(|a| samples.iter().map(move |b| (a, b))) {
            let (x, y) = (digits(a), digits(b));
            assert_eq!(order(x, y), a.cmp(b));
            assert_eq!(result(add(x, y, &mut out), &out), a + b);
            assert_eq!(result(subtract(x, y, &mut out), &out), a - b);
            let is_short = x.magnitude.len() == 1 || y.magnitude.len() == 1;
            assert_eq!(scale(x, y, &mut out).map(|sign| result(sign, &out)), is_short.then(|| a * b));
        }
    }
}
