//! Tokens and trees as the compilers course's `.lexed` and `.parsed` files hold them.

use std::fmt::{Display, Write};

use cairn_diagnostics::{Sources, Span};

use super::ast::*;
use super::{Token, literal_value};

/// A token as a `.lexed` file shows it after its position, such as `id x`.
pub fn token(kind: Token, span: Span, sources: &Sources) -> String {
    let text = sources.slice(span);
    match kind {
        Token::Name => format!("id {text}"),
        Token::Integer | Token::LeastMagnitude => format!("integer {text}"),
        Token::Character => format!("character {}", escaped(&literal_value(text), true)),
        Token::String => format!("string {}", escaped(&literal_value(text), false)),
        _ => text.into(),
    }
}

fn escaped(cells: &[u32], is_character: bool) -> String {
    let escape = |&cell: &u32| match char::from_u32(cell) {
        Some('\n') => r"\n".into(),
        Some('\t') => r"\t".into(),
        Some('\'') if is_character => r"\'".into(),
        Some(special @ ('\\' | '"')) => format!(r"\{special}"),
        Some(plain @ ' '..='~') => plain.to_string(),
        _ => format!(r"\x{{{cell:x}}}"),
    };
    cells.iter().map(escape).collect()
}

/// The file as one S-expression, with each definition on a line.
pub fn tree(file: &File, is_interface: bool) -> String {
    let mut out = Writer(String::new());
    out.list(|out| {
        if !is_interface || !file.uses.is_empty() {
            out.each(&file.uses, |out, name| out.list(|out| out.atom("use").atom(&name.text)));
        }
        out.each(&file.items, Writer::item)
    });
    out.0 + "\n"
}

struct Writer(String);

impl Writer {
    fn atom(&mut self, text: impl Display) -> &mut Self {
        let gap = if self.0.is_empty() || self.0.ends_with(['(', ' ']) { "" } else { " " };
        _ = write!(self.0, "{gap}{text}");
        self
    }

    fn list(&mut self, fill: impl FnOnce(&mut Self) -> &mut Self) -> &mut Self {
        fill(self.atom('(')).0.push(')');
        self
    }

    fn each<T>(&mut self, items: &[T], write: for<'a> fn(&'a mut Self, &T) -> &'a mut Self) -> &mut Self {
        self.list(|out| items.iter().fold(out, write))
    }

    fn all(&mut self, exprs: &[Expr]) -> &mut Self {
        exprs.iter().fold(self, Writer::expression)
    }

    fn item(&mut self, item: &Item) -> &mut Self {
        self.0 += "\n  ";
        self.list(|out| match item {
            Item::Global(binding, value) => {
                out.atom(":global").atom(&binding.name.text).ty(&binding.ty, &[]).all(value.as_slice())
            }
            Item::Function(header, body) => out.header(header).statement(body),
            Item::Record(record) => {
                out.atom(&record.name.text).each(&record.fields, |out, field| out.binding(field))
            }
            Item::Declaration(header) => out.header(header),
            Item::Broken(_) => out,
        })
    }

    fn header(&mut self, header: &Header) -> &mut Self {
        self.atom(&header.name.text).each(&header.params, |out, param| out.binding(param));
        self.each(&header.results, |out, result| out.ty(result, &[]))
    }

    fn binding(&mut self, binding: &Binding) -> &mut Self {
        self.list(|out| out.atom(&binding.name.text).ty(&binding.ty, &[]))
    }

    /// The first size goes outermost.
    fn ty(&mut self, ty: &Type, sizes: &[Expr]) -> &mut Self {
        let Some(depth) = ty.depth.checked_sub(1) else { return self.atom(ty.base) };
        let (own, inner) = sizes.split_at(sizes.len().min(1));
        self.list(|out| out.atom("[]").ty(&Type { depth, ..*ty }, inner).all(own))
    }

    fn statement(&mut self, stmt: &Stmt) -> &mut Self {
        match &stmt.kind {
            StmtKind::Block(items) => self.each(items, Writer::statement),
            StmtKind::If(test, then, otherwise) => self.list(|out| {
                out.atom("if").expression(test).statement(then);
                otherwise.as_deref().into_iter().fold(out, Writer::statement)
            }),
            StmtKind::While(test, body) => {
                self.list(|out| out.atom("while").expression(test).statement(body))
            }
            StmtKind::Call(call) => self.call(call),
            StmtKind::Declare(names, ty, sizes) => {
                names.iter().fold(self, |out, name| out.list(|out| out.atom(&name.text).ty(ty, sizes)))
            }
            StmtKind::Break => self.list(|out| out.atom("break")),
            StmtKind::Assign(dests, values) => self.list(|out| match &dests[..] {
                [only] => out.atom('=').dest(only).all(values),
                _ => out.atom('=').each(dests, Writer::dest).all(values),
            }),
            StmtKind::Return(values) => self.list(|out| out.atom("return").all(values)),
        }
    }

    fn dest(&mut self, dest: &Dest) -> &mut Self {
        match dest {
            Dest::Discard(_) => self.atom('_'),
            Dest::Declare(binding) => self.binding(binding),
            Dest::Variable(name) => self.atom(&name.text),
            Dest::Cell { array, index, .. } => self.operation("[]", &[array, index]),
            Dest::Field { record, field, .. } => self.field(record, field),
        }
    }

    fn field(&mut self, record: &Expr, field: &Name) -> &mut Self {
        self.list(|out| out.atom('.').expression(record).atom(&field.text))
    }

    fn call(&mut self, call: &Call) -> &mut Self {
        self.list(|out| out.atom(&call.name.text).all(&call.args))
    }

    fn operation(&mut self, operator: impl Display, operands: &[&Expr]) -> &mut Self {
        self.list(|out| operands.iter().copied().fold(out.atom(operator), Writer::expression))
    }

    fn expression(&mut self, expr: &Expr) -> &mut Self {
        match &expr.kind {
            ExprKind::Integer(value) => self.atom(value),
            ExprKind::Bool(truth) => self.atom(truth),
            ExprKind::Character(cell) => self.atom(format_args!("'{}'", escaped(&[*cell], true))),
            ExprKind::String(cells) => self.atom(format_args!("\"{}\"", escaped(cells, false))),
            ExprKind::Null => self.atom("null"),
            ExprKind::Field(record, field) => self.field(record, field),
            ExprKind::Variable(name) => self.atom(name),
            ExprKind::Call(call) => self.call(call),
            ExprKind::Length(array) => self.operation("length", &[array]),
            ExprKind::Old(_) | ExprKind::Quantified(_) => unreachable!("a file's tree has no annotations"),
            ExprKind::Array(cells) => self.each(cells, Writer::expression),
            ExprKind::Index(array, index) => self.operation("[]", &[array, index]),
            ExprKind::Unary(operator, operand) => {
                self.operation(if *operator == Unary::Not { '!' } else { '-' }, &[operand])
            }
            ExprKind::Binary(operator, _, left, right) => self.operation(operator, &[left, right]),
        }
    }
}
