//! Types as a union-find forest with levels: unification, generalisation and printing.

use std::rc::Rc;

use cairn_diagnostics::Span;
use rustc_hash::FxHashMap;

/// How many constructors and variables one type may have when it is written out.
pub const MAX_SIZE: usize = 100_000;
/// How many constructors and variables the instances of polymorphic types may have in all, not counting small ones.
pub const MAX_TOTAL: usize = 4_000_000;
/// An instance of up to this size costs about as much as the text that asks for it.
const SMALL: usize = 100;
/// The level of a variable that has been generalised.
const GENERIC: u32 = u32::MAX;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Type(usize);

#[derive(Clone, Debug)]
pub enum Node {
    Same(Type),
    /// The level counts the `let`s around the outermost binder whose type mentions it. A variable that the
    /// programmer wrote is rigid: it unifies with no other type.
    Variable {
        level: u32,
        rigid: bool,
    },
    Int,
    Bool,
    List(Type),
    Pair(Type, Type),
    Function(Type, Type),
}

pub enum Clash {
    /// The parts of the expected and the found type that differ.
    Differ(Type, Type),
    /// A variable, and a type that contains it.
    Occurs(Type, Type),
    TooLarge,
}

#[derive(Default)]
pub struct Types {
    nodes: Vec<Node>,
    /// The text that gave rise to each node.
    origins: Vec<Span>,
    /// What the current unification has overwritten.
    trail: Vec<(Type, Node)>,
    pub level: u32,
    /// Counts towards [`MAX_TOTAL`].
    pub instantiated: usize,
}

fn spend(room: &mut usize) -> Result<(), Clash> {
    *room = room.checked_sub(1).ok_or(Clash::TooLarge)?;
    Ok(())
}

impl Types {
    pub fn add(&mut self, node: Node, origin: Span) -> Type {
        self.nodes.push(node);
        self.origins.push(origin);
        Type(self.nodes.len() - 1)
    }

    pub fn fresh(&mut self, origin: Span) -> Type {
        self.add(Node::Variable { level: self.level, rigid: false }, origin)
    }

    fn root(&self, mut ty: Type) -> Type {
        while let Node::Same(next) = self.nodes[ty.0] {
            ty = next;
        }
        ty
    }

    /// The root, with the path to it shortened.
    fn find(&mut self, mut ty: Type) -> Type {
        let root = self.root(ty);
        while let Node::Same(next) = self.nodes[ty.0]
            && next != root
        {
            self.set(ty, Node::Same(root));
            ty = next;
        }
        root
    }

    fn set(&mut self, ty: Type, node: Node) {
        self.trail.push((ty, std::mem::replace(&mut self.nodes[ty.0], node)));
    }

    pub fn node(&self, ty: Type) -> &Node {
        &self.nodes[self.root(ty).0]
    }

    pub fn origin(&self, ty: Type) -> Span {
        self.origins[self.root(ty).0]
    }

    pub fn is_generic(&self, ty: Type) -> bool {
        matches!(self.node(ty), Node::Variable { level: GENERIC, .. })
    }

    /// Applies the most general unifier. On a clash it changes nothing, after `describe` has seen how far it came.
    pub fn unify<E>(
        &mut self,
        expected: Type,
        found: Type,
        describe: impl FnOnce(&Types, Clash) -> E,
    ) -> Result<(), E> {
        self.trail.clear();
        self.mgu(expected, found, &mut { MAX_SIZE }).map_err(|clash| {
            let error = describe(self, clash);
            while let Some((ty, node)) = self.trail.pop() {
                self.nodes[ty.0] = node;
            }
            error
        })
    }

    fn mgu(&mut self, a: Type, b: Type, room: &mut usize) -> Result<(), Clash> {
        spend(room)?;
        let (a, b) = (self.find(a), self.find(b));
        match (&self.nodes[a.0], &self.nodes[b.0]) {
            _ if a == b => Ok(()),
            (_, &Node::Variable { level, rigid: false }) => self.bind(b, level, a),
            (&Node::Variable { level, rigid: false }, _) => self.bind(a, level, b),
            (Node::Int, Node::Int) | (Node::Bool, Node::Bool) => Ok(()),
            (&Node::List(a), &Node::List(b)) => self.mgu(a, b, room),
            (&Node::Pair(a1, a2), &Node::Pair(b1, b2))
            | (&Node::Function(a1, a2), &Node::Function(b1, b2)) => {
                self.mgu(a1, b1, room)?;
                self.mgu(a2, b2, room)
            }
            _ => Err(Clash::Differ(a, b)),
        }
    }

    fn bind(&mut self, variable: Type, level: u32, ty: Type) -> Result<(), Clash> {
        let inside = self.variables(ty)?;
        if inside.contains(&variable) {
            return Err(Clash::Occurs(variable, ty));
        }
        self.move_deeper_than(level, inside, level);
        self.set(variable, Node::Same(ty));
        Ok(())
    }

    /// Each occurrence, from the left.
    fn variables(&mut self, ty: Type) -> Result<Vec<Type>, Clash> {
        let (mut found, mut pending, mut room) = (Vec::new(), vec![ty], MAX_SIZE);
        while let Some(ty) = pending.pop() {
            spend(&mut room)?;
            let ty = self.find(ty);
            match self.nodes[ty.0] {
                Node::Variable { .. } => found.push(ty),
                Node::List(cell) => pending.push(cell),
                Node::Pair(a, b) | Node::Function(a, b) => pending.extend([b, a]),
                Node::Same(_) | Node::Int | Node::Bool => {}
            }
        }
        Ok(found)
    }

    /// Gives a new level to those of the variables that are deeper than `depth`, and returns them.
    fn move_deeper_than(&mut self, depth: u32, mut variables: Vec<Type>, to: u32) -> Vec<Type> {
        variables.retain(|&variable| match self.nodes[variable.0].clone() {
            Node::Variable { level, rigid } if level > depth && level != GENERIC => {
                self.set(variable, Node::Variable { level: to, rigid });
                true
            }
            _ => false,
        });
        variables
    }

    /// Quantifies the variables that the context does not mention, and returns them.
    pub fn generalise(&mut self, ty: Type) -> Result<Vec<Type>, Clash> {
        let variables = self.variables(ty)?;
        Ok(self.move_deeper_than(self.level, variables, GENERIC))
    }

    /// The type with fresh variables for its quantified ones.
    pub fn instantiate(&mut self, ty: Type) -> Result<Type, Clash> {
        let before = self.nodes.len();
        let instance = self.copy(ty, &mut FxHashMap::default(), &mut { MAX_SIZE });
        self.instantiated += Some(self.nodes.len() - before).filter(|&size| size > SMALL).unwrap_or(0);
        instance
    }

    fn copy(&mut self, ty: Type, fresh: &mut FxHashMap<Type, Type>, room: &mut usize) -> Result<Type, Clash> {
        spend(room)?;
        let ty = self.find(ty);
        let (origin, node) = (self.origins[ty.0], self.nodes[ty.0].clone());
        let mut is_changed = false;
        let mut part = |part| {
            let copy = self.copy(part, fresh, room)?;
            is_changed |= copy != self.root(part);
            Ok(copy)
        };
        let node = match node {
            Node::Variable { level: GENERIC, .. } => {
                return Ok(*fresh.entry(ty).or_insert_with(|| self.fresh(origin)));
            }
            Node::List(cell) => Node::List(part(cell)?),
            Node::Pair(a, b) => Node::Pair(part(a)?, part(b)?),
            Node::Function(a, b) => Node::Function(part(a)?, part(b)?),
            leaf => leaf,
        };
        Ok(if is_changed { self.add(node, origin) } else { ty })
    }
}

/// Writes types, naming their variables `X`, `Y`, `Z`, `X1`, ... in order of appearance.
pub struct Namer<'t> {
    types: &'t Types,
    names: FxHashMap<Type, Rc<str>>,
    reserved: Vec<Rc<str>>,
    used: usize,
    /// The types that are written in place of some quantified variables.
    instance: FxHashMap<Type, Type>,
}

impl<'t> Namer<'t> {
    pub fn new(types: &'t Types) -> Namer<'t> {
        Namer {
            types,
            names: FxHashMap::default(),
            reserved: Vec::new(),
            used: 0,
            instance: FxHashMap::default(),
        }
    }

    /// Lets these rigid variables keep the names that the programmer gave them.
    pub fn keeping(types: &'t Types, written: &FxHashMap<Rc<str>, Type>) -> Namer<'t> {
        let names = written.iter().map(|(name, &ty)| (types.root(ty), name.clone())).collect();
        Namer { names, reserved: written.keys().cloned().collect(), ..Namer::new(types) }
    }

    /// Until they are forgotten, writes the scheme's quantified variables as the types that they are in `instance`.
    pub fn instantiate(&mut self, scheme: Type, quantified: &[Type], instance: Type) {
        let mut waiting = vec![(scheme, instance)];
        while let Some((general, special)) = waiting.pop() {
            match (self.types.node(general), self.types.node(special)) {
                _ if self.types.root(general) == self.types.root(special) => {}
                _ if quantified.contains(&self.types.root(general)) => {
                    self.instance.insert(self.types.root(general), special);
                }
                (&Node::List(a), &Node::List(b)) => waiting.push((a, b)),
                (&Node::Pair(a1, a2), &Node::Pair(b1, b2))
                | (&Node::Function(a1, a2), &Node::Function(b1, b2)) => {
                    waiting.extend([(a1, b1), (a2, b2)]);
                }
                _ => {}
            }
        }
    }

    pub fn forget(&mut self, quantified: &[Type]) {
        self.instance.retain(|variable, _| !quantified.contains(variable));
    }

    pub fn has_named_any(&self) -> bool {
        !self.names.is_empty()
    }

    fn resolved(&self, mut ty: Type) -> Type {
        while let Some(&special) = self.instance.get(&self.types.root(ty)) {
            ty = special;
        }
        ty
    }

    /// A type beyond the limit on size is cut short.
    pub fn show(&mut self, ty: Type) -> String {
        let mut text = String::new();
        if self.write(ty, &mut text, &mut { MAX_SIZE }).is_err() {
            text.push('…');
        }
        text
    }

    fn write(&mut self, ty: Type, text: &mut String, room: &mut usize) -> Result<(), Clash> {
        spend(room)?;
        let ty = self.resolved(ty);
        let (parts, end): (&[(&str, Type)], _) = match *self.types.node(ty) {
            Node::Int => (&[], "int"),
            Node::Bool => (&[], "bool"),
            Node::List(cell) => (&[("[", cell)], "]"),
            Node::Pair(a, b) => (&[("(", a), (", ", b)], ")"),
            Node::Function(a, b) if matches!(self.types.node(self.resolved(a)), Node::Function(..)) => {
                (&[("(", a), (") -> ", b)], "")
            }
            Node::Function(a, b) => (&[("", a), (" -> ", b)], ""),
            Node::Same(_) | Node::Variable { .. } => (&[], &*self.name(self.types.root(ty))),
        };
        for &(before, part) in parts {
            text.push_str(before);
            self.write(part, text, room)?;
        }
        text.push_str(end);
        Ok(())
    }

    fn name(&mut self, variable: Type) -> Rc<str> {
        while !self.names.contains_key(&variable) {
            let name = usual_name(self.used);
            self.used += 1;
            if !self.reserved.contains(&name) {
                self.names.insert(variable, name);
            }
        }
        self.names[&variable].clone()
    }
}

/// `X`, `Y`, `Z`, `X1`, and so on.
pub fn usual_name(index: usize) -> Rc<str> {
    let (letter, round) = (["X", "Y", "Z"][index % 3], index / 3);
    if round == 0 { letter.into() } else { format!("{letter}{round}").into() }
}
