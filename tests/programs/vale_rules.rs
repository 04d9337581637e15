//! An accepted and a rejected program for each of Vale's typing rules.

use std::fs;

use libtest_mimic::{Failed, Trial};

use crate::support::{cairn, finish, root};

const FILE: &str = "tests/rules/vale.txt";

/// A test for each case, named by its title.
pub fn trials() -> Vec<Trial> {
    let text = fs::read_to_string(root().join(FILE)).unwrap();
    let (prelude, cases) = text.split_once("\n== ").unwrap();
    let trial = |case: &str| {
        let (title, program) = case.split_once('\n').unwrap();
        let code = title.strip_prefix("reject ").map(|rest| rest.split(' ').next().unwrap().to_owned());
        let program = format!("{prelude}\n{program}");
        Trial::test(format!("{FILE}: {title}"), move || test(&program, code.as_deref()))
    };
    cases.split("\n== ").map(trial).collect()
}

/// `code` is that of the first error, if there is to be one.
fn test(program: &str, code: Option<&str>) -> Result<(), Failed> {
    let ended = finish(&mut cairn(root(), &["check", "--lang", "vale", "-"]), program.as_bytes());
    let found = ended.err.split_once("error[").and_then(|(_, rest)| rest.split(']').next());
    if found == code && ended.status == i32::from(code.is_some()) {
        return Ok(());
    }
    Err(format!("expected {code:?}, but the status is {}\n{}", ended.status, ended.err).into())
}
