//! The slides' small calculations, for the REPL.

use std::collections::BTreeMap;

use cairn_derivation::{Format, Tree};
use cairn_diagnostics::{Diagnosed, Diagnostic, FileId, Sources, Span, count, quoted};
use cairn_syntax::codes::{TOO_DEEP, UNEXPECTED_TOKEN};
use cairn_syntax::fun::ast::{self, BUILTINS, Expr, Item, Name};
use cairn_syntax::fun::exercises::{self as syntax, Replacement, Subject};
use cairn_syntax::fun::printer::Printable;

use super::mgu::{NoResult, mgu};
use super::replacement::{free_names, replace};
use super::substitution::{Form, Substitution, Type};
use crate::codes;

const MOST_TERMS: usize = 200_000;

/// A calculation on types or on expressions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exercise {
    /// `σ, τ`: their most general unifier, call by call.
    Unify,
    /// `S{σ}` or `S{Γ}`.
    Apply,
    /// `S1 · S2`.
    Compose,
    /// `E[E1, ..., En/x1, ..., xn]`.
    Substitute,
    /// The free variables of `E`.
    Free,
}

impl Exercise {
    /// What its question looks like.
    fn form(self) -> &'static str {
        match self {
            Exercise::Unify => "`:mgu` takes two types, as in `:mgu X -> int, bool -> Y`",
            Exercise::Apply => "`:apply` takes a substitution and a type, as in `:apply <X |-> int>{X -> Y}`",
            Exercise::Compose => {
                "`:compose` takes two substitutions, as in `:compose <X |-> int> . <Y |-> X>`"
            }
            Exercise::Substitute => {
                "`:subst` takes an expression and then its substitutions, as in `:subst (x + y)[1, 2/x, y]`"
            }
            Exercise::Free => "`:free` takes an expression, as in `:free fn x. x + y`",
        }
    }

    /// The answer to the question in `file`. What an `earlier` program declares is no variable.
    pub fn solve(self, sources: &Sources, earlier: Option<FileId>, file: FileId) -> Diagnosed<String> {
        let text = sources.text(file);
        if cairn_syntax::fun::lex(file, text).tokens.iter().next().is_none() {
            let error = Diagnostic::error(UNEXPECTED_TOKEN, "the command has nothing to work on");
            return Diagnosed::failed(vec![error.help(self.form())]);
        }
        let mut reader = Reader::default();
        let mut answer = match self {
            Exercise::Unify => syntax::parse_two_types(file, text).map(|(left, right)| {
                let [left, right] = [left, right].map(|ty| reader.ty(&ty));
                Tree::render(Format::Text, |tree| match mgu(&left, &right, tree) {
                    Err(NoResult::Output(error)) => Err(error),
                    _ => Ok(()),
                })
            }),
            Exercise::Apply => syntax::parse_application(file, text).map(|(pairs, subject)| {
                let substitution = reader.substitution(&pairs);
                let mut applied = |ty| substitution.apply(&reader.ty(ty));
                match &subject {
                    Subject::Type(ty) => applied(ty).to_string(),
                    Subject::Context(entries) => {
                        let entries =
                            entries.iter().map(|(name, ty)| format!("{} :: {}", name.text, applied(ty)));
                        Vec::from_iter(entries).join(", ")
                    }
                }
            }),
            Exercise::Compose => syntax::parse_composition(file, text).map(|factors| {
                let factors = Vec::from_iter(factors.iter().map(|pairs| reader.substitution(pairs)));
                factors
                    .iter()
                    .rfold(Substitution::default(), |earlier, next| next.after(&earlier))
                    .to_string()
            }),
            Exercise::Substitute => syntax::parse_replacements(file, text)
                .map(|question| reader.replaced(question, Span::new(file, 0, text.len() as u32))),
            Exercise::Free => syntax::parse_expression(file, text).map(|expr| {
                let mut names = free_names(&expr);
                names.retain(|name| {
                    !BUILTINS.contains(&&**name) && !matches!(&**name, "T" | "F" | "nil_int" | "nil_bool")
                });
                let declared = earlier.and_then(|id| cairn_syntax::fun::parse(id, sources.text(id)).value);
                for Item::Signature(name, _) | Item::Equation(name, ..) in
                    declared.iter().flat_map(|it| &it.items)
                {
                    names.remove(&name.text);
                }
                format!("{{{}}}", Vec::from_iter(names).join(", "))
            }),
        };
        // The parser's advice is about programs, which a question on types is not.
        let is_on_types = !matches!(self, Exercise::Substitute | Exercise::Free);
        for error in answer.diagnostics.iter_mut().filter(|error| is_on_types || error.help.is_none()) {
            error.help = Some(self.form().into());
            error.edits = Box::default();
        }
        answer.diagnostics.append(&mut reader.errors);
        answer.strict()
    }
}

/// Finds the faults that the grammar lets through.
#[derive(Default)]
struct Reader {
    errors: Vec<Diagnostic>,
}

impl Reader {
    fn variable(&mut self, name: &Name) -> Type {
        if !name.text.starts_with(char::is_uppercase) || matches!(&*name.text, "Int" | "Bool") {
            self.errors.push(
                Diagnostic::error(
                    codes::UNKNOWN_NAME,
                    format!("{} is not a type variable", quoted(&name.text)),
                )
                .label(name.span, "expected a type variable")
                .help("a type variable starts with a capital letter"),
            );
        }
        Form::Variable(name.text.clone()).into()
    }

    fn ty(&mut self, ty: &ast::Type) -> Type {
        Type::written(ty, &mut |name| self.variable(name))
    }

    fn require_distinct<'n>(&mut self, names: impl Iterator<Item = &'n Name>) {
        let mut seen = BTreeMap::new();
        for name in names {
            if let Some(first) = seen.insert(&name.text, name.span) {
                self.errors.push(crate::resolve::twice(name, "is replaced twice", first));
            }
        }
    }

    fn substitution(&mut self, pairs: &syntax::Substitution) -> Substitution {
        self.require_distinct(pairs.iter().map(|(name, _)| name));
        pairs.iter().map(|(name, ty)| (self.variable(name), self.ty(ty))).collect()
    }

    fn replaced(&mut self, (mut within, replacements): (Expr, Vec<Replacement>), whole: Span) -> String {
        let fault = |message: String| {
            Diagnostic::error(UNEXPECTED_TOKEN, message)
                .label(whole, "in this substitution")
                .help("a substitution is `E[E1, E2/x1, x2]`, with an expression for each variable")
        };
        if replacements.is_empty() {
            self.errors.push(fault("expected `[.../...]` after the expression".into()));
        }
        for Replacement { values, variables } in replacements {
            if values.len() != variables.len() {
                let [values, variables] =
                    [count(values.len(), "expression"), count(variables.len(), "variable")];
                self.errors.push(fault(format!("this has {values} for {variables}")));
            }
            self.require_distinct(variables.iter());
            // Each replacement can multiply the size.
            if size(&within).saturating_mul(values.iter().map(size).max().unwrap_or(1)) > MOST_TERMS {
                let message = format!("the result may be larger than the limit of {MOST_TERMS} terms");
                self.errors.push(Diagnostic::error(TOO_DEEP, message).label(whole, "in this substitution"));
                break;
            }
            replace(&mut within, &variables.into_iter().map(|name| name.text).zip(values).collect());
        }
        (&within, 0).printed().to_string()
    }
}

fn size(expr: &Expr) -> usize {
    1 + expr.parts().into_iter().map(size).sum::<usize>()
}
