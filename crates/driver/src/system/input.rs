//! Where programs come from: files and standard input.

use std::fs;
use std::io::{self, ErrorKind, Read};
use std::path::Path;

use cairn_core::{ReadError, failure};
use cairn_diagnostics::MAX_SOURCE_BYTES;

pub fn read_file(path: &Path) -> Result<Vec<u8>, ReadError> {
    // Windows would only say that access to a folder is denied.
    let opened = fs::File::open(path)
        .map_err(|error| if path.is_dir() { ErrorKind::IsADirectory.into() } else { error });
    let file = opened.map_err(read_error)?;
    if file.metadata().map_err(read_error)?.len() > MAX_SOURCE_BYTES as u64 {
        return Err(ReadError::TooLarge);
    }
    read_bounded(file)
}

/// Stops just past the limit on size, since a stream may be endless.
pub fn read_bounded(stream: impl Read) -> Result<Vec<u8>, ReadError> {
    let mut bytes = Vec::new();
    stream.take(MAX_SOURCE_BYTES as u64 + 1).read_to_end(&mut bytes).map_err(read_error)?;
    if bytes.len() > MAX_SOURCE_BYTES { Err(ReadError::TooLarge) } else { Ok(bytes) }
}

fn read_error(error: io::Error) -> ReadError {
    match error.kind() {
        ErrorKind::NotFound | ErrorKind::NotADirectory => ReadError::NotFound,
        // No file there can have a name such as `<stdin>.ri`.
        ErrorKind::InvalidFilename if cfg!(windows) => ReadError::NotFound,
        _ => ReadError::Other(failure::reason(&error)),
    }
}
