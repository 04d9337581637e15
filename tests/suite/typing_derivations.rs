//! The judgements of Eta's and Vale's derivations, beyond those for expressions and statements.

use crate::support::{Ended, Folder};

fn derivation(files: &[(&str, &str)]) -> String {
    let Ended { status, out, err } = Folder::with(files).cairn(&format!("emit derivation {}", files[0].0));
    assert_eq!(status, 0, "{err}");
    out
}

/// These are whole lines, but for their indentation, and come in this order.
#[track_caller]
pub fn assert_lines(out: &str, wanted: &[&str]) {
    let mut lines = out.lines().map(|line| line.trim_start_matches(['│', ' ']));
    for line in wanted {
        assert!(lines.any(|found| found == *line), "no `{line}` in its place in\n{out}");
    }
}

#[test]
fn eta_declares_everything_before_it_checks_a_definition() {
    let program = "use lib\nuse lib\nlimit: int = -3\nhalf(n: int): int { return n / 2 }\nstop() { }";
    let out = derivation(&[("a.eta", program), ("lib.eti", "half(m: int): int")]);
    assert_lines(
        &out,
        &[
            "∅ ⊢ half(m: int): int ⊣ ∅, half: fn (int) → (int)  [Header]",
            "∅ ⊢ use lib ⊣ ∅, half: fn (int) → (int)  [Use]",
            "Γ ⊢ use lib ⊣ Γ  [Use]",
            "Γ ⊢ limit: int = -3 ⊣ Γ, limit: int  [GlobalDecl]",
            "Γ ⊢ half(n: int): int ⊣ Γ  [FnDecl]",
            "Γ ⊢ stop() ⊣ Γ, stop: fn () → ()  [ProcDecl]",
            "Γ ⊢ limit: int = -3 def  [GlobalInit]",
            "Γ ⊢ half(n: int): int def  [FnDef]",
            "Γ ⊢ stop() def  [ProcDef]",
        ],
    );
    let roots: Vec<&str> = out.lines().filter(|line| !line.starts_with('│')).collect();
    assert!(matches!(roots[..], [root] if root.ends_with(" prog  [Prog]")), "{out}");
    assert!(derivation(&[("lib.eti", "half(m: int): int")]).ends_with("interface  [Interface]\n"));
}

#[test]
fn eta_types_each_destination() {
    let program = "g(): int, bool, int, int[] { return 1, true, 2, {} }\nf(a: int[], b: int[]) { x: int, _, a[0], b = g() }";
    assert_lines(
        &derivation(&[("a.eta", program)]),
        &[
            "Γ, Γ1 ⊢ x: int :: int ⊣ Γ1, x: int  [DestDecl]",
            "Γ, Γ2 ⊢ _ :: bool ⊣ Γ2  [DestDiscard]",
            "Γ ⊢ a : int[]  [Var]",
            "Γ, Γ3 ⊢ a[0] :: int ⊣ Γ3  [DestIndex]",
            "Γ, Γ4 ⊢ b :: int[] ⊣ Γ4  [DestVar]",
            "Γ ⊢ x: int, _, a[0], b = g() : unit ⊣ Γ, x: int  [MultiAssignCall]",
        ],
    );
}

#[test]
fn vale_kinds_and_expands_the_types_that_are_written() {
    let program = "type bit:Type(0) := int_range(0, 1);\ntype two(a:Type(0)):Type(0) := tuple(a, a);\n\
        const c:fun(two(bit), bool) -> list(bit) extern;\n\
        procedure P(ghost n:int) { ghost var p:prop := true; let b := #bit(n); }";
    assert_lines(
        &derivation(&[("a.vaf", program)]),
        &[
            "G ⊢ tuple(a, a) : Type(0)  [KindTuple]",
            "G ⊢ two(bit) : Type(0)  [KindApplication]",
            "G ⊢ list(bit) : Type(0)  [KindCollection]",
            "G ⊢ two(bit) = tuple(int_range(0, 1), int_range(0, 1))  [EqualAppliedAbbreviation]",
            "G ⊢ bool = bool  [EqualReflexive]",
            "G ⊢ list(bit) = list(int_range(0, 1))  [EqualCollection]",
            "G ⊢ const c  [Const]",
            "G ⊢ prop : Type(1)  [KindProp]",
            "G ⊢ bit = int_range(0, 1)  [EqualAbbreviation]",
            "G ⊢ #bit(n) : int_range(0, 1)  [Cast]",
        ],
    );
}

/// Operand types `o0` to `oN`, each of which includes the one before, and so many calls that pass a register as an `oN`.
fn operand_chain(depth: usize, calls: usize) -> String {
    let types: String =
        (1..=depth).map(|n| format!("operand_type o{n}:int := o{} | const;\n", n - 1)).collect();
    format!(
        "var r:int {{:state r()}};\noperand_type o0:int := inout r;\n{types}\
        procedure Use(in x:o{depth}) extern;\nprocedure P() reads r; {{ Use(7); {} }}",
        "Use(r); ".repeat(calls)
    )
}

#[test]
fn vale_derives_the_inclusion_of_each_operand() {
    assert_lines(
        &derivation(&[("a.vaf", &operand_chain(1, 1))]),
        &[
            "G ⊢ operand o1 : int includes const  [IncludesMember]",
            "G ⊢ in operand 7 : o1  [ConstantOperand]",
            "G ⊢ operand o1 : int includes o0  [IncludesMember]",
            "G ⊢ operand o0 : int includes inout r  [IncludesMember]",
            "G ⊢ operand o1 : int includes inout r  [IncludesTransitive]",
            "G ⊢ in operand r : o1  [StateOperand]",
        ],
    );
}

#[test]
fn a_long_inclusion_is_derived_once() {
    let out = derivation(&[("a.vaf", &operand_chain(200, 200))]);
    assert_eq!(out.matches("[IncludesTransitive]").count(), 200);
    assert_eq!(out.matches("[as above]").count(), 199);
}
