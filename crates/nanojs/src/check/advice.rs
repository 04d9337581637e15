//! Help for errors whose cause lies elsewhere: a missing signature, or a name from full JavaScript.

use std::collections::hash_map::Entry;

use cairn_diagnostics::{Diagnostic, Span, quoted};

use super::Checker;
use crate::typed::{Expr, ExprKind, FunId, Style};

/// What NanoJS has in place of a name that other languages build in.
pub fn for_name(name: &str) -> Option<&'static str> {
    Some(match name {
        "console" | "print" | "println" | "printf" | "alert" | "document" => {
            "NanoJS has no output; `cairn run` prints what `main` returns"
        }
        "prompt" | "input" | "process" => "NanoJS has no input; `main` gets the integers on the command line",
        "Math" | "abs" | "max" | "min" => {
            "NanoJS has no library of mathematics; define the function yourself. `/` already gives an integer"
        }
        "len" | "size" => "the length of a list is `length(l)`",
        "None" | "NULL" => "NanoJS writes `null`",
        "True" | "False" => "the booleans are `true` and `false`",
        "this" => "NanoJS has no methods; pass the object as an argument",
        "result" | "ret" | "res" => "in an `ensures`, the function's result is `$result`",
        "old" => "in an `ensures`, a parameter already has its value on entry; leave out `old`",
        _ => return None,
    })
}

/// The same for a field that JavaScript's arrays have.
pub fn for_list_field(name: &str) -> &'static str {
    match name {
        "length" => "the length of a list is `length(l)`",
        "push" | "concat" | "unshift" => "lists are immutable; `cons(x, l)` gives a longer one",
        _ => "a list has no methods; use `head(l)`, `tail(l)` and `isEmpty(l)`",
    }
}

impl Checker<'_> {
    /// The function with no signature that this expression is a parameter of.
    pub(super) fn unsigned_owner(&self, expr: &Expr) -> Option<FunId> {
        let ExprKind::Var(variable) = expr.kind else { return None };
        let id = self.scopes[self.scope].function?;
        let is_unassigned = !self.last_assigned.contains_key(&variable);
        (self.is_unsigned(id) && is_unassigned && self.declared[id.0].params.contains(&variable))
            .then_some(id)
    }

    pub(super) fn is_unsigned(&self, id: FunId) -> bool {
        let declared = &self.declared[id.0];
        declared.code.is_some()
            && declared.signature.is_none()
            && self.program.functions[id.0].style == Style::Contract
    }

    /// The annotation that gives a function these types.
    pub(super) fn signature_text(&self, id: FunId, param: impl Fn(usize) -> String, result: &str) -> String {
        let params = self.declared[id.0].params.iter().enumerate();
        let params =
            params.map(|(index, id)| format!("{}: {}", self.program.variables[id.0].text, param(index)));
        let name = &self.program.functions[id.0].name.text;
        format!("/*@ {name} :: ({}) => {result} */", Vec::from_iter(params).join(", "))
    }

    /// Reports an error that comes of a function having no signature. One is enough, so the function's further
    /// errors of this kind, and its uses, are passed over.
    pub(super) fn report_unsigned(&mut self, id: FunId, error: Diagnostic, signature: &str) {
        let name = quoted(&self.program.functions[id.0].name.text);
        let help = format!(
            "with no signature, {name} takes and returns only integers; write `{signature}` above it"
        );
        if let Entry::Vacant(entry) = self.lacks_signature.entry(id) {
            entry.insert(self.diagnostics.len());
            self.report(error.help(help));
        }
    }

    /// The same where a parameter is used as something other than an integer.
    pub(super) fn report_use(&mut self, expr: &Expr, error: Diagnostic, wanted: &str) {
        let (Some(id), ExprKind::Var(variable)) = (self.unsigned_owner(expr), &expr.kind) else {
            return self.report(error);
        };
        let params = &self.declared[id.0].params;
        let param = |index: usize| if params[index] == *variable { wanted } else { "int" }.to_owned();
        let signature = self.signature_text(id, param, "int");
        if wanted == "bool" {
            // An integer that is used as a test is as likely as a boolean parameter.
            let help = format!(
                "there is no truthiness; compare it with 0, or write `{signature}` above its function"
            );
            return self.report(error.help(help));
        }
        self.report_unsigned(id, error, &signature);
    }

    /// Where an annotation goes that is to stand above the function.
    pub(super) fn place_above(&self, id: FunId) -> Span {
        let span = self.declared[id.0].statement.span;
        Span { end: span.start, ..span }
    }
}
