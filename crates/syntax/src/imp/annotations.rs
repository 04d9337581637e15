//! `--@` comments. The grammar of programs never sees them: only a proof asks for them.

use std::rc::Rc;

use cairn_diagnostics::{Diagnosed, Diagnostic, FileId, Span};
use chumsky::prelude::*;

use super::ast::{Kind, Name, Term};
use super::lexer::{lex, lex_part};
use crate::Lexed;
use crate::annotation::{Annotation, in_comments};
use crate::common::{Operand, Operator, Rule, Session, Token, Tokens, arithmetic, logic};
use crate::parse_error::ParseError;
use crate::session::quiet;

/// The annotations of a file that has no lexical error, in order.
pub fn annotations(file: FileId, source: &str) -> Vec<Annotation> {
    in_comments(file, source, "--@", || lex(file, source).tokens.iter().map(|(_, span)| span).collect())
}

/// The name under which a claim has the first value of a location.
pub fn old_name(location: &str) -> String {
    format!("old({location})")
}

/// The location whose first value has this name, if it is such a name.
pub fn old_location(name: &str) -> Option<&str> {
    name.strip_prefix("old(")?.strip_suffix(')')
}

/// An annotation's claim, or else its first error. A list may be several, with commas between them. `p ==> q` is read as
/// `not p or q`, and each location inside `old(...)` gets its [`old_name`].
pub fn parse_claim(claim: Span, source: &str, is_list: bool) -> Diagnosed<Vec<Rc<Term>>> {
    let Lexed { tokens, errors: lexical } = lex_part(claim, source);
    let session = Session::new(&tokens);
    let list = grammar(&session).separated_by(quiet(Token::Comma)).at_least(1);
    let whole = list.at_most(if is_list { usize::MAX } else { 1 }).collect().then_ignore(end());
    let (claims, faults) = whole.parse(&tokens.kinds).into_output_errors();
    faults.into_iter().for_each(|fault| session.report(fault));
    match session.diagnostics(lexical, |fault| explain(fault, &tokens)).into_iter().next() {
        Some(error) => Diagnosed::failed(vec![error]),
        None => Diagnosed::clean(claims.expect("a parse without a fault has a result")),
    }
}

fn grammar<'a>(session: &'a Session<'a>) -> Rule<'a, Rc<Term>> {
    recursive(|claim| {
        let bracketed = session.nested(claim).delimited_by(quiet(Token::OpenParen), just(Token::CloseParen));
        let old =
            quiet(Token::Name).filter(|&at| session.tokens.text(at) == "old").ignore_then(bracketed.clone());
        let name = |at| Name { text: session.tokens.text(at).into(), span: session.tokens.span(at) };
        let atom = choice((
            old.map(|inner: Rc<Term>| aged(&inner).kind.clone()),
            quiet(Token::Name).map(name).map(Kind::Location),
            quiet(Token::True).to(Kind::Bool(true)),
            quiet(Token::False).to(Kind::Bool(false)),
            bracketed.map(|inner: Rc<Term>| inner.kind.clone()),
        ));
        let atom = session.failing_once(atom.map_with(|kind, e| Term::new(kind, session.span(e.span()))));
        let side = logic(session, arithmetic(session, atom, |_| false));
        let arrow = quiet(Token::Equal).then(quiet(Token::Greater)).map_with(|_, e| session.span(e.span()));
        let later = arrow.then(side.clone()).repeated().collect::<Vec<_>>();
        side.then(later).map(|(first, later)| implications(session, first, later))
    })
    .boxed()
}

/// Groups to the right. Each later side comes with the `==>` before it.
fn implications(session: &Session, first: Rc<Term>, later: Vec<(Span, Rc<Term>)>) -> Rc<Term> {
    let (arrows, later): (Vec<Span>, Vec<Rc<Term>>) = later.into_iter().unzip();
    let mut sides: Vec<Rc<Term>> = std::iter::once(first).chain(later).collect();
    let last = sides.pop().expect("there is a first side");
    sides.into_iter().zip(arrows).rfold(last, |conclusion, (premise, arrow)| {
        if !session.allows_height(conclusion.height(), arrow) {
            return conclusion;
        }
        let span = premise.span;
        Operand::binary(Operator::Or, arrow, Operand::not(premise, span), conclusion)
    })
}

fn aged(term: &Rc<Term>) -> Rc<Term> {
    let kind = match &term.kind {
        Kind::Location(Name { text, span }) if old_location(text).is_none() => {
            Kind::Location(Name { text: old_name(text).into(), span: *span })
        }
        Kind::Binary(operator, at, left, right) => Kind::Binary(*operator, *at, aged(left), aged(right)),
        Kind::Not(operand) => Kind::Not(aged(operand)),
        _ => return term.clone(),
    };
    Term::new(kind, term.span)
}

fn explain(fault: &ParseError<Token>, tokens: &Tokens) -> Diagnostic {
    use Token::*;
    let is_quantifier = fault.at > 0 && ["forall", "exists"].contains(&tokens.text(fault.at - 1));
    let help = match tokens.kinds.split_at(fault.at) {
        _ if is_quantifier => Some("IMP's annotations have no quantifiers"),
        (_, [Assign, ..]) => Some("a claim assigns nothing; compare with `=`"),
        ([.., Name], [OpenParen, ..]) => Some("a claim calls nothing but `old`, and a product needs its `*`"),
        (_, [Less | LessEqual | Greater | GreaterEqual | Equal, ..]) => {
            Some("comparisons do not chain; write `a < b and b < c`")
        }
        (_, []) => Some("an annotation is one expression on one line; several annotations add up"),
        _ => None,
    };
    fault.diagnostic_before("the end of the annotation", tokens).maybe_help(help)
}
