//! Pairs that are made, copied, changed and let out in every order, so that some can be split and some only seem to.

use super::Generator;

pub(super) const PRELUDE: &str = "kept: int[]
plus(a: int[], b: int[]): int[] { return {a[0] + b[0], a[1] - b[1]} }
scaled(a: int[], k: int): int[] {
  c: int[length(a)] i: int = 0 while i < length(a) { c[i] = a[i] * k + i i = i + 1 } return c }
either(t: bool, a: int[], b: int[]): int[] { if t { return a } return b }
fresh(n: int): int[] { if n <= 0 { return {n, 1} } p: int[] = fresh(n - 1) p[0] = p[0] + p[1] return {p[1], p[0]} }
reused(n: int): int[] { if n <= 0 { return {n, 2} } p: int[] = reused(n - 1) p[1] = p[1] * 3 + n return p }
leaked(n: int): int[] { if n > 0 { _ = leaked(n - 1) } p: int[] = {n, 3} kept = p return p }
spoil(a: int[], n: int) { if n > 0 { spoil(a, n - 1) a[1] = a[1] + n } }
";

impl Generator {
    /// The name and the text of a procedure that takes the number 1.
    pub(super) fn small_arrays(&mut self) -> (String, String) {
        let name = self.fresh("pairs");
        let count = self.rng.usize(2..6);
        let body = self.pair_statements(count, 2);
        let first = self.pick(&["{one, 2}", "{one, 2}", "kept", "fresh(one)"]);
        let last = self.pick(&[
            "mix(p[0] + q[1] * r[0])",
            "mix(p[0] + q[1] * r[0])",
            "mixAll(p)",
            "spoil(p, 1) mix(q[1])",
            "mixAll(q) mixAll(r)",
        ]);
        let text = format!(
            "{name}(one: int) {{ kept = {{one, one}} n: int = one p: int[] = {first} q: int[] = {{3, one}} r: int[2]\n\
             {body}{last} mix(n) mixAll(kept) }}\n"
        );
        (name, text)
    }

    fn pair_statements(&mut self, count: usize, depth: u32) -> String {
        (0..count).map(|_| self.pair_statement(depth) + "\n").collect()
    }

    fn pair_statement(&mut self, depth: u32) -> String {
        let [a, b, c] = [(); 3].map(|()| self.pick(&["p", "q", "r"]));
        let cell = if self.is_risky() { self.pick(&["2", "-1", "n % 3"]) } else { self.pick(&["0", "1"]) };
        match self.rng.u32(..if depth == 0 { 14 } else { 21 }) {
            0 | 1 => format!("{a} = plus({b}, {c})"),
            2 => format!("{a} = {{{b}[{cell}] + n, {c}[1]}}"),
            3 | 4 => format!("{a} = {b}"),
            5 => format!("{a}, {b} = {b}, {c}"),
            6 | 7 => format!("{a}[{cell}] = {b}[0] + n"),
            8 => format!("n = n * 3 + {a}[{cell}]"),
            9 => format!("{a} = either(n % 2 == 0, {b}, {c})"),
            10 => format!("{a} = scaled({b}, n)"),
            11 => format!("{a} = {}(one + 1)", self.pick(&["fresh", "reused", "leaked"])),
            12 => format!("{{ both: int[][] = {{{b}, {c}}} both[0][1] = n {a} = both[{cell}] }}"),
            13 => match self.rng.u32(..5) {
                0 => format!("kept = {a}"),
                1 => format!("spoil({a}, one)"),
                2 => format!("if {a} == {b} {{ n = n + 1 }}"),
                3 => format!("{a} = {{1, 2, n}}"),
                _ => format!("{a}[(n % 2 + 2) % 2] = n"),
            },
            14..=16 => {
                let [yes, no] = [self.rng.usize(1..3), self.rng.usize(..2)]
                    .map(|count| self.pair_statements(count, depth - 1));
                format!("if ({a}[0] + n) % 3 == 0 {{ {yes}}} else {{ {no}}}")
            }
            _ => {
                let (i, count) = (self.fresh("i"), self.rng.usize(1..4));
                let bound = self.pick(&["3 * one", "4 * one", "one - 1", "2"]);
                format!(
                    "{{ {i}: int = 0 while {i} < {bound} {{ {}{i} = {i} + 1 }} }}",
                    self.pair_statements(count, depth - 1)
                )
            }
        }
    }
}
