//! A proof tree, streamed with each conclusion after its premises. Memory grows only with depth.

use std::fmt::Display;
use std::io::{self, Write};

use cairn_diagnostics::Span;

use crate::elide::elide;
use crate::page::Judgements;
use crate::typeset::{Figure, Typesetter};
use crate::{Format, json, terminal};

/// Deeper lines give their depth as a number.
const DEEPEST_INDENT: usize = 30;
const LONGEST_PART: usize = 72;
const LONGEST_PART_ON_A_PAGE: usize = 160;

/// A judgement whose premises are being derived.
#[derive(Default)]
struct Goal {
    id: u64,
    span: Option<Span>,
    premises: Vec<u64>,
    figures: Vec<Figure>,
    /// Set if this goal is the last premise of a conclusion that was written first, which cites it by this
    /// number.
    cited_as: Option<u64>,
}

/// A derivation that is written as it is made: a caller opens a judgement, derives its premises, and concludes it.
pub struct Tree<'a> {
    out: &'a mut dyn Write,
    format: Format,
    goals: Vec<Goal>,
    opened: u64,
    typesetter: Typesetter,
    page: Judgements,
}

impl<'a> Tree<'a> {
    /// Starts a document that holds any number of trees.
    pub fn new(out: &'a mut dyn Write, format: Format) -> Tree<'a> {
        Tree {
            out,
            format,
            goals: Vec::new(),
            opened: 0,
            typesetter: Typesetter::default(),
            page: Judgements::default(),
        }
    }

    /// Everything that `derive` concludes, as one text.
    pub fn render(format: Format, derive: impl FnOnce(&mut Tree) -> io::Result<()>) -> String {
        let mut bytes = Vec::new();
        let mut tree = Tree::new(&mut bytes, format);
        derive(&mut tree).and_then(|()| tree.finish()).expect("writing to memory succeeds");
        String::from_utf8_lossy(&bytes).into_owned()
    }

    /// A part of a judgement, such as a program or a state, elided as the format needs.
    pub fn part(&self, value: &dyn Display) -> String {
        match self.format {
            Format::Json => value.to_string(),
            Format::Html => elide(value, LONGEST_PART_ON_A_PAGE),
            Format::Text | Format::Terminal(_) | Format::Latex => elide(value, LONGEST_PART),
        }
    }

    /// Starts a judgement: a premise of the innermost open one, or else the root of a new tree.
    pub fn open(&mut self) {
        let id = self.cite_next();
        self.goals.push(Goal { id, ..Goal::default() });
    }

    /// Starts a judgement about this part of the source.
    pub fn open_at(&mut self, span: Span) {
        self.open();
        self.locate(span);
    }

    /// Says what source the innermost open judgement is about, for a page to mark.
    pub fn locate(&mut self, span: Span) {
        self.goals.last_mut().expect("a judgement is open").span = Some(span);
    }

    /// Concludes the innermost open judgement from those that were opened within it.
    pub fn close(&mut self, rule: &str, conclusion: &str) -> io::Result<()> {
        let goal = self.goals.pop().expect("a judgement is open");
        let depth = self.goals.len();
        match self.format {
            Format::Text if depth > DEEPEST_INDENT => {
                writeln!(self.out, "{}({depth}) {conclusion}  [{rule}]", "│ ".repeat(DEEPEST_INDENT))
            }
            Format::Text => writeln!(self.out, "{}{conclusion}  [{rule}]", "│ ".repeat(depth)),
            Format::Terminal(room) => {
                let deepest = room / 6;
                let number = if depth > deepest { format!("({depth}) ") } else { String::new() };
                let bars = "│ ".repeat(depth.min(deepest));
                let text = format!("{number}{conclusion}  [{rule}]");
                let room = room.saturating_sub(2 * depth.min(deepest) + 2).max(1);
                for (index, line) in terminal::lines("conclusion", &text, 0..0, room).iter().enumerate() {
                    writeln!(self.out, "{bars}{}{line}", if index == 0 { "" } else { "  " })?;
                }
                Ok(())
            }
            Format::Json => writeln!(
                self.out,
                "{{\"id\":{},\"rule\":{},\"conclusion\":{},\"premises\":{}}}",
                goal.id,
                json(rule),
                json(conclusion),
                serde_json::Value::from(goal.premises)
            ),
            Format::Html => self.page.write(self.out, depth, goal.span, rule, conclusion),
            Format::Latex => {
                let figure = self.typesetter.infer(self.out, rule, goal.figures, conclusion)?;
                match self.goals.last_mut().filter(|_| goal.cited_as.is_none()) {
                    Some(parent) => self.typesetter.add_premise(self.out, &mut parent.figures, figure),
                    None => self.typesetter.display(self.out, goal.cited_as, &figure),
                }
            }
        }
    }

    /// A judgement without premises.
    pub fn axiom(&mut self, rule: &str, conclusion: &str) -> io::Result<()> {
        self.open();
        self.close(rule, conclusion)
    }

    /// Concludes the innermost judgement ahead of its last premise, which is then open in its place. So a
    /// loop or a tail call takes no depth, at the price of a conclusion that cannot state its result.
    pub fn hand_over(&mut self, rule: &str, conclusion: &str) -> io::Result<()> {
        let id = self.cite_next();
        let name = self.typesetter.fresh_name();
        self.goals.last_mut().expect("a judgement is open").figures.push(Figure::named(name));
        self.close(rule, conclusion)?;
        self.goals.push(Goal { id, cited_as: Some(name), ..Goal::default() });
        Ok(())
    }

    /// Closes the document, with the finished parts of an unfinished tree. Call it however the run ends.
    pub fn finish(mut self) -> io::Result<()> {
        if self.format == Format::Latex {
            for figure in self.goals.iter().flat_map(|goal| &goal.figures) {
                self.typesetter.display(self.out, None, figure)?;
            }
            self.typesetter.end(self.out)?;
        }
        // A page shows a judgement without a rule as unfinished.
        while self.format == Format::Html && !self.goals.is_empty() {
            self.close("", "")?;
        }
        self.out.flush()
    }

    fn cite_next(&mut self) -> u64 {
        let id = self.opened;
        self.opened += 1;
        if let Some(parent) = self.goals.last_mut() {
            parent.premises.push(id);
        }
        id
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn countdown(tree: &mut Tree) -> io::Result<()> {
        tree.open();
        tree.axiom("TEST", "1 > 0")?;
        tree.hand_over("AGAIN", "from 1")?;
        tree.close("DONE", "from 0")
    }

    #[test]
    fn a_last_premise_can_follow_its_conclusion() {
        assert_eq!(
            Tree::render(Format::Text, countdown),
            "│ 1 > 0  [TEST]\nfrom 1  [AGAIN]\nfrom 0  [DONE]\n"
        );
        let json = Tree::render(Format::Json, countdown);
        assert!(json.contains(r#"{"id":0,"rule":"AGAIN","conclusion":"from 1","premises":[1,2]}"#), "{json}");
        assert_eq!(Tree::render(Format::Latex, countdown).matches(r"\D{1}").count(), 2);
    }
}
