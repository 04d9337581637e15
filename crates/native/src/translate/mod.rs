//! One function from SSA to Cranelift IR: its control flow and its values.

mod arrays;
mod calls;
mod division;
mod exact;
mod fields;
mod inner_loops;
mod jump_tables;
mod kernels;
mod objects;
mod operations;
mod roots;

use std::mem::offset_of;

use cairn_ir::ssa::{Body, Constant, Exit, Function, Inst, Label, Liveness, Operation, Value};
use cairn_ir::{Arith, FuncId, Type};
use cairn_runtime::abi::{Context, Routine};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I8, I64};
use cranelift_codegen::ir::{self as clif, Block, BlockArg, InstBuilder, MemFlagsData, SourceLoc, TrapCode};
use cranelift_codegen::isa::TargetIsa;
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use rustc_hash::FxHashMap;

use self::roots::Roots;
use crate::layout::{Layout, REGISTER_RESULTS};

/// Accesses that cannot fault.
const TRUSTED: MemFlagsData = MemFlagsData::trusted();

struct Translator<'a> {
    layout: &'a Layout<'a>,
    function: &'a Function,
    liveness: &'a Liveness<'a>,
    builder: FunctionBuilder<'a>,
    /// A traced value gets a new one each time that a collection may have moved its object.
    homes: Vec<Option<clif::Value>>,
    /// Within an inner loop, its own copies of the values that it takes from outside.
    copies: FxHashMap<Value, clif::Value>,
    uses: Vec<u32>,
    /// The comparisons that have one use, which has not come yet.
    comparisons: FxHashMap<Value, (IntCC, clif::Value, clif::Value)>,
    /// The result that came with the last test for overflow, if that test was on the way here.
    tested: Option<(Arith, [Value; 2], clif::Value)>,
    blocks: Vec<Option<Block>>,
    /// How many loops are around each label's target, and around this point.
    depths: Vec<usize>,
    depth: usize,
    roots: Roots,
    callees: FxHashMap<FuncId, clif::FuncRef>,
    gates: [Option<clif::SigRef>; 3],
}

pub fn function(layout: &Layout, id: FuncId, isa: &dyn TargetIsa, target: &mut clif::Function) {
    let function = &layout.module.functions[id.index()];
    target.name = clif::UserFuncName::user(0, id.0);
    target.signature = calls::signature(function);
    // Sites are stored relative to this base, and one just below it would read as no site.
    target.params.ensure_base_srcloc(SourceLoc::new(0));
    let mut context = FunctionBuilderContext::new();
    let may_move = |value| function.tables.ty(value).is_traced() && function.tables.constant(value).is_none();
    let may_collect = |operation: &Operation| layout.may_collect(operation.op);
    let mut translator = Translator {
        layout,
        function,
        liveness: &Liveness::new(function, &may_move, &may_collect),
        builder: FunctionBuilder::new(target, &mut context),
        comparisons: FxHashMap::default(),
        tested: None,
        copies: FxHashMap::default(),
        uses: function.use_counts(),
        homes: vec![None; function.tables.value_count()],
        blocks: vec![None; function.tables.label_count()],
        depths: vec![0; function.tables.label_count()],
        depth: 0,
        roots: Roots::default(),
        callees: FxHashMap::default(),
        gates: [None; 3],
    };
    translator.builder.set_srcloc(SourceLoc::new(0));
    let entry = translator.block_taking(&function.params, &[]);
    translator.builder.seal_block(entry);
    translator.enter(entry, &function.params, &[]);
    if layout.checks_stack(id) {
        translator.check_stack();
    }
    translator.body(&function.body);
    translator.builder.finalize(isa.frontend_config());
}

fn machine_type(ty: Type) -> clif::Type {
    if ty == Type::Bool { I8 } else { I64 }
}

impl Translator<'_> {
    fn check_stack(&mut self) {
        let pointer = self.builder.ins().get_stack_pointer(I64);
        let limit = self.load_context(I64, offset_of!(Context, stack_limit));
        let has_room = self.builder.ins().icmp(IntCC::UnsignedGreaterThanOrEqual, pointer, limit);
        self.fail_unless(has_room, Routine::StackExhausted, &[]);
    }

    fn body(&mut self, body: &Body) {
        let mut translated = 0;
        for (index, inst) in body.insts.iter().enumerate() {
            if index == translated {
                translated += self.jump_table(&body.insts[index..]);
            }
            if index < translated {
                continue;
            }
            translated += 1;
            match inst {
                Inst::Do(_) if self.exact_test(&body.insts[index..]).is_some() => {}
                Inst::Do(operation) => {
                    self.builder.set_srcloc(SourceLoc::new(operation.site.0));
                    self.operation(operation);
                }
                Inst::When { test, is, body: side_body } => {
                    // Cranelift puts the block for false next, so that is made the one to stay in.
                    let side_is_true = self.leaves_early(side_body);
                    let negate = *is != side_is_true;
                    let (yes, no) = match self.exact_test(&body.insts[index.saturating_sub(1)..]) {
                        Some((compare, args)) => {
                            self.branch_on_exact(if negate { compare.negated() } else { compare }, args)
                        }
                        None => {
                            let test = self.test(*test, !negate);
                            self.branch(test)
                        }
                    };
                    let (side, rest) = if side_is_true { (yes, no) } else { (no, yes) };
                    self.side(side, side_body);
                    self.builder.switch_to_block(rest);
                }
                Inst::Join { label, results, body } => {
                    let block = self.label(*label, results);
                    self.body(body);
                    self.builder.seal_block(block);
                    self.enter(block, results, self.liveness.at(*label));
                }
            }
        }
        match &body.exit {
            Exit::Jump(label, args) => self.jump(*label, args),
            Exit::Return(values) => {
                let values = self.get_all(values);
                for (index, &value) in values.iter().enumerate().skip(REGISTER_RESULTS) {
                    self.store_context(value, self.layout.result_offset(index));
                }
                self.builder.ins().return_(&values[..values.len().min(REGISTER_RESULTS)]);
            }
            Exit::Loop { label, params, args, body } => {
                let copies = self.copy_invariants(params, body);
                self.depth += 1;
                let block = self.label(*label, params);
                self.jump(*label, args);
                self.enter(block, params, self.liveness.at(*label));
                self.copies = copies;
                self.body(body);
                self.copies.clear();
                self.builder.seal_block(block);
                self.depth -= 1;
            }
            Exit::TailCall(call) => self.tail_call(call),
            Exit::Unreachable => self.unreachable(),
        }
    }

    /// Translates one way out of a branch, and forgets what happened on it.
    fn side(&mut self, block: Block, body: &Body) {
        let (path, tested) = (self.roots.path(), self.tested);
        if matches!(body.exit, Exit::Unreachable) {
            self.builder.set_cold_block(block);
        }
        self.builder.switch_to_block(block);
        self.body(body);
        self.return_to(path);
        self.tested = tested;
    }

    /// Whether a side exit only skips ahead, returns or leaves the loop, and so belongs after the rest.
    fn leaves_early(&self, side: &Body) -> bool {
        match side.exit {
            Exit::Jump(label, _) => side.insts.is_empty() || self.depths[label.index()] < self.depth,
            Exit::Loop { .. } => false,
            _ => side.insts.len() < 4 || self.depth > 0,
        }
    }

    fn unreachable(&mut self) {
        self.builder.ins().trap(TrapCode::unwrap_user(1));
    }

    fn block_taking(&mut self, values: &[Value], live: &[Value]) -> Block {
        let block = self.builder.create_block();
        for &value in values.iter().chain(live) {
            self.builder.append_block_param(block, self.type_of(value));
        }
        block
    }

    fn label(&mut self, label: Label, takes: &[Value]) -> Block {
        let block = self.block_taking(takes, self.liveness.at(label));
        self.blocks[label.index()] = Some(block);
        self.depths[label.index()] = self.depth;
        block
    }

    /// Goes on in a labelled block, where no value is on the stack. The live traced values are parameters
    /// too, and Cranelift removes those that no path changes.
    fn enter(&mut self, block: Block, takes: &[Value], live: &[Value]) {
        self.builder.switch_to_block(block);
        self.roots.saved.clear();
        self.tested = None;
        let params = self.builder.block_params(block).to_vec();
        takes.iter().zip(&params).for_each(|(&value, &param)| self.define(value, param));
        live.iter().zip(&params[takes.len()..]).for_each(|(&value, &param)| self.relocate(value, param));
    }

    fn jump(&mut self, label: Label, args: &[Value]) {
        let args = args.iter().chain(self.liveness.at(label));
        let args: Vec<BlockArg> = args.map(|&arg| self.original(arg).into()).collect();
        self.builder.ins().jump(self.blocks[label.index()].expect("labels are in scope"), &args);
    }

    /// Ends the block, and returns the blocks for true and for false.
    fn branch(&mut self, test: clif::Value) -> (Block, Block) {
        let (yes, no) = (self.builder.create_block(), self.builder.create_block());
        self.builder.ins().brif(test, yes, &[], no, &[]);
        self.builder.seal_block(yes);
        self.builder.seal_block(no);
        (yes, no)
    }

    /// The value of `usual` if `test` holds, and otherwise that of `rare`, which may collect.
    fn usually(
        &mut self,
        test: clif::Value,
        live: &[Value],
        usual: impl FnOnce(&mut Self) -> clif::Value,
        rare: impl FnOnce(&mut Self) -> clif::Value,
    ) -> clif::Value {
        let (yes, no) = self.branch(test);
        self.builder.switch_to_block(yes);
        let value = usual(self);
        self.meet_slow_path(value, no, live, rare)
    }

    fn type_of(&self, value: Value) -> clif::Type {
        machine_type(self.function.tables.ty(value))
    }

    fn define(&mut self, value: Value, to: clif::Value) {
        self.homes[value.index()] = Some(to);
    }

    fn get(&mut self, value: Value) -> clif::Value {
        self.copies.get(&value).copied().unwrap_or_else(|| self.original(value))
    }

    fn original(&mut self, value: Value) -> clif::Value {
        self.refresh(value);
        self.homes[value.index()].unwrap_or_else(|| {
            self.constant(self.function.tables.constant(value).expect("values are defined before use"))
        })
    }

    fn get_all(&mut self, values: &[Value]) -> Vec<clif::Value> {
        values.iter().map(|&value| self.get(value)).collect()
    }

    fn constant(&mut self, constant: Constant) -> clif::Value {
        match constant {
            Constant::Word(word) => self.word(word),
            Constant::Bool(truth) => self.builder.ins().iconst(I8, i64::from(truth)),
            Constant::Small(small) => self.word(2 * small),
            Constant::Truth(truth) => self.word(objects::atom(truth.into())),
            Constant::Atom(shape) => self.word(objects::shape_atom(shape)),
            Constant::Big(id) => self.load_context(I64, self.layout.big_offset(id)),
            Constant::Null(_) => self.word(0),
            Constant::UnsetArray(_) => self.load_context(I64, offset_of!(Context, unset_array)),
        }
    }

    fn word(&mut self, word: i64) -> clif::Value {
        self.builder.ins().iconst(I64, word)
    }

    fn load_context(&mut self, ty: clif::Type, offset: usize) -> clif::Value {
        let context = self.builder.ins().get_pinned_reg(I64);
        self.builder.ins().load(ty, TRUSTED, context, offset as i32)
    }

    fn store_context(&mut self, value: clif::Value, offset: usize) {
        let context = self.builder.ins().get_pinned_reg(I64);
        self.builder.ins().store(TRUSTED, value, context, offset as i32);
    }
}
