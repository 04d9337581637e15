//! The two forms that the rule sheets put a program in before they type it. Each is made by rewriting the syntax
//! tree of a well-typed program, and is itself a program that means the same.

mod anf;
mod ssa;
mod versions;

use cairn_diagnostics::{FileId, Sources, Span};
use cairn_syntax::nanojs::ast::{self, Expr, ExprKind, Name, Stmt, StmtKind};
use cairn_syntax::nanojs::{self as syntax, Token};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::check;
use crate::typed::Program;

pub fn ssa(program: &Program, file: FileId, sources: &mut Sources) -> String {
    let mut tree = parse(file, sources);
    let outline = check::outline(&tree, file, sources);
    ssa::convert(&mut tree, &Names::of(program, file, sources), &outline);
    tree.to_string()
}

pub fn anf(program: &Program, file: FileId, sources: &Sources) -> String {
    let mut tree = parse(file, sources);
    anf::convert(&mut tree, &Names::of(program, file, sources));
    tree.to_string()
}

fn parse(file: FileId, sources: &Sources) -> ast::File {
    syntax::parse(file, sources.text(file)).value.expect("a file that has been checked parses")
}

/// The names in the file.
struct Names<'a> {
    /// Every spelling, in code and in annotations. A new name is none of these.
    taken: FxHashSet<&'a str>,
    /// Where each use is declared.
    declarations: FxHashMap<Span, Span>,
}

impl<'a> Names<'a> {
    fn of(program: &Program, file: FileId, sources: &'a Sources) -> Self {
        let tokens = syntax::lex(file, sources.text(file)).tokens;
        let names = tokens.iter().filter(|&(kind, _)| kind == Token::Name);
        Names {
            taken: names.map(|(_, span)| sources.slice(span)).collect(),
            declarations: program.references.iter().map(|it| (it.span, it.declaration)).collect(),
        }
    }

    fn declaration(&self, name: &Name) -> Option<Span> {
        self.declarations.get(&name.span).copied()
    }

    /// `requires`, `ensures` or `invariant`, if the call is such a contract.
    fn contract<'e>(&self, call: &'e Expr) -> Option<&'e str> {
        let ExprKind::Call(callee, _) = &call.kind else { return None };
        let ExprKind::Name(name) = &callee.kind else { return None };
        match name.text.as_str() {
            form @ ("requires" | "ensures" | "invariant") if self.declaration(name).is_none() => Some(form),
            _ => None,
        }
    }
}

fn read(name: Name) -> Expr {
    let span = name.span;
    Expr::new(ExprKind::Name(name), span)
}

/// `var name = value;`
fn declare(name: Name, value: Expr) -> Stmt {
    Stmt { span: name.span, kind: StmtKind::Var(vec![(name, Some(value))]) }
}
