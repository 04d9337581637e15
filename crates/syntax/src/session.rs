//! One run of a parser: its tokens, the faults that it recovered from, and the limits on nesting.

use std::cell::{Cell, RefCell};
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use cairn_diagnostics::{Diagnostic, Span};
use chumsky::input::InputRef;
use chumsky::prelude::*;

use crate::codes;
use crate::depth::{MAX_HEIGHT, MAX_NESTING};
use crate::parse_error::ParseError;
use crate::tokens::{Token, Tokens};

/// After this many errors, the rest of a file is skipped.
pub const MAX_ERRORS: usize = 100;

pub type Extra<T> = extra::Err<ParseError<T>>;
pub type Rule<'a, T, O> = Boxed<'a, 'a, &'a [T], O, Extra<T>>;
pub type Cursor<'a, 'p, T> = InputRef<'a, 'p, &'a [T], Extra<T>>;

/// The index of the next token.
pub fn position<T: Token>(input: &mut Cursor<'_, '_, T>) -> usize {
    input.span_since(&input.cursor()).start
}

/// The index of a token of this kind. Unlike `just`, it is never named as expected, which suits
/// operators and optional punctuation.
pub fn quiet<'a, T: Token>(kind: T) -> impl Parser<'a, &'a [T], usize, Extra<T>> + Copy {
    any().filter(move |found| *found == kind).map_with(|_, e| SimpleSpan::into_range(e.span()).start)
}

pub struct Session<'a, T> {
    pub tokens: &'a Tokens<'a, T>,
    /// By token, so that a fault met twice is reported once.
    faults: RefCell<BTreeMap<usize, ParseError<T>>>,
    depth: Cell<usize>,
    over_limit: RefCell<Option<Diagnostic>>,
}

impl<'a, T: Token> Session<'a, T> {
    pub fn new(tokens: &'a Tokens<'a, T>) -> Self {
        Session { tokens, faults: RefCell::default(), depth: Cell::new(0), over_limit: RefCell::new(None) }
    }

    pub fn span(&self, run: SimpleSpan) -> Span {
        self.tokens.covering(run.into_range())
    }

    pub fn fault_count(&self) -> usize {
        self.faults.borrow().len()
    }

    /// Whether parsing was abandoned at a limit, so that the tree is not worth looking at.
    pub fn gave_up(&self) -> bool {
        self.over_limit.borrow().is_some() || self.fault_count() >= MAX_ERRORS
    }

    pub fn report(&self, fault: ParseError<T>) {
        if !self.gave_up() {
            self.faults.borrow_mut().entry(fault.at).or_insert(fault);
        }
    }

    /// Parses one item of a list. On a fault, reports it and moves to the token that `resume` picks from
    /// the item's first token and the faulty one. The caller must not backtrack over this.
    pub fn recovering<O>(
        &self,
        input: &mut Cursor<'a, '_, T>,
        item: impl Parser<'a, &'a [T], O, Extra<T>>,
        resume: impl FnOnce(usize, usize) -> usize,
    ) -> Option<O> {
        let (checkpoint, start) = (input.save(), position(input));
        let fault = match input.parse(item) {
            Ok(item) => return Some(item),
            Err(fault) => fault,
        };
        self.report(fault);
        input.rewind(checkpoint);
        let next = if self.gave_up() { self.tokens.kinds.len() } else { resume(start, fault.at) };
        (start..next).for_each(|_| input.skip());
        None
    }

    /// Counts a recursive rule against the nesting limit.
    pub fn nested<O: 'a>(&'a self, rule: impl Parser<'a, &'a [T], O, Extra<T>> + 'a) -> Rule<'a, T, O> {
        // Faults pass through chumsky's own channel, which keeps the furthest one.
        let enter = custom(move |input| {
            let at = position(input);
            if self.depth.get() >= MAX_NESTING {
                self.exceed(
                    self.tokens.span(at),
                    format!("nesting is deeper than the limit of {MAX_NESTING}"),
                );
            }
            if self.gave_up() {
                return Err(ParseError::at(at));
            }
            self.depth.set(self.depth.get() + 1);
            Ok(())
        });
        let leave = custom(move |_| {
            self.depth.set(self.depth.get() - 1);
            Ok(())
        });
        let fail = custom(|input| Err(ParseError::at(position(input))));
        enter.ignore_then(rule.then_ignore(leave).or(leave.ignore_then(fail))).boxed()
    }

    /// Does not try a rule again where it has failed. An operand that fails inside an open-ended form, such as
    /// `fn x. 1 + (`, is met again by each enclosing form, which would take exponential time.
    pub fn failing_once<O: 'a>(&self, rule: impl Parser<'a, &'a [T], O, Extra<T>> + 'a) -> Rule<'a, T, O> {
        let failed_at = Rc::new(RefCell::new(BTreeSet::new()));
        let known = failed_at.clone();
        let enter = custom(move |input| {
            let at = position(input);
            if known.borrow().contains(&at) { Err(ParseError::at(at)) } else { Ok(()) }
        });
        let fail = custom(move |input| {
            let at = position(input);
            failed_at.borrow_mut().insert(at);
            Err(ParseError::at(at))
        });
        enter.ignore_then(rule.or(fail)).boxed()
    }

    /// Whether a tree of this height is within the limit; if not, parsing is abandoned.
    pub fn allows_height(&self, height: usize, span: Span) -> bool {
        if height > MAX_HEIGHT {
            self.exceed(span, format!("this chain is longer than the limit of {MAX_HEIGHT}"));
        }
        height <= MAX_HEIGHT
    }

    /// Each dimension of an array type counts as a level of nesting.
    pub fn limit_dimensions(&self, count: usize, span: Span) {
        if count > MAX_NESTING {
            self.exceed(span, format!("this type has more dimensions than the limit of {MAX_NESTING}"));
        }
    }

    fn exceed(&self, span: Span, message: String) {
        self.over_limit.borrow_mut().get_or_insert_with(|| {
            Diagnostic::error(codes::TOO_DEEP, message)
                .label(span, "the limit is reached here")
                .help("split this up with variables or functions")
        });
    }

    /// The lexer's errors and the parser's in source order. `word` turns a fault into a diagnostic.
    pub fn diagnostics(
        &self,
        mut all: Vec<Diagnostic>,
        word: impl Fn(&ParseError<T>) -> Diagnostic,
    ) -> Vec<Diagnostic> {
        let faults = self.faults.borrow();
        all.extend(faults.values().filter(|fault| self.tokens.kind(fault.at) != Some(T::INVALID)).map(word));
        all.extend(self.over_limit.borrow().clone());
        all.sort_by_key(Diagnostic::span);
        all
    }
}
