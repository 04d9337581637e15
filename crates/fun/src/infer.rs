//! Principal types. Declarations without signatures are inferred a group of mutually recursive ones at a
//! time, after those that they use; a signature is trusted wherever its name is used, and checked last.
//!
//! ```text
//! id x = x                                  first:  id :: a -> a
//! even n = if n = 0 then T else odd (n - 1)
//! odd n = if n = 0 then F else even (id n - 1)    then both together: int -> bool
//! ```

use std::rc::Rc;

use cairn_diagnostics::{Diagnostic, FileId, Span};
use cairn_syntax::fun::ast::{self, TypeKind};
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashMap;

use crate::advice::Mismatch;
use crate::resolve::Notes;
use crate::term::{Builtin, Declaration, Kind, Operator, Pattern, Program, Term, VariableId};
use crate::types::{MAX_TOTAL, Namer, Node, Type, Types};
use crate::{Polymorphism, Resolved, codes, mismatch};

/// Bounds the search for an earlier report of the same unknown type.
const MOST_COMPARED: usize = 100;

#[derive(Default)]
pub struct Typing {
    pub types: Types,
    pub declarations: FxHashMap<usize, Type>,
    /// Each variable's type, and the variables in it that are quantified.
    pub variables: FxHashMap<VariableId, (Type, Vec<Type>)>,
    pub terms: FxHashMap<Span, Type>,
}

struct Inference<'a> {
    program: &'a Program,
    notes: &'a Notes,
    source: &'a (FileId, Box<str>),
    polymorphism: Polymorphism,
    /// The first mismatch in the body that is being typed, with the types expected and found. Any later one is
    /// likely to follow from it.
    mismatch: Option<(Diagnostic, [Type; 2])>,
    typing: Typing,
    /// The type variables that the programmer has named here.
    written: FxHashMap<Rc<str>, Type>,
    errors: Vec<Diagnostic>,
}

/// Inference stops at a type that is too large, and goes on after any other error.
type Inferred<T = Type> = Result<T, Box<Diagnostic>>;

pub fn program(
    Resolved { program, notes, source, .. }: &Resolved,
    polymorphism: Polymorphism,
) -> (Typing, Vec<Diagnostic>) {
    let mut inference = Inference {
        program,
        notes,
        source,
        polymorphism,
        mismatch: None,
        typing: Typing::default(),
        written: FxHashMap::default(),
        errors: Vec::new(),
    };
    let fatal = inference.declarations().and_then(|()| inference.main()).err();
    inference.errors.extend(inference.mismatch.map(|(error, _)| error));
    inference.errors.extend(fatal.map(|error| *error));
    (inference.typing, inference.errors)
}

/// An operator's typing rule, and the types of its operands and result.
pub fn signature(operator: Operator) -> (&'static str, Node, Node) {
    match operator.precedence() {
        Operator::AND => ("AND", Node::Bool, Node::Bool),
        Operator::OR => ("OR", Node::Bool, Node::Bool),
        Operator::COMPARISON => ("OP2", Node::Int, Node::Bool),
        _ => ("OP1", Node::Int, Node::Int),
    }
}

/// The declarations with no signature, in groups that mention one another, each after those that it mentions.
pub fn groups(Notes { signatures, mentions, .. }: &Notes) -> Vec<Vec<usize>> {
    let mut uses = DiGraph::<(), ()>::new();
    signatures.iter().for_each(|_| _ = uses.add_node(()));
    for (user, used) in mentions.iter().enumerate() {
        let unsigned = used.iter().filter(|&&used| signatures[used].is_none());
        uses.extend_with_edges(unsigned.map(|&used| (NodeIndex::new(user), NodeIndex::new(used))));
    }
    let mut groups = Vec::new();
    for group in kosaraju_scc(&uses) {
        let mut group = Vec::from_iter(group.into_iter().map(NodeIndex::index));
        group.retain(|&index| signatures[index].is_none());
        group.sort_unstable();
        groups.extend((!group.is_empty()).then_some(group));
    }
    groups
}

impl Inference<'_> {
    fn declarations(&mut self) -> Inferred<()> {
        let Notes { signatures, assumed, .. } = self.notes;
        for (variable, signature) in assumed {
            (self.typing.types.level, self.written) = (1, FxHashMap::default());
            let scheme = self.written_type(signature, true);
            let quantified = self.generalise(scheme, 0, signature.span)?;
            self.typing.variables.insert(*variable, (scheme, quantified));
        }
        let mut signed = Vec::new();
        for (index, signature) in signatures.iter().enumerate() {
            let Some(signature) = signature else { continue };
            self.typing.types.level = 1;
            let [scheme, rigid] = [(); 2].map(|()| {
                self.written.clear();
                self.written_type(signature, true)
            });
            signed.push((index, rigid, std::mem::take(&mut self.written)));
            self.generalise(scheme, 0, signature.span)?;
            self.typing.declarations.insert(index, scheme);
        }
        for group in groups(self.notes) {
            self.group(&group)?;
        }
        for (index, rigid, written) in signed {
            (self.typing.types.level, self.written) = (1, written);
            let declaration = &self.program.declarations[index];
            let (ty, result) = self.outline(declaration);
            self.unify(rigid, ty, declaration.span)?;
            if let Some((error, _)) = &mut self.mismatch {
                error.help = Some("the equation has more parameters than its signature, or other ones; change one of the two".into());
            }
            let is_misdescribed = self.mismatch.is_some();
            self.check(&declaration.body, result)?;
            self.report_mismatch(&declaration.body);
            if is_misdescribed {
                self.excuse(index)?;
            }
        }
        Ok(())
    }

    fn group(&mut self, group: &[usize]) -> Inferred<()> {
        let declarations = &self.program.declarations;
        (self.typing.types.level, self.written) = (1, FxHashMap::default());
        let outlines: Vec<_> =
            group.iter().map(|&index| (index, self.outline(&declarations[index]))).collect();
        self.typing.declarations.extend(outlines.iter().map(|&(index, (ty, _))| (index, ty)));
        let mut is_faulty = false;
        for &(index, (_, result)) in &outlines {
            self.check(&declarations[index].body, result)?;
            is_faulty |= self.mismatch.is_some() || self.notes.faulty.contains(&index);
            self.report_mismatch(&declarations[index].body);
        }
        for (index, (ty, _)) in outlines {
            self.generalise(ty, 0, declarations[index].span)?;
            if is_faulty {
                self.excuse(index)?;
            }
        }
        Ok(())
    }

    /// Lets a faulty declaration suit any use, so that its mistake is not reported again there.
    fn excuse(&mut self, index: usize) -> Inferred<()> {
        let span = self.program.declarations[index].span;
        self.typing.types.level = 1;
        let anything = self.typing.types.fresh(span);
        self.typing.declarations.insert(index, anything);
        self.generalise(anything, 0, span).map(drop)
    }

    fn report_mismatch(&mut self, body: &Term) {
        let Some((error, [expected, found])) = self.mismatch.take() else { return };
        let (file, source) = self.source;
        let mismatch = Mismatch { typing: &self.typing, source, expected, found };
        self.errors.push(if body.span.file == *file { mismatch.advise(error, body) } else { error });
    }

    /// The type that a declaration's parameters alone give it, and the type of its body within that.
    fn outline(&mut self, declaration: &Declaration) -> (Type, Type) {
        let result = self.typing.types.fresh(declaration.body.span);
        let ty = declaration.parameters.iter().rfold(result, |result, parameter| {
            let parameter = self.pattern(parameter);
            self.add(Node::Function(parameter, result), self.typing.types.origin(parameter))
        });
        (ty, result)
    }

    /// As in a principal typing, the context's type variables may be instantiated.
    fn main(&mut self) -> Inferred<()> {
        (self.typing.types.level, self.written) = (1, FxHashMap::default());
        for (variable, ty) in &self.notes.context {
            let ty = self.written_type(ty, false);
            self.typing.variables.insert(*variable, (ty, Vec::new()));
        }
        let Some(main) = &self.program.main else { return Ok(()) };
        let ty = self.infer(main)?;
        self.report_mismatch(main);
        self.generalise(ty, 0, main.span).map(drop)
    }

    fn add(&mut self, node: Node, origin: Span) -> Type {
        self.typing.types.add(node, origin)
    }

    /// Goes back out to `level`.
    fn generalise(&mut self, ty: Type, level: u32, at: Span) -> Inferred<Vec<Type>> {
        self.typing.types.level = level;
        self.typing.types.generalise(ty).map_err(|_| mismatch::too_large(at).into())
    }

    fn instantiate(&mut self, ty: Type, at: Span) -> Inferred {
        if self.typing.types.instantiated > MAX_TOTAL {
            return Err(mismatch::too_large_in_all(at).into());
        }
        self.typing.types.instantiate(ty).map_err(|_| mismatch::too_large(at).into())
    }

    fn unify(&mut self, expected: Type, found: Type, at: Span) -> Inferred<()> {
        let unified = self.typing.types.unify(expected, found, |types, clash| {
            Box::new(mismatch::describe(
                types,
                Namer::keeping(types, &self.written),
                clash,
                [expected, found],
                at,
            ))
        });
        match unified {
            Err(error) if error.code != codes::TYPE_TOO_LARGE => {
                _ = self.mismatch.get_or_insert((*error, [expected, found]))
            }
            other => other?,
        }
        Ok(())
    }

    fn written_type(&mut self, ty: &ast::Type, is_rigid: bool) -> Type {
        let mut part = |part| self.written_type(part, is_rigid);
        let node = match &ty.kind {
            TypeKind::List(cell) => Node::List(part(cell)),
            TypeKind::Pair(a, b) => Node::Pair(part(a), part(b)),
            TypeKind::Function(a, b) => Node::Function(part(a), part(b)),
            TypeKind::Named(name) => match &*name.text {
                "int" | "Int" => Node::Int,
                "bool" | "Bool" => Node::Bool,
                text if text.starts_with(char::is_uppercase) => return self.written_variable(name, is_rigid),
                _ => {
                    self.unknown_type(name);
                    return self.typing.types.fresh(ty.span);
                }
            },
        };
        self.add(node, ty.span)
    }

    /// Reports a name once, however often it is written.
    fn unknown_type(&mut self, name: &ast::Name) {
        let error = mismatch::unknown_type(name);
        match self
            .errors
            .iter_mut()
            .rev()
            .take(MOST_COMPARED)
            .find(|earlier| earlier.message == error.message)
        {
            Some(earlier)
                if earlier.edits.len() >= MOST_COMPARED
                    || earlier.edits.iter().any(|edit| edit.span == name.span) => {}
            Some(earlier) => earlier.edits = earlier.edits.iter().cloned().chain(error.edits).collect(),
            None => self.errors.push(error),
        }
    }

    /// A name stands for one variable until a `let` or a declaration generalises it.
    fn written_variable(&mut self, name: &ast::Name, is_rigid: bool) -> Type {
        let types = &mut self.typing.types;
        let known = self.written.get(&name.text).copied().filter(|&known| !types.is_generic(known));
        let node = Node::Variable { level: types.level, rigid: is_rigid };
        let ty = known.unwrap_or_else(|| types.add(node, name.span));
        self.written.insert(name.text.clone(), ty);
        ty
    }

    fn pattern(&mut self, pattern: &Pattern) -> Type {
        match pattern {
            Pattern::Variable(id) => {
                let ty = self.typing.types.fresh(self.program.variables[id.0].span);
                self.typing.variables.insert(*id, (ty, Vec::new()));
                ty
            }
            Pattern::Pair(a, b) => {
                let (a, b) = (self.pattern(a), self.pattern(b));
                self.add(Node::Pair(a, b), self.typing.types.origin(a).to(self.typing.types.origin(b)))
            }
        }
    }

    /// The expected type goes into branches and bodies, so that an error is found at the part to blame.
    fn check(&mut self, term: &Term, expected: Type) -> Inferred<()> {
        match &term.kind {
            Kind::If(test, then, otherwise) => {
                self.rule_cond(term.span, [test, then, otherwise], expected)?
            }
            Kind::Let(variable, value, body) => self.rule_let(*variable, value, body, expected)?,
            _ => {
                let found = self.infer(term)?;
                return self.unify(expected, found, term.span);
            }
        }
        self.typing.terms.insert(term.span, expected);
        Ok(())
    }

    fn infer(&mut self, term: &Term) -> Inferred {
        let at = term.span;
        let ty = match &term.kind {
            Kind::Int(_) => self.add(Node::Int, at),
            Kind::Bool(_) => self.add(Node::Bool, at),
            Kind::Variable(id) => self.rule_var(*id, at)?,
            Kind::Declared(index) => self.instantiate(self.typing.declarations[index], at)?,
            Kind::Builtin(builtin) => self.builtin(*builtin, at),
            Kind::Binary(operator, at, left, right) => {
                let (_, operand, result) = signature(*operator);
                self.rule_op(&[left, right], operand, result, *at)?
            }
            Kind::Not(operand) => self.rule_op(&[operand], Node::Bool, Node::Bool, keyword(at, "not"))?,
            Kind::If(..) | Kind::Let(..) => {
                let ty = self.typing.types.fresh(at);
                self.check(term, ty)?;
                ty
            }
            Kind::Pair(first, second) => {
                let node = Node::Pair(self.infer(first)?, self.infer(second)?);
                self.add(node, at)
            }
            Kind::Nil => {
                let cell = self.typing.types.fresh(at);
                self.add(Node::List(cell), at)
            }
            Kind::Cons(cells, rest) => self.rule_cons(cells, rest, at)?,
            Kind::Apply(function, argument) => self.rule_ap(function, argument)?,
            Kind::Fn(parameter, body) => {
                let node = Node::Function(self.pattern(parameter), self.infer(body)?);
                self.add(node, at)
            }
            Kind::Annotated(inner, index) => {
                let ty = self.written_type(&self.notes.annotations[*index], true);
                self.check(inner, ty)?;
                ty
            }
        };
        self.typing.terms.insert(at, ty);
        Ok(ty)
    }

    fn rule_var(&mut self, id: VariableId, at: Span) -> Inferred {
        match self.typing.variables.get(&id) {
            Some((ty, quantified)) if quantified.is_empty() => Ok(*ty),
            Some(&(scheme, _)) => self.instantiate(scheme, at),
            // An unknown name, which is reported already, suits any place.
            None => Ok(self.typing.types.fresh(at)),
        }
    }

    fn rule_op(&mut self, operands: &[&Term], operand: Node, result: Node, at: Span) -> Inferred {
        let expected = self.add(operand, at);
        operands.iter().try_for_each(|operand| self.check(operand, expected))?;
        Ok(self.add(result, at))
    }

    fn rule_cond(&mut self, at: Span, [test, then, otherwise]: [&Term; 3], ty: Type) -> Inferred<()> {
        let boolean = self.add(Node::Bool, keyword(at, "if"));
        self.check(test, boolean)?;
        self.check(then, ty)?;
        self.check(otherwise, ty)
    }

    fn rule_let(&mut self, variable: VariableId, value: &Term, body: &Term, ty: Type) -> Inferred<()> {
        let outer = self.typing.types.level;
        self.typing.types.level += u32::from(self.polymorphism == Polymorphism::Allowed);
        let scheme = self.infer(value)?;
        let quantified = self.generalise(scheme, outer, value.span)?;
        self.typing.variables.insert(variable, (scheme, quantified));
        self.check(body, ty)
    }

    fn rule_cons(&mut self, cells: &[Term], rest: &Term, at: Span) -> Inferred {
        let cell = self.infer(&cells[0])?;
        cells[1..].iter().try_for_each(|next| self.check(next, cell))?;
        let list = self.add(Node::List(cell), at);
        self.check(rest, list)?;
        Ok(list)
    }

    fn rule_ap(&mut self, function: &Term, argument: &Term) -> Inferred {
        let found = self.infer(function)?;
        if let Node::Function(from, to) = *self.typing.types.node(found) {
            return self.check(argument, from).map(|()| to);
        }
        let at = function.span.to(argument.span);
        let (from, to) = (self.infer(argument)?, self.typing.types.fresh(at));
        let expected = self.add(Node::Function(from, to), at);
        self.unify(expected, found, function.span).map(|()| to)
    }

    fn builtin(&mut self, builtin: Builtin, at: Span) -> Type {
        let [x, y] = [(); 2].map(|()| self.typing.types.fresh(at));
        let is_projection = matches!(builtin, Builtin::Fst | Builtin::Snd);
        let from = self.add(if is_projection { Node::Pair(x, y) } else { Node::List(x) }, at);
        let to = match builtin {
            Builtin::Fst | Builtin::Hd => x,
            Builtin::Snd => y,
            Builtin::Tl => from,
            Builtin::Elist => self.add(Node::Bool, at),
        };
        self.add(Node::Function(from, to), at)
    }
}

/// The start of a term that opens with this word.
fn keyword(term: Span, word: &str) -> Span {
    Span { end: term.start + word.len() as u32, ..term }
}
