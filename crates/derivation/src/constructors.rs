//! Abstract syntax as constructors applied to subtrees, as in `cond(elist(l), 0, +(hd(l), 1))`.

use std::fmt::{self, Display, Formatter};
use std::io;

use cairn_diagnostics::Span;

use crate::{Format, Tree};

/// A node of an abstract syntax tree.
pub struct Constructor {
    label: String,
    span: Span,
    children: Vec<Constructor>,
}

impl Constructor {
    /// A leaf if it has no children.
    pub fn new(label: impl ToString, span: Span, children: Vec<Constructor>) -> Constructor {
        Constructor { label: label.to_string(), span, children }
    }

    /// As text, a line for each tree. In the other formats each node is a rule, with its children as premises.
    pub fn render(trees: &[Constructor], format: Format) -> String {
        if format == Format::Text {
            return trees.iter().map(|tree| format!("{tree}\n")).collect();
        }
        Tree::render(format, |out| trees.iter().try_for_each(|tree| tree.draw(out)))
    }

    fn draw(&self, out: &mut Tree) -> io::Result<()> {
        out.open_at(self.span);
        self.children.iter().try_for_each(|child| child.draw(out))?;
        out.close(if self.children.is_empty() { "leaf" } else { &self.label }, &out.part(self))
    }
}

impl Display for Constructor {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(&self.label)?;
        for (index, child) in self.children.iter().enumerate() {
            write!(f, "{}{child}", if index == 0 { "(" } else { ", " })?;
        }
        f.write_str(if self.children.is_empty() { "" } else { ")" })
    }
}
