//! `cairn build`: compiles a program to an executable.

use std::path::Path;

use cairn_core::{Files, Host, Lowered, Purpose, Status, failure, languages};

use super::program;
use crate::cli::{Build, Program};
use crate::report::{Reporter, Result};
use crate::system::link;
use crate::{back_end, engines};

pub fn build(
    Build { program: Program { file, options }, output }: &Build,
    reporter: &Reporter,
) -> Result<Status> {
    let request = program::request(file.as_deref(), options)?;
    let host = program::host(&request, options, reporter);
    let report = engines::optimised(&host, &request, Purpose::Build, options.level.unwrap_or_default());
    let (Lowered { module, .. }, files) = reporter.require(report)?;
    if let Some(why) = objection_to(output, &files, &host) {
        return Err(failure::unwritable(output, why)
            .help("give `-o` another name for the executable")
            .into());
    }
    link::executable(&back_end::object_file(&module, &files.sources)?, output)?;
    Ok(Status::Success)
}

fn is_standard_input(path: &Path) -> bool {
    path.canonicalize()
        .is_ok_and(|real| Path::new("/dev/stdin").canonicalize().is_ok_and(|input| input == real))
}

/// Why an executable must not take the place of `output`.
fn objection_to(output: &Path, files: &Files, host: &dyn Host) -> Option<&'static str> {
    if output.is_dir() {
        Some("it is a folder")
    } else if output.exists() && !output.is_file() {
        Some("it is not an ordinary file")
    } else if languages::of_path(output).is_some() {
        Some("it has the name of a source file")
    } else if files.paths().any(|(_, source)| host.identity(source) == host.identity(output))
        || (files.path(files.root).is_none() && is_standard_input(output))
    {
        Some("it is the program's source")
    } else {
        None
    }
}
