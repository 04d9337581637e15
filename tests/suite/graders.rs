//! What unattended use relies on: limits on a run, whole folders, and builds that leave nothing behind.

use std::fs;
use std::os::unix::process::ExitStatusExt;

use crate::support::{CAIRN, Ended, Folder, command, finish};

const HELLO: &str = "use io main(args: int[][]) { println(\"hello\") }";

/// Runs each program on each engine that its language has.
fn on_every_engine(programs: &[(&str, &str)], options: &str, status: i32, code: &str) {
    let folder = Folder::with(programs);
    for (name, _) in programs {
        let others: &[&str] = match name.rsplit('.').next() {
            Some("imp") => &["small-step", "big-step"],
            Some("fun") => &["small-step", "big-step"],
            _ => &[],
        };
        for engine in ["native", "css"].iter().chain(others) {
            let ended = folder.cairn(&format!("run {options} --engine {engine} {name}"));
            assert!(ended.status == status && ended.err.contains(code), "{name} on {engine}: {ended:?}");
        }
    }
}

#[test]
fn a_timeout_stops_every_engine() {
    let programs = [
        ("a.eta", "main(args: int[][]) { while true {} }"),
        ("a.imp", "while T do skip"),
        ("a.fun", "spin n = spin (n + 0)\nin spin 1"),
    ];
    on_every_engine(&programs, "--timeout 100ms", 4, "E0020");
}

#[test]
fn a_timeout_keeps_the_output_and_does_not_wait_for_a_pipe() {
    let folder = Folder::with(&[
        ("hello.eta", HELLO),
        ("stuck.eta", "use io main(args: int[][]) { print(\"so far\") while true {} }"),
        ("reads.eta", "use io main(args: int[][]) { _ = readln() }"),
        ("floods.eta", "use io main(args: int[][]) { while true { println(\"more\") } }"),
    ]);
    let mut waiting = ["stuck.eta", "--engine css stuck.eta", "reads.eta", "floods.eta"]
        .map(|program| folder.start(&format!("run --timeout 3 {program}")));
    for child in &mut waiting {
        let _held_open = child.stdin.take();
        assert_eq!(child.wait().unwrap().code(), Some(4));
    }
    for child in waiting.into_iter().take(2) {
        assert_eq!(child.wait_with_output().unwrap().stdout, b"so far");
    }
    assert_eq!(folder.cairn("run --timeout 200 hello.eta").out, "hello\n");
    assert_eq!(folder.cairn("run --timeout 0 hello.eta").status, 2);
}

#[test]
fn a_heap_limit_stops_every_engine() {
    let programs = [
        ("a.eta", "main(args: int[][]) { a: int[] = {1} while true { a = a + a } }"),
        ("a.imp", "x := 2; while T do x := x * x"),
        ("a.fun", "grow l = grow (1 : l)\nin hd(grow nil) + 1"),
    ];
    on_every_engine(&programs, "--max-heap 64K --timeout 20", 3, "R0006");
}

#[test]
fn a_stack_limit_stops_every_engine() {
    let depth = |calls| {
        [
            (
                "a.eta",
                format!(
                    "f(n: int): int {{ if n == 0 {{ return 0 }} return f(n - 1) % 7 + 1 }} main(args: int[][]) {{ a: int[f({calls})] }}"
                ),
            ),
            ("a.fun", format!("f n = if n = 0 then 0 else f (n - 1) % 7 + 1\nin f {calls}")),
        ]
    };
    for (calls, limit, status, code) in
        [(200_000, "64K", 3, "R0005"), (100, "64K", 0, ""), (50_000, "64M", 0, "")]
    {
        let programs = depth(calls);
        let programs = programs.each_ref().map(|(name, text)| (*name, text.as_str()));
        on_every_engine(&programs, &format!("--max-stack {limit}"), status, code);
    }
}

#[test]
fn an_output_limit_stops_every_engine_and_keeps_what_fits() {
    let programs = [
        ("a.eta", "use io main(args: int[][]) { print(\"0123456789abc\") while true {} }"),
        ("a.imp", "wide := 1234567890"),
        ("a.fun", "[1, 2, 3, 4]"),
    ];
    on_every_engine(&programs, "--max-output 10", 4, "E0022");
    let folder = Folder::with(&[programs[0], ("hello.eta", HELLO)]);
    assert_eq!(folder.cairn("run --max-output 10 a.eta").out, "0123456789");
    assert_eq!(folder.cairn("run --max-output 6 hello.eta").status, 0);
}

#[test]
fn a_trace_that_runs_out_of_time_closes_its_document() {
    let folder = Folder::with(&[("a.imp", "while T do skip"), ("a.fun", "spin n = spin n\nin spin 0")]);
    for (engine, file) in
        [("css", "a.imp"), ("small-step", "a.imp"), ("big-step", "a.imp"), ("big-step", "a.fun")]
    {
        let ended = folder.cairn(&format!("trace --timeout 0.5 --format latex --engine {engine} {file}"));
        let end = ended.out.lines().last();
        assert!(ended.status == 4 && ended.err.contains("after 0.5 s"), "{engine}: {}", ended.err);
        // On a busy machine the time may be up before the trace begins.
        assert!(end.is_none_or(|line| line == "\\end{document}"), "{engine}: {end:?}");
    }
}

fn under(cap: &str, folder: &Folder, line: &str) -> Ended {
    finish(
        command("sh", folder.0.path()).args(["-c", &format!("ulimit {cap} && exec \"$0\" {line}"), CAIRN]),
        b"",
    )
}

#[test]
fn cairn_fits_a_cap_or_takes_the_blame() {
    let folder = Folder::with(&[
        ("hello.eta", HELLO),
        ("cells.fun", "up n l = if n = 0 then l else up (n - 1) (n : l)\nin hd(up 10000000 nil)"),
        ("deep.eta", "f(n: int): int { return f(n) % 7 + 1 } main(args: int[][]) { a: int[f(0)] }"),
    ]);
    for kind in ["-v", "-d"] {
        for mebibytes in [64, 80, 100, 128, 160, 200, 256, 336, 1465, 4096] {
            let ended = under(&format!("{kind} {}", mebibytes << 10), &folder, "run hello.eta");
            // The system's loader gives 127 if the libraries do not fit.
            let allowed: &[i32] = if mebibytes < 256 { &[0, 2, 127] } else { &[0] };
            assert!(allowed.contains(&ended.status), "{kind} {mebibytes}: {ended:?}");
        }
        assert!(under(&format!("{kind} 262144"), &folder, "run deep.eta").err.contains("R0005"));
    }
    assert_eq!(under("-d 4194304", &folder, "run cells.fun").out, "1\n");
}

#[test]
fn a_file_too_large_for_the_cap_does_not_stop_its_folder() {
    let large = format!("f() {{ x: int = 0\n{}}}", "x=x+1\n".repeat(1_500_000));
    let middling = format!("{}y := T + 1", "-- a comment\n".repeat(10_000));
    let folder = Folder::with(&[("all/a.eta", &large), ("all/b.imp", &middling), ("all/c.imp", "skip")]);
    let ended = under("-d 262144", &folder, "check all");
    assert!(ended.err.contains("too little memory under the cap of 256 MiB, for `all/a.eta`"), "{ended:?}");
    assert!(ended.status == 2 && ended.err.contains("b.imp:10001:6"), "{ended:?}");
    assert!(ended.err.ends_with("3 files: 1 passed, 1 rejected, 1 could not be handled\n"), "{ended:?}");
}

#[test]
fn each_count_in_machine_code_has_a_named_limit() {
    for instruction in [
        "RECORD(r/N)",
        "IS(r/N)",
        "CLOSURE(f/N)",
        "THUNK(f/N)",
        "ARRAY(N)",
        "APPLY(N)",
        "TAILAPPLY(N)",
        "FIELD(N)",
        "RET(N)",
    ] {
        for count in ["1000001", "99999999999999999999999"] {
            let code = format!(
                "VERSION 1 {} FUNCTION f() = RET(0)",
                instruction.replace("N)", &format!("{count})"))
            );
            let ended = Folder::with(&[("a.cssm", &code)]).cairn("check a.cssm");
            assert!(
                ended.status == 1 && ended.err.lines().next().unwrap().ends_with(" 1000000"),
                "{ended:?}"
            );
        }
    }
}

#[test]
fn check_names_the_files_that_it_passes_over() {
    let folder = Folder::with(&[
        ("all/a.imp", "skip"),
        ("all/a.out", ""),
        ("all/b.imp.txt", "skip"),
        ("all/c.docx", ""),
    ]);
    let Ended { status, err, .. } = folder.cairn("check all");
    assert!(status == 0 && err.contains("rename it to `b.imp`") && err.contains("`all/c.docx`"), "{err}");
    assert!(!err.contains("a.out"), "{err}");
}

#[test]
fn an_option_after_an_eta_file_gets_a_warning() {
    let folder = Folder::with(&[("echo.eta", "use io main(args: int[][]) { print(args[1]) }")]);
    for (words, printed, warns) in
        [("--engine=css", "--engine=css", true), ("-- --lazy", "--lazy", false), ("--own -5", "--own", false)]
    {
        let ended = folder.cairn(&format!("run echo.eta {words}"));
        assert_eq!((ended.status, &*ended.out, ended.err.contains("W0004")), (0, printed, warns), "{words}");
    }
}

#[test]
fn a_large_folder_is_reported_in_order_and_summed_up() {
    let names: Vec<String> = (0..1000).map(|index| format!("all/{index:04}.imp")).collect();
    let text = |index: usize| ["x := T + 1", "x := 1 / y", "\0\0\0"].get(index % 250).unwrap_or(&"x := 1");
    let files: Vec<(&str, &str)> =
        names.iter().enumerate().map(|(index, name)| (&**name, *text(index))).collect();
    let folder = Folder::with(&files);
    let ended = folder.cairn("check all");
    assert!(
        ended.status == 1 && ended.err.ends_with("checked 1000 files: 992 passed, 8 rejected\n"),
        "{ended:?}"
    );
    let places: Vec<usize> =
        [0, 250, 500, 750].iter().map(|&index| ended.err.find(&names[index]).unwrap()).collect();
    assert!(places.is_sorted());
    assert_eq!(folder.cairn("check all").err, ended.err);
    let line = format!("verify {}", names[..40].join(" "));
    let [first, second] = [(); 2].map(|()| folder.cairn(&line));
    assert!(first.err.ends_with("verified 40 files: 37 passed, 3 rejected\n"), "{first:?}");
    assert!(first.out.lines().is_sorted() && (&first.out, &first.err) == (&second.out, &second.err));
}

fn names_in(folder: &Folder) -> Vec<String> {
    let entries = fs::read_dir(folder.0.path()).unwrap();
    let mut names: Vec<String> =
        entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

#[test]
fn an_interrupted_build_leaves_nothing() {
    // A linker that has made a temporary file and its output when cairn is told to stop.
    let linker = "for last; do :; done; echo x > \"$last\"; echo x > \"$TMPDIR/part\"; kill -TERM $PPID";
    let folder = Folder::with(&[("hello.eta", HELLO), ("linker", linker), ("out", "old")]);
    let mut build = folder.command("build hello.eta -o out");
    let status = build.env("CC", "sh linker").env("TMPDIR", folder.0.path()).status().unwrap();
    assert_eq!(status.signal(), Some(15));
    assert_eq!(names_in(&folder), ["hello.eta", "linker", "out"]);
    assert_eq!(fs::read_to_string(folder.0.path().join("out")).unwrap(), "old");
}

#[test]
fn a_request_to_stop_does_not_wait_for_the_linker() {
    let linker = "sleep 600 & echo $! > pid; kill -TERM $PPID; wait";
    let folder = Folder::with(&[("hello.eta", HELLO), ("linker", linker)]);
    assert_eq!(
        folder.command("build hello.eta -o out").env("CC", "sh linker").status().unwrap().signal(),
        Some(15)
    );
    // A process that has ended has no command line, even before it is reaped.
    let pid = fs::read_to_string(folder.0.path().join("pid")).unwrap();
    let has_ended = || fs::read(format!("/proc/{}/cmdline", pid.trim())).unwrap_or_default().is_empty();
    for _ in (0..500).take_while(|_| !has_ended()) {
        std::thread::sleep(std::time::Duration::from_millis(10));
    }
    assert!(has_ended());
}

#[test]
fn a_build_under_nohup_survives_a_hang_up_and_takes_a_quoted_linker() {
    let folder =
        Folder::with(&[("hello.eta", HELLO), ("my tools/linker", "kill -HUP $PPID; exec cc \"$@\"")]);
    let mut build = command("nohup", folder.0.path());
    build.args([CAIRN, "build", "hello.eta", "-o", "out"]).env("CC", "sh 'my tools/linker'");
    assert_eq!(finish(&mut build, b"").status, 0);
    assert!(folder.0.path().join("out").is_file());
}

#[test]
fn an_executable_reports_the_limit_on_a_files_size() {
    let folder =
        Folder::with(&[("a.eta", "use io main(args: int[][]) { while true { println(\"more\") } }")]);
    assert_eq!(folder.cairn("build a.eta -o a").status, 0);
    let ended = finish(command("sh", folder.0.path()).args(["-c", "ulimit -f 8 && exec ./a > out"]), b"");
    assert!(ended.status == 3 && ended.err.contains("cannot write"), "{ended:?}");
}

#[test]
fn a_full_disk_leaves_nothing() {
    let folder = Folder::with(&[("hello.eta", HELLO)]);
    for (script, status) in [
        ("ulimit -f 64 && exec \"$0\" build hello.eta -o out", 2),
        ("exec \"$0\" emit ast hello.eta > /dev/full", 2),
        ("exec \"$0\" run hello.eta > /dev/full", 3),
    ] {
        let ended = finish(command("sh", folder.0.path()).args(["-c", script, CAIRN]), b"");
        assert!(ended.status == status && ended.err.contains("cannot write"), "{script}: {ended:?}");
    }
    assert_eq!(names_in(&folder), ["hello.eta"]);
}

#[test]
fn a_source_on_standard_input_is_not_overwritten() {
    let folder = Folder::with(&[("source.txt", "x := 1")]);
    let script = "exec \"$0\" build - --lang imp -o source.txt < source.txt";
    assert_eq!(finish(command("sh", folder.0.path()).args(["-c", script, CAIRN]), b"").status, 2);
}
