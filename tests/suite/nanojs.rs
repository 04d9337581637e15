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
