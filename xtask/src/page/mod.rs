//! `cargo xtask test-page`: checks the stepper's script, and uses its pages in a real browser.

mod browser;
mod pages;
mod stepper;

use std::fs;
use std::path::Path;
use std::process::{Command, ExitCode};
use std::sync::{Arc, Mutex, PoisonError};

use anyhow::{Context, Result};
use libtest_mimic::{Arguments, Trial};

use self::browser::Browser;
use self::pages::Pages;
use crate::{cargo, setup};

const TYPE_CHECKER: &str =
    "--package=typescript@5.9.3 tsc --allowJs --checkJs --noEmit --strict --skipLibCheck --target es2023";
const LINTER: &str = "@biomejs/biome@2.3.9 lint --error-on-warnings";

pub fn run() -> Result<ExitCode> {
    setup::install(setup::NODE)?;
    setup::install(setup::CHROMIUM)?;
    let page = cargo::workspace_root().join("crates/derivation/page");
    check(TYPE_CHECKER, &page, &["js"])?;
    check(LINTER, &page, &["js", "css"])?;
    let cairn = cargo::build(cargo::command().args(["build", "--bin", "cairn"]))?;
    let (folder, profile) = (cargo::workspace_root().join("target/page"), tempfile::tempdir()?);
    fs::create_dir_all(&folder)?;
    let browser = Browser::start(setup::chromium().context("Chromium is missing")?, profile.path())?;
    let pages = Arc::new(Mutex::new(Pages { cairn, folder, browser }));
    let trials = stepper::TESTS.iter().map(|&(name, test)| {
        let pages = pages.clone();
        Trial::test(name, move || {
            test(&mut pages.lock().unwrap_or_else(PoisonError::into_inner))
                .map_err(|error| format!("{error:#}").into())
        })
    });
    // They share one browser.
    let arguments = Arguments { test_threads: Some(1), ..Arguments::default() };
    Ok(libtest_mimic::run(&arguments, trials.collect()).exit_code())
}

/// Runs a tool of Node.js on the folder's files that have these extensions.
fn check(tool: &str, folder: &Path, extensions: &[&str]) -> Result<()> {
    let mut files = Vec::new();
    for entry in fs::read_dir(folder)? {
        let file = entry?.path();
        if file.extension().is_some_and(|found| extensions.iter().any(|wanted| found == *wanted)) {
            files.push(file);
        }
    }
    cargo::succeed(Command::new("npx").arg("--yes").args(tool.split(' ')).args(files).current_dir(folder))
}
