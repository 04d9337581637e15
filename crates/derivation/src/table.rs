//! A table with a row for each step of a run, streamed in constant memory.

use std::fmt::{self, Display, Formatter};
use std::io::{self, Write};
use std::ops::Range;

use crate::elide::{elide, width};
use crate::page::{Next, Steps};
use crate::redex::LONGEST_PROGRAM;
use crate::{Format, Redex, json, latex, terminal};

/// How many rows are held back to measure the columns.
const MEASURED_ROWS: usize = 200;
const WIDEST_COLUMN: usize = 72;
/// Nothing is aligned after the last column, so it can be wider.
const WIDEST_LAST_COLUMN: usize = 200;
const LONGEST_LATEX_CELL: usize = 400;
/// LaTeX cannot break a line inside an underline, so a longer redex is slanted.
const LONGEST_UNDERLINE: usize = 40;
/// The characters of a program that do not count towards [`MOST_TRACED`].
pub const SHORT_PROGRAM: usize = 500;
/// A step of a page, or of a trace to a terminal, costs as much as its program is long. This bounds the sum.
pub const MOST_TRACED: usize = 20_000_000;

/// One part of a configuration.
pub enum Cell<'a> {
    /// Only as much as is shown gets formatted.
    Text(&'a dyn Display),
    /// Shown as `a : b`, or `•` when empty.
    List(&'a [String]),
    /// Shown as `⟨a ↦ 1, b ↦ 2⟩`.
    Map(&'a [(String, String)]),
}

impl Display for Cell<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Cell::Text(text) => text.fmt(f),
            Cell::List([]) => f.write_str("•"),
            Cell::List([first, rest @ ..]) => {
                f.write_str(first)?;
                rest.iter().try_for_each(|item| write!(f, " : {item}"))
            }
            Cell::Map(entries) => {
                f.write_str("⟨")?;
                for (index, (name, value)) in entries.iter().enumerate() {
                    write!(f, "{}{name} ↦ {value}", if index == 0 { "" } else { ", " })?;
                }
                f.write_str("⟩")
            }
        }
    }
}

impl Cell<'_> {
    fn json(&self) -> String {
        match self {
            Cell::Text(text) => json(&text.to_string()),
            Cell::List(items) => serde_json::Value::from(*items).to_string(),
            Cell::Map(entries) => {
                let pairs = entries.iter().map(|(name, value)| format!("{}:{}", json(name), json(value)));
                format!("{{{}}}", pairs.collect::<Vec<_>>().join(","))
            }
        }
    }
}

/// The cells of a step, from its number on.
#[derive(Default)]
struct Row {
    cells: Vec<String>,
    /// The characters of the redex, in the cell after the rule's.
    marked: Range<usize>,
    /// A line of its own above the row.
    remark: String,
}

/// A trace, with a row for each step, which is written as the steps come.
pub struct Table<'a> {
    out: &'a mut dyn Write,
    format: Format,
    columns: &'a [&'a str],
    step: u64,
    /// The heading and the first rows, until the columns are measured.
    held: Vec<Row>,
    remark: String,
    widths: Vec<usize>,
    page: Option<Steps>,
    /// Counts towards [`MOST_TRACED`].
    traced: usize,
}

impl<'a> Table<'a> {
    /// `columns` names those after `step` and `rule`.
    pub fn new(out: &'a mut dyn Write, format: Format, columns: &'a [&'a str]) -> Table<'a> {
        let cells = ["step", "rule"].iter().chain(columns).map(|name| name.to_string()).collect();
        let is_measured = !matches!(format, Format::Json | Format::Html);
        let held = Vec::from_iter(is_measured.then(|| Row { cells, ..Row::default() }));
        let widths = vec![0; columns.len() + 2];
        Table { out, format, columns, step: 0, held, remark: String::new(), widths, page: None, traced: 0 }
    }

    /// Adds the next step, counting from 0. `rule` is the one that led here.
    pub fn row(&mut self, rule: Option<&str>, cells: &[Cell]) -> io::Result<()> {
        self.row_before(|| None, rule, cells)
    }

    /// Whether the programs shown so far have passed [`MOST_TRACED`], so that the run should stop.
    pub fn is_full(&self) -> bool {
        self.traced > MOST_TRACED
    }

    /// Counts a step without showing it.
    pub fn pass_over(&mut self) {
        self.step += 1;
    }

    /// Adds to a line that a terminal shows before the next row.
    pub fn remark(&mut self, text: &str) {
        self.remark += text;
    }

    /// Like [`row`](Self::row), for a program in the first cell. All but plain text and JSON mark its redex.
    pub fn row_before(
        &mut self,
        redex: impl FnOnce() -> Option<Redex>,
        rule: Option<&str>,
        cells: &[Cell],
    ) -> io::Result<()> {
        if self.format == Format::Html {
            let page = match &mut self.page {
                Some(page) => page,
                empty => empty.insert(Steps::new(self.out, self.columns, &[])?),
            };
            page.row(self.out, rule, redex().map_or(Next::Nothing, Next::Redex), cells)?;
            self.traced += page.program_width().saturating_sub(SHORT_PROGRAM);
            return Ok(());
        }
        let step = self.step;
        self.step += 1;
        if self.format == Format::Json {
            write!(self.out, "{{\"step\":{step},\"rule\":{}", rule.map_or("null".into(), json))?;
            for (name, cell) in self.columns.iter().zip(cells) {
                write!(self.out, ",{}:{}", json(name), cell.json())?;
            }
            return writeln!(self.out, "}}");
        }
        let mut row = Row { remark: std::mem::take(&mut self.remark), ..Row::default() };
        row.cells = vec![step.to_string(), elide(&rule.unwrap_or_default(), WIDEST_COLUMN)];
        row.cells.extend(cells.iter().enumerate().map(|(index, cell)| match self.format {
            Format::Latex => elide(cell, LONGEST_LATEX_CELL),
            Format::Terminal(_) => elide(cell, LONGEST_PROGRAM),
            _ if index + 1 == cells.len() => elide(cell, WIDEST_LAST_COLUMN),
            _ => elide(cell, WIDEST_COLUMN),
        }));
        if let Format::Terminal(_) = self.format {
            self.traced += width(&row.cells[2]).saturating_sub(SHORT_PROGRAM);
        }
        if self.format != Format::Text
            && let Some(redex) = redex()
        {
            row.marked = redex.within(&row.cells[2]);
        }
        if self.held.is_empty() {
            return self.write(&row);
        }
        self.held.push(row);
        if self.held.len() > MEASURED_ROWS { self.release() } else { Ok(()) }
    }

    /// Writes what is held back and closes the document. Call it however the run ends.
    pub fn finish(mut self) -> io::Result<()> {
        self.release()?;
        let remark = std::mem::take(&mut self.remark);
        self.write_remark(&remark)?;
        if self.format == Format::Latex {
            write!(self.out, "\\end{{longtable}}\n{}", latex::END)?;
        }
        self.out.flush()
    }

    fn release(&mut self) -> io::Result<()> {
        let held = std::mem::take(&mut self.held);
        held.iter().for_each(|row| self.measure(row));
        let Some((heading, rows)) = held.split_first() else { return Ok(()) };
        if let Format::Terminal(room) = self.format {
            // Steps and lines that come later may have longer numbers.
            self.widths[0] = self.widths[0].max(5);
            self.widths.iter_mut().for_each(|width| *width = room.min(*width));
            self.widths = terminal::share(&self.widths, &self.names(), room);
        }
        if self.format == Format::Latex {
            writeln!(self.out, "{}\\begin{{longtable}}[l]{{{}}}", latex::BEGIN, self.latex_columns())?;
            self.write(heading)?;
            writeln!(self.out, "\\hline\\endhead")?;
        } else {
            self.write(heading)?;
        }
        rows.iter().try_for_each(|row| self.write(row))
    }

    /// Narrows the widest columns, whose cells then wrap, until the table fits the page.
    fn latex_columns(&self) -> String {
        const GAP: usize = 3;
        let wanted = || self.widths.iter().map(|width| width + width / 8 + GAP);
        let fits = |cap: &usize| wanted().map(|width| width.min(*cap) + GAP).sum::<usize>() <= latex::LINE;
        let cap = (1..latex::LINE).rev().find(fits).unwrap_or(1);
        let column = |width: usize| {
            let share = width.min(cap) as f64 / latex::LINE as f64;
            format!(">{{\\raggedright\\arraybackslash}}p{{{share:.3}\\linewidth}}")
        };
        wanted().map(column).collect()
    }

    fn names(&self) -> Vec<&'a str> {
        ["step", "rule"].iter().chain(self.columns).copied().collect()
    }

    fn measure(&mut self, row: &Row) {
        self.widths.iter_mut().zip(&row.cells).for_each(|(widest, cell)| *widest = width(cell).max(*widest));
    }

    fn write(&mut self, row: &Row) -> io::Result<()> {
        match self.format {
            Format::Latex => self.write_latex(row),
            Format::Terminal(_) => self.write_wrapped(row),
            _ => {
                self.measure(row);
                self.write_line(&row.cells)
            }
        }
    }

    fn write_line(&mut self, cells: &[String]) -> io::Result<()> {
        let mut line = format!("{:>1$}", cells[0], self.widths[0]);
        for (cell, &width) in cells.iter().zip(&self.widths).skip(1) {
            line += &format!("  {cell:width$}");
        }
        let line = match self.format {
            Format::Terminal(room) => elide(&line.trim_end(), room),
            _ => line,
        };
        writeln!(self.out, "{}", line.trim_end())
    }

    fn write_remark(&mut self, remark: &str) -> io::Result<()> {
        match self.format {
            Format::Terminal(room) if !remark.is_empty() => {
                writeln!(
                    self.out,
                    "{}",
                    elide(&format_args!("{:1$}  prints {remark:?}", "", self.widths[0]), room)
                )
            }
            _ => Ok(()),
        }
    }

    fn write_wrapped(&mut self, row: &Row) -> io::Result<()> {
        self.write_remark(&row.remark)?;
        let wrap = |(column, name): (usize, &str)| {
            let marked = if column == 2 { row.marked.clone() } else { 0..0 };
            terminal::lines(name, &row.cells[column], marked, self.widths[column])
        };
        let cells: Vec<Vec<String>> = self.names().into_iter().enumerate().map(wrap).collect();
        for line in 0..cells.iter().map(Vec::len).max().unwrap_or(0) {
            self.write_line(&Vec::from_iter(
                cells.iter().map(|cell| cell.get(line).cloned().unwrap_or_default()),
            ))?;
        }
        Ok(())
    }

    fn write_latex(&mut self, Row { cells, marked, .. }: &Row) -> io::Result<()> {
        let mut escaped: Vec<_> = cells.iter().map(|cell| latex::escape(cell)).collect();
        if !marked.is_empty() {
            let part = |range: Range<usize>| {
                latex::escape(&String::from_iter(cells[2].chars().take(range.end).skip(range.start)))
            };
            let command = if marked.len() > LONGEST_UNDERLINE { "textsl" } else { "underline" };
            let [before, redex, after] = [0..marked.start, marked.clone(), marked.end..usize::MAX].map(part);
            escaped[2] = format!("{before}\\{command}{{{redex}}}{after}");
        }
        writeln!(self.out, "{} \\\\", escaped.join(" & "))
    }
}
