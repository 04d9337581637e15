//! Writes pages with cairn, opens them, and checks what they show.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use anyhow::{Context, Result, ensure};

use super::browser::Browser;

/// One use of a page.
pub type Test = fn(&mut Pages) -> Result<()>;

pub struct Pages {
    pub cairn: PathBuf,
    pub folder: PathBuf,
    pub browser: Browser,
}

impl Pages {
    pub fn print(&self, command: &str, file: &str, status: i32) -> Result<Vec<u8>> {
        let ran = Command::new(&self.cairn)
            .args(command.split(' '))
            .arg(file)
            .current_dir(&self.folder)
            .output()?;
        let errors = String::from_utf8_lossy(&ran.stderr);
        ensure!(ran.status.code() == Some(status), "`{command} {file}` ended with {}: {errors}", ran.status);
        Ok(ran.stdout)
    }

    /// Opens the page that `command` writes for a program, and gives its size.
    pub fn open(&mut self, command: &str, file: &str, program: &str, status: i32) -> Result<usize> {
        fs::write(self.folder.join(file), program)?;
        let page = self.print(&format!("{command} --format html"), file, status)?;
        let path = self.folder.join(format!("{file}.html"));
        fs::write(&path, &page)?;
        self.browser.open(&path).map(|()| page.len())
    }

    pub fn expect(&mut self, selector: &str, expected: &str) -> Result<()> {
        let text = self.browser.text(selector)?;
        ensure!(text == expected, "`{selector}` shows {text:?}, not {expected:?}");
        Ok(())
    }

    pub fn expect_part(&mut self, selector: &str, part: &str) -> Result<()> {
        let text = self.browser.text(selector)?;
        ensure!(text.contains(part), "`{selector}` shows {text:?}, without {part:?}");
        Ok(())
    }

    pub fn expect_step(&mut self, step: u32) -> Result<()> {
        self.expect_part("#count", &format!("step {step} of"))
    }

    pub fn count(&mut self, selector: &str) -> Result<u64> {
        self.browser.evaluate(&format!("all({selector:?}).length"))?.as_u64().context("not a count")
    }

    pub fn slide_to(&mut self, step: usize) -> Result<()> {
        let script = format!("slider.value = {step}; slider.dispatchEvent(new Event('input'))");
        self.browser.evaluate(&script).map(drop)
    }

    pub fn photograph(&mut self, name: &str) -> Result<()> {
        Ok(fs::write(self.folder.join(format!("{name}.png")), self.browser.screenshot()?)?)
    }
}
