//! Code that runs before a faster version of a loop, and goes to the loop as written if a test fails.

use cairn_ir::ssa::{Body, Constant, Inst, Label, Op, SiteId, Tables, Value, Values};
use cairn_ir::{Arith, Compare, Type};

pub struct Guards<'a> {
    pub tables: &'a mut Tables,
    pub insts: Vec<Inst>,
    /// Where a failed test goes.
    pub fallback: Label,
    fallback_args: Values,
}

impl<'a> Guards<'a> {
    pub fn new(tables: &'a mut Tables, fallback_args: &[Value]) -> Guards<'a> {
        Guards { fallback: tables.label(), tables, insts: Vec::new(), fallback_args: fallback_args.into() }
    }

    pub fn compute(&mut self, op: Op, args: &[Value], ty: Type) -> Value {
        let result = self.tables.fresh(ty);
        self.insts.push(Inst::op(op, args, &[result], SiteId(0)));
        result
    }

    pub fn arith(&mut self, arith: Arith, a: Value, b: Value) -> Value {
        self.compute(Op::Arith(arith), &[a, b], Type::Word)
    }

    pub fn offset(&mut self, word: Value, by: i64) -> Value {
        let by = self.tables.word(by);
        self.arith(Arith::Add, word, by)
    }

    /// Falls back unless the operation gives `truth`.
    pub fn require(&mut self, op: Op, args: &[Value], truth: bool) {
        let test = self.compute(op, args, Type::Bool);
        self.insts.push(Inst::When {
            test,
            is: !truth,
            body: Body::jump(self.fallback, &self.fallback_args),
        });
    }

    pub fn require_in_bounds(&mut self, index: Value, length: Value) {
        self.require(Op::InBounds, &[index, length], true);
    }

    pub fn require_not_null(&mut self, reference: Value) {
        let null = self.tables.intern(Constant::unset(self.tables.ty(reference)));
        self.require(Op::Compare(Compare::Ne), &[reference, null], true);
    }

    /// Falls back if the arrays are one and `0 <= distance < reach`.
    pub fn require_apart(&mut self, arrays: [Value; 2], distance: Value, reach: Value) {
        let is_same = self.compute(Op::Compare(Compare::Eq), &arrays, Type::Bool);
        let (is_near, no) =
            (self.compute(Op::InBounds, &[distance, reach], Type::Bool), self.tables.bool(false));
        self.require(Op::Select, &[is_same, is_near, no], false);
    }
}
