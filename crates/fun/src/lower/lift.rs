//! Builds the core form: finds free variables, lifts functions out, and applies what a name stands for.
//!
//! ```text
//! add n = fn x. x + n     ⇒     add' n x = x + n
//!                               add n = a closure of add' that holds n
//! ```

use cairn_diagnostics::Span;
use cairn_ir::tree::Origin;
use cairn_ir::{FuncId, GlobalId};

use super::core::{Delay, Function, Kind, Node, Program, Var};

/// What a name stands for.
#[derive(Clone)]
pub enum Meaning {
    Value(Var),
    /// A variable that may hold a thunk.
    Delayed(Var),
    Global(GlobalId),
    /// The function's first parameters are the variables that it captures, and `arity` counts the others.
    Function {
        id: FuncId,
        captures: Vec<Var>,
        arity: usize,
    },
}

#[derive(Default)]
pub struct Lifter {
    pub program: Program,
    /// The declaration being converted, after which its lifted parts are named.
    pub owner: String,
    mentioned: Vec<Var>,
}

/// The start of a part whose free variables are wanted.
pub struct Mark {
    mentions: usize,
    vars: usize,
}

impl Lifter {
    pub fn fresh(&mut self, name: &str) -> Var {
        self.program.var_names.push(name.to_owned());
        self.program.var_names.len() - 1
    }

    pub fn global(&mut self, name: &str) -> GlobalId {
        self.program.global_names.push(name.to_owned());
        GlobalId::new(self.program.global_names.len() - 1)
    }

    pub fn function(&mut self, name: String, params: Vec<Var>, body: Node) -> FuncId {
        self.program.functions.push(Function { name, origin: Origin::Declared, params, body });
        FuncId::new(self.program.functions.len() - 1)
    }

    pub fn mention(&mut self, var: Var, span: Span) -> Node {
        self.mentioned.push(var);
        Kind::Var(var).at(span)
    }

    pub fn mark(&self) -> Mark {
        Mark { mentions: self.mentioned.len(), vars: self.program.var_names.len() }
    }

    fn free_since(&mut self, mark: Mark) -> Vec<Var> {
        let mut free = self.mentioned.split_off(mark.mentions);
        free.retain(|&var| var < mark.vars);
        free.sort_unstable();
        free.dedup();
        free
    }

    /// Puts off a node that was made since the mark. A value or a variable needs no thunk.
    pub fn delay(&mut self, mark: Mark, source: Span, body: Node) -> Node {
        let free = self.free_since(mark);
        self.mentioned.extend(&free);
        match body.kind {
            Kind::Force(inner) if inner.is_inert() => *inner,
            _ if body.is_inert() => body,
            _ => {
                let span = body.span;
                Kind::Delay(Box::new(Delay { name: self.owner.clone(), source, free, body })).at(span)
            }
        }
    }

    /// The parameters and the body were made since the mark. With no name of its own, the function takes its
    /// owner's, and stands for the text at `source`.
    pub fn lift(
        &mut self,
        mark: Mark,
        name: Option<&str>,
        source: Span,
        params: Vec<Var>,
        body: Node,
    ) -> Meaning {
        let (captures, arity) = (self.free_since(mark), params.len());
        let id =
            self.function(name.unwrap_or(&self.owner).to_owned(), [captures.clone(), params].concat(), body);
        if name.is_none() {
            self.program.functions[id.index()].origin = Origin::Expression(source);
        }
        Meaning::Function { id, captures, arity }
    }

    /// The value of a name, at `head`, applied to any number of arguments.
    pub fn apply_name(&mut self, meaning: Meaning, head: Span, mut args: Vec<Node>, span: Span) -> Node {
        let function = match meaning {
            Meaning::Value(var) => self.mention(var, head),
            Meaning::Delayed(var) => self.mention(var, head).forced(),
            Meaning::Global(global) => Kind::Global(global).at(head).forced(),
            Meaning::Function { id, captures, arity } => {
                let kind = if args.len() < arity { Kind::Partial } else { Kind::Call };
                let captures = captures.into_iter().map(|var| self.mention(var, head));
                kind(id, captures.chain(args.drain(..arity.min(args.len()))).collect()).at(span)
            }
        };
        apply(function, args, span)
    }
}

pub fn apply(function: Node, args: Vec<Node>, span: Span) -> Node {
    if args.is_empty() { function } else { Kind::Apply(Box::new(function), args).at(span) }
}

pub fn bind(var: Var, value: Node, body: Node) -> Node {
    let span = value.span;
    Kind::Let(var, Box::new([value, body])).at(span)
}
