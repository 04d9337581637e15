//! The REPL, the library, completions and help.

use std::io::{BufRead, BufReader, Write};
use std::os::unix::process::CommandExt;
use std::process::{Command, Stdio};

use cairn::Program;

use crate::support::{Ended, Folder, finish};

fn repl(options: &str, entries: &str) -> Ended {
    let folder = Folder::with(&[("lists.fun", "from n = n : from (n + 1)\nin (1, 2)")]);
    finish(&mut folder.command(&format!("repl {options}")), entries.as_bytes())
}

#[test]
fn imp_keeps_its_state_through_errors() {
    let ended = repl(
        "--lang imp",
        "x := 2;\nb := x > 1\nx := 9; x := 1 / 0\nx := T +\n\nwhile x < 5 do\nx := x + 1\nb\n:type x\n:state\n:css x\n",
    );
    assert!(
        ended.out.starts_with("b = T\nx = 2\nx = 5\nT\nint\nb = T\nx = 5\n")
            && ended.out.contains("FETCH(x)"),
        "{ended:?}"
    );
    assert!(ended.status == 0 && ended.err.contains("R0002") && ended.err.contains("E0110"), "{ended:?}");
}

#[test]
fn fun_keeps_and_replaces_declarations() {
    let entries = "double :: int -> int\ndouble n =\nn * 2\ndouble T\ndouble n = T + 1\ndouble 4\ndouble n = n\n:type double\n\
                   :load lists.fun\n:lazy\nhd(from 7)\n:trace 1 + 2\n";
    let ended = repl("", entries);
    let expected = "double :: int -> int\n8\ndouble :: X -> X\nX -> X\nfrom :: int -> [int]\n(1, 2)\nevaluation is lazy\n7\n";
    assert!(ended.out.starts_with(expected) && ended.out.contains("stack"), "{ended:?}");
    assert_eq!(ended.err.matches("error[").count(), 2, "{ended:?}");
}

#[test]
fn errors_are_placed_in_the_entry_as_it_was_typed() {
    let ended = repl("", "one = 1\nhalve n = n / 0\none + T\nhalve 2\n");
    assert!(ended.err.contains("<entry>:1:7") && ended.err.contains("<earlier entries>:2:13"), "{ended:?}");
    let ended = repl("--lang imp", "b := T; n := 1\nn := b\nn := y\nn :: bool; n := F\n");
    assert!(ended.err.contains("<entry>:1:6") && ended.err.contains("with `y := ...`"), "{ended:?}");
    assert_eq!(ended.out, "b = T\nn = 1\nn = F\n");
}

#[test]
fn a_failed_entry_declares_nothing() {
    let ended = repl("", "f x = 1\nf x = 2 in hd nil\nf 0\nfact 0 = 1\nf 0 = 1\n:load\n");
    assert_eq!(ended.out, "f :: X -> int\n1\nT\n", "{ended:?}");
    assert!(
        ended.err.contains("tell cases apart with `if`") && ended.err.contains("name of a file"),
        "{ended:?}"
    );
}

#[test]
fn reset_forgets_and_bare_words_are_commands_unless_declared() {
    let ended = repl("", "help = 7\nhelp\n:reset\nhelp\nexit\n1 + 1\n");
    assert!(ended.out.starts_with("help :: int\n7\neverything is forgotten\n:type"), "{ended:?}");
    assert!(!ended.out.ends_with("2\n") && ended.err.is_empty(), "{ended:?}");
}

#[test]
fn tab_completes_names_and_commands_on_a_terminal() {
    let home = tempfile::tempdir().unwrap();
    let mut terminal = crate::support::command("script", home.path());
    terminal.args(["-qec", &format!("'{}' repl", crate::support::CAIRN), "/dev/null"]);
    let piped = std::process::Stdio::piped;
    let mut child = terminal
        .env("HOME", home.path())
        .env("TERM", "xterm")
        .stdin(piped())
        .stdout(piped())
        .spawn()
        .unwrap();
    let (mut keys, screen) = (child.stdin.take().unwrap(), child.stdout.take().unwrap());
    let (sender, shown) = std::sync::mpsc::channel();
    std::thread::spawn(move || {
        std::io::Read::bytes(std::io::BufReader::new(screen)).try_for_each(|byte| sender.send(byte.unwrap()))
    });
    let wait_for = |text: &str| {
        let mut seen = Vec::new();
        while !seen.ends_with(text.as_bytes()) {
            seen.push(shown.recv_timeout(std::time::Duration::from_secs(60)).expect(text));
        }
    };
    for (typed, answer) in [("quadruple n = 4 * n\r", "int -> int"), (":ty\t (quad\t 1, T)\r", "(int, bool)")]
    {
        wait_for("fun> ");
        std::io::Write::write_all(&mut keys, typed.as_bytes()).unwrap();
        wait_for(answer);
    }
    wait_for("fun> ");
    std::io::Write::write_all(&mut keys, b"exit\r").unwrap();
    assert!(child.wait().unwrap().success());
}

#[test]
fn a_block_is_one_entry() {
    let block =
        ":{\neven n = if n = 0 then T else odd (n - 1)\n\nodd n = if n = 0 then F else even (n - 1)\n:}\n";
    assert_eq!(repl("", &format!("{block}odd 7\n")).out, "even :: int -> bool\nodd :: int -> bool\nT\n");
}

#[test]
fn a_value_may_be_longer_than_a_command_line() {
    let ended =
        repl("--lang imp", "x := 10; n := 18; while n > 0 do (x := x * x; n := n - 1)\nx / (x / 1000)\n");
    assert!(ended.out.len() > 1 << 18 && ended.out.ends_with("0\n1000\n"), "{}", ended.err);
}

#[test]
fn ctrl_c_in_an_endless_loop_loses_nothing() {
    let folder = Folder::with(&[]);
    let mut command = folder.command("repl --lazy");
    let mut child = command
        .process_group(0)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    child.stdin.take().unwrap().write_all(b"ones = 1 : ones\nones\nhd(ones) + 41\n").unwrap();
    let mut output = BufReader::new(child.stdout.take().unwrap());
    // Only the endless list has a `1`.
    output.skip_until(b'1').unwrap();
    assert!(
        Command::new("sh").args(["-c", &format!("kill -INT -{}", child.id())]).status().unwrap().success()
    );
    assert!(output.lines().last().unwrap().unwrap().ends_with("42"));
    assert!(child.wait().unwrap().success());
}

#[test]
fn the_library_checks_runs_traces_and_verifies() {
    let echo = Program::from_text("eta", "use io main(args: int[][]) { println(args[1] + readln()) }");
    assert_eq!(echo.clone().arguments(["-a"]).input("b\n").run().output, "-ab\n");
    let failed = echo.run();
    assert_eq!(
        (failed.status, &*failed.diagnostics[0].code, failed.diagnostics[0].column),
        (3, "R0001", Some(38))
    );
    assert_eq!(echo.verify().status, 1);
    assert_eq!(Program::from_text("imp", "x := T + 1").check().diagnostics[0].line, Some(1));
    let endless = Program::from_text("imp", "while T do skip").max_steps(5);
    assert_eq!((endless.run().status, endless.trace().output.lines().count()), (4, 6));
    assert_eq!(Program::from_text("fun", "fst(1, 1 / 0)").lazy().run().output, "1\n");
    assert_eq!(Program::from_file("missing.eta").check().status, 2);
}

#[test]
fn completions_and_help_cover_the_commands() {
    let folder = Folder::with(&[]);
    for shell in ["bash", "zsh", "fish"] {
        let script = folder.cairn(&format!("completions {shell}")).out;
        assert!(["max-heap", "nanojs", "typecheck"].iter().all(|word| script.contains(word)), "{shell}");
    }
    assert!(folder.cairn("completions bash").out.contains("E0203"));
    let page = folder.cairn("completions --man").out;
    assert!(page.contains(".TH cairn 1") && page.contains("CAIRN VERIFY") && page.contains("deny"), "{page}");
    let trace = folder.cairn("trace --help").out;
    assert!(trace.contains("big-step") && !trace.contains("native") && !trace.contains("--audit"), "{trace}");
    for command in
        ["", "check", "verify", "run", "trace", "build", "emit", "etac", "repl", "explain", "completions"]
    {
        assert!(folder.cairn(&format!("{command} --help")).out.contains("Example"), "{command}");
    }
}
