//! The stepper page. Between [`begin`] and [`end`] go the records of a table or of trees, one JSON value a
//! line, which the script in `page` reads.

use std::collections::HashMap;
use std::io::{self, Write};

use cairn_diagnostics::{FileId, Sources, Span};
use serde_json::{Value, json};

use crate::elide::{elide, width};
use crate::memory::Memory;
use crate::redex::LONGEST_PROGRAM;
use crate::{Cell, Redex};

const LONGEST_VALUE: usize = 400;
const MOST_PHRASES: usize = 100_000;

/// The modules of the script, each after those that it imports.
const MODULES: [&str; 8] = [
    include_str!("../page/elements.js"),
    include_str!("../page/player.js"),
    include_str!("../page/source.js"),
    include_str!("../page/figures.js"),
    include_str!("../page/memory.js"),
    include_str!("../page/steps.js"),
    include_str!("../page/trees.js"),
    include_str!("../page/stepper.js"),
];

/// A page is one file, so the modules become one, in which their names are all in scope.
fn script() -> String {
    let lines = MODULES.iter().flat_map(|module| module.lines()).filter(|line| !line.starts_with("import "));
    lines.flat_map(|line| [line.strip_prefix("export ").unwrap_or(line), "\n"]).collect()
}

/// Writes the page up to its records, which follow one to a line until [`end`].
pub fn begin(out: &mut dyn Write) -> io::Result<()> {
    let (style, body) = (include_str!("../page/stepper.css"), include_str!("../page/stepper.html"));
    out.write_all(body.replace("<style></style>", &format!("<style>\n{style}</style>")).as_bytes())?;
    writeln!(out, r#"<script type="application/x-ndjson" id="records">"#)
}

/// `failure` says why the run stopped short, if it did.
pub fn end(out: &mut dyn Write, sources: &Sources, root: FileId, failure: Option<&str>) -> io::Result<()> {
    let files: Vec<_> = sources.files().map(|file| [sources.name(file), sources.text(file)]).collect();
    record(out, &json!({ "files": files, "root": root.0, "failure": failure }))?;
    writeln!(out, "</script>\n<script type=\"module\">\n{}</script>", script())?;
    out.flush()
}

/// The whole page for records that are already written.
pub fn around(records: &str, sources: &Sources, root: FileId) -> String {
    let mut page = Vec::new();
    begin(&mut page)
        .and_then(|()| page.write_all(records.as_bytes()))
        .and_then(|()| end(&mut page, sources, root, None))
        .expect("writing to memory succeeds");
    String::from_utf8_lossy(&page).into_owned()
}

/// Without `<`, no text can close the element that holds the records.
fn record(out: &mut dyn Write, value: &Value) -> io::Result<()> {
    writeln!(out, "{}", value.to_string().replace('<', "\\u003c"))
}

fn place(span: Option<Span>) -> Value {
    span.map(|span| [span.file.0, span.start, span.end].to_vec()).into()
}

/// A line of the code that a machine runs.
pub struct CodeLine {
    /// How many levels it is indented by.
    pub depth: usize,
    /// The line without its indentation.
    pub text: String,
    /// The number by which steps name the line's instruction, and where it comes from.
    pub instruction: Option<(usize, Span)>,
    /// Whether it stands for nothing in the source, so that the page passes over it by default.
    pub is_generated: bool,
}

/// What is about to be rewritten.
pub enum Next {
    /// The configuration is final, or nothing is marked.
    Nothing,
    /// An instruction, by its number in a [`CodeLine`].
    Instruction(usize),
    /// A part of the program.
    Redex(Redex),
}

/// Writes each step as `[rule, next, edit...]`, with an edit of the step before for each column.
pub struct Steps {
    shown: Vec<Vec<Value>>,
}

impl Steps {
    /// Writes the names of the columns and the machine's code, which is empty if there is no machine.
    pub fn new(out: &mut dyn Write, columns: &[&str], code: &[CodeLine]) -> io::Result<Steps> {
        let line = |line: &CodeLine| {
            let (number, span) = line.instruction.unzip();
            json!([line.depth, line.text, number, place(span), line.is_generated])
        };
        record(out, &json!({ "columns": columns, "code": code.iter().map(line).collect::<Vec<_>>() }))?;
        Ok(Steps { shown: vec![Vec::new(); columns.len()] })
    }

    /// Like [`new`](Self::new), for steps that each come with a [`Memory`].
    pub fn with_memory(out: &mut dyn Write, code: &[CodeLine]) -> io::Result<Steps> {
        Steps::new(out, &Memory::COLUMNS, code)
    }

    /// What the program printed on its way to the next row.
    pub fn print(&self, out: &mut dyn Write, output: &str) -> io::Result<()> {
        if output.is_empty() { Ok(()) } else { record(out, &output.into()) }
    }

    /// Writes one step. `rule` is the one that led here, and `cells` has an entry for each column.
    pub fn row(
        &mut self,
        out: &mut dyn Write,
        rule: Option<&str>,
        next: Next,
        cells: &[Cell],
    ) -> io::Result<()> {
        self.write(out, rule, next, cells.iter().map(items).collect())
    }

    /// The characters in the first column of the last step.
    pub(crate) fn program_width(&self) -> usize {
        self.shown[0].iter().filter_map(Value::as_str).map(|word| width(word) + 1).sum()
    }

    /// Like [`row`](Self::row), for a page that was started [`with_memory`](Self::with_memory).
    pub fn memory(
        &mut self,
        out: &mut dyn Write,
        rule: Option<&str>,
        next: Next,
        memory: &Memory,
    ) -> io::Result<()> {
        self.write(out, rule, next, memory.columns())
    }

    fn write(
        &mut self,
        out: &mut dyn Write,
        rule: Option<&str>,
        next: Next,
        columns: Vec<Vec<Value>>,
    ) -> io::Result<()> {
        let next = match next {
            Next::Nothing => Value::Null,
            Next::Instruction(number) => number.into(),
            Next::Redex(Redex { span, margins }) => {
                let place = [span.file.0, span.start, span.end].map(|number| number as usize);
                place.into_iter().chain(margins.into_iter().flatten()).collect()
            }
        };
        let mut row = vec![rule.into(), next];
        for (shown, items) in self.shown.iter_mut().zip(columns) {
            row.push(edit(shown, &items));
            *shown = items;
        }
        while row.len() > 2 && row[row.len() - 1] == 0 {
            row.pop();
        }
        record(out, &row.into())
    }
}

/// Text is taken word by word, so that a small change to a long program is a small edit.
fn items(cell: &Cell) -> Vec<Value> {
    match cell {
        Cell::Text(text) => elide(text, LONGEST_PROGRAM).split(' ').map(Value::from).collect(),
        Cell::List(items) => items.iter().map(|item| elide(item, LONGEST_VALUE).into()).collect(),
        Cell::Map(entries) => entries
            .iter()
            .map(|(name, value)| elide(&format_args!("{name} ↦ {value}"), LONGEST_VALUE).into())
            .collect(),
    }
}

/// `[start, how many go, what comes...]`, or 0 for no change.
fn edit(old: &[Value], new: &[Value]) -> Value {
    if old == new {
        return 0.into();
    }
    let start = old.iter().zip(new).take_while(|(a, b)| a == b).count();
    let kept = old[start..].iter().rev().zip(new[start..].iter().rev()).take_while(|(a, b)| a == b).count();
    let added = new[start..new.len() - kept].iter().cloned();
    [start, old.len() - start - kept].into_iter().map(Value::from).chain(added).collect()
}

/// Writes each judgement, after its premises, as `[depth, place, rule, phrase...]`. A rule or phrase that was
/// written before is given by its number.
#[derive(Default)]
pub(crate) struct Judgements {
    numbers: HashMap<String, usize>,
    written: usize,
}

impl Judgements {
    pub fn write(
        &mut self,
        out: &mut dyn Write,
        depth: usize,
        span: Option<Span>,
        rule: &str,
        conclusion: &str,
    ) -> io::Result<()> {
        let mut row = vec![depth.into(), place(span), self.phrase(rule)];
        row.extend(conclusion.split_inclusive(['⟨', '⟩', '⇓', '⊢']).map(|phrase| self.phrase(phrase)));
        record(out, &row.into())
    }

    fn phrase(&mut self, phrase: &str) -> Value {
        if let Some(&number) = self.numbers.get(phrase) {
            return number.into();
        }
        if self.numbers.len() == MOST_PHRASES {
            self.numbers.clear();
        }
        self.numbers.insert(phrase.to_owned(), self.written);
        self.written += 1;
        phrase.into()
    }
}
