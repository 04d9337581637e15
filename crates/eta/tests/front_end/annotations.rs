//! `//@` comments, and who may call each function.

use cairn_diagnostics::{Diagnosed, MemoryLoader, Sources};
use cairn_eta::{Dialect, Entry, FileKind, check};
use cairn_ir::Compare;
use cairn_ir::contract::{Annotated, Claim, Clause, Linkage};
use cairn_ir::tree::{Expr, ExprKind};

use super::{FILES, compile};

/// The program, and each diagnostic as its code and the text that it points at.
fn lowered(name: &str, text: &str, entry: Entry) -> (Option<Annotated>, Vec<String>) {
    let mut sources = Sources::new();
    let file = sources.add(name, text);
    let kind = if name.ends_with(".eti") { FileKind::Interface } else { FileKind::Program };
    let checked = check(&mut sources, file, Dialect::Eta, kind, &mut MemoryLoader(&FILES)).value.expect(text);
    let Diagnosed { value: program, diagnostics } =
        checked.lower_annotated(&mut sources, entry, &mut MemoryLoader(&FILES));
    (
        program,
        diagnostics.iter().map(|d| format!("{} {}", d.code, sources.slice(d.span().unwrap()))).collect(),
    )
}

fn annotated(text: &str) -> Annotated {
    let (program, diagnostics) = lowered("test.eta", text, Entry::Optional);
    assert_eq!(diagnostics, [""; 0]);
    program.unwrap()
}

fn texts<'a>(text: &'a str, clauses: &[Clause]) -> Vec<&'a str> {
    clauses.iter().map(|clause| &text[clause.span.range()]).collect()
}

#[test]
fn every_place_is_read_and_lines_add_up() {
    let text = "//@ requires n > 0 & (n < 9 & n != 4) // why\r
        f(n: int): int //@ensures result > 0
        { //@ requires n != 5
          s: int[] = \"//@ requires no\" // //@ requires no
          //@ todo anything
          //@ invariant length(s) > 1
          while n > 1 //@ invariant n > 2
          { //@ invariant n > 3
            k: int = n
            while k > 4 { //@ invariant k > 5
              //@ invariant k > 7
              while k > 6 k = 0 } }
          return 1 }";
    let program = annotated(text);
    assert_eq!(texts(text, &program.contracts[0].requires), ["n > 0", "n < 9", "n != 4", "n != 5"]);
    assert_eq!(texts(text, &program.contracts[0].ensures), ["result > 0"]);
    let loops = program.invariants.iter().map(|(at, all)| (&text[at.range()][..11], texts(text, all)));
    let mut loops: Vec<_> = loops.collect();
    loops.sort();
    assert_eq!(
        loops,
        [
            ("while k > 4", vec!["k > 5"]),
            ("while k > 6", vec!["k > 7"]),
            ("while n > 1", vec!["length(s) > 1", "n > 2", "n > 3"])
        ]
    );
}

#[test]
fn results_follow_all_locals_and_yield_to_variables() {
    let program = annotated(
        "//@ ensures result1 & \\result1 & result2
         f(result1: bool, b: bool): bool, bool { result1, b = b, result1 return b, b }",
    );
    let local = |clause: &Clause| match clause.claim {
        Claim::Holds(Expr { kind: ExprKind::Local(local), .. }) => local.index(),
        _ => panic!("{clause:?}"),
    };
    assert_eq!(program.program.functions[0].locals.len(), 4);
    assert_eq!(program.contracts[0].ensures.iter().map(local).collect::<Vec<_>>(), [0, 4, 5]);
}

#[test]
fn an_underscore_is_every_cell() {
    let program = annotated("//@ requires 0 <= m[_][_] & length(m[_]) == 3 & m[0][_] < 7\nf(m: int[][]) {}");
    let shape = |clause: &Clause| match clause.claim {
        Claim::Every { depth, compare, .. } => (depth, compare),
        _ => panic!("{clause:?}"),
    };
    let shapes: Vec<_> = program.contracts[0].requires.iter().map(shape).collect();
    assert_eq!(shapes, [(2, Compare::Ge), (1, Compare::Eq), (1, Compare::Lt)]);
}

#[test]
fn faults_have_exact_places_and_only_proofs_see_them() {
    for (annotation, expected) in [
        ("requires n", "E0203 n"),
        ("requires later > 0", "E0201 later"),
        ("requires result > 0", "E0201 result"),
        ("ensures \\result2 > 0", "E0201 \\result2"),
        ("requires f(n, a, b) > 0", "E0216 f(n, a, b)"),
        ("requires length(\"x\") > 0", "E0216 \"x\""),
        ("requires length(a + a) > 0", "E0216 a + a"),
        ("requires a[_] != 0", "E0217 _"),
        ("requires a[_] < a[_]", "E0217 _"),
        ("requires n > 0 | a[_] > 0", "E0217 _"),
        ("requires a[_][_] > 0", "E0203 a"),
        ("requires b[_] == true", "E0203 b[_]"),
        ("requires length(a[_]) > 0", "E0203 a[_]"),
        ("requires n = 0", "E0110 ="),
        ("requires n >", "E0110 "),
        ("requires", "E0110 "),
        ("requires n # 1", "E0101 #"),
        ("invariant n > 0", "E0215 invariant"),
        ("require n > 0", "W0202 require"),
    ] {
        let text =
            format!("//@ {annotation}\nf(n: int, a: int[], b: bool[]): int {{ later: int = 1 return n }}");
        let (program, diagnostics) = lowered("test.eta", &text, Entry::Optional);
        assert_eq!(diagnostics, [expected], "{annotation}");
        assert_eq!(program.is_some(), expected.starts_with('W'));
        assert_eq!(compile(&text).1, "");
    }
    let inner = "f() { while true { //@ invariant k > 0\n k: int = 1 //@ ensures true\n } }";
    assert_eq!(lowered("test.eta", inner, Entry::Optional).1, ["E0201 k", "E0215 ensures"]);
}

#[test]
fn linkage_follows_main_and_the_interfaces() {
    let reachable = |name, text: &str| {
        let Annotated { program, contracts, .. } = lowered(name, text, Entry::Optional).0.unwrap();
        let all = program.functions.iter().zip(contracts).filter(|(_, c)| c.linkage != Linkage::Closed);
        all.map(|(function, c)| format!("{} {:?}", function.name, c.linkage)).collect::<Vec<_>>()
    };
    let shop = "sell(n: int) {} own() {} main(args: int[][]) {}";
    assert_eq!(reachable("test.eta", "use stock f() { _ = take(1) }"), ["f Open"]);
    assert_eq!(reachable("test.eta", shop), [""; 0]);
    assert_eq!(reachable("shop.eta", shop), ["sell Open"]);
    assert_eq!(reachable("test.eta", &format!("use shop {shop}")), ["sell Open"]);
    assert_eq!(reachable("torn.eta", shop), ["sell Open", "own Open", "main Open"]);
    let foreign = "use stock use shop main(args: int[][]) { sell(take(1)) }";
    assert_eq!(reachable("test.eta", foreign), ["take Open", "refill Open", "sell Foreign"]);
    assert_eq!(lowered("test.eta", foreign, Entry::Required).1[0], "E0212 sell(take(1))");
}

#[test]
fn linked_modules_have_contracts_and_interfaces_have_none() {
    assert_eq!(annotated("use stock f() { _ = take(1) }").contracts[1].requires.len(), 1);
    assert_eq!(lowered("test.eta", "use shop f() {}", Entry::Optional).1, ["W0203 requires n > 0"]);
    let (program, warnings) = lowered("own.eti", "//@ ensures true\nf()", Entry::Required);
    assert_eq!((program.unwrap().program.functions.len(), warnings.len()), (0, 1));
}

#[test]
fn a_main_with_a_contract_is_called_by_the_entry() {
    let program = annotated("//@ requires length(args) > 0\nmain(args: int[][]) {}").program;
    assert_eq!((program.functions[0].params, program.entry.unwrap().index()), (1, 1));
}
