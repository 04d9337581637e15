//! A program's abstract syntax, in the slides' constructors.

use cairn_derivation::{Constructor, Format};
use cairn_syntax::fun::ast::{Expr, File, Item, Kind, Name, Pattern};

/// A tree for each equation and one for the expression, as in `cond(elist(l), 0, +(hd(l), 1))`.
pub fn tree(file: &File, format: Format) -> String {
    let equation = |item: &Item| {
        let Item::Equation(name, parameters, body) = item else { return None };
        let head =
            Constructor::new(&name.text, name.span, parameters.iter().map(|it| pattern(it, name)).collect());
        Some(Constructor::new("declare", name.span.to(body.span), vec![head, constructor(body)]))
    };
    let trees = file.items.iter().filter_map(equation).chain(file.main.iter().map(constructor));
    Constructor::render(&Vec::from_iter(trees), format)
}

/// A pair has no place of its own, so it takes that of a name `nearby`.
fn pattern(parameter: &Pattern, nearby: &Name) -> Constructor {
    match parameter {
        Pattern::Name(name) => Constructor::new(&name.text, name.span, Vec::new()),
        Pattern::Pair(a, b) => {
            Constructor::new("pair", nearby.span, vec![pattern(a, nearby), pattern(b, nearby)])
        }
    }
}

fn constructor(expr: &Expr) -> Constructor {
    let node = |label: &str, parts: &[&Expr]| {
        Constructor::new(label, expr.span, parts.iter().map(|part| constructor(part)).collect())
    };
    match &expr.kind {
        Kind::Int(value) => node(&value.to_string(), &[]),
        Kind::Bool(truth) => node(if *truth { "true" } else { "false" }, &[]),
        Kind::Name(name) => node(&name.text, &[]),
        Kind::Nil => node("nil", &[]),
        Kind::Binary(operator, _, a, b) => node(operator.symbol(), &[a, b]),
        Kind::Not(a) => node("not", &[a]),
        Kind::If(a, b, c) => node("cond", &[a, b, c]),
        Kind::Pair(a, b) => node("pair", &[a, b]),
        Kind::Cons(cells, rest) => cells.iter().rfold(constructor(rest), |rest, cell| {
            Constructor::new("cons", cell.span.to(expr.span), vec![constructor(cell), rest])
        }),
        // The slides write a name that is applied as if it were a constructor.
        Kind::Apply(function, argument) => match &function.kind {
            Kind::Name(name) => node(&name.text, &[argument]),
            _ => node("ap", &[function, argument]),
        },
        Kind::Fn(parameter, body) => {
            let whole = Name { text: "".into(), span: expr.span };
            Constructor::new("fn", expr.span, vec![pattern(parameter, &whole), constructor(body)])
        }
        Kind::Let(name, value, body) => {
            let name = Constructor::new(&name.text, name.span, Vec::new());
            Constructor::new("let", expr.span, vec![name, constructor(value), constructor(body)])
        }
        Kind::Annotated(inner, _) => constructor(inner),
    }
}
