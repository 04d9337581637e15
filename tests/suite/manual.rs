//! Runs the examples that the manual prints, as tests/README.md describes.

use std::path::Path;
use std::{env, fs, iter};

use rayon::prelude::*;

use crate::support::{CAIRN, command, files_under, finish, fits, root};

#[test]
fn the_manual_shows_what_cairn_prints() {
    let mut pages = files_under(&root().join("docs"));
    pages.retain(|page| page.extension().is_some_and(|extension| extension == "md"));
    pages.push(root().join("README.md"));
    assert!(pages.par_iter().map(|page| test_page(page)).sum::<usize>() > 0, "the manual has no examples");
}

/// Gives the number of commands that it ran.
fn test_page(page: &Path) -> usize {
    let scratch = tempfile::tempdir().unwrap();
    std::os::unix::fs::symlink(root().join("examples"), scratch.path().join("examples")).unwrap();
    let text = fs::read_to_string(page).unwrap();
    let mut commands = 0;
    for block in text.split("\n```").skip(1).step_by(2) {
        let (info, body) = block.split_once('\n').unwrap_or((block, ""));
        if let Some((_, name)) = info.split_once(" file=") {
            fs::write(scratch.path().join(name), format!("{body}\n")).unwrap();
        } else if info == "console" {
            for example in format!("\n{body}").split("\n$ ").skip(1) {
                let (line, expected) = example.split_once('\n').unwrap_or((example, ""));
                let actual = shell(line, scratch.path());
                let agrees = fits(&format!("{}\n", expected.trim_end()), &actual);
                assert!(agrees, "{}: $ {line}\n-- expected\n{expected}\n-- actual\n{actual}", page.display());
                commands += 1;
            }
        }
    }
    commands
}

/// What a terminal would show, without spaces at the ends of lines.
pub fn shell(line: &str, folder: &Path) -> String {
    let inherited = env::var_os("PATH").unwrap_or_default();
    let own = Path::new(CAIRN).parent().unwrap().to_owned();
    let path = env::join_paths(iter::once(own).chain(env::split_paths(&inherited))).unwrap();
    let ended =
        finish(command("sh", folder).env("PATH", path).args(["-c", &format!("exec 2>&1; {line}")]), b"");
    ended.out.trim_end().lines().map(str::trim_end).collect::<Vec<_>>().join("\n") + "\n"
}
