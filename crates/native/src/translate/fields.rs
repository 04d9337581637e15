//! Objects with mutable fields. Each field has a word, and the traced ones come first.

use cairn_ir::ssa::{Constant, Value};
use cairn_ir::{LayoutId, Type};
use cairn_runtime::abi::{CELLS_OFFSET, DETAIL_SHIFT, HEADER_OFFSET, Kind, MIXED, POINTER_TAG, Routine};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{self as clif, InstBuilder};

use super::{TRUSTED, Translator};

impl Translator<'_> {
    /// From an object to one of its fields.
    fn field_offset(&self, layout: LayoutId, field: u32) -> i32 {
        CELLS_OFFSET + 8 * self.layout.field_cells[layout.index()][field as usize] as i32
    }

    pub(super) fn new_object(&mut self, layout: LayoutId, fields: &[Value], live: &[Value]) -> clif::Value {
        let traced =
            fields.iter().filter(|&&field| self.function.tables.ty(field).is_traced()).count() as u64;
        let length = fields.len() as u64;
        let header = match traced {
            0 => Kind::Words.header(length),
            _ if traced == length => Kind::Traced.header(length),
            _ => Kind::Traced.header(length) | MIXED | traced << DETAIL_SHIFT,
        };
        let address = self.allocate_object(header, &self.live_with(live, fields));
        for (field, &value) in (0..).zip(fields) {
            let (value, offset) = (self.get(value), self.field_offset(layout, field) - HEADER_OFFSET);
            self.builder.ins().store(TRUSTED, value, address, offset);
        }
        self.builder.ins().iadd_imm_u(address, POINTER_TAG as i64)
    }

    pub(super) fn get_field(
        &mut self,
        layout: LayoutId,
        field: u32,
        object: Value,
        result: Value,
    ) -> clif::Value {
        let (object, offset, ty) = (self.get(object), self.field_offset(layout, field), self.type_of(result));
        self.builder.ins().load(ty, TRUSTED, object, offset)
    }

    pub(super) fn set_field(&mut self, layout: LayoutId, field: u32, object: Value, value: Value) {
        let tables = &self.function.tables;
        let may_be_young = tables.ty(value).is_traced() && tables.constant(value).is_none();
        let (object, offset, value) = (self.get(object), self.field_offset(layout, field), self.get(value));
        if may_be_young {
            self.write_barrier(object, object, offset, value);
        }
        self.builder.ins().store(TRUSTED, value, object, offset);
    }

    pub(super) fn check_null(&mut self, reference: Value) {
        let (ty, value) = (self.function.tables.ty(reference), self.get(reference));
        if let Type::Object(_) = ty {
            return self.fail_unless(value, Routine::NullObject, &[]);
        }
        let unset = self.constant(Constant::UnsetArray(ty));
        let is_set = self.builder.ins().icmp(IntCC::NotEqual, value, unset);
        self.fail_unless(is_set, Routine::NullArray, &[]);
    }
}
