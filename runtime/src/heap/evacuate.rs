//! One collection: copies what is reachable, breadth first, and updates the references to it.

use super::object::{LARGE, MARKED, Object};
use super::{Heap, Roots, Space};
use crate::abi::{ATOM_TAG, Kind};

pub(super) struct Evacuation {
    eden: Space,
    from_survivors: Space,
    /// The old space that a major collection empties.
    from_old: Option<Space>,
    survivors: Space,
    old: Space,
    /// Large objects that are marked and not yet scanned.
    large: Vec<Object>,
    remembered: Vec<*mut u64>,
}

impl Evacuation {
    pub fn new(heap: &Heap, from_old: Option<Space>) -> Evacuation {
        Evacuation {
            eden: heap.eden,
            from_survivors: heap.survivors,
            from_old,
            survivors: heap.spare_survivors,
            old: heap.old,
            large: Vec::new(),
            remembered: Vec::new(),
        }
    }

    /// Returns the bytes of stack that the roots took.
    pub fn run(&mut self, remembered: Vec<*mut u64>, roots: &mut dyn Roots) -> u64 {
        let (mut young_scan, mut old_scan) = (self.survivors.next, self.old.next);
        let stack_bytes = roots.each(&mut |root| _ = self.update(root));
        if self.from_old.is_none() {
            remembered.into_iter().for_each(|cell| self.update_older(cell));
        }
        loop {
            if young_scan < self.survivors.next {
                young_scan += self.scan(young_scan, false);
            } else if old_scan < self.old.next {
                old_scan += self.scan(old_scan, true);
            } else if let Some(object) = self.large.pop() {
                self.scan(object.address(), true);
            } else {
                return stack_bytes;
            }
        }
    }

    /// The new survivor space, old space and remembered cells.
    pub fn finish(self) -> (Space, Space, Vec<*mut u64>) {
        (self.survivors, self.old, self.remembered)
    }

    /// Updates an object's cells, and returns its size.
    #[inline(always)]
    fn scan(&mut self, address: u64, is_older: bool) -> u64 {
        // SAFETY: the scan steps from one copied object to the next.
        let object = unsafe { Object::of(address) };
        if object.kind().is_traced() {
            for index in 0..object.traced_cells() {
                if is_older {
                    self.update_older(object.cell(index));
                } else {
                    self.update(object.cell(index));
                }
            }
        }
        object.size()
    }

    #[inline(always)]
    fn update_older(&mut self, cell: *mut u64) {
        let value = self.update(cell);
        if value & 1 == 1 && self.survivors.holds(value) {
            self.remembered.push(cell);
        }
    }

    #[inline(always)]
    fn update(&mut self, cell: *mut u64) -> u64 {
        // SAFETY: roots and traced cells hold traced values.
        unsafe {
            *cell = self.forward(*cell);
            *cell
        }
    }

    /// A thunk that has its value is replaced by it, which is never a thunk.
    #[inline(never)]
    fn skip_thunk(&mut self, thunk: Object) -> u64 {
        // SAFETY: its one cell is the value.
        self.forward(unsafe { *thunk.cell(0) })
    }

    /// Where the value is after this collection.
    #[inline(always)]
    fn forward(&mut self, value: u64) -> u64 {
        if value & 1 == 0 {
            return value;
        }
        // SAFETY: an odd value refers to an object, unless it is an atom, which is in no space and never read.
        let object = unsafe { Object::of(value) };
        let is_new = self.eden.holds(value);
        if !is_new && !self.from_survivors.holds(value) {
            match self.from_old {
                Some(space) if space.holds(value) => {}
                Some(_) if value & 7 != ATOM_TAG && object.header() & (LARGE | MARKED) == LARGE => {
                    object.set_header(object.header() | MARKED);
                    self.large.push(object);
                    return value;
                }
                _ => return value,
            }
        }
        if object.header() & 1 == 1 {
            return object.header();
        }
        if object.header() == Kind::Thunk.header(1) {
            return self.skip_thunk(object);
        }
        let size = object.size();
        let space = if is_new && size <= self.survivors.free() { &mut self.survivors } else { &mut self.old };
        let address = space.take(size);
        // SAFETY: the old space was given room for all that can survive.
        unsafe { copy_words(object.address() as *const u64, address as *mut u64, size as usize / 8) };
        let moved = address | (value & 7);
        object.set_header(moved);
        moved
    }
}

/// Most objects are so small that calling `memcpy` would cost more than the copy.
#[inline(always)]
unsafe fn copy_words(from: *const u64, to: *mut u64, count: usize) {
    // SAFETY: the caller passes two separate ranges of `count` words.
    unsafe {
        match count {
            2 => to.copy_from_nonoverlapping(from, 2),
            3 => to.copy_from_nonoverlapping(from, 3),
            4 => to.copy_from_nonoverlapping(from, 4),
            _ => to.copy_from_nonoverlapping(from, count),
        }
    }
}
