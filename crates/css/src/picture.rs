//! A configuration as a page draws it: every frame, and the objects that the frames reach.

use std::collections::{BTreeMap, VecDeque};

use cairn_derivation::elide;
use cairn_derivation::memory::{Frame, Memory, Object, Slot};

use crate::heap::{Kind, Value};
use crate::machine::Machine;
use crate::packets::Progress;

/// Of a deep stack, the outermost frames and between one and two blocks of the innermost are shown. Hiding whole
/// blocks lets most steps change only the end.
const OUTERMOST: usize = 2;
const BLOCK: usize = 8;
const MOST_OBJECTS: usize = 60;
const MOST_CELLS: usize = 100;
const MOST_OPERANDS: usize = 12;
const LONGEST_VALUE: usize = 40;

/// The objects that arrows lead to, nearest first.
type Reached = VecDeque<Value>;

impl Machine<'_, '_> {
    /// The frames, and as much of the heap as is worth drawing.
    pub fn memory(&self) -> Memory {
        let depth = self.dump.len();
        let hidden = depth.saturating_sub(OUTERMOST + BLOCK) / BLOCK * BLOCK;
        let mut reached = Reached::new();
        // The innermost frame comes first, so that its objects are the last to be left out.
        let mut frames = Vec::new();
        for level in (OUTERMOST + hidden + 1..=depth).rev() {
            frames.push(self.picture_of_frame(level, &mut reached));
        }
        if hidden > 0 {
            let title = format!("… {hidden} more calls");
            frames.push(Frame { title, is_generated: false, variables: Vec::new(), stack: Vec::new() });
        }
        for level in (0..=depth.min(OUTERMOST)).rev() {
            frames.push(self.picture_of_frame(level, &mut reached));
        }
        frames.reverse();
        let mut heap = BTreeMap::new();
        while let Some(value) = reached.pop_front().filter(|_| heap.len() < MOST_OBJECTS) {
            heap.entry(self.id(value)).or_insert_with(|| self.object(value, &mut reached));
        }
        Memory { depth, frames, heap: heap.into_values().collect() }
    }

    /// The code that a run starts with is at level 0, and is drawn with the globals.
    fn picture_of_frame(&self, level: usize, reached: &mut Reached) -> Frame {
        let frame_at = |level: usize| self.dump.get(level).unwrap_or(&self.frame);
        let function = &self.code.functions[frame_at(level).function];
        let end = if level == self.dump.len() { self.values.len() } else { frame_at(level + 1).base };
        let (locations, stack) = self.values[frame_at(level).base..end].split_at(function.locations.len());
        let globals = self.code.globals.iter().zip(&self.world.globals).filter(|_| level == 0);
        let set =
            globals.chain(function.locations.iter().zip(locations)).filter(|(_, it)| it.kind != Kind::Unset);
        Frame {
            title: if level == 0 { "globals".into() } else { function.title.clone() },
            is_generated: level > 0 && function.is_generated,
            variables: set.map(|(name, &value)| (name.clone(), self.slot(value, reached))).collect(),
            stack: stack.iter().rev().take(MOST_OPERANDS).map(|&value| self.slot(value, reached)).collect(),
        }
    }

    /// A thunk that is done is drawn as its value, as if it had been overwritten.
    fn slot(&self, value: Value, reached: &mut Reached) -> Slot {
        let value = self.world.heap.ready(value).unwrap_or(value);
        let is_drawn =
            matches!(value.kind, Kind::Array | Kind::Object | Kind::Record | Kind::Closure | Kind::Thunk);
        if is_drawn && !self.is_null(value) {
            reached.push_back(value);
            return Slot::Pointer(self.id(value));
        }
        Slot::Plain(elide(&self.show(value), LONGEST_VALUE))
    }

    fn id(&self, value: Value) -> u64 {
        match value.kind {
            Kind::Array => 2 * self.world.heap.object(value).serial,
            _ => 2 * value.bits as u64 + 1,
        }
    }

    fn object(&self, value: Value, reached: &mut Reached) -> Object {
        let (id, heap) = (self.id(value), &self.world.heap);
        if value.kind == Kind::Array {
            let array = heap.object(value);
            let cell = |&bits: &i64| (String::new(), self.slot(Value { kind: array.kind, bits }, reached));
            let cells = array.cells.iter().take(MOST_CELLS).map(cell).collect();
            let more = array.cells.len().saturating_sub(MOST_CELLS);
            return Object { id, kind: "array", title: format!("#{}", array.serial), cells, more };
        }
        let packet = heap.packet(value);
        let function = || &self.code.functions[packet.tag as usize];
        let (kind, title, labels) = match (value.kind, packet.progress) {
            (Kind::Record, _) => ("record", &self.code.shapes[packet.tag as usize].name, &[][..]),
            (Kind::Object, _) => {
                let names = self.code.field_names.get(&(packet.tag as usize));
                ("record", &self.code.shapes[packet.tag as usize].name, names.map_or(&[][..], Vec::as_slice))
            }
            (Kind::Closure, _) => ("closure", &function().title, &function().locations[..]),
            (_, Progress::Running) => ("running", &function().title, &[][..]),
            _ => ("thunk", &function().title, &function().locations[..]),
        };
        let cell = |(index, part)| {
            (labels.get(index).map_or(String::new(), String::clone), self.slot(part, reached))
        };
        let cells = heap.packets.parts(value).take(MOST_CELLS).enumerate().map(cell).collect();
        let more = heap.packets.count_parts(value).saturating_sub(MOST_CELLS);
        Object { id, kind, title: title.clone(), cells, more }
    }
}
