//! The lanes of a kernel that is being written.

use cairn_ir::ssa::kernel::{Lane, LaneId, Operand, Reduction};
use cairn_ir::ssa::{Tables, Value, Values};
use cairn_ir::{Arith, Compare, Leaf, Type};
use rustc_hash::FxHashMap;

#[derive(Default)]
pub struct Lanes {
    lanes: Vec<Lane>,
    /// For each lane, a bit for each of the loop's parameters that it depends on, counters apart.
    depends: Vec<u64>,
    operands: Vec<Value>,
    known: FxHashMap<Lane, LaneId>,
}

impl Lanes {
    pub fn get(&self, id: LaneId) -> Lane {
        self.lanes[id]
    }

    pub fn depends(&self, id: LaneId) -> u64 {
        self.depends[id]
    }

    pub fn operand(&mut self, value: Value) -> Operand {
        self.operands.iter().position(|&operand| operand == value).unwrap_or_else(|| {
            self.operands.push(value);
            self.operands.len() - 1
        })
    }

    pub fn splat(&mut self, value: Value) -> LaneId {
        let operand = self.operand(value);
        self.add(Lane::Splat(operand))
    }

    /// The value of a lane that is the same in every pass.
    pub fn as_fixed(&self, id: LaneId) -> Option<Value> {
        match self.lanes[id] {
            Lane::Splat(operand) if self.depends[id] == 0 => Some(self.operands[operand]),
            _ => None,
        }
    }

    /// Stands for what a parameter holds at the start of a pass. No finished kernel has such a lane.
    pub fn carried(&mut self, position: usize, param: Value) -> LaneId {
        let id = self.splat(param);
        self.depends[id] = 1 << position;
        id
    }

    /// The parameter that a lane from [`Lanes::carried`] stands for.
    pub fn parameter(&self, id: LaneId) -> Option<Value> {
        match self.lanes[id] {
            Lane::Splat(operand) if self.depends[id] != 0 => Some(self.operands[operand]),
            _ => None,
        }
    }

    pub fn add(&mut self, lane: Lane) -> LaneId {
        if let Some(&id) = self.known.get(&lane) {
            return id;
        }
        self.depends.push(lane.inputs().iter().fold(0, |all, &input| all | self.depends[input]));
        self.lanes.push(lane);
        if let Lane::Store(..) = lane {
            self.known.retain(|lane, _| !matches!(lane, Lane::Load(_)));
        } else {
            self.known.insert(lane, self.lanes.len() - 1);
        }
        self.lanes.len() - 1
    }

    pub fn not(&mut self, test: LaneId) -> LaneId {
        match self.lanes[test] {
            Lane::Not(operand) => operand,
            _ => self.add(Lane::Not(test)),
        }
    }

    /// Where all the tests hold, unless there are none.
    pub fn all(&mut self, tests: &[LaneId]) -> Option<LaneId> {
        tests.iter().copied().reduce(|all, test| self.add(Lane::And(all, test)))
    }

    pub fn compare(&mut self, compare: Compare, a: LaneId, b: LaneId) -> LaneId {
        match compare {
            Compare::Eq => self.add(Lane::Equal(a, b)),
            Compare::Gt => self.add(Lane::Greater(a, b)),
            Compare::Lt => self.add(Lane::Greater(b, a)),
            _ => {
                let opposite = self.compare(compare.negated(), a, b);
                self.not(opposite)
            }
        }
    }

    pub fn select(&mut self, test: LaneId, yes: LaneId, no: LaneId, tables: &Tables) -> LaneId {
        let truth = |id| self.as_fixed(id).and_then(|value| tables.as_bool(value));
        match self.lanes[test] {
            _ if yes == no => yes,
            Lane::Not(operand) => self.select(operand, no, yes, tables),
            Lane::Greater(a, b) if (a, b) == (yes, no) => self.add(Lane::Most(a, b)),
            Lane::Greater(a, b) if (a, b) == (no, yes) => self.add(Lane::Least(a, b)),
            _ if truth(yes) == Some(true) => self.add(Lane::Or(test, no)),
            _ if truth(no) == Some(false) => self.add(Lane::And(test, yes)),
            _ => self.add(Lane::Select(test, yes, no)),
        }
    }

    /// The lanes that the stores and the reductions need, and their operands after a place for the number of passes.
    /// Gives `None` if a kernel on such cells cannot have them.
    pub fn finish(
        self,
        reductions: &mut [(Reduction, LaneId)],
        cell: Leaf,
        tables: &Tables,
    ) -> Option<(Vec<Lane>, Values)> {
        let mut is_needed: Vec<bool> =
            self.lanes.iter().map(|lane| matches!(lane, Lane::Store(..))).collect();
        reductions.iter().for_each(|&(_, lane)| is_needed[lane] = true);
        for id in (0..self.lanes.len()).rev() {
            if is_needed[id] {
                self.lanes[id].inputs().into_iter().for_each(|input| is_needed[input] = true);
            }
        }
        let (mut kept, mut places) = (Vec::new(), vec![0; self.lanes.len()]);
        let mut operands = Values::from_elem(Value::default(), 1);
        for (id, mut lane) in self.lanes.iter().copied().enumerate().filter(|&(id, _)| is_needed[id]) {
            let fits = match lane {
                Lane::Splat(operand) => match tables.ty(self.operands[operand]) {
                    Type::Word => cell == Leaf::Word,
                    ty => ty == Type::Bool,
                },
                Lane::Ramp(..) => cell == Leaf::Word,
                Lane::Arith(arith, ..) => matches!(arith, Arith::Add | Arith::Sub | Arith::Mul),
                _ => true,
            };
            if !fits || self.depends[id] != 0 {
                return None;
            }
            lane.inputs_mut().into_iter().for_each(|input| *input = places[*input]);
            for operand in lane.operands_mut() {
                let value = self.operands[*operand];
                *operand = (1..operands.len()).find(|&k| operands[k] == value).unwrap_or_else(|| {
                    operands.push(value);
                    operands.len() - 1
                });
            }
            places[id] = kept.len();
            kept.push(lane);
        }
        reductions.iter_mut().for_each(|(_, lane)| *lane = places[*lane]);
        Some((kept, operands))
    }
}
