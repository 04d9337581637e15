//! `cairn emit`: prints a program as one stage of the compiler sees it.

use crate::cli::{Emit, Stage};
use crate::failure::{Result, Status};
use crate::languages::Purpose;
use crate::report::{self, Reporter};

pub fn perform(&Emit { stage, ref program }: &Emit, reporter: &Reporter) -> Result<Status> {
    let mut unit = super::load(program)?;
    unit.language.require_stage(stage)?;
    let text = if let Some(step) = unit.language.front_stage(stage) {
        unit.require(reporter, step)?
    } else {
        let module = super::module(Purpose::Emit, &mut unit, reporter)?;
        let options = super::for_this_machine(&unit);
        match stage {
            Stage::Clif => cairn_native::clif(&module, options)?,
            Stage::Asm => cairn_native::compile(&module, &unit.sources, options)?.assembly(),
            _ => module.to_string(),
        }
    };
    report::print(&text)?;
    Ok(Status::Success)
}
