//! Calls to the program's functions and to the runtime.

use std::mem::offset_of;

use cairn_ir::FuncId;
use cairn_ir::ssa::{Function, Op, Operation, Value};
use cairn_runtime::abi::{Context, POINTER_TAG, Routine};
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{
    self as clif, AbiParam, ExtFuncData, ExternalName, InstBuilder, Signature, UserExternalName,
};
use cranelift_codegen::isa::CallConv;

use super::{TRUSTED, Translator, machine_type};
use crate::layout::REGISTER_RESULTS;

pub(super) fn signature(function: &Function) -> Signature {
    let param = |ty| AbiParam::new(machine_type(ty));
    Signature {
        params: function.params.iter().map(|&value| param(function.tables.ty(value))).collect(),
        returns: function.results.iter().take(REGISTER_RESULTS).copied().map(param).collect(),
        call_conv: CallConv::Tail,
    }
}

impl Translator<'_> {
    pub(super) fn call(&mut self, id: FuncId, operation: &Operation) {
        let (callee, args) = (self.callee(id), self.get_all(&operation.args));
        let emit = |this: &mut Self| this.builder.ins().call(callee, &args);
        let inst = if self.layout.may_collect(operation.op) {
            self.safepoint(self.liveness.after(operation), emit)
        } else {
            emit(self)
        };
        for (index, &result) in operation.results.iter().enumerate() {
            let value = match self.builder.inst_results(inst).get(index) {
                Some(&value) => value,
                None => self.load_context(self.type_of(result), self.layout.result_offset(index)),
            };
            self.define(result, value);
        }
    }

    pub(super) fn tail_call(&mut self, call: &Operation) {
        let args = self.get_all(&call.args);
        if let Op::Call(id) = call.op {
            let callee = self.callee(id);
            self.builder.ins().return_call(callee, &args);
        } else {
            let (signature, code) = self.code_of(&args, POINTER_TAG);
            self.builder.ins().return_call_indirect(signature, code, &args);
        }
    }

    /// Calls the closure or thunk that is the first of `args`, and whose address has `tag` added.
    pub(super) fn call_object(&mut self, args: &[clif::Value], tag: u64, live: &[Value]) -> clif::Value {
        let (signature, code) = self.code_of(args, tag);
        let inst = self.safepoint(live, |this| this.builder.ins().call_indirect(signature, code, args));
        self.builder.inst_results(inst)[0]
    }

    fn code_of(&mut self, args: &[clif::Value], tag: u64) -> (clif::SigRef, clif::Value) {
        let word = AbiParam::new(I64);
        let signature =
            Signature { params: vec![word; args.len()], returns: vec![word], call_conv: CallConv::Tail };
        (
            self.builder.import_signature(signature),
            self.builder.ins().load(I64, TRUSTED, args[0], 8 - tag as i32),
        )
    }

    pub(super) fn callee(&mut self, id: FuncId) -> clif::FuncRef {
        *self.callees.entry(id).or_insert_with(|| {
            let name = self.builder.func.declare_imported_user_function(UserExternalName::new(0, id.0));
            let signature =
                self.builder.import_signature(signature(&self.layout.module.functions[id.index()]));
            let data =
                ExtFuncData { name: ExternalName::user(name), signature, colocated: true, patchable: false };
            self.builder.import_function(data)
        })
    }

    /// Runs a routine, after which `live` are needed.
    pub(super) fn routine(&mut self, routine: Routine, operands: &[clif::Value], live: &[Value]) {
        let signature = *self.gates[operands.len()].get_or_insert_with(|| {
            let params = vec![AbiParam::new(I64); 1 + operands.len()];
            self.builder.import_signature(Signature {
                params,
                returns: vec![],
                call_conv: CallConv::PreserveAll,
            })
        });
        let emit = |this: &mut Self| {
            let args = [&[this.word(routine as i64)], operands].concat();
            let gate = this.load_context(I64, offset_of!(Context, gate));
            this.builder.ins().call_indirect(signature, gate, &args)
        };
        if routine.may_collect() {
            self.safepoint(live, emit);
        } else {
            emit(self);
        }
    }

    pub(super) fn routine_result(&mut self, ty: clif::Type, index: usize) -> clif::Value {
        self.load_context(ty, offset_of!(Context, results) + 8 * index)
    }

    /// Runs a routine that gives one word.
    pub(super) fn ask(&mut self, routine: Routine, operands: &[clif::Value], live: &[Value]) -> clif::Value {
        self.routine(routine, operands, live);
        self.routine_result(I64, 0)
    }

    /// Stops the program, from a cold block, if `test` is false.
    pub(super) fn fail_unless(&mut self, test: clif::Value, failure: Routine, operands: &[clif::Value]) {
        let (passed, failed) = self.branch(test);
        self.builder.set_cold_block(failed);
        self.builder.switch_to_block(failed);
        // Through memory, or the gate's fixed registers would pull the operands out of place on the hot path.
        let offsets = (offset_of!(Context, results)..).step_by(8);
        operands.iter().zip(offsets).for_each(|(&operand, offset)| self.store_context(operand, offset));
        let operands: Vec<_> = (0..operands.len()).map(|index| self.routine_result(I64, index)).collect();
        self.routine(failure, &operands, &[]);
        self.unreachable();
        self.builder.switch_to_block(passed);
    }
}
