//! NanoJS's commands beyond what the programs on disk show.

use crate::support::{cairn, files_under, finish, root};

fn inline(arguments: &[&str], program: &str) -> crate::support::Ended {
    finish(cairn(root(), arguments).args(["--lang", "nanojs", "-"]), program.as_bytes())
}

/// The programs that verify.
fn programs() -> Vec<String> {
    let files = ["benches/nanojs", "examples", "tests/run/nanojs"]
        .into_iter()
        .flat_map(|folder| files_under(&root().join(folder)));
    files
        .filter(|path| path.extension().is_some_and(|it| it == "js"))
        .map(|path| std::fs::read_to_string(path).unwrap())
        .collect()
}

#[test]
fn a_printed_tree_parses_to_itself() {
    for program in programs() {
        let printed = inline(&["emit", "ast"], &program).out;
        assert!(printed.contains("function"));
        assert_eq!(inline(&["emit", "ast"], &printed).out, printed);
    }
}

#[test]
fn without_a_proof_refinements_are_tested_as_the_program_runs() {
    let ended = inline(
        &["run", "--no-verify"],
        "/*@ main :: () => {v: int | v > 0} */ function main() { return 0; }",
    );
    assert_eq!(ended.status, 3);
    assert!(ended.err.contains("the postcondition `v > 0` does not hold"), "{}", ended.err);
}

#[test]
fn a_program_that_is_not_proved_does_not_run() {
    let ended = inline(&["run"], "function main() { assert(random() > -1000); return 1; }");
    assert_eq!((ended.status, ended.out.as_str()), (1, ""));
}

#[test]
fn inferred_signatures_verify_when_they_are_pasted_back() {
    for program in programs() {
        let signatures = inline(&["emit", "types"], &program).out;
        let name = |line: &str| {
            line.trim_start().strip_prefix("/*@ ")?.split_once(" ::").map(|(name, _)| name.to_string())
        };
        let pasted = program.lines().map(|line| {
            signatures.lines().find(|new| name(line).is_some() && name(new) == name(line)).unwrap_or(line)
        });
        let pasted = pasted.collect::<Vec<_>>().join("\n");
        let ended = inline(&["verify"], &pasted);
        assert_eq!(ended.status, 0, "{pasted}\n{}", ended.err);
    }
}

#[test]
fn z3_confirms_the_emitted_proof() {
    let program =
        std::fs::read_to_string(root().join("examples/min_index.js")).unwrap() + "var odd = '|\\\\ (é';";
    let script = inline(&["emit", "smt"], &program).out;
    let answers = finish(std::process::Command::new("z3").arg("-in"), script.as_bytes()).out;
    let expected = script
        .lines()
        .filter(|line| line.starts_with("; "))
        .map(|line| if line.contains("a probe") { "sat" } else { "unsat" });
    assert!(answers.lines().count() > 10);
    assert_eq!(answers.lines().collect::<Vec<_>>(), expected.collect::<Vec<_>>());
}

fn run_unproved(program: &str, argument: &str) -> crate::support::Ended {
    let arguments = ["run", "--no-verify", "--lang", "nanojs", "-e", program, "--", argument];
    finish(&mut cairn(root(), &arguments), b"")
}

#[test]
fn main_runs_on_exactly_the_arguments_that_are_shown_to_meet_its_precondition() {
    let declarations = "/*@ measure m :: (int) => int */ /*@ type either[A, B] A + B */ \
        /*@ type small {v: int | v < 10} */ /*@ invariant {v: small | v != 4} */ var limit = 5;";
    for (ty, accepted, refused) in [
        ("{v: int | v = 0 || 10 / v > 2}", "0", "5"),
        ("{v: int | v != 0 => 10 % v = 0}", "0", "3"),
        ("{v: int | (v = 0 ? 1 : 10 / v) > 0}", "0", "11"),
        ("{v: int | not (10 / v < 0 && false)}", "1", "0"),
        ("{v: int | m(v) > 0 || v > 0}", "1", "0"),
        ("{v: int | m(v) > 0} + {v: int | v = 2}", "2", "1"),
        ("{v: small | v > limit} + string", "6", "10"),
        ("either[{v: int | v > limit}, {v: int | v < 0}]", "-1", "5"),
        ("{v: top | v != 3} + null", "2", "3"),
        ("small", "3", "4"),
    ] {
        let program = format!("{declarations} /*@ main :: ({ty}) => int */ function main(n) {{ return 7; }}");
        assert_eq!(run_unproved(&program, accepted).out, "7\n", "{ty}");
        let ended = run_unproved(&program, refused);
        assert!(ended.status == 2 && ended.err.contains("satisfy the"), "{ty}: {ended:#?}");
    }
}

#[test]
fn a_predicate_with_no_value_stops_an_unproved_run() {
    for (program, claim) in [
        ("function main(n) { ensures($result == 10 / n); return 1; }", "postcondition"),
        ("function f(n) { requires(1 % n == 0 || true); } function main(n) { f(n); }", "precondition"),
        ("function main(n) { while (false) { invariant(n / n == 1); } }", "invariant"),
        (
            "/*@ f :: ({v: int + bool | v > 0}) => void */ function f(x) {} function main(n) { f(true); }",
            "precondition",
        ),
    ] {
        let ended = run_unproved(program, "0");
        assert!(ended.status == 3 && ended.err.contains(claim), "{program}: {ended:#?}");
    }
}

#[test]
fn an_unproved_run_passes_over_a_measure_unless_the_rest_decides() {
    let program = "/*@ measure m :: (int) => int */ /*@ f :: ({v: int | m(10 / v) > 0}) => int */ \
        function f(x) { return x; } function main(n) { return f(n); }";
    assert_eq!(["1", "0"].map(|argument| run_unproved(program, argument).status), [0, 3]);
}

#[test]
fn a_deep_predicate_that_may_have_no_value_stays_small() {
    let premises: Vec<String> = (0..40).map(|bound| format!("{} > {bound}", ["x", "y"][bound % 2])).collect();
    let program = format!(
        "/*@ f :: (x: int + null, {{y: int + null | {}}}) => void */ function f(x, y) {{}} f(0, null);",
        premises.join(" => ")
    );
    assert_eq!(inline(&["verify"], &program).status, 0);
}
