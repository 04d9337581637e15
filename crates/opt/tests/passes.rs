//! What each pass must do to a small function, and what it must leave alone.

use cairn_diagnostics::{MemoryLoader, Sources};
use cairn_eta::{Dialect, Entry, FileKind};

/// The optimised text of the function `f` in an Eta library.
fn optimised(source: &str) -> String {
    let mut sources = Sources::new();
    let file = sources.add("test.eta".to_string(), source.to_string());
    let checked =
        cairn_eta::check(&mut sources, file, Dialect::Eta, FileKind::Program, &mut MemoryLoader(&[]));
    let checked = checked.value.unwrap_or_else(|| panic!("{:?}", checked.diagnostics));
    let program = checked.lower(&mut sources, Entry::Optional, &mut MemoryLoader(&[])).value.unwrap();
    let mut module = cairn_ir::ssa::build(&program);
    cairn_opt::optimise(&mut module);
    module.to_string().split("\n\n").find(|text| text.starts_with("function f(")).unwrap().to_string()
}

#[track_caller]
fn expect(source: &str, counts: &[(&str, usize)]) {
    let text = optimised(source);
    for &(word, count) in counts {
        assert_eq!(text.matches(word).count(), count, "`{word}` in\n{text}");
    }
}

#[test]
fn constants_fold_through_inlined_calls() {
    expect("sq(x: int): int { return x * x } f(): int { return sq(3) + sq(-4) / 2 }", &[("return(17)", 1)]);
}

#[test]
fn a_division_by_zero_stays_even_if_unused() {
    expect("f() { _ = 1 / 0 }", &[("check_divisor", 1)]);
}

#[test]
fn self_tail_calls_become_loops() {
    expect(
        "f(a: int, b: int): int { if b == 0 { return a } return f(b, a % b) }",
        &[("call", 0), ("loop", 1)],
    );
    expect("g: int f(n: int) { if n > 0 { g = g + n f(n - 1) } }", &[("call", 0), ("loop", 1)]);
}

#[test]
fn guards_remove_the_checks_that_they_imply() {
    let bodies = [
        "i: int = 0 while i < length(a) { a[i] = i i = i + 1 }",
        "i: int = length(a) - 1 while i >= 0 { a[i] = i i = i - 1 }",
        "i: int = 1 while i < length(a) { a[i - 1] = a[i] i = i + 1 }",
        "if x < 0 | x >= length(a) { return } a[x] = 1",
        "i: int = 0 j: int = length(a) - 1 while i < j { a[i] = a[j] i = i + 1 j = j - 1 }",
        "lo: int = 0 hi: int = length(a)
         while lo < hi { m: int = (lo + hi) / 2 if a[m] < x { lo = m + 1 } else { hi = m } }",
        "i: int = 1 while i < length(a) {
           j: int = i while j > 0 & a[j - 1] > a[j] { a[j] = a[j - 1] j = j - 1 } i = i + 1 }",
    ];
    for body in bodies {
        expect(&format!("f(a: int[], x: int) {{ {body} }}"), &[("check_", 0)]);
    }
}

#[test]
fn checks_that_can_fail_stay() {
    let bodies = [
        "i: int = 0 while i <= length(a) { a[i] = i i = i + 1 }",
        "i: int = 0 while i < length(a) { a[i] = i i = i + x }",
        "i: int = 1 while i < length(a) { a[i] = 0 i = i + 9223372036854775807 }",
        "if x >= 0 & x + 1 < length(a) { a[x] = 1 }",
        "if x < length(a) { a[x % 4] = 1 }",
    ];
    for body in bodies {
        expect(&format!("f(a: int[], x: int) {{ {body} }}"), &[("check_bounds", 1)]);
    }
}

#[test]
fn lengths_and_rows_leave_the_loop() {
    let text = optimised(
        "f(m: int[][], r: int, n: int): int {
           s: int = 0 i: int = 0 while i < n { s = s + m[r][i] i = i + 1 } return s }",
    );
    let fast = text.split("loop").nth(1).unwrap();
    assert_eq!(
        [fast.matches("load").count(), fast.matches("length").count(), fast.matches("check").count()],
        [1, 0, 0]
    );
}

#[test]
fn loads_are_reused_until_something_may_overwrite_them() {
    expect("f(a: int[], b: bool[]): int { x: int = a[0] b[0] = true return x + a[0] }", &[("load", 1)]);
    expect("f(a: int[], b: int[]): int { x: int = a[0] b[0] = 1 return x + a[0] }", &[("load", 2)]);
}

#[test]
fn cheap_branches_become_selects() {
    expect(
        "f(a: int, b: int): int { m: int = a if b > a { m = b } return m + 1 }",
        &[("select", 1), ("when", 0)],
    );
}

#[test]
fn inlined_predicates_branch_directly() {
    let source = "inside(i: int, n: int): bool { return 0 <= i & i < n }
                  f(a: int[], i: int) { if inside(i, length(a)) { a[i] = 1 } }";
    expect(source, &[("check_", 0), ("false", 0)]);
}

#[test]
fn a_loop_is_tested_before_it_and_at_its_end() {
    expect("g: int f(n: int) { while n > 0 { g = g + n n = n - 1 } }", &[("gt(", 2), ("loop", 1)]);
}

#[test]
fn divisions_of_naturals_are_unsigned() {
    expect("f(a: int[], x: int): int { return length(a) / 3 + x / 3 }", &[("unsigned_div", 1), ("div", 2)]);
}

#[test]
fn only_a_text_that_is_never_changed_or_kept_is_shared() {
    expect(r#"f(a: int[]): int[] { return a + "xyz" }"#, &[("shared_text", 1)]);
    expect(r#"f(i: int): int { a: int[] = "xyz" a[i] = 0 return a[0] }"#, &[("shared_text", 0)]);
    expect(r#"f(): int[] { return "xyz" }"#, &[("shared_text", 0)]);
}

#[test]
fn a_tree_of_calls_tests_its_base_case_first_and_a_chain_does_not() {
    let tree =
        "f(n: int, a: int[]) { if n == 0 { return } i: int = 0 while i < n { f(n - 1, a) i = i + 1 } }";
    expect(tree, &[("call", 1), ("eq(", 2)]);
    let chain = "f(n: int): int { if n == 0 { return 0 } return f(n - 1) * n }";
    let text = optimised(chain);
    assert_eq!(text.matches("eq(").count(), text.matches("mul(").count(), "{text}");
}

#[test]
fn a_test_of_evenness_needs_no_remainder() {
    expect("f(n: int): bool { return n % 4 == 0 }", &[("low_bits", 1), ("rem", 0)]);
    expect("f(n: int): bool { return n % 4 == 1 | n % 6 == 0 }", &[("low_bits", 0), ("rem", 2)]);
    expect(
        "f(n: int): int { if n % 2 == 0 { n = n / 2 } else { n = 3 * n + 1 } return n + 1 }",
        &[("select", 1)],
    );
}

#[test]
fn a_divisor_that_was_tested_is_not_checked() {
    expect("f(a: int, b: int): int { if b != 0 { return a / b } return 0 }", &[("check_divisor", 0)]);
    expect("f(a: int, b: int): int { if b >= 0 { return a / b } return 0 }", &[("check_divisor", 1)]);
}

#[test]
fn small_arrays_that_stay_inside_are_never_made() {
    let bodies = [
        "p: int[] = {n, 1} while p[0] > 0 { p = {p[0] - 1, p[1] + p[0]} } return p[1]",
        "p: int[2] while n > 0 { p[1] = p[1] + p[0] p[0] = n n = n - 1 } return p[1]",
        "best: int[] = {0, 0} while n > 0 { p: int[2] p[0] = n % 7 p[1] = n
           if p[0] > best[0] { best = p } n = n - p[0] - 1 } return best[1]",
        "p: int[] = {1, 2, 3} while n > 0 { p = double(p) n = n - 1 } return p[2]",
        "return pair(n)[0]",
    ];
    let helpers = "double(a: int[]): int[] {
          b: int[length(a)] i: int = 0 while i < length(a) { b[i] = 2 * a[i] i = i + 1 } return b }
        pair(n: int): int[] { if n == 0 { return {0, 1} } p: int[] = pair(n - 1) return {p[1], p[0] + p[1]} }";
    for body in bodies {
        expect(&format!("{helpers} f(n: int): int {{ {body} }}"), &[("array", 0), ("load", 0)]);
    }
}

#[test]
fn an_array_that_escapes_after_its_loop_is_made_once_there() {
    let text = optimised(
        "g: int[] f(n: int) { p: int[] = {n, 1} while p[0] > 0 { p = {p[0] - 1, p[1] * 2} } g = p }",
    );
    assert_eq!(text.matches("array_of").count(), 1, "{text}");
    assert!(text.find("array_of") > text.rfind("jump"), "{text}");
}

#[test]
fn an_array_that_is_changed_through_an_alias_stays_whole() {
    let source =
        "f(n: int): int { p: int[] = {1, 2} q: int[] = {3, 4} if n > 0 { q = p } q[0] = n return p[0] }";
    expect(source, &[("array_of", 2), ("store", 1)]);
}

fn kernels(statement: &str) -> usize {
    let source = format!(
        "f(a: int[], b: int[], t: bool[], k: int, n: int): int {{
           s: int = 0 i: int = 1 while i < n {{ {statement} i = i + 1 }} return s }}"
    );
    optimised(&source).matches("kernel").count()
}

#[test]
fn loops_whose_passes_are_independent_are_vectorised() {
    for statement in [
        "b[i] = a[i] * k + i",
        "b[i] = (a[i - 1] + a[i] + a[i + 1]) / 4",
        "a[i] = a[i + 1]",
        "s = s + a[i] * b[i]",
        "if a[i] > k & a[i] % 2 == 0 { s = s + 1 }",
        "if a[i] > s { s = a[i] }",
        "if a[i] + k < b[i] { b[i] = a[i] + k }",
        "b[i] = b[i] + a[k] * a[i]",
        "if t[i] { s = s + 1 }",
        "if t[i + k] { t[i] = true }",
    ] {
        assert_eq!(kernels(statement), 1, "{statement}");
    }
}

#[test]
fn loops_whose_passes_depend_on_each_other_are_not() {
    for statement in [
        "a[i] = a[i - 1] + 1",
        "s = s * 3 + a[i]",
        "s = s + a[i] b[i] = s",
        "b[a[i]] = i",
        "if a[i] == k { return i }",
    ] {
        assert_eq!(kernels(statement), 0, "{statement}");
    }
}

#[test]
fn a_load_leaves_a_loop_that_stores_only_to_other_arrays() {
    let text =
        optimised("f(a: int[], b: int[], n: int) { i: int = 0 while i < n { b[i] = i % a[3] i = i + 1 } }");
    assert_eq!(text.split("loop").nth(1).unwrap().matches("load").count(), 0, "{text}");
}

#[test]
fn many_conditional_sums_in_one_loop_take_no_long_search() {
    let sums = "if a[i] > k { s = s + 1 } if a[i] < n { s = s + 2 } ".repeat(17);
    assert!(kernels(&sums) <= 1 && kernels(&sums[..52]) == 1);
}

#[test]
fn a_global_is_not_read_back_in_the_loop_that_stores_it() {
    let text = optimised(
        "g: int f(a: int[], n: int) { i: int = 0 while i < n { g = g * 5 + 1 a[g % 7] = i i = i + 1 } }",
    );
    let (before, inside) = text.split_once("loop").unwrap();
    assert_eq!([before, inside].map(|part| part.matches("get").count()), [1, 0], "{text}");
}

#[test]
fn a_walk_down_a_column_has_a_copy_with_no_check_unless_a_row_may_be_replaced() {
    let has_unchecked_walk = |after: &str| {
        let text = optimised(&format!(
            "f(b: int[][], n: int): int {{ s: int = 0 j: int = 0 while j < n {{ k: int = 0
             while k < n {{ s = s * 3 + b[k][j] k = k + 1 }} {after} j = j + 1 }} return s }}"
        ));
        let mut passes = text.split("loop").map(|rest| rest.split("unless").next().unwrap());
        passes.any(|pass| pass.contains("mul") && !pass.contains("check_bounds"))
    };
    assert!(has_unchecked_walk(""));
    assert!(!has_unchecked_walk("b[0] = {s}"));
}

#[test]
fn a_global_that_holds_remainders_is_in_range_unless_a_dividend_may_be_negative() {
    let checks = |next: &str| {
        let source = format!("g: int = 3 f(): int {{ a: int[8] a[g] = 1 g = ({next}) % 8 return a[g] }}");
        optimised(&source).matches("check_bounds").count()
    };
    assert_eq!([checks("g * 5 + 1"), checks("g * 5 - 1")], [0, 2]);
}

#[test]
fn rows_are_measured_once_for_a_whole_nest_and_never_for_a_search() {
    let measurings = |inside: &str| {
        let text = optimised(&format!(
            "f(b: int[][], n: int): int {{ s: int = 0 i: int = 0 while i < n {{ j: int = 0 while j < n {{ k: int = 0
             while k < n {{ x: int = b[k][j] {inside} k = k + 1 }} j = j + 1 }} i = i + 1 }} return s }}"
        ));
        text.matches("from (0, 4294967295)").count()
    };
    assert_eq!([measurings("s = s * 3 + x"), measurings("if x >= 0 & x < 5 { return k }")], [1, 0]);
}
