//! Expands a procedure's calls, down to instructions, labels and jumps.

use cairn_diagnostics::{Diagnostic, Sources, Span, quoted};
use rustc_hash::FxHashSet;

use super::values::{Bindings, Evaluator, Value};
use super::{Origin, Step, Test};
use crate::codes::{EXPANSION_LIMIT, NO_CODE};
use crate::typed::{Call, Expr, Form, ProcedureId, Program, Role, Statement, StatementForm};
use crate::types::Type;

/// How deeply blocks and calls may nest, together.
const MAX_DEPTH: usize = 2_500;

type Result<T> = std::result::Result<T, Diagnostic>;

pub struct Expander<'a> {
    program: &'a Program,
    evaluator: Evaluator<'a>,
    steps: Vec<Step>,
    labels: usize,
    depth: usize,
    /// The outermost call that is being expanded.
    call: Option<Span>,
    /// Present in a survey, which wants to meet each instruction and needs no true code. It expands each call
    /// only once, takes both sides of a test that it cannot decide, and passes over bodies that it cannot see.
    surveyed: Option<FxHashSet<(ProcedureId, Vec<Value>)>>,
}

/// One expansion of a procedure.
struct Activation {
    bindings: Bindings,
    /// The label that `return` jumps to, once one does.
    end: Option<usize>,
}

impl<'a> Expander<'a> {
    pub fn new(program: &'a Program, sources: &'a Sources) -> Self {
        let evaluator = Evaluator::new(program, sources);
        Expander { program, evaluator, steps: Vec::new(), labels: 0, depth: 0, call: None, surveyed: None }
    }

    pub fn surveying(program: &'a Program, sources: &'a Sources) -> Self {
        Expander { surveyed: Some(FxHashSet::default()), ..Expander::new(program, sources) }
    }

    /// Each parameter stands for itself. After an error, the steps are those before it.
    pub fn procedure(&mut self, id: ProcedureId) -> (Vec<Step>, Option<Diagnostic>) {
        let procedure = &self.program.procedures[id];
        let params = procedure.signature.params.iter().map(|&param| &self.program.locals[param]);
        let args = params.filter(|it| it.role != Role::Ghost).map(|it| Value::Unknown(it.name.text.clone()));
        self.labels = 0;
        self.depth = 0;
        self.call = None;
        let error = self.body(id, args.collect(), procedure.name.span).err();
        (std::mem::take(&mut self.steps), error)
    }

    fn origin(&self, span: Span) -> Origin {
        Origin { span, call: self.call.filter(|&call| call != span) }
    }

    fn label(&mut self) -> usize {
        self.labels += 1;
        self.labels
    }

    fn body(&mut self, id: ProcedureId, mut args: Vec<Value>, span: Span) -> Result<()> {
        let procedure = &self.program.procedures[id];
        if self.surveyed.is_some() {
            // Otherwise a recursion on `n`, `n - 1` and so on would never meet the same call again.
            args.iter_mut().for_each(Value::forget_unknown_text);
        }
        if let Some(surveyed) = &mut self.surveyed
            && (procedure.body.is_none() || !surveyed.insert((id, args.clone())))
        {
            return Ok(());
        }
        let Some(body) = &procedure.body else {
            let error = Diagnostic::error(NO_CODE, format!("{} has no code", quoted(&procedure.name.text)));
            return Err(self.origin(span).blame(error, "its body is under `{:typecheck false}`"));
        };
        let params =
            procedure.signature.params.iter().filter(|&&it| self.program.locals[it].role != Role::Ghost);
        let mut activation = Activation { bindings: params.copied().zip(args).collect(), end: None };
        self.block(body, &mut activation)?;
        if let Some(end) = activation.end {
            self.steps.pop_if(|last| matches!(last, Step::Jump(label) if *label == end));
            self.steps.push(Step::Label(end));
        }
        Ok(())
    }

    /// Tells whether the block ends in a `return` that is always reached, after which nothing is expanded.
    fn block(&mut self, block: &[Statement], activation: &mut Activation) -> Result<bool> {
        self.depth += 1;
        let mut has_returned = false;
        for statement in block {
            self.require_room(statement.span)?;
            if !statement.is_erased && self.statement(statement, activation)? {
                has_returned = true;
                break;
            }
        }
        self.depth -= 1;
        Ok(has_returned)
    }

    fn require_room(&mut self, span: Span) -> Result<()> {
        let (message, help) = if self.depth > MAX_DEPTH {
            (
                format!("calls and blocks nest deeper than the limit of {MAX_DEPTH}"),
                "each call is replaced by its body, so a recursion must end by an `inline if`; or use `while`",
            )
        } else if !self.evaluator.spend(1) {
            (
                "the expanded code is larger than cairn's limit".into(),
                "use `while` in place of repeated calls",
            )
        } else {
            return Ok(());
        };
        Err(self.origin(span).blame(Diagnostic::error(EXPANSION_LIMIT, message), "reached here").help(help))
    }

    fn statement(&mut self, statement: &Statement, activation: &mut Activation) -> Result<bool> {
        match &statement.form {
            StatementForm::Call(call) => self.call(call, &activation.bindings, statement.span)?,
            StatementForm::Return => {
                let end = *activation.end.get_or_insert_with(|| self.label());
                self.steps.push(Step::Jump(end));
                return Ok(true);
            }
            StatementForm::If(test, branches) if statement.is_inline => {
                return self.inline_if(test, branches, activation);
            }
            StatementForm::If(test, [yes, no]) => {
                let otherwise = self.jump_unless(test, &activation.bindings)?;
                let yes_returns = self.block(yes, activation)?;
                let end = if no.is_empty() || yes_returns { None } else { Some(self.label()) };
                self.steps.extend(end.map(Step::Jump));
                self.steps.push(Step::Label(otherwise));
                self.block(no, activation)?;
                self.steps.extend(end.map(Step::Label));
            }
            StatementForm::While { test, body, .. } => {
                let start = self.label();
                self.steps.push(Step::Label(start));
                let end = self.jump_unless(test, &activation.bindings)?;
                self.block(body, activation)?;
                self.steps.extend([Step::Jump(start), Step::Label(end)]);
            }
            _ => {}
        }
        Ok(false)
    }

    fn call(&mut self, call: &Call, bindings: &Bindings, span: Span) -> Result<()> {
        let callee = &self.program.procedures[call.callee];
        if callee.is_ghost {
            return Ok(());
        }
        let args = self.evaluator.arguments(&callee.signature.params, &call.args, bindings);
        self.require_room(span)?;
        if callee.is_instruction {
            self.steps.push(Step::Instruction(call.callee, args, self.origin(span)));
            return Ok(());
        }
        let outer = self.call;
        self.call = outer.or(Some(span));
        self.body(call.callee, args, span)?;
        self.call = outer;
        Ok(())
    }

    fn inline_if(
        &mut self,
        test: &Expr,
        branches: &[Vec<Statement>; 2],
        activation: &mut Activation,
    ) -> Result<bool> {
        let value = self.evaluator.value(test, &activation.bindings);
        self.require_room(test.span)?;
        if let Value::Bool(holds) = value {
            return self.block(&branches[usize::from(!holds)], activation);
        } else if self.surveyed.is_some() {
            return Ok(self.block(&branches[0], activation)? & self.block(&branches[1], activation)?);
        }
        let error = Diagnostic::error(NO_CODE, "cannot tell which branch of this `inline if` to take");
        let label = format!("the value of {} is not known", quoted(&value.text(self.program)));
        Err(self.origin(test.span).blame(error, &label).help(Value::HOW_TO_BE_KNOWN))
    }

    /// Gives the new label that it jumps to.
    fn jump_unless(&mut self, test: &Expr, bindings: &Bindings) -> Result<usize> {
        let mut value = |expr: &Expr| match self.evaluator.value(expr, bindings) {
            // The verifier does not take such an operand to have the value that the machine would compare.
            place @ (Value::State(_) | Value::Constructed(..))
                if !matches!(self.program.head(&expr.ty), Type::Range(_)) =>
            {
                Value::Computed(place.text(self.program))
            }
            value => value,
        };
        let step = match &test.form {
            Form::Binary(op, sides) => Test::Comparison(*op, sides.each_ref().map(value)),
            Form::Call(id, _, args) => Test::Call(*id, args.iter().map(&mut value).collect()),
            _ => {
                let error = Diagnostic::error(NO_CODE, "no instruction can call a function that is a value");
                return Err(self.origin(test.span).blame(error, "tested here"));
            }
        };
        self.require_room(test.span)?;
        let label = self.label();
        self.steps.push(Step::JumpUnless(step, label, self.origin(test.span)));
        Ok(label)
    }
}
