//! Tests NanoJS's verifier by running: a program that it proves must never fail, with every refinement tested.
//! `main` must also run on exactly the arguments that meet its precondition, which the generator works out itself.

mod precondition;
mod predicate;
mod program;

use std::path::Path;
use std::process::{Command, Stdio};
use std::{fs, io};

use fastrand::Rng;

use self::precondition::{A, B, Point, Standing};
use self::program::{Program, program};
use crate::compare::{Difference, describe};
use crate::{Audit, Counts};

/// The program that [`audit_nanojs`] audits.
pub fn nanojs_source(seed: u64) -> String {
    program(seed).source
}

/// In the tally, `ran` counts a program that was proved and run, `failed` one of those that also refused some
/// arguments, and `discarded` one that was not proved. `proved` and `checks` count obligations.
pub fn audit_nanojs(cairn: &Path, seed: u64) -> io::Result<Audit> {
    let program = program(seed);
    let folder = tempfile::tempdir()?;
    fs::write(folder.path().join("case.js"), &program.source)?;
    let start = |command: &[&str], arguments: &[String]| {
        let mut cairn = Command::new(cairn);
        cairn.current_dir(folder.path()).env_remove("CAIRN_GC_STRESS").stdin(Stdio::null());
        cairn.args(command).arg("case.js").args(arguments).output()
    };
    let offends = |text: String| Ok(Audit::Offends(Difference(text)));

    let verdict = start(&["verify"], &[])?;
    let [proved, checks] = counts(&String::from_utf8_lossy(&verdict.stdout)).unwrap_or_default();
    let mut tally = Counts { proved, checks, ..Counts::default() };
    match verdict.status.code() {
        Some(0) => tally.ran = 1,
        Some(1 | 4) => return Ok(Audit::Sound(Counts { discarded: 1, ..tally })),
        _ => return offends(format!("verify gave {}", describe(&verdict))),
    }

    // The machine starts faster than native code. A plain `run` proves the program again, so few seeds get one.
    let commands: &[&[&str]] = &[&["run", "--no-verify", "--engine", "css"], &["run"]];
    for point in inputs(&program, &mut Rng::with_seed(seed)) {
        let standing = program.precondition.standing(&point);
        for command in &commands[..if seed.is_multiple_of(16) { 2 } else { 1 }] {
            let run = start(command, &["--".into(), point[A].to_string(), point[B].to_string()])?;
            let complaint = String::from_utf8_lossy(&run.stderr);
            let is_refusal = complaint.contains("the precondition") || complaint.contains("the invariant");
            match (run.status.code(), standing) {
                (Some(0), Standing::Meets | Standing::Unclear) => {}
                (Some(2), Standing::Breaks | Standing::Unclear) if is_refusal => tally.failed = 1,
                _ => {
                    return offends(format!(
                        "it verifies, but on {} and {} ({standing:?}), `{}` gave {}",
                        point[A],
                        point[B],
                        command.join(" "),
                        describe(&run)
                    ));
                }
            }
        }
    }
    Ok(Audit::Sound(tally))
}

/// One point of each of these kinds, where there is one. Claims about division mostly break at 0.
fn inputs(Program { precondition, points, .. }: &Program, rng: &mut Rng) -> Vec<Point> {
    let stands = |point: &Point, standing| precondition.standing(point) == standing;
    let is_small = |point: &Point| (0..3).contains(&point[A]) && (0..3).contains(&point[B]);
    let kinds: [&dyn Fn(&Point) -> bool; 6] = [
        &|point| stands(point, Standing::Meets),
        &|point| stands(point, Standing::Meets) && point[A] == 0 && is_small(point),
        &|point| stands(point, Standing::Meets) && point[A] != 0 && is_small(point),
        &|point| stands(point, Standing::Breaks),
        &|point| stands(point, Standing::Unclear),
        &|point| precondition.lacks_only_a_value(point),
    ];
    let choose = |is_wanted: &dyn Fn(&Point) -> bool| {
        rng.choice(points.iter().copied().filter(is_wanted).collect::<Vec<_>>())
    };
    kinds.into_iter().filter_map(choose).collect()
}

/// The numbers in `P of N obligations`.
fn counts(summary: &str) -> Option<[u64; 2]> {
    let (before, after) = summary.split_once(" of ")?;
    Some([before.rsplit(' ').next()?.parse().ok()?, after.split(' ').next()?.parse().ok()?])
}
