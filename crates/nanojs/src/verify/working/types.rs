//! Types and bindings as the rules write them.

use cairn_logic::{Symbol, Term};
use rustc_hash::FxHashSet;

use super::notation::{IFF, Notation, Room, conjunction};
use super::record::{Entry, Origin};
use crate::typed::FunId;
use crate::verify::refined::{Arrow, Base, Clause, Member, Refined};
use crate::verify::{encoding, source_name};

impl Refined {
    /// `{v:b | v = term}`, for each member that is not a function or a single value.
    pub(super) fn selfified(mut self, term: &Term) -> Refined {
        let clause = Clause::from(encoding::value().term().equals(term));
        for member in &mut self.0 {
            if !matches!(member.base, Base::Function(_) | Base::Void | Base::Undefined | Base::Null) {
                member.clauses.push(clause.clone());
            }
        }
        self
    }
}

impl Notation<'_> {
    pub fn ty(&self, ty: &Refined) -> String {
        self.union(ty, &Room::new())
    }

    /// With its `forall`.
    pub fn signature(&self, id: FunId) -> String {
        let program = self.generator.program;
        let variables: Vec<&str> = program.functions[id.0]
            .type_params
            .iter()
            .map(|it| program.type_vars[it.0].text.as_str())
            .collect();
        let arrow = self.arrow(&self.generator.defined[&id].arrow, &Room::new());
        if variables.is_empty() { arrow } else { format!("forall {}. {arrow}", variables.join(" ")) }
    }

    fn union(&self, ty: &Refined, room: &Room) -> String {
        match &ty.0[..] {
            [] => "never".into(),
            [only] => self.member(only, room),
            members => room.join(members, " ∪ ", |member| match member.base {
                Base::Function(_) => format!("({})", self.member(member, room)),
                _ => self.member(member, room),
            }),
        }
    }

    fn member(&self, member: &Member, room: &Room) -> String {
        let base = self.base(&member.base, room);
        match self.refinement(member) {
            predicate if predicate.is(true) => base,
            predicate => format!("{{v:{base} | {}}}", self.placed(&predicate, IFF, room)),
        }
    }

    pub fn refinement(&self, member: &Member) -> Term {
        conjunction(member.clauses.iter().map(|clause| self.shown(&clause.term)))
    }

    pub fn base_type(&self, base: &Base) -> String {
        self.base(base, &Room::new())
    }

    fn base(&self, base: &Base, room: &Room) -> String {
        let program = self.generator.program;
        match base {
            _ if room.is_spent() => "…".into(),
            Base::Int => "int".into(),
            Base::Bool => "bool".into(),
            Base::Str => "string".into(),
            Base::Null => "null".into(),
            Base::Undefined => "undefined".into(),
            Base::Void => "void".into(),
            Base::Top => "top".into(),
            Base::Var(variable) => program.type_vars[variable.0].text.clone(),
            Base::List(element) => format!("list[{}]", self.union(element, room)),
            Base::Object(fields) => {
                format!(
                    "{{{}}}",
                    room.join(fields, ", ", |(name, ty)| format!("{name}:{}", self.union(ty, room)))
                )
            }
            Base::Named(alias, args) => {
                program.alias_text(*alias, &args.iter().map(|arg| self.union(arg, room)).collect::<Vec<_>>())
            }
            Base::Function(arrow) => self.arrow(arrow, room),
        }
    }

    /// A callee's parameter `x` is written `x'` where its type also mentions the caller's `x`.
    fn arrow(&self, arrow: &Arrow, room: &Room) -> String {
        let mut mentioned = FxHashSet::default();
        self.free_in_arrow(arrow, &mut mentioned, &Room::new());
        let taken: FxHashSet<String> =
            mentioned.iter().filter(|it| !source_name(it).is_empty()).map(|it| self.name(it)).collect();
        let outer = self.primed.borrow().clone();
        for (symbol, _) in arrow.params.iter().filter(|(symbol, _)| !source_name(symbol).is_empty()) {
            let mut name = self.names.of(symbol);
            while taken.contains(&name) {
                name.push('\'');
            }
            self.primed.borrow_mut().insert(symbol.clone(), name);
        }
        let text = self.plain_arrow(arrow, room);
        self.primed.replace(outer);
        text
    }

    fn free_in_arrow(&self, arrow: &Arrow, found: &mut FxHashSet<Symbol>, room: &Room) {
        for ty in arrow.params.iter().map(|(_, ty)| ty).chain([&arrow.result]) {
            self.free_in(ty, found, room);
        }
        arrow.params.iter().for_each(|(symbol, _)| _ = found.remove(symbol));
    }

    fn free_in(&self, ty: &Refined, found: &mut FxHashSet<Symbol>, room: &Room) {
        for member in ty.0.iter().take_while(|_| !room.is_spent()) {
            found.extend(self.refinement(member).symbols());
            match &member.base {
                Base::List(element) => self.free_in(element, found, room),
                Base::Object(fields) => fields.iter().for_each(|(_, ty)| self.free_in(ty, found, room)),
                Base::Named(_, args) => args.iter().for_each(|ty| self.free_in(ty, found, room)),
                Base::Function(arrow) => self.free_in_arrow(arrow, found, room),
                _ => {}
            }
        }
    }

    fn plain_arrow(&self, arrow: &Arrow, room: &Room) -> String {
        let params = room.join(&arrow.params, ", ", |(symbol, ty)| {
            // Only a template can mention a parameter that has no name.
            let is_named =
                !source_name(symbol).is_empty() || ty.0.iter().any(|it| it.predicate().has_unknown());
            let name = if is_named { format!("{}:", self.name(symbol)) } else { String::new() };
            name + &self.union(ty, room)
        });
        let requires = match Term::and(arrow.requires.iter().map(|clause| clause.term.clone())) {
            requires if requires.is(true) => String::new(),
            requires => format!(" requires {}", self.placed(&requires, IFF, room)),
        };
        format!("({params}){requires} => {}", self.union(&arrow.result, room))
    }

    /// `source <: target`, where the term is the value that has the source type.
    pub fn subtyping(&self, term: &Term, source: &Refined, target: &Refined) -> String {
        let source = if self.names.is_part(term) { source.clone() } else { source.clone().selfified(term) };
        format!("{} <: {}", self.ty(&source), self.ty(target))
    }

    pub fn entry(&self, entry: &Entry) -> String {
        match entry {
            Entry::Binding(term, ty) => format!("{}:{}", self.term(term), self.ty(ty)),
            Entry::Result(ty) => format!("$result:{}", self.ty(ty)),
            Entry::Guard(guard) => self.term(guard),
        }
    }

    /// The fact as a binding if it is one, or else as a formula. `None` if it says nothing that is shown.
    pub fn addition(&self, fact: &Term) -> Option<String> {
        match self.origin(fact) {
            Some(Origin::Assignment { variable, value }) => {
                Some(self.entry(&Entry::Binding(variable.clone(), value.ty.clone().selfified(&value.term))))
            }
            Some(Origin::Typing { term, ty, .. })
                if term.as_symbol().is_some_and(|symbol| !encoding::is_literal(symbol)) =>
            {
                let is_single_value =
                    !ty.has(|base| !matches!(base, Base::Void | Base::Undefined | Base::Null));
                if (is_single_value || self.names.is_constant(term)) && self.shown(fact).is(true) {
                    return None;
                }
                Some(self.entry(&Entry::Binding(term.clone(), ty.clone())))
            }
            _ => match self.shown(fact) {
                shown if shown.is(true) => None,
                shown => Some(self.term(&shown)),
            },
        }
    }
}
