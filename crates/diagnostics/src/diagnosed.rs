//! The result of a step that reports diagnostics.

use crate::{Diagnostic, has_errors};

/// What a step made, and what it had to say.
///
/// A step that recovers from errors, such as a parser, may give a value beside them. Without a value there
/// is always an error.
#[derive(Debug)]
#[must_use]
pub struct Diagnosed<T> {
    /// The step's result, if it has one.
    pub value: Option<T>,
    /// Errors and warnings, in the order in which to show them.
    pub diagnostics: Vec<Diagnostic>,
}

impl<T> Diagnosed<T> {
    /// A value about which there is nothing to say.
    pub fn clean(value: T) -> Self {
        Diagnosed { value: Some(value), diagnostics: Vec::new() }
    }

    /// No value, because of these errors.
    pub fn failed(diagnostics: Vec<Diagnostic>) -> Self {
        Diagnosed { value: None, diagnostics }
    }

    /// Has the value that `make` gives, unless one of the diagnostics is an error.
    pub fn unless_errors(diagnostics: Vec<Diagnostic>, make: impl FnOnce() -> T) -> Self {
        let value = if has_errors(&diagnostics) { None } else { Some(make()) };
        Diagnosed { value, diagnostics }
    }

    /// Drops a value that was made in spite of errors.
    pub fn strict(self) -> Self {
        if has_errors(&self.diagnostics) { Diagnosed::failed(self.diagnostics) } else { self }
    }

    /// Converts the value and keeps the diagnostics.
    pub fn map<U>(self, convert: impl FnOnce(T) -> U) -> Diagnosed<U> {
        Diagnosed { value: self.value.map(convert), diagnostics: self.diagnostics }
    }

    /// Runs the next step on the value, if there is one. Its diagnostics follow these.
    pub fn and_then<U>(self, step: impl FnOnce(T) -> Diagnosed<U>) -> Diagnosed<U> {
        let Some(value) = self.value else { return Diagnosed::failed(self.diagnostics) };
        let mut next = step(value);
        next.diagnostics.splice(..0, self.diagnostics);
        next
    }
}

impl<T> From<Result<T, Diagnostic>> for Diagnosed<T> {
    fn from(result: Result<T, Diagnostic>) -> Self {
        match result {
            Ok(value) => Diagnosed::clean(value),
            Err(error) => Diagnosed::failed(vec![error]),
        }
    }
}
