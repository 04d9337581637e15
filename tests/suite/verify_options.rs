//! The options that graders give to `verify`.

use serde_json::{Value, json};

use crate::support::Folder;

/// Z3 spends its whole limit on each assertion.
fn hard_program() -> String {
    let claim = "var x = random(); var y = random(); var z = random();
        if (x > 0 && y > 0 && z > 0) { assert(x * x * x + y * y * y != z * z * z); }";
    (0..200).map(|number| format!("function f{number}() {{ {claim} return 0; }}\n")).collect()
}

fn objects(lines: &str) -> Vec<Value> {
    lines.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

#[test]
fn json_has_an_object_for_each_file() {
    let folder = Folder::with(&[
        ("a.imp", "if x > 0 then y := 1 / x else y := 2 / (x - 1)"),
        ("b\"\u{1b}.imp", "y := 1 / x"),
        ("c.imp", "y := T + 1"),
        ("d.js", "var x = random(); assume(x > 0); assert(x > -1);"),
    ]);
    let ended = folder.cairn("verify --format json a.imp b\"\u{1b}.imp c.imp d.js e.imp");
    let object = |file, outcome, proved, total, trusted| json!({"file": file, "outcome": outcome, "proved": proved, "total": total, "trusted": trusted});
    let expected = [
        object("a.imp", "proved", 2, 2, 0),
        object("b\"\u{1b}.imp", "not proved", 0, 1, 0),
        object("c.imp", "rejected", 0, 0, 0),
        object("d.js", "proved", 1, 1, 1),
        object("e.imp", "error", 0, 0, 0),
    ];
    assert_eq!((ended.status, objects(&ended.out)), (2, expected.into()));
}

#[test]
fn a_timeout_keeps_the_verdicts_that_are_in() {
    let folder = Folder::with(&[("a.imp", "y := 1 / 2"), ("b.js", &hard_program())]);
    let ended = folder.cairn("verify --timeout 3 --format json a.imp b.js");
    let outcomes: Vec<Value> = objects(&ended.out).iter().map(|it| it["outcome"].clone()).collect();
    assert_eq!((ended.status, outcomes), (4, vec![json!("proved"), json!("undecided")]));
    assert!(ended.err.contains("the proof of `b.js` has not finished after 3 s"), "{}", ended.err);
    assert_eq!(folder.cairn("verify --timeout 600 a.imp").status, 0);
}

#[test]
fn denying_warnings_refuses_them_and_a_files_own_trust() {
    let folder = Folder::with(&[
        ("clean.eta", "f(): int { return 1 }"),
        ("unset.eta", "f(): int { x: int return x }"),
        ("assumes.js", "assume(random() > 0);"),
        ("trusted.vaf", "ghost procedure Given(ghost x:int) extern;\n"),
        ("includes.vaf", "include \"trusted.vaf\"\nghost procedure P() { Given(1); }\n"),
    ]);
    for (command, file, status) in [
        ("check", "clean.eta", 0),
        ("verify", "clean.eta", 0),
        ("check", "unset.eta", 1),
        ("verify", "unset.eta", 1),
        ("check", "assumes.js", 0),
        ("verify", "assumes.js", 1),
        ("verify", "trusted.vaf", 1),
        ("verify", "includes.vaf", 0),
    ] {
        assert_eq!(folder.cairn(&format!("{command} {file}")).status, 0, "{command} {file}");
        let ended = folder.cairn(&format!("{command} --deny-warnings {file}"));
        assert!(
            ended.status == status && ended.err.contains("E0015") == (status == 1),
            "{command} {file}: {ended:?}"
        );
    }
}
