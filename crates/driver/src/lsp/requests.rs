//! The answer to each request about a document.

use std::path::PathBuf;

use cairn_ide::{Cursor, Point, Range};
use gen_lsp_types as proto;
use lsp_server::ErrorCode;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use super::abilities::Abilities;
use super::disk;
use super::documents::Documents;
use super::to_proto::{self, Writer};

/// Why a request gets no answer.
pub type Refusal = (ErrorCode, String);

pub fn read<T: DeserializeOwned>(params: &Value) -> Result<T, Refusal> {
    T::deserialize(params)
        .map_err(|error| (ErrorCode::InvalidParams, format!("the parameters are wrong: {error}")))
}

fn point(position: proto::Position) -> Point {
    Point { line: position.line, column: position.character }
}

fn range(params: &Value) -> Result<Range, Refusal> {
    read(&params["range"])
        .map(|range: proto::Range| Range { start: point(range.start), end: point(range.end) })
}

/// Those beside the document, and beside the declaration of the name at the cursor.
fn nearby(cursor: &Cursor) -> Vec<PathBuf> {
    let declared = cursor.known.symbol(cursor.point).and_then(|symbol| symbol.declaration?.path);
    disk::files_beside([&*cursor.snapshot.path].into_iter().chain(declared.as_deref()))
}

/// A document that is not open, or is in no language of cairn's, has `null` for every answer.
pub fn answer(
    method: &str,
    params: &Value,
    documents: &mut Documents,
    abilities: &Abilities,
) -> Result<Value, Refusal> {
    type Answer = fn(&Cursor, &Writer, &Value) -> Result<Value, Refusal>;
    let (has_position, answer): (bool, Answer) = match method
        .strip_prefix("textDocument/")
        .unwrap_or_default()
    {
        "hover" => (true, |at, out, _| Ok(json!(at.known.hover(at.point).map(|it| out.hover(it))))),
        "definition" => {
            (true, |at, out, _| Ok(json!(at.known.definition(at.point).map(|it| out.location(&it)))))
        }
        "completion" => (true, |at, out, _| Ok(json!(at.completions().map(|it| out.completions(it))))),
        "signatureHelp" => (true, |at, out, _| Ok(json!(at.signature().map(|it| out.signature(it))))),
        "references" => (true, references),
        "prepareRename" => (true, |at, _, _| Ok(json!(to_proto::range(at.renamable().map_err(failed)?.0)))),
        "rename" => (true, rename),
        "documentSymbol" => (false, |at, out, _| Ok(out.symbols(at.known.outline()))),
        "semanticTokens/full" => (false, |at, _, _| {
            Ok(json!(to_proto::semantic_tokens(&at.known.semantic_tokens(at.snapshot.text(at.host)))))
        }),
        "inlayHint" => (false, inlay_hints),
        "codeAction" => (false, code_actions),
        _ => return Err((ErrorCode::MethodNotFound, format!("cairn does not answer `{method}`"))),
    };
    let uri = read::<proto::TextDocumentIdentifier>(&params["textDocument"])?.uri.0;
    let at = if has_position { point(read(&params["position"])?) } else { Point { line: 0, column: 0 } };
    let writer = Writer { own_uri: &uri, abilities, spellings: &documents.spellings() };
    documents.ask(&uri, at, |cursor| answer(cursor, &writer, params)).unwrap_or(Ok(Value::Null))
}

fn failed(why: String) -> Refusal {
    (ErrorCode::RequestFailed, why)
}

fn references(cursor: &Cursor, out: &Writer, params: &Value) -> Result<Value, Refusal> {
    let mut found = cursor.references(&nearby(cursor));
    if params["context"]["includeDeclaration"] == false {
        let declaration = cursor.known.symbol(cursor.point).and_then(|symbol| symbol.declaration);
        found.retain(|location| Some(location) != declaration.as_ref());
    }
    Ok(found.iter().map(|location| json!(out.location(location))).collect())
}

fn rename(cursor: &Cursor, out: &Writer, params: &Value) -> Result<Value, Refusal> {
    let name = read::<proto::RenameParams>(params)?.new_name;
    Ok(json!(out.edit(cursor.rename(&name, &nearby(cursor)).map_err(failed)?)))
}

fn inlay_hints(cursor: &Cursor, _: &Writer, params: &Value) -> Result<Value, Refusal> {
    let Range { start, end } = range(params)?;
    let shown = cursor.known.hints().into_iter().filter(|hint| (start..=end).contains(&hint.point));
    Ok(shown.map(|hint| json!(to_proto::inlay_hint(hint))).collect())
}

fn code_actions(cursor: &Cursor, out: &Writer, params: &Value) -> Result<Value, Refusal> {
    let range = range(params)?;
    let mut actions = Vec::new();
    for problem in cursor.present.problems().into_iter().filter(|problem| problem.range.touches(range)) {
        if let Some(fix) = problem.fix.clone() {
            let diagnostics = Some(vec![out.diagnostic(problem)]);
            let action = out.action(fix, proto::CodeActionKind::QuickFix);
            actions.push(proto::CodeAction { diagnostics, is_preferred: Some(true), ..action });
        }
    }
    let signatures = cursor.known.signatures_to_write(range).into_iter();
    actions.extend(signatures.map(|fix| out.action(fix, proto::CodeActionKind::RefactorRewrite)));
    let wanted = read::<Option<Vec<String>>>(&params["context"]["only"])?;
    let is_wanted = |action: &Value| {
        let kind = action["kind"].as_str().unwrap_or_default();
        wanted.as_ref().is_none_or(|kinds| kinds.iter().any(|wanted| kind.starts_with(wanted)))
    };
    let actions = actions.into_iter().filter(|_| out.abilities.code_action_literals);
    Ok(actions.map(|action| json!(action)).filter(is_wanted).collect())
}
