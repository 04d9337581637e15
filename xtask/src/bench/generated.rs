//! Large programs for timing the compiler itself. The same arguments always give the same text.

use fastrand::Rng;

#[derive(Clone, Copy, PartialEq)]
pub enum Language {
    Eta,
    C,
}

const C_PRELUDE: &str = "typedef long word;
int printf(const char *, ...);
void *calloc(unsigned long, unsigned long);
#define length(a) ((a)[-1])
";

/// `count` functions of ten lines each, which call each other as a binary tree, so a run enters each once.
pub fn functions(language: Language, count: usize) -> String {
    let mut writer = Writer { language, random: Rng::with_seed(1) };
    let functions: String = (0..count).rev().map(|index| writer.function(index, count)).collect();
    match language {
        Language::Eta => with_main(&functions),
        Language::C => format!(
            "{C_PRELUDE}{functions}int main(int count, char **args) {{\n    word *a = calloc(65, sizeof *a);\n    \
             *a++ = 64;\n    printf(\"%ld\\n\", f0(a, count + 7, 3));\n}}\n"
        ),
    }
}

fn with_main(functions: &str) -> String {
    format!(
        "use io\nuse conv\n{functions}main(args: int[][]) {{\n    a: int[64]\n    \
         println(unparseInt(f0(a, length(args) + 7, 3)))\n}}\n"
    )
}

/// Writes in the syntax that Eta and C share, wherever there is one.
struct Writer {
    language: Language,
    random: Rng,
}

impl Writer {
    fn function(&mut self, index: usize, count: usize) -> String {
        let header = match self.language {
            Language::Eta => format!("f{index}(a: int[], n: int, k: int): int {{"),
            Language::C => format!("word f{index}(word *a, word n, word k) {{"),
        };
        let call = |callee: usize, seed: &str| {
            if callee < count { format!("f{callee}(a, n, {seed})") } else { seed.to_string() }
        };
        let (first, second) = (call(2 * index + 1, "k + 1"), call(2 * index + 2, "s % 1000"));
        let word = |name: &str| match self.language {
            Language::Eta => format!("{name}: int"),
            Language::C => format!("word {name}"),
        };
        let (s, i) = (word("s"), word("i"));
        let [p, q] = [(); 2].map(|()| self.random.u32(2..60));
        let (test, step) = (self.test(), self.step());
        let lines = match self.random.u8(..6) {
            0 => [
                format!("{i} = {p};"),
                format!("if ({test}) {{ {step} }} else {{ {} }}", self.step()),
                self.step(),
                format!("if ({}) {{ {} }}", self.test(), self.step()),
                self.step(),
                self.step(),
            ],
            shape => {
                let (start, goes_on, next) = match shape {
                    1 => ("0", "i < length(a)".into(), "i + 1".into()),
                    2 => ("n - 1", "i >= 0".into(), "i - 1".into()),
                    3 => ("n", "i > 0".into(), "i / 2".into()),
                    4 => ("1", "i < n".into(), format!("i + {}", p % 3 + 1)),
                    _ => ("0", format!("i < n * 2 {} s != {q}", self.and()), "i + 1".into()),
                };
                [
                    format!("{i} = {start};"),
                    format!("while ({goes_on}) {{"),
                    format!("    if ({test}) {{ {step} }}"),
                    format!("    {}", self.step()),
                    format!("    i = {next};"),
                    "}".into(),
                ]
            }
        };
        let lines = lines.join("\n    ");
        format!("{header}\n    {s} = {first};\n    {lines}\n    return s + {second};\n}}\n")
    }

    fn and(&self) -> &'static str {
        if self.language == Language::Eta { "&" } else { "&&" }
    }

    fn test(&mut self) -> String {
        let p = self.random.u32(2..100);
        match self.random.u8(..5) {
            0 => format!("a[i] % {p} == 0"),
            1 => "a[i] > s".into(),
            2 => format!("s < k * {p}"),
            3 => format!("i > 0 {} a[i - 1] > a[i]", self.and()),
            _ => format!("a[i] + k != {p}"),
        }
    }

    fn step(&mut self) -> String {
        let [p, q] = [(); 2].map(|()| self.random.u32(2..1000));
        match self.random.u8(..7) {
            0 => format!("s = s * {p} + a[i];"),
            1 => format!("a[i] = (a[i] + s) % {p};"),
            2 => format!("s = s + a[(i + {p}) % length(a)];"),
            3 => format!("k = k + s / {p};"),
            4 => format!("a[i] = k * i - {p};"),
            5 => format!("s = (s + k * {p}) % {q};"),
            _ => "s = s - a[i] * n;".into(),
        }
    }
}

/// A way for a program to grow: a name, a file extension, the smaller size to time, and the text for a size.
pub type Growth = (&'static str, &'static str, usize, fn(usize) -> String);

pub const GROWTHS: &[Growth] = &[
    ("functions", "eta", 1_000, |size| functions(Language::Eta, size)),
    ("statements", "eta", 10_000, |size| {
        let mut writer = Writer { language: Language::Eta, random: Rng::with_seed(2) };
        one_function(&lines(size, |_| writer.step()))
    }),
    ("sum", "eta", 10_000, |size| one_function(&format!("s = s {}", lines(size, |j| format!("+ k * {j}"))))),
    ("ifs", "eta", 2_000, |size| {
        one_function(&lines(size, |j| {
            format!("if s % 7 == {} {{ s = s + a[{}] }} else {{ k = k + s }}", j % 7, j % 64)
        }))
    }),
    ("else-ifs", "eta", 2_000, |size| {
        one_function(&(lines(size, |j| format!("if n == {j} {{ s = a[{}] + {j} }} else", j % 64)) + "s = 1"))
    }),
    ("loops", "eta", 500, |size| {
        one_function(&lines(size, |j| {
            format!("i = 0 while i < n {{ a[i] = a[i] + s s = s + {j} i = i + 1 }}")
        }))
    }),
    ("variables", "eta", 2_000, |size| {
        let declared = lines(size, |j| format!("v{j}: int = a[{}] + s a[{}] = v{j}", j % 64, j * 7 % 64));
        one_function(&(declared + &lines(size, |j| format!("if v{j} > s {{ a[1] = s s = s + v{j} }}"))))
    }),
    ("arrays", "eta", 300, |size| {
        let declared = lines(size, |j| format!("v{j}: int[] = unparseInt(n + {j})"));
        one_function(&(declared + &lines(size, |j| format!("if n > {j} {{ print(v{j}) }}"))))
    }),
    ("list", "fun", 10_000, |size| {
        let cells: String = (0..size).map(|j| format!("{j} : ")).collect();
        format!("hd({cells}nil)\n")
    }),
];

fn lines(count: usize, line: impl FnMut(usize) -> String) -> String {
    (0..count).map(line).map(|line| line + "\n").collect()
}

fn one_function(body: &str) -> String {
    with_main(&format!(
        "f0(a: int[], n: int, k: int): int {{\ns: int = n\ni: int = n\n{body}\nreturn s + k\n}}\n"
    ))
}
