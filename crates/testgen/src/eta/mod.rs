//! Well-typed Eta programs that always end, some of them with a run-time error.
//!
//! Functions call only earlier ones, or themselves with a smaller depth; loops count; and a budget keeps the
//! product of the repetitions small. Everything computed flows into a printed digest.

mod chains;
mod columns;
mod expressions;
mod kernels;
mod loops;
mod small_arrays;
mod statements;

use std::fmt::{self, Display};

use fastrand::Rng;

const PRELUDE: &str = "use io use conv use assert
digest: int
flag: bool = true
count: int = -3
shared: int[]
table: int[][]
mix(x: int) { digest = digest * 31 + x }
note(x: int): int { mix(x) count = count + 1 return x }
mixAll(a: int[]) { i: int = 0 while i < length(a) { mix(a[i]) i = i + 1 } }
show() { println(unparseInt(digest)) }
glue(a: int[], b: int[]): int[] { if length(a) + length(b) > 12 { return a } return a + b }
within(i: int, n: int): bool { return 0 <= i & i < n }
";

#[derive(Clone, Copy, PartialEq)]
enum Type {
    Int,
    Bool,
    Ints,
    Bools,
    Rows,
}

impl Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(["int", "bool", "int[]", "bool[]", "int[][]"][*self as usize])
    }
}

#[derive(Clone)]
struct Variable {
    name: String,
    ty: Type,
    /// A loop's end depends on it, so only that loop assigns it.
    frozen: bool,
    /// The array that this counter runs over, more or less exactly.
    ranges_over: Option<String>,
}

#[derive(Clone)]
struct Function {
    name: String,
    params: Vec<Type>,
    results: Vec<Type>,
    /// Its first parameter is how deep it goes.
    is_recursive: bool,
    cost: u32,
}

struct Generator {
    rng: Rng,
    /// In how many of a thousand places something that may fail is chosen over something that cannot.
    risk: u32,
    functions: Vec<Function>,
    scope: Vec<Variable>,
    results: Vec<Type>,
    names: u32,
    /// How often the code being written may run in one call, and the cost of the function so far.
    repeats: u32,
    cost: u32,
}

/// The most statements that one call may run, roughly.
const BUDGET: u32 = 20_000;

/// The text of a well-typed Eta program that ends. The same seed always gives the same program.
pub fn eta_program(seed: u64) -> String {
    let mut rng = Rng::with_seed(seed);
    let risk = [0, 0, 10, 30, 100][rng.usize(..5)];
    let mut generator = Generator {
        rng,
        risk,
        functions: vec![],
        scope: vec![],
        results: vec![],
        names: 0,
        repeats: 1,
        cost: 0,
    };
    let mut text = [PRELUDE, kernels::PRELUDE, small_arrays::PRELUDE].concat();
    for _ in 0..generator.rng.usize(1..5) {
        text += &generator.function();
    }
    text + &generator.main()
}

impl Generator {
    fn chance(&mut self, percent: u32) -> bool {
        self.rng.u32(..100) < percent
    }

    fn is_risky(&mut self) -> bool {
        self.rng.u32(..1000) < self.risk
    }

    fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.rng.usize(..items.len())].clone()
    }

    fn any_type(&mut self) -> Type {
        use Type::*;
        self.pick(&[Int, Int, Int, Int, Bool, Ints, Ints, Bools, Rows])
    }

    fn some_types(&mut self, most: usize) -> Vec<Type> {
        let most = if self.chance(5) { 10 } else { most };
        (0..self.rng.usize(..=most)).map(|_| self.any_type()).collect()
    }

    fn fresh(&mut self, prefix: &str) -> String {
        self.names += 1;
        format!("{prefix}{}", self.names)
    }

    fn declare(&mut self, ty: Type) -> String {
        let name = self.fresh("v");
        self.scope.push(Variable { name: name.clone(), ty, frozen: false, ranges_over: None });
        name
    }

    fn start_function(&mut self, results: Vec<Type>) {
        use Type::*;
        let globals = [("flag", Bool), ("count", Int), ("shared", Ints), ("table", Rows)];
        let global =
            |(name, ty): (&str, Type)| Variable { name: name.into(), ty, frozen: false, ranges_over: None };
        self.scope = globals.map(global).into();
        (self.results, self.repeats, self.cost) = (results, 1, 0);
    }

    fn function(&mut self) -> String {
        let (mut params, results) = (self.some_types(4), self.some_types(2));
        let (is_recursive, is_tail) = (self.chance(35), self.chance(50));
        let name = self.fresh(if is_recursive && is_tail { "tail" } else { "f" });
        self.start_function(results.clone());
        let mut header: Vec<String> =
            params.iter().map(|&ty| format!("{}: {ty}", self.declare(ty))).collect();
        if is_recursive {
            header.insert(0, "depth: int".into());
            self.scope.push(Variable {
                name: "depth".into(),
                ty: Type::Int,
                frozen: true,
                ranges_over: None,
            });
            self.repeats = 4;
        }
        let size = self.pick(&[0, 1, 2, 4, 6]);
        let mut body = self.statements(size, 2);
        if is_recursive {
            let args =
                ["depth - 1".to_string()].into_iter().chain(params.iter().map(|&ty| self.expression(ty, 1)));
            let call = format!("{name}({})", args.collect::<Vec<_>>().join(", "));
            body += &format!("if depth <= 0 {{ {} }}\n", self.leave());
            let names: Vec<String> = results.iter().map(|&ty| self.declare(ty)).collect();
            let declared: Vec<String> =
                names.iter().zip(&results).map(|(name, ty)| format!("{name}: {ty}")).collect();
            body += &if results.is_empty() { call } else { format!("{} = {call}", declared.join(", ")) };
            body += &if is_tail {
                format!("\nreturn {}", names.join(", "))
            } else {
                format!("\nmix(depth) {}", self.leave())
            };
            params.insert(0, Type::Int);
        } else {
            body += &self.leave();
        }
        let returns: Vec<String> = results.iter().map(Type::to_string).collect();
        let returns = if returns.is_empty() { String::new() } else { format!(": {}", returns.join(", ")) };
        self.functions.push(Function {
            name: name.clone(),
            params,
            results,
            is_recursive,
            cost: self.cost + 1,
        });
        format!("{name}({}){returns} {{\n{body}\n}}\n", header.join(", "))
    }

    fn main(&mut self) -> String {
        self.start_function(Vec::new());
        let mut body = "shared = {4, 0, -9, 2, 7} table = {shared, {1, 2, 3}, {5, 5, 5, 5}}\n".to_string();
        // The optimiser cannot know these, as it could constants.
        for _ in 0..2 {
            let value = self.literal();
            body += &format!("{}: int = {value} + length(args) - 1\n", self.declare(Type::Int));
        }
        for function in self.functions.clone() {
            body += &self.statements(2, 3);
            body += &self.call_statement(&function);
            body += "\nshow()\n";
        }
        let mut before = String::new();
        for _ in 0..3 {
            let (name, text) = match self.rng.u32(..12) {
                0..=4 => self.kernel(),
                5..=8 => self.small_arrays(),
                9 | 10 => self.columns(),
                _ => self.chain(),
            };
            before += &text;
            body = format!("{name}(length(args)) show()\n{body}");
        }
        format!("{before}main(args: int[][]) {{\n{body}{}\nshow()\n}}\n", self.observe(0))
    }
}
