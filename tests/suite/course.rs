//! `cairn etac`, as the course's scripts call it.

use std::fs;

use crate::support::{CAIRN, Folder, command, finish};

const PROGRAM: &str =
    "use io use lib\nmain(args: int[][]) { a: int[2][] println(\"é\\n\") _, x: int = two(-1) }\n";

fn folder() -> Folder {
    Folder::with(&[
        ("src/p/good.eta", PROGRAM),
        ("lib/lib.eti", "two(n: int): int, int"),
        ("lib/lib.eta", "two(n: int): int, int { return n, n }"),
        ("lexical.eta", "x '' y"),
        ("syntax.xi", "f() {"),
        ("semantic.eta", "f() {\n  x: int = true\n}"),
    ])
}

fn read(folder: &Folder, name: &str) -> String {
    fs::read_to_string(folder.0.path().join(name)).unwrap()
}

#[test]
fn a_valid_program_gets_its_three_files_and_runs() {
    let folder = folder();
    let ended = folder
        .cairn("etac --lex --parse --typecheck --irrun -O -sourcepath src -libpath lib -D out p/good.eta");
    assert_eq!((ended.status, &*ended.out, &*ended.err), (0, "é\n\n", ""));
    let lexed = read(&folder, "out/p/good.lexed");
    assert!(
        lexed.starts_with("1:1 use\n1:5 id io\n") && lexed.contains("2:43 string \\x{e9}\\n\n"),
        "{lexed}"
    );
    assert_eq!(
        read(&folder, "out/p/good.parsed"),
        "(((use io) (use lib)) (\n  (main ((args ([] ([] int)))) () ((a ([] ([] int) 2)) \
         (println \"\\x{e9}\\n\") (= (_ (x int)) (two (- 1)))))))\n"
    );
    assert_eq!(read(&folder, "out/p/good.typed"), "Valid Eta Program\n");
}

#[test]
fn errors_go_to_the_files_and_to_standard_output_under_any_name() {
    let folder = folder();
    let arguments = ["--lex", "--typecheck", "lexical.eta", "syntax.xi", "semantic.eta"];
    let ended = folder.cairn(&format!("etac {}", arguments.join(" ")));
    let starts: Vec<&str> = ended.out.lines().map(|line| line.split(": ").next().unwrap()).collect();
    let expected = ["Lexical error beginning at lexical.eta:1:3", "Syntax error beginning at syntax.xi:1:6"];
    assert_eq!(starts, [expected[0], expected[1], "Semantic error beginning at semantic.eta:2:12"]);
    assert!(read(&folder, "lexical.lexed").starts_with("1:1 id x\n1:3 error:"));
    assert!(read(&folder, "semantic.typed").starts_with("2:12 error:"));
    for name in ["etac", "xic"] {
        let link = folder.0.path().join(name);
        std::os::unix::fs::symlink(CAIRN, &link).unwrap();
        let linked = finish(command(&link, folder.0.path()).args(arguments), b"");
        assert_eq!((linked.status, &linked.out), (1, &ended.out));
        let help = finish(command(&link, folder.0.path()).arg("--help"), b"");
        assert!(help.out.starts_with(&format!("Usage: {name} ")), "{help:?}");
    }
    assert_eq!(folder.cairn("etac --parse semantic.eta").status, 0);
}

#[test]
fn errors_are_of_the_kinds_that_the_course_gives_them() {
    let folder = Folder::with(&[
        ("pasted.eta", "f() { x: int = −1 }"),
        ("least.eta", "f() { x: int = 9223372036854775808 }"),
        ("huge.eta", "f() { x: int = 9223372036854775809 }"),
        ("library.eta", "f() {}"),
    ]);
    let ended = folder.cairn("etac --irrun pasted.eta least.eta huge.eta library.eta");
    let kinds: Vec<&str> = ended.out.lines().map(|line| line.split(' ').next().unwrap()).collect();
    assert_eq!((ended.status, kinds), (1, vec!["Lexical", "Syntax", "Lexical", "Semantic"]));
}

#[test]
fn the_library_path_comes_before_the_source_folder() {
    let folder = Folder::with(&[
        ("p/a.eta", "use m f() { g(1) }"),
        ("p/m.eti", "g(b: bool)"),
        ("lib/m.eti", "g(n: int)"),
    ]);
    assert_eq!(folder.cairn("etac -libpath lib p/a.eta").status, 0);
    assert_eq!(folder.cairn("etac p/a.eta").status, 1);
}

#[test]
fn other_flags_answer_or_are_refused_by_name() {
    let folder = folder();
    assert!(
        folder.cairn("etac --help").out.contains("-sourcepath") && folder.cairn("etac").out.contains("--lex")
    );
    assert!(folder.cairn("etac --report-opts").out.lines().any(|name| name == "cf"));
    for flag in ["--irgen", "--optir", "-target"] {
        let ended = folder.cairn(&format!("etac {flag} semantic.eta"));
        assert!(ended.status == 2 && ended.err.contains(flag), "{ended:?}");
    }
}

#[test]
fn installed_scripts_end_with_zero_after_an_error_as_the_harness_needs() {
    let folder = folder();
    std::fs::write(
        folder.path().join("p.rh"),
        "record P { x, y: int }\nf(p: P) { while true { p.x = 1 break } }",
    )
    .unwrap();
    assert_eq!(folder.cairn("etac --install it's/bin").status, 0);
    let run = |name: &str, words: &str| {
        let mut command = std::process::Command::new("sh");
        command.args(["-c", "\"$0\" \"$@\""]).arg(folder.path().join("it's/bin").join(name));
        let ended = command.args(words.split_whitespace()).current_dir(folder.path()).output().unwrap();
        (ended.status.code(), String::from_utf8(ended.stdout).unwrap())
    };
    assert_eq!(run("etac-build", ""), (Some(0), String::new()));
    for name in ["etac", "xic"] {
        let (status, out) =
            run(name, "--typecheck -Oreg -O-no-cf -target linux -d asm -noextension semantic.eta");
        assert!(status == Some(0) && out.starts_with("Semantic error"), "{status:?} {out}");
    }
    assert_eq!(run("etac", "--irgen semantic.eta").0, Some(2));
    assert_eq!(folder.cairn("etac --typecheck -Oreg semantic.eta").status, 1);

    assert_eq!(run("etac", "--lex --parse --typecheck p.rh"), (Some(0), String::new()));
    let written = |name| std::fs::read_to_string(folder.path().join(name)).unwrap();
    assert!(written("p.lexed").starts_with("1:1 record\n") && written("p.lexed").contains("2:25 .\n"));
    assert!(written("p.parsed").contains("(P ((x int) (y int)))"));
    assert!(written("p.parsed").contains("(while true ((= (. p x) 1) (break)))"));
    assert_eq!(written("p.typed"), "Valid Eta Program\n");
}
