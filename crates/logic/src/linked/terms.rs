//! Z3's form of our terms.

use rustc_hash::FxHashMap;
use z3::ast::{self, Ast, Bool, Dynamic};
use z3::{FuncDecl, Model};

use crate::{Function, Node, Op, Sort, Symbol, Term, Value};

/// Names become numbers, so no text of the user's reaches Z3.
#[derive(Default)]
pub struct Terms {
    terms: FxHashMap<Term, Dynamic>,
    symbols: FxHashMap<Symbol, Dynamic>,
    functions: FxHashMap<Function, FuncDecl>,
    sorts: FxHashMap<Sort, z3::Sort>,
}

impl Terms {
    pub fn value(&mut self, model: &Model, term: &Term) -> Value {
        let value = model.eval(&self.term(term), true);
        match term.sort() {
            Sort::Bool => {
                value.and_then(|value| value.as_bool()?.as_bool()).map_or(Value::Other, Value::Bool)
            }
            Sort::Int => {
                let digits =
                    |value: Dynamic| value.to_string().replace(['(', ')', ' ', '\n'], "").parse().ok();
                value.and_then(digits).map_or(Value::Other, Value::Int)
            }
            Sort::Opaque(_) => Value::Other,
        }
    }

    fn sort(&mut self, sort: &Sort) -> z3::Sort {
        let number = self.sorts.len();
        let make = || match sort {
            Sort::Int => z3::Sort::int(),
            Sort::Bool => z3::Sort::bool(),
            Sort::Opaque(_) => z3::Sort::uninterpreted(format!("S{number}").into()),
        };
        self.sorts.entry(sort.clone()).or_insert_with(make).clone()
    }

    fn symbol(&mut self, symbol: &Symbol) -> Dynamic {
        let (sort, number) = (self.sort(&symbol.sort), self.symbols.len());
        self.symbols
            .entry(symbol.clone())
            .or_insert_with(|| Dynamic::new_const(format!("x{number}"), &sort))
            .clone()
    }

    pub fn formula(&mut self, term: &Term) -> Bool {
        formula(&self.term(term))
    }

    fn term(&mut self, term: &Term) -> Dynamic {
        if let Some(known) = self.terms.get(term) {
            return known.clone();
        }
        let args: Vec<Dynamic> = term.args().iter().map(|arg| self.term(arg)).collect();
        let translated = match term.node() {
            Node::Int(int) => int.to_string().parse::<ast::Int>().expect("Z3 reads decimals").into(),
            Node::Bool(truth) => Bool::from_bool(*truth).into(),
            Node::Symbol(symbol) => self.symbol(symbol),
            Node::Op(op) => operation(*op, &args),
            Node::Apply(function) => {
                if !self.functions.contains_key(function) {
                    let params: Vec<z3::Sort> = function.params.iter().map(|sort| self.sort(sort)).collect();
                    let (name, result) = (format!("f{}", self.functions.len()), self.sort(&function.result));
                    self.functions
                        .insert(function.clone(), FuncDecl::new(name, &Vec::from_iter(&params), &result));
                }
                self.functions[function].apply(&as_asts(&args))
            }
            Node::Quantifier(quantifier) => {
                let bound: Vec<Dynamic> = quantifier.bound.iter().map(|symbol| self.symbol(symbol)).collect();
                let quantify = if quantifier.is_universal { ast::forall_const } else { ast::exists_const };
                quantify(&as_asts(&bound), &[], &formula(&args[0])).into()
            }
            Node::Unknown(_) => unreachable!("unknowns are replaced before a query"),
        };
        self.terms.insert(term.clone(), translated.clone());
        translated
    }
}

fn as_asts(terms: &[Dynamic]) -> Vec<&dyn Ast> {
    terms.iter().map(|term| term as &dyn Ast).collect()
}

fn formula(term: &Dynamic) -> Bool {
    term.as_bool().expect("terms are well sorted")
}

fn operation(op: Op, args: &[Dynamic]) -> Dynamic {
    let int = |index: usize| args[index].as_int().expect("terms are well sorted");
    let formulas = || args.iter().map(formula).collect::<Vec<_>>();
    match op {
        Op::Not => formula(&args[0]).not().into(),
        Op::And => Bool::and(&formulas()).into(),
        Op::Or => Bool::or(&formulas()).into(),
        Op::Implies => formula(&args[0]).implies(formula(&args[1])).into(),
        Op::Eq => args[0].eq(&args[1]).into(),
        Op::Distinct => Dynamic::distinct(args).into(),
        Op::Lt => int(0).lt(int(1)).into(),
        Op::Le => int(0).le(int(1)).into(),
        Op::Add => (int(0) + int(1)).into(),
        Op::Sub => (int(0) - int(1)).into(),
        Op::Mul => (int(0) * int(1)).into(),
        Op::Div => int(0).div(int(1)).into(),
        Op::Mod => int(0).modulo(int(1)).into(),
        Op::If => formula(&args[0]).ite(&args[1], &args[2]),
    }
}
