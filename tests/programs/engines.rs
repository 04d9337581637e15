//! Runs the programs on disk and compares with the files beside them, which tests/README.md describes.

use std::path::{Path, PathBuf};
use std::{env, fs};

use libtest_mimic::{Failed, Trial};

use crate::support::{
    Ended, built, cairn, can_build, files_under, finish, fits, has_native_code, is_for_windows, root,
};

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
    /// Code for the machine, which has no other engine.
    Stored,
    Lazy(&'static Way),
}

impl Way {
    fn is_possible(self) -> bool {
        match self {
            Way::Built => can_build(),
            Way::Unoptimised | Way::Proved(_) => has_native_code(),
            Way::Lazy(way) => way.is_possible(),
            _ => true,
        }
    }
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

/// Vale's code runs only when C calls it, which the suite tests.
const VALE: &[Way] = &[Way::Verify];

/// The extension of each language's programs, and the ways to run them.
const LANGUAGES: &[(&str, &[Way])] = &[
    ("eta", ETA),
    ("xi", ETA),
    ("rh", ETA),
    ("imp", IMP),
    ("fun", FUN),
    ("js", NANOJS),
    ("vaf", VALE),
    ("cssm", &[Way::Stored]),
];

/// A test for each program, named by its path.
pub fn trials() -> Vec<Trial> {
    let folders: [(&str, Option<&[Way]>); _] = [
        ("tests/run", None),
        ("examples", None),
        ("tests/cssm/released", None),
        ("tests/reject", Some(&[Way::Check])),
        ("tests/verify", Some(&[Way::Verify])),
    ];
    folders.into_iter().flat_map(|(folder, only)| trials_in(folder, only)).collect()
}

fn trials_in(folder: &str, only: Option<&'static [Way]>) -> Vec<Trial> {
    let mut trials = Vec::new();
    for path in files_under(&root().join(folder)) {
        let language = LANGUAGES.iter().find(|(own, _)| path.extension().is_some_and(|found| found == *own));
        // A source with an interface of the same name is a library for other programs.
        let is_library = ["eti", "ixi", "ri"].iter().any(|interface| path.with_extension(interface).exists());
        if let Some(&(_, ways)) = language
            && !is_library
        {
            let name = path.strip_prefix(root()).unwrap().display().to_string();
            let case = Case { path, ways: only.unwrap_or(ways) };
            trials.push(Trial::test(name, move || case.test()));
        }
    }
    assert!(!trials.is_empty(), "{folder} holds no programs");
    trials
}

struct Case {
    path: PathBuf,
    ways: &'static [Way],
}

impl Case {
    fn beside(&self, extension: &str) -> String {
        fs::read_to_string(self.path.with_extension(extension)).unwrap_or_default()
    }

    fn test(&self) -> Result<(), Failed> {
        let mut failures = Vec::new();
        for (index, &way) in self.ways.iter().filter(|way| way.is_possible()).enumerate() {
            let Ended { status, out, err } = self.run(way, &[]);
            // Windows joins the names of other files to their folders with a backslash.
            let err = if is_for_windows() { err.replace(".\\", "./") } else { err };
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
        if self.path.with_extension("trace").exists() {
            let mut trace = cairn(self.path.parent().unwrap(), &["trace", "--format=json"]);
            if self.feed(trace.arg(self.path.file_name().unwrap())).out != self.beside("trace") {
                failures.push("its JSON trace has changed".into());
            }
        }
        if failures.is_empty() { Ok(()) } else { Err(failures.join("\n").into()) }
    }

    fn run(&self, way: Way, options: &[&str]) -> Ended {
        let folder = self.path.parent().unwrap();
        let file = self.path.file_name().unwrap().to_str().unwrap();
        let mut command = match way {
            Way::Check => cairn(folder, &["check", file]),
            Way::Verify => cairn(folder, &["verify", file]),
            // macOS has native code only for those who ask.
            Way::Native | Way::CollectorStress if has_native_code() => {
                cairn(folder, &["run", "--engine=native", file])
            }
            Way::Native | Way::CollectorStress | Way::Stored => cairn(folder, &["run", file]),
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
        let linked = finish(cairn(folder, &["build", file, "-o"]).arg(&executable).args(options), b"");
        if linked.status != 0 {
            return linked;
        }
        let ran = self.feed(&mut built(&executable, scratch.path()));
        Ended { err: linked.err + &ran.err, ..ran }
    }

    fn feed(&self, command: &mut std::process::Command) -> Ended {
        command.args(self.beside("args").lines());
        command.envs(self.beside("env").lines().map(|line| line.split_once('=').unwrap()));
        finish(command, self.beside("in").as_bytes())
    }
}
