//! `cairn emit`: prints a program as one stage of the compiler sees it.

use cairn_diagnostics::Diagnostic;

use crate::cli::{Emit, Format, Stage, spelling};
use crate::failure::{self, Result, Status};
use crate::languages::Purpose;
use crate::report::Reporter;

pub fn perform(&Emit { stage, format, ref program }: &Emit, reporter: &Reporter) -> Result<Status> {
    if format != Format::Text && stage != Stage::Derivation {
        let message = format!("the stage `{}` has no format but `text`", spelling(&stage));
        let help = "`--format` applies to `emit derivation` and to `trace`";
        return Err(Diagnostic::error(failure::DOES_NOT_APPLY, message).help(help).into());
    }
    let mut unit = super::load(program)?;
    unit.language.require_stage(stage)?;
    let text = if let Some(derive) = unit.language.derivation.filter(|_| stage == Stage::Derivation) {
        let trees = unit.require(reporter, |unit| derive(unit, format.into()))?;
        if format == Format::Html {
            cairn_derivation::page::around(&trees, &unit.sources, unit.root)
        } else {
            trees
        }
    } else if let Some(step) = unit.language.front_stage(stage) {
        unit.require(reporter, step)?
    } else {
        let module = super::module(Purpose::Emit, &mut unit, reporter)?;
        match stage {
            Stage::Clif => cairn_native::clif(&module, cairn_native::Target::ThisProcessor)?,
            Stage::Asm => {
                cairn_native::compile(&module, &unit.sources, cairn_native::Target::ThisProcessor)?.assembly()
            }
            _ => module.to_string(),
        }
    };
    reporter.print(&text)?;
    Ok(Status::Success)
}
