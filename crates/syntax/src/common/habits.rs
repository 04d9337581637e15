//! Recognises the habits of other languages near a syntax error, from a table of patterns.
//!
//! Only a file that has an error is searched, so no pattern can change what a program means.
//!
//! A pattern is words, each of which matches one token on the same line as the one before:
//!
//! | Word | Matches |
//! |---|---|
//! | `od\|fi` | Any one of these texts. `λ*` is any text that starts with `λ` |
//! | `NAME`, `INT` | A name, an integer |
//! | `…` | One or more tokens, as few as will do |
//! | `^`, `$`, `--` | No token, but the start of a line, its end, or a comment that touches the token before |
//!
//! In a habit's texts, `$0` stands for what the first word matched, `$1` for the second, and so on.

use std::ops::Range;

use cairn_diagnostics::{Diagnostic, Span, nearest, quoted};

use super::{Token, Tokens};
use crate::codes;

/// How many tokens before an error are searched, and how many `…` may match.
const REACH: usize = 120;

/// Something that is written in another language, and what this one writes.
pub struct Habit {
    pattern: &'static str,
    /// Whether the parser may go some way past it before it finds an error.
    is_found_late: bool,
    message: &'static str,
    help: &'static str,
    replacement: Option<&'static str>,
}

impl Habit {
    /// The error is in what the pattern matches, or at the token after that.
    pub const fn at(pattern: &'static str, message: &'static str, help: &'static str) -> Habit {
        Habit { pattern, is_found_late: false, message, help, replacement: None }
    }

    /// The error may also be later in the same command or declaration.
    pub const fn before(pattern: &'static str, message: &'static str, help: &'static str) -> Habit {
        Habit { is_found_late: true, ..Habit::at(pattern, message, help) }
    }

    /// The text that mends it, in place of all that the pattern matches.
    pub const fn write(self, replacement: &'static str) -> Habit {
        Habit { replacement: Some(replacement), ..self }
    }

    fn explain(&self, tokens: &Tokens, near: &Range<usize>) -> Option<Diagnostic> {
        let words = Vec::from_iter(self.pattern.split(' '));
        let (start, parts) = (near.start..=near.end).find_map(|start| {
            let mut parts = Vec::new();
            let end = matches(tokens, &words, start, start, &mut parts)?;
            (self.is_found_late || end >= near.end).then_some((start..end, parts))
        })?;
        let fill = |template: &str| {
            let mut pieces = template.split('$');
            let first = pieces.next().unwrap_or_default().to_owned();
            pieces.fold(first, |text, piece| {
                let part = parts[usize::from(piece.as_bytes()[0] - b'0')].clone();
                text + &tokens.source[tokens.covering(part).range()] + &piece[1..]
            })
        };
        let printable = |template| cairn_diagnostics::printable(&fill(template));
        let span = tokens.covering(start);
        let error = foreign(span, printable(self.message), printable(self.help));
        Some(match self.replacement {
            Some(text) => replace(error, tokens, span, &fill(text)),
            None => error,
        })
    }
}

/// These come before any other habit, since a comment can hold anything.
const COMMENTS: &[Habit] = &[
    Habit::before("^ / /", "`//` does not start a comment", "a comment starts with `--`").write("--"),
    Habit::before("#", "`#` does not start a comment", "a comment starts with `--`").write("--"),
    Habit::before("/ /", "there is no `//`", "a comment starts with `--`, and `/` divides integers"),
    Habit::before("/|( *", "`$0*` does not start a comment", "start each line of a comment with `--`"),
    Habit::at("{ - NAME", "`{-` does not start a comment", "start each line of a comment with `--`"),
];

/// The habits that are mistakes in both IMP and FUN.
const SHARED: &[Habit] = &[
    Habit::at("& &", "there is no `&&`", "write `and`").write("and"),
    Habit::at("| |", "there is no `||`", "write `or`").write("or"),
    Habit::at("!|~ (", "`$0` is not an operator", "negation is `not`").write("not ("),
    Habit::at("&", "there is no `&`", "write `and`").write("and"),
    Habit::at(
        "!|~ NAME|(|true|false|T|F",
        "`$0` is not an operator",
        "negation is `not`, and reading a value needs no sign",
    ),
    Habit::at("= <|>", "there is no `=$1`", "write `$1=`").write("$1="),
    Habit::at("=|==|!= =", "there is no `$0=`", "write `$0`").write("$0"),
    Habit::at("~ =", "there is no `~=`", "write `!=`").write("!="),
    Habit::at("* *", "there is no operator for powers", "multiply, as in `x * x`"),
    Habit::at("^|↑", "there is no operator for powers", "multiply, as in `x * x`"),
    Habit::at(
        "INT . INT",
        "`$0.$2` is not an integer",
        "the only numbers are integers; scale them up, and divide with `/`",
    ),
    Habit::at(
        "\"|'",
        "there are no strings or characters",
        "use an integer or a boolean to stand for the text",
    ),
    Habit::at("?", "there is no `? :`", "choose with `if ... then ... else ...`"),
    Habit::before("elif|elsif|elseif NAME|INT|(|not", "there is no `$0`", "write `else if`")
        .write("else if $1"),
];

/// The end of a match of `words` from the token `at`. What each word matches is added to `parts`.
fn matches(
    tokens: &Tokens,
    words: &[&str],
    start: usize,
    at: usize,
    parts: &mut Vec<Range<usize>>,
) -> Option<usize> {
    let Some((&word, rest)) = words.split_first() else { return Some(at) };
    let starts_line =
        |at| tokens.kind(at).is_none_or(|kind| kind == Token::Boundary) || tokens.indentation(at).is_some();
    let goes_on = |at| tokens.kind(at).is_some() && (at == start || !starts_line(at));
    let is = |choice: &str| match choice {
        "NAME" => tokens.kind(at) == Some(Token::Name),
        "INT" => tokens.kind(at) == Some(Token::Integer),
        _ => match choice.strip_suffix('*').filter(|prefix| !prefix.is_empty()) {
            Some(prefix) => tokens.text(at).starts_with(prefix),
            None => tokens.text(at) == choice,
        },
    };
    let lengths = match word {
        "^" | "$" if starts_line(at) => 0..1,
        "--" if tokens.source[tokens.span(at - 1).end as usize..].starts_with("--") => 0..1,
        "^" | "$" | "--" => return None,
        "…" => 1..1 + (at..at + REACH).take_while(|&at| goes_on(at)).count(),
        _ if goes_on(at)
            && (tokens.text(at) == word || word.split('|').any(|it| !it.is_empty() && is(it))) =>
        {
            1..2
        }
        _ => return None,
    };
    for length in lengths {
        parts.push(at..at + length);
        if let Some(end) = matches(tokens, rest, start, at + length, parts) {
            return Some(end);
        }
        parts.pop();
    }
    None
}

/// The error for a habit.
pub fn foreign(span: Span, message: impl Into<String>, help: impl Into<String>) -> Diagnostic {
    Diagnostic::error(codes::UNEXPECTED_TOKEN, message).label(span, "written here").help(help)
}

/// Adds an edit, with a space on each side where it would otherwise run into a word.
pub fn replace(error: Diagnostic, tokens: &Tokens, span: Span, text: &str) -> Diagnostic {
    let space = |left: &str, right: &str| {
        if left.ends_with(char::is_alphanumeric) && right.starts_with(char::is_alphanumeric) {
            " "
        } else {
            ""
        }
    };
    let before = space(&tokens.source[..span.start as usize], text);
    let after = space(text, &tokens.source[span.end as usize..]);
    error.edit(span, format!("{before}{text}{after}"))
}

/// How one language recognises habits.
pub struct Habits {
    pub table: &'static [Habit],
    pub keywords: &'static [&'static str],
    /// Whether a command or a declaration starts at this token.
    pub starts_item: fn(&Tokens, usize) -> bool,
    /// Finds what no pattern can, among the tokens from an item's start to its error.
    pub search: fn(&Tokens, &Range<usize>) -> Option<Diagnostic>,
}

impl Habits {
    /// Puts a habit's error in place of the one that it caused. Parsing goes astray after a habit, so from there on
    /// only other habits are reported.
    pub fn explain(&self, tokens: &Tokens, errors: Vec<Diagnostic>) -> Vec<Diagnostic> {
        if errors.is_empty() {
            return errors;
        }
        let spans = Vec::from_iter(tokens.iter().map(|(_, span)| span));
        let mut all = Vec::new();
        let mut habits: Vec<Diagnostic> = Vec::new();
        let mut last_item = None;
        for error in errors {
            let Some(span) = error.span().filter(|_| error.code != codes::TOO_DEEP) else {
                all.push(error);
                continue;
            };
            let fault = spans.partition_point(|&earlier| earlier < span);
            let first = fault.saturating_sub(REACH);
            let start = (first..fault).rfind(|&at| (self.starts_item)(tokens, at)).unwrap_or(first);
            let own_item = if (self.starts_item)(tokens, fault) { fault } else { start };
            let Some(mut habit) = self.find(tokens, &(start..fault), &error) else {
                if habits.is_empty() {
                    all.push(error);
                }
                continue;
            };
            if let Some(same) = habits.iter_mut().find(|earlier| earlier.message == habit.message) {
                let is_apart = |span: Span| {
                    same.edits.iter().all(|it| it.span.end < span.start || span.end < it.span.start)
                };
                if habit.edits.iter().all(|edit| is_apart(edit.span)) {
                    same.edits = same.edits.iter().chain(&habit.edits).cloned().collect();
                }
            } else if last_item != Some(own_item) {
                if habit.span().is_some_and(|own| own.contains(span)) {
                    habit.code = error.code;
                }
                habits.push(habit);
            }
            last_item = Some(own_item);
        }
        // An error that is no earlier than the first habit is likely to be its doing.
        if let Some(first) = habits.iter().filter_map(Diagnostic::span).min() {
            all.retain(|error| {
                error.code == codes::TOO_DEEP || error.span().is_none_or(|span| span.start < first.start)
            });
        }
        all.extend(habits);
        all.sort_by_key(Diagnostic::span);
        all
    }

    fn find(&self, tokens: &Tokens, near: &Range<usize>, error: &Diagnostic) -> Option<Diagnostic> {
        let mut table = COMMENTS.iter().chain(self.table).chain(SHARED);
        let listed = table.find_map(|habit| habit.explain(tokens, near));
        let found = listed.or_else(|| self.misspelt_keyword(tokens, near, error));
        found.or_else(|| (self.search)(tokens, near))
    }

    /// A name is taken for a keyword if only its case differs. One that is merely close must be a keyword that the
    /// error asks for, or the first word of what failed.
    fn misspelt_keyword(
        &self,
        tokens: &Tokens,
        near: &Range<usize>,
        error: &Diagnostic,
    ) -> Option<Diagnostic> {
        let is_word = |at: usize| {
            tokens.kind(at) == Some(Token::Name)
                && !matches!(tokens.kind(at + 1), Some(Token::Assign | Token::HasType))
        };
        let in_other_case = |at: usize| {
            self.keywords.iter().copied().find(|keyword| {
                is_word(at) && keyword.eq_ignore_ascii_case(tokens.text(at)) && *keyword != tokens.text(at)
            })
        };
        if let Some((at, keyword)) = (near.start..=near.end).find_map(|at| Some((at, in_other_case(at)?))) {
            let message = "keywords are in lower case";
            let error = foreign(tokens.span(at), message, format!("write `{keyword}`"));
            let all =
                (at..tokens.kinds.len().min(at + REACH)).filter_map(|at| Some((at, in_other_case(at)?)));
            return Some(all.fold(error, |error, (at, keyword)| error.edit(tokens.span(at), keyword)));
        }
        let (at, keyword) = (near.start..=near.end).rev().filter(|&at| is_word(at)).find_map(|at| {
            let keyword = nearest(tokens.text(at), self.keywords.iter().copied())?;
            let is_asked_for = error.message.split(", found").next()?.contains(&quoted(keyword));
            let is_adjacent = at + 1 >= near.end
                && tokens.text(at).len() > 3
                && tokens.kind(near.end) == Some(Token::Name)
                && tokens.indentation(near.end).is_none();
            (is_asked_for || is_adjacent).then_some((at, keyword))
        })?;
        let message = format!("{} is not a keyword", quoted(tokens.text(at)));
        Some(
            foreign(tokens.span(at), message, format!("did you mean `{keyword}`?"))
                .edit(tokens.span(at), keyword),
        )
    }
}

/// Advice on a bracket that has no partner, for an error at the token `fault`.
pub fn unmatched_bracket(tokens: &Tokens, fault: usize) -> Option<String> {
    use crate::tokens::Token as _;
    let count = |kind| tokens.kinds.iter().filter(|&&found| found == kind).count();
    let is_closer =
        matches!(tokens.kind(fault), Some(Token::CloseParen | Token::CloseBrace | Token::CloseBracket));
    match tokens.open_brackets(fault).pop().map(|open| tokens.kinds[open]) {
        Some(open) => {
            let closer = open.closer().filter(|&closer| count(open) > count(closer))?;
            Some(format!("close the {} with {}", open.describe(), closer.describe()))
        }
        None if is_closer => {
            Some(format!("no bracket is open here; remove this {}", quoted(tokens.text(fault))))
        }
        None => None,
    }
}
