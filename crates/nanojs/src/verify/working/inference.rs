//! `emit inference`: the templates, the subtyping constraints, and the rounds of weakening that solve them.

use cairn_derivation::Sheet;
use cairn_diagnostics::{Sources, count};
use cairn_logic::{Node, Prover, Solved, Term, Visit, Weakening};
use rustc_hash::{FxHashMap, FxHashSet};

use super::code;
use super::implications::Facts;
use super::notation::Notation;
use super::record::{Implication, Judgement, Origin, Step};
use super::solutions::Solutions;
use crate::verify::encoding;

/// A weakening lists at most this many of the candidates that it drops.
const MAX_DROPPED: usize = 8;

/// A leaf of the derivation, with the step that it is a premise of.
struct Constraint<'a> {
    implication: &'a Implication,
    step: &'a Step,
    parent: &'a Step,
}

pub fn sheet(
    notation: &Notation,
    solved: &Solved,
    log: &[Visit],
    prover: &mut dyn Prover,
    sources: &Sources,
) -> Sheet {
    let system = &notation.generator.system;
    let mut sheet = Sheet::default();
    let mut constraints = Vec::new();
    notation.recorder.premises.iter().for_each(|step| gather(step, &mut constraints));
    let label = |index: usize| format!("C{}", index + 1);

    sheet.section("Step 1: templates");
    for line in code::templated_program(notation) {
        sheet.line("", &line);
    }
    sheet.section("Unknowns");
    for (id, unknown) in system.unknowns() {
        let params: Vec<String> = unknown.params.iter().map(|param| notation.names.of(param)).collect();
        let candidates = count(unknown.candidates.len(), "candidate");
        sheet.line(
            &id.to_string(),
            &format!("for {}: {candidates} over {}", unknown.about, params.join(", ")),
        );
    }
    if system.unknowns().next().is_none() {
        sheet.line("", "There are none, so nothing is inferred.");
    }

    sheet.section("Step 2: subtyping constraints");
    for (index, constraint) in constraints.iter().enumerate() {
        let line = constraint
            .step
            .span
            .map(|span| format!("  (line {})", sources.position(span.file, span.start).line));
        sheet.line(&label(index), &(subtyping(notation, constraint) + &line.unwrap_or_default()));
    }
    sheet.section("Step 3: the constraints as implications");
    for (index, Constraint { implication, .. }) in constraints.iter().enumerate() {
        sheet.line(&label(index), &implication.text(notation, &implication.facts(notation)));
    }
    // The solution has first call on the queries that shorten formulas.
    let mut solutions = Solutions::default();
    let solution = solutions.of_all(notation, &solved.solution, prover);

    let mut labels = FxHashMap::default();
    for (index, constraint) in constraints.iter().enumerate() {
        labels.extend(constraint.implication.constraints.clone().map(|own| (own, label(index))));
    }
    let mut weakened = FxHashSet::default();
    for round in log.chunk_by(|a, b| a.round == b.round) {
        sheet.section(&format!("Round {}", round[0].round));
        let label = |visit: &Visit| labels.get(&visit.constraint).map_or("", String::as_str);
        for visits in round.chunk_by(|a, b| a.weakening.is_none() && b.weakening.is_none()) {
            let Visit { unknown, weakening: Some(Weakening { kept, dropped }), .. } = &visits[0] else {
                let mut held: Vec<&str> = visits.iter().map(label).collect();
                held.dedup();
                sheet.line(
                    "",
                    &format!("{} {}", held.join(", "), if held.len() == 1 { "holds" } else { "hold" }),
                );
                continue;
            };
            let change = if weakened.insert(*unknown) {
                format!(
                    "{unknown} was false, and keeps {} of {}",
                    kept.len(),
                    count(kept.len() + dropped.len(), "candidate")
                )
            } else {
                format!("{unknown} drops {}", some_of(notation, dropped))
            };
            sheet.line(label(&visits[0]), &change);
            let left = solutions.shortened(notation, *unknown, &Term::and(kept.iter().cloned()), prover);
            sheet.line("", &format!("{unknown} := {}", notation.term(&left)));
        }
    }

    sheet.section("Solution");
    for (id, _) in system.unknowns() {
        sheet.line("", &format!("{id} := {}", notation.term(&solution[&id])));
    }
    for (index, Constraint { implication, .. }) in constraints.iter().enumerate() {
        if !implication.obligations.is_empty() {
            let goal = notation.term(&notation.visible(&implication.goal));
            sheet.line(&label(index), &format!("{goal}  [{}]", implication.standing(solved).word()));
        }
    }
    sheet
}

fn gather<'a>(parent: &'a Step, constraints: &mut Vec<Constraint<'a>>) {
    for step in &parent.premises {
        match &step.judgement {
            Judgement::Implication(implication) => constraints.push(Constraint { implication, step, parent }),
            _ => gather(step, constraints),
        }
    }
}

/// `G ⊢ {v:b | p} <: {v:b | q}`, or `G ⊢ q` for a demand that is about no value.
fn subtyping(notation: &Notation, Constraint { implication, parent, .. }: &Constraint) -> String {
    let Facts { facts, is_partial } = implication.facts(notation);
    let part = implication.subject.as_ref().filter(|subject| notation.names.is_part(subject));
    let mut entries = if is_partial { vec!["…".to_string()] } else { Vec::new() };
    for fact in &facts {
        match notation.origin(fact) {
            // That is the subtype's own refinement.
            Some(Origin::Typing { term, .. }) if Some(term) == part => {}
            _ => entries.push(entry(notation, fact)),
        }
    }
    let environment = if entries.is_empty() { "∅".into() } else { entries.join(", ") };
    match (&parent.judgement, &implication.subject) {
        (Judgement::Subtype { term, source, target }, Some(_)) => {
            format!("{environment} ⊢ {}", notation.subtyping(term, source, target))
        }
        _ => format!("{environment} ⊢ {}", notation.term(&notation.visible(&implication.goal))),
    }
}

/// A binding without its base type, as in `x:K2` or `y:{v = x + 1}`.
fn entry(notation: &Notation, fact: &Term) -> String {
    let value = encoding::value().term();
    let (name, refinement) = match notation.origin(fact) {
        Some(Origin::Assignment { variable, value: assigned }) => (variable, value.equals(&assigned.term)),
        Some(Origin::Typing { term, ty, .. })
            if let [only] = &ty.0[..]
                && Term::and(only.clauses.iter().map(|clause| clause.of(term).term))
                    == notation.visible(fact) =>
        {
            (term, notation.refinement(only))
        }
        Some(Origin::Typing { term, ty, .. }) if ty.0.len() > 1 => {
            return format!("{}:{}", notation.term(term), notation.ty(ty));
        }
        _ => return notation.term(&notation.visible(fact)),
    };
    match refinement.node() {
        Node::Unknown(_) => format!("{}:{}", notation.term(name), notation.term(&refinement)),
        _ => format!("{}:{{{}}}", notation.term(name), notation.term(&refinement)),
    }
}

fn some_of(notation: &Notation, candidates: &[Term]) -> String {
    let shown: Vec<String> =
        candidates.iter().take(MAX_DROPPED).map(|candidate| notation.term(candidate)).collect();
    match candidates.len() - shown.len() {
        0 => shown.join(", "),
        more => format!("{} and {more} more", shown.join(", ")),
    }
}
