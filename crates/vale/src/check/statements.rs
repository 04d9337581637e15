//! The typing rules of statements.

use cairn_diagnostics::{Diagnostic, Span, count, quoted};
use cairn_syntax::vale::ast::{self, Destination, ExprForm, IfMode, StatementForm as Written};

use super::names::Wanted;
use super::{Checker, Restriction, StateUse, fault};
use crate::codes::{ARITY, DUPLICATE, IMMUTABLE, MISMATCH, NO_EFFECT, STATEMENT};
use crate::range::{Bound, Range};
use crate::typed::{
    Call, Expr, LocalId, Meaning, Mention, Operator, ProcedureId, Role, Statement, StatementForm, Step,
    Target,
};
use crate::types::{Former, Type};

impl Checker {
    pub(super) fn block(&mut self, block: &ast::Block) -> Vec<Statement> {
        let typed = |this: &mut Self, it: &ast::Statement| {
            let is_erased = this.is_ghost || matches!(it.form, Written::If { mode: IfMode::Ghost, .. });
            let is_inline = matches!(it.form, Written::If { mode: IfMode::Inline, .. });
            Some(Statement { form: this.statement(it)?, is_erased, is_inline, span: it.span })
        };
        self.scoped(|this| {
            let statements = block.statements.iter().filter_map(|it| typed(this, it)).collect();
            this.reach(block.span.end - 1);
            statements
        })
    }

    fn ghostly<T>(&mut self, is_ghost: bool, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.is_ghost;
        self.is_ghost |= is_ghost;
        let result = work(self);
        self.is_ghost = outer;
        result
    }

    fn proposition(&mut self, expr: &ast::Expr) -> Expr {
        self.whole(expr, Some(&Type::Prop))
    }

    fn statement(&mut self, statement: &ast::Statement) -> Option<StatementForm> {
        let span = statement.span;
        Some(match &statement.form {
            Written::Assign(destinations, value) => self.assignment(destinations, value, span),
            Written::Let(formal, value) => self.assignment(&[Destination::Let(formal.clone())], value, span),
            Written::LetTuple(formals, value) => {
                self.assignment(&Vec::from_iter(formals.iter().cloned().map(Destination::Let)), value, span)
            }
            Written::Alias(name, target) => {
                self.alias(name, target);
                StatementForm::Alias
            }
            Written::GhostVar(_, formal, Some(value)) if self.calls_procedure(value) => {
                let form = self.assignment(&[Destination::Let(formal.clone())], value, span);
                if let Some(&Meaning::Local(id)) = self.names.local(&formal.name.text) {
                    self.program.locals[id].role = Role::Mutable;
                    if formal.ty.is_none() {
                        self.untyped.insert(id);
                    }
                }
                form
            }
            Written::GhostVar(_, formal, Some(value)) => {
                let (value, ty) = self.initialiser(formal, value);
                let id = self.declare(&formal.name, ty, Role::Mutable);
                if formal.ty.is_none() {
                    self.untyped.insert(id);
                }
                StatementForm::Assign(vec![Target::Local(id)], value)
            }
            Written::GhostVar(_, formal, None) => {
                let ty = self.written_type(formal);
                StatementForm::Declare(self.declare(&formal.name, ty, Role::Mutable))
            }
            Written::LetExists(binder, condition) => {
                StatementForm::LetExists(self.typed_binder(binder), self.proposition(condition))
            }
            Written::Return => StatementForm::Return,
            Written::Reveal(name, _) => {
                self.refer_to_global(&name.text, name.span);
                StatementForm::Reveal
            }
            Written::Assume(condition) => StatementForm::Assume(self.proposition(condition)),
            Written::Assert(_, condition) | Written::Invariant(condition) => {
                StatementForm::Assert(self.proposition(condition))
            }
            Written::By { binder, premise, goal, proof } => self.scoped(|this| StatementForm::By {
                bound: binder.as_ref().map(|binder| this.typed_binder(binder)).unwrap_or_default(),
                premise: premise.as_ref().map(|premise| this.proposition(premise)),
                goal: this.proposition(goal),
                proof: this.ghostly(true, |this| this.block(proof)),
            }),
            Written::If { mode, test, yes, no } => self.ghostly(*mode == IfMode::Ghost, |this| {
                let test = this.test(*mode, test);
                StatementForm::If(
                    test,
                    [this.block(yes), no.as_ref().map(|no| this.block(no)).unwrap_or_default()],
                )
            }),
            Written::While { test, invariants, decreases, body } => {
                self.scoped(|this| StatementForm::While {
                    test: this.test(IfMode::Plain, test),
                    invariants: this.clauses(invariants, &mut Default::default()),
                    measure: decreases
                        .as_ref()
                        .map(|parts| parts.iter().map(|part| this.whole(part, None)).collect()),
                    body: this.block(body),
                })
            }
            Written::Calc { op, first, steps } => self.ghostly(true, |this| {
                let first = this.whole(first, None);
                let step = |step: &ast::CalcStep| Step {
                    op: step.op.clone(),
                    hints: step.hints.iter().flat_map(|hint| this.block(hint)).collect(),
                    line: this.whole(&step.line, None),
                };
                StatementForm::Calc(op.clone(), first, steps.iter().map(step).collect())
            }),
            Written::Label(_) | Written::Goto(_) => {
                let error = fault(STATEMENT, span, "Vale has no labels and no `goto`", "not allowed");
                self.report(error.help("use `if` and `while`"));
                return None;
            }
        })
    }

    fn calls_procedure(&self, value: &ast::Expr) -> bool {
        let ExprForm::Call { callee, .. } = &value.form else { return false };
        matches!(&callee.form, ExprForm::Variable(name) if matches!(self.names.find(name), Some(Meaning::Procedure(_))))
    }

    fn test(&mut self, mode: IfMode, test: &ast::Expr) -> Expr {
        let restriction = match mode {
            IfMode::Inline => Some(Restriction::Inline("the test of an `inline if`")),
            _ => (!self.is_ghost).then_some(Restriction::Test),
        };
        let typed = self.restricted(restriction, |this| this.whole(test, Some(&Type::Bool)));
        if let (Some(Restriction::Test), Some(flags)) = (restriction, self.program.flags()) {
            self.state_uses.push(StateUse { cell: flags, is_write: true, span: test.span });
            self.tests.insert(test.span);
        }
        let is_one_test = match &test.form {
            ExprForm::Binary(op, ..) => {
                Operator::spelt(&op.text).is_none_or(|op| op.is_ordering() || op.is_equality())
            }
            form => matches!(form, ExprForm::Call { .. }),
        };
        if restriction == Some(Restriction::Test) && !is_one_test && typed.ty == Type::Bool {
            let message = "the machine tests one comparison, or one call on operands";
            let error = fault(STATEMENT, test.span, message, "this is neither");
            self.report(error.help("nest the tests, or use `inline if` or `ghost if`"));
        }
        typed
    }

    fn typed_binder(&mut self, binder: &ast::Binder) -> Vec<LocalId> {
        let declare = |formal: &ast::Formal| {
            let ty = self.written_type(formal);
            self.declare(&formal.name, ty, Role::Ghost)
        };
        let bound = binder.formals.iter().map(declare).collect();
        self.triggers(binder);
        bound
    }

    /// The value, and the type of the variable that takes it.
    pub(super) fn initialiser(&mut self, formal: &ast::Formal, value: &ast::Expr) -> (Expr, Type) {
        let written = formal.ty.as_ref().map(|ty| self.ty(ty));
        let value = self.whole(value, written.as_ref());
        let ty = written.unwrap_or_else(|| value.ty.clone());
        (value, ty)
    }

    fn assignment(&mut self, destinations: &[Destination], value: &ast::Expr, span: Span) -> StatementForm {
        self.reach(span.end);
        let wanted = self.destination_types(destinations);
        if let ExprForm::Call { callee, type_args, args } = &value.form
            && let ExprForm::Variable(name) = &callee.form
        {
            match self.resolve(name, callee.span) {
                Some(Meaning::Procedure(id)) => {
                    let (mut call, types) = self.procedure_call(id, type_args.as_deref(), args, wanted, span);
                    call.targets = self.targets(destinations, types);
                    return StatementForm::Call(call);
                }
                None if destinations.len() != 1 => self.misnamed(name, callee.span, Wanted::Procedure),
                _ => {}
            }
        }
        let (value, types) = match &wanted[..] {
            [] => {
                self.warn_of_comparison(value);
                (self.whole(value, None), Vec::new())
            }
            [ty] => {
                let value = self.whole(value, ty.as_ref());
                self.blame_untyped(&destinations[0], &value);
                let ty = ty.clone().unwrap_or_else(|| value.ty.clone());
                (value, vec![ty])
            }
            _ => {
                let part =
                    |ty: Option<Type>| ty.unwrap_or_else(|| self.unknown("the type of this variable", span));
                let types: Vec<Type> = wanted.into_iter().map(part).collect();
                (self.whole(value, Some(&Type::Formed(Former::Tuple, types.clone().into()))), types)
            }
        };
        StatementForm::Assign(self.targets(destinations, types), value)
    }

    fn warn_of_comparison(&mut self, statement: &ast::Expr) {
        let ExprForm::Binary(op, left, _) = &statement.form else { return };
        if !Operator::spelt(&op.text).is_some_and(|op| op.is_equality() || op.is_ordering()) {
            return;
        }
        let warning = Diagnostic::warning(NO_EFFECT, "this comparison has no effect")
            .label(statement.span, format!("`{}` compares, and the result is not used", op.text));
        let target = match &left.form {
            ExprForm::Variable(name) if matches!(op.text.as_str(), "=" | "==") => self.names.find(name),
            _ => None,
        };
        self.diagnostics.push(match target {
            Some(Meaning::Local(id)) if self.program.locals[id].role == Role::Mutable => {
                warning.help("assign with `:=`").edit(op.span, ":=")
            }
            Some(_) => warning.help(
                "only a `ghost var` is assigned, with `:=`; a register changes through a call of an instruction",
            ),
            None => warning.help("to claim that it holds, put `assert` before it"),
        });
    }

    /// If the value was just found not to fit a variable with no written type, the fault is the declaration's.
    fn blame_untyped(&mut self, destination: &Destination, value: &Expr) {
        let Destination::Variable(name) = destination else { return };
        let Some(Meaning::Local(id)) = self.names.find(&name.text) else { return };
        let local = &mut self.program.locals[id];
        let is_mismatch = |error: &mut Diagnostic| error.code == MISMATCH && error.span() == Some(value.span);
        if self.untyped.contains(&id)
            && let (Type::Range(_), Type::Range(_)) = (&local.ty, &value.ty)
            && let Some(error) = self.diagnostics.pop_if(is_mismatch)
        {
            let declared = local.name.span;
            let error = error
                .label(declared, "with no written type, this has the exact type of its first value")
                .help(format!(
                    "give it a type that holds all its values: `ghost var {}:int := ...`",
                    name.text
                ))
                .edit(Span { start: declared.end, ..declared }, ":int");
            self.diagnostics.push(error);
            local.ty = Type::Range(Range { low: Bound::Below, high: Bound::Above });
        }
    }

    /// The call, which has no targets yet, and the type of each destination.
    fn procedure_call(
        &mut self,
        callee: ProcedureId,
        type_args: Option<&[ast::Type]>,
        args: &[ast::Expr],
        wanted: Vec<Option<Type>>,
        span: Span,
    ) -> (Call, Vec<Type>) {
        let procedure = &self.program.procedures[callee];
        let (name, signature) = (procedure.name.clone(), procedure.signature.clone());
        let instance = self.instantiate(&name.text, &signature.type_params, type_args, span);
        let mut results: Vec<Type> =
            signature.results.iter().map(|&id| self.program.locals[id].ty.substitute(&instance)).collect();
        if results.len() != wanted.len() {
            let message = format!("{} has {}", quoted(&name.text), count(results.len(), "result"));
            let error = fault(ARITY, span, message, format!("given {}", count(wanted.len(), "destination")));
            self.report(error.label(name.span, "declared here"));
            results = vec![Type::Invalid; wanted.len()];
        }
        let fit = |(result, wanted): (Type, Option<Type>)| {
            wanted.inspect(|wanted| self.subtype(&result, wanted, span)).unwrap_or(result)
        };
        let types = results.into_iter().zip(wanted).map(fit).collect();
        let args = self.arguments(&name.text, &signature.params, &instance, args, span);
        self.cover(callee, span);
        self.finish();
        (Call { callee, instance, args, targets: Vec::new() }, types)
    }

    /// `None` for a new variable with no written type.
    fn destination_types(&mut self, destinations: &[Destination]) -> Vec<Option<Type>> {
        let mut seen = rustc_hash::FxHashSet::default();
        let mut types = Vec::new();
        for destination in destinations {
            let (Destination::Variable(name) | Destination::Let(ast::Formal { name, .. })) = destination;
            if name.text != "_" && !seen.insert(&name.text) {
                let message = format!("{} is a destination twice", quoted(&name.text));
                self.report(fault(DUPLICATE, name.span, message, "the second time"));
            }
            types.push(match destination {
                Destination::Let(formal) => formal.ty.as_ref().map(|ty| self.ty(ty)),
                Destination::Variable(name) => Some(self.assignable(name)),
            });
        }
        types
    }

    fn assignable(&mut self, name: &ast::Name) -> Type {
        let help = match self.resolve(&name.text, name.span) {
            _ if name.text == "this" => return Type::primitive("state", Vec::new()),
            Some(Meaning::Local(id)) => match self.program.locals[id].role {
                Role::Mutable => return self.program.locals[id].ty.clone(),
                Role::Operand(..) => "an operand changes only through a call",
                Role::Ghost | Role::Inline => "only a `ghost var` or a result can be assigned",
            },
            Some(Meaning::State(_)) => "a state member changes only through a call",
            Some(Meaning::Function(_)) => "only a `ghost var` or a result can be assigned",
            _ => {
                self.misnamed(&name.text, name.span, Wanted::Value);
                return Type::Invalid;
            }
        };
        let message = format!("{} cannot be assigned", quoted(&name.text));
        self.report(fault(IMMUTABLE, name.span, message, "assigned here").help(help));
        Type::Invalid
    }

    fn targets(&mut self, destinations: &[Destination], types: Vec<Type>) -> Vec<Target> {
        let target = |(destination, ty): (&Destination, Type)| match destination {
            Destination::Let(formal) => {
                Target::Local(self.declare(&formal.name, self.program.resolve(&ty), Role::Ghost))
            }
            Destination::Variable(name) => match self.names.find(&name.text) {
                Some(Meaning::Local(id)) => {
                    self.program.mentions.push((name.span, Mention::Local(id)));
                    Target::Local(id)
                }
                _ => Target::This,
            },
        };
        destinations.iter().zip(types).map(target).collect()
    }
}
