//! What the editor said that it understands.

use serde_json::Value;

/// All are false for an editor that says nothing.
#[derive(Default)]
pub struct Abilities {
    pub nested_symbols: bool,
    /// The kinds of symbol and of completion that came after the protocol's first version.
    pub later_symbol_kinds: bool,
    pub later_completion_kinds: bool,
    pub related_information: bool,
    /// `None` if it names no format, and otherwise whether it prefers Markdown.
    pub hovers_in_markdown: Option<bool>,
    pub parameter_offsets: bool,
    pub code_action_literals: bool,
    pub prepares_renames: bool,
    pub progress: bool,
    pub refreshes_hints: bool,
}

impl Abilities {
    /// It reads only what it needs, so that an editor's oddity elsewhere does not stop the server from starting.
    pub fn of(initialize: &Value) -> Abilities {
        let at = |path: &str| initialize["capabilities"].pointer(path).filter(|it| !it.is_null());
        let has = |path: &str| at(path).is_some_and(|value| *value != false);
        Abilities {
            nested_symbols: has("/textDocument/documentSymbol/hierarchicalDocumentSymbolSupport"),
            later_symbol_kinds: has("/textDocument/documentSymbol/symbolKind/valueSet"),
            later_completion_kinds: has("/textDocument/completion/completionItemKind/valueSet"),
            related_information: has("/textDocument/publishDiagnostics/relatedInformation"),
            hovers_in_markdown: at("/textDocument/hover/contentFormat/0").map(|first| first == "markdown"),
            parameter_offsets: has(
                "/textDocument/signatureHelp/signatureInformation/parameterInformation/labelOffsetSupport",
            ),
            code_action_literals: has("/textDocument/codeAction/codeActionLiteralSupport"),
            prepares_renames: has("/textDocument/rename/prepareSupport"),
            progress: has("/window/workDoneProgress"),
            refreshes_hints: has("/workspace/inlayHint/refreshSupport"),
        }
    }
}
