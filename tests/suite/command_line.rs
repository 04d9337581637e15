//! The command line's contract: statuses, streams, files and flags.

use std::fs;
use std::io::{Read, Write};

use serde_json::Value;

use crate::support::{CAIRN, Ended, Folder, cairn, command, finish, root};

const HELLO: &str = "use io\nmain(args: int[][]) { println(\"hello\") }\n";
const ILL_TYPED: &str = "main(args: int[][]) {\n  x: int = true\n}\n";
const FAILING: &str = "main(args: int[][]) {\n  _ = args[5]\n}\n";

impl Folder {
    fn usual() -> Folder {
        Folder::with(&[
            ("hello.eta", HELLO),
            ("bad.eta", ILL_TYPED),
            ("fails.eta", FAILING),
            ("notes.txt", HELLO),
        ])
    }
}

#[track_caller]
fn assert_prints(ended: Ended, expected: &str) {
    assert_eq!((ended.status, &*ended.out, &*ended.err), (0, expected, ""));
}

fn json_lines(ended: &Ended) -> Vec<Value> {
    ended.err.lines().map(|line| serde_json::from_str(line).unwrap_or_else(|_| panic!("{line}"))).collect()
}

#[test]
fn each_failure_has_its_status_in_text_and_in_json() {
    let folder = Folder::usual();
    for (line, status, code) in [
        ("check bad.eta", 1, "E0"),
        ("run bad.eta", 1, "E0"),
        ("build bad.eta -o out", 1, "E0"),
        ("emit ir bad.eta", 1, "E0"),
        ("run fails.eta", 3, "R0"),
        ("frobnicate", 2, "E0001"),
        ("run --engine steam hello.eta", 2, "E0001"),
        ("run", 2, "E0001"),
        ("run absent.eta", 2, "E0002"),
        ("run .", 2, "E0002"),
        ("check hello.eta absent", 2, "E0002"),
        ("run notes.txt", 2, "E0004"),
        ("run -", 2, "E0004"),
        ("check --lang cobol hello.eta", 2, "E0004"),
        ("build hello.eta -o absent/out", 2, "E0007"),
        ("build hello.eta -o .", 2, "E0007"),
    ] {
        let text = folder.cairn(line);
        assert!(text.status == status && text.out.is_empty() && !text.err.is_empty(), "{line}: {text:?}");
        let json = folder.cairn(&format!("--message-format json {line}"));
        assert_eq!(json.status, status, "{line}");
        assert!(json_lines(&json)[0]["code"].as_str().unwrap().starts_with(code), "{line}: {json:?}");
    }
}

#[test]
fn json_places_type_errors_and_run_time_errors() {
    for file in ["bad.eta", "fails.eta"] {
        let error = &json_lines(&Folder::usual().cairn(&format!("run --message-format=json {file}")))[0];
        assert!(error["file"] == file && error["line"] == 2 && error["severity"] == "error", "{error}");
    }
}

#[test]
fn a_program_may_come_from_anywhere() {
    let folder = Folder::with(&[("LOUD.ETA", HELLO), ("old.Xi", HELLO), ("notes.txt", HELLO)]);
    for line in ["run LOUD.ETA", "run --engine native old.Xi", "run --lang eta notes.txt"] {
        assert_prints(folder.cairn(line), "hello\n");
    }
    assert_prints(finish(&mut folder.command("run --lang eta -"), HELLO.as_bytes()), "hello\n");
    let echo = "use io main(args: int[][]) { println(args[1]) }";
    assert_prints(finish(folder.command("run --lang eta -e").args([echo, "-7"]), b""), "-7\n");
}

#[test]
fn interfaces_are_found_on_the_search_path() {
    let folder = Folder::with(&[
        ("main.eta", "use greet main(args: int[][]) { greet() }"),
        ("lib/greet.eti", "greet()"),
        ("lib/greet.eta", "use io greet() { println(\"hi\") }"),
    ]);
    assert_eq!(folder.cairn("check main.eta").status, 1);
    assert_prints(folder.cairn("run -I lib main.eta"), "hi\n");
}

#[test]
fn folders_are_checked_in_order() {
    let bad = ["all/a.eta", "all/b/c.eta", "all/d.XI"];
    let mut files = bad.map(|name| (name, ILL_TYPED)).to_vec();
    files.extend([("all/good.eta", HELLO), ("all/.hidden/e.eta", ILL_TYPED), ("all/none/notes.txt", "?")]);
    let folder = Folder::with(&files);
    let ended = folder.cairn("check --message-format json all");
    assert_eq!(ended.status, 1);
    assert_eq!(json_lines(&ended).iter().map(|line| line["file"].as_str().unwrap()).collect::<Vec<_>>(), bad);
    assert_eq!(folder.cairn("check all/none").status, 2);
}

#[test]
fn examples_and_benchmarks_check_cleanly() {
    let ended = finish(&mut cairn(root(), &["check", "examples", "benches"]), b"");
    assert!(
        ended.status == 0 && ended.err.starts_with("passed over ") && ended.err.lines().count() == 2,
        "{ended:?}"
    );
}

#[test]
fn every_stage_shows_the_program() {
    let folder = Folder::usual();
    for stage in ["tokens", "ast", "types", "ir", "clif", "asm"] {
        let ended = folder.cairn(&format!("emit {stage} hello.eta"));
        assert!(ended.status == 0 && ended.out.contains("main"), "{stage}: {ended:?}");
    }
    assert_eq!(folder.cairn("emit ast bad.eta").status, 0);
}

#[test]
fn colour_is_for_terminals_or_on_request() {
    let folder = Folder::usual();
    assert!(!folder.cairn("check bad.eta").err.contains('\x1b'));
    assert!(folder.cairn("check --color always bad.eta").err.contains('\x1b'));
}

#[test]
fn a_failed_build_changes_nothing() {
    let folder = Folder::usual();
    assert_eq!(folder.cairn("build hello.eta -o bad.eta").status, 2);
    assert_eq!(folder.cairn("build --lang eta notes.txt -o ./notes.txt").status, 2);
    for (linker, code) in [("no-such-linker", "E0008"), ("false", "E0009")] {
        let ended = finish(folder.command("build hello.eta -o notes.txt").env("CC", linker), b"");
        assert!(ended.status == 2 && ended.err.contains(code) && ended.err.contains(linker), "{ended:?}");
    }
    assert_eq!(fs::read_to_string(folder.0.path().join("notes.txt")).unwrap(), HELLO);
    assert_eq!(fs::read_dir(folder.0.path()).unwrap().count(), 4);
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let long = format!("use io main(args: int[][]) {{ while true {{ {} }} }}", "println(\"y\") ".repeat(9));
    let folder = Folder::with(&[("yes.eta", &long), ("long.eta", &long.repeat(2000))]);
    for line in ["run yes.eta", "emit tokens long.eta"] {
        let mut child = folder.start(line);
        child.stdout.take().unwrap().read_exact(&mut [0]).unwrap();
        let ended = child.wait_with_output().unwrap();
        assert!(ended.status.success() && ended.stderr.is_empty(), "{line}: {ended:?}");
    }
}

#[test]
fn a_prompt_appears_before_the_read() {
    let folder =
        Folder::with(&[("ask.eta", "use io main(args: int[][]) { print(\"? \") println(readln()) }")]);
    let mut child = folder.start("run ask.eta");
    let mut prompt = [0; 2];
    child.stdout.as_mut().unwrap().read_exact(&mut prompt).unwrap();
    assert_eq!(&prompt, b"? ");
    child.stdin.take().unwrap().write_all(b"yes\n").unwrap();
    assert_eq!(child.wait_with_output().unwrap().stdout, b"yes\n");
}

#[test]
fn short_lived_arrays_fit_in_a_small_heap() {
    let churn = "use io use conv kept: int[]
        main(args: int[][]) {
            i: int = 0
            while i < 100000 { a: int[1000] a[999] = i kept = a i = i + 1 }
            println(unparseInt(kept[999]))
        }";
    let folder = Folder::with(&[("churn.eta", churn)]);
    assert_prints(finish(folder.command("run churn.eta").env("CAIRN_MAX_HEAP", "32M"), b""), "99999\n");
    assert_eq!(finish(folder.command("run churn.eta").env("CAIRN_MAX_HEAP", "plenty"), b"").status, 2);
}

#[test]
fn a_capped_address_space_is_enough() {
    let folder = Folder::usual();
    let script = "ulimit -v 1000000 && exec \"$0\" run hello.eta";
    assert_prints(finish(command("sh", folder.0.path()).args(["-c", script, CAIRN]), b""), "hello\n");
}
