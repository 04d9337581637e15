//! The program's own functions, statements and expressions.

use cairn_ir::tree::{self, At, Callee, ExprKind as Ir, LocalId, StmtKind};
use cairn_ir::{Compare, Type};

use super::helpers::Helper;
use super::{Form, Lowering, Refinements};
use crate::typed::{Builtin, Code, Definition, Expr, ExprKind, FunId, Stmt, Style, VarId};
use crate::types::Base;

impl Lowering<'_> {
    pub(super) fn function(&mut self, id: FunId) {
        let (function, target) = (&self.source.functions[id.0], self.function_ids[&id]);
        let Definition::Code(code) = &function.definition else {
            return self.primitive(id, target, function.name.span);
        };
        let variables = [self.captures.of_function(id), code.params.clone()].concat();
        let names: Vec<&str> = variables.iter().map(|id| self.source.variables[id.0].text.as_str()).collect();
        self.write(
            target,
            (&function.name.text, function.name.span, cairn_ir::tree::Origin::Declared),
            &names,
            |this, params| {
                this.frame.variables = variables.iter().copied().zip(params.iter().copied()).collect();
                this.frame.function = Some(id);
                let mut body = Vec::new();
                if this.refinements == Refinements::Tested {
                    this.test_entry(id, code, &mut body);
                }
                this.statements(&code.body, &mut body);
                let at = At(code.end);
                let nothing = if function.style == Style::Contract {
                    at.int(0)
                } else {
                    this.constant(Form::Undefined, at)
                };
                this.give(nothing, at, &mut body);
                body
            },
        );
    }

    pub(super) fn code(&self, id: FunId) -> Option<&'_ Code> {
        if let Definition::Code(code) = &self.source.functions[id.0].definition { Some(code) } else { None }
    }

    pub(super) fn constant(&mut self, form: Form, at: At) -> tree::Expr {
        at.record(self.shape(form), Vec::new())
    }

    fn local(&mut self, id: VarId) -> LocalId {
        if !self.frame.variables.contains_key(&id) {
            let local = self.new_local(&self.source.variables[id.0].text, Type::Any);
            self.frame.variables.insert(id, local);
        }
        self.frame.variables[&id]
    }

    pub(super) fn read(&mut self, id: VarId, at: At) -> tree::Expr {
        self.global_ids
            .get(&id)
            .map(|global| at.any(Ir::Global(*global)))
            .unwrap_or_else(|| at.local(self.local(id)))
    }

    pub(super) fn statements(&mut self, statements: &[Stmt], out: &mut Vec<tree::Stmt>) {
        statements.iter().for_each(|statement| self.statement(statement, out));
    }

    fn block(&mut self, statements: &[Stmt]) -> Vec<tree::Stmt> {
        let mut out = Vec::new();
        self.statements(statements, &mut out);
        out
    }

    fn statement(&mut self, statement: &Stmt, out: &mut Vec<tree::Stmt>) {
        match statement {
            Stmt::Assign(id, value, _) => {
                let (at, value) = (At(value.span), self.value(value));
                out.push(match self.global_ids.get(id) {
                    Some(global) => at.stmt(StmtKind::SetGlobal(*global, value)),
                    None => at.set(self.local(*id), value),
                });
            }
            Stmt::Eval(expr) => {
                let at = At(expr.span);
                out.push(match &expr.kind {
                    ExprKind::Call(callee, args) => match self.builtin(callee) {
                        Some(builtin @ (Builtin::Assert | Builtin::Assume)) => {
                            super::builtins::insist(builtin, self.test(&args[0]), at)
                        }
                        _ => at.stmt(StmtKind::Discard(self.value(expr))),
                    },
                    _ => at.stmt(StmtKind::Discard(self.value(expr))),
                });
            }
            Stmt::If(test, then, otherwise, phis) => {
                out.push(At(test.span).stmt(StmtKind::If {
                    test: self.test(test),
                    then: self.block(then),
                    otherwise: self.block(otherwise),
                }));
                self.test_phis(phis, out);
            }
            Stmt::While(repeat) => {
                self.test_invariants(&repeat.invariants, out);
                let (test, mut body) = (self.test(&repeat.test), self.block(&repeat.body));
                self.test_invariants(&repeat.invariants, &mut body);
                out.push(At(repeat.test.span).repeat(test, body));
            }
            Stmt::Return(value) => {
                let (at, value) = (At(value.span), self.value(value));
                self.give(value, at, out);
            }
            Stmt::Define(_) => {}
            Stmt::Unreachable(span) => {
                out.push(At(*span).fail("this point cannot be reached in a well-typed program"))
            }
        }
    }

    /// Returns the value. A call in that position takes no stack, unless its result is to be tested.
    fn give(&mut self, value: tree::Expr, at: At, out: &mut Vec<tree::Stmt>) {
        let value = self.test_result(value, at, out);
        out.push(match value.kind {
            Ir::Call(callee, args) if !self.is_primitive(callee) => {
                at.stmt(StmtKind::TailCall { callee, args })
            }
            _ => at.give(value),
        });
    }

    /// An error in such a function is the caller's, which must stay on the stack.
    fn is_primitive(&self, callee: Callee) -> bool {
        matches!(callee, Callee::Function(id) if self.primitives.contains(&id))
    }

    fn builtin(&self, callee: &Expr) -> Option<Builtin> {
        let ExprKind::Function(id, _) = callee.kind else { return None };
        if let Definition::Builtin(builtin) = self.source.functions[id.0].definition {
            Some(builtin)
        } else {
            None
        }
    }

    fn value(&mut self, expr: &Expr) -> tree::Expr {
        At(expr.span).boxed(self.expression(expr))
    }

    fn test(&mut self, expr: &Expr) -> tree::Expr {
        At(expr.span).unboxed(self.expression(expr))
    }

    /// An `Any`, or a `Bool` where that is what the operation gives.
    fn expression(&mut self, expr: &Expr) -> tree::Expr {
        let at = At(expr.span);
        match &expr.kind {
            ExprKind::Int(int) => at.int(int.clone()),
            ExprKind::Bool(truth) => at.test(Ir::Bool(*truth)),
            ExprKind::Str(text) => self.constant(Form::Text(text.clone()), at),
            ExprKind::Null => self.constant(Form::Null, at),
            ExprKind::Undefined | ExprKind::Unreachable => self.constant(Form::Undefined, at),
            ExprKind::Arbitrary => self.help(Helper::Random, Vec::new(), at),
            ExprKind::Var(id) => self.read(*id, at),
            ExprKind::Function(id, _) => self.closure(*id, at),
            ExprKind::Call(callee, args) => {
                let (callee, mut all) = match callee.kind {
                    ExprKind::Function(id, _) if self.code(id).is_some() => {
                        (Callee::Function(self.function_id(id)), self.captured(id, at))
                    }
                    // A copy for each call, so that an error names this place.
                    ExprKind::Function(id, _) => {
                        let copy = self.reserve();
                        self.primitive(id, copy, expr.span);
                        (Callee::Function(copy), Vec::new())
                    }
                    _ => (Callee::Closure, vec![self.value(callee)]),
                };
                all.extend(args.iter().map(|arg| self.value(arg)));
                at.any(Ir::Call(callee, all))
            }
            ExprKind::Arith(arith, operator, a, b) => {
                At(*operator).arith(*arith, self.value(a), self.value(b))
            }
            ExprKind::Compare(compare, a, b) => {
                let is_int = |side: &Expr| side.ty == Base::Int.into();
                if !matches!(compare, Compare::Eq | Compare::Ne) || (is_int(a) && is_int(b)) {
                    return at.compare(*compare, self.value(a), self.value(b));
                }
                let sides = vec![self.value(a), self.value(b)];
                let equal = at.unboxed(self.help(Helper::Equal, sides, at));
                if *compare == Compare::Eq { equal } else { at.not(equal) }
            }
            ExprKind::Not(a) => at.not(self.test(a)),
            ExprKind::And(a, b) => at.and(self.test(a), self.test(b)),
            ExprKind::Or(a, b) => at.or(self.test(a), self.test(b)),
            ExprKind::TypeOf(a) => {
                let operand = self.value(a);
                self.help(Helper::TypeOf, vec![operand], at)
            }
            ExprKind::Object(fields) => {
                let (names, values): (Vec<String>, _) =
                    fields.iter().map(|(name, value)| (name.clone(), self.value(value))).unzip();
                self.object(names, values, at)
            }
            ExprKind::Cast(value, ty) => {
                let value = self.value(value);
                self.test_cast(value, ty, at)
            }
            ExprKind::Field(object, name) | ExprKind::AbsentField(object, name) => {
                let object = self.value(object);
                self.help(Helper::Field(name.clone()), vec![object], at)
            }
        }
    }

    /// Fields are evaluated as they are written, and stored in order of name.
    pub(super) fn object(&mut self, names: Vec<String>, mut values: Vec<tree::Expr>, at: At) -> tree::Expr {
        let mut sorted = names.clone();
        sorted.sort();
        let shape = self.shape(Form::Object(sorted.clone()));
        if sorted != names {
            return self.help(Helper::Object(names), values, at);
        }
        values.extend(names.is_empty().then(|| at.int(0)));
        at.record(shape, values)
    }

    pub(super) fn captured(&mut self, id: FunId, at: At) -> Vec<tree::Expr> {
        self.captures.of_function(id).into_iter().map(|variable| self.read(variable, at)).collect()
    }

    fn closure(&mut self, id: FunId, at: At) -> tree::Expr {
        let (function, captured) = (self.function_id(id), self.captured(id, at));
        if !captured.is_empty() {
            return at.any(Ir::Closure(function, captured));
        }
        if !self.closures.contains_key(&id) {
            let global = self.new_global(&self.source.functions[id.0].name.text);
            self.closures.insert(id, global);
        }
        at.any(Ir::Global(self.closures[&id]))
    }
}
