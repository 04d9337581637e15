//! The command line's grammar.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::time::Duration;

use cairn_core::{Choice, Engine, Stage};
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::{Args, ColorChoice, CommandFactory, FromArgMatches, Parser, Subcommand, ValueEnum};

use crate::engines::Level;
use crate::system::solver::SolverCommand;

/// Checks, runs and compiles programs in the languages that people learn compilers with
#[derive(Parser)]
#[command(name = "cairn", version, after_help = examples(&["cairn run primes.eta 100", "cairn verify sort.eta", "cairn help run"]))]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
    #[command(flatten)]
    pub style: Style,
}

impl Cli {
    /// A command's help leaves out the shared options that it has no use for.
    pub fn grammar() -> clap::Command {
        Cli::command().mut_subcommands(|command| {
            let unused: &[&str] = match command.get_name() {
                "check" => &["no_verify", "prove", "audit", "level", "solver"],
                "verify" => &["no_verify", "prove", "audit", "level"],
                "trace" => &["context", "prove", "audit", "level"],
                "run" | "build" => &["context"],
                "test" => &["context", "text"],
                _ => &[],
            };
            command.mut_args(|it| if unused.contains(&it.get_id().as_str()) { it.hide(true) } else { it })
        })
    }

    pub fn read(arguments: &[OsString]) -> Result<Cli, clap::Error> {
        Cli::from_arg_matches(&Cli::grammar().try_get_matches_from(arguments)?)
    }

    /// Like [`read`](Self::read), but what looks like an option after the file is one.
    pub fn with_late_options(arguments: &[OsString]) -> Result<Cli, clap::Error> {
        let relax = |command: clap::Command| command.mut_arg("words", |words| words.trailing_var_arg(false));
        let grammar = Cli::grammar().mut_subcommand("run", relax).mut_subcommand("trace", relax);
        Cli::from_arg_matches(&grammar.try_get_matches_from(arguments)?)
    }

    pub fn invocation(&self) -> Option<&Invocation> {
        match &self.command {
            Command::Run(Run { invocation, .. }) | Command::Trace(Trace { invocation, .. }) => {
                Some(invocation)
            }
            _ => None,
        }
    }
}

#[derive(Subcommand)]
pub enum Command {
    /// Report the syntax and type errors of files and folders
    #[command(after_help = examples(&["cairn check sort.eta", "cairn check --message-format json submissions/"]))]
    Check(Check),
    /// Check files and folders, and prove their safety, refinements and contracts with Z3
    #[command(after_help = examples(&["cairn verify sort.eta", "cairn verify --format json --timeout 60 submissions/"]))]
    Verify(Verify),
    /// Check a program, compile it and run it
    #[command(override_usage = "cairn run [OPTIONS] <FILE> [ARG]...")]
    #[command(after_help = examples(&["cairn run primes.eta 100", "cairn run gcd.imp x=12 y=18", "cairn run --lazy --timeout 10 --max-heap 64M streams.fun"]))]
    Run(Run),
    /// Show a program's run step by step
    #[command(override_usage = "cairn trace [OPTIONS] <FILE> [ARG]...")]
    #[command(after_help = examples(&["cairn trace --lang imp -e '10 - l' l=6", "cairn trace --format html gcd.imp x=12 y=18 > gcd.html"]))]
    Trace(Trace),
    /// Run a program, or a folder of submissions, against expected outputs
    #[command(after_help = examples(&["cairn test sum.eta", "cairn test --cases cases --format junit submissions > report.xml"]))]
    Test(Test),
    /// Write an executable that runs without cairn, or for Vale an object file
    #[command(after_help = examples(&["cairn build primes.eta -o primes", "cairn build --prove sort.eta -o sort", "cairn build copy.vaf -o copy.o"]))]
    Build(Build),
    /// Print a program as one stage of the compiler sees it
    #[command(after_help = examples(&["cairn emit asm primes.eta", "cairn emit derivation --format latex gcd.imp"]))]
    Emit(Emit),
    /// Stand in for the front end of the compilers course's etac or xic
    #[command(disable_help_flag = true, after_help = "`cairn etac --help` lists the flags, with an example.")]
    Etac {
        /// Of the link that cairn was started through.
        #[arg(skip)]
        name: Option<&'static str>,
        /// The course compiler's flags, and the files
        #[arg(allow_hyphen_values = true, trailing_var_arg = true, value_name = "FLAG")]
        words: Vec<OsString>,
    },
    /// Evaluate IMP or FUN interactively
    #[command(after_help = examples(&["cairn repl --lang imp", "cairn repl --lazy streams.fun"]))]
    Repl(Repl),
    /// Say what an error's code means, with an example
    #[command(after_help = examples(&["cairn explain E0203", "cairn explain"]))]
    Explain {
        /// A code such as E0203; with none, all are listed
        code: Option<String>,
    },
    /// Serve an editor over the Language Server Protocol, on standard input and output
    #[command(after_help = examples(&["cairn lsp", "cairn lsp -I lib"]))]
    Lsp(Lsp),
    /// Print a script that completes cairn's commands in a shell
    #[command(after_help = examples(&["source <(cairn completions bash)", "cairn completions fish > ~/.config/fish/completions/cairn.fish"]))]
    Completions {
        #[arg(required_unless_present = "man")]
        shell: Option<clap_complete::Shell>,
        /// Print the man page instead
        #[arg(long, conflicts_with = "shell")]
        man: bool,
    },
}

fn examples(lines: &[&str]) -> String {
    format!("Examples:\n  {}", lines.join("\n  "))
}

#[derive(Args)]
pub struct Lsp {
    /// Also search this folder for interfaces
    #[arg(short = 'I', value_name = "DIR")]
    pub include: Vec<PathBuf>,
    /// Changes nothing; some editors always pass it
    #[arg(long)]
    stdio: bool,
    /// Changes nothing, since the server ends when the editor closes its input
    #[arg(long = "clientProcessId", value_name = "PID")]
    client_process_id: Option<u32>,
}

#[derive(Args)]
pub struct Repl {
    /// A file to load first
    pub file: Option<PathBuf>,
    /// `imp` or `fun` [default: the file's language, or fun]
    #[arg(long, value_name = "NAME")]
    pub lang: Option<String>,
    /// Evaluate FUN lazily
    #[arg(long)]
    pub lazy: bool,
    /// Set in the process that the REPL starts for one entry.
    #[arg(long, hide = true)]
    pub run_entry: bool,
}

#[derive(Args)]
pub struct Check {
    /// Files, folders to search for programs, or `-` for standard input
    #[arg(value_name = "PATH", required_unless_present = "text", conflicts_with = "text")]
    pub paths: Vec<PathBuf>,
    /// Give status 1 for a warning; `verify` also does for anything that a file itself takes on trust
    #[arg(long)]
    pub deny_warnings: bool,
    #[command(flatten)]
    pub options: Options,
}

#[derive(Args)]
pub struct Verify {
    /// The form of each file's outcome on standard output
    #[arg(long, value_enum, default_value_t)]
    pub format: MessageFormat,
    /// Stop with status 4 after this long
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds)]
    pub timeout: Option<Duration>,
    #[command(flatten)]
    pub check: Check,
}

#[derive(Args)]
pub struct Run {
    /// What runs the program [default: native, but css on macOS and where there is no native code]
    #[arg(long, value_parser = one_of::<Engine>(&[]))]
    pub engine: Option<Engine>,
    /// Stop with status 4 after this long, compiling and proving included
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds)]
    pub timeout: Option<Duration>,
    /// Stop with status 4 if the program prints more than this, such as 1M
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    pub max_output: Option<u64>,
    #[command(flatten)]
    pub invocation: Invocation,
}

#[derive(Args)]
pub struct Test {
    /// Programs, or folders to search for them
    #[arg(value_name = "PATH", required = true, conflicts_with = "text")]
    pub paths: Vec<PathBuf>,
    /// The folder of cases, each NAME.out with perhaps NAME.in and NAME.args [default: those beside each program]
    #[arg(long, value_name = "DIR")]
    pub cases: Option<PathBuf>,
    /// The form of the report
    #[arg(long, value_enum, default_value_t)]
    pub format: ReportFormat,
    /// What runs the programs [default: as for run]
    #[arg(long, value_parser = one_of::<Engine>(&[]))]
    pub engine: Option<Engine>,
    /// For each case, and for compiling each program
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds, default_value = "5")]
    pub timeout: Duration,
    /// For each case
    #[arg(long, value_name = "SIZE", value_parser = parse_size, default_value = "256M")]
    pub max_heap: u64,
    /// For each case
    #[arg(long, value_name = "SIZE", value_parser = parse_size, default_value = "256M")]
    pub max_stack: u64,
    /// For each case [default: 1M more than it expects]
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    pub max_output: Option<u64>,
    /// Set in the process that runs one program's cases.
    #[arg(long, hide = true)]
    pub run_cases: bool,
    #[command(flatten)]
    pub options: Options,
}

#[derive(Clone, Copy, Default, PartialEq, ValueEnum)]
pub enum ReportFormat {
    #[default]
    Text,
    Json,
    Junit,
}

#[derive(Args)]
pub struct Trace {
    /// Whose steps to show [default: css, but small-step with --unchecked]
    // `native` is let through, to be told why it has no trace.
    #[arg(long, value_parser = one_of(&[Engine::Native]))]
    pub engine: Option<Engine>,
    /// Run IMP or FUN with no type check, until it ends or gets stuck
    #[arg(long)]
    pub unchecked: bool,
    /// The form of the trace
    #[arg(long, value_enum, default_value_t)]
    pub format: Format,
    /// Stop with status 4 after this long
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds)]
    pub timeout: Option<Duration>,
    #[command(flatten)]
    pub invocation: Invocation,
}

/// Help leaves out the `hidden` choices.
fn one_of<T: Choice + Send + Sync>(hidden: &[T]) -> impl TypedValueParser<Value = T> {
    let offered =
        |choice: &T| PossibleValue::new(choice.name()).help(choice.about()).hide(hidden.contains(choice));
    PossibleValuesParser::new(T::ALL.iter().map(offered))
        .try_map(|name| T::named(&name).ok_or("it is not on the list"))
}

/// A program with its arguments.
#[derive(Args)]
pub struct Invocation {
    /// The program, or `-` for standard input, and then its arguments
    #[arg(value_name = "FILE", required_unless_present = "text")]
    #[arg(trailing_var_arg = true, allow_negative_numbers = true)]
    pub words: Vec<OsString>,
    /// Stop with status 4 after this many steps
    #[arg(long, value_name = "N")]
    pub max_steps: Option<u64>,
    /// Stop with status 3 if the program needs a larger heap than this, such as 64M
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    pub max_heap: Option<u64>,
    /// Stop with status 3 if the calls in progress need more than this, such as 8M
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    pub max_stack: Option<u64>,
    #[command(flatten)]
    pub options: Options,
}

fn parse_seconds(text: &str) -> Result<Duration, &'static str> {
    let (number, unit) = match text.strip_suffix("ms") {
        Some(number) => (number, 0.001),
        None => (text.strip_suffix('s').unwrap_or(text), 1.0),
    };
    let limit = number.parse::<f64>().ok().and_then(|number| Duration::try_from_secs_f64(number * unit).ok());
    limit.filter(|limit| !limit.is_zero()).ok_or("expected a time above zero, such as 10, 2.5s or 500ms")
}

fn parse_size(text: &str) -> Result<u64, &'static str> {
    cairn_runtime::parse_size(text).ok_or("expected a size such as 500K, 64M or 2G")
}

impl Invocation {
    /// The first of the program's arguments that is an option of the command, unless `--` has set them apart.
    pub fn stray_option(&self, command: &str) -> Option<String> {
        let [_file, arguments @ ..] = self.words.as_slice() else { return None };
        let looks_like_options = arguments.iter().any(|word| word.as_encoded_bytes().starts_with(b"-"));
        if !looks_like_options || self.options.text.is_some() || arguments[0] == "--" {
            return None;
        }
        let grammar = Cli::grammar();
        let options = grammar.find_subcommand(command)?.get_arguments().chain(grammar.get_arguments());
        let mut spellings =
            Vec::from_iter(options.filter_map(|option| Some(format!("--{}", option.get_long()?))));
        spellings.push("-O0".into());
        let names = arguments.iter().filter_map(|word| word.to_str()?.split('=').next());
        names.map(String::from).find(|name| spellings.contains(name))
    }

    /// A `--` straight after the file is the customary separator, not an argument.
    pub fn file_and_arguments(&self) -> (Option<&Path>, &[OsString]) {
        match self.words.as_slice() {
            arguments if self.options.text.is_some() => (None, arguments),
            [file, separator, arguments @ ..] if separator == "--" => (Some(Path::new(file)), arguments),
            [file, arguments @ ..] => (Some(Path::new(file)), arguments),
            [] => (None, &[]),
        }
    }
}

#[derive(Args)]
pub struct Build {
    #[command(flatten)]
    pub program: Program,
    /// Where to write the executable, or for Vale the object file
    #[arg(short, value_name = "OUT")]
    pub output: PathBuf,
}

#[derive(Args)]
pub struct Emit {
    /// What to print
    #[arg(value_parser = one_of::<Stage>(&[]))]
    pub stage: Stage,
    /// The form of a derivation, an inference or a tree
    #[arg(long, value_enum, default_value_t)]
    pub format: Format,
    /// With `derivation`, the proof of an annotated IMP program in Hoare logic, in place of its typing
    #[arg(long)]
    pub hoare: bool,
    #[command(flatten)]
    pub program: Program,
}

#[derive(Args)]
pub struct Program {
    /// The program, or `-` for standard input
    #[arg(required_unless_present = "text", conflicts_with = "text")]
    pub file: Option<PathBuf>,
    #[command(flatten)]
    pub options: Options,
}

/// How to read and compile a program.
#[derive(Args, Default)]
pub struct Options {
    /// The program's text, in place of a file
    #[arg(short = 'e', value_name = "TEXT", allow_hyphen_values = true)]
    pub text: Option<OsString>,
    /// The language, whatever the file's extension says
    #[arg(long, value_name = "NAME")]
    pub lang: Option<String>,
    /// Also search this folder for interfaces
    #[arg(short = 'I', value_name = "DIR")]
    pub include: Vec<PathBuf>,
    /// Evaluate FUN lazily
    #[arg(long)]
    pub lazy: bool,
    /// The types of a FUN expression's free variables, as in 'x :: X, n :: int'
    #[arg(long, value_name = "TEXT")]
    pub context: Option<String>,
    /// Type FUN by the monomorphic rules, in which every expression has one type
    #[arg(long)]
    pub mono: bool,
    /// Run NanoJS without proving it, and test its refinements as it runs
    #[arg(long)]
    pub no_verify: bool,
    /// Prove Eta's or IMP's run-time checks, and leave those that are proved out of native code
    #[arg(long)]
    pub prove: bool,
    /// Prove them, but keep each one, to stop with "the proof was wrong" if it fails
    #[arg(long)]
    pub audit: bool,
    /// Prove with this program, which reads SMT-LIB, as in 'z3 -in' or 'cvc5 --incremental'
    #[arg(long, value_name = "COMMAND", value_parser = SolverCommand::parse)]
    pub solver: Option<SolverCommand>,
    /// -O0 turns optimisation off
    #[arg(short = 'O', value_name = "LEVEL", hide_possible_values = true)]
    #[arg(value_parser = PossibleValuesParser::new(["0"]).map(|_| Level::None))]
    pub level: Option<Level>,
}

impl Options {
    /// The words that give another cairn the same options, apart from `-e`.
    pub fn to_arguments(&self) -> Vec<OsString> {
        let Options { text: _, lang, include, lazy, context, mono, no_verify, prove, audit, solver, level } =
            self;
        let mut words: Vec<OsString> = Vec::new();
        let flags = [
            ("--lazy", lazy),
            ("--mono", mono),
            ("--no-verify", no_verify),
            ("--prove", prove),
            ("--audit", audit),
        ];
        words.extend(flags.into_iter().filter(|(_, is_given)| **is_given).map(|(flag, _)| flag.into()));
        let solver = solver.as_ref().map(|command| command.text.clone());
        for (option, value) in [("--lang", lang), ("--context", context), ("--solver", &solver)] {
            words.extend(value.iter().map(|value| format!("{option}={value}").into()));
        }
        words.extend(include.iter().map(|folder| OsString::from_iter(["-I=".as_ref(), folder.as_os_str()])));
        words.extend(level.map(|_| "-O0".into()));
        words
    }

    /// Those that concern the core.
    pub fn for_core(&self) -> cairn_core::Options {
        cairn_core::Options {
            as_written: self.level == Some(Level::None),
            include: self.include.clone(),
            lazy: self.lazy,
            context: self.context.clone(),
            mono: self.mono,
            no_verify: self.no_verify,
            prove: self.prove,
            audit: self.audit,
            ..cairn_core::Options::default()
        }
    }
}

/// How diagnostics look.
#[derive(Args, Clone, Copy, Default)]
#[command(next_help_heading = "Diagnostics")]
pub struct Style {
    /// The form of diagnostics on standard error
    #[arg(long, global = true, value_enum, default_value_t, value_name = "FORMAT")]
    pub message_format: MessageFormat,
    /// When to colour diagnostics
    #[arg(long, global = true, value_enum, default_value_t, value_name = "WHEN")]
    pub color: ColorChoice,
}

impl Style {
    /// The style that a command line asks for, although it does not parse.
    pub fn guess(arguments: &[OsString]) -> Style {
        fn value_of<T: ValueEnum + Default>(flag: &str, arguments: &[OsString]) -> T {
            let words =
                arguments.iter().filter_map(|word| word.to_str()).flat_map(|word| word.splitn(2, '='));
            let value = words.skip_while(|word| *word != flag).nth(1);
            value.and_then(|value| T::from_str(value, false).ok()).unwrap_or_default()
        }
        Style {
            message_format: value_of("--message-format", arguments),
            color: value_of("--color", arguments),
        }
    }
}

#[derive(Clone, Copy, Default, PartialEq, ValueEnum)]
pub enum MessageFormat {
    #[default]
    Text,
    Json,
}

#[derive(Clone, Copy, Default, PartialEq, ValueEnum)]
pub enum Format {
    #[default]
    Text,
    Json,
    Latex,
    Html,
}

impl From<Format> for cairn_core::Format {
    fn from(format: Format) -> Self {
        match format {
            Format::Text => Self::Text,
            Format::Json => Self::Json,
            Format::Latex => Self::Latex,
            Format::Html => Self::Html,
        }
    }
}
