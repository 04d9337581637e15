//! The grammar of declarations and files.

use cairn_diagnostics::{Diagnosed, FileId};
use chumsky::prelude::*;

use super::ast::*;
use super::expressions::{attributes, expression};
use super::idioms::IDIOMS;
use super::lexer::lex;
use super::parts::*;
use super::statements::{block, specs};
use super::{Rule, Session, Token, Tokens, hints};
use crate::session::quiet;
use crate::{Lexed, braces, idioms};

/// Parses one file. There is always a tree, of the declarations that could be read.
pub fn parse(file: FileId, source: &str) -> Diagnosed<File> {
    let Lexed { tokens, errors } = lex(file, source);
    let session = Session::new(&tokens);
    let parsed = whole_file(&session).parse(&tokens.kinds).into_output().unwrap_or_default();
    let mut diagnostics = session.diagnostics(errors, |fault| hints::explain(fault, &tokens));
    braces::explain(&mut diagnostics, &tokens, braces::Place::Block);
    idioms::explain(&mut diagnostics, &tokens, IDIOMS);
    Diagnosed { value: Some(parsed), diagnostics }
}

/// Where to go on after a fault: at the next word that can only start a declaration.
fn next_declaration(tokens: &Tokens, start: usize, fault: usize) -> usize {
    use Token::*;
    let starts = |&at: &usize| match tokens.kinds[at] {
        Directive => true,
        Ghost => tokens.kind(at + 1) == Some(Procedure),
        Procedure | Function | Type | OperandType | Module | Var | Const => {
            tokens.indentation(at).is_some() && tokens.kind(at + 1) == Some(Name)
        }
        _ => false,
    };
    (fault.max(start + 1)..tokens.kinds.len()).find(starts).unwrap_or(tokens.kinds.len())
}

fn whole_file<'a>(session: &'a Session<'a>) -> Rule<'a, File> {
    let expr = expression(session);
    let attributes = attributes(session, expr.clone());
    let include = after(Token::Include, attributes.clone()).then(string(session));
    let includes = many(include.map(|(attributes, path)| Include { attributes, path }));
    let parts = Parts { session, expr, attributes, ty: types(session).1 };
    let declarations = recovering(session, parts.declaration(), None, next_declaration);
    includes.then(declarations).map(|(includes, declarations)| File { includes, declarations }).boxed()
}

/// The rules that declarations share.
struct Parts<'a> {
    session: &'a Session<'a>,
    expr: Rule<'a, Expr>,
    attributes: Rule<'a, Vec<Attribute>>,
    ty: Rule<'a, Type>,
}

fn direction<'a>() -> Rule<'a, Direction> {
    let keyword = |token, direction| just(token).to(direction);
    choice((
        keyword(Token::In, Direction::In),
        keyword(Token::Out, Direction::Out),
        keyword(Token::InOut, Direction::InOut),
    ))
    .boxed()
}

impl<'a> Parts<'a> {
    fn declaration(&self) -> Rule<'a, Declaration> {
        let session = self.session;
        let global = dotted(session).then(self.annotation()).then(self.attributes.clone()).boxed();
        let ended = choice((
            after(Token::Var, global.clone()).map(|((name, ty), attributes)| Declaration::State {
                name,
                ty,
                attributes,
            }),
            before(after(Token::Const, global), Token::Extern)
                .map(|((name, ty), attributes)| Declaration::Const { name, ty, attributes }),
            after(Token::Type, self.type_declaration()).map(Declaration::Type),
            after(Token::OperandType, self.operand_type()).map(Declaration::OperandType),
            after(Token::Function, self.function()).map(Declaration::Function),
        ));
        choice((
            after(Token::Module, dotted(session)).map(Declaration::Module),
            quiet(Token::Directive).map(|at| Declaration::Directive(session.tokens.text(at).into())),
            before(ended, Token::Semicolon),
            self.procedure().map(Declaration::Procedure),
        ))
        .labelled("a declaration")
        .boxed()
    }

    fn annotation(&self) -> Rule<'a, Type> {
        needs(Token::Colon, self.ty.clone())
    }

    fn kind(&self) -> Rule<'a, Kind> {
        let kind = recursive(|kind| {
            choice((
                needs(Token::TypeKind, parens(integer(self.session))).map(Kind::Type),
                needs(Token::DependentKind, parens(dotted(self.session))).map(Kind::Dependent),
                parens(self.session.nested(kind)),
            ))
        });
        needs(Token::Colon, kind)
    }

    fn type_param(&self) -> Rule<'a, TypeParam> {
        let param = quiet(Token::Hash).or_not().then(name(self.session)).then(self.kind());
        param.map(|((hash, name), kind)| TypeParam { is_implicit: hash.is_some(), name, kind }).boxed()
    }

    /// What follows a parameter's or a result's mode.
    fn typed_name(&self) -> Rule<'a, ((Vec<Attribute>, Name), Type)> {
        self.attributes.clone().then(name(self.session)).then(self.annotation()).boxed()
    }

    fn param(&self) -> Rule<'a, Param> {
        let mode = choice((
            just(Token::Ghost).to(Mode::Ghost),
            just(Token::Inline).to(Mode::Inline),
            direction().map(Mode::Operand),
        ));
        mode.then(self.typed_name())
            .map(|(mode, ((attributes, name), ty))| Param { mode, attributes, name, ty })
            .boxed()
    }

    fn type_declaration(&self) -> Rule<'a, TypeDeclaration> {
        let definition = just(Token::Extern).to(None).or(needs(Token::Assign, self.ty.clone()).map(Some));
        let head = dotted(self.session).then(optional_list(self.type_param())).then(self.kind());
        head.then(self.attributes.clone())
            .then(definition)
            .map(|((((name, params), kind), attributes), definition)| TypeDeclaration {
                name,
                params,
                kind,
                attributes,
                definition,
            })
            .boxed()
    }

    fn operand_type(&self) -> Rule<'a, OperandType> {
        let member = choice((
            just(Token::Const).to(Member::Const),
            dotted(self.session).map(Member::Operand),
            direction().then(dotted(self.session)).map(|(direction, name)| Member::State(direction, name)),
        ));
        let members = member.separated_by(just(Token::Bar)).allow_leading().at_least(1).collect::<Vec<_>>();
        let members = needs(Token::Assign, members).or_not().map(Option::unwrap_or_default);
        let head = dotted(self.session).then(optional_list(self.param())).then(self.annotation());
        head.then(after(Token::At, self.ty.clone()).or_not())
            .then(members)
            .map(|((((name, params), ty), location), members)| OperandType {
                name,
                params,
                ty,
                location,
                members,
            })
            .boxed()
    }

    /// The name and type parameters of a function or procedure.
    fn head(&self) -> Rule<'a, (Name, Vec<TypeParam>)> {
        let session = self.session;
        let update =
            quiet(Token::Assign).or_not().map(|assign| if assign.is_some() { ":=" } else { "" }).boxed();
        let symbol = choice((
            operator(session).map(|op| op.text),
            before(needs(Token::OpenBracket, update.clone()), Token::CloseBracket)
                .map(|update| format!("[{update}]")),
            just(Token::OpenContains).then(just(Token::CloseBracket)).to("?[]".to_string()),
            needs(Token::Dot, name(session))
                .then(update)
                .map(|(field, update)| format!(".{}{update}", field.text)),
        ));
        let overload = after(Token::Operator, parens(symbol))
            .map_with(|symbol, e| Name { text: format!("operator({symbol})"), span: session.span(e.span()) });
        let type_params = before(after(Token::OpenTypes, commas(self.type_param())), Token::CloseBracket);
        dotted(session).or(overload).then(type_params.or_not().map(Option::unwrap_or_default)).boxed()
    }

    fn function(&self) -> Rule<'a, Function> {
        let named = parens(name(self.session).map(Some).then(self.annotation()));
        let result = needs(Token::Colon, named.or(self.ty.clone().map(|ty| (None, ty))));
        let meaning = choice((
            needs(Token::Assign, dotted(self.session)).map(|alias| (Vec::new(), Some(alias))),
            before(specs(self.session, self.expr.clone()), Token::Extern).map(|specs| (specs, None)),
        ));
        let signature = self.head().then(parens(commas(formal(self.session)))).then(result).boxed();
        let whole = signature.then(self.attributes.clone()).then(meaning);
        whole
            .map(|((signature, attributes), (specs, alias))| {
                let (((name, type_params), params), (result_name, result)) = signature;
                Function { name, type_params, params, result_name, result, attributes, specs, alias }
            })
            .boxed()
    }

    fn procedure(&self) -> Rule<'a, Procedure> {
        let ghost = quiet(Token::Ghost).or_not().map(|ghost| ghost.is_some()).boxed();
        let result = ghost.clone().then(self.typed_name());
        let result =
            result.map(|(is_ghost, ((attributes, name), ty))| Return { is_ghost, attributes, name, ty });
        let returns = after(Token::Returns, parens(commas(result))).or_not().map(Option::unwrap_or_default);
        let body = choice((
            just(Token::Extern).then(just(Token::Semicolon)).to(None),
            block(self.session, self.expr.clone()).map(Some),
        ));
        let signature =
            ghost.then(needs(Token::Procedure, self.head())).then(parens(commas(self.param()))).then(returns);
        let whole = signature
            .boxed()
            .then(self.attributes.clone())
            .then(specs(self.session, self.expr.clone()))
            .then(body);
        whole
            .map(|(((signature, attributes), specs), body)| {
                let (((is_ghost, (name, type_params)), params), returns) = signature;
                Procedure { is_ghost, name, type_params, params, returns, attributes, specs, body }
            })
            .boxed()
    }
}
