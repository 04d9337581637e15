//! Eta's tokens. The lexer gives `record`, `break`, `null` and `.` only in Rho.

use logos::Logos;

use crate::tokens::spellings;

spellings! {
    #[logos(skip r"[ \t\n\r\f]+")]
    #[logos(skip(r"//[^\n]*", allow_greedy = true))]
    closers { OpenParen CloseParen, OpenBracket CloseBracket, OpenBrace CloseBrace }
    patterns {
        #[regex(r"\p{L}[\p{L}\p{M}\p{Nd}_']*")]
        Name "name" "a name",
        #[regex("0|[1-9][0-9]*")]
        Integer "integer" "an integer",
        /// 2^63, which is an `int` only after a minus sign.
        LeastMagnitude "integer" "an integer",
        #[token("'", super::lexer::rest_of_literal)]
        Character "character" "a character",
        #[token("\"", super::lexer::rest_of_literal)]
        String "string" "a string",
        /// These six are only in annotations, and the words among them are names wherever they can be.
        Forall "keyword" "`forall`",
        Exists "keyword" "`exists`",
        In "keyword" "`in`",
        Old "keyword" "`old`",
        UpTo "symbol" "`..`",
        Implies "symbol" "`==>`",
    }
    "keyword" {
        Use "use", If "if", While "while", Else "else", Return "return", Length "length", Int "int",
        Bool "bool", True "true", False "false", Record "record", Break "break", Null "null"
    }
    "symbol" {
        Plus "+", Minus "-", Star "*", HighStar "*>>", Slash "/", Percent "%", Bang "!", And "&", Or "|",
        Less "<", LessEqual "<=", Greater ">", GreaterEqual ">=", EqualEqual "==", BangEqual "!=", Equal "=",
        OpenParen "(", CloseParen ")", OpenBracket "[", CloseBracket "]", OpenBrace "{", CloseBrace "}",
        Comma ",", Colon ":", Semicolon ";", Underscore "_", Dot "."
    }
}
