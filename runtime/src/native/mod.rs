//! Runs generated machine code, in this process or as an executable's `main`.

mod arch;
mod digits;
mod mutator;
mod routines;
mod stack;

use std::ffi::{CStr, c_char, c_int};
use std::io::Write;
use std::time::Instant;
use std::{io, slice};

use crate::abi::{Context, Kind, POINTER_TAG, Slot, Tables};
use crate::heap::Heap;
use crate::pages::Pages;
use crate::state::State;
use crate::{Console, Ending, Fault, Frame, RunError, Settings, Stop, os};

/// No more is asked of the system, whatever the limit.
const LARGEST_STACK: u64 = 1 << 40;
/// Room below the limit for functions that do not recurse, and so do not check, and for the runtime.
const STACK_SLACK: u64 = 16 << 20;

/// The stack that a program runs on.
pub(crate) struct StackBounds {
    /// Its lowest address.
    pub start: u64,
    /// Its end, unless the thread is on it already.
    pub switch_to: Option<u64>,
}

/// A program while it runs.
struct Process<'a, 'io> {
    context: *mut Context,
    code: u64,
    tables: &'a Tables,
    /// The slots that hold traced variables.
    globals: Vec<*mut u64>,
    heap: Heap,
    /// Holds a result's digits until their number is known.
    scratch: Vec<u64>,
    console: &'a mut Console<'io>,
    settings: &'a Settings,
    state: State,
    started: Instant,
    ending: Ending,
}

/// Maps the code into executable memory, tells `mapped` its address, and runs it.
///
/// # Safety
/// `code` must be what cairn's back end generated along with `tables`.
pub unsafe fn run(
    code: &[u8],
    tables: &Tables,
    console: &mut Console,
    settings: &Settings,
    mapped: &dyn Fn(u64),
) -> Ending {
    let ran = os::map_code(code).and_then(|pages| {
        mapped(pages.start);
        // SAFETY: the pages hold the caller's code.
        unsafe { run_mapped(pages.start, tables, console, settings) }
    });
    ran.unwrap_or_else(unstarted)
}

fn unstarted(fault: Fault) -> Ending {
    if fault == Fault::OutOfMemory { Ending::NoMemory } else { Ending::Failed(unplaced(fault)) }
}

/// Fails if there is no memory to start with.
unsafe fn run_mapped(
    code: u64,
    tables: &Tables,
    console: &mut Console,
    settings: &Settings,
) -> Result<Ending, Fault> {
    let arguments = settings.arguments.get(1..).unwrap_or_default();
    let state = match tables.locations.as_ref().map(|locations| State::sensible(locations, arguments)) {
        Some(Err(refusal)) => return Ok(Ending::Refused(refusal)),
        given => given.and_then(Result::ok).unwrap_or_default(),
    };
    let heap = Heap::new(settings)?;
    let memory = Pages::reserve((size_of::<Context>() + 8 * tables.slots.len()) as u64)?;
    let context = memory.start as *mut Context;

    let mut constants = Constants::default();
    let unset_array = constants.object(Kind::Words, [].into_iter());
    let mut globals = Vec::new();
    for (index, slot) in tables.slots.iter().enumerate() {
        let address = (memory.start as usize + size_of::<Context>() + 8 * index) as *mut u64;
        let value = match slot {
            Slot::Word(word) => *word as u64,
            Slot::Text(text) => constants.object(Kind::Words, text.iter().map(|&code| code.into())),
            Slot::Big { negative, digits } => constants
                .object(if *negative { Kind::Negative } else { Kind::Positive }, digits.iter().copied()),
            Slot::Null => {
                globals.push(address);
                0
            }
            Slot::UnsetArray => {
                globals.push(address);
                unset_array
            }
        };
        // SAFETY: `memory` has a word for each slot.
        unsafe { *address = value };
    }

    let initial = Context {
        next: heap.eden.next,
        limit: heap.inline_limit(),
        young_start: heap.young.start,
        young_size: heap.young.size,
        gate: arch::gate as *const () as u64,
        unset_array,
        ..Context::default()
    };
    let mut process = Process {
        context,
        code,
        tables,
        globals,
        heap,
        scratch: Vec::new(),
        console,
        settings,
        state,
        started: Instant::now(),
        ending: Ending::Finished,
    };
    let max_stack = settings.limits.max_stack.min(os::memory_cap().map_or(LARGEST_STACK, |cap| cap / 4));
    // SAFETY: the context, the stack and the process outlive the call, and the code is the back end's.
    os::with_stack(STACK_SLACK + max_stack, STACK_SLACK + max_stack.min(1 << 20), &mut |stack| unsafe {
        context.write(Context {
            process: &raw mut process as u64,
            stack_limit: stack.start + STACK_SLACK,
            ..initial
        });
        arch::enter(context, code + u64::from(tables.entry), stack.switch_to.unwrap_or(0));
    })?;
    Ok(match (process.console.flush(), process.ending) {
        (Err(stop), Ending::Finished) => Stop::ending(stop, unplaced),
        (_, ending) => ending,
    })
}

fn unplaced(fault: Fault) -> RunError {
    RunError::new(fault, [], |frame: Frame| frame)
}

/// Objects outside the heap, which hold no references and live as long as the run.
#[derive(Default)]
struct Constants(Vec<Vec<u64>>);

impl Constants {
    fn object(&mut self, kind: Kind, cells: impl ExactSizeIterator<Item = u64>) -> u64 {
        let header = kind.header(cells.len() as u64);
        let object: Vec<u64> = [header].into_iter().chain(cells).collect();
        let value = object.as_ptr() as u64 + POINTER_TAG;
        self.0.push(object);
        value
    }
}

/// What an executable's `main` does.
///
/// # Safety
/// The arguments must be C's own, and `code` and `tables` the symbols of an object file that cairn wrote.
pub unsafe fn executable_main(
    count: c_int,
    words: *const *const c_char,
    code: *const u8,
    tables: *const u8,
) -> c_int {
    os::survive_failed_writes();
    // SAFETY: as the caller promises.
    let (arguments, tables) = unsafe {
        let words = slice::from_raw_parts(words, count as usize);
        let arguments = words.iter().map(|&word| CStr::from_ptr(word).to_string_lossy().into_owned());
        let size = tables.cast::<u64>().read_unaligned() as usize;
        (arguments.collect(), postcard::from_bytes::<Tables>(slice::from_raw_parts(tables.add(8), size)))
    };
    let tables = tables.map_err(|_| "this executable is damaged".to_string());
    let (status, message) =
        match tables.and_then(|tables| Ok((tables, Settings::from_environment(arguments)?))) {
            Err(message) => (2, format!("error: {message}")),
            Ok((tables, settings)) => {
                // SAFETY: the linker mapped the code.
                let ran = unsafe { run_mapped(code as u64, &tables, &mut Console::standard(), &settings) };
                match ran.unwrap_or_else(unstarted) {
                    Ending::NoMemory => (2, "error: there is too little memory to start".into()),
                    Ending::Refused(refusal) => (2, format!("error: {}", refusal.message)),
                    Ending::Failed(error) => (3, error.to_string()),
                    Ending::Finished | Ending::OutputClosed | Ending::OutOfSteps | Ending::TraceTooLong => {
                        return 0;
                    }
                }
            }
        };
    // There is nowhere left to report a failure to write this.
    _ = writeln!(io::stderr(), "{message}");
    status
}

/// Defines the C `main` of an executable, for the archive that cairn links with its object files.
#[macro_export]
macro_rules! executable_main {
    () => {
        unsafe extern "C" {
            static cairn_code: u8;
            static cairn_tables: u8;
        }

        #[unsafe(no_mangle)]
        unsafe extern "C" fn main(
            count: ::std::ffi::c_int,
            words: *const *const ::std::ffi::c_char,
        ) -> ::std::ffi::c_int {
            // SAFETY: C calls this, and cairn's object file defines the two symbols.
            unsafe {
                $crate::native::executable_main(count, words, &raw const cairn_code, &raw const cairn_tables)
            }
        }
    };
}
