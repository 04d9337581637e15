//! Working that is no tree: sections of labelled lines.

use std::fmt::Write;

use crate::elide::width;
use crate::{Format, json, latex};

/// The page's own style is for its panes, so a sheet has this instead.
const PAGE: &str = "<!doctype html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n\
    <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n<title>cairn</title>\n\
    <style>:root { color-scheme: light dark; font: 15px system-ui, sans-serif } \
    td { padding: 2px 6px; vertical-align: top; font-family: ui-monospace, monospace; white-space: pre-wrap } \
    td:first-child { opacity: .65; text-align: right; white-space: pre }</style>\n";

/// A document that is built a line at a time.
#[derive(Default)]
pub struct Sheet {
    sections: Vec<Section>,
}

struct Section {
    heading: String,
    lines: Vec<[String; 2]>,
}

impl Sheet {
    /// Starts a section.
    pub fn section(&mut self, heading: &str) {
        self.sections.push(Section { heading: heading.into(), lines: Vec::new() });
    }

    /// Adds a line to the last section. The label may be empty.
    pub fn line(&mut self, label: &str, text: &str) {
        let text = text.replace('\t', "    ").replace(char::is_control, "\u{fffd}");
        self.sections.last_mut().expect("a section has begun").lines.push([label.into(), text]);
    }

    /// The whole document.
    pub fn render(&self, format: Format) -> String {
        let mut out = String::from(match format {
            Format::Latex => latex::BEGIN,
            Format::Html => PAGE,
            _ => "",
        });
        for Section { heading, lines } in &self.sections {
            _ = match format {
                Format::Json => Ok(()),
                Format::Latex => writeln!(out, "\\subsection*{{{}}}", latex::escape(heading)),
                Format::Html => writeln!(out, "<h2>{}</h2>\n<table>", html(heading)),
                _ => writeln!(out, "{}{heading}", if out.is_empty() { "" } else { "\n" }),
            };
            let margin = lines.iter().map(|[label, _]| width(label)).max().unwrap_or(0);
            for [label, text] in lines {
                _ = match format {
                    Format::Json => {
                        let [section, label, text] = [heading, label, text].map(|part| json(part));
                        writeln!(out, "{{\"section\":{section},\"label\":{label},\"text\":{text}}}")
                    }
                    Format::Latex => {
                        let indent = "~".repeat(text.len() - text.trim_start().len());
                        let [label, text] = [label, text.trim_start()].map(latex::escape);
                        writeln!(
                            out,
                            "\\hangindent8em\\makebox[6em][r]{{{label}}}\\quad{{}}{indent}{text}\\par"
                        )
                    }
                    Format::Html => writeln!(out, "<tr><td>{}</td><td>{}</td></tr>", html(label), html(text)),
                    _ => writeln!(out, "{}", format!("  {label:>margin$}  {text}").trim_end()),
                };
            }
            out += if format == Format::Html { "</table>\n" } else { "" };
        }
        out + if format == Format::Latex { latex::END } else { "" }
    }
}

fn html(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}
