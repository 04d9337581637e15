//! Which values a counterexample gives, and how it names them in the program's own words.

use cairn_diagnostics::{Diagnostic, Sources, Span, quoted};
use cairn_logic::{Node, Op, Sort, Term};
use rustc_hash::{FxHashMap, FxHashSet};

use super::annotations::has_base;
use super::encoding::{self, as_formula, len};
use super::refined::{Base, Refined};
use super::report::Demand;
use super::{Generator, Value};
use crate::typed::{Definition, FunId, Name, Style, VarId};
use crate::types::{self, Annotation};

/// A counterexample shows at most this many variables, and as many calls, fields and elements.
const MAX_SHOWN: usize = 6;
/// It tries to name at most this many of the claim's terms, each with at most this many field reads.
const MAX_TRIED: usize = 24;
/// A call's text is cut after this many characters.
const MAX_TEXT: usize = 48;

/// Where the values that have no variable came from.
#[derive(Default)]
pub(super) struct Origins {
    calls: FxHashMap<Term, Call>,
    /// The results of functions that promise nothing of them, and the variables computed from such a result.
    unpromised: FxHashMap<Term, FunId>,
    /// The variables that a loop changes, and those computed from one, each with its name and that loop's test.
    looped: FxHashMap<Term, (VarId, Span)>,
}

struct Call {
    span: Span,
    ty: Refined,
    args: Vec<Term>,
}

/// How the program writes a value, as in `first(p).x`: text, the source of a call, and more text.
#[derive(Clone, Default)]
struct Spelling {
    before: String,
    call: Option<Span>,
    after: String,
}

/// How a counterexample shows one watched term.
enum Shown {
    /// As `name = value`, if the term before it, which tests the tag, is true.
    Value(Spelling),
    /// As this text, if the term is true.
    Remark(Spelling),
    Guard,
}

/// What to say if an obligation is refuted.
#[derive(Default)]
pub(super) struct Watch {
    shown: Vec<Shown>,
    /// A function whose result the claim is about, and which promises nothing of it.
    silent_callee: Option<(Name, Style)>,
    /// A variable that the claim rests on, and the test of a loop that changes it.
    looped: Option<(String, Span)>,
}

impl Spelling {
    fn of(text: &str) -> Spelling {
        Spelling { before: text.into(), ..Spelling::default() }
    }

    fn between(&self, before: &str, after: &str) -> Spelling {
        Spelling {
            before: format!("{before}{}", self.before),
            call: self.call,
            after: format!("{}{after}", self.after),
        }
    }

    fn text(&self, sources: &Sources) -> String {
        let words = self.call.into_iter().flat_map(|span| sources.slice(span).split_whitespace());
        let mut call = words.collect::<Vec<_>>().join(" ");
        if let Some((end, _)) = call.char_indices().nth(MAX_TEXT) {
            call.replace_range(end.., "...");
        }
        cairn_diagnostics::printable(&format!("{}{call}{}", self.before, self.after))
    }
}

impl Generator<'_> {
    /// `callee` is the function, if the call names one.
    pub(super) fn note_call(&mut self, result: &Value, span: Span, callee: Option<FunId>, args: &[Value]) {
        let args = args.iter().map(|arg| arg.term.clone()).collect();
        self.origins.calls.insert(result.term.clone(), Call { span, ty: result.ty.clone(), args });
        if let Some(id) = callee
            && self.promises_nothing(id)
        {
            self.origins.unpromised.insert(result.term.clone(), id);
        }
    }

    pub(super) fn note_assignment(&mut self, variable: &Term, value: &Term) {
        if let Some(id) = self.silent_callee(value) {
            self.origins.unpromised.insert(variable.clone(), id);
        }
        if let Some(origin) = self.loop_behind(value) {
            self.origins.looped.insert(variable.clone(), origin);
        }
    }

    pub(super) fn note_carried(&mut self, term: &Term, variable: VarId, test: Span) {
        self.origins.looped.insert(term.clone(), (variable, test));
    }

    fn loop_behind(&self, term: &Term) -> Option<(VarId, Span)> {
        let mut found = None;
        if !self.origins.looped.is_empty() {
            term.each_subterm(&mut |part| found = found.or(self.origins.looped.get(part).copied()));
        }
        found
    }

    fn promises_nothing(&self, id: FunId) -> bool {
        let function = &self.program.functions[id.0];
        let has_no_ensures = match &function.definition {
            Definition::Code(code) => code.ensures.is_empty() && function.style != Style::Template,
            Definition::External => true,
            Definition::Builtin(_) => false,
        };
        has_no_ensures && is_bare(&function.signature.result)
    }

    fn silent_callee(&self, term: &Term) -> Option<FunId> {
        let mut found = None;
        term.each_subterm(&mut |part| found = found.or(self.origins.unpromised.get(part).copied()));
        found
    }

    /// What to show for a goal about `subject`, and the terms whose values that needs. The calls, fields and
    /// elements that the goal mentions come first, then its variables, then the others from the first declared.
    pub(super) fn watch(
        &mut self,
        goal: &Term,
        subject: Option<&Term>,
        demand: &Demand,
        role: &str,
    ) -> (Watch, Vec<Term>) {
        let mentioned = self.mentioned(goal);
        let mut all = Vec::new();
        let mut named = Vec::new();
        let is_part = |term: &&Term| {
            self.origins.calls.contains_key(*term)
                || field_name(term).is_some()
                || measure_name(term).is_some()
        };
        let parts: Vec<&Term> = mentioned.iter().filter(is_part).take(MAX_TRIED).collect();
        for term in parts {
            if named.len() < MAX_SHOWN && self.show_part(term, &mut all) {
                named.push(term.clone());
            }
        }

        let mentioned = FxHashSet::from_iter(&mentioned);
        let variables = |is_mentioned: bool| {
            let mentioned = &mentioned;
            self.state
                .variables
                .iter()
                .filter(move |(_, value)| mentioned.contains(&value.term) == is_mentioned)
        };
        let variables = variables(true).chain(variables(false));
        let variables =
            variables.filter(|(_, value)| value.ty.has(|base| !matches!(base, Base::Function(_))));
        for (id, value) in variables.take(MAX_SHOWN) {
            if value.ty.0.len() > 1 || !named.contains(&len(&value.term)) {
                self.show(&Spelling::of(&self.program.variables[id.0].text), value, &mut all);
            }
        }

        // That a divisor is 0 goes without saying, once its parts are shown.
        let is_plain = matches!(demand, Demand::Divisor) && !named.is_empty();
        if let Some(term) = subject
            && !is_plain
            && !named.contains(term)
            && !matches!(term.node(), Node::Int(_))
            && self.state.variables.values().all(|value| value.term != *term)
        {
            let is_arithmetic = matches!(term.node(), Node::Op(op) if *op != Op::If);
            let is_number = if is_arithmetic { Term::bool(true) } else { has_base(&Base::Int, term) };
            all.extend([(Shown::Guard, is_number), (Shown::Value(Spelling::of(role)), term.clone())]);
        }
        let callee = self.silent_callee(goal).map(|id| &self.program.functions[id.0]);
        let (shown, watched) = all.into_iter().unzip();
        let looped =
            self.loop_behind(goal).map(|(id, test)| (self.program.variables[id.0].text.clone(), test));
        (Watch { shown, silent_callee: callee.map(|it| (it.name.clone(), it.style)), looped }, watched)
    }

    /// The goal's subterms, and then those of the arguments of its calls.
    fn mentioned(&self, goal: &Term) -> Vec<Term> {
        let mut found = Vec::new();
        let mut seen = FxHashSet::default();
        let mut roots = vec![goal];
        for index in 0..MAX_TRIED {
            let Some(root) = roots.get(index) else { break };
            root.each_subterm(&mut |term| {
                if seen.insert(term.clone()) {
                    found.push(term.clone());
                    roots.extend(self.origins.calls.get(term).into_iter().flat_map(|call| &call.args));
                }
            });
        }
        found
    }

    /// Returns whether there is anything to show of this call, field or measure.
    fn show_part(&mut self, term: &Term, all: &mut Vec<(Shown, Term)>) -> bool {
        let before = all.len();
        if let (Some(measure), [arg]) = (measure_name(term), term.args()) {
            if let Some((arg, _)) = self.spell(arg, MAX_TRIED) {
                let name = arg.between(&format!("{measure}("), ")");
                // A measure that is no number stands for an integer that would mean nothing to the reader.
                let is_legible = *term.sort() == Sort::Bool
                    || self.program.measures.iter().any(|it| it.name.text == measure && it.gives_integer);
                all.extend([(Shown::Guard, Term::bool(is_legible)), (Shown::Value(name), term.clone())]);
            }
        } else if let Some((name, ty)) = self.spell(term, MAX_TRIED) {
            let is_certain = field_name(term).is_some() && ty.0.len() == 1;
            self.show(&name, &Value { term: term.clone(), ty }, all);
            // The tag of a field that only a contract reads is not in the context.
            if let Some((Shown::Guard, test)) = all.get_mut(before)
                && is_certain
            {
                *test = Term::bool(true);
            }
        }
        all.len() > before
    }

    /// The program's words for a variable, a call or a field of either, and its type.
    fn spell(&mut self, term: &Term, depth: usize) -> Option<(Spelling, Refined)> {
        if let Some(call) = self.origins.calls.get(term) {
            return Some((Spelling { call: Some(call.span), ..Spelling::default() }, call.ty.clone()));
        }
        let Some(name) = field_name(term) else {
            let (id, value) = self.state.variables.iter().find(|(_, value)| value.term == *term)?;
            return Some((Spelling::of(&self.program.variables[id.0].text), value.ty.clone()));
        };
        let (object, object_type) = self.spell(&term.args()[0], depth.checked_sub(1)?)?;
        let mut ty = Refined::default();
        for member in &object_type.0 {
            if let Base::Object(fields) = &member.base
                && let Some((_, field)) = fields.iter().find(|(own, _)| own == name)
            {
                ty.0.extend(self.unfold(field).0);
            }
        }
        Some((object.between("", &format!(".{name}")), ty.without_primitive_refinements()))
    }

    fn show(&self, name: &Spelling, Value { term, ty }: &Value, all: &mut Vec<(Shown, Term)>) {
        for base in ty.0.iter().map(|member| &member.base) {
            let is_it = has_base(base, term);
            match base {
                Base::Int => all.extend([(Shown::Guard, is_it), (Shown::Value(name.clone()), term.clone())]),
                Base::Bool => {
                    all.extend([(Shown::Guard, is_it), (Shown::Value(name.clone()), as_formula(term))])
                }
                Base::List(_) => {
                    all.extend([(Shown::Guard, is_it), (Shown::Value(name.between("len ", "")), len(term))])
                }
                Base::Top | Base::Var(_) => {}
                _ if ty.0.len() > 1 => {
                    all.push((Shown::Remark(name.between("", &format!(" is {}", self.noun(base)))), is_it))
                }
                _ => {}
            }
        }
    }
}

fn field_name(term: &Term) -> Option<&str> {
    let Node::Apply(function) = term.node() else { return None };
    function.name.strip_prefix(encoding::FIELD_MARK)
}

fn measure_name(term: &Term) -> Option<&str> {
    let Node::Apply(function) = term.node() else { return None };
    function.name.strip_suffix(encoding::MEASURE_MARK)
}

/// Whether the type is sure to have no refinement. A named type or a type variable may bring one.
fn is_bare(ty: &Annotation) -> bool {
    ty.0.iter().all(|member| {
        member.refinement.is_empty()
            && match &member.base {
                types::Base::List(element) => is_bare(element),
                types::Base::Object(fields) => fields.iter().all(|(_, field)| is_bare(field)),
                types::Base::Named(..) | types::Base::Var(_) | types::Base::Function(_) => false,
                _ => true,
            }
    })
}

impl Watch {
    /// `values` are those of the watched terms.
    pub(super) fn counterexample(&self, values: &[cairn_logic::Value], sources: &Sources) -> String {
        let mut parts = Vec::<String>::new();
        let mut is_guarded = false;
        for (shown, value) in self.shown.iter().zip(values) {
            let is_true = *value == cairn_logic::Value::Bool(true);
            let part = match shown {
                Shown::Value(name) if is_guarded => Some(format!("{} = {value}", name.text(sources))),
                Shown::Remark(remark) if is_true => Some(remark.text(sources)),
                _ => None,
            };
            is_guarded = is_true;
            parts.extend(part.filter(|part| !parts.contains(part)));
        }
        if parts.is_empty() {
            "this does not follow from what is known here".into()
        } else {
            format!("nothing here rules out {}", parts.join(", "))
        }
    }

    /// Says so if the claim is about a variable that a loop changes.
    pub(super) fn blame_loop(&self, error: Diagnostic) -> Diagnostic {
        let Some((name, test)) = &self.looped else { return error };
        let name = quoted(name);
        error.label(*test, format!("this loop changes {name}")).help(format!(
            "if the claim is true, the loop lacks an invariant: say what holds of {name} on every pass, with \
             `invariant(...);` first in its body"
        ))
    }

    /// Says so if the claim is about the result of a function that promises nothing of it.
    pub(super) fn blame_callee(&self, error: Diagnostic) -> Diagnostic {
        let Some((Name { text, span }, style)) = &self.silent_callee else { return error };
        let name = quoted(text);
        let (label, fix) = if *style == Style::Contract {
            (
                format!("{name} has no `ensures`, so it promises nothing of its result"),
                "with `ensures(...)` about `$result`",
            )
        } else {
            (
                format!("the signature of {name} promises nothing of its result"),
                "with a refinement `{v: ... | ...}`, or an `ensures`",
            )
        };
        error
            .label(*span, label)
            .help(format!("a caller never looks at the body of {name}; say what it returns {fix}"))
    }
}
