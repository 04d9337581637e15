//! Small programs through the whole front end. `INSTA_UPDATE=always` refreshes the snapshots.

mod annotations;

use cairn_diagnostics::{Diagnosed, MemoryLoader, Sources};
use cairn_eta::{Dialect, Entry, FileKind, check};
use cairn_ir::tree::Program;

const FILES: [(&str, &str); 9] = [
    ("lib.eti", "twice(n: int): int\nabsent()\nodd(n: int)"),
    ("lib.eta", "g: int twice(n: int): int { return own(n) } own(n: int): int { return 2 * n } odd() {}"),
    ("rival.eti", "twice(n: int): int"),
    ("rival.eta", "twice(n: int): int { return n + n }"),
    ("shop.eti", "//@ requires n > 0\nsell(n: int)"),
    ("stock.eti", "take(n: int): int\nrefill()"),
    ("stock.eta", "//@ requires n > 0\ntake(n: int): int { return n } refill() {} tidy() {}"),
    ("torn.eti", "f("),
    ("broken.eti", "f(x: int"),
];

/// The lowered program, and the rendered diagnostics.
fn compile(text: &str) -> (Option<Program>, String) {
    let mut sources = Sources::new();
    let file = sources.add("test.eta", text);
    let Diagnosed { value: program, diagnostics } =
        check(&mut sources, file, Dialect::Eta, FileKind::Program, &mut MemoryLoader(&FILES))
            .and_then(|checked| checked.lower(&mut sources, Entry::Optional, &mut MemoryLoader(&FILES)));
    (program, diagnostics.iter().map(|diagnostic| diagnostic.render(&sources, false)).collect())
}

#[test]
fn each_fault_is_reported_exactly_once() {
    let cases = [
        ("E0101", "f() { x: int = 1 @@ 2 }"),
        ("E0102", "f() {\n  g(\"a)\n}"),
        ("E0103", r"f() { _ = '\x41' }"),
        ("E0104", "f() { _ = ''' }"),
        ("E0105", "f() { _ = 1 - 9223372036854775808 }"),
        ("E0110", ""),
        ("E0110", "f() {\n  /* it's a comment.\n  over some\n  lines */\n  f()\n}"),
        ("E0110", "f() { if true return }"),
        ("E0110", "f() {\n  if true {\n}\ng(x: int) {}"),
        ("E0110", "f(x int) { }\ng() { f(1) }"),
        ("E0201", "f() { _ = x + x * 2 }"),
        ("E0201", "f() { x: int = x }"),
        ("E0202", "f(x: int) { x: bool x = true }"),
        ("E0203", "f() { b: bool = {}[0] + {}[0] }"),
        ("E0203", "f() { b: bool = -true }"),
        ("E0203", "f() { _ = {1, true, false} }"),
        ("E0203", "f() { _ = length(1) }"),
        ("E0203", "f() { _ = 1 == true }"),
        ("E0203", "f() { while 1 {} }"),
        ("E0203", "f() { a: int[true] }"),
        ("E0203", "g: bool = 1"),
        ("E0204", "f() { _ = f }"),
        ("E0205", "f() { f(1) }"),
        ("E0206", "f(): int { f() return 1 }"),
        ("E0207", "f(): int, int { return f() }"),
        ("E0207", "f() { a: int, b: int = 1 a = b }"),
        ("E0208", "f(): int { while true { return 1 } }"),
        ("E0209", "f(): int { { return 1 } _ = 1 }"),
        ("E0210", "use nowhere f() { g() }"),
        ("E0110", "use broken g() { f(1) }"),
        ("E0211", "use io print() {} f() { print() }"),
        ("E0211", "use lib f() { odd(1) }"),
        ("E0212", "use lib f() { absent() }"),
        ("E0213", "use lib use rival f() { _ = twice(1) }"),
        ("W0201", "f(c: bool): int { x: int if c { x = 1 } return x + x }"),
    ];
    for (code, text) in cases {
        let report = compile(text).1;
        let titles: Vec<_> = report.lines().filter(|line| !line.starts_with([' ', '─'])).collect();
        assert!(matches!(titles[..], [title] if title.contains(code)), "{text}\n{report}");
    }
}

#[test]
fn independent_errors_come_in_one_pass() {
    let text = "f(n: int) {\n  x: int = (n + ) * 2\n  while x < 3 && true {\n    x = 1\n  }\n  x++\n}\n\
                g(total: int): int {\n  println(\"hi\")\n  if totl > 0 { return true }\n}\n";
    insta::assert_snapshot!(compile(text).1);
}

#[test]
fn sound_programs_get_no_diagnostic() {
    for text in [
        "f() { b: bool = {}[0] _ = {{}, {b}} + {} _ = length({}[0]) _ = -9223372036854775808 }",
        "f(c: bool): int { x: int if c x = 1; else { return 0 } return x }",
        "use lib g: bool own() {} main(args: int[][]) { own() _ = twice(1) }",
    ] {
        let (program, report) = compile(text);
        assert!(program.is_some() && report.is_empty(), "{text}\n{report}");
    }
}

#[test]
fn main_is_the_entry_unless_it_is_called() {
    for (body, name) in [("", "main"), ("main(args)", "")] {
        let program = compile(&format!("main(args: int[][]) {{ {body} }}")).0.unwrap();
        let entry = &program.functions[program.entry.unwrap().index()];
        assert_eq!((entry.name.as_str(), entry.params), (name, 0));
    }
}

#[test]
fn long_chains_pass_and_deep_nesting_names_its_limit() {
    let run = || {
        let arms = "if x == 1 { x = 2 } else ".repeat(5_000);
        assert_eq!(compile(&format!("f(x: int) {{ {arms} x = 0{} }}", " + 1".repeat(20_000))).1, "");
        let report = compile(&format!("f() {{ _ = {}1 }}", "(".repeat(9_000))).1;
        assert!(report.contains("limit of 2000") && !report.contains("E0110"), "{report}");
    };
    std::thread::Builder::new().stack_size(1 << 29).spawn(run).unwrap().join().unwrap();
}

#[test]
fn printed_trees_show_grouping_and_parse_again() {
    let print = |text: &str| {
        cairn_syntax::eta::parse(Default::default(), text, Dialect::Xi, FileKind::Program)
            .value
            .unwrap()
            .to_string()
    };
    let printed = print(r#"f(){a:int[2][];_,a[0]=1-2-3*-(4+5),"\xe9"}"#);
    assert_eq!(printed, "f() {\n    a: int[2][]\n    _, a[0] = 1 - 2 - (3 * -(4 + 5)), \"\\x{e9}\"\n}\n");
    assert_eq!(print(&printed), printed);
}
