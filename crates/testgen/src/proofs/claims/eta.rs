//! Annotated functions in Eta or Rho, and the same lines with code that tests each annotation.

use fastrand::Rng;

use super::algorithms::{ALGORITHMS, HELPERS, RULES};
use super::translation::{SUPPORT, Translator};
use super::{ClaimCase, slip};
use crate::proofs::grammar::Expander;

const ALIKE: &[&[&str]] = &[
    &["0", "1", "2"],
    &["<", "<=", ">", ">=", "==", "!="],
    &["+", "-"],
    &["a", "b"],
    &["i", "j"],
    &["x", "y"],
    &["forall", "exists"],
    &["&", "|", "==>"],
];
const KEYWORDS: [&str; 5] = ["requires", "ensures", "invariant", "decreases", "assert"];
const ARRAYS: [&str; 9] =
    ["{}", "{1}", "{0, 0}", "{1, 2}", "{2, 1}", "{0, 1, 2}", "{1, 3, 2}", "{2, 2, 0}", "{-1, 1, 2, 0}"];
/// How many calls the program makes of its last function: in a closed program, and of a library.
const CALLS: [usize; 2] = [2, 16];

/// What differs between Eta and Rho.
struct Dialect {
    extension: &'static str,
    declarations: &'static str,
    integers: [&'static str; 2],
    parameters: &'static str,
    arguments: &'static str,
    requires: &'static str,
    /// Declares the copies for `old`, as `first` names them.
    copies: &'static str,
    first: &'static str,
}

const ETA: Dialect = Dialect {
    extension: "eta",
    declarations: "count: int total: int",
    integers: ["count", "total"],
    parameters: "",
    arguments: "",
    requires: "",
    copies: "old_count: int = count old_total: int = total",
    first: "old_count: int, old_total: int",
};

const RHO: Dialect = Dialect {
    extension: "rh",
    declarations: "record Box { v: int }",
    integers: ["p.v", "q.v"],
    parameters: ", p: Box, q: Box",
    arguments: ", p, q",
    requires: "//@ requires p != null & q != null & a != null & b != null & shared != null\n",
    copies: "old_p: Box = Box(p.v) old_q: Box = Box(q.v)",
    first: "old_p: Box, old_q: Box",
};

pub fn case(rng: &mut Rng) -> ClaimCase {
    let dialect = if rng.u32(..4) == 0 { &RHO } else { &ETA };
    let is_closed = rng.u32(..3) == 0;
    let expander = &mut Expander::new(&[RULES], rng);
    let mut chosen = vec![ALGORITHMS[expander.rng.usize(..ALGORITHMS.len())]];
    while chosen[0].contains("@other") {
        let leaves: Vec<&str> = ALGORITHMS.iter().copied().filter(|it| !it.contains("@other")).collect();
        chosen.insert(0, leaves[expander.rng.usize(..leaves.len())]);
    }
    let mut source = format!("use io use conv {} shared: int[]\n", dialect.declarations);
    for (number, algorithm) in chosen.iter().enumerate() {
        source += &function(&expander.expand(algorithm), number, dialect);
    }
    // A claim about every cell may not use `!=`.
    let mut source = slip(&source, ALIKE, rng).replace("[_] != ", "[_] == ");
    for (name, definition) in HELPERS {
        if source.contains(&format!("{name}(")) {
            source += &format!("{name}{definition}\n");
        }
    }
    // Outside code can set a global only through a function.
    source += "share(t: int[]) { shared = t }\n";

    let last = chosen.len() - 1;
    let mut main = "main(args: int[][]) {\n".to_owned();
    for _ in 0..CALLS[usize::from(!is_closed)] {
        let mut pick = |others: &[&'static str]| {
            rng.choice(ARRAYS.iter().chain(others).copied().collect::<Vec<_>>()).unwrap()
        };
        let (a, b, shared) = (pick(&[]), pick(&["a"; 4]), pick(&["a", "a", "b", "b"]));
        let boxes = ["p: Box = Box(1) q: Box = p", "p: Box = Box(0) q: Box = Box(2)"][rng.usize(..2)];
        let arguments = format!("a, b, {}, {}{}", rng.i32(0..3), rng.i32(0..3), dialect.arguments);
        let boxes = if dialect.arguments.is_empty() { "" } else { boxes };
        main += &format!("{{\na: int[] = {a} b: int[] = {b} share({shared}) {boxes}\n");
        main += &if is_closed { String::new() } else { format!("if admits{last}({arguments}) {{\n") };
        main += &format!("_, _ = f{last}({arguments})\n{}}}\n", if is_closed { "" } else { "}\n" });
    }
    main += "}\n";
    let tested = Tester::new(dialect).text(&(source.clone() + &main));
    let source = if is_closed { source + &main } else { source };
    ClaimCase { extension: dialect.extension, source, tested, is_closed, is_thorough: false }
}

/// The lines that a slip may change start with a space.
fn function(algorithm: &str, number: usize, dialect: &Dialect) -> String {
    let mut text = dialect.requires.to_owned();
    for line in algorithm.lines().map(str::trim).filter(|line| !line.is_empty()) {
        let line = line.replace("@1", dialect.integers[0]).replace("@2", dialect.integers[1]);
        text += &match line.split_once(' ') {
            _ if line == "---" => format!(
                "f{number}(a: int[], b: int[], x: int, y: int{}): int, int[] {{\n\
                 i: int = 0 j: int = 0 m: int = 0 c: int[] = {{0}}\n",
                dialect.parameters
            ),
            Some((word, _)) if KEYWORDS.contains(&word) => format!(" //@ {line}\n"),
            _ if line.contains('@') => {
                let call = line.replace("@self", &format!("f{number}")).replace("@other", "f0");
                format!(" {}{})\n", &call[..call.len() - 1], dialect.arguments)
            }
            _ => format!(" {line}\n"),
        };
    }
    text + "}\n"
}

/// An annotation's keyword, its claim and its line.
type Annotation = (String, String, usize);

/// Rewrites a text line for line.
struct Tester<'a> {
    dialect: &'a Dialect,
    translator: Translator,
    /// Those that wait for their function or loop.
    pending: Vec<Annotation>,
    /// The current function's.
    name: String,
    contract: Vec<Annotation>,
    /// For each open block, the code that goes at its end.
    endings: Vec<String>,
    admissions: String,
}

impl<'a> Tester<'a> {
    fn new(dialect: &'a Dialect) -> Self {
        let parameters = format!(
            "a: int[], b: int[], x: int, y: int{}, i: int, j: int, m: int, c: int[], k: int, l: int, result1: int, \
             result2: int[], old_a: int[], old_b: int[], old_x: int, old_y: int, old_shared: int[], {}",
            dialect.parameters, dialect.first
        );
        let arguments =
            Vec::from_iter(parameters.split(", ").filter_map(|it| it.split(':').next())).join(", ");
        let translator = Translator { parameters, arguments, functions: String::new() };
        let (pending, name, contract, endings, admissions) = Default::default();
        Tester { dialect, translator, pending, name, contract, endings, admissions }
    }

    fn text(mut self, source: &str) -> String {
        let lines: Vec<String> =
            (1..).zip(source.lines()).map(|(number, line)| self.line(line.trim(), number)).collect();
        let globals = "caller: int isNested: bool above: int[]\n\
            falls(before: int[], after: int[]): bool { n: int = 0 \
            while n < length(before) & before[n] == after[n] { n = n + 1 } \
            return n < length(before) & before[n] >= 0 & after[n] < before[n] }\n";
        format!("{}\n{globals}{SUPPORT}{}{}", lines.join("\n"), self.translator.functions, self.admissions)
    }

    /// Code that tests the annotations with this keyword. `blamed` is the line to report, if not their own.
    fn tests(&mut self, annotations: &[Annotation], keyword: &str, blamed: Option<&str>) -> String {
        let test = |(_, claim, line): &Annotation| {
            format!("test({}, {}) ", self.translator.code(claim, false), blamed.unwrap_or(&line.to_string()))
        };
        annotations.iter().filter(|it| it.0 == keyword).map(test).collect()
    }

    /// A measure's parts as an array, and its line.
    fn measure(&mut self, annotations: &[Annotation]) -> Option<(String, usize)> {
        let (_, parts, line) = annotations.iter().find(|it| it.0 == "decreases")?;
        Some((format!("{{{}}}", self.translator.code(parts, false)), *line))
    }

    fn line(&mut self, line: &str, number: usize) -> String {
        if let Some((keyword, claim)) = line.strip_prefix("//@ ").and_then(|it| it.split_once(' ')) {
            self.pending.push((keyword.into(), claim.into(), number));
            let assertion = Vec::from_iter(self.pending.pop_if(|it| it.0 == "assert"));
            self.tests(&assertion, "assert", None)
        } else if line.starts_with("i: int") {
            self.entry(line)
        } else if let Some(values) = line.strip_prefix("return ") {
            let tests = self.tests(&self.contract.clone(), "ensures", None);
            format!(
                "result1, result2 = {values} a, b, x, y = passed_a, passed_b, old_x, old_y {tests}return result1, result2"
            )
        } else if line.starts_with("while ") {
            let annotations = std::mem::take(&mut self.pending);
            let mut ending = self.tests(&annotations, "invariant", None);
            let mut start = format!("{ending}{line}");
            if let Some((parts, at)) = self.measure(&annotations) {
                start += &format!(" before{number}: int[] = {parts}");
                ending += &format!("test(falls(before{number}, {parts}), {at}) ");
            }
            self.endings.push(ending);
            start
        } else if line == "}" {
            self.endings.pop().unwrap_or_default() + line
        } else if line.ends_with('{') && !line.starts_with('}') {
            self.endings.push(String::new());
            if line.starts_with('f') || line.starts_with("main") {
                (self.name, self.contract) = (line[..2].into(), std::mem::take(&mut self.pending));
            }
            line.into()
        } else if line.contains(&format!("= {}(", self.name)) {
            format!("caller = {number} isNested = true above = height {line}")
        } else if line.contains("= f0(") || line.contains("= f1(") {
            format!("caller = {number} isNested = false {line}")
        } else {
            line.into()
        }
    }

    /// The first line of a body, which also keeps the first values and tests what the call must meet.
    fn entry(&mut self, locals: &str) -> String {
        let contract = self.contract.clone();
        let start = format!(
            "{locals} k: int = 0 l: int = 0 result1: int = 0 result2: int[] = c passed_a: int[] = a passed_b: int[] = b \
             old_a: int[] = a + {{}} old_b: int[] = b + {{}} old_x: int = x old_y: int = y \
             old_shared: int[] = shared + {{}} {} ",
            self.dialect.copies
        );
        let requires = contract.iter().filter(|it| it.0 == "requires");
        let conditions: String =
            requires.map(|it| format!(" & passes({})", self.translator.code(&it.1, false))).collect();
        self.admissions += &format!(
            "admits{}(a: int[], b: int[], x: int, y: int{}): bool {{ {start} return true{conditions} }}\n",
            &self.name[1..],
            self.dialect.parameters
        );
        let mut code = start + &self.tests(&contract, "requires", Some("caller"));
        if let Some((parts, _)) = self.measure(&contract) {
            code += &format!("height: int[] = {parts} if isNested {{ test(falls(above, height), caller) }}");
        }
        code
    }
}
