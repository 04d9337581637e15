//! The notation of NanoJS's rule sheets, and the two stages that print programs in it.

use std::fs;

use cairn_testgen::nanojs_source;
use rayon::prelude::*;

use crate::support::{Ended, cairn, files_under, finish, root};

fn inline(arguments: &[&str], program: &str) -> Ended {
    finish(cairn(root(), arguments).args(["--lang", "nanojs", "-"]), program.as_bytes())
}

fn emit(stage: &str, program: &str) -> String {
    let ended = inline(&["emit", stage], program);
    assert_eq!(ended.status, 0, "{program}\n{}", ended.err);
    ended.out
}

fn run_unproved(program: &str, arguments: &[&str]) -> Ended {
    let mut command =
        cairn(root(), &["run", "--no-verify", "--engine", "css", "--lang", "nanojs", "-", "--"]);
    finish(command.args(arguments), program.as_bytes())
}

/// Both forms of the program have its verdict, and on these arguments its output and status.
fn assert_forms_agree(program: &str, arguments: &[&str]) {
    let behaviour = |text: &str| {
        let run = run_unproved(text, arguments);
        (inline(&["verify"], text).status, run.status, run.out)
    };
    let expected = behaviour(program);
    for stage in ["ssa", "anf"] {
        let converted = emit(stage, program);
        assert_eq!(inline(&["check"], &converted).status, 0, "{program}\n{converted}");
        assert_eq!(behaviour(&converted), expected, "{program}\n{converted}");
    }
}

#[test]
fn an_unproved_run_tests_casts_and_phi_variables() {
    for (body, complaint) in [
        ("var x = 1; if (n == 0) x = 's'; return Cast(x, int);", "not of type `int`"),
        ("var x = undefined; if (n == 0) x = null; Cast(x, undefined); return 1;", "not of type `undefined`"),
        ("var low = 0; return Cast(n, {v > low});", "`v > low` does not hold"),
        ("if [r: {v > 0}] (n > 0) r = 1; else r = n; return r;", "`v > 0` does not hold"),
    ] {
        let program = format!("/*@ main :: (int) => int */ function main(n) {{ {body} }}");
        assert_eq!(run_unproved(&program, &["1"]).out, "1\n", "{body}");
        let ended = run_unproved(&program, &["0"]);
        assert!(ended.status == 3 && ended.err.contains(complaint), "{body}: {ended:#?}");
        assert_eq!(inline(&["verify"], &program).status, 1, "{body}");
    }
}

#[test]
fn a_cast_in_a_closure_captures_what_its_type_mentions() {
    let program = "function main(n) { function above(x) { return Cast(x, {v > n}); } return above(1); }";
    assert_eq!(["0", "1"].map(|n| run_unproved(program, &[n]).status), [0, 3]);
    let changed = program.replace("return above", "n = 0; return above");
    assert!(inline(&["check"], &changed).err.contains("E0609"));
}

#[test]
fn types_in_code_leave_lists_abstract() {
    let program = "function main() { if [r: {v > 0}] (isEmpty(nil())) r = 1; else r = 2; \
        return length(Cast(nil(), μX.list X)); }";
    assert_eq!(inline(&["run"], program).out, "0\n");
}

#[test]
fn a_function_with_a_repeated_parameter_name_is_still_proved() {
    let program = "/*@ f :: (n: int, n: int) => {v = n} */ function f(a, b) { return b; }";
    let ended = inline(&["verify"], program);
    assert!(ended.status == 0 && ended.err.contains("W0603"), "{ended:#?}");
    assert_eq!(inline(&["verify"], &program.replace("return b", "return a")).status, 1);
}

#[test]
fn an_inferred_signature_with_a_recursive_type_can_be_pasted_back() {
    let code = "function item(cell) { return cell.item; } assert(item({item: 1, rest: null}) > 0);";
    let signature =
        emit("types", &format!("/*@ item :: forall A. (μX.{{item: A, rest: X + null}}) => A */ {code}"));
    assert!(signature.contains("μX."), "{signature}");
    assert_eq!(inline(&["verify"], &format!("{signature}{code}")).status, 0, "{signature}");
}

#[test]
fn a_deep_nest_of_the_notation_is_refused_promptly() {
    for (before, repeated) in
        [("x = ", "Cast("), ("x = ", "f[list "), ("/*@ f :: ", "μX.int + "), ("/*@ f :: ", "list ")]
    {
        for depth in [100, 5_000] {
            let ended = inline(&["check"], &format!("{before}{}(", repeated.repeat(depth)));
            assert!(ended.status == 1 && ended.err.contains("error[E01"), "{repeated}: {}", ended.status);
        }
    }
}

#[test]
fn ssa_form_gives_each_assignment_a_version() {
    let program = "function f(n) { var s = 0; while (n > 0) { if (n > 5) s = s + n; n = n - 1; } return s; }";
    let expected = "\
function f(n) {
  var s0 = 0;
  var n1 = n;
  var s1 = s0;
  while (n1 > 0) {
    if [s2: int] (n1 > 5) {
      s2 = s1 + n1;
    } else {
      s2 = s1;
    }
    n2 = n1 - 1;
    n1 = n2;
    s1 = s2;
  }
  return s1;
}
";
    assert_eq!(emit("ssa", program), expected);
}

#[test]
fn anf_evaluates_a_right_operand_only_where_it_was() {
    let program = "function f(t0) { if (t0 != 0 && 8 / t0 > -1) return f(t0 - 1); return 0; }";
    let expected = "\
function f(t0) {
  var t1 = t0 != 0;
  if [t3] (t1) {
    var t2 = 8 / t0;
    var t3 = t2 > (-1);
  } else {
    var t3 = false;
  }
  if (t3) {
    var t4 = t0 - 1;
    return f(t4);
  }
  return 0;
}
";
    assert_eq!(emit("anf", program), expected);
}

#[test]
fn the_forms_of_the_test_programs_behave_as_they_do() {
    let mut files =
        ["tests/run/nanojs", "tests/verify/nanojs"].map(|it| files_under(&root().join(it))).concat();
    files.retain(|path| {
        let name = path.file_name().unwrap().to_string_lossy();
        name.ends_with(".js") && (name.starts_with("notation") || name.starts_with("v"))
    });
    assert!(files.len() >= 7);
    files.par_iter().for_each(|path| assert_forms_agree(&fs::read_to_string(path).unwrap(), &[]));
}

#[test]
fn the_forms_of_generated_programs_behave_as_they_do() {
    let is_compared = |&seed: &u64| {
        let program = nanojs_source(seed);
        let is_well_typed = inline(&["check"], &program).status == 0;
        if is_well_typed {
            assert_forms_agree(&program, &[&(seed % 5).to_string(), "1"]);
        }
        is_well_typed
    };
    assert!((0..32).into_par_iter().filter(is_compared).count() >= 24);
}

/// Without both verdicts, the test that runs generated programs would say little about the notation.
#[test]
fn generated_programs_use_the_notation_rightly_and_wrongly() {
    for form in ["if [p", "= Cast(c", ".lost"] {
        let programs = || (0..2_000).map(nanojs_source).filter(|program| program.contains(form));
        for status in [0, 1] {
            let mut verdicts = programs().take(60).map(|program| inline(&["verify"], &program).status);
            assert!(verdicts.any(|verdict| verdict == status), "{form}: no status {status}");
        }
    }
}
