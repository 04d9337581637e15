//! Inference and verdicts on small systems.

use cairn_logic::*;

fn int(name: &str) -> Term {
    Symbol::new(name, Sort::Int).term()
}

fn le(a: &Term, b: &Term) -> Term {
    Term::binary(Op::Le, a, b)
}

/// `i` counts from 0 up to `n`, and then each of `goals` is demanded.
fn counting_loop(goals: &[Term]) -> (System<()>, Term) {
    let (i, n, zero) = (int("i"), int("n"), Term::int(0));
    let mut system = System::default();
    let (id, invariant) = system.unknown("i", [&i, &n].map(|term| term.as_symbol().unwrap().clone()).into());
    system.set_candidates(id, vec![le(&zero, &i), le(&i, &zero), le(&i, &n), le(&n, &i), le(&zero, &n)]);
    let of = |value: &Term| invariant.replace(i.as_symbol().unwrap(), value);
    let entry = Context::default().with(le(&zero, &n));
    let (head, goes_on) = (entry.with(invariant.clone()), Term::binary(Op::Lt, &i, &n));
    system.require(&entry, of(&zero), || unreachable!());
    system.require(
        &head.with(goes_on.clone()),
        of(&Term::binary(Op::Add, &i, &Term::int(1))),
        || unreachable!(),
    );
    for goal in goals {
        system.require(&head.with(goes_on.negated()), goal.clone(), || ((), vec![i.clone(), n.clone()]));
    }
    (system, invariant)
}

#[test]
fn a_listing_shows_each_constraint_under_its_assumptions() {
    let listing = counting_loop(&[]).0.listing(None, |()| String::new());
    assert!(listing.contains("    K1(i, n)\n    i < n\n  |- K1(i + 1, n)\n"), "{listing}");
}

#[cfg(all(feature = "z3", unix))]
mod with_z3 {
    use std::sync::atomic::{AtomicBool, Ordering};
    use std::time::Duration;

    use super::*;

    const Z3: &dyn Solver = &LinkedZ3 { free_memory: || None };

    #[test]
    fn the_log_has_each_weakening_in_its_round() {
        let (system, invariant) = counting_loop(&[]);
        let work = |prover: &mut dyn Prover| solve_logged(&system, prover);
        let (solved, log) = with_prover(QueryLimits::default(), work).unwrap();
        let dropped =
            |visit: &Visit| visit.weakening.as_ref().map(|it| Term::and(it.dropped.clone()).to_string());
        let visits: Vec<_> =
            log.iter().map(|visit| (visit.round, visit.constraint, dropped(visit))).collect();
        assert_eq!(visits, [(1, 0, Some("n <= i".into())), (1, 1, Some("i <= 0".into())), (2, 1, None)]);
        assert_eq!(Term::and(log[1].weakening.clone().unwrap().kept), solved.solution.expand(&invariant));
    }

    fn with_prover<R: Send + Sync>(
        limits: QueryLimits,
        work: impl FnOnce(&mut dyn Prover) -> R + Send + Sync,
    ) -> Result<R, SolverError> {
        cairn_logic::with_prover(|request| Z3.carry_out(request), limits, &|| false, work)
    }

    /// That twelve pigeons do not fit in eleven holes, which takes Z3 minutes.
    fn pigeonhole() -> Term {
        let pigeons: Vec<Term> = (0..12).map(|number| int(&format!("p{number}"))).collect();
        let housed = pigeons.iter().flat_map(|hole| [le(&Term::int(1), hole), le(hole, &Term::int(11))]);
        Term::and(housed.chain([Term::op(Op::Distinct, pigeons.clone())])).negated()
    }

    #[test]
    fn cancelling_interrupts_the_query_in_progress() {
        let is_cancelled = AtomicBool::new(false);
        let endless = QueryLimits { resources: u32::MAX, time: Duration::from_secs(3600) };
        let answer = std::thread::scope(|scope| {
            cairn_logic::with_prover(
                |request| Z3.carry_out(request),
                endless,
                &|| is_cancelled.load(Ordering::Relaxed),
                |prover| {
                    scope.spawn(|| {
                        std::thread::sleep(Duration::from_millis(200));
                        is_cancelled.store(true, Ordering::Relaxed);
                    });
                    prover.ask(&[], &pigeonhole(), &[])
                },
            )
        });
        assert!(matches!(answer, Ok(Answer::GaveUp(_))));
    }

    #[test]
    fn a_query_that_is_late_spoils_no_other() {
        let brief = QueryLimits { resources: u32::MAX, time: Duration::from_millis(500) };
        let (x, one) = (int("x"), Term::int(1));
        let answers = with_prover(brief, |prover| {
            [pigeonhole(), le(&Term::int(0), &x), le(&x, &one)]
                .map(|goal| prover.ask(&[le(&one, &x)], &goal, &[]))
        });
        assert!(matches!(answers, Ok([Answer::GaveUp(_), Answer::Valid, Answer::Invalid(_)])));
    }

    #[test]
    fn only_the_step_that_makes_code_unreachable_is_a_contradiction() {
        let (x, mut system) = (int("x"), System::default());
        let mut context = Context::default();
        for fact in [le(&Term::int(1), &x), le(&x, &Term::int(0)), le(&x, &Term::int(-1))] {
            let after = context.with(fact);
            system.trust(&context, &after, ());
            context = after;
        }
        assert_eq!(
            with_prover(QueryLimits::default(), |prover| solve(&system, prover).contradictions),
            Ok(vec![1])
        );
    }

    /// Counts what the search for contradictions asks of the prover inside.
    struct Counting<'a> {
        prover: &'a mut dyn Prover,
        facts_sent: usize,
        given_up: usize,
    }

    impl Prover for Counting<'_> {
        fn ask(&mut self, assumptions: &[Term], goal: &Term, watched: &[Term]) -> Answer {
            self.prover.ask(assumptions, goal, watched)
        }

        fn refute(&mut self, facts: &[Term]) -> Answer {
            let answer = self.prover.refute(facts);
            self.facts_sent += facts.len();
            self.given_up += usize::from(matches!(answer, Answer::GaveUp(_)));
            answer
        }

        fn spent(&self) -> u64 {
            self.prover.spent()
        }
    }

    struct Searched {
        found: Vec<usize>,
        facts_sent: usize,
        given_up: usize,
    }

    fn search(system: &System<()>, limits: QueryLimits) -> Searched {
        let work = |prover: &mut dyn Prover| {
            let mut counting = Counting { prover, facts_sent: 0, given_up: 0 };
            let found = solve(system, &mut counting).contradictions;
            Searched { found, facts_sent: counting.facts_sent, given_up: counting.given_up }
        };
        with_prover(limits, work).unwrap()
    }

    #[test]
    fn steps_in_many_branches_cost_a_linear_search() {
        const BRANCHES: usize = 1000;
        let mut system = System::default();
        let mut context = Context::default();
        for index in 0..BRANCHES {
            let x = int(&format!("x{index}"));
            context = context.with(le(&Term::int(1), &x));
            let bound = if index % 400 == 100 { 0 } else { 5 };
            system.trust(&context, &context.with(le(&x, &Term::int(bound))), ());
        }
        let searched = search(&system, QueryLimits::default());
        assert_eq!(searched.found, [100, 500, 900]);
        assert!(searched.facts_sent < 60 * BRANCHES, "{}", searched.facts_sent);
    }

    #[test]
    fn steps_in_unreachable_code_need_no_queries_of_their_own() {
        const STEPS: usize = 1000;
        let mut system = System::default();
        let mut context = Context::default().with(le(&int("x"), &Term::int(300)));
        for index in 0..STEPS {
            let after = context.with(le(&Term::int(index), &int("x")));
            system.trust(&context, &after, ());
            context = after;
        }
        let searched = search(&system, QueryLimits::default());
        assert_eq!(searched.found, [301]);
        assert!(searched.facts_sent < 15 * STEPS, "{}", searched.facts_sent);
    }

    #[test]
    fn hard_facts_do_not_stall_the_search_or_hide_an_easy_contradiction() {
        let cube = |name| Term::binary(Op::Mul, &int(name), &Term::binary(Op::Mul, &int(name), &int(name)));
        let positive = Term::and(["x", "y", "z"].map(|name| le(&Term::int(1), &int(name))));
        let fermat = Term::binary(Op::Add, &cube("x"), &cube("y")).equals(&cube("z"));
        let context = Context::default().with(positive).with(fermat);
        let mut system = System::default();
        for bound in 0..20 {
            system.trust(&context, &context.with(le(&int("x"), &Term::int(1000 * bound))), ());
        }
        let searched = search(&system, QueryLimits { resources: 100_000, ..QueryLimits::default() });
        assert_eq!(searched.found, [0]);
        assert!(searched.given_up <= 2, "{}", searched.given_up);
    }

    #[test]
    fn the_strongest_invariant_is_found_and_a_false_goal_gets_values() {
        let (system, invariant) = counting_loop(&[int("i").equals(&int("n")), le(&int("i"), &Term::int(6))]);
        let (verdicts, shortest) = with_prover(QueryLimits::default(), |prover| {
            let solved = solve(&system, prover);
            let conjuncts = solved.solution.expand(&invariant).conjuncts();
            (solved.verdicts, Term::and(prover.without_redundant(&[], conjuncts)))
        })
        .unwrap();
        assert_eq!(shortest.to_string(), "0 <= i && i <= n");
        let [Verdict::Proved, Verdict::Refuted(values)] = &verdicts[..] else { panic!("{verdicts:?}") };
        assert!(matches!(&values[..], [Value::Int(i), Value::Int(n)] if i == n && *i > Int::from(6)));
    }

    #[test]
    fn giving_up_is_neither_a_proof_nor_a_refutation() {
        let cube = |name| Term::binary(Op::Mul, &int(name), &Term::binary(Op::Mul, &int(name), &int(name)));
        let positive = ["x", "y", "z"].map(|name| le(&Term::int(1), &int(name)));
        let mut system = System::default();
        let goal = Term::binary(Op::Add, &cube("x"), &cube("y")).equals(&cube("z")).negated();
        system.require(&Context::default().with(Term::and(positive)), goal, || ((), vec![]));
        system.require(&Context::default(), le(&int("x"), &int("x")), || ((), vec![]));
        let limits = QueryLimits { resources: 5_000, ..QueryLimits::default() };
        let verdicts = with_prover(limits, |prover| solve(&system, prover).verdicts).unwrap();
        assert!(matches!(verdicts[..], [Verdict::Undecided(_), Verdict::Proved]), "{verdicts:?}");
    }

    #[test]
    fn long_queries_are_decided_until_their_allowance_is_spent() {
        const STEPS: usize = 6000;
        let (x, step) = (|index: usize| int(&format!("x{index}")), int("step"));
        let start = Context::default().with(le(&Term::int(1), &step)).with(x(0).equals(&Term::int(0)));
        let chain = (0..STEPS).fold(start, |context, index| {
            context.with(x(index + 1).equals(&Term::binary(Op::Add, &x(index), &step)))
        });
        let mut system = System::default();
        for goal in [le(&Term::int(STEPS), &x(STEPS)), x(STEPS).equals(&Term::int(3 * STEPS)).negated()] {
            system.require(&chain, goal, || ((), vec![step.clone()]));
        }
        let (verdicts, past_the_allowance) = with_prover(QueryLimits::default(), |prover| {
            let verdicts = solve(&system, prover).verdicts;
            (verdicts, prover.ask(&vec![le(&step, &x(0)); 995_000], &le(&step, &x(0)), &[]))
        })
        .unwrap();
        assert_eq!(verdicts, [Verdict::Proved, Verdict::Refuted(vec![Value::Int(3.into())])]);
        assert!(matches!(past_the_allowance, Answer::GaveUp(_)));
    }

    #[test]
    fn values_may_be_negative_and_large() {
        let huge = -Int::from(10).pow(30);
        let mut system = System::default();
        system.require(&Context::default(), int("x").equals(&Term::int(huge.clone())).negated(), || {
            ((), vec![int("x")])
        });
        let verdicts = with_prover(QueryLimits::default(), |prover| solve(&system, prover).verdicts).unwrap();
        assert_eq!(verdicts, [Verdict::Refuted(vec![Value::Int(huge)])]);
    }
}
