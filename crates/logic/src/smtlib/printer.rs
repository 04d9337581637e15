//! Writes terms in SMT-LIB, and declares each name at its first use.

use std::fmt::Write;
use std::hash::Hash;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::{Function, Int, Node, Op, Sort, Symbol, Term};

/// A repeated subterm with more parts than this is written once, in a `let`. Sharing can be exponential.
const LARGEST_REPEATED: usize = 16;

#[derive(Default)]
pub struct Printer {
    /// Those that the terms written so far need, and that nobody has taken yet.
    pub declarations: String,
    taken: FxHashSet<String>,
    sorts: FxHashMap<Sort, String>,
    symbols: FxHashMap<Symbol, String>,
    functions: FxHashMap<Function, String>,
}

/// The numbers of the subterms that enclosing `let`s have named.
type Shared<'t> = FxHashMap<&'t Term, usize>;

impl Printer {
    /// The name of `key` in `table`. It ends in `!` or `!n`, as no reserved word does, and keeps only the
    /// characters that are safe between bars.
    fn name<K: Clone + Eq + Hash>(
        &mut self,
        table: fn(&mut Printer) -> &mut FxHashMap<K, String>,
        key: &K,
        text: &str,
        declare: impl FnOnce(&mut Printer, &str) -> String,
    ) -> String {
        if let Some(name) = table(self).get(key) {
            return name.clone();
        }
        let mut plain = text.replace(|c: char| !c.is_ascii_graphic() || "|\\".contains(c), "_");
        // The standard leaves such names to solvers, with or without bars.
        if plain.starts_with(['@', '.']) {
            plain.insert(0, '_');
        }
        let mut name = format!("|{plain}!|");
        if !self.taken.insert(name.clone()) {
            name = format!("|{plain}!{}|", self.taken.len());
            self.taken.insert(name.clone());
        }
        let declaration = declare(self, &name);
        _ = writeln!(self.declarations, "{declaration}");
        table(self).insert(key.clone(), name.clone());
        name
    }

    fn sort(&mut self, sort: &Sort) -> String {
        match sort {
            Sort::Int => "Int".into(),
            Sort::Bool => "Bool".into(),
            Sort::Opaque(text) => {
                self.name(|it| &mut it.sorts, sort, text, |_, name| format!("(declare-sort {name} 0)"))
            }
        }
    }

    fn symbol(&mut self, symbol: &Symbol) -> String {
        let declare =
            |it: &mut Printer, name: &str| format!("(declare-const {name} {})", it.sort(&symbol.sort));
        self.name(|it| &mut it.symbols, symbol, &symbol.name, declare)
    }

    fn function(&mut self, function: &Function) -> String {
        let declare = |it: &mut Printer, name: &str| {
            let params: Vec<String> = function.params.iter().map(|sort| it.sort(sort)).collect();
            format!("(declare-fun {name} ({}) {})", params.join(" "), it.sort(&function.result))
        };
        self.name(|it| &mut it.functions, function, &function.name, declare)
    }

    pub fn binders(&mut self, symbols: &[Symbol]) -> String {
        let binders =
            symbols.iter().map(|symbol| format!("({} {})", self.symbol(symbol), self.sort(&symbol.sort)));
        binders.collect::<Vec<_>>().join(" ")
    }

    pub fn term(&mut self, term: &Term) -> String {
        let mut out = String::new();
        self.write_scope(term, &mut out);
        out
    }

    /// Writes a whole formula or a quantifier's body, each of which has `let`s of its own.
    fn write_scope(&mut self, term: &Term, out: &mut String) {
        let mut shared = Shared::default();
        for (number, part) in repeated_parts(term).into_iter().enumerate() {
            _ = write!(out, "(let ((t{number} ");
            self.write(part, &shared, out);
            out.push_str(")) ");
            shared.insert(part, number);
        }
        self.write(term, &shared, out);
        out.extend(shared.iter().map(|_| ')'));
    }

    fn write(&mut self, term: &Term, shared: &Shared, out: &mut String) {
        if let Some(number) = shared.get(term) {
            _ = write!(out, "t{number}");
            return;
        }
        let head = match term.node() {
            Node::Int(int) if *int < Int::ZERO => format!("(- {})", -int),
            Node::Int(int) => int.to_string(),
            Node::Bool(truth) => truth.to_string(),
            Node::Symbol(symbol) => self.symbol(symbol),
            Node::Unknown(id) => format!("K{}", id.0),
            Node::Apply(function) => self.function(function),
            Node::Op(op) => spelling(*op).into(),
            Node::Quantifier(quantifier) => {
                let word = if quantifier.is_universal { "forall" } else { "exists" };
                _ = write!(out, "({word} ({}) ", self.binders(&quantifier.bound));
                self.write_scope(&term.args()[0], out);
                return out.push(')');
            }
        };
        if term.args().is_empty() {
            return out.push_str(&head);
        }
        _ = write!(out, "({head}");
        for arg in term.args() {
            out.push(' ');
            self.write(arg, shared, out);
        }
        out.push(')');
    }
}

/// The large subterms that occur more than once outside quantifiers, each after its own parts.
fn repeated_parts(term: &Term) -> Vec<&Term> {
    struct Seen {
        size: usize,
        is_repeated: bool,
    }
    fn visit<'t>(term: &'t Term, seen: &mut FxHashMap<&'t Term, Seen>, large: &mut Vec<&'t Term>) -> usize {
        if term.args().is_empty() {
            return 1;
        } else if let Some(known) = seen.get_mut(term) {
            known.is_repeated = true;
            return known.size;
        }
        let size = match term.node() {
            Node::Quantifier(_) => usize::MAX,
            _ => term.args().iter().map(|arg| visit(arg, seen, large)).fold(1, usize::saturating_add),
        };
        seen.insert(term, Seen { size, is_repeated: false });
        if size > LARGEST_REPEATED {
            large.push(term);
        }
        size
    }
    let mut seen = FxHashMap::default();
    let mut large = Vec::new();
    visit(term, &mut seen, &mut large);
    large.retain(|part| seen[part].is_repeated);
    large
}

fn spelling(op: Op) -> &'static str {
    match op {
        Op::Not => "not",
        Op::And => "and",
        Op::Or => "or",
        Op::Implies => "=>",
        Op::Eq => "=",
        Op::Distinct => "distinct",
        Op::Lt => "<",
        Op::Le => "<=",
        Op::Add => "+",
        Op::Sub => "-",
        Op::Mul => "*",
        Op::Div => "div",
        Op::Mod => "mod",
        Op::If => "ite",
    }
}
