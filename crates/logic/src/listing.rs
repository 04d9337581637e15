//! Terms and systems as text for people.

use std::fmt::{self, Display, Formatter, Write};

use crate::{Context, Node, Op, Solution, System, Term, UnknownId};

/// The spelling of an infix operator, and how tightly it binds.
fn infix(op: Op) -> Option<(&'static str, u8)> {
    Some(match op {
        Op::Implies => ("=>", 1),
        Op::Or => ("||", 2),
        Op::And => ("&&", 3),
        Op::Eq => ("=", 4),
        Op::Lt => ("<", 4),
        Op::Le => ("<=", 4),
        Op::Add => ("+", 5),
        Op::Sub => ("-", 5),
        Op::Mul => ("*", 6),
        Op::Div => ("/", 6),
        Op::Mod => ("%", 6),
        Op::Not | Op::Distinct | Op::If => return None,
    })
}

/// A term in a place that needs at least this tightness.
#[derive(Clone, Copy)]
struct Placed<'a>(&'a Term, u8);

impl Display for Placed<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let (Placed(term, least), args) = (*self, self.0.args());
        let mut call = |name: &dyn Display| {
            write!(f, "{name}({})", args.iter().map(Term::to_string).collect::<Vec<_>>().join(", "))
        };
        match term.node() {
            Node::Apply(function) => call(&function.name),
            Node::Unknown(id) => call(id),
            Node::Op(Op::Distinct) => call(&"distinct"),
            Node::Int(int) => int.fmt(f),
            Node::Bool(truth) => truth.fmt(f),
            Node::Symbol(symbol) => symbol.name.fmt(f),
            Node::Op(Op::Not) => write!(f, "!{}", Placed(&args[0], u8::MAX)),
            Node::Op(Op::If) => write!(f, "({} ? {} : {})", args[0], args[1], args[2]),
            Node::Quantifier(quantifier) => {
                let names: Vec<&str> = quantifier.bound.iter().map(|symbol| &*symbol.name).collect();
                let word = if quantifier.is_universal { "forall" } else { "exists" };
                write!(f, "({word} {}. {})", names.join(", "), args[0])
            }
            Node::Op(op) => {
                let (spelling, tightness) = infix(*op).expect("the other operators are infix");
                let (open, close) = if tightness < least { ("(", ")") } else { ("", "") };
                write!(f, "{open}{}", Placed(&args[0], tightness + u8::from(matches!(tightness, 1 | 4))))?;
                args[1..]
                    .iter()
                    .try_for_each(|arg| write!(f, " {spelling} {}", Placed(arg, tightness + 1)))?;
                f.write_str(close)
            }
        }
    }
}

impl Display for UnknownId {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "K{}", self.0 + 1)
    }
}

impl Display for Term {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        Placed(self, 0).fmt(f)
    }
}

impl<S> System<S> {
    /// The axioms, unknowns, constraints and obligations; the last under what `describe` says of their source.
    pub fn listing(&self, solution: Option<&Solution>, describe: impl Fn(&S) -> String) -> String {
        let axioms: String = self.axioms.iter().map(|axiom| format!("axiom {axiom}\n")).collect();
        self.list_after(axioms, solution, describe, Term::clone)
    }

    /// [`System::listing`] without the axioms, and with each term as `shown` makes it. A fact that it makes `true` is left out.
    pub fn plain_listing(
        &self,
        solution: Option<&Solution>,
        describe: impl Fn(&S) -> String,
        shown: impl Fn(&Term) -> Term,
    ) -> String {
        self.list_after(String::new(), solution, describe, shown)
    }

    fn list_after(
        &self,
        mut out: String,
        solution: Option<&Solution>,
        describe: impl Fn(&S) -> String,
        shown: impl Fn(&Term) -> Term,
    ) -> String {
        for (id, unknown) in self.unknowns() {
            let params: Vec<String> =
                unknown.params.iter().map(|param| shown(&param.term()).to_string()).collect();
            let (about, count) = (&unknown.about, unknown.candidates.len());
            _ = writeln!(out, "unknown {id}({}), for {about}, from {count} candidates", params.join(", "));
            if let Some(solution) = solution {
                _ = writeln!(out, "  = {}", shown(&solution.body(id)));
            }
        }
        let mut entailment = |heading: String, context: &Context, goal: &Term| {
            _ = writeln!(out, "{}{heading}", if out.is_empty() { "" } else { "\n" });
            for fact in context.facts().iter().map(&shown).filter(|fact| !fact.is(true)) {
                _ = writeln!(out, "    {fact}");
            }
            _ = writeln!(out, "  |- {}", shown(goal));
        };
        for constraint in &self.constraints {
            entailment("constraint".into(), &constraint.context, &constraint.goal());
        }
        for obligation in &self.obligations {
            entailment(
                format!("obligation {}", describe(&obligation.source)),
                &obligation.context,
                &obligation.goal,
            );
        }
        out
    }
}
