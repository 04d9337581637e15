//! Runs one program's cases in a process of its own, so that nothing that it does can harm the others.
//!
//! The cases go to that process as a line of JSON. It answers with a line once the program is compiled, and a line
//! for each case. If one is late, the process is ended, and another starts on the cases that are left.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;
use std::{env, thread};

use cairn_core::{Choice, Files, Job, LimitedOutput, Request, Status, codes, failure};
use cairn_diagnostics::{Diagnostic, Sources, render_for_people};
use cairn_runtime::Buffering;

use super::cases::Case;
use super::grade::{Grade, Graded, Submission, difference};
use crate::cli::Test;
use crate::commands::program;
use crate::engines::{self, Runnable, default_engine};
use crate::report::{Reporter, Result};
use crate::system::host::System;
use crate::system::{solver, threads};

/// What a case may print beyond what it expects, unless a limit is given.
const SPARE_OUTPUT: u64 = 1 << 20;
/// How long a process has to end once its input is closed.
const TO_END: Duration = Duration::from_secs(1);

pub fn submit(program: &Path, cases: &[Case], test: &Test) -> Submission {
    let mut graded = Vec::new();
    let mut obstacle = None;
    while obstacle.is_none() && graded.len() < cases.len() {
        let tried =
            start(program, test).and_then(|child| follow(child, &cases[graded.len()..], test, &mut graded));
        obstacle = tried.unwrap_or_else(|cause| Some(of_error(Grade::Error, &threads::no_threads(&cause))));
    }
    Submission::new(program, cases, graded, obstacle)
}

pub fn of_error(grade: Grade, error: &Diagnostic) -> Graded {
    Graded::new(grade, &error.render(&Sources::new(), false))
}

fn start(program: &Path, test: &Test) -> io::Result<Child> {
    let mut command = Command::new(env::current_exe()?);
    command.args(["test", "--run-cases", "--color=never"]).args(test.options.to_arguments());
    command.args(test.engine.map(|engine| format!("--engine={}", engine.name())));
    command.args([format!("--max-heap={}", test.max_heap), format!("--max-stack={}", test.max_stack)]);
    command.args(test.max_output.map(|bytes| format!("--max-output={bytes}"))).arg("--").arg(program);
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn()
}

/// Adds the grade of at least one case, or else gives the reason why the program cannot run.
fn follow(
    mut child: Child,
    cases: &[Case],
    test: &Test,
    graded: &mut Vec<Graded>,
) -> io::Result<Option<Graded>> {
    let mut input = child.stdin.take().expect("it is piped");
    let output = BufReader::new(child.stdout.take().expect("it is piped"));
    let (sender, answers) = mpsc::channel();
    let listen = move || output.lines().map_while(io::Result::ok).try_for_each(|line| sender.send(line));
    thread::Builder::new().stack_size(64 << 10).spawn(listen)?;
    // A process that has ended without reading has said why. It ends when `input` is closed, should we be killed.
    _ = input.write_all((serde_json::to_string(cases)? + "\n").as_bytes());

    let mut next =
        |subject: &str| match answers.recv_timeout(test.timeout).map(|line| serde_json::from_str(&line)) {
            Ok(Ok(answer)) => Ok(answer),
            Err(RecvTimeoutError::Timeout) => {
                Err(of_error(Grade::TimeLimit, &failure::too_late(subject, test.timeout)))
            }
            _ => Err(last_words(&mut child)),
        };
    let obstacle: Option<Graded> = next("compiling").unwrap_or_else(Some);
    for _ in cases.iter().filter(|_| obstacle.is_none()) {
        match next("the program") {
            Ok(answer) => graded.extend(answer),
            Err(fault) => {
                graded.push(fault);
                break;
            }
        }
    }
    // Killed outright, it would leave a solver running, so it first gets the chance to end by itself.
    drop(input);
    while answers.recv_timeout(TO_END).is_ok() {}
    _ = child.kill();
    _ = child.wait();
    Ok(obstacle)
}

fn last_words(child: &mut Child) -> Graded {
    _ = child.kill();
    let mut said = Vec::new();
    _ = child.stderr.take().map(|mut stream| stream.read_to_end(&mut said));
    let ending = child.wait().map_or_else(|error| error.to_string(), |status| status.to_string());
    Graded::new(Grade::Error, &format!("{}cairn ended with {ending}", String::from_utf8_lossy(&said)))
}

/// What the process that [`submit`] has started does.
pub fn receive(test: &Test, reporter: &Reporter) -> Result<Status> {
    let garbled = |error: &dyn std::fmt::Display| {
        Diagnostic::error(codes::INTERNAL, format!("the cases are garbled: {error}"))
    };
    let mut line = String::new();
    io::stdin().read_line(&mut line).map_err(|error| garbled(&error))?;
    let cases: Vec<Case> = serde_json::from_str(&line).map_err(|error| garbled(&error))?;
    let watch = || {
        _ = io::stdin().read(&mut [0]);
        solver::stop_all();
        signal_hook::low_level::exit(Status::NoAnswer as i32)
    };
    thread::Builder::new()
        .stack_size(64 << 10)
        .spawn::<_, ()>(watch)
        .map_err(|cause| threads::no_threads(&cause))?;

    let answer = |graded: Option<Graded>| {
        reporter.print(&serde_json::to_string(&graded).map_err(|error| garbled(&error))?)
    };
    let host = System::new(test.options.solver.clone(), None);
    let request = match program::request(test.paths.first().map(|path| &**path), &test.options) {
        Ok(request) => request,
        Err(error) => return answer(Some(of_error(Grade::Error, &error))).map(|()| Status::Success),
    };
    let engine = test.engine.unwrap_or_else(|| default_engine(request.language));
    let report = engines::prepare(&host, &request, engine, test.options.level.unwrap_or_default());
    let Some(runnable) = report.value else {
        let errors = Vec::from_iter(report.diagnostics.into_iter().filter(Diagnostic::is_error).take(3));
        let grade = if report.status == Status::Usage { Grade::Error } else { Grade::Rejected };
        answer(Some(Graded::new(grade, &render_for_people(&errors, &report.files.sources, false).concat())))?;
        return Ok(Status::Success);
    };
    answer(None)?;
    for case in &cases {
        answer(Some(run(case, &runnable, &request, &host, &report.files, test)?))?;
    }
    Ok(Status::Success)
}

fn run(
    case: &Case,
    runnable: &Runnable,
    request: &Request,
    host: &System,
    files: &Files,
    test: &Test,
) -> Result<Graded> {
    let mut settings = engines::settings(request, case.arguments.clone())?;
    settings.limits.max_heap = test.max_heap;
    settings.limits.max_stack = test.max_stack;
    let mut output =
        LimitedOutput::new(Vec::new(), test.max_output.unwrap_or(case.output.len() as u64 + SPARE_OUTPUT));
    let mut input = case.input.as_bytes();
    let mut job = Job { buffering: Buffering::InOutput, ..Job::new(settings, &mut input, &mut output) };
    let ran = runnable.run(host, files, &mut job);
    let ran = output.judge(ran, "raise the limit with `--max-output SIZE`");

    let status = ran.as_ref().map_or_else(|failure| failure.status(), |()| Status::Success);
    let printed = String::from_utf8_lossy(&output.inner).replace("\r\n", "\n");
    let error = ran.err().map(|failure| failure.to_text(&files.sources, false)).unwrap_or_default();
    Ok(match status {
        _ if status as u8 == case.status && printed == case.output => Graded::new(Grade::Passed, ""),
        _ if status as u8 == case.status => {
            Graded::new(Grade::WrongOutput, &difference(&case.output, &printed))
        }
        Status::RunError => Graded::new(Grade::RunError, &error),
        Status::NoAnswer => Graded::new(Grade::OutputLimit, &error),
        _ => Graded::new(
            Grade::WrongStatus,
            &format!("the status is {}, not {}\n{error}", status as u8, case.status),
        ),
    })
}
