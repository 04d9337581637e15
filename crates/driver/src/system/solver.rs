//! Chooses the solver, and runs one that is a program of its own.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex, PoisonError, Weak};
use std::thread;
use std::time::{Duration, Instant};

use cairn_core::{codes, failure};
use cairn_diagnostics::{Diagnostic, quoted};
use cairn_logic::{ProofRequest, Solver, SolverError, Transport, TransportError, prove_over};

use super::{os, pip, threads};

/// What a build that links no Z3 runs.
const DEFAULT_COMMAND: &str = "z3 -in";

/// The solver echoes this after its replies, so that their end is known.
const END_MARK: &str = "cairn-end";
const LONGEST_REPLY: usize = 64 << 20;
/// How often a wait for the solver looks whether the proof is still wanted.
const POLL: Duration = Duration::from_millis(20);
const THREAD_STACK: usize = 256 << 10;

/// The solver that `--solver` names, or else the default.
pub fn choose(command: Option<&SolverCommand>) -> Box<dyn Solver> {
    match command {
        Some(command) => Box::new(command.clone()),
        #[cfg(all(feature = "z3", unix))]
        None => Box::new(cairn_logic::LinkedZ3 { free_memory: cairn_runtime::os::free_memory }),
        #[cfg(not(all(feature = "z3", unix)))]
        None => Box::new(SolverCommand::parse(DEFAULT_COMMAND).expect("the default is a command")),
    }
}

pub fn explain(error: &SolverError, command: Option<&SolverCommand>) -> Diagnostic {
    let name = quoted(command.map_or(DEFAULT_COMMAND, |command| &command.text));
    match error {
        SolverError::Missing(reason) if command.is_none() => Diagnostic::error(
            codes::NO_SOLVER,
            format!("proving needs Z3, and `z3` cannot be run: {reason}"),
        )
        .help(format!(
            "install it with `{}`; `run` needs no solver with `--no-verify` for NanoJS, or without `--prove`",
            os::z3_installation()
        )),
        SolverError::Missing(reason) => {
            Diagnostic::error(codes::NO_SOLVER, format!("cannot run the solver {name}: {reason}"))
                .help("install it, or leave out `--solver`")
        }
        SolverError::NotSmtLib(said) => {
            let said = if said.is_empty() { "nothing".into() } else { quoted(said) };
            Diagnostic::error(codes::BAD_SOLVER, format!("the solver {name} does not answer in SMT-LIB: it said {said}"))
                .help("it must read commands one by one from standard input, as `z3 -in` and `cvc5 --incremental` do")
        }
        SolverError::OutOfMemory => {
            Diagnostic { message: "the solver has too little memory".into(), ..threads::out_of_memory() }
        }
        SolverError::NoThread(cause) => threads::no_threads(cause),
    }
}

/// A program that reads SMT-LIB on its standard input.
#[derive(Clone)]
pub struct SolverCommand {
    pub text: String,
    /// The program, and then its arguments.
    words: Vec<String>,
}

impl SolverCommand {
    /// Splits the text as a shell would. No shell runs it.
    pub fn parse(text: &str) -> Result<SolverCommand, &'static str> {
        let words =
            if Path::new(text).is_file() { Some(vec![text.to_owned()]) } else { os::split_words(text) };
        let mut words = words.ok_or("a quotation mark is not closed")?;
        match &words[..] {
            [] => return Err("expected a command, such as 'z3 -in'"),
            [program] => match Path::new(program).file_stem().and_then(|stem| stem.to_str()) {
                Some("z3") => words.push("-in".into()),
                Some("cvc5") => words.push("--incremental".into()),
                _ => {}
            },
            _ => {}
        }
        Ok(SolverCommand { text: text.into(), words })
    }
}

impl Solver for SolverCommand {
    fn carry_out(&self, request: ProofRequest) -> Result<(), SolverError> {
        prove_over(
            &mut Pipes { words: &self.words, is_cancelled: request.is_cancelled, running: None },
            request,
        )
    }
}

static CHILDREN: Mutex<Vec<Weak<Mutex<Child>>>> = Mutex::new(Vec::new());

/// For a process that is about to end abruptly: a solver would otherwise go on with its query.
pub fn stop_all() {
    let children = CHILDREN.lock().unwrap_or_else(PoisonError::into_inner);
    children.iter().filter_map(Weak::upgrade).for_each(|child| stop(&child));
    // No other may start from now on.
    std::mem::forget(children);
}

fn stop(child: &Mutex<Child>) {
    let mut child = child.lock().unwrap_or_else(PoisonError::into_inner);
    _ = child.kill();
    _ = child.wait();
}

struct Pipes<'a> {
    words: &'a [String],
    is_cancelled: &'a (dyn Fn() -> bool + Sync),
    running: Option<Running>,
}

/// Threads do its reading and writing, so that a solver which hangs cannot hold cairn up.
struct Running {
    child: Arc<Mutex<Child>>,
    commands: Sender<String>,
    /// It closes when the solver's output does.
    lines: Receiver<String>,
    complaints: Receiver<String>,
}

impl Running {
    fn start(words: &[String]) -> Result<Running, SolverError> {
        let from_pip = if cfg!(windows) && words[0] == "z3" { pip::find("z3.exe") } else { None };
        let mut command = Command::new(from_pip.unwrap_or_else(|| words[0].as_str().into()));
        command.args(&words[1..]).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut children = CHILDREN.lock().unwrap_or_else(PoisonError::into_inner);
        let mut child = command.spawn().map_err(|error| SolverError::Missing(failure::reason(&error)))?;
        let mut input = child.stdin.take().expect("it is piped");
        let output = child.stdout.take().expect("it is piped");
        let errors = child.stderr.take().expect("it is piped");
        let child = Arc::new(Mutex::new(child));
        children.retain(|other| other.strong_count() > 0);
        children.push(Arc::downgrade(&child));
        drop(children);

        let (commands, to_write) = mpsc::channel::<String>();
        let (line_sender, lines) = mpsc::sync_channel(4);
        let (complaint_sender, complaints) = mpsc::sync_channel(1);
        let running = Running { child, commands, lines, complaints };
        in_thread(move || _ = to_write.iter().try_for_each(|text| input.write_all(text.as_bytes())))?;
        in_thread(move || each_line(output, |line| line_sender.send(line).is_ok()))?;
        // Only the first complaint is kept. The others are read so that the solver never waits to write them.
        in_thread(move || {
            each_line(errors, |line| {
                !matches!(complaint_sender.try_send(line), Err(mpsc::TrySendError::Disconnected(_)))
            })
        })?;
        Ok(running)
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        stop(&self.child);
    }
}

fn in_thread(work: impl FnOnce() + Send + 'static) -> Result<(), SolverError> {
    let started = thread::Builder::new().stack_size(THREAD_STACK).spawn(work);
    started.map(drop).map_err(|cause: io::Error| SolverError::NoThread(cause.to_string()))
}

/// Hands over each line until `take` returns false.
fn each_line(stream: impl Read, mut take: impl FnMut(String) -> bool) {
    let mut stream = BufReader::new(stream);
    loop {
        let mut line = Vec::new();
        let length = stream.by_ref().take(LONGEST_REPLY as u64).read_until(b'\n', &mut line).unwrap_or(0);
        if length == 0 || !take(String::from_utf8_lossy(&line).into_owned()) {
            return;
        }
    }
}

impl Transport for Pipes<'_> {
    fn exchange(&mut self, commands: &str, patience: Duration) -> Result<String, TransportError> {
        let running = match self.running.take() {
            Some(running) => running,
            None => Running::start(self.words).map_err(TransportError::Unavailable)?,
        };
        // If the solver has ended, its output says so.
        _ = running.commands.send(format!("{commands}(echo \"{END_MARK}\")\n"));
        let deadline = Instant::now() + patience;
        let mut replies = String::new();
        while replies.len() < LONGEST_REPLY {
            if Instant::now() >= deadline || (self.is_cancelled)() {
                return Err(TransportError::Interrupted);
            }
            match running.lines.recv_timeout(POLL) {
                // Some solvers echo the quotation marks too.
                Ok(line) if line.trim().trim_matches('"') == END_MARK => {
                    self.running = Some(running);
                    return Ok(replies);
                }
                Ok(line) => replies += &line,
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => break,
            }
        }
        let complaint = running.complaints.recv_timeout(POLL).unwrap_or_default();
        Err(TransportError::Broken(complaint + &replies))
    }
}
