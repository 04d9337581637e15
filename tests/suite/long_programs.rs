//! Long files are parsed in parts and long functions are compiled in parts, and neither may show.

use crate::support::{Ended, cairn, finish, root};

fn ended(arguments: &[&str], source: &str) -> Ended {
    finish(
        cairn(root(), arguments).args(["--lang", "eta", "-"]).env("CAIRN_GC_STRESS", "1"),
        source.as_bytes(),
    )
}

fn lines(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(|index| line(index) + "\n").collect()
}

/// Runs on every engine, and gives the end that they agree on.
fn agreed(source: &str) -> Ended {
    let reference = ended(&["run", "--engine", "css"], source);
    for options in [&["run"][..], &["run", "-O0"]] {
        let native = ended(options, source);
        assert_eq!(
            (native.status, &native.out, &native.err),
            (reference.status, &reference.out, &reference.err)
        );
    }
    reference
}

#[test]
fn values_jumps_and_returns_cross_the_parts_of_a_function() {
    let arrays = lines(20, |k| format!("t{k}: int[] = unparseInt(n + {k})"));
    let arms = lines(500, |k| format!("if i == {k} {{ s = s * 3 + t{}[0] }} else", k % 20));
    let exits = lines(300, |k| format!("if n == {k} {{ return s, t{} }} s = s + i / (n + {k})", k % 20));
    let source = format!(
        "use io use conv
        f(n: int): int, int[] {{ {arrays} s: int = 0 i: int = 0
            while i < 600 {{ {arms} s = s + 1 i = i + 7 }}
            {exits} return s, \"end\" }}
        main(args: int[][]) {{ n: int = 1
            while n < 400 {{ s: int, t: int[] = f(n) println(unparseInt(s) + t) n = n + 57 }} }}"
    );
    assert_eq!(agreed(&source).out.lines().count(), 7);
    let code = ended(&["emit", "clif"], &source).out;
    assert!(code.matches("\nfunction ").count() > 10, "`f` was not split");
}

#[test]
fn more_large_integers_than_registers_survive_collections() {
    let set = lines(60, |k| format!("v{k} := x * x + {k};"));
    let add = lines(60, |k| format!("v{k} := v{k} + v{} * i;", (k + 7) % 60));
    let source =
        format!("x := 3; i := 0; while i < 9 do ({set} {add} x := v59 % 10000000000000 * i; i := i + 1)");
    let [css, native] = ["css", "native"].map(|engine| {
        let mut run = cairn(root(), &["run", "--engine", engine, "--lang", "imp", "-"]);
        finish(run.env("CAIRN_GC_STRESS", "1"), source.as_bytes())
    });
    assert!(css.status == 0 && css.out.lines().any(|line| line.len() > 30), "{css:?}");
    assert_eq!(native.out, css.out);
}

#[test]
fn a_call_stack_does_not_show_the_parts() {
    let steps = lines(500, |k| format!("a[{}] = a[{}] + n", k % 9, k % 7));
    let source = format!(
        "f(a: int[], n: int) {{ {steps} a[0] = 1 / n f(a, n - 1) {steps} }}
        main(args: int[][]) {{ a: int[9] f(a, 40) }}"
    );
    assert!(agreed(&source).err.contains("in f (40 times)"));
}

#[test]
fn a_long_file_is_read_whole_and_its_errors_are_placed() {
    let functions = |name| lines(1500, |k| format!("{name}{k}(): int {{\n    return {k}\n}}"));
    let (first, second) = (functions("f"), functions("g"));
    let file = |middle| format!("use io use conv\n{first}{middle}\n{second}");
    let source = file("main(args: int[][]) { println(unparseInt(f3() + g1499())) }");
    assert_eq!(ended(&["run"], &source).out, "1502\n");
    for middle in ["use io", "h() { x = }", "h() { x: int = true }", "#"] {
        let checked = ended(&["check"], &file(middle));
        assert!(checked.status == 1 && checked.err.contains(":4502:"), "{checked:?}");
    }
}

/// Long enough to be past the limit on nesting and to be compiled in parts, and no longer, for speed.
const LONG: usize = 2_500;

/// The long shapes of a language each give `LONG`.
fn assert_all_run(language: &str, options: &[&str], programs: &[String]) {
    for (index, program) in programs.iter().enumerate() {
        for engine in ["css", "native"] {
            let mut run = cairn(root(), &["run", "--engine", engine, "--lang", language]);
            let ended = finish(run.args(options).arg("-"), program.as_bytes());
            assert!(ended.out.ends_with(&format!("{LONG}\n")), "shape {index} on {engine}: {ended:?}");
        }
    }
}

fn sum() -> String {
    ["x"; LONG].join(" + ")
}

#[test]
fn long_is_not_deep_in_imp() {
    let arms = lines(LONG, |k| format!("if x = {} then x := {} else", LONG - k, k + 1));
    let shapes = [format!("x := {}", sum()), "x := x + 1; ".repeat(LONG) + "x := x - 1", arms + "skip"];
    assert_all_run("imp", &[], &shapes.map(|shape| format!("x := 1; {shape}")));
}

#[test]
fn long_is_not_deep_in_fun() {
    let arms = (0..LONG).map(|k| format!("if x = {} then {} else ", LONG - k, k + 1)).collect::<String>();
    let shapes = [sum(), format!("total ({}nil)", "x : ".repeat(LONG)), arms + "0"];
    let total = "total l = if elist(l) then 0 else hd(l) + total tl(l)";
    let programs = shapes.map(|shape| format!("{total}\nf x = {shape}\nin f 1"));
    assert_all_run("fun", &[], &programs);
    assert_all_run("fun", &["--lazy"], &programs);
}

#[test]
fn long_is_not_deep_in_nanojs() {
    let arms = lines(LONG, |k| format!("if (x == {}) {{ x = {}; }} else", LONG - k, k + 1));
    let shapes = [format!("x = {};", sum()), "x = x + 1; ".repeat(LONG) + "x = x - 1;", arms + "{}"];
    let program = |shape| format!("function f(x) {{ {shape} return x; }} function main() {{ return f(1); }}");
    assert_all_run("nanojs", &[], &shapes.map(program));
}

#[test]
fn long_is_not_deep_in_vale() {
    let arms = lines(LONG, |k| format!("if (x == {k}) {{ x := 0; }} else"));
    for shape in [format!("x := {};", sum()), "x := x + 1; ".repeat(LONG), arms + "{}"] {
        let program = format!("ghost procedure P() {{ ghost var x:int := 1; {shape} }}");
        let ended = finish(&mut cairn(root(), &["check", "--lang", "vale", "-"]), program.as_bytes());
        assert_eq!(ended.status, 0, "{}", ended.err);
    }
}
