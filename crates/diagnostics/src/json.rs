//! A diagnostic as one line of JSON.

use serde::Serialize;

use crate::wording::visible;
use crate::{Diagnostic, Sources, Span};

#[derive(Serialize)]
struct Line<'a> {
    #[serde(flatten)]
    place: Place<'a>,
    severity: &'a str,
    code: &'a str,
    message: &'a str,
    labels: Vec<PlacedMessage<'a>>,
    help: Option<&'a str>,
    edits: Vec<PlacedText<'a>>,
}

#[derive(Serialize)]
struct PlacedText<'a> {
    #[serde(flatten)]
    place: Place<'a>,
    text: &'a str,
}

#[derive(Serialize)]
struct PlacedMessage<'a> {
    #[serde(flatten)]
    place: Place<'a>,
    message: &'a str,
}

/// The end is the position after the last character.
#[derive(Default, Serialize)]
struct Place<'a> {
    file: Option<&'a str>,
    line: Option<u32>,
    column: Option<u32>,
    end_line: Option<u32>,
    end_column: Option<u32>,
}

fn place(sources: &Sources, span: Span) -> Place<'_> {
    let (start, end) = (sources.position(span.file, span.start), sources.position(span.file, span.end));
    Place {
        file: Some(sources.name(span.file)),
        line: Some(start.line),
        column: Some(start.column),
        end_line: Some(end.line),
        end_column: Some(end.column),
    }
}

impl Diagnostic {
    /// One JSON object with no line break. A fault with no place has `null` for its file and positions.
    pub fn to_json(&self, sources: &Sources) -> String {
        let labels = self.labels.iter();
        let line = Line {
            place: self.span().map(|span| place(sources, span)).unwrap_or_default(),
            severity: self.severity.name(),
            code: self.code.as_str(),
            message: &self.message,
            labels: labels
                .map(|l| PlacedMessage { place: place(sources, l.span), message: &l.message })
                .collect(),
            help: self.help.as_deref(),
            edits: self
                .edits
                .iter()
                .map(|edit| PlacedText { place: place(sources, edit.span), text: &edit.text })
                .collect(),
        };
        let json = serde_json::to_string(&line).expect("strings and numbers always serialise");
        // JSON allows DEL, the C1 controls and direction marks unescaped, but a terminal would obey them.
        let mut escaped = String::with_capacity(json.len());
        for c in json.chars() {
            match c {
                _ if visible(c) != c => escaped += &format!("\\u{:04x}", c as u32),
                _ => escaped.push(c),
            }
        }
        escaped
    }
}
