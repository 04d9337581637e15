//! What a processor or an operating system could get wrong. These tests run on every platform, and through
//! `cargo xtask cross` on those that can be emulated.

// The suite uses the rest of it.
#[allow(dead_code)]
#[path = "../suite/support.rs"]
mod support;

use std::io::BufReader;
use std::path::Path;

use lsp_server::{Message, Notification, Request};
use serde_json::json;
use support::{Ended, Folder, built, can_build, finish, has_native_code, is_for_windows};

const HELLO: &str = "use io main(args: int[][]) { println(args[1] + readln() + \"|\" + readln()) }";

/// How the program ends on each engine that makes or stands in for native code.
fn on_every_back_end(name: &str, text: &str, options: &str) -> Vec<Ended> {
    let folder = Folder::with(&[(name, text)]);
    if !has_native_code() {
        return vec![folder.cairn(&format!("run {options} {name}"))];
    }
    let run = |level| folder.cairn(&format!("run --engine=native {level} {options} {name}"));
    let mut all = vec![run(""), run("-O0")];
    if can_build() {
        assert_eq!(folder.cairn(&format!("build {options} {name} -o program")).status, 0);
        all.push(finish(&mut built(&folder.0.path().join("program"), folder.0.path()), b""));
    }
    all
}

#[track_caller]
fn assert_prints(name: &str, text: &str, options: &str, expected: &str) {
    for ended in on_every_back_end(name, text, options) {
        assert_eq!((ended.status, ended.out.as_str()), (0, expected), "{}", ended.err);
    }
}

fn numbered(count: usize, separator: &str, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect::<Vec<_>>().join(separator)
}

#[test]
fn deep_recursion_finishes_and_collects_on_the_way() {
    let program = "upto n = if n = 0 then nil else n : upto (n - 1)
sum l = if elist(l) then 0 else hd(l) + sum tl(l)
in sum (upto 2000000)";
    assert_prints("a.fun", program, "", "2000001000000\n");
    assert_prints("a.fun", program, "--lazy", "2000001000000\n");
}

#[test]
fn endless_recursion_exhausts_the_stack() {
    let program = "f(n: int): int { return f(n + 1) * f(n + 2) }\nmain(args: int[][]) { _ = f(0) }";
    for ended in on_every_back_end("a.eta", program, "") {
        let has_call_stack =
            ended.err.contains("a.eta:1:25 in f") && ended.err.contains("a.eta:2:27 in main");
        assert!(ended.status == 3 && ended.err.contains("R0005") && has_call_stack, "{ended:?}");
    }
}

/// qemu 7 gives its program the size of page that the variable names. Elsewhere it has no effect.
#[test]
fn pages_may_be_larger_than_4_kib() {
    let program = "upto n = if n = 0 then nil else n : upto (n - 1)\nin hd(upto 500000)";
    let folder = Folder::with(&[("a.fun", program)]);
    for size in ["16384", "65536"] {
        let ended = finish(folder.command("run a.fun").env("QEMU_PAGESIZE", size), b"");
        assert_eq!((ended.status, ended.out.as_str()), (0, "500000\n"), "{}", ended.err);
    }
}

/// Each frame is several pages long, and holds arrays that the collector moves.
#[test]
fn large_frames_grow_the_stack_and_keep_their_roots() {
    const VALUES: usize = 1200;
    let params = numbered(VALUES, ", ", |k| format!("a{k}: int[]"));
    let rotated = numbered(VALUES, ", ", |k| format!("a{}", (k + 1) % VALUES));
    let cells = numbered(VALUES, ", ", |k| format!("{{{k}}}"));
    let program = format!(
        "use io use conv
         f(n: int, {params}): int {{
             if n == 0 {{ return 0 }}
             waste: int[2000]
             return f(n - 1, {rotated}) + a0[0] + a{last}[0] + waste[n]
         }}
         main(args: int[][]) {{ println(unparseInt(f({VALUES}, {cells}))) }}",
        last = VALUES - 1
    );
    assert_prints("a.eta", &program, "", &format!("{}\n", VALUES * (VALUES - 1)));
}

#[test]
fn tail_calls_pass_more_arguments_than_there_are_registers() {
    let params = numbered(14, " ", |k| format!("a{k}"));
    let lists = numbered(14, " ", |k| format!("[n + {k}]"));
    let program = format!(
        "few n l = if n = 0 then hd(l) else many n {lists}\nmany n {params} = few (n - 1) (hd(a13) + hd(a0) : nil)\nin few 300000 nil"
    );
    assert_prints("a.fun", &program, "", "15\n");
}

/// Closures hold addresses of code that is many pages away.
#[test]
fn a_large_program_reaches_all_of_its_functions() {
    const FUNCTIONS: usize = 1500;
    let functions = numbered(FUNCTIONS, "\n", |k| format!("f{k} x = x * 3 % 1000003 + {k}"));
    let list = numbered(FUNCTIONS, ", ", |k| format!("f{k}"));
    let program =
        format!("{functions}\nall l x = if elist(l) then x else all tl(l) (hd(l) x)\nin all [{list}] 1");
    let expected = (0..FUNCTIONS).fold(1, |x, k| x * 3 % 1_000_003 + k);
    assert_prints("a.fun", &program, "", &format!("{expected}\n"));
}

#[test]
fn text_is_utf8_and_a_line_ends_as_the_system_has_it() {
    let folder = Folder::with(&[("é.eta", HELLO)]);
    let ended = finish(&mut folder.command("run é.eta λ"), "ü\r\nb\r\n".as_bytes());
    assert_eq!(ended.out, if is_for_windows() { "λü|b\n" } else { "λü\r|b\r\n" }, "{}", ended.err);
}

/// As the cairn under test names the file. Wine has the machine's root as its drive `Z:`.
fn own_path(path: &Path) -> String {
    let path = path.to_str().unwrap();
    if is_for_windows() && !cfg!(windows) {
        format!("Z:{}", path.replace('/', "\\"))
    } else {
        path.to_owned()
    }
}

const USER: &str = "use io use conv use twice\nmain(args: int[][]) { println(unparseInt(twice(21))) }";
const LIBRARY: [(&str, &str); 3] = [
    ("my work/a.eta", USER),
    ("my work/twice.eti", "twice(n: int): int"),
    ("my work/twice.eta", "twice(n: int): int { return 2 * n }"),
];

#[test]
fn a_program_finds_its_modules_from_an_absolute_path() {
    let folder = Folder::with(&LIBRARY);
    let path = own_path(&folder.0.path().join("my work/a.eta"));
    assert_eq!(finish(folder.command("run").arg(&path), b"").out, "42\n");
    let ended = finish(folder.command("run --lang eta").arg(own_path(folder.0.path())), b"");
    assert!(ended.status == 2 && ended.err.contains("is a directory"), "{ended:?}");
    assert!(folder.cairn("check .").err.contains("checked 3 files: 3 passed"));
}

#[test]
fn the_server_reads_and_writes_the_systems_uris() {
    let folder = Folder::with(&LIBRARY);
    let path = own_path(&folder.0.path().join("my work")).replace('\\', "/").replace(' ', "%20");
    let place = format!("file:///{}", path.trim_start_matches('/'));
    let document = json!({"uri": format!("{}/a.eta", place.replacen("Z:", "z%3A", 1))});
    let opened = json!({"uri": document["uri"], "languageId": "eta", "version": 1, "text": USER});
    let question = json!({"textDocument": document, "position": {"line": 1, "character": 43}});
    let messages: [Message; 3] = [
        Request::new(1.into(), "initialize".into(), json!({"capabilities": {}})).into(),
        Notification::new("textDocument/didOpen".into(), json!({"textDocument": opened})).into(),
        Request::new(2.into(), "textDocument/definition".into(), question).into(),
    ];
    let mut input = Vec::new();
    messages.iter().for_each(|message| message.write(&mut input).unwrap());
    let output = finish(&mut folder.command("lsp"), &input).out;
    let mut output = BufReader::new(output.as_bytes());
    let answers = std::iter::from_fn(|| Message::read(&mut output).unwrap());
    let mut results =
        answers.filter_map(|it| if let Message::Response(it) = it { it.response_result.ok() } else { None });
    let uri = results.nth(1).unwrap()["uri"].as_str().unwrap().to_owned();
    let is_absolute =
        uri.starts_with("file:///") && uri.as_bytes()[9..].starts_with(b":") == is_for_windows();
    assert!(is_absolute && uri.ends_with("/my%20work/twice.eti"), "{uri}");
}

#[test]
fn proofs_work_or_say_how_to_get_a_solver() {
    let folder = Folder::with(&[("a.imp", "if x > 0 then y := 1 / x else y := 1 / (x - 1)")]);
    assert_eq!(folder.cairn("verify a.imp").out, "a.imp: proved: 2 of 2 checks\n");
    assert_eq!(folder.cairn("verify --solver z3 a.imp").status, 0);
    assert_eq!(folder.cairn("verify --solver no-such-solver a.imp").status, 2);
}

#[test]
fn what_a_platform_lacks_is_refused_with_status_2() {
    let folder = Folder::with(&[("a.imp", "x := 6 * 7")]);
    assert_eq!(folder.cairn("run a.imp").out, "x = 42\n");
    let commands = [
        ("build a.imp -o a", can_build()),
        ("run --engine native a.imp", has_native_code()),
        ("emit asm a.imp", has_native_code()),
    ];
    for (command, is_possible) in commands {
        let ended = folder.cairn(command);
        assert_eq!(
            (ended.status, ended.err.contains("E0010")),
            if is_possible { (0, false) } else { (2, true) },
            "{command}"
        );
    }
}

#[test]
fn a_listing_names_the_callee_of_each_call() {
    let folder =
        Folder::with(&[("a.eta", "f(n: int): int { return g(n) + 1 }\ng(n: int): int { return n }")]);
    let ended = folder.cairn("emit asm -O0 a.eta");
    assert_eq!(
        ended.out.contains("; g, at 1:25") && ended.out.contains("ret"),
        has_native_code(),
        "{ended:?}"
    );
}

/// Without help from the kernel, qemu's programs cannot start one another.
#[test]
fn the_repl_runs_entries() {
    if std::env::var_os("CAIRN_RUNNER").is_none() {
        let folder = Folder::with(&[("my work/a.imp", "x := 6")]);
        let entries =
            format!(":load \"{}\"\r\nx / 0\r\nx * 7\r\n", own_path(&folder.0.path().join("my work/a.imp")));
        let ended = finish(&mut folder.command("repl --lang imp"), entries.as_bytes());
        assert!(ended.out == "x = 6\n42\n" && ended.err.contains("R0002"), "{ended:?}");
    }
}
