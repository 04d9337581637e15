//! AArch64, with the context in x21. Nothing here or in generated code touches x18, which Apple reserves.

use std::arch::naked_asm;
use std::mem::offset_of;

use crate::abi::{Context, Routine};
use crate::native::Process;

#[unsafe(naked)]
pub unsafe extern "C" fn enter(context: *mut Context, entry: u64, stack_end: u64) {
    naked_asm!(
        "stp x29, x30, [sp, #-160]!",
        "stp x19, x20, [sp, #16]",
        "stp x21, x22, [sp, #32]",
        "stp x23, x24, [sp, #48]",
        "stp x25, x26, [sp, #64]",
        "stp x27, x28, [sp, #80]",
        "stp d8, d9, [sp, #96]",
        "stp d10, d11, [sp, #112]",
        "stp d12, d13, [sp, #128]",
        "stp d14, d15, [sp, #144]",
        "mov x21, x0",
        "mov x9, sp",
        "str x9, [x21, #{host_stack}]",
        "cmp x2, #0",
        "csel x2, x9, x2, eq",
        "mov sp, x2",
        "mov x29, xzr",
        "blr x1",
        "b {leave}",
        host_stack = const offset_of!(Context, host_stack),
        leave = sym leave,
    )
}

/// Returns from `enter`, from any depth.
#[unsafe(naked)]
unsafe extern "C" fn leave() {
    naked_asm!(
        "ldr x9, [x21, #{host_stack}]",
        "mov sp, x9",
        "ldp x19, x20, [sp, #16]",
        "ldp x21, x22, [sp, #32]",
        "ldp x23, x24, [sp, #48]",
        "ldp x25, x26, [sp, #64]",
        "ldp x27, x28, [sp, #80]",
        "ldp d8, d9, [sp, #96]",
        "ldp d10, d11, [sp, #112]",
        "ldp d12, d13, [sp, #128]",
        "ldp d14, d15, [sp, #144]",
        "ldp x29, x30, [sp], #160",
        "ret",
        host_stack = const offset_of!(Context, host_stack),
    )
}

/// x16 and x17 are not saved, since Cranelift keeps no value in them.
#[unsafe(naked)]
pub unsafe extern "C" fn gate() {
    naked_asm!(
        "stp x29, x30, [sp, #-16]!",
        "mov x29, sp",
        "stp x0, x1, [sp, #-128]!",
        "stp x2, x3, [sp, #16]",
        "stp x4, x5, [sp, #32]",
        "stp x6, x7, [sp, #48]",
        "stp x8, x9, [sp, #64]",
        "stp x10, x11, [sp, #80]",
        "stp x12, x13, [sp, #96]",
        "stp x14, x15, [sp, #112]",
        "ldr x3, [x21, #{process}]",
        "mov x4, x29",
        "bl {dispatch}",
        "tbnz w0, #0, 2f",
        "b {leave}",
        "2:",
        "ldp x2, x3, [sp, #16]",
        "ldp x4, x5, [sp, #32]",
        "ldp x6, x7, [sp, #48]",
        "ldp x8, x9, [sp, #64]",
        "ldp x10, x11, [sp, #80]",
        "ldp x12, x13, [sp, #96]",
        "ldp x14, x15, [sp, #112]",
        "ldp x0, x1, [sp], #128",
        "ldp x29, x30, [sp], #16",
        "ret",
        process = const offset_of!(Context, process),
        dispatch = sym dispatch,
        leave = sym leave,
    )
}

/// Returns whether the program goes on.
unsafe extern "C" fn dispatch(routine: Routine, a: u64, b: u64, process: *mut Process, frame: u64) -> bool {
    // SAFETY: the context holds the running process, and generated code passes what the routine takes.
    unsafe { (*process).serve(routine, [a, b], frame) }
}
