//! Runs Vale as the machine would: ghost code and contracts are erased, and each body is expanded with its operands
//! passed by name. It shares the parser with cairn, and nothing else.

use std::collections::HashMap;

use cairn_diagnostics::Sources;
use cairn_syntax::vale::ast::{
    Block, Declaration, Expr, ExprForm, File, IfMode, Mode, Procedure, Statement, StatementForm,
};

use super::machine::{Operand, State, Violation};

/// How many statements and tests a run may take. A generated loop that ends takes far fewer.
const FUEL: u32 = 5000;

pub enum Run {
    Finished(State),
    Faulted(Violation),
    NeverEnds,
}

enum Interruption {
    Return,
    Violation(Violation),
    OutOfFuel,
}

/// What the operand and `inline` parameters stand for.
type Bindings<'a> = HashMap<&'a str, Operand>;

pub fn parse(text: &str) -> File {
    let mut sources = Sources::new();
    let file = sources.add("generated.vaf", text);
    let parsed = cairn_syntax::vale::parse(file, sources.text(file)).strict();
    parsed.value.unwrap_or_else(|| panic!("this does not parse:\n{text}"))
}

/// Runs the last procedure of the files, which has only ghost parameters.
pub fn run(files: &[&File], state: State) -> Run {
    let declarations = files.iter().flat_map(|file| &file.declarations);
    let procedures: Vec<&Procedure> = declarations
        .filter_map(|declaration| match declaration {
            Declaration::Procedure(procedure) => Some(procedure),
            _ => None,
        })
        .collect();
    let body = procedures.last().and_then(|main| main.body.as_ref()).expect("the last procedure has a body");
    let mut interpreter = Interpreter { procedures, state, fuel: FUEL };
    match interpreter.block(body, &Bindings::new()) {
        Ok(()) | Err(Interruption::Return) => Run::Finished(interpreter.state),
        Err(Interruption::Violation(fault)) => Run::Faulted(fault),
        Err(Interruption::OutOfFuel) => Run::NeverEnds,
    }
}

struct Interpreter<'a> {
    procedures: Vec<&'a Procedure>,
    state: State,
    fuel: u32,
}

impl<'a> Interpreter<'a> {
    fn burn(&mut self) -> Result<(), Interruption> {
        self.fuel = self.fuel.checked_sub(1).ok_or(Interruption::OutOfFuel)?;
        Ok(())
    }

    fn block(&mut self, block: &'a Block, bindings: &Bindings) -> Result<(), Interruption> {
        block.statements.iter().try_for_each(|statement| self.statement(statement, bindings))
    }

    fn statement(&mut self, statement: &'a Statement, bindings: &Bindings) -> Result<(), Interruption> {
        self.burn()?;
        match &statement.form {
            StatementForm::Assign(_, value) | StatementForm::Let(_, value) => self.call(value, bindings),
            StatementForm::Return => Err(Interruption::Return),
            StatementForm::If { mode: IfMode::Plain | IfMode::Inline, test, yes, no } => {
                let branch = if self.test(test, bindings)? { Some(yes) } else { no.as_ref() };
                branch.map_or(Ok(()), |branch| self.block(branch, bindings))
            }
            StatementForm::While { test, body, .. } => {
                while self.test(test, bindings)? {
                    self.block(body, bindings)?;
                }
                Ok(())
            }
            // Everything else is ghost code.
            _ => Ok(()),
        }
    }

    /// Does nothing unless the expression calls a procedure that is not ghost.
    fn call(&mut self, call: &Expr, bindings: &Bindings) -> Result<(), Interruption> {
        let ExprForm::Call { callee, args, .. } = &call.form else { return Ok(()) };
        let ExprForm::Variable(name) = &callee.form else { return Ok(()) };
        let procedure = self.procedures.iter().copied().find(|it| it.name.text == *name && !it.is_ghost);
        let Some(procedure) = procedure else { return Ok(()) };
        let real = procedure.params.iter().zip(args).filter(|(param, _)| !matches!(param.mode, Mode::Ghost));
        let (names, operands): (Vec<&str>, Vec<Operand>) =
            real.map(|(param, arg)| (param.name.text.as_str(), operand(arg, bindings))).unzip();
        let Some(body) = &procedure.body else {
            return self.state.execute(name, &operands).map_err(Interruption::Violation);
        };
        match self.block(body, &names.into_iter().zip(operands).collect()) {
            Err(Interruption::Return) => Ok(()),
            result => result,
        }
    }

    fn test(&mut self, test: &Expr, bindings: &Bindings) -> Result<bool, Interruption> {
        self.burn()?;
        let ExprForm::Binary(op, left, right) = &test.form else { unreachable!("a test is a comparison") };
        let left = self.state.load(operand(left, bindings)).map_err(Interruption::Violation)?;
        let right = self.state.load(operand(right, bindings)).map_err(Interruption::Violation)?;
        Ok(match op.text.as_str() {
            "<" => left < right,
            "<=" => left <= right,
            ">" => left > right,
            ">=" => left >= right,
            "==" => left == right,
            "!=" => left != right,
            other => unreachable!("{other} is no comparison"),
        })
    }
}

fn operand(expr: &Expr, bindings: &Bindings) -> Operand {
    match &expr.form {
        ExprForm::Int(value) => Operand::Constant(value.try_into().expect("a constant is small")),
        ExprForm::Variable(name) => {
            bindings.get(name.as_str()).copied().unwrap_or_else(|| Operand::named(name))
        }
        // The machine keeps no earlier state.
        ExprForm::Old(_, inner) => operand(inner, bindings),
        ExprForm::Call { callee, args, .. } if let ExprForm::Variable(name) = &callee.form => {
            Operand::constructed(name, &args.iter().map(|arg| operand(arg, bindings)).collect::<Vec<_>>())
        }
        _ => unreachable!("no other operand is generated"),
    }
}
