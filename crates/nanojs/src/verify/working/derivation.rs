//! `emit derivation`: the recorded steps as one tree.

use std::io::Result;

use cairn_derivation::Tree;
use cairn_logic::{Prover, Solved, Term};

use super::implications::Standing;
use super::notation::Notation;
use super::record::{Implication, Judgement, Step};
use crate::typed::{Definition, FunId};
use crate::verify::refined::{Arrow, Base, Member, Refined};

/// A conclusion lists at most this many of the bindings that a statement adds, the latest.
const MAX_ADDED: usize = 6;

struct Deriver<'a, 'p, 'w> {
    notation: &'a Notation<'a>,
    solver: Option<(&'a Solved, &'p mut dyn Prover)>,
    tree: &'a mut Tree<'w>,
}

pub fn write(notation: &Notation, solver: Option<(&Solved, &mut dyn Prover)>, tree: &mut Tree) -> Result<()> {
    let mut deriver = Deriver { notation, solver, tree };
    deriver.tree.open();
    // The program's own sequence of statements is not a step of its own.
    let steps: Vec<&Step> =
        notation.recorder.premises.iter().flat_map(|sequence| &sequence.premises).collect();
    let mut standing = Standing::Valid;
    let mut names = Vec::new();
    for step in steps {
        standing = standing.max(deriver.step(step, "G")?);
        if let Judgement::Function(id) = step.judgement {
            names.push(notation.generator.program.functions[id.0].name.text.as_str());
        }
    }
    let subject = if names.is_empty() { "the program".into() } else { deriver.tree.part(&names.join(", ")) };
    deriver.conclude("Program", standing, &format!("∅ ⊢ {subject}"))
}

impl Deriver<'_, '_, '_> {
    fn conclude(&mut self, rule: &str, standing: Standing, conclusion: &str) -> Result<()> {
        let caveat = match standing {
            Standing::Valid => "",
            Standing::Unchecked => ", unchecked",
            Standing::Undecided | Standing::Invalid => ", not derived",
        };
        self.tree.close(&format!("{rule}{caveat}"), conclusion)
    }

    fn steps(&mut self, steps: &[Step], environment: &str) -> Result<Standing> {
        steps
            .iter()
            .try_fold(Standing::Valid, |standing, step| Ok(standing.max(self.step(step, environment)?)))
    }

    /// `environment` is `G`, with what the parent's rule adds to it for this premise.
    fn step(&mut self, step: &Step, environment: &str) -> Result<Standing> {
        let notation = self.notation;
        let mut rule = step.rule;
        match (&step.judgement, &step.premises[..]) {
            (Judgement::Implication(implication), _) => return self.implication(step, implication),
            (Judgement::Under(entries), premises) => {
                let added: String =
                    entries.iter().map(|entry| format!(", {}", notation.entry(entry))).collect();
                return self.steps(premises, &format!("{environment}{added}"));
            }
            (Judgement::Sequence { .. }, [only]) => return self.step(only, environment),
            (Judgement::Sequence { .. }, []) => rule = "S-Skip",
            (Judgement::Subtype { source, target, .. }, [only])
                if rule == "Sub-Unfold"
                    && matches!(only.judgement, Judgement::Subtype { .. })
                    && !is_named(source)
                    && !is_named(target) =>
            {
                return self.step(only, environment);
            }
            _ => {}
        }
        self.tree.open();
        if let Some(span) = step.span {
            self.tree.locate(span);
        }
        if let Judgement::Function(id) = step.judgement {
            self.well_formed_arrow(&notation.generator.defined[&id].arrow, "G")?;
        }
        let standing = self.steps(&step.premises, "G")?;
        let judgement = self.judgement(step);
        self.conclude(rule, standing, &format!("{environment} ⊢ {judgement}"))?;
        Ok(standing)
    }

    /// What follows the turnstile.
    fn judgement(&self, step: &Step) -> String {
        let notation = self.notation;
        match &step.judgement {
            Judgement::Function(id) => format!("{} : {}", self.function(*id), notation.signature(*id)),
            Judgement::Statement { code, added } => {
                format!(
                    "{} : {}",
                    self.tree.part(code),
                    added.as_deref().map_or("∅".into(), |added| self.extended(added))
                )
            }
            Judgement::Sequence { .. } if step.premises.is_empty() => "skip : G".into(),
            Judgement::Sequence { has_returned } => {
                let codes: Vec<String> = step
                    .premises
                    .iter()
                    .map(|premise| match &premise.judgement {
                        Judgement::Statement { code, .. } => code.clone(),
                        Judgement::Function(id) => self.function(*id),
                        _ => "…".into(),
                    })
                    .collect();
                format!("{} : {}", self.tree.part(&codes.join("; ")), if *has_returned { "∅" } else { "G'" })
            }
            Judgement::Expression { code, term, ty } => {
                let (code, is_void) = (self.tree.part(code), *ty == Base::Void.into());
                match term {
                    Some(term) if !is_void => {
                        format!("{code} : (G, {0}:{1}), {0}", notation.term(term), notation.ty(ty))
                    }
                    _ => format!("{code} : {}", notation.ty(ty)),
                }
            }
            Judgement::Subtype { term, source, target } => notation.subtyping(term, source, target),
            Judgement::Implication(_) | Judgement::Under(_) => unreachable!("these have no turnstile"),
        }
    }

    fn function(&self, id: FunId) -> String {
        let program = self.notation.generator.program;
        let function = &program.functions[id.0];
        let Definition::Code(code) = &function.definition else { return function.name.text.clone() };
        let params: Vec<&str> =
            code.params.iter().map(|param| program.variables[param.0].text.as_str()).collect();
        format!("function {}({})", function.name.text, params.join(", "))
    }

    fn extended(&self, added: &[Term]) -> String {
        let mut entries: Vec<String> =
            added.iter().rev().filter_map(|fact| self.notation.addition(fact)).take(MAX_ADDED + 1).collect();
        if let Some(earliest) = entries.get_mut(MAX_ADDED) {
            *earliest = "…".into();
        }
        entries.push("G".into());
        entries.reverse();
        entries.join(", ")
    }

    fn implication(&mut self, step: &Step, implication: &Implication) -> Result<Standing> {
        let whole =
            self.solver.as_ref().map_or(Standing::Unchecked, |(solved, _)| implication.standing(solved));
        // An unknown that came to nothing leaves nothing to prove.
        if whole == Standing::Valid && self.notation.shown(&implication.goal).is(true) {
            return Ok(whole);
        }
        let paths = implication.paths(self.notation);
        for path in &paths {
            let standing = match &mut self.solver {
                Some((solved, prover)) if whole != Standing::Valid && paths.len() > 1 => {
                    implication.standing_on(path, self.notation, solved, *prover)
                }
                _ => whole,
            };
            self.tree.open();
            if let Some(span) = step.span {
                self.tree.locate(span);
            }
            self.tree.close(standing.word(), &implication.text(self.notation, path))?;
        }
        Ok(whole)
    }

    /// W-Fun
    fn well_formed_arrow(&mut self, arrow: &Arrow, environment: &str) -> Result<()> {
        let notation = self.notation;
        self.tree.open();
        let mut inner = "G".to_string();
        for (symbol, ty) in &arrow.params {
            if !crate::verify::source_name(symbol).is_empty() {
                inner += &format!(", {}:{}", notation.names.of(symbol), notation.ty(ty));
            }
        }
        let inner = self.tree.part(&inner);
        for ty in arrow.params.iter().map(|(_, ty)| ty).chain([&arrow.result]) {
            self.well_formed(ty, &inner)?;
        }
        self.tree.close(
            "W-Fun",
            &format!("{environment} ⊢ {}", notation.base_type(&Base::Function(arrow.clone()))),
        )
    }

    /// `G ⊢ T`. Ordinary typing has shown that each refinement is a predicate.
    fn well_formed(&mut self, ty: &Refined, environment: &str) -> Result<()> {
        if let [only] = &ty.0[..] {
            return self.well_formed_member(only, environment);
        }
        self.tree.open();
        ty.0.iter().try_for_each(|member| self.well_formed_member(member, "G"))?;
        self.tree.close("W-Union", &format!("{environment} ⊢ {}", self.notation.ty(ty)))
    }

    fn well_formed_member(&mut self, member: &Member, environment: &str) -> Result<()> {
        let notation = self.notation;
        let (rule, parts): (_, Vec<&Refined>) = match &member.base {
            Base::Function(arrow) => return self.well_formed_arrow(arrow, environment),
            Base::List(element) => ("W-List", vec![element]),
            Base::Object(fields) => ("W-Obj", fields.iter().map(|(_, ty)| ty).collect()),
            Base::Named(_, args) => ("W-Name", args.iter().collect()),
            _ => ("W-Base", Vec::new()),
        };
        self.tree.open();
        parts.into_iter().try_for_each(|part| self.well_formed(part, "G"))?;
        let predicate = notation.refinement(member);
        if !predicate.is(true) {
            let base = self.tree.part(&notation.base_type(&member.base));
            self.tree.axiom("W-Pred", &format!("G, v:{base} ⊢ {} : bool", notation.term(&predicate)))?;
        }
        self.tree.close(rule, &format!("{environment} ⊢ {}", notation.ty(&Refined(vec![member.clone()]))))
    }
}

fn is_named(ty: &Refined) -> bool {
    ty.has(|base| matches!(base, Base::Named(..)))
}
