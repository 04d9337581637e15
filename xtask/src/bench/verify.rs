//! `cargo xtask bench-verify`: how long proving takes, against Z3's own start and as programs grow.

use std::fs;
use std::path::Path;
use std::process::{Command, ExitCode, Stdio};
use std::time::Instant;

use anyhow::{Result, ensure};

use crate::bench::median;
use crate::{cargo, files};

const RUNS: usize = 3;

pub fn run(folder: &Path) -> Result<ExitCode> {
    let (cairn, scratch) = (cargo::build_release()?, tempfile::tempdir()?);
    let query = scratch.path().join("trivial.smt2");
    fs::write(&query, "(declare-const x Int)\n(assert (> x 0))\n(check-sat)\n")?;
    let verify = |program: &Path| seconds(Command::new(&cairn).arg("verify").arg(program));

    let programs = files::with_extension(folder, &["js", "eta", "rh", "imp"])?;
    let mut ratios = Vec::new();
    ensure!(!programs.is_empty(), "there are no programs to prove in {}", folder.display());
    for program in &programs {
        println!("{}: {:.2} s", program.display(), verify(program)?);
        let pairs = (0..RUNS).map(|_| Ok(verify(program)? / seconds(Command::new("z3").arg(&query))?));
        ratios.push(median(pairs.collect::<Result<Vec<f64>>>()?.into_iter()));
    }
    let slowest = ratios.iter().copied().fold(0.0, f64::max);
    println!("verify against z3 on one trivial query, over {} programs", programs.len());
    println!("median ratio {:.2}, highest {slowest:.2}", median(ratios.into_iter()));

    let mut times = Vec::new();
    for functions in [50, 500] {
        let program = scratch.path().join("grown.js");
        fs::write(&program, grown(functions))?;
        let proved = Command::new(&cairn).arg("verify").arg(&program).output()?.status.success();
        ensure!(proved, "the program of {functions} functions does not verify");
        times.push(median((0..RUNS).map(|_| verify(&program)).collect::<Result<Vec<f64>>>()?.into_iter()));
        println!("{functions} functions: {:.3} s", times[times.len() - 1]);
    }
    println!("growth {:.1}", times[1] / times[0]);
    Ok(ExitCode::SUCCESS)
}

/// A verdict of any kind counts, since refuting takes time too.
pub fn seconds(command: &mut Command) -> Result<f64> {
    let start = Instant::now();
    let status = command.stdout(Stdio::null()).stderr(Stdio::null()).status()?;
    ensure!(matches!(status.code(), Some(0 | 1 | 4)), "{command:?} ended with {status}");
    Ok(start.elapsed().as_secs_f64())
}

/// A chain of functions with bare signatures, each with a loop and an assertion of its own.
fn grown(functions: usize) -> String {
    let mut text = "/*@ f0 :: (int) => int */\nfunction f0(n) { return n; }\n".to_string();
    for index in 1..functions {
        text += &format!(
            "/*@ f{index} :: (int) => int */\nfunction f{index}(n) {{\n  var i = 0;\n  while (i < n) {{ i = i + 1; }}\n  \
             assert(i == n);\n  return f{}(i + {index});\n}}\n",
            index - 1
        );
    }
    text + &format!(
        "/*@ main :: () => {{v: int | v >= 0}} */\nfunction main() {{ return f{}(pos()); }}\n",
        functions - 1
    )
}
