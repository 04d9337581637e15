//! Decisions about a whole module that each function's translation relies on.

use cairn_ir::ssa::{BigId, CallGraph, Inst, Module, Op, Operation, TextId};
use cairn_ir::{FuncId, GlobalId, Int, Service, Type};
use cairn_runtime::abi::{Context, Routine, Slot};

/// Results beyond this many are passed in slots, where the caller reads them at once.
pub const REGISTER_RESULTS: usize = 6;

pub struct Layout<'a> {
    /// For each kind of object, the cell that holds each field.
    pub field_cells: Vec<Vec<usize>>,
    pub module: &'a Module,
    graph: CallGraph,
    /// Those that a run can reach.
    pub functions: Vec<FuncId>,
    collects: Vec<bool>,
    applies: Vec<bool>,
}

impl<'a> Layout<'a> {
    pub fn new(module: &'a Module) -> Layout<'a> {
        let graph = CallGraph::new(module);
        let reaching = |wanted: fn(Op) -> bool| {
            graph.summarise(|id| {
                let mut found = false;
                module.functions[id.index()]
                    .body
                    .each_operation(&mut |operation| found |= wanted(operation.op));
                found
            })
        };
        let (collects, applies) = (reaching(allocates), reaching(|op| op == Op::Apply));
        let functions =
            (0..module.functions.len()).map(FuncId::new).filter(|&id| graph.is_reachable(id)).collect();
        let field_cells = module.layouts.iter().map(traced_first).collect();
        Layout { field_cells, module, graph, functions, collects, applies }
    }

    /// Whether the function can be part of a cycle of calls that grows the stack. Every cycle through a force
    /// passes a thunk's entry.
    pub fn checks_stack(&self, id: FuncId) -> bool {
        let mut found = false;
        self.module.functions[id.index()].body.each_body(&mut |body| {
            found |= body.insts.iter().any(|inst| match inst {
                Inst::Do(Operation { op: Op::Call(callee), .. }) => {
                    self.graph.same_group(*callee, id) || self.applies[callee.index()]
                }
                Inst::Do(operation) => matches!(operation.op, Op::Apply | Op::Claim),
                _ => false,
            });
        });
        found
    }

    /// Whether objects may move during the operation.
    pub fn may_collect(&self, op: Op) -> bool {
        match op {
            Op::Call(id) => self.collects[id.index()],
            _ => allocates(op),
        }
    }

    /// The globals, the texts and the large integers, then room for results.
    pub fn slots(&self) -> Vec<Slot> {
        let Module { globals, texts, bigs, functions, .. } = self.module;
        let globals = globals.iter().map(|global| match global.ty {
            Type::Object(_) => Slot::Null,
            ty if ty.is_traced() => Slot::UnsetArray,
            _ => Slot::Word(global.initial),
        });
        let results = functions.iter().map(|function| function.results.len()).max().unwrap_or(0);
        let results = (REGISTER_RESULTS..results).map(|_| Slot::Word(0));
        let bigs = bigs
            .iter()
            .map(|big| Slot::Big { negative: *big < Int::ZERO, digits: big.as_sign_words().1.to_vec() });
        globals.chain(texts.iter().cloned().map(Slot::Text)).chain(bigs).chain(results).collect()
    }

    pub fn global_offset(&self, id: GlobalId) -> usize {
        slot_offset(id.index())
    }

    pub fn text_offset(&self, id: TextId) -> usize {
        slot_offset(self.module.globals.len() + id.index())
    }

    pub fn big_offset(&self, id: BigId) -> usize {
        self.text_offset(TextId::new(self.module.texts.len() + id.index()))
    }

    pub fn result_offset(&self, index: usize) -> usize {
        self.big_offset(BigId::new(self.module.bigs.len() + index - REGISTER_RESULTS))
    }
}

fn traced_first(layout: &cairn_ir::Layout) -> Vec<usize> {
    let mut next = [layout.fields.iter().filter(|field| field.ty.is_traced()).count(), 0];
    let place = |field: &cairn_ir::Field| {
        let cell = &mut next[usize::from(field.ty.is_traced())];
        *cell += 1;
        *cell - 1
    };
    layout.fields.iter().map(place).collect()
}

fn slot_offset(slot: usize) -> usize {
    size_of::<Context>() + 8 * slot
}

fn allocates(op: Op) -> bool {
    match op {
        Op::Service(service) => routine(service).may_collect(),
        Op::Exact(_) | Op::FromWord | Op::Apply | Op::Force => true,
        _ => op.only_allocates(),
    }
}

pub fn routine(service: Service) -> Routine {
    match service {
        Service::Print => Routine::Print,
        Service::PrintLine => Routine::PrintLine,
        Service::ReadLine => Routine::ReadLine,
        Service::ReadChar => Routine::ReadChar,
        Service::AtEnd => Routine::AtEnd,
        Service::ParseWord => Routine::ParseWord,
        Service::FormatWord => Routine::FormatWord,
        Service::Timestamp => Routine::Timestamp,
        Service::Elapsed => Routine::Elapsed,
        Service::Arguments => Routine::Arguments,
        Service::PrintInt => Routine::PrintInt,
        Service::ParseInt => Routine::ParseInt,
        Service::Refuse => Routine::Refuse,
        Service::InitialInt => Routine::InitialInt,
        Service::InitialBool => Routine::InitialBool,
        Service::FinalInt => Routine::FinalInt,
        Service::FinalBool => Routine::FinalBool,
        Service::PrintState => Routine::PrintState,
    }
}
