//! Prints signatures, with what was inferred, as annotations that can be pasted back.

use cairn_logic::{Node, Op, Prover, Solution, Sort, Symbol, Term};
use rustc_hash::FxHashMap;

use super::refined::{Arrow, Base, Member, Refined};
use super::{Generator, encoding, source_name};
use crate::typed::{Definition, FunId, Program, Style};

pub struct Signature {
    pub function: FunId,
    pub ty: String,
    /// Each as `name: type`.
    pub params: Vec<String>,
}

impl Signature {
    /// A line, indented as deeply as the function is nested.
    pub(super) fn annotation(&self, program: &Program) -> String {
        let function = &program.functions[self.function.0];
        let depth = std::iter::successors(function.parent, |id| program.functions[id.0].parent).count();
        format!("{}/*@ {} :: {} */\n", "  ".repeat(depth), function.name.text, self.ty)
    }
}

/// One for each function that has a signature and code, in the order of the source.
pub(super) fn all(generator: &Generator, solution: &Solution, prover: &mut dyn Prover) -> Vec<Signature> {
    let functions = &generator.program.functions;
    let has_signature = |id: &&FunId| {
        matches!(functions[id.0].definition, Definition::Code(_)) && functions[id.0].style != Style::Contract
    };
    let mut ids: Vec<FunId> = generator.defined.keys().filter(has_signature).copied().collect();
    ids.sort_by_key(|id| functions[id.0].name.span);
    let mut out = Vec::new();
    for id in ids {
        let (function, defined) = (&functions[id.0], &generator.defined[&id]);
        let Definition::Code(code) = &function.definition else { continue };
        let in_sight =
            code.params.iter().chain(&code.fixed).map(|id| generator.program.variables[id.0].text.clone());
        let mut printer = Printer {
            generator,
            solution,
            prover: &mut *prover,
            assumptions: generator.system.axioms.clone(),
            names: FxHashMap::default(),
            taken: in_sight.collect(),
            contracts: code.ensures.iter().map(|predicate| predicate.span).collect(),
        };
        printer.assumptions.extend(defined.context.facts().iter().map(|fact| solution.expand(fact)));
        let value = printer.unused_name("v");
        printer.names.insert(encoding::value(), value);
        let variables: Vec<&str> =
            function.type_params.iter().map(|it| generator.program.type_vars[it.0].text.as_str()).collect();
        let quantifier =
            if variables.is_empty() { String::new() } else { format!("forall {}. ", variables.join(" ")) };
        let (ty, params) = printer.arrow(&defined.arrow, true);
        out.push(Signature { function: id, ty: quantifier + &ty, params });
    }
    out
}

struct Printer<'a> {
    generator: &'a Generator<'a>,
    solution: &'a Solution,
    prover: &'a mut dyn Prover,
    /// What the text so far says, and so need not be said again.
    assumptions: Vec<Term>,
    names: FxHashMap<Symbol, String>,
    taken: Vec<String>,
    /// The `ensures` conjuncts, which stay in the body.
    contracts: Vec<cairn_diagnostics::Span>,
}

impl Printer<'_> {
    fn unused_name(&mut self, stem: &str) -> String {
        let mut names = [stem.to_string()].into_iter().chain((1..).map(|number| format!("{stem}{number}")));
        let name = names.find(|name| !self.taken.contains(name)).expect("the names never run out");
        self.taken.push(name.clone());
        name
    }

    /// The whole type, and its parameters.
    fn arrow(&mut self, arrow: &Arrow, is_outermost: bool) -> (String, Vec<String>) {
        for (symbol, _) in arrow.params.iter().filter(|_| !is_outermost) {
            let name = self.unused_name("x");
            self.names.insert(symbol.clone(), name);
        }
        let mark = self.assumptions.len();
        let mut params = Vec::new();
        for (symbol, ty) in &arrow.params {
            params.push(format!("{}: {}", self.term(&symbol.term()), self.union(ty)));
            if let [only] = &ty.0[..] {
                let is_list = matches!(only.base, Base::List(_));
                let inherent =
                    is_list.then(|| Term::binary(Op::Le, &Term::int(0), &encoding::len(&symbol.term())));
                self.assumptions.extend(inherent);
                self.assumptions.push(
                    self.solution.expand(&only.predicate()).replace(&encoding::value(), &symbol.term()),
                );
            }
        }
        let result = self.union(&arrow.result);
        self.assumptions.truncate(mark);
        (format!("({}) => {result}", params.join(", ")), params)
    }

    fn union(&mut self, ty: &Refined) -> String {
        let members: Vec<String> = ty.0.iter().map(|member| self.member(member, ty.0.len() > 1)).collect();
        members.join(" + ")
    }

    fn member(&mut self, Member { base, clauses }: &Member, is_one_of_many: bool) -> String {
        let program = self.generator.program;
        let text = match base {
            Base::Int => "int".into(),
            Base::Bool => "bool".into(),
            Base::Str => "string".into(),
            Base::Null => "null".into(),
            Base::Undefined => "undefined".into(),
            Base::Void => "void".into(),
            Base::Top => "top".into(),
            Base::Var(variable) => program.type_vars[variable.0].text.clone(),
            Base::List(element) => format!("list[{}]", self.union(element)),
            Base::Object(fields) => {
                let fields: Vec<String> =
                    fields.iter().map(|(name, ty)| format!("{name}: {}", self.union(ty))).collect();
                if fields.is_empty() { "{ }".into() } else { format!("{{{}}}", fields.join(", ")) }
            }
            Base::Named(alias, args) => {
                program.alias_text(*alias, &args.iter().map(|arg| self.union(arg)).collect::<Vec<_>>())
            }
            Base::Function(arrow) if is_one_of_many => return format!("({})", self.arrow(arrow, false).0),
            Base::Function(arrow) => return self.arrow(arrow, false).0,
        };
        let clauses =
            clauses.iter().filter(|clause| clause.written.is_none_or(|span| !self.contracts.contains(&span)));
        let predicate = Term::and(clauses.map(|clause| clause.term.clone()));
        let mut conjuncts = self.solution.expand(&predicate).conjuncts();
        if predicate.has_unknown() {
            let value = encoding::value().term();
            let inherent = match base {
                Base::Bool => encoding::is_boolean(&value),
                Base::List(_) => Term::binary(Op::Le, &Term::int(0), &encoding::len(&value)),
                _ => Term::bool(true),
            };
            let assumptions =
                [&self.assumptions[..], &[inherent, super::annotations::has_base(base, &value)]].concat();
            conjuncts = self.prover.without_redundant(&assumptions, conjuncts);
        }
        if conjuncts.is_empty() {
            return text;
        }
        format!("{{{}: {text} | {}}}", self.names[&encoding::value()], self.term(&Term::and(conjuncts)))
    }

    fn term(&self, term: &Term) -> String {
        self.placed(term, 0)
    }

    /// With brackets unless it binds at least as tightly as `least`.
    fn placed(&self, term: &Term, least: u8) -> String {
        let args = term.args();
        let infix = |spelling: &str, tightness: u8, args: &[Term]| {
            let place = |(index, arg)| self.placed(arg, tightness + u8::from(index > 0 || tightness < 5));
            (args.iter().enumerate().map(place).collect::<Vec<_>>().join(&format!(" {spelling} ")), tightness)
        };
        let is_equation =
            |term: &Term| *term.node() == Node::Op(Op::Eq) && *term.args()[0].sort() == Sort::Int;
        let (text, tightness) = match term.node() {
            Node::Int(int) => (int.to_string(), if *int < cairn_logic::Int::ZERO { 5 } else { 9 }),
            Node::Bool(truth) => (truth.to_string(), 9),
            Node::Symbol(symbol) if encoding::is_literal(symbol) => (symbol.name.replace("*/", "*\\/"), 9),
            Node::Symbol(symbol) => {
                (self.names.get(symbol).map_or(source_name(symbol), String::as_str).into(), 9)
            }
            Node::Apply(function) => {
                let args: Vec<String> = args.iter().map(|arg| self.term(arg)).collect();
                (
                    format!(
                        "{}({})",
                        function.name.trim_end_matches(encoding::MEASURE_MARK),
                        args.join(", ")
                    ),
                    9,
                )
            }
            Node::Op(Op::Eq) if args[1] == encoding::boolean(true) => {
                (format!("Prop({})", self.term(&args[0])), 9)
            }
            Node::Op(Op::Not) if is_equation(&args[0]) && args[0].args()[1] != encoding::boolean(true) => {
                infix("!=", 4, args[0].args())
            }
            Node::Op(Op::Not) => (format!("not {}", self.placed(&args[0], 9)), 3),
            Node::Op(Op::Eq) if *args[0].sort() == Sort::Bool => infix("<=>", 0, args),
            Node::Op(Op::If) if *term.sort() == Sort::Bool => (
                format!(
                    "(if {} then {} else {})",
                    self.term(&args[0]),
                    self.term(&args[1]),
                    self.term(&args[2])
                ),
                9,
            ),
            Node::Op(Op::If) => (
                format!("({} ? {} : {})", self.placed(&args[0], 9), self.term(&args[1]), self.term(&args[2])),
                9,
            ),
            Node::Op(Op::Implies) => infix("=>", 0, args),
            Node::Op(Op::Or) => infix("||", 1, args),
            Node::Op(Op::And) => infix("&&", 2, args),
            Node::Op(Op::Eq) => infix("=", 4, args),
            Node::Op(Op::Lt) => infix("<", 4, args),
            Node::Op(Op::Le) => infix("<=", 4, args),
            Node::Op(Op::Add) => infix("+", 5, args),
            Node::Op(Op::Sub) => infix("-", 5, args),
            Node::Op(Op::Mul) => infix("*", 6, args),
            Node::Op(Op::Div) => infix("/", 6, args),
            Node::Op(Op::Mod) => infix("%", 6, args),
            Node::Op(Op::Distinct) | Node::Quantifier(_) | Node::Unknown(_) => {
                unreachable!("no refinement has {term}")
            }
        };
        if tightness < least { format!("({text})") } else { text }
    }
}
