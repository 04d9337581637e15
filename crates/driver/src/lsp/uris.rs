//! Files as the protocol names them.

use std::path::{Path, PathBuf};

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, percent_encode};

use crate::system::os;

const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b'~');

/// A document that is not a file has its URI for a path.
pub fn path(uri: &str) -> PathBuf {
    let Some(rest) = uri.strip_prefix("file:") else { return uri.into() };
    // Neovim's URI for a buffer without a name.
    if rest == "//" {
        return "untitled".into();
    }
    let (host, local) = match rest.strip_prefix("//") {
        Some(rest) => rest.split_at(rest.find('/').unwrap_or(0)),
        None => ("", rest),
    };
    let local = percent_decode_str(local);
    if cfg!(windows) {
        return windows_path(host, &local.decode_utf8_lossy()).into();
    }
    os::name_from_bytes(local.collect()).into()
}

pub fn uri(path: &Path) -> String {
    if cfg!(windows) {
        return windows_uri(&path.to_string_lossy());
    }
    format!("file://{}", percent_encode(path.as_os_str().as_encoded_bytes(), ESCAPED))
}

fn windows_path(host: &str, local: &str) -> String {
    let path = match local.as_bytes() {
        _ if !["", "localhost"].contains(&host) => format!("//{host}{local}"),
        [b'/', _, b':', ..] => local[1..].to_owned(),
        _ => local.to_owned(),
    };
    path.replace('/', "\\")
}

fn windows_uri(path: &str) -> String {
    // A canonical path starts with a mark that editors do not know.
    let path = path.replacen(r"\\?\UNC\", r"\\", 1).replacen(r"\\?\", "", 1).replace('\\', "/");
    let escaped = |text: &str| percent_encode(text.as_bytes(), ESCAPED).to_string();
    match path.as_bytes() {
        [b'/', b'/', ..] => format!("file:{}", escaped(&path)),
        [drive, b':', ..] => format!("file:///{}:{}", *drive as char, escaped(&path[2..])),
        _ => format!("file://{}", escaped(&path)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn drives_and_shares_have_their_windows_forms() {
        assert_eq!(windows_path("", "/c:/My Work/a.eta"), r"c:\My Work\a.eta");
        assert_eq!(windows_path("server", "/share/a.eta"), r"\\server\share\a.eta");
        assert_eq!(windows_uri(r"\\?\C:\My Work\é.eti"), "file:///C:/My%20Work/%C3%A9.eti");
        assert_eq!(windows_uri(r"\\?\UNC\server\share\a.eta"), "file://server/share/a.eta");
    }
}
