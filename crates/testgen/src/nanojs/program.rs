//! Programs whose claims lean on `main`'s precondition, on unions and on captured variables. They also use the
//! rule sheets' φ variables, casts and absent fields.
//!
//! A claim is chosen to be true at every small point that the precondition allows, so most programs are proved.
//! Now and then a step is a trap: false, but in a way that a careless verifier would miss.

use fastrand::Rng;

use super::precondition::{A, B, GLOBAL, Point, Precondition};
use super::predicate::{Predicate, Reading, Term, Vocabulary, literal, pick};

const RANGE: std::ops::RangeInclusive<i64> = -9..=9;
const ATTEMPTS: usize = 40;
/// The index of a refined value in a predicate, after those of a [`Point`].
const VALUE: usize = 3;

/// False claims that need no randomness, each as its declarations and its statement. The rest of a program
/// spells `int` as `number`, so that the first can redefine it.
const FIXED_TRAPS: &[[&str; 2]] = &[
    ["/*@ type int {v: number | v > 200} */", "assert(random() > 200);"],
    [
        "/*@ type list[A] {data: {v: number | v > 0}, next: list[A] + null} */",
        "var rest = cons(1, cons(0, null)).next; if (rest != null) assert(rest.data > 0);",
    ],
    [
        "/*@ any :: ({x: number + boolean | x > 0 || x <= 0}) => number */ function any(x) { return 0; }",
        "any(true);",
    ],
    [
        "/*@ invariant {v: list[boolean] | len(v) > 0} */\n\
         /*@ first :: (list[number]) => {v: number | v > 0} */ function first(l) { return length(l); }",
        "first(tail(cons(1, nil())));",
    ],
    [
        "/*@ type grow[A] {n: grow[{v: A | v != null}] + null} */\n\
         /*@ cast :: ({p: {v: grow[number] | false} + null, q: number})\n\
         => {p: grow[{v: number | v > 0}] + null, q: {v: number | v > 0}} */ function cast(x) { return x; }",
        "assert(cast({p: null, q: 0}).q > 0);",
    ],
];

pub struct Program {
    pub source: String,
    pub precondition: Precondition,
    /// The arguments of `main` that were considered, with the global's value.
    pub points: Vec<Point>,
}

struct Writer<'a> {
    rng: &'a mut Rng,
    /// Of `a`, `b`, the global and a refined value.
    names: [&'static str; 4],
    global: i64,
    /// The points that the precondition allows.
    allowed: Vec<Point>,
    declarations: String,
    /// Makes the names of each step its own.
    step: usize,
    is_trap: bool,
}

pub fn program(seed: u64) -> Program {
    let rng = &mut Rng::with_seed(seed);
    let names = ["a", "b", pick(rng, &["v", "v", "g"]), "x"];
    let global = rng.i64(-2..4);
    let points: Vec<Point> = RANGE.flat_map(|a| RANGE.map(move |b| [a, b, global])).collect();
    let (precondition, allowed) = loop {
        let precondition = Precondition::random(rng, &names);
        let allowed: Vec<Point> =
            points.iter().copied().filter(|point| precondition.may_hold(point)).collect();
        if !allowed.is_empty() {
            break (precondition, allowed);
        }
    };

    let steps = rng.usize(1..4);
    let trap = rng.usize(..steps * 4);
    let mut writer =
        Writer { rng, names, global, allowed, declarations: String::new(), step: 0, is_trap: false };
    let mut body = precondition.requires.clone();
    if precondition.has_other_members {
        body += "  if (typeof a != \"number\" || typeof b != \"number\") return 0;\n";
    }
    for step in 0..steps {
        writer.step = step;
        writer.is_trap = step == trap;
        body += &format!("  {}\n", writer.statement());
    }
    let source = format!(
        "var {name} = {global};\n{}{}function main(a, b) {{\n{body}  return {name};\n}}\n",
        writer.declarations,
        precondition.annotations,
        name = names[GLOBAL],
    );
    Program { source, precondition, points }
}

impl Writer<'_> {
    fn statement(&mut self) -> String {
        match self.rng.u32(..13) {
            0 => format!("assert({});", self.claim(&[A, B, GLOBAL], &Term::Constant(0)).text(&self.names)),
            1 => self.division(),
            2 => self.contract(),
            3 => self.invariant(),
            4 | 5 => self.union(),
            6 => self.global_capture(),
            9 | 10 => self.phi(),
            11 => self.cast(),
            12 => self.absent_field(),
            8 if self.is_trap => {
                let [declarations, statement] = pick(self.rng, FIXED_TRAPS);
                self.declarations += &format!("{declarations}\n");
                statement.into()
            }
            _ => self.local_capture(),
        }
    }

    /// A term over `main`'s parameters that always has a value.
    fn operand(&mut self) -> Term {
        let param = Term::Variable(pick(self.rng, &[A, A, B]));
        match self.rng.u32(..3) {
            0 => Term::binary(pick(self.rng, &['+', '-']), param, Term::Constant(self.rng.i64(1..3))),
            _ => param,
        }
    }

    fn holds_everywhere(&self, predicate: &Predicate, value: &Term, reading: Reading) -> bool {
        self.allowed.iter().all(|point| {
            let [a, b, global] = *point;
            value.value(point, reading).is_some_and(|value| predicate.holds(&[a, b, global, value], reading))
        })
    }

    /// A predicate that holds where the refined value is `value`. In a trap, it would hold if a division by
    /// zero had a value, or else is any predicate at all.
    fn claim(&mut self, variables: &[usize], value: &Term) -> Predicate {
        let vocabulary = Vocabulary { variables, has_measure: false };
        let careless = Reading { divides_by_zero: true, ..Reading::PLAIN };
        if self.is_trap && self.rng.u32(..3) == 0 {
            return Predicate::random(self.rng, vocabulary, 1);
        }
        for _ in 0..ATTEMPTS {
            let mut predicate = Predicate::random(self.rng, vocabulary, 1);
            if self.is_trap {
                predicate = Predicate::Or(predicate.clone().into(), Predicate::Not(predicate.into()).into());
            }
            let is_true = self.holds_everywhere(&predicate, value, Reading::PLAIN);
            if is_true != self.is_trap && self.holds_everywhere(&predicate, value, careless) {
                return predicate;
            }
        }
        let variable = Term::Variable(variables[0]);
        Predicate::Compare("<=", variable.clone(), variable)
    }

    /// Divides by something that only the precondition keeps from being 0, if there is such a thing.
    fn division(&mut self) -> String {
        let is_not_zero = Predicate::Compare("!=", Term::Variable(VALUE), Term::Constant(0));
        let mut divisor = self.operand();
        let mut guard = String::new();
        for attempt in 0..ATTEMPTS {
            if self.is_trap || self.holds_everywhere(&is_not_zero, &divisor, Reading::PLAIN) {
                break;
            }
            divisor = self.operand();
            if attempt + 1 == ATTEMPTS {
                guard = format!("if ({} != 0) ", divisor.text(&self.names));
            }
        }
        format!("{guard}var q{} = 100 / {};", self.step, divisor.text(&self.names))
    }

    fn contract(&mut self) -> String {
        let step = self.step;
        let argument = self.operand();
        let claim = self.claim(&[VALUE, GLOBAL], &argument);
        let [a, b, global, _] = self.names;
        let [required, ensured] = ["x", "$result"].map(|value| claim.text(&[a, b, global, value]));
        self.declarations +=
            &format!("function same{step}(x) {{ requires({required}); ensures({ensured}); return x; }}\n");
        format!("same{step}({});", argument.text(&self.names))
    }

    fn invariant(&mut self) -> String {
        let claim = self.claim(&[A, B], &Term::Constant(0)).text(&self.names);
        let i = format!("i{}", self.step);
        format!("var {i} = 0; while ({i} < 2) {{ invariant({i} >= 0 && {claim}); {i} = {i} + 1; }}")
    }

    /// Passes a number or something else through a refined union, and uses the refinement after narrowing.
    fn union(&mut self) -> String {
        let step = self.step;
        let number = self.operand();
        let claim = self.claim(&[VALUE, GLOBAL], &number);
        let [other_type, other] =
            pick(self.rng, &[["boolean", "true"], ["string", "\"s\""], ["null", "null"]]);
        let text = claim.text(&self.names);
        let ty = match self.rng.u32(..3) {
            0 => format!("{{x: number | {text}}} + {other_type}"),
            1 => format!("{{x: number | x > 0 && {text}}} + {other_type} + {{x: number | x <= 0 && {text}}}"),
            _ => format!("{{x: number + {other_type} | ttag(x) != \"number\" || {text}}}"),
        };
        let u = format!("u{step}");
        let [a, b, global, _] = self.names;
        let used = claim.text(&[a, b, global, &u]);
        self.declarations +=
            &format!("/*@ pass{step} :: (p: {ty}) => {ty} */\nfunction pass{step}(p) {{ return p; }}\n");
        format!(
            "var {u} = {other}; if (a >= {}) {u} = {}; {u} = pass{step}({u}); if (typeof {u} == \"number\") assert({used});",
            literal(self.rng.i64(-9..3)),
            number.text(&self.names),
        )
    }

    /// A test of `a`, with the allowed points where it holds and those where it does not.
    fn split(&mut self) -> (String, [Vec<Point>; 2]) {
        let bound = self.rng.i64(-3..4);
        let (yes, no) = self.allowed.iter().partition(|point| point[A] >= bound);
        (format!("a >= {}", literal(bound)), [yes, no])
    }

    /// A claim about `value` that need hold only at these points.
    fn claim_at(&mut self, points: Vec<Point>, value: &Term) -> Predicate {
        let allowed = std::mem::replace(&mut self.allowed, points);
        let claim = self.claim(&[VALUE, A, GLOBAL], value);
        self.allowed = allowed;
        claim
    }

    /// A φ whose refinement holds on both branches, and is all that is known afterwards. In a trap it may hold on
    /// only one, or speak of another φ variable as it was before the branches.
    fn phi(&mut self) -> String {
        let [p, q] = ["p", "r"].map(|name| format!("{name}{}", self.step));
        let (test, [yes, no]) = self.split();
        let values = [self.operand(), self.operand()];
        let [first, second] = values.each_ref().map(|value| value.text(&self.names));
        if self.rng.u32(..3) == 0 {
            let change = if self.is_trap { format!("{q} = {q} + 2;") } else { format!("{q} = {q} - 1;") };
            return format!(
                "var {p} = 0, {q} = {first}; if [{p}: {{x: number | x > {q}}}, {q}: number] ({test}) {p} = {q} + 1; \
                 else {{ {p} = {q} + 1; {change} }} assert({p} > {q});"
            );
        }
        let on_first = self.claim_at(yes, &values[0]);
        let on_second = self.claim_at(no, &values[1]);
        let forgets_second = self.is_trap && self.rng.bool();
        let [a, b, global, _] = self.names;
        let [written, used] = ["x", &p].map(|value| {
            let [one, other] = [&on_first, &on_second].map(|claim| claim.text(&[a, b, global, value]));
            if forgets_second { one } else { format!("({test} && {one}) || (!({test}) && {other})") }
        });
        format!(
            "if [{p}: {{x: number | {written}}}] ({test}) {p} = {first}; else {p} = {second}; assert({used});"
        )
    }

    /// Casts a union to a refined number, under the test that made it one. A trap has no test, or a false claim.
    fn cast(&mut self) -> String {
        let c = format!("c{}", self.step);
        let (test, [yes, _]) = self.split();
        let number = self.operand();
        let claim = self.claim_at(yes, &number).text(&self.names);
        let other = pick(self.rng, &["true", "\"s\"", "undefined"]);
        let guard = if self.is_trap && self.rng.bool() { String::new() } else { format!("if ({test}) ") };
        format!(
            "var {c} = {other}; if ({test}) {c} = {}; {guard}{c} = Cast({c}, {{x: number | {claim}}}) + 1;",
            number.text(&self.names)
        )
    }

    /// Reads a field that the object lacks. In a trap the object may have it, though its type does not.
    fn absent_field(&mut self) -> String {
        let step = self.step;
        let o = format!("o{step}");
        let (test, _) = self.split();
        let other = if self.is_trap { "{kept: 1, lost: 2}" } else { "{kept: 1, spare: 2}" };
        let change = match self.rng.u32(..if self.is_trap { 7 } else { 4 }) {
            0 => format!("if ({test}) {o} = {other};"),
            1 => format!("if [{o}: {{kept: {{x: number | x > 0}}}}] ({test}) {o} = {other};"),
            2 => format!(
                "var box{step} = {{inside: {o}}}; if ({test}) box{step} = {{inside: {other}}}; {o} = box{step}.inside;"
            ),
            3 => format!("var alias{step} = {other}; if ({test}) skip; else {o} = alias{step};"),
            4 => format!("var n{step} = 0; while (n{step} < 1) {{ {o} = {other}; n{step} = n{step} + 1; }}"),
            5 => format!("{o} = Cast({other}, {{kept: number}});"),
            _ => {
                self.declarations += &format!(
                    "/*@ narrow{step} :: ({{kept: number}}) => {{kept: number}} */ function narrow{step}(x) {{ return x; }}\n"
                );
                format!("{o} = narrow{step}({other});")
            }
        };
        format!("var {o} = {{kept: 3}}; {change} assert(typeof {o}.lost == \"undefined\");")
    }

    /// A signature that mentions `outer`, though the body does not, and a call that needs `outer < argument`.
    /// A callback's own parameter may have the same name, which hides `outer` only inside the callback's type.
    fn above(&mut self, outer: &str, argument: &str) -> [String; 2] {
        let name = format!("above{}", self.step);
        if self.rng.u32(..3) > 0 {
            let signature = format!("/*@ {name} :: ({{x: number | x > {outer}}}) => number */");
            return [
                format!("{signature} function {name}(x) {{ return x; }}"),
                format!("{name}({argument});"),
            ];
        }
        let callback = format!("keep{}", self.step);
        self.declarations += &format!("function {callback}(x) {{ return x; }}\n");
        let signature =
            format!("/*@ {name} :: ({{x: number | x > {outer}}}, ({outer}: number) => number) => number */");
        [
            format!("{signature} function {name}(x, f) {{ return f(x); }}"),
            format!("{name}({argument}, {callback});"),
        ]
    }

    /// In a trap, the global changes after a signature has captured it.
    fn global_capture(&mut self) -> String {
        let global = self.names[GLOBAL];
        let [function, call] = self.above(global, &literal(self.global + 1));
        self.declarations += &format!("{function}\n{call}\n");
        if self.is_trap {
            // It ends as it began, so that the precondition means the same.
            self.declarations += &format!("{global} = {global} + 5;\n{call}\n{global} = {global} - 5;\n");
        }
        call
    }

    /// The same inside a function, with a closure that reads the variable too.
    fn local_capture(&mut self) -> String {
        let step = self.step;
        let local = pick(self.rng, &["v", "w"]);
        let [function, call] = self.above(local, "n + 1");
        let change = if self.is_trap { format!("{local} = {local} + 5;") } else { String::new() };
        let read = format!("/*@ read :: () => number */ function read() {{ return {local}; }}");
        let middle =
            if self.rng.bool() { format!("{change} {read}") } else { format!("{read} read(); {change}") };
        self.declarations += &format!(
            "/*@ outer{step} :: (n: number) => {{r: number | r >= n}} */\nfunction outer{step}(n) {{\n  \
             var {local} = n;\n  {function}\n  {call}\n  {middle}\n  {call}\n  return read();\n}}\n"
        );
        format!("assert(outer{step}(a) >= a);")
    }
}
