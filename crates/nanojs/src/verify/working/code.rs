//! The typed tree as source text: a phrase for a judgement, or the whole program with its templates.

use cairn_ir::{Arith, Compare};

use super::notation::Notation;
use crate::typed::{Definition, Expr, ExprKind, FunId, Phi, Program, Stmt};

/// A phrase is cut after this many subexpressions.
const MAX_PARTS: usize = 200;
/// Deeper blocks are indented no further.
const MAX_INDENT: usize = 20;
const PREFIX: u8 = 7;
const POSTFIX: u8 = 8;

pub fn expression(program: &Program, expr: &Expr) -> String {
    Printer { program, notation: None, room: MAX_PARTS }.expression(expr, 0)
}

/// With `…` for its blocks.
pub fn statement(program: &Program, statement: &Stmt) -> String {
    let head = Printer { program, notation: None, room: MAX_PARTS }.head(statement);
    match statement {
        Stmt::If(..) => head + " {…} else {…}",
        Stmt::While(_) => head + " {…}",
        _ => head,
    }
}

/// Its lines.
pub fn templated_program(notation: &Notation) -> Vec<String> {
    let mut listing = Listing { notation, lines: Vec::new() };
    listing.block(&notation.generator.program.top_level, 0);
    listing.lines
}

struct Listing<'a> {
    notation: &'a Notation<'a>,
    lines: Vec<String>,
}

impl Listing<'_> {
    fn line(&mut self, depth: usize, text: &str) {
        self.lines.push("  ".repeat(depth.min(MAX_INDENT)) + text);
    }

    fn block(&mut self, block: &[Stmt], depth: usize) {
        let notation = self.notation;
        for statement in block {
            let head =
                Printer { program: notation.generator.program, notation: Some(notation), room: usize::MAX }
                    .head(statement);
            match statement {
                Stmt::Define(functions) => functions.iter().for_each(|&id| self.function(id, depth)),
                Stmt::If(_, then, otherwise, _) => {
                    self.line(depth, &(head + " {"));
                    self.block(then, depth + 1);
                    if !otherwise.is_empty() {
                        self.line(depth, "} else {");
                        self.block(otherwise, depth + 1);
                    }
                    self.line(depth, "}");
                }
                Stmt::While(repeat) => {
                    self.line(depth, &(head + " {"));
                    self.block(&repeat.body, depth + 1);
                    self.line(depth, "}");
                }
                _ => self.line(depth, &(head + ";")),
            }
        }
    }

    fn function(&mut self, id: FunId, depth: usize) {
        let generator = self.notation.generator;
        let function = &generator.program.functions[id.0];
        // A function that is defined in dead code has no type.
        if matches!(function.definition, Definition::Builtin(_)) || !generator.defined.contains_key(&id) {
            return;
        }
        self.line(depth, &format!("/*@ {} :: {} */", function.name.text, self.notation.signature(id)));
        if let Definition::Code(code) = &function.definition {
            let params: Vec<&str> =
                code.params.iter().map(|param| generator.program.variables[param.0].text.as_str()).collect();
            self.line(depth, &format!("function {}({}) {{", function.name.text, params.join(", ")));
            self.block(&code.body, depth + 1);
            self.line(depth, "}");
        }
    }
}

struct Printer<'a> {
    program: &'a Program,
    /// For the templates, if they are to be shown.
    notation: Option<&'a Notation<'a>>,
    room: usize,
}

impl Printer<'_> {
    /// All of a statement but its blocks.
    fn head(&mut self, statement: &Stmt) -> String {
        match statement {
            Stmt::Assign(variable, value, _) => {
                format!("{} = {}", self.program.variables[variable.0].text, self.expression(value, 0))
            }
            Stmt::Eval(expr) => self.expression(expr, 0),
            Stmt::If(test, .., phis) => {
                format!("if {}({})", self.written_phis(phis), self.expression(test, 0))
            }
            Stmt::While(repeat) => {
                format!("while {}({})", self.phis(&repeat.test), self.expression(&repeat.test, 0))
            }
            Stmt::Return(value) => format!("return {}", self.expression(value, 0)),
            Stmt::Define(_) => String::new(),
            Stmt::Unreachable(_) => "/* dead code */".into(),
        }
    }

    fn written_phis(&self, phis: &[Phi]) -> String {
        let text = |phi: &Phi| match self
            .notation
            .and_then(|notation| Some(notation.ty(notation.recorder.written.get(&phi.span)?)))
        {
            Some(ty) => format!("{}:{ty}", self.program.variables[phi.variable.0].text),
            None => self.program.variables[phi.variable.0].text.clone(),
        };
        if phis.is_empty() {
            String::new()
        } else {
            format!("[{}] ", phis.iter().map(text).collect::<Vec<_>>().join(", "))
        }
    }

    fn phis(&self, test: &Expr) -> String {
        let Some(notation) = self.notation else { return String::new() };
        let phis = notation.recorder.loops.get(&test.span).into_iter().flatten();
        let phis: Vec<String> =
            phis.map(|(name, ty)| format!("{}:{}", notation.names.of(name), notation.ty(ty))).collect();
        if phis.is_empty() { String::new() } else { format!("[{}] ", phis.join(", ")) }
    }

    /// With brackets unless it binds at least as tightly as `least`.
    fn expression(&mut self, expr: &Expr, least: u8) -> String {
        let Some(room) = self.room.checked_sub(1) else { return "…".into() };
        self.room = room;
        let (text, tightness) = match &expr.kind {
            ExprKind::Int(int) => (int.to_string(), PREFIX),
            ExprKind::Bool(truth) => (truth.to_string(), POSTFIX),
            ExprKind::Str(text) => (format!("{text:?}"), POSTFIX),
            ExprKind::Null => ("null".into(), POSTFIX),
            ExprKind::Undefined => ("undefined".into(), POSTFIX),
            ExprKind::Arbitrary => ("random()".into(), POSTFIX),
            ExprKind::Unreachable => ("/* dead code */".into(), POSTFIX),
            ExprKind::Var(variable) => (self.program.variables[variable.0].text.clone(), POSTFIX),
            ExprKind::Function(id, _) => (self.function(*id, expr), POSTFIX),
            ExprKind::Call(callee, args) => {
                let callee = self.expression(callee, POSTFIX);
                let args: Vec<String> = args.iter().map(|arg| self.expression(arg, 0)).collect();
                (format!("{callee}({})", args.join(", ")), POSTFIX)
            }
            ExprKind::Cast(value, ty) => {
                let written = self
                    .notation
                    .and_then(|notation| Some(notation.ty(notation.recorder.written.get(&value.span)?)));
                let ty = written.unwrap_or_else(|| ty.erased().text(self.program));
                (format!("Cast({}, {ty})", self.expression(value, 0)), POSTFIX)
            }
            ExprKind::Field(object, name) | ExprKind::AbsentField(object, name) => {
                (format!("{}.{name}", self.expression(object, POSTFIX)), POSTFIX)
            }
            ExprKind::Object(fields) => {
                let fields: Vec<String> = fields
                    .iter()
                    .map(|(name, value)| format!("{name}: {}", self.expression(value, 0)))
                    .collect();
                (format!("{{{}}}", fields.join(", ")), POSTFIX)
            }
            ExprKind::Not(operand) => (format!("!{}", self.expression(operand, PREFIX)), PREFIX),
            ExprKind::TypeOf(operand) => (format!("typeof {}", self.expression(operand, PREFIX)), PREFIX),
            ExprKind::Or(left, right) => self.infix(left, ("||", 1), right),
            ExprKind::And(left, right) => self.infix(left, ("&&", 2), right),
            ExprKind::Compare(compare, left, right) => self.infix(left, comparison(*compare), right),
            ExprKind::Arith(arith, _, left, right) => self.infix(left, arithmetic(*arith), right),
        };
        if tightness < least { format!("({text})") } else { text }
    }

    fn infix(&mut self, left: &Expr, (sign, tightness): (&str, u8), right: &Expr) -> (String, u8) {
        let mut text = self.expression(left, tightness);
        if self.room > 0 {
            text += &format!(" {sign} {}", self.expression(right, tightness + 1));
        } else if !text.ends_with('…') {
            text += " …";
        }
        (text, tightness)
    }

    fn function(&self, id: FunId, mention: &Expr) -> String {
        let name = &self.program.functions[id.0].name.text;
        if let Some(notation) = self.notation
            && let Some(args) = notation.recorder.instances.get(&(mention.span, id))
        {
            let args: Vec<String> = args.iter().map(|arg| notation.ty(arg)).collect();
            return format!("{name}[{}]", args.join(", "));
        }
        name.clone()
    }
}

fn comparison(compare: Compare) -> (&'static str, u8) {
    match compare {
        Compare::Eq => ("==", 3),
        Compare::Ne => ("!=", 3),
        Compare::Lt => ("<", 4),
        Compare::Le => ("<=", 4),
        Compare::Gt => (">", 4),
        Compare::Ge => (">=", 4),
    }
}

fn arithmetic(arith: Arith) -> (&'static str, u8) {
    match arith {
        Arith::Add => ("+", 5),
        Arith::Sub => ("-", 5),
        Arith::Mul | Arith::MulHigh => ("*", 6),
        Arith::Div => ("/", 6),
        Arith::Rem => ("%", 6),
    }
}
