//! Small programs, and the failures that are and are not found in them.

use cairn_diagnostics::{MemoryLoader, Sources, Span};
use cairn_eta::{Dialect, Entry, FileKind};
use cairn_ir::contract::Annotated;
use cairn_ir::ssa::Check::{self, Assert, Bounds, Divisor, Size};
use cairn_replay::{FailingRun, Guess, Hint, Replay};

/// The check is the text between `«` and `»`.
fn failure(name: &str, marked: &str, check: Check, hint: &Hint) -> Option<FailingRun> {
    let mut sources = Sources::new();
    let file = sources.add(name, marked.replace(['«', '»'], ""));
    let span = Span::new(file, marked.find('«').unwrap() as u32, (marked.find('»').unwrap() - 2) as u32);
    let program: Annotated = if name.ends_with(".imp") {
        cairn_imp::check(&sources, file).value.expect(marked).lower().into_program().into()
    } else {
        let checked =
            cairn_eta::check(&mut sources, file, Dialect::Eta, FileKind::Program, &mut MemoryLoader(&[]))
                .value;
        checked
            .expect(marked)
            .lower_annotated(&mut sources, Entry::Optional, &mut MemoryLoader(&[]))
            .value
            .unwrap()
    };
    Replay::new(&program, &sources).reproduce(check, span, hint)
}

fn hinted(marked: &str, check: Check, hint: Hint) -> Option<String> {
    failure("test.eta", marked, check, &hint).map(|failure| failure.when)
}

fn when(marked: &str, check: Check) -> Option<String> {
    hinted(marked, check, Hint::default())
}

fn main_with(body: &str) -> String {
    format!("use io use conv use timer main(args: int[][]) {{ {body} }}")
}

#[test]
fn checks_that_start_together_are_told_apart() {
    let found =
        failure("test.eta", &main_with("m: int[2][3] _ = «m[1][3]»"), Bounds, &Hint::default()).unwrap();
    assert_eq!(found.when, "the program is run");
    assert_eq!(found.fault, "index 3 is out of bounds for an array of length 3");
    assert_eq!(when(&main_with("m: int[2][3] _ = «m[1]»[3]"), Bounds), None);
    assert_eq!(when(&main_with("m: int[2][3] «m[2][0]» = 1"), Bounds), None);
    assert!(when(&main_with("m: int[2][3] «m[2]»[0] = 1"), Bounds).is_some());
    assert_eq!(when(&main_with("a: int[] = {-1} b: int[«a[0]»]"), Bounds), None);
    assert!(when(&main_with("a: int[] = {-1} b: int[«a[0]»]"), Size).is_some());
    assert_eq!(when(&main_with("b: int[«5000000000»]"), Size), None);
}

#[test]
fn arguments_and_input_come_from_the_hint_or_from_variations() {
    let inputs = |all: &[i64]| Hint { inputs: all.iter().map(|&n| n.into()).collect(), ..Hint::default() };
    let reads = main_with("n: int, _ = parseInt(readln()) _ = 1 «/ (n - 512)»");
    assert_eq!(hinted(&reads, Divisor, inputs(&[512, 3])).unwrap(), r#"the program reads "512\n""#);
    let both =
        main_with("a: int, _ = parseInt(args[1]) b: int, _ = parseInt(readln()) _ = 1 «% (a - b - 70)»");
    let expected = r#"the program is run with the argument `77` and reads "7\n""#;
    assert_eq!(hinted(&both, Divisor, inputs(&[77, 7])).unwrap(), expected);
    assert_eq!(when(&main_with("_ = «args[1]»"), Bounds).unwrap(), "the program is run with no arguments");
    assert_eq!(when(&main_with("_ = «args[0]»"), Bounds), None);
    let long = main_with("s: int[] = readln() a: int[40] «a[length(s)]» = 1");
    let numbers = Hint { numbers: vec![40.into()], ..Hint::default() };
    assert!(hinted(&long, Bounds, numbers).unwrap().contains(&"a".repeat(40)));
}

#[test]
fn only_open_functions_are_called_directly() {
    let get = "get(a: int[], i: int): int { return «a[i]» }";
    let params = |length: usize| Hint {
        params: vec![Guess::Array { length, row_lengths: (0, 0) }, Guess::Int(length.into())],
        ..Hint::default()
    };
    assert_eq!(hinted(get, Bounds, params(2)).unwrap(), "`get` is called with a = {0, 0}, i = 2");
    assert_eq!(
        hinted(get, Bounds, params(99)).unwrap(),
        "`get` is called with a = {0, ... 99 times}, i = 99"
    );
    assert!(hinted(get, Bounds, params(1 << 31)).is_some());
    assert_eq!(
        hinted(&format!("{get} main(args: int[][]) {{ _ = get({{1}}, 0) }}"), Bounds, params(2)),
        None
    );
}

#[test]
fn calls_stay_within_the_contract() {
    let under = |claim: &str| {
        let function = "f(m: int[][], i: int): int { return «m[0][i]» }";
        when(&format!("g: int = 2\n//@ requires length(m) > 0 & i >= 0 & {claim}\n{function}"), Bounds)
    };
    assert_eq!(under("length(m[_]) > i"), None);
    assert_eq!(under("m[0][i] == m[0][i]"), None);
    assert_eq!(under("i + 9223372036854775807 < 0"), None);
    assert_eq!(under("g == 3"), None);
    assert!(under("length(m[_]) == i & i == g & m[_][_] > 0").unwrap().ends_with("i = 2"));
}

#[test]
fn one_array_may_be_passed_twice() {
    let text = "use assert\n//@ requires length(a) == 1 & length(b) == 1 & true
                f(a: int[], b: int[]) { a[0] = 1 b[0] = 2 «assert(a[0] == 1)» }";
    assert!(when(text, Assert).unwrap().ends_with("b = the same array as a"));
    assert_eq!(when(&text.replace("true", "a != b"), Assert), None);
}

#[test]
fn scripts_start_from_a_sensible_state() {
    let text = "if b then z := x «/ (y - 41)» else z := 0";
    let hint = Hint { numbers: vec![41.into()], ..Hint::default() };
    let found = failure("test.imp", text, Divisor, &hint).unwrap().when;
    assert!(found.starts_with("the program starts from ") && !found.contains("z="), "{found}");
    assert!(found.contains(" b=T") && found.contains(" y=41"), "{found}");
    assert_eq!(failure("test.imp", "while 0 < 1 do x := x * x + 1 «/ 1»", Divisor, &hint), None);
}

#[test]
fn endless_costly_and_timed_runs_are_given_up() {
    for body in [
        "s: int[] = readln() while true { s = s + s + \"x\" }",
        "s: int[] = readln() while true { s = s + \"x\" }",
        "_ = args s: int[9000] while true { print(s) }",
        "main(args)",
        "t: int[] = getTimestamp() _ = timestampDifference(t, t)",
    ] {
        assert_eq!(when(&main_with(&format!("{body} _ = 1 «/ 0»")), Divisor), None, "{body}");
    }
}
