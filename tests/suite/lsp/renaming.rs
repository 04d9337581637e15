//! References and renaming. In a text, `‸` marks the cursor.

use serde_json::json;

use super::editor::{Editor, edited, items};

/// The document and then each of the files after the renaming, or why it was refused.
fn renamed(files: &[(&str, &str)], name: &str, marked: &str, to: &str) -> Result<Vec<String>, String> {
    let mut editor = Editor::capable(files);
    let position = editor.open_at(name, marked);
    let answer =
        editor.ask_with("rename", json!({"position": position, "newName": to})).map_err(|it| it.message)?;
    let all = [(name, &*editor.current.1)].into_iter().chain(files.iter().copied());
    Ok(all.map(|(name, text)| edited(text, &answer["changes"][editor.uri(name)])).collect())
}

#[test]
fn renaming_follows_scopes_and_reaches_annotations() {
    for (name, marked) in [
        ("a.eta", "//@ requires NEW > 0\nf(‸NEW: int): int { return NEW }\ng(old: int): int { return old }"),
        (
            "a.rh",
            "record P { NEW: P }\nrecord Q { old: int }\n//@ requires p.NEW.NEW != null\nf(p: P, q: Q) { p.‸NEW = p q.old = 1 }",
        ),
        ("b.rh", "record NEW { next: NEW[] }\nf(): NEW { p: NEW = ‸NEW(null) return p }"),
        ("c.rh", "‸NEW: int = 1\nnext: int = -NEW + 1"),
        ("b.eta", "f(‸NEW: int): int { return NEW }\ng(): int { return true } // old"),
        (
            "b.js",
            "/*@ type ‸NEW {depth: int} */\n/*@ measure size :: (list[NEW]) => int */\n/*@ qualif Q(v: NEW): true */",
        ),
        (
            "c.js",
            "/*@ f :: (old: {NEW: {v: int | v > 0}}) => int */\nfunction f(old) { return old.‸NEW; }\nvar r = f({NEW: 1});",
        ),
        ("a.imp", "NEW := 1; while ‸NEW < 3 do NEW := NEW + other"),
        ("a.fun", "NEW :: int\n‸NEW = 1\nf old = old\nin f NEW"),
        (
            "a.js",
            "/*@ NEW :: (int) => int */\nfunction NEW(n) { return n; }\nfunction g(old) { return old; }\nvar r = ‸NEW(1);",
        ),
        ("a.vaf", "ghost procedure P(ghost NEW:int) requires NEW > 0; { assert ‸NEW > 0; }"),
    ] {
        let old = if name.ends_with("vaf") { "first" } else { "old" };
        let wanted = marked.replace('‸', "").replace("NEW", "fresh");
        assert_eq!(renamed(&[], name, &marked.replace("NEW", old), "fresh"), Ok(vec![wanted]));
    }
}

#[test]
fn renaming_reaches_interfaces_and_all_who_use_them() {
    let eta = [
        ("main.eta", "use lib f(): int { return NEW(1) }"),
        ("lib.eti", "NEW(n: int): int"),
        ("lib.eta", "NEW(n: int): int { return NEW(n) }"),
        ("other.eta", "use lib g(): int { return NEW(2) }"),
        ("apart.eta", "area() { area() }"),
    ];
    let rho = [
        ("main.rh", "use box f(b: Box): int { return b.NEW }"),
        ("box.ri", "record Box { NEW: int }"),
        ("box.rh", "record Box { NEW, more: int } g(b: Box) { b.NEW = 1 }"),
    ];
    let twice = [
        ("main.rh", "use box use crate f(b: Box): int { return b.NEW }"),
        ("box.ri", "record Box { NEW: int }"),
        ("crate.ri", "record Box { NEW: int }"),
        ("crate.rh", "record Box { NEW: int }"),
        ("other.rh", "use crate g(b: Box) { b.NEW = 1 }"),
    ];
    let vale = [
        ("main.vaf", "include \"lib.vaf\"\nghost procedure P() { let b:int := NEW; }"),
        ("lib.vaf", "const NEW:int extern;"),
    ];
    for project in [&eta[..], &rho, &twice, &vale] {
        // It comes to the same from whichever file it starts.
        for start in (0..project.len()).filter(|&at| project[at].1.contains("NEW")) {
            let before = Vec::from_iter(project.iter().map(|(_, text)| text.replace("NEW", "area")));
            let files =
                Vec::from_iter(project.iter().zip(&before).map(|((name, _), text)| (*name, text.as_str())));
            let after =
                renamed(&files, project[start].0, &before[start].replacen("area", "‸area", 1), "size")
                    .unwrap();
            assert_eq!(
                after[1..],
                Vec::from_iter(project.iter().map(|(_, text)| text.replace("NEW", "size")))
            );
        }
    }
}

#[test]
fn a_renaming_that_would_change_the_meaning_is_refused() {
    let library = [("lib.eti", "area(): int"), ("user.eta", "use lib f(size: int): int { return area() }")];
    for (name, marked, to, why) in [
        ("a.fun", "f ‸x = fn y. x + y\nin f 1 2", "y", "capture"),
        ("a.fun", "f x = fn ‸y. x + y\nin f 1 2", "x", "capture"),
        ("a.fun", "‸first l = 1\nin hd(2 : nil)", "hd", "capture"),
        ("a.imp", "‸x := 1; y := 2", "y", "capture"),
        ("a.js", "var a = 1;\nfunction f(‸b) { return a + b; }", "a", "capture"),
        ("a.js", "var o = {‸a: 1};\nvar absent = o.b;", "b", "capture"),
        ("a.js", "var o = {data: 1, ‸rest: null};", "next", "capture"),
        (
            "a.vaf",
            "const c:int extern;\nghost procedure P() { assert (forall(‸x:int) x > c); }",
            "c",
            "`c` would",
        ),
        ("a.eta", "//@ ensures result > 0\nf(‸n: int): int { return 1 }", "result", "capture"),
        ("a.eta", "f(‸a: int) { b: int = a }", "b", "already declared"),
        ("a.eta", "use lib g(): int { return ‸area() }", "size", "clash in user.eta"),
        ("a.eta", "f(‸a: int) {}", "while", "keyword"),
        ("a.eta", "f(‸a: int) {}", "two words", "not a name"),
        ("a.eta", "use io f() { ‸println(\"\") }", "say", "built in"),
        ("a.eta", "‸f() {}\ng() { f( }", "h", "errors first"),
        ("a.rh", "record P {}\nf(‸p: P) { p.x = 1 }", "q", "errors in a.rh first"),
        ("a.eta", "//@ requires n > 0 &\nf(‸n: int) {}", "m", "errors in a.eta first"),
        ("a.eta", "‸main(args: int[][]) {}", "start", "by its name"),
        ("a.js", "/*@ main :: () => int */\nfunction ‸main() { return 1; }", "start", "by its name"),
    ] {
        let refusal = renamed(&library, name, marked, to).expect_err(marked);
        assert!(refusal.contains(why), "{marked}: {refusal}");
    }
}

#[test]
fn references_are_found_in_other_files_and_beside_errors() {
    let mut editor =
        Editor::capable(&[("lib.eti", "area(): int"), ("user.eta", "use lib g(): int { return area() }")]);
    editor.open("a.eta", "use lib f(): int { return area() + area() }");
    assert_eq!(editor.ask("prepareRename", "rea")["start"], editor.position("area"));
    editor.notify("didChange", "a.eta", "use lib f(): int { return area() + area() }\nh(");
    for (with_declaration, wanted) in
        [(true, "a.eta a.eta lib.eti user.eta"), (false, "a.eta a.eta user.eta")]
    {
        let params =
            json!({"position": editor.position("area"), "context": {"includeDeclaration": with_declaration}});
        let found = editor.ask_with("references", params).unwrap();
        let files = items(&found).map(|it| it["uri"].as_str().unwrap().rsplit('/').next().unwrap());
        assert_eq!(Vec::from_iter(files).join(" "), wanted);
    }
}

#[test]
fn a_cursor_past_the_end_of_its_line_renames_the_last_name() {
    let mut editor = Editor::capable(&[]);
    editor.open("a.imp", "x := 1; y := x");
    let range = editor.ask_with("prepareRename", json!({"position": {"line": 0, "character": 99}})).unwrap();
    assert_eq!([&range["start"]["character"], &range["end"]["character"]], [13, 14]);
}
