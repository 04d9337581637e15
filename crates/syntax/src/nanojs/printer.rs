//! The tree as source text that parses to the same tree. Every inner operation gets brackets.

use std::fmt::{self, Display, Formatter};

use super::ast::{
    Annotation, Expr, ExprKind, File, Name, Operator, Phi, Scheme, Stmt, StmtKind, Type, TypeKind,
};
use super::is_name;

/// Deeper blocks are indented no further, which keeps the text's size linear.
const MAX_INDENT: usize = 30;

fn list<T>(items: &[T], separator: &str, show: impl Fn(&T) -> String) -> String {
    items.iter().map(show).collect::<Vec<_>>().join(separator)
}

fn string(text: &str) -> String {
    format!("{text:?}").replace("*/", "*\\/")
}

fn key(field: &Name) -> String {
    if is_name(&field.text) { field.text.clone() } else { string(&field.text) }
}

impl Display for Name {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl Display for Phi {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match &self.ty {
            Some(ty) => write!(f, "{}: {ty}", self.name),
            None => self.name.fmt(f),
        }
    }
}

impl Display for File {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.body.iter().try_for_each(|statement| write_statement(f, statement, 0))
    }
}

fn write_block(f: &mut Formatter<'_>, body: &[Stmt], depth: usize) -> fmt::Result {
    writeln!(f, "{{")?;
    body.iter().try_for_each(|statement| write_statement(f, statement, depth + 1))?;
    write!(f, "{}}}", "  ".repeat(depth.min(MAX_INDENT)))
}

fn write_statement(f: &mut Formatter<'_>, mut statement: &Stmt, depth: usize) -> fmt::Result {
    f.write_str(&"  ".repeat(depth.min(MAX_INDENT)))?;
    while let StmtKind::If(test, then, otherwise, phis) = &statement.kind {
        match &phis[..] {
            [] => write!(f, "if ({test}) ")?,
            _ => write!(f, "if [{}] ({test}) ", list(phis, ", ", Phi::to_string))?,
        }
        write_block(f, then, depth)?;
        f.write_str(if otherwise.is_empty() { "" } else { " else " })?;
        match &otherwise[..] {
            [next @ Stmt { kind: StmtKind::If(..), .. }] => statement = next,
            [] => return writeln!(f),
            _ => return write_block(f, otherwise, depth).and_then(|()| writeln!(f)),
        }
    }
    match &statement.kind {
        StmtKind::Var(declared) => {
            let one = |(name, value): &(Name, Option<Expr>)| {
                value.as_ref().map_or(name.to_string(), |value| format!("{name} = {value}"))
            };
            write!(f, "var {};", list(declared, ", ", one))
        }
        StmtKind::Assign(name, value) => write!(f, "{name} = {value};"),
        StmtKind::Call(call) => write!(f, "{call};"),
        StmtKind::Skip => write!(f, "skip;"),
        StmtKind::Block(body) => write_block(f, body, depth),
        StmtKind::While(test, body) => {
            write!(f, "while ({test}) ").and_then(|()| write_block(f, body, depth))
        }
        StmtKind::Return(None) => write!(f, "return;"),
        StmtKind::Return(Some(value)) => write!(f, "return {value};"),
        StmtKind::Function(function) => {
            write!(f, "function {}({}) ", function.name, list(&function.params, ", ", Name::to_string))?;
            write_block(f, &function.body, depth)
        }
        StmtKind::Annotation(annotation) => write!(f, "/*@ {annotation} */"),
        StmtKind::If(..) => unreachable!("the loop above writes these"),
    }?;
    writeln!(f)
}

/// An expression inside another.
struct Operand<'a>(&'a Expr);

impl Display for Operand<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self.0.kind {
            ExprKind::Binary(..) | ExprKind::Not(_) | ExprKind::TypeOf(_) | ExprKind::Object(_) => {
                write!(f, "({})", self.0)
            }
            _ => self.0.fmt(f),
        }
    }
}

impl Display for Expr {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match &self.kind {
            ExprKind::Int(int) => int.fmt(f),
            ExprKind::Bool(truth) => truth.fmt(f),
            ExprKind::Str(text) => f.write_str(&string(text)),
            ExprKind::Null => f.write_str("null"),
            ExprKind::Name(name) => name.fmt(f),
            ExprKind::Instance(name, args) => write!(f, "{name}[{}]", list(args, ", ", Type::to_string)),
            ExprKind::Cast(value, ty) => write!(f, "Cast({value}, {ty})"),
            ExprKind::Call(callee, args) => match &args[..] {
                [only @ Expr { kind: ExprKind::List(_), .. }] => write!(f, "{callee}[{only}]"),
                _ => write!(f, "{}({})", Operand(callee), list(args, ", ", Expr::to_string)),
            },
            ExprKind::Field(object, name) => write!(f, "{}.{name}", Operand(object)),
            ExprKind::Index(items, index) => write!(f, "{}[{index}]", Operand(items)),
            ExprKind::Object(fields) => {
                write!(f, "{{{}}}", list(fields, ", ", |(name, value)| format!("{}: {value}", key(name))))
            }
            ExprKind::Not(operand) => write!(f, "!{}", Operand(operand)),
            ExprKind::TypeOf(operand) => write!(f, "typeof {}", Operand(operand)),
            _ if let Some(operand) = self.negated() => write!(f, "-{}", Operand(operand)),
            ExprKind::Binary(operator, _, left, right) => {
                // A chain of one operator prints with no parentheses, so that its text nests no deeper than the
                // source did.
                match left.kind {
                    ExprKind::Binary(inner, ..)
                        if inner.precedence() == operator.precedence()
                            && inner.precedence() != Operator::COMPARISON =>
                    {
                        left.fmt(f)?
                    }
                    _ => Operand(left).fmt(f)?,
                }
                let symbol = match operator {
                    Operator::Equal => "==",
                    Operator::And => "&&",
                    Operator::Or => "||",
                    other => other.symbol(),
                };
                write!(f, " {symbol} {}", Operand(right))
            }
            ExprKind::If(parts) => write!(f, "(if {} then {} else {})", parts[0], parts[1], parts[2]),
            ExprKind::List(parts) => write!(f, "[{}]", list(parts, "; ", Expr::to_string)),
        }
    }
}

fn labelled((name, ty): &(Name, Type)) -> String {
    format!("{name}: {ty}")
}

impl Display for Type {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let label = |name: &Option<Name>| name.as_ref().map_or(String::new(), |name| format!("{name}: "));
        match &self.kind {
            TypeKind::Named(name, args) if args.is_empty() => name.fmt(f),
            TypeKind::Named(name, args) => write!(f, "{name}[{}]", list(args, ", ", Type::to_string)),
            TypeKind::Object(fields) => write!(f, "{{{}}}", list(fields, ", ", labelled)),
            TypeKind::Omitted => Ok(()),
            TypeKind::Recursive(variable, body) => write!(f, "μ{variable}.{body}"),
            TypeKind::Refined(_, base, predicate) if matches!(base.kind, TypeKind::Omitted) => {
                write!(f, "{{{predicate}}}")
            }
            TypeKind::Refined(binder, base, predicate) => {
                write!(f, "{{{}{base} | {predicate}}}", label(binder))
            }
            TypeKind::Union(members) => f.write_str(&list(members, " + ", |member| match member.kind {
                TypeKind::Function(..) | TypeKind::Recursive(..) | TypeKind::Union(_) => {
                    format!("({member})")
                }
                _ => member.to_string(),
            })),
            TypeKind::Function(params, result) => {
                write!(f, "({}) => {result}", list(params, ", ", |(name, ty)| format!("{}{ty}", label(name))))
            }
        }
    }
}

impl Display for Scheme {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        if !self.variables.is_empty() {
            write!(f, "forall {}. ", list(&self.variables, " ", Name::to_string))?;
        }
        self.ty.fmt(f)
    }
}

impl Display for Annotation {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Annotation::Signature(name, scheme) => write!(f, "{name} :: {scheme}"),
            Annotation::Measure(name, scheme) => write!(f, "measure {name} :: {scheme}"),
            Annotation::Qualifier(name, params, body) => {
                write!(f, "qualif {name}({}): {body}", list(params, ", ", labelled))
            }
            Annotation::Alias(name, params, body) if params.is_empty() => write!(f, "type {name} {body}"),
            Annotation::Alias(name, params, body) => {
                write!(f, "type {name}[{}] {body}", list(params, ", ", Name::to_string))
            }
            Annotation::Invariant(ty) => write!(f, "invariant {ty}"),
        }
    }
}
