//! The same test for the built-in `x64.vaf`, with this processor in place of an interpreter.
//!
//! `emit asm` gives each procedure's code, which is assembled and run once. So a false claim is proved if a
//! contract is untrue of the processor, if a lemma on bits or memory is wrong, or if the code is not what was proved.

mod instructions;
mod processor;
mod programs;

use std::io;
use std::path::Path;

use fastrand::Rng;
use processor::{BASE, REGISTERS, State};

use super::{Case, TRUE_CLAIMS, VALE_PROGRAMS_PER_SEED, ValeAudit, judge};

const INCLUDE: &str = "include \"x64.vaf\"\n";

/// A procedure `Main{number}` with no contract yet, and the state to run it from.
struct Draft {
    /// The procedures that it calls, one a line.
    helpers: String,
    body: String,
    start: State,
    /// How far its unaligned words are past aligned ones. The solver is slow where there are several such distances.
    skew: u64,
    /// For a single instruction, the flags that its contract should decide.
    decided_flags: Option<&'static [&'static str]>,
}

impl Draft {
    fn text(&self, number: usize, precondition: &str, claims: &[String]) -> String {
        let ensures: String = claims.iter().map(|claim| format!("    ensures {claim};\n")).collect();
        format!(
            "{}procedure Main{number}(ghost g:bool) {{:public}} modifies {}; efl; mem;\n    requires {precondition};\n\
             {ensures}{{ {} }}\n",
            self.helpers,
            REGISTERS.join("; "),
            self.body
        )
    }

    fn case(&self, rng: &mut Rng, number: usize, end: &State) -> Case {
        let mut known = self.start.parts();
        known.extend(State::words().map(|address| format!("valid_mem64({address}, mem)")));
        known.push(format!("g == {}", rng.bool()));
        let mut parts = end.parts();
        parts.push(end.word(BASE + 8 * rng.u64(0..3) + self.skew));
        let mut claims = Vec::new();
        if let Some(flags) = self.decided_flags {
            let others = parts.iter().filter(|part| !part.starts_with("efl")).cloned();
            claims.push(Vec::from_iter(others.chain(flags.iter().map(|flag| end.flag(flag)))).join(" && "));
        } else {
            claims.extend((0..TRUE_CLAIMS).map(|_| parts[rng.usize(..parts.len())].clone()));
        }
        parts.push(format!("mem {} old(mem)", if end.has_changed_memory { "!=" } else { "==" }));
        let mut false_claim = format!("!({})", parts.join(" && "));
        // Quantifiers over memory get witnesses and instances.
        if self.decided_flags.is_none() && rng.u8(..4) == 0 {
            let word = format!("load_mem64({BASE} + 8 * i, mem)");
            let largest = State::words().map(|address| self.start.load(address)).max().unwrap_or_default();
            known.push(format!("(forall(i:int) 0 <= i < 4 ==> {word} <= {largest})"));
            false_claim =
                format!("forall(i:int) i < 2 && {word} == {} ==> {false_claim}", end.load(BASE + 8));
        }
        claims.push(false_claim);
        let refutation = format!("the processor refutes the last postcondition of `Main{number}`");
        Case::new(self.text(number, &known.join(" && "), &claims), claims.len(), Some(refutation))
    }
}

/// Generates, runs and verifies the [`VALE_PROGRAMS_PER_SEED`] programs of one seed. It needs x86-64 Linux and `cc`.
pub fn audit_vale_x64(cairn: &Path, seed: u64) -> io::Result<ValeAudit> {
    let rng = &mut Rng::with_seed(seed);
    let drafts = Vec::from_iter((0..VALE_PROGRAMS_PER_SEED).map(|number| programs::draft(rng, number)));
    audit(cairn, rng, &drafts)
}

/// Likewise for each instruction alone, with each kind of operand, from a state that meets its precondition. All
/// the true claims should then be proved.
pub fn audit_x64_instructions(cairn: &Path, seed: u64) -> io::Result<ValeAudit> {
    let rng = &mut Rng::with_seed(seed);
    let drafts = instructions::each_alone(rng);
    audit(cairn, rng, &drafts)
}

fn audit(cairn: &Path, rng: &mut Rng, drafts: &[Draft]) -> io::Result<ValeAudit> {
    let folder = tempfile::tempdir()?;
    let texts = drafts.iter().enumerate().map(|(number, draft)| draft.text(number, "true", &[]));
    let source = INCLUDE.to_owned() + &texts.collect::<String>();
    let starts = Vec::from_iter(drafts.iter().map(|draft| &draft.start));
    let ends = match processor::run(cairn, folder.path(), &source, &starts)? {
        Ok(ends) => ends,
        Err(difference) => return Ok(ValeAudit::Offends(difference)),
    };
    let cases =
        drafts.iter().zip(&ends).enumerate().map(|(number, (draft, end))| draft.case(rng, number, end));
    judge(cairn, folder.path(), INCLUDE, &Vec::from_iter(cases))
}
