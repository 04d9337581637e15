//! The `cairn` executable.

fn main() -> std::process::ExitCode {
    cairn::command_line(std::env::args_os())
}
