//! The rows of `cargo xtask bench` that time cairn itself: compiling, checking, starting, and how it scales.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Result, ensure};

use super::generated::{self, GROWTHS, Language};
use crate::bench::{Comparison, compare, print_heading, print_row, time_in_turn};
use crate::setup;

/// The system's own, since the first on the path may be a slow script that chooses a version.
const PYTHON: &str = "/usr/bin/python3";

pub struct Bench<'a> {
    pub cairn: &'a Path,
    pub scratch: &'a Path,
    pub runs: u32,
}

/// A name, the peer's program, and what times the two.
type Row = (&'static str, &'static str, fn(&Bench) -> Result<Comparison>);

const ROWS: &[Row] = &[("build", "gcc", build), ("check", "gcc", check), ("hello", PYTHON, hello)];

fn rows(filter: &str) -> Vec<&'static Row> {
    ROWS.iter().filter(|(name, ..)| format!("compiler/{name}").contains(filter)).collect()
}

fn growths(filter: &str) -> Vec<&'static generated::Growth> {
    GROWTHS.iter().filter(|(name, ..)| format!("scaling/{name}").contains(filter)).collect()
}

pub fn has_any(filter: &str) -> bool {
    !rows(filter).is_empty() || !growths(filter).is_empty()
}

impl Bench<'_> {
    pub fn run(&self, filter: &str) -> Result<()> {
        let (rows, growths) = (rows(filter), growths(filter));
        if !rows.is_empty() {
            println!(
                "compiler against `gcc -O2 -c`, `gcc -fsyntax-only` and `python3 -c pass`, median of {}",
                self.runs
            );
            print_heading("cairn", "peer");
        }
        for (name, peer, time) in rows {
            if setup::is_installed(peer) {
                print_row(name, &time(self)?);
            } else {
                println!("{name}: skipped, since `{peer}` is missing");
            }
        }
        if !growths.is_empty() {
            println!("scaling: a program against one a tenth of its size, median of {}", self.runs);
            print_heading("large", "small");
        }
        for (name, extension, size, text) in growths {
            let large = self.write(&format!("large.{extension}"), &text(10 * size))?;
            let small = self.write(&format!("small.{extension}"), &text(*size))?;
            let checking = compare(&mut self.checking(&large), &mut self.checking(&small), self.runs)?;
            print_row(&format!("{name} check"), &checking);
            let building = compare(&mut self.building(&large), &mut self.building(&small), self.runs)?;
            print_row(&format!("{name} build"), &building);
        }
        Ok(())
    }

    fn write(&self, name: &str, text: &str) -> Result<PathBuf> {
        let path = self.scratch.join(name);
        fs::write(&path, text)?;
        Ok(path)
    }

    fn twins(&self, functions: usize) -> Result<[PathBuf; 2]> {
        Ok([
            self.write("twin.eta", &generated::functions(Language::Eta, functions))?,
            self.write("twin.c", &generated::functions(Language::C, functions))?,
        ])
    }

    fn checking(&self, program: &Path) -> Command {
        let mut command = Command::new(self.cairn);
        command.arg("check").arg(program);
        command
    }

    fn building(&self, program: &Path) -> Command {
        let mut command = Command::new(self.cairn);
        command.arg("build").arg(program).arg("-o").arg(program.with_extension(""));
        command
    }
}

/// 10,000 lines in 1,000 functions. cairn's time includes linking, and the peer's does not.
fn build(bench: &Bench) -> Result<Comparison> {
    let [ours, theirs] = bench.twins(1_000)?;
    let (object, linked) = (theirs.with_extension("o"), theirs.with_extension("out"));
    let mut gcc = Command::new("gcc");
    gcc.args(["-O2", "-fwrapv", "-c"]).arg(&theirs).arg("-o").arg(&object);
    let comparison = compare(&mut bench.building(&ours), &mut gcc, bench.runs)?;
    // They are twins only if they print the same.
    ensure!(
        Command::new("gcc").arg(object).arg("-o").arg(&linked).status()?.success(),
        "the twin did not link"
    );
    compare(&mut Command::new(ours.with_extension("")), &mut Command::new(linked), 1)?;
    Ok(comparison)
}

/// 100,000 lines.
fn check(bench: &Bench) -> Result<Comparison> {
    let [ours, theirs] = bench.twins(10_000)?;
    compare(&mut bench.checking(&ours), Command::new("gcc").arg("-fsyntax-only").arg(theirs), bench.runs)
}

/// So short a run is noisy, so it is repeated more often.
fn hello(bench: &Bench) -> Result<Comparison> {
    let program = bench.write("hello.eta", "use io\nmain(args: int[][]) { println(\"Hello, world!\") }\n")?;
    let (mut ours, mut theirs) = (Command::new(bench.cairn), Command::new(PYTHON));
    time_in_turn(ours.arg("run").arg(program), theirs.args(["-c", "pass"]), 20 * bench.runs, |_, _| true)
}
