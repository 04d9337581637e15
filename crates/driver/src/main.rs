//! The `cairn` executable.

/// The compiler makes and frees many small nodes on several threads, which the system's allocator is slow at.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    cairn::command_line(std::env::args_os())
}
