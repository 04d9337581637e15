//! Runs a loop on words for as long as its exact integers fit in them.
//!
//! ```text
//! while i < n do (s := s + i * i; i := i + 1)
//!
//! if i, n and s are small:
//!     the same loop on words, which leaves for the loop below if a result would wrap
//! while i < n do (s := s + i * i; i := i + 1)
//! ```
//!
//! The loop as written starts again from the beginning of the pass that was given up. So only a loop whose passes
//! change nothing but its own parameters is narrowed. `ranges` then removes the tests that cannot fail.

use std::mem;

use cairn_ir::ssa::{
    Body, Check, Constant, Exit, Function, Inst, Label, Op, Operation, SiteId, Tables, Value, Values,
};
use cairn_ir::{Arith, Compare, Type};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::guards::Guards;
use crate::rename::Renamer;
use crate::{Context, selects};

/// The most instructions of a loop that is worth having twice, and of a way out of it.
const MAX_SIZE: usize = 200;
const MAX_EXIT: usize = 12;

pub fn run(function: &mut Function, _: &Context) {
    outermost(&mut function.body, &mut function.tables);
}

fn outermost(outer: &mut Body, tables: &mut Tables) {
    let prologue = prologue(&outer.exit, tables);
    if prologue.is_some() {
        // Its inner loops may still fit, after one of its own numbers has grown too large.
        let Exit::Loop { body, .. } = &mut outer.exit else { return };
        body.each_body_mut(&mut |inner| {
            if matches!(&inner.exit, Exit::Loop { body, .. } if !body.has_loop()) {
                self::prologue(&inner.exit, tables).into_iter().for_each(|prologue| prepend(prologue, inner));
            }
        });
        for inst in &mut outer.insts {
            if let Inst::When { body, .. } | Inst::Join { body, .. } = inst {
                outermost(body, tables);
            }
        }
    } else {
        outer.children_mut().for_each(|child| outermost(child, tables));
    }
    prologue.into_iter().for_each(|prologue| prepend(prologue, outer));
}

fn prepend(prologue: Inst, outer: &mut Body) {
    outer.exit.args_mut().copy_from_slice(prologue.results());
    outer.insts.push(prologue);
}

/// A join with the narrow loop in it, whose results are what the loop as written starts from.
fn prologue(exit: &Exit, tables: &mut Tables) -> Option<Inst> {
    let Exit::Loop { params: wide_params, args, body, .. } = exit else { return None };
    body.size_within(MAX_SIZE)?;
    let (mut computes, mut allocates) = (false, false);
    body.each_operation(&mut |operation| {
        computes |= is_exact(operation, tables);
        allocates |= operation.op.only_allocates();
    });
    // A pass keeps alive what it started with, which must not be for long if it allocates.
    if !computes || (allocates && body.has_loop()) {
        return None;
    }

    let mut copy = Body { insts: Vec::new(), exit: Renamer::within(tables).exit(exit) };
    let mut inside = FxHashSet::default();
    copy.each_definition(&mut |value| _ = inside.insert(value));
    let (integers, restart) = (integers(&copy, tables), tables.label());
    let mut narrower = Narrower {
        guards: Guards::new(tables, args),
        inside,
        integers,
        words: FxHashMap::default(),
        labels: FxHashMap::default(),
        restart,
        restart_args: Values::new(),
    };
    let Exit::Loop { label, params, args: starts, body } = &mut copy.exit else { return None };
    narrower.open(*label, params);
    narrower.restart_args = params.clone();
    narrower.pass(*label, starts, &mut Vec::new());
    narrower.body(body)?;

    let mut guards = narrower.guards;
    let reached = guards.tables.fresh_like(&narrower.restart_args);
    guards.insts.push(Inst::Join { label: restart, results: reached.clone(), body: copy });
    let widen = |(value, &param): (Value, &Value)| match guards.tables.ty(value) == guards.tables.ty(param) {
        true => value,
        false => guards.compute(Op::FromWord, &[value], Type::Int),
    };
    let widened = reached.into_iter().zip(wide_params).map(widen).collect();
    let body = Body { insts: guards.insts, exit: Exit::Jump(guards.fallback, widened) };
    Some(Inst::Join { label: guards.fallback, results: guards.tables.fresh_like(wide_params), body })
}

fn is_exact(operation: &Operation, tables: &Tables) -> bool {
    matches!(operation.op, Op::Exact(_) | Op::Compare(_) | Op::Check(Check::Divisor))
        && tables.ty(operation.args[0]).is_uniform()
}

/// A guess at the values that are always integers. A wrong one only makes the loop give up.
fn integers(body: &Body, tables: &Tables) -> FxHashSet<Value> {
    let mut links: FxHashMap<Value, Vec<Value>> = FxHashMap::default();
    let (mut numbers, mut others) = (Vec::new(), Vec::new());
    body.each_transfer(&mut |_, args, takes| {
        for (&arg, &taken) in args.iter().zip(takes).filter(|(arg, _)| tables.ty(**arg).is_uniform()) {
            match tables.constant(arg) {
                Some(Constant::Small(_)) => numbers.push(taken),
                Some(_) => others.push(taken),
                None => [(arg, taken), (taken, arg)]
                    .into_iter()
                    .for_each(|(a, b)| links.entry(a).or_default().push(b)),
            }
        }
    });
    body.each_operation(&mut |operation| match operation.op {
        _ if is_exact(operation, tables) => numbers.extend(operation.args.iter().chain(&operation.results)),
        Op::Field(_) | Op::Capture(_) | Op::Is(_) | Op::Unbox | Op::Same => others.extend(&operation.args),
        Op::Box | Op::Record(_) | Op::Closure(_) | Op::Thunk(_) => others.extend(&operation.results),
        _ => {}
    });
    let spread = |mut waiting: Vec<Value>| {
        let mut reached = FxHashSet::default();
        while let Some(value) = waiting.pop() {
            if tables.ty(value).is_uniform() && reached.insert(value) {
                waiting.extend(links.get(&value).into_iter().flatten());
            }
        }
        reached
    };
    &spread(numbers) - &spread(others)
}

struct Narrower<'a> {
    /// What goes before the loop.
    guards: Guards<'a>,
    /// The values that the loop defines.
    inside: FxHashSet<Value>,
    integers: FxHashSet<Value>,
    /// The word that has taken the place of each of these.
    words: FxHashMap<Value, Value>,
    /// The loop's own labels that are in scope, with the values that they define.
    labels: FxHashMap<Label, Values>,
    /// Gives the pass up, when it is passed the loop's parameters.
    restart: Label,
    restart_args: Values,
}

impl Narrower<'_> {
    /// Gives `None` if it does what must not be done twice, and may then go round the loop again.
    fn body(&mut self, body: &mut Body) -> Option<()> {
        let mut insts = mem::take(&mut body.insts).into_iter();
        while let Some(mut inst) = insts.next() {
            if let Some(flat) = selects::flattened(&inst, self.guards.tables, is_cheap)
                && flat.iter().all(|inst| matches!(inst, Inst::Do(operation) if can_repeat(operation.op)))
            {
                insts = flat.into_iter().chain(insts).collect::<Vec<_>>().into_iter();
                continue;
            }
            match inst {
                Inst::Do(operation) if can_repeat(operation.op) => {
                    self.operation(operation, &mut body.insts);
                    continue;
                }
                Inst::Do(_) => {
                    let rest = Body {
                        insts: [inst].into_iter().chain(insts).collect(),
                        exit: mem::take(&mut body.exit),
                    };
                    return self.leave(rest, body);
                }
                Inst::When { body: ref mut side, .. } => self.body(side)?,
                Inst::Join { label, ref mut results, body: ref mut inner } => {
                    self.open(label, results);
                    self.body(inner)?;
                    self.labels.remove(&label);
                }
            }
            body.insts.push(inst);
        }
        match &mut body.exit {
            Exit::Jump(label, args) if self.labels.contains_key(label) => {
                self.pass(*label, args, &mut body.insts)
            }
            Exit::Loop { label, params, args, body: inner } => {
                self.open(*label, params);
                self.pass(*label, args, &mut body.insts);
                self.body(inner)?;
                self.labels.remove(label);
            }
            exit => exit.args_mut().iter_mut().for_each(|arg| *arg = self.exact(*arg, &mut body.insts)),
        }
        Some(())
    }

    /// Ends `body` with code that stays on exact integers.
    fn leave(&mut self, mut rest: Body, body: &mut Body) -> Option<()> {
        if self.labels.keys().any(|&label| rest.jumps_to(label)) {
            return None;
        }
        if rest.size_within(MAX_EXIT).is_some() {
            rest.each_use_mut(&mut |value| *value = self.exact(*value, &mut body.insts));
            body.insts.append(&mut rest.insts);
            body.exit = rest.exit;
        } else {
            body.exit = Exit::Jump(self.restart, self.restart_args.clone());
        }
        Some(())
    }

    fn open(&mut self, label: Label, takes: &mut Values) {
        for taken in takes.iter_mut().filter(|taken| self.integers.contains(taken)) {
            let word = self.guards.tables.fresh(Type::Word);
            self.words.insert(mem::replace(taken, word), word);
        }
        self.labels.insert(label, takes.clone());
    }

    fn pass(&mut self, label: Label, args: &mut [Value], out: &mut Vec<Inst>) {
        for (arg, taken) in args.iter_mut().zip(self.labels[&label].clone()) {
            let is_narrowed =
                self.guards.tables.ty(*arg) != Type::Word && self.guards.tables.ty(taken) == Type::Word;
            *arg = if is_narrowed { self.word(*arg, out) } else { self.exact(*arg, out) };
        }
    }

    fn operation(&mut self, mut operation: Operation, out: &mut Vec<Inst>) {
        let tables = &self.guards.tables;
        let is_choice_of_integers =
            operation.op == Op::Select && self.integers.contains(&operation.results[0]);
        if !is_exact(&operation, tables) && !is_choice_of_integers {
            operation.args.iter_mut().for_each(|arg| *arg = self.exact(*arg, out));
            return out.push(Inst::Do(operation));
        }
        for arg in &mut operation.args[usize::from(is_choice_of_integers)..] {
            *arg = self.word(*arg, out);
        }
        let zero = self.guards.tables.word(0);
        match operation.op {
            Op::Check(_) => {
                return self.require(Op::Compare(Compare::Gt), &[operation.args[0], zero], true, out);
            }
            Op::Compare(_) => return out.push(Inst::Do(operation)),
            Op::Exact(arith) if arith.divides() => {
                self.require(Op::Compare(Compare::Gt), &[operation.args[1], zero], true, out);
                operation.op = Op::Floor(arith);
            }
            Op::Exact(mut arith) => {
                // As `simplify` would, so that the test and the operation stay alike.
                if let (Arith::Sub, Some(small)) = (arith, self.guards.tables.as_word(operation.args[1])) {
                    (arith, operation.args[1]) = (Arith::Add, self.guards.tables.word(-small));
                }
                self.require(Op::Overflows(arith), &operation.args, false, out);
                operation.op = Op::Arith(arith);
            }
            _ => {}
        }
        let word = self.guards.tables.fresh(Type::Word);
        self.words.insert(mem::replace(&mut operation.results[0], word), word);
        out.push(Inst::Do(operation));
    }

    /// An exact integer as a word.
    fn word(&mut self, value: Value, out: &mut Vec<Inst>) -> Value {
        if let Some(&word) = self.words.get(&value) {
            return word;
        } else if let Some(small) = self.guards.tables.as_small(value) {
            return self.guards.tables.word(small);
        } else if self.inside.contains(&value) || self.guards.tables.constant(value).is_some() {
            self.require(Op::IsSmall, &[value], true, out);
            return self.compute(Op::ToWord, &[value], Type::Word, out);
        }
        self.guards.require(Op::IsSmall, &[value], true);
        self.guards.compute(Op::ToWord, &[value], Type::Word)
    }

    /// Any value, with the type that it had.
    fn exact(&mut self, value: Value, out: &mut Vec<Inst>) -> Value {
        match self.words.get(&value) {
            Some(&word) => self.compute(Op::FromWord, &[word], Type::Int, out),
            None => value,
        }
    }

    fn compute(&mut self, op: Op, args: &[Value], ty: Type, out: &mut Vec<Inst>) -> Value {
        let result = self.guards.tables.fresh(ty);
        out.push(Inst::op(op, args, &[result], SiteId(0)));
        result
    }

    /// Gives the pass up unless the operation gives `truth`.
    fn require(&mut self, op: Op, args: &[Value], truth: bool, out: &mut Vec<Inst>) {
        let test = self.compute(op, args, Type::Bool, out);
        let insts = vec![Inst::op(Op::Rarely, &[], &[], SiteId(0))];
        out.push(Inst::When {
            test,
            is: !truth,
            body: Body { insts, exit: Exit::Jump(self.restart, self.restart_args.clone()) },
        });
    }
}

/// Whether doing it twice is the same as doing it once.
fn can_repeat(op: Op) -> bool {
    !op.has_effect() || matches!(op, Op::Check(_))
}

/// Arithmetic that is not needed can at worst make the loop give up.
fn is_cheap(operation: &Operation, tables: &Tables) -> bool {
    match operation.op {
        Op::Exact(arith) if arith.divides() => {
            tables.as_small(operation.args[1]).is_some_and(|by| by > 0 && by.count_ones() == 1)
        }
        Op::Exact(Arith::Mul) => tables.as_small(operation.args[1]).is_some(),
        Op::Exact(_) => true,
        _ => selects::is_cheap(operation, tables),
    }
}
