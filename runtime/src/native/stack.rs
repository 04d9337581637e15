//! Walks generated code's frames, for the collector and for error messages.

use std::iter;

use crate::abi::{Call, Tables};
use crate::heap::Roots;
use crate::{Fault, Frame, RunError};

const RECENT: usize = 64;

/// The frames above the gate's. It may be used only while the gate is running.
#[derive(Clone, Copy)]
pub(super) struct Stack<'a> {
    pub gate_frame: u64,
    pub code: u64,
    pub tables: &'a Tables,
}

impl<'a> Stack<'a> {
    /// Each frame's pointer and the call that it is waiting in, innermost first.
    fn frames(self) -> impl Iterator<Item = (u64, &'a Call)> {
        let calls = &self.tables.calls;
        // A deep stack repeats a few calls, so most searches can be skipped.
        let (mut callee, mut recent) = (self.gate_frame, [0; RECENT]);
        iter::from_fn(move || {
            // SAFETY: each frame starts with its caller's frame pointer and the return address.
            let [frame, return_address] = unsafe { *(callee as *const [u64; 2]) };
            if frame == 0 {
                return None;
            }
            let offset = (return_address - self.code) as u32;
            let found = &mut recent[offset as usize % RECENT];
            if calls[*found].return_offset != offset {
                *found = calls.partition_point(|call| call.return_offset < offset);
                assert_eq!(calls[*found].return_offset, offset, "the tables list every call");
            }
            callee = frame;
            Some((frame, &calls[*found]))
        })
    }

    pub fn locate(self, fault: Fault) -> RunError {
        let Tables { sites, functions, files, .. } = self.tables;
        // The function that found the stack full, or its thunk running, has not begun, so its call is to blame.
        let frames =
            self.frames().skip(usize::from(matches!(fault, Fault::StackExhausted | Fault::SelfDependent)));
        let places = frames
            .flat_map(|(_, call)| iter::successors(Some(call.site), |&site| sites[site as usize].inlined_at))
            .map(|site| &sites[site as usize])
            .filter(|site| site.line != 0)
            .map(|site| (site.function, site.file, site.line, site.column));
        RunError::new(fault, places, |(function, file, line, column)| Frame {
            function: functions[function as usize].clone(),
            file: files[file as usize].clone(),
            line,
            column,
            repeats: 1,
        })
    }
}

/// All the references of a program that is inside a routine.
pub(super) struct ProgramRoots<'a> {
    pub stack: Stack<'a>,
    pub globals: &'a [*mut u64],
    /// The traced values that the routine itself holds; zero where there is none.
    pub held: [u64; 2],
}

impl Roots for ProgramRoots<'_> {
    fn each(&mut self, visit: &mut dyn FnMut(*mut u64)) -> u64 {
        self.held.iter_mut().for_each(|value| visit(value));
        self.globals.iter().for_each(|&global| visit(global));
        let mut outermost = self.stack.gate_frame;
        for (frame, call) in self.stack.frames() {
            call.roots.iter().for_each(|&below| visit((frame - u64::from(below)) as *mut u64));
            outermost = frame;
        }
        outermost - self.stack.gate_frame
    }
}
