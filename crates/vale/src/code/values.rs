//! The values of operands and `inline` expressions, as far as they are known when code is generated.

use cairn_diagnostics::Sources;
use dashu_int::IBig;
use dashu_int::ops::{BitTest, DivRemEuclid};
use rustc_hash::FxHashMap;

use crate::library::BuiltIn;
use crate::typed::{
    Argument, ArgumentForm, CellId, Expr, Form, FunctionId, LocalId, OperandTypeId, Operator, Program, Role,
};
use crate::types::{Former, INT, Type, commas};

/// The work that expanding one file may take. Each statement, and each part of each value, counts one.
const FUEL: usize = 4_000_000;

/// An integer with more bits uses up all the fuel.
const MAX_BITS: usize = 1 << 16;

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Value {
    Int(IBig),
    Bool(bool),
    State(CellId),
    Constructed(OperandTypeId, Vec<Value>),
    /// The text of something that is fixed before the machine runs, but that cairn cannot work out.
    Unknown(String),
    /// The text of an expression on the state, which is more than an operand.
    Computed(String),
}

pub type Bindings = FxHashMap<LocalId, Value>;

impl Value {
    pub const HOW_TO_BE_KNOWN: &str = "code needs numbers and truth values from literals, `inline` parameters, \
        predeclared functions, and constants whose type has one value";

    pub fn text(&self, program: &Program) -> String {
        match self {
            Value::Int(number) => number.to_string(),
            Value::Bool(truth) => truth.to_string(),
            Value::State(cell) => program.cells[*cell].name.text.clone(),
            Value::Constructed(id, args) => {
                let args = commas(args.iter().map(|arg| arg.text(program)));
                format!("{}({args})", program.operand_types[*id].name.text)
            }
            Value::Unknown(text) | Value::Computed(text) => text.clone(),
        }
    }

    /// The first part of it that is not known.
    pub fn unknown(&self) -> Option<&str> {
        match self {
            Value::Unknown(text) => Some(text),
            Value::Constructed(_, args) => args.iter().find_map(Value::unknown),
            _ => None,
        }
    }

    pub fn forget_unknown_text(&mut self) {
        match self {
            Value::Unknown(text) => text.clear(),
            Value::Constructed(_, args) => args.iter_mut().for_each(Value::forget_unknown_text),
            _ => {}
        }
    }

    fn size(&self) -> usize {
        match self {
            Value::Int(number) if number.bit_len() > MAX_BITS => FUEL,
            Value::Int(number) => 1 + number.bit_len() / 64,
            Value::Constructed(_, args) => 1 + args.iter().map(Value::size).sum::<usize>(),
            Value::Unknown(text) | Value::Computed(text) => 1 + text.len() / 8,
            Value::Bool(_) | Value::State(_) => 1,
        }
    }
}

pub struct Evaluator<'a> {
    program: &'a Program,
    sources: &'a Sources,
    /// Once it has run out, values mean nothing.
    fuel: usize,
}

impl<'a> Evaluator<'a> {
    pub fn new(program: &'a Program, sources: &'a Sources) -> Self {
        Evaluator { program, sources, fuel: FUEL }
    }

    /// Tells whether any fuel is left.
    pub fn spend(&mut self, work: usize) -> bool {
        self.fuel = self.fuel.saturating_sub(work);
        self.fuel > 0
    }

    fn paid(&mut self, value: &Value) -> Value {
        if self.fuel > 0 && self.spend(value.size()) { value.clone() } else { Value::Unknown(String::new()) }
    }

    /// Those that are not ghost. An operand is passed by name.
    pub fn arguments(&mut self, params: &[LocalId], args: &[Argument], bindings: &Bindings) -> Vec<Value> {
        let program = self.program;
        let argument = |(_, arg): (_, &Argument)| match &arg.form {
            ArgumentForm::Value(expr) | ArgumentForm::Constant(expr) => self.value(expr, bindings),
            ArgumentForm::State(cell) => Value::State(*cell),
            ArgumentForm::Operand(id) => self.paid(&bindings[id]),
            ArgumentForm::Constructed(id, args) => {
                let params = program.operand_types[*id].params.as_deref().unwrap_or_default();
                Value::Constructed(*id, self.arguments(params, args, bindings))
            }
        };
        params.iter().zip(args).filter(|it| program.locals[*it.0].role != Role::Ghost).map(argument).collect()
    }

    pub fn value(&mut self, expr: &Expr, bindings: &Bindings) -> Value {
        self.known(expr, bindings).unwrap_or_else(|| self.residue(expr, bindings))
    }

    fn known(&mut self, expr: &Expr, bindings: &Bindings) -> Option<Value> {
        let value = match &expr.form {
            Form::Int(number) => Value::Int(number.clone()),
            Form::Bool(truth) => Value::Bool(*truth),
            Form::Local(id) => return Some(self.paid(bindings.get(id)?)),
            Form::State(cell) => Value::State(*cell),
            Form::Global(..) => Value::Int(self.program.head(&expr.ty).only_value()?.clone()),
            Form::Call(id, _, args) => self.call(*id, args, bindings)?,
            // The verifier shows that a cast's value fits, and that the machine still holds an old value.
            Form::Cast(inner) | Form::Old(_, inner) => self.known(inner, bindings)?,
            Form::Negate(inner) => Value::Int(-self.int(inner, bindings)?),
            Form::Not(inner) => Value::Bool(!self.truth(inner, bindings)?),
            Form::If(parts) => {
                let branch = if self.truth(&parts[0], bindings)? { &parts[1] } else { &parts[2] };
                self.known(branch, bindings)?
            }
            Form::Binary(op, sides) => self.binary(*op, sides, bindings)?,
            _ => return None,
        };
        self.spend(value.size()).then_some(value)
    }

    fn int(&mut self, expr: &Expr, bindings: &Bindings) -> Option<IBig> {
        if let Value::Int(number) = self.known(expr, bindings)? { Some(number) } else { None }
    }

    fn truth(&mut self, expr: &Expr, bindings: &Bindings) -> Option<bool> {
        if let Value::Bool(truth) = self.known(expr, bindings)? { Some(truth) } else { None }
    }

    fn call(&mut self, id: FunctionId, args: &[Expr], bindings: &Bindings) -> Option<Value> {
        let function = &*self.program.functions[id];
        match self.program.built_in(function)? {
            BuiltIn::Word(operation) => operation
                .apply(&self.int(&args[0], bindings)?, &self.int(&args[1], bindings)?)
                .map(Value::Int),
            BuiltIn::Defined(body) => {
                let mut own = Bindings::default();
                for (&param, arg) in function.params.iter().flatten().zip(args) {
                    own.insert(param, self.known(arg, bindings)?);
                }
                self.known(body, &own)
            }
            _ => None,
        }
    }

    fn binary(&mut self, op: Operator, [left, right]: &[Expr; 2], bindings: &Bindings) -> Option<Value> {
        if let (Form::Location(a), Form::Location(b)) = (&left.form, &right.form) {
            // Only these types are taken to have a value for each place.
            let ty = self.program.head(&left.ty);
            let is_roomy = *ty == INT || matches!(ty, Type::Formed(Former::Named(_), _));
            let (a, b) = (&bindings[a], &bindings[b]);
            let is_known = is_roomy && op.is_equality() && a.unknown().or(b.unknown()).is_none();
            return is_known.then_some(Value::Bool((a == b) == matches!(op, Operator::Equal { .. })));
        }
        match (op, self.known(left, bindings)?) {
            (Operator::And { .. }, Value::Bool(false)) => Some(Value::Bool(false)),
            (Operator::Or { .. }, Value::Bool(true)) | (Operator::Implies, Value::Bool(false)) => {
                Some(Value::Bool(true))
            }
            (_, left) => operation(op, &left, &self.known(right, bindings)?),
        }
    }

    /// The expression's text, with the arguments in place of the parameters.
    fn residue(&mut self, expr: &Expr, bindings: &Bindings) -> Value {
        let mut parameters = Vec::new();
        let mut reads_state = false;
        expr.each_part(&mut |part| match part.form {
            Form::State(_) => reads_state = true,
            Form::Local(id) if let Some(value) = bindings.get(&id) => parameters.push((part.span, value)),
            _ => {}
        });
        parameters.sort_by_key(|(span, _)| *span);
        let source = self.sources.text(expr.span.file);
        let mut text = String::new();
        let mut copied = expr.span.start as usize;
        for (span, value) in parameters {
            reads_state |= matches!(value, Value::State(_) | Value::Constructed(..));
            // The middle of `a < b < c` is in the tree twice.
            if let Some(before) = source.get(copied..span.start as usize) {
                let own = self.paid(value).text(self.program);
                let is_phrase = own.contains([' ', '-']) && !matches!(value, Value::Constructed(..));
                text += &if is_phrase { format!("{before}({own})") } else { format!("{before}{own}") };
                copied = span.end as usize;
            }
        }
        text += source.get(copied..expr.span.end as usize).unwrap_or_default();
        let text = text.split_whitespace().collect::<Vec<_>>().join(" ");
        self.paid(&if reads_state { Value::Computed(text) } else { Value::Unknown(text) })
    }
}

/// `None` unless both are numbers or truth values, and a divisor is not 0.
pub fn operation(op: Operator, left: &Value, right: &Value) -> Option<Value> {
    Some(match (left, right) {
        (Value::Int(a), Value::Int(b)) => match op {
            Operator::Add => Value::Int(a + b),
            Operator::Subtract => Value::Int(a - b),
            Operator::Multiply => Value::Int(a * b),
            Operator::Divide | Operator::Remainder if *b == IBig::ZERO => return None,
            Operator::Divide => Value::Int(a.div_rem_euclid(b).0),
            Operator::Remainder => Value::Int(a.div_rem_euclid(b).1.into()),
            Operator::Less => Value::Bool(a < b),
            Operator::AtMost => Value::Bool(a <= b),
            Operator::Greater => Value::Bool(a > b),
            Operator::AtLeast => Value::Bool(a >= b),
            Operator::Equal { .. } => Value::Bool(a == b),
            Operator::Unequal { .. } => Value::Bool(a != b),
            _ => return None,
        },
        (&Value::Bool(a), &Value::Bool(b)) => Value::Bool(match op {
            Operator::Equal { .. } | Operator::Iff => a == b,
            Operator::Unequal { .. } => a != b,
            Operator::And { .. } => a && b,
            Operator::Or { .. } => a || b,
            Operator::Implies => !a || b,
            Operator::ImpliedBy => a || !b,
            _ => return None,
        }),
        _ => return None,
    })
}
