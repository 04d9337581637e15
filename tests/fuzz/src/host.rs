//! An input as up to three files, split at form feeds, so that `use` and `include` find something.

use std::path::{Path, PathBuf};
use std::time::Duration;

use cairn_core::{Host, ReadError};

pub struct Parts<'a>(pub Vec<&'a [u8]>);

impl<'a> Parts<'a> {
    pub fn of(bytes: &'a [u8]) -> Self {
        Parts(bytes.splitn(3, |&byte| byte == 0x0c).collect())
    }
}

/// The second part is every interface, and the third every implementation. Any other name picks a part by its length.
fn part_for(path: &Path) -> Option<usize> {
    let stem = path.file_stem()?;
    match path.extension().and_then(|extension| extension.to_str()) {
        _ if stem == "io" || stem == "conv" => None,
        Some("eti" | "ixi") => Some(1),
        Some("eta" | "xi") => Some(2),
        _ => Some(path.as_os_str().len() % 3),
    }
}

impl Host for Parts<'_> {
    fn read(&self, path: &Path) -> Result<Vec<u8>, ReadError> {
        part_for(path)
            .and_then(|part| self.0.get(part))
            .map(|bytes| bytes.to_vec())
            .ok_or(ReadError::NotFound)
    }

    fn identity(&self, path: &Path) -> PathBuf {
        part_for(path).map_or_else(|| path.to_owned(), |part| part.to_string().into())
    }

    fn now(&self) -> Duration {
        Duration::ZERO
    }
}
