//! `cargo xtask`: set-up and chores for working on cairn.

mod bench;
mod cargo;
mod files;
mod fuzz;
mod install_test;
mod node;
mod page;
mod platforms;
mod playground;
mod setup;
mod valgrind;
mod vscode;

use std::ffi::OsString;
use std::process::{Command, ExitCode};

use anyhow::{Context, Result};
use clap::Parser;

/// Set-up and chores for working on cairn. Each task first installs the system packages that it lacks.
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Build cairn for release, then run a program with it
    Run {
        /// What `cairn run` takes: options, the file, and the program's arguments
        #[arg(required = true, allow_hyphen_values = true, value_name = "FILE [ARG]")]
        arguments: Vec<OsString>,
    },
    /// Run every test of the workspace
    Test {
        /// What `cargo test` takes, such as a part of a test's name
        #[arg(allow_hyphen_values = true)]
        arguments: Vec<OsString>,
    },
    /// Lint and type-check the stepper page, and use it in headless Chromium
    TestPage,
    /// Build the playground in target/playground, and serve it on this machine
    Playground {
        /// Only build it
        #[arg(long)]
        no_serve: bool,
        #[arg(long, default_value_t = 8000)]
        port: u16,
    },
    /// Lint and type-check the playground, and use it in headless Chromium
    TestPlayground,
    /// Measure the playground's download, and time it against the command line
    BenchPlayground,
    /// Lint, type-check and package the VS Code extension, as target/cairn.vsix
    Vscode,
    /// Time the language server's diagnostics and completions in files of 2,000 lines
    BenchEditor,
    /// Time the programs in benches/ against their twins in other languages, and the compiler itself
    Bench {
        /// Only benchmarks whose SUITE/NAME contains this
        filter: Option<String>,
        /// How many times to run each side
        #[arg(long, default_value_t = 5, value_parser = clap::value_parser!(u32).range(1..))]
        runs: u32,
    },
    /// Install the last commit from a git URL and from its packages, remove the sources, and try both
    InstallTest {
        /// Build without optimisation, which is several times quicker
        #[arg(long)]
        quick: bool,
    },
    /// Run the examples and test programs under valgrind, in memory and as executables
    Valgrind {
        /// Only programs whose path contains this
        filter: Option<String>,
    },
    /// Build for another platform, and leave target/cross/TARGET/cairn, which runs that build here
    Cross {
        #[arg(value_parser = platforms::cross::targets())]
        target: String,
        /// Also run the test programs there, and compare the engines on this many generated ones
        #[arg(long, value_name = "PROGRAMS")]
        test: Option<u64>,
        /// Of the test programs, run only the examples and those of the platform
        #[arg(long, requires = "test")]
        quick: bool,
    },
    /// Type-check cairn for WebAssembly, macOS and a platform with no native code
    CheckPlatforms,
    /// Lint the hosted workflows with actionlint
    LintWorkflows,
    /// Make an archive under target/dist, with cairn, its licence, completions and a man page
    Dist {
        /// A Rust target [default: this machine's]
        target: Option<String>,
    },
    /// Install what is missing, and nothing more
    Setup,
    /// Time `cairn verify` against the start of Z3, and on growing programs
    BenchVerify {
        /// The programs to time, in NanoJS, Eta, Rho or IMP
        #[arg(default_value = "benches/nanojs")]
        folder: std::path::PathBuf,
    },
    /// Time the proofs of the Eta benchmarks, and their executables with and without --prove
    BenchProve {
        /// Only benchmarks whose FOLDER/NAME contains this
        filter: Option<String>,
        /// How many times to run each side
        #[arg(long, default_value_t = 5, value_parser = clap::value_parser!(u32).range(1..))]
        runs: u32,
    },
    /// Prove and run generated programs, and report any proof that a run refutes
    FuzzProofs {
        /// Whose verifier to test. IMP shares Eta's, and `claims` tests that on quantifiers and measures
        #[arg(long, value_parser = ["eta", "rho", "claims", "nanojs", "vale"], default_value = "eta")]
        lang: String,
        /// How many programs
        #[arg(long, default_value_t = 5_000)]
        count: u64,
        /// The seed of the first; each program has the next
        #[arg(long, default_value_t = 0)]
        seed: u64,
    },
    /// Put the queries of each program's proof to Z3 and to cvc5, and report any contradiction
    CompareSolvers {
        /// Programs, or folders of them
        #[arg(default_values = ["tests/verify", "examples", "benches/safety", "benches/nanojs"])]
        paths: Vec<std::path::PathBuf>,
    },
    /// Fuzz the parsers and checkers with libFuzzer, all at once, and keep what breaks them
    FuzzFrontEnds {
        /// Only these languages
        #[arg(value_name = "LANGUAGE", value_parser = fuzz::front_ends::LANGUAGES.map(|(name, _)| name))]
        languages: Vec<String>,
        /// How long to run
        #[arg(long, default_value_t = 10, value_parser = clap::value_parser!(u64).range(1..100_000))]
        minutes: u64,
    },
    /// Run generated Eta programs on the machine, with -O0 and optimised, and report any difference
    Fuzz {
        /// How many programs
        #[arg(long, default_value_t = 20_000)]
        programs: u64,
        /// The seed of the first; each program has the next
        #[arg(long, default_value_t = 0)]
        seed: u64,
    },
}

fn main() -> ExitCode {
    carry_out(Task::parse()).unwrap_or_else(|error| {
        eprintln!("error: {error:#}");
        ExitCode::from(2)
    })
}

fn carry_out(task: Task) -> Result<ExitCode> {
    setup::install_missing()?;
    match task {
        Task::Run { arguments } => {
            hand_over(Command::new(cargo::build_release()?).arg("run").args(arguments))
        }
        Task::Test { arguments } => hand_over(cargo::command().args(["test", "--workspace"]).args(arguments)),
        Task::Fuzz { programs, seed } => {
            hand_over(&mut fuzz::generated::command("engines", &cargo::build_release()?, seed, programs))
        }
        Task::FuzzFrontEnds { languages, minutes } => fuzz::front_ends::run(&languages, minutes),
        Task::FuzzProofs { lang, count, seed } => {
            hand_over(&mut fuzz::generated::command(&lang, &cargo::build_release()?, seed, count))
        }
        Task::BenchProve { filter, runs } => bench::prove::run(filter.as_deref().unwrap_or(""), runs),
        Task::InstallTest { quick } => install_test::run(quick),
        Task::Valgrind { filter } => valgrind::run(filter.as_deref().unwrap_or("")),
        Task::CompareSolvers { paths } => fuzz::solvers::run(&paths),
        Task::Cross { target, test, quick } => {
            platforms::cross::run(&target, test, quick).map(|()| ExitCode::SUCCESS)
        }
        Task::CheckPlatforms => platforms::check::run().map(|()| ExitCode::SUCCESS),
        Task::Dist { target } => platforms::dist::run(target.as_deref()).map(|()| ExitCode::SUCCESS),
        Task::LintWorkflows => platforms::workflows::lint().map(|()| ExitCode::SUCCESS),
        Task::TestPage => page::run(),
        Task::Playground { no_serve, port } => {
            playground::build()?;
            if !no_serve {
                playground::serve(port)?;
            }
            Ok(ExitCode::SUCCESS)
        }
        Task::TestPlayground => playground::test().map(|()| ExitCode::SUCCESS),
        Task::BenchPlayground => playground::bench().map(|()| ExitCode::SUCCESS),
        Task::Vscode => vscode::package().map(|()| ExitCode::SUCCESS),
        Task::BenchEditor => bench::editor::run().map(|()| ExitCode::SUCCESS),
        Task::Setup => Ok(ExitCode::SUCCESS),
        Task::BenchVerify { folder } => bench::verify::run(&folder),
        Task::Bench { filter, runs } => bench::run(filter.as_deref().unwrap_or(""), runs),
    }
}

/// Runs `command` and makes its exit status ours.
fn hand_over(command: &mut Command) -> Result<ExitCode> {
    let status = command.status().with_context(|| format!("cannot start {:?}", command.get_program()))?;
    let code = status.code().with_context(|| format!("{:?} ended with {status}", command.get_program()))?;
    Ok(u8::try_from(code).map_or(ExitCode::FAILURE, ExitCode::from))
}
