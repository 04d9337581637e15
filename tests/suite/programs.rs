//! Runs the programs on disk and compares with the files beside them, which tests/README.md describes.

use std::path::{Path, PathBuf};
use std::{env, fs};

use rayon::prelude::*;

use crate::support::{Ended, cairn, command, files_under, finish, root};

#[derive(Clone, Copy, Debug)]
enum Way {
    Check,
    Verify,
    Native,
    Unoptimised,
    Built,
    /// With `--prove` or `--audit`.
    Proved(&'static str),
    CollectorStress,
    Engine(&'static str),
    Lazy(&'static Way),
}

const IMP: &[Way] = &[
    Way::Native,
    Way::Unoptimised,
    Way::Built,
    Way::CollectorStress,
    Way::Engine("css"),
    Way::Proved("--prove"),
    Way::Proved("--audit"),
    Way::Engine("small-step"),
    Way::Engine("big-step"),
];
/// Eta has no reference semantics.
const ETA: &[Way] = IMP.split_at(7).0;
const NANOJS: &[Way] = IMP.split_at(5).0;

const FUN: &[Way] = &[
    Way::Native,
    Way::Unoptimised,
    Way::Built,
    Way::CollectorStress,
    Way::Engine("css"),
    Way::Engine("big-step"),
    Way::Lazy(&Way::Native),
    Way::Lazy(&Way::Unoptimised),
    Way::Lazy(&Way::Built),
    Way::Lazy(&Way::CollectorStress),
    Way::Lazy(&Way::Engine("css")),
    Way::Lazy(&Way::Engine("big-step")),
];

/// Vale is not run.
const VALE: &[Way] = &[Way::Verify];

/// The extension of each language's programs, and the ways to run them.
const LANGUAGES: &[(&str, &[Way])] =
    &[("eta", ETA), ("xi", ETA), ("imp", IMP), ("fun", FUN), ("js", NANOJS), ("vaf", VALE)];

#[test]
fn programs_behave_alike_on_every_engine() {
    test_folder("tests/run", None);
}

#[test]
fn examples_print_what_they_should() {
    test_folder("examples", None);
}

#[test]
fn bad_programs_get_their_diagnostics() {
    test_folder("tests/reject", Some(&[Way::Check]));
}

#[test]
fn proofs_get_their_verdicts() {
    test_folder("tests/verify", Some(&[Way::Verify]));
}

fn test_folder(folder: &str, only: Option<&[Way]>) {
    let mut cases = Vec::new();
    for path in files_under(&root().join(folder)) {
        let language = LANGUAGES.iter().find(|(own, _)| path.extension().is_some_and(|found| found == *own));
        // A source with an interface of the same name is a library for other programs.
        let is_library = ["eti", "ixi"].iter().any(|interface| path.with_extension(interface).exists());
        if let Some(&(_, ways)) = language.filter(|_| !is_library) {
            cases.push(Case { path, ways: only.unwrap_or(ways) });
        }
    }
    assert!(!cases.is_empty(), "{folder} holds no programs");
    let failures: Vec<_> = cases.par_iter().flat_map(Case::failures).collect();
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

struct Case<'a> {
    path: PathBuf,
    ways: &'a [Way],
}

impl Case<'_> {
    fn beside(&self, extension: &str) -> String {
        fs::read_to_string(self.path.with_extension(extension)).unwrap_or_default()
    }

    fn failures(&self) -> Vec<String> {
        let mut failures = Vec::new();
        for (index, &way) in self.ways.iter().enumerate() {
            let Ended { status, out, err } = self.run(way, &[]);
            let err = if status == 0 && err.is_empty() { err } else { format!("status {status}\n{err}") };
            for (extension, actual) in [("out", out), ("err", err)] {
                let expected = self.beside(extension);
                if actual == expected || (extension == "err" && fits(&expected, &actual)) {
                    continue;
                }
                let file = self.path.with_extension(extension);
                // Only the first way may set an expectation, so that the others must still agree with it.
                if index == 0 && env::var_os("CAIRN_BLESS").is_some() {
                    fs::write(file, actual).unwrap();
                } else {
                    failures.push(format!(
                        "{} ({way:?})\n-- expected\n{expected}-- actual\n{actual}",
                        file.display()
                    ));
                }
            }
        }
        failures
    }

    fn run(&self, way: Way, options: &[&str]) -> Ended {
        let folder = self.path.parent().unwrap();
        let file = self.path.file_name().unwrap().to_str().unwrap();
        let mut command = match way {
            Way::Check => cairn(folder, &["check", file]),
            Way::Verify => cairn(folder, &["verify", file]),
            Way::Native | Way::CollectorStress => cairn(folder, &["run", file]),
            Way::Proved(option) => cairn(folder, &["run", option, file]),
            Way::Unoptimised => cairn(folder, &["run", "-O0", file]),
            Way::Engine(engine) => cairn(folder, &["run", "--engine", engine, file]),
            Way::Built => return self.build_and_run(folder, file, options),
            Way::Lazy(way) => return self.run(*way, &["--lazy"]),
        };
        command.args(options);
        if let Way::CollectorStress = way {
            command.env("CAIRN_GC_STRESS", "1");
        }
        self.feed(&mut command)
    }

    fn build_and_run(&self, folder: &Path, file: &str, options: &[&str]) -> Ended {
        let scratch = tempfile::tempdir().unwrap();
        let executable = scratch.path().join("program");
        let built = finish(cairn(folder, &["build", file, "-o"]).arg(&executable).args(options), b"");
        if built.status != 0 {
            return built;
        }
        let ran = self.feed(&mut command(executable, scratch.path()));
        Ended { err: built.err + &ran.err, ..ran }
    }

    fn feed(&self, command: &mut std::process::Command) -> Ended {
        command.args(self.beside("args").lines());
        command.envs(self.beside("env").lines().map(|line| line.split_once('=').unwrap()));
        finish(command, self.beside("in").as_bytes())
    }
}

/// Whether `text` is `pattern` with some text in place of each `[..]`.
pub fn fits(pattern: &str, text: &str) -> bool {
    let Some((fixed, rest)) = pattern.split_once("[..]") else { return pattern == text };
    text.strip_prefix(fixed).is_some_and(|text| text.char_indices().any(|(at, _)| fits(rest, &text[at..])))
}
