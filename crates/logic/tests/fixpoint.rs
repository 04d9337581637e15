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
    assert!(listing.contains("    K0(i, n)\n    i < n\n  |- K0(i + 1, n)\n"), "{listing}");
}

#[cfg(not(feature = "z3"))]
#[test]
fn without_z3_nothing_is_proved() {
    assert_eq!(with_prover(Limits::default(), |_| ()), Err(NoSolver));
}

#[cfg(feature = "z3")]
mod with_z3 {
    use super::*;

    #[test]
    fn the_strongest_invariant_is_found_and_a_false_goal_gets_values() {
        let (system, invariant) = counting_loop(&[int("i").equals(&int("n")), le(&int("i"), &Term::int(6))]);
        let (verdicts, shortest) = with_prover(Limits::default(), |prover| {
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
        let limits = Limits { resources: 5_000, ..Limits::default() };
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
        let (verdicts, past_the_allowance) = with_prover(Limits::default(), |prover| {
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
        let verdicts = with_prover(Limits::default(), |prover| solve(&system, prover).verdicts).unwrap();
        assert_eq!(verdicts, [Verdict::Refuted(vec![Value::Int(huge)])]);
    }
}
