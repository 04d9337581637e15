//! The heap: where objects go, and when it is collected.
//!
//! Objects start in eden. A minor collection copies eden's survivors to a survivor space, and those that
//! survive twice to the old space. A major one copies the old space too. Large objects never move. Cells of
//! older objects that hold young ones are remembered by the write barrier.

mod evacuate;
mod large;
pub(crate) mod object;

use std::mem;

use self::evacuate::Evacuation;
use self::large::LargeObjects;
use self::object::Object;
use crate::abi::Kind;
use crate::os::prefer_huge_pages;
use crate::pages::Pages;
use crate::{Fault, Settings};

const EDEN_SIZE: u64 = 4 << 20;
/// Eden grows with the stack, so that scanning a deep stack stays a fixed share of the work.
const MAX_EDEN_SIZE: u64 = 256 << 20;
const SURVIVOR_SIZE: u64 = 1 << 20;
const LARGE_SIZE: u64 = 256 << 10;
/// The least growth of the older objects between two major collections.
const MIN_GROWTH: u64 = 8 << 20;

/// Where the collector finds the program's own references.
pub(crate) trait Roots {
    /// Passes the address of each, and returns the bytes of stack that it walked.
    fn each(&mut self, visit: &mut dyn FnMut(*mut u64)) -> u64;
}

/// A range of memory that is filled from its start.
#[derive(Clone, Copy)]
pub(crate) struct Space {
    start: u64,
    pub next: u64,
    end: u64,
}

impl Space {
    fn new(start: u64, size: u64) -> Space {
        Space { start, next: start, end: start + size }
    }

    fn used(self) -> u64 {
        self.next - self.start
    }

    fn free(self) -> u64 {
        self.end - self.next
    }

    fn holds(self, address: u64) -> bool {
        address.wrapping_sub(self.start) < self.used()
    }

    fn take(&mut self, size: u64) -> u64 {
        self.next += size;
        self.next - size
    }
}

pub(crate) struct Heap {
    /// Both survivor spaces and eden, side by side so that one comparison tells young from old.
    pub young: Pages,
    pub eden: Space,
    survivors: Space,
    spare_survivors: Space,
    old_pages: Pages,
    old: Space,
    /// The old space before last, kept if small because fresh pages are slow to touch.
    spare_pages: Option<Pages>,
    large: LargeObjects,
    remembered: Vec<*mut u64>,
    /// Duplicates are removed from `remembered` when it gets this long.
    remembered_limit: usize,
    /// The size of the older objects that brings on a major collection.
    major_at: u64,
    /// The size of the large objects that brings one on before the next is allocated.
    large_collection_at: u64,
    collections: u64,
    max_heap: u64,
    stress: bool,
}

impl Heap {
    pub fn new(settings: &Settings) -> Result<Heap, Fault> {
        // Under a cap, an eden that may never be used must not take the room that the old space needs.
        let share =
            settings.limits.max_stack.min(crate::os::memory_cap().map_or(u64::MAX, |cap| cap / 8)) / 4;
        let young = Pages::reserve_up_to(
            2 * SURVIVOR_SIZE + share.clamp(EDEN_SIZE, MAX_EDEN_SIZE),
            2 * SURVIVOR_SIZE + EDEN_SIZE,
        )?;
        let old_pages = Pages::reserve(2 * MIN_GROWTH)?;
        // A program that allocates little never reaches a huge page, and so does not wait for one.
        prefer_huge_pages(young.start + 2 * SURVIVOR_SIZE + LARGE_SIZE, young.end());
        prefer_huge_pages(old_pages.start + LARGE_SIZE, old_pages.end());
        Ok(Heap {
            survivors: Space::new(young.start, SURVIVOR_SIZE),
            spare_survivors: Space::new(young.start + SURVIVOR_SIZE, SURVIVOR_SIZE),
            eden: Space::new(young.start + 2 * SURVIVOR_SIZE, EDEN_SIZE),
            young,
            old: Space::new(old_pages.start, old_pages.size),
            old_pages,
            spare_pages: None,
            large: LargeObjects::default(),
            remembered: Vec::new(),
            remembered_limit: 1 << 16,
            major_at: MIN_GROWTH.min(settings.limits.max_heap),
            large_collection_at: 0,
            collections: 0,
            max_heap: settings.limits.max_heap,
            stress: settings.stress,
        })
    }

    /// How far generated code may bump `eden.next` by itself.
    pub fn inline_limit(&self) -> u64 {
        if self.stress { 0 } else { self.eden.end }
    }

    pub fn is_young(&self, value: u64) -> bool {
        value & 1 == 1 && value.wrapping_sub(self.young.start) < self.young.size
    }

    /// Uninitialised memory in eden.
    #[inline]
    pub fn allocate_young(&mut self, size: u64, roots: &mut dyn Roots) -> Result<u64, Fault> {
        if self.stress || self.eden.free() < size {
            self.collect(size, false, roots)?;
            if self.eden.free() < size {
                return Err(Fault::OutOfMemory);
            }
        }
        Ok(self.eden.take(size))
    }

    /// An object whose cells the caller must set before the next allocation, unless they are `zeroed`.
    #[inline]
    pub fn allocate(
        &mut self,
        kind: Kind,
        length: u64,
        zeroed: bool,
        roots: &mut dyn Roots,
    ) -> Result<Object, Fault> {
        let size = kind.object_size(length);
        if size >= LARGE_SIZE {
            return self.allocate_large(kind.header(length), size, zeroed, roots);
        }
        let address = self.allocate_young(size, roots)?;
        // SAFETY: eden has just handed out these `size` bytes.
        unsafe {
            if zeroed {
                (address as *mut u8).write_bytes(0, size as usize);
            }
            Ok(Object::initialise(address, kind.header(length)))
        }
    }

    fn allocate_large(
        &mut self,
        header: u64,
        size: u64,
        zeroed: bool,
        roots: &mut dyn Roots,
    ) -> Result<Object, Fault> {
        // While little is live, collecting early costs less than the cache misses of ever fresh memory.
        let is_cheap = self.large.bytes > self.large_collection_at;
        let is_due = is_cheap || self.older_bytes() + size > self.major_at;
        if is_due || self.stress {
            self.collect(size, is_due, roots)?;
        }
        self.large.allocate(header, size, zeroed)
    }

    /// Notes a cell of an older object that holds a young value, or is about to.
    pub fn remember(&mut self, cell: *mut u64) {
        if self.remembered.len() >= self.remembered_limit {
            self.remembered.sort_unstable();
            self.remembered.dedup();
            self.remembered_limit = self.remembered_limit.max(2 * self.remembered.len());
        }
        self.remembered.push(cell);
    }

    fn older_bytes(&self) -> u64 {
        self.old.used() + self.large.bytes
    }

    /// Empties eden, on the way to allocating `request` bytes.
    #[cold]
    fn collect(&mut self, request: u64, force_major: bool, roots: &mut dyn Roots) -> Result<(), Fault> {
        self.collections += 1;
        let young_bytes = self.eden.used() + self.survivors.used();
        // Under stress, major collections come as often as keeps their total cost linear.
        let stressed = self.stress
            && self.collections.is_multiple_of((4 + self.older_bytes() / 1024).next_power_of_two());
        let major =
            force_major || stressed || self.older_bytes() > self.major_at || self.old.free() < young_bytes;
        let vacated = if major { Some(self.replace_old_space(young_bytes)?) } else { None };

        let mut evacuation = Evacuation::new(self, vacated.as_ref().map(|&(_, space)| space));
        let stack_bytes = evacuation.run(mem::take(&mut self.remembered), roots);
        let emptied =
            [self.eden, self.survivors].into_iter().chain(vacated.as_ref().map(|&(_, space)| space));
        if self.stress {
            // SAFETY: nothing live is left in these spaces. A stale reference now fails loudly.
            emptied.for_each(|space| unsafe {
                (space.start as *mut u8).write_bytes(0xdb, space.used() as usize)
            });
        }
        self.spare_survivors = Space::new(self.survivors.start, SURVIVOR_SIZE);
        (self.survivors, self.old, self.remembered) = evacuation.finish();
        let eden_size = stack_bytes.max(EDEN_SIZE).min(self.young.end() - self.eden.start);
        self.eden = Space::new(self.eden.start, eden_size);

        let Some((pages, space)) = vacated else { return Ok(()) };
        self.spare_pages = (space.used() <= 2 * MIN_GROWTH).then_some(pages);
        self.large.sweep();
        let needed = self.older_bytes() + self.survivors.used() + request;
        if needed > self.max_heap {
            return Err(Fault::HeapExhausted { requested: request, limit: self.max_heap });
        }
        self.large_collection_at = self.large.bytes + 4 * (needed - request + stack_bytes);
        // Close to the limit, some growth is still allowed, or collections would come without end.
        let growth = (needed + stack_bytes).max(MIN_GROWTH);
        self.major_at = needed + growth.min((self.max_heap - needed).max(self.max_heap / 8));
        Ok(())
    }

    /// Installs an empty old space with room for all that may survive, and returns the full one.
    fn replace_old_space(&mut self, young_bytes: u64) -> Result<(Pages, Space), Fault> {
        let least = self.old.used() + young_bytes + MIN_GROWTH;
        let pages = match self.spare_pages.take().filter(|pages| pages.size >= least) {
            Some(pages) => pages,
            None => Pages::reserve(2 * least).or_else(|_| Pages::reserve(least))?,
        };
        prefer_huge_pages(pages.start, pages.end());
        let space = mem::replace(&mut self.old, Space::new(pages.start, pages.size));
        Ok((mem::replace(&mut self.old_pages, pages), space))
    }
}
