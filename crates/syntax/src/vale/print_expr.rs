//! Expressions and types as source text.

use std::fmt::{Display, Formatter, Result, from_fn};

use super::Token;
use super::ast::{Binder, Expr, ExprForm, Formal, Int, Quantifier, Type, TypeForm};
use super::lexer::COMPARISON;

/// Looser than any operator: `if`, `let` and binders.
const OPEN: u8 = 0;
const PREFIX: u8 = 10;
const POSTFIX: u8 = 11;

/// The expression as source text.
pub fn print_expr(e: &Expr) -> String {
    expr(e).to_string()
}

pub fn joined<'a, T, D: Display>(items: &'a [T], between: &str, show: impl Fn(&'a T) -> D) -> impl Display {
    from_fn(move |f| {
        let mut all = items.iter().enumerate();
        all.try_for_each(|(index, item)| write!(f, "{}{}", if index == 0 { "" } else { between }, show(item)))
    })
}

/// Nothing if there is no item.
pub fn around(open: &str, item: Option<impl Display>, close: &str) -> impl Display {
    from_fn(move |f| item.as_ref().map_or(Ok(()), |item| write!(f, "{open}{item}{close}")))
}

pub fn exprs(all: &[Expr]) -> impl Display {
    joined(all, ", ", expr)
}

fn types(all: &[Type]) -> impl Display {
    joined(all, ", ", ty)
}

pub fn ty(ty: &Type) -> impl Display {
    from_fn(|f| write_type(f, ty))
}

fn write_type(f: &mut Formatter, whole: &Type) -> Result {
    let bound = |bound: &Option<Int>| match bound {
        Some(value) if *value < Int::ZERO => format!("({value})"),
        Some(value) => value.to_string(),
        None => "_".into(),
    };
    match &whole.form {
        TypeForm::Named(name, args) => {
            write!(f, "{}{}", name.text, around("(", args.as_deref().map(types), ")"))
        }
        TypeForm::Int => f.write_str("int"),
        TypeForm::Bool => f.write_str("bool"),
        TypeForm::Prop => f.write_str("prop"),
        TypeForm::Range(low, high) => write!(f, "int_range({}, {})", bound(low), bound(high)),
        TypeForm::Tuple(parts) => write!(f, "tuple({})", types(parts)),
        TypeForm::Fun(params, result) => write!(f, "fun({}) -> {}", types(params), ty(result)),
        TypeForm::Dependent(name) => write!(f, "dependent({})", name.text),
    }
}

pub fn formal(formal: &Formal) -> impl Display {
    from_fn(|f| write!(f, "{}{}", formal.name.text, around(":", formal.ty.as_ref().map(ty), "")))
}

pub fn binder(binder: &Binder) -> impl Display {
    from_fn(|f| {
        write!(f, "({})", joined(&binder.formals, ", ", formal))?;
        binder.triggers.iter().try_for_each(|trigger| write!(f, " {{{}}}", exprs(trigger)))
    })
}

pub fn expr(e: &Expr) -> impl Display {
    operand(e, OPEN)
}

/// In parentheses if it starts with a keyword that could start a statement.
pub fn closed(e: &Expr) -> impl Display {
    let is_open = matches!(e.form, ExprForm::If(_) | ExprForm::Let(..) | ExprForm::Bind(..));
    operand(e, u8::from(is_open))
}

/// The tree does not record how tightly a `#token` binds, so one always gets parentheses.
fn precedence(e: &Expr) -> u8 {
    match &e.form {
        ExprForm::If(_) | ExprForm::Let(..) | ExprForm::Bind(..) => OPEN,
        ExprForm::Binary(op, ..) => Token::of(&op.text).and_then(Token::precedence).unwrap_or(OPEN),
        ExprForm::Is(..) => COMPARISON,
        ExprForm::Prefix(..) => PREFIX,
        _ => POSTFIX,
    }
}

fn operand(e: &Expr, least: u8) -> impl Display {
    from_fn(move |f| if precedence(e) < least { write!(f, "({})", expr(e)) } else { write_expr(f, e) })
}

/// A space, if the text of an operand would otherwise run into the operator before it.
fn gap(mut e: &Expr) -> &'static str {
    loop {
        e = match &e.form {
            ExprForm::Prefix(..) | ExprForm::Cast(..) | ExprForm::Location(_) => return " ",
            ExprForm::Binary(_, first, _) | ExprForm::Is(first, _) | ExprForm::Call { callee: first, .. } => {
                first
            }
            ExprForm::Overloaded(_, args) if !args.is_empty() => &args[0],
            _ => return "",
        };
    }
}

fn write_expr(f: &mut Formatter, e: &Expr) -> Result {
    match &e.form {
        ExprForm::Variable(text) | ExprForm::Real(text) => f.write_str(text),
        ExprForm::Int(value) if *value < Int::ZERO => write!(f, "({value})"),
        ExprForm::Int(value) => write!(f, "{value}"),
        ExprForm::Bool(value) => write!(f, "{value}"),
        ExprForm::String(text) => write!(f, "\"{text}\""),
        ExprForm::Old(state, inner) => {
            write!(f, "old{}({})", around("[", state.as_deref().map(expr), "]"), expr(inner))
        }
        ExprForm::Const(inner) => write!(f, "const({})", expr(inner)),
        ExprForm::Tuple(parts) => write!(f, "tuple({})", exprs(parts)),
        ExprForm::Cast(to, inner) => match to.form {
            TypeForm::Named(_, Some(_)) | TypeForm::Fun(..) => write!(f, "#({})({})", ty(to), expr(inner)),
            _ => write!(f, "#{}({})", ty(to), expr(inner)),
        },
        ExprForm::Location(name) => write!(f, "@{}", name.text),
        ExprForm::Negate(inner) => write!(f, "(-{}{})", gap(inner), closed(inner)),
        ExprForm::Prefix(op, inner) => write!(f, "{}{}{}", op.text, gap(inner), operand(inner, PREFIX)),
        ExprForm::Binary(op, left, right) => {
            let (first, second) = match precedence(e) {
                OPEN => (PREFIX, PREFIX),
                COMPARISON => (COMPARISON + 1, COMPARISON + 1),
                level if op.text == "==>" => (level + 1, level),
                level => (level, level + 1),
            };
            write!(f, "{} {} {}", operand(left, first), op.text, operand(right, second))
        }
        ExprForm::Is(inner, name) => write!(f, "{} is {}", operand(inner, COMPARISON + 1), name.text),
        ExprForm::Call { callee, type_args, args } => {
            // Without parentheses, `a.f(x)` would call a dotted name.
            let least = POSTFIX + u8::from(matches!(callee.form, ExprForm::Overloaded(..)));
            let type_args = around("#[", type_args.as_deref().map(types), "]");
            write!(f, "{}{type_args}({})", operand(callee, least), exprs(args))
        }
        ExprForm::Overloaded(name, args) => write_overloaded(f, &name.text, args),
        ExprForm::If(parts) => {
            write!(f, "if {} then {} else {}", expr(&parts[0]), expr(&parts[1]), expr(&parts[2]))
        }
        ExprForm::Let(bound, value, body) => {
            write!(f, "let {} := {} in {}", formal(bound), expr(value), expr(body))
        }
        ExprForm::Bind(quantifier, bound, body) => {
            let keyword = match quantifier {
                Quantifier::Forall => "forall",
                Quantifier::Exists => "exists",
                Quantifier::Fun => "fun",
            };
            write!(f, "{keyword}{} {}", binder(bound), expr(body))
        }
    }
}

fn write_overloaded(f: &mut Formatter, name: &str, args: &[Expr]) -> Result {
    let symbol = name.trim_start_matches("operator(").trim_end_matches(')');
    let Some((receiver, rest)) = args.split_first() else { return f.write_str(name) };
    operand(receiver, POSTFIX).fmt(f)?;
    match (symbol, rest) {
        ("[]" | "[:=]", _) => write!(f, "[{}]", joined(rest, " := ", expr)),
        ("?[]", _) => write!(f, "?[{}]", exprs(rest)),
        (field, []) => f.write_str(field),
        (update, _) => {
            write!(f, ".({} := {})", update.trim_start_matches('.').trim_end_matches(":="), exprs(rest))
        }
    }
}
