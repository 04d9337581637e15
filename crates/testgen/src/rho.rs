//! Well-typed Rho programs that always end: records with cycles and aliases, `null` and `break`.
//!
//! Functions call only earlier ones, and loops count. A statement is nearly always guarded by tests of the
//! references that it opens, so most programs run a long way, and some then stop at a `null`.

use fastrand::Rng;

const PRELUDE: &str = "use io use conv
record Node { key: int  on: bool  next, other: Node  cells: int[]  pair: Pair }
record Pair { x, y: int }
record Bag { nodes: Node[]  head: Node  size: int  unit: Unit }
record Unit {}
digest: int = 3 * 5 + 1
root: Node
bag: Bag
mix(x: int) { digest = digest * 31 + x }
note(x: int): int { mix(x) return x }
sum(a: Pair, b: Pair): Pair { return Pair(a.x + b.x, a.y + b.y) }
leaf(key: int): Node { return Node(key, key > 0, null, root, {key, 1, 2}, Pair(key, 2)) }
walk(p: Node) {
  steps: int
  while p != null {
    if steps == 6 break
    mix(p.key) if p.on { mix(1) } if p.pair != null { mix(p.pair.x - p.pair.y) }
    if p.cells != null { i: int while i < length(p.cells) { mix(p.cells[i]) i = i + 1 } }
    if p.other == p { mix(2) }
    p, steps = p.next, steps + 1
  }
}
";

#[derive(Clone, Copy, PartialEq)]
enum Type {
    Int,
    Bool,
    Ints,
    Node,
    Nodes,
    Pair,
    Bag,
    Unit,
}

use Type::*;

const NAMES: [&str; 8] = ["int", "bool", "int[]", "Node", "Node[]", "Pair", "Bag", "Unit"];
const REFERENCES: [Type; 10] = [Ints, Node, Node, Node, Nodes, Pair, Pair, Pair, Bag, Unit];

/// Each with its record and its type, in the prelude's order.
const FIELDS: [(Type, &str, Type); 12] = [
    (Node, "key", Int),
    (Node, "on", Bool),
    (Node, "next", Node),
    (Node, "other", Node),
    (Node, "cells", Ints),
    (Node, "pair", Pair),
    (Pair, "x", Int),
    (Pair, "y", Int),
    (Bag, "nodes", Nodes),
    (Bag, "head", Node),
    (Bag, "size", Int),
    (Bag, "unit", Unit),
];

/// One statement in this many goes without its guards.
const UNGUARDED_EVERY: usize = 150;

struct Generator {
    rng: Rng,
    variables: Vec<(String, Type)>,
    /// The parameters and the result of `f0`, `f1` and so on.
    functions: Vec<(Vec<Type>, Type)>,
    /// What the statement in hand needs, in the order in which it must be tested.
    guards: Vec<String>,
    names: usize,
    loops: usize,
}

/// A Rho program, for [`compare_engines`](crate::compare_engines).
pub fn rho_program(seed: u64) -> String {
    let rng = Rng::with_seed(seed);
    let mut generator = Generator {
        rng,
        variables: Vec::new(),
        functions: Vec::new(),
        guards: Vec::new(),
        names: 0,
        loops: 0,
    };
    let functions: String = (0..generator.rng.usize(1..5)).map(|index| generator.function(index)).collect();
    let body = generator.body(&[], 14);
    format!(
        "{PRELUDE}{functions}main(args: int[][]) {{\nroot = leaf(1)\n{body}\nwalk(root) println(unparseInt(digest))\n}}\n"
    )
}

impl Generator {
    fn one_in(&mut self, count: usize) -> bool {
        self.rng.usize(..count) == 0
    }

    fn pick<T>(&mut self, all: impl IntoIterator<Item = T>) -> Option<T> {
        self.rng.choice(Vec::from_iter(all))
    }

    fn any_type(&mut self) -> Type {
        self.pick([Int, Int, Int, Bool].into_iter().chain(REFERENCES)).unwrap_or(Int)
    }

    fn fresh(&mut self) -> String {
        self.names += 1;
        format!("v{}", self.names)
    }

    fn function(&mut self, index: usize) -> String {
        let params = Vec::from_iter((0..self.rng.usize(1..4)).map(|_| (self.fresh(), self.any_type())));
        let (result, length) = (self.any_type(), self.rng.usize(0..7));
        let body = self.body(&params, length);
        let (value, fallback) = (self.value(result, 2), self.closed(result));
        let leave = self.guarded(format!("{{ return {value} }}"), false);
        let written =
            Vec::from_iter(params.iter().map(|(name, ty)| format!("{name}: {}", NAMES[*ty as usize])));
        self.functions.push((params.into_iter().map(|(_, ty)| ty).collect(), result));
        let header = format!("f{index}({}): {}", written.join(", "), NAMES[result as usize]);
        format!("{header} {{\n{body}\nif true {leave}\nreturn {fallback}\n}}\n")
    }

    fn body(&mut self, params: &[(String, Type)], length: usize) -> String {
        self.variables = [&[("root".into(), Node), ("bag".into(), Bag)], params].concat();
        let mut lines = Vec::from_iter([Int, Bool, Node, Pair].map(|ty| self.declaration(ty)));
        lines.extend((0..length).map(|_| self.statement(2)));
        for (name, ty) in self.variables.clone() {
            match ty {
                Int => lines.push(format!("mix({name})")),
                Pair => lines.push(format!("if {name} != null {{ mix({name}.x * 3 + {name}.y) }}")),
                // One that is walked escapes, so some are only read.
                Node if self.rng.bool() => lines.push(format!("walk({name})")),
                Node => lines.push(format!("if {name} != null {{ mix({name}.key) }}")),
                _ => {}
            }
        }
        lines.join("\n")
    }

    fn block(&mut self, depth: usize) -> String {
        let outer = self.variables.len();
        let lines = Vec::from_iter((0..self.rng.usize(1..5)).map(|_| self.statement(depth)));
        self.variables.truncate(outer);
        lines.join("\n")
    }

    fn guarded(&mut self, statement: String, may_fail: bool) -> String {
        let guards = std::mem::take(&mut self.guards);
        if guards.is_empty() || may_fail && self.one_in(UNGUARDED_EVERY) {
            statement
        } else {
            format!("if {} {{ {statement} }}", guards.join(" & "))
        }
    }

    fn declaration(&mut self, ty: Type) -> String {
        let (name, written) = (self.fresh(), NAMES[ty as usize]);
        let text = match ty {
            Ints | Nodes if self.rng.bool() => {
                let twin = self.fresh();
                self.variables.push((twin.clone(), ty));
                format!("{name}, {twin}: {}[note({})]", written.trim_end_matches("[]"), self.rng.usize(0..20))
            }
            _ if self.one_in(8) => format!("{name}: {written}"),
            _ => format!("{name}: {written} = {}", self.closed(ty)),
        };
        self.variables.push((name, ty));
        text
    }

    fn statement(&mut self, depth: usize) -> String {
        let ty = self.any_type();
        let text = match self.rng.usize(..if depth == 0 { 10 } else { 15 }) {
            0 => return self.declaration(ty),
            1 => format!("mix({})", self.value(Int, 2)),
            2 if self.loops > 0 => format!("if {} break", self.value(Bool, 1)),
            3 => match (self.place(ty, 1), self.place(ty, 2)) {
                (Some(a), Some(b)) => format!("{a}, {b} = {b}, {a}"),
                _ => format!("walk({})", self.value(Node, 1)),
            },
            4 if self.one_in(3) => {
                let (from, to, i) = (self.opened(Ints, 1), self.opened(Ints, 1), self.fresh());
                let (Some(from), Some(to)) = (from, to) else { return self.guarded("mix(0)".into(), false) };
                let test = format!("{i} < length({from}) & {i} < length({to})");
                format!("{i}: int while {test} {{ {to}[{i}] = {from}[{i}] + {i} {i} = {i} + 1 }}")
            }
            10 | 11 => {
                let test = self.value(Bool, 2);
                let test = std::mem::take(&mut self.guards)
                    .into_iter()
                    .chain([test])
                    .collect::<Vec<_>>()
                    .join(" & ");
                return format!(
                    "if {test} {{\n{}\n}} else {{\n{}\n}}",
                    self.block(depth - 1),
                    self.block(depth - 1)
                );
            }
            12.. => return self.repetition(depth - 1),
            _ => match self.place(ty, 2) {
                Some(place) => format!("{place} = {}", self.value(ty, 2)),
                None => format!("_ = {}", self.value(ty, 2)),
            },
        };
        self.guarded(text, true)
    }

    /// A counted loop, a walk along a list, or a loop that only `break` ends.
    fn repetition(&mut self, depth: usize) -> String {
        let (i, cursor, limit) = (self.fresh(), self.fresh(), self.rng.usize(0..5));
        let (shape, start) = (self.rng.usize(..3), self.closed(Node));
        self.variables.push((cursor.clone(), Node));
        self.loops += 1;
        let body = self.block(depth);
        self.loops -= 1;
        let (test, step) = match shape {
            0 => (format!("{i} < {limit}"), String::new()),
            1 => (
                format!("{cursor} != null & {i} < 4"),
                format!("if {cursor} == null break {cursor} = {cursor}.next"),
            ),
            _ => ("true".into(), format!("if {i} >= {limit} break")),
        };
        format!("{i}: int {cursor}: Node = {start}\nwhile {test} {{\n{body}\n{step} {i} = {i} + 1\n}}")
    }

    /// A variable, or a path from one through fields and cells.
    fn place(&mut self, ty: Type, depth: usize) -> Option<String> {
        let holder = [(Int, Ints), (Node, Nodes)].into_iter().find(|&(cell, _)| cell == ty);
        let path = match (self.rng.usize(..6), holder) {
            _ if depth == 0 => None,
            (0, Some((_, holder))) => self.opened(holder, depth - 1).map(|array| {
                let index = self.rng.usize(..3);
                self.guards.push(format!("length({array}) > {index}"));
                format!("{array}[{index}]")
            }),
            (0..4, _) => (self.pick(FIELDS.into_iter().filter(|field| field.2 == ty)))
                .and_then(|(record, field, _)| Some(format!("{}.{field}", self.opened(record, depth - 1)?))),
            _ => None,
        };
        path.or_else(|| {
            self.pick(self.variables.clone().into_iter().filter(|it| it.1 == ty)).map(|(name, _)| name)
        })
    }

    fn opened(&mut self, ty: Type, depth: usize) -> Option<String> {
        self.place(ty, depth).inspect(|place| self.guards.push(format!("{place} != null")))
    }

    /// An expression that needs no guard.
    fn closed(&mut self, ty: Type) -> String {
        if self.one_in(3) { self.value(ty, 0) } else { self.made(ty, &mut |own, part| own.value(part, 0)) }
    }

    fn made(&mut self, ty: Type, part: &mut dyn FnMut(&mut Self, Type) -> String) -> String {
        let mut list = |own: &mut Self, types: Vec<Type>| {
            Vec::from_iter(types.into_iter().map(|ty| part(own, ty))).join(", ")
        };
        match ty {
            Int => self.rng.i64(-3..20).to_string(),
            Bool => self.rng.bool().to_string(),
            Ints | Nodes => {
                let cells = vec![if ty == Ints { Int } else { Node }; self.rng.usize(0..4)];
                format!("{{{}}}", list(self, cells))
            }
            _ => {
                let fields = FIELDS.iter().filter(|field| field.0 == ty).map(|field| field.2).collect();
                format!("{}({})", NAMES[ty as usize], list(self, fields))
            }
        }
    }

    fn value(&mut self, ty: Type, depth: usize) -> String {
        let Some(below) = depth.checked_sub(1) else {
            return match self.place(ty, 0).filter(|_| !self.one_in(5)) {
                Some(variable) => variable,
                None if !matches!(ty, Int | Bool) && self.rng.bool() => "null".into(),
                None if ty == Node => format!("leaf({})", self.rng.i64(-2..9)),
                None => self.made(ty, &mut |own, part| own.value(part, 0)),
            };
        };
        let callee =
            self.pick((0..self.functions.len()).filter(|&f| self.functions[f].1 == ty).collect::<Vec<_>>());
        match (self.rng.usize(..8), ty) {
            // Calls inside nested loops would multiply the work.
            (0 | 1, _) if let Some(f) = callee.filter(|_| self.loops < 2) => {
                let args =
                    Vec::from_iter(self.functions[f].0.clone().into_iter().map(|ty| self.value(ty, below)));
                format!("f{f}({})", args.join(", "))
            }
            (1..4, Int) => {
                let operator = ["+", "-", "*"][self.rng.usize(..3)];
                format!("({} {operator} {})", self.value(Int, below), self.value(Int, depth))
            }
            (0..5, Bool) => {
                let compared = self.any_type();
                let operator = if compared == Int { "<" } else { ["==", "!="][self.rng.usize(..2)] };
                format!("({} {operator} {})", self.value(compared, below), self.value(compared, below))
            }
            (2, Pair) if let (Some(a), Some(b)) = (self.opened(Pair, below), self.opened(Pair, below)) => {
                format!("sum({a}, {b})")
            }
            (2, Ints | Nodes) if let Some(array) = self.opened(ty, below) => {
                self.guards.push(format!("length({array}) < 9"));
                format!("({array} + {})", self.made(ty, &mut |own, part| own.value(part, 0)))
            }
            (3 | 4, _) => self.made(ty, &mut |own, part| own.value(part, below)),
            _ => self.place(ty, depth).unwrap_or_else(|| self.value(ty, 0)),
        }
    }
}
