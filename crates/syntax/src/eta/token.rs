//! Eta's tokens.

use logos::Logos;

/// Declares the tokens, given those whose text is fixed.
macro_rules! tokens {
    (keywords { $($keyword:ident $word:tt)* } symbols { $($symbol:ident $text:tt)* }) => {
        #[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
        #[logos(skip r"[ \t\n\r\f]+")]
        #[logos(skip(r"//[^\n]*", allow_greedy = true))]
        pub enum Token {
            $(#[token($word)] $keyword,)*
            $(#[token($text)] $symbol,)*
            #[regex(r"\p{L}[\p{L}\p{M}\p{Nd}_']*")]
            Name,
            #[regex("0|[1-9][0-9]*")]
            Integer,
            /// 2^63, which is an `int` only after a minus sign.
            LeastMagnitude,
            #[token("'", super::lexer::rest_of_literal)]
            Character,
            #[token("\"", super::lexer::rest_of_literal)]
            String,
            Invalid,
        }

        impl crate::tokens::Token for Token {
            const INVALID: Token = Token::Invalid;

            fn describe(self) -> &'static str {
                match self {
                    $(Token::$keyword => concat!("`", $word, "`"),)*
                    $(Token::$symbol => concat!("`", $text, "`"),)*
                    Token::Name => "a name",
                    Token::Integer | Token::LeastMagnitude => "an integer",
                    Token::Character => "a character",
                    Token::String => "a string",
                    Token::Invalid => "invalid text",
                }
            }

            fn closer(self) -> Option<Token> {
                match self {
                    Token::OpenParen => Some(Token::CloseParen),
                    Token::OpenBracket => Some(Token::CloseBracket),
                    Token::OpenBrace => Some(Token::CloseBrace),
                    _ => None,
                }
            }

            fn class(self) -> &'static str {
                match self {
                    $(Token::$keyword)|* => "keyword",
                    $(Token::$symbol)|* => "symbol",
                    Token::Name => "name",
                    Token::Integer | Token::LeastMagnitude => "integer",
                    Token::Character => "character",
                    Token::String => "string",
                    Token::Invalid => "invalid",
                }
            }
        }
    };
}

tokens! {
    keywords {
        Use "use"  If "if"  While "while"  Else "else"  Return "return"
        Length "length"  Int "int"  Bool "bool"  True "true"  False "false"
    }
    symbols {
        Plus "+"  Minus "-"  Star "*"  HighStar "*>>"  Slash "/"  Percent "%"
        Bang "!"  And "&"  Or "|"  Less "<"  LessEqual "<="  Greater ">"
        GreaterEqual ">="  EqualEqual "=="  BangEqual "!="  Equal "="  OpenParen "("  CloseParen ")"
        OpenBracket "["  CloseBracket "]"  OpenBrace "{"  CloseBrace "}"  Comma ","  Colon ":"
        Semicolon ";"  Underscore "_"
    }
}
