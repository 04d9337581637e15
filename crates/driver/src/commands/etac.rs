//! `cairn etac`: the flags, files and error lines of the compilers course's own compiler.

use std::ffi::OsString;
use std::io::Write;
use std::path::{Component, Path, PathBuf};
use std::{fs, io};

use cairn_core::course::{self, Phase};
use cairn_core::{Input, Options, Purpose, Report, Request, Status, codes, failure, languages};
use cairn_diagnostics::{Diagnostic, Span, printable, quoted};
use cairn_syntax::codes as syntax_codes;

use crate::engines::Level;
use crate::report::{Reporter, Result};
use crate::running::{Manner, on_standard_streams};
use crate::system::host::System;
use crate::system::os;

const OPTIONS: &str = "  --lex            Write each file's tokens to FILE.lexed
  --parse          Write its syntax tree to FILE.parsed
  --typecheck      Write its verdict to FILE.typed
  --irrun          Run it
  -sourcepath DIR  Look for the files in DIR
  -libpath DIR     Look for interfaces in DIR, and then beside the file; io and conv are built in
  -D DIR           Write under DIR
  -O               Turn optimisation off
  --report-opts    List the optimisations
  --exit-zero      End with status 0 after reporting an error in a file, as the course's harness needs
  --install DIR    Write etac, xic and etac-build in DIR, for that harness
  --help           Print this";

const ABOUT: &str = "It stands in for the front end, and writes no intermediate code or assembly.
-O<name>, -O-no-<name>, -target linux, -d DIR and -noextension are accepted, and change nothing.";

/// The course's names for what cairn's optimiser and back end do.
const OPTIMISATIONS: &str = "cf\nreg\nmc\ncse\nalg\ncopy\ndce\ninl\nlicm\ncp\nvn";

#[derive(Default)]
struct Flags {
    written: Vec<Phase>,
    runs: bool,
    level: Level,
    reports_optimisations: bool,
    asks_for_help: bool,
    exits_with_zero: bool,
    install: Option<PathBuf>,
    sources: PathBuf,
    library: PathBuf,
    output: PathBuf,
    files: Vec<PathBuf>,
}

impl Flags {
    fn parse(arguments: &[OsString]) -> Result<Flags> {
        let mut flags = Flags::default();
        let mut words = arguments.iter();
        let refuse =
            |message| Diagnostic::error(codes::BAD_USAGE, message).help("`--help` lists the options");
        while let Some(word) = words.next() {
            let text = word.to_string_lossy();
            let mut folder =
                || words.next().map(PathBuf::from).ok_or_else(|| refuse(format!("`{text}` needs a folder")));
            match &*text {
                "--lex" => flags.written.push(Phase::Lex),
                "--parse" => flags.written.push(Phase::Parse),
                "--typecheck" => flags.written.push(Phase::Typecheck),
                "--irrun" => flags.runs = true,
                "-O" => flags.level = Level::None,
                "--report-opts" => flags.reports_optimisations = true,
                "--help" | "-h" => flags.asks_for_help = true,
                "-sourcepath" => flags.sources = folder()?,
                "-libpath" => flags.library = folder()?,
                "-D" => flags.output = folder()?,
                "--exit-zero" => flags.exits_with_zero = true,
                "--install" => flags.install = Some(folder()?),
                "-d" => _ = folder()?,
                "-target" if words.next().is_some_and(|system| system == "linux") => {}
                "-target" => Err(refuse("`-target` takes only `linux`".into()))?,
                _ if text.starts_with("-O") || text == "-noextension" => {}
                _ if text.starts_with('-') => {
                    Err(refuse(format!("etac does not support the option {}", quoted(&text))))?
                }
                _ => flags.files.push(word.into()),
            }
        }
        Ok(flags)
    }
}

/// The flags, for a shell to complete.
pub fn flags() -> impl Iterator<Item = &'static str> {
    OPTIONS.lines().filter_map(|line| line.split_whitespace().next())
}

pub fn etac(name: &str, arguments: &[OsString], reporter: &Reporter) -> Result<Status> {
    let flags = Flags::parse(arguments)?;
    if let Some(folder) = flags.install.as_ref().filter(|_| !flags.asks_for_help) {
        return install(folder).map(|()| Status::Success);
    } else if flags.asks_for_help || (flags.files.is_empty() && !flags.reports_optimisations) {
        let example = format!("Example:\n  {name} --lex --typecheck -D out examples/primes.eta");
        let help = format!("Usage: {name} [OPTIONS] FILE...\n\n{OPTIONS}\n\n{ABOUT}\n\n{example}");
        return reporter.print(&help).map(|()| Status::Success);
    } else if flags.reports_optimisations {
        reporter.print(OPTIMISATIONS)?;
    }
    let each =
        |file: &PathBuf| compile(file, &flags, reporter).unwrap_or_else(|failure| reporter.fail(failure));
    Ok(flags.files.iter().map(each).max().unwrap_or(Status::Success))
}

fn compile(file: &Path, flags: &Flags, reporter: &Reporter) -> Result<Status> {
    let Some(language) = languages::of_path(file).filter(|language| course::has_language(language)) else {
        let message = format!("{} is not an Eta, Xi or Rho file", failure::shown(file));
        let help = "its name must end in .eta, .eti, .xi, .ixi, .rh or .ri";
        return Err(Diagnostic::error(codes::UNKNOWN_LANGUAGE, message).help(help).into());
    };
    let options =
        Options { include: vec![flags.library.clone()], follows_the_course: true, ..Options::default() };
    let request = Request { language, input: Input::File(flags.sources.join(file)), options };
    let host = System::default();
    // Scripts for the early phases pass files that the later ones would reject.
    let last = match flags.written.iter().max() {
        Some(&last) if !flags.runs => last,
        _ => Phase::Typecheck,
    };
    let mut complaint = None;
    for (phase, extension) in [(Phase::Lex, "lexed"), (Phase::Parse, "parsed"), (Phase::Typecheck, "typed")] {
        let is_written = flags.written.contains(&phase);
        if phase != last && !is_written {
            continue;
        }
        let report = course::file(&host, &request, phase);
        let found = Complaint::about(&report, file)?;
        let mut text = report.value.unwrap_or_default();
        if let Some(found) = found {
            text += &found.in_file;
            complaint = Some(found);
        }
        if is_written {
            write(
                &destination(file, &flags.output).with_extension(extension),
                text.as_bytes(),
                os::ordinary_files(),
            )?;
        }
    }
    // The modules that it uses, and its `main`, are looked at only now.
    if complaint.is_none() && flags.runs {
        complaint = Complaint::about(&cairn_core::lower(&host, &request, Purpose::Run), file)?;
    }
    match complaint {
        Some(complaint) => {
            reporter.print(&complaint.announcement)?;
            Ok(if flags.exits_with_zero { Status::Success } else { Status::Rejected })
        }
        None if flags.runs => on_standard_streams(
            &host,
            &request,
            Vec::new(),
            Manner { level: flags.level, ..Manner::default() },
            reporter,
        ),
        None => Ok(Status::Success),
    }
}

/// A file's first error, as the course words it.
struct Complaint {
    in_file: String,
    /// For standard output.
    announcement: String,
}

impl Complaint {
    /// Fails if the fault is not the program's.
    fn about<T>(report: &Report<T>, file: &Path) -> Result<Option<Complaint>> {
        let Some(error) = report.diagnostics.iter().find(|diagnostic| diagnostic.is_error()) else {
            return Ok(None);
        };
        if report.status == Status::Usage {
            return Err(error.clone().into());
        }
        let sources = &report.files.sources;
        let span = error.span().unwrap_or(Span::new(report.files.root, 0, 0));
        let name = if span.file == report.files.root {
            file.to_string_lossy()
        } else {
            sources.name(span.file).into()
        };
        let kind = match error.code.phase() {
            cairn_diagnostics::Phase::Syntax => "Syntax",
            // This one is a token, and lacks only the minus before it.
            _ if error.code == syntax_codes::INTEGER_RANGE
                && sources.slice(span).parse() == Ok(i64::MIN.unsigned_abs()) =>
            {
                "Syntax"
            }
            cairn_diagnostics::Phase::Environment | cairn_diagnostics::Phase::Lexical => "Lexical",
            _ => "Semantic",
        };
        let at = sources.position(span.file, span.start);
        let place = format!("{}:{}", at.line, at.column);
        let message = printable(&error.message);
        Ok(Some(Complaint {
            in_file: format!("{place} error:{message}\n"),
            announcement: format!("{kind} error beginning at {}:{place}: {message}", printable(&name)),
        }))
    }
}

/// With `-D`, even an absolute path goes under the folder.
fn destination(file: &Path, folder: &Path) -> PathBuf {
    let is_kept = |part: &Component| folder == "" || matches!(part, Component::Normal(_));
    folder.join(file.components().filter(is_kept).collect::<PathBuf>())
}

/// Writes the scripts that the harness runs. They name this executable by its full path.
fn install(folder: &Path) -> Result<()> {
    let cairn =
        std::env::current_exe().map_err(|error| failure::unwritable(folder, &failure::reason(&error)))?;
    let pieces = Vec::from_iter(cairn.as_os_str().as_encoded_bytes().split(|&byte| byte == b'\''));
    let compiler =
        [b"#!/bin/sh\nexec '", &pieces.join(&br"'\''"[..])[..], b"' etac --exit-zero \"$@\"\n"].concat();
    let scripts: [(_, &[u8]); 3] = [
        ("etac", &compiler),
        ("xic", &compiler),
        ("etac-build", b"#!/bin/sh\n# There is nothing to build.\n"),
    ];
    scripts
        .into_iter()
        .try_for_each(|(name, script)| write(&folder.join(name), script, os::executable_files()))
}

/// Replaces the file in one step.
fn write(path: &Path, bytes: &[u8], mut files: tempfile::Builder) -> Result<()> {
    let folder = path.parent().filter(|folder| *folder != "").unwrap_or(Path::new("."));
    let mut replace = || -> io::Result<()> {
        fs::create_dir_all(folder)?;
        let mut draft = files.prefix(".cairn").tempfile_in(folder)?;
        draft.write_all(bytes)?;
        Ok(draft.persist(path).map(drop)?)
    };
    Ok(os::deferring_interrupts(|_| replace())
        .map_err(|error| failure::unwritable(path, &failure::reason(&error)))?)
}
