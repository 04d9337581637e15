//! Expressions and demands as messages show them.

use cairn_diagnostics::{Sources, quoted};
use cairn_ir::tree::{Callee, Expr, ExprKind, Function, Program};
use cairn_ir::{Arith, Compare, MAX_LENGTH, Type};

use crate::analysis::Field;
use crate::encode::Source;
use crate::sites::{Demand, Promise, Step};

/// Deeper parts of an expression are left out.
const DEPTH_SHOWN: usize = 6;
const ARGUMENTS_SHOWN: usize = 6;

/// What a site demands, as a clause that can follow "could not prove that".
pub fn subject(program: &Program, source: &Source, sources: &Sources) -> String {
    match source.site.demand {
        Demand::Index { .. } => "this index is in bounds".into(),
        Demand::NotNull(Expr { ty: Type::Object(_), .. }) => "this record is not `null`".into(),
        Demand::NotNull(_) => "this array is not `null`".into(),
        Demand::Divisor(_) => "this divisor is not zero".into(),
        Demand::Size(_) => "this size is not negative".into(),
        Demand::Room => format!("this size is at most {MAX_LENGTH} (optional: only `--prove` uses it)"),
        Demand::Assertion(_) => "this assertion holds".into(),
        Demand::Annotation(promise, clause) => {
            let (text, name) =
                (quoted(sources.slice(clause.span)), &program.functions[source.function.index()].name);
            match promise {
                Promise::AtCall => format!("this call meets {text}, which {} requires", quoted(name)),
                Promise::OnReturn => format!("{} ensures {text}", quoted(name)),
                Promise::OnEntry => format!("the invariant {text} holds when the loop starts"),
                Promise::AfterBody => format!("the loop's body keeps the invariant {text}"),
                Promise::Here => format!("{text} holds here"),
                Promise::AtEnd => format!("the program ensures {text}"),
            }
        }
        Demand::Fall(Step::Pass, _) => "this loop ends".into(),
        Demand::Fall(..) => "this recursion ends".into(),
    }
}

/// The locals after a function's own are its results.
pub fn local_name(function: &Function, index: usize) -> String {
    match function.locals.get(index) {
        Some(local) => local.name.clone(),
        None if function.results.len() > 1 => format!("result{}", index - function.locals.len() + 1),
        None => "result".to_owned(),
    }
}

pub struct Printer<'a> {
    pub program: &'a Program,
    pub function: &'a Function,
    pub sources: &'a Sources,
}

impl Printer<'_> {
    pub fn text(&self, expr: &Expr) -> String {
        self.placed(expr, 0, DEPTH_SHOWN)
    }

    /// In a place that needs an operator to bind at least this tightly.
    fn placed(&self, expr: &Expr, least: u8, depth: usize) -> String {
        let Some(depth) = depth.checked_sub(1) else { return "...".into() };
        let (inner, tight) = (|expr| self.placed(expr, 0, depth), |expr| self.placed(expr, u8::MAX, depth));
        let list = |all: &[Expr]| {
            let shown = all.iter().take(ARGUMENTS_SHOWN).map(|it| self.placed(it, 0, depth));
            shown.chain((all.len() > ARGUMENTS_SHOWN).then(|| "...".into())).collect::<Vec<_>>().join(", ")
        };
        let (operator, level, a, b) = match &expr.kind {
            ExprKind::Word(word) => return word.to_string(),
            ExprKind::Int(int) => return int.to_string(),
            ExprKind::Bool(truth) => return truth.to_string(),
            ExprKind::Local(local) => return local_name(self.function, local.index()),
            ExprKind::Global(global) => return self.program.globals[global.index()].name.clone(),
            ExprKind::Bound(_) => return self.sources.slice(expr.span).into(),
            ExprKind::Old(operand) => return format!("old({})", inner(operand)),
            ExprKind::Null => return "null".into(),
            ExprKind::UnsetArray if self.function.has_null_arrays => return "null".into(),
            ExprKind::GetField(object, index) => {
                let layout = &self.program.layouts[Field::of(object, *index).layout.index()];
                return format!("{}.{}", tight(object), layout.fields[*index as usize].name);
            }
            ExprKind::New(layout, values) => {
                return format!("{}({})", self.program.layouts[layout.index()].name, list(values));
            }
            ExprKind::Not(operand) => return format!("!{}", tight(operand)),
            ExprKind::Length(array) => return format!("length({})", inner(array)),
            ExprKind::Index(array, index) => return format!("{}[{}]", tight(array), inner(index)),
            ExprKind::ArrayOf(cells) => return format!("{{{}}}", list(cells)),
            ExprKind::Text(text) => {
                return format!(
                    "{:?}",
                    text.iter().filter_map(|&cell| char::from_u32(cell)).collect::<String>()
                );
            }
            ExprKind::Call(Callee::Function(callee), args) => {
                return format!("{}({})", self.program.functions[callee.index()].name, list(args));
            }
            ExprKind::Call(Callee::Service(_), args) => {
                let name = self.sources.slice(expr.span).split('(').next().unwrap_or_default();
                return format!("{}({})", name.trim(), list(args));
            }
            ExprKind::Or(a, b) => ("|", 1, a, b),
            ExprKind::And(a, b) => ("&", 2, a, b),
            ExprKind::Compare(compare, a, b) => (comparison(*compare), 3, a, b),
            ExprKind::Concat(a, b) | ExprKind::Arith(Arith::Add, a, b) => ("+", 4, a, b),
            ExprKind::Arith(Arith::Sub, a, b) => ("-", 4, a, b),
            ExprKind::Arith(Arith::Mul, a, b) => ("*", 5, a, b),
            ExprKind::Arith(Arith::MulHigh, a, b) => ("*>>", 5, a, b),
            ExprKind::Arith(Arith::Div, a, b) => ("/", 5, a, b),
            ExprKind::Arith(Arith::Rem, a, b) => ("%", 5, a, b),
            _ => return "...".into(),
        };
        let text =
            format!("{} {operator} {}", self.placed(a, level, depth), self.placed(b, level + 1, depth));
        if level < least { format!("({text})") } else { text }
    }
}

fn comparison(compare: Compare) -> &'static str {
    match compare {
        Compare::Eq => "==",
        Compare::Ne => "!=",
        Compare::Lt => "<",
        Compare::Le => "<=",
        Compare::Gt => ">",
        Compare::Ge => ">=",
    }
}
