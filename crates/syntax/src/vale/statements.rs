//! The grammar of statements, and of the specifications that procedures and loops carry.

use chumsky::prelude::*;

use super::ast::*;
use super::expressions::{attributes, binder};
use super::parts::*;
use super::{Rule, Session, Token, Tokens};
use crate::session::quiet;

fn binding<'a>(session: &'a Session<'a>, expr: Rule<'a, Expr>) -> Rule<'a, (Formal, Expr)> {
    formal(session).then(needs(Token::Assign, expr)).boxed()
}

fn alias<'a>(session: &'a Session<'a>) -> Rule<'a, (Name, Name)> {
    name(session).then(after(Token::Alias, name(session))).boxed()
}

/// A clause's keyword and its items.
fn spec<'a>(
    session: &'a Session<'a>,
    expr: Rule<'a, Expr>,
    clause: impl Grammar<'a, Clause>,
) -> Rule<'a, Spec> {
    let named =
        after(Token::Let, binding(session, expr.clone())).map(|(formal, value)| Item::Let(formal, value));
    let item = before(named, Token::Semicolon).or(before(expr.map(Item::Expr), Token::Semicolon));
    clause.then(many(item)).map(|(clause, items)| Spec { clause, items }).boxed()
}

pub fn specs<'a>(session: &'a Session<'a>, expr: Rule<'a, Expr>) -> Rule<'a, Vec<Spec>> {
    let both = quiet(Token::Requires).then(exactly(session, Token::Slash, "/")).then(just(Token::Ensures));
    let clause = choice((
        both.to(Clause::RequiresEnsures),
        quiet(Token::Requires).to(Clause::Requires),
        quiet(Token::Ensures).to(Clause::Ensures),
        quiet(Token::Reads).to(Clause::Reads),
        quiet(Token::Modifies).to(Clause::Modifies),
        quiet(Token::Preserves).to(Clause::Preserves),
    ));
    let item = choice((
        alias(session).map(|(new, old)| Item::Alias(new, old)),
        binding(session, expr.clone()).map(|(formal, value)| Item::Let(formal, value)),
    ));
    let lets = after(Token::Lets, many(before(item, Token::Semicolon)));
    many(spec(session, expr, clause).or(lets.map(|items| Spec { clause: Clause::Lets, items })))
}

/// Where to go on after a fault: past the statement's `;` or block, or at the `}` that ends the list.
fn next_statement(tokens: &Tokens, start: usize, fault: usize) -> usize {
    let has_clauses = tokens.kinds[start] == Token::While;
    let mut depth = 0_usize;
    for (index, &kind) in tokens.kinds.iter().enumerate().skip(start) {
        match kind {
            Token::OpenBrace | Token::OpenAttribute => depth += 1,
            Token::CloseBrace if depth == 0 => return index,
            Token::CloseBrace => depth -= 1,
            _ => {}
        }
        let ends = match kind {
            Token::Semicolon => !has_clauses,
            Token::CloseBrace => tokens.kind(index + 1) != Some(Token::Else),
            _ => false,
        };
        if ends && depth == 0 && index >= fault {
            return index + 1;
        }
    }
    tokens.kinds.len()
}

pub fn block<'a>(session: &'a Session<'a>, expr: Rule<'a, Expr>) -> Rule<'a, Block> {
    recursive(|block| {
        let block = session.nested(block);
        let form = choice((
            conditional(session, expr.clone(), block.clone()),
            compound(session, expr.clone(), block),
            before(name(session), Token::Colon).map(StatementForm::Label),
            before(simple(session, expr), Token::Semicolon),
        ));
        let statement =
            form.labelled("a statement").map_with(|form, e| Statement { form, span: session.span(e.span()) });
        let statements = recovering(session, statement.boxed(), Some(Token::CloseBrace), next_statement);
        before(needs(Token::OpenBrace, statements), Token::CloseBrace)
            .map_with(|statements, e| Block { statements, span: session.span(e.span()) })
    })
    .boxed()
}

/// The statements that end with `;`, without it.
fn simple<'a>(session: &'a Session<'a>, expr: Rule<'a, Expr>) -> Rule<'a, StatementForm> {
    let (formal, value) = (formal(session), needs(Token::Assign, expr.clone()));
    let lets = choice((
        after(Token::Exists, binder(session, expr.clone()))
            .then(expr.clone())
            .map(|(binder, fact)| StatementForm::LetExists(binder, fact)),
        alias(session).map(|(new, old)| StatementForm::Alias(new, old)),
        binding(session, expr.clone()).map(|(formal, value)| StatementForm::Let(formal, value)),
        parens(commas(formal.clone()))
            .then(value.clone())
            .map(|(all, value)| StatementForm::LetTuple(all, value)),
    ));
    let variable = needs(Token::Var, attributes(session, expr.clone()))
        .then(formal.clone())
        .then(value.clone().or_not());
    let destination = choice((
        spelt(session, |kind| matches!(kind, Token::Name | Token::This)).map(Destination::Variable),
        parens(after(Token::Let, formal)).map(Destination::Let),
    ));
    let destinations = destination.separated_by(quiet(Token::Comma)).at_least(1).collect::<Vec<_>>();
    let not_keyword = any().filter(|first| !matches!(first, Token::If | Token::Let | Token::Forall)).rewind();
    choice((
        after(Token::Let, lets),
        after(Token::Ghost, variable)
            .map(|((all, formal), value)| StatementForm::GhostVar(all, formal, value)),
        quiet(Token::Return).to(StatementForm::Return),
        after(Token::Reveal, dotted(session))
            .then(optional_list(expr.clone()))
            .map(|(name, args)| StatementForm::Reveal(name, args)),
        after(Token::Assume, expr.clone()).map(StatementForm::Assume),
        after(Token::Invariant, expr.clone()).map(StatementForm::Invariant),
        after(Token::Assert, attributes(session, expr.clone()))
            .then(expr.clone())
            .map(|(attributes, fact)| StatementForm::Assert(attributes, fact)),
        after(Token::Goto, name(session)).map(StatementForm::Goto),
        destinations.then(value).map(|(all, value)| StatementForm::Assign(all, value)),
        not_keyword.ignore_then(expr).map(|call| StatementForm::Assign(Vec::new(), call)),
    ))
    .boxed()
}

/// `by`, `while` and `calc`.
fn compound<'a>(
    session: &'a Session<'a>,
    expr: Rule<'a, Expr>,
    block: Rule<'a, Block>,
) -> Rule<'a, StatementForm> {
    let head =
        quiet(Token::Assert).to(None).or(after(Token::Forall, binder(session, expr.clone())).map(Some));
    let claim = expr.clone().then(after(Token::Implies, expr.clone()).or_not());
    let by =
        head.then(claim).then(needs(Token::By, block.clone())).map(|((binder, claim), proof)| match claim {
            (premise, Some(goal)) => StatementForm::By { binder, premise: Some(premise), goal, proof },
            (goal, None) => StatementForm::By { binder, premise: None, goal, proof },
        });

    let invariants = many(spec(session, expr.clone(), just(Token::Invariant).to(Clause::Invariant)));
    let measure = exactly(session, Token::Star, "*").to(None).or(commas(expr.clone()).map(Some));
    let repeat = after(Token::While, parens(expr.clone()))
        .then(invariants)
        .then(before(needs(Token::Decreases, measure), Token::Semicolon))
        .then(block.clone())
        .map(|(((test, invariants), decreases), body)| StatementForm::While {
            test,
            invariants,
            decreases,
            body,
        });

    let line = before(expr, Token::Semicolon);
    let step = operator(session).then(many(block)).then(line.clone());
    let steps = many(step.map(|((op, hints), line)| CalcStep { op, hints, line }));
    let calc = after(Token::Calc, operator(session))
        .then(before(needs(Token::OpenBrace, line.then(steps)), Token::CloseBrace))
        .map(|(op, (first, steps))| StatementForm::Calc { op, first, steps });
    choice((by.boxed(), repeat.boxed(), calc.boxed())).boxed()
}

/// Reads a chain of `else if` as a list, so that its length does not count as nesting. Every arm has the
/// first one's mode.
fn conditional<'a>(
    session: &'a Session<'a>,
    expr: Rule<'a, Expr>,
    block: Rule<'a, Block>,
) -> Rule<'a, StatementForm> {
    let mode = quiet(Token::Ghost).to(IfMode::Ghost).or(quiet(Token::Inline).to(IfMode::Inline)).or_not();
    let arm = quiet(Token::If).then(parens(expr)).then(block.clone()).boxed();
    let arms = arm.separated_by(quiet(Token::Else)).at_least(1).collect::<Vec<_>>();
    let chain =
        mode.then(arms).then(after(Token::Else, block).or_not()).map_with(|((mode, mut arms), mut no), e| {
            let (mode, whole) = (mode.unwrap_or(IfMode::Plain), session.span(e.span()));
            if !session.allows_height(arms.len(), whole) {
                arms.truncate(1);
            }
            for ((keyword, test), yes) in arms.drain(1..).rev() {
                let (form, span) =
                    (StatementForm::If { mode, test, yes, no }, session.tokens.span(keyword).to(whole));
                no = Some(Block { statements: vec![Statement { form, span }], span });
            }
            let ((_, test), yes) = arms.remove(0);
            StatementForm::If { mode, test, yes, no }
        });
    chain.boxed()
}
