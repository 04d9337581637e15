//! Vale's object files on this processor, and beside what the GNU assembler makes of `emit asm`.

use std::fs;

use crate::support::{Folder, command, finish, root};

fn tool(folder: &Folder, line: &str) -> String {
    let (program, arguments) = line.split_once(' ').unwrap_or((line, ""));
    let ended = finish(command(program, folder.0.path()).args(arguments.split_whitespace()), b"");
    assert!(ended.status == 0 && ended.err.is_empty(), "{line}: {ended:?}");
    ended.out
}

fn build(folder: &Folder, name: &str) {
    let built = folder.cairn(&format!("build {name}.vaf -o {name}.o"));
    assert!(built.status == 0 && built.err.is_empty(), "{built:?}");
}

#[test]
fn the_examples_agree_with_their_references_in_c() {
    let folder = Folder::with(&[("compare.c", include_str!("vale_examples.c"))]);
    for name in ["copy", "add256", "select"] {
        let file = format!("{name}.vaf");
        fs::copy(root().join("examples/vale").join(&file), folder.0.path().join(&file)).unwrap();
        build(&folder, name);
    }
    tool(&folder, "cc -O2 -Wall compare.c copy.o add256.o select.o -o compare");
    let ended = finish(&mut command(folder.0.path().join("compare"), folder.0.path()), b"");
    assert_eq!((ended.status, &*ended.out), (0, "300000 calls agree with C\n"));
    assert!(!tool(&folder, "objdump -d select.o").contains("\tj"), "the select has a jump");
}

/// Every function of the program must be public.
fn assert_assembler_agrees(program: &str) {
    let folder = Folder::with(&[("a.vaf", &format!("include \"x64.vaf\"\n{program}"))]);
    build(&folder, "a");
    fs::write(folder.0.path().join("b.s"), folder.cairn("emit asm a.vaf").out).unwrap();
    tool(&folder, "as b.s -o b.o");
    let [ours, theirs] = ["a.o", "b.o"].map(|file| contents(&folder, file));
    let difference = ours.iter().zip(&theirs).find(|(a, b)| a != b);
    assert!(ours.len() > 3 && ours == theirs, "{difference:?}");
}

/// The symbols, and each instruction's bytes. A jump has several encodings, so it shows its target's position instead.
fn contents(folder: &Folder, file: &str) -> Vec<String> {
    let listing = tool(folder, &format!("objdump -d --insn-width=16 {file}"));
    let rows = listing.lines().map(|line| Vec::from_iter(line.split('\t').map(str::trim)));
    let rows = Vec::from_iter(rows.filter(|row| row.len() == 3 && row[2] != "int3"));
    let instruction = |row: &Vec<&str>| match Vec::from_iter(row[2].split_whitespace())[..] {
        [jump, target, ..] if jump.starts_with('j') => {
            format!("{jump} {}", rows.iter().position(|row| row[0] == format!("{target}:")).unwrap())
        }
        _ => row[1..].join(" "),
    };
    let symbol = |line: &str| {
        let (address, rest) = line.split_once(' ').unwrap();
        let address = format!("{:x}:", u64::from_str_radix(address, 16).unwrap());
        format!("{rest} {}", rows.iter().position(|row| row[0] == address).unwrap())
    };
    tool(folder, &format!("nm -g {file}")).lines().map(symbol).chain(rows.iter().map(instruction)).collect()
}

#[test]
fn each_instruction_is_encoded_as_the_assembler_does_it() {
    let registers = "rax rbx rcx rdx rsi rdi rbp r8 r9 r10 r11 r12 r13 r14 r15";
    let constants =
        ["0", "127", "128", "0x7fff_ffff", "pow2_64 - 128", "pow2_64 - 129", "pow2_64 - 0x8000_0000"];
    let offsets = ["0", "127", "128", "(-128)", "(-129)", "0x7fff_ffff", "(-0x8000_0000)"];
    let mut lines =
        vec!["Mov64(rax, 0x8000_0000);".to_owned(), "Mov64(r11, pow2_64 - 0x8000_0001);".to_owned()];
    for (number, register) in registers.split(' ').enumerate() {
        let base = if number == 0 { "rsp" } else { register };
        let memory = format!("Mem64({base}, {})", offsets[number % 7]);
        lines.push(format!("Load64(rax, {base}, 0); Store64({base}, {register}, 8); Mul64Wrap({register});"));
        lines.push(format!("Mul64Wrap({memory}); IMul64({register}, {memory}); IMul64({register}, r10);"));
        for name in ["Mov64", "Add64Wrap", "Adc64Wrap", "Sub64Wrap", "And64", "Xor64"] {
            lines.push(format!(
                "{name}({register}, rsp); {name}({register}, {memory}); {name}({memory}, r9);"
            ));
        }
        for count in ["rcx", "0", "1", "63"] {
            lines.push(format!("Shl64({register}, {count}); Shr64({memory}, {count});"));
            lines.push(format!("Shr64({register}, {count}); Shl64({memory}, {count});"));
        }
    }
    for constant in constants {
        for name in ["Mov64", "Add64", "Adc64Wrap", "Sub64", "And64", "Xor64"] {
            lines.push(format!(
                "{name}(rax, {constant}); {name}(r8, {constant}); {name}(Mem64(rsi, 8), {constant});"
            ));
        }
        lines.push(format!("IMul64(rdx, {constant}); if (rax < {constant}) {{}} if ({constant} < rdx) {{}}"));
        lines.push(format!("Compare(Mem64(rdi, 0), {constant});"));
    }
    lines.push("Compare(Mem64(rdi, 0), rax); Compare(rax, Mem64(rdi, 0));".into());
    // The code is never reached, so its proof is quick.
    let body = lines.join("\n");
    assert_assembler_agrees(&format!(
        "procedure Compare(in a:opr64, in b:opr64) modifies efl; {{ if (a < b) {{}} }}
         procedure f() {{:public}} modifies {}; efl; mem; reads rsp; {{ if (rax == rax) {{ return; }} {body} }}",
        registers.replace(' ', "; ")
    ));
}

#[test]
fn jumps_of_every_reach_are_encoded_as_the_assembler_does_it() {
    let mut program = String::new();
    for (number, test) in
        ["rdi < rsi", "rdi <= rsi", "rdi > 1", "2 >= rdi", "rdi == 0", "rdi != 0", "cf(efl)", "overflow(efl)"]
            .into_iter()
            .enumerate()
    {
        // Three bytes each, so that some jumps just reach with one byte and others just do not.
        let moves = "Mov64(rax, rdx); ".repeat(38 + number);
        program += &format!(
            "procedure f{number}() {{:public}} {{:terminates false}} reads rdi; rsi; rdx; modifies rax; efl; {{
                 if ({test}) {{ {moves} }} else {{ if ({test}) {{ return; }} {moves} }}
                 while ({test}) decreases *; {{ {moves} }}
             }}"
        );
    }
    assert_assembler_agrees(&program);
}

#[test]
fn a_name_is_only_a_name_to_the_assembler() {
    let names = ["rax", "a'", "ret", "byte", "L0_1", "Crypto.add", "_"];
    let function =
        |name| format!("procedure {name}() {{:public}} reads rdi; modifies efl; {{ if (rdi < 1) {{}} }}\n");
    assert_assembler_agrees(&names.map(function).concat());

    let text = "include \"x64.vaf\" procedure _\"x: ud2; .byte 1 # \\\"() {} procedure _\".text\"() {}";
    let folder = Folder::with(&[("a.vaf", text)]);
    fs::write(folder.0.path().join("a.s"), folder.cairn("emit asm a.vaf").out).unwrap();
    tool(&folder, "as a.s -o a.o");
    let code = tool(&folder, "objdump -d a.o");
    assert!(code.matches("\tret").count() == 2 && !code.contains("ud2"), "{code}");
}
