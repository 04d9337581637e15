//! A solved system as an SMT-LIB script, with which any solver can check the proof.

use std::fmt::Write;
use std::hash::Hash;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::{Context, Function, Int, Node, Op, Solution, Sort, Symbol, System, Term, UnknownId};

impl<S> System<S> {
    /// Defines each unknown as its solution. Each `check-sat` answers `unsat` where its implication is valid.
    pub fn smt_script(&self, solution: &Solution, describe: impl Fn(&S) -> String) -> String {
        let (mut script, mut out) = (Script::default(), String::new());
        for (index, unknown) in self.unknowns.iter().enumerate() {
            let (params, body) =
                (script.binders(&unknown.params), script.term(&solution.body(UnknownId(index))));
            _ = writeln!(out, "(define-fun K{index} ({params}) Bool {body})");
        }
        self.axioms.iter().for_each(|axiom| _ = writeln!(out, "(assert {})", script.term(axiom)));
        let mut query = |heading: &str, context: &Context, goal: &Term| {
            _ = writeln!(out, "\n; {}\n(push 1)", heading.replace(char::is_control, " "));
            for fact in context.facts().iter().chain([&goal.negated()]) {
                _ = writeln!(out, "(assert {})", script.term(fact));
            }
            out.push_str("(check-sat)\n(pop 1)\n");
        };
        for constraint in &self.constraints {
            query(
                &format!("a constraint on K{}", constraint.unknown.0),
                &constraint.context,
                &constraint.goal(),
            );
        }
        self.obligations.iter().for_each(|it| query(&describe(&it.source), &it.context, &it.goal));
        format!("(set-logic ALL)\n{}{out}", script.declarations)
    }
}

#[derive(Default)]
struct Script {
    declarations: String,
    taken: FxHashSet<String>,
    sorts: FxHashMap<Sort, String>,
    symbols: FxHashMap<Symbol, String>,
    functions: FxHashMap<Function, String>,
}

impl Script {
    /// The name of `key` in `table`, declared at its first use. It ends in `!` or `!n`, as no reserved word
    /// does, and keeps only the characters that are safe between bars.
    fn name<K: Clone + Eq + Hash>(
        &mut self,
        table: fn(&mut Script) -> &mut FxHashMap<K, String>,
        (key, text): (&K, &str),
        declare: impl FnOnce(&mut Script, &str) -> String,
    ) -> String {
        if let Some(name) = table(self).get(key) {
            return name.clone();
        }
        let plain = text.replace(|c: char| !c.is_ascii_graphic() || "|\\".contains(c), "_");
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
                self.name(|it| &mut it.sorts, (sort, text), |_, name| format!("(declare-sort {name} 0)"))
            }
        }
    }

    fn symbol(&mut self, symbol: &Symbol) -> String {
        let declare =
            |it: &mut Script, name: &str| format!("(declare-const {name} {})", it.sort(&symbol.sort));
        self.name(|it| &mut it.symbols, (symbol, &symbol.name), declare)
    }

    fn binders(&mut self, symbols: &[Symbol]) -> String {
        let binders =
            symbols.iter().map(|symbol| format!("({} {})", self.symbol(symbol), self.sort(&symbol.sort)));
        binders.collect::<Vec<_>>().join(" ")
    }

    fn term(&mut self, term: &Term) -> String {
        let mut out = String::new();
        self.write(term, &mut out);
        out
    }

    fn write(&mut self, term: &Term, out: &mut String) {
        let head = match term.node() {
            Node::Int(int) if *int < Int::ZERO => format!("(- {})", -int),
            Node::Int(int) => int.to_string(),
            Node::Bool(truth) => truth.to_string(),
            Node::Symbol(symbol) => self.symbol(symbol),
            Node::Unknown(id) => format!("K{}", id.0),
            Node::Apply(function) => self.name(
                |it| &mut it.functions,
                (function, &function.name),
                |it, name| {
                    let params: Vec<String> = function.params.iter().map(|sort| it.sort(sort)).collect();
                    format!("(declare-fun {name} ({}) {})", params.join(" "), it.sort(&function.result))
                },
            ),
            Node::Quantifier(quantifier) => {
                let word = if quantifier.is_universal { "forall" } else { "exists" };
                format!("{word} ({})", self.binders(&quantifier.bound))
            }
            Node::Op(op) => spelling(*op).into(),
        };
        if term.args().is_empty() {
            return out.push_str(&head);
        }
        _ = write!(out, "({head}");
        for arg in term.args() {
            out.push(' ');
            self.write(arg, out);
        }
        out.push(')');
    }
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
