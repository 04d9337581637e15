//! The table of records, closures and thunks.
//!
//! Every entry has one size, and a bit that says whether the last collection reached it. Allocation takes the
//! entries that were not reached, 64 bits at a time, so nothing is ever swept.

use cairn_runtime::Fault;

use crate::heap::{Kind, Value};

/// How many parts an entry has room for. With more, the last is a [`Kind::Rest`] that holds the others.
pub(crate) const PARTS: usize = 3;
pub(crate) const ENTRY_BYTES: u64 = size_of::<Packet>() as u64;
const GROUP: usize = u64::BITS as usize;

/// A record, an object, a closure or a thunk.
#[derive(Clone, Copy, Default)]
pub(crate) struct Packet {
    /// A record's shape, or else a function.
    pub tag: u32,
    pub progress: Progress,
    /// The fields or the captures, and then unset values. A thunk that is done has its value first.
    kinds: [Kind; PARTS],
    bits: [i64; PARTS],
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Progress {
    #[default]
    Waiting,
    Running,
    Done,
}

impl Packet {
    #[inline(always)]
    pub fn new(tag: u32, [a, b, c]: [Value; PARTS]) -> Packet {
        Packet {
            tag,
            progress: Progress::Waiting,
            kinds: [a.kind, b.kind, c.kind],
            bits: [a.bits, b.bits, c.bits],
        }
    }

    #[inline(always)]
    pub fn slot(&self, index: usize) -> Value {
        Value { kind: self.kinds[index], bits: self.bits[index] }
    }

    #[inline(always)]
    pub fn set_slot(&mut self, index: usize, value: Value) {
        (self.kinds[index], self.bits[index]) = (value.kind, value.bits);
    }

    /// Starts a thunk, which then keeps nothing alive.
    #[inline(always)]
    pub fn claim(&mut self) {
        (self.progress, self.kinds) = (Progress::Running, [Kind::Unset; PARTS]);
    }

    #[inline(always)]
    pub fn settle(&mut self, value: Value) {
        (self.progress, self.kinds[0], self.bits[0]) = (Progress::Done, value.kind, value.bits);
    }
}

/// The most bytes that a packet of this many parts takes.
pub(crate) fn packet_bytes(parts: usize) -> u64 {
    ENTRY_BYTES * (parts / (PARTS - 1)).max(1) as u64
}

#[derive(Default)]
pub(crate) struct Packets {
    pub entries: Vec<Packet>,
    marks: Vec<u64>,
    /// The next group to take free entries from.
    next_group: usize,
    /// The entries of the group before that which are still free, and the index of its first.
    free: u64,
    first: usize,
    /// Those that were marked, and those that have been free since.
    pub counted: u64,
}

impl Packets {
    /// The index of the packet, unless more entries must be counted first.
    #[inline(always)]
    pub fn try_insert(&mut self, packet: Packet) -> Option<i64> {
        let index = self.first + std::num::NonZero::new(self.free)?.trailing_zeros() as usize;
        self.free &= self.free - 1;
        self.entries[index] = packet;
        Some(index as i64)
    }

    /// The index of a packet of any size. `one_by_one` leaves no entry for [`Packets::try_insert`].
    pub fn insert(&mut self, tag: u32, mut parts: &[Value], one_by_one: bool) -> Result<i64, Fault> {
        let mut rest = None;
        loop {
            // Every entry but the last has room for one part fewer.
            let start = match rest {
                None => parts.len().saturating_sub(2) / (PARTS - 1) * (PARTS - 1),
                Some(_) => parts.len() - (PARTS - 1),
            };
            let mut slots = [Value::UNSET; PARTS];
            slots
                .iter_mut()
                .zip(parts[start..].iter().copied().chain(rest))
                .for_each(|(slot, part)| *slot = part);
            let index = loop {
                match self.try_insert(Packet::new(tag, slots)) {
                    Some(index) => break index,
                    None => self.take_group()?,
                }
            };
            if start == 0 {
                if one_by_one {
                    self.free = 0;
                }
                return Ok(index);
            }
            (parts, rest) = (&parts[..start], Some(Value { kind: Kind::Rest, bits: index }));
        }
    }

    fn take_group(&mut self) -> Result<(), Fault> {
        if self.next_group == self.marks.len() {
            self.entries.try_reserve(GROUP).and(self.marks.try_reserve(1)).map_err(|_| Fault::OutOfMemory)?;
            self.entries.resize(self.entries.len() + GROUP, Packet::default());
            self.marks.push(0);
        }
        (self.free, self.first) = (!self.marks[self.next_group], self.next_group * GROUP);
        self.next_group += 1;
        self.counted += u64::from(self.free.count_ones());
        Ok(())
    }

    /// The fields or the captures, in order.
    pub fn parts(&self, reference: Value) -> impl Iterator<Item = Value> {
        let (mut packet, mut index) = (&self.entries[reference.bits as usize], 0);
        std::iter::from_fn(move || {
            if packet.kinds.get(index) == Some(&Kind::Rest) {
                (packet, index) = (&self.entries[packet.bits[index] as usize], 0);
            }
            index += 1;
            packet.kinds.get(index - 1).filter(|&&kind| kind != Kind::Unset).map(|_| packet.slot(index - 1))
        })
    }

    /// The entry and the slot that hold an object's field, unless it is null or has no such field.
    #[inline(always)]
    pub fn field(&self, object: i64, mut index: usize) -> Option<(usize, usize)> {
        let mut entry = usize::try_from(object).ok()?;
        while index >= PARTS - 1 && self.entries[entry].kinds[PARTS - 1] == Kind::Rest {
            entry = self.entries[entry].bits[PARTS - 1] as usize;
            index -= PARTS - 1;
        }
        (*self.entries[entry].kinds.get(index)? != Kind::Unset).then_some((entry, index))
    }

    #[inline(always)]
    pub fn count_parts(&self, reference: Value) -> usize {
        match self.entries[reference.bits as usize].kinds {
            [Kind::Unset, ..] => 0,
            [_, Kind::Unset, _] => 1,
            [.., Kind::Unset] => 2,
            [.., Kind::Rest] => self.parts(reference).count(),
            _ => PARTS,
        }
    }

    /// Fills `target` with the first parts.
    #[inline(always)]
    pub fn unpack(&self, reference: Value, target: &mut [Value]) {
        let packet = &self.entries[reference.bits as usize];
        match target {
            [] => {}
            [a] => *a = packet.slot(0),
            [a, b] => (*a, *b) = (packet.slot(0), packet.slot(1)),
            [a, b, c] => (*a, *b, *c) = (packet.slot(0), packet.slot(1), packet.slot(2)),
            _ => target.iter_mut().zip(self.parts(reference)).for_each(|(place, part)| *place = part),
        }
    }

    /// Starts a collection, after which every entry that is not marked again is free.
    pub fn unmark(&mut self) {
        self.marks.fill(0);
        (self.next_group, self.free, self.counted) = (0, 0, 0);
    }

    /// Returns whether the entry was not marked before.
    #[inline(always)]
    pub fn mark(&mut self, index: usize) -> bool {
        let (group, bit) = (&mut self.marks[index / GROUP], 1 << (index % GROUP));
        let is_new = *group & bit == 0;
        *group |= bit;
        self.counted += u64::from(is_new);
        is_new
    }

    /// Ends a collection that failed, so that nothing is freed.
    pub fn mark_all(&mut self) {
        self.marks.fill(u64::MAX);
        self.counted = self.entries.len() as u64;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_packet_of_any_size_gives_its_parts_back() {
        let mut packets = Packets::default();
        for count in 0..12 {
            let parts: Vec<Value> = (0..count).map(Value::word).collect();
            let reference = Value { kind: Kind::Record, bits: packets.insert(7, &parts, false).unwrap() };
            let mut unpacked = vec![Value::UNSET; packets.count_parts(reference)];
            packets.unpack(reference, &mut unpacked);
            assert_eq!(unpacked, parts);
            assert_eq!(packets.parts(reference).collect::<Vec<_>>(), parts);
        }
    }
}
