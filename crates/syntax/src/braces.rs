//! Finds the block that lacks its `}`. The parser notices only much later, but indentation shows the place.

use cairn_diagnostics::{Diagnostic, Span};

use crate::codes;
use crate::tokens::{Token, Tokens};

/// Where the error about a missing `}` is placed. The other place gets a label.
#[derive(Clone, Copy)]
pub enum Place {
    Block,
    /// The first token that cannot continue the program.
    Fault,
}

struct Block {
    open: usize,
    /// That of the line of its `{`.
    indent: usize,
    /// Whether its contents start on a line of their own, further in.
    is_indented: bool,
}

/// If a `}` is missing, one error that says where takes the place of all those after the block.
pub fn explain<T: Token>(errors: &mut Vec<Diagnostic>, tokens: &Tokens<T>, place: Place) {
    if errors.is_empty() || errors.iter().any(|error| error.code != codes::UNEXPECTED_TOKEN) {
        return;
    }
    let Some((block, next)) = unclosed(tokens) else { return };
    let open = tokens.span(block.open);
    let Some(first) = errors.iter().position(|error| error.span() > Some(open)) else { return };
    let Some(fault) = errors[first].span().filter(|fault| fault.start >= tokens.span(next).start) else {
        return;
    };
    let line_of = |span: Span| tokens.source[..span.start as usize].matches('\n').count() + 1;
    let last = tokens.span(next - 1);
    let message = format!("the block that opens on line {} has no `}}`", line_of(open));
    let error = Diagnostic::error(codes::UNEXPECTED_TOKEN, message);
    let error = match place {
        Place::Block => error.label(open, "this `{` is never closed"),
        Place::Fault => {
            error.label(fault, "a `}` is missing before this").label(open, "this `{` is never closed")
        }
    };
    // The new line goes after any comment on the block's last line.
    let gap = &tokens.source[last.end as usize..tokens.span(next).start as usize];
    let comment = gap.lines().next().filter(|rest| !rest.contains("/*")).unwrap_or_default();
    let end = last.end + comment.len() as u32;
    let line = tokens.span(tokens.line_start(block.open)).start as usize;
    let margin = &tokens.source[line - block.indent..line];
    let margin = if margin.trim().is_empty() { margin } else { "" };
    errors.truncate(first);
    errors.push(
        error
            .help(format!("going by the indentation, add `}}` after line {}", line_of(last)))
            .edit(Span { start: end, end, ..last }, format!("\n{margin}}}")),
    );
}

/// The first block that its indentation ends but no `}` does, and the token after it.
fn unclosed<T: Token>(tokens: &Tokens<T>) -> Option<(Block, usize)> {
    let count = tokens.kinds.len();
    let opens = |index: usize| tokens.kinds[index].closer().is_some_and(|end| end.describe() == "`}`");
    let closes = |index: usize| tokens.text(index) == "}";
    if (0..count).filter(|&index| opens(index)).count() <= (0..count).filter(|&index| closes(index)).count() {
        return None;
    }
    let mut blocks: Vec<Block> = Vec::new();
    let mut indent = 0;
    for index in 0..count {
        if let Some(own) = tokens.indentation(index) {
            indent = own;
            let is_left = |block: &mut Block| {
                if closes(index) { own < block.indent } else { own <= block.indent }
            };
            if let Some(block) = blocks.pop_if(|block| block.is_indented && is_left(block)) {
                return Some((block, index));
            }
        }
        if opens(index) {
            let is_indented = tokens.indentation(index + 1).is_some_and(|inner| inner > indent);
            blocks.push(Block { open: index, indent, is_indented });
        } else if closes(index) {
            blocks.pop();
        }
    }
    Some((blocks.pop()?, count))
}
