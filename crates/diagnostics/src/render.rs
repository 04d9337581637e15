//! A diagnostic as text for a terminal; the only module that talks to ariadne.
//!
//! ariadne sees excerpts, never whole files. An excerpt holds only the text around its labels, made
//! printable, so a report costs the same whatever the size of the file or of its lines.

use std::collections::BTreeMap;
use std::fmt;

use ariadne::{Cache, Color, Config, Fmt, Report, ReportKind, Source};

use crate::wording::visible;
use crate::{Diagnostic, Severity, Sources, Span, printable};

/// Lines up to this many bytes are shown whole.
const WIDEST_LINE: usize = 200;
/// The bytes kept on each side of a label's ends in a longer line.
const MARGIN: usize = 40;
/// A label over more lines marks only its first.
const TALLEST_LABEL: u32 = 6;
/// Labels further apart go into separate excerpts.
const NEARBY_LINES: u32 = 100;
/// Ends our own heading of an excerpt. ariadne adds a position after it, which clipping may have falsified.
const HEADING_END: char = '\0';

struct Excerpt {
    heading: String,
    source: Source,
    lines_before: usize,
    /// From a label's ends in the file to character offsets in the excerpt.
    offsets: BTreeMap<u32, usize>,
}

impl Excerpt {
    fn new(sources: &Sources, spans: &[Span]) -> Excerpt {
        let file = spans[0].file;
        let whole = sources.written(file);
        let mut ends_by_line = BTreeMap::<u32, Vec<usize>>::new();
        for end in spans.iter().flat_map(|span| [span.start, span.end]) {
            ends_by_line.entry(sources.written_position(file, end).line).or_default().push(end as usize);
        }
        let first_line = ends_by_line.keys().next().copied().unwrap_or(1);
        let (mut text, mut offsets, mut next_line) = (Vec::new(), BTreeMap::new(), first_line);
        for (line, mut ends) in ends_by_line {
            text.extend((next_line..line).map(|_| '\n'));
            next_line = line + 1;
            let range = sources.line_range(file, line);
            let margin = if range.len() > WIDEST_LINE { MARGIN } else { WIDEST_LINE };
            let mut copied = range.start;
            let mut copy = |text: &mut Vec<char>, from: usize, to: usize| {
                let from = whole.floor_char_boundary(from).max(copied);
                let to = whole.floor_char_boundary(to.min(range.end)).max(from);
                text.extend((from > copied).then_some('…'));
                text.extend(whole[from..to].chars().map(visible));
                copied = to;
            };
            ends.sort_unstable();
            for (i, &end) in ends.iter().enumerate() {
                copy(&mut text, end.saturating_sub(margin), end);
                offsets.insert(end as u32, text.len());
                copy(&mut text, end, (end + margin).min(ends.get(i + 1).copied().unwrap_or(usize::MAX)));
            }
            copy(&mut text, range.end, range.end);
            text.push('\n');
        }
        let at = sources.written_position(file, spans[0].start);
        Excerpt {
            heading: format!("{}:{}:{}", printable(sources.name(file)), at.line, at.column),
            source: Source::from(String::from_iter(text)),
            lines_before: first_line as usize - 1,
            offsets,
        }
    }
}

struct Excerpts(Vec<Excerpt>);

impl Cache<usize> for Excerpts {
    type Storage = String;

    fn fetch(&mut self, id: &usize) -> Result<&Source, impl fmt::Debug> {
        Ok::<_, ()>(&self.0[*id].source)
    }

    fn display<'a>(&self, id: &'a usize) -> Option<impl fmt::Display + 'a> {
        Some(format!("{}{HEADING_END}{id}", self.0[*id].heading))
    }
}

/// The part of a span to underline, in the text as written: inside the file, on character boundaries, and not too tall.
fn shown(sources: &Sources, span: Span) -> Span {
    let start = sources.written_offset(span.file, span.start);
    let mut end = sources.written_offset(span.file, span.end).max(start);
    let line = sources.written_position(span.file, start).line;
    if sources.written_position(span.file, end).line - line >= TALLEST_LABEL {
        end = sources.line_range(span.file, line).end as u32;
    }
    Span::new(span.file, start, end)
}

/// Text stops after a screenful or two, since the rest would bury the first errors.
pub fn render_for_people(diagnostics: &[Diagnostic], sources: &Sources, colour: bool) -> Vec<String> {
    const MOST: usize = 100;
    let render = |diagnostic: &Diagnostic| diagnostic.render(sources, colour);
    if diagnostics.len() <= MOST {
        return diagnostics.iter().map(render).collect();
    }
    let (errors, warnings): (Vec<_>, Vec<_>) = diagnostics.iter().partition(|it| it.is_error());
    let rest = format!("and {} more; `--message-format json` lists them all\n", diagnostics.len() - MOST);
    errors.into_iter().chain(warnings).take(MOST).map(render).chain([rest]).collect()
}

impl Diagnostic {
    /// The report, ending in a line break.
    pub fn render(&self, sources: &Sources, colour: bool) -> String {
        let tint =
            colour.then_some(if self.severity == Severity::Error { Color::Red } else { Color::Yellow });
        let kind = format!("{}[{}]", self.severity.name(), self.code);
        let mut out = format!("{}: {}\n", kind.fg(tint), printable(&self.message));
        if !self.labels.is_empty() {
            out += &self.labelled_source(sources, tint);
        } else if let Some(help) = &self.help {
            out += &format!("  Help: {}\n", printable(help));
        }
        out
    }

    fn labelled_source(&self, sources: &Sources, tint: Option<Color>) -> String {
        let line = |span: Span| sources.written_position(span.file, span.start).line;
        let mut groups: Vec<Vec<Span>> = Vec::new();
        let mut placed = Vec::new();
        for (index, label) in self.labels.iter().enumerate() {
            let span = shown(sources, label.span);
            let near =
                |other: Span| other.file == span.file && line(other).abs_diff(line(span)) <= NEARBY_LINES;
            let group = groups.iter().position(|group| near(group[0])).unwrap_or(groups.len());
            groups.resize(groups.len().max(group + 1), Vec::new());
            groups[group].push(span);
            placed.push((group, span, index));
        }
        placed.sort_unstable_by_key(|&(group, span, _)| (group, span.end, span.start));
        let excerpts = Excerpts(groups.iter().map(|spans| Excerpt::new(sources, spans)).collect());
        let mut report = Report::build(ReportKind::Error, (0, 0..0))
            .with_config(Config::default().with_color(tint.is_some()))
            .with_labels(placed.into_iter().map(|(group, span, index)| {
                let offsets = &excerpts.0[group].offsets;
                ariadne::Label::new((group, offsets[&span.start]..offsets[&span.end]))
                    .with_message(printable(&self.labels[index].message))
                    .with_color(tint.filter(|_| index == 0).unwrap_or(Color::Blue))
            }));
        if let Some(help) = &self.help {
            report.set_help(printable(help));
        }
        let lines_before: Vec<usize> = excerpts.0.iter().map(|excerpt| excerpt.lines_before).collect();
        let last_line =
            groups.iter().flatten().map(|span| sources.written_position(span.file, span.end).line).max();
        let mut bytes = Vec::new();
        report.finish().write(excerpts, &mut bytes).expect("writing to memory cannot fail");
        renumbered(&String::from_utf8_lossy(&bytes), &lines_before, last_line.unwrap_or(1).to_string().len())
    }
}

/// ariadne's report without its title, and with the file's line numbers in place of the excerpts'.
fn renumbered(report: &str, lines_before: &[usize], width: usize) -> String {
    let (mut out, mut offset) = (String::new(), 0);
    for line in report.lines().skip(1) {
        let (gutter, rest) = line.split_at(line.find(|c: char| !c.is_ascii() && c != '─').unwrap_or(0));
        // What follows each colour sequence's final `m` is text; the last sequence colours `rest`.
        let pieces: Vec<&str> = gutter.split('\x1b').collect();
        let text: String =
            pieces.iter().map(|piece| piece.split_once('m').map_or(*piece, |(_, text)| text)).collect();
        if let Some((colour, _)) = pieces.last().and_then(|piece| piece.split_once('m')) {
            out += &format!("\x1b{colour}m");
        }
        out += &match text.trim().parse::<usize>() {
            Ok(number) => format!(" {:>width$} ", number + offset),
            Err(_) => (if text.contains('─') { "─" } else { " " }).repeat(width + 2),
        };
        match rest.split_once(HEADING_END) {
            Some((heading, tail)) => {
                let excerpt = tail.split(':').next().and_then(|id| id.parse::<usize>().ok());
                offset = excerpt.map_or(0, |id| lines_before[id]);
                out.extend([heading, tail.find(' ').map_or("", |at| &tail[at..])]);
            }
            None => out += rest.trim_end(),
        }
        out.push('\n');
    }
    out
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Code, Phase};

    fn rendered(text: &str, start: u32, end: u32) -> String {
        let mut sources = Sources::new();
        let span = Span::new(sources.add("f", text), start, end);
        Diagnostic::error(Code::new("E1", Phase::Semantic), "bad \x1b")
            .label(span, "here")
            .render(&sources, false)
    }

    #[test]
    fn a_giant_line_is_clipped_and_keeps_its_column() {
        let report = rendered(&format!("\n{0}\x1b{0}", "é".repeat(50_000)), 100_001, 100_002);
        assert!(report.contains("[ f:2:50001 ]") && report.len() < 600, "{report}");
        assert!(!report.contains(['\x1b', '\0']), "{report}");
    }

    #[test]
    fn the_gutter_has_the_files_line_numbers_with_or_without_colour() {
        let mut sources = Sources::new();
        let span = Span::new(sources.add("f", "a\n".repeat(200)), 240, 241);
        for colour in [false, true] {
            let report = Diagnostic::error(Code::new("E1", Phase::Semantic), "bad")
                .label(span, "here")
                .render(&sources, colour);
            assert!(report.contains(" 121 │") && report.contains("f:121:1 "), "{report}");
        }
    }

    #[test]
    fn the_end_of_input_can_be_labelled() {
        for text in ["", "a", "a\n"] {
            assert!(rendered(text, 9, 9).contains("here"), "{}", rendered(text, 9, 9));
        }
    }
}
