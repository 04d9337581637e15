//! Finds the plain spelling of text that was pasted from a PDF or a word processor.
//!
//! It runs before any lexer, and leaves alone what literals and comments hold. A character with more than
//! one meaning stays too, for the lexer to refuse.

use std::ops::Range;

use cairn_diagnostics::{Diagnostic, FileId, Respelling, Span};

use crate::codes;
use crate::lookalikes::{Lookalike, Reading, advice, lookalike, named};

/// As much of a language's lexical rules as tells its code from its literals and comments.
pub struct Lexicon {
    /// What starts a comment that ends with its line.
    pub line_comment: &'static str,
    block_comments: BlockComments,
    /// Starts a comment that holds code.
    annotation: Option<&'static str>,
    /// The first and last words of a block in another language.
    verbatim: Option<(&'static str, &'static str)>,
    quotes: &'static [&'static str],
    has_escapes: bool,
    primes: Primes,
    /// The lookalikes that the lexer is to see as they are.
    kept: &'static str,
}

#[derive(PartialEq)]
enum BlockComments {
    None,
    Flat,
    Nested,
}

#[derive(PartialEq)]
enum Primes {
    None,
    WithinNames,
    Anywhere,
}

impl Lexicon {
    /// That of IMP and FUN.
    pub const COMMON: Lexicon = Lexicon {
        line_comment: "--",
        block_comments: BlockComments::None,
        annotation: None,
        verbatim: None,
        quotes: &[],
        has_escapes: true,
        primes: Primes::WithinNames,
        kept: "≤≥≠ˆ",
    };
    /// For `.cssm` files.
    pub const CSS: Lexicon = Lexicon { quotes: &["\""], ..Lexicon::COMMON };
    /// For Eta, Xi and Rho.
    pub const ETA: Lexicon = Lexicon {
        line_comment: "//",
        annotation: Some("//@"),
        quotes: &["\"", "'"],
        kept: "ˆ",
        ..Lexicon::COMMON
    };
    /// For NanoJS, whose annotations are code inside comments.
    pub const NANOJS: Lexicon = Lexicon {
        block_comments: BlockComments::Flat,
        annotation: Some("/*@"),
        primes: Primes::None,
        ..Lexicon::ETA
    };
    /// For Vale.
    pub const VALE: Lexicon = Lexicon {
        line_comment: "//",
        block_comments: BlockComments::Nested,
        annotation: None,
        verbatim: Some(("#verbatim", "#endverbatim")),
        quotes: &["\""],
        has_escapes: false,
        primes: Primes::Anywhere,
        kept: "\u{feff}",
    };

    /// Ligatures are letters, so a name may hold one. They are spelt out only on request.
    pub fn respell(&self, file: FileId, text: &str, spells_out_ligatures: bool) -> Pasted {
        let mut scanner = Scanner {
            lexicon: self,
            text,
            spells_out_ligatures,
            at: 0,
            in_name: false,
            in_annotation: false,
            respellings: Vec::new(),
            ligature: None,
        };
        if !text.is_ascii() {
            while let Some(next) = scanner.rest().chars().next() {
                scanner.step(next);
            }
        }
        let kept_ligature = scanner.ligature.map(|(at, letter)| {
            Diagnostic::warning(codes::LIGATURE, format!("this name holds {}", named(letter)))
                .label(
                    Span::new(file, at as u32, (at + letter.len_utf8()) as u32),
                    "read as a letter of its own",
                )
                .maybe_help(advice(letter))
        });
        Pasted { respellings: scanner.respellings, kept_ligature }
    }
}

/// What a word processor or a PDF has done to a file's characters, and how to undo it.
#[derive(Default)]
pub struct Pasted {
    /// The characters to read as their plain forms, in the order of the text.
    pub respellings: Vec<Respelling>,
    /// A warning about the first ligature that stays in the code. Its place is in the respelt text.
    pub kept_ligature: Option<Diagnostic>,
}

struct Scanner<'a> {
    lexicon: &'a Lexicon,
    text: &'a str,
    spells_out_ligatures: bool,
    at: usize,
    in_name: bool,
    in_annotation: bool,
    respellings: Vec<Respelling>,
    ligature: Option<(usize, char)>,
}

impl<'a> Scanner<'a> {
    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    fn step(&mut self, next: char) {
        let (lexicon, was_in_name) = (self.lexicon, std::mem::take(&mut self.in_name));
        let (start, settled) = (self.at, self.respellings.len());
        if let Some(mark) = lexicon.annotation.filter(|mark| self.take(mark)) {
            self.in_annotation = mark.starts_with("/*");
        } else if self.in_annotation && self.take("*/") {
            self.in_annotation = false;
        } else if self.take(lexicon.line_comment) {
            // Two minus signs may as well subtract a negative number.
            if lexicon.line_comment == "--" && !self.text[start..self.at].is_ascii() {
                self.respellings.truncate(settled);
            }
            let ends = |rest: &str| rest.starts_with('\n') || (self.in_annotation && rest.starts_with("*/"));
            let rest = self.rest();
            self.at +=
                rest.char_indices().map(|(at, _)| at).find(|&at| ends(&rest[at..])).unwrap_or(rest.len());
        } else if lexicon.block_comments != BlockComments::None && self.take("/*") {
            self.block_comment(!self.text[start..self.at].is_ascii());
        } else if let Some((_, end)) = lexicon.verbatim.filter(|(first, _)| self.rest().starts_with(first)) {
            let lines = self.rest().split_inclusive('\n');
            self.at +=
                lines.take_while(|line| !line.trim_start().starts_with(end)).map(str::len).sum::<usize>();
        } else {
            self.character(next, was_in_name);
        }
    }

    /// Moves past a mark, however it is typeset, if it comes next.
    fn take(&mut self, mark: &str) -> bool {
        let mut rest = self.rest().chars();
        let stands_for = |found: char, wanted: char| {
            let spelt =
                |known: Lookalike| known.reading == Reading::Always && known.plain.starts_with(wanted);
            found == wanted || (!found.is_ascii() && lookalike(found).is_some_and(spelt))
        };
        if !mark.chars().all(|wanted| rest.next().is_some_and(|found| stands_for(found, wanted))) {
            return false;
        }
        self.rest().chars().take(mark.len()).for_each(|found| self.spell_out(found));
        true
    }

    fn spell_out(&mut self, next: char) {
        let bytes = self.at..self.at + next.len_utf8();
        self.at = bytes.end;
        if let Some(known) = lookalike(next) {
            self.replace(bytes, known.plain);
        }
    }

    fn replace(&mut self, bytes: Range<usize>, plain: &'static str) {
        self.respellings.push(Respelling { bytes, plain });
    }

    /// Only a comment that a typeset mark opened can be closed by one.
    fn block_comment(&mut self, is_typeset: bool) {
        let take =
            |scanner: &mut Self, mark| (is_typeset || scanner.rest().starts_with(mark)) && scanner.take(mark);
        let mut depth = 1_usize;
        while let Some(next) = self.rest().chars().next().filter(|_| depth > 0) {
            if take(self, "*/") {
                depth -= 1;
            } else if self.lexicon.block_comments == BlockComments::Nested && take(self, "/*") {
                depth += 1;
            } else {
                self.at += next.len_utf8();
            }
        }
    }

    fn character(&mut self, next: char, was_in_name: bool) {
        let lexicon = self.lexicon;
        let known = lookalike(next).filter(|_| !lexicon.kept.contains(next));
        let plain = known.as_ref().map_or(&self.rest()[..next.len_utf8()], |known| known.plain);
        let is_prime = plain.starts_with('\'')
            && (lexicon.primes == Primes::Anywhere || (lexicon.primes == Primes::WithinNames && was_in_name));
        let reading = known.map(|known| known.reading);
        let goes_on = next.is_alphanumeric() || next == '_' || (reading.is_none() && !next.is_ascii());
        self.in_name = is_prime || next.is_alphabetic() || (was_in_name && goes_on);
        let opens_literal = !is_prime && lexicon.quotes.contains(&plain);
        match reading {
            None if opens_literal => self.straight_literal(next),
            Some(Reading::Quote) if opens_literal => self.curly_literal(next),
            Some(Reading::Quote) if is_prime => self.spell_out(next),
            Some(Reading::Always) => self.spell_out(next),
            Some(Reading::Dash) if lexicon.line_comment != "--" => self.spell_out(next),
            Some(Reading::Letter) if self.spells_out_ligatures => self.spell_out(next),
            Some(Reading::Invisible) => {
                self.in_name = was_in_name;
                self.invisible_run();
            }
            _ => {
                if reading == Some(Reading::Letter) && self.ligature.is_none() {
                    let saved: usize =
                        self.respellings.iter().map(|it| it.bytes.len() - it.plain.len()).sum();
                    self.ligature = Some((self.at - saved, next));
                }
                self.at += next.len_utf8();
            }
        }
    }

    /// Moves past the opening quote, to the first of `stops` that is not escaped or to the end of the line.
    fn literal_body(&mut self, opener: char, stops: &[char]) -> Option<char> {
        self.at += opener.len_utf8();
        let mut is_escaped = false;
        for next in self.rest().chars().take_while(|&next| next != '\n') {
            match (is_escaped, stops.contains(&next)) {
                (false, true) => return Some(next),
                (true, true) => self.spell_out(next),
                (_, false) => self.at += next.len_utf8(),
            }
            is_escaped = !is_escaped && next == '\\' && self.lexicon.has_escapes;
        }
        None
    }

    fn straight_literal(&mut self, quote: char) {
        self.at += self.literal_body(quote, &[quote]).map_or(0, char::len_utf8);
    }

    /// With a straight or an opening quote before the closing one, there is no telling where it ends.
    fn curly_literal(&mut self, opener: char) {
        let stops = if matches!(opener, '“' | '”') { ['”', '“', '"'] } else { ['’', '‘', '\''] };
        let (start, settled) = (self.at, self.respellings.len());
        self.spell_out(opener);
        self.at = start;
        match self.literal_body(opener, &stops) {
            Some(closer) if closer == stops[0] => self.spell_out(closer),
            stop => {
                self.respellings.truncate(settled);
                self.at += stop.map_or(0, char::len_utf8);
            }
        }
    }

    fn invisible_run(&mut self) {
        let is_invisible = |c| lookalike(c).is_some_and(|known| known.reading == Reading::Invisible);
        let after = self.rest().trim_start_matches(is_invisible);
        let run = self.at..self.text.len() - after.len();
        self.at = run.end;
        let neighbours = [self.text[..run.start].chars().next_back(), after.chars().next()];
        let both = |test: fn(char) -> bool| neighbours.iter().all(|neighbour| neighbour.is_some_and(test));
        let in_word = both(|c| c.is_alphanumeric() || "_'’′".contains(c));
        let in_operator = both(|c| "!%&*+-/:<=>@|−∗".contains(c));
        let is_hyphenation = &self.text[run.clone()] == "\u{ad}";
        if !in_operator && (!in_word || is_hyphenation) {
            self.replace(run, "");
        }
    }
}
