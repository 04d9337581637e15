//! Reads what a solver answers.

use crate::{Int, Value};

/// No value that we read is nested deeply, so deeper lists are passed over.
const DEEPEST: usize = 8;

/// An S-expression. A string or a quoted symbol is an atom without its quotes.
#[derive(Debug, PartialEq)]
pub enum Sexp<'a> {
    Atom(&'a str),
    List(Vec<Sexp<'a>>),
}

/// The S-expressions in the text. One that is not closed is left out.
pub fn parse(text: &str) -> Vec<Sexp<'_>> {
    let mut open = vec![Vec::new()];
    let mut depth = 0;
    let mut rest = text.trim_start();
    while let Some(first) = rest.chars().next() {
        let (length, atom) = match first {
            '(' | ')' => (1, None),
            ';' => (rest.find('\n').unwrap_or(rest.len()), None),
            '"' | '|' => match closing_quote(rest, first) {
                Some(end) => (end + 1, Some(&rest[1..end])),
                None => break,
            },
            _ => {
                let end =
                    rest.find(|c: char| c.is_whitespace() || "();\"|".contains(c)).unwrap_or(rest.len());
                (end, Some(&rest[..end]))
            }
        };
        let mut finished = atom.filter(|_| depth <= DEEPEST).map(Sexp::Atom);
        if first == '(' {
            depth += 1;
            if depth <= DEEPEST {
                open.push(Vec::new());
            }
        } else if first == ')' && depth > 0 {
            if depth <= DEEPEST {
                finished = open.pop().map(Sexp::List);
            }
            depth -= 1;
        }
        if let Some(list) = open.last_mut() {
            list.extend(finished);
        }
        rest = rest[length..].trim_start();
    }
    open.swap_remove(0)
}

/// Inside a string, two quotes stand for one.
fn closing_quote(text: &str, quote: char) -> Option<usize> {
    let mut end = 1 + text[1..].find(quote)?;
    while quote == '"' && text[end + 1..].starts_with('"') {
        end += 2 + text[end + 2..].find('"')?;
    }
    Some(end)
}

impl<'a> Sexp<'a> {
    /// `text` in `(key text)`, as in `(error "...")` or `(:name "Z3")`.
    pub fn field(&self, key: &str) -> Option<&'a str> {
        match self {
            Sexp::List(items) => match items[..] {
                [Sexp::Atom(found), Sexp::Atom(text), ..] if found == key => Some(text),
                _ => None,
            },
            Sexp::Atom(_) => None,
        }
    }

    /// The values in a reply to `get-value`, which is `((term value) ...)`.
    pub fn values(&self) -> Option<Vec<Value>> {
        let Sexp::List(pairs) = self else { return None };
        let value = |pair: &Sexp| match pair {
            Sexp::List(pair) if pair.len() == 2 => Some(pair[1].value()),
            _ => None,
        };
        pairs.iter().map(value).collect()
    }

    fn value(&self) -> Value {
        let number = |digits: &str| digits.parse::<Int>().ok();
        let int = match self {
            Sexp::Atom("true") => return Value::Bool(true),
            Sexp::Atom("false") => return Value::Bool(false),
            Sexp::Atom(digits) => number(digits),
            Sexp::List(items) if items.len() == 2 => self.field("-").and_then(number).map(|it| -it),
            Sexp::List(_) => None,
        };
        int.map_or(Value::Other, Value::Int)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_are_read_whatever_their_terms_look_like() {
        let deep = format!("{}x{}", "(f ".repeat(50), ")".repeat(50));
        let text = format!("sat ; a comment (\n((|a )!| 5) ({deep} (- 12))\n (b false) (s (as @S_0 S)))");
        let replies = parse(&text);
        assert_eq!(replies[0], Sexp::Atom("sat"));
        let expected = [Value::Int(5.into()), Value::Int((-12).into()), Value::Bool(false), Value::Other];
        assert_eq!(replies[1].values().unwrap(), expected);
    }

    #[test]
    fn strings_hide_brackets_and_unclosed_text_is_dropped() {
        let replies = parse(") (error \"no \"\"(\"\" here\") (unsat \"");
        assert_eq!(replies.len(), 1);
        assert_eq!(replies[0].field("error"), Some("no \"\"(\"\" here"));
    }
}
