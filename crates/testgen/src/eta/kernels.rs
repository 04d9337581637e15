//! Loops in the shapes that are vectorised, and in near misses of them: with arrays that overlap, short and odd
//! lengths, and errors in the middle.

use super::Generator;

pub(super) const PRELUDE: &str = "words(n: int, seed: int): int[] {
  a: int[n] i: int = 0
  while i < n { seed = seed * 6364136223846793005 + 1442695040888963407 a[i] = seed / 1099511627776 % 23
                if seed % 13 == 0 { a[i] = seed } i = i + 1 }
  return a }
truths(n: int, seed: int): bool[] {
  a: int[] = words(n, seed) b: bool[n] i: int = 0 while i < n { b[i] = a[i] % 3 == 0 i = i + 1 } return b }
mixTruths(a: bool[]) { i: int = 0 while i < length(a) { if a[i] { mix(i) } i = i + 1 } }
";

/// The loop's counter stays this far from each end of an array, and its indices no further from the counter.
const MARGIN: i64 = 70;

impl Generator {
    /// The name and the text of a procedure that takes the number 1.
    pub(super) fn kernel(&mut self) -> (String, String) {
        let (name, caller, of_truths) = (self.fresh("kernel"), self.fresh("call"), self.chance(25));
        let (cell, make, observe) =
            if of_truths { ("bool", "truths", "mixTruths") } else { ("int", "words", "mixAll") };
        let (start, guard, step) = self.pick(&[
            ("low", "i < high", 1),
            ("low", "i < high", 1),
            ("low", "i <= high - 1", 1),
            ("low", "high > i", 1),
            ("low", "i != high", 1),
            ("low", "i + 1 < high", 1),
            ("high - 1", "i >= low", -1),
            ("high", "i > low", -1),
            ("low", "i < high", 2),
        ]);
        let statements: Vec<String> =
            (0..self.rng.usize(1..4)).map(|_| self.lane_statement(of_truths, 2)).collect();
        let other_step = self.pick(&[step, step, step, -step, 3]);
        // An access before the test is made once more than those after it.
        let head = match self.chance(15) {
            true => format!(
                "while true {{ {} if !({guard}) {{ mix(sum) return }}",
                self.lane_statement(of_truths, 0)
            ),
            false => format!("while {guard} {{"),
        };
        let text = format!(
            "{name}(a: {cell}[], b: {cell}[], c: {cell}[], low: int, high: int, k: int, d: int) {{
  rows: {cell}[][] = {{a, b, c}} sum: int = k least: int = 9 most: int = d found: bool = k > 3 last: int = 0
  i: int = {start} j: int = i + d
  {head}\n{}\ni = i + {step} j = j + {other_step} }}
  mix(sum) mix(least) mix(most) mix(last) mix(i) mix(j) if found {{ mix(5) }} }}\n",
            statements.join("\n")
        );

        let mut calls = String::new();
        for _ in 0..3 {
            let passes = self.pick(&[0, 1, 7, 8, 9, 16, 23, 33, 64, 101]);
            let arrays = [(); 3].map(|()| self.pick(&["x", "x", "y", "z"])).join(", ");
            // `j` may run three times as fast as `i`, either way.
            let low = MARGIN + if other_step == step { 0 } else { 3 * passes };
            let missing =
                if self.is_risky() || self.is_risky() { low + self.rng.i64(-2..=passes) } else { 0 };
            let missing = if self.chance(4) { low } else { missing };
            let length = (2 * low + passes - missing).max(0);
            let (k, d) =
                (self.rng.i64(-4..9), self.pick(&[0, 0, 1, -1, 2, -2, 7, 8, -8, 15, 16, 63, 64, -64]));
            let made: String = ["x", "y", "z"]
                .map(|it| format!("{it}: {cell}[] = {make}({length} * one, {}) ", self.rng.u16(..)))
                .concat();
            calls += &format!(
                "{{ {made}{name}({arrays}, {low} * one, {} * one, {k} * one, {d} * one) {observe}(x) {observe}(y) {observe}(z) }}\n",
                low + passes
            );
        }
        let text = format!("{text}{caller}(one: int) {{\n{calls}}}\n");
        (caller, text)
    }

    fn lane_statement(&mut self, of_truths: bool, depth: u32) -> String {
        let (test, word) = (self.lane_test(of_truths, 1), self.lane_word(of_truths, 2));
        match self.rng.u32(..if depth == 0 { 10 } else { 14 }) {
            0..=3 if of_truths => format!("{} = {test}", self.lane_cell()),
            0..=3 => format!("{} = {word}", self.lane_cell()),
            4 | 5 => format!("sum = sum {} {word}", self.pick(&["+", "+", "-", "* 3 +"])),
            6 => format!("if {word} {} least {{ least = {word} }}", self.pick(&["<", "<=", ">"])),
            7 => format!("if most {} {word} {{ most = {word} }}", self.pick(&["<", "<=", "!="])),
            8 => format!(
                "if {test} {{ {} }}",
                self.pick(&[
                    "sum = sum + 1",
                    "sum = sum + k",
                    "found = true",
                    "found = false",
                    "last = d",
                    "last = i"
                ])
            ),
            9 if of_truths => {
                format!("if {test} {{ {} = {} }}", self.lane_cell(), self.pick(&["true", "false"]))
            }
            9 => {
                let cell = self.lane_cell();
                format!("if {word} < {cell} {{ {cell} = {word} }}")
            }
            10 | 11 => format!("if {test} {{ {} }}", self.lane_statement(of_truths, depth - 1)),
            _ => {
                let [yes, no] = [(); 2].map(|()| self.lane_statement(of_truths, depth - 1));
                format!("if {test} {{ {yes} }} else {{ {no} }}")
            }
        }
    }

    fn lane_cell(&mut self) -> String {
        let array = self.pick(&["a", "a", "b", "b", "c", "rows[1]"]);
        let index = self.pick(&[
            "i", "i", "i", "i", "i", "i + 1", "i - 1", "i + d", "i - d", "j", "i + 4", "low + 3", "high + 2",
        ]);
        format!("{array}[{index}]")
    }

    fn lane_word(&mut self, of_truths: bool, depth: u32) -> String {
        match self.rng.u32(..if depth == 0 { 6 } else { 11 }) {
            _ if of_truths => self.pick(&["1", "k", "2"]).into(),
            0..=3 => self.lane_cell(),
            4 => self.pick(&["k", "i", "j", "3", "-5", "i * 3", "100 / (k + 5)"]).into(),
            5 if self.is_risky() => self.pick(&["7 / k", "a[b[i]]"]).into(),
            5 if self.chance(15) => self.pick(&["sum", "most"]).into(),
            5..=8 if depth > 0 => {
                let [left, right] = [(); 2].map(|()| self.lane_word(false, depth - 1));
                format!("({left} {} {right})", self.pick(&["+", "+", "-", "*"]))
            }
            5..=8 => self.lane_cell(),
            _ => {
                let operand = self.lane_word(false, depth - 1);
                format!(
                    "({operand} {} {})",
                    self.pick(&["/", "%", "*"]),
                    self.pick(&["2", "4", "4611686018427387904", "8", "3"])
                )
            }
        }
    }

    fn lane_test(&mut self, of_truths: bool, depth: u32) -> String {
        match self.rng.u32(..if depth == 0 { 6 } else { 9 }) {
            0 => self.pick(&["k > 2", "i > low", "d == 0"]).into(),
            1 if of_truths => format!("!{}", self.lane_cell()),
            2 if of_truths => format!("{} != {}", self.lane_cell(), self.lane_cell()),
            1..=5 if of_truths => self.lane_cell(),
            1 => format!("{} % 2 == 0", self.lane_cell()),
            2..=5 => {
                let [left, right] = [(); 2].map(|()| self.lane_word(false, depth));
                format!("{left} {} {right}", self.pick(&["<", "<=", ">", ">=", "==", "!="]))
            }
            _ => {
                let [left, right] = [(); 2].map(|()| self.lane_test(of_truths, 0));
                format!("({left} {} {right})", self.pick(&["&", "|"]))
            }
        }
    }
}
