//! The reference machine: a configuration, and the rules that rewrite it.

use std::time::Duration;

use cairn_diagnostics::{Diagnostic, Span};
use cairn_runtime::state::{Location, Sort, State};
use cairn_runtime::{Console, Fault, RunError, Settings, Stop};

use crate::code::{Code, END, Function, Instr, Pc, Primitive, TOP};
use crate::heap::{Kind, Value};
use crate::packets::Progress;
use crate::world::{self, MORE_VALUES, NoStep, World};
use crate::{assigned, check, codes, flat};

/// How deep the machine's calls may go.
#[derive(Clone, Copy)]
pub(crate) struct StackLimit {
    pub calls: usize,
    /// In the stacks and states of all frames.
    pub values: usize,
}

impl StackLimit {
    fn of_bytes(bytes: u64) -> StackLimit {
        // The flat form numbers the values in 32 bits.
        let values = (bytes / size_of::<Value>() as u64).min(1 << 31) as usize;
        StackLimit { calls: values / 6, values: values + 4 * CALL_SLACK }
    }
}

/// If the machine is stuck, the diagnostic shows the instruction and the configuration.
type Ending = cairn_runtime::Ending<Diagnostic>;

/// The time since some fixed moment.
pub type Clock<'a> = &'a dyn Fn() -> Duration;

/// What came of [`Machine::probe`].
#[derive(Clone, Debug)]
pub struct Probe {
    /// The run-time error that ended the run, if one did, with the whole span of its instruction.
    pub failure: Option<(Fault, Span)>,
    /// The steps taken, plus one for each word allocated or collected.
    pub work: u64,
}

#[derive(Clone, Copy)]
pub(crate) struct Frame {
    pub function: usize,
    /// In the dump, this is the `CALL`, `APPLY` or `FORCE` that is waiting.
    pub pc: Pc,
    /// Where its state starts among the values. Its stack comes after that.
    pub base: usize,
}

/// A configuration of the machine: code, stack, state and dump, with the heap and the console that they use.
pub struct Machine<'a, 'io> {
    pub(crate) code: &'a Code,
    pub(crate) frame: Frame,
    pub(crate) dump: Vec<Frame>,
    pub(crate) limit: StackLimit,
    pub(crate) values: Vec<Value>,
    pub(crate) world: World<'a, 'io>,
    /// What the arguments give to locations that the code does not mention.
    pub(crate) unmentioned: State,
}

impl<'a, 'io> Machine<'a, 'io> {
    /// The first configuration, or else how the run ends without one. With no clock, a program that asks what time
    /// has passed gets stuck.
    pub fn start(
        code: &'a Code,
        console: &'a mut Console<'io>,
        settings: &'a Settings,
        clock: Option<Clock<'a>>,
    ) -> Result<Self, Ending> {
        let top = &code.functions[TOP];
        let arguments = settings.arguments.get(1..).unwrap_or_default();
        let state = match &code.declared {
            Some(locations) => State::sensible(locations, arguments),
            None if code.is_script => {
                State::parse(arguments).and_then(|given| State::sensible(&locations(code, &given), arguments))
            }
            None => Ok(State::default()),
        };
        let mut machine = Machine {
            code,
            frame: Frame { function: TOP, pc: top.entry, base: 0 },
            dump: Vec::new(),
            limit: StackLimit::of_bytes(settings.limits.max_stack),
            values: Vec::new(),
            world: World::new(code, console, settings, clock),
            unmentioned: state.map_err(Ending::Refused)?,
        };
        for name in &top.locations {
            let given = machine.unmentioned.0.remove(name);
            let value =
                given.map_or(Ok(Value::UNSET), |given| machine.world.constant(&given, &machine.values));
            let value = value.map_err(|fault| machine.no_step(fault.into()))?;
            machine.values.push(value);
        }
        Ok(machine)
    }

    /// Runs to the end in the flat form where it can, and prints the result.
    pub fn run(mut self, max_steps: Option<u64>) -> Ending {
        let mut steps_left = max_steps;
        match flat::run(&mut self, &mut steps_left) {
            Ok(()) => self.run_by_rules(steps_left),
            Err(stop) => self.no_step(stop.into()),
        }
    }

    /// Does what [`Machine::run`] does, one rewrite at a time.
    pub fn run_by_rules(mut self, mut steps_left: Option<u64>) -> Ending {
        while !self.is_final() {
            if steps_left == Some(0) {
                return self.flushed(Ending::OutOfSteps);
            }
            steps_left = steps_left.map(|steps| steps - 1);
            if let Err(no_step) = self.rewrite() {
                return self.no_step(no_step);
            }
        }
        match self.print_result() {
            Ok(()) => self.flushed(Ending::Finished),
            Err(stop) => self.no_step(stop.into()),
        }
    }

    /// A run that always goes the same way, in time that `max_work` bounds: it gives up after that many
    /// steps, or after allocating about that many words. The machine should have no clock.
    pub fn probe(mut self, max_work: u64) -> Probe {
        self.world.heap.max_turnover = max_work.saturating_mul(8);
        let mut steps_left = Some(max_work);
        let mut state = flat::run(&mut self, &mut steps_left).map_err(NoStep::from);
        let mut steps = max_work - steps_left.unwrap_or(0);
        while state.is_ok() && !self.is_final() && steps < max_work {
            steps += 1;
            state = self.rewrite();
        }
        let failure = match state {
            Err(NoStep::Stop(Stop::Fault(fault))) => Some((fault, self.code.nodes[self.frame.pc].place.span)),
            _ => None,
        };
        Probe { failure, work: steps + self.world.heap.turnover() / 8 }
    }

    /// Whether no code is left to run, here or in a waiting call.
    pub fn is_final(&self) -> bool {
        self.frame.pc == END && self.dump.is_empty()
    }

    /// Rewrites a configuration that is not final, flushes what that prints, and names the rule.
    pub fn step(&mut self) -> Result<&'static str, Ending> {
        let rule = self.code.nodes[self.frame.pc].instr.name();
        self.rewrite()
            .and_then(|()| Ok(self.world.console.flush()?))
            .map_err(|no_step| self.no_step(no_step))?;
        Ok(rule)
    }

    pub(crate) fn function(&self) -> &'a Function {
        &self.code.functions[self.frame.function]
    }

    /// The top is last.
    pub(crate) fn stack_values(&self) -> &[Value] {
        &self.values[self.frame.base + self.function().locations.len()..]
    }

    /// Where the top `count` values of the stack start.
    fn top(&self, count: usize) -> Result<usize, NoStep> {
        if self.stack_values().len() < count {
            Err(NoStep::Stuck(MORE_VALUES))
        } else {
            Ok(self.values.len() - count)
        }
    }

    fn pop(&mut self) -> Result<Value, NoStep> {
        let top = self.top(1)?;
        Ok(self.values.swap_remove(top))
    }

    fn make_room(&mut self, count: usize) -> Result<(), Fault> {
        let fits = self.values.len() + count <= self.limit.values && self.values.try_reserve(count).is_ok();
        if fits { Ok(()) } else { Err(Fault::StackExhausted) }
    }

    fn push(&mut self, value: Value) -> Result<(), NoStep> {
        if value.kind == Kind::Unset {
            return Err(NoStep::Stuck("its location to have been set"));
        }
        self.make_room(1)?;
        self.values.push(value);
        Ok(())
    }

    fn rewrite(&mut self) -> Result<(), NoStep> {
        let (code, Frame { pc, base, .. }) = (self.code, self.frame);
        if pc == END {
            return Err(NoStep::Stuck("a `RET` to end the call"));
        }
        let mut rest = code.nodes[pc].next;
        match code.nodes[pc].instr {
            Instr::Push(ref constant) => {
                let value = self.world.constant(constant, &self.values)?;
                self.push(value)?;
            }
            Instr::Fetch(location) => self.push(self.values[base + location])?,
            Instr::Skip => {}
            Instr::Sto(location) => self.values[base + location] = self.pop()?,
            Instr::Br(yes, no) => {
                rest = if world::truth(self.values[self.top(1)?])? { yes } else { no };
                self.values.pop();
            }
            Instr::Loop { test, .. } => rest = test,
            Instr::Break(after_loop) => rest = after_loop,
            Instr::Swap => {
                let lower = self.top(2)?;
                self.values.swap(lower, lower + 1);
            }
            Instr::Pop => _ = self.pop()?,
            Instr::Get(global) => self.push(self.world.globals[global])?,
            Instr::Set(global) => self.world.globals[global] = self.pop()?,
            Instr::Call(function) => {
                let base = self.top(code.functions[function].params)?;
                self.make_room_for(function, true)?;
                rest = self.enter(function, base);
            }
            Instr::Tail(function) => {
                let first = self.top(code.functions[function].params)?;
                self.require_one_result(function)?;
                self.make_room_for(function, false)?;
                rest = self.replace_call(function, first);
            }
            Instr::Apply(count) => {
                let (function, first) = self.unpack_closure(count, true)?;
                rest = self.enter(function, first);
            }
            Instr::TailApply(count) => {
                let (function, first) = self.unpack_closure(count, false)?;
                rest = self.replace_call(function, first);
            }
            Instr::Force => {
                let top = self.top(1)?;
                let thunk = self.values[top];
                if let Some(value) = self.world.heap.ready(thunk) {
                    self.values[top] = value;
                } else if self.world.heap.packet(thunk).progress == Progress::Running {
                    return Err(Fault::SelfDependent.into());
                } else {
                    let function = self.world.heap.packet(thunk).tag as usize;
                    self.require_one_result(function)?;
                    self.make_room_for(function, true)?;
                    self.values.extend(self.world.heap.packets.parts(thunk));
                    self.world.heap.packet_mut(thunk).claim();
                    rest = self.enter(function, top + 1);
                }
            }
            Instr::Ret(count) => {
                let results = self.top(count)?;
                self.frame = self.dump.pop().ok_or(NoStep::Stuck("a call to return from"))?;
                self.values.drain(base..results);
                if let Instr::Force = code.nodes[self.frame.pc].instr {
                    let thunk = self.values.swap_remove(base - 1);
                    self.world.heap.packet_mut(thunk).settle(self.values[base - 1]);
                }
                rest = code.nodes[self.frame.pc].next;
            }
            Instr::Primitive(ref primitive) => {
                let operands = self.top(primitive.arity().0)?;
                self.make_room(2)?;
                let results = self.world.apply(primitive, &self.values)?;
                if !matches!(primitive, Primitive::Size(_) | Primitive::NotNull(_)) {
                    self.values.truncate(operands);
                    self.values.extend(&results[..primitive.arity().1]);
                }
            }
        }
        self.frame.pc = rest;
        Ok(())
    }

    fn require_one_result(&self, function: usize) -> Result<(), NoStep> {
        let has_one = self.code.functions[function].results == Some(1);
        has_one.then_some(()).ok_or(NoStep::Stuck("a function that returns one value"))
    }

    /// Reserves a frame and the function's whole stack, so that endless recursion runs out of room at a call.
    fn make_room_for(&mut self, function: usize, waits: bool) -> Result<(), NoStep> {
        if !waits && self.dump.is_empty() {
            return Err(NoStep::Stuck("a call to replace"));
        }
        if waits && (self.dump.len() >= self.limit.calls || self.dump.try_reserve(1).is_err()) {
            return Err(Fault::StackExhausted.into());
        }
        Ok(self.make_room(self.code.functions[function].locations.len() + CALL_SLACK)?)
    }

    /// Replaces the closure under `count` arguments with its captures. Gives its function, and where they start.
    fn unpack_closure(&mut self, count: usize, waits: bool) -> Result<(usize, usize), NoStep> {
        let first = self.top(count + 1)?;
        let (function, arity) = self.world.closure(self.values[first])?;
        if arity != count {
            return Err(NoStep::Stuck("a closure of that many parameters"));
        }
        self.require_one_result(function)?;
        self.make_room_for(function, waits)?;
        let captures = self.world.heap.packets.parts(self.values[first]);
        self.values.splice(first..=first, captures);
        Ok((function, first))
    }

    /// Starts a call whose arguments begin at `base`, and gives its code.
    fn enter(&mut self, function: usize, base: usize) -> Pc {
        self.dump.push(self.frame);
        self.frame.base = base;
        self.replace_call(function, base)
    }

    fn replace_call(&mut self, function: usize, first: usize) -> Pc {
        let callee = &self.code.functions[function];
        self.values.drain(self.frame.base..first);
        self.values.resize(self.frame.base + callee.locations.len(), Value::UNSET);
        self.frame.function = function;
        callee.entry
    }

    fn flushed(&mut self, ending: Ending) -> Ending {
        match self.world.console.flush() {
            Err(stop) if ending == Ending::Finished => self.stopped(stop),
            _ => ending,
        }
    }

    fn no_step(&mut self, no_step: NoStep) -> Ending {
        let ending = match no_step {
            NoStep::Stop(stop) => self.stopped(stop),
            NoStep::Stuck(need) => Ending::Stuck(self.stuck(need)),
        };
        self.flushed(ending)
    }

    fn stopped(&self, stop: Stop) -> Ending {
        // The code that a run starts with is no function, so it is not shown as a caller.
        let frames = std::iter::once(&self.frame).chain(self.dump.iter().skip(1).rev());
        let places = frames.map(|frame| (frame.function, frame.pc));
        let describe = |(function, pc): (usize, Pc)| {
            let Function { label, file, .. } = &self.code.functions[function];
            let (at, function) = (self.code.nodes[pc].place.position, label.split('#').take(1).collect());
            cairn_runtime::Frame {
                function,
                file: file.clone(),
                line: at.line,
                column: at.column,
                repeats: 1,
            }
        };
        stop.ending(|fault| RunError::new(fault, places, describe))
    }

    fn stuck(&self, need: &str) -> Diagnostic {
        let (what, pc) = match (self.frame.pc, self.dump.last()) {
            (END, Some(caller)) => (format!("the end of `{}`", self.function().label), caller.pc),
            (pc, _) => (format!("`{}`", self.code.instruction(self.function(), pc)), pc),
        };
        Diagnostic::error(codes::STUCK, format!("the machine is stuck at {what}, which needs {need}"))
            .label(self.code.nodes[pc].place.span, "no rule applies")
            .help(format!("the configuration is {}", self.configuration()))
    }
}

pub(crate) const CALL_SLACK: usize = 1 << 16;

/// The locations that hand-written code needs in the initial state. One whose uses fix no type may have either.
fn locations(code: &Code, given: &State) -> Vec<Location> {
    let top = &code.functions[TOP];
    let (required, sorts) = (assigned::read_unset(code, top), check::sorts(code));
    let location = |(index, name): (usize, &String)| {
        let sort = sorts[index].or(given.0.get(name).map(|value| value.sort())).unwrap_or(Sort::Int);
        Location { name: name.clone(), sort, required: required[index] }
    };
    top.locations.iter().enumerate().map(location).collect()
}
