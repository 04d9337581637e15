//! The syntax tree of a `.cssm` file, which displays with an instruction on each line.

// Fields and variants are named after the grammar, and have a comment only where that is not enough.
#![allow(missing_docs)]

use std::fmt::{self, Display, Formatter};

use cairn_diagnostics::{Span, printable};

use super::Token;

/// One token.
#[derive(Clone, Copy, Debug)]
pub struct Word<'s> {
    pub kind: Token,
    pub text: &'s str,
    pub span: Span,
}

#[derive(Debug)]
pub struct File<'s> {
    pub version: Option<Word<'s>>,
    pub code: Vec<Instruction<'s>>,
    pub functions: Vec<Function<'s>>,
}

#[derive(Debug)]
pub struct Function<'s> {
    pub name: Word<'s>,
    pub params: Vec<Word<'s>>,
    pub source: Option<Word<'s>>,
    pub code: Vec<Instruction<'s>>,
}

#[derive(Debug)]
pub struct Instruction<'s> {
    pub position: Option<Word<'s>>,
    pub name: Word<'s>,
    pub argument: Argument<'s>,
    pub span: Span,
}

#[derive(Debug)]
pub enum Argument<'s> {
    None,
    Word(Word<'s>),
    Codes(Vec<Instruction<'s>>, Vec<Instruction<'s>>),
}

fn suffix(word: Option<Word>) -> String {
    word.map(|word| format!(" {}", printable(word.text))).unwrap_or_default()
}

fn list(f: &mut Formatter<'_>, code: &[Instruction], depth: usize) -> fmt::Result {
    let indent = "  ".repeat(depth.min(40));
    write!(f, "\n{indent}(code")?;
    for Instruction { position, name, argument, .. } in code {
        write!(f, "\n{indent}  ({}{}", name.text, suffix(*position))?;
        match argument {
            Argument::None => {}
            Argument::Word(word) => f.write_str(&suffix(Some(*word)))?,
            Argument::Codes(first, second) => {
                [first, second].iter().try_for_each(|code| list(f, code, depth + 2))?
            }
        }
        f.write_str(")")?;
    }
    f.write_str(")")
}

impl Display for File<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "(file{}", suffix(self.version))?;
        list(f, &self.code, 1)?;
        for Function { name, params, source, code } in &self.functions {
            let params: Vec<_> = params.iter().map(|param| param.text).collect();
            write!(f, "\n  (function {} ({}){}", name.text, params.join(" "), suffix(*source))?;
            list(f, code, 2)?;
            f.write_str(")")?;
        }
        writeln!(f, ")")
    }
}
