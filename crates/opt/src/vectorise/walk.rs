//! Follows one pass of a loop. What is the same in every pass goes before the loop, and the rest becomes lanes.
//!
//! Both sides of a branch are computed, and a select picks between them. So every access counts, taken or not.

use cairn_ir::ssa::kernel::{Lane, LaneId, Stream};
use cairn_ir::ssa::{Body, Check, Exit, Inst, Label, Op, Operation, Value};
use cairn_ir::{Arith, Compare, Type};
use rustc_hash::FxHashMap;

use super::lanes::Lanes;
use crate::guards::Guards;

/// An index with a larger step could wrap within 2^32 passes.
const LARGEST_STEP: u64 = 1 << 20;

/// `base + offset + step * pass`, which wraps. With a step of 0 it is an index that never moves.
#[derive(Clone, Copy)]
pub struct Linear {
    pub base: Value,
    pub offset: i64,
    pub step: i64,
}

impl Linear {
    pub fn start(self, guards: &mut Guards) -> Value {
        if self.offset == 0 { self.base } else { guards.offset(self.base, self.offset) }
    }

    pub fn at(self, pass: Value, guards: &mut Guards) -> Value {
        let (start, step) = (self.start(guards), guards.tables.word(self.step.wrapping_abs()));
        let distance = guards.arith(Arith::Mul, pass, step);
        guards.arith(if self.step < 0 { Arith::Sub } else { Arith::Add }, start, distance)
    }
}

/// How one of the loop's values changes from pass to pass.
#[derive(Clone, Copy)]
enum Form {
    Fixed(Value),
    Linear(Linear),
    Lane(LaneId),
}

pub struct Access {
    pub array: Value,
    pub index: Linear,
    pub is_store: bool,
}

/// A jump, and the tests that lead to it.
struct Arrival<'b> {
    label: Label,
    path: Vec<LaneId>,
    args: &'b [Value],
}

pub struct Walk<'a, 'b> {
    pub guards: Guards<'a>,
    pub lanes: Lanes,
    /// The loop goes on while this comparison holds.
    pub bound: Option<(Linear, Compare, Value)>,
    /// The indices that are checked, with their lengths.
    pub checks: Vec<(Linear, Value)>,
    /// In the order of the body.
    pub accesses: Vec<Access>,
    forms: FxHashMap<Value, Form>,
    /// The comparisons of a counter with a fixed value.
    bounds: FxHashMap<Value, (Linear, Compare, Value)>,
    /// The first value of each linear form so far, by its base and offset.
    starts: FxHashMap<(Value, i64), Value>,
    /// The tests that hold at this point.
    path: Vec<LaneId>,
    /// The jumps whose label has not come yet.
    arrivals: Vec<Arrival<'b>>,
}

impl<'a, 'b> Walk<'a, 'b> {
    pub fn new(guards: Guards<'a>, params: &[Value], args: &[Value], steps: &[Option<i64>]) -> Self {
        let mut lanes = Lanes::default();
        let form = |k: usize| match steps[k] {
            Some(step) => (params[k], Form::Linear(Linear { base: args[k], offset: 0, step })),
            None => (params[k], Form::Lane(lanes.carried(k, params[k]))),
        };
        let forms = (0..params.len()).map(form).collect();
        Walk {
            guards,
            lanes,
            bound: None,
            checks: Vec::new(),
            accesses: Vec::new(),
            forms,
            bounds: FxHashMap::default(),
            starts: FxHashMap::default(),
            path: Vec::new(),
            arrivals: Vec::new(),
        }
    }

    /// The next value of each parameter that is no counter. Gives `None` if the loop does not suit a kernel.
    pub fn pass(
        &mut self,
        label: Label,
        body: &'b Body,
        steps: &[Option<i64>],
    ) -> Option<Vec<Option<LaneId>>> {
        for inst in &body.insts {
            match inst {
                Inst::When { test, is, body }
                    if self.bound.is_none() && self.path.is_empty() && !body.jumps_to(label) =>
                {
                    let &(counter, compare, bound) = self.bounds.get(test)?;
                    self.bound = Some((counter, if *is { compare.negated() } else { compare }, bound));
                }
                _ => self.inst(inst)?,
            }
        }
        self.exit(&body.exit)?;
        let arrivals = std::mem::take(&mut self.arrivals);
        if arrivals.is_empty() || arrivals.iter().any(|arrival| arrival.label != label) {
            return None;
        }
        Some((0..steps.len()).map(|k| steps[k].is_none().then(|| self.merge(&arrivals, k, 0))).collect())
    }

    fn body(&mut self, body: &'b Body) -> Option<()> {
        body.insts.iter().try_for_each(|inst| self.inst(inst))?;
        self.exit(&body.exit)
    }

    fn exit(&mut self, exit: &'b Exit) -> Option<()> {
        let Exit::Jump(label, args) = exit else { return None };
        self.arrivals.push(Arrival { label: *label, path: self.path.clone(), args });
        Some(())
    }

    fn inst(&mut self, inst: &'b Inst) -> Option<()> {
        let depth = self.path.len();
        match inst {
            Inst::Do(operation) => return self.operation(operation),
            Inst::When { test, is, body } => {
                let test = self.lane(self.form(*test));
                let taken = if *is { test } else { self.lanes.not(test) };
                self.path.push(taken);
                self.body(body)?;
                self.path.truncate(depth);
                self.path.push(self.lanes.not(taken));
            }
            Inst::Join { label, results, body } => {
                let before = self.arrivals.len();
                self.body(body)?;
                self.path.truncate(depth);
                let here: Vec<_> =
                    self.arrivals.extract_if(before.., |arrival| arrival.label == *label).collect();
                here.first()?;
                if self.arrivals.len() > before {
                    // Some passes have jumped further, and only the others go on from here.
                    let ways: Vec<_> =
                        here.iter().map(|it| self.lanes.all(&it.path[depth..])).collect::<Option<_>>()?;
                    self.path.extend(ways.into_iter().reduce(|any, way| self.lanes.add(Lane::Or(any, way))));
                }
                for (k, &result) in results.iter().enumerate() {
                    let lane = self.merge(&here, k, depth);
                    self.forms.insert(result, Form::Lane(lane));
                }
            }
        }
        Some(())
    }

    /// The argument at `position` of whichever jump each pass takes. All share the first `depth` tests.
    fn merge(&mut self, arrivals: &[Arrival], position: usize, depth: usize) -> LaneId {
        let value = self.lane(self.form(arrivals[0].args[position]));
        let [first, rest @ ..] = arrivals else { return value };
        match self.lanes.all(&first.path[depth..]) {
            Some(test) if !rest.is_empty() => {
                // Once the first jump's one test has failed, the others need not repeat it.
                let is_settled = first.path.len() == depth + 1
                    && rest.iter().all(|other| other.path.get(depth) == Some(&self.lanes.not(test)));
                let otherwise = self.merge(rest, position, depth + usize::from(is_settled));
                self.lanes.select(test, value, otherwise, self.guards.tables)
            }
            _ => value,
        }
    }

    fn form(&self, value: Value) -> Form {
        self.forms.get(&value).copied().unwrap_or(Form::Fixed(value))
    }

    fn start(&mut self, linear: Linear) -> Value {
        *self.starts.entry((linear.base, linear.offset)).or_insert_with(|| linear.start(&mut self.guards))
    }

    fn lane(&mut self, form: Form) -> LaneId {
        match form {
            Form::Fixed(value) => self.lanes.splat(value),
            Form::Linear(linear) => {
                let start = self.start(linear);
                let operand = self.lanes.operand(start);
                self.lanes.add(Lane::Ramp(operand, linear.step))
            }
            Form::Lane(lane) => lane,
        }
    }

    fn operation(&mut self, operation: &Operation) -> Option<()> {
        let forms: Vec<Form> = operation.args.iter().map(|&arg| self.form(arg)).collect();
        let fixed = forms.iter().map(|form| if let Form::Fixed(value) = form { Some(*value) } else { None });
        let form = match (operation.op, &forms[..], fixed.collect::<Option<Vec<Value>>>()) {
            (Op::Check(Check::Divisor), &[Form::Fixed(divisor), _], _) => {
                return self.require_divisor(divisor);
            }
            (Op::Check(Check::Null), &[Form::Fixed(reference)], _) => {
                self.guards.require_not_null(reference);
                return Some(());
            }
            (Op::Check(Check::Bounds), &[Form::Fixed(index), Form::Fixed(length)], _) => {
                self.guards.require_in_bounds(index, length);
                return Some(());
            }
            (Op::Check(Check::Bounds), &[Form::Linear(index), Form::Fixed(length)], _) => {
                self.checks.push((index, length));
                return (index.step.unsigned_abs() <= LARGEST_STEP).then_some(());
            }
            (Op::Store, &[Form::Fixed(array), Form::Linear(index), value], _) => {
                return self.store(array, index, value);
            }
            (Op::Load, &[Form::Fixed(array), Form::Linear(index)], _) => {
                let stream = self.stream(Access { array, index, is_store: false })?;
                Form::Lane(self.lanes.add(Lane::Load(stream)))
            }
            (op, _, Some(args)) => {
                Form::Fixed(self.once(op, &args, self.guards.tables.ty(*operation.results.first()?))?)
            }
            (Op::Compare(compare), &[a, b], _) if !self.guards.tables.ty(operation.args[0]).is_traced() => {
                let bound = match (a, b) {
                    (Form::Linear(counter), Form::Fixed(bound)) => Some((counter, compare, bound)),
                    (Form::Fixed(bound), Form::Linear(counter)) => Some((counter, compare.mirrored(), bound)),
                    _ => None,
                };
                self.bounds.extend(bound.map(|bound| (operation.results[0], bound)));
                let (a, b) = (self.lane(a), self.lane(b));
                Form::Lane(self.lanes.compare(compare, a, b))
            }
            (op, ..) => match self.linear(op, &forms) {
                Some(linear) => Form::Linear(linear),
                None => Form::Lane(self.varying(op, &forms)?),
            },
        };
        self.forms.insert(operation.results[0], form);
        Some(())
    }

    fn require_divisor(&mut self, divisor: Value) -> Option<()> {
        let zero = self.guards.tables.word(0);
        (self.guards.tables.ty(divisor) == Type::Word)
            .then(|| self.guards.require(Op::Compare(Compare::Ne), &[divisor, zero], true))
    }

    /// Computes before the loop what is the same in every pass. It may be under a test, so it is made safe first.
    fn once(&mut self, op: Op, args: &[Value], ty: Type) -> Option<Value> {
        let op = match op {
            Op::Load => {
                let length = self.guards.compute(Op::Length, &args[..1], Type::Word);
                self.guards.require_in_bounds(args[1], length);
                let index = Linear { base: args[1], offset: 0, step: 0 };
                if !ty.is_traced() {
                    self.accesses.push(Access { array: args[0], index, is_store: false });
                }
                op
            }
            Op::Arith(arith) | Op::Unsigned(arith) if arith.divides() => {
                self.require_divisor(args[1])?;
                Op::Arith(arith)
            }
            // No kernel sets a global or a field.
            Op::GetField(..) => {
                self.guards.require_not_null(args[0]);
                op
            }
            Op::GetGlobal(_) => op,
            _ => op.is_speculable().then_some(op)?,
        };
        Some(self.guards.compute(op, args, ty))
    }

    fn stream(&mut self, access: Access) -> Option<Stream> {
        (access.index.step.unsigned_abs() == 1).then_some(())?;
        let first = self.start(access.index);
        let stream = Stream { array: self.lanes.operand(access.array), first: self.lanes.operand(first) };
        self.accesses.push(access);
        Some(stream)
    }

    /// A pass that does not store writes back what the cell holds.
    fn store(&mut self, array: Value, index: Linear, value: Form) -> Option<()> {
        let (stream, mut value) = (self.stream(Access { array, index, is_store: true })?, self.lane(value));
        if let Some(test) = self.lanes.all(&self.path) {
            let held = self.lanes.add(Lane::Load(stream));
            value = self.lanes.select(test, value, held, self.guards.tables);
        }
        self.lanes.add(Lane::Store(stream, value));
        Some(())
    }

    fn linear(&mut self, op: Op, forms: &[Form]) -> Option<Linear> {
        let as_linear = |form| match form {
            Form::Fixed(base) => Some(Linear { base, offset: 0, step: 0 }),
            Form::Linear(linear) => Some(linear),
            Form::Lane(_) => None,
        };
        let (Op::Arith(arith), &[a, b]) = (op, forms) else { return None };
        let (a, b) = (as_linear(a)?, as_linear(b)?);
        let constant = self.guards.tables.as_word(b.base).filter(|_| b.step == 0 && b.offset == 0);
        let step = match (arith, constant) {
            (Arith::Add, Some(word)) => return Some(Linear { offset: a.offset.wrapping_add(word), ..a }),
            (Arith::Add | Arith::Sub, _) => arith.on_words(a.step, b.step)?,
            (Arith::Mul, Some(factor)) => a.step.wrapping_mul(factor),
            _ => return None,
        };
        let (a, b) = (self.start(a), self.start(b));
        Some(Linear { base: self.guards.arith(arith, a, b), offset: 0, step })
    }

    fn varying(&mut self, op: Op, forms: &[Form]) -> Option<LaneId> {
        let args: Vec<LaneId> = forms.iter().map(|&form| self.lane(form)).collect();
        let constant = args.last().and_then(|&last| self.guards.tables.as_word(self.lanes.as_fixed(last)?));
        let power = constant.filter(|&word| word > 1 && word.count_ones() == 1).map(i64::ilog2);
        let lane = match (op, &args[..], power) {
            (Op::Not, &[a], _) => return Some(self.lanes.not(a)),
            (Op::Select, &[test, yes, no], _) => {
                return Some(self.lanes.select(test, yes, no, self.guards.tables));
            }
            (Op::LowBits, &[a, mask], _) => Lane::And(a, mask),
            (Op::Arith(Arith::Mul), &[a, _], Some(power)) => Lane::ShiftLeft(a, power),
            (Op::Arith(arith @ (Arith::Add | Arith::Sub | Arith::Mul)), &[a, b], _) => {
                Lane::Arith(arith, a, b)
            }
            (Op::Arith(Arith::Div), &[a, _], Some(power)) => Lane::Quotient(a, power),
            (Op::Arith(Arith::Rem), &[a, _], Some(power)) => {
                let quotient = self.lanes.add(Lane::Quotient(a, power));
                Lane::Arith(Arith::Sub, a, self.lanes.add(Lane::ShiftLeft(quotient, power)))
            }
            (Op::Unsigned(Arith::Div), &[a, _], Some(power)) => Lane::ShiftRight(a, power),
            (Op::Unsigned(Arith::Rem), &[a, _], Some(power)) => {
                Lane::And(a, self.lanes.splat(self.guards.tables.word((1 << power) - 1)))
            }
            _ => return None,
        };
        Some(self.lanes.add(lane))
    }
}
