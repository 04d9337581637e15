//! The state of the real processor, and runs of a file's procedures on it.

use std::fs::{self, File};
use std::io;
use std::path::Path;
use std::process::Command;

use fastrand::Rng;

use crate::compare::{Difference, describe};

/// All but `rsp`.
pub const REGISTERS: [&str; 15] =
    ["rax", "rbx", "rcx", "rdx", "rsi", "rdi", "rbp", "r8", "r9", "r10", "r11", "r12", "r13", "r14", "r15"];

/// The address of the words that a run may access, in the middle of a page.
pub const BASE: u64 = 0x2000_0800;

const WORDS: usize = 4;

/// The flags that arithmetic sets, and those that are always set in a user's program.
const ARITHMETIC_FLAGS: u64 = 0x8d5;
const FIXED_FLAGS: u64 = 0x202;

#[derive(Clone)]
pub struct State {
    registers: [u64; REGISTERS.len()],
    flags: u64,
    bytes: [u8; 8 * WORDS],
    /// In the run that ended in this state.
    pub has_changed_memory: bool,
}

/// Often one at which a carry, a sign or an encoding changes.
pub fn random_word(rng: &mut Rng) -> u64 {
    let edge = [0, 1 << 7, 1 << 31, 1 << 32, 1 << 63, 0u64.wrapping_sub(1 << 31), 1 << rng.u32(..64)];
    match rng.u8(..4) {
        0 => rng.u64(..),
        1 => rng.u64(..) >> rng.u32(..64),
        _ => edge[rng.usize(..edge.len())].wrapping_add_signed(rng.i64(-1..=1)),
    }
}

impl State {
    pub fn random(rng: &mut Rng) -> State {
        let mut state = State {
            registers: REGISTERS.map(|_| random_word(rng)),
            flags: rng.u64(..) & ARITHMETIC_FLAGS | FIXED_FLAGS,
            bytes: [0; _],
            has_changed_memory: false,
        };
        for address in State::words() {
            state.store(address, random_word(rng));
        }
        state
    }

    /// The addresses of the aligned words.
    pub fn words() -> impl Iterator<Item = u64> {
        (BASE..).step_by(8).take(WORDS)
    }

    pub fn register(&mut self, name: &str) -> &mut u64 {
        &mut self.registers[REGISTERS.iter().position(|own| *own == name).expect("a register's name")]
    }

    pub fn load(&self, address: u64) -> u64 {
        u64::from_le_bytes(*self.bytes[(address - BASE) as usize..].first_chunk().expect("a whole word"))
    }

    fn store(&mut self, address: u64, word: u64) {
        self.bytes[(address - BASE) as usize..][..8].copy_from_slice(&word.to_le_bytes());
    }

    /// Formulas that say what it is.
    pub fn parts(&self) -> Vec<String> {
        let registers =
            REGISTERS.iter().zip(self.registers).map(|(name, value)| format!("{name} == {value}"));
        let words = State::words().map(|address| self.word(address));
        registers.chain(words).chain([format!("efl == {}", self.flags)]).collect()
    }

    pub fn word(&self, address: u64) -> String {
        format!("load_mem64({address}, mem) == {}", self.load(address))
    }

    /// The formula for `cf` or `overflow`.
    pub fn flag(&self, name: &str) -> String {
        let bit = if name == "cf" { 0 } else { 11 };
        format!("{name}(efl) == {}", self.flags >> bit & 1 == 1)
    }

    fn line(&self) -> String {
        let words = State::words().map(|address| self.load(address));
        let numbers = self.registers.into_iter().chain([self.flags]).chain(words);
        numbers.map(|number| format!("{number} ")).collect::<String>() + "\n"
    }

    fn parse(line: &str) -> Option<State> {
        let numbers: Vec<u64> = line.split(' ').map(|number| number.parse().ok()).collect::<Option<_>>()?;
        let (&registers, [flags, words @ .., changed]) = numbers.split_first_chunk()? else { return None };
        let mut state = State { registers, flags: *flags, bytes: [0; _], has_changed_memory: *changed == 1 };
        for (address, &word) in State::words().zip(words) {
            state.store(address, word);
        }
        Some(state)
    }
}

/// Assembly for `run_from_state`, which moves `state` into the processor and back, and for the table `mains`.
fn glue(functions: usize) -> String {
    let each = |line: fn(&str, usize) -> String| -> String {
        REGISTERS.iter().enumerate().map(|(index, name)| line(name, 8 * index)).collect()
    };
    let loads = each(|name, offset| format!("movq state+{offset}(%rip), %{name}\n"));
    let stores = each(|name, offset| format!("movq %{name}, state+{offset}(%rip)\n"));
    let flags = format!("state+{}(%rip)", 8 * REGISTERS.len());
    let table: String = (0..functions).map(|number| format!(".quad Main{number}\n")).collect();
    format!(
        ".text\n.globl run_from_state\nrun_from_state:\n\
         push %rbx; push %rbp; push %r12; push %r13; push %r14; push %r15; push %rdi\n\
         pushq {flags}; popfq\n{loads}call *(%rsp)\n{stores}pushfq; popq {flags}\n\
         pop %rdi; pop %r15; pop %r14; pop %r13; pop %r12; pop %rbp; pop %rbx; ret\n\
         .data\n.balign 8\n.globl mains\nmains:\n{table}.quad 0\n"
    )
}

/// Runs `Main0`, `Main1` and so on, each from its own state.
pub fn run(
    cairn: &Path,
    folder: &Path,
    source: &str,
    starts: &[&State],
) -> io::Result<Result<Vec<State>, Difference>> {
    let failure =
        |step: &str, output| Ok(Err(Difference(format!("{step} gave {}\n{source}", describe(output)))));
    fs::write(folder.join("code.vaf"), source)?;
    let emitted = Command::new(cairn).current_dir(folder).args(["emit", "asm", "code.vaf"]).output()?;
    if !emitted.status.success() {
        return failure("emit asm", &emitted);
    }
    fs::write(folder.join("code.s"), [&emitted.stdout, glue(starts.len()).as_bytes()].concat())?;
    fs::write(folder.join("harness.c"), include_str!("harness.c"))?;
    let arguments = [&format!("-DBASE={BASE}ul"), "harness.c", "code.s", "-o", "harness"];
    let compiled = Command::new("cc").current_dir(folder).args(arguments).output()?;
    if !compiled.status.success() {
        return failure("cc", &compiled);
    }
    fs::write(folder.join("states"), starts.iter().map(|start| start.line()).collect::<String>())?;
    let ran = Command::new(folder.join("harness")).stdin(File::open(folder.join("states"))?).output()?;
    match String::from_utf8_lossy(&ran.stdout).lines().map(State::parse).collect::<Option<Vec<State>>>() {
        Some(ends) if ends.len() == starts.len() => Ok(Ok(ends)),
        _ => failure("the run", &ran),
    }
}
