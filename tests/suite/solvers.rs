//! Solvers that are programs of their own, and the linked one when it is short of memory.

use std::fs;

use rayon::prelude::*;

use crate::support::{CAIRN, Ended, Folder, cairn, command, files_under, finish, root};

const DIVIDES: &str = "if x > 0 then y := 1 / x else skip";

/// A solver that greets as one should, and then does what `afterwards` says.
fn mock(afterwards: &str) -> Folder {
    let script = format!(
        "while read line; do case $line in *echo*) break;; esac; done\necho unsat; echo sat; echo cairn-end\n{afterwards}"
    );
    Folder::with(&[("a.imp", DIVIDES), ("solver", &script)])
}

fn verify_with(folder: &Folder, solver: &str) -> Ended {
    finish(folder.command("verify a.imp --solver").arg(solver), b"")
}

#[test]
fn the_z3_program_gives_the_verdicts_of_the_default_solver() {
    let mut programs =
        [files_under(&root().join("tests/verify")), files_under(&root().join("examples"))].concat();
    programs.retain(|path| {
        ["eta", "imp", "js", "vaf"].iter().any(|own| path.extension().is_some_and(|it| it == *own))
    });
    assert!(programs.len() > 30);
    programs.par_iter().for_each(|program| {
        let [default, piped] = [&[][..], &["--solver", "z3 -in"]].map(|solver| {
            let ended = finish(cairn(root(), &["verify"]).args(solver).arg(program), b"");
            (ended.status, ended.out)
        });
        assert_eq!(default, piped, "{program:?}");
    });
}

#[test]
fn a_counterexample_comes_through_the_pipe() {
    let folder =
        Folder::with(&[("a.js", "var x = random(); assert(x != 0 - 123456789012345678901234567890);")]);
    let ended = folder.cairn("verify --solver z3 a.js");
    assert!(ended.status == 1 && ended.err.contains("x = -123456789012345678901234567890"), "{ended:?}");
}

#[test]
fn what_is_no_solver_proves_nothing() {
    let folder = Folder::with(&[("a.imp", DIVIDES)]);
    for (solver, code) in [
        ("missing", "E0013"),
        ("true", "E0014"),
        ("cat solver", "E0014"),
        ("yes unsat", "E0014"),
        ("z3 -nonsense", "E0014"),
    ] {
        let ended = verify_with(&folder, solver);
        assert!(ended.status == 2 && ended.err.contains(code) && ended.out.is_empty(), "{solver}: {ended:?}");
    }
    assert!(verify_with(&folder, "z3 '-in").err.contains("quotation mark"));
}

#[test]
fn an_answer_after_an_error_is_not_believed() {
    let ended = verify_with(
        &mock("read line; echo '(error \"no such sort\")'; echo unsat; echo cairn-end; cat"),
        "sh solver",
    );
    assert!(ended.status == 2 && ended.err.contains("no such sort"), "{ended:?}");
}

#[test]
fn a_solver_that_dies_leaves_the_claim_undecided() {
    let ended = verify_with(&mock("read line; echo 'out of memory' >&2"), "sh solver");
    assert!(ended.status == 4 && ended.err.contains("out of memory"), "{ended:?}");
}

#[test]
fn a_timeout_stops_the_solver_too() {
    let folder = mock("echo $$ > pid; exec sleep 600");
    let ended = finish(folder.command("verify --timeout 1 a.imp --solver").arg("sh solver"), b"");
    assert!(ended.status == 4 && ended.err.contains("E0020"), "{ended:?}");
    assert!(!solver_is_running(&folder));
}

fn solver_is_running(folder: &Folder) -> bool {
    let pid = fs::read_to_string(folder.0.path().join("pid")).unwrap();
    finish(command("sh", root()).args(["-c", &format!("kill -0 {pid}")]), b"").status == 0
}

#[test]
fn a_late_submission_leaves_no_solver_running() {
    let folder = mock("echo $$ > pid; exec sleep 600");
    // NanoJS is proved before it runs, on every engine.
    fs::write(folder.0.path().join("b.js"), "var x = 3;\nwhile (x > 0) { x = x - 1; }\nassert(x == 0);\n")
        .unwrap();
    fs::write(folder.0.path().join("b.out"), "").unwrap();
    let ended = finish(folder.command("test --timeout 2 b.js --solver").arg("sh solver"), b"");
    assert!(ended.out.starts_with("b.js: time limit"), "{ended:?}");
    assert!(!solver_is_running(&folder));
}

#[test]
fn a_timeout_reaches_a_large_file_that_is_verified_apart() {
    let folder = mock("echo $$ > pid; exec sleep 600");
    fs::write(folder.0.path().join("a.imp"), "-- a comment\n".repeat(20_000) + DIVIDES).unwrap();
    let script = "ulimit -d 524288 && exec \"$0\" verify --timeout 2 --solver 'sh solver' a.imp missing.imp";
    assert_eq!(finish(command("sh", folder.0.path()).args(["-c", script, CAIRN]), b"").status, 4);
    for _ in (0..100).take_while(|_| solver_is_running(&folder)) {
        std::thread::sleep(std::time::Duration::from_millis(100));
    }
    assert!(!solver_is_running(&folder));
}

#[cfg(not(feature = "z3"))]
#[test]
fn without_the_library_or_the_program_the_message_says_what_to_install() {
    let ended =
        finish(Folder::with(&[("a.imp", DIVIDES)]).command("verify a.imp").env("PATH", "/nowhere"), b"");
    assert!(ended.status == 2 && ended.err.contains("install"), "{ended:?}");
}

#[test]
fn emitted_scripts_use_no_name_that_the_standard_reserves() {
    let mut programs = files_under(&root().join("examples/vale"));
    programs.retain(|path| path.extension().is_some_and(|extension| extension == "vaf"));
    let scripts: String = programs
        .iter()
        .map(|program| finish(cairn(root(), &["emit", "smt"]).arg(program), b"").out)
        .collect();
    assert!(scripts.contains("|_@") || scripts.contains("|_."), "no name here needed care");
    assert!(!scripts.contains(" |@") && !scripts.contains(" |."));
}

#[test]
fn too_little_memory_is_never_a_crash() {
    let statuses: Vec<i32> = [100, 120, 140, 160, 200, 256, 384]
        .par_iter()
        .map(|mebibytes| {
            let script =
                format!("ulimit -v {} && exec \"$0\" verify benches/safety/heap.eta", mebibytes << 10);
            let ended = finish(command("sh", root()).args(["-c", &script, CAIRN]), b"");
            // The system's loader gives 127 if the libraries do not fit.
            assert!(
                [0, 2, 4, 127].contains(&ended.status) && !ended.err.contains("panicked"),
                "{mebibytes}: {ended:?}"
            );
            ended.status
        })
        .collect();
    assert_eq!(statuses.last(), Some(&0));
}
