//! The CSS machine's code, files and traces.

use std::fs;

use crate::support::{Ended, cairn, files_under, finish, root};

fn ask(arguments: &[&str]) -> Ended {
    finish(&mut cairn(root(), arguments), b"")
}

fn on_code(command: &str, code: &str, arguments: &[&str]) -> Ended {
    ask(&[&[command, "--lang", "css", "-e", code], arguments].concat())
}

#[test]
fn a_script_has_the_slides_code_and_steps() {
    let code = ask(&["emit", "css", "--lang", "imp", "-e", "while l > 0 do l := l - 1"]).out;
    assert_eq!(code, "LOOP(PUSH(0) : FETCH(l) : OP(>), PUSH(1) : FETCH(l) : OP(-) : STO(l))\n");
    assert_eq!(on_code("run", &code, &["l=3", "m=T"]).out, "l = 0\nm = T\n");
    assert_eq!([&[][..], &["l=T"]].map(|state| on_code("run", &code, state).status), [2, 2]);
    let trace = on_code("trace", "LOOP(FETCH(b), SKIP)", &["--format", "json", "b=F"]).out;
    let unfolded =
        r#""code":"FETCH(b) : BR(SKIP : LOOP(FETCH(b), SKIP), SKIP)","stack":[],"state":{"b":"F"}}"#;
    assert_eq!(trace.lines().nth(1).unwrap(), format!(r#"{{"step":1,"rule":"LOOP",{unfolded}"#));
    assert_eq!(trace.lines().count(), 5);
}

#[test]
fn version_1_files_still_run() {
    let file = "tests/cssm/version1.cssm";
    assert_eq!(ask(&["check", file]).status, 0);
    let ended = ask(&["run", file]);
    assert_eq!((ended.status, ended.out.as_str()), (3, "047 \"é\"\n"));
    assert!(ended.err.contains("at digits.eta:16:9 in main"), "{}", ended.err);
    let trace = ask(&["trace", "--format", "json", file]).out;
    let rows = trace.lines().map(|line| serde_json::from_str::<serde_json::Value>(line).unwrap());
    assert_eq!(rows.map(|row| row["output"].as_str().unwrap().to_owned()).collect::<String>(), ended.out);
}

#[test]
fn faulty_code_is_reported() {
    for (code, run_status, message) in [
        ("PUSH(1) : OP(+)", 3, "OP(+) ‖ 1 ‖ ⟨⟩"),
        ("PUSH(1) : STO(l) : PUSH(2) : BR(SKIP, SKIP)", 3, "BR(SKIP, SKIP) ‖ 2 ‖ ⟨l ↦ 1⟩"),
        ("VERSION 1 CALL(f) FUNCTION f() = SKIP", 3, "the end of `f`"),
        ("VERSION 3 {}", 1, "E0401"),
        ("PUSH(1) : POP", 1, "E0402"),
        ("PUSH(l)", 1, "E0403"),
        ("VERSION 1 CALL(f)", 1, "E0404"),
        ("PUSH(1", 1, "E0110"),
    ] {
        let ended = on_code("run", code, &[]);
        assert!(ended.status == run_status && ended.err.contains(message), "{code}: {ended:?}");
        assert_eq!(on_code("check", code, &[]).status, 1, "{code}");
    }
}

#[test]
fn emitted_code_runs_as_its_source() {
    let folder = tempfile::tempdir().unwrap();
    let stored = folder.path().join("program.cssm");
    let stored = stored.to_str().unwrap();
    let mut programs = files_under(&root().join("examples"));
    programs.retain(|path| {
        path.extension().is_some_and(|found| found == "eta") && path.with_extension("out").exists()
    });
    assert!(programs.len() >= 3, "{programs:?}");
    for path in programs {
        let input = fs::read(path.with_extension("in")).unwrap_or_default();
        let code = ask(&["emit", "css", path.to_str().unwrap()]).out;
        fs::write(stored, &code).unwrap();
        assert_eq!(ask(&["emit", "css", stored]).out, code);
        assert_eq!(ask(&["check", stored]).status, 0);
        let ended = finish(&mut cairn(root(), &["run", stored]), &input);
        assert_eq!(ended.out, fs::read_to_string(path.with_extension("out")).unwrap());
    }
}
