//! The compiler from the IR's tree form. It never optimises.

use cairn_derivation::elide;
use cairn_diagnostics::{Sources, Span};
use cairn_ir::script::Script;
use cairn_ir::tree::{self, Callee, Expr, ExprKind, Origin, Program, Stmt, StmtKind};
use cairn_ir::{Compare, Shape, Type};
use cairn_runtime::state::{Constant, Location, Sort};
use cairn_runtime::text;
use rustc_hash::FxHashMap;

use crate::code::{Block, Code, Function, Instr, Item, Packed, Place, Primitive};

/// The slides' translation.
pub fn compile_script(script: &Script, sources: &Sources) -> Code {
    let mut compiler = Compiler::new(sources, true);
    compiler.statements(&script.body);
    script.result.iter().for_each(|result| compiler.expr(result));
    let locations = script.locations.iter().map(|location| location.name.clone()).collect();
    let declared = script.locations.iter().map(|location| Location {
        name: location.name.clone(),
        sort: if location.ty == Type::Bool { Sort::Bool } else { Sort::Int },
        required: location.required,
    });
    let mut code = Code { declared: Some(declared.collect()), ..Code::new(true) };
    let file = sources.name(script.span.file).into();
    code.define(Function { file, locations, ..Function::default() }, compiler.out);
    code
}

/// Code that sets the globals and calls the entry, if there is one. A script goes to [`compile_script`].
pub fn compile_program(program: &Program, sources: &Sources) -> Code {
    let globals = distinct(program.globals.iter().map(|global| &global.name));
    // Each layout has a shape too, after the program's own.
    let shapes = program.shapes.iter().map(|shape| (&shape.name, shape.fields));
    let shapes = shapes.chain(program.layouts.iter().map(|layout| (&layout.name, layout.fields.len())));
    let names = distinct(shapes.clone().map(|(name, _)| name));
    let shapes = shapes.zip(names).map(|((_, fields), name)| Shape { name, fields }).collect();
    let field_names =
        program.layouts.iter().map(|layout| layout.fields.iter().map(|field| field.name.clone()).collect());
    let field_names = (program.shapes.len()..).zip(field_names).collect();
    let mut code = Code { globals, shapes, field_names, ..Code::new(false) };
    let mut top = Compiler::new(sources, false);
    let span = program.entry.map_or(Span::default(), |entry| program.functions[entry.index()].span);
    for (index, global) in program.globals.iter().enumerate() {
        top.initial(global.ty, global.initial, span);
        top.emit(Instr::Set(index), span);
    }
    program.entry.iter().for_each(|&entry| top.call(Callee::Function(entry), &[], span));
    code.define(
        Function { file: sources.name(span.file).into(), is_generated: true, ..Function::default() },
        top.out,
    );

    let labels = distinct(program.functions.iter().map(|function| &function.name));
    for (function, label) in program.functions.iter().zip(labels) {
        let mut compiler = Compiler {
            has_null_arrays: function.has_null_arrays,
            first_layout: program.shapes.len(),
            ..Compiler::new(sources, false)
        };
        compiler.statements(&function.body);
        // A function that only fails gets a `RET` too, since that says how many results it has.
        let has_returned = matches!(compiler.out.last(), Some((Item::Plain(Instr::Ret(_)), _)));
        if !has_returned && (function.results.is_empty() || !compiler.returns) {
            compiler.emit(Instr::Ret(function.results.len()), function.span);
        }
        let file = sources.name(function.span.file).into();
        let locations = distinct(function.locals.iter().map(|local| &local.name));
        let (title, is_generated) =
            (title(function, sources), matches!(function.origin, Origin::Generated(_)));
        code.define(
            Function {
                label,
                title,
                is_generated,
                file,
                params: function.params,
                locations,
                ..Function::default()
            },
            compiler.out,
        );
    }
    code
}

/// How much of an expression's text is its title.
const LONGEST_TITLE: usize = 40;

fn title(function: &tree::Function, sources: &Sources) -> String {
    match function.origin {
        Origin::Expression(span) => {
            let words = sources.slice(span).split_whitespace().take(LONGEST_TITLE);
            format!("«{}»", elide(&Vec::from_iter(words).join(" "), LONGEST_TITLE))
        }
        Origin::Generated(purpose) if function.name.is_empty() => format!("«{purpose}»"),
        _ if function.name.is_empty() => "«top level»".into(),
        _ => function.name.clone(),
    }
}

/// The second `x` becomes `x#2`, and the first empty name `#1`.
fn distinct<'a>(names: impl Iterator<Item = &'a String>) -> Vec<String> {
    let mut counts = FxHashMap::default();
    let label = |name: &'a String| match *counts.entry(name).and_modify(|count| *count += 1).or_insert(1) {
        1 if !name.is_empty() => name.clone(),
        count => format!("{name}#{count}"),
    };
    names.map(label).collect()
}

/// The strongest effect that evaluating an expression may have.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Effect {
    Nothing,
    Reads,
    Fails,
    Writes,
}

struct Compiler<'a> {
    sources: &'a Sources,
    is_script: bool,
    has_null_arrays: bool,
    /// The shape of the first layout.
    first_layout: usize,
    out: Block,
    /// Whether there has been a `RET` or a tail call.
    returns: bool,
    /// By address, so that a long chain of operators is walked once.
    effects: FxHashMap<*const Expr, Effect>,
}

impl<'a> Compiler<'a> {
    fn new(sources: &'a Sources, is_script: bool) -> Self {
        Compiler {
            sources,
            is_script,
            has_null_arrays: false,
            first_layout: 0,
            out: Vec::new(),
            returns: false,
            effects: FxHashMap::default(),
        }
    }

    fn item(&mut self, item: Item, span: Span) {
        self.out.push((item, Place { span, position: self.sources.position(span.file, span.start) }));
    }

    fn emit(&mut self, instr: Instr, span: Span) {
        self.returns |= matches!(instr, Instr::Ret(_) | Instr::Tail(_) | Instr::TailApply(_));
        self.item(Item::Plain(instr), span);
    }

    fn primitive(&mut self, primitive: Primitive, span: Span) {
        self.emit(Instr::Primitive(primitive), span);
    }

    fn block(&mut self, fill: impl FnOnce(&mut Self)) -> Block {
        let outer = std::mem::take(&mut self.out);
        fill(self);
        std::mem::replace(&mut self.out, outer)
    }

    fn branch(&mut self, yes: impl FnOnce(&mut Self), no: impl FnOnce(&mut Self), span: Span) {
        let item = Item::Br(self.block(yes), self.block(no));
        self.item(item, span);
    }

    fn truth(&mut self, truth: bool, span: Span) {
        self.emit(Instr::Push(Constant::Bool(truth)), span);
    }

    fn negate(&mut self, span: Span) {
        self.branch(|this| this.truth(false, span), |this| this.truth(true, span), span);
    }

    fn initial(&mut self, ty: Type, value: i64, span: Span) {
        match ty {
            Type::Word | Type::Int | Type::Any => self.emit(Instr::Push(Constant::Int(value.into())), span),
            Type::Bool => self.truth(value != 0, span),
            Type::Object(_) => self.primitive(Primitive::Null, span),
            Type::Array { .. } => self.primitive(Primitive::Empty, span),
        }
    }

    fn statements(&mut self, statements: &[Stmt]) {
        statements.iter().for_each(|statement| self.statement(statement));
    }

    fn statement(&mut self, statement: &Stmt) {
        let span = statement.span;
        match &statement.kind {
            StmtKind::Skip => self.emit(Instr::Skip, span),
            StmtKind::SetLocal(local, value) => self.apply([value], Instr::Sto(local.index()), span),
            StmtKind::SetGlobal(global, value) => self.apply([value], Instr::Set(global.index()), span),
            StmtKind::Store { array, index, value } => {
                self.open(&[array, index, value], 1, Primitive::Update, span);
            }
            StmtKind::SetField { object, field, value } => {
                self.apply(
                    [object, value],
                    Instr::Primitive(Primitive::SetField(*field as usize)),
                    object.span,
                );
            }
            StmtKind::Break => self.item(Item::Break, span),
            StmtKind::Discard(value) => self.apply([value], Instr::Pop, span),
            StmtKind::Call { callee, args, results } => {
                self.call(*callee, args, span);
                for result in results.iter().rev() {
                    self.emit(result.map_or(Instr::Pop, |local| Instr::Sto(local.index())), span);
                }
            }
            StmtKind::Assert(test) => self.apply([test], Instr::Primitive(Primitive::Assert), span),
            StmtKind::If { test, then, otherwise } => {
                self.expr(test);
                self.branch(|this| this.statements(then), |this| this.statements(otherwise), span);
            }
            StmtKind::While { test, body } => {
                let item =
                    Item::Loop(self.block(|this| this.expr(test)), self.block(|this| this.statements(body)));
                self.item(item, span);
            }
            StmtKind::TailCall { callee: Callee::Function(function), args } => {
                self.apply(args, Instr::Tail(function.index() + 1), span)
            }
            StmtKind::TailCall { args, .. } => self.apply(args, Instr::TailApply(args.len() - 1), span),
            StmtKind::Fail(message) => self.primitive(Primitive::Fail(text::cells(message).into()), span),
            StmtKind::Return(values) => self.apply(values, Instr::Ret(values.len()), span),
        }
    }

    /// The operands from left to right, and then the instruction.
    fn apply<'e>(&mut self, operands: impl IntoIterator<Item = &'e Expr>, instr: Instr, span: Span) {
        operands.into_iter().for_each(|operand| self.expr(operand));
        self.emit(instr, span);
    }

    /// Like [`apply`](Self::apply), for an instruction that looks inside the first `opened` of its operands.
    fn open(&mut self, operands: &[&Expr], opened: usize, primitive: Primitive, span: Span) {
        operands.iter().for_each(|operand| self.expr(operand));
        for (index, operand) in operands[..opened].iter().enumerate() {
            if operand.may_be_null(self.has_null_arrays) {
                self.primitive(Primitive::NotNull(operands.len() - 1 - index), operand.span);
            }
        }
        self.primitive(primitive, span);
    }

    fn call(&mut self, callee: Callee, args: &[Expr], span: Span) {
        let instr = match callee {
            Callee::Function(function) => Instr::Call(function.index() + 1),
            Callee::Closure => Instr::Apply(args.len() - 1),
            Callee::Service(service) => {
                return self.open(&Vec::from_iter(args), args.len(), Primitive::Sys(service), span);
            }
        };
        self.apply(args, instr, span);
    }

    fn expr(&mut self, expr: &Expr) {
        let (span, primitive) = (expr.span, Instr::Primitive);
        match &expr.kind {
            ExprKind::Word(word) => self.initial(Type::Word, *word, span),
            ExprKind::Int(int) => self.emit(Instr::Push(Constant::Int(int.clone())), span),
            ExprKind::Bool(truth) => self.truth(*truth, span),
            ExprKind::UnsetArray => self.primitive(Primitive::Empty, span),
            ExprKind::Null => self.primitive(Primitive::Null, span),
            ExprKind::New(layout, fields) => {
                self.pack(Packed::Object, self.first_layout + layout.index(), fields, span)
            }
            ExprKind::GetField(object, field) => {
                self.apply([&**object], primitive(Primitive::GetField(*field as usize)), object.span);
            }
            ExprKind::Local(local) => self.emit(Instr::Fetch(local.index()), span),
            ExprKind::Global(global) => self.emit(Instr::Get(global.index()), span),
            ExprKind::Arith(arith, left, right) => {
                let operator = if expr.ty.is_uniform() { Primitive::Op } else { Primitive::Op64 };
                self.operator(operator(*arith), left, right, span);
            }
            ExprKind::Compare(compare, left, right) if left.ty == Type::Word || left.ty.is_uniform() => {
                self.operator(Primitive::Compare(*compare), left, right, span);
            }
            ExprKind::Compare(compare, left, right) => {
                self.apply([&**left, right], primitive(Primitive::Same), span);
                if *compare == Compare::Ne {
                    self.negate(span);
                }
            }
            ExprKind::Not(operand) => {
                self.expr(operand);
                self.negate(span);
            }
            ExprKind::And(left, right) => {
                self.expr(left);
                self.branch(|this| this.expr(right), |this| this.truth(false, span), span);
            }
            ExprKind::Or(left, right) => {
                self.expr(left);
                self.branch(|this| this.truth(true, span), |this| this.expr(right), span);
            }
            ExprKind::Length(array) => self.open(&[array], 1, Primitive::Length, span),
            ExprKind::Index(array, index) => self.open(&[array, index], 1, Primitive::Index, span),
            ExprKind::Text(cells) => {
                self.primitive(Primitive::Text(cells.iter().map(|&cell| cell.into()).collect()), span);
            }
            ExprKind::ArrayOf(cells) => self.apply(cells, primitive(Primitive::Array(cells.len())), span),
            ExprKind::NewArray(sizes) => {
                sizes.iter().for_each(|size| self.expr(size));
                for (depth, size) in sizes.iter().rev().enumerate().rev() {
                    self.primitive(Primitive::Size(depth), size.span);
                }
                self.initial(sizes.iter().fold(expr.ty, |ty, _| ty.element().unwrap_or(ty)), 0, span);
                self.primitive(Primitive::New(sizes.len()), span);
            }
            ExprKind::Concat(left, right) => self.open(&[left, right], 2, Primitive::Concat, span),
            ExprKind::Cast(operand) => self.expr(operand),
            ExprKind::Record(shape, fields) => self.pack(Packed::Record, shape.index(), fields, span),
            ExprKind::Closure(function, captures) => {
                self.pack(Packed::Closure, function.index() + 1, captures, span)
            }
            ExprKind::Thunk(function, captures) => {
                self.pack(Packed::Thunk, function.index() + 1, captures, span)
            }
            ExprKind::Field(record, index) => {
                self.apply([&**record], primitive(Primitive::Field(*index as usize)), span)
            }
            ExprKind::Is(class, operand) => self.apply([&**operand], primitive(Primitive::Is(*class)), span),
            ExprKind::Same(left, right) => self.apply([&**left, right], primitive(Primitive::Same), span),
            ExprKind::Arity(closure) => self.apply([&**closure], primitive(Primitive::Arity), span),
            ExprKind::Force(operand) => self.apply([&**operand], Instr::Force, span),
            ExprKind::Bound(_) | ExprKind::Old(_) | ExprKind::Quantified(..) => unreachable!("no claim runs"),
            ExprKind::Call(callee, args) => self.call(*callee, args, span),
        }
    }

    fn pack(&mut self, packed: Packed, tag: usize, parts: &[Expr], span: Span) {
        self.apply(parts, Instr::Primitive(Primitive::Pack(packed, tag, parts.len())), span);
    }

    /// An operator finds its left operand on top.
    fn operator(&mut self, operator: Primitive, left: &Expr, right: &Expr, span: Span) {
        if self.is_script || self.commute(left, right) {
            self.expr(right);
            self.expr(left);
        } else {
            self.apply([left, right], Instr::Swap, span);
        }
        self.primitive(operator, span);
    }

    /// Whether no run can tell which of the two was evaluated first.
    fn commute(&mut self, left: &Expr, right: &Expr) -> bool {
        let (left, right) = (self.effect(left), self.effect(right));
        match left.min(right) {
            Effect::Nothing => true,
            Effect::Reads => left.max(right) < Effect::Writes,
            Effect::Fails | Effect::Writes => false,
        }
    }

    fn effect(&mut self, expr: &Expr) -> Effect {
        if let Some(&effect) = self.effects.get(&std::ptr::from_ref(expr)) {
            return effect;
        }
        let (own, operands): (_, Vec<&Expr>) = match &expr.kind {
            ExprKind::Word(_) | ExprKind::Int(_) | ExprKind::Bool(_) => return Effect::Nothing,
            // No expression assigns a local.
            ExprKind::UnsetArray | ExprKind::Null | ExprKind::Local(_) => return Effect::Nothing,
            ExprKind::Global(_) => return Effect::Reads,
            ExprKind::Text(_) => return Effect::Fails,
            ExprKind::Call(..) | ExprKind::Force(_) => return Effect::Writes,
            ExprKind::Bound(_) | ExprKind::Old(_) | ExprKind::Quantified(..) => unreachable!("no claim runs"),
            ExprKind::Arith(arith, a, b) if arith.divides() || expr.ty.is_uniform() => {
                (Effect::Fails, vec![a, b])
            }
            ExprKind::Arith(_, a, b)
            | ExprKind::Compare(_, a, b)
            | ExprKind::Same(a, b)
            | ExprKind::And(a, b)
            | ExprKind::Or(a, b) => (Effect::Nothing, vec![a, b]),
            ExprKind::Length(a) if a.may_be_null(self.has_null_arrays) => (Effect::Fails, vec![a]),
            ExprKind::GetField(a, _) => (Effect::Fails, vec![a]),
            ExprKind::Is(_, a) => (Effect::Reads, vec![a]),
            ExprKind::Not(a)
            | ExprKind::Length(a)
            | ExprKind::Cast(a)
            | ExprKind::Field(a, _)
            | ExprKind::Arity(a) => (Effect::Nothing, vec![a]),
            ExprKind::Index(a, b) | ExprKind::Concat(a, b) => (Effect::Fails, vec![a, b]),
            ExprKind::ArrayOf(all)
            | ExprKind::NewArray(all)
            | ExprKind::New(_, all)
            | ExprKind::Record(_, all)
            | ExprKind::Closure(_, all)
            | ExprKind::Thunk(_, all) => (Effect::Fails, all.iter().collect()),
        };
        let effect = operands.into_iter().fold(own, |most, operand| most.max(self.effect(operand)));
        self.effects.insert(expr, effect);
        effect
    }
}
