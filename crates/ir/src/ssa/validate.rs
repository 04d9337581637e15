//! The invariants of the SSA form, which debug builds check after each pass:
//!
//! - each value and each label is defined once, and used only inside its scope;
//! - jumps, returns and calls pass as many values as their targets take, of the same types;
//! - each operation's operands and results have the types that it is defined on.

use super::{Body, Check, Exit, Function, Inst, Label, Module, Op, Operation, Value};
use crate::{Arith, Compare, Type};

/// Says what is wrong with one of the module's functions, which need not be in the module at present.
pub fn validate(module: &Module, function: &Function) -> Result<(), String> {
    let tables = &function.tables;
    let mut validator = Validator {
        module,
        function,
        values: vec![Scope::Before; tables.value_count()],
        labels: vec![(Scope::Before, &[][..]); tables.label_count()],
    };
    validator
        .body(&function.body, &function.params)
        .map_err(|fault| format!("in `{}`: {fault}", function.name))
}

#[derive(Clone, Copy, PartialEq)]
enum Scope {
    Before,
    Inside,
    After,
}

struct Validator<'a> {
    module: &'a Module,
    function: &'a Function,
    values: Vec<Scope>,
    labels: Vec<(Scope, &'a [Value])>,
}

type Validity = Result<(), String>;

impl<'a> Validator<'a> {
    fn body(&mut self, body: &'a Body, params: &[Value]) -> Validity {
        self.define(params)?;
        for inst in &body.insts {
            self.visible(inst.args())?;
            match inst {
                Inst::Do(operation)
                    if self.is_well_typed(operation, types(self.function, &operation.results)) => {}
                Inst::Do(operation) => return Err(format!("ill-typed {operation:?}")),
                Inst::When { test, body, .. } => {
                    self.passes(&[*test], &[Type::Bool])?;
                    self.body(body, &[])?;
                }
                Inst::Join { label, results, body } => self.labelled(*label, results, body, &[])?,
            }
            self.define(inst.results())?;
        }
        self.visible(body.exit.args())?;
        match &body.exit {
            Exit::Jump(label, args) => match self.labels[label.index()] {
                (Scope::Inside, takes) => self.passes(args, &types(self.function, takes))?,
                _ => return Err(format!("{label:?} is out of scope")),
            },
            Exit::Return(values) => self.passes(values, &self.function.results)?,
            Exit::Loop { label, params, args, body } => {
                self.passes(args, &types(self.function, params))?;
                self.labelled(*label, params, body, params)?;
            }
            Exit::TailCall(call) if self.is_well_typed(call, uniform(&self.function.results)) => {}
            Exit::TailCall(call) => return Err(format!("ill-typed {call:?}")),
            Exit::Unreachable => {}
        }
        for value in params.iter().chain(body.insts.iter().flat_map(Inst::results)) {
            self.values[value.index()] = Scope::After;
        }
        Ok(())
    }

    fn labelled(&mut self, label: Label, takes: &'a [Value], body: &'a Body, params: &[Value]) -> Validity {
        if self.labels[label.index()].0 != Scope::Before {
            return Err(format!("{label:?} is defined twice"));
        }
        self.labels[label.index()] = (Scope::Inside, takes);
        self.body(body, params)?;
        self.labels[label.index()].0 = Scope::After;
        Ok(())
    }

    fn define(&mut self, values: &[Value]) -> Validity {
        for &value in values {
            let before = std::mem::replace(&mut self.values[value.index()], Scope::Inside);
            if before != Scope::Before || self.function.tables.constant(value).is_some() {
                return Err(format!("{value:?} is defined twice"));
            }
        }
        Ok(())
    }

    fn visible(&self, values: &[Value]) -> Validity {
        let hidden = |value: &&Value| {
            self.values[value.index()] != Scope::Inside && self.function.tables.constant(**value).is_none()
        };
        values.iter().find(hidden).map_or(Ok(()), |value| Err(format!("{value:?} is out of scope")))
    }

    fn passes(&self, values: &[Value], expected: &[Type]) -> Validity {
        if types(self.function, values) == uniform(expected) {
            return Ok(());
        }
        Err(format!("{values:?} should have the types {expected:?}"))
    }

    fn is_well_typed(&self, operation: &Operation, results: Vec<Type>) -> bool {
        use Type::{Any, Array, Bool, Object, Word};
        let args = types(self.function, &operation.args);
        match (operation.op, &args[..], &results[..]) {
            (Op::Arith(_), [Word, Word], [Word])
            | (Op::Compare(_) | Op::InBounds, [Word, Word], [Bool])
            | (Op::Exact(_), [Any, Any], [Any])
            | (Op::Compare(_) | Op::Same, [Any, Any], [Bool])
            | (Op::Box, [Bool], [Any])
            | (Op::Unbox | Op::Is(_), [Any], [Bool])
            | (Op::Field(_) | Op::Capture(_) | Op::Force, [Any], [Any])
            | (Op::Arity, [Any], [Word])
            | (Op::Update, [Any, Any], [])
            | (Op::Fail(_) | Op::Rarely, [], [])
            | (Op::IsSmall, [Any], [Bool])
            | (Op::ToWord, [Any], [Word])
            | (Op::FromWord, [Word], [Any])
            | (Op::Overflows(Arith::Add | Arith::Sub | Arith::Mul), [Word, Word], [Bool])
            | (Op::Check(Check::Divisor), [Any, Any], [])
            | (Op::Not, [Bool], [Bool])
            | (Op::Check(Check::Bounds | Check::Divisor), [Word, Word], [])
            | (Op::Check(Check::Size), [Word], [])
            | (Op::Check(Check::Assert), [Bool], [])
            | (Op::Check(Check::Null), [Object(_) | Array { .. }], [])
            | (Op::Length, [Array { .. }], [Word])
            | (Op::NewArray, [Word], [Array { .. }])
            | (Op::Text(_) | Op::SharedText(_), [], [Type::TEXT]) => true,
            (Op::Unsigned(arith) | Op::Floor(arith), [Word, Word], [Word]) => arith.divides(),
            (Op::Kernel(id), [Word, ..], results) => {
                results == vec![Word; self.function.tables.kernel(id).reductions.len()]
            }
            (Op::LowBits, [Word, Word], [Word]) => true,
            (Op::Compare(Compare::Eq | Compare::Ne), [a, b], [Bool]) => a == b,
            (Op::Select, [Bool, a, b], [result]) | (Op::Concat, [a, b], [result @ Array { .. }]) => {
                a == result && b == result
            }
            (Op::Load, [array, Word], [cell]) | (Op::Store, [array, Word, cell], []) => {
                *array == cell.array()
            }
            (Op::New(id), fields, [Object(made)]) => {
                id == *made && self.module.layouts[id.index()].fields.iter().map(|field| &field.ty).eq(fields)
            }
            (Op::GetField(id, field), [Object(own)], [ty])
            | (Op::SetField(id, field), [Object(own), ty], []) => {
                id == *own
                    && self.module.layouts[id.index()]
                        .fields
                        .get(field as usize)
                        .is_some_and(|it| it.ty == *ty)
            }
            (Op::GetGlobal(id), [], [ty]) | (Op::SetGlobal(id), [ty], []) => {
                uniform(&[self.module.globals[id.index()].ty]) == [*ty]
            }
            (Op::ArrayOf, cells, [array @ Array { .. }]) => cells.iter().all(|cell| cell.array() == *array),
            (Op::Record(_) | Op::Closure(_) | Op::Thunk(_) | Op::Apply, all, [Any])
            | (Op::Claim, [Any], all) => all.iter().all(|&ty| ty == Any),
            (Op::Call(id), ..) => {
                let callee = &self.module.functions[id.index()];
                args == types(callee, &callee.params) && results == uniform(&callee.results)
            }
            (Op::Service(service), args, results) => {
                uniform(service.signature().0) == args && uniform(service.signature().1) == results
            }
            _ => false,
        }
    }
}

fn types(function: &Function, values: &[Value]) -> Vec<Type> {
    uniform(&values.iter().map(|&value| function.tables.ty(value)).collect::<Vec<_>>())
}

/// `Int` and `Any` may stand for each other.
fn uniform(types: &[Type]) -> Vec<Type> {
    types.iter().map(|&ty| if ty == Type::Int { Type::Any } else { ty }).collect()
}
