//! Broken twins of the proved programs in `tests/verify`, and proofs in Hoare logic.

use std::fs;

use rayon::prelude::*;
use serde_json::Value;

use crate::support::{Ended, Folder, files_under, root};

/// Verifies a program of `tests/verify` with one piece of its text replaced.
fn twin(path: &str, right: &str, wrong: &str) -> Ended {
    let source = fs::read_to_string(root().join("tests/verify").join(path)).unwrap();
    assert!(source.contains(right), "{path} lacks {right}");
    let name = path.rsplit('/').next().unwrap();
    Folder::with(&[(name, &source.replacen(right, wrong, 1))]).cairn(&format!("verify {name}"))
}

#[test]
fn a_run_shows_that_each_broken_twin_of_a_textbook_program_is_wrong() {
    let twins = [
        ("linear_search.eta", "i: int = 0", "i: int = 1"),
        ("linear_search.eta", "i = i + 1", "i = i + 0"),
        ("binary_search.eta", "low = middle + 1", "low = middle + 2"),
        ("binary_search.eta", "low = middle + 1", "low = middle"),
        ("maximum.eta", "= a[0], 1", "= 0, 0"),
        ("reverse.eta", "while i < j", "while i + 1 < j"),
        ("partition.eta", "swap(a, i, high)", "swap(a, j, high)"),
        ("insertion_sort.eta", "while j > 0", "while j > 1"),
        ("selection_sort.eta", "{ least = j }", "{ least = i }"),
        ("copy.eta", "a[i] > 0", "a[i] >= 0"),
        ("table.eta", "= i + j\n", "= i * j\n"),
        ("prime.eta", "i: int = 2", "i: int = 3"),
        ("recursion.eta", "ackermann(m, n - 1)", "ackermann(m, n)"),
        ("recursion.eta", "n != 0 & isEven(n - 1)", "n == 0 | isEven(n - 1)"),
        ("stack.rh", "all[i].size == 0", "all[i].size <= 1"),
        ("division.imp", "while n >= d", "while n > d"),
        ("division.imp", "d > 0", "d >= 0"),
        ("sum.imp", "while i < n", "while i <= n"),
        ("square_root.imp", "while square <= n", "while square < n"),
        ("halving_root.imp", "middle <= n", "middle < n"),
        ("product.imp", "y % 2 = 1", "y % 2 = 0"),
        ("nested.imp", "columns >= 1", "columns >= 0"),
    ];
    twins.par_iter().for_each(|(name, right, wrong)| {
        let ended = twin(&format!("textbook/{name}"), right, wrong);
        assert!(
            ended.status == 1 && ended.err.contains("[E0803]: this fails when"),
            "{name}, {wrong}: {ended:#?}"
        );
    });
}

#[test]
fn inference_proves_no_twin_that_goes_out_of_bounds() {
    let twins = [
        ("cursor_over_words", "first + 1", "first - 1"),
        ("cursor_in_parser", "return v, q + 1", "return v, q - 3"),
        ("cursor_into_output", "copy(out, n, b)", "copy(out, n + 1, b)"),
        ("counter_as_size", "set[0] + 1 < length", "set[0] < length"),
        ("counter_of_stack", "top[0] > 0", "top[0] >= 0"),
        ("counter_as_cursor", "s[start + i]", "s[start + i + 1]"),
        ("scan_for_counts", "int[m + 1]", "int[m]"),
        ("scan_for_counts", "= 0, 0", "= 0, 1"),
        ("scan_in_call", "while i < n {", "while i < n - 1 {"),
        (
            "scan_for_width",
            "> width { width = length(args[i]) } i = i + 1",
            "> width { width = length(args[i]) } i = i + 2",
        ),
        ("scan_for_digits", "bool[10]", "bool[9]"),
        ("rows_growing", "while j <= i", "while j <= i + 1"),
        ("rows_shrinking", "while j < n - i", "while j <= n - i"),
        ("rows_growing_appended", "t[10][5]", "t[10][11]"),
        ("rows_appended_to_global", "add(row(n))", "add(row(i))"),
        ("rows_appended_one_by_one", "groups[1][0]", "groups[2][0]"),
        ("case_not_found", "if at != -7", "if at != -6"),
    ];
    twins.par_iter().for_each(|(name, right, wrong)| {
        let ended = twin(&format!("inference/{name}.eta"), right, wrong);
        assert!(ended.status == 1 && ended.out.contains(": not proved: "), "{name}, {wrong}: {ended:#?}");
    });
}

#[test]
fn the_summary_claims_termination_only_of_what_has_a_measure() {
    let counted = "f(n: int) {\n//@ decreases n\nwhile n > 0 { n = n - 1 }\n}\n";
    for (source, ending, terminates) in [
        (counted.to_owned(), "check, termination proved\n", true),
        (
            format!("{counted}g() {{ g() }}"),
            "termination proved for 1 of the 2 loops and recursions\n",
            false,
        ),
        (counted.replace("n - 1", "n - 1 g()") + "g() { while true {} }", "1 of 1 check\n", false),
        (counted.replace("n - 1", "n + 1"), "0 of 1 check\n", false),
        (
            "//@ decreases n\nf(n: int) { if n > 0 { g(n - 1) } }\ng(n: int) { f(n) }".into(),
            "0 of 1 check\n",
            false,
        ),
    ] {
        let folder = Folder::with(&[("a.eta", &source)]);
        let summary = folder.cairn("verify a.eta").out;
        assert!(summary.ends_with(ending), "{source}\n{summary}");
        let line: Value = serde_json::from_str(&folder.cairn("verify --format json a.eta").out).unwrap();
        assert_eq!(line["terminates"], terminates, "{source}");
    }
}

#[test]
fn a_run_keeps_the_checks_that_only_its_requires_would_prove() {
    let folder = Folder::with(&[("a.imp", "--@ requires d > 0\nq := 6 / d")]);
    assert_eq!(folder.cairn("verify a.imp").status, 0);
    let ended = folder.cairn("run --prove a.imp d=0");
    assert!(ended.status == 3 && ended.err.contains("R0002"), "{ended:#?}");
}

/// The rule and the conclusion of each step.
fn hoare(source: &str) -> (i32, Vec<(String, String)>) {
    let ended = Folder::with(&[("a.imp", source)]).cairn("emit derivation --hoare --format json a.imp");
    let step = |line| {
        let step: Value = serde_json::from_str(line).unwrap();
        ["rule", "conclusion"].map(|key| step[key].as_str().unwrap().to_owned()).into()
    };
    (ended.status, ended.out.lines().map(step).collect())
}

#[test]
fn each_proved_imp_program_has_a_tree_whose_implications_hold() {
    let mut programs = files_under(&root().join("tests/verify/textbook"));
    programs.retain(|path| path.extension().is_some_and(|it| it == "imp"));
    assert!(programs.len() >= 6);
    programs.par_iter().for_each(|path| {
        let (status, steps) = hoare(&fs::read_to_string(path).unwrap());
        let count = |rule: &str| steps.iter().filter(|step| step.0 == rule).count();
        assert!(status == 0 && count("NOT PROVED") == 0, "{path:?}: {steps:#?}");
        assert!(count("LOOP") == 1 && count("IMPLIES") >= count("CONS") && count("CONS") >= 3, "{path:?}");
    });
}

#[test]
fn a_tree_works_backwards_through_assignments_and_marks_a_false_implication() {
    let swap = "--@ requires x = a and y = b\n--@ ensures x = b and y = a\nt := x; x := y; y := t";
    let (status, steps) = hoare(swap);
    assert_eq!(status, 0);
    assert!(
        steps.contains(&("ASS".into(), "{y = b and t = a} x := y {x = b and t = a}".into())),
        "{steps:#?}"
    );
    let (status, steps) = hoare(&swap.replace("y := t", "y := x"));
    assert_eq!(status, 1);
    assert_eq!(steps[0], ("NOT PROVED".into(), "x = a and y = b ⇒ y = b and y = a".into()));
}
