//! A program as the page holds it: its files, its options, and what it is run on.

use std::path::Path;

use cairn_core::{Input, Language, MemoryHost, Options, Request, languages};
use cairn_diagnostics::Diagnostic;
use serde::Deserialize;

use crate::host::Browser;

#[derive(Deserialize)]
pub struct Project {
    language: String,
    /// The first is the program, and the others are what it may use.
    pub files: Vec<File>,
    /// As a shell would split them.
    pub arguments: String,
    pub input: String,
    /// As the command line spells them, without the dashes.
    options: Vec<String>,
    context: String,
}

#[derive(Deserialize)]
pub struct File {
    pub name: String,
    pub text: String,
}

impl Project {
    pub fn host(&self) -> Browser {
        Browser(MemoryHost::new(self.files.iter().map(|file| (&*file.name, &*file.text))))
    }

    pub fn has(&self, option: &str) -> bool {
        self.options.iter().any(|given| given == option)
    }

    /// A file that the program uses may be in the other dialect of Eta.
    pub fn language_of(&self, file: &str) -> Result<&'static Language, Diagnostic> {
        let is_program = self.files.first().is_some_and(|program| program.name == file);
        let own = if is_program { None } else { languages::of_path(Path::new(file)) };
        own.map_or_else(|| languages::named(&self.language), Ok)
    }

    /// Those that every command takes, and the context.
    pub fn options(&self) -> Options {
        Options {
            lazy: self.has("lazy"),
            mono: self.has("mono"),
            no_verify: self.has("no-verify"),
            context: Some(self.context.clone()).filter(|context| !context.trim().is_empty()),
            ..Options::default()
        }
    }

    pub fn request(&self) -> Result<Request, Diagnostic> {
        let name = self.files.first().map_or("", |program| &program.name);
        Ok(Request {
            language: self.language_of(name)?,
            input: Input::File(name.into()),
            options: self.options(),
        })
    }
}
