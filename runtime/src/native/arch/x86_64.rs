//! x86-64, with the context in r15. The convention is System V's on Windows too, and Rust adapts to it there.

use std::arch::naked_asm;
use std::mem::offset_of;

use crate::abi::{Context, Routine};
use crate::native::Process;

#[unsafe(naked)]
pub unsafe extern "sysv64" fn enter(context: *mut Context, entry: u64, stack_end: u64) {
    naked_asm!(
        "push rbp; push rbx; push r12; push r13; push r14; push r15",
        "mov r15, rdi",
        "mov [r15 + {host_stack}], rsp",
        "test rdx, rdx",
        "cmovnz rsp, rdx",
        "and rsp, -16",
        "xor ebp, ebp",
        "call rsi",
        "jmp {leave}",
        host_stack = const offset_of!(Context, host_stack),
        leave = sym leave,
    )
}

/// Returns from `enter`, from any depth.
#[unsafe(naked)]
unsafe extern "sysv64" fn leave() {
    naked_asm!(
        "mov rsp, [r15 + {host_stack}]",
        "pop r15; pop r14; pop r13; pop r12; pop rbx; pop rbp",
        "ret",
        host_stack = const offset_of!(Context, host_stack),
    )
}

#[unsafe(naked)]
pub unsafe extern "sysv64" fn gate() {
    naked_asm!(
        "push rbp",
        "mov rbp, rsp",
        "push rax; push rcx; push rdx; push rsi; push rdi; push r8; push r9; push r10; push r11",
        "and rsp, -16",
        "mov rcx, [r15 + {process}]",
        "mov r8, rbp",
        "call {dispatch}",
        "test al, al",
        "jz {leave}",
        "lea rsp, [rbp - 72]",
        "pop r11; pop r10; pop r9; pop r8; pop rdi; pop rsi; pop rdx; pop rcx; pop rax",
        "pop rbp",
        "ret",
        process = const offset_of!(Context, process),
        dispatch = sym dispatch,
        leave = sym leave,
    )
}

/// Returns whether the program goes on.
unsafe extern "sysv64" fn dispatch(
    routine: Routine,
    a: u64,
    b: u64,
    process: *mut Process,
    frame: u64,
) -> bool {
    // SAFETY: the context holds the running process, and generated code passes what the routine takes.
    unsafe { (*process).serve(routine, [a, b], frame) }
}
