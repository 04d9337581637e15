//! Files as the protocol names them.

use std::ffi::OsString;
use std::os::unix::ffi::OsStringExt;
use std::path::{Path, PathBuf};

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, percent_encode};

const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b'~');

/// A document that is not a file has its URI for a path.
pub fn path(uri: &str) -> PathBuf {
    let Some(rest) = uri.strip_prefix("file:") else { return uri.into() };
    let local = rest.strip_prefix("//").map_or(rest, |host| &host[host.find('/').unwrap_or(0)..]);
    // Neovim's URI for a buffer without a name.
    if rest == "//" {
        return "untitled".into();
    }
    OsString::from_vec(percent_decode_str(local).collect()).into()
}

pub fn uri(path: &Path) -> String {
    format!("file://{}", percent_encode(path.as_os_str().as_encoded_bytes(), ESCAPED))
}
