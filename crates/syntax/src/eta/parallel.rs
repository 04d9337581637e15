//! Parses a long file in parts, on all cores.

use cairn_diagnostics::{FileId, Span};
use chumsky::Parser;
use rayon::prelude::*;

use super::ast::File;
use super::lexer::lex_part;
use super::parser::whole_file;
use super::{Dialect, FileKind, Session};
use crate::Lexed;

/// The fewest bytes that are worth parsing on another core.
const PART_BYTES: usize = 16 << 10;

/// Cuts the file after lines that are only `}`. It gives up on a short file, and if a part is not a
/// faultless list of definitions, so errors always come from reading the file in one piece.
pub(super) fn parse(file: FileId, source: &str, dialect: Dialect, kind: FileKind) -> Option<File> {
    const CUT: &str = "\n}\n";
    let mut cuts = vec![0];
    loop {
        let from = source.ceil_char_boundary(cuts[cuts.len() - 1] + PART_BYTES);
        match source[from..].find(CUT).map(|at| from + at + CUT.len()) {
            Some(cut) if cut + PART_BYTES < source.len() => cuts.push(cut),
            _ if cuts.len() == 1 => return None,
            _ => break cuts.push(source.len()),
        }
    }
    let parts = cuts.par_windows(2).map(|ends| {
        let Lexed { tokens, errors: lexical } =
            lex_part(Span::new(file, ends[0] as u32, ends[1] as u32), source, dialect);
        let session = Session::new(&tokens);
        let part = whole_file(&session, dialect, kind).parse(&tokens.kinds).into_output()?;
        let is_faultless = lexical.is_empty() && session.fault_count() == 0 && !session.gave_up();
        (is_faultless && (ends[0] == 0 || part.uses.is_empty())).then_some(part)
    });
    parts.collect::<Option<Vec<File>>>()?.into_iter().reduce(|mut whole, part| {
        whole.items.extend(part.items);
        whole
    })
}
