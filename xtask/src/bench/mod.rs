//! Runs each benchmark and its twin in turn, and prints how they compare.

mod compiler;
pub mod editor;
mod generated;
pub mod prove;
mod suites;
pub mod verify;

use std::fs;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use wait4::Wait4;

use self::compiler::Bench;
use self::suites::{Peer, SUITES, Suite};
use crate::{cargo, setup};

pub fn run(filter: &str, runs: u32) -> Result<ExitCode> {
    let mut chosen = Vec::new();
    for suite in SUITES {
        let mut programs = programs_in(suite.folder, suite.extension, "")?;
        programs.retain(|program| format!("{}/{}", suite.name, stem(program)).contains(filter));
        if !programs.is_empty() {
            chosen.push((suite, programs));
        }
    }
    ensure!(!chosen.is_empty() || compiler::has_any(filter), "no benchmark's name contains `{filter}`");
    let cairn = cargo::build_release()?;
    for (suite, programs) in chosen {
        let Peer { program, package, .. } = suite.peer;
        if setup::is_installed(program) {
            run_suite(&cairn, suite, &programs, runs)?;
        } else {
            println!("{}: skipped, since `{program}` is missing (Debian package {package})", suite.name);
        }
    }
    Bench { cairn: &cairn, scratch: tempfile::tempdir()?.path(), runs }.run(filter)?;
    Ok(ExitCode::SUCCESS)
}

/// The programs in benches/`name` whose NAME/STEM contains `filter`.
pub fn programs_in(name: &str, extension: &str, filter: &str) -> Result<Vec<PathBuf>> {
    let folder = cargo::workspace_root().join("benches").join(name);
    let mut programs = Vec::new();
    for entry in fs::read_dir(&folder).with_context(|| format!("cannot read {}", folder.display()))? {
        let path = entry?.path();
        let is_program = path.extension().is_some_and(|found| found == extension);
        if is_program && format!("{name}/{}", stem(&path)).contains(filter) {
            programs.push(path);
        }
    }
    programs.sort();
    Ok(programs)
}

pub fn stem(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

fn run_suite(cairn: &Path, suite: &Suite, programs: &[PathBuf], runs: u32) -> Result<()> {
    let Suite { name, peer, .. } = suite;
    println!("{name} against `{} {}`, median of {runs}", peer.program, peer.options.join(" "));
    print_heading("cairn", "peer");
    let scratch = tempfile::tempdir()?;
    let (mut ratios, mut to_fastest) = (Vec::new(), Vec::new());
    let rivals: Vec<&Peer> = suite.rivals.iter().filter(|rival| setup::is_installed(rival.program)).collect();
    for program in programs {
        let mut ours = Command::new(cairn);
        ours.arg("run").args(suite.options).arg(program);
        let mut theirs = prepare_twin(peer, &program.with_extension(peer.extension), scratch.path())?;
        let comparison = compare(&mut ours, &mut theirs, runs)?;
        print_row(&stem(program), &comparison);
        ratios.push(comparison.ratio);
        let mut fastest = comparison.seconds[1];
        for rival in &rivals {
            let mut build = prepare_twin(rival, &program.with_extension(rival.extension), scratch.path())?;
            let seconds =
                (0..runs).map(|_| Ok(measure(&mut build)?.seconds)).collect::<Result<Vec<f64>>>()?;
            fastest = fastest.min(median(seconds.into_iter()));
        }
        to_fastest.push(comparison.ratio * comparison.seconds[1] / fastest);
    }
    println!("{:<38}{:>8.3}", "geometric mean", geometric_mean(&ratios));
    if !rivals.is_empty() {
        let names: Vec<_> =
            rivals.iter().map(|rival| format!("`{} {}`", rival.program, rival.options.join(" "))).collect();
        println!("{name} against the fastest of that and {}", names.join(" and "));
        for (program, ratio) in programs.iter().zip(&to_fastest) {
            println!("{:<38}{ratio:>8.3}", stem(program));
        }
        println!("{:<38}{:>8.3}", "geometric mean", geometric_mean(&to_fastest));
    }
    Ok(())
}

pub fn print_heading(first: &str, second: &str) {
    println!("{:<20}{first:>7} s{second:>7} s{:>8}{first:>7} MiB{second:>7} MiB", "", "ratio");
}

pub fn print_row(name: &str, comparison: &Comparison) {
    let Comparison { seconds: [first, second], ratio, peak_mib: [first_peak, second_peak] } = comparison;
    println!("{name:<20}{first:>9.4}{second:>9.4}{ratio:>8.3}{first_peak:>11.1}{second_peak:>11.1}");
}

/// The command that runs `twin`, compiled first if its peer is a compiler.
fn prepare_twin(peer: &Peer, twin: &Path, scratch: &Path) -> Result<Command> {
    if !peer.is_compiler {
        return Ok(peer.command(twin));
    }
    // Some compilers leave files beside their input, so they get a copy.
    let executable = scratch.join(stem(twin));
    let copy = executable.with_extension(peer.extension);
    fs::copy(twin, &copy).with_context(|| format!("cannot read {}", twin.display()))?;
    let status = peer.command(&copy).arg("-o").arg(&executable).stdout(Stdio::null()).status()?;
    ensure!(status.success(), "{} did not compile", twin.display());
    Ok(Command::new(executable))
}

/// Two commands, timed in turn.
pub struct Comparison {
    pub seconds: [f64; 2],
    /// Of the first's time to the second's.
    pub ratio: f64,
    peak_mib: [f64; 2],
}

/// Times two commands that must print the same text.
pub fn compare(first: &mut Command, second: &mut Command, runs: u32) -> Result<Comparison> {
    time_in_turn(first, second, runs, <[u8]>::eq)
}

pub fn time_in_turn(
    first: &mut Command,
    second: &mut Command,
    runs: u32,
    agree: fn(&[u8], &[u8]) -> bool,
) -> Result<Comparison> {
    let mut pairs = Vec::new();
    for _ in 0..runs {
        let pair = [measure(first)?, measure(second)?];
        ensure!(agree(&pair[0].output, &pair[1].output), "{first:?} and {second:?} print different text");
        pairs.push(pair);
    }
    Ok(Comparison {
        seconds: [0, 1].map(|side| median(pairs.iter().map(|pair| pair[side].seconds))),
        // Two runs next to each other see the same load, so their ratio is steadier than either time.
        ratio: median(pairs.iter().map(|[first, second]| first.seconds / second.seconds)),
        peak_mib: [0, 1].map(|side| pairs.iter().map(|pair| pair[side].peak_mib).fold(0.0, f64::max)),
    })
}

struct Measurement {
    output: Vec<u8>,
    seconds: f64,
    peak_mib: f64,
}

fn measure(command: &mut Command) -> Result<Measurement> {
    let start = Instant::now();
    let mut child = command.stdin(Stdio::null()).stdout(Stdio::piped()).spawn()?;
    let mut output = Vec::new();
    child.stdout.take().context("the output is not piped")?.read_to_end(&mut output)?;
    let ended = child.wait4()?;
    let seconds = start.elapsed().as_secs_f64();
    ensure!(ended.status.success(), "{command:?} ended with {}", ended.status);
    Ok(Measurement { output, seconds, peak_mib: ended.rusage.maxrss as f64 / f64::from(1 << 20) })
}

pub fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<f64> = values.collect();
    values.sort_by(f64::total_cmp);
    (values[(values.len() - 1) / 2] + values[values.len() / 2]) / 2.0
}

pub fn geometric_mean(values: &[f64]) -> f64 {
    (values.iter().map(|value| value.ln()).sum::<f64>() / values.len() as f64).exp()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn averages() {
        assert_eq!(median([9.0, 1.0, 2.0].into_iter()), 2.0);
        assert_eq!(median([9.0, 1.0, 2.0, 4.0].into_iter()), 3.0);
        assert!((geometric_mean(&[0.5, 8.0]) - 2.0).abs() < 1e-12);
    }
}
