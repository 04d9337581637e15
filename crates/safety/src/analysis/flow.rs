//! Which arrays may be the same one, and which numbers a check can depend on.
//!
//! Arrays that flow into one another share a class, as do their rows (Steensgaard's analysis). Numbers that no
//! check depends on are left out of the formulas, which costs only precision. Objects are told apart only by
//! their layouts, so a field is like one variable for all of them.
//!
//! ```text
//! a: int[] = {1, 2}
//! b: int[] = a              `a` and `b` share a class, and `c` has its own
//! c: int[] = {3}
//! sum: int = b[i] + c[0]    `i` is relevant, since it is an index
//! return sum                `sum` and the cells are not, since no check reads them
//! ```

use std::ptr;

use cairn_ir::contract::{Annotated, Claim, Clause, Linkage, Measure};
use cairn_ir::tree::{Callee, Expr, ExprKind, LocalId, Program, Stmt, StmtKind};
use cairn_ir::{FuncId, GlobalId, LayoutId, Type};
use rustc_hash::{FxHashMap, FxHashSet};

use super::patterns::Patterns;

/// A scalar variable, a class of arrays, or the scalar cells of a class.
pub type Node = usize;

/// One field of all the objects of a layout.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Field {
    pub layout: LayoutId,
    pub index: u32,
}

impl Field {
    pub fn of(object: &Expr, index: u32) -> Field {
        let Type::Object(layout) = object.ty else { unreachable!("only an object has fields") };
        Field { layout, index }
    }

    pub fn all_of(program: &Program, layout: LayoutId) -> impl Iterator<Item = Field> {
        (0..).zip(&program.layouts[layout.index()].fields).map(move |(index, _)| Field { layout, index })
    }

    pub fn all(program: &Program) -> impl Iterator<Item = Field> {
        (0..program.layouts.len()).flat_map(|layout| Field::all_of(program, LayoutId::new(layout)))
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Holder {
    Local(FuncId, LocalId),
    Global(GlobalId),
    Result(FuncId, usize),
    Field(Field),
    /// Names a field's heap, apart from that of the arrays which it holds.
    Heap(Field),
    /// How often the function is called.
    Calls(FuncId),
    /// What an expression allocates, by the expression's address.
    Made(usize),
    /// Whatever code outside the program holds of this type.
    Outside(Type),
}

/// If a check can depend on `user`, then it can depend on `used` too, as after `user = used + 1`.
struct Need {
    user: Node,
    used: Node,
}

#[derive(Default)]
pub struct Flow {
    nodes: FxHashMap<Holder, Node>,
    /// The union-find forest. After `finish`, each node points straight at its root.
    parents: Vec<Node>,
    types: Vec<Type>,
    cells: Vec<Option<Node>>,
    needs: Vec<Need>,
    /// The nodes that some check can depend on.
    relevant: FxHashSet<Node>,
    starts_unset: FxHashSet<Node>,
    stored: FxHashSet<Node>,
    escapes: FxHashSet<Node>,
    open_layouts: FxHashSet<LayoutId>,
    /// Whether the unset array is null in some function.
    pub has_null_arrays: bool,
    /// Whether the program has any annotation.
    pub is_annotated: bool,
    /// Whether one has a quantifier or `old`, so that the exact contents of arrays are worth following further.
    pub is_specified: bool,
    pub(super) patterns: Patterns,
}

impl Flow {
    pub fn of(annotated: &Annotated) -> Flow {
        let mut flow = Flow::default();
        let program = &annotated.program;
        flow.has_null_arrays = program.functions.iter().any(|function| function.has_null_arrays);
        for field in Field::all(program) {
            let ty = program.layouts[field.layout.index()].fields[field.index as usize].ty;
            flow.add(Holder::Field(field), ty);
            flow.add(Holder::Heap(field), Type::Word);
        }
        for (index, global) in program.globals.iter().enumerate() {
            flow.add(Holder::Global(GlobalId::new(index)), global.ty);
        }
        for (index, (function, contract)) in program.functions.iter().zip(&annotated.contracts).enumerate() {
            let id = FuncId::new(index);
            flow.add(Holder::Calls(id), Type::Word);
            let mut signature = Vec::new();
            for (local, declared) in function.locals.iter().enumerate() {
                let node = flow.add(Holder::Local(id, LocalId::new(local)), declared.ty);
                signature.extend((local < function.params).then_some(node));
            }
            for (result, &ty) in function.results.iter().enumerate() {
                let node = flow.add(Holder::Result(id, result), ty);
                flow.nodes.insert(Holder::Local(id, LocalId::new(function.locals.len() + result)), node);
                signature.push(node);
            }
            if contract.linkage != Linkage::Closed {
                signature.into_iter().for_each(|node| flow.escape(node, program));
            }
        }
        for (index, (function, contract)) in program.functions.iter().zip(&annotated.contracts).enumerate() {
            let id = FuncId::new(index);
            let claimed = annotated.claimed_in(id);
            let is_exact = |expr: &Expr| matches!(expr.kind, ExprKind::Quantified(..) | ExprKind::Old(_));
            flow.is_annotated |= !claimed.is_empty();
            flow.is_specified |= claimed.iter().any(|expr| expr.any(&is_exact));
            let follows_tests = claimed.len() > contract.claimed().len();
            let mut walk = Walk { flow: &mut flow, annotated, id, follows_tests, controls: Vec::new() };
            walk.block(&function.body);
            walk.clauses(&contract.requires);
            walk.clauses(&contract.ensures);
            walk.measure(contract.decreases.as_ref());
        }
        flow.finish();
        flow.patterns = Patterns::of(program, &flow);
        flow.follow_scanned_results(program);
        flow
    }

    /// A function may return a bound on the cells that it has scanned, which its caller only tests.
    fn follow_scanned_results(&mut self, program: &Program) {
        for (index, function) in program.functions.iter().enumerate() {
            let (id, mut has_scan, mut results) = (FuncId::new(index), false, Vec::new());
            for stmt in &function.body {
                stmt.each(&mut |stmt| {
                    has_scan |= !self.scans(stmt).is_empty();
                    let StmtKind::Return(values) = &stmt.kind else { return };
                    for (index, value) in values.iter().enumerate() {
                        if let (ExprKind::Local(local), Type::Word) = (&value.kind, value.ty)
                            && self.is_relevant(self.node(Holder::Local(id, *local)))
                        {
                            results.push(self.node(Holder::Result(id, index)));
                        }
                    }
                });
            }
            self.relevant.extend(results.into_iter().filter(|_| has_scan));
        }
    }

    pub fn node(&self, holder: Holder) -> Node {
        self.parents[self.nodes[&holder]]
    }

    pub fn ty(&self, node: Node) -> Type {
        self.types[node]
    }

    pub fn cell(&self, class: Node) -> Option<Node> {
        self.cells[class].map(|cell| self.parents[cell])
    }

    /// The class, its rows' class, and so on. It is empty for a scalar.
    pub fn chain(&self, class: Node) -> impl Iterator<Item = Node> {
        std::iter::successors(Some(class), |&class| self.cell(class))
            .filter(|&node| self.cells[node].is_some())
    }

    /// The class of an expression that gives an array.
    pub fn class(&self, function: FuncId, expr: &Expr) -> Node {
        match &expr.kind {
            ExprKind::Local(local) => self.node(Holder::Local(function, *local)),
            ExprKind::Global(global) => self.node(Holder::Global(*global)),
            ExprKind::GetField(object, index) => self.node(Holder::Field(Field::of(object, *index))),
            ExprKind::Index(array, _) => self.cell(self.class(function, array)).expect("arrays have cells"),
            ExprKind::Call(Callee::Function(callee), _) => self.node(Holder::Result(*callee, 0)),
            ExprKind::Old(array) => self.class(function, array),
            _ => self.node(made(expr)),
        }
    }

    pub fn is_relevant(&self, node: Node) -> bool {
        self.relevant.contains(&node)
    }

    /// Whether proofs follow what this class's cells hold.
    pub fn tracks_cells(&self, class: Node) -> bool {
        self.cell(class).is_some_and(|cell| self.cells[cell].is_some() || self.is_relevant(cell))
    }

    /// Whether some array of the class starts with unset cells, to be filled later.
    pub fn starts_unset(&self, class: Node) -> bool {
        self.starts_unset.contains(&class)
    }

    pub fn is_stored(&self, class: Node) -> bool {
        self.stored.contains(&class)
    }

    /// Whether code outside the program may hold an array of the class.
    pub fn escapes(&self, class: Node) -> bool {
        self.escapes.contains(&class)
    }

    /// Whether code outside the program may make or change objects of the layout.
    pub fn is_open(&self, layout: LayoutId) -> bool {
        self.open_layouts.contains(&layout)
    }

    pub fn escaping(&self) -> impl Iterator<Item = Node> {
        self.escapes.iter().copied()
    }

    fn fresh(&mut self, ty: Type) -> Node {
        let cell = ty.element().map(|element| self.fresh(element));
        self.relevant.extend(matches!(ty, Type::Object(_)).then_some(self.parents.len()));
        self.parents.push(self.parents.len());
        self.types.push(ty);
        self.cells.push(cell);
        self.parents.len() - 1
    }

    fn add(&mut self, holder: Holder, ty: Type) -> Node {
        if !self.nodes.contains_key(&holder) {
            let node = self.fresh(ty);
            self.nodes.insert(holder, node);
        }
        self.nodes[&holder]
    }

    fn escape(&mut self, node: Node, program: &Program) {
        if let Type::Object(layout) = self.types[node]
            && self.open_layouts.insert(layout)
        {
            Field::all_of(program, layout)
                .for_each(|it| self.escape(self.nodes[&Holder::Field(it)], program));
        }
        let Some(cell) = self.cells[node] else { return };
        let outside = self.add(Holder::Outside(self.types[node]), self.types[node]);
        self.unify(node, outside);
        self.escapes.insert(node);
        self.stored.insert(node);
        self.escape(cell, program);
    }

    fn find(&mut self, mut node: Node) -> Node {
        while self.parents[node] != node {
            self.parents[node] = self.parents[self.parents[node]];
            node = self.parents[node];
        }
        node
    }

    fn unify(&mut self, a: Node, b: Node) {
        let (a, b) = (self.find(a), self.find(b));
        self.parents[b] = a;
        if let (true, Some(a), Some(b)) = (a != b, self.cells[a], self.cells[b]) {
            self.unify(a, b);
        }
    }

    fn finish(&mut self) {
        self.parents = (0..self.parents.len()).map(|node| self.find(node)).collect();
        let Flow { parents, relevant, starts_unset, stored, escapes, .. } = self;
        for set in [&mut *relevant, starts_unset, stored, escapes] {
            *set = set.iter().map(|&node| parents[node]).collect();
        }
        let mut needed = vec![Vec::new(); parents.len()];
        for &Need { user, used } in &self.needs {
            needed[parents[user]].push(parents[used]);
        }
        let mut waiting: Vec<Node> = relevant.iter().copied().collect();
        while let Some(node) = waiting.pop() {
            waiting.extend(needed[node].iter().filter(|&&used| relevant.insert(used)));
        }
    }
}

fn made(expr: &Expr) -> Holder {
    Holder::Made(ptr::from_ref(expr).addr())
}

struct Walk<'a> {
    flow: &'a mut Flow,
    annotated: &'a Annotated,
    id: FuncId,
    /// Whether the body has annotations, which may hold only because of what any test has found.
    follows_tests: bool,
    /// What decides how often the innermost loop goes round.
    controls: Vec<Node>,
}

impl Walk<'_> {
    fn clauses(&mut self, clauses: &[Clause]) {
        for clause in clauses {
            match &clause.claim {
                Claim::Holds(truth) => self.demand(truth),
                Claim::Every { array, depth, bound, .. } => {
                    self.demand(bound);
                    let mut node = self.sources(array)[0];
                    for _ in 0..*depth {
                        self.flow.relevant.insert(node);
                        node = self.flow.cells[node].expect("arrays have cells");
                    }
                    self.flow.relevant.insert(node);
                }
            }
        }
    }

    fn measure(&mut self, measure: Option<&Measure>) {
        measure.into_iter().flat_map(|measure| &measure.parts).for_each(|part| self.demand(part));
    }

    fn test(&mut self, test: &Expr) {
        if self.follows_tests { self.demand(test) } else { _ = self.sources(test) }
    }

    fn block(&mut self, block: &[Stmt]) {
        block.iter().for_each(|stmt| self.statement(stmt));
    }

    fn statement(&mut self, stmt: &Stmt) {
        match &stmt.kind {
            StmtKind::SetLocal(local, value) => self.assign(Holder::Local(self.id, *local), value),
            StmtKind::SetGlobal(global, value) => {
                self.repeats_with_calls(Holder::Global(*global));
                self.assign(Holder::Global(*global), value);
            }
            StmtKind::Store { array, index, value } => {
                let (class, cell) = self.indexed(array, index);
                self.flow.stored.insert(class);
                let sources = self.sources(value);
                self.flow_into(cell, &sources);
            }
            StmtKind::SetField { object, field, value } => {
                self.sources(object);
                let field = Holder::Field(Field::of(object, *field));
                self.repeats_with_calls(field);
                self.assign(field, value);
            }
            StmtKind::Call { callee, args, results } => {
                self.arguments(*callee, args);
                let Callee::Function(callee) = callee else { return };
                for (index, local) in
                    results.iter().enumerate().filter_map(|(index, it)| Some((index, (*it)?)))
                {
                    let result = self.flow.nodes[&Holder::Result(*callee, index)];
                    self.repeats_with_loop(Holder::Local(self.id, local));
                    self.flow_into(self.flow.nodes[&Holder::Local(self.id, local)], &[result]);
                }
            }
            StmtKind::Return(values) => {
                values
                    .iter()
                    .enumerate()
                    .for_each(|(index, value)| self.assign(Holder::Result(self.id, index), value));
            }
            StmtKind::Assert(truth) => self.demand(truth),
            StmtKind::Skip => {
                self.clauses(self.annotated.points.get(&stmt.span).map_or(&[], |it| &it.clauses))
            }
            StmtKind::If { test, then, otherwise } => {
                self.test(test);
                self.block(then);
                self.block(otherwise);
            }
            StmtKind::While { test, body } => {
                self.clauses(self.annotated.invariants.get(&stmt.span).map_or(&[], Vec::as_slice));
                self.measure(self.annotated.measures.get(&stmt.span));
                self.test(test);
                let mut controls = Vec::new();
                test.each(&mut |expr| match expr.kind {
                    ExprKind::Local(local) => controls.push(self.flow.nodes[&Holder::Local(self.id, local)]),
                    ExprKind::Global(global) => controls.push(self.flow.nodes[&Holder::Global(global)]),
                    ExprKind::GetField(ref object, index) => {
                        controls.push(self.flow.nodes[&Holder::Field(Field::of(object, index))])
                    }
                    _ => {}
                });
                let outer = std::mem::replace(&mut self.controls, controls);
                self.block(body);
                self.controls = outer;
            }
            _ => stmt.operands().into_iter().for_each(|operand| _ = self.sources(operand)),
        }
    }

    fn assign(&mut self, holder: Holder, value: &Expr) {
        let (node, sources) = (self.flow.nodes[&holder], self.sources(value));
        self.repeats_with_loop(holder);
        self.flow_into(node, &sources);
    }

    /// A bound on a variable that a loop changes needs the variables in the loop's test.
    fn repeats_with_loop(&mut self, holder: Holder) {
        let node = self.flow.nodes[&holder];
        self.flow.needs.extend(self.controls.iter().map(|&control| Need { user: node, used: control }));
    }

    /// A bound on a global that a function changes needs the tests of the loops that call the function.
    fn repeats_with_calls(&mut self, holder: Holder) {
        self.flow
            .needs
            .push(Need { user: self.flow.nodes[&holder], used: self.flow.nodes[&Holder::Calls(self.id)] });
    }

    fn flow_into(&mut self, node: Node, sources: &[Node]) {
        match self.flow.cells[node] {
            Some(_) => self.flow.unify(node, sources[0]),
            None => self.flow.needs.extend(sources.iter().map(|&source| Need { user: node, used: source })),
        }
    }

    fn demand(&mut self, expr: &Expr) {
        let sources = self.sources(expr);
        self.flow.relevant.extend(sources);
    }

    /// The sources of an operand that may be checked for null.
    fn opened(&mut self, operand: &Expr) -> Vec<Node> {
        let sources = self.sources(operand);
        if operand.may_be_null(self.annotated.program.functions[self.id.index()].has_null_arrays) {
            self.flow.relevant.extend(&sources);
        }
        sources
    }

    fn indexed(&mut self, array: &Expr, index: &Expr) -> (Node, Node) {
        let class = self.sources(array)[0];
        self.flow.relevant.insert(class);
        self.demand(index);
        (class, self.flow.cells[class].expect("arrays have cells"))
    }

    fn arguments(&mut self, callee: Callee, args: &[Expr]) {
        if let Callee::Function(callee) = callee {
            self.repeats_with_loop(Holder::Calls(callee));
            self.repeats_with_calls(Holder::Calls(callee));
        }
        for (index, arg) in args.iter().enumerate() {
            if let Callee::Function(callee) = callee {
                let sources = self.sources(arg);
                self.flow_into(self.flow.nodes[&Holder::Local(callee, LocalId::new(index))], &sources);
            } else {
                self.opened(arg);
            }
        }
    }

    /// An array's class, or else what a scalar is computed from.
    fn sources(&mut self, expr: &Expr) -> Vec<Node> {
        match &expr.kind {
            ExprKind::Local(local) => vec![self.flow.nodes[&Holder::Local(self.id, *local)]],
            ExprKind::Global(global) => vec![self.flow.nodes[&Holder::Global(*global)]],
            ExprKind::Index(array, index) => vec![self.indexed(array, index).1],
            ExprKind::Length(array) => self.opened(array),
            ExprKind::Old(inner) => self.sources(inner),
            ExprKind::GetField(object, index) => {
                self.sources(object);
                vec![self.flow.nodes[&Holder::Field(Field::of(object, *index))]]
            }
            ExprKind::New(_, values) => {
                for (index, value) in (0..).zip(values) {
                    let sources = self.sources(value);
                    self.flow_into(self.flow.nodes[&Holder::Field(Field::of(expr, index))], &sources);
                }
                Vec::new()
            }
            ExprKind::Call(callee, args) => {
                self.arguments(*callee, args);
                match callee {
                    Callee::Function(callee) => vec![self.flow.nodes[&Holder::Result(*callee, 0)]],
                    _ => vec![self.flow.add(made(expr), expr.ty)],
                }
            }
            _ if expr.ty.element().is_some() => vec![self.allocation(expr)],
            kind => {
                let operands: Vec<Vec<Node>> = expr.operands().map(|operand| self.sources(operand)).collect();
                if matches!(kind, ExprKind::Arith(arith, ..) if arith.divides()) {
                    self.flow.relevant.extend(&operands[1]);
                }
                let sources = operands.concat();
                if !matches!(kind, ExprKind::Compare(..)) && sources.len() <= 8 {
                    return sources;
                }
                // After `i < n`, a bound on either side bounds the other, so each needs the other through one hub.
                let hub = self.flow.add(made(expr), expr.ty);
                self.flow.needs.extend(sources.iter().map(|&source| Need { user: hub, used: source }));
                if matches!(kind, ExprKind::Compare(..)) {
                    self.flow.needs.extend(sources.iter().map(|&source| Need { user: source, used: hub }));
                }
                vec![hub]
            }
        }
    }

    fn allocation(&mut self, expr: &Expr) -> Node {
        let class = self.flow.add(made(expr), expr.ty);
        let cell = self.flow.cells[class].expect("arrays have cells");
        for operand in expr.operands() {
            let is_joined = matches!(expr.kind, ExprKind::Concat(..));
            let sources = if is_joined { self.opened(operand) } else { self.sources(operand) };
            match &expr.kind {
                ExprKind::NewArray(_) => self.flow.relevant.extend(sources),
                ExprKind::Concat(..) => {
                    self.flow.needs.push(Need { user: class, used: sources[0] });
                    let copied = self.flow.cells[sources[0]].expect("arrays have cells");
                    self.flow.unify(cell, copied);
                }
                _ => self.flow_into(cell, &sources),
            }
        }
        if matches!(&expr.kind, ExprKind::NewArray(sizes) if sizes.len() == 1) {
            self.flow.starts_unset.insert(class);
        }
        class
    }
}

impl Flow {
    /// Whether a check can depend on a number that the comparison reads.
    pub fn is_relevant_comparison(&self, comparison: &Expr) -> bool {
        self.is_relevant(self.node(made(comparison)))
    }
}
