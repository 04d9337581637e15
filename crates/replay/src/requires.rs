//! Evaluates a function's `requires` on actual arguments and the initial globals.

use std::rc::Rc;

use cairn_ir::contract::{Annotated, Claim};
use cairn_ir::tree::{Expr, ExprKind};
use cairn_ir::{Arith, Compare, FuncId, Global, Type};

use crate::value::Value;

/// Whether every clause is defined and true.
pub fn hold(annotated: &Annotated, function: FuncId, arguments: &[Value]) -> bool {
    let has_null_arrays = annotated.program.functions[function.index()].has_null_arrays;
    let scope = Scope { arguments, globals: &annotated.program.globals, has_null_arrays };
    annotated.contracts[function.index()].requires.iter().all(|clause| match &clause.claim {
        Claim::Holds(test) => scope.truth(test) == Some(true),
        Claim::Every { array, depth, compare: Compare::Ne, .. } => {
            scope.value(array).is_some_and(|array| has_no_null(&array, *depth))
        }
        Claim::Every { array, depth, compare, bound } => (scope.value(array).zip(scope.int(bound)))
            .is_some_and(|(array, bound)| scope.every(&array, *depth, *compare, bound)),
    })
}

fn has_no_null(value: &Value, depth: u32) -> bool {
    match value {
        Value::Array(cells) if depth > 0 => cells.iter().all(|cell| has_no_null(cell, depth - 1)),
        _ => *value != Value::Null,
    }
}

/// Its methods give `None` for a null, a bad index, a zero divisor, or a number beyond 128 bits.
struct Scope<'a> {
    arguments: &'a [Value],
    globals: &'a [Global],
    has_null_arrays: bool,
}

impl Scope<'_> {
    fn every(&self, value: &Value, depth: u32, compare: Compare, bound: i128) -> bool {
        match (value, self.cells_of(value)) {
            (_, Some(cells)) if depth > 0 => cells.iter().all(|it| self.every(it, depth - 1, compare, bound)),
            (_, Some(cells)) => compare.holds(cells.len() as i128, bound),
            (Value::Int(int), _) => compare.holds(*int, bound),
            _ => false,
        }
    }

    fn value(&self, expr: &Expr) -> Option<Value> {
        Some(match &expr.kind {
            ExprKind::Word(word) => Value::Int((*word).into()),
            ExprKind::Bool(truth) => Value::Bool(*truth),
            ExprKind::Null | ExprKind::UnsetArray => Value::Null,
            ExprKind::GetField(object, index) => match self.value(object)? {
                Value::Object(_, fields) => fields[*index as usize].clone(),
                _ => return None,
            },
            ExprKind::Local(local) => self.arguments.get(local.index())?.clone(),
            ExprKind::Global(global) => match self.globals[global.index()] {
                Global { ty: Type::Array { .. } | Type::Object(_), .. } => Value::Null,
                Global { ty: Type::Bool, initial, .. } => Value::Bool(initial != 0),
                Global { initial, .. } => Value::Int(initial.into()),
            },
            ExprKind::Arith(arith, a, b) => Value::Int(exact(*arith, self.int(a)?, self.int(b)?)?),
            ExprKind::Compare(compare, a, b) => Value::Bool(match (self.value(a)?, self.value(b)?) {
                (Value::Int(a), Value::Int(b)) => compare.holds(a, b),
                (Value::Bool(a), Value::Bool(b)) => compare.holds(a, b),
                (Value::Null, Value::Null) => compare.holds(true, true),
                (a, b) => compare.holds(a.is_same(&b), true),
            }),
            ExprKind::Not(a) => Value::Bool(!self.truth(a)?),
            ExprKind::And(a, b) => Value::Bool(self.truth(a)? && self.truth(b)?),
            ExprKind::Or(a, b) => Value::Bool(self.truth(a)? || self.truth(b)?),
            ExprKind::Length(array) => Value::Int(self.cells(array)?.len() as i128),
            ExprKind::Index(array, index) => {
                self.cells(array)?.get(usize::try_from(self.int(index)?).ok()?)?.clone()
            }
            _ => return None,
        })
    }

    fn int(&self, expr: &Expr) -> Option<i128> {
        if let Value::Int(int) = self.value(expr)? { Some(int) } else { None }
    }

    fn truth(&self, expr: &Expr) -> Option<bool> {
        Some(self.value(expr)? == Value::Bool(true))
    }

    fn cells(&self, expr: &Expr) -> Option<Rc<[Value]>> {
        self.cells_of(&self.value(expr)?)
    }

    fn cells_of(&self, value: &Value) -> Option<Rc<[Value]>> {
        match value {
            Value::Array(cells) => Some(cells.clone()),
            Value::Null if !self.has_null_arrays => Some(Rc::new([])),
            _ => None,
        }
    }
}

fn exact(arith: Arith, a: i128, b: i128) -> Option<i128> {
    match arith {
        Arith::Add => a.checked_add(b),
        Arith::Sub => a.checked_sub(b),
        Arith::Mul => a.checked_mul(b),
        Arith::MulHigh => Some(a.checked_mul(b)? >> 64),
        Arith::Div => a.checked_div(b),
        Arith::Rem => a.checked_rem(b),
    }
}
