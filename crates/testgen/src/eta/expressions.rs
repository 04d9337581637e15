//! Expressions. Unless a risk is taken, every array has at least `LEAST_LENGTH` cells.

use super::{BUDGET, Function, Generator, Type, Variable};

pub const LEAST_LENGTH: usize = 3;

const EXTREMES: [i64; 12] = [
    i64::MAX,
    i64::MIN,
    i64::MAX - 1,
    i64::MIN + 1,
    1 << 62,
    -(1 << 62),
    1 << 31,
    (1 << 31) - 1,
    1 << 32,
    (1 << 32) - 1,
    -(1 << 32),
    1_000_003,
];

impl Generator {
    pub(super) fn literal(&mut self) -> String {
        let value = if self.chance(15) { self.pick(&EXTREMES) } else { self.rng.i64(-3..10) };
        if value < 0 { format!("({value})") } else { value.to_string() }
    }

    pub(super) fn variable(&mut self, wanted: impl Fn(&Variable) -> bool) -> Option<Variable> {
        let found: Vec<Variable> = self.scope.iter().filter(|variable| wanted(variable)).cloned().collect();
        // Later variables are likelier, so that values flow on.
        let skipped = if self.chance(50) { found.len().saturating_sub(3) } else { 0 };
        (!found.is_empty()).then(|| self.pick(&found[skipped..]))
    }

    pub(super) fn expression(&mut self, ty: Type, depth: u32) -> String {
        if (depth == 0 || self.chance(20))
            && self.chance(75)
            && let Some(variable) = self.variable(|variable| variable.ty == ty)
        {
            return variable.name;
        }
        if depth > 0
            && self.chance(12)
            && let Some(function) = self.callable(|function| function.results == [ty])
        {
            return self.call(&function, depth - 1);
        }
        let below = depth.saturating_sub(1);
        match ty {
            Type::Int if depth == 0 => self.literal(),
            Type::Bool if depth == 0 => self.rng.bool().to_string(),
            Type::Int => self.integer(below),
            Type::Bool => self.boolean(below),
            Type::Ints if depth > 0 && self.chance(30) => self.cell(Type::Rows, below),
            Type::Ints if depth > 0 && self.chance(20) => {
                format!("glue({}, {})", self.expression(ty, below), self.expression(ty, below))
            }
            Type::Ints if self.chance(10) => "\"cairn\"".into(),
            Type::Ints => self.array_literal(Type::Int, below),
            Type::Bools => self.array_literal(Type::Bool, below),
            Type::Rows => self.array_literal(Type::Ints, 0),
        }
    }

    fn integer(&mut self, depth: u32) -> String {
        let array = self.pick(&[Type::Ints, Type::Ints, Type::Bools, Type::Rows]);
        match self.rng.u32(..14) {
            0..=4 => {
                let operator = self.pick(&["+", "+", "-", "-", "*", "*>>"]);
                format!(
                    "({} {operator} {})",
                    self.expression(Type::Int, depth),
                    self.expression(Type::Int, depth)
                )
            }
            5 | 6 => {
                let (dividend, operator) = (self.expression(Type::Int, depth), self.pick(&["/", "%"]));
                let divisor = match self.rng.u32(..4) {
                    _ if self.is_risky() => self.expression(Type::Int, depth),
                    0 => format!("({} * 2 + 1)", self.expression(Type::Int, depth)),
                    2 if self.chance(30) => format!("({})", self.pick(&EXTREMES)),
                    2 if self.chance(30) => (self.rng.i64(1..) >> self.rng.u32(..63)).max(1).to_string(),
                    1 => format!("length({})", self.expression(array, 0)),
                    _ => self.pick(&["2", "2", "3", "8", "1", "(-1)", "(-2)", "7", "4294967296"]).into(),
                };
                format!("({dividend} {operator} {divisor})")
            }
            7 => format!("(-{})", self.expression(Type::Int, depth)),
            8 => format!("length({})", self.expression(array, depth)),
            9 => format!("note({})", self.expression(Type::Int, depth)),
            10 => {
                let [left, right] = [(); 2].map(|()| self.expression(Type::Ints, depth));
                format!("({left} + {right})[{}]", self.rng.usize(..2 * LEAST_LENGTH))
            }
            _ => self.cell(Type::Ints, depth),
        }
    }

    fn boolean(&mut self, depth: u32) -> String {
        let (ty, operator) = match self.rng.u32(..10) {
            0..=4 => (Type::Int, self.pick(&["<", "<=", ">", ">=", "==", "!="])),
            5 | 6 => (Type::Bool, self.pick(&["&", "|"])),
            7 => (self.any_type(), self.pick(&["==", "!="])),
            8 => return format!("(!{})", self.expression(Type::Bool, depth)),
            _ => return self.cell(Type::Bools, depth),
        };
        format!("({} {operator} {})", self.expression(ty, depth), self.expression(ty, depth))
    }

    fn array_literal(&mut self, cell: Type, depth: u32) -> String {
        let length = if self.is_risky() { self.rng.usize(1..3) } else { LEAST_LENGTH + self.rng.usize(..3) };
        let cells: Vec<String> = (0..length).map(|_| self.expression(cell, depth.min(1))).collect();
        format!("{{{}}}", cells.join(", "))
    }

    fn cell(&mut self, ty: Type, depth: u32) -> String {
        match self.place(ty) {
            Some(place) if self.chance(85) => place,
            _ => format!("{}[{}]", self.expression(ty, depth), self.index()),
        }
    }

    /// A cell that can be assigned, of an array of this type.
    pub(super) fn place(&mut self, ty: Type) -> Option<String> {
        if ty == Type::Ints && self.chance(25) {
            return Some(format!("{}[{}]", self.place(Type::Rows)?, self.index()));
        }
        let arrays: Vec<String> = self
            .scope
            .iter()
            .filter(|variable| variable.ty == ty)
            .map(|variable| variable.name.clone())
            .collect();
        let counter =
            self.variable(|counter| counter.ranges_over.as_ref().is_some_and(|name| arrays.contains(name)));
        match counter {
            Some(Variable { name, ranges_over: Some(array), .. }) if self.chance(80) => {
                let index = match self.rng.u32(..5) {
                    _ if self.is_risky() => {
                        format!("{name} {}", self.pick(&["+ 1", "- 1", "* 2", "+ count"]))
                    }
                    0 => format!("length({array}) - 1 - {name}"),
                    1 => format!("{name} / 2"),
                    _ => name,
                };
                Some(format!("{array}[{index}]"))
            }
            _ => Some(format!("{}[{}]", self.variable(|variable| variable.ty == ty)?.name, self.index())),
        }
    }

    fn index(&mut self) -> String {
        match self.rng.u32(..4) {
            _ if self.is_risky() => self.expression(Type::Int, 1),
            0 => format!(
                "({} % {LEAST_LENGTH} + {LEAST_LENGTH}) % {LEAST_LENGTH}",
                self.expression(Type::Int, 1)
            ),
            _ => self.rng.usize(..LEAST_LENGTH).to_string(),
        }
    }

    pub(super) fn callable(&mut self, wanted: impl Fn(&Function) -> bool) -> Option<Function> {
        let fits =
            |function: &&Function| wanted(function) && self.cost + self.repeats * function.cost < BUDGET;
        let found: Vec<Function> = self.functions.iter().filter(fits).cloned().collect();
        (!found.is_empty()).then(|| self.pick(&found))
    }

    pub(super) fn call(&mut self, function: &Function, depth: u32) -> String {
        self.cost += self.repeats * function.cost;
        let mut args: Vec<String> = function.params.iter().map(|&ty| self.expression(ty, depth)).collect();
        if function.is_recursive {
            args[0] = self.rng.u32(..3).to_string();
        }
        format!("{}({})", function.name, args.join(", "))
    }
}
