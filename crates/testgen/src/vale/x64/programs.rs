//! Random procedures for `x64.vaf`, in the shapes where its flags, memory and operands could mislead a proof.

use fastrand::Rng;

use super::Draft;
use super::instructions::{INSTRUCTIONS, Operand, Shape, short_constant};
use super::processor::{BASE, State};

/// Few, so that operands are often the same. `rsi` and `rdi` point into memory, and `r9` counts a loop's passes.
const DATA: [&str; 4] = ["rax", "rcx", "rdx", "rbx"];

/// The contracts and bodies of helpers with the parameters `dst`, `src` and `n`. Most contracts are true only if
/// the operands are different registers, or if a test leaves the flags alone.
const HELPERS: [&str; 12] = [
    "ensures dst == old(add_wrap64(dst, src)); cf(efl) == old(dst + src >= pow2_64); { Add64Wrap(dst, src); }",
    "ensures dst == old(src); efl == old(efl); { Mov64(dst, src); }",
    "ensures dst == old(src); { Mov64(dst, 0); Xor64(dst, src); }",
    "ensures dst == old(dst); { Xor64(dst, src); Xor64(dst, src); }",
    "ensures dst == old(src); { Add64Wrap(rsi, 8); Mov64(dst, src); Sub64Wrap(rsi, 8); }",
    "ensures dst == old(src); { Mov64(dst, src); Store64(rdi, 0, 0); }",
    "ensures dst == old(src); { Store64(rsi, 1, 8); Mov64(dst, src); }",
    "ensures efl == old(efl); { if (rax < rbx) { Mov64(dst, src); } }",
    "ensures g ==> efl == old(efl); { ghost if (g) { return; } if (rax < rbx) {} }",
    "ensures efl == old(efl); { inline if (n / 2 == (-1)) { return; } Mov64(dst, src); }",
    "ensures n % 2 == 1 ==> rcx == 1; { inline if (n % 2 == 1) { Mov64(rcx, 1); } }",
    "ensures src <= 5 ==> efl == old(efl); { while (src > 5) decreases 0; { return; } }",
];

struct Generator<'a> {
    rng: &'a mut Rng,
    number: usize,
    skew: u64,
    helpers: Vec<String>,
    is_in_loop: bool,
}

pub fn draft(rng: &mut Rng, number: usize) -> Draft {
    let mut start = State::random(rng);
    *start.register("rsi") = BASE + 8 * rng.u64(0..2);
    *start.register("rdi") = BASE + 16 + 8 * rng.u64(0..2);
    if rng.bool() {
        *start.register("rcx") %= 66;
    }
    let skew = rng.u64(1..8);
    let mut generator = Generator { rng, number, skew, helpers: Vec::new(), is_in_loop: false };
    let body = generator.block(2);
    Draft { helpers: generator.helpers.concat(), body, start, skew, decided_flags: None }
}

impl Generator<'_> {
    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())]
    }

    fn block(&mut self, depth: usize) -> String {
        Vec::from_iter((0..self.rng.usize(depth / 2..=1 + depth)).map(|_| self.statement(depth))).join(" ")
    }

    fn statement(&mut self, depth: usize) -> String {
        match self.rng.u8(..if depth == 0 { 10 } else { 16 }) {
            0..8 => self.instruction(),
            8 | 9 => self.call(),
            10..13 => {
                format!("if ({}) {{ {} }} else {{ {} }}", self.test(), self.block(depth - 1), self.block(0))
            }
            13 => format!("if ({}) {{ {} return; }}", self.test(), self.block(0)),
            14 if !self.is_in_loop => {
                self.is_in_loop = true;
                let body = self.block(depth - 1);
                self.is_in_loop = false;
                let guess = self.pick(&["true", "true", "cf(efl) == old(cf(efl))", "mem == old(mem)"]);
                let passes = self.rng.u8(..3);
                format!(
                    "Mov64(r9, {passes}); while (r9 > 0) invariant {guess}; decreases r9; {{ {body} Sub64(r9, 1); }}"
                )
            }
            _ => "while (rax < rax) decreases 0; {}".into(),
        }
    }

    /// Often unaligned, and overlapping another.
    fn address(&mut self) -> (&'static str, i64) {
        let offset = 8 * self.rng.i64(0..=2) + self.pick(&[0, 0, self.skew.cast_signed()]);
        if self.rng.bool() { ("rsi", offset) } else { ("rdi", offset - 16) }
    }

    fn operands(&mut self, index: usize) -> [Operand; 2] {
        let instruction = &INSTRUCTIONS[index];
        let shape = match self.pick(instruction.shapes) {
            // A data register holds no address.
            Shape::FromOwnAddress => Shape::FromMemory,
            shape => shape,
        };
        let address = self.address();
        instruction.operands(self.rng, shape, &DATA, address)
    }

    fn instruction(&mut self) -> String {
        let index = self.rng.usize(..INSTRUCTIONS.len());
        INSTRUCTIONS[index].call(self.operands(index))
    }

    fn test(&mut self) -> String {
        let relation = self.pick(&["<", "<=", ">", ">=", "==", "!="]);
        let register = Operand::Register(self.pick(&DATA));
        let constant = short_constant(self.rng);
        match self.rng.u8(..8) {
            0 => self.pick(&["cf(efl)", "overflow(efl)"]).into(),
            1 => format!("{constant} {relation} {}", short_constant(self.rng)),
            2 | 3 => format!("{register} {relation} {constant}"),
            4 => format!("{constant} {relation} {register}"),
            _ => format!("{register} {relation} {}", self.pick(&DATA)),
        }
    }

    fn call(&mut self) -> String {
        let name = format!("Helper{}_{}", self.number, self.helpers.len());
        let addition = INSTRUCTIONS.iter().position(|it| it.name == "Add64Wrap").expect("it is listed");
        let [dst, src] = self.operands(addition);
        let is_in_memory = |operand| matches!(operand, Operand::Memory(..));
        let dst_type = if is_in_memory(dst) { "dst_opr64" } else { "reg_opr64" };
        let src_type = if is_in_memory(src) { "opr64" } else { "reg_imm64" };
        let rest = self.pick(&HELPERS);
        let mut frame = "reads rax; rbx; rdi; modifies efl;".to_owned();
        for (sign, clauses) in [
            ("rsi", " modifies rsi;"),
            ("rcx", " modifies rcx;"),
            ("Store64", " modifies mem; requires valid_mem64(rdi, mem);"),
            ("Store64(rsi", " requires valid_mem64(rsi + 8, mem);"),
        ] {
            if rest.contains(sign) {
                frame += clauses;
            }
        }
        self.helpers.push(format!(
            "procedure {name}(inout dst:{dst_type}, in src:{src_type}, inline n:int, ghost g:bool) {frame} {rest}\n"
        ));
        format!("{name}({dst}, {src}, ({}), g);", self.rng.i8(-3..3))
    }
}
