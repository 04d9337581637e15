//! The parts of a configuration as text, for traces and reports.

use cairn_derivation::page::{CodeLine, Next};
use cairn_diagnostics::Position;
use cairn_runtime::Stop;
use cairn_runtime::state::{Constant, State};

use crate::code::{Code, END, Function, Instr, Pc, TOP};
use crate::heap::{Kind, Value};
use crate::machine::Machine;
use crate::packets::Progress;

/// How many cells are shown of an array, those of the arrays in it included.
const CELLS_SHOWN: usize = 12;
/// How many values a report shows of the stack.
const VALUES_SHOWN: usize = 12;

impl Code {
    /// All the code, with a line for each instruction that [`Machine::upcoming`] can name.
    pub fn listing(&self) -> Vec<CodeLine> {
        let mut lines = Vec::new();
        for (index, function) in self.functions.iter().enumerate() {
            let text = match index {
                TOP => "start".into(),
                _ => format!("{}({})", function.title, function.locations[..function.params].join(", ")),
            };
            lines.push(CodeLine { depth: 0, text, instruction: None, is_generated: function.is_generated });
            self.list(function, function.entry, END, 1, &mut lines);
        }
        lines
    }

    /// A front end gives an empty span to what it adds to a function of the source.
    fn is_generated(&self, function: &Function, pc: Pc) -> bool {
        let span = self.nodes[pc].place.span;
        function.is_generated || span.start == span.end
    }

    fn list(&self, function: &Function, mut pc: Pc, to: Pc, depth: usize, lines: &mut Vec<CodeLine>) {
        let line = |text: &str, pc: Option<Pc>| CodeLine {
            depth,
            text: text.into(),
            instruction: pc.map(|pc| (pc, self.nodes[pc].place.span)),
            is_generated: pc.map_or(function.is_generated, |pc| self.is_generated(function, pc)),
        };
        if pc == to {
            lines.push(line("•", None));
        }
        while pc != to {
            let next = self.nodes[pc].next;
            match self.nodes[pc].instr {
                Instr::Br(yes, no) => {
                    lines.push(line("BR(", Some(pc)));
                    self.list(function, yes, next, depth + 1, lines);
                    lines.push(line(",", None));
                    self.list(function, no, next, depth + 1, lines);
                    lines.push(line(")", None));
                }
                // The `BR` and `SKIP` that a loop unfolds to are shown where they take effect.
                Instr::Loop { test, body, branch } => {
                    let Instr::Br(_, exit) = self.nodes[branch].instr else {
                        unreachable!("a loop branches")
                    };
                    lines.push(line("LOOP(", Some(pc)));
                    self.list(function, test, branch, depth + 1, lines);
                    lines.push(line(", ⇝ BR", Some(branch)));
                    self.list(function, body, pc, depth + 1, lines);
                    lines.push(line(") ⇝ SKIP", Some(exit)));
                }
                _ => lines.push(line(&self.instruction(function, pc), Some(pc))),
            }
            pc = next;
        }
    }
}

impl<'a> Machine<'a, '_> {
    /// The next instruction, as [`Code::listing`] numbers it.
    pub fn upcoming(&self) -> Next {
        if self.frame.pc == END { Next::Nothing } else { Next::Instruction(self.frame.pc) }
    }

    /// Whether the next instruction stands for nothing in the source.
    pub fn is_in_generated_code(&self) -> bool {
        self.frame.pc != END && self.code.is_generated(self.function(), self.frame.pc)
    }

    /// The code, with `...` for the instructions that start beyond `budget` bytes.
    pub fn code(&self, budget: usize) -> String {
        self.code.text(self.function(), self.frame.pc, budget)
    }

    /// The top is first.
    pub fn stack(&self) -> impl ExactSizeIterator<Item = String> {
        self.stack_values().iter().rev().map(|&value| self.show(value))
    }

    /// The locations that are set, sorted by name.
    pub fn state(&self) -> Vec<(String, String)> {
        let mut state = self.bindings(&self.function().locations, &self.values[self.frame.base..]);
        state.extend(self.unmentioned.0.iter().map(|(name, value)| (name.clone(), value.to_string())));
        state.sort();
        state
    }

    /// The globals that are set.
    pub fn globals(&self) -> Vec<(String, String)> {
        self.bindings(&self.code.globals, &self.world.globals)
    }

    /// The functions that are running, innermost first.
    pub fn calls(&self) -> impl ExactSizeIterator<Item = &'a str> {
        let function = |depth: usize| self.dump.get(depth + 1).unwrap_or(&self.frame).function;
        (0..self.dump.len()).rev().map(move |depth| self.code.functions[function(depth)].title.as_str())
    }

    /// The source file and position of the next instruction.
    pub fn position(&self) -> Option<(&'a str, Position)> {
        let pc = self.frame.pc;
        (pc != END).then(|| (self.function().file.as_str(), self.code.nodes[pc].place.position))
    }

    fn bindings(&self, names: &[String], values: &[Value]) -> Vec<(String, String)> {
        let set = names.iter().zip(values).filter(|(_, value)| value.kind != Kind::Unset);
        set.map(|(name, &value)| (name.clone(), self.show(value))).collect()
    }

    /// Prints what a finished run has left: its stack, or else a script's state.
    pub(crate) fn print_result(&mut self) -> Result<(), Stop> {
        let stack: Vec<String> = self.stack().collect();
        let text = if !stack.is_empty() {
            stack.join(" : ") + "\n"
        } else if !self.code.is_script {
            String::new()
        } else if let Some(state) = self.state_of_constants() {
            return self.world.console.print_state(&state);
        } else {
            self.state().iter().map(|(name, value)| format!("{name} = {value}\n")).collect()
        };
        self.world.console.print_str(&text)
    }

    /// `None` if a location holds something else, as it may in hand-written code.
    fn state_of_constants(&self) -> Option<State> {
        let mut state = self.unmentioned.clone();
        for (name, &value) in self.function().locations.iter().zip(&self.values[self.frame.base..]) {
            let constant = match value.kind {
                Kind::Unset => continue,
                Kind::Bool => Constant::Bool(value.bits != 0),
                _ => Constant::Int(self.world.heap.int(value)?),
            };
            state.0.insert(name.clone(), constant);
        }
        Some(state)
    }

    pub(crate) fn configuration(&self) -> String {
        let mut stack: Vec<_> = self.stack().take(VALUES_SHOWN).collect();
        match self.stack().len() {
            0 => stack.push("•".into()),
            1..=VALUES_SHOWN => {}
            _ => stack.push("...".into()),
        }
        let state: Vec<_> = self.state().iter().map(|(name, value)| format!("{name} ↦ {value}")).collect();
        format!("{} ‖ {} ‖ ⟨{}⟩", self.code(80), stack.join(" : "), state.join(", "))
    }

    pub(crate) fn show(&self, value: Value) -> String {
        self.show_within(value, &mut { CELLS_SHOWN })
    }

    /// Only code that can test for null takes the unset array for it.
    pub(crate) fn is_null(&self, value: Value) -> bool {
        value.is_null() && self.code.needs_version_2
    }

    fn show_packet(&self, value: Value, cells_left: &mut usize) -> String {
        if *cells_left == 0 {
            return "...".into();
        }
        *cells_left -= 1;
        let packet = self.world.heap.packet(value);
        let parts = self
            .world
            .heap
            .packets
            .parts(value)
            .take(CELLS_SHOWN)
            .map(|part| self.show_within(part, cells_left));
        let more = (self.world.heap.packets.count_parts(value) > CELLS_SHOWN).then(|| "...".to_string());
        let parts = parts.chain(more).collect::<Vec<_>>().join(", ");
        let function = || &self.code.functions[packet.tag as usize].title;
        match (value.kind, packet.progress) {
            (Kind::Record | Kind::Object, _) => {
                format!("{}({parts})", self.code.shapes[packet.tag as usize].name)
            }
            (Kind::Closure, _) => format!("<{}({parts})>", function()),
            (_, Progress::Waiting) => format!("[{}({parts})]", function()),
            (_, Progress::Running) => format!("[{} ...]", function()),
            (_, Progress::Done) => format!("[= {parts}]"),
        }
    }

    fn show_within(&self, value: Value, cells_left: &mut usize) -> String {
        match value.kind {
            Kind::Atom => return self.code.shapes[value.bits as usize].name.clone(),
            _ if self.is_null(value) => return "null".into(),
            Kind::Object | Kind::Record | Kind::Closure | Kind::Thunk | Kind::Rest => {
                return self.show_packet(value, cells_left);
            }
            _ => {}
        }
        if value.kind != Kind::Array {
            return self
                .world
                .heap
                .int(value)
                .map_or(Constant::Bool(value.bits != 0), Constant::Int)
                .to_string();
        }
        let array = self.world.heap.object(value);
        let mut cells = Vec::new();
        for (index, &bits) in array.cells.iter().enumerate() {
            if *cells_left == 0 {
                cells.push(format!("... {} more", array.cells.len() - index));
                break;
            }
            *cells_left -= 1;
            cells.push(self.show_within(Value { kind: array.kind, bits }, cells_left));
        }
        format!("#{}[{}]", array.serial, cells.join(", "))
    }
}
