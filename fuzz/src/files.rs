//! An input as up to three files, split at form feeds, so that `use` and `include` find something.

use cairn_diagnostics::{Diagnostic, FileId, Sources, decode};
use cairn_eta::LoadError;
use cairn_syntax::Lexicon;

pub struct Files {
    pub root: FileId,
    /// Every interface that is used.
    second: Option<FileId>,
    /// Every implementation.
    third: Option<FileId>,
}

impl Files {
    pub fn decode(bytes: &[u8], lexicon: &Lexicon) -> Option<(Sources, Files)> {
        let (text, mut sources) = (decode(bytes).ok()?.text, Sources::new());
        let mut parts = text.splitn(3, '\x0c');
        let [root, second, third] = ["a", "b", "c"].map(|name| Some(sources.add(name, parts.next()?)));
        for file in sources.files() {
            let pasted = lexicon.respell(file, sources.text(file), bytes.len().is_multiple_of(2));
            sources.respell(file, &pasted.respellings);
        }
        Some((sources, Files { root: root?, second, third }))
    }
}

impl cairn_eta::Loader for Files {
    fn interface(&mut self, _: &mut Sources, _: FileId, name: &str) -> Result<FileId, LoadError> {
        let is_built_in = name.starts_with("io.") || name.starts_with("conv.");
        self.second.filter(|_| !is_built_in).ok_or(LoadError::NotFound { searched: vec![".".into()] })
    }

    fn implementation(
        &mut self,
        sources: &mut Sources,
        from: FileId,
        name: &str,
    ) -> Result<FileId, LoadError> {
        match self.third {
            Some(third) if name.ends_with(".eta") || name.ends_with(".xi") => Ok(third),
            _ if from == self.root => self.interface(sources, from, name),
            _ => Err(LoadError::NotFound { searched: vec![".".into()] }),
        }
    }
}

impl cairn_vale::Loader for Files {
    fn load(&mut self, _: &mut Sources, _: FileId, path: &str) -> Option<Result<FileId, Diagnostic>> {
        [Some(self.root), self.second, self.third][path.len() % 3].map(Ok)
    }
}
