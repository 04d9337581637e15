//! What a page draws of a machine's memory: the frames of its calls, and the objects that they reach.

use serde_json::{Value, json};

/// What a variable, a place on the stack or a cell holds.
pub enum Slot {
    /// A number, a boolean or the like, as text.
    Plain(String),
    /// An arrow to the [`Object`] with this id.
    Pointer(u64),
}

/// A call's variables, or the globals.
pub struct Frame {
    /// What is running.
    pub title: String,
    /// Whether the compiler wrote it, so that it is hidden by default.
    pub is_generated: bool,
    /// A name that starts with `#` is the compiler's too.
    pub variables: Vec<(String, Slot)>,
    /// The operands that wait in it, top first.
    pub stack: Vec<Slot>,
}

/// A box in the picture of the heap.
pub struct Object {
    /// It stays the same while the object lives.
    pub id: u64,
    /// `array`, `record`, `closure`, `thunk`, or `running` for a thunk that is being evaluated.
    pub kind: &'static str,
    /// The name of a record's shape, or the source text of a closure or a thunk.
    pub title: String,
    /// Each with its label.
    pub cells: Vec<(String, Slot)>,
    /// How many cells are left out.
    pub more: usize,
}

/// One configuration.
pub struct Memory {
    /// How many calls are running.
    pub depth: usize,
    /// Outermost first.
    pub frames: Vec<Frame>,
    /// In the order of their ids. An arrow may lead to one that is left out.
    pub heap: Vec<Object>,
}

impl Slot {
    fn json(&self) -> Value {
        match self {
            Slot::Plain(text) => text.as_str().into(),
            Slot::Pointer(id) => (*id).into(),
        }
    }
}

impl Memory {
    pub(crate) const COLUMNS: [&str; 4] = ["depth", "frames", "stack", "heap"];

    /// Lists in which one step changes few items. In `frames`, `[title, is generated, waiting operands]` starts a
    /// frame and `[name, slot]` is a variable. The innermost frame's operands change most, and so are kept apart.
    pub(crate) fn columns(&self) -> Vec<Vec<Value>> {
        let slots = |slots: &[Slot]| Vec::from_iter(slots.iter().rev().map(Slot::json));
        let mut frames = Vec::new();
        for (index, frame) in self.frames.iter().enumerate() {
            let waiting = if index + 1 == self.frames.len() { Vec::new() } else { slots(&frame.stack) };
            frames.push(json!([frame.title, frame.is_generated, waiting]));
            frames.extend(frame.variables.iter().map(|(name, slot)| json!([name, slot.json()])));
        }
        let object = |Object { id, kind, title, cells, more }: &Object| {
            let labels =
                Vec::from_iter(cells.iter().map(|(label, _)| label).filter(|label| !label.is_empty()));
            json!([id, kind, title, Vec::from_iter(cells.iter().map(|(_, slot)| slot.json())), labels, more])
        };
        let stack = self.frames.last().map_or(Vec::new(), |frame| slots(&frame.stack));
        vec![vec![self.depth.into()], frames, stack, self.heap.iter().map(object).collect()]
    }
}
