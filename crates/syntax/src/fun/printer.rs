//! Prints any tree of FUN expressions on one line, with only the brackets that it needs to parse back.

use std::fmt::{Display, Formatter, Result};

use dashu_int::IBig;

use super::ast::{BUILTINS, Expr, File, Item, Kind, Pattern, Type, TypeKind};
use super::layout;
use crate::common::Operator;

const OPEN_ENDED: u8 = 0;
const SIGNED: u8 = Operator::PRODUCT + 1;
const APPLICATION: u8 = SIGNED + 1;
const ATOM: u8 = APPLICATION + 1;

/// The outermost form of an expression whose parts are `T`s.
#[allow(missing_docs)]
pub enum Form<'a, T> {
    Int(&'a IBig),
    Word(&'a str),
    Binary(Operator, T, T),
    Not(T),
    If(T, T, T),
    Pair(T, T),
    Cons(T, T),
    Apply(T, T),
    Fn(String, T),
    Let(&'a str, T, T),
    Annotated(T, &'a Type),
    /// The empty list of this type of cell.
    Nil(&'a Type),
    /// A list that was written as a whole after a `:`.
    Bracketed(T),
}

/// A handle on a tree that can be printed.
pub trait Printable<'a>: Copy {
    /// The outermost form of the tree, with handles on its parts.
    fn form(self) -> Form<'a, Self>;

    /// The tree as source text, with the parentheses that precedence needs.
    fn printed(self) -> Within<Self> {
        Within(self, OPEN_ENDED)
    }
}

/// An expression in a place that needs at least this precedence.
pub struct Within<T>(T, u8);

impl<'a, T: Printable<'a>> Display for Within<T> {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        let Within(tree, least) = *self;
        let form = tree.form();
        let is_builtin =
            |function: T| matches!(function.form(), Form::Word(word) if BUILTINS.contains(&word));
        let own = match form {
            Form::If(..) | Form::Fn(..) | Form::Let(..) => OPEN_ENDED,
            Form::Not(_) => Operator::NOT,
            Form::Binary(operator, ..) => operator.precedence(),
            Form::Cons(..) => Operator::CONS,
            Form::Int(value) if *value < IBig::ZERO => SIGNED,
            Form::Apply(function, _) if !is_builtin(function) => APPLICATION,
            _ => ATOM,
        };
        if own < least {
            return write!(f, "({})", tree.printed());
        }
        match form {
            Form::Int(value) => value.fmt(f),
            Form::Word(word) => f.write_str(word),
            Form::Binary(operator, left, right) => {
                Within(left, own + u8::from(own == Operator::COMPARISON)).fmt(f)?;
                write!(f, " {} {}", operator.symbol(), Within(right, own + 1))
            }
            Form::Not(operand) => write!(f, "not {}", Within(operand, own)),
            Form::If(test, then, otherwise) => {
                write!(f, "if {} then {} else {}", test.printed(), then.printed(), otherwise.printed())
            }
            Form::Pair(first, second) => write!(f, "({}, {})", first.printed(), second.printed()),
            Form::Cons(..) => {
                let mut rest = tree;
                while let Form::Cons(head, tail) = rest.form() {
                    write!(f, "{} : ", Within(head, own + 1))?;
                    rest = tail;
                }
                Within(rest, own).fmt(f)
            }
            Form::Apply(builtin, argument) if own == ATOM => {
                write!(f, "{}({})", builtin.printed(), argument.printed())
            }
            Form::Apply(function, argument) => {
                write!(f, "{} {}", Within(function, own), Within(argument, ATOM))
            }
            Form::Fn(parameter, body) => write!(f, "fn {parameter}. {}", body.printed()),
            Form::Let(name, value, body) => {
                write!(f, "let {name} = {} in {}", value.printed(), body.printed())
            }
            Form::Annotated(inner, ty) => write!(f, "({} :: {ty})", inner.printed()),
            Form::Nil(cell) if matches!(cell.kind, TypeKind::Function(..)) => write!(f, "nil_({cell})"),
            Form::Nil(cell) => write!(f, "nil_{cell}"),
            Form::Bracketed(inner) => write!(f, "({})", inner.printed()),
        }
    }
}

/// An expression, or the list that it is without this many of its first cells.
impl<'a> Printable<'a> for (&'a Expr, usize) {
    fn form(self) -> Form<'a, Self> {
        let (expr, skipped) = self;
        match &expr.kind {
            Kind::Int(value) => Form::Int(value),
            Kind::Bool(truth) => Form::Word(if *truth { "true" } else { "false" }),
            Kind::Name(name) => Form::Word(&name.text),
            Kind::Nil => Form::Word("nil"),
            Kind::Binary(operator, _, a, b) => Form::Binary(*operator, (a, 0), (b, 0)),
            Kind::Not(a) => Form::Not((a, 0)),
            Kind::If(a, b, c) => Form::If((a, 0), (b, 0), (c, 0)),
            Kind::Pair(a, b) => Form::Pair((a, 0), (b, 0)),
            Kind::Cons(cells, rest) if skipped == cells.len() => match rest.kind {
                Kind::Cons(..) => Form::Bracketed((rest, 0)),
                _ => (&**rest, 0).form(),
            },
            Kind::Cons(cells, _) => Form::Cons((&cells[skipped], 0), (expr, skipped + 1)),
            Kind::Apply(a, b) => Form::Apply((a, 0), (b, 0)),
            Kind::Fn(parameter, body) => Form::Fn(parameter.to_string(), (body, 0)),
            Kind::Let(name, a, b) => Form::Let(&name.text, (a, 0), (b, 0)),
            Kind::Annotated(a, ty) => Form::Annotated((a, 0), ty),
        }
    }
}

impl Display for File {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        for item in &self.items {
            match item {
                Item::Signature(name, ty) => writeln!(f, "{} :: {ty}", name.text)?,
                Item::Equation(name, parameters, body) => {
                    f.write_str(&name.text)?;
                    parameters.iter().try_for_each(|parameter| write!(f, " {parameter}"))?;
                    writeln!(f, " = {}", (body, 0).printed())?;
                }
            }
        }
        let Some(main) = &self.main else { return Ok(()) };
        let text = (main, 0).printed().to_string();
        if !self.items.is_empty() {
            writeln!(f, "in {text}")
        } else if layout::has_declarations(&layout::lex(main.span.file, &text).tokens) {
            // A comparison such as `f x = 1` would be read as an equation.
            writeln!(f, "({text})")
        } else {
            writeln!(f, "{text}")
        }
    }
}

impl Display for Pattern {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        match self {
            Pattern::Name(name) => f.write_str(&name.text),
            Pattern::Pair(first, second) => write!(f, "({first}, {second})"),
        }
    }
}

impl Display for Type {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        match &self.kind {
            TypeKind::Named(name) => f.write_str(&name.text),
            TypeKind::List(cell) => write!(f, "[{cell}]"),
            TypeKind::Pair(first, second) => write!(f, "({first}, {second})"),
            TypeKind::Function(from, to) if matches!(from.kind, TypeKind::Function(..)) => {
                write!(f, "({from}) -> {to}")
            }
            TypeKind::Function(from, to) => write!(f, "{from} -> {to}"),
        }
    }
}
