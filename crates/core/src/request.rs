//! A program to work on, and how its text becomes a unit.

use std::borrow::Cow;
use std::path::Path;

use cairn_diagnostics::Diagnostic;
use cairn_syntax::codes::LIGATURE;

use crate::failure::{self, Status};
use crate::files::Pasted;
use crate::host::{Host, ReadError};
use crate::language::Language;
use crate::languages;
use crate::options::{Input, Options};
use crate::unit::{Report, Unit};

/// A program, and how to treat it.
#[derive(Clone)]
pub struct Request {
    /// It need not be the language of the input's extension.
    pub language: &'static Language,
    /// The program's own text. It may name other files.
    pub input: Input,
    /// Those that its language does not take are refused.
    pub options: Options,
}

impl Request {
    /// The program in a file, whose extension gives its language.
    pub fn for_file(host: &dyn Host, path: &Path, options: Options) -> Result<Request, Diagnostic> {
        let input = Input::File(path.to_owned());
        match languages::of_path(path) {
            Some(language) => Ok(Request { language, input, options }),
            // A mistyped path or a folder is better told as that than as an unknown extension.
            None => {
                Err(read(host, &input).err().unwrap_or_else(|| languages::unknown(&input.name(), Some(path))))
            }
        }
    }

    /// Runs a step on the program. There may be a value in spite of errors.
    pub(crate) fn partial<T>(&self, host: &dyn Host, step: impl FnOnce(&mut Unit) -> Option<T>) -> Report<T> {
        self.load(host).map_or_else(Report::from, |unit| unit.finish(step))
    }

    /// Runs a step on the program. There is a value only if there is no error.
    pub(crate) fn whole<T>(&self, host: &dyn Host, step: impl FnOnce(&mut Unit) -> Option<T>) -> Report<T> {
        self.partial(host, |unit| step(unit).filter(|_| !unit.has_errors()))
    }

    fn load<'a>(&'a self, host: &'a dyn Host) -> Result<Unit<'a>, Diagnostic> {
        let Request { language, input, options } = self;
        languages::require_options(language, options)?;
        let bytes = read(host, input)?;
        let unit = |pasted| Unit::new(host, options, pasted, input, bytes.as_deref());
        if options.follows_the_course {
            return Ok(unit(Pasted::Kept));
        }
        let first = unit(Pasted::Respelt(language.lexicon));
        if first.reader.warnings.iter().all(|warning| warning.code != LIGATURE) {
            return Ok(first);
        }
        // A ligature is a letter, so a program that is right as it stands keeps its names.
        Ok(unit(match first.finish(language.check).status {
            Status::Success => Pasted::Respelt(language.lexicon),
            _ => Pasted::RespeltWithLigatures(language.lexicon),
        }))
    }
}

/// `None` if it is over the limit on size, which is an error in the program.
fn read<'a>(host: &dyn Host, input: &'a Input) -> Result<Option<Cow<'a, [u8]>>, Diagnostic> {
    let bytes = match input {
        Input::File(path) => host.read(path).map(Cow::Owned),
        Input::Text { bytes, .. } => bytes.as_deref().map(Cow::Borrowed).map_err(ReadError::clone),
    };
    match bytes {
        Ok(bytes) => Ok(Some(bytes)),
        Err(ReadError::TooLarge) => Ok(None),
        Err(ReadError::NotFound) => Err(failure::missing(Path::new(&input.name()))),
        Err(ReadError::Other(why)) => Err(failure::unreadable(Path::new(&input.name()), &why)),
    }
}
