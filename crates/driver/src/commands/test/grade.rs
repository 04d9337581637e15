//! What came of each case and each program.

use std::path::Path;

use cairn_diagnostics::printable;
use serde::{Deserialize, Serialize};

use super::cases::Case;

/// Of one case.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub enum Grade {
    Passed,
    WrongOutput,
    WrongStatus,
    RunError,
    TimeLimit,
    OutputLimit,
    /// The program has a syntax or type error, or is NanoJS that is not proved.
    Rejected,
    /// It could not be run, through no fault of its own.
    Error,
}

impl Grade {
    pub fn name(self) -> &'static str {
        match self {
            Grade::Passed => "passed",
            Grade::WrongOutput => "wrong output",
            Grade::WrongStatus => "wrong status",
            Grade::RunError => "run-time error",
            Grade::TimeLimit => "time limit",
            Grade::OutputLimit => "output limit",
            Grade::Rejected => "rejected",
            Grade::Error => "error",
        }
    }
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Graded {
    pub grade: Grade,
    /// A short difference, or the error, in whole lines.
    pub detail: String,
}

impl Graded {
    pub fn new(grade: Grade, detail: &str) -> Graded {
        const MOST_LINES: usize = 30;
        const LONGEST_LINE: usize = 500;
        let shortened = |line: &str| match line.char_indices().nth(LONGEST_LINE) {
            Some((end, _)) => printable(&line[..end]) + "...\n",
            None => printable(line) + "\n",
        };
        let mut lines = Vec::from_iter(detail.lines().take(MOST_LINES + 1).map(shortened));
        if lines.len() > MOST_LINES {
            lines[MOST_LINES] = "...\n".into();
        }
        Graded { grade, detail: lines.concat() }
    }
}

/// One program, and what came of it.
pub struct Submission {
    pub file: String,
    /// Why none of its cases could run.
    pub obstacle: Option<Graded>,
    /// Each with its name.
    pub cases: Vec<(String, Graded)>,
}

impl Submission {
    /// The obstacle is the grade of each case that has none.
    pub fn new(program: &Path, cases: &[Case], graded: Vec<Graded>, obstacle: Option<Graded>) -> Submission {
        let grades = graded.into_iter().chain(obstacle.iter().cycle().cloned());
        let cases = cases.iter().map(|case| case.name.clone()).zip(grades).collect();
        Submission { file: program.to_string_lossy().into_owned(), obstacle, cases }
    }

    pub fn passed(&self) -> usize {
        self.cases.iter().filter(|(_, case)| case.grade == Grade::Passed).count()
    }

    pub fn has_passed(&self) -> bool {
        self.obstacle.is_none() && self.passed() == self.cases.len()
    }

    pub fn outcome(&self) -> &'static str {
        match &self.obstacle {
            Some(obstacle) => obstacle.grade.name(),
            None if self.has_passed() => "passed",
            None => "failed",
        }
    }
}

/// The first lines at which two texts differ, with `-` for what was expected and `+` for what was printed.
pub fn difference(expected: &str, printed: &str) -> String {
    const LINES_SHOWN: usize = 3;
    const WIDTH: usize = 100;
    let [expected, printed] = [expected, printed].map(|text| Vec::from_iter(text.split_inclusive('\n')));
    let first = expected.iter().zip(&printed).take_while(|(a, b)| a == b).count();
    let [expected, printed] = [&expected[first..], &printed[first..]];
    let same_at_end = expected.iter().rev().zip(printed.iter().rev()).take_while(|(a, b)| a == b).count();
    let shared = match (expected.first(), printed.first()) {
        (Some(a), Some(b)) => a.chars().zip(b.chars()).take_while(|(a, b)| a == b).count(),
        _ => 0,
    };
    let mut text = format!("line {}, with - for what is expected and + for what is printed:\n", first + 1);
    for (sign, lines) in [('-', expected), ('+', printed)] {
        let differing = &lines[..lines.len() - same_at_end];
        for (index, line) in differing.iter().take(LINES_SHOWN).enumerate() {
            let content = line.trim_end_matches('\n');
            // A difference far into a long line would be out of sight.
            let skipped = if index == 0 && shared > WIDTH - 20 { shared - 20 } else { 0 };
            let shown: String = content.chars().skip(skipped).take(WIDTH).collect();
            let before = if skipped > 0 { "..." } else { "" };
            let after = match () {
                _ if content.chars().nth(skipped + WIDTH).is_some() => "...",
                _ if !line.ends_with('\n') => "  (no line break at the end)",
                _ if content.ends_with([' ', '\t']) => "  (ends in a space)",
                _ => "",
            };
            text += &format!("{sign} {before}{shown}{after}\n");
        }
        if differing.len() > LINES_SHOWN {
            text += &format!("{sign} ... and {} more\n", differing.len() - LINES_SHOWN);
        }
    }
    text
}
