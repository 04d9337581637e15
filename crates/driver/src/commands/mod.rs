//! One module for each command.

mod build;
mod check;
mod completions;
mod emit;
mod etac;
mod explain;
mod program;
mod run;
mod test;

use cairn_core::Status;

use crate::cli::Command;
use crate::report::{Reporter, Result};

pub fn dispatch(command: &Command, reporter: &Reporter) -> Result<Status> {
    match command {
        Command::Check(check) => check::check(check, reporter),
        Command::Verify(verify) => check::verify(verify, reporter),
        Command::Run(run) => run::run(run, reporter),
        Command::Trace(trace) => run::trace(trace, reporter),
        Command::Test(test) => test::test(test, reporter),
        Command::Build(build) => build::build(build, reporter),
        Command::Emit(emit) => emit::emit(emit, reporter),
        Command::Etac { name, words } => etac::etac(name.unwrap_or("cairn etac"), words, reporter),
        Command::Repl(repl) => crate::repl::repl(repl, reporter),
        Command::Explain { code } => explain::explain(code.as_deref(), reporter),
        Command::Lsp(lsp) => crate::lsp::lsp(lsp, reporter),
        Command::Completions { shell: Some(shell), .. } => completions::completions(*shell, reporter),
        Command::Completions { shell: None, .. } => completions::man_page(reporter),
    }
}
