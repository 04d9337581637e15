//! The names that a file declares, which decide how two forms are read.
//!
//! `Cast(e, T)` is a call in a file that has a `Cast` of its own. `a[i](x)` calls an element of `a` where the file
//! declares both `a` and `i`, and otherwise gives the function `a` a type argument.

use std::collections::BTreeSet;

use super::{Token, Tokens};

/// Scopes play no part, since the tokens are not parsed yet.
#[derive(Default)]
pub struct Declared<'a> {
    variables: BTreeSet<&'a str>,
    functions: BTreeSet<&'a str>,
}

impl<'a> Declared<'a> {
    pub fn new(code: &Tokens<'a>, annotations: &Tokens<'a>) -> Self {
        let mut declared = Declared::default();
        for at in 0..annotations.kinds.len() {
            if annotations.kinds[at..].starts_with(&[Token::OpenAnnotation, Token::Name, Token::HasType]) {
                declared.functions.insert(annotations.text(at + 1));
            }
        }
        // Outside all brackets but braces, a comma is in a `var` or in an object.
        let mut depth = 0_usize;
        let mut is_in_header = false;
        for (at, kind) in code.kinds.iter().enumerate() {
            match kind {
                Token::Function => is_in_header = true,
                Token::OpenParen | Token::OpenBracket => depth += 1,
                Token::CloseParen | Token::CloseBracket => {
                    depth = depth.saturating_sub(1);
                    is_in_header = false;
                }
                Token::Name => {
                    let names = match (code.kinds[..at].last(), code.kind(at + 1)) {
                        (Some(Token::Function), _) => &mut declared.functions,
                        _ if is_in_header => &mut declared.variables,
                        (_, Some(Token::Colon)) => continue,
                        (Some(Token::Var), _) => &mut declared.variables,
                        (Some(Token::Comma), _) | (_, Some(Token::Assign)) if depth == 0 => {
                            &mut declared.variables
                        }
                        _ => continue,
                    };
                    names.insert(code.text(at));
                }
                _ => {}
            }
        }
        declared
    }

    fn has(&self, name: &str) -> bool {
        self.variables.contains(name) || self.functions.contains(name)
    }

    /// Whether a cast starts at this token.
    pub fn is_cast(&self, code: &Tokens, at: usize) -> bool {
        code.text(at) == "Cast" && code.kind(at + 1) == Some(Token::OpenParen) && !self.has("Cast")
    }

    /// Whether the name at this token is followed by brackets that may hold types.
    pub fn may_be_instance(&self, code: &Tokens, at: usize) -> bool {
        if code.kind(at + 1) != Some(Token::OpenBracket) {
            return false;
        }
        let first = (at + 2..code.kinds.len()).find(|&index| code.kinds[index] != Token::OpenParen);
        !self.variables.contains(code.text(at)) || first.is_some_and(|first| !self.has(code.text(first)))
    }
}
