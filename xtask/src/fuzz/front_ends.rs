//! `cargo xtask fuzz-front-ends`: builds the harness in `tests/fuzz/` and runs libFuzzer on each language.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail, ensure};

use crate::cargo::{self, workspace_root};
use crate::files;

/// Each language, with the extension of its files.
pub const LANGUAGES: [(&str, &str); 7] = [
    ("eta", "eta"),
    ("rho", "rh"),
    ("imp", "imp"),
    ("fun", "fun"),
    ("nanojs", "js"),
    ("vale", "vaf"),
    ("css", "cssm"),
];

const COVERAGE: &str = "-Cpasses=sancov-module -Cllvm-args=-sanitizer-coverage-level=3 \
    -Cllvm-args=-sanitizer-coverage-inline-8bit-counters -Cllvm-args=-sanitizer-coverage-pc-table";

/// Short inputs run many times faster, and show nearly every fault.
const LONGEST_INPUT: usize = 2000;

pub fn run(wanted: &[String], minutes: u64) -> Result<ExitCode> {
    let folder = workspace_root().join("target/fuzz");
    // Naming the target keeps the flags away from build scripts and macros.
    let harness = cargo::build(
        cargo::command()
            .args([
                "build",
                "--manifest-path",
                "tests/fuzz/Cargo.toml",
                "--target",
                "host-tuple",
                "--target-dir",
            ])
            .arg(&folder)
            .env("RUSTFLAGS", COVERAGE),
    )?;
    let languages =
        LANGUAGES.iter().filter(|(name, _)| wanted.is_empty() || wanted.iter().any(|it| it == name));
    let findings = thread::scope(|scope| {
        let campaigns = languages.map(|&(language, extension)| {
            let campaign = Campaign { harness: &harness, language, folder: folder.join(language) };
            scope.spawn(move || campaign.prepare(extension).and_then(|()| campaign.run(minutes)))
        });
        let campaigns: Vec<_> = campaigns.collect();
        campaigns.into_iter().map(|it| it.join().expect("a campaign does not panic")).sum::<Result<usize>>()
    })?;
    Ok(if findings == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

struct Campaign<'a> {
    harness: &'a Path,
    language: &'a str,
    /// Its corpus grows from run to run.
    folder: PathBuf,
}

impl Campaign<'_> {
    fn prepare(&self, extension: &str) -> Result<()> {
        let [corpus, findings] = ["corpus", "findings"].map(|name| self.folder.join(name));
        [&corpus, &findings].into_iter().try_for_each(fs::create_dir_all)?;
        // Earlier findings go back into the corpus, and so are found again unless they are fixed.
        for path in files::under(&findings)? {
            match path.extension() {
                Some(extension) if extension == "txt" => fs::remove_file(&path)?,
                _ => fs::rename(&path, corpus.join(path.file_name().unwrap_or_default()))?,
            }
        }
        let (mut seeds, mut words) = (Vec::new(), BTreeSet::new());
        for path in ["tests", "examples"].map(|name| files::under(&workspace_root().join(name))) {
            for path in path? {
                let is_rules = path.ends_with(format!("rules/{}.txt", self.language));
                if is_rules || path.extension().is_some_and(|it| it == extension) {
                    let text = String::from_utf8_lossy(&fs::read(path)?).into_owned();
                    let is_plain =
                        |word: &&str| word.bytes().all(|it| it.is_ascii_graphic() && !b"\"\\".contains(&it));
                    let short = text.split_whitespace().filter(|word| word.len() <= 12).filter(is_plain);
                    words.extend(short.map(|word| format!("\" {word} \"\n")));
                    match text.split_once("\n== ").filter(|_| is_rules) {
                        Some((prelude, cases)) => seeds.extend(
                            (cases.split("\n== ").filter_map(|case| case.split_once('\n')))
                                .flat_map(|(_, program)| [program.into(), format!("{prelude}\n{program}")]),
                        ),
                        None => seeds.extend(text.split("\n\n").chain([&*text]).map(str::to_owned)),
                    }
                }
            }
        }
        for (index, seed) in seeds.iter().enumerate() {
            fs::write(corpus.join(format!("seed-{index}")), seed)?;
        }
        Ok(fs::write(self.folder.join("words"), String::from_iter(words))?)
    }

    /// Starts libFuzzer again whenever a finding ends it, and gives the number of findings.
    fn run(&self, minutes: u64) -> Result<usize> {
        let (log, findings) = (self.folder.join("log"), self.folder.join("findings"));
        let end = Instant::now() + Duration::from_secs(60 * minutes);
        let (mut executions, mut edges) = (0, 0);
        while let seconds @ 1.. = end.saturating_duration_since(Instant::now()).as_secs() {
            let status = Command::new(self.harness)
                .args(["corpus", "-dict=words", "-artifact_prefix=findings/", "-print_final_stats=1"])
                .args(["-timeout=20", "-report_slow_units=5", "-rss_limit_mb=2048"])
                .args([format!("-max_len={LONGEST_INPUT}"), format!("-max_total_time={seconds}")])
                .envs([("FUZZ_LANGUAGE", self.language), ("FUZZ_FINDINGS", "findings")])
                .current_dir(&self.folder)
                .stderr(File::create(&log)?)
                .status()
                .context("cannot start the harness")?;
            let said = String::from_utf8_lossy(&fs::read(&log)?).into_owned();
            let last = |key| said.rsplit_once(key)?.1.split_whitespace().next()?.parse::<u64>().ok();
            executions += last("number_of_executed_units:").unwrap_or(0);
            edges = edges.max(last(" cov:").unwrap_or(0));
            if !status.success() && files::under(&findings)?.is_empty() {
                bail!("the harness ended with {status}; see {}", log.display());
            }
            ensure!(
                said.contains("INITED"),
                "an input of the corpus ends the harness; see {}",
                log.display()
            );
        }
        let mut kept = files::under(&findings)?;
        kept.retain(|path| path.extension().is_none_or(|extension| extension != "txt"));
        let list: String = kept.iter().map(|path| format!("\n  {}", path.display())).collect();
        println!("{}: {executions} executions, {edges} edges, {} findings{list}", self.language, kept.len());
        Ok(kept.len())
    }
}
