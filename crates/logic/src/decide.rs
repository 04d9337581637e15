//! Decides a system's obligations with work that grows in step with the code.
//!
//! A query costs as much as its context is long, so the first attempt has only a slice of each long context. What
//! it proves is proved. What it fails to prove is tried again with whole contexts: at any cost while the system may
//! still hold, and within an allowance once an obligation has really failed.

use rustc_hash::FxHashSet;

use crate::fixpoint::{solve, solve_needed};
use crate::horn::Constraint;
use crate::slices::{Loss, SHORT, Slicer};
use crate::{Context, Obligation, Prover, Solved, System, TrustedStep, Verdict};

/// How many facts the whole contexts of the second attempt may have in all, once the system is known to fail.
const ALLOWANCE: usize = 100_000;

/// Gives the verdicts of [`solve`], and spends nothing on unknowns that no obligation rests on.
/// Where very long code has several failures, the later ones may be left undecided. `is_probe` tells the
/// obligations that are meant to fail.
pub fn decide<S>(system: &System<S>, prover: &mut dyn Prover, is_probe: impl Fn(&S) -> bool) -> Solved {
    if is_short(system) {
        return solve_needed(system, prover);
    }
    let (sliced, losses) = sliced(system);
    let mut solved = solve_needed(&sliced, prover);
    let verdicts = &mut solved.verdicts;
    let is_demanded = |index: &usize| !is_probe(&system.obligations[*index].source);
    let (mut doubtful, failed): (Vec<usize>, Vec<usize>) = (0..verdicts.len())
        .filter(|&index| verdicts[index] != Verdict::Proved)
        .partition(|&index| losses[index] != Loss::Nothing);

    let mut retry = |part: System<()>, indices: &[usize], verdicts: &mut [Verdict]| {
        for (&index, verdict) in indices.iter().zip(solve_needed(&part, prover).verdicts) {
            verdicts[index] = verdict;
        }
    };
    let mut may_hold = !failed.iter().any(is_demanded);
    let mut rest = part(system, &doubtful);
    if cost(&rest) > ALLOWANCE {
        match doubtful.iter().position(is_demanded) {
            Some(position) if may_hold => {
                let first = doubtful.remove(position);
                retry(part(system, &[first]), &[first], verdicts);
                may_hold = verdicts[first] == Verdict::Proved;
                rest = part(system, &doubtful);
            }
            _ => may_hold = false,
        }
    }
    if may_hold || cost(&rest) <= ALLOWANCE {
        retry(rest, &doubtful, verdicts);
    } else {
        for index in doubtful.into_iter().filter(|&index| losses[index] == Loss::Related) {
            verdicts[index] = Verdict::Undecided("too much code comes before it".into());
        }
    }
    solved
}

fn without_demands<S>(system: &System<S>) -> System<()> {
    System { unknowns: system.unknowns.clone(), axioms: system.axioms.clone(), ..System::default() }
}

fn in_context<S>(obligation: &Obligation<S>, context: Context) -> Obligation<()> {
    let Obligation { goal, watched, account, .. } = obligation;
    Obligation { context, goal: goal.clone(), watched: watched.clone(), source: (), account: *account }
}

/// The system with its contexts sliced, and for each obligation the worst loss in anything that it rests on.
fn sliced<S>(system: &System<S>) -> (System<()>, Vec<Loss>) {
    let mut sliced = without_demands(system);
    let mut slicer = Slicer::new(&system.axioms);
    let assumed = |context: &Context| context.unknowns_beyond(&mut FxHashSet::default());
    let mut dependants = vec![Vec::new(); system.unknowns.len()];
    let mut waiting = Vec::new();
    for constraint in &system.constraints {
        let (context, loss) = slicer.slice(&constraint.context, constraint.args.iter());
        for unknown in assumed(&context) {
            dependants[unknown.0].push(constraint.unknown);
        }
        waiting.push((constraint.unknown, loss));
        sliced.constraints.push(Constraint { context, ..constraint.clone() });
    }
    let mut of_unknown = vec![Loss::Nothing; system.unknowns.len()];
    while let Some((unknown, loss)) = waiting.pop() {
        if of_unknown[unknown.0] < loss {
            of_unknown[unknown.0] = loss;
            waiting.extend(dependants[unknown.0].iter().map(|&dependant| (dependant, loss)));
        }
    }
    let mut losses = Vec::new();
    for obligation in &system.obligations {
        let goals = [&obligation.goal].into_iter().chain(&obligation.watched);
        let (context, loss) = slicer.slice(&obligation.context, goals);
        losses.push(assumed(&context).iter().map(|unknown| of_unknown[unknown.0]).fold(loss, Loss::max));
        sliced.obligations.push(in_context(obligation, context));
    }
    for TrustedStep { before, after, account, .. } in &system.trusted_steps {
        let step =
            TrustedStep { before: before.clone(), after: after.clone(), source: (), account: *account };
        sliced.trusted_steps.push(step);
    }
    (sliced, losses)
}

/// These obligations, with the constraints that they rest on.
fn part<S>(system: &System<S>, obligations: &[usize]) -> System<()> {
    let mut part = without_demands(system);
    let mut contexts_of = vec![Vec::new(); system.unknowns.len()];
    for constraint in &system.constraints {
        contexts_of[constraint.unknown.0].push(&constraint.context);
    }
    let obligations = obligations.iter().map(|&index| &system.obligations[index]);
    let mut waiting = Vec::from_iter(obligations.clone().map(|it| &it.context));
    let mut is_needed = vec![false; system.unknowns.len()];
    let mut seen = FxHashSet::default();
    while let Some(context) = waiting.pop() {
        for unknown in context.unknowns_beyond(&mut seen) {
            is_needed[unknown.0] = true;
            waiting.append(&mut contexts_of[unknown.0]);
        }
    }
    part.constraints.extend(system.constraints.iter().filter(|it| is_needed[it.unknown.0]).cloned());
    part.obligations.extend(obligations.map(|it| in_context(it, it.context.clone())));
    part
}

fn cost(system: &System<()>) -> usize {
    let constraints = system.constraints.iter().map(|it| it.context.length());
    constraints.chain(system.obligations.iter().map(|it| it.context.length())).sum()
}

/// Like [`decide`], with a solution for every unknown. Only very long code is solved twice for it.
pub fn decide_and_solve<S>(
    system: &System<S>,
    prover: &mut dyn Prover,
    is_probe: impl Fn(&S) -> bool,
) -> Solved {
    if is_short(system) {
        return solve(system, prover);
    }
    let decided = decide(system, prover, is_probe);
    Solved { solution: solve(system, prover).solution, ..decided }
}

fn is_short<S>(system: &System<S>) -> bool {
    let contexts = system.constraints.iter().map(|it| &it.context);
    contexts.chain(system.obligations.iter().map(|it| &it.context)).all(|it| it.length() <= SHORT)
}
