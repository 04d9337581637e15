//! End-to-end tests, which drive the real `cairn` executable.

mod command_line;
mod generated_eta;
mod machine;
mod programs;
mod support;
mod tidy;
