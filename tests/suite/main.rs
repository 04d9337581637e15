//! End-to-end tests, which drive the real `cairn` executable.
//!
//! They use Linux's shell, signals and limits. `tests/programs` and `tests/platform` run on every system.

#![cfg(target_os = "linux")]

mod command_line;
mod course;
mod explanations;
mod fun_space;
mod fun_theorems;
mod generated;
mod graders;
mod hostile;
mod imp_theorems;
mod interactive;
mod long_programs;
mod lsp;
mod machine;
mod manual;
mod mistakes;
mod nanojs;
mod nanojs_notation;
mod nanojs_scaling;
mod nanojs_soundness;
mod nanojs_working;
mod proofs;
mod real_files;
mod safety_soundness;
mod solvers;
// The other test programs use the rest of it.
#[allow(dead_code)]
mod support;
mod test_command;
mod tidy;
mod traces;
mod typing_derivations;
mod vale;
mod vale_code;
mod vale_soundness;
#[cfg(target_arch = "x86_64")]
mod vale_x64;
mod verify_options;
mod working;
