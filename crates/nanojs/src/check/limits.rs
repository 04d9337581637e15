//! Allowance on types, which objects, type arguments and named types can double at each step.
//!
//! Past a limit every type is the empty one, so that checking ends soon, and the limit is the only error.

use std::cell::{Cell, OnceCell};

use cairn_diagnostics::{Diagnostic, Span};

use crate::codes;
use crate::types::{Type, TypeVar};

/// How many parts one type may have when it is written out.
const MAX_PARTS: usize = 10_000;
/// A type with no more parts than this costs about as much as the text that has it.
const SMALL: usize = 100;
/// How many parts the larger types of a program may have in all, each time that one is used.
const MAX_TOTAL: usize = 4_000_000;
/// How many pairs of types one question of subtyping may compare.
const MAX_COMPARISONS: usize = 100_000;

#[derive(Default)]
pub(super) struct Allowance {
    /// What is being checked.
    pub place: Cell<Span>,
    total: Cell<usize>,
    passed: OnceCell<Diagnostic>,
}

impl Allowance {
    fn require(&self, holds: bool, message: impl FnOnce() -> String) -> bool {
        if !holds {
            self.passed.get_or_init(|| {
                Diagnostic::error(codes::TYPE_TOO_LARGE, message())
                    .label(self.place.get(), "the limit is reached here")
            });
        }
        self.hold()
    }

    pub fn hold(&self) -> bool {
        self.passed.get().is_none()
    }

    pub fn allow_parts(&self, parts: usize) -> bool {
        self.require(parts <= MAX_PARTS, || format!("a type is larger than the limit of {MAX_PARTS} parts"))
    }

    /// Counts one use of a type.
    pub fn allow_type(&self, parts: usize) -> bool {
        self.total.set(self.total.get().saturating_add(if parts > SMALL { parts } else { 0 }));
        self.allow_parts(parts)
            && self.require(self.total.get() <= MAX_TOTAL, || {
                format!("the program's large types have more than the limit of {MAX_TOTAL} parts in all")
            })
    }

    pub fn allow_comparisons(&self, count: usize) -> bool {
        self.require(count <= MAX_COMPARISONS, || {
            format!("comparing two types takes more than the limit of {MAX_COMPARISONS} steps")
        })
    }

    /// Measures the instance before it is made.
    pub fn instantiate(&self, ty: &Type, params: &[TypeVar], args: &[Type]) -> Type {
        let sizes: Vec<_> = params.iter().zip(args).map(|(&param, arg)| (param, arg.parts(&[]))).collect();
        if self.allow_type(ty.parts(&sizes)) { ty.instantiate(params, args) } else { Type::default() }
    }

    pub fn error(self) -> Option<Diagnostic> {
        self.passed.into_inner()
    }
}
