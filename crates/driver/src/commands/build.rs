//! `cairn build`: compiles a program to an executable, or assembles one to an object file.

use std::io::{self, Write};
use std::path::{self, Path};

use cairn_core::{Files, Host, Request, Status, failure, languages};

use super::program;
use crate::cli::{Build, Options, Program};
use crate::report::{Reporter, Result};
use crate::system::os;

pub fn build(
    Build { program: Program { file, options }, output }: &Build,
    reporter: &Reporter,
) -> Result<Status> {
    let request = program::request(file.as_deref(), options)?;
    let host = program::host(&request, options, reporter);
    if request.language.is_assembly() {
        let (functions, files) = reporter.require(cairn_core::assemble(&host, &request))?;
        require_free(output, "object file", &files, &host)?;
        replace(output, &cairn_x64::object_file(&functions))
            .map_err(|error| failure::unwritable(output, &failure::reason(&error)))?;
    } else {
        executable(&host, &request, options, output, reporter)?;
    }
    Ok(Status::Success)
}

#[cfg(executables)]
fn executable(
    host: &dyn Host,
    request: &Request,
    options: &Options,
    output: &Path,
    reporter: &Reporter,
) -> Result<()> {
    let level = options.level.unwrap_or_default();
    let (lowered, files) =
        reporter.require(crate::engines::optimised(host, request, cairn_core::Purpose::Build, level))?;
    require_free(output, "executable", &files, host)?;
    Ok(crate::system::link::executable(
        &crate::back_end::object_file(&lowered.module, &files.sources)?,
        output,
    )?)
}

#[cfg(not(executables))]
fn executable(_: &dyn Host, _: &Request, _: &Options, _: &Path, _: &Reporter) -> Result<()> {
    let message = "`build` works only on Linux, for x86-64 and AArch64 with native code";
    let error = cairn_diagnostics::Diagnostic::error(cairn_core::codes::NO_NATIVE_CODE, message);
    Err(error.help("`cairn run` runs the program here").into())
}

/// Replaces `output` in one step, or leaves it as it was.
fn replace(output: &Path, bytes: &[u8]) -> io::Result<()> {
    let destination = path::absolute(output)?;
    os::deferring_interrupts(|_| {
        let mut file = os::ordinary_files()
            .prefix(".cairn")
            .tempfile_in(destination.parent().unwrap_or(&destination))?;
        file.write_all(bytes)?;
        file.persist(output)?;
        Ok(())
    })
}

fn require_free(output: &Path, product: &str, files: &Files, host: &dyn Host) -> Result<()> {
    match objection_to(output, files, host) {
        Some(why) => Err(failure::unwritable(output, why)
            .help(format!("give `-o` another name for the {product}"))
            .into()),
        None => Ok(()),
    }
}

fn is_standard_input(path: &Path) -> bool {
    path.canonicalize()
        .is_ok_and(|real| Path::new("/dev/stdin").canonicalize().is_ok_and(|input| input == real))
}

/// Why what is built must not take the place of `output`.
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
