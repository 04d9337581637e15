//! Text to tokens. Directives act here: an operator from `#token` gets the kind of the one that it parses like.

use std::collections::HashMap;
use std::ops::Range;

use cairn_diagnostics::{Code, Diagnostic, FileId, Phase, Span, quoted};
use logos::{Lexer, Logos};

use super::Tokens;
use crate::Lexed;
use crate::codes;
use crate::session::MAX_ERRORS;
use crate::tokens::spellings;

/// A run of operator characters that is no operator.
const UNKNOWN_OPERATOR: Code = Code::new("E0701", Phase::Lexical);
/// A malformed or unmatched `#` directive.
const BAD_DIRECTIVE: Code = Code::new("E0702", Phase::Lexical);

spellings! {
    closers {
        OpenParen CloseParen, OpenBrace CloseBrace, OpenAttribute CloseBrace, OpenBracket CloseBracket,
        OpenTypes CloseBracket, OpenContains CloseBracket
    }
    patterns {
        #[regex(r#"[\p{L}_'][\p{L}\p{M}0-9_']*|_"[^"\n]*""#)]
        Name "name" "a name",
        #[regex("[0-9][0-9_]*|0x[0-9a-fA-F][0-9a-fA-F_]*")]
        Integer "integer" "an integer",
        #[regex(r"[0-9][0-9_]*\.[0-9][0-9_]*")]
        Real "real" "a real number",
        #[regex(r#""[^"\n]*""#)]
        String "string" "a string",
        #[regex(r"[ \t\n\r\f\u{feff}]+")]
        #[token("//", |lexer| lexer.bump(first_line(lexer.remainder()).len()))]
        Blank "blank" "a space",
        #[token("/*", block_comment)]
        Comment "blank" "a comment",
        Directive "directive" "a directive",
    }
    "keyword" {
        TypeKind "Type", Type "type", DependentKind "Dependent", Dependent "dependent", Const "const",
        ReadOnly "readonly", Function "function", Returns "returns", Axiom "axiom", Extern "extern",
        Procedure "procedure", Lets "lets", Requires "requires", Ensures "ensures", Reads "reads",
        Modifies "modifies", Preserves "preserves", Decreases "decreases", Invariant "invariant",
        Assert "assert", Implies "implies", By "by", Assume "assume", Calc "calc", Havoc "havoc", Goto "goto",
        Lemma "lemma", Call "call", Forall "forall", Exists "exists", Fun "fun", Old "old", This "this",
        True "true", False "false", Is "is", Let "let", In "in", Out "out", InOut "inout", Var "var", If "if",
        Then "then", Else "else", While "while", For "for", Return "return", Reveal "reveal", Static "static",
        Module "module", Import "import", Ghost "ghost", Inline "inline", Operator "operator",
        Include "include", OperandType "operand_type", Tuple "tuple", Bool "bool", Prop "prop", Int "int",
        IntRange "int_range"
    }
    "symbol" {
        Iff "<==>", Implication "==>", Explication "<==", Or "||" | "\\/", And "&&" | "/\\",
        Equality "==" | "=", Inequality "!=" | "<>", Less "<" | "<=", Greater ">" | ">=", Plus "+", Minus "-",
        Star "*", Slash "/" | "%", Not "!" | "~", Assign ":=", Alias "@=", At "@", Hash "#", Bar "|",
        Arrow "->", Colon ":", Dot ".", Comma ",", Semicolon ";", OpenParen "(", CloseParen ")",
        OpenBrace "{", CloseBrace "}", OpenBracket "[", CloseBracket "]", OpenAttribute "{:", OpenTypes "#[",
        OpenContains "?["
    }
}

impl Token {
    /// How tightly a binary operator binds.
    pub(super) fn precedence(self) -> Option<u8> {
        Some(match self {
            Token::Iff => 1,
            Token::Implication => 2,
            Token::Explication => 3,
            Token::Or => 4,
            Token::And => 5,
            Token::Equality | Token::Inequality => 6,
            Token::Less | Token::Greater | Token::Is => COMPARISON,
            Token::Plus | Token::Minus => 8,
            Token::Star | Token::Slash => 9,
            _ => return None,
        })
    }

    pub(super) fn is_operator(self) -> bool {
        self == Token::Not || self != Token::Is && self.precedence().is_some()
    }

    /// The kind of a text that is exactly one built-in token.
    pub(super) fn of(text: &str) -> Option<Token> {
        let mut lexer = Token::lexer(text);
        lexer.next()?.ok().filter(|_| lexer.remainder().is_empty())
    }
}

/// The precedence of the operators that chain, as in `a < b <= c`.
pub(super) const COMPARISON: u8 = 7;

fn first_line(text: &str) -> &str {
    text.split('\n').next().unwrap_or_default()
}

/// Whether the comment is closed. Comments nest.
fn block_comment(lexer: &mut Lexer<Token>) -> bool {
    let (rest, mut at, mut depth) = (lexer.remainder().as_bytes(), 0, 1_usize);
    while depth > 0 && at < rest.len() {
        (at, depth) = match rest[at..] {
            [b'/', b'*', ..] => (at + 2, depth + 1),
            [b'*', b'/', ..] => (at + 2, depth - 1),
            _ => (at + 1, depth),
        };
    }
    lexer.bump(at);
    depth == 0
}

/// The operator characters at the start of a text, up to any comment.
pub(super) fn operator_run(text: &str) -> &str {
    let ends = |&(at, character): &(usize, char)| {
        !r"!%+-*/&^|<>=.#:$?`~@\".contains(character)
            || ["//", "/*"].iter().any(|c| text[at..].starts_with(c))
    };
    &text[..text.char_indices().find(ends).map_or(text.len(), |(at, _)| at)]
}

/// The word of a directive at the start of a text. `#line(e)` is a cast.
fn directive_word(text: &str) -> Option<&'static str> {
    let rest = text.strip_prefix('#')?;
    let continues = |next: char| next.is_alphanumeric() || "_'(.".contains(next);
    ["verbatim", "endverbatim", "token", "ifdef", "ifndef", "else", "endif", "line"]
        .into_iter()
        .find(|word| rest.strip_prefix(word).is_some_and(|after| !after.starts_with(continues)))
}

/// An `#ifdef` or `#ifndef` that is still open.
struct Conditional {
    opening: Range<usize>,
    has_else: bool,
    /// Whether its current arm is left out, for its own sake or an outer one's.
    is_skipped: bool,
}

struct Scanner<'s> {
    tokens: Tokens<'s>,
    errors: Vec<Diagnostic>,
    declared: HashMap<&'s str, Token>,
    conditionals: Vec<Conditional>,
}

/// Faulty text becomes a [`Token::Invalid`], so that parsing can go on.
pub fn lex(file: FileId, source: &str) -> Lexed<'_, Token> {
    let tokens = Tokens::new(file, source);
    let mut scanner =
        Scanner { tokens, errors: Vec::new(), declared: HashMap::new(), conditionals: Vec::new() };
    let mut at = 0;
    while at < source.len() {
        at += match directive_word(&source[at..]) {
            Some(word) => scanner.directive(at, word),
            None => scanner.token(at),
        };
    }
    for open in std::mem::take(&mut scanner.conditionals) {
        scanner.report(open.opening, BAD_DIRECTIVE, "this conditional has no `#endif`".into(), None);
    }
    Lexed { tokens: scanner.tokens, errors: scanner.errors }
}

impl<'s> Scanner<'s> {
    fn is_skipping(&self) -> bool {
        self.conditionals.last().is_some_and(|open| open.is_skipped)
    }

    fn push(&mut self, kind: Token, bytes: Range<usize>) {
        if !self.is_skipping() {
            self.tokens.push(kind, bytes);
        }
    }

    fn report(&mut self, bytes: Range<usize>, code: Code, message: String, help: Option<String>) {
        if self.errors.len() < MAX_ERRORS {
            let span = Span::new(self.tokens.file, bytes.start as u32, bytes.end as u32);
            self.errors.push(Diagnostic::error(code, message).label(span, "here").maybe_help(help));
        }
    }

    fn refuse(&mut self, bytes: Range<usize>, code: Code, message: String, help: Option<String>) {
        if !self.is_skipping() && self.tokens.kinds.last() != Some(&Token::Invalid) {
            self.report(bytes.clone(), code, message, help);
        }
        self.push(Token::Invalid, bytes);
    }

    /// Reads one token, and returns its length.
    fn token(&mut self, at: usize) -> usize {
        let rest = &self.tokens.source[at..];
        let run = operator_run(rest);
        if !run.is_empty() && !rest.starts_with("#[") && !rest.starts_with("?[") {
            let bytes = at..at + run.len();
            match self.operator(run) {
                Some(kind) => self.push(kind, bytes),
                None => {
                    let help = "put a space between two operators, or declare a new one with \
                                `#token OP precedence OLD`";
                    let message = format!("{} is not an operator", quoted(run));
                    self.refuse(bytes, UNKNOWN_OPERATOR, message, Some(help.into()));
                }
            }
            return run.len();
        }
        let mut lexer = Token::lexer(rest);
        let (kind, text) = (lexer.next(), lexer.slice());
        let bytes = at..at + text.len();
        match kind {
            Some(Ok(Token::Blank | Token::Comment)) => {}
            Some(Ok(kind)) => self.push(kind, bytes),
            _ if text.starts_with("/*") => {
                let help = Some("comments nest, so each `/*` needs its own `*/`".into());
                self.refuse(at..at + 2, codes::UNCLOSED_LITERAL, "this comment is not closed".into(), help);
            }
            _ if text.contains('"') => {
                self.refuse(
                    bytes,
                    codes::UNCLOSED_LITERAL,
                    "this string is not closed on its line".into(),
                    None,
                );
            }
            _ => self.refuse(
                bytes,
                codes::STRAY_CHARACTER,
                format!("unexpected character {}", quoted(text)),
                None,
            ),
        }
        text.len()
    }

    fn operator(&self, text: &str) -> Option<Token> {
        self.declared.get(text).copied().or_else(|| Token::of(text))
    }

    /// Reads one directive, and returns its length.
    fn directive(&mut self, at: usize, word: &str) -> usize {
        let rest = &self.tokens.source[at..];
        let line = first_line(rest);
        let line =
            line[..["//", "/*"].iter().filter_map(|c| line.find(c)).min().unwrap_or(line.len())].trim_end();
        let bytes = at..at + line.len();
        let outcome = match word {
            "verbatim" => return self.verbatim(at),
            "line" => return first_line(rest).len(),
            "token" if self.is_skipping() => Ok(()),
            "token" => self.declare(line).map(|()| self.push(Token::Directive, bytes.clone())),
            "endverbatim" => Err("this `#endverbatim` has no `#verbatim`".into()),
            _ => self.conditional(word, line, bytes.clone()),
        };
        if let Err(message) = outcome {
            self.report(bytes, BAD_DIRECTIVE, message, None);
        }
        line.len()
    }

    fn verbatim(&mut self, at: usize) -> usize {
        const END: &str = "#endverbatim";
        let (rest, mut length) = (&self.tokens.source[at..], 0);
        for line in rest.split_inclusive('\n') {
            if let Some(after) = line.trim_start().strip_prefix(END) {
                length += line.len() - after.len();
                self.push(Token::Directive, at..at + length);
                return length;
            }
            length += line.len();
        }
        self.refuse(at..at + "#verbatim".len(), BAD_DIRECTIVE, format!("this block has no `{END}`"), None);
        length
    }

    fn declare(&mut self, line: &'s str) -> Result<(), String> {
        let ["#token", new, "precedence", old] = line.split_whitespace().collect::<Vec<_>>()[..] else {
            return Err("expected `#token OP precedence OLD`".into());
        };
        let Some(kind) = self.operator(old).filter(|kind| kind.is_operator()) else {
            return Err(format!("{} is not an operator, so it has no precedence", quoted(old)));
        };
        if operator_run(new) != new {
            return Err(format!("{} is not made of operator characters", quoted(new)));
        }
        let alike = |own: Token| own.is_operator() && own.precedence() == kind.precedence();
        match Token::of(new) {
            Some(own) if alike(own) => {}
            Some(_) => return Err(format!("{} is built in, so its precedence is fixed", quoted(new))),
            None => drop(self.declared.insert(new, kind)),
        }
        Ok(())
    }

    /// No name is ever defined.
    fn conditional(&mut self, word: &str, line: &str, opening: Range<usize>) -> Result<(), String> {
        let opens = word.starts_with("if");
        if opens {
            let is_skipped = self.is_skipping() || word == "ifdef";
            self.conditionals.push(Conditional { opening, has_else: false, is_skipped });
        } else {
            let open = self.conditionals.pop().ok_or(format!("this `#{word}` has no `#ifdef`"))?;
            if word == "else" {
                let is_skipped = self.is_skipping() || !open.is_skipped;
                self.conditionals.push(Conditional { opening: open.opening, has_else: true, is_skipped });
                if open.has_else {
                    return Err("this conditional already has an `#else`".into());
                }
            }
        }
        if line.split_whitespace().count() == 1 + usize::from(opens) {
            return Ok(());
        }
        Err(format!("`#{word}` takes {}", if opens { "one name" } else { "nothing after it" }))
    }
}
