//! Makes an attempt on the machine.

use std::io::{self, Write};

use cairn_css::{Code, Machine, Probe, compile_program};
use cairn_diagnostics::Sources;
use cairn_ir::ssa::Check;
use cairn_ir::tree::{Callee, Expr, ExprKind, Function, LocalId, Origin, Program, Stmt, StmtKind};
use cairn_ir::{FuncId, Service};
use cairn_runtime::state::Constant;
use cairn_runtime::{Console, Fault, Settings};
use rustc_hash::FxHashMap;

use crate::Site;
use crate::attempt::Attempt;
use crate::survey::Survey;
use crate::value::{Value, alias_of};

const MAX_HEAP: u64 = 64 << 20;
/// A script's heap holds only large integers, on which one step can take very long.
const MAX_SCRIPT_HEAP: u64 = 16 << 10;
/// In steps: what it costs to start a machine, and to compile and to load one statement or expression.
const START: u64 = 5_000;
const COMPILE: u64 = 100;
const LOAD: u64 = 50;

pub struct Runner<'a> {
    program: &'a Program,
    sources: &'a Sources,
    whole: Option<Code>,
    /// For an open function, the part of the program that it needs, with a harness last; and its size.
    harnessed: FxHashMap<FuncId, (Program, u64)>,
}

impl<'a> Runner<'a> {
    pub fn new(program: &'a Program, sources: &'a Sources) -> Runner<'a> {
        Runner { program, sources, whole: None, harnessed: FxHashMap::default() }
    }

    /// The work done, and the check that failed, if any, with its message.
    pub fn run(
        &mut self,
        attempt: &Attempt,
        survey: &Survey,
        max_work: u64,
    ) -> (u64, Option<(Site, String)>) {
        let Runner { program, sources, .. } = *self;
        let whole_size = || survey.sizes.iter().sum::<u64>();
        let mut settings = Settings::new(Vec::new(), MAX_HEAP);
        let (code, setup) = match attempt {
            Attempt::Run { arguments, .. } => {
                let name =
                    program.entry.map(|entry| sources.name(program.functions[entry.index()].span.file));
                settings.arguments = name.map(String::from).into_iter().chain(arguments.clone()).collect();
                (&*self.whole.get_or_insert_with(|| compile_program(program, sources)), LOAD * whole_size())
            }
            Attempt::Start(state) => {
                settings.limits.max_heap = MAX_SCRIPT_HEAP;
                (&compile_program(&started(program, state), sources), (COMPILE + LOAD) * whole_size())
            }
            Attempt::Call { function, arguments, .. } => {
                let (part, size) =
                    self.harnessed.entry(*function).or_insert_with(|| part_for(program, *function, survey));
                part.functions.truncate(program.functions.len());
                part.functions.push(harness(program, *function, arguments));
                (&compile_program(part, sources), (COMPILE + LOAD) * (*size + attempt.size() as u64))
            }
        };
        let (input, mut output) = (attempt.input(), Discard { room: max_work / 4 });
        let mut console = Console::new(input.as_bytes(), &mut output);
        let probe =
            Machine::start(code, &mut console, &settings, None).map(|machine| machine.probe(max_work));
        drop(console);
        let Probe { failure, work } = probe.unwrap_or(Probe { failure: None, work: 0 });
        let stop =
            failure.and_then(|(fault, span)| Some((Site::Check(check_of(&fault)?, span), fault.to_string())));
        (START + setup + work + (max_work - 4 * output.room), stop)
    }
}

fn check_of(fault: &Fault) -> Option<Check> {
    match fault {
        Fault::BadIndex { .. } => Some(Check::Bounds),
        Fault::ZeroDivisor { .. } => Some(Check::Divisor),
        Fault::BadSize { size } if *size < 0 => Some(Check::Size),
        Fault::NullObject | Fault::NullArray => Some(Check::Null),
        Fault::AssertionFailed => Some(Check::Assert),
        _ => None,
    }
}

/// Output that goes nowhere, and ends a run that prints too much.
struct Discard {
    room: u64,
}

impl Write for Discard {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.room = self.room.saturating_sub(bytes.len() as u64);
        if self.room == 0 { Err(io::ErrorKind::BrokenPipe.into()) } else { Ok(bytes.len()) }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// A script's program with its initial state written in and no report of its final one, since the machine
/// has no instructions for either.
fn started(program: &Program, state: &[(usize, Constant)]) -> Program {
    fn reports_state(statement: &Stmt) -> bool {
        match &statement.kind {
            StmtKind::If { then, .. } => then.first().is_some_and(reports_state),
            StmtKind::Call { callee: Callee::Service(service), .. } => {
                matches!(service, Service::FinalInt | Service::FinalBool | Service::PrintState)
            }
            _ => false,
        }
    }
    let (mut program, state) = (program.clone(), state.iter().cloned().collect::<FxHashMap<_, _>>());
    let body = &mut program.functions[program.entry.unwrap_or_default().index()].body;
    body.retain(|statement| !reports_state(statement));
    for statement in body {
        if let StmtKind::SetLocal(local, Expr { kind: initial @ ExprKind::Call(..), .. }) =
            &mut statement.kind
        {
            *initial = match &state[&local.index()] {
                Constant::Int(int) => ExprKind::Int(int.clone()),
                Constant::Bool(truth) => ExprKind::Bool(*truth),
            };
        }
    }
    program
}

/// The program without the bodies that a call of `root` cannot reach, and its size. Its entry is still to come.
fn part_for(program: &Program, root: FuncId, survey: &Survey) -> (Program, u64) {
    let needed = survey.reached_from(root);
    let keep = |(index, function): (usize, &Function)| {
        if needed.contains(&FuncId::new(index)) {
            return function.clone();
        }
        let body = vec![Stmt { kind: StmtKind::Fail(String::new()), span: function.span }];
        Function {
            origin: Origin::Generated("replaying a counterexample"),
            has_null_arrays: false,
            name: String::new(),
            params: 0,
            locals: vec![],
            results: vec![],
            body,
            span: function.span,
        }
    };
    let part = Program {
        globals: program.globals.clone(),
        functions: program.functions.iter().enumerate().map(keep).collect(),
        layouts: program.layouts.clone(),
        shapes: program.shapes.clone(),
        entry: Some(FuncId::new(program.functions.len())),
        locations: None,
    };
    let size = needed.iter().map(|function| survey.sizes[function.index()]).sum::<u64>();
    (part, size + 3 * (program.functions.len() + program.globals.len()) as u64)
}

/// A function that makes this one call.
fn harness(program: &Program, id: FuncId, arguments: &[Value]) -> Function {
    let Function { span, params, ref locals, ref results, .. } = program.functions[id.index()];
    let (mut body, mut args) = (Vec::new(), Vec::new());
    for (index, (value, param)) in arguments.iter().zip(locals).enumerate() {
        let holder = LocalId::new(alias_of(arguments, index).unwrap_or(index));
        if holder.index() == index {
            body.push(Stmt {
                kind: StmtKind::SetLocal(holder, value.literal(param.ty, program, span)),
                span,
            });
        }
        args.push(Expr { kind: ExprKind::Local(holder), ty: param.ty, span });
    }
    let call = StmtKind::Call { callee: Callee::Function(id), args, results: vec![None; results.len()] };
    body.push(Stmt { kind: call, span });
    Function {
        origin: Origin::Generated("replaying a counterexample"),
        has_null_arrays: false,
        name: String::new(),
        span,
        params: 0,
        locals: locals[..params].to_vec(),
        results: vec![],
        body,
    }
}
