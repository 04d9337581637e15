//! The work of a NanoJS proof grows in step with the program, and cutting contexts short changes no outcome.
#![cfg(all(feature = "z3", unix))]

use cairn_diagnostics::Sources;
use cairn_logic::{Answer, LinkedZ3, Prover, QueryLimits, Solver, Tally, Term, with_prover};

/// Counts the assumptions of all queries, which is what the solver's time grows with.
struct Counting<'a> {
    prover: &'a mut dyn Prover,
    assumptions: usize,
}

impl Prover for Counting<'_> {
    fn ask(&mut self, assumptions: &[Term], goal: &Term, watched: &[Term]) -> Answer {
        self.assumptions += assumptions.len();
        self.prover.ask(assumptions, goal, watched)
    }

    fn refute(&mut self, facts: &[Term]) -> Answer {
        self.assumptions += facts.len();
        self.prover.refute(facts)
    }

    fn spent(&self) -> u64 {
        self.prover.spent()
    }
}

fn verify(program: &str) -> (Tally, usize) {
    let mut sources = Sources::new();
    let file = sources.add("a.js", program);
    let checked = cairn_nanojs::check(&mut sources, file).value.expect("the program is well typed");
    let work = |prover: &mut dyn Prover| {
        let mut counting = Counting { prover, assumptions: 0 };
        let (tally, _) = checked.constraints().verify(&mut counting, &sources);
        (tally, counting.assumptions)
    };
    let z3 = LinkedZ3 { free_memory: || None };
    with_prover(|request| z3.carry_out(request), QueryLimits::default(), &|| false, work).unwrap()
}

fn lines(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(|index| line(index) + "\n").collect()
}

fn loops(count: usize, ending: &str) -> String {
    let body = lines(count, |_| "i = 0; while (i < n) { i = i + 1; s = s + 1; } assert(i == n);".into());
    format!(
        "/*@ f :: (n: {{v: int | v >= 0}}) => void */\nfunction f(n) {{ var s = 0; var i = 0;\n{body}{ending} }}"
    )
}

fn assert_linear(small: usize, large: usize) {
    assert!(large <= 6 * small, "five times the code takes {large} assumptions, against {small}");
}

#[test]
fn the_work_on_loops_is_linear() {
    let [small, large] = [50, 250].map(|count| {
        let (tally, work) = verify(&loops(count, "assert(s >= 0);"));
        assert_eq!((tally.proved, tally.refuted, tally.undecided), (count + 1, 0, 0));
        work
    });
    assert_linear(small, large);
}

#[test]
fn the_work_on_functions_with_failing_assertions_is_linear() {
    let [small, large] = [300, 1500].map(|count| {
        let functions = lines(count, |k| {
            format!("/*@ f{k} :: (x: int) => int */ function f{k}(x) {{ assert(x > 0); return x; }}")
        });
        let calls = lines(count, |k| format!("f{k}(0 - {k});"));
        let (tally, work) = verify(&format!("{functions}function main() {{\n{calls}return 0; }}"));
        assert!(tally.refuted > 0);
        work
    });
    assert_linear(small, large);
}

#[test]
fn a_false_claim_after_many_loops_is_refuted() {
    let (tally, _) = verify(&loops(60, "assert(s > 0);"));
    assert_eq!((tally.proved, tally.refuted, tally.undecided), (60, 1, 0));
}

#[test]
fn claims_that_need_distant_facts_are_proved() {
    let steps = lines(400, |_| "x = x + 1; y = y + 1;".into());
    let claims = lines(200, |k| format!("assert(x + {k} == y + {k});"));
    let (tally, _) = verify(&format!("function f(x) {{ var y = x;\n{steps}{claims}return 0; }}"));
    assert_eq!((tally.proved, tally.refuted, tally.undecided), (200, 0, 0));
}
