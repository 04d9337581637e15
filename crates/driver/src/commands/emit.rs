//! `cairn emit`: prints a program as one stage of the compiler sees it.

use cairn_core::{Choice, Lowered, Purpose, Stage, Status, codes};
use cairn_diagnostics::Diagnostic;

use super::program;
use crate::cli::{Emit, Program};
use crate::report::{Reporter, Result};
use crate::{back_end, engines};

pub fn emit(&Emit { stage, format, hoare, ref program }: &Emit, reporter: &Reporter) -> Result<Status> {
    let stage = match stage {
        Stage::Derivation | Stage::Hoare if hoare => Stage::Hoare,
        _ if hoare => {
            let message = format!("`--hoare` does not apply to the stage `{}`", stage.name());
            return Err(Diagnostic::error(codes::DOES_NOT_APPLY, message)
                .help("write `emit derivation --hoare`")
                .into());
        }
        _ => stage,
    };
    let Program { file, options } = program;
    let mut request = program::request(file.as_deref(), options)?;
    request.options.as_written |= !stage.is_of_back_end();
    let host = program::host(&request, options, reporter);
    let text = if stage.is_of_back_end() && !request.language.is_assembly() {
        cairn_core::require_emit(&request, stage, format.into())?;
        let report = engines::optimised(&host, &request, Purpose::Emit, options.level.unwrap_or_default());
        let (Lowered { module, .. }, files) = reporter.require(report)?;
        match stage {
            Stage::Ir => module.to_string(),
            _ => back_end::listing(stage, &module, &files.sources)?,
        }
    } else {
        let mut report = cairn_core::emit(&host, &request, stage, format.into());
        // Working that ends in a failure comes before the error that it explains.
        if let Some(working) = report.value.take_if(|_| report.status != Status::Success) {
            reporter.print(&working)?;
        }
        reporter.require(report)?.0
    };
    reporter.print(&text)?;
    Ok(Status::Success)
}
