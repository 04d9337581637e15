//! `cairn lsp`, driven as an editor drives it, over its standard streams.

mod assists;
mod editor;
mod protocol;
mod renaming;

use std::sync::mpsc::RecvTimeoutError;

use lsp_server::Notification;
use serde_json::{Value, json};

use self::editor::{Editor, PATIENCE};
use crate::support::finish;

#[test]
fn eta_follows_interfaces_and_their_unsaved_text() {
    let mut editor = Editor::start(&[("my work/shapes.eti", "\narea(side: int): int\n")]);
    let text = "use io\nuse shapes\ntotal: int\nmain(args: int[][]) {\n  n: int = area(3)\n  total = n + 1\n  println(\"\")\n}\n";
    editor.open("my work/main.eta", text);
    let opened = editor.version;
    assert_eq!(editor.hover("area"), "area(side: int): int");
    assert_eq!(editor.hover("n + 1"), "n: int");
    assert_eq!(editor.hover("+ 1"), "int");
    editor.assert_defined("total =", "total:");
    let found = editor.ask("definition", "area");
    assert_eq!(found["uri"], editor.uri("my work/shapes.eti"));
    assert_eq!(found["range"]["start"], json!({"line": 1, "character": 0}));
    assert_eq!(editor.ask("definition", "println"), Value::Null);
    assert_eq!(editor.outline(), ["total", "main"]);

    editor.notify("didOpen", "my work/shapes.eti", "area(side: bool): int\n");
    while !editor.diagnostics("my work/main.eta", opened).iter().any(|it| it["range"]["start"]["line"] == 4) {
    }
}

#[test]
fn imp_reports_errors_while_typing() {
    let mut editor = Editor::start(&[]);
    editor.open("a.imp", "count := 1; big := count > 2");
    assert_eq!(editor.hover("big"), "big :: bool");
    editor.assert_defined("count >", "count :=");
    assert_eq!(editor.outline(), ["count", "big"]);
    let errors = editor.edit("didChange", "a.imp", "count := 1 + true");
    assert_eq!((errors.len(), &errors[0]["severity"]), (1, &json!(1)));
    assert_eq!(errors[0]["range"]["start"], editor.position("true"));
    assert!(editor.edit("didChange", "a.imp", "count := 1").is_empty());
}

#[test]
fn a_change_may_give_the_range_of_the_whole_text() {
    let mut editor = Editor::start(&[]);
    editor.open("a.imp", "x := 1");
    let range = json!({"start": {"line": 0, "character": 0}, "end": {"line": 0, "character": 6}});
    let params = json!({
        "textDocument": {"uri": editor.uri("a.imp"), "version": 9},
        "contentChanges": [{"range": range, "text": "x := 1 +"}],
    });
    editor.send(Notification::new("textDocument/didChange".into(), params));
    assert_eq!(editor.diagnostics("a.imp", 9).len(), 1);
}

#[test]
fn while_there_are_errors_answers_follow_the_edits() {
    let mut editor = Editor::start(&[]);
    editor.open("a.fun", "same x = x\r\nlimit = 3\r\nin same limit + limit");
    let broken = "😀 = (\r\nsame x = x\r\nlimit = 3\r\nin same limit + limit";
    assert!(!editor.edit("didChange", "a.fun", broken).is_empty());
    assert!(!editor.edit("didChange", "a.fun", &broken.replace("in same", "in samex")).is_empty());
    let hover = editor.ask("hover", "limit +");
    assert_eq!(hover["contents"][0]["value"], "limit :: int");
    assert_eq!(hover["contents"][1], "As it was before the present errors.");
    assert_eq!(hover["range"]["start"], editor.position("limit +"));
    editor.assert_defined("limit +", "limit =");
    assert_eq!(editor.outline(), ["same", "limit"]);
    for edited in ["samex", "😀"] {
        assert_eq!(editor.ask("hover", edited), Value::Null);
    }
}

#[test]
fn declared_types_are_known_in_a_file_that_has_never_checked() {
    let mut editor = Editor::start(&[]);
    let text = "f(n: int): int {\n  b: bool = missing\n  return n + 1\n}\ng(m: int) {\n  k: int = m * 2\n  k = )\n}\n";
    assert_eq!(editor.edit("didOpen", "a.eta", text).len(), 2);
    assert_eq!(editor.hover("n + 1"), "n: int");
    assert_eq!(editor.hover("missing"), "");
    assert_eq!(editor.outline(), ["f", "g"]);
    editor.edit("didChange", "a.eta", &text.replace("= )", "= 1"));
    editor.edit("didChange", "a.eta", text);
    assert_eq!(editor.ask("hover", "m * 2")["contents"][0]["value"], "m: int");
    let text = "ghost procedure P(ghost a:int)\n{\n  let b := missing;\n  assert a >= 0;\n}\n";
    assert_eq!(editor.edit("didOpen", "a.vaf", text).len(), 1);
    editor.assert_defined("a >=", "a:int");
}

#[test]
fn fun_shows_a_polymorphic_name_as_it_is_used() {
    let mut editor = Editor::start(&[]);
    editor.open("a.fun", "same x = x\nlimit = 3\nin let y = same limit in y + 1\n");
    assert_eq!(editor.hover("same x"), "same :: X -> X");
    assert_eq!(editor.hover("same limit"), "same :: int -> int");
    assert_eq!(editor.hover("y ="), "y :: int");
    editor.assert_defined("y + 1", "y =");
    editor.assert_defined("limit in", "limit =");
    assert_eq!(editor.outline(), ["same", "limit"]);
}

const MAGNITUDE: &str = "/*@ size :: (x: int) => int */\nfunction size(x) {\n  if (x < 0) { return 0 - x; }\n  return x;\n}\nvar r = size(random());\nassert(r >= 0);\n";

#[test]
fn nanojs_has_types_and_definitions() {
    let mut editor = Editor::start(&[]);
    editor.open("a.js", MAGNITUDE);
    assert_eq!(editor.hover("r = "), "r: int");
    editor.assert_defined("size(random", "size(x)");
    editor.assert_defined("x < 0", "x) {");
    assert_eq!(editor.outline(), ["size", "r"]);
}

#[test]
fn vale_shows_ranges_and_follows_includes() {
    let library = "type byte:Type(0) := int_range(0, 255);\nghost procedure Use(ghost b:byte) extern;\n";
    let mut editor = Editor::start(&[("lib.vaf", library)]);
    let text = "include \"lib.vaf\"\nghost procedure Sum(ghost a:byte)\n{\n  let c := a + 1;\n  Use(a);\n}\n";
    editor.open("a.vaf", text);
    assert_eq!(editor.hover("c :="), "c:int_range(1, 256)");
    assert_eq!(editor.hover("+ 1"), "int_range(1, 256)");
    editor.assert_defined("a + 1", "a:byte");
    for (used, line) in [("lib.vaf", 0), ("byte", 0), ("Use", 1)] {
        let found = editor.ask("definition", used);
        assert_eq!(
            (&found["uri"], &found["range"]["start"]["line"]),
            (&json!(editor.uri("lib.vaf")), &json!(line))
        );
    }
    assert_eq!(editor.outline(), ["Sum"]);
}

#[test]
fn columns_are_utf_16_units_of_the_text_as_written() {
    let mut editor = Editor::start(&[]);
    let text = "f(): int {\r\n  s: int[] = \"😀é\"; a: int = 2 − 1; b: int = a\r\n  return b\r\n}\r\n";
    editor.open("a.eta", text);
    let hover = editor.ask("hover", "a\r\n");
    assert_eq!(
        hover["range"],
        json!({"start": editor.position("a\r\n"), "end": editor.position("\r\n  return")})
    );
    editor.assert_defined("b\r\n", "b: int");
    editor.assert_defined("\r\n}", "b: int");
    let errors = editor.edit("didChange", "a.eta", &text.replace("= a", "= true"));
    assert_eq!(errors[0]["range"]["start"], editor.position("true"));
}

#[test]
fn proofs_come_on_saving_and_go_on_editing() {
    let mut editor = Editor::start(&[]);
    editor.open("a.js", MAGNITUDE);
    assert!(editor.proof().0.starts_with("a.js: proved"));
    let hover = editor.hover("size(random");
    assert!(hover.contains("=> {v: int | ") && hover.contains("0 <= v"), "{hover}");

    let wrong = MAGNITUDE.replace("r >= 0", "r > 0");
    assert!(editor.edit("didChange", "a.js", &wrong).is_empty());
    assert_eq!(editor.hover("size(random"), "size :: (int) => int");
    editor.notify("didSave", "a.js", &wrong);
    let (summary, errors) = editor.proof();
    assert!(summary.starts_with("a.js: not proved"), "{summary}");
    assert_eq!(errors[0]["range"]["start"], editor.position("r > 0"));

    // Whenever the proof of the wrong text ends, it is not shown against the right one.
    editor.notify("didSave", "a.js", &wrong);
    editor.ask("hover", "r > 0");
    assert!(editor.edit("didChange", "a.js", MAGNITUDE).is_empty());
    editor.notify("didSave", "a.js", MAGNITUDE);
    assert!(editor.proof().0.starts_with("a.js: proved"));
}

#[test]
fn an_unproved_check_is_a_warning_and_an_unproved_contract_an_error() {
    for (name, text, severity) in [
        ("a.eta", "first(a: int[]): int { return a[0] }\n", 2),
        ("a.vaf", "ghost procedure P(ghost a:int)\n{\n  assert a > 0;\n}\n", 1),
    ] {
        let mut editor = Editor::start(&[]);
        editor.open(name, text);
        assert_eq!(editor.proof().1[0]["severity"], severity, "{name}");
    }
}

#[cfg(not(feature = "z3"))]
#[test]
fn a_missing_solver_is_a_message_and_no_error_in_the_text() {
    use std::process::Stdio;

    let folder = crate::support::Folder::with(&[]);
    let mut command = folder.command("lsp");
    let server =
        command.env("PATH", "/nowhere").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let mut editor = Editor::of(folder, server, json!({}));
    editor.open("a.imp", "y := 1 / x");
    let next = editor.wait_for(|_| true);
    assert!(next["message"].as_str().is_some_and(|message| message.contains("install")), "{next}");
}

#[test]
fn bad_requests_are_refused_and_the_server_ends_as_the_protocol_says() {
    let mut editor = Editor::start(&[]);
    assert_eq!(editor.request("textDocument/formatting", json!({})).unwrap_err().code, -32601);
    assert_eq!(editor.request("textDocument/hover", json!({})).unwrap_err().code, -32602);
    editor.notify("didOpen", "notes.txt", "hello");
    assert_eq!(editor.ask("hover", "hello"), Value::Null);
    assert_eq!(editor.request("shutdown", Value::Null).unwrap(), Value::Null);
    editor.send(Notification::new("exit".into(), Value::Null));
    assert_eq!(editor.output.recv_timeout(PATIENCE).err(), Some(RecvTimeoutError::Disconnected));
    assert_eq!(editor.server.wait().unwrap().code(), Some(0));

    assert_eq!(editor.folder.cairn("lsp").status, 1);
    let garbled = finish(&mut editor.folder.command("lsp"), b"hello\n");
    assert!(garbled.status == 2 && garbled.err.contains("Language Server Protocol"), "{garbled:?}");
}
