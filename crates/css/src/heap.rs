//! Values, and the objects that they refer to.
//!
//! A reference is an index into a table that is marked and swept. So values copy freely, cycles are
//! collected, and nothing recurses on the shape of the data.

use cairn_ir::Class;
use cairn_runtime::exact::{self, Int};
use cairn_runtime::{Fault, Settings};

use crate::packets::{ENTRY_BYTES, PARTS, Packet, Packets, Progress};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Kind {
    /// What a location holds before it is stored. It never reaches the stack.
    #[default]
    Unset,
    /// An integer that fits in 64 bits.
    Word,
    Bool,
    /// Any other integer.
    Big,
    Array,
    /// A record without fields; the bits are its shape.
    Atom,
    /// These four refer to a [`Packet`], but an object may be null.
    Object,
    Record,
    Closure,
    Thunk,
    /// Only inside a packet: the entry that holds its other parts.
    Rest,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Value {
    pub kind: Kind,
    pub bits: i64,
}

impl Value {
    pub const UNSET: Value = Value { kind: Kind::Unset, bits: 0 };
    pub const EMPTY: Value = Value { kind: Kind::Array, bits: 0 };
    pub const NULL: Value = Value { kind: Kind::Object, bits: -1 };

    /// To the instructions that ask, the unset array is null too.
    #[inline(always)]
    pub fn is_null(self) -> bool {
        self == Value::NULL || self == Value::EMPTY
    }

    #[inline(always)]
    pub fn word(bits: i64) -> Value {
        Value { kind: Kind::Word, bits }
    }

    #[inline(always)]
    pub fn bool(truth: bool) -> Value {
        Value { kind: Kind::Bool, bits: truth.into() }
    }
}

#[derive(Default)]
pub(crate) struct Object {
    /// The kind of every cell.
    pub kind: Kind,
    pub cells: Box<[i64]>,
    pub extra: Option<Box<Extra>>,
    /// Its identity in traces, which counts arrays as they are made.
    pub serial: u64,
    in_use: bool,
    marked: bool,
}

pub(crate) enum Extra {
    Big(Int),
    /// Microseconds since the run began.
    Stamp(i64),
}

impl Object {
    fn bytes(&self) -> u64 {
        match self.extra.as_deref() {
            Some(Extra::Big(int)) => HEADER + exact::bytes(int),
            _ => array_bytes(self.cells.len()),
        }
    }
}

const HEADER: u64 = size_of::<Object>() as u64;
const LEAST_THRESHOLD: u64 = 4 << 20;
/// The cells of a dead array that is shorter than this are kept for another of its length.
const SHORT: usize = 64;

pub(crate) fn array_bytes(length: usize) -> u64 {
    HEADER + 8 * length as u64
}

pub(crate) struct Heap {
    pub objects: Vec<Object>,
    free: Vec<usize>,
    /// By length, until the next collection. The allocator is slow to take many back at once.
    spare_cells: [Vec<Box<[i64]>>; SHORT],
    pub packets: Packets,
    arrays_made: u64,
    /// Of the objects alone.
    object_bytes: u64,
    /// A collection is due when [`Heap::bytes`] passes this.
    threshold: u64,
    pub limit: u64,
    stress: bool,
    /// The bytes that collections have looked at so far.
    swept: u64,
    /// The heap counts as exhausted once `swept` passes this.
    pub max_turnover: u64,
}

impl Heap {
    pub fn new(settings: &Settings) -> Heap {
        let objects = vec![Object { in_use: true, ..Object::default() }];
        let (limit, stress) = (settings.limits.max_heap, settings.stress);
        Heap {
            objects,
            free: Vec::new(),
            spare_cells: [const { Vec::new() }; SHORT],
            packets: Packets::default(),
            arrays_made: 0,
            object_bytes: 0,
            threshold: 0,
            limit,
            stress,
            swept: 0,
            max_turnover: u64::MAX,
        }
    }

    #[inline(always)]
    fn bytes(&self) -> u64 {
        self.object_bytes + ENTRY_BYTES * self.packets.counted
    }

    /// Whether making room for this many bytes would collect.
    #[inline(always)]
    pub fn is_due(&self, requested: u64) -> bool {
        self.bytes().saturating_add(requested) > self.threshold
    }

    /// Whether this many more bytes would pass a limit.
    pub fn is_exhausted(&self, requested: u64) -> bool {
        self.bytes().saturating_add(requested) > self.limit
            || self.swept.saturating_add(requested) > self.max_turnover
    }

    /// No less than the bytes allocated so far.
    pub fn turnover(&self) -> u64 {
        self.swept.saturating_add(self.bytes())
    }

    #[inline(always)]
    pub fn object(&self, reference: Value) -> &Object {
        &self.objects[reference.bits as usize]
    }

    pub fn int(&self, value: Value) -> Option<Int> {
        match value.kind {
            Kind::Word => Some(value.bits.into()),
            Kind::Big => match self.object(value).extra.as_deref() {
                Some(Extra::Big(int)) => Some(int.clone()),
                _ => None,
            },
            _ => None,
        }
    }

    /// Makes room for new objects. Nothing else collects.
    #[inline]
    pub fn reserve(&mut self, requested: u64, roots: [&[Value]; 2]) -> Result<(), Fault> {
        if !self.is_due(requested) {
            return Ok(());
        }
        self.swept = self.turnover();
        self.collect(roots).inspect_err(|_| {
            self.packets.mark_all();
            self.objects.iter_mut().for_each(|object| object.marked = false);
        })?;
        let needed = self.bytes().saturating_add(requested);
        if self.is_exhausted(requested) {
            return Err(Fault::HeapExhausted { requested, limit: self.limit });
        }
        // The next collection waits for as much allocation as this one's work, stack included, so the cost is
        // linear.
        let work = size_of_val(roots[0]) as u64
            + HEADER / 2 * self.objects.len() as u64
            + self.packets.entries.len() as u64;
        // Packets are small and marking them is slow, so they may triple where the rest may double.
        let growth = needed.saturating_add(ENTRY_BYTES * self.packets.counted);
        let due = needed.saturating_add(growth.max(work)).max(LEAST_THRESHOLD);
        self.threshold = if self.stress { 0 } else { due.min(self.limit) };
        Ok(())
    }

    /// An empty vector with room for `length` cells, unless the system refuses the memory.
    #[inline]
    pub fn room(&mut self, length: usize) -> Result<Vec<i64>, Fault> {
        let mut cells = self.spare_cells.get_mut(length).and_then(Vec::pop).map_or(Vec::new(), Vec::from);
        cells.clear();
        cells.try_reserve_exact(length).map_err(|_| Fault::OutOfMemory)?;
        Ok(cells)
    }

    pub fn cells(&mut self, source: impl ExactSizeIterator<Item = i64>) -> Result<Vec<i64>, Fault> {
        let mut cells = self.room(source.len())?;
        cells.extend(source);
        Ok(cells)
    }

    #[inline]
    pub fn array(&mut self, kind: Kind, cells: Vec<i64>) -> Result<Value, Fault> {
        self.arrays_made += 1;
        let object = Object { kind, cells: cells.into(), serial: self.arrays_made, ..Object::default() };
        self.insert(Kind::Array, object)
    }

    pub fn big(&mut self, int: Int) -> Result<Value, Fault> {
        self.insert(Kind::Big, Object { extra: Some(Box::new(Extra::Big(int))), ..Object::default() })
    }

    #[inline(always)]
    pub fn packet(&self, reference: Value) -> &Packet {
        &self.packets.entries[reference.bits as usize]
    }

    #[inline(always)]
    pub fn packet_mut(&mut self, reference: Value) -> &mut Packet {
        &mut self.packets.entries[reference.bits as usize]
    }

    pub fn pack(&mut self, kind: Kind, tag: usize, parts: &[Value]) -> Result<Value, Fault> {
        Ok(Value { kind, bits: self.packets.insert(tag as u32, parts, self.stress)? })
    }

    /// The value itself, or that of a thunk that is done; `None` for any other thunk.
    #[inline(always)]
    pub fn ready(&self, value: Value) -> Option<Value> {
        if value.kind != Kind::Thunk {
            return Some(value);
        }
        let thunk = self.packet(value);
        (thunk.progress == Progress::Done).then(|| thunk.slot(0))
    }

    #[inline(always)]
    pub fn is(&self, class: Class, value: Value) -> bool {
        match (class, value.kind) {
            (Class::Int, Kind::Word | Kind::Big)
            | (Class::Bool, Kind::Bool)
            | (Class::Function, Kind::Closure) => true,
            (Class::Record(shape), Kind::Atom) => value.bits == i64::from(shape.0),
            (Class::Record(shape), Kind::Record) => self.packet(value).tag == shape.0,
            (Class::Ready, _) => self.ready(value).is_some(),
            _ => false,
        }
    }

    #[inline(always)]
    fn insert(&mut self, kind: Kind, mut object: Object) -> Result<Value, Fault> {
        object.in_use = true;
        self.object_bytes += object.bytes();
        if let Some(index) = self.free.pop() {
            self.objects[index] = object;
            return Ok(Value { kind, bits: index as i64 });
        }
        try_push(&mut self.objects, object)?;
        Ok(Value { kind, bits: self.objects.len() as i64 - 1 })
    }

    #[cold]
    fn collect(&mut self, roots: [&[Value]; 2]) -> Result<(), Fault> {
        let mut waiting = Vec::new();
        self.packets.unmark();
        for &root in roots.into_iter().flatten() {
            waiting.push(root);
            while let Some(Value { kind, bits }) = waiting.pop() {
                match kind {
                    Kind::Array | Kind::Big => {
                        let object = &mut self.objects[bits as usize];
                        let (is_new, kind) = (!std::mem::replace(&mut object.marked, true), object.kind);
                        if is_new && matches!(kind, Kind::Array | Kind::Object) {
                            for cell in object
                                .cells
                                .iter()
                                .map(|&bits| Value { kind, bits })
                                .filter(|it| !it.is_null())
                            {
                                try_push(&mut waiting, cell)?;
                            }
                        }
                    }
                    Kind::Object if bits == Value::NULL.bits => {}
                    Kind::Object | Kind::Record | Kind::Closure | Kind::Thunk | Kind::Rest => {
                        if self.packets.mark(bits as usize) {
                            let packet = &self.packets.entries[bits as usize];
                            for part in (0..PARTS).rev().map(|index| packet.slot(index)) {
                                if !matches!(part.kind, Kind::Unset | Kind::Word | Kind::Bool | Kind::Atom) {
                                    try_push(&mut waiting, part)?;
                                }
                            }
                        }
                    }
                    Kind::Unset | Kind::Word | Kind::Bool | Kind::Atom => {}
                }
            }
        }
        self.spare_cells.iter_mut().for_each(Vec::clear);
        for (index, object) in self.objects.iter_mut().enumerate().skip(1) {
            if !std::mem::take(&mut object.marked) && object.in_use {
                let dead = std::mem::take(object);
                self.object_bytes -= dead.bytes();
                if (1..SHORT).contains(&dead.cells.len()) {
                    try_push(&mut self.spare_cells[dead.cells.len()], dead.cells)?;
                }
                try_push(&mut self.free, index)?;
            }
        }
        Ok(())
    }
}

pub(crate) fn try_push<T>(items: &mut Vec<T>, item: T) -> Result<(), Fault> {
    items.try_reserve(1).map_err(|_| Fault::OutOfMemory)?;
    items.push(item);
    Ok(())
}
