//! The `cairn` executable.

/// The compiler makes and frees many small nodes on several threads, which glibc's allocator is slow at.
#[cfg(target_os = "linux")]
#[global_allocator]
static ALLOCATOR: cairn_runtime::os::Allocator<mimalloc::MiMalloc> =
    cairn_runtime::os::Allocator::new(mimalloc::MiMalloc);

fn main() -> std::process::ExitCode {
    cairn::command_line(std::env::args_os())
}
