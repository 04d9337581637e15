//! Walks down the columns of a table whose rows may be short or be replaced, and that keep a global up to date.

use super::Generator;

impl Generator {
    /// The name and the text of a procedure that takes the number 1.
    pub(super) fn columns(&mut self) -> (String, String) {
        let name = self.fresh("columns");
        let (rows, width) = (self.rng.u32(0..7), self.rng.u32(1..6));
        let short = if self.is_risky() || self.is_risky() { width - 1 } else { width + 1 };
        let row =
            format!("{{ r: int[{short} * one] if {rows} > 0 {{ t[{}] = r }} }}", self.rng.u32(..rows.max(1)));
        let first = self.pick(&["0", "0", "1", "j % 2", "4"]);
        let last = self.pick(&["length(t)", "length(t)", "length(t) - 1", "length(t) / 2"]);
        let column = if self.is_risky() { self.pick(&["j - 1", "j + 1"]) } else { "j" };
        let inside = self.pick(&[
            "s = s * 3 + t[k][c]",
            "t[k][c] = t[k][c] + s + k",
            "count = count * 5 + t[k][c] s = s + count",
            "s = s + t[k / 2][c] count = count + s if s % 3 == 0 { count = 7 }",
            "if k == 2 { count = count + 1 } s = s + count + t[k][c] count = s % 100",
            "count = count * 3 + t[k][c] + k if count % 5 == 0 { return } count = count + 1",
            "s = s + count mix(t[k][c]) count = count + k",
        ]);
        let between = match self.rng.u32(..6) {
            0 => format!("if j == 1 {row}"),
            1 => format!("if j == 1 {{ {name}Swap(t, {short}) }}"),
            2 => "if j == 1 { u: int[length(t)][j + 2] t = u }".into(),
            _ => String::new(),
        };
        // A generator of random numbers, whose seed may or may not turn negative.
        let initial = self.pick(&["42", "42", "0", "-3", "9223372036854775807"]);
        let factor = self.pick(&["5", "1103515245", "-7", "6364136223846793005"]);
        let next = self.pick(&["+ 12345", "+ 1", "- 40", "+ n"]);
        let modulus = self.pick(&["2147483648", "1000003", "16", "4611686018427387904"]);
        let reset = self.pick(&["", "", "7", "-9", "s % 4"]);
        let reset =
            if reset.is_empty() { reset.into() } else { format!("if j == 2 {{ {name}Seed = {reset} }}") };
        let text = format!(
            "{name}Seed: int = {initial}\n\
             {name}Next(n: int): int {{ {name}Seed = ({name}Seed * {factor} {next}) % {modulus} \
             return {name}Seed / 4 % 10 }}\n\
             {name}Swap(t: int[][], n: int) {{ r: int[n] if n > 99 {{ {name}Swap(t, 0) }} \
             if length(t) > 0 {{ t[length(t) - 1] = r }} count = count + n }}\n\
             {name}(one: int) {{ t: int[{rows} * one][{width} * one] {row} s: int = 1 j: int = 0\n\
             while j < {width} * one {{ c: int = {column} k: int = {first} n: int = {last}\n\
             while k < n {{ {inside} k = k + 1 }} {between} {reset} s = s + {name}Next(1 - j) j = j + 1 }} mix(s) mix(count) }}\n"
        );
        (name, text)
    }
}
