//! Statements other than loops.

use super::expressions::LEAST_LENGTH;
use super::{Function, Generator, Type};

impl Generator {
    /// Their declarations stay in scope.
    pub(super) fn statements(&mut self, count: usize, depth: u32) -> String {
        (0..count).map(|_| self.statement(depth) + "\n").collect()
    }

    /// The inside of a block.
    pub(super) fn block(&mut self, depth: u32) -> String {
        let (outer, count) = (self.scope.len(), self.rng.usize(1..4));
        let text = self.statements(count, depth) + &self.observe(outer);
        self.scope.truncate(outer);
        text
    }

    /// Puts most of the variables after the first `skipped` into the digest.
    pub(super) fn observe(&mut self, skipped: usize) -> String {
        let mut text = String::new();
        for variable in &self.scope[skipped..] {
            let name = &variable.name;
            text += &match variable.ty {
                _ if self.rng.u32(..5) == 0 => continue,
                Type::Int => format!("mix({name}) "),
                Type::Bool => format!("if {name} {{ mix(1) }} "),
                Type::Ints => format!("mixAll({name}) "),
                Type::Bools => format!("if {name}[0] != {name}[length({name}) - 1] {{ mix(2) }} "),
                Type::Rows => format!("mixAll({name}[0]) mixAll({name}[length({name}) - 1]) "),
            };
        }
        text
    }

    pub(super) fn leave(&mut self) -> String {
        let values: Vec<String> = self.results.clone().into_iter().map(|ty| self.expression(ty, 2)).collect();
        format!("return {}", values.join(", "))
    }

    fn statement(&mut self, depth: u32) -> String {
        self.cost += self.repeats;
        let ty = self.any_type();
        match self.rng.u32(..if depth == 0 { 12 } else { 20 }) {
            0 | 1 => {
                let value = self.expression(ty, 2);
                format!("{}: {ty} = {value}", self.declare(ty))
            }
            2 => self.sized_array(),
            3..=6 => format!("{} = {}", self.destination(ty), self.expression(ty, 2)),
            7 => {
                let other = self.any_type();
                let values = [ty, other].map(|ty| self.expression(ty, 1));
                format!("{}, {} = {}", self.destination(ty), self.destination(other), values.join(", "))
            }
            8 => match self.callable(|_| true) {
                Some(function) => self.call_statement(&function),
                None => "show()".into(),
            },
            9 if self.is_risky() => format!("assert({})", self.expression(Type::Bool, 2)),
            9 | 10 => format!("mix({})", self.expression(Type::Int, 3)),
            11 => self.guarded_access(),
            12 | 13 => self.conditional(depth - 1),
            14 if self.chance(40) => {
                format!("if {} {{ show() {} }}", self.expression(Type::Bool, 2), self.leave())
            }
            _ => self.repeat(depth - 1),
        }
    }

    fn destination(&mut self, ty: Type) -> String {
        let array = [(Type::Int, Type::Ints), (Type::Bool, Type::Bools), (Type::Ints, Type::Rows)];
        let array = array.into_iter().find(|&(cell, _)| cell == ty).filter(|_| self.chance(50));
        (array.and_then(|(_, array)| self.place(array)))
            .or_else(|| Some(self.variable(|variable| variable.ty == ty && !variable.frozen)?.name))
            .unwrap_or_else(|| "_".into())
    }

    fn sized_array(&mut self) -> String {
        let [first, second] = [(); 2].map(|()| match self.rng.u32(..3) {
            _ if self.is_risky() => format!("{} % 6", self.expression(Type::Int, 1)),
            0 => format!("{} % 3 + {}", self.expression(Type::Int, 1), LEAST_LENGTH + 2),
            _ => self.pick(&[LEAST_LENGTH, 4, 6, 18]).to_string(),
        });
        match self.rng.u32(..4) {
            0 => format!("{}: bool[{first}]", self.declare(Type::Bools)),
            1 if self.is_risky() => format!("{}: int[{first}][]", self.declare(Type::Rows)),
            1 => format!("{}: int[{first}][{second}]", self.declare(Type::Rows)),
            _ => format!("{}: int[{first}]", self.declare(Type::Ints)),
        }
    }

    pub(super) fn call_statement(&mut self, function: &Function) -> String {
        let call = self.call(function, 1);
        let mut places: Vec<Option<String>> =
            function.results.iter().map(|&ty| self.chance(40).then(|| self.destination(ty))).collect();
        for (place, &ty) in places.iter_mut().zip(&function.results) {
            place.get_or_insert_with(|| format!("{}: {ty}", self.declare(ty)));
        }
        let places: Vec<String> = places.into_iter().flatten().collect();
        if places.is_empty() { call } else { format!("{} = {call}", places.join(", ")) }
    }

    fn conditional(&mut self, depth: u32) -> String {
        let mut text = format!("if {} {{ {} }}", self.expression(Type::Bool, 2), self.block(depth));
        match self.rng.u32(..4) {
            0 => text += &format!(" else {}", self.conditional(depth)),
            1 | 2 => text += &format!(" else {{ {} }}", self.block(depth)),
            _ => {}
        }
        text
    }

    /// An access behind a guard that implies its check or, as a risk, only seems to.
    fn guarded_access(&mut self) -> String {
        let [array, x] =
            [Type::Ints, Type::Int].map(|ty| self.variable(|v| v.ty == ty).expect("a global").name);
        let length = format!("length({array})");
        let (guard, index) = match self.rng.u32(..5) + if self.is_risky() { 5 } else { 0 } {
            0 => (format!("{x} >= 0 & {x} < {length}"), x),
            1 => (format!("!({x} < 1 | {x} > {length})"), format!("{x} - 1")),
            2 => (format!("within({x} + 1, {length})"), format!("{x} + 1")),
            3 => (format!("{x} >= 0"), format!("{x} % {length}")),
            4 => (format!("0 <= {x} & {x} < {length}"), format!("({x} + {length}) / 2")),
            5 => (format!("{x} >= 0 & {x} + 1 < {length}"), x),
            6 => (format!("{x} - 1 >= 0 & {x} <= {length}"), format!("{x} - 1")),
            7 => (format!("{x} >= 0 & {x} <= {length}"), x),
            8 => (format!("{x} < {length}"), format!("{x} % {length}")),
            _ => (format!("{x} >= 0 & {x} * 2 < {length}"), x),
        };
        format!("if {guard} {{ mix({array}[{index}]) }}")
    }
}
