//! The answers of `cairn-ide` as the protocol's messages, in the forms that the editor understands.

use std::collections::HashMap;
use std::path::PathBuf;

use cairn_diagnostics::Severity;
use cairn_ide::{
    Change, Completions, Fix, HintKind, Hover, InlayHint, Location, OutlineEntry, Point, Problem, Range,
    SemanticToken, Signature, SymbolKind,
};
use gen_lsp_types as proto;
use serde_json::{Value, json};

use super::abilities::Abilities;
use super::uris;

const TOKEN_TYPES: [&str; 9] =
    ["keyword", "number", "string", "comment", "macro", "function", "variable", "property", "type"];

pub fn initialize_result(abilities: &Abilities) -> proto::InitializeResult {
    let sync = proto::TextDocumentSyncOptions {
        open_close: Some(true),
        change: Some(proto::TextDocumentSyncKind::Full),
        save: Some(true.into()),
        ..Default::default()
    };
    let strings = |all: &[&str]| Vec::from_iter(all.iter().copied().map(String::from));
    let tokens = proto::SemanticTokensOptions {
        legend: proto::SemanticTokensLegend {
            token_types: strings(&TOKEN_TYPES),
            token_modifiers: strings(&["readonly"]),
        },
        full: Some(true.into()),
        ..Default::default()
    };
    let preparing = proto::RenameOptions { prepare_provider: Some(true), ..Default::default() };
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
            references_provider: Some(true.into()),
            rename_provider: Some(if abilities.prepares_renames { preparing.into() } else { true.into() }),
            completion_provider: Some(proto::CompletionOptions {
                trigger_characters: Some(strings(&["."])),
                ..Default::default()
            }),
            signature_help_provider: Some(proto::SignatureHelpOptions {
                trigger_characters: Some(strings(&["(", ","])),
                retrigger_characters: Some(strings(&[" "])),
                ..Default::default()
            }),
            semantic_tokens_provider: Some(tokens.into()),
            inlay_hint_provider: Some(true.into()),
            code_action_provider: Some(abilities.code_action_literals.into()),
            ..Default::default()
        },
    }
}

fn position(Point { line, column }: Point) -> proto::Position {
    proto::Position { line, character: column }
}

pub fn range(Range { start, end }: Range) -> proto::Range {
    proto::Range { start: position(start), end: position(end) }
}

pub fn inlay_hint(InlayHint { point, label, kind }: InlayHint) -> proto::InlayHint {
    let is_type = kind == HintKind::Type;
    proto::InlayHint {
        position: position(point),
        label: label.into(),
        kind: Some(if is_type { proto::InlayHintKind::Type } else { proto::InlayHintKind::Parameter }),
        padding_right: Some(!is_type),
        padding_left: None,
        text_edits: None,
        tooltip: None,
        data: None,
    }
}

/// Symbols and unknown names are left to the editor's own colours.
pub fn semantic_tokens(tokens: &[SemanticToken]) -> proto::SemanticTokens {
    let mut last = Point { line: 0, column: 0 };
    let data = tokens.iter().filter_map(|&SemanticToken { range: Range { start, end }, class, kind }| {
        let name = match (kind, class) {
            (Some(SymbolKind::Function), _) => "function",
            (Some(SymbolKind::Variable | SymbolKind::Constant), _) => "variable",
            (Some(SymbolKind::Field), _) => "property",
            (Some(SymbolKind::Type), _) => "type",
            (None, "integer") => "number",
            (None, "character") => "string",
            (None, "annotation") => "macro",
            (None, other) => other,
        };
        let token_type = TOKEN_TYPES.iter().position(|known| *known == name)? as u32;
        let before = std::mem::replace(&mut last, start);
        Some(proto::SemanticToken {
            delta_line: start.line - before.line,
            delta_start: if start.line == before.line { start.column - before.column } else { start.column },
            length: end.column - start.column,
            token_type,
            token_modifiers_bitset: u32::from(kind == Some(SymbolKind::Constant)),
        })
    });
    proto::SemanticTokens { result_id: None, data: data.collect() }
}

/// Writes the answers about one document.
pub struct Writer<'a> {
    /// The document's, as the editor spelt it.
    pub own_uri: &'a str,
    /// The same for every open file. An editor would open a file again if it came under another spelling.
    pub spellings: &'a HashMap<PathBuf, String>,
    pub abilities: &'a Abilities,
}

impl Writer<'_> {
    pub fn location(&self, location: &Location) -> proto::Location {
        let uri = match &location.path {
            None => self.own_uri.to_owned(),
            Some(path) => self.spellings.get(path).cloned().unwrap_or_else(|| uris::uri(path)),
        };
        proto::Location { uri: uri.into(), range: range(location.range) }
    }

    pub fn diagnostic(&self, problem: Problem) -> proto::Diagnostic {
        let related = problem.related.into_iter().map(|(place, message)| {
            proto::DiagnosticRelatedInformation { location: self.location(&place), message }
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
            related_information: self.abilities.related_information.then(|| related.collect()),
            ..Default::default()
        }
    }

    // An editor that names no format gets the oldest, which every one understands.
    #[allow(deprecated)]
    pub fn hover(&self, Hover { language, text, is_stale, range: place }: Hover) -> proto::Hover {
        let note = is_stale.then_some("As it was before the present errors.");
        let markup = |kind, text: String| {
            proto::MarkupContent {
                kind,
                value: text + &note.map_or(String::new(), |note| format!("\n\n{note}")),
            }
            .into()
        };
        let contents = match self.abilities.hovers_in_markdown {
            // The fence is longer than any that the program's own text could close it with.
            Some(true) => {
                let fence = "`".repeat(3 + text.matches('`').count());
                markup(proto::MarkupKind::Markdown, format!("{fence}{language}\n{text}\n{fence}"))
            }
            Some(false) => markup(proto::MarkupKind::PlainText, text),
            None => {
                let ty = proto::MarkedString::from(proto::MarkedStringWithLanguage {
                    language: language.into(),
                    value: text,
                });
                match note {
                    Some(note) => vec![ty, note.to_owned().into()].into(),
                    None => ty.into(),
                }
            }
        };
        proto::Hover { contents, range: Some(range(place)) }
    }

    pub fn completions(
        &self,
        Completions { range: typed, choices }: Completions,
    ) -> Vec<proto::CompletionItem> {
        use proto::CompletionItemKind as Kind;
        let has_later_kinds = self.abilities.later_completion_kinds;
        let items = choices.into_iter().map(|choice| proto::CompletionItem {
            kind: Some(match choice.kind {
                None => Kind::Keyword,
                Some(SymbolKind::Function) => Kind::Function,
                Some(SymbolKind::Constant) if has_later_kinds => Kind::Constant,
                Some(SymbolKind::Variable | SymbolKind::Constant) => Kind::Variable,
                Some(SymbolKind::Field) => Kind::Field,
                Some(SymbolKind::Type) if has_later_kinds => Kind::Struct,
                Some(SymbolKind::Type) => Kind::Class,
            }),
            text_edit: Some(proto::TextEdit { range: range(typed), new_text: choice.word.clone() }.into()),
            label: choice.word,
            detail: choice.detail,
            ..Default::default()
        });
        items.collect()
    }

    pub fn signature(&self, Signature { label, parameters, active }: Signature) -> proto::SignatureHelp {
        let units = |offset: usize| label[..offset].encode_utf16().count() as u32;
        let parameters = parameters.into_iter().map(|bytes| proto::ParameterInformation {
            label: match self.abilities.parameter_offsets {
                true => proto::ParameterInformationLabel::Tuple((units(bytes.start), units(bytes.end))),
                false => label[bytes].to_owned().into(),
            },
            documentation: None,
        });
        let parameters = Some(parameters.collect());
        proto::SignatureHelp {
            signatures: vec![proto::SignatureInformation { label, parameters, ..Default::default() }],
            active_signature: Some(0),
            active_parameter: Some(proto::ActiveParameter::Int(active as u32)),
        }
    }

    pub fn edit(&self, changes: Vec<Change>) -> proto::WorkspaceEdit {
        let mut by_file: HashMap<_, Vec<_>> = HashMap::new();
        for Change { location, text } in changes {
            let proto::Location { uri, range } = self.location(&location);
            by_file.entry(uri).or_default().push(proto::TextEdit { range, new_text: text });
        }
        proto::WorkspaceEdit { changes: Some(by_file), ..Default::default() }
    }

    pub fn action(&self, Fix { title, changes }: Fix, kind: proto::CodeActionKind) -> proto::CodeAction {
        proto::CodeAction { title, kind: Some(kind), edit: Some(self.edit(changes)), ..Default::default() }
    }

    /// An editor that cannot nest symbols gets only the outermost.
    // Both structs have a deprecated field, and no default.
    #[allow(deprecated)]
    pub fn symbols(&self, entries: Vec<OutlineEntry>) -> Value {
        if self.abilities.nested_symbols {
            return json!(self.nested(entries));
        }
        let flat = entries.into_iter().map(|entry| proto::SymbolInformation {
            deprecated: None,
            location: self.location(&Location { path: None, range: entry.extent }),
            base_symbol_information: proto::BaseSymbolInformation {
                kind: self.symbol_kind(entry.kind),
                name: entry.name,
                tags: None,
                container_name: None,
            },
        });
        json!(Vec::from_iter(flat))
    }

    #[allow(deprecated)]
    fn nested(&self, entries: Vec<OutlineEntry>) -> Vec<proto::DocumentSymbol> {
        let symbols = entries.into_iter().map(|entry| proto::DocumentSymbol {
            name: entry.name,
            detail: Some(entry.detail),
            kind: self.symbol_kind(entry.kind),
            tags: None,
            deprecated: None,
            range: range(entry.extent),
            selection_range: range(entry.range),
            children: Some(self.nested(entry.children)),
        });
        symbols.collect()
    }

    fn symbol_kind(&self, kind: SymbolKind) -> proto::SymbolKind {
        match kind {
            SymbolKind::Function => proto::SymbolKind::Function,
            SymbolKind::Variable => proto::SymbolKind::Variable,
            SymbolKind::Constant => proto::SymbolKind::Constant,
            SymbolKind::Field => proto::SymbolKind::Field,
            SymbolKind::Type if self.abilities.later_symbol_kinds => proto::SymbolKind::Struct,
            SymbolKind::Type => proto::SymbolKind::Class,
        }
    }
}
