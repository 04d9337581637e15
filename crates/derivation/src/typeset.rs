//! Lays proof trees out in LaTeX. What would overflow the page is set apart as a named subtree.

use std::io::{self, Write};

use crate::elide::width;
use crate::latex::{self, LINE, escape};

const TALLEST: usize = 12;
const MOST_PREMISES: usize = 12;
const NAME_WIDTH: usize = 6;

/// LaTeX, with its size in characters and lines.
pub struct Figure {
    source: String,
    width: usize,
    height: usize,
}

impl Figure {
    pub fn named(name: u64) -> Figure {
        Figure { source: format!("\\D{{{name}}}"), width: NAME_WIDTH, height: 1 }
    }

    fn side_by_side(figures: &[Figure]) -> Figure {
        Figure {
            source: figures.iter().map(|figure| &*figure.source).collect::<Vec<_>>().join("\\quad%\n"),
            width: figures.iter().map(|figure| figure.width + 2).sum(),
            height: figures.iter().map(|figure| figure.height).max().unwrap_or(0),
        }
    }
}

#[derive(Default)]
pub struct Typesetter {
    names: u64,
    begun: bool,
}

impl Typesetter {
    pub fn fresh_name(&mut self) -> u64 {
        self.names += 1;
        self.names
    }

    pub fn infer(
        &mut self,
        out: &mut dyn Write,
        rule: &str,
        mut premises: Vec<Figure>,
        conclusion: &str,
    ) -> io::Result<Figure> {
        let above = self.fit(out, &mut premises)?;
        Ok(Figure {
            source: format!("\\by{{{}}}{{{}}}{{{}}}", escape(rule), above.source, escape(conclusion)),
            width: above.width.max(width(conclusion)) + width(rule),
            height: above.height + 1,
        })
    }

    /// A long row of premises gets a name of its own.
    pub fn add_premise(&mut self, out: &mut dyn Write, row: &mut Vec<Figure>, new: Figure) -> io::Result<()> {
        if row.len() >= MOST_PREMISES {
            let whole = self.fit(out, row)?;
            *row = vec![self.set_apart(out, &whole)?];
        }
        row.push(if new.height >= TALLEST { self.set_apart(out, &new)? } else { new });
        Ok(())
    }

    pub fn display(&mut self, out: &mut dyn Write, name: Option<u64>, figure: &Figure) -> io::Result<()> {
        self.begin(out)?;
        let label = name.map(|name| format!("\\D{{{name}}} = ")).unwrap_or_default();
        writeln!(out, "\\tree{{{label}{}}}", figure.source)
    }

    pub fn end(&mut self, out: &mut dyn Write) -> io::Result<()> {
        self.begin(out)?;
        out.write_all(latex::END.as_bytes())
    }

    fn begin(&mut self, out: &mut dyn Write) -> io::Result<()> {
        if std::mem::replace(&mut self.begun, true) { Ok(()) } else { out.write_all(latex::BEGIN.as_bytes()) }
    }

    /// Sets the widest figures apart until the row fits a line.
    fn fit(&mut self, out: &mut dyn Write, row: &mut [Figure]) -> io::Result<Figure> {
        loop {
            let whole = Figure::side_by_side(row);
            match row.iter_mut().max_by_key(|figure| figure.width) {
                Some(widest) if whole.width > LINE && widest.width > NAME_WIDTH => {
                    *widest = self.set_apart(out, widest)?;
                }
                _ => return Ok(whole),
            }
        }
    }

    fn set_apart(&mut self, out: &mut dyn Write, figure: &Figure) -> io::Result<Figure> {
        let name = self.fresh_name();
        self.display(out, Some(name), figure)?;
        Ok(Figure::named(name))
    }
}
