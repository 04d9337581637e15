//! Solves a program's constraints, and gathers the verdicts by site.

use std::collections::BTreeMap;
use std::time::Duration;

use cairn_diagnostics::Sources;
use cairn_ir::contract::Annotated;
use cairn_logic::products::with_real_products;
use cairn_logic::{Answer, Obligation, Prover, QueryLimits, Solved, Term, Verdict, solve_watched};

use crate::Proved;
use crate::analysis::Functions;
use crate::encode::{Analysed, Encoded, Source};
use crate::prover::EncodedProver;
use crate::sites::{Demand, Key, Site, checks_of};
use crate::wording::subject;

/// What one query may cost.
pub const LIMITS: QueryLimits = QueryLimits { resources: 1_000_000, time: Duration::from_secs(3) };

/// A solved program: the inferred invariants, and a verdict on each check and annotation.
pub struct Proof<'a> {
    pub(crate) annotated: &'a Annotated,
    pub(crate) functions: &'a Functions,
    has_multiplied: bool,
    pub(crate) encoded: Encoded<'a>,
    pub(crate) solved: Solved,
    /// Every check and annotation, with an obligation of its that is not proved. A refuted one comes first.
    pub(crate) sites: BTreeMap<Key, (Site<'a>, Option<usize>)>,
}

impl Analysed<'_> {
    /// `progress` is told how many demands are done, and how many there are.
    pub fn prove(&self, prover: &mut dyn Prover, progress: &dyn Fn(usize, usize)) -> Proof<'_> {
        let (annotated, encoded) = (self.annotated, self.encode());
        let prover = &mut EncodedProver::new(prover);
        let mut solved = solve_watched(&encoded.system, prover, progress);
        let checks = annotated.program.functions.iter().flat_map(checks_of);
        let mut sites: BTreeMap<_, _> = checks.map(|site| (site.key(), (site, None::<usize>))).collect();
        for (index, obligation) in encoded.system.obligations.iter().enumerate() {
            let site = obligation.source.site;
            let (_, failed) = sites.entry(site.key()).or_insert((site, None));
            let is_refuted = |verdict: &Verdict| matches!(verdict, Verdict::Refuted(_));
            if failed.is_none()
                && is_refuted(&solved.verdicts[index])
                && holds_after_all(obligation, &solved, prover)
            {
                solved.verdicts[index] = Verdict::Proved;
            }
            if solved.verdicts[index] != Verdict::Proved
                && !failed.is_some_and(|first| is_refuted(&solved.verdicts[first]))
            {
                *failed = Some(index);
            }
        }
        Proof {
            annotated,
            functions: &self.functions,
            has_multiplied: prover.has_multiplied,
            encoded,
            solved,
            sites,
        }
    }

    /// The constraints, unsolved.
    pub fn listing(&self, sources: &Sources) -> String {
        self.encode().system.listing(None, |source| describe(self.annotated, source, sources))
    }
}

pub fn assumptions(obligation: &Obligation<Source>, solved: &Solved) -> Vec<Term> {
    obligation.context.facts().iter().map(|fact| solved.solution.expand(fact)).collect()
}

/// A second try, at what the first instances and the lemmas about products leave open.
fn holds_after_all(obligation: &Obligation<Source>, solved: &Solved, prover: &mut dyn Prover) -> bool {
    prover.charge_to(obligation.account);
    !matches!(obligation.source.site.demand, Demand::Room)
        && matches!(prover.insist(&assumptions(obligation, solved), &obligation.goal), Some(Answer::Valid))
}

fn describe(annotated: &Annotated, source: &Source, sources: &Sources) -> String {
    let span = source.site.span;
    let at = sources.position(span.file, span.start);
    format!(
        "{}:{}:{}: {}",
        sources.name(span.file),
        at.line,
        at.column,
        subject(&annotated.program, source, sources)
    )
}

impl Proof<'_> {
    /// The sites that are reported, each with the obligation that stands against it.
    pub(crate) fn reported(&self) -> impl Iterator<Item = Option<usize>> {
        self.sites
            .values()
            .filter(|(site, _)| !matches!(site.demand, Demand::Room))
            .map(|&(_, failed)| failed)
    }

    /// The checks that may be left out of the generated code.
    pub fn proved(&self) -> Proved {
        let has_room = |site: &Site| {
            self.sites
                .get(&Site { demand: Demand::Room, ..*site }.key())
                .is_none_or(|(_, failed)| failed.is_none())
        };
        let proved = self.sites.values().filter(|(_, failed)| failed.is_none());
        let checks = proved.filter_map(|(site, _)| {
            let is_whole = !matches!(site.demand, Demand::Size(_)) || has_room(site);
            Some(((site.demand.check()?, site.span), is_whole))
        });
        Proved { checks: checks.collect() }
    }

    /// The constraints, with the solution of each unknown.
    pub fn listing(&self, sources: &Sources) -> String {
        self.encoded.system.listing(Some(&self.solved.solution), |it| describe(self.annotated, it, sources))
    }

    /// The proof's queries as an SMT-LIB script, which any solver can check.
    pub fn smt_script(&self, sources: &Sources) -> String {
        let meaning = if self.has_multiplied { with_real_products } else { Term::clone };
        self.encoded.system.smt_script_as(
            &self.solved.solution,
            |it| describe(self.annotated, it, sources),
            meaning,
        )
    }
}
