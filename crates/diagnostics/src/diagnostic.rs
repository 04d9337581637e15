//! Errors and warnings as data.

use crate::{Code, Span};

/// Whether a diagnostic stops the program from being accepted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    /// The program is rejected, or the command fails.
    Error,
    /// The command goes on.
    Warning,
}

impl Severity {
    /// The word that starts a message.
    pub fn name(self) -> &'static str {
        match self {
            Severity::Error => "error",
            Severity::Warning => "warning",
        }
    }
}

/// A place in the source, and what to say about it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Label {
    /// The text to underline.
    pub span: Span,
    /// Shown beside the underline. It may be empty.
    pub message: String,
}

/// A change to the source.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Edit {
    /// What goes. It is empty for an insertion.
    pub span: Span,
    /// What takes its place.
    pub text: String,
}

/// An error or a warning, as data.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    /// Whether it is an error.
    pub severity: Severity,
    /// The kind of fault, which `cairn explain` describes.
    pub code: Code,
    /// One line that says what is wrong.
    pub message: String,
    /// The first is the place of the fault; the others are related places. Empty for a fault with no place.
    pub labels: Vec<Label>,
    /// Something to try.
    pub help: Option<String>,
    /// What the help says to do, if that is exact enough for an editor to do it. They do not overlap.
    pub edits: Box<[Edit]>,
}

impl Diagnostic {
    /// An error with no place yet.
    pub fn error(code: Code, message: impl Into<String>) -> Diagnostic {
        let message = message.into();
        Diagnostic {
            severity: Severity::Error,
            code,
            message,
            labels: vec![],
            help: None,
            edits: Box::default(),
        }
    }

    /// A warning with no place yet.
    pub fn warning(code: Code, message: impl Into<String>) -> Diagnostic {
        Diagnostic { severity: Severity::Warning, ..Diagnostic::error(code, message) }
    }

    /// Adds the place of the fault, or after that a related place.
    pub fn label(mut self, span: Span, message: impl Into<String>) -> Diagnostic {
        self.labels.push(Label { span, message: message.into() });
        self
    }

    /// Sets the suggestion of what to try.
    pub fn help(self, help: impl Into<String>) -> Diagnostic {
        self.maybe_help(Some(help))
    }

    /// Sets the help if there is some.
    pub fn maybe_help(mut self, help: Option<impl Into<String>>) -> Diagnostic {
        self.help = help.map(Into::into).or(self.help);
        self
    }

    /// Adds a change that the help describes. Together the changes must make this diagnostic go away.
    pub fn edit(mut self, span: Span, text: impl Into<String>) -> Diagnostic {
        self.edits = self.edits.into_iter().chain([Edit { span, text: text.into() }]).collect();
        self
    }

    /// The place of the fault.
    pub fn span(&self) -> Option<Span> {
        self.labels.first().map(|label| label.span)
    }

    /// Whether it is an error rather than a warning.
    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }
}

/// Whether any of them is an error rather than a warning.
pub fn has_errors(diagnostics: &[Diagnostic]) -> bool {
    diagnostics.iter().any(Diagnostic::is_error)
}
