//! The answers of `cairn-ide` as the protocol's messages.

use cairn_diagnostics::{Severity, SymbolKind};
use cairn_ide::{Hover, Location, OutlineEntry, Point, Problem, Range};
use gen_lsp_types as proto;

use super::uris;

pub fn initialize_result() -> proto::InitializeResult {
    let sync = proto::TextDocumentSyncOptions {
        open_close: Some(true),
        change: Some(proto::TextDocumentSyncKind::Full),
        save: Some(true.into()),
        ..Default::default()
    };
    proto::InitializeResult {
        server_info: Some(proto::ServerInfo {
            name: "cairn".into(),
            version: Some(env!("CARGO_PKG_VERSION").into()),
        }),
        capabilities: proto::ServerCapabilities {
            position_encoding: Some(proto::PositionEncodingKind::UTF16),
            text_document_sync: Some(sync.into()),
            hover_provider: Some(true.into()),
            definition_provider: Some(true.into()),
            document_symbol_provider: Some(true.into()),
            ..Default::default()
        },
    }
}

fn range(Range { start, end }: Range) -> proto::Range {
    let position = |Point { line, column }| proto::Position { line, character: column };
    proto::Range { start: position(start), end: position(end) }
}

/// `own_uri` is the document's, as the editor spelt it.
pub fn location(location: &Location, own_uri: &str) -> proto::Location {
    let uri = location.path.as_deref().map_or_else(|| own_uri.to_owned(), uris::uri);
    proto::Location { uri: uri.into(), range: range(location.range) }
}

pub fn diagnostic(problem: Problem, own_uri: &str) -> proto::Diagnostic {
    let related = problem.related.into_iter().map(|(place, message)| proto::DiagnosticRelatedInformation {
        location: location(&place, own_uri),
        message,
    });
    proto::Diagnostic {
        range: range(problem.range),
        severity: Some(match problem.severity {
            Severity::Error => proto::DiagnosticSeverity::Error,
            Severity::Warning => proto::DiagnosticSeverity::Warning,
        }),
        code: Some(problem.code.to_string().into()),
        source: Some("cairn".into()),
        message: problem.message.into(),
        related_information: Some(related.collect()),
        ..Default::default()
    }
}

// Of the protocol's forms of hover, only this one is understood by every editor and never read as Markdown.
#[allow(deprecated)]
pub fn hover(hover: Hover) -> proto::Hover {
    let ty = proto::MarkedString::from(proto::MarkedStringWithLanguage {
        language: hover.language.into(),
        value: hover.text,
    });
    let contents = if hover.is_stale {
        vec![ty, "As it was before the present errors.".to_owned().into()].into()
    } else {
        ty.into()
    };
    proto::Hover { contents, range: Some(range(hover.range)) }
}

// The struct has a deprecated field, and no default.
#[allow(deprecated)]
pub fn symbol(entry: OutlineEntry) -> proto::DocumentSymbol {
    proto::DocumentSymbol {
        name: entry.name,
        detail: Some(entry.detail),
        kind: match entry.kind {
            SymbolKind::Function => proto::SymbolKind::Function,
            SymbolKind::Variable => proto::SymbolKind::Variable,
            SymbolKind::Constant => proto::SymbolKind::Constant,
            SymbolKind::Type => proto::SymbolKind::Struct,
        },
        tags: None,
        deprecated: None,
        range: range(entry.range),
        selection_range: range(entry.range),
        children: None,
    }
}
