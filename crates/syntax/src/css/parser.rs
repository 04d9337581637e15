//! The grammar of `.cssm` files.

use cairn_diagnostics::{Diagnosed, Diagnostic, FileId};
use chumsky::prelude::*;

use super::{Argument, File, Function, Instruction, Token, Word, lex};
use crate::Lexed;
use crate::codes;
use crate::parse_error::ParseError;
use crate::session::{Rule, Session, quiet};

/// A chain of `else if` compiles to nested code, so this is as high as the limit on such chains.
const MAX_NESTING: usize = crate::depth::MAX_HEIGHT;

/// Parses a `.cssm` file. It stops at the first error, and then gives no tree.
pub fn parse(file: FileId, source: &str) -> Diagnosed<File<'_>> {
    let Lexed { tokens, errors: lexical } = lex(file, source);
    let mut depth = 0usize;
    for (kind, span) in tokens.iter() {
        depth = (depth + usize::from(kind == Token::Open)).saturating_sub(usize::from(kind == Token::Close));
        if depth > MAX_NESTING {
            let message = format!("nesting is deeper than the limit of {MAX_NESTING}");
            return Diagnosed::failed(vec![
                Diagnostic::error(codes::TOO_DEEP, message).label(span, "the limit is reached here"),
            ]);
        }
    }
    let word = |index| Word { kind: tokens.kinds[index], text: tokens.text(index), span: tokens.span(index) };
    let session = Session::new(&tokens);
    let parsed = whole_file(&session, &word).parse(&tokens.kinds).into_result();
    match parsed {
        Ok(file) => Diagnosed::clean(file),
        Err(faults) => {
            for fault in faults {
                session.report(fault);
            }
            Diagnosed::failed(session.diagnostics(lexical, |fault| fault.diagnostic(&tokens)))
        }
    }
}

fn whole_file<'a, 's: 'a>(
    session: &'a Session<'a, Token>,
    word: &'a dyn Fn(usize) -> Word<'s>,
) -> Rule<'a, Token, File<'s>> {
    let token = move |kind| quiet(kind).map(word);
    let name = token(Token::Name).labelled("a name");
    let keyword = move |text| token(Token::Name).filter(move |found| found.text == text);
    let (open, close, comma) = (just(Token::Open), just(Token::Close), just(Token::Comma));

    let code = recursive(|code| {
        let operand =
            [Token::Name, Token::Counted, Token::Integer, Token::String, Token::Operator, Token::Equal]
                .map(token);
        let operand = choice(operand).labelled("an operand").then_ignore(close).map(Argument::Word);
        let codes = code.clone().then_ignore(comma).then(code).then_ignore(close);
        let argument = quiet(Token::Open).ignore_then(operand.or(codes.map(|(a, b)| Argument::Codes(a, b))));
        let no_argument = quiet(Token::Open).not().map(|()| Argument::None);
        let head = token(Token::Name).filter(|found| found.text != "FUNCTION").labelled("an instruction");
        let instruction = token(Token::Position)
            .or_not()
            .then(head.then(argument.or(no_argument)).map_with(|parts, e| (parts, session.span(e.span()))));
        instruction
            .map(|(position, ((name, argument), span))| Some(Instruction { position, name, argument, span }))
            .or(quiet(Token::Bullet).map(|_| None))
            .labelled("an instruction")
            .separated_by(just::<_, _, extra::Err<ParseError<Token>>>(Token::Colon))
            .at_least(1)
            .collect::<Vec<_>>()
            .map(|items| items.into_iter().flatten().collect::<Vec<_>>())
            .boxed()
    });
    let function = keyword("FUNCTION")
        .ignore_then(name)
        .then(name.separated_by(comma).collect().delimited_by(open, close))
        .then(keyword("FROM").ignore_then(token(Token::String).labelled("a string")).or_not())
        .then_ignore(just(Token::Equal))
        .then(code.clone())
        .map(|(((name, params), source), code)| Function { name, params, source, code });
    let version = keyword("VERSION").ignore_then(token(Token::Integer).labelled("a version number"));
    (version.or_not().then(code).then(function.repeated().collect()))
        .map(|((version, code), functions)| File { version, code, functions })
        .boxed()
}
