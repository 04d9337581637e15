//! `cairn test`, as a teacher would use it.

use serde_json::Value;

use crate::support::Folder;

fn doubling(body: &str) -> String {
    format!(
        "use io use conv\nf(n: int): int {{ {body} }}\nmain(args: int[][]) {{ n: int, _ = parseInt(readln()) println(args[1] + unparseInt(f(n))) }}"
    )
}

fn class() -> Folder {
    let submissions = [
        ("all/ann/double.eta", doubling("return n + n")),
        ("all/bo/double.eta", doubling("return n * n")),
        ("all/cy/double.eta", doubling("return true")),
        ("all/di/double.eta", doubling("while n == 2 {} return 2 * n")),
        ("all/ed/double.eta", doubling("while n == 2 { print(\"<&\\x{1}\") } return 2 * n")),
        (
            "all/flo/double.eta",
            doubling("if n == 2 { return f(n) % 7 + 1 } a: int[] = {1} while true { a = a + a } return 0"),
        ),
        ("all/gus/double.eta.txt", doubling("return n + n")),
        (
            "all/h<i>/double.eta",
            doubling("print(\"]]>&\\x{1}\") return twice(n)").replace("use io", "use twice use io"),
        ),
    ];
    let mut files = Vec::from_iter(submissions.iter().map(|(name, text)| (*name, text.as_str())));
    files.extend([
        ("all/h<i>/twice.eti", "twice(n: int): int"),
        ("all/h<i>/twice.eta", "twice(n: int): int { return 2 * n }"),
        ("cases/a.in", "2\r\n"),
        ("cases/a.args", "'it is '\n"),
        ("cases/a.out", "\u{feff}it is 4\r\n"),
        ("cases/b.in", "5"),
        ("cases/b.args", "# is \nunused\n"),
        ("cases/b.out", "# is 10\n"),
    ]);
    Folder::with(&files)
}

#[test]
fn no_submission_stops_the_rest() {
    let ended =
        class().cairn("test all --cases cases --timeout 3 --max-heap 16M --max-stack 8M --format json");
    let summary = |line: &str| {
        let line: Value = serde_json::from_str(line).unwrap();
        let cases = Vec::from_iter(
            line["cases"].as_array().unwrap().iter().map(|case| case["outcome"].as_str().unwrap()),
        );
        format!(
            "{} {} {}/{}: {}",
            line["file"].as_str().unwrap(),
            line["outcome"],
            line["passed"],
            line["total"],
            cases.join(", ")
        )
    };
    assert_eq!(
        Vec::from_iter(ended.out.lines().map(summary)),
        [
            r#"all/ann/double.eta "passed" 2/2: passed, passed"#,
            r#"all/bo/double.eta "failed" 1/2: passed, wrong output"#,
            r#"all/cy/double.eta "rejected" 0/2: rejected, rejected"#,
            r#"all/di/double.eta "failed" 1/2: time limit, passed"#,
            r#"all/ed/double.eta "failed" 1/2: output limit, passed"#,
            r#"all/flo/double.eta "failed" 0/2: run-time error, run-time error"#,
            r#"all/h<i>/double.eta "failed" 0/2: wrong output, wrong output"#,
            r#"all/gus/double.eta.txt "passed over" 0/0: "#,
        ]
    );
    assert_eq!((ended.status, &*ended.err), (1, ""));
}

#[test]
fn text_has_a_short_difference_and_xml_keeps_text_as_text() {
    let folder = class();
    let text = folder.cairn("test all/bo all/cy --cases cases").out;
    assert!(
        text.contains("  b: wrong output\n    line 1, ") && text.contains("\n    - # is 10\n    + # is 25\n"),
        "{text}"
    );
    assert!(
        text.contains("error[E02") && text.ends_with("tested 2 programs: 0 passed, 2 failed\n"),
        "{text}"
    );

    let xml = folder
        .cairn("test all/ann all/gus/double.eta.txt all/h<i> --lang eta --cases cases --format junit")
        .out;
    let document = roxmltree::Document::parse(&xml).unwrap();
    assert_eq!(
        ["tests", "failures"].map(|name| document.root_element().attribute(name).unwrap()),
        ["6", "2"]
    );
    let failure = document.descendants().find(|node| node.has_tag_name("failure")).unwrap();
    assert_eq!(failure.parent().unwrap().attribute("classname"), Some("all/h<i>/double.eta"));
    assert!(failure.text().unwrap().contains("+ ]]>&␁it is 4"), "{xml}");
}

#[test]
fn without_a_folder_of_cases_they_are_beside_each_program() {
    let folder = Folder::with(&[
        ("half.imp", "h := 6 / n"),
        ("half.args", "n=2"),
        ("half.out", "h = 3\nn = 2\n"),
        ("half.zero.args", "n=0"),
        ("half.zero.out", ""),
        ("half.zero.status", "3\n"),
        ("half.v2.fun", "fst((1, hd(nil)))"),
        ("half.v2.out", "1\n"),
        ("alone.imp", "skip"),
    ]);
    let ended = folder.cairn("test half.imp");
    assert_eq!(
        ended.out,
        "half.imp: passed: 2 of 2 cases\n  half: passed\n  half.zero: passed\ntested 1 program: 1 passed, 0 failed\n"
    );
    assert_eq!(ended.status, 0);
    assert_eq!(
        ["", "--lazy --engine big-step"]
            .map(|options| folder.cairn(&format!("test half.v2.fun {options}")).status),
        [1, 0]
    );
    assert!(folder.cairn("test .").out.contains("./alone.imp: passed over: there is no `./alone.out`"));
    for wrong in ["test alone.imp", "test missing.imp", "test half.imp --cases missing"] {
        assert_eq!(folder.cairn(wrong).status, 2, "{wrong}");
    }
}

#[test]
fn no_student_and_no_case_vanishes_from_the_report() {
    let folder = Folder::with(&[
        ("all/ann/a.imp", "1"),
        ("all/bo/a.eti", "f()"),
        ("all/bo/a.eta", "f() {} Main(args: int[][]) {}"),
        ("all/cy/a.imp.txt", "1"),
        ("cases/one.out", "1\n"),
        ("cases/two.in", ""),
        ("cases/two.out.txt", "2\n"),
    ]);
    let report = folder.cairn("test --cases cases all/ann all/bo all/cy").out;
    for line in [
        "all/cy: error: 0 of 1 case",
        "all/bo/a.eta: passed over: it has no `main`",
        "cases/two.in: passed over",
        "cases/two.out.txt: passed over",
    ] {
        assert!(report.contains(line), "{line}: {report}");
    }
    for (student, named) in [("bo", "`all/bo/a.eta` was passed over"), ("cy", "rename it to `a.imp`")] {
        let ended = folder.cairn(&format!("test --cases cases all/{student}"));
        assert!(ended.status == 2 && ended.err.contains(named), "{ended:?}");
    }
}

#[test]
fn a_long_name_does_not_flood_the_report() {
    let folder = Folder::with(&[("a.imp", &format!("{} + 1", "n".repeat(100_000))), ("a.out", "")]);
    let ended = folder.cairn("test a.imp");
    assert!(ended.status == 1 && ended.out.len() < 5000, "{} bytes", ended.out.len());
}

#[test]
fn a_case_inherits_no_globals_and_no_input() {
    let program = "use io seen: int[] main(args: int[][]) { seen = seen + readln() println(seen) }";
    let folder = Folder::with(&[
        ("a.eta", program),
        ("a.1.in", "x\nunread\n"),
        ("a.1.out", "x\n"),
        ("a.2.in", "y\n"),
        ("a.2.out", "y\n"),
    ]);
    for line in ["test a.eta", "test --engine css a.eta"] {
        let ended = folder.cairn(line);
        assert_eq!(ended.status, 0, "{ended:?}");
    }
}

#[test]
fn a_large_class_is_reported_in_order() {
    let mut files =
        Vec::from_iter((0..200).map(|at| (format!("all/{at:03}.imp"), format!("n * {}", at % 2 + 1))));
    for n in 1..=5 {
        files.extend([
            (format!("cases/{n}.args"), format!("n={n}")),
            (format!("cases/{n}.out"), format!("{n}\n")),
        ]);
    }
    let folder = Folder::with(&Vec::from_iter(files.iter().map(|(name, text)| (&**name, &**text))));
    let report = folder.cairn("test --cases cases all").out;
    let verdicts = ["passed: 5", "failed: 0"];
    assert_eq!(
        Vec::from_iter(report.lines().filter(|line| line.starts_with("all/"))),
        Vec::from_iter((0..200).map(|at| format!("all/{at:03}.imp: {} of 5 cases", verdicts[at % 2])))
    );
}
