//! End-to-end tests, which drive the real `cairn` executable.

mod command_line;
mod fun_theorems;
mod fun_space;
mod generated_eta;
mod imp_theorems;
mod machine;
mod manual;
mod programs;
mod support;
mod tidy;
mod traces;
