//! Expressions: as values, or as jumps where they are tests.

use cairn_diagnostics::Span;
use smallvec::smallvec;

use super::{Builder, Entry};
use crate::ssa::{BigId, Body, Check, Constant, Exit, Inst, Label, Op, Value, Values};
use crate::tree::{Callee, Expr, ExprKind};
use crate::{Arith, Compare, LayoutId, Type};

impl<'a> Builder<'a> {
    pub(super) fn values(&mut self, exprs: &[Expr]) -> Values {
        exprs.iter().map(|expr| self.value(expr)).collect()
    }

    pub(super) fn value(&mut self, expr: &Expr) -> Value {
        let (op, args): (Op, Values) = match &expr.kind {
            ExprKind::Word(word) => return self.tables.word(*word),
            ExprKind::Int(int) => {
                let constant = i64::try_from(int).ok().and_then(Constant::small).unwrap_or_else(|| {
                    self.pools.bigs.push(int.clone());
                    Constant::Big(BigId::new(self.pools.bigs.len() - 1))
                });
                return self.tables.intern(constant);
            }
            ExprKind::Bool(truth) => return self.tables.bool(*truth),
            ExprKind::UnsetArray | ExprKind::Null => return self.tables.intern(Constant::unset(expr.ty)),
            ExprKind::Local(local) => return self.read(*local),
            ExprKind::And(left, right) => return self.short_circuit(left, false, right),
            ExprKind::Or(left, right) => return self.short_circuit(left, true, right),
            ExprKind::Call(callee, args) => return self.call(*callee, args, expr.span)[0],
            ExprKind::NewArray(sizes) => {
                let lengths = self.values(sizes);
                for (&length, size) in lengths.iter().zip(sizes) {
                    self.emit(Op::Check(Check::Size), &[length], &[], size.span);
                }
                return self.nested_array(&lengths, expr.ty, expr.span);
            }
            ExprKind::Global(global) => (Op::GetGlobal(*global), smallvec![]),
            ExprKind::Arith(arith, left, right) => {
                let args = self.pair(left, right);
                if arith.divides() {
                    self.emit(Op::Check(Check::Divisor), &[args[1], args[0]], &[], expr.span);
                }
                (if expr.ty.is_uniform() { Op::Exact(*arith) } else { Op::Arith(*arith) }, args)
            }
            ExprKind::Compare(compare, left, right) => (Op::Compare(*compare), self.pair(left, right)),
            ExprKind::Not(operand) => (Op::Not, smallvec![self.value(operand)]),
            ExprKind::Length(array) => (Op::Length, self.opened([&**array])),
            ExprKind::New(layout, fields) => (Op::New(*layout), self.values(fields)),
            ExprKind::GetField(object, field) => {
                (Op::GetField(layout_of(object), *field), self.opened([&**object]))
            }
            ExprKind::Index(array, index) => {
                let args = self.opened([&**array, index]);
                self.check_bounds(args[0], args[1], expr.span);
                (Op::Load, args)
            }
            ExprKind::Text(text) => (Op::Text(self.text(text.clone())), smallvec![]),
            ExprKind::Cast(operand) => {
                (if expr.ty == Type::Bool { Op::Unbox } else { Op::Box }, smallvec![self.value(operand)])
            }
            ExprKind::Record(shape, fields) if fields.is_empty() => {
                return self.tables.intern(Constant::Atom(*shape));
            }
            ExprKind::Record(shape, fields) => (Op::Record(*shape), self.values(fields)),
            ExprKind::Field(record, index) => (Op::Field(*index), smallvec![self.value(record)]),
            ExprKind::Is(class, operand) => (Op::Is(*class), smallvec![self.value(operand)]),
            ExprKind::Same(left, right) => (Op::Same, self.pair(left, right)),
            ExprKind::Closure(function, captures) | ExprKind::Thunk(function, captures) => {
                let is_thunk = matches!(expr.kind, ExprKind::Thunk(..));
                let code = self.entry_id(Entry { function: *function, captures: captures.len(), is_thunk });
                (if is_thunk { Op::Thunk(code) } else { Op::Closure(code) }, self.values(captures))
            }
            ExprKind::Arity(closure) => (Op::Arity, smallvec![self.value(closure)]),
            ExprKind::Force(operand) => (Op::Force, smallvec![self.value(operand)]),
            ExprKind::Bound(_) | ExprKind::Old(_) | ExprKind::Quantified(..) => unreachable!("no claim runs"),
            ExprKind::ArrayOf(cells) => (Op::ArrayOf, self.values(cells)),
            ExprKind::Concat(left, right) => (Op::Concat, self.opened([&**left, right])),
        };
        self.compute(op, &args, expr.ty, expr.span)
    }

    fn pair(&mut self, left: &Expr, right: &Expr) -> Values {
        smallvec![self.value(left), self.value(right)]
    }

    /// The operands of an operation that looks inside them, evaluated and then checked for null.
    fn opened<'e>(&mut self, operands: impl IntoIterator<Item = &'e Expr> + Clone) -> Values {
        let values: Values = operands.clone().into_iter().map(|operand| self.value(operand)).collect();
        for (operand, &value) in operands.into_iter().zip(&values) {
            self.check_null(operand, value);
        }
        values
    }

    pub(super) fn check_null(&mut self, operand: &Expr, value: Value) {
        if operand.may_be_null(self.program.functions[self.id.index()].has_null_arrays) {
            self.emit(Op::Check(Check::Null), &[value], &[], operand.span);
        }
    }

    pub(super) fn call(&mut self, callee: Callee, args: &[Expr], span: Span) -> Values {
        let args = if let Callee::Service(_) = callee { self.opened(args) } else { self.values(args) };
        let (op, results) = self.callee(callee);
        self.emit(op, &args, results, span)
    }

    /// The operation that calls it, and its results' types.
    pub(super) fn callee(&self, callee: Callee) -> (Op, &'a [Type]) {
        match callee {
            Callee::Function(id) => (Op::Call(id), &self.program.functions[id.index()].results),
            Callee::Service(service) => (Op::Service(service), service.signature().1),
            Callee::Closure => (Op::Apply, &[Type::Any]),
        }
    }

    pub(super) fn check_bounds(&mut self, array: Value, index: Value, span: Span) {
        let length = self.compute(Op::Length, &[array], Type::Word, span);
        self.emit(Op::Check(Check::Bounds), &[index, length], &[], span);
    }

    /// The value is `decisive` if `left` is, and otherwise `right`.
    fn short_circuit(&mut self, left: &Expr, decisive: bool, right: &Expr) -> Value {
        let (label, result) = (self.tables.label(), self.tables.fresh(Type::Bool));
        let decided = self.tables.bool(decisive);
        let body = self.body(|this| {
            this.jump_when(left, decisive, label, &[decided]);
            Exit::Jump(label, smallvec![this.value(right)])
        });
        self.insts.push(Inst::Join { label, results: smallvec![result], body });
        result
    }

    /// Jumps if `test` evaluates to `is`, and otherwise goes on.
    pub(super) fn jump_when(&mut self, test: &Expr, is: bool, label: Label, args: &[Value]) {
        match (&test.kind, is) {
            (ExprKind::Not(operand), _) => self.jump_when(operand, !is, label, args),
            (ExprKind::And(left, right), false) | (ExprKind::Or(left, right), true) => {
                self.jump_when(left, is, label, args);
                self.jump_when(right, is, label, args);
            }
            _ => self.guarded(test, is, |_| Exit::Jump(label, args.into())),
        }
    }

    /// Emits code whose last instruction holds the body that runs if `test` evaluates to `is`.
    pub(super) fn guarded(&mut self, test: &Expr, is: bool, fill: impl FnOnce(&mut Self) -> Exit) {
        match (&test.kind, is) {
            (ExprKind::Not(operand), _) => self.guarded(operand, !is, fill),
            (ExprKind::And(..), true) | (ExprKind::Or(..), false) => self.skipping(fill, |this, skip| {
                this.jump_when(test, !is, skip, &[]);
            }),
            (ExprKind::And(..) | ExprKind::Or(..), _) => self.skipping(fill, |this, skip| {
                let enter = this.tables.label();
                let body = this.body(|this| {
                    this.jump_when(test, is, enter, &[]);
                    Exit::Jump(skip, Values::new())
                });
                this.insts.push(Inst::Join { label: enter, results: Values::new(), body });
            }),
            _ => {
                let test = self.value(test);
                let body = self.body(fill);
                self.insts.push(Inst::When { test, is, body });
            }
        }
    }

    /// A join that runs `decide`, which may jump past the rest, and then `fill`.
    fn skipping(&mut self, fill: impl FnOnce(&mut Self) -> Exit, decide: impl FnOnce(&mut Self, Label)) {
        let label = self.tables.label();
        let body = self.body(|this| {
            decide(this, label);
            fill(this)
        });
        self.insts.push(Inst::Join { label, results: Values::new(), body });
    }

    /// An array of `lengths[0]` cells, each a distinct array of the remaining lengths.
    fn nested_array(&mut self, lengths: &[Value], ty: Type, span: Span) -> Value {
        let array = self.compute(Op::NewArray, &lengths[..1], ty, span);
        let (Some(row_type), [length, inner @ ..]) = (ty.element(), lengths) else { return array };
        if inner.is_empty() {
            return array;
        }
        let (again, done) = (self.tables.label(), self.tables.label());
        let (index, zero, one) = (self.tables.fresh(Type::Word), self.tables.word(0), self.tables.word(1));
        let body = self.body(|this| {
            let test = this.compute(Op::Compare(Compare::Lt), &[index, *length], Type::Bool, span);
            this.insts.push(Inst::When { test, is: false, body: Body::jump(done, &[]) });
            let row = this.nested_array(inner, row_type, span);
            this.emit(Op::Store, &[array, index, row], &[], span);
            Exit::Jump(again, this.emit(Op::Arith(Arith::Add), &[index, one], &[Type::Word], span))
        });
        let exit =
            Exit::Loop { label: again, params: smallvec![index], args: smallvec![zero], body: body.into() };
        self.insts.push(Inst::Join {
            label: done,
            results: Values::new(),
            body: Body { insts: vec![], exit },
        });
        array
    }
}

pub(super) fn layout_of(object: &Expr) -> LayoutId {
    let Type::Object(layout) = object.ty else { unreachable!("only an object has fields") };
    layout
}
