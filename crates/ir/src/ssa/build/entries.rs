//! The code that closures and thunks point to, which unpacks them and calls their function.

use smallvec::smallvec;

use super::Builder;
use crate::ssa::{Exit, Function, Op, Site, Values};
use crate::{FuncId, Type};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Entry {
    pub function: FuncId,
    pub captures: usize,
    pub is_thunk: bool,
}

impl Builder<'_> {
    /// Entries are numbered after the program's own functions.
    pub(super) fn entry_id(&mut self, entry: Entry) -> FuncId {
        *self.pools.entry_ids.entry(entry).or_insert_with(|| {
            self.pools.entries.push(entry);
            FuncId::new(self.program.functions.len() + self.pools.entries.len() - 1)
        })
    }

    /// It has no name, so call stacks leave it out.
    pub(super) fn entry(mut self, Entry { function, captures, is_thunk }: Entry) -> Function {
        let target = &self.program.functions[function.index()];
        let span = target.span;
        self.tables.site(Site { span, function: self.id, inlined_at: None });
        let params: Values = (captures..=target.params).map(|_| self.tables.fresh(Type::Any)).collect();
        let object = params[0];
        let body = self.body(|this| {
            if is_thunk {
                let args = this.emit(Op::Claim, &[object], &vec![Type::Any; captures], span);
                let value = this.compute(Op::Call(function), &args, Type::Any, span);
                this.emit(Op::Update, &[object, value], &[], span);
                return Exit::Return(smallvec![value]);
            }
            let mut args: Values = (0..captures as u32)
                .map(|index| this.compute(Op::Capture(index), &[object], Type::Any, span))
                .collect();
            args.extend_from_slice(&params[1..]);
            this.tail_call(Op::Call(function), args, span)
        });
        Function { name: String::new(), params, results: vec![Type::Any], body, tables: self.tables }
    }
}
