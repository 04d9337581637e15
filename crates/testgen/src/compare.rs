//! Runs one program on each engine of a `cairn` binary.

use std::fmt;
use std::io::{self, Write};
use std::path::Path;
use std::process::{Command, Output, Stdio};

/// How the engines compared on one program.
pub enum Agreement {
    /// Every engine ran the program to its end.
    Finished,
    /// Every engine stopped with the same run-time error.
    Failed,
    /// Two engines disagreed, or the program did not run at all.
    Differ(Difference),
}

/// How an engine disagreed with unoptimised native code.
pub struct Difference(pub(crate) String);

impl fmt::Display for Difference {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

/// Compares `-O0` with the machine and with optimised code, the last under collector stress if `stress`.
pub fn compare_engines(cairn: &Path, language: &str, source: &str, stress: bool) -> io::Result<Agreement> {
    let run = |flags: &[&str], stress: bool| {
        let mut child = Command::new(cairn)
            .args(["run", "--lang", language])
            .args(flags)
            .arg("-")
            .env("CAIRN_GC_STRESS", if stress { "1" } else { "0" })
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()?;
        child.stdin.take().expect("the input is piped").write_all(source.as_bytes())?;
        child.wait_with_output()
    };
    let expected = run(&["-O0"], false)?;
    let verdict = match expected.status.code() {
        Some(0) => Agreement::Finished,
        Some(3) => Agreement::Failed,
        _ => return Ok(Agreement::Differ(Difference(format!("-O0 gave {}", describe(&expected))))),
    };
    for (name, flags, optimised) in
        [("the machine", &["--engine", "css"][..], false), ("optimised code", &[], true)]
    {
        let actual = run(flags, optimised && stress)?;
        let same = actual.status == expected.status
            && actual.stdout == expected.stdout
            && error(&actual, optimised) == error(&expected, optimised);
        if !same {
            let text = format!("-O0 gave {}\n{name} gave {}", describe(&expected), describe(&actual));
            return Ok(Agreement::Differ(Difference(text)));
        }
    }
    Ok(verdict)
}

/// The lines of the run-time error. The optimiser may drop the callers that are generated tail-recursive
/// functions, whose names start with `tail`.
pub(crate) fn error(output: &Output, optimised: bool) -> Vec<String> {
    let text = String::from_utf8_lossy(&output.stderr);
    let lines = text.lines().skip_while(|line| !line.starts_with("run-time error"));
    let may_be_dropped = |line: &&str| optimised && line.contains("called from") && line.contains(" in tail");
    lines.filter(|line| !may_be_dropped(line)).map(String::from).collect()
}

pub(crate) fn describe(output: &Output) -> String {
    let [out, err] = [&output.stdout, &output.stderr].map(|bytes| String::from_utf8_lossy(bytes));
    format!("{}\n{out}{err}", output.status)
}
