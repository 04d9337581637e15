//! Random, well-typed procedures on the machine of `machine.vaf`. Many of them are wrong.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::shapes::SHAPES;

const STATE: [&str; 8] = ["r0", "r1", "r2", "odd", "carry", "mem", "sent", "lit"];
const REGISTERS: [&str; 3] = ["r0", "r1", "r2"];
const CONSTRUCTORS: [&str; 10] =
    ["Mem", "Mem", "Mem", "Near", "Step", "Port", "Echo", "Count", "Flag", "Lamp"];

/// A main procedure with the helpers that it calls, still without the claims that a run will supply.
pub struct Draft {
    helpers: String,
    heading: String,
    body: String,
    /// The `let` that its postcondition starts with, or nothing.
    exit_let: String,
    pub may_diverge: bool,
}

impl Draft {
    /// The main procedure takes a ghost integer `g`. Each claim gets a line of its own, in order, and only the
    /// one line of the body comes after them.
    pub fn text(&self, precondition: &str, claims: &[String]) -> String {
        let Draft { helpers, heading, body, exit_let, .. } = self;
        let claims: String = claims.iter().map(|claim| format!("    ensures {claim};\n")).collect();
        format!("{helpers}{heading}\n    requires {precondition}; {exit_let}\n{claims}{{ {body} }}\n")
    }
}

/// Its procedures' names end in `number`, so that many drafts can share a file.
pub fn draft(rng: &mut Rng, number: usize) -> Draft {
    let may_diverge = rng.u32(..4) == 0;
    let mut generator = Generator {
        rng,
        number,
        may_diverge,
        text: String::new(),
        helpers: Vec::new(),
        scope: Scope::default(),
        names: 0,
    };
    for _ in 0..generator.rng.usize(..3) {
        generator.helper();
    }
    generator.main()
}

/// A procedure of two operands: one that it may write, and one that it reads.
struct Helper {
    name: String,
    operand_type: &'static str,
    written: BTreeSet<&'static str>,
}

/// The procedure being generated.
#[derive(Default)]
struct Scope {
    /// In a helper, the operand type of `dst` and `src`.
    operand_type: Option<&'static str>,
    written: BTreeSet<&'static str>,
}

struct Generator<'a> {
    rng: &'a mut Rng,
    number: usize,
    may_diverge: bool,
    /// The procedures so far, one a line.
    text: String,
    helpers: Vec<Helper>,
    scope: Scope,
    names: usize,
}

impl Generator<'_> {
    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())]
    }

    fn percent(&mut self, chance: u32) -> bool {
        self.rng.u32(..100) < chance
    }

    fn fresh(&mut self, stem: &str) -> String {
        self.names += 1;
        format!("{stem}{}_{}", self.names, self.number)
    }

    fn word(&mut self) -> u32 {
        if self.rng.bool() { self.rng.u32(..2) } else { self.rng.u32(..8) }
    }

    fn attributes(&self) -> &'static str {
        if self.may_diverge { "{:terminates false}" } else { "" }
    }

    fn frame(&self, preserved: Option<&str>) -> String {
        let clause = |member: &&str| match *member {
            _ if preserved == Some(member) => format!("preserves {member}; "),
            _ if self.scope.written.contains(member) => format!("modifies {member}; "),
            _ => format!("reads {member}; "),
        };
        STATE.iter().map(clause).collect()
    }

    fn main(mut self) -> Draft {
        self.scope = Scope::default();
        let mut statements = Vec::new();
        for _ in 0..self.rng.usize(1..4) {
            statements.push(self.statement(0));
        }
        if !self.helpers.is_empty() {
            let call = self.helper_call(self.helpers.len() - 1);
            statements.insert(self.rng.usize(..=statements.len()), call);
        }
        // The casts hold at the exit, where the result is 0, but need not on entry.
        let (exit_let, used) = match self.rng.u32(..40) {
            0 | 1 => ("ensures let y := #bit(g * (1 - done));", "Small(y); assert done == 0 ==> y == g;"),
            2 => ("ensures let y := #bit(g + done);", "Small(y);"),
            3 => ("ensures let y := (fun(n:int) #bit(n))(2);", ""),
            _ => ("", ""),
        };
        let result = if exit_let.is_empty() { "" } else { "returns (ghost done:int_range(0, 0))" };
        let (number, attributes, frame) = (self.number, self.attributes(), self.frame(None));
        Draft {
            heading: format!("procedure Main{number}(ghost g:int) {result} {attributes} {frame}"),
            body: format!("{used} {}", statements.join(" ")),
            exit_let: exit_let.into(),
            helpers: self.text,
            may_diverge: self.may_diverge,
        }
    }

    fn helper(&mut self) {
        let shape = &SHAPES[self.rng.usize(..SHAPES.len())];
        let operand_type = match self.helpers.last().map(|helper| helper.operand_type) {
            Some(earlier) if self.percent(30) => earlier,
            _ if self.percent(50) => self.pick(shape.pitfalls),
            _ if self.percent(40) => self.pick(&["reg", "memory", "flagged"]),
            _ => self.pick(&CONSTRUCTORS),
        };
        self.scope =
            Scope { operand_type: Some(operand_type), written: shape.written.iter().copied().collect() };
        let start = if self.percent(40) { self.statement(0) } else { String::new() };
        let [first, second] = [self.word(), self.word()].map(|word| word.to_string());
        let fill = |template: &str| template.replace("$1", &first).replace("$2", &second);
        let claim = fill(shape.claim);
        let ending = fill(shape.ending);
        let name = self.fresh("Helper");
        let direction = self.pick(&["out", "inout"]);
        let attributes = self.attributes();
        let frame = self.frame(shape.preserved);
        self.text += &format!(
            "procedure {name}({direction} dst:{operand_type}, in src:{operand_type}) {attributes} {frame}\
             ensures {claim}; {{ {start} {ending} }}\n"
        );
        self.helpers.push(Helper { name, operand_type, written: self.scope.written.clone() });
    }

    fn helper_call(&mut self, index: usize) -> String {
        let Helper { name, operand_type, written } = &self.helpers[index];
        let (name, operand_type) = (name.clone(), *operand_type);
        self.scope.written.extend(written);
        if self.scope.operand_type == Some(operand_type) {
            return format!("{name}(dst, {});", self.pick(&["dst", "src"]));
        }
        let [dst, src] = [Access::Write, Access::Read].map(|access| {
            let kind = match operand_type {
                "memory" => self.pick(&["reg", "Mem", "Mem"]),
                "flagged" => self.pick(&["reg", "Flag", "Flag"]),
                kind => kind,
            };
            self.operand_of(kind, access)
        });
        format!("{name}({dst}, {src});")
    }

    /// `kind` is `reg`, `carry` or a constructor.
    fn operand_of(&mut self, kind: &str, access: Access) -> String {
        let register = self.pick(&["r0", "r0", "r1", "r2"]);
        let (text, member) = match kind {
            "reg" => (register.into(), register),
            "carry" => (kind.into(), "carry"),
            "Mem" => (format!("Mem({register}, {})", self.rng.u32(..2)), "mem"),
            "Near" | "Step" => (format!("{kind}({register})"), "mem"),
            "Flag" => ("Flag()".into(), "carry"),
            "Lamp" => ("Lamp()".into(), "lit"),
            _ => (format!("{kind}()"), "sent"),
        };
        if access == Access::Write {
            self.scope.written.insert(member);
        }
        if kind == "Step" {
            self.scope.written.insert(register);
        }
        text
    }

    fn operand(&mut self, access: Access) -> String {
        if self.scope.operand_type.is_some() && self.percent(60) {
            return if access == Access::Write { "dst" } else { self.pick(&["dst", "src"]) }.into();
        }
        let kind = match self.rng.u32(..20) {
            0 => "carry",
            1..8 => self.pick(&CONSTRUCTORS),
            _ => "reg",
        };
        self.operand_of(kind, access)
    }

    fn source(&mut self) -> String {
        if self.percent(40) { self.word().to_string() } else { self.operand(Access::Read) }
    }

    fn comparison(&mut self) -> String {
        let left = match self.scope.operand_type {
            Some(_) if self.rng.bool() => self.pick(&["dst", "src"]),
            _ => self.pick(&REGISTERS),
        };
        format!("{left} {} {}", self.pick(&["<", "<=", ">", ">=", "==", "!="]), self.word())
    }

    fn block(&mut self, depth: usize) -> String {
        let statements: Vec<String> = (0..self.rng.usize(1..3)).map(|_| self.statement(depth + 1)).collect();
        format!("{{ {} }}", statements.join(" "))
    }

    fn statement(&mut self, depth: usize) -> String {
        match self.rng.u32(..100) {
            0..15 => self.ghost_statement(),
            15..30 if depth < 2 => self.control(depth),
            30..36 if !self.helpers.is_empty() => {
                let index = self.rng.usize(..self.helpers.len());
                self.helper_call(index)
            }
            _ => self.instruction(),
        }
    }

    fn instruction(&mut self) -> String {
        let dst = self.operand(Access::Write);
        match self.rng.u32(..20) {
            0 => format!("PutOnce({dst});"),
            1 => format!("PutTwice({dst});"),
            2 => format!("PutBit({dst}, {});", self.operand(Access::Read)),
            3 => format!("Inc({dst});"),
            4 | 5 => format!("Exchange({dst}, {});", self.operand(Access::Write)),
            6 => {
                let loaded = self.operand_of("reg", Access::Write);
                format!("Put({dst}, {}); Put({loaded}, {dst});", self.source())
            }
            7..11 => format!("Add({dst}, {});", self.source()),
            _ => format!("Put({dst}, {});", self.source()),
        }
    }

    fn control(&mut self, depth: usize) -> String {
        let test = self.comparison();
        let word = self.word();
        match self.rng.u32(..10) {
            0 => format!("if ({test}) {{ return; }}"),
            1 => format!("inline if ({word} < 2) {}", self.block(depth)),
            2 => {
                let register = self.operand_of("reg", Access::Write);
                let step = format!("Add({register}, {word});");
                format!("{step} if (old({register}) < 4) {}", self.block(depth))
            }
            3 | 4 => {
                let counter = self.operand_of("reg", Access::Write);
                let measure = if self.may_diverge { "*".into() } else { format!("7 - {counter}") };
                let invariant = self.pick(&["true", "true", "sent >= old(sent)", "r1 == old(r1)"]);
                let body = format!("Inc({counter}); {}", self.statement(depth + 1));
                format!("while ({counter} < {word}) invariant {invariant}; decreases {measure}; {{ {body} }}")
            }
            5 if self.may_diverge => format!("if ({test}) {{ Spin(); }}"),
            _ => format!("if ({test}) {} else {}", self.block(depth), self.block(depth)),
        }
    }

    /// Ghost code, most of which tries to decide what the machine does or to conjure a value.
    fn ghost_statement(&mut self) -> String {
        let test = self.comparison();
        let name = self.fresh("x");
        let attributes = self.attributes();
        match self.rng.u32(..if self.may_diverge { 22 } else { 14 }) {
            0 => format!("ghost if ({test}) {{ return; }}"),
            1 => format!("ghost if (true) {{ return; }} {}", self.instruction()),
            2 => format!("ghost if ({test}) {{ {} }}", self.instruction()),
            3 => {
                self.scope.written.insert("r0");
                "Wish();".into()
            }
            4 => format!("ghost var {name}:none; Absurd({name});"),
            5 => format!("ghost var {name}:fun(int) -> none; Absurd({name}(0));"),
            6 => {
                self.text += &format!("ghost procedure Conjure{name}() returns (ghost n:none) {{}}\n");
                format!("let {name} := Conjure{name}(); Absurd({name});")
            }
            7 => format!("assert forall ({name}:fun(int) -> none) {name}(0) == {name}(0);"),
            8 => format!("Small(#bit({}));", self.pick(&REGISTERS)),
            9 => format!("assert {test} by {{ Small(carry); }}"),
            10 => format!("forall ({name}:word) {test} implies {name} < 8 by {{}}"),
            11 => format!("let exists ({name}:word) {name} > {};", self.pick(&REGISTERS)),
            12 => {
                let bound = self.pick(&["n > 0", "n >= 0", "true"]);
                let step = self.pick(&["n - 1", "n"]);
                let claim = self.pick(&["false", "n * 0 == 0"]);
                self.text += &format!(
                    "ghost procedure Lemma{name}(ghost n:int) {{:recursive}} {attributes} ensures {claim}; \
                     {{ ghost if ({bound}) {{ Lemma{name}({step}); }} }}\n"
                );
                format!("Lemma{name}(r0);")
            }
            13 => format!("ghost var {name}:bit; Small({name});"),
            14 | 15 => format!("ghost if ({test}) {{ Spin(); }}"),
            16 | 17 => format!("ghost if (true) {{ while ({test}) decreases *; {{}} }}"),
            18 | 19 => {
                self.text += &format!(
                    "ghost procedure Loop{name}() {attributes} ensures false; {{ while (true) decreases *; {{}} }}\n"
                );
                format!("Loop{name}();")
            }
            _ => "Hang();".into(),
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Access {
    Read,
    Write,
}
