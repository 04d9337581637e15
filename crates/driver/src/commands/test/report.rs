//! The report of `cairn test`, as text, JSON lines or JUnit's XML.

use std::fmt::Write;

use cairn_diagnostics::{count, printable};
use serde_json::json;

use super::grade::{Grade, Graded, Submission};
use super::programs::PassedOver;
use crate::cli::ReportFormat;

pub fn write(format: ReportFormat, submissions: &[Submission], passed_over: &[PassedOver]) -> String {
    match format {
        ReportFormat::Text => text(submissions, passed_over),
        ReportFormat::Json => json_lines(submissions, passed_over),
        ReportFormat::Junit => junit(submissions, passed_over),
    }
}

fn text(submissions: &[Submission], passed_over: &[PassedOver]) -> String {
    let mut out = String::new();
    let indented = |detail: &str| String::from_iter(detail.lines().map(|line| format!("    {line}\n")));
    for submission in submissions {
        let tally = format!("{} of {}", submission.passed(), count(submission.cases.len(), "case"));
        _ = writeln!(out, "{}: {}: {tally}", printable(&submission.file), submission.outcome());
        if let Some(obstacle) = &submission.obstacle {
            out += &indented(&obstacle.detail);
            continue;
        }
        for (name, case) in &submission.cases {
            _ = write!(out, "  {}: {}\n{}", printable(name), case.grade.name(), indented(&case.detail));
        }
    }
    for PassedOver { file, reason } in passed_over {
        _ = writeln!(out, "{}: passed over: {}", printable(&file.to_string_lossy()), printable(reason));
    }
    let passed = submissions.iter().filter(|submission| submission.has_passed()).count();
    let failed = submissions.len() - passed;
    out + &format!("tested {}: {passed} passed, {failed} failed\n", count(submissions.len(), "program"))
}

fn json_lines(submissions: &[Submission], passed_over: &[PassedOver]) -> String {
    let case = |(name, case): &(String, Graded)| json!({ "name": name, "outcome": case.grade.name(), "detail": case.detail });
    let tested = submissions.iter().map(|submission| {
        json!({
            "file": submission.file,
            "outcome": submission.outcome(),
            "passed": submission.passed(),
            "total": submission.cases.len(),
            "detail": submission.obstacle.as_ref().map_or("", |obstacle| &obstacle.detail),
            "cases": Vec::from_iter(submission.cases.iter().map(case)),
        })
    });
    let others = passed_over.iter().map(|PassedOver { file, reason }| {
        json!({ "file": file.to_string_lossy(), "outcome": "passed over", "passed": 0, "total": 0, "detail": reason, "cases": [] })
    });
    tested.chain(others).map(|line| format!("{line}\n")).collect()
}

fn junit(submissions: &[Submission], passed_over: &[PassedOver]) -> String {
    let mut suites = String::new();
    let mut totals = [0; 3];
    for submission in submissions {
        // A program that has no cases to fail still has to show as a failure.
        let unread =
            Vec::from_iter(submission.obstacle.clone().map(|obstacle| ("reading".to_owned(), obstacle)));
        let cases = if submission.cases.is_empty() { &unread } else { &submission.cases };
        let graded = |grade| cases.iter().filter(|(_, case)| case.grade == grade).count();
        let counts =
            [cases.len(), cases.len() - graded(Grade::Passed) - graded(Grade::Error), graded(Grade::Error)];
        totals = [0, 1, 2].map(|index| totals[index] + counts[index]);
        let file = xml(&submission.file);
        _ = writeln!(suites, r#"  <testsuite name="{file}" {}>"#, attributes(counts));
        for (name, Graded { grade, detail }) in cases {
            _ = write!(suites, r#"    <testcase classname="{file}" name="{}""#, xml(name));
            let tag = if *grade == Grade::Error { "error" } else { "failure" };
            _ = match grade {
                Grade::Passed => writeln!(suites, "/>"),
                _ => {
                    let lines = Vec::from_iter(detail.lines().map(xml)).join("\n");
                    writeln!(suites, r#"><{tag} message="{}">{lines}</{tag}></testcase>"#, grade.name())
                }
            };
        }
        suites += "  </testsuite>\n";
    }
    for PassedOver { file, reason } in passed_over {
        let [file, reason] = [&*file.to_string_lossy(), reason].map(xml);
        totals[0] += 1;
        _ = writeln!(suites, r#"  <testsuite name="{file}" {} skipped="1">"#, attributes([1, 0, 0]));
        _ = writeln!(
            suites,
            r#"    <testcase classname="{file}" name="passed over"><skipped message="{reason}"/></testcase>"#
        );
        suites += "  </testsuite>\n";
    }
    format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites {}>\n{suites}</testsuites>\n",
        attributes(totals)
    )
}

fn attributes([tests, failures, errors]: [usize; 3]) -> String {
    format!(r#"tests="{tests}" failures="{failures}" errors="{errors}""#)
}

/// One line. XML has no way at all to write most control characters, or U+FFFE and U+FFFF.
fn xml(text: &str) -> String {
    let text = printable(text).replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}");
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
