//! Faulty messages, the editor's capabilities, progress, and files that change behind the editor's back.

use std::fs;
use std::io::Write;

use serde_json::{Value, json};

use super::editor::{Editor, items};

fn send_bytes(editor: &mut Editor, body: &[u8]) {
    let input = editor.server.stdin.as_mut().unwrap();
    write!(input, "Content-Length: {}\r\n\r\n", body.len()).and_then(|()| input.write_all(body)).unwrap();
}

#[test]
fn a_faulty_message_does_not_end_the_server() {
    let mut editor = Editor::start(&[]);
    let deep = "[".repeat(100_000);
    for (body, code) in
        [("{\"id\": 1, ", -32700), ("", -32700), (&deep, -32700), ("[1]", -32600), ("{\"id\": 2}", -32600)]
    {
        send_bytes(&mut editor, body.as_bytes());
        assert_eq!(editor.receive().unwrap().unwrap_err().code, code, "{body:.20}");
    }
    // Each takes one column, but for the whole pair and the escaped backslash.
    let texts: [(&[u8], _); 5] =
        [(b"\xe9", 1), (br"\ud83d", 1), (br"\ude00\ud83d", 2), (br"\ud83d\ude00", 2), (br"\\\\ud83d", 7)];
    for (version, (text, width)) in (1..).zip(texts) {
        let document = format!(
            r#"{{"uri": "{}", "languageId": "", "version": {version}, "text": "#,
            editor.uri("a.eta")
        );
        let start = format!(
            r#"{{"method": "textDocument/didOpen", "params": {{"textDocument": {document}"f() {{ _ = \""#
        );
        send_bytes(&mut editor, &[start.as_bytes(), text, br#"\" + x }"}}}"#].concat());
        assert_eq!(editor.diagnostics("a.eta", version)[0]["range"]["start"]["character"], 15 + width);
    }
}

#[test]
fn a_byte_order_mark_counts_as_a_column() {
    let mut editor = Editor::start(&[]);
    let errors = editor.edit("didOpen", "a.eta", "\u{feff}f(n: int): int { return n + true }");
    assert_eq!(errors[0]["range"]["start"], editor.position("true"));
    editor.assert_defined("n +", "n:");
    assert_eq!(editor.ask("completion", " + true")[0]["textEdit"]["range"]["start"], editor.position("n +"));
}

#[test]
fn answers_take_the_forms_that_the_editor_understands() {
    let text = "f(n: int) {\n  n: int = 1\n}\n";
    let mut plain = Editor::start(&[]);
    assert_eq!(plain.edit("didOpen", "a.eta", text)[0].get("relatedInformation"), None);
    let symbols = plain.ask("documentSymbol", "");
    assert_eq!(
        (symbols[0].get("children"), &symbols[0]["location"]["range"]["end"]["line"]),
        (None, &json!(2))
    );

    let mut capable = Editor::capable(&[]);
    let errors = capable.edit("didOpen", "a.eta", text);
    assert_eq!(errors[0]["relatedInformation"][0]["message"], "first declared here");
    assert_eq!(
        capable.ask("hover", "f(")["contents"],
        json!({"kind": "markdown", "value": "```eta\nf(n: int)\n```"})
    );
}

#[test]
fn a_change_on_the_disk_is_noticed() {
    for (name, text, other, good, bad) in [
        ("a.eta", "use lib f(): int { return g() }", "lib.eti", "g(): int", "g(): bool"),
        (
            "a.vaf",
            "include \"lib.vaf\"\nghost procedure P() { let b:int := a; }",
            "lib.vaf",
            "const a:int extern;",
            "const a:bool extern;",
        ),
    ] {
        let mut editor = Editor::start(&[]);
        assert!(!editor.edit("didOpen", name, text).is_empty());
        for (written, errors) in [(good, 0), (bad, 1)] {
            fs::write(editor.folder.0.path().join(other), written).unwrap();
            while editor.diagnostics(name, 1).len() != errors {}
        }
    }
}

#[test]
fn an_interface_that_was_never_saved_is_found() {
    let mut editor = Editor::start(&[]);
    assert_eq!(editor.edit("didOpen", "a.eta", "use lib f(): int { return g() }")[0]["code"], "E0210");
    editor.notify("didOpen", "lib.eti", "g(): int");
    assert_eq!(editor.diagnostics("a.eta", 1), Vec::<Value>::new());
}

#[test]
fn a_proof_shows_progress_until_an_edit_stops_it() {
    let mut editor = Editor::capable(&[]);
    // Each would take the solver all its time, and together they outlast the editor's patience.
    let hard = (3..23).map(|n| format!("assert(x * x * x + y * y * y != z * z * z * {});\n", n * n * n));
    let hard = format!(
        "function f(x, y, z) {{ requires(x > 0 && y > 0 && z > 0);\n{}return 0; }}",
        String::from_iter(hard)
    );
    editor.open("a.js", &hard);
    let created = editor.wait_for(|it| it.method == "window/workDoneProgress/create");
    let begun = editor.wait_for(|it| it.method == "$/progress");
    assert_eq!((&begun["token"], &begun["value"]["kind"]), (&created["token"], &json!("begin")));
    assert_eq!(begun["value"]["message"], "a.js");

    editor.notify("didChange", "a.js", "assert(1 < 2);");
    editor.notify("didSave", "a.js", "assert(1 < 2);");
    assert_eq!(editor.wait_for(|it| it.params["value"]["kind"] == "end")["token"], created["token"]);
    editor.wait_for(|it| it.method == "workspace/inlayHint/refresh");
    assert!(editor.proof().0.starts_with("a.js: proved"));
    assert_eq!(items(&editor.ask("documentSymbol", "")).count(), 0);
}

#[test]
fn an_edit_of_an_interface_stops_the_proof_of_its_user() {
    let mut editor = Editor::capable(&[]);
    editor.open("lib.eti", "g(): int");
    let hard = (3..200).map(|n| {
        format!(
            "//@ requires x > 0 & y > 0 & z > 0\n//@ ensures x * x * x + y * y * y != z * z * z * {}\n\
             f{n}(x: int, y: int, z: int) {{}}\n",
            n * n * n
        )
    });
    editor.open("a.eta", &format!("use lib\n{}", String::from_iter(hard)));
    let token = editor.wait_for(|it| it.params["value"]["message"] == "a.eta")["token"].clone();
    editor.notify("didChange", "lib.eti", "g(): bool");
    editor.wait_for(|it| it.params["token"] == token && it.params["value"]["kind"] == "end");
}

#[test]
fn opening_a_file_during_a_proof_does_not_repeat_it() {
    let mut editor = Editor::capable(&[]);
    let text = "f(n: int): int { i: int = 1 while i < n { i = i + 1 } return n / i }";
    editor.open("a.eta", text);
    editor.notify("didOpen", "b.eta", text);
    for name in ["a.eta", "b.eta"] {
        assert!(editor.proof().0.starts_with(name));
    }
}
