//! Decides which files are tested, and why each of the others is not.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use cairn_core::{Engine, codes, failure, languages};
use cairn_diagnostics::{Diagnostic, Sources};

use super::cases::{self, Case};
use crate::cli::Test;
use crate::report::Reporter;
use crate::system::folders::{Found, Unread, Wanted, meant_name};

/// Each kind of source file, with the kind of interface that makes it a library.
const INTERFACES: [(&str, &str); 3] = [("eta", "eti"), ("xi", "ixi"), ("rh", "ri")];

pub struct Program {
    pub path: PathBuf,
    /// Those beside it, which are not looked for if all programs share some.
    pub cases: Result<Vec<Case>, Diagnostic>,
}

/// A file that is not tested.
pub struct PassedOver {
    pub file: PathBuf,
    pub reason: String,
}

pub fn find(test: &Test, reporter: &Reporter) -> Result<(Vec<Program>, Vec<PassedOver>), Diagnostic> {
    let language = test.options.lang.as_deref().map(languages::named).transpose()?;
    if let Some(missing) = test.paths.iter().find(|path| *path == "-" || !path.exists()) {
        return Err(failure::missing(missing));
    }
    let found = Found::at(&test.paths, language.map_or(Wanted::Any, Wanted::Only));
    let (mut programs, mut parts, mut passed_over) = (Vec::new(), Vec::new(), Vec::new());
    let mut pass_over =
        |file: PathBuf, reason: &str| passed_over.push(PassedOver { file, reason: reason.into() });
    for path in found.programs {
        let path = match path {
            Ok(path) => path,
            // One student's folder that cannot be read must not stop the rest.
            Err(Unread { path, error }) => {
                programs.push(Program { path, cases: Err(error) });
                continue;
            }
        };
        let is_named = test.paths.contains(&path);
        if !is_named && is_part_of_another(&path) {
            parts.push(path);
        } else if !is_named
            && languages::of_path(&path).is_some_and(|language| !language.has_engine(Engine::Css))
        {
            pass_over(path, "its language is not run");
        } else if test.cases.is_some() {
            programs.push(Program { path, cases: Ok(Vec::new()) });
        } else {
            match cases::beside(&path) {
                Ok(own) if own.is_empty() && is_named => return Err(no_cases(&path)),
                Ok(own) if own.is_empty() => {
                    let reason = format!("there is no {}", failure::shown(&path.with_extension("out")));
                    pass_over(path, &reason);
                }
                cases => programs.push(Program { path, cases }),
            }
        }
    }
    // A student who has misspelt `main`, or sent only an interface, must not vanish from the report.
    let tested: HashSet<_> = programs.iter().map(|program| program.path.parent()).collect();
    for part in parts.into_iter().filter(|part| !tested.contains(&part.parent())) {
        pass_over(part, "it has no `main`, and no program beside it is tested");
    }
    for file in found.passed_over {
        let reason = meant_name(&file)
            .map(|meant| format!("if it is a program, rename it to {}", failure::shown(&meant)));
        pass_over(file, reason.as_deref().unwrap_or("its name is not a program's"));
    }
    for file in test.cases.as_deref().map(cases::strays).transpose()?.unwrap_or_default() {
        pass_over(file, "it is of no case, since a case needs a file `NAME.out`");
    }
    passed_over.sort_by(|a, b| a.file.cmp(&b.file));
    passed_over.dedup_by(|a, b| a.file == b.file);

    if programs.iter().any(|program| program.cases.is_ok()) {
        return Ok((programs, passed_over));
    }
    // There will be no report to list them in.
    for PassedOver { file, reason } in passed_over {
        let message = format!("{} was passed over: {reason}", failure::shown(&file));
        reporter.write(&reporter.render(&Diagnostic::warning(codes::PASSED_OVER, message), &Sources::new()));
    }
    Err(programs.into_iter().find_map(|program| program.cases.err()).unwrap_or_else(|| {
        let path = &test.paths[0];
        let message = format!("there are no programs to run in {}", failure::shown(path));
        if test.cases.is_some() { Diagnostic::error(codes::NO_PROGRAMS, message) } else { no_cases(path) }
    }))
}

fn no_cases(path: &Path) -> Diagnostic {
    Diagnostic::error(codes::NO_PROGRAMS, format!("there are no cases for {}", failure::shown(path)))
        .help("put what `NAME.eta` should print in `NAME.out` beside it, or give a folder with `--cases DIR`")
}

/// Whether it is an interface, or the library behind one.
fn is_part_of_another(path: &Path) -> bool {
    let has = |extension| path.extension().is_some_and(|own| own.eq_ignore_ascii_case(extension));
    INTERFACES.iter().any(|&(source, interface)| {
        has(interface) || (has(source) && path.with_extension(interface).exists() && !has_main(path))
    })
}

/// A program may have an interface too. This only looks, since a submission that does not parse must still be graded.
fn has_main(path: &Path) -> bool {
    let Some(language) = languages::of_path(path) else { return false };
    let bytes =
        if path.is_file() { crate::system::input::read_file(path).unwrap_or_default() } else { Vec::new() };
    let text = String::from_utf8_lossy(&bytes);
    language.tokens(&text).into_iter().any(|(span, _)| &text[span.range()] == "main")
}
