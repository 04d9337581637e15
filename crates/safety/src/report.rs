//! Says of each site that is not proved how it fails, if a run shows that, or else which fact is missing.

use std::collections::BTreeMap;

use cairn_diagnostics::{Diagnostic, Sources, Span, count, quoted};
use cairn_ir::MAX_LENGTH;
use cairn_ir::contract::Linkage;
use cairn_ir::tree::StmtKind;
use cairn_logic::{Answer, Obligation, Prover, Sort, Tally, Term, Trust, Value, Verdict};
use cairn_replay::{Guess, Hint, Replay};
use rustc_hash::FxHashMap;

use crate::codes;
use crate::encode::{NULL_LENGTH, Source};
use crate::formula::{between, int};
use crate::proof::{Proof, assumptions};
use crate::prover::EncodedProver;
use crate::sites::{Demand, Promise, Step, checks_of};
use crate::wording::{Printer, subject};

/// Small values are the easiest to read, and the quickest to run.
const SIZES_TRIED: [i64; 2] = [4, 2000];

/// Values for which the facts hold and the goal does not.
#[derive(Default)]
struct Model(FxHashMap<Term, Value>);

impl Model {
    fn find(obligation: &Obligation<Source>, facts: Vec<Term>, prover: &mut dyn Prover) -> Model {
        let Source { operands, variables, parts, activation, inputs, locations, .. } = &obligation.source;
        let watched: Vec<Term> = (operands.iter().chain(activation.arguments.iter().flatten()).chain(inputs))
            .chain(variables.iter().map(|(_, term)| term))
            .chain(parts.iter().map(|(_, term)| term))
            .chain(locations.iter().map(|(_, term)| term))
            .cloned()
            .collect();
        let numbers =
            || watched.iter().filter(|term| *term.sort() == Sort::Int && term.as_symbol().is_some());
        let small =
            SIZES_TRIED.map(|most| Term::and(numbers().map(|it| between(&int(-most), it, &int(most)))));
        prover.charge_to(obligation.account);
        for limit in small.into_iter().chain([Term::bool(true)]) {
            if let Answer::Invalid(values) =
                prover.ask(&[&facts[..], &[limit]].concat(), &obligation.goal, &watched)
            {
                return Model(watched.into_iter().zip(values).collect());
            }
        }
        Model::default()
    }

    fn value(&self, term: &Term) -> Option<&Value> {
        self.0.get(term).filter(|value| **value != Value::Other)
    }

    fn int(&self, term: &Term) -> Option<cairn_ir::Int> {
        if let Value::Int(int) = self.value(term)? { Some(int.clone()) } else { None }
    }

    fn guess(&self, measures: &[Term]) -> Guess {
        let size = |term| self.int(term).and_then(|int| usize::try_from(int).ok()).unwrap_or(0);
        match (measures, self.value(&measures[0])) {
            ([length, _, _], _) if self.int(length) == Some(NULL_LENGTH.into()) => Guess::Null,
            ([length, shortest, longest], Some(_)) => Guess::Array {
                length: size(length),
                row_lengths: (size(shortest), size(longest).max(size(shortest))),
            },
            (_, Some(Value::Int(int))) => Guess::Int(int.clone()),
            (_, Some(Value::Bool(truth))) => Guess::Bool(*truth),
            _ => Guess::Unknown,
        }
    }

    fn hint(&self, source: &Source) -> Hint {
        let numbers = source.operands.iter().chain(source.variables.iter().map(|(_, term)| term));
        let numbers = numbers.chain(
            source.parts.iter().map(|(_, term)| term).filter(|_| source.site.demand.written().is_some()),
        );
        Hint {
            function: source.activation.function,
            params: source.activation.arguments.iter().map(|measures| self.guess(measures)).collect(),
            inputs: source.inputs.iter().filter_map(|input| self.int(input)).collect(),
            locations: source
                .locations
                .iter()
                .map(|(at, it)| (*at, self.guess(std::slice::from_ref(it))))
                .collect(),
            numbers: numbers
                .chain(source.activation.arguments.iter().map(|it| &it[0]))
                .filter_map(|it| self.int(it))
                .collect(),
        }
    }
}

impl Proof<'_> {
    /// Counts the verdicts, and gives an error for each site that is not proved. Warnings come only if there is no error.
    pub fn report(&self, prover: &mut dyn Prover, sources: &Sources) -> (Tally, Vec<Diagnostic>) {
        let (prover, mut replay) =
            (&mut EncodedProver::for_counterexamples(prover), Replay::new(self.annotated, sources));
        let errors: Vec<Diagnostic> = self
            .reported()
            .flatten()
            .map(|index| self.explain(index, prover, &mut replay, sources))
            .collect();
        let undecided = errors.iter().filter(|error| error.code == codes::UNDECIDED).count();
        let proved = self.reported().count() - errors.len();
        let tally = Tally {
            proved,
            refuted: errors.len() - undecided,
            undecided,
            trusted: Trust::default(),
            termination: self.termination(),
        };
        // A check that always fails also keeps the calls after it from being made.
        if !errors.is_empty() {
            return (tally, errors);
        }
        (
            tally,
            self.too_large(prover)
                .into_iter()
                .chain(self.never_called())
                .chain(self.never_started())
                .collect(),
        )
    }

    fn too_large(&self, prover: &mut dyn Prover) -> Vec<Diagnostic> {
        let mut is_always = BTreeMap::new();
        let obligations = self.encoded.system.obligations.iter().zip(&self.solved.verdicts);
        for (obligation, verdict) in
            obligations.filter(|(it, _)| matches!(it.source.site.demand, Demand::Room))
        {
            prover.charge_to(obligation.account);
            let so_far = is_always.entry(obligation.source.site.span).or_insert(true);
            *so_far = *so_far
                && matches!(verdict, Verdict::Refuted(_))
                && matches!(
                    prover.ask(&assumptions(obligation, &self.solved), &obligation.goal.negated(), &[]),
                    Answer::Valid
                );
        }
        let warning = |span| {
            Diagnostic::warning(
                codes::TOO_LARGE,
                format!("this size is always above the limit of {MAX_LENGTH}"),
            )
            .label(span, "a run stops here, so later checks would count as proved whatever they did")
        };
        is_always.into_iter().filter(|&(_, is_always)| is_always).map(|(span, _)| warning(span)).collect()
    }

    fn explain(
        &self,
        index: usize,
        prover: &mut dyn Prover,
        replay: &mut Replay,
        sources: &Sources,
    ) -> Diagnostic {
        let (obligation, verdict) = (&self.encoded.system.obligations[index], &self.solved.verdicts[index]);
        let (source, site) = (&obligation.source, obligation.source.site);
        let model = match verdict {
            Verdict::Refuted(_) => Model::find(obligation, assumptions(obligation, &self.solved), prover),
            _ => Model::default(),
        };
        let subject = subject(&self.annotated.program, source, sources);
        let failure = match (site.demand, site.demand.written()) {
            (Demand::Fall(Step::UnmeasuredCall, measure), _) => {
                let callee = &self.annotated.program.functions[source.function.index()];
                return Diagnostic::error(
                    codes::ANNOTATION_NOT_PROVED,
                    format!("could not prove that {subject}"),
                )
                .label(
                    site.span,
                    format!("this may lead back here, and {} has no measure", quoted(&callee.name)),
                )
                .label(measure.span, "this is the caller's measure")
                .help("give `//@ decreases` to every function that takes part in the recursion");
            }
            (_, Some(written)) => replay.refute(written, site.span, source.function, &model.hint(source)),
            _ => {
                site.demand.check().and_then(|check| replay.reproduce(check, site.span, &model.hint(source)))
            }
        };
        let mark = if self.annotated.program.locations.is_none() { "//@" } else { "--@" };
        let diagnostic = match (failure, verdict) {
            (Some(failure), _) if let Some(written) = site.demand.written() => {
                let error = Diagnostic::error(
                    codes::ANNOTATION_NOT_PROVED,
                    format!("this fails when {}", failure.when),
                )
                .label(site.span, failure.fault);
                let error = if written == site.span { error } else { error.label(written, "claimed here") };
                let error = failure
                    .returned
                    .into_iter()
                    .fold(error, |it, span| it.label(span, "on returning from here"));
                return error.help(format!(
                    "correct the code or the annotation, or rule this case out with `{mark} requires`"
                ));
            }
            (Some(failure), _) => {
                return Diagnostic::error(codes::FAILS, format!("this fails when {}", failure.when))
                    .label(site.span, failure.fault)
                    .help(format!("test for this case first, or rule it out with `{mark} requires`"));
            }
            (None, Verdict::Undecided(reason)) => {
                return Diagnostic::error(codes::UNDECIDED, format!("could not prove that {subject}"))
                    .label(site.span, format!("the solver gave up: {reason}"))
                    .help("a shorter function, or one with fewer products of variables, is easier to prove");
            }
            _ if site.demand.check().is_none() => {
                Diagnostic::error(codes::ANNOTATION_NOT_PROVED, format!("could not prove that {subject}"))
            }
            _ => Diagnostic::error(codes::NOT_PROVED, format!("could not prove that {subject}")),
        };
        let mut diagnostic = diagnostic.label(site.span, self.missing(source, &model, sources));
        diagnostic = match (site.demand, source.related) {
            (Demand::Annotation(Promise::AtCall, clause), _) => {
                diagnostic.label(clause.span, "required here")
            }
            (Demand::Annotation(Promise::OnReturn, _), Some(span)) => {
                diagnostic.label(span, "on returning from here")
            }
            (Demand::Annotation(..), _) | (_, None) => diagnostic,
            (_, Some(span)) => diagnostic.label(span, "during this call"),
        };
        if let Some(callee) = source.unpromised {
            let function = &self.annotated.program.functions[callee.index()];
            let known = match self.annotated.contracts[callee.index()].linkage {
                Linkage::Foreign => "is not defined in this program, so it may return anything",
                _ => "has no `ensures`, so only what was inferred is known of its result",
            };
            diagnostic = diagnostic.label(function.span, format!("{} {known}", quoted(&function.name)));
        }
        let bare_loop = self.loop_without_invariant(source);
        if let Some(test) = bare_loop {
            diagnostic = diagnostic
                .label(test, "this loop has no invariant, so only what was inferred is known after it");
        }
        diagnostic.help(match site.demand {
            _ if bare_loop.is_some() => format!("correct it, or say with `{mark} invariant` what each pass of the loop keeps true"),
            Demand::Annotation(..) => {
                "correct it, or add the annotation that it follows from; nothing relies on it meanwhile".into()
            }
            Demand::Fall(..) => "correct the measure, or add the annotation that makes it fall".into(),
            _ => format!("test for it first, or say what makes it hold with `{mark} requires`, `{mark} ensures` or `{mark} invariant`"),
        })
    }

    /// For a claim about what code has computed, the test of the last loop before it that has no written invariant.
    fn loop_without_invariant(&self, source: &Source) -> Option<Span> {
        let place = match source.site.demand {
            Demand::Annotation(Promise::Here, clause) => Some(clause.span),
            Demand::Annotation(Promise::OnReturn | Promise::AtEnd, _) => source.related,
            _ => return None,
        };
        let function = &self.annotated.program.functions[source.function.index()];
        // The end of a body or of a script has no place of its own.
        let place = place.filter(|span| *span != function.span && span.start < span.end);
        let mut last = None;
        for stmt in &function.body {
            stmt.each(&mut |stmt| match &stmt.kind {
                StmtKind::While { test, .. } if !self.annotated.invariants.contains_key(&stmt.span) => {
                    last =
                        place.is_none_or(|place| stmt.span.start < place.start).then_some(test.span).or(last);
                }
                _ => {}
            });
        }
        last
    }

    /// The fact that is missing, and values that are not ruled out.
    fn missing(&self, source: &Source, model: &Model, sources: &Sources) -> String {
        let program = &self.annotated.program;
        let printer = Printer { program, function: &program.functions[source.function.index()], sources };
        let mut named = source.variables.clone();
        for (expr, term) in &source.parts {
            let text = printer.text(expr);
            named.push((
                if expr.ty.element().is_some() { format!("length({text})") } else { text },
                term.clone(),
            ));
        }
        let lengths: Vec<String> = named.iter().map(|(name, _)| name.clone()).collect();
        let is_length = |name| lengths.contains(name);
        let fact = match source.site.demand {
            Demand::Index { array, index } => {
                let (index, length) = (printer.text(index), format!("length({})", printer.text(array)));
                let fact = match model.int(&source.operands[0]) {
                    Some(value) if value < 0.into() => format!("{index} >= 0"),
                    Some(_) => format!("{index} < {length}"),
                    None => format!("0 <= {index} < {length}"),
                };
                named.extend([index, length].into_iter().zip(source.operands.iter().cloned()));
                fact
            }
            Demand::Divisor(it) | Demand::Size(it) => {
                named.push((printer.text(it), source.operands[0].clone()));
                let relation = if matches!(source.site.demand, Demand::Size(_)) { ">=" } else { "!=" };
                format!("{} {relation} 0", printer.text(it))
            }
            Demand::NotNull(it) => {
                return format!("this needs {}", quoted(&format!("{} != null", printer.text(it))));
            }
            Demand::Assertion(truth) => printer.text(truth),
            Demand::Annotation(_, clause) => sources.slice(clause.span).into(),
            Demand::Fall(step, measure) => {
                let when = if step == Step::Pass { "in each pass" } else { "at this call" };
                let fact = format!(
                    "this needs {} to fall {when}, from 0 or more",
                    quoted(sources.slice(measure.span))
                );
                return match source.operands.iter().map(|it| model.int(it)).collect::<Vec<_>>()[..] {
                    [Some(ref before), Some(ref after)] if measure.parts.len() == 1 => {
                        format!("{fact}; nothing known rules out that it goes from {before} to {after}")
                    }
                    _ => fact,
                };
            }
            Demand::Room => unreachable!("nothing is reported of it"),
        };
        let mut values: Vec<String> = Vec::new();
        for (name, value) in
            named.iter().filter_map(|(name, term)| Some((name, model.value(term)?.to_string())))
        {
            let shown = match name.strip_prefix("length(").and_then(|rest| rest.strip_suffix(')')) {
                Some(array) if value == NULL_LENGTH.to_string() && is_length(name) => {
                    format!("{array} = null")
                }
                _ => format!("{name} = {value}"),
            };
            values.extend((*name != value && !values.contains(&shown)).then_some(shown));
        }
        let example = if values.is_empty() {
            String::new()
        } else {
            format!("; nothing known rules out {}", values.join(", "))
        };
        format!("this needs {}{example}", quoted(&fact))
    }

    fn never_started(&self) -> Option<Diagnostic> {
        let step = &self.encoded.system.trusted_steps[*self.solved.contradictions.first()?];
        let warning =
            Diagnostic::warning(codes::NEVER_CALLED, "no initial state meets what this program requires");
        Some(warning.label(
            step.source.site.span,
            "from here on, everything counts as proved whatever the program does",
        ))
    }

    /// Of linked files' functions, a program is expected to use only some.
    fn never_called(&self) -> impl Iterator<Item = Diagnostic> {
        let (functions, contracts) = (&self.annotated.program.functions, &self.annotated.contracts);
        let all = functions.iter().zip(contracts).zip(&self.encoded.is_called);
        all.filter_map(move |((function, contract), is_called)| {
            let checks = checks_of(function).len() + contract.ensures.len();
            if checks == 0
                || function.span.file != functions[0].span.file
                || !self.solved.solution.expand(is_called).is(false)
            {
                return None;
            }
            let cause = if contract.linkage == Linkage::Open {
                "no arguments meet what it requires"
            } else {
                "no run calls it"
            };
            let message = format!("{} is safe only because {cause}", quoted(&function.name));
            let label = format!("its {} would count as proved whatever it did", count(checks, "check"));
            Some(Diagnostic::warning(codes::NEVER_CALLED, message).label(function.span, label))
        })
    }
}
