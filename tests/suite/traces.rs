//! Traces and derivations: their limits and their formats.

use serde_json::{Value, json};

use crate::support::{Ended, cairn, finish, root};

fn on(program: &str, words: &str) -> Ended {
    finish(&mut cairn(root(), &words.split(' ').collect::<Vec<_>>()), program.as_bytes())
}

#[test]
fn a_step_limit_is_status_4_and_closes_the_document() {
    for engine in ["small-step", "big-step"] {
        let words = format!("trace --lang imp - --engine {engine} --format latex --max-steps 500");
        let Ended { status, out, err } = on("while T do skip", &words);
        assert_eq!(status, 4);
        assert!(out.ends_with("\\end{document}\n") && err.contains("after 500 steps"), "{err}");
    }
    assert_eq!(on("1 + 2", "run --lang imp --engine small-step --max-steps 1 -").out, "3\n");
    assert_eq!(on("1 + 2", "run --lang imp --max-steps 1 -").status, 2);
}

#[test]
fn a_long_loop_is_still_one_tree_of_bounded_depth() {
    let (program, words) = ("while n > 0 do n := n - 1", "trace --lang imp --engine big-step - n=200");
    assert!(on(program, words).out.lines().all(|line| line.chars().count() < 160));
    let out = on(program, &format!("{words} --format json")).out;
    let nodes: Vec<Value> = out.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let mut cited: Vec<_> = nodes.iter().flat_map(|node| node["premises"].as_array().unwrap()).collect();
    cited.sort_by_key(|id| id.as_u64());
    assert_eq!(json!(cited), json!((1..nodes.len()).collect::<Vec<_>>()));
}

#[test]
fn eta_derivations_show_unit_and_void() {
    let out = on("f(): int { x: int = 1 // one\n return x }", "emit derivation --lang eta -").out;
    assert!(out.contains("Γ ⊢ x: int = 1 : unit ⊣ Γ, x: int  [VarInit]"), "{out}");
    assert!(out.contains("Γ ⊢ { x: int = 1 return x } : void ⊣ Γ  [Seq]"), "{out}");
}
