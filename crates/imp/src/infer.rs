//! The type inference function Φ. It also infers the types of the locations that are not declared.
//!
//! ```text
//! b := x < 1;     x :: int, b :: bool
//! c := b;         c :: bool
//! y := z          nothing decides these two, so both are `int`
//! ```

use std::collections::{BTreeMap, HashMap};
use std::rc::Rc;

use cairn_diagnostics::{Diagnostic, Span, quoted};
use cairn_syntax::common::Operator;
use cairn_syntax::imp::ast::{File, Kind, Name, Term, Type};

use crate::{Location, Unchecked, advice, codes};

/// What Φ gives.
#[derive(Clone, Copy)]
enum Found<'a> {
    Type(Type),
    /// The type of this location, which may still be undecided.
    Location(&'a Name),
}

/// Locations that are assigned to one another form a set with one type.
#[derive(Clone, Copy)]
enum Class<'a> {
    Undecided,
    SameAs(usize),
    Decided { ty: Type, by: &'a Name },
}

#[derive(Default)]
struct Inference<'a> {
    /// Each location's class and first mention.
    locations: HashMap<Rc<str>, (usize, Span)>,
    classes: Vec<Class<'a>>,
    errors: Vec<Diagnostic>,
}

/// The program with its locations, its type and its errors.
pub fn file(file: File) -> (Unchecked, Type, Vec<Diagnostic>) {
    let mut inference = Inference::default();
    file.environment.iter().for_each(|(name, ty)| inference.declare(name, *ty));
    let found = inference.phi(&file.program);
    inference.errors.sort_by_key(Diagnostic::span);
    let mut locations = BTreeMap::new();
    for (text, (_, span)) in inference.locations.clone() {
        let decided = inference.decided(&Name { text: text.clone(), span });
        let (ty, typed_at) = decided.map_or((Type::Int, span), |(ty, by)| (ty, by.span));
        locations.insert(text, Location { ty, first_mention: span, typed_at, unset_read: None });
    }
    let ty = inference.known(found).unwrap_or(Type::Int);
    (Unchecked { program: file.program.clone(), locations }, ty, inference.errors)
}

/// An operator's typing rule, the type of its operands and that of its result.
pub fn signature(operator: Operator) -> (&'static str, Type, Type) {
    match operator.precedence() {
        Operator::AND => ("AND", Type::Bool, Type::Bool),
        Operator::OR => ("OR", Type::Bool, Type::Bool),
        Operator::COMPARISON => ("BOP", Type::Int, Type::Bool),
        _ => ("IOP", Type::Int, Type::Int),
    }
}

impl<'a> Inference<'a> {
    fn phi(&mut self, term: &'a Term) -> Found<'a> {
        let keyword = |length| Span { end: term.span.end.min(term.span.start + length), ..term.span };
        Found::Type(match &term.kind {
            // INT
            Kind::Int(_) => Type::Int,
            // TRUE and FALSE
            Kind::Bool(_) => Type::Bool,
            // LOC
            Kind::Location(name) => {
                self.class(name);
                return Found::Location(name);
            }
            // IOP, BOP, AND and OR
            Kind::Binary(operator, at, left, right) => {
                let (_, operands, result) = signature(*operator);
                let role = format!("an operand of `{}`", operator.symbol());
                self.operands(*operator, [left, right], operands, &role, *at);
                result
            }
            // NOT
            Kind::Not(operand) => {
                let sign = Span { end: operand.span.start.min(term.span.start + 3), ..term.span };
                self.expect(operand, Type::Bool, "the operand of `not`", Some(sign));
                Type::Bool
            }
            // SKIP
            Kind::Skip => Type::Cmd,
            // ASS
            Kind::Assign(name, value) => {
                self.assign(name, value);
                Type::Cmd
            }
            // SEQ
            Kind::Sequence(first, second) => {
                self.expect(first, Type::Cmd, "each part of a sequence", None);
                self.expect(second, Type::Cmd, "each part of a sequence", None);
                Type::Cmd
            }
            // COND
            Kind::If(test, then, otherwise) => {
                self.expect(test, Type::Bool, "the test of `if`", Some(keyword(2)));
                self.expect(then, Type::Cmd, "a branch of `if`", Some(keyword(2)));
                self.expect(otherwise, Type::Cmd, "a branch of `if`", Some(keyword(2)));
                Type::Cmd
            }
            // LOOP
            Kind::While(test, body) => {
                self.expect(test, Type::Bool, "the test of `while`", Some(keyword(5)));
                self.expect(body, Type::Cmd, "the body of `while`", Some(keyword(5)));
                Type::Cmd
            }
            // REPEAT
            Kind::Repeat(body, test) => {
                self.expect(body, Type::Cmd, "the body of `repeat`", Some(keyword(6)));
                self.expect(test, Type::Bool, "the test after `until`", Some(keyword(6)));
                Type::Cmd
            }
        })
    }

    /// An operator whose operands are both of the wrong type is one mistake.
    fn operands(&mut self, operator: Operator, mut both: [&'a Term; 2], wanted: Type, role: &str, at: Span) {
        let is_equality = matches!(operator, Operator::Equal | Operator::NotEqual);
        // In `b = T` the constant is at fault, and must not make `b` an integer.
        if is_equality && matches!(both[1].kind, Kind::Bool(_)) {
            both.reverse();
        }
        for (index, operand) in both.into_iter().enumerate() {
            self.expect(operand, wanted, role, Some(at));
            let is_own = |error: &&mut Diagnostic| error.labels.get(1).is_some_and(|label| label.span == at);
            if let Some(error) = self.errors.last_mut().filter(is_own) {
                if is_equality && !matches!(operand.kind, Kind::Assign(..)) {
                    error.help = Some(
                        "only integers are compared; a boolean `b` is a test by itself, and so is `not b`"
                            .into(),
                    );
                }
                if matches!((operator, &operand.kind), (Operator::And | Operator::Or, Kind::Int(_))) {
                    error.help = Some("each side is a whole test, as in `l = 1 or l = 2`".into());
                }
                return both[index + 1..].iter().for_each(|other| _ = self.phi(other));
            }
        }
    }

    /// `term` must have the type `wanted`, because of its `role` in the construct at `owner`.
    fn expect(&mut self, term: &'a Term, wanted: Type, role: &str, owner: Option<Span>) {
        let earlier = self.errors.len();
        // What was surely meant as an assignment is typed as one, so that the mistake causes no other error.
        let found = match advice::meant_assignment(term) {
            Some((name, value)) if wanted == Type::Cmd => {
                self.assign(name, value);
                Found::Type(Type::Bool)
            }
            _ => self.phi(term),
        };
        let known = self.known(found);
        if known == Some(wanted) {
            return;
        }
        let actual = match (found, known) {
            (Found::Location(name), None) if wanted != Type::Cmd => return self.decide(name, wanted),
            (_, Some(ty)) => format!("has type `{ty}`"),
            (_, None) => "is a location".to_owned(),
        };
        let mut error = Diagnostic::error(
            codes::MISMATCH,
            format!("{role} must have type `{wanted}`, but this {actual}"),
        )
        .label(term.span, format!("this {actual}"));
        error = advice::advise(error, term, wanted, known);
        // A command that is taken for an expression, or the reverse, is the cause of any error inside it.
        if wanted == Type::Cmd || known == Some(Type::Cmd) {
            self.errors.truncate(earlier);
        }
        if let Some(owner) = owner {
            error = error.label(owner, format!("this needs `{wanted}`"));
        }
        if let (Found::Location(name), Type::Int | Type::Bool) = (found, wanted) {
            error = self.explain(Diagnostic { code: codes::TWO_TYPES, ..error }, name);
        }
        self.errors.push(error);
    }

    fn assign(&mut self, name: &'a Name, value: &'a Term) {
        self.class(name);
        let earlier = self.errors.len();
        let found = self.phi(value);
        if self.known(found) == Some(Type::Cmd) {
            self.errors.truncate(earlier);
        }
        match (self.known(Found::Location(name)), self.known(found), found) {
            (_, Some(Type::Cmd), _) => self.errors.push(advice::advise(
                Diagnostic::error(
                    codes::STORED_COMMAND,
                    "a location holds an `int` or a `bool`, not a command",
                )
                .label(value.span, "this has type `cmd`")
                .label(name.span, "it is assigned to this"),
                value,
                Type::Int,
                Some(Type::Cmd),
            )),
            (Some(held), Some(given), _) if held != given => {
                let message = format!(
                    "{} has type `{held}`, but is assigned a value of type `{given}`",
                    quoted(&name.text)
                );
                let error = Diagnostic::error(codes::TWO_TYPES, message)
                    .label(value.span, format!("this has type `{given}`"))
                    .help("a location has one type throughout a program, so use another one for this value");
                let mut error = self.explain(error, name);
                if let Found::Location(source) = found {
                    error = self.explain(error, source);
                }
                self.errors.push(error);
            }
            (None, Some(given), _) => self.decide(name, given),
            (Some(held), None, Found::Location(source)) => self.decide(source, held),
            (None, None, Found::Location(source)) => {
                let (own, other) = (self.class(name), self.class(source));
                if own != other {
                    self.classes[own] = Class::SameAs(other);
                }
            }
            _ => {}
        }
    }

    fn declare(&mut self, name: &'a Name, ty: Type) {
        match self.decided(name) {
            None => self.decide(name, ty),
            Some((_, first)) => self.errors.push(
                Diagnostic::error(codes::DECLARED_TWICE, format!("{} is declared twice", quoted(&name.text)))
                    .label(name.span, "declared again here")
                    .label(first.span, "first declared here"),
            ),
        }
    }

    /// Points at the place where a location got its type.
    fn explain(&mut self, error: Diagnostic, name: &Name) -> Diagnostic {
        let Some((ty, by)) = self.decided(name) else { return error };
        let mut reason = format!("{} gets the type `{ty}` here", quoted(&by.text));
        if by.text != name.text {
            reason += &format!(", and assignments tie {} to it", quoted(&name.text));
        }
        error.label(by.span, reason)
    }

    fn known(&mut self, found: Found) -> Option<Type> {
        match found {
            Found::Type(ty) => Some(ty),
            Found::Location(name) => self.decided(name).map(|(ty, _)| ty),
        }
    }

    fn decided(&mut self, name: &Name) -> Option<(Type, &'a Name)> {
        let class = self.class(name);
        match self.classes[class] {
            Class::Decided { ty, by } => Some((ty, by)),
            _ => None,
        }
    }

    fn decide(&mut self, name: &'a Name, ty: Type) {
        let class = self.class(name);
        self.classes[class] = Class::Decided { ty, by: name };
    }

    /// The representative of a location's class. The way to it is shortened as it is walked.
    fn class(&mut self, name: &Name) -> usize {
        let (mut class, _) = *self.locations.entry(name.text.clone()).or_insert_with(|| {
            self.classes.push(Class::Undecided);
            (self.classes.len() - 1, name.span)
        });
        while let Class::SameAs(next) = self.classes[class] {
            if let Class::SameAs(_) = self.classes[next] {
                self.classes[class] = self.classes[next];
            }
            class = next;
        }
        class
    }
}
