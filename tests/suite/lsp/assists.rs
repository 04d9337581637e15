//! Completion, signature help, colours, the outline, hints and actions. In a text, `‸` marks the cursor.

use serde_json::{Value, json};

use super::editor::{Editor, edited, items};

fn at_cursor(editor: &mut Editor, method: &str, name: &str, marked: &str) -> Value {
    let position = editor.open_at(name, marked);
    editor.ask_with(method, json!({"position": position})).unwrap()
}

/// Each as its detail, or else its word.
fn offered(editor: &mut Editor, name: &str, marked: &str) -> Vec<String> {
    let answer = at_cursor(editor, "completion", name, marked);
    items(&answer).map(|item| item.get("detail").unwrap_or(&item["label"]).as_str().unwrap().into()).collect()
}

fn everywhere() -> Value {
    json!({"start": {"line": 0, "character": 0}, "end": {"line": 999, "character": 0}})
}

#[test]
fn names_in_scope_and_keywords_are_offered_in_text_that_has_never_parsed() {
    let mut editor = Editor::start(&[]);
    let cases: [(_, _, &[&str], &[&str]); 9] = [
        (
            "a.eta",
            "use conv\nf(size: int) {\n  if true { gone: int }\n  s: int[] = unparseInt(si‸\n  later: int\n}",
            &["size: int", "unparseInt(n: int): int[]", "while"],
            &["gone: int", "later: int", "record"],
        ),
        (
            "a.rh",
            "record P {}\nf(p: P) {\n  while true {\n    br‸\n  }\n}",
            &["p: P", "record P {}", "break"],
            &[],
        ),
        ("b.eta", "//@ requires si‸\nf(size: int) {}\nlimit: int", &["limit: int", "size: int"], &[]),
        (
            "a.imp",
            "count := 1; big := true;\ntotal := cou‸",
            &["count :: int", "big :: bool", "while"],
            &["cou :: int", "let"],
        ),
        ("b.imp", "count := 1;\nwhile cou‸\nx := (", &["count", "do"], &["cou"]),
        (
            "a.fun",
            "twice x = x + x\nsum list = if elist(list) then 0 else twice (li‸\nin sum nil",
            &["list :: [X]", "twice :: int -> int", "hd :: [X] -> X", "let"],
            &["x :: int", "while"],
        ),
        (
            "a.js",
            "function f(limit) {\n  var total = 0;\n  total = total + li‸\n  return total;\n}\nfunction g(other) { return 1; }",
            &["limit: int", "total: int", "g :: (int) => int", "function"],
            &["other: int"],
        ),
        ("b.js", "var n = ran‸", &["random :: () => int"], &[]),
        ("a.vaf", "ghost procedure P(ghost size:int)\n{\n  assert si‸\n}\n", &["size:int", "assume"], &[]),
    ];
    for (name, text, wanted, unwanted) in cases {
        let found = offered(&mut editor, name, text);
        assert!(wanted.iter().all(|word| found.iter().any(|it| it == word)), "{text}\n{found:?}");
        assert!(!unwanted.iter().any(|word| found.iter().any(|it| it == word)), "{text}\n{found:?}");
    }
    for (name, text) in [
        ("c.eta", "f() {} // f‸"),
        ("d.eta", "f() { _ = \"f‸\" }"),
        ("e.eta", "x: int = 1‸"),
        ("c.js", "/* a\n b‸ */"),
    ] {
        assert_eq!(offered(&mut editor, name, text), [""; 0], "{text}");
    }
}

#[test]
fn an_annotation_is_offered_its_own_words() {
    let mut editor = Editor::start(&[]);
    let starts = ["requires", "ensures", "invariant", "decreases", "assert"];
    assert_eq!(offered(&mut editor, "a.eta", "//@ en‸\nf() {}"), starts);
    assert_eq!(offered(&mut editor, "a.imp", "--@ ‸\nx := 1"), starts);
    let text = "record P { x: int }\n//@ ensures result.‸\nf(): P { return null }";
    assert_eq!(offered(&mut editor, "a.rh", text), ["x: int"]);
    let nested = "/*@ f :: () => int */\nfunction f() {\n  /*@ g :: () => bool */\n  function g() {\n    ensures($r‸\n    return true;\n  }\n  return 1;\n}";
    for (name, text, wanted, unwanted) in [
        (
            "b.eta",
            "//@ ensures re‸\nf(): int { return 1 }\ng(): bool { return true }",
            "result: int",
            "result: bool",
        ),
        ("c.eta", "//@ ensures re‸\nf(): int, bool { return 1, true }", "result2: bool", "result: int"),
        ("d.eta", "//@ requires fo‸\nf(): int { return 1 }", "forall", "result: int"),
        ("e.eta", "f(n: int): int {\n  return re‸\n}", "n: int", "forall"),
        ("b.imp", "--@ ensures x = o‸\nx := 1", "old", "forall"),
        ("a.js", nested, "$result: bool", "$result: int"),
    ] {
        let found = offered(&mut editor, name, text);
        assert!(found.contains(&wanted.into()) && !found.contains(&unwanted.into()), "{text}\n{found:?}");
    }
}

#[test]
fn fields_are_offered_after_a_dot() {
    let mut editor = Editor::start(&[]);
    let records = "record Point { x, y: int }\nrecord Path { stops: Point[]  next: Path }\nfirst(): Path { return null }\n";
    for (line, wanted) in [
        ("path.‸", ["stops: Point[]", "next: Path"]),
        ("n: int = 1 + path.next.stops[length(path.stops) - 1].‸", ["x: int", "y: int"]),
        ("if first().next.st‸ {\n}", ["stops: Point[]", "next: Path"]),
    ] {
        assert_eq!(offered(&mut editor, "a.rh", &format!("{records}f(path: Path) {{\n{line}\n}}")), wanted);
    }
    for text in [
        "//@ requires p.‸\n//@ ensures true\nf(p: Point) {}",
        "f(p: Point) {\n  while true {\n    p.‸",
        "f(p: Point) {\n  if true {\n    p.‸\n}\ng() {}",
    ] {
        assert_eq!(offered(&mut editor, "b.rh", &format!("{records}{text}")), ["x: int", "y: int"], "{text}");
    }
    let text = "/*@ type box {size: int, inner: box + null} */\n/*@ f :: (box) => int */\nfunction f(b) {\n  return b.inner.‸;\n}";
    assert_eq!(offered(&mut editor, "a.js", text), ["inner: box + null", "size: int"]);
    assert_eq!(offered(&mut editor, "b.js", "var o = {a: 1, b: true};\nvar n = o.‸"), ["a: int", "b: bool"]);
}

#[test]
fn signature_help_marks_the_parameter_at_the_cursor() {
    let mut editor = Editor::capable(&[]);
    for (name, text, wanted) in [
        ("a.eta", "g(a: int[], b: bool) {}\nf() {\n  g({1, 2}, ‸\n}", "b: bool"),
        ("b.eta", "g(a: int, b: int) {}\nh(c: int): int { return c }\nf() {\n  g(1, h((‸)))\n}", "c: int"),
        ("a.rh", "record P { x, y: int }\nf() {\n  p: P = P(1, ‸)\n}", "y: int"),
        ("a.fun", "pick b n = if b then n else 0\nin pick (1 < 2) ‸", "int"),
        ("b.fun", "1 + hd(‸", "[X]"),
        ("a.js", "/*@ g :: (int, bool) => int */\nfunction g(n, b) { return n; }\nvar r = g(1, ‸", "bool"),
        (
            "a.vaf",
            "ghost procedure L(ghost a:int, ghost b:bool) extern;\nghost procedure P()\n{\n  L(1, ‸\n}",
            "ghost b:bool",
        ),
    ] {
        let help = at_cursor(&mut editor, "signatureHelp", name, text);
        let signature = &help["signatures"][0];
        let active = help["activeParameter"].as_u64().unwrap_or_else(|| panic!("no help in {text}")) as usize;
        let [start, end] =
            [0, 1].map(|end| signature["parameters"][active]["label"][end].as_u64().unwrap() as usize);
        assert_eq!(&signature["label"].as_str().unwrap()[start..end], wanted, "{text}");
    }
    assert_eq!(at_cursor(&mut editor, "signatureHelp", "c.eta", "f(n: int) { f(1) ‸}"), Value::Null);
}

#[test]
fn names_are_coloured_by_what_they_stand_for_even_beside_an_error() {
    let mut editor = Editor::start(&[]);
    let text = "record P { x: int } // é\nf(p: P): int { return p.x + 1 }";
    editor.open("a.rh", text);
    let text = format!("{text} g(");
    editor.notify("didChange", "a.rh", &text);
    let answer = editor.ask("semanticTokens/full", "");
    let data = Vec::from_iter(items(&answer["data"]).map(|it| it.as_u64().unwrap() as usize));
    let (mut line, mut column, mut found) = (0, 0, Vec::new());
    for token in data.chunks(5) {
        (line, column) = (line + token[0], token[1] + if token[0] == 0 { column } else { 0 });
        let word: String = text.lines().nth(line).unwrap().chars().skip(column).take(token[2]).collect();
        let kinds =
            ["keyword", "number", "string", "comment", "macro", "function", "variable", "property", "type"];
        found.push(format!("{word}={}", kinds[token[3]]));
    }
    let wanted = "record=keyword P=type x=property int=keyword // é=comment f=function p=variable P=type int=keyword \
                  return=keyword p=variable x=property 1=number";
    assert_eq!(found.join(" "), wanted);
}

#[test]
fn symbols_nest_and_cover_their_whole_declarations() {
    fn shown(symbols: &Value) -> String {
        let one = |it: &Value| {
            let [start, end] = ["start", "end"]
                .map(|end| format!("{}:{}", it["range"][end]["line"], it["range"][end]["character"]));
            let name = it["name"].as_str().unwrap();
            match shown(&it["children"]) {
                inside if inside.is_empty() => name.to_owned(),
                inside => format!("{name} {start}-{end} ({inside})"),
            }
        };
        Vec::from_iter(items(symbols).map(one)).join(" ")
    }
    let mut editor = Editor::capable(&[]);
    for (name, text, wanted) in [
        ("a.rh", "record P { x: int }\nf(p: P) {\n  n: int\n}\ng: int", "P 0:0-0:19 (x) f 1:0-3:1 (p n) g"),
        ("a.fun", "f x =\n  let y = x in y\nin f 1", "f 0:0-1:16 (x y)"),
        (
            "a.js",
            "function f(a) {\n  function g(b) { return b; }\n  return a;\n}",
            "f 0:0-3:1 (a g 1:2-1:29 (b))",
        ),
        (
            "a.vaf",
            "ghost procedure P(ghost a:int)\n{\n  let b := a;\n}\nconst c:int extern;",
            "P 0:0-3:1 (a b) c",
        ),
        ("a.imp", "x := y + 1", "x y"),
    ] {
        editor.notify("didOpen", name, text);
        assert_eq!(shown(&editor.ask("documentSymbol", "")), wanted);
    }
}

fn with_hints(editor: &mut Editor) -> String {
    let hints = editor.ask_with("inlayHint", json!({"range": everywhere()})).unwrap();
    let edit = |hint: &Value| {
        let label = format!("«{}»", hint["label"].as_str().unwrap());
        json!({"range": {"start": hint["position"], "end": hint["position"]}, "newText": label})
    };
    edited(&editor.current.1, &items(&hints).map(edit).collect())
}

const INFERRED: &str = "/*@ size :: (x: int) => int */\nfunction size(x) { if (x < 0) { return 0 - x; } return x; }\nvar r = size(random());\nassert(r >= 0);\n";

#[test]
fn hints_show_what_was_inferred() {
    let mut editor = Editor::start(&[]);
    editor.open("a.js", INFERRED);
    editor.proof();
    let hinted = with_hints(&mut editor);
    assert!(
        hinted.contains("}« size :: (x: int) => {v: int | ") && hinted.contains("var r«: int»"),
        "{hinted}"
    );
    for (name, hinted) in [
        ("a.fun", "f x = let y« :: int» = x + 1 in y«  -- f :: int -> int»\nin f 1"),
        ("a.imp", "b« :: bool» := n« :: int» < 1"),
        ("a.eta", "f(a: int, b: bool): int, int { _«: int», a = f(a, «b:»true) return 1, 2 }"),
        (
            "a.vaf",
            "ghost procedure P(ghost a:int_range(0, 3)) { let b«:int_range(1, 4)» := a + 1; let c:int := a; }",
        ),
    ] {
        editor.notify("didOpen", name, &String::from_iter(hinted.split(['«', '»']).step_by(2)));
        assert_eq!(with_hints(&mut editor), hinted);
    }
}

/// The title of the one action, and the text after it.
fn after_action(editor: &mut Editor, only: &str) -> (String, String) {
    let actions = editor.ask_with(
        "codeAction",
        json!({"range": everywhere(), "context": {"diagnostics": [], "only": [only]}}),
    );
    let actions = actions.unwrap();
    assert_eq!(items(&actions).count(), 1, "{}\n{actions}", editor.current.1);
    let edits = &actions[0]["edit"]["changes"][editor.uri(&editor.current.0)];
    (actions[0]["title"].as_str().unwrap().into(), edited(&editor.current.1, edits))
}

#[test]
fn a_quick_fix_mends_the_error() {
    let mut editor = Editor::capable(&[]);
    for (name, text, title) in [
        ("a.eta", "f() { println(\"\") }", "Insert `use io`"),
        ("a.rh", "record P { left: int } f(p: P): int { return p.lfet }", "Change to `left`"),
        ("a.imp", "x ::= 1", "Change to"),
        ("a.fun", "twice x = x + x\nin twcie 1", "Change to `twice`"),
        ("a.js", "const a = 1;", "Change to `var"),
        ("a.vaf", "ghost procedure P(ghost size:int) { assert szie > 0; }", "Change to `size`"),
    ] {
        assert_eq!(editor.edit("didOpen", name, text).len(), 1, "{text}");
        let (offered, mended) = after_action(&mut editor, "quickfix");
        assert!(offered.starts_with(title), "{offered}");
        assert_eq!(editor.edit("didChange", name, &mended), Vec::<Value>::new(), "{mended}");
    }
}

#[test]
fn an_inferred_signature_can_be_written_down() {
    let mut editor = Editor::capable(&[]);
    editor.open("a.fun", "one :: int\none = 1\nsame x = x\nin same one");
    assert_eq!(
        after_action(&mut editor, "refactor").1,
        "one :: int\none = 1\nsame :: X -> X\nsame x = x\nin same one"
    );

    editor.open("a.js", INFERRED);
    editor.proof();
    let (title, written) = after_action(&mut editor, "refactor");
    assert!(
        title.contains("`size`") && written.starts_with("/*@ size :: (x: int) => {v: int | "),
        "{written}"
    );
    editor.open("b.js", &written);
    assert!(editor.proof().0.starts_with("b.js: proved"));
}
