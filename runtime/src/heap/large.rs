//! Large objects, which have pages of their own and never move.

use std::mem;

use super::object::{LARGE, MARKED, Object};
use crate::Fault;
use crate::os::prefer_huge_pages;
use crate::pages::Pages;

/// Up to this much freed memory waits for reuse, since fresh pages cost several times more than clearing.
const MAX_SPARE: u64 = 32 << 20;

#[derive(Default)]
pub(super) struct LargeObjects {
    used: Vec<Pages>,
    spare: Vec<Pages>,
    pub bytes: u64,
}

impl LargeObjects {
    pub fn allocate(&mut self, header: u64, size: u64, zeroed: bool) -> Result<Object, Fault> {
        let pages = match self.spare.iter().rposition(|pages| (size..2 * size).contains(&pages.size)) {
            Some(found) => {
                let pages = self.spare.swap_remove(found);
                if zeroed {
                    // SAFETY: the pages are unused, and at least this large.
                    unsafe { (pages.start as *mut u8).write_bytes(0, size as usize) };
                }
                pages
            }
            // Rounding up lets a slightly larger array reuse them.
            None => Pages::reserve(size.next_multiple_of(size.next_power_of_two() / 8))
                .inspect(|pages| prefer_huge_pages(pages.start, pages.end()))?,
        };
        // SAFETY: the pages have room for the object, and are kept until a sweep finds it dead.
        let object = unsafe { Object::initialise(pages.start, header | LARGE) };
        self.used.push(pages);
        self.bytes += size;
        Ok(object)
    }

    /// Frees the objects that are not marked, and clears the marks of the rest.
    pub fn sweep(&mut self) {
        self.spare.clear();
        let mut spare_bytes = 0;
        for pages in mem::take(&mut self.used) {
            // SAFETY: each of the used pages starts with its object.
            let object = unsafe { Object::of(pages.start) };
            if object.header() & MARKED != 0 {
                object.set_header(object.header() & !MARKED);
                self.used.push(pages);
                continue;
            }
            self.bytes -= object.size();
            if spare_bytes + pages.size <= MAX_SPARE {
                spare_bytes += pages.size;
                self.spare.push(pages);
            }
        }
    }
}
