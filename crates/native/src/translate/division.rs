//! Division of words. A constant divisor becomes a shift or a multiplication by its reciprocal, after
//! Granlund and Montgomery.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{self as clif, InstBuilder};

use super::Translator;

/// A divisor that is not zero, and its value if that is known.
#[derive(Clone, Copy)]
pub(super) struct Divisor {
    pub value: clif::Value,
    pub known: Option<i64>,
}

impl Divisor {
    fn positive(self) -> Option<u64> {
        self.known.filter(|&known| known > 0).map(|known| known as u64)
    }
}

impl Translator<'_> {
    /// For a dividend that is not negative and a positive divisor.
    pub(super) fn unsigned_quotient(&mut self, a: clif::Value, divisor: Divisor) -> clif::Value {
        match divisor.positive() {
            Some(d) if d.is_power_of_two() => self.builder.ins().ushr_imm_u(a, i64::from(d.ilog2())),
            Some(d) => {
                let factor = self.word(reciprocal(d));
                let high = self.builder.ins().umulhi(a, factor);
                self.builder.ins().ushr_imm_u(high, i64::from(d.ilog2()))
            }
            None => self.builder.ins().udiv(a, divisor.value),
        }
    }

    pub(super) fn unsigned_remainder(&mut self, a: clif::Value, divisor: Divisor) -> clif::Value {
        match divisor.positive() {
            Some(d) if d.is_power_of_two() => self.builder.ins().band_imm_u(a, d as i64 - 1),
            Some(_) => {
                let quotient = self.unsigned_quotient(a, divisor);
                self.left_over(a, quotient, divisor)
            }
            None => self.builder.ins().urem(a, divisor.value),
        }
    }

    pub(super) fn quotient(&mut self, a: clif::Value, divisor: Divisor) -> clif::Value {
        if let Some(magnitude) = divisor.known.filter(|&known| known < 0).and_then(i64::checked_neg) {
            let divisor = Divisor { value: self.word(magnitude), known: Some(magnitude) };
            let quotient = self.quotient(a, divisor);
            return self.builder.ins().ineg(quotient);
        }
        let Some(d) = divisor.positive() else {
            // The processor traps on the least word over -1, which must wrap.
            let is_safe = self.builder.ins().icmp_imm_s(IntCC::NotEqual, divisor.value, -1);
            let divide = |this: &mut Self| this.builder.ins().sdiv(a, divisor.value);
            return self.usually(is_safe, &[], divide, |this| this.builder.ins().ineg(a));
        };
        let (shift, sign) = (i64::from(d.ilog2()), self.builder.ins().sshr_imm_u(a, 63));
        if d.is_power_of_two() {
            let bias = match d {
                2 => self.builder.ins().ushr_imm_u(a, 63),
                _ => self.builder.ins().band_imm_u(sign, d as i64 - 1),
            };
            let biased = self.builder.ins().iadd(a, bias);
            return self.builder.ins().sshr_imm_u(biased, shift);
        }
        // As a signed word the reciprocal is 2^64 too small, which adding the dividend makes up.
        let factor = self.word(reciprocal(d));
        let high = self.builder.ins().smulhi(a, factor);
        let scaled = self.builder.ins().iadd(high, a);
        let floor = self.builder.ins().sshr_imm_u(scaled, shift);
        self.builder.ins().isub(floor, sign)
    }

    pub(super) fn remainder(&mut self, a: clif::Value, divisor: Divisor) -> clif::Value {
        if divisor.positive().is_none() {
            // Cranelift's signed remainder branches around -1 on its usual path.
            let either = self.builder.ins().bor(a, divisor.value);
            let is_natural = self.builder.ins().icmp_imm_s(IntCC::SignedGreaterThanOrEqual, either, 0);
            let natural = |this: &mut Self| this.builder.ins().urem(a, divisor.value);
            return self.usually(is_natural, &[], natural, |this| this.builder.ins().srem(a, divisor.value));
        }
        let quotient = self.quotient(a, divisor);
        self.left_over(a, quotient, divisor)
    }

    pub(super) fn left_over(
        &mut self,
        a: clif::Value,
        quotient: clif::Value,
        divisor: Divisor,
    ) -> clif::Value {
        let multiple = self.multiply(quotient, divisor.value, divisor.known);
        self.builder.ins().isub(a, multiple)
    }

    pub(super) fn multiply(&mut self, a: clif::Value, b: clif::Value, known: Option<i64>) -> clif::Value {
        match known {
            Some(power) if power.count_ones() == 1 => {
                self.builder.ins().ishl_imm_u(a, i64::from(power.trailing_zeros()))
            }
            // One `lea`.
            Some(factor @ (3 | 5 | 9)) => {
                let scaled = self.builder.ins().ishl_imm_u(a, i64::from(factor.ilog2()));
                self.builder.ins().iadd(a, scaled)
            }
            _ => self.builder.ins().imul(a, b),
        }
    }
}

/// `2^(64 + floor(log2 d)) / d`, rounded up, for a `d` that is no power of two. It is exact enough for
/// dividends of 63 bits and a sign.
fn reciprocal(d: u64) -> i64 {
    ((1u128 << (64 + d.ilog2())) / u128::from(d) + 1) as i64
}
