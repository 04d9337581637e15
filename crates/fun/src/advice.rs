//! The next step for a type error, from the form of the code around it.
//!
//! ```text
//! sq -3        a function is the left operand of `-`     write `sq (-3)`
//! add(1, 2)    a pair is given to a curried function     write `add 1 2`
//! ```

use cairn_diagnostics::{Diagnostic, Span, quoted};

use crate::infer::Typing;
use crate::term::{Builtin, Kind, Operator, Term};
use crate::types::{Node, Type};

const CONS: &str = "`:` puts one element, on its left, in front of a list, on its right; to add to the end of a \
                    list or to join two, declare `append a b = if elist(a) then b else hd(a) : append tl(a) b`";

/// A term whose type does not suit its place.
pub struct Mismatch<'a> {
    pub typing: &'a Typing,
    pub source: &'a str,
    pub expected: Type,
    pub found: Type,
}

/// Some help, and perhaps the text to put in one place.
struct Advice(String, Option<(Span, String)>);

fn say(help: &str) -> Option<Advice> {
    Some(Advice(help.into(), None))
}

/// `reason`, and then the exact text.
fn rewrite(reason: &str, span: Span, text: String) -> Option<Advice> {
    Some(Advice(format!("{reason}; write {}", quoted(&text)), Some((span, text))))
}

impl Mismatch<'_> {
    /// Improves the help of an error within `body`.
    pub fn advise(&self, error: Diagnostic, body: &Term) -> Diagnostic {
        let Some(at) = error.span() else { return error };
        let around = std::iter::successors(Some(body), |term| {
            term.parts().into_iter().find(|part| part.span.contains(at)).filter(|_| term.span != at)
        });
        let path = Vec::from_iter(around);
        let Some((term, outer)) = path.split_last().filter(|(term, _)| term.span == at) else { return error };
        let general = || if error.help.is_none() { self.by_role(term, outer) } else { None };
        match self.by_habit(term, outer).or_else(general) {
            Some(Advice(help, Some((span, text)))) if self.is_balanced(span) => {
                error.help(help).edit(span, text)
            }
            Some(Advice(help, _)) => error.help(help),
            None => error,
        }
    }

    fn by_habit(&self, term: &Term, outer: &[&Term]) -> Option<Advice> {
        if let Some(advice) = self.zero_for_nil(outer) {
            return Some(advice);
        }
        let in_parent = outer.split_last().and_then(|(parent, above)| match &parent.kind {
            Kind::Binary(..) => self.operand(term, parent),
            Kind::Apply(function, argument) if function.span == term.span => {
                self.applied(parent, term, argument)
            }
            Kind::Apply(function, _) => self.argument(function, term, above.last().copied()),
            Kind::Cons(cells, rest) if self.is_cons(cells, rest) => {
                let is_unended = rest.span == term.span
                    && !self.is_list(&cells[0])
                    && matches!(term.kind, Kind::Int(_) | Kind::Bool(_) | Kind::Variable(_));
                if is_unended {
                    rewrite(
                        "the right side of `:` is a list, so the last element needs `nil` after it",
                        term.span,
                        format!("{} : nil", self.text(term)),
                    )
                } else {
                    say(CONS)
                }
            }
            Kind::Cons(..) => say("all the elements of a list have one type; a pair can hold two types"),
            _ => None,
        });
        in_parent.or_else(|| match (&term.kind, self.node(self.expected)) {
            (Kind::Cons(cells, rest), Node::List(_))
                if self.is_cons(cells, rest) && self.is_list(&cells[0]) =>
            {
                say(CONS)
            }
            _ => None,
        })
    }

    /// One branch makes a list, and an earlier one is a number.
    fn zero_for_nil(&self, outer: &[&Term]) -> Option<Advice> {
        let number = match [self.expected, self.found].map(|ty| self.node(ty)) {
            [Node::Int, Node::List(_)] => self.expected,
            [Node::List(_), Node::Int] => self.found,
            _ => return None,
        };
        let origin = self.typing.types.origin(number);
        outer.iter().find_map(|term| match &term.kind {
            Kind::If(_, then, otherwise)
                if then.span == origin
                    && matches!((&then.kind, &otherwise.kind), (Kind::Int(_), Kind::Cons(..))) =>
            {
                say(&format!(
                    "one branch of `if` is a list, and the other is the number {}; the empty list is `nil`",
                    quoted(self.text(then))
                ))
            }
            _ => None,
        })
    }

    fn operand(&self, term: &Term, whole: &Term) -> Option<Advice> {
        let Kind::Binary(operator, at, left, right) = &whole.kind else { return None };
        let is_equality = matches!(operator, Operator::Equal | Operator::NotEqual);
        let not = if *operator == Operator::NotEqual { "not " } else { "" };
        let other_than =
            |is: fn(&Kind) -> bool| [[left, right], [right, left]].into_iter().find(|[it, _]| is(&it.kind));
        match (operator, self.node(self.found)) {
            _ if is_equality && let Some([_, list]) = other_than(|kind| matches!(kind, Kind::Nil)) => {
                let reason = format!(
                    "`{}` compares only integers, and `elist` tests for the empty list",
                    operator.symbol()
                );
                rewrite(&reason, whole.span, self.within(whole, format!("{not}elist({})", self.text(list))))
            }
            (_, Node::Bool) if is_equality => {
                say("only integers are compared; a boolean `b` is a test by itself, and so is `not b`")
            }
            (_, Node::List(_) | Node::Pair(..)) if is_equality => {
                say("only integers are compared; write a function that compares the parts one by one")
            }
            (Operator::Subtract, Node::Function(..))
                if term.span == left.span && at.end == right.span.start && left.span.end < at.start =>
            {
                let text = format!("{} (-{})", self.text(left), self.text(right));
                rewrite(
                    "this `-` subtracts, since a negative argument needs brackets",
                    left.span.to(right.span),
                    text,
                )
            }
            (Operator::Add, Node::List(_)) => say(&format!("`+` adds only integers. {CONS}")),
            (Operator::And | Operator::Or, Node::Int) => {
                say("each side is a whole test, as in `x = 1 or x = 2`")
            }
            _ => None,
        }
    }

    /// `term` is no function, but has an argument.
    fn applied(&self, whole: &Term, term: &Term, argument: &Term) -> Option<Advice> {
        let is_index = matches!(argument.kind, Kind::Cons(..)) && term.span.end == argument.span.start;
        match (&term.kind, self.node(self.found)) {
            (_, Node::List(_)) if is_index => {
                say("a list has no indices; `hd(l)` is its first element, and `hd(tl(l))` its second")
            }
            (Kind::Int(_) | Kind::Variable(_), Node::Int) => {
                let within = if self.text(whole).contains('\n') {
                    "a line that is indented goes on with the one before"
                } else {
                    "an operator such as `*`, or a comma, may be missing"
                };
                say(&format!("only a function takes an argument; {within}"))
            }
            _ => None,
        }
    }

    fn argument(&self, function: &Term, term: &Term, above: Option<&Term>) -> Option<Advice> {
        let next = above.and_then(|above| match &above.kind {
            Kind::Apply(call, next) if call.span.contains(term.span) => Some(next),
            _ => None,
        });
        let is_curried = matches!(self.type_of(function), Some(&Node::Function(_, to)) if matches!(self.node(to), Node::Function(..)));
        match (&function.kind, &term.kind, self.node(self.expected), self.node(self.found)) {
            (Kind::Builtin(Builtin::Fst | Builtin::Snd), _, _, Node::List(_)) => {
                say("`fst` and `snd` take a pair; for a list, use `hd` and `tl`")
            }
            (Kind::Builtin(_), _, Node::List(_), Node::Pair(..)) => {
                say("`hd`, `tl` and `elist` take a list; for a pair, use `fst` and `snd`")
            }
            (_, Kind::Pair(a, b), expected, _) if is_curried && !matches!(expected, Node::Pair(..)) => {
                let text = format!("{} {} {}", self.text(function), self.atom(a), self.atom(b));
                rewrite(
                    "arguments are separated by spaces, and a comma makes a pair",
                    function.span.to(term.span),
                    text,
                )
            }
            (_, _, Node::Pair(..), found)
                if let Some(next) = next
                    && !matches!(found, Node::Pair(..) | Node::Function(..)) =>
            {
                let text = format!("{} ({}, {})", self.text(function), self.text(term), self.text(next));
                rewrite("this function takes one pair", function.span.to(next.span), text)
            }
            (_, _, expected, Node::Function(..))
                if let Some(next) = next
                    && !matches!(expected, Node::Function(..)) =>
            {
                let text = format!("{} ({} {})", self.text(function), self.text(term), self.text(next));
                rewrite("an argument that is itself a call needs brackets", function.span.to(next.span), text)
            }
            _ => None,
        }
    }

    /// What any term in this place must be.
    fn by_role(&self, term: &Term, outer: &[&Term]) -> Option<Advice> {
        let Some((parent, above)) = outer.split_last() else {
            return say("make the body agree with the signature, or with the function's own calls of itself");
        };
        match &parent.kind {
            Kind::If(test, ..) if test.span == term.span => {
                say("a test is a boolean; compare an integer, as in `n != 0`, and test a list with `elist`")
            }
            Kind::If(..) => say("both branches of `if` have the type of its result, so change one of them"),
            Kind::Binary(Operator::And | Operator::Or, ..) | Kind::Not(_) => {
                say("`and`, `or` and `not` take booleans, so compare this with something")
            }
            Kind::Binary(operator, ..) => {
                let way = match self.node(self.found) {
                    Node::List(_) => "take an element with `hd`",
                    Node::Pair(..) => "take a part with `fst` or `snd`",
                    _ => "get one from a boolean with `if b then 1 else 0`",
                };
                say(&format!("`{}` takes integers; {way}", operator.symbol()))
            }
            Kind::Apply(function, _) => say(&format!(
                "give {} an argument of the type that it takes, and check the order of the arguments",
                quoted(self.text(function))
            )),
            Kind::Annotated(..) => say("change the expression, or the type that is written after it"),
            _ => self.by_role(parent, above),
        }
    }

    /// Whether the list was written with `:`, and not in square brackets.
    fn is_cons(&self, cells: &[Term], rest: &Term) -> bool {
        !cells.is_empty() && self.text(rest) != "]"
    }

    /// A name's span leaves out any brackets around it, so a span that starts or ends at one may cut a pair in two.
    fn is_balanced(&self, span: Span) -> bool {
        let text = &self.source[span.range()];
        text.matches('(').count() == text.matches(')').count()
    }

    fn is_list(&self, term: &Term) -> bool {
        matches!(self.type_of(term), Some(Node::List(_)))
    }

    fn node(&self, ty: Type) -> &Node {
        self.typing.types.node(ty)
    }

    fn type_of(&self, term: &Term) -> Option<&Node> {
        self.typing.terms.get(&term.span).map(|&ty| self.node(ty))
    }

    fn text(&self, term: &Term) -> &str {
        &self.source[term.span.range()]
    }

    /// `text`, with the brackets that the operation `whole` has.
    fn within(&self, whole: &Term, text: String) -> String {
        if whole.parts()[0].span.start == whole.span.start { text } else { format!("({text})") }
    }

    /// The term's text, as an argument.
    fn atom(&self, term: &Term) -> String {
        let text = self.text(term);
        let is_atom = text.chars().all(char::is_alphanumeric)
            || matches!(term.kind, Kind::Pair(..) | Kind::Nil)
            || (text.starts_with('[') && matches!(&term.kind, Kind::Cons(_, rest) if self.text(rest) == "]"));
        if is_atom { text.into() } else { format!("({text})") }
    }
}
