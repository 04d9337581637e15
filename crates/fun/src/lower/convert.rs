//! From terms to the core form: writes down where the strategy delays and forces.
//!
//! ```text
//! let y = f 1 in y + 1
//!
//! eagerly:   let y = f 1 in y + 1
//! lazily:    let y = delay (f 1) in force y + 1
//! ```

use std::collections::HashMap;

use cairn_diagnostics::Span;
use cairn_ir::{Arith, Compare};

use super::constants::{self, Home};
use super::core::{Kind, Node, Program, Selector, Var};
use super::lift::{Lifter, Meaning, apply, bind};
use crate::term::{self, Builtin, Declaration, Operator, Pattern, Term, Variable, VariableId};

/// The rest of a longer list gets a function of its own, since huge functions compile slowly.
const CELLS_PER_FUNCTION: usize = 32;

pub fn program(source: &term::Program, is_lazy: bool) -> Program {
    let declarations = &source.declarations;
    let mentions: Vec<_> = declarations.iter().map(|declaration| mentioned(&declaration.body)).collect();
    let is_function = |index: usize| !declarations[index].parameters.is_empty();
    let roots = source.main.as_ref().map_or_else(|| (0..declarations.len()).collect(), mentioned);
    let plan = constants::plan(&mentions, &roots, is_function);
    let mut this = Converter { is_lazy, variables: &source.variables, ..Converter::default() };

    let globals = || declarations.iter().enumerate().filter(|&(index, _)| plan.homes[index] == Home::Global);
    for (index, Declaration { name, parameters, body, .. }) in globals() {
        let meaning = if parameters.is_empty() {
            Meaning::Global(this.lifter.global(name))
        } else {
            let id = this.lifter.function(name.to_string(), Vec::new(), Kind::Nil.at(body.span));
            Meaning::Function { id, captures: Vec::new(), arity: parameters.len() }
        };
        this.declared.insert(index, meaning);
    }
    for (index, declaration) in globals() {
        this.lifter.owner = declaration.name.to_string();
        let (params, body) = this.abstraction(declaration.parameters.iter().collect(), &declaration.body);
        match this.declared[&index] {
            Meaning::Global(global) => this.lifter.program.constants.push((global, body)),
            Meaning::Function { id, .. } => {
                let function = &mut this.lifter.program.functions[id.index()];
                (function.params, function.body) = (params, body);
            }
            _ => unreachable!("a global declaration is no variable"),
        }
    }

    // A local constant cannot capture itself or a later one, so it reads that from a global, which is then
    // emptied.
    let (mut bindings, mut handovers) = (Vec::new(), Vec::new());
    for &index in &plan.locals {
        let Declaration { name, body, .. } = &declarations[index];
        this.lifter.owner = name.to_string();
        let mark = this.lifter.mark();
        let mut taken = Vec::new();
        for &later in &mentions[index] {
            if !this.declared.contains_key(&later) {
                let name = &declarations[later].name;
                let (global, var) = (this.lifter.global(name), this.lifter.fresh(name));
                this.declared.insert(later, Meaning::Delayed(var));
                handovers.push((global, later));
                taken.push((later, global, var));
            }
        }
        let mut value = this.term(body);
        for (later, global, var) in taken {
            this.declared.remove(&later);
            value = bind(var, Kind::Take(global).at(body.span), value);
        }
        let (value, var) = (this.lifter.delay(mark, body.span, value), this.lifter.fresh(name));
        this.declared.insert(index, Meaning::Delayed(var));
        bindings.push((var, value));
    }
    this.lifter.owner = "main".to_owned();
    let mut body = match &source.main {
        Some(main) => this.term(main),
        None => Kind::Nil.at(Span::default()),
    };
    let span = body.span;
    for (global, index) in handovers {
        let Meaning::Delayed(var) = this.declared[&index] else {
            unreachable!("a local constant is a variable")
        };
        body = Kind::Put(global, var, Box::new(body)).at(span);
    }
    let body = bindings.into_iter().rfold(body, |body, (var, value)| bind(var, value, body));
    this.lifter.program.main = this.lifter.function("main".to_owned(), Vec::new(), Node { span, ..body });
    this.lifter.program
}

/// The declarations that a term names.
fn mentioned(term: &Term) -> Vec<usize> {
    let mut found = Vec::new();
    term.each_term(&mut |term| {
        if let term::Kind::Declared(index) = term.kind {
            found.push(index);
        }
    });
    found
}

#[derive(Default)]
struct Converter<'t> {
    is_lazy: bool,
    lifter: Lifter,
    declared: HashMap<usize, Meaning>,
    variables: &'t [Variable],
    scope: HashMap<VariableId, Meaning>,
}

impl<'t> Converter<'t> {
    fn term(&mut self, term: &'t Term) -> Node {
        let mut span = term.span;
        let kind = match &term.kind {
            term::Kind::Int(value) => Kind::Int(value.clone()),
            term::Kind::Bool(truth) => Kind::Bool(*truth),
            term::Kind::Nil => Kind::Nil,
            term::Kind::Not(operand) => Kind::Not(Box::new(self.term(operand))),
            term::Kind::Binary(operator, at, left, right) => {
                // A run-time error is reported at the start of the span.
                span.start = at.start;
                binary(*operator, Box::new([self.term(left), self.term(right)]))
            }
            term::Kind::If(test, yes, no) => Kind::If(Box::new([test, yes, no].map(|part| self.term(part)))),
            term::Kind::Pair(first, second) => {
                Kind::Pair(Box::new([first, second].map(|part| self.argument(part))))
            }
            term::Kind::Cons(heads, rest) => self.cells(heads, rest),
            term::Kind::Annotated(inner, _) => return self.term(inner),
            term::Kind::Let(name, value, body) => return self.local_declaration(*name, value, body),
            _ => return self.application(term),
        };
        kind.at(span)
    }

    fn cells(&mut self, heads: &'t [Term], rest: &'t Term) -> Kind {
        let (near, far) = heads.split_at(heads.len().min(CELLS_PER_FUNCTION));
        let mut parts: Vec<_> = near.iter().map(|head| self.argument(head)).collect();
        parts.push(if let Some(&Term { span, .. }) = far.first() {
            let (outer, inner) = (self.lifter.mark(), self.lifter.mark());
            let body = self.cells(far, rest).at(span);
            let function = self.lifter.lift(inner, None, span.to(rest.span), Vec::new(), body);
            let call = self.lifter.apply_name(function, span, Vec::new(), span);
            if self.is_lazy { self.lifter.delay(outer, span.to(rest.span), call) } else { call }
        } else {
            self.argument(rest)
        });
        Kind::Cells(parts)
    }

    /// An argument, a part of a pair or a cell, or what a `let` binds.
    fn argument(&mut self, term: &'t Term) -> Node {
        let mark = self.lifter.mark();
        let node = self.term(term);
        if self.is_lazy { self.lifter.delay(mark, term.span, node) } else { node }
    }

    fn enter(&mut self, id: VariableId) -> Var {
        let var = self.lifter.fresh(&self.variables[id.0].name);
        self.scope.insert(id, if self.is_lazy { Meaning::Delayed(var) } else { Meaning::Value(var) });
        var
    }

    fn local_declaration(&mut self, id: VariableId, value: &'t Term, body: &'t Term) -> Node {
        if let term::Kind::Fn(..) = value.kind {
            let function = self.lambda(Some(&self.variables[id.0].name), value);
            self.scope.insert(id, function);
            return self.term(body);
        }
        let value = self.argument(value);
        bind(self.enter(id), value, self.term(body))
    }

    /// Nothing happens between the parameters of `fn x. fn y. E`, so it is one function of two.
    fn lambda(&mut self, name: Option<&str>, mut term: &'t Term) -> Meaning {
        let (mark, source, mut patterns) = (self.lifter.mark(), term.span, Vec::new());
        while let term::Kind::Fn(pattern, body) = &term.kind {
            patterns.push(pattern);
            term = body;
        }
        let (params, body) = self.abstraction(patterns, term);
        self.lifter.lift(mark, name, source, params, body)
    }

    fn abstraction(&mut self, patterns: Vec<&'t Pattern>, body: &'t Term) -> (Vec<Var>, Node) {
        let mut parts = Vec::new();
        let params = patterns.into_iter().map(|pattern| self.pattern(pattern, body.span, &mut parts));
        let params = params.collect();
        let body = self.term(body);
        (params, parts.into_iter().fold(body, |body, (var, value)| bind(var, value, body)))
    }

    /// Gives the variable for the whole, and adds the bindings of its parts, each before that of its whole.
    fn pattern(&mut self, pattern: &'t Pattern, span: Span, parts: &mut Vec<(Var, Node)>) -> Var {
        match pattern {
            Pattern::Variable(id) => self.enter(*id),
            Pattern::Pair(first, second) => {
                let whole = self.lifter.fresh("");
                for (builtin, pattern) in [(Builtin::Fst, first), (Builtin::Snd, second)] {
                    let (var, mark) = (self.pattern(pattern, span, parts), self.lifter.mark());
                    let part = self.builtin_of(builtin, whole, span);
                    let names = pattern.variables().into_iter().map(|id| self.variables[id.0].span);
                    let source = names.reduce(Span::to).unwrap_or(span);
                    parts
                        .push((var, if self.is_lazy { self.lifter.delay(mark, source, part) } else { part }));
                }
                whole
            }
        }
    }

    fn application(&mut self, term: &'t Term) -> Node {
        let (mut head, mut args) = (term, Vec::new());
        while let term::Kind::Apply(function, arg) = &head.kind {
            args.push(&**arg);
            head = function;
        }
        let span = head.span;
        let meaning = match &head.kind {
            term::Kind::Variable(id) => Some(self.scope[id].clone()),
            term::Kind::Declared(index) => Some(self.declared[index].clone()),
            term::Kind::Fn(..) => Some(self.lambda(None, head)),
            term::Kind::Builtin(builtin) if args.is_empty() => Some(self.builtin_function(*builtin, span)),
            _ => None,
        };
        let function = match (&meaning, &head.kind) {
            (Some(_), _) => None,
            (_, term::Kind::Builtin(builtin)) => args.pop().map(|arg| {
                let operand = self.term(arg);
                self.builtin(*builtin, operand, span)
            }),
            _ => Some(self.term(head)),
        };
        let args = args.into_iter().rev().map(|arg| self.argument(arg)).collect();
        match (meaning, function) {
            (Some(meaning), _) => self.lifter.apply_name(meaning, span, args, term.span),
            (_, function) => apply(function.expect("a head is a name or has a value"), args, term.span),
        }
    }

    fn builtin(&self, builtin: Builtin, operand: Node, span: Span) -> Node {
        let selector = match builtin {
            Builtin::Fst => Selector::First,
            Builtin::Snd => Selector::Second,
            Builtin::Hd => Selector::Head,
            Builtin::Tl => Selector::Tail,
            Builtin::Elist => return Kind::IsEmpty(Box::new(operand)).at(span),
        };
        let part = Kind::Select(selector, Box::new(operand)).at(span);
        if self.is_lazy { part.forced() } else { part }
    }

    fn builtin_of(&mut self, builtin: Builtin, var: Var, span: Span) -> Node {
        let operand = self.lifter.mention(var, span);
        self.builtin(builtin, if self.is_lazy { operand.forced() } else { operand }, span)
    }

    /// Each mention has a function of its own, so that a failing `hd` is reported where it is written.
    fn builtin_function(&mut self, builtin: Builtin, span: Span) -> Meaning {
        let (mark, param) = (self.lifter.mark(), self.lifter.fresh("x"));
        let body = self.builtin_of(builtin, param, span);
        self.lifter.lift(mark, Some(builtin.name()), span, vec![param], body)
    }
}

fn binary(operator: Operator, parts: Box<[Node; 2]>) -> Kind {
    match operator {
        Operator::Add => Kind::Arith(Arith::Add, parts),
        Operator::Subtract => Kind::Arith(Arith::Sub, parts),
        Operator::Multiply => Kind::Arith(Arith::Mul, parts),
        Operator::Divide => Kind::Arith(Arith::Div, parts),
        Operator::Remainder => Kind::Arith(Arith::Rem, parts),
        Operator::Equal => Kind::Compare(Compare::Eq, parts),
        Operator::NotEqual => Kind::Compare(Compare::Ne, parts),
        Operator::Less => Kind::Compare(Compare::Lt, parts),
        Operator::LessEqual => Kind::Compare(Compare::Le, parts),
        Operator::Greater => Kind::Compare(Compare::Gt, parts),
        Operator::GreaterEqual => Kind::Compare(Compare::Ge, parts),
        Operator::And => Kind::And(parts),
        Operator::Or => Kind::Or(parts),
    }
}
