//! Files as editors save them and as PDFs hand them over give the clean file's result.

use std::fs;

use rayon::prelude::*;
use serde_json::Value;

use crate::support::{Ended, cairn, finish};

struct Sample {
    extension: &'static str,
    command: &'static str,
    /// `¤` marks the place for a fault.
    text: &'static str,
    /// The same program out of a PDF, character for character.
    pasted: &'static str,
}

const SAMPLES: [Sample; 6] = [
    Sample {
        extension: "eta",
        command: "run",
        text: "use io use conv // café\nmain(args: int[][]) {\n  x': int = 'a' - 2 * 3 ¤\n  println(\"é \" + unparseInt(x'))\n}\n",
        pasted: "use io use conv // café\nmain(args: int[][]) {\n\u{a0} x’: int = ‘a’ – 2 × 3 ¤\n  println(“é ” + unparseInt(x′))\n}\n",
    },
    Sample {
        extension: "imp",
        command: "run",
        text: "-- café\nx' := 7;\n  y := x' - 2 * 3 ¤\n",
        pasted: "-- café\nx’ := 7;\n\u{2009} y := x′ − 2 ∗ 3 ¤\n",
    },
    Sample {
        extension: "fun",
        command: "run",
        text: "-- café\nf x' =\n  x' - 2 * 3 ¤\nin f 1\n",
        pasted: "-- café\nf x’ =\n\u{a0}\u{a0}x’ − 2 × 3 ¤\nin f 1\n",
    },
    Sample {
        extension: "js",
        command: "emit ast",
        text: "/* café */\n/*@ f :: (int) => int */\nfunction f(x) {\n  var s = 'a'; return x - 2 * 3 ¤;\n}\n",
        pasted: "/∗ café ∗/\n/∗@ f :: (int) => int ∗/\nfunction f(x) {\n  var s = ‘a’; return\u{a0}x — 2 ∗ 3 ¤;\n}\n",
    },
    Sample {
        extension: "vaf",
        command: "emit ast",
        text: "/* café /* \" */ */\nprocedure P(ghost x':int)\n  requires x' - 2 * 3 > 0 ¤;\n{\n}\n",
        pasted: "/* café /* \" */ */\nprocedure P(ghost x’:int)\n  requires\u{202f}x’ − 2 × 3 > 0 ¤;\n{\n}\n",
    },
    Sample {
        extension: "cssm",
        command: "run",
        text: "-- café\nPUSH(-2) :\n  PUSH(3) : OP(*) : STO(x') ¤\n",
        pasted: "-- café\nPUSH(−2) :\n  PUSH(3)\u{a0}: OP(×) : STO(x’) ¤\n",
    },
];

/// Saves the files, and gives the command the first.
fn on_files(command: &str, files: &[(&str, &[u8])]) -> Ended {
    let folder = tempfile::tempdir().unwrap();
    files.iter().for_each(|(name, bytes)| fs::write(folder.path().join(name), bytes).unwrap());
    finish(cairn(folder.path(), &Vec::from_iter(command.split(' '))).arg(files[0].0), b"")
}

fn on_text(command: &str, name: &str, text: &str) -> Ended {
    on_files(command, &[(name, text.as_bytes())])
}

#[track_caller]
fn assert_says(ended: &Ended, status: i32, words: &str) {
    assert!(ended.status == status && ended.err.contains(words), "no {status} with {words:?}: {ended:#?}");
}

fn utf16(text: &str, order: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(order).collect()
}

fn latin1(text: &str) -> Vec<u8> {
    text.chars().map(|c| u8::try_from(c).unwrap()).collect()
}

fn saved_forms(text: &str) -> Vec<Vec<u8>> {
    let marked = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    let mut forms = vec![
        text.replace('\n', "\r").into(),
        text.replacen('\n', "\r", 1).replacen('\n', "\r\n", 1).into(),
        text.replace("  ", "\t\t").trim_end().into(),
        marked.as_bytes().into(),
    ];
    for text in [text, &marked] {
        forms.extend([utf16(text, u16::to_le_bytes), utf16(text, u16::to_be_bytes)]);
        forms.push(text.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect());
        forms.push(text.chars().flat_map(|c| u32::from(c).to_be_bytes()).collect());
    }
    forms
}

/// The status, the output, and the code and place of each error.
fn outcome(sample: &Sample, name: &str, bytes: &[u8]) -> (i32, String, Vec<String>) {
    let ended = on_files(&format!("{} --message-format json", sample.command), &[(name, bytes)]);
    let all = ended.err.lines().map(|line| serde_json::from_str::<Value>(line).unwrap());
    let place =
        |error: Value| ["code", "line", "column", "end_column"].map(|key| error[key].to_string()).join(" ");
    (ended.status, ended.out, all.filter(|it| it["severity"] == "error").map(place).collect())
}

#[test]
fn every_form_of_a_file_gives_the_same_result_and_positions() {
    SAMPLES.par_iter().for_each(|sample| {
        for (fault, status) in [("", 0), (")", 1)] {
            let [text, pasted] = [sample.text, sample.pasted].map(|text| text.replace('¤', fault));
            let clean = outcome(sample, &format!("a.{}", sample.extension), text.as_bytes());
            assert_eq!(clean.0, status, "{text}{clean:?}");
            let name = format!("моя работа 1.{}", sample.extension.to_uppercase());
            for bytes in saved_forms(&text).into_iter().chain([latin1(&text), pasted.into()]) {
                assert_eq!(outcome(sample, &name, &bytes), clean, "{}", bytes.escape_ascii());
            }
        }
    });
}

#[test]
fn what_is_no_program_is_called_what_it_is() {
    SAMPLES.par_iter().for_each(|Sample { extension, text, .. }| {
        let name = format!("a.{extension}");
        let check = |bytes: &[u8]| on_files("check", &[(&name, bytes)]);
        let status = i32::from(!["js", "vaf"].contains(extension));
        assert_says(&check(b""), status, "the file is empty");
        assert_says(&check(b"\xef\xbb\xbf \r\n\t"), status, "the file is empty");
        assert_says(&check(b"%PDF-1.7\n"), 1, "a PDF document");
        for bytes in [&[0; 64][..], b"abc\0\0\x01", b"\xca\xfe\xba\xbe\0\0\0\x41"] {
            assert_says(&check(bytes), 1, "the file is binary");
        }
        assert_says(&check(&latin1(&text.replace('¤', ""))), 0, "Windows-1252");
        assert_says(&check(text.replace('¤', "÷").as_bytes()), 1, "U+00F7 (division sign)");
    });
    assert_says(&on_text("check", "a.eta.txt", ""), 2, "the extension `.txt` is unknown");
}

#[test]
fn a_file_over_the_limit_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    fs::File::create(folder.path().join("a.imp")).unwrap().set_len(8 << 30).unwrap();
    assert_says(&finish(&mut cairn(folder.path(), &["check", "a.imp"]), b""), 1, "the limit of 64 MiB");
}

#[test]
fn interfaces_and_includes_are_read_like_programs() {
    let users = [
        ("a.eta", "use b f() { g'() }", "b.eti", "g'()\u{a0}// é"),
        (
            "a.vaf",
            "include “b.vaf” procedure P() requires c > 0; { }",
            "b.vaf",
            "const c:int\u{a0}extern; // é",
        ),
    ];
    for (name, text, other, declarations) in users {
        let check = |bytes: &[u8]| on_files("check", &[(name, text.as_bytes()), (other, bytes)]);
        assert_says(&check(&latin1(declarations)), 0, "Windows-1252");
        assert_silent(&check(&utf16(declarations, u16::to_be_bytes)));
        assert_says(&check(b"\x7fELF"), 1, "the file is binary");
    }
}

#[test]
fn literals_and_comments_keep_what_they_hold() {
    let program = "use io main(a': int[][]) { // “\0\n print(\"“−\u{a0}ﬁ’\\\"×\" + {'’'} + “it’s ≤”) }";
    assert_eq!(on_text("run", "a.eta", program).out, "“−\u{a0}ﬁ’\"×’it’s ≤");
    assert_silent(&on_text("check", "a.js", "/* ∗/ ) */"));
}

#[test]
fn ligatures_are_spelt_out_unless_the_program_is_right_with_them() {
    assert_eq!(on_text("run", "a.fun", "let ﬁrst = 4 in first").out, "4\n");
    assert_silent(&on_text("check", "a.vaf", "procedure P() modiﬁes { }"));
    let distinct = on_text("run", "a.fun", "let fix = 1 in let ﬁx = 2 in fix");
    assert_says(&distinct, 0, "U+FB01");
    assert_eq!(distinct.out, "1\n");
}

#[test]
fn a_character_with_two_meanings_is_named_with_its_replacement() {
    for (name, text, character, advice) in [
        ("a.imp", "x := 1 – y", "U+2013 (en dash)", "`--` to start a comment"),
        ("a.fun", "f\u{200b}x", "U+200B (zero width space)", "delete it"),
        ("a.eta", "s: int[] = “a\"b”", "U+201C", "replace it with `\"`"),
        ("a.js", "var s = \"a”;", "U+201D", "replace it with `\"`"),
    ] {
        let ended = on_text("check", name, text);
        assert_says(&ended, 1, character);
        assert_says(&ended, 1, advice);
    }
}

#[test]
fn errors_show_and_count_the_text_as_written() {
    let line = "\u{200b} if 1 ≤ 2 − 0 { x: int = 1 / (a’ − a’) }";
    let program = format!("main(args: int[][]) {{ a': int = 1\n{line} }}");
    let column = line.chars().position(|c| c == '/').unwrap() + 1;
    let clean =
        on_text("run", "a.eta", &program.replace('\u{200b}', " ").replace('≤', "<").replace('−', "-"));
    assert_eq!(on_text("run", "a.eta", &program).err, clean.err);
    assert_says(&on_text("run --message-format json", "a.eta", &program), 3, "\"line\":2");
    let ended = on_text("check", "a.eta", &program.replace('/', ")"));
    assert_says(&ended, 1, &format!("a.eta:2:{column} "));
    assert_says(&ended, 1, "1 ≤ 2 − 0");
}

#[test]
fn control_characters_do_not_reach_the_terminal() {
    const HOSTILE: &str = "\x1b[2J\x07\u{9b}\u{202e}";
    let mut cases = Vec::from_iter(SAMPLES.iter().map(|it| (it.extension, it.text.replace('¤', HOSTILE))));
    cases.extend([
        ("eta", format!("main(a: int[][]) {{ s: int[] = \"{HOSTILE}\" x: int = s[99] }}")),
        ("js", format!("assert(typeof 1 == \"{HOSTILE}\");")),
        ("vaf", format!("include \"{HOSTILE}\"")),
        (
            "cssm",
            format!("VERSION 1\nCALL(f)\nFUNCTION f() FROM \"{HOSTILE}\" = @1:1 PUSH(F) : ASSERT : RET(0)"),
        ),
    ]);
    cases.par_iter().for_each(|(extension, text)| {
        for command in ["check", "check --message-format json", "verify", "run", "emit tokens"] {
            let Ended { out, err, .. } = on_text(command, &format!("a\x1b.{extension}"), text);
            let shown = out + &err;
            assert!(!shown.contains(['\x1b', '\x07', '\u{9b}', '\u{202e}']), "{command}: {shown:?}");
        }
    });
}

#[test]
fn a_name_may_hold_a_combining_accent() {
    for (name, text) in [
        ("a.eta", "e\u{301}: int"),
        ("a.imp", "e\u{301} := 1"),
        ("a.fun", "fn e\u{301}. 1"),
        ("a.js", "var e\u{301} = 1;"),
        ("a.vaf", "const e\u{301}:int extern;"),
    ] {
        assert_silent(&on_text("emit ast", name, text));
    }
}

#[track_caller]
fn assert_silent(ended: &Ended) {
    assert!(ended.status == 0 && ended.err.is_empty(), "{ended:#?}");
}
