//! End-to-end tests, which drive the real `cairn` executable.

mod command_line;
mod course;
mod explanations;
mod fun_space;
mod fun_theorems;
mod generated_eta;
mod graders;
mod hostile;
mod imp_theorems;
mod interactive;
mod long_programs;
mod lsp;
mod machine;
mod manual;
mod nanojs;
#[cfg(feature = "z3")]
mod nanojs_soundness;
mod programs;
mod real_files;
#[cfg(feature = "z3")]
mod safety_soundness;
mod support;
mod tidy;
mod traces;
mod vale;
#[cfg(feature = "z3")]
mod vale_soundness;
