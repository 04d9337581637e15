//! Syntax trees as source text. An operation inside another gets parentheses, so that grouping shows,
//! except along a chain of one precedence.

use std::fmt::{Display, Formatter, Result, Write};

use super::ast::*;

/// Deeper lines are indented no further, which keeps the output linear in the input.
const MAX_INDENT: usize = 40;

struct Commas<'a, T>(&'a [T]);

impl<T: Display> Display for Commas<'_, T> {
    fn fmt(&self, f: &mut Formatter) -> Result {
        self.0
            .iter()
            .enumerate()
            .try_for_each(|(i, item)| write!(f, "{}{item}", if i > 0 { ", " } else { "" }))
    }
}

impl Display for File {
    fn fmt(&self, f: &mut Formatter) -> Result {
        self.uses.iter().try_for_each(|name| writeln!(f, "use {}", name.text))?;
        for (index, item) in self.items.iter().enumerate() {
            if index > 0 || !self.uses.is_empty() {
                writeln!(f)?;
            }
            match item {
                Item::Global(binding, None) => writeln!(f, "{binding}"),
                Item::Global(binding, Some(value)) => writeln!(f, "{binding} = {value}"),
                Item::Function(header, body) => writeln!(f, "{header} {body}"),
                Item::Record(record) => writeln!(f, "{record}"),
                Item::Declaration(header) => writeln!(f, "{header}"),
                Item::Broken(_) => writeln!(f, "// syntax error"),
            }?;
        }
        Ok(())
    }
}

impl Display for Header {
    fn fmt(&self, f: &mut Formatter) -> Result {
        let colon = if self.results.is_empty() { "" } else { ": " };
        write!(f, "{}({}){colon}{}", self.name.text, Commas(&self.params), Commas(&self.results))
    }
}

impl Display for Record {
    fn fmt(&self, f: &mut Formatter) -> Result {
        let fields = Vec::from_iter(self.fields.iter().map(|field| format!(" {field}")));
        let gap = if fields.is_empty() { "" } else { " " };
        write!(f, "record {} {{{}{gap}}}", self.name.text, fields.join(";"))
    }
}

impl Display for Name {
    fn fmt(&self, f: &mut Formatter) -> Result {
        f.write_str(&self.text)
    }
}

impl Display for Binding {
    fn fmt(&self, f: &mut Formatter) -> Result {
        write!(f, "{}: {}", self.name.text, self.ty)
    }
}

impl Display for Base {
    fn fmt(&self, f: &mut Formatter) -> Result {
        f.write_str(match self {
            Base::Int => "int",
            Base::Bool => "bool",
            Base::Record(name) => name.text(),
        })
    }
}

impl Display for Type {
    fn fmt(&self, f: &mut Formatter) -> Result {
        write!(f, "{}{}", self.base, "[]".repeat(self.depth as usize))
    }
}

impl Display for Stmt {
    fn fmt(&self, f: &mut Formatter) -> Result {
        statement(f, self, 0)
    }
}

fn statement(f: &mut Formatter, stmt: &Stmt, depth: usize) -> Result {
    let new_line = |f: &mut Formatter, depth: usize| write!(f, "\n{}", "    ".repeat(depth.min(MAX_INDENT)));
    match &stmt.kind {
        StmtKind::Block(items) if items.is_empty() => f.write_str("{}"),
        StmtKind::Block(items) => {
            f.write_char('{')?;
            for item in items {
                new_line(f, depth + 1)?;
                statement(f, item, depth + 1)?;
            }
            new_line(f, depth)?;
            f.write_char('}')
        }
        StmtKind::If(test, then, otherwise) => {
            write!(f, "if {test} ")?;
            statement(f, then, depth)?;
            otherwise.iter().try_for_each(|otherwise| {
                f.write_str(" else ")?;
                statement(f, otherwise, depth)
            })
        }
        StmtKind::While(test, body) => {
            write!(f, "while {test} ")?;
            statement(f, body, depth)
        }
        StmtKind::Call(call) => call.fmt(f),
        StmtKind::Break => f.write_str("break"),
        StmtKind::Declare(names, ty, sizes) => {
            write!(f, "{}: {}", Commas(names), ty.base)?;
            sizes.iter().try_for_each(|size| write!(f, "[{size}]"))?;
            f.write_str(&"[]".repeat(ty.depth as usize - sizes.len()))
        }
        StmtKind::Assign(dests, values) => write!(f, "{} = {}", Commas(dests), Commas(values)),
        StmtKind::Return(values) if values.is_empty() => f.write_str("return"),
        StmtKind::Return(values) => write!(f, "return {}", Commas(values)),
    }
}

impl Display for Dest {
    fn fmt(&self, f: &mut Formatter) -> Result {
        match self {
            Dest::Discard(_) => f.write_char('_'),
            Dest::Declare(binding) => binding.fmt(f),
            Dest::Variable(name) => f.write_str(&name.text),
            Dest::Cell { array, index, .. } => write!(f, "{array}[{index}]"),
            Dest::Field { record, field, .. } => write!(f, "{record}.{field}"),
        }
    }
}

impl Display for Call {
    fn fmt(&self, f: &mut Formatter) -> Result {
        write!(f, "{}({})", self.name.text, Commas(&self.args))
    }
}

impl Display for Binary {
    fn fmt(&self, f: &mut Formatter) -> Result {
        f.write_str(match self {
            Binary::Mul => "*",
            Binary::MulHigh => "*>>",
            Binary::Div => "/",
            Binary::Rem => "%",
            Binary::Add => "+",
            Binary::Sub => "-",
            Binary::Lt => "<",
            Binary::Le => "<=",
            Binary::Gt => ">",
            Binary::Ge => ">=",
            Binary::Eq => "==",
            Binary::Ne => "!=",
            Binary::And => "&",
            Binary::Or => "|",
            Binary::Implies => "==>",
        })
    }
}

impl Display for Expr {
    fn fmt(&self, f: &mut Formatter) -> Result {
        let wrapped =
            |f: &mut Formatter, expr: &Expr, wrap| if wrap { write!(f, "({expr})") } else { expr.fmt(f) };
        let level = |expr: &Expr| match expr.kind {
            ExprKind::Binary(op, ..) => Some(op.precedence()),
            _ => None,
        };
        match &self.kind {
            ExprKind::Integer(value) => value.fmt(f),
            ExprKind::Bool(value) => value.fmt(f),
            ExprKind::Character(cell) => literal(f, '\'', &[*cell]),
            ExprKind::String(cells) => literal(f, '"', cells),
            ExprKind::Variable(name) => f.write_str(name),
            ExprKind::Call(call) => call.fmt(f),
            ExprKind::Length(array) => write!(f, "length({array})"),
            ExprKind::Old(_) | ExprKind::Quantified(_) => unreachable!("a file's tree has no annotations"),
            ExprKind::Array(cells) => write!(f, "{{{}}}", Commas(cells)),
            ExprKind::Index(array, index) => {
                wrapped(f, array, matches!(array.kind, ExprKind::Unary(..) | ExprKind::Binary(..)))?;
                write!(f, "[{index}]")
            }
            ExprKind::Null => f.write_str("null"),
            ExprKind::Field(record, field) => {
                wrapped(f, record, matches!(record.kind, ExprKind::Unary(..) | ExprKind::Binary(..)))?;
                write!(f, ".{field}")
            }
            ExprKind::Unary(op, a) => {
                f.write_char(if *op == Unary::Negate { '-' } else { '!' })?;
                wrapped(f, a, level(a).is_some())
            }
            ExprKind::Binary(op, _, a, b) => {
                wrapped(f, a, level(a).is_some_and(|own| own != op.precedence()))?;
                write!(f, " {op} ")?;
                wrapped(f, b, level(b).is_some())
            }
        }
    }
}

fn literal(f: &mut Formatter, quote: char, cells: &[u32]) -> Result {
    f.write_char(quote)?;
    for &cell in cells {
        match char::from_u32(cell) {
            Some('\n') => f.write_str(r"\n"),
            Some('\t') => f.write_str(r"\t"),
            Some(c) if c == quote || c == '\\' => write!(f, "\\{c}"),
            Some(c @ ' '..='~') => f.write_char(c),
            _ => write!(f, "\\x{{{cell:x}}}"),
        }?;
    }
    f.write_char(quote)
}
