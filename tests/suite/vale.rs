//! Vale's commands, beyond what the programs on disk show.

use std::fs;

use crate::support::{Ended, cairn, files_under, finish, root};

fn inline(arguments: &[&str], program: &str) -> Ended {
    finish(cairn(root(), arguments).args(["--lang", "vale", "-"]), program.as_bytes())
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
