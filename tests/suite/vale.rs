//! Vale's typing rules, one by one, and its commands beyond what the programs on disk show.

use std::fs;

use rayon::prelude::*;

use crate::support::{Ended, cairn, files_under, finish, root};

fn inline(arguments: &[&str], program: &str) -> Ended {
    finish(cairn(root(), arguments).args(["--lang", "vale", "-"]), program.as_bytes())
}

#[test]
fn each_rule_accepts_and_rejects() {
    let text = fs::read_to_string(root().join("tests/rules/vale.txt")).unwrap();
    let (prelude, cases) = text.split_once("\n== ").unwrap();
    let failure = |case: &str| {
        let (title, program) = case.split_once('\n').unwrap();
        let ended = inline(&["check"], &format!("{prelude}\n{program}"));
        // A rejection must come from the checker, not the parser.
        let is_rejected = ended.status == 1 && ["E071", "E072"].iter().any(|code| ended.err.contains(code));
        let is_right = if title.starts_with("accept") { ended.status == 0 } else { is_rejected };
        (!is_right).then(|| format!("{title}\n{program}\n{}", ended.err))
    };
    let failures: Vec<_> = Vec::from_iter(cases.split("\n== ")).into_par_iter().filter_map(failure).collect();
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

#[test]
fn a_printed_tree_parses_to_itself() {
    let files =
        ["examples/vale", "tests/verify/vale"].into_iter().flat_map(|it| files_under(&root().join(it)));
    for path in files.filter(|path| path.extension().is_some_and(|it| it == "vaf")) {
        let printed = inline(&["emit", "ast"], &fs::read_to_string(path).unwrap()).out;
        assert!(printed.contains("procedure"));
        assert_eq!(inline(&["emit", "ast"], &printed).out, printed);
    }
}

#[test]
fn a_contradiction_is_found_after_many_branches() {
    let branches = "if (r < 5) { Split(r, s); } else { Split(s, r); }".repeat(200);
    let program = format!(
        "var r:int; var s:int; operand_type reg:int := inout r | inout s;
         procedure Split(out a:reg, out b:reg) ensures a == 0; b == 1; extern;
         procedure P() modifies r; s; {{ {branches}
         if (r < 1) {{ Split(r, r); }} }}"
    );
    let ended = inline(&["verify"], &program);
    assert_eq!((ended.status, ended.err.matches("[W0751]").count()), (0, 1), "{}", ended.err);
    assert!(ended.err.contains(":4:"), "{}", ended.err);
}
