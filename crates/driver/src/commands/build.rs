//! `cairn build`: compiles a program to an executable.

use std::path::Path;

use crate::cli::Build;
use crate::failure::{self, Result, Status};
use crate::languages::Purpose;
use crate::report::Reporter;
use crate::unit::Unit;
use crate::{languages, link};

pub fn perform(Build { program, output }: &Build, reporter: &Reporter) -> Result<Status> {
    let mut unit = super::load(program)?;
    let module = super::module(Purpose::Build, &mut unit, reporter)?;
    if let Some(why) = objection_to(output, &unit) {
        return Err(failure::unwritable(output, why)
            .help("give `-o` another name for the executable")
            .into());
    }
    link::executable(
        &cairn_native::compile(&module, &unit.sources, cairn_native::Target::Baseline)?.object_file(),
        output,
    )?;
    Ok(Status::Success)
}

fn is_standard_input(path: &Path) -> bool {
    path.canonicalize()
        .is_ok_and(|real| Path::new("/dev/stdin").canonicalize().is_ok_and(|input| input == real))
}

/// Why an executable must not take the place of `output`.
fn objection_to(output: &Path, unit: &Unit) -> Option<&'static str> {
    if output.is_dir() {
        Some("it is a folder")
    } else if output.exists() && !output.is_file() {
        Some("it is not an ordinary file")
    } else if languages::of_path(output).is_some() {
        Some("it has the name of a source file")
    } else if unit.files.contains(output)
        || (unit.files.path(unit.root).is_none() && is_standard_input(output))
    {
        Some("it is the program's source")
    } else {
        None
    }
}
