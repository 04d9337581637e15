//! The theorems about FUN, tested on generated programs.

use cairn_derivation::Format;
use cairn_diagnostics::Sources;
use cairn_fun::{Semantics, Strategy};
use cairn_runtime::{Halt, Limits};
use fastrand::Rng;
use rayon::prelude::*;

use crate::support::{cairn, finish, root};

const PRELUDE: &str = "map f l = if elist(l) then nil else f hd(l) : map f tl(l)
fold f a l = if elist(l) then a else fold f (f a hd(l)) tl(l)
add x y = x + y
pick b = if b then add else fn x. fn y. x * y
same x = x
K = 4611686018427387904
Circle = 1 + Circle
in ";

/// Each sort's type and forms, the first two of them leaves. `#` and a letter is a hole of that sort, and
/// `x`, `l` and `f` are always in scope.
const SORTS: [(char, &str, &str); 5] = [
    (
        'i',
        "int",
        "x|3|0|K|#i + #i|#i * #i|#i / #i|#i - #i|#f #i|hd #l|fst #p|pick #b #i #i|fold add #i #l|same #f #i|(fn (x, l). #i) #p|if #b then #i else Circle",
    ),
    ('b', "bool", "T|F|#i < #i|elist #l|not #b|#b and #b|#b or #b"),
    ('l', "[int]", "l|[1, -2]|nil|#i : #l|tl #l|map #f #l|snd #p|[#i, #i]|map hd [#l]"),
    ('f', "int -> int", "f|same|add #i|fn x. #i|pick #b #i|fn add. #f add"),
    ('p', "(int, [int])", "(x, l)|(2, nil)|(#i, #l)"),
];

fn generate(rng: &mut Rng, sort: char, depth: u8) -> String {
    let own = SORTS.iter().find(|entry| entry.0 == sort).unwrap().2;
    let any = "let x = #i in #_|let f = #f in #_|(fn l. #_) #l|if #b then #_ else #_";
    let forms: Vec<_> = own.split('|').chain(any.split('|')).collect();
    let mut pieces = forms[rng.usize(..if depth == 0 { 2 } else { forms.len() })].split('#');
    let mut text = pieces.next().unwrap().to_owned();
    for piece in pieces {
        let hole = piece.chars().next().filter(|&hole| hole != '_').unwrap_or(sort);
        text += &format!("({}){}", generate(rng, hole, depth - 1), &piece[1..]);
    }
    text
}

fn program(seed: u64, sort: char) -> String {
    format!(
        "{PRELUDE}let x = 5 in let l = [7, 8] in let f = add 1 in {}",
        generate(&mut Rng::with_seed(seed), sort, 4)
    )
}

fn checked(text: &str) -> Option<cairn_fun::Checked> {
    let mut sources = Sources::new();
    let file = sources.add("generated.fun".to_owned(), text.to_owned());
    cairn_fun::check(&sources, file, None).value
}

#[test]
fn engines_agree_and_lazy_gives_each_eager_value() {
    (0..40).into_par_iter().for_each(|seed| {
        let text = program(seed, ['i', 'l', 'p', 'b'][seed as usize % 4]);
        let [eager, lazy] = [&[][..], &["--lazy"]].map(|strategy| {
            let run = |way| {
                let ended =
                    finish(cairn(root(), &["run", "--lang", "fun", way, "-e", &text]).args(strategy), b"");
                let fault = ended.err.lines().take(2).map(|line| line.split(" in ").next().unwrap());
                (ended.status, ended.out, fault.collect::<String>())
            };
            let reference = run("--engine=big-step");
            assert!([0, 3].contains(&reference.0), "{text}\n{reference:?}");
            for way in ["--engine=css", "--engine=native", "-O0"] {
                assert_eq!(run(way), reference, "{way} {strategy:?}\n{text}");
            }
            reference
        });
        assert!(eager.0 != 0 || eager == lazy, "{text}");
    });
}

/// A function that may never end, called with arguments that may fail.
fn perhaps_endless(rng: &mut Rng) -> String {
    let mut pick = |forms: &[&str]| rng.choice(forms).unwrap().to_string();
    let values =
        ["y", "z", "y + z", "z + y", "1", "y + 6 / (n + 2)", "let w = z / n in if n < 0 then spin 0 else w"];
    let base = pick(&values);
    let test =
        pick(&["n = 0", "n = 0", "n = 1", "n < 1", "n > 2", "0 >= n", "n = z", "n < y", "not (n != 0)"]);
    let again = match pick(&["f", "f", "f", "g", "spin"]).as_str() {
        "spin" => "spin n".to_owned(),
        callee => {
            format!(
                "{callee} (n {}) ({}) ({})",
                pick(&["", "- 1", "- 1", "- 2", "+ 1"]),
                pick(&values),
                pick(&values)
            )
        }
    };
    let arguments = ["1", "2", "hd(nil)", "(1 / 0)", "Circle", "hd([1 / 0])", "(same (1 / 0))"];
    format!(
        "spin n = spin n\ng n y z = f n z y\nh n = f (n - 1)\nf n y z = if {test} then {base} else {again}\n{PRELUDE}{} {} {} {}",
        pick(&["f", "f", "h", "same f"]),
        pick(&["0", "1", "2", "3", "(-1)", "(2 - 3)", "(3 % 2)", "(0 * 2)"]),
        pick(&arguments),
        pick(&arguments)
    )
}

#[test]
fn lazy_code_fails_only_where_the_semantics_does() {
    let statuses: Vec<i32> = (0..300)
        .into_par_iter()
        .map(|seed| {
            let text = perhaps_endless(&mut Rng::with_seed(seed));
            let [reference, compiled] = ["--engine=big-step", "--engine=css"].map(|engine| {
                let words = ["run", "--lazy", "--lang=fun", "--max-steps=5000", engine, "-e", &text];
                let ended = finish(&mut cairn(root(), &words), b"");
                (ended.status, ended.out, ended.err.lines().next().map(String::from))
            });
            assert_eq!(compiled, reference, "seed {seed}\n{text}");
            reference.0
        })
        .collect();
    assert!([0, 3, 4].iter().all(|status| statuses.iter().filter(|it| *it == status).count() >= 10));
}

#[test]
fn evaluation_preserves_types() {
    let mut values = 0;
    for (seed, (sort, ty, _)) in (0..100).zip(SORTS.into_iter().cycle()) {
        let text = program(seed, sort);
        for strategy in [Strategy::Eager, Strategy::Lazy] {
            let (mut trace, limits) = (Vec::new(), Limits { steps: Some(2000), ..Limits::new(1 << 30) });
            if checked(&text)
                .unwrap()
                .run(Semantics::Evaluation, strategy, limits, &mut trace, Some(Format::Json))
                .is_ok()
            {
                let last: serde_json::Value =
                    serde_json::from_str(str::from_utf8(&trace).unwrap().lines().last().unwrap()).unwrap();
                let value = last["conclusion"].as_str().unwrap().split_once('⇓').unwrap().1;
                assert!(checked(&format!("{PRELUDE}({value} :: {ty})")).is_some(), "{text}\n{value}");
                values += 1;
            }
        }
    }
    assert!(values > 100);
}

/// What a run prints, and its fault. `None` if it is cut short.
fn result(
    program: &cairn_fun::Resolved,
    semantics: Semantics,
    strategy: Strategy,
) -> Option<(Vec<u8>, String)> {
    let mut printed = Vec::new();
    let limits = Limits { steps: Some(20_000), ..Limits::new(1 << 30) };
    match program.run(semantics, strategy, limits, &mut printed, None) {
        Ok(()) => Some((printed, String::new())),
        Err(Halt::Fault(fault, _)) => Some((printed, fault.to_string())),
        Err(Halt::OutOfSteps) => None,
        Err(other) => panic!("{other:?}"),
    }
}

#[test]
fn small_steps_agree_with_big_steps() {
    let compared = (0..400u64).into_par_iter().flat_map_iter(|seed| {
        let text = program(seed, ['i', 'l', 'p', 'b'][seed as usize % 4]);
        let program = checked(&text).unwrap();
        [Strategy::Eager, Strategy::Lazy].map(|strategy| {
            let big = result(&program, Semantics::Evaluation, strategy)?;
            assert_eq!(result(&program, Semantics::Transitions, strategy).as_ref(), Some(&big), "{text}");
            Some(big.1.is_empty())
        })
    });
    let endings = Vec::from_iter(compared.collect::<Vec<_>>().into_iter().flatten());
    assert!([true, false].iter().all(|ending| endings.iter().filter(|it| *it == ending).count() > 50));
}

#[test]
fn each_small_step_is_a_program_of_the_same_type() {
    let mut steps = 0;
    for (seed, (sort, ty, _)) in (0..30).zip(SORTS.into_iter().cycle()) {
        let program = checked(&program(seed, sort)).unwrap();
        for strategy in [Strategy::Eager, Strategy::Lazy] {
            let mut trace = Vec::new();
            let limits = Limits { steps: Some(12), ..Limits::new(1 << 30) };
            _ = program.run(Semantics::Transitions, strategy, limits, &mut trace, Some(Format::Json));
            for row in str::from_utf8(&trace).unwrap().lines() {
                let row: serde_json::Value = serde_json::from_str(row).unwrap();
                let term = row["program"].as_str().unwrap();
                assert!(checked(&format!("{PRELUDE}({term} :: {ty})")).is_some(), "seed {seed}: {term}");
                steps += 1;
            }
        }
    }
    assert!(steps > 300, "{steps}");
}

/// The last line of `emit inference`, and what `check` makes of the same text.
fn assert_working_ends_as_checking_does(text: &str) {
    let mut sources = Sources::new();
    let file = sources.add("generated.fun".to_owned(), text.to_owned());
    let program = cairn_fun::read(&sources, None, file, None).value.expect(text);
    let working = program.inference(cairn_fun::Polymorphism::Allowed, Format::Json);
    let last: serde_json::Value = serde_json::from_str(working.lines().last().unwrap()).unwrap();
    let conclusion = last["conclusion"].as_str().unwrap();
    match checked(text).and_then(|checked| checked.ty()) {
        Some(ty) => assert!(conclusion.ends_with(&format!(" :: {ty}")), "{text}\n{conclusion}\n{ty}"),
        None => assert!(conclusion.contains("FAIL"), "{text}\n{conclusion}"),
    }
}

#[test]
fn the_working_of_inference_ends_as_checking_does() {
    for seed in 0..300 {
        assert_working_ends_as_checking_does(&untyped(&mut Rng::with_seed(seed), 0, 4).1);
    }
    for (seed, (sort, ..)) in (0..60).zip(SORTS.into_iter().cycle()) {
        let text = program(seed, sort);
        assert_working_ends_as_checking_does(&text);
        assert_working_ends_as_checking_does(&text.replacen("let x = 5", "let x = T", 1));
    }
}

/// The fragment that the textbook algorithm Φ covers. A variable is the depth of its binder.
enum Term {
    One,
    Variable(usize),
    Sum(Box<Term>, Box<Term>),
    Fn(Box<Term>),
    Apply(Box<Term>, Box<Term>),
    Let(Box<Term>, Box<Term>),
}

fn untyped(rng: &mut Rng, bound: usize, depth: u8) -> (Box<Term>, String) {
    let form = if depth == 0 { 0 } else { rng.u8(..10) };
    let mut part = |more| untyped(rng, bound + more, depth - 1);
    let mut two = |more, make: fn(_, _) -> Term, before: &str, between: &str| {
        let (a, b) = (part(0), part(more));
        (make(a.0, b.0), format!("({before}{}{between}{})", a.1, b.1))
    };
    let (term, text) = match form {
        1 => two(0, Term::Sum, "", " + "),
        2..=3 => two(0, Term::Apply, "", " "),
        4..=5 => two(1, Term::Let, &format!("let x{bound} = "), " in "),
        6.. => {
            let body = part(1);
            (Term::Fn(body.0), format!("(fn x{bound}. {})", body.1))
        }
        0 => {
            rng.choice(0..bound).map_or((Term::One, "1".into()), |at| (Term::Variable(at), format!("x{at}")))
        }
    };
    (term.into(), text)
}

#[derive(Clone, PartialEq)]
enum Type {
    Int,
    Variable(usize),
    Function(Box<Type>, Box<Type>),
}

/// `let` is typed by substitution: its variable stands for its term, which is typed afresh at each use.
type Context<'t> = [Result<Type, &'t Term>];

/// The substitution so far, by variable.
struct Phi(Vec<Option<Type>>);

impl Phi {
    fn fresh(&mut self) -> Type {
        self.0.push(None);
        Type::Variable(self.0.len() - 1)
    }

    fn apply(&self, ty: &Type) -> Type {
        match ty {
            Type::Variable(x) if self.0[*x].is_some() => self.apply(self.0[*x].as_ref().unwrap()),
            Type::Function(a, b) => Type::Function(self.apply(a).into(), self.apply(b).into()),
            _ => ty.clone(),
        }
    }

    fn mgu(&mut self, a: &Type, b: &Type) -> Option<()> {
        match (self.apply(a), self.apply(b)) {
            (a, b) if a == b => Some(()),
            (Type::Variable(x), ty) | (ty, Type::Variable(x)) => {
                let mut inside = Vec::new();
                show(&ty, &mut inside);
                (!inside.contains(&x)).then(|| self.0[x] = Some(ty))
            }
            (Type::Function(a1, a2), Type::Function(b1, b2)) => {
                self.mgu(&a1, &b1).and_then(|()| self.mgu(&a2, &b2))
            }
            _ => None,
        }
    }

    fn phi(&mut self, context: &Context, term: &Term) -> Option<Type> {
        match term {
            Term::One => Some(Type::Int),
            Term::Variable(at) => {
                context[*at].clone().map_or_else(|bound| self.phi(&context[..*at], bound), Some)
            }
            Term::Sum(a, b) => {
                let (a, b) = (self.phi(context, a)?, self.phi(context, b)?);
                self.mgu(&a, &Type::Int).and(self.mgu(&b, &Type::Int)).map(|()| Type::Int)
            }
            Term::Fn(body) => {
                let from = self.fresh();
                let to = self.phi(&[context, &[Ok(from.clone())]].concat(), body)?;
                Some(Type::Function(from.into(), to.into()))
            }
            Term::Apply(a, b) => {
                let (function, from, to) = (self.phi(context, a)?, self.phi(context, b)?, self.fresh());
                self.mgu(&function, &Type::Function(from.into(), to.clone().into())).map(|()| to)
            }
            Term::Let(bound, body) => {
                self.phi(context, bound).and(self.phi(&[context, &[Err(&**bound)]].concat(), body))
            }
        }
    }
}

fn show(ty: &Type, seen: &mut Vec<usize>) -> String {
    match ty {
        Type::Int => "int".into(),
        Type::Function(a, b) if matches!(**a, Type::Function(..)) => {
            format!("({}) -> {}", show(a, seen), show(b, seen))
        }
        Type::Function(a, b) => format!("{} -> {}", show(a, seen), show(b, seen)),
        Type::Variable(x) => {
            seen.extend((!seen.contains(x)).then_some(*x));
            let at = seen.iter().position(|other| other == x).unwrap();
            ["X", "Y", "Z"][at % 3].to_owned() + &if at < 3 { String::new() } else { (at / 3).to_string() }
        }
    }
}

#[test]
fn inference_agrees_with_the_textbook_algorithm() {
    let mut typable = 0;
    for seed in 0..1000 {
        let ((term, text), mut oracle) = (untyped(&mut Rng::with_seed(seed), 0, 5), Phi(Vec::new()));
        let expected = oracle.phi(&[], &term).map(|ty| show(&oracle.apply(&ty), &mut Vec::new()));
        assert_eq!(checked(&text).and_then(|checked| checked.ty()), expected, "{text}");
        typable += usize::from(expected.is_some());
    }
    assert!((100..900).contains(&typable), "{typable}");
}
