//! A table with a row for each step of a run, streamed in constant memory.

use std::fmt::{self, Display, Formatter};
use std::io::{self, Write};

use crate::elide::{elide, width};
use crate::page::{Next, Steps};
use crate::{Format, json, latex};

/// How many rows are held back to measure the columns.
const MEASURED_ROWS: usize = 200;
const WIDEST_COLUMN: usize = 72;
/// Nothing is aligned after the last column, so it can be wider.
const WIDEST_LAST_COLUMN: usize = 200;
const LONGEST_LATEX_CELL: usize = 400;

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

/// A trace, with a row for each step, which is written as the steps come.
pub struct Table<'a> {
    out: &'a mut dyn Write,
    format: Format,
    columns: &'a [&'a str],
    step: u64,
    /// The heading and the first rows, until the columns are measured.
    held: Vec<Vec<String>>,
    widths: Vec<usize>,
    page: Option<Steps>,
}

impl<'a> Table<'a> {
    /// `columns` names those after `step` and `rule`.
    pub fn new(out: &'a mut dyn Write, format: Format, columns: &'a [&'a str]) -> Table<'a> {
        let heading = ["step", "rule"].iter().chain(columns).map(|name| name.to_string()).collect();
        let held = if matches!(format, Format::Json | Format::Html) { vec![] } else { vec![heading] };
        Table { out, format, columns, step: 0, held, widths: vec![0; columns.len() + 2], page: None }
    }

    /// Adds the next step, counting from 0. `rule` is the one that led here.
    pub fn row(&mut self, rule: Option<&str>, cells: &[Cell]) -> io::Result<()> {
        self.row_before(|| Next::Nothing, rule, cells)
    }

    /// Like [`row`](Self::row). A page also marks what the step after it rewrites.
    pub fn row_before(
        &mut self,
        next: impl FnOnce() -> Next,
        rule: Option<&str>,
        cells: &[Cell],
    ) -> io::Result<()> {
        if self.format == Format::Html {
            let page = match &mut self.page {
                Some(page) => page,
                empty => empty.insert(Steps::new(self.out, self.columns, &[])?),
            };
            return page.row(self.out, rule, next(), cells);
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
        let mut row = vec![step.to_string(), elide(&rule.unwrap_or_default(), WIDEST_COLUMN)];
        row.extend(cells.iter().enumerate().map(|(index, cell)| match self.format {
            Format::Latex => elide(cell, LONGEST_LATEX_CELL),
            _ if index + 1 == cells.len() => elide(cell, WIDEST_LAST_COLUMN),
            _ => elide(cell, WIDEST_COLUMN),
        }));
        if self.held.is_empty() {
            return self.write(&row);
        }
        self.held.push(row);
        if self.held.len() > MEASURED_ROWS { self.release() } else { Ok(()) }
    }

    /// Writes what is held back and closes the document. Call it however the run ends.
    pub fn finish(mut self) -> io::Result<()> {
        self.release()?;
        if self.format == Format::Latex {
            write!(self.out, "\\end{{longtable}}\n{}", latex::END)?;
        }
        self.out.flush()
    }

    fn release(&mut self) -> io::Result<()> {
        let held = std::mem::take(&mut self.held);
        held.iter().for_each(|row| self.measure(row));
        let Some((heading, rows)) = held.split_first() else { return Ok(()) };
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

    fn measure(&mut self, row: &[String]) {
        self.widths.iter_mut().zip(row).for_each(|(widest, cell)| *widest = width(cell).max(*widest));
    }

    fn write(&mut self, row: &[String]) -> io::Result<()> {
        if self.format == Format::Latex {
            let cells: Vec<_> = row.iter().map(|cell| latex::escape(cell)).collect();
            return writeln!(self.out, "{} \\\\", cells.join(" & "));
        }
        self.measure(row);
        let mut line = format!("{:>1$}", row[0], self.widths[0]);
        for (cell, &width) in row.iter().zip(&self.widths).skip(1) {
            line += &format!("  {cell:width$}");
        }
        writeln!(self.out, "{}", line.trim_end())
    }
}
