//! Runs and traces programs on the CSS machine.

use std::cell::RefCell;
use std::io::{self, Write};

use cairn_css::{Code, Machine};
use cairn_derivation::page::Steps;
use cairn_derivation::{Cell, Format, Table};
use cairn_runtime::Console;

use crate::engines::{self, Ending, Job};
use crate::failure::Result;
use crate::languages::{Lowered, Purpose};
use crate::report::Reporter;
use crate::unit::Unit;

/// Of the keys in a program's JSON trace.
const TRACE_VERSION: &str = "1";
/// More bytes of code, and more values, than a cell of text or LaTeX shows.
const CODE_SHOWN: usize = 2000;
const VALUES_SHOWN: usize = 200;
const CALLS_SHOWN: usize = 8;
const CELLS_ON_A_PAGE: usize = 100;

/// The code of a language that has a lowering.
pub fn compile(unit: &mut Unit, purpose: Purpose) -> Option<Code> {
    Some(match unit.language.lower?(unit, purpose)? {
        Lowered::Script(script) => cairn_css::compile_script(&script, &unit.sources),
        Lowered::Program(program) => cairn_css::compile_program(&program, &unit.sources),
    })
}

pub fn emit(unit: &mut Unit) -> Option<String> {
    Some(compile(unit, Purpose::Emit)?.to_string())
}

pub fn interpret(unit: &mut Unit, job: &Job, reporter: &Reporter) -> Result<Ending> {
    perform(&unit.require(reporter, |unit| compile(unit, Purpose::Run))?, job)
}

pub fn perform(code: &Code, job: &Job) -> Result<Ending> {
    let Some(format) = job.trace else {
        let mut console = job.console();
        let started = Machine::start(code, &mut console, &job.settings);
        return Ok(started.map_or_else(Into::into, |machine| machine.run(job.max_steps).into()));
    };
    engines::to_standard_output(job, |out| trace(code, job, format, out))
}

impl From<cairn_css::Ending> for Ending {
    fn from(ending: cairn_css::Ending) -> Ending {
        match ending {
            cairn_css::Ending::Done(outcome) => Ending::Ended(outcome),
            cairn_css::Ending::Stuck(diagnostic) => Ending::Stuck(diagnostic),
            cairn_css::Ending::OutOfSteps => Ending::OutOfSteps,
        }
    }
}

/// Keeps what a step prints for that step's row.
struct Printed<'a>(&'a RefCell<Vec<u8>>);

impl Write for Printed<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.borrow_mut().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn trace(code: &Code, job: &Job, format: Format, out: &mut dyn Write) -> io::Result<Ending> {
    let printed = RefCell::default();
    let mut console = Console::new(job.input(), Printed(&printed));
    let mut machine = match Machine::start(code, &mut console, &job.settings) {
        Ok(machine) => machine,
        Err(ending) => return Ok(ending.into()),
    };
    let take_output = || String::from_utf8_lossy(&printed.take()).into_owned();
    if format == Format::Html {
        let mut page = Steps::new(out, &["stack", "calls", "state", "globals"], &code.listing())?;
        return each_step(&mut machine, job, |rule, machine| {
            page.print(out, &take_output())?;
            let (stack, calls) = (top_of(machine.stack()), top_of(machine.calls().map(String::from)));
            let [state, globals] = machine.in_detail(CELLS_ON_A_PAGE);
            let cells = [Cell::List(&stack), Cell::List(&calls), Cell::Map(&state), Cell::Map(&globals)];
            page.row(out, rule, machine.upcoming(), &cells)
        });
    }
    let columns: &[&str] = match format {
        _ if code.is_script() => &["code", "stack", "state"],
        Format::Json => &["version", "source", "calls", "code", "stack", "state", "globals", "output"],
        _ => &["line", "calls", "code", "stack", "output", "state"],
    };
    let mut table = Table::new(out, format, columns);
    let ending = each_step(&mut machine, job, |rule, machine| {
        row(&mut table, rule, machine, format, (!code.is_script()).then_some(&take_output()))
    })?;
    table.finish().map(|()| ending)
}

/// Shows each configuration, with the rule that led to it.
fn each_step(
    machine: &mut Machine,
    job: &Job,
    mut show: impl FnMut(Option<&str>, &Machine) -> io::Result<()>,
) -> io::Result<Ending> {
    let (mut rule, mut steps) = (None, 0);
    loop {
        show(rule, machine)?;
        if machine.is_final() {
            return Ok(Ending::Ended(cairn_runtime::Outcome::Finished));
        }
        if job.max_steps == Some(steps) {
            return Ok(Ending::OutOfSteps);
        }
        match machine.step() {
            Ok(name) => (rule, steps) = (Some(name), steps + 1),
            Err(ending) => return Ok(ending.into()),
        }
    }
}

/// The top of a stack, bottom first. The rest is hidden in whole blocks, so that most steps change only the end.
fn top_of(stack: impl ExactSizeIterator<Item = String>) -> Vec<String> {
    const BLOCK: usize = 16;
    let hidden = stack.len().saturating_sub(BLOCK) / BLOCK * BLOCK;
    let shown = stack.len() - hidden;
    let mut items: Vec<_> =
        stack.take(shown).chain((hidden > 0).then(|| format!("… {hidden} more"))).collect();
    items.reverse();
    items
}

/// A script has no `output`.
fn row(
    table: &mut Table,
    rule: Option<&str>,
    machine: &Machine,
    format: Format,
    output: Option<&str>,
) -> io::Result<()> {
    let shown = |most| if format == Format::Json { usize::MAX } else { most };
    let (code, mut state) = (machine.code(shown(CODE_SHOWN)), machine.state());
    let stack: Vec<_> = machine.stack().take(shown(VALUES_SHOWN)).collect();
    let (code, stack) = (Cell::Text(&code), Cell::List(&stack));
    let Some(output) = output else { return table.row(rule, &[code, stack, Cell::Map(&state)]) };

    let mut calls: Vec<_> = machine.calls().take(CALLS_SHOWN).map(String::from).collect();
    let hidden = machine.calls().len() - calls.len();
    calls.extend((hidden > 0).then(|| format!("... {hidden} more")));
    let (calls, globals, position) = (Cell::List(&calls), machine.globals(), machine.position());
    if format == Format::Json {
        let source =
            position.map(|(file, at)| format!("{file}:{}:{}", at.line, at.column)).unwrap_or_default();
        let (version, source, output) =
            (Cell::Text(&TRACE_VERSION), Cell::Text(&source), Cell::Text(&output));
        return table.row(
            rule,
            &[version, source, calls, code, stack, Cell::Map(&state), Cell::Map(&globals), output],
        );
    }
    let line = position.map(|(_, at)| at.line.to_string()).unwrap_or_default();
    let output = if output.is_empty() { String::new() } else { format!("{output:?}") };
    state.extend(globals);
    table.row(rule, &[Cell::Text(&line), calls, code, stack, Cell::Text(&output), Cell::Map(&state)])
}
