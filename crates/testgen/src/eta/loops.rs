//! Loops, in the shapes that range analysis and versioning look for, and in near misses of them.

use super::expressions::LEAST_LENGTH;
use super::{BUDGET, Generator, Type, Variable};

/// The most passes of any loop.
const PASSES: u32 = 20;

impl Generator {
    pub(super) fn repeat(&mut self, depth: u32) -> String {
        if self.cost + self.repeats * PASSES * 4 > BUDGET {
            return "mix(count)".into();
        }
        let outer = self.scope.len();
        let ty = self.pick(&[Type::Ints, Type::Ints, Type::Ints, Type::Bools, Type::Rows]);
        let value = self.expression(ty, 1);
        let (array, i, other) = (self.fresh("a"), self.fresh("i"), self.fresh("n"));
        let mut before = format!("{array}: {ty} = {value} ");
        let length = format!("length({array})");

        let slack = if self.is_risky() || self.is_risky() { self.pick(&[" + 1", " + 2"]) } else { "" };
        let step = self.pick(&["1", "1", "1", "2", "3"]);
        let mut stays_inside = true;
        let (start, guard, advance) = match self.rng.u32(..9) {
            0 | 1 => ("0".into(), format!("{i} < {length}{slack}"), format!("{i} = {i} + {step}")),
            2 => (format!("{length} - 1"), format!("{i}{slack} >= 0"), format!("{i} = {i} - {step}")),
            3 | 4 => {
                // A bound that is in range, though nothing shows the optimiser so.
                before += &format!("{other}: int = {{{LEAST_LENGTH}{slack}}}[0] ");
                let guard = self.pick(&[format!("{i} < {other}"), format!("{other} - 1 >= {i}")]);
                (self.pick(&["0", "1"]).into(), guard, format!("{i} = {i} + {step}"))
            }
            5 => {
                before += &format!("{other}: int = {length}{slack} ");
                let middle = format!("({i} + {other}) / 2");
                let test = self.expression(Type::Bool, 1);
                let halve = format!(
                    "_ = {array}[{middle}] if {test} {{ {i} = {middle} + 1 }} else {{ {other} = {middle} }}"
                );
                ("0".into(), format!("{i} < {other}"), halve)
            }
            6 => {
                // The step is anything, so the counter may go backwards or wrap.
                let (passes, stride) = (self.fresh("p"), self.expression(Type::Int, 1));
                stays_inside = self.is_risky() || self.is_risky();
                before += &format!("{other}: int = {stride} {passes}: int = 0 ");
                let advance = format!("{i} = {i} + {other} {passes} = {passes} + 1");
                ("1".into(), format!("{i} < {LEAST_LENGTH} & {passes} < 6"), advance)
            }
            7 => {
                let (passes, start) = (self.fresh("p"), self.expression(Type::Int, 1));
                stays_inside = false;
                before += &format!("{passes}: int = 0 ");
                let compare = self.pick(&["<", "<=", ">", ">=", "!="]);
                let guard = format!("{i} {compare} {} & {passes} < 6", self.expression(Type::Int, 1));
                (start, guard, format!("{i} = {i} + {} {passes} = {passes} + 1", self.literal()))
            }
            _ => {
                before += &format!("{other}: int = {length} - 1{slack} ");
                let advance = format!("_ = {array}[{other}] {i} = {i} + 1 {other} = {other} - 1");
                ("0".into(), format!("{i} <= {other}"), advance)
            }
        };

        let ranges_over = stays_inside.then(|| array.clone());
        self.scope.push(Variable { name: array, ty, frozen: true, ranges_over: None });
        self.scope.push(Variable { name: i.clone(), ty: Type::Int, frozen: true, ranges_over });
        self.repeats *= PASSES;
        let body = self.block(depth);
        self.repeats /= PASSES;
        let after = self.observe(outer);
        self.scope.truncate(outer);
        format!("{{ {before}{i}: int = {start}\nwhile {guard} {{\n{body}\n{advance} }} {after}}}")
    }
}
