//! `cairn etac`: the flags, files and error lines of the compilers course's own compiler.

use std::ffi::OsString;
use std::io::Write;
use std::path::{Component, Path, PathBuf};
use std::{fs, io};

use cairn_diagnostics::{Diagnostic, quoted};
use cairn_syntax::codes;
use cairn_syntax::eta::{self as syntax, FileKind, course};

use crate::cli::{Engine, Invocation, Options, Run};
use crate::failure::{self, Result, Status};
use crate::input::Input;
use crate::languages::{self, Purpose, eta};
use crate::report::Reporter;
use crate::unit::Unit;

const OPTIONS: &str = "  --lex            Write each file's tokens to FILE.lexed
  --parse          Write its syntax tree to FILE.parsed
  --typecheck      Write its verdict to FILE.typed
  --irrun          Run it
  -sourcepath DIR  Look for the files in DIR
  -libpath DIR     Look for interfaces in DIR, and then beside the file; io and conv are built in
  -D DIR           Write under DIR
  -O               Turn optimisation off
  --report-opts    List the optimisations
  --help           Print this";

/// The course's names for what cairn's optimiser and back end do.
const OPTIMISATIONS: &str = "cf\nreg\nmc\ncse\nalg\ncopy\ndce\ninl\nlicm\ncp\nvn";

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Phase {
    Lex,
    Parse,
    Typecheck,
}

#[derive(Default)]
struct Flags {
    written: Vec<Phase>,
    runs: bool,
    is_unoptimised: bool,
    reports_optimisations: bool,
    asks_for_help: bool,
    sources: PathBuf,
    library: PathBuf,
    output: PathBuf,
    files: Vec<PathBuf>,
}

impl Flags {
    fn parse(arguments: &[OsString]) -> Result<Flags> {
        let (mut flags, mut words) = (Flags::default(), arguments.iter());
        let refuse =
            |message| Diagnostic::error(failure::BAD_USAGE, message).help("`--help` lists the options");
        while let Some(word) = words.next() {
            let text = word.to_string_lossy();
            let mut folder =
                || words.next().map(PathBuf::from).ok_or_else(|| refuse(format!("`{text}` needs a folder")));
            match &*text {
                "--lex" => flags.written.push(Phase::Lex),
                "--parse" => flags.written.push(Phase::Parse),
                "--typecheck" => flags.written.push(Phase::Typecheck),
                "--irrun" => flags.runs = true,
                "-O" => flags.is_unoptimised = true,
                "--report-opts" => flags.reports_optimisations = true,
                "--help" | "-h" => flags.asks_for_help = true,
                "-sourcepath" => flags.sources = folder()?,
                "-libpath" => flags.library = folder()?,
                "-D" => flags.output = folder()?,
                _ if text.starts_with('-') => {
                    Err(refuse(format!("etac does not support the option {}", quoted(&text))))?
                }
                _ => flags.files.push(word.into()),
            }
        }
        Ok(flags)
    }

    fn options(&self) -> Options {
        Options {
            include: vec![self.library.clone()],
            level: self.is_unoptimised.then(|| "0".into()),
            follows_the_course: true,
            ..Options::default()
        }
    }
}

/// The flags, for a shell to complete.
pub fn flags() -> impl Iterator<Item = &'static str> {
    OPTIONS.lines().filter_map(|line| line.split_whitespace().next())
}

pub fn perform(name: &str, arguments: &[OsString], reporter: &Reporter) -> Result<Status> {
    let flags = Flags::parse(arguments)?;
    if flags.asks_for_help || (flags.files.is_empty() && !flags.reports_optimisations) {
        let example = format!("Example:\n  {name} --lex --typecheck -D out examples/primes.eta");
        let help = format!("Usage: {name} [OPTIONS] FILE...\n\n{OPTIONS}\n\n{example}");
        return reporter.print(&help).map(|()| Status::Success);
    } else if flags.reports_optimisations {
        reporter.print(OPTIMISATIONS)?;
    }
    let each =
        |file: &PathBuf| compile(file, &flags, reporter).unwrap_or_else(|failure| reporter.fail(failure));
    Ok(flags.files.iter().map(each).max().unwrap_or(Status::Success))
}

fn compile(file: &Path, flags: &Flags, reporter: &Reporter) -> Result<Status> {
    if !languages::of_path(file)
        .is_some_and(|language| [eta::ETA.name, eta::XI.name].contains(&language.name))
    {
        let message = format!("{} is not an Eta or Xi file", failure::shown(file));
        Err(Diagnostic::error(failure::UNKNOWN_LANGUAGE, message)
            .help("its name must end in .eta, .eti, .xi or .ixi"))?;
    }
    let (path, options) = (flags.sources.join(file), flags.options());
    let input = Input::File(path.clone());
    // Scripts for the early phases pass files that the later ones would reject.
    let last = flags.written.iter().copied().reduce(|a, b| if a < b { b } else { a }).filter(|_| !flags.runs);
    let last = last.unwrap_or(Phase::Typecheck);
    let mut complaint = None;
    for (phase, extension) in [(Phase::Lex, "lexed"), (Phase::Parse, "parsed"), (Phase::Typecheck, "typed")] {
        if phase == last || flags.written.contains(&phase) {
            let (mut unit, mut text) = (Unit::load(&input, &options)?, String::new());
            unit.attempt(|unit| phase.perform(unit, &mut text));
            if let Some((line, announcement)) = error_lines(&unit, file) {
                (text, complaint) = (text + &line, Some(announcement));
            }
            if flags.written.contains(&phase) {
                write(&destination(file, &flags.output).with_extension(extension), &text)?;
            }
        }
    }
    // The modules that it uses, and its `main`, are looked at only now.
    if complaint.is_none() && flags.runs {
        let mut unit = Unit::load(&input, &options)?;
        unit.attempt(|unit| unit.language.lower?(unit, Purpose::Run));
        complaint = error_lines(&unit, file).map(|(_, announcement)| announcement);
    }
    if let Some(complaint) = complaint {
        return reporter.print(&complaint).map(|()| Status::Rejected);
    } else if !flags.runs {
        return Ok(Status::Success);
    }
    let invocation = Invocation { words: vec![path.into()], max_steps: None, max_heap: None, options };
    super::run::run(&Run { engine: Some(Engine::Native), timeout: None, invocation }, reporter)
}

impl Phase {
    /// Leaves in `text` what its file holds before any error line.
    fn perform(self, unit: &mut Unit, text: &mut String) -> Option<()> {
        let (dialect, kind, source) = (eta::dialect(unit), eta::kind(unit), unit.sources.text(unit.root));
        match self {
            Phase::Lex => {
                let (tokens, errors) = syntax::lex(unit.root, source, dialect);
                for (token, span) in tokens.iter().take_while(|&(token, _)| token != syntax::Token::Invalid) {
                    let at = unit.sources.position(span.file, span.start);
                    *text +=
                        &format!("{}:{} {}\n", at.line, at.column, course::token(token, span, &unit.sources));
                }
                unit.absorb((Some(()), errors))
            }
            Phase::Parse => {
                let parsed = syntax::parse(unit.root, source, dialect, kind);
                let file = parsed.file.filter(|_| parsed.errors.is_empty());
                unit.absorb((file, parsed.errors))
                    .map(|file| *text = course::tree(&file, kind == FileKind::Interface))
            }
            Phase::Typecheck => {
                let name = if dialect == syntax::Dialect::Xi { "Xi" } else { "Eta" };
                (unit.language.check)(unit).map(|()| *text = format!("Valid {name} Program\n"))
            }
        }
    }
}

/// The first error's line for a file, and the one for standard output.
fn error_lines(unit: &Unit, file: &Path) -> Option<(String, String)> {
    let error = unit.diagnostics.iter().find(|diagnostic| diagnostic.is_error())?;
    let span = error.span().unwrap_or(cairn_diagnostics::Span::new(unit.root, 0, 0));
    let at = unit.sources.position(span.file, span.start);
    let name =
        if span.file == unit.root { file.to_string_lossy() } else { unit.sources.name(span.file).into() };
    let kind = match error.code {
        codes::UNEXPECTED_TOKEN | codes::TOO_DEEP => "Syntax",
        // This one is a token, and lacks only the minus before it.
        codes::INTEGER_RANGE if unit.sources.slice(span).parse() == Ok(i64::MIN.unsigned_abs()) => "Syntax",
        code if code < codes::UNEXPECTED_TOKEN => "Lexical",
        _ => "Semantic",
    };
    let [name, message] = [&*name, &error.message].map(cairn_diagnostics::printable);
    let place = format!("{}:{}", at.line, at.column);
    Some((
        format!("{place} error:{message}\n"),
        format!("{kind} error beginning at {name}:{place}: {message}"),
    ))
}

/// With `-D`, even an absolute path goes under the folder.
fn destination(file: &Path, folder: &Path) -> PathBuf {
    let is_kept = |part: &Component| folder == "" || matches!(part, Component::Normal(_));
    folder.join(file.components().filter(is_kept).collect::<PathBuf>())
}

/// Replaces the file in one step.
fn write(path: &Path, text: &str) -> Result<()> {
    let folder = path.parent().filter(|folder| *folder != "").unwrap_or(Path::new("."));
    let replace = || -> io::Result<()> {
        fs::create_dir_all(folder)?;
        let ordinary = std::os::unix::fs::PermissionsExt::from_mode(0o666);
        let mut draft =
            tempfile::Builder::new().prefix(".cairn").permissions(ordinary).tempfile_in(folder)?;
        draft.write_all(text.as_bytes())?;
        Ok(draft.persist(path).map(drop)?)
    };
    Ok(crate::signals::deferring_interrupts(|_| replace())
        .map_err(|error| failure::unwritable(path, &failure::reason(&error)))?)
}
