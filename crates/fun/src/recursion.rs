//! Warns of a recursive call that lacks the brackets of its last argument, and so never returns.
//!
//! ```text
//! fac n = if n = 0 then 1 else n * fac n - 1      is      (n * fac n) - 1
//! ```

use cairn_diagnostics::{Diagnostic, Span, quoted};

use crate::codes;
use crate::term::{Declaration, Kind, Operator, Pattern, Program, Term};

pub fn warnings(program: &Program) -> Vec<Diagnostic> {
    let mut warnings = Vec::new();
    for (index, declaration) in program.declarations.iter().enumerate() {
        // A function with no base case is meant to run for ever.
        let mut has_test = false;
        let mut own = Vec::new();
        declaration.body.each_term(&mut |term| {
            has_test |= matches!(term.kind, Kind::If(..));
            own.extend(unbracketed_argument(term, index, declaration));
        });
        if has_test {
            warnings.append(&mut own);
        }
    }
    warnings
}

fn unbracketed_argument(term: &Term, index: usize, declaration: &Declaration) -> Option<Diagnostic> {
    let Kind::Binary(operator @ (Operator::Add | Operator::Subtract | Operator::Divide), _, left, right) =
        &term.kind
    else {
        return None;
    };
    let Kind::Int(amount) = &right.kind else { return None };
    let mut call = left;
    while let Kind::Binary(_, _, _, last) = &call.kind {
        call = last;
    }
    let Kind::Apply(_, argument) = &call.kind else { return None };
    let mut function = call;
    for parameter in declaration.parameters.iter().rev() {
        let Kind::Apply(rest, given) = &function.kind else { return None };
        if !matches!((parameter, &given.kind), (Pattern::Variable(a), Kind::Variable(b)) if a == b) {
            return None;
        }
        function = rest;
    }
    if !matches!(function.kind, Kind::Declared(called) if called == index)
        || argument.span.end != left.span.end
    {
        return None;
    }
    let message = format!(
        "{} calls itself with the same arguments, so this call never returns",
        quoted(&declaration.name)
    );
    let operation = format!("{} {amount}", operator.symbol());
    let warning = Diagnostic::warning(codes::ENDLESS_CALL, message)
        .label(call.span, format!("this call is made before {}", quoted(&operation)))
        .help(format!("put the argument in brackets, as in {}", quoted(&format!("(n {operation})"))));
    let (start, end) = (argument.span.start, right.span.end);
    Some(
        warning
            .edit(Span { start, end: start, ..term.span }, "(")
            .edit(Span { start: end, end, ..term.span }, ")"),
    )
}
