//! What Vale's `emit asm` prints, and what `build` refuses. None of it runs the code.

use std::fs;

use crate::support::{Ended, Folder, root};

const X64: &str = "include \"x64.vaf\"\n";

fn on_x64(command: &str, program: &str) -> Ended {
    Folder::with(&[("a.vaf", &format!("{X64}{program}"))]).cairn(&format!("{command} a.vaf"))
}

/// The instructions and labels, without directives, comments and the last `ret`.
fn code(program: &str) -> String {
    let ended = on_x64("emit asm", program);
    assert_eq!(ended.status, 0, "{ended:?}");
    let is_code =
        |line: &&str| line.ends_with(':') || line.starts_with(char::is_alphabetic) && *line != "ret";
    Vec::from_iter(ended.out.lines().map(str::trim).filter(is_code)).join("; ")
}

/// Builds over an older file, which a refusal must leave as it was.
fn build(files: &[(&str, &str)]) -> Ended {
    let folder = Folder::with(&[files, &[("a.o", "older")]].concat());
    let ended = folder.cairn("build a.vaf -o a.o");
    let written = fs::read(folder.0.path().join("a.o")).unwrap();
    assert!(written.starts_with(if ended.status == 0 { b"\x7fELF" } else { b"older" }), "{ended:?}");
    assert_eq!(fs::read_dir(folder.0.path()).unwrap().count(), files.len() + 1);
    ended
}

#[test]
fn a_broken_twin_of_each_example_is_refuted() {
    let twins = [
        ("copy", "while (done < count)", "while (done <= count)"),
        ("copy", "Store64(r9, rax, 0)", "Store64(r9, r8, 0)"),
        ("copy", "from + 8 * count <= to || to + 8 * count <= from;", ""),
        ("add256", "AddWords(16, false)", "AddWords(16, true)"),
        ("add256", "Mov64(rax, 0)", "Xor64(rax, rax)"),
        ("add256", "a + 32 <= sum", "a + 31 <= sum"),
        ("select", "And64", "Xor64"),
        ("select", "Sub64Wrap(mask, rax)", "Add64Wrap(mask, rax)"),
    ];
    for (name, right, wrong) in twins {
        let text = fs::read_to_string(root().join(format!("examples/vale/{name}.vaf"))).unwrap();
        assert!(text.contains(right));
        let ended = build(&[("a.vaf", &text.replace(right, wrong))]);
        assert!(ended.status == 1 && ended.err.starts_with("error[E0750]"), "{wrong}: {ended:?}");
    }
}

#[test]
fn calls_are_expanded_and_ghost_code_is_erased() {
    let program = "
        const step:int_range(8, 8) extern;
        ghost procedure Lemma() {}
        procedure Fill(in at:reg64, inline n:nat, ghost g:int) {:recursive} modifies mem; {
            inline if (n = 0) { return; }
            Fill(at, #nat(n - 1), g + 1);
            Mov64(Mem64(at, step * (n - 1)), #nat64(ishl64(1, n) + (-7) / 2 % 5));
        }
        procedure f(ghost g:int) reads rdi; modifies rax; mem; {
            Lemma();
            ghost if (g > 0) { Mov64(rax, 1); }
            assert g == g by { Lemma(); }
            Fill(rdi, 2, g);
        }";
    assert_eq!(code(program), "f:; .L0_1:; movq $3, (%rdi); movq $5, 8(%rdi)");
}

#[test]
fn a_return_leaves_only_its_own_procedure() {
    let program = "
        procedure Cap(inout r:reg64) modifies efl; { if (9 >= r) { return; } Mov64(r, 9); }
        procedure f() modifies rax; efl; { Cap(rax); Add64(rax, 1); }";
    let expected = "f:; cmpq $9, %rax; ja .L0_1; jmp .L0_2; .L0_1:; movq $9, %rax; .L0_2:; addq $1, %rax";
    assert_eq!(code(program), expected);
}

#[test]
fn a_machine_of_the_files_own_is_printed_by_name() {
    let library = "
        var acc:int {:state acc()};
        operand_type reg:int := inout acc;
        operand_type Cell(in base:reg, inline offset:int):int;
        procedure Cell_in(in base:reg, inline offset:int) returns (v:int) {:operand} extern;
        operand_type source:int := reg | Cell | const;
        function size(n:int):int extern;
        procedure Add(inout dst:reg, in src:source, ghost why:int) extern;
        procedure Halt() {:instruction halt} {}
        procedure Twice(inline n:int) modifies acc; { Add(acc, Cell(acc, 2 * n), 0); Add(acc, size(n), 0); }";
    let program =
        "include \"lib.vaf\" procedure Main() modifies acc; { if (acc != 0) { Twice(3); } Halt(); }";
    let folder = Folder::with(&[("lib.vaf", library), ("a.vaf", program)]);
    let expected = "Main:\n    jump .L1 unless acc != 0\n    Add acc, Cell(acc, 6)\n    Add acc, size(3)\n.L1:\n    Halt\n";
    assert_eq!(folder.cairn("emit asm a.vaf").out, expected);
    assert_eq!(folder.cairn("build a.vaf -o a.o").status, 2);
}

#[test]
fn a_file_named_like_the_library_hides_it() {
    let own = "var rax:int; procedure Add64() modifies rax; ensures false; extern;";
    let program = "include \"x64.vaf\" procedure f() {:public} modifies rax; { Add64(); }";
    let ended = build(&[("x64.vaf", own), ("a.vaf", program)]);
    assert!(ended.status == 2 && ended.err.contains("hides the built-in one"), "{ended:?}");
}

#[test]
fn what_the_processor_cannot_encode_does_not_check() {
    let cases = [
        ("Mov64(Mem64(rdi, 0), Mem64(rsi, 0));", "at most one operand"),
        ("Move(Mem64(rdi, 0), Mem64(rsi, 0));", "in the expansion of this call"),
        ("Down(3, Mem64(rdi, 0));", "in the expansion of this call"),
        ("Add64Wrap(rax, 0x8000_0000);", "below 2^31"),
        ("And64(rax, 0xffff_ffff);", "below 2^31"),
        ("Store64(rdi, pow2_32, 0);", "below 2^31"),
        ("Load64(rax, rdi, 0x8000_0000);", "an offset"),
        ("Mul64Wrap(3);", "takes no constant"),
        ("IMul64(Mem64(rdi, 0), rax);", "must go to a register"),
        ("Shl64(rax, 256);", "a shift's count"),
        ("Shl64(rax, rdx);", "[E0720]"),
        ("Mov64(rsp, rax);", "[E0720]"),
        ("if (rax < pow2_32) {}", "below 2^31"),
        ("if (rax > (-1)) {}", "must be a `nat64`"),
        ("if (rax + 1 < rdx) {}", "must be a register"),
        ("if (efl == 0) {}", "must be a register"),
        ("if (valid_mem64(rax, mem)) {}", "a test must be"),
        ("SameTruth(rax, rdx);", "must be a register"),
        ("Mem64_out(rdi, 0, 1);", "is no instruction"),
        ("Load64(Mem64(rdi, 0), rsi, 0);", "at most one operand"),
        ("Store64(rdi, Mem64(rsi, 0), 0);", "at most one operand"),
    ];
    for (statement, said) in cases {
        let program = format!(
            "procedure Move(out a:dst_opr64, in b:opr64) {{ Mov64(a, b); }}
             procedure Down(inline n:int, inout a:dst_opr64) {{:recursive}}
             {{ inline if (n > 0) {{ Down(n - 1, a); }} else {{ Mov64(a, a); }} }}
             operand_type truth:bool := in rax | in rdx;
             procedure SameTruth(in a:truth, in b:truth) modifies efl; {{ if (a == b) {{}} }}
             procedure f() {{:frame false}} {{ {statement} }}"
        );
        let ended = on_x64("check", &program);
        assert!(ended.status == 1 && ended.err.contains(said), "{statement}: {ended:?}");
    }
}

#[test]
fn build_refuses_what_is_no_proved_function() {
    let cases = [
        ("procedure f() {}", "E0733"),
        ("procedure f(inline n:int) {:public} {}", "E0733"),
        ("procedure f(in r:reg64) {:public} {}", "E0733"),
        ("procedure f() {:public} extern;", "E0733"),
        ("procedure _\"a b\"() {:public} {}", "E0733"),
        ("procedure f() {:public} {} procedure f() {:public} {}", "E0733"),
        ("procedure f() {:public} modifies rbx; { Mov64(rbx, 0); }", "preserves `rbx`"),
        ("procedure f() {:public} {:codeOnly} { Mov64(r15, rax); }", "preserves `r15`"),
        ("procedure g() modifies rbp; {} procedure f() {:public} modifies rbp; { g(); }", "preserves `rbp`"),
        (
            "procedure f() {:public} modifies rax; r12; efl;
             { Mov64(rax, r12); Mov64(r12, 0); if (rax == 7) { return; } Mov64(r12, rax); }",
            "preserves `r12`",
        ),
        (
            "procedure f() {:public} reads rsp; modifies mem; requires valid_mem64(rsp - 7, mem);
             { Store64(rsp, 0, (-7)); }",
            "may overwrite its return address",
        ),
        ("procedure f() {:public} reads efl; lets c := cf(efl); requires !c; {}", "passes nothing in `efl`"),
        (
            "procedure f() {:public} modifies rbx; requires rbx == 0; { Mov64(rbx, 0); }",
            "passes nothing in `rbx`",
        ),
        ("procedure f(ghost n:int_range(1, 0)) {:public} modifies rbx; { Mov64(rbx, 0); }", "error[E0733]"),
        ("procedure Mov64() extern; procedure f() {:public} { Mov64(); }", "E0731"),
        ("procedure Nop() {:instruction nop} {} procedure f() {:public} { Nop(); }", "E0731"),
        ("procedure f() {:public} {:typecheck false} {}", "E0731"),
        ("const n:nat8 extern; procedure f() {:public} modifies rax; { Mov64(rax, n); }", "E0731"),
        ("const b:bool extern; procedure f() {:public} { inline if (b) {} }", "E0731"),
        (
            "procedure Mem64_in(in r:reg64, inline n:int) returns (v:nat64) {:operand} ensures false; extern;",
            "E0723",
        ),
        ("var rax:nat64 {:state reg(Rbx)};", "E0723"),
        ("procedure f() {:public} {:recursive} {:terminates false} { f(); }", "E0732"),
        (
            "procedure g(inline n:int) {:recursive} { inline if (n > 0) { g(n - 1); g(n - 1); } }
             procedure f() {:public} { g(60); }",
            "E0732",
        ),
        (
            "procedure g(inline n:int) {:recursive} {:terminates false} { g(n * n); }
             procedure f() {:public} {:terminates false} { g(2); }",
            "E0732",
        ),
    ];
    for (program, said) in cases {
        let ended = build(&[("a.vaf", &format!("{X64}{program}"))]);
        assert!(ended.status == 1 && ended.err.contains(said), "{program}: {ended:?}");
    }
}

#[test]
fn a_register_that_is_restored_may_be_used() {
    let program = "procedure f() {:public} reads rsp; modifies rbx; mem; requires valid_mem64(rsp - 8, mem);
        { Store64(rsp, rbx, (-8)); Mov64(rbx, 0); Load64(rbx, rsp, (-8)); }";
    let ended = build(&[("a.vaf", &format!("{X64}{program}"))]);
    assert_eq!((ended.status, &*ended.err), (0, ""));
}

#[test]
fn build_proves_the_bodies_that_verify_trusts() {
    let library = format!("{X64}procedure One() modifies rax; ensures rax == 1; {{ Mov64(rax, 2); }}");
    let program = "include \"lib.vaf\" procedure f() {:public} modifies rax; ensures rax == 1; { One(); }";
    let files = [("lib.vaf", &*library), ("a.vaf", program)];
    assert!(Folder::with(&files).cairn("verify a.vaf").out.ends_with("trusting 1 declaration\n"));
    let ended = build(&files);
    assert!(ended.status == 1 && ended.err.contains("lib.vaf:2:"), "{ended:?}");
}

#[test]
fn no_declaration_changes_what_the_library_says() {
    let before =
        "type nat64:Type(0) := int_range(0, 0); function ixor64(x:int, y:int):int_range(7, 7) extern;";
    let program = "include \"before.vaf\" include \"x64.vaf\"
        procedure f() {:public} modifies rax; efl; ensures rax == ixor64(0, 0); { Xor64(rax, rax); }";
    let ended = build(&[("before.vaf", before), ("a.vaf", program)]);
    assert!(ended.status == 1 && ended.err.contains("this fails when rax = 0"), "{ended:?}");
}

#[test]
fn build_warns_of_what_it_takes_on_trust() {
    let programs = [
        "procedure f() {:public} reads rdi; { assume rdi > 0; }",
        "const pow2_64:int_range(5, 5) extern; procedure f() {:public} {}",
        "ghost procedure Lemma() ensures 1 < 2; extern; procedure f() {:public} { Lemma(); }",
        "var low:nat8 {:state reg(Rax)}; procedure f() {:public} {}",
    ];
    for program in programs {
        let ended = build(&[("a.vaf", &format!("{X64}{program}"))]);
        assert!(ended.status == 0 && ended.err.starts_with("warning[W0752]"), "{program}: {ended:?}");
    }
}

#[test]
fn an_object_takes_the_place_of_no_source_or_folder() {
    let folder = Folder::with(&[("a.vaf", &format!("{X64}procedure f() {{:public}} {{}}"))]);
    for output in ["a.vaf", ".", "absent/a.o"] {
        let ended = folder.cairn(&format!("build a.vaf -o {output}"));
        assert!(ended.status == 2 && ended.err.contains("E0007"), "{ended:?}");
    }
}
