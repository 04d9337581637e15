//! What is done with an input in each language: everything that needs no solver and no back end.

use cairn_diagnostics::{Diagnostic, FileId, Sources};
use cairn_eta::{Dialect, Entry, FileKind};
use cairn_fun::Strategy;
use cairn_nanojs::Refinements;
use cairn_syntax::{self as syntax, Lexicon};

use crate::files::Files;
use crate::round_trip;

pub type FrontEnd = fn(&mut Sources, &mut Files, &mut Vec<Diagnostic>) -> Option<()>;

pub fn named(language: &str) -> (&'static Lexicon, FrontEnd) {
    match language {
        "eta" => (&Lexicon::ETA, eta),
        "imp" => (&Lexicon::COMMON, imp),
        "fun" => (&Lexicon::COMMON, fun),
        "nanojs" => (&Lexicon::NANOJS, nanojs),
        "vale" => (&Lexicon::VALE, vale),
        "css" => (&Lexicon::CSS, css),
        _ => panic!("there is no language called {language}"),
    }
}

fn absorb<T>((result, found): (Option<T>, Vec<Diagnostic>), all: &mut Vec<Diagnostic>) -> Option<T> {
    assert!(result.is_some() || !found.is_empty(), "refused without a word");
    all.extend(found);
    result
}

fn eta(sources: &mut Sources, files: &mut Files, all: &mut Vec<Diagnostic>) -> Option<()> {
    let text = sources.text(files.root);
    let dialect = if text.len().is_multiple_of(8) { Dialect::Xi } else { Dialect::Eta };
    let parse = |text: &str| {
        let parsed = syntax::eta::parse(FileId(0), text, dialect, FileKind::Program);
        parsed.file.filter(|_| parsed.errors.is_empty())
    };
    round_trip::assert_holds(text, parse, ToString::to_string);
    let checked = absorb(cairn_eta::check(sources, files.root, dialect, FileKind::Program, files), all)?;
    cairn_eta::emit_types(&checked);
    absorb(cairn_eta::lower_annotated(sources, checked, Entry::Optional, files), all).map(drop)
}

fn imp(sources: &mut Sources, files: &mut Files, all: &mut Vec<Diagnostic>) -> Option<()> {
    let parse = |text: &str| syntax::imp::parse(FileId(0), text).0;
    round_trip::assert_holds(sources.text(files.root), parse, ToString::to_string);
    let checked = absorb(cairn_imp::check(sources, files.root), all)?;
    checked.emit_types();
    checked.lower().into_program();
    Some(())
}

fn fun(sources: &mut Sources, files: &mut Files, all: &mut Vec<Diagnostic>) -> Option<()> {
    let parse = |text: &str| syntax::fun::parse(FileId(0), text).0;
    round_trip::assert_holds(sources.text(files.root), parse, ToString::to_string);
    let checked = absorb(cairn_fun::check(sources, files.root, None), all)?;
    checked.emit_types();
    match checked.missing_expression() {
        Some(error) => all.push(error),
        None => _ = [Strategy::Eager, Strategy::Lazy].map(|strategy| checked.lower(strategy)),
    }
    Some(())
}

fn nanojs(sources: &mut Sources, files: &mut Files, all: &mut Vec<Diagnostic>) -> Option<()> {
    let parse = |text: &str| syntax::nanojs::parse(FileId(0), text).0;
    round_trip::assert_holds(sources.text(files.root), parse, ToString::to_string);
    let checked = absorb(cairn_nanojs::check(sources, files.root), all)?;
    checked.constraints().listing(None, sources);
    for refinements in [Refinements::Tested, Refinements::Proved] {
        all.extend(checked.lower(files.root, sources, refinements).err());
    }
    Some(())
}

fn vale(sources: &mut Sources, files: &mut Files, all: &mut Vec<Diagnostic>) -> Option<()> {
    let parse = |text: &str| {
        let mut sources = Sources::new();
        let file = sources.add("a", text);
        let (tree, errors) = syntax::vale::parse(&sources, file);
        errors.is_empty().then_some(tree)
    };
    round_trip::assert_holds(sources.text(files.root), parse, syntax::vale::print);
    let checked = absorb(cairn_vale::check(sources, files.root, files), all)?;
    checked.types();
    checked.obligations().smt_script(sources);
    Some(())
}

/// Code is printed from its loaded form, which has no syntax tree to compare, so the texts are compared.
fn css(sources: &mut Sources, files: &mut Files, all: &mut Vec<Diagnostic>) -> Option<()> {
    let code = cairn_css::load(files.root, sources).map_err(|errors| all.extend(errors)).ok()?;
    all.extend(cairn_css::check(&code));
    let printed = code.to_string();
    let file = sources.add("a", printed.as_str());
    let Ok(again) = cairn_css::load(file, sources) else {
        panic!("the printed code does not load:\n{printed}")
    };
    assert!(again.to_string() == printed, "the printed code loads as other code:\n{printed}\n{again}");
    Some(())
}
