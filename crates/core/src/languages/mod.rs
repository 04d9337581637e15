//! The table of languages. A new language is one file here and one entry in [`ALL`].

mod css;
pub(crate) mod eta;
mod fun;
mod imp;
mod listings;
mod nanojs;
mod vale;

use std::path::Path;

use cairn_diagnostics::{Diagnostic, quoted};

use crate::language::{Language, choices};
use crate::options::{Flag, Options};
use crate::{codes, failure};

/// In the order in which messages list them.
pub const ALL: &[&Language] =
    &[&eta::ETA, &eta::XI, &eta::RHO, &imp::IMP, &fun::FUN, &nanojs::NANOJS, &vale::VALE, &css::CSS];

/// The language of the path's extension.
pub fn of_path(path: &Path) -> Option<&'static Language> {
    ALL.iter().copied().find(|language| language.claims(path))
}

/// The name may be in any case.
pub fn named(name: &str) -> Result<&'static Language, Diagnostic> {
    ALL.iter().copied().find(|language| language.name.eq_ignore_ascii_case(name)).ok_or_else(|| {
        let message = format!("there is no language called {}", quoted(name));
        Diagnostic::error(codes::UNKNOWN_LANGUAGE, message).help(format!("`--lang` takes {}", names()))
    })
}

/// The error for an input whose language is not known. `path` is `None` for text that is in no file.
pub fn unknown(name: &str, path: Option<&Path>) -> Diagnostic {
    let reason = match path.map(Path::extension) {
        Some(Some(extension)) => {
            format!(": the extension {} is unknown", quoted(&format!(".{}", extension.display())))
        }
        Some(None) => ": it has no extension".into(),
        None => String::new(),
    };
    let message = format!("cannot tell the language of {}{reason}", failure::shown(Path::new(name)));
    let help = format!("pass `--lang` with {}, or use a file that ends in {}", names(), extensions());
    Diagnostic::error(codes::UNKNOWN_LANGUAGE, message).help(help)
}

/// Every extension, as a message lists them.
pub fn extensions() -> String {
    choices(ALL.iter().flat_map(|language| language.extensions).map(|extension| format!(".{extension}")))
}

fn names() -> String {
    choices(ALL.iter().map(|language| language.name))
}

/// Refuses the options that belong to another language.
pub fn require_options(language: &Language, options: &Options) -> Result<(), Diagnostic> {
    for flag in Flag::ALL {
        if flag.is_given(options) && !language.flags.contains(&flag) {
            let owners = ALL.iter().filter(|other| other.flags.contains(&flag)).map(|owner| owner.name);
            let message = format!("`{}` does not apply to the language `{}`", flag.name(), language.name);
            return Err(Diagnostic::error(codes::DOES_NOT_APPLY, message)
                .help(format!("only {} takes it", choices(owners))));
        }
    }
    Ok(())
}
