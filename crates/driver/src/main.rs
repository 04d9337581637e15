//! The `cairn` executable.

use cairn_runtime::memory::Allocator;
use mimalloc::MiMalloc;

/// The compiler makes and frees many small nodes on several threads, which the system's allocator is slow at.
#[global_allocator]
static ALLOCATOR: Allocator<MiMalloc> = Allocator::new(MiMalloc);

fn main() -> std::process::ExitCode {
    cairn::command_line(std::env::args_os())
}
