//! Printing a syntax tree and parsing it again gives the same tree.

use std::fmt::Debug;

/// `parse` gives the tree of a text that has no syntax error.
pub fn assert_holds<T: Debug>(text: &str, parse: impl Fn(&str) -> Option<T>, print: impl Fn(&T) -> String) {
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
