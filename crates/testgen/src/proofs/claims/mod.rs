//! Tests the proofs of annotations by running: quantified claims, `old`, assertions and measures, true and false.
//!
//! Each case has two texts. One is proved. The other runs, with code in place of each annotation
//! that tests it and reports its line if it is broken. That code shares nothing with cairn's own reading of claims.

mod algorithms;
mod eta;
mod imp;
mod translation;

use std::collections::BTreeSet;
use std::path::Path;
use std::{fs, io};

use fastrand::Rng;

use super::Input;
use super::audit::{Audit, Counts, PROOF_LIMIT, Runner, counts, describe_limited, offends, place, ran_out};

/// A run prints this, and then the line of an annotation or a call that has gone wrong.
const BROKEN: &str = "broken";

/// Where the two texts' lines do not match, a line that can fail ends with this and the number of the line that it is from.
const ORIGIN: &str = "-- line ";

/// An annotated program, and the same with tests of its annotations.
pub struct ClaimCase {
    /// `eta`, `rh` or `imp`.
    pub extension: &'static str,
    /// What is proved.
    pub source: String,
    tested: String,
    /// Whether `source` has only the one run that `tested` makes, so that it fails in no other way.
    is_closed: bool,
    /// Whether to prove it even if no run goes wrong.
    is_thorough: bool,
}

/// The case for this seed.
pub fn claim_case(seed: u64) -> ClaimCase {
    let rng = &mut Rng::with_seed(seed);
    let case = if rng.u32(..8) == 0 { imp::case(rng) } else { eta::case(rng) };
    ClaimCase { is_thorough: seed.is_multiple_of(8), ..case }
}

/// Changes a few tokens, each for one of its like. Only lines that start with a space may change.
fn slip(text: &str, alike: &[&[&str]], rng: &mut Rng) -> String {
    let is_word = |c: char| c.is_alphanumeric() || c == '_';
    let mut places = Vec::new();
    let mut start = 0;
    for line in text.split_inclusive('\n') {
        for (group, token) in alike.iter().flat_map(|group| group.iter().map(move |token| (group, token))) {
            let is_whole = |&(at, _): &(usize, &str)| {
                let is_joined = if token.starts_with(is_word) { is_word } else { |c| c != ' ' };
                line.starts_with(' ')
                    && !line[..at].ends_with(is_joined)
                    && !line[at + token.len()..].starts_with(is_joined)
            };
            places.extend(
                line.match_indices(token).filter(is_whole).map(|(at, _)| (start + at, token.len(), group)),
            );
        }
        start += line.len();
    }
    rng.shuffle(&mut places);
    places.truncate([0, 1, 1, 1, 2][rng.usize(..5)]);
    places.sort_by_key(|&(at, ..)| std::cmp::Reverse(at));
    let mut text = text.to_owned();
    for (at, length, group) in places {
        text.replace_range(at..at + length, group[rng.usize(..group.len())]);
    }
    text
}

/// `verify` must report each line at which the run goes wrong, and may claim no failure that a closed program lacks.
pub fn audit_claims(cairn: &Path, case: &ClaimCase) -> io::Result<Audit> {
    let folder = tempfile::tempdir()?;
    let runner = |name: &str, text: &str| {
        let file = format!("{name}.{}", case.extension);
        fs::write(folder.path().join(&file), text).map(|()| Runner { cairn, folder: folder.path(), file })
    };
    let (tested, proved) = (runner("tested", &case.tested)?, runner("case", &case.source)?);
    let run =
        tested.start(&["run", "--engine=css", "--max-steps=1000000"], &Input::default(), PROOF_LIMIT)?;
    let Some(run) = run.filter(|run| matches!(run.status.code(), Some(0 | 3 | 4))) else {
        return Ok(Audit::Sound(Counts { discarded: 1, ..Counts::default() }));
    };
    let printed = String::from_utf8_lossy(&run.stdout);
    let number =
        |text: &str| text.trim_start().split(|c: char| !c.is_ascii_digit()).next()?.parse::<u64>().ok();
    let mut wrong = BTreeSet::from_iter(printed.split(BROKEN).skip(1).filter_map(number));
    let is_endless = run.status.code() == Some(4) || ran_out(&run) || printed.contains(imp::OUT_OF_FUEL);
    if !is_endless {
        let failed = place(&run).first().and_then(|place| number(place.split(':').nth(1)?));
        let origin = |line: u64| number(case.tested.lines().nth(line as usize - 1)?.split_once(ORIGIN)?.1);
        wrong.extend(failed.map(|line| origin(line).unwrap_or(line)));
    }
    let ran = Counts { ran: 1, failed: u64::from(!wrong.is_empty()), ..Counts::default() };
    if wrong.is_empty() && !is_endless && !case.is_thorough {
        return Ok(Audit::Sound(ran));
    }

    let verdict = proved.start(&["verify", "--message-format=json"], &Input::default(), PROOF_LIMIT)?;
    let Some((verdict, [proved, checks])) = verdict.as_ref().and_then(|it| Some((it, counts(it)?))) else {
        return offends(format!("verify gave {}", describe_limited(verdict)));
    };
    let errors: Vec<serde_json::Value> = (String::from_utf8_lossy(&verdict.stderr).lines())
        .filter_map(|line| serde_json::from_str::<serde_json::Value>(line).ok())
        .filter(|diagnostic| diagnostic["severity"] == "error")
        .collect();
    let is_invented = |error: &&serde_json::Value| {
        let is_claimed = error["message"].as_str().is_some_and(|it| it.starts_with("this fails when"));
        is_claimed && case.is_closed && !is_endless && wrong.iter().all(|&line| error["line"] != line)
    };
    if let Some(line) = wrong.iter().find(|&&line| errors.iter().all(|error| error["line"] != line)) {
        offends(format!("line {line} is proved, but a run breaks it"))
    } else if let Some(error) = errors.iter().find(is_invented) {
        offends(format!("line {} is said to fail, but the only run does not break it", error["line"]))
    } else if is_endless
        && String::from_utf8_lossy(&verdict.stdout).trim_end().ends_with("termination proved")
    {
        offends("termination is proved, but a run does not end".into())
    } else {
        Ok(Audit::Sound(Counts { proved, checks, ..ran }))
    }
}
