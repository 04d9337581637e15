//! Chains of `else if` on one value, as become jump tables: with gaps, repeats and constants at the ends of the range.

use super::Generator;

impl Generator {
    /// The name and the text of a procedure that takes the number 1.
    pub(super) fn chain(&mut self) -> (String, String) {
        let name = self.fresh("chain");
        let base = self.pick(&[0, 0, -4, 100, i64::MAX - 12, i64::MIN + 1, 1 << 32]);
        let mut arms = String::new();
        for arm in 0..self.rng.usize(3..12) {
            let constant = if self.chance(5) { self.rng.i64(-999..999) } else { base + self.rng.i64(0..=12) };
            let action = self.pick(&[
                "mix(x)",
                "kept = {x} + {i}",
                "x = x + 1",
                "if i > 13 { return }",
                "mixAll(kept)",
            ]);
            let test = if self.chance(5) { format!("x > {constant}") } else { format!("x == {constant}") };
            arms += &format!("if {test} {{ mix({arm}) {action} }} else ");
        }
        let far = self.pick(&["0", "0", "4294967296"]);
        let text = format!(
            "{name}(one: int) {{ i: int = -2 while i < 16 * one {{ x: int = {base} + i + i % 2 * {far}\n\
             {arms}{{ mix(-1) }} mix(x) i = i + 1 }} }}\n"
        );
        (name, text)
    }
}
