//! Copies a function for the functions that it is given, so that it calls them directly.
//!
//! ```text
//! map f l = ... f hd(l) : map f tl(l)                  map' k l = ... add k hd(l) : map' k tl(l)
//! in map (add 1) xs                              ⇒     in map' 1 xs
//! ```
//!
//! Likewise, a function whose result is applied at once gets a copy that takes those arguments itself, and so makes
//! no closure. Everything is evaluated in the order in which it was, and as often.
//!
//! The new program has only what `main` can reach, and each of its functions has variables of its own.

use cairn_diagnostics::Span;
use cairn_ir::{FuncId, GlobalId};
use rustc_hash::FxHashMap;

use super::core::{Delay, Function, Kind, Node, Program, Var};
use super::lift::bind;

/// Closures that are nested deeper or hold more values than this are passed as they are.
const DEEPEST: usize = 3;
const MOST_VALUES: usize = 10;
/// The most arguments that a copy takes for its result.
const MOST_EXTRA: usize = 3;
/// The copies may have this many nodes, and twice as many as the program.
const ALLOWANCE: usize = 3_000;
/// How many functions in a row may turn out to be only a closure.
const MOST_UNFOLDED: usize = 8;

pub fn program(source: &Program) -> Program {
    let sizes: Vec<usize> = source.functions.iter().map(|function| size(&function.body)).collect();
    let mut this = Specialiser {
        source,
        program: Program { global_names: source.global_names.clone(), ..Program::default() },
        allowance: ALLOWANCE + 2 * sizes.iter().sum::<usize>(),
        sizes,
        constants: source.constants.iter().map(|(global, body)| (*global, body)).collect(),
        copies: FxHashMap::default(),
        waiting: Vec::new(),
        scope: FxHashMap::default(),
        unfolded: 0,
    };
    this.program.main = this.copy_for(Use { function: source.main, args: Vec::new(), extra: 0 });
    for (global, body) in &source.constants {
        let body = this.node(body);
        this.program.constants.push((*global, body));
    }
    while let Some((id, wanted)) = this.waiting.pop() {
        this.write(id, &wanted);
    }
    this.program
}

fn size(node: &Node) -> usize {
    1 + node.parts().map(size).sum::<usize>()
}

/// A value whose outer closures are known, down to leaves of type `T`.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Known<T> {
    Leaf(T),
    /// One of the source's functions, with fewer arguments than it takes.
    Closure(FuncId, Vec<Known<T>>),
}

impl<T> Known<T> {
    fn map<U>(self, change: &mut impl FnMut(T) -> U) -> Known<U> {
        match self {
            Known::Leaf(leaf) => Known::Leaf(change(leaf)),
            Known::Closure(id, args) => {
                Known::Closure(id, args.into_iter().map(|arg| arg.map(change)).collect())
            }
        }
    }

    fn leaves(&self) -> Vec<&T> {
        match self {
            Known::Leaf(leaf) => vec![leaf],
            Known::Closure(_, args) => args.iter().flat_map(Known::leaves).collect(),
        }
    }

    fn depth(&self) -> usize {
        match self {
            Known::Leaf(_) => 0,
            Known::Closure(_, args) => 1 + args.iter().map(Known::depth).max().unwrap_or(0),
        }
    }
}

/// Code for a value. Its leaves are evaluated from left to right.
type Value = Known<Node>;
/// A value whose leaves are in variables, and so may be used many times.
type Bound = Known<Var>;

/// What a copy is made for.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Use {
    function: FuncId,
    /// One for each of its parameters.
    args: Vec<Known<()>>,
    /// How many arguments its result is applied to.
    extra: usize,
}

struct Specialiser<'p> {
    source: &'p Program,
    program: Program,
    sizes: Vec<usize>,
    allowance: usize,
    constants: FxHashMap<GlobalId, &'p Node>,
    copies: FxHashMap<Use, FuncId>,
    /// The copies that have no body yet.
    waiting: Vec<(FuncId, Use)>,
    /// What the source's variables stand for in the function being written.
    scope: FxHashMap<Var, Bound>,
    unfolded: usize,
}

impl<'p> Specialiser<'p> {
    fn function(&self, id: FuncId) -> &'p Function {
        &self.source.functions[id.index()]
    }

    fn fresh(&mut self, name: &str) -> Var {
        self.program.var_names.push(name.to_owned());
        self.program.var_names.len() - 1
    }

    fn copy_for(&mut self, wanted: Use) -> FuncId {
        if let Some(&id) = self.copies.get(&wanted) {
            return id;
        }
        let (id, Function { name, origin, body, .. }) =
            (FuncId::new(self.program.functions.len()), self.function(wanted.function));
        self.program.functions.push(Function {
            name: name.clone(),
            origin: *origin,
            params: Vec::new(),
            body: Kind::Nil.at(body.span),
        });
        if wanted.extra > 0 || wanted.args.iter().any(|arg| arg.depth() > 0) {
            self.allowance = self.allowance.saturating_sub(self.sizes[wanted.function.index()]);
        }
        self.copies.insert(wanted.clone(), id);
        self.waiting.push((id, wanted));
        id
    }

    fn write(&mut self, id: FuncId, wanted: &Use) {
        let (source, function) = (self.source, self.function(wanted.function));
        let mut params = Vec::new();
        self.scope.clear();
        for (&param, arg) in function.params.iter().zip(&wanted.args) {
            let bound = arg.clone().map(&mut |()| self.fresh(&source.var_names[param]));
            params.extend(bound.leaves());
            self.scope.insert(param, bound);
        }
        let extra: Vec<Var> = (0..wanted.extra).map(|_| self.fresh("x")).collect();
        params.extend(&extra);
        let body = self.applied(&function.body, &extra, function.body.span);
        let copy = &mut self.program.functions[id.index()];
        (copy.params, copy.body) = (params, body);
    }

    /// The node applied to these variables, with the application moved into its branches.
    fn applied(&mut self, node: &Node, args: &[Var], span: Span) -> Node {
        match &node.kind {
            Kind::If(parts) => {
                let test = self.node(&parts[0]);
                let [yes, no] = [1, 2].map(|arm| self.applied(&parts[arm], args, span));
                Kind::If(Box::new([test, yes, no])).at(node.span)
            }
            Kind::Let(var, parts) => {
                let (value, mut bindings) = (self.value(&parts[0]), Vec::new());
                let name = &self.source.var_names[*var];
                let value = self.limited(value, node.span);
                let bound = self.bound(value, name, &mut bindings);
                self.scope.insert(*var, bound);
                let body = self.applied(&parts[1], args, span);
                let wrap = |body, (var, value)| Kind::Let(var, Box::new([value, body])).at(node.span);
                bindings.into_iter().rfold(body, wrap)
            }
            _ => {
                let args = args.iter().map(|&arg| Known::Leaf(Kind::Var(arg).at(span))).collect();
                let value = self.application(node, args, node.span);
                self.emit(value, node.span)
            }
        }
    }

    fn bound(&mut self, value: Value, name: &str, bindings: &mut Vec<(Var, Node)>) -> Bound {
        value.map(&mut |leaf| match leaf.kind {
            Kind::Var(var) => var,
            _ => {
                let var = self.fresh(name);
                bindings.push((var, leaf));
                var
            }
        })
    }

    fn node(&mut self, node: &Node) -> Node {
        let value = self.value(node);
        self.emit(value, node.span)
    }

    fn emit(&mut self, value: Value, span: Span) -> Node {
        match value {
            Known::Leaf(node) => node,
            Known::Closure(function, args) => {
                let (id, args) = self.target(function, args, 0, span);
                Kind::Partial(id, args).at(span)
            }
        }
    }

    /// The value, as a plain closure if it is too large to follow.
    fn limited(&mut self, value: Value, span: Span) -> Value {
        if value.depth() <= DEEPEST && value.leaves().len() <= MOST_VALUES && self.allowance > 0 {
            return value;
        }
        Known::Leaf(self.emit(value, span))
    }

    /// The copy that suits some of a function's first arguments, and what to pass to it for them.
    fn target(
        &mut self,
        function: FuncId,
        args: Vec<Value>,
        extra: usize,
        span: Span,
    ) -> (FuncId, Vec<Node>) {
        let mut passed = Vec::new();
        let mut shapes: Vec<_> =
            args.into_iter().map(|arg| self.limited(arg, span).map(&mut |leaf| passed.push(leaf))).collect();
        shapes.resize(self.function(function).params.len(), Known::Leaf(()));
        (self.copy_for(Use { function, args: shapes, extra }), passed)
    }

    fn values(&mut self, nodes: &[Node]) -> Vec<Value> {
        nodes.iter().map(|node| self.value(node)).collect()
    }

    fn pair(&mut self, parts: &[Node; 2]) -> Box<[Node; 2]> {
        Box::new(parts.each_ref().map(|part| self.node(part)))
    }

    fn value(&mut self, node: &Node) -> Value {
        let span = node.span;
        let kind = match &node.kind {
            Kind::Var(var) => return self.scope[var].clone().map(&mut |var| Kind::Var(var).at(span)),
            Kind::Global(global) => match self.constant(*global) {
                Some(closure) => return closure,
                None => Kind::Global(*global),
            },
            Kind::Force(inner) => match self.value(inner) {
                Known::Leaf(inner) => Kind::Force(Box::new(inner)),
                closure => return closure,
            },
            Kind::Delay(delay) => match self.value(&delay.body) {
                closure @ Known::Closure(..) if closure.leaves().into_iter().all(Node::is_inert) => {
                    return closure;
                }
                body => {
                    let mut free: Vec<Var> =
                        delay.free.iter().flat_map(|var| self.scope[var].leaves()).copied().collect();
                    free.sort_unstable();
                    free.dedup();
                    Kind::Delay(Box::new(Delay {
                        name: delay.name.clone(),
                        source: delay.source,
                        free,
                        body: self.emit(body, span),
                    }))
                }
            },
            Kind::Partial(function, args) => return Known::Closure(*function, self.values(args)),
            Kind::Call(..) | Kind::Apply(..) => return self.application(node, Vec::new(), span),
            Kind::If(_) | Kind::Let(..) => return Known::Leaf(self.applied(node, &[], span)),
            Kind::Put(global, var, rest) => {
                let (held, value) =
                    (self.fresh(&self.source.var_names[*var]), self.node(&Kind::Var(*var).at(span)));
                return Known::Leaf(bind(
                    held,
                    value,
                    Kind::Put(*global, held, Box::new(self.node(rest))).at(span),
                ));
            }
            Kind::Int(value) => Kind::Int(value.clone()),
            Kind::Bool(truth) => Kind::Bool(*truth),
            Kind::Nil => Kind::Nil,
            Kind::Take(global) => Kind::Take(*global),
            Kind::Select(selector, part) => Kind::Select(*selector, Box::new(self.node(part))),
            Kind::Not(part) => Kind::Not(Box::new(self.node(part))),
            Kind::IsEmpty(part) => Kind::IsEmpty(Box::new(self.node(part))),
            Kind::Arith(arith, parts) => Kind::Arith(*arith, self.pair(parts)),
            Kind::Compare(compare, parts) => Kind::Compare(*compare, self.pair(parts)),
            Kind::And(parts) => Kind::And(self.pair(parts)),
            Kind::Or(parts) => Kind::Or(self.pair(parts)),
            Kind::Pair(parts) => Kind::Pair(self.pair(parts)),
            Kind::Cells(parts) => Kind::Cells(parts.iter().map(|part| self.node(part)).collect()),
        };
        Known::Leaf(kind.at(span))
    }

    /// A constant that is only a closure of closures and literals needs no evaluation, so it can be put in place.
    fn constant(&mut self, global: GlobalId) -> Option<Value> {
        let body = *self.constants.get(&global)?;
        if !self.is_plain(body, MOST_UNFOLDED) || self.unfolded >= DEEPEST || size(body) > 2 * MOST_VALUES {
            return None;
        }
        self.unfolded += 1;
        let value = self.value(body);
        self.unfolded -= 1;
        let is_literal = |leaf: &Node| matches!(leaf.kind, Kind::Int(_) | Kind::Bool(_) | Kind::Nil);
        Some(value).filter(|value| value.depth() > 0 && value.leaves().into_iter().all(is_literal))
    }

    /// Whether it is a small term that may only make closures.
    fn is_plain(&self, node: &Node, depth: usize) -> bool {
        let is_maker = match &node.kind {
            Kind::Int(_)
            | Kind::Bool(_)
            | Kind::Nil
            | Kind::Partial(..)
            | Kind::Global(_)
            | Kind::Force(_) => true,
            Kind::Delay(_) => true,
            Kind::Call(function, _) => matches!(self.function(*function).body.kind, Kind::Partial(..)),
            _ => false,
        };
        is_maker && depth > 0 && node.parts().all(|part| self.is_plain(part, depth - 1))
    }

    /// The node's value applied to `later`, which are evaluated after it.
    fn application(&mut self, node: &Node, later: Vec<Value>, span: Span) -> Value {
        match &node.kind {
            // An application that is applied further is called where it is written.
            Kind::Apply(function, args) => {
                let mut args = self.values(args);
                args.extend(later);
                self.application(function, args, node.span)
            }
            Kind::Call(function, args) => {
                let args = self.values(args);
                self.call(*function, args, later, node.span)
            }
            _ => {
                let function = self.value(node);
                self.apply(function, later, span)
            }
        }
    }

    fn apply(&mut self, function: Value, mut args: Vec<Value>, span: Span) -> Value {
        match function {
            _ if args.is_empty() => function,
            Known::Leaf(function) => {
                let args = args.into_iter().map(|arg| self.emit(arg, span)).collect();
                Known::Leaf(Kind::Apply(Box::new(function), args).at(span))
            }
            Known::Closure(function, mut given) => {
                let arity = self.function(function).params.len();
                let later = args.split_off((arity - given.len()).min(args.len()));
                given.append(&mut args);
                if given.len() < arity {
                    Known::Closure(function, given)
                } else {
                    self.call(function, given, later, span)
                }
            }
        }
    }

    fn call(&mut self, function: FuncId, mut args: Vec<Value>, mut later: Vec<Value>, span: Span) -> Value {
        if let Some(closure) = self.unfold(function, &mut args) {
            self.unfolded += 1;
            let value = self.apply(closure, later, span);
            self.unfolded -= 1;
            return value;
        }
        // An argument may come before the call only if evaluating it does nothing.
        let is_early = |arg: &&Value| self.allowance > 0 && arg.depth() == 0 && arg.leaves()[0].is_inert();
        let extra = later.iter().take(MOST_EXTRA).take_while(is_early).count();
        let (id, mut passed) = self.target(function, args, extra, span);
        passed.extend(later.drain(..extra).map(|arg| self.emit(arg, span)).collect::<Vec<_>>());
        self.apply(Known::Leaf(Kind::Call(id, passed).at(span)), later, span)
    }

    /// The closure that a function such as `f a b = fn x. ...` gives, if that holds its arguments in their order.
    fn unfold(&mut self, function: FuncId, args: &mut Vec<Value>) -> Option<Value> {
        let Function { params, body, .. } = self.function(function);
        let Kind::Partial(inner, held) = &body.kind else { return None };
        let holds_params = held.len() == params.len()
            && held
                .iter()
                .zip(params)
                .all(|(node, param)| matches!(node.kind, Kind::Var(var) if var == *param));
        (holds_params && self.unfolded < MOST_UNFOLDED).then(|| Known::Closure(*inner, std::mem::take(args)))
    }
}
