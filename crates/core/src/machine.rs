//! Runs and traces programs on the CSS machine.

use std::cell::RefCell;
use std::io::{self, Write};

use cairn_css::{Clock, Code, Machine};
use cairn_derivation::page::Steps;
use cairn_derivation::{Cell, Format, Table};
use cairn_runtime::{Console, Limits};

use crate::job::{Ending, Interpreter, Job};

/// Of the keys in a program's JSON trace.
const TRACE_VERSION: &str = "1";
/// More bytes of code, and more values, than a cell of text or LaTeX shows.
const CODE_SHOWN: usize = 2000;
const VALUES_SHOWN: usize = 200;
const CALLS_SHOWN: usize = 8;

pub fn interpreter(code: Code) -> Interpreter {
    Box::new(move |host, _, job| {
        let clock = &|| host.now();
        if let Some(format) = job.trace {
            return trace(&code, job, format, clock);
        }
        let (settings, mut console) = job.console();
        let started = Machine::start(&code, &mut console, settings, Some(clock));
        Ok(started.map_or_else(|ending| ending, |machine| machine.run(settings.limits.steps)))
    })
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

fn trace(code: &Code, job: &mut Job, format: Format, clock: Clock) -> io::Result<Ending> {
    let out = &mut *job.output;
    let limits = job.settings.limits;
    let printed = RefCell::default();
    let mut console = Console::new(&mut *job.input, Printed(&printed));
    let mut machine = match Machine::start(code, &mut console, &job.settings, Some(clock)) {
        Ok(machine) => machine,
        Err(ending) => return Ok(ending),
    };
    let take_output = || String::from_utf8_lossy(&printed.take()).into_owned();
    if format == Format::Html && code.is_script() {
        let mut page = Steps::new(out, &["stack", "state"], &code.listing())?;
        return each_step(&mut machine, limits, |rule, machine| {
            let cells = [Cell::List(&top_of(machine.stack())), Cell::Map(&machine.state())];
            page.row(out, rule, machine.upcoming(), &cells)
        });
    } else if format == Format::Html {
        let mut page = Steps::with_memory(out, &code.listing())?;
        return each_step(&mut machine, limits, |rule, machine| {
            page.print(out, &take_output())?;
            page.memory(out, rule, machine.upcoming(), &machine.memory())
        });
    } else if matches!(format, Format::Terminal(_)) && !code.is_script() {
        let mut table = Table::new(out, format, &NarrowRows::COLUMNS);
        let mut rows = NarrowRows::default();
        let ending = each_step(&mut machine, limits, |rule, machine| {
            table.remark(&take_output());
            rows.write(&mut table, rule, machine)
        })?;
        table.remark(&take_output());
        return table.finish().map(|()| ending);
    }
    let columns: &[&str] = match format {
        _ if code.is_script() => &["code", "stack", "state"],
        Format::Json => &["version", "source", "calls", "code", "stack", "state", "globals", "output"],
        _ => &["line", "calls", "code", "stack", "output", "state"],
    };
    let mut table = Table::new(out, format, columns);
    let ending = each_step(&mut machine, limits, |rule, machine| {
        row(&mut table, rule, machine, format, (!code.is_script()).then_some(&take_output()))
    })?;
    table.finish().map(|()| ending)
}

/// Shows each configuration, with the rule that led to it.
fn each_step(
    machine: &mut Machine,
    limits: Limits,
    mut show: impl FnMut(Option<&str>, &Machine) -> io::Result<()>,
) -> io::Result<Ending> {
    let mut rule = None;
    let mut steps = 0;
    loop {
        show(rule, machine)?;
        if machine.is_final() {
            return Ok(Ending::Finished);
        }
        if limits.forbid_step_after(steps) {
            return Ok(Ending::OutOfSteps);
        }
        match machine.step() {
            Ok(name) => rule = Some(name),
            Err(ending) => return Ok(ending),
        }
        steps += 1;
    }
}

/// The top of a stack, bottom first. The rest is hidden in whole blocks, so that most steps change only the end.
fn top_of(stack: impl ExactSizeIterator<Item = String>) -> Vec<String> {
    const BLOCK: usize = 16;
    let hidden = stack.len().saturating_sub(BLOCK) / BLOCK * BLOCK;
    let shown = stack.len() - hidden;
    let mut items: Vec<_> = stack.take(shown).collect();
    if hidden > 0 {
        items.push(format!("… {hidden} more"));
    }
    items.reverse();
    items
}

/// The rows for a terminal. They have only what has changed since the row before, and none of the code that the
/// compiler added.
#[derive(Default)]
struct NarrowRows {
    function: String,
    depth: usize,
    state: Vec<(String, String)>,
}

impl NarrowRows {
    const COLUMNS: [&str; 5] = ["line", "in", "code", "stack", "new in the state"];

    fn write(&mut self, table: &mut Table, rule: Option<&str>, machine: &Machine) -> io::Result<()> {
        if machine.is_in_generated_code() {
            table.pass_over();
            return Ok(());
        }
        let mut state = machine.state();
        state.extend(machine.globals());
        let function = machine.calls().next().unwrap_or_default().to_owned();
        let before = std::mem::replace(self, NarrowRows { function, depth: machine.calls().len(), state });
        let is_same_call = before.function == self.function && before.depth == self.depth;
        let new = self.state.iter().filter(|entry| !is_same_call || !before.state.contains(entry));
        let new = Vec::from_iter(new.map(|(name, value)| format!("{name} ↦ {value}"))).join(", ");
        let function = if is_same_call { "" } else { &self.function };
        let line = machine.position().map(|(_, at)| at.line.to_string()).unwrap_or_default();
        let code = machine.code(CODE_SHOWN);
        let stack = Vec::from_iter(machine.stack().take(VALUES_SHOWN));
        let cells = [
            Cell::Text(&line),
            Cell::Text(&function),
            Cell::Text(&code),
            Cell::List(&stack),
            Cell::Text(&new),
        ];
        table.row(rule, &cells)
    }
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
    let code = machine.code(shown(CODE_SHOWN));
    let code = Cell::Text(&code);
    let stack: Vec<_> = machine.stack().take(shown(VALUES_SHOWN)).collect();
    let stack = Cell::List(&stack);
    let mut state = machine.state();
    let Some(output) = output else { return table.row(rule, &[code, stack, Cell::Map(&state)]) };

    let mut calls: Vec<_> = machine.calls().take(CALLS_SHOWN).map(String::from).collect();
    let hidden = machine.calls().len() - calls.len();
    if hidden > 0 {
        calls.push(format!("... {hidden} more"));
    }
    let calls = Cell::List(&calls);
    let globals = machine.globals();
    let position = machine.position();
    if format == Format::Json {
        let source =
            position.map(|(file, at)| format!("{file}:{}:{}", at.line, at.column)).unwrap_or_default();
        let cells = [
            Cell::Text(&TRACE_VERSION),
            Cell::Text(&source),
            calls,
            code,
            stack,
            Cell::Map(&state),
            Cell::Map(&globals),
            Cell::Text(&output),
        ];
        return table.row(rule, &cells);
    }
    let line = position.map(|(_, at)| at.line.to_string()).unwrap_or_default();
    let output = if output.is_empty() { String::new() } else { format!("{output:?}") };
    state.extend(globals);
    table.row(rule, &[Cell::Text(&line), calls, code, stack, Cell::Text(&output), Cell::Map(&state)])
}
