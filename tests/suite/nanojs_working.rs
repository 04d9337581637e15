//! NanoJS's `emit derivation` and `emit inference`.

use serde_json::Value;

use crate::support::{Ended, Folder, cairn, files_under, finish, root};
use crate::typing_derivations::assert_lines;

fn emit(words: &str, program: &str) -> Ended {
    Folder::with(&[("a.js", program)]).cairn(&format!("emit {words} a.js"))
}

fn shown(words: &str, program: &str) -> String {
    let Ended { status, out, err } = emit(words, program);
    assert_eq!(status, 0, "{err}");
    out
}

fn implications(out: &str) -> Vec<&str> {
    out.lines().filter(|line| line.contains('⇒')).map(|line| line.trim_start_matches(['│', ' '])).collect()
}

const CLAMP: &str = "/*@ clamp :: (n: int) => {v: int | v <= 9} */
    function clamp(n) { var c = n; if (n > 9) { c = 9; } return c; }";

const COUNT: &str = "/*@ up :: (int, int) => int */
    function up(i, n) { if (i < n) { return up(i + 1, n); } return i; }
    /*@ count :: (n: {v: int | v >= 0}) => {v: int | v = n} */
    function count(n) { return up(0, n); }";

#[test]
fn a_branch_gives_one_implication_for_each_path() {
    let out = shown("derivation", CLAMP);
    assert_lines(
        &out,
        &[
            "G, n:int ⊢ {v:int | v <= 9}  [W-Base]",
            "G, n > 9 ⊢ c = 9 : G, c1:{v:int | v = 9}  [S-Ass]",
            "c0 = n ∧ n > 9 ∧ c1 = 9 ∧ v = c1 ⇒ v <= 9  [Valid]",
            "c0 = n ∧ ¬(n > 9) ∧ c1 = c0 ∧ v = c1 ⇒ v <= 9  [Valid]",
            "G ⊢ {v:int | v = c1} <: {v:int | v <= 9}  [Sub-Base]",
            "G ⊢ return c : ∅  [S-Ret]",
            "∅ ⊢ clamp  [Program]",
        ],
    );
    assert_eq!(implications(&out).len(), 2);
}

#[test]
fn a_written_phi_is_established_by_each_branch_and_is_all_that_is_known_afterwards() {
    let out = shown("derivation", &CLAMP.replace("if (", "if [c: {v: int | v < 10}] ("));
    assert_eq!(
        implications(&out),
        [
            "c0 = n ∧ n > 9 ∧ c1 = 9 ∧ v = c1 ⇒ v < 10  [Valid]",
            "c0 = n ∧ ¬(n > 9) ∧ v = c0 ⇒ v < 10  [Valid]",
            "c0 = n ∧ c1 < 10 ∧ v = c1 ⇒ v <= 9  [Valid]",
        ]
    );
}

#[test]
fn what_does_not_hold_is_marked_and_reported() {
    let folder = Folder::with(&[("a.js", &CLAMP.replace("c = 9", "c = 10"))]);
    let verified = folder.cairn("verify a.js");
    let Ended { status, out, err } = folder.cairn("emit derivation a.js");
    assert!(status == 1 && err.contains("E0650") && verified.err.contains(&err), "{err}");
    assert_lines(
        &out,
        &[
            "G, n > 9 ⊢ c = 10 : G, c1:{v:int | v = 10}  [S-Ass]",
            "c0 = n ∧ n > 9 ∧ c1 = 10 ∧ v = c1 ⇒ v <= 9  [NOT VALID]",
            "c0 = n ∧ ¬(n > 9) ∧ c1 = c0 ∧ v = c1 ⇒ v <= 9  [Valid]",
            "G ⊢ return c : ∅  [S-Ret, not derived]",
            "∅ ⊢ clamp  [Program, not derived]",
        ],
    );
    let inferred = folder.cairn("emit inference a.js");
    assert!(inferred.status == 1 && inferred.out.ends_with("C1  v <= 9  [NOT VALID]\n"), "{}", inferred.out);
}

#[test]
fn with_no_solver_nothing_is_presented_as_proved() {
    let out = shown("derivation --solver ./no-such-solver", COUNT);
    assert!(implications(&out).iter().all(|line| line.ends_with("[unchecked]")), "{out}");
    assert!(out.contains("{v:int | K1}") && out.ends_with("[Program, unchecked]\n"), "{out}");
    assert_eq!(emit("inference --solver ./no-such-solver", COUNT).status, 2);
}

#[test]
fn a_function_argument_is_compared_by_sub_fun() {
    let program = "/*@ use :: (f: (k: {v: int | v > 0}) => {v: int | v > k}) => int */
        function use(f) { return f(1); }
        /*@ triple :: (y: {v: int | v >= 0}) => {v: int | v = 3 * y} */
        function triple(y) { return 3 * y; }
        use(triple);";
    assert_lines(
        &shown("derivation", program),
        &[
            "G ⊢ f(1) : (G, t0:{v:int | v > 1}), t0  [E-Call]",
            "k > 0 ∧ v = k ⇒ v >= 0  [Valid]",
            "k > 0 ∧ v = 3 * k ⇒ v > k  [Valid]",
            "G ⊢ (y:{v:int | v >= 0}) => {v:int | v = 3 * y} <: (k:{v:int | v > 0}) => {v:int | v > k}  [Sub-Fun]",
        ],
    );
}

#[test]
fn every_part_of_the_language_has_its_rule() {
    let program = r#"/*@ type chain {item: {v: int | v > 0}, rest: chain + null} */
        /*@ type loose {item: int, rest: loose + null} */
        /*@ same :: forall A. (x: A) => {v: A | v = x} */
        function same(x) { return x; }
        /*@ forget :: (c: chain) => loose */
        function forget(c) { return c; }
        /*@ f :: (u: int + string, l: list[{v: int | v > 0}], n: int) => {v: int | v >= 0} */
        function f(u, l, n) {
          /*@ add :: (y: int) => {v: int | v = y + n} */
          function add(y) { return y + n; }
          var i = 0;
          while (i < length(l)) { assert(l[i] > 0); i = i + 1; }
          if (typeof u == "number") { add(Cast(u, int)); }
          var box = {held: same(i)};
          return box.held;
        }"#;
    let out = shown("derivation", program);
    let rules = "W-Union W-Name E-Inst E-Op E-Obj E-DotRef E-Cast E-Assert S-While S-Expr Sub-Obj Sub-Union Sub-Cast Sub-Unfold Sub-Rec";
    for rule in rules.split(' ') {
        assert!(out.contains(&format!("[{rule}]")), "no {rule} in\n{out}");
    }
    assert_lines(&out, &["G ⊢ function add(y) : (y:int) => {v:int | v = y + n}  [Fun]"]);
}

#[test]
fn a_tag_is_shown_only_where_it_is_tested() {
    let program = "/*@ f :: (p: {x: int}, n: {v: int | v > 0}) => int */ function f(p, n) { assert(p != null); return n; }";
    assert_eq!(
        implications(&shown("derivation", program)),
        ["ttag(p) = \"object\" ∧ n > 0 ⇒ p != null  [Valid]"]
    );
}

#[test]
fn a_shadowed_variable_has_another_name() {
    let program = "/*@ f :: (x: {v: int | v > 0}) => int */
        function f(x) {
          /*@ g :: (x: {v: int | v < 0}) => {v: int | v < 0} */
          function g(x) { return x; }
          return g(0 - x);
        }";
    assert_eq!(implications(&shown("derivation", program))[0], "x > 0 ∧ x' < 0 ∧ v = x' ⇒ v < 0  [Valid]");
}

#[test]
fn a_callees_parameter_does_not_capture_the_callers_variable() {
    let program = "/*@ keep :: forall A. (n: A) => A */ function keep(n) { return n; }
        /*@ f :: (n: int) => {v: int | v = n} */ function f(n) { return keep[{v: int | v = n}](n); }";
    assert!(shown("derivation", program).contains("G ⊢ keep : (n':{v:int | v = n}) => "));
}

#[test]
fn inference_shows_its_three_steps() {
    assert_lines(
        &shown("inference", COUNT),
        &[
            "/*@ up :: (i:{v:int | K1}, n:{v:int | K2}) => {v:int | K3} */",
            "C1  i:K1, n:K2, i < n ⊢ {v:int | v = i + 1} <: {v:int | K1}  (line 2)",
            "C1  K1[i/v] ∧ K2[n/v] ∧ i < n ∧ v = i + 1 ⇒ K1",
            "Round 1",
            "K1 := v = 0 ∧ v <= n",
            "Solution",
            "K1 := v >= 0 ∧ v <= n",
            "C7  v = n  [Valid]",
        ],
    );
    let signature = "G ⊢ function up(i, n) : (i:{v:int | v >= 0 ∧ v <= n}, ";
    assert!(shown("derivation", COUNT).contains(signature));
}

#[test]
fn both_stages_come_in_every_format() {
    for (stage, key) in [("derivation", "conclusion"), ("inference", "text")] {
        let json = shown(&format!("{stage} --format json"), COUNT);
        let objects: Vec<Value> = json.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
        assert!(objects.iter().any(|object| object[key].as_str().unwrap().contains(" <: ")), "{json}");
        let latex = shown(&format!("{stage} --format latex"), COUNT);
        assert!(
            latex.ends_with("\\end{document}\n") && latex.contains("\\vdash") && !latex.contains("[U+"),
            "{latex}"
        );
        let mut after_spaces = latex.split("\\quad").skip(1);
        assert!(
            after_spaces.all(|rest| !rest.starts_with(char::is_alphabetic)),
            "text joins a command: {latex}"
        );
        assert!(shown(&format!("{stage} --format html"), COUNT).starts_with("<!doctype html>"));
    }
}

#[test]
fn a_derivation_grows_linearly() {
    let size = |steps: usize| {
        let body = "if (x > 0) { x = x - 1; } assert(x >= 0);\n".repeat(steps);
        shown(
            "derivation",
            &format!("/*@ f :: (x: {{v: int | v >= 0}}) => int */\nfunction f(x) {{ {body} return x; }}"),
        )
        .len()
    };
    let (short, long) = (size(40), size(80));
    assert!(long < short * 5 / 2, "{short} bytes, and then {long}");
}

#[test]
fn the_working_agrees_with_verify_and_has_no_generated_name() {
    let mut programs = files_under(&root().join("tests/verify/nanojs"));
    programs.retain(|path| path.extension().is_some_and(|extension| extension == "js"));
    // Waiting for the solver to give up three times over would take most of a minute.
    programs.retain(|path| {
        !std::fs::read_to_string(path.with_extension("err")).is_ok_and(|err| err.starts_with("status 4"))
    });
    assert!(!programs.is_empty());
    for path in programs {
        let run = |words: &[&str]| finish(cairn(root(), words).arg(&path), b"");
        let verdict = run(&["verify"]).status;
        for stage in ["derivation", "inference"] {
            let Ended { status, out, .. } = run(&["emit", stage]);
            let is_marked = out.contains("[NOT VALID]") || out.contains("[UNDECIDED]");
            assert!(
                status == verdict && (out.is_empty() || is_marked == (status != 0)),
                "{stage} of {path:?}"
            );
            let has_number = |after: &str| after.starts_with(|first: char| first.is_ascii_digit());
            assert!(!out.split('#').skip(1).any(has_number) && !out.contains("rank("), "{stage} of {path:?}");
        }
    }
}
