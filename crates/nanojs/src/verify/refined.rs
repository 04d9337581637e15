//! Refinement types whose predicates are terms.

use cairn_diagnostics::Span;
use cairn_logic::{Substitution, Symbol, Term};

use super::encoding;
use crate::typed::FunId;
use crate::types::{AliasId, TypeVar};

/// A union. Its refinements speak of the value as `encoding::value()`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Refined(pub Vec<Member>);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Member {
    pub base: Base,
    pub clauses: Vec<Clause>,
}

/// One conjunct, with the place where it was written.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Clause {
    pub term: Term,
    pub written: Option<Span>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Base {
    Int,
    Bool,
    Str,
    Null,
    Undefined,
    Void,
    Top,
    Var(TypeVar),
    List(Refined),
    Object(Vec<(String, Refined)>),
    Named(AliasId, Vec<Refined>),
    Function(Arrow),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Arrow {
    pub params: Vec<(Symbol, Refined)>,
    pub requires: Vec<Clause>,
    pub result: Refined,
    /// The external, or `assume`, whose signature this is.
    pub trusted: Option<FunId>,
}

impl From<Term> for Clause {
    fn from(term: Term) -> Clause {
        Clause { term, written: None }
    }
}

impl From<Base> for Refined {
    fn from(base: Base) -> Refined {
        Refined(vec![Member { base, clauses: Vec::new() }])
    }
}

impl Clause {
    fn substitute(&self, substitution: &Substitution) -> Clause {
        Clause { term: self.term.substitute(substitution), written: self.written }
    }

    /// What it says of `term`.
    pub fn of(&self, term: &Term) -> Clause {
        Clause { term: self.term.replace(&encoding::value(), term), written: self.written }
    }
}

impl Member {
    pub fn predicate(&self) -> Term {
        Term::and(self.clauses.iter().map(|clause| clause.term.clone()))
    }
}

impl Base {
    /// Whether a tag says all that there is to know of the type.
    pub fn is_primitive(&self) -> bool {
        matches!(self, Base::Int | Base::Bool | Base::Str | Base::Null | Base::Undefined | Base::Void)
    }

    /// Rebuilds it with `inner` for the types directly inside it, and `clause` for a function's preconditions.
    fn map(&self, inner: &mut impl FnMut(&Refined) -> Refined, clause: impl Fn(&Clause) -> Clause) -> Base {
        match self {
            Base::List(element) => Base::List(inner(element)),
            Base::Object(fields) => {
                Base::Object(fields.iter().map(|(name, ty)| (name.clone(), inner(ty))).collect())
            }
            Base::Named(alias, args) => Base::Named(*alias, args.iter().map(inner).collect()),
            Base::Function(arrow) => Base::Function(arrow.map(inner, clause)),
            plain => plain.clone(),
        }
    }
}

impl Arrow {
    pub fn new(params: Vec<(Symbol, Refined)>, result: Refined) -> Arrow {
        Arrow { params, requires: Vec::new(), result, trusted: None }
    }

    fn map(&self, inner: &mut impl FnMut(&Refined) -> Refined, clause: impl Fn(&Clause) -> Clause) -> Arrow {
        Arrow {
            params: self.params.iter().map(|(name, ty)| (name.clone(), inner(ty))).collect(),
            requires: self.requires.iter().map(clause).collect(),
            result: inner(&self.result),
            trusted: self.trusted,
        }
    }

    /// `θ`: the same, with the arguments in place of the parameters' names.
    pub fn applied(&self, args: &[Term]) -> Arrow {
        let theta: Substitution =
            self.params.iter().map(|(name, _)| name.clone()).zip(args.iter().cloned()).collect();
        self.map(&mut |ty| ty.substitute(&theta), |clause| clause.substitute(&theta))
    }
}

impl Refined {
    fn substitute(&self, substitution: &Substitution) -> Refined {
        let clause = |clause: &Clause| clause.substitute(substitution);
        let member = |Member { base, clauses }: &Member| Member {
            base: base.map(&mut |ty| ty.substitute(substitution), clause),
            clauses: clauses.iter().map(clause).collect(),
        };
        Refined(self.0.iter().map(member).collect())
    }

    /// Puts each argument in place of its type variable, under that variable's own refinement too.
    pub fn instantiate(&self, params: &[TypeVar], args: &[Refined]) -> Refined {
        let members = self.0.iter().flat_map(|Member { base, clauses }| {
            let ty = match params.iter().position(|param| *base == Base::Var(*param)) {
                Some(index) => args[index].clone(),
                None => base.map(&mut |ty| ty.instantiate(params, args), Clause::clone).into(),
            };
            ty.strengthened(clauses).0
        });
        Refined(members.collect())
    }

    pub fn strengthened(mut self, clauses: &[Clause]) -> Refined {
        self.0.iter_mut().for_each(|member| member.clauses.extend_from_slice(clauses));
        self
    }

    pub fn without_primitive_refinements(mut self) -> Refined {
        self.0
            .iter_mut()
            .filter(|member| member.base.is_primitive())
            .for_each(|member| member.clauses.clear());
        self.merged()
    }

    /// One member for each base type, which any of their refinements admits.
    pub fn merged(self) -> Refined {
        let mut members: Vec<Member> = Vec::new();
        for member in self.0 {
            match members.iter_mut().find(|earlier| earlier.base == member.base) {
                Some(earlier) if earlier.clauses == member.clauses => {}
                Some(earlier) => {
                    let either = Term::or([earlier.predicate(), member.predicate()]);
                    earlier.clauses = Vec::from_iter((!either.is(true)).then(|| either.into()));
                }
                None => members.push(member),
            }
        }
        Refined(members)
    }

    pub fn has(&self, wanted: impl Fn(&Base) -> bool) -> bool {
        self.0.iter().any(|member| wanted(&member.base))
    }
}
