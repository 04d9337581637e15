//! Printing a syntax tree and parsing it again gives the same tree.

use std::fmt::Debug;

use cairn_diagnostics::{FileId, Sources};
use cairn_syntax::eta::{Dialect, FileKind};
use cairn_syntax::{eta, fun, imp, nanojs, vale};

pub fn assert_for(language: &str, text: &str) {
    let file = FileId::default();
    match language {
        "eta" | "xi" => {
            let dialect = if language == "xi" { Dialect::Xi } else { Dialect::Eta };
            let parse = |text: &str| eta::parse(file, text, dialect, FileKind::Program).strict().value;
            assert_holds(text, parse, ToString::to_string);
        }
        "imp" => assert_holds(text, |text| imp::parse(file, text).value, ToString::to_string),
        "fun" => assert_holds(text, |text| fun::parse(file, text).value, ToString::to_string),
        "nanojs" => assert_holds(text, |text| nanojs::parse(file, text).value, ToString::to_string),
        "vale" => assert_holds(text, |text| vale::parse(file, text).strict().value, ToString::to_string),
        _ => assert_code_holds(text),
    }
}

/// Code is printed from its loaded form, which has no syntax tree to compare, so the texts are compared.
fn assert_code_holds(text: &str) {
    let reprinted = |text: &str| {
        let mut sources = Sources::new();
        let file = sources.add("a", text);
        cairn_css::load(&sources, file).value.map(|code| code.to_string())
    };
    let Some(printed) = reprinted(text) else { return };
    assert_eq!(reprinted(&printed).as_ref(), Some(&printed), "the printed code does not load as itself");
}

/// `parse` gives the tree of a text that has no syntax error.
fn assert_holds<T: Debug>(text: &str, parse: impl Fn(&str) -> Option<T>, print: impl Fn(&T) -> String) {
    let Some(tree) = parse(text) else { return };
    let printed = print(&tree);
    let Some(again) = parse(&printed) else { panic!("the printed tree does not parse:\n{printed}") };
    let (before, after) = (without_spans(&tree), without_spans(&again));
    assert!(before == after, "the printed tree parses to another:\n{printed}\n{before}\n{after}");
}

fn without_spans(tree: &impl Debug) -> String {
    let text = format!("{tree:?}");
    let pieces = text.split("Span { file: ").enumerate();
    pieces
        .map(|(index, piece)| piece.split_once('}').filter(|_| index > 0).map_or(piece, |it| it.1))
        .collect()
}
