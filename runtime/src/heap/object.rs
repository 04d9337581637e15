//! Reading and writing one object.

use std::slice;

use crate::abi::{DETAIL_SHIFT, Kind, MIXED, POINTER_TAG};

/// Header bits beside the kind: the object never moves; this major collection has reached it.
pub(super) const LARGE: u64 = 0x10;
pub(super) const MARKED: u64 = 0x20;

/// The address of an object. It is good until the next collection, which is its holder's promise.
#[derive(Clone, Copy)]
pub(crate) struct Object(u64);

impl Object {
    /// # Safety
    /// `value` must refer to an object, and the result must not be used after a collection.
    pub unsafe fn of(value: u64) -> Object {
        Object(value & !7)
    }

    /// # Safety
    /// As for `of`, with `address` the start of room for an object with this header.
    pub unsafe fn initialise(address: u64, header: u64) -> Object {
        let object = Object(address);
        object.set_header(header);
        object
    }

    pub fn address(self) -> u64 {
        self.0
    }

    pub fn value(self) -> u64 {
        self.0 + POINTER_TAG
    }

    pub fn header(self) -> u64 {
        // SAFETY: every object starts with a header.
        unsafe { *(self.0 as *const u64) }
    }

    pub fn set_header(self, header: u64) {
        // SAFETY: every object starts with a header.
        unsafe { *(self.0 as *mut u64) = header }
    }

    pub fn kind(self) -> Kind {
        Kind::of(self.header())
    }

    pub fn length(self) -> u64 {
        self.header() >> 32
    }

    /// How many of the first cells the collector follows, if its kind is traced.
    pub fn traced_cells(self) -> u64 {
        if self.header() & MIXED == 0 {
            self.length()
        } else {
            u64::from(self.header() as u32 >> DETAIL_SHIFT)
        }
    }

    pub fn size(self) -> u64 {
        self.kind().object_size(self.length())
    }

    pub fn cell(self, index: u64) -> *mut u64 {
        (self.0 + 8 + 8 * index) as *mut u64
    }

    /// # Safety
    /// The cells must be words, or none, and nothing else may write them while the slice is in use.
    pub unsafe fn words<'a>(self) -> &'a [i64] {
        // SAFETY: as the caller promises.
        unsafe { slice::from_raw_parts(self.cell(0).cast(), self.length() as usize) }
    }
}
