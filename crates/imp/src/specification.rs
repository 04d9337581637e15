//! Reads a program's `--@` comments, settles what each one is about, and types its claim.

use std::collections::{BTreeMap, HashMap};
use std::rc::Rc;

use cairn_diagnostics::{Diagnostic, Span, nearest, quoted};
use cairn_syntax::annotation::{Annotation, Keyword};
use cairn_syntax::common::Operator;
use cairn_syntax::imp::ast::{Kind, Name, Term, Type};
use cairn_syntax::imp::{annotations, old_location, parse_claim};

use crate::infer::signature;
use crate::{Location, codes};

pub type Claims = Vec<Rc<Term>>;

/// A command, by its address. Its span would not do, as a missing `else` has that of the other branch.
type Command = *const Term;

/// All that a program's annotations claim. Each claim is split at `and`, and each measure at its commas.
#[derive(Default)]
pub struct Specification {
    pub requires: Claims,
    pub ensures: Claims,
    attached: HashMap<(Place, Command), Claims>,
}

/// How claims belong to a command.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Place {
    Before,
    After,
    Invariant,
    Measure,
}

impl Specification {
    pub fn at(&self, place: Place, command: &Term) -> &[Rc<Term>] {
        self.attached.get(&(place, command)).map_or(&[], Vec::as_slice)
    }

    /// In the order of the text.
    pub fn all(&self) -> Vec<&Rc<Term>> {
        let mut all =
            Vec::from_iter(self.requires.iter().chain(&self.ensures).chain(self.attached.values().flatten()));
        all.sort_by_key(|claim| claim.span);
        all
    }
}

/// Each name in a claim, with the location that it is about.
pub fn names(claim: &Term) -> Vec<(&Name, &str)> {
    let (mut found, mut waiting) = (Vec::new(), vec![claim]);
    while let Some(term) = waiting.pop() {
        if let Kind::Location(name) = &term.kind {
            found.push((name, old_location(&name.text).unwrap_or(&name.text)));
        }
        waiting.extend(term.kind.parts().map(|part| &**part));
    }
    found.sort_by_key(|(name, _)| name.span);
    found
}

/// The commands, by the offsets at which annotations can stand.
#[derive(Default)]
struct Places {
    /// The outermost that starts there, and the outermost that ends there.
    starting: HashMap<u32, Command>,
    ending: BTreeMap<u32, Command>,
    /// By its keyword, by the start of its body, and by the first command inside that.
    loops: HashMap<u32, Command>,
}

impl Places {
    fn add(&mut self, command: &Term, source: &str) {
        if !matches!(
            command.kind,
            Kind::Skip
                | Kind::Assign(..)
                | Kind::Sequence(..)
                | Kind::If(..)
                | Kind::While(..)
                | Kind::Repeat(..)
        ) {
            return;
        }
        self.starting.entry(command.span.start).or_insert(command);
        self.ending.entry(command.span.end).or_insert(command);
        // A bracketed command starts at its bracket, and once more at its first token.
        let first_token = |term: &Term| {
            let mut rest = &source[term.span.range()];
            loop {
                rest = rest.trim_start_matches(|c: char| c.is_whitespace() || "({".contains(c));
                let Some(comment) = rest.strip_prefix("--") else { break term.span.end - rest.len() as u32 };
                rest = comment.split_once('\n').map_or("", |(_, later)| later);
            }
        };
        let is_sequence = matches!(command.kind, Kind::Sequence(..));
        if !is_sequence {
            self.starting.entry(first_token(command)).or_insert(command);
        }
        if let Kind::While(_, body) | Kind::Repeat(body, _) = &command.kind {
            let starts = [command.span.start, first_token(command), body.span.start, first_token(body)];
            self.loops.extend(starts.map(|start| (start, command as Command)));
        }
        command.kind.parts().for_each(|part| self.add(part, source));
    }

    /// The command that has just ended, with nothing but `;` between it and the annotation.
    fn ended(&self, annotation: &Annotation, source: &str) -> Option<Command> {
        let (&end, &command) = self.ending.range(..=annotation.word.start).next_back()?;
        let previous = annotation.previous_token?;
        (previous < end || source[previous as usize..].starts_with(';')).then_some(command)
    }
}

/// A name that only annotations have becomes a location if `requires` has it, as a textbook's logical variable does.
pub fn read(
    program: &Rc<Term>,
    locations: &mut BTreeMap<Rc<str>, Location>,
    source: &str,
) -> (Specification, Vec<Diagnostic>) {
    let (mut specification, mut diagnostics) = (Specification::default(), Vec::new());
    let (all, mut places) = (annotations(program.span.file, source), Places::default());
    if !all.is_empty() {
        places.add(program, source);
    }
    let mut wanted = Vec::new();
    for annotation in all {
        let keyword = match annotation.keyword(source, codes::UNKNOWN_ANNOTATION) {
            Ok(keyword) => keyword,
            Err(warning) => {
                diagnostics.extend(warning);
                continue;
            }
        };
        let is_first = annotation.word.start < program.span.start;
        let next = |table: &HashMap<u32, Command>| table.get(&annotation.next_token?).copied();
        let place = match keyword {
            Keyword::Invariant => next(&places.loops).map(|it| (Place::Invariant, it)),
            Keyword::Decreases => next(&places.loops).map(|it| (Place::Measure, it)),
            Keyword::Assert => (next(&places.starting).map(|it| (Place::Before, it)))
                .or_else(|| Some((Place::After, places.ended(&annotation, source)?))),
            Keyword::Requires | Keyword::Ensures => None,
        };
        let claims = match (keyword, place) {
            (_, Some(place)) => specification.attached.entry(place).or_default(),
            (Keyword::Requires, _) if is_first => &mut specification.requires,
            (Keyword::Ensures, _) if is_first || annotation.next_token.is_none() => {
                &mut specification.ensures
            }
            _ => {
                diagnostics.push(misplaced(&annotation, keyword, source));
                continue;
            }
        };
        let parsed = parse_claim(annotation.claim, source, keyword == Keyword::Decreases);
        diagnostics.extend(parsed.diagnostics);
        for claim in parsed.value.into_iter().flatten() {
            wanted.push((claim.clone(), if keyword == Keyword::Decreases { Type::Int } else { Type::Bool }));
            split(&claim, claims);
        }
    }
    for (name, location) in specification.requires.iter().flat_map(|claim| names(claim)) {
        if location != &*name.text {
            diagnostics.push(
                Diagnostic::error(codes::UNKNOWN_IN_CLAIM, "`old` cannot stand in `requires`")
                    .label(name.span, "nothing has changed yet")
                    .help("leave `old` out: `requires` speaks of the initial state"),
            );
        }
        let logical =
            Location { ty: Type::Int, first_mention: name.span, typed_at: name.span, unset_read: None };
        locations.entry(location.into()).or_insert(logical);
    }
    diagnostics.extend(wanted.iter().filter_map(|(claim, ty)| expect(claim, *ty, locations).err()));
    diagnostics.sort_by_key(|diagnostic| (!diagnostic.is_error(), diagnostic.span()));
    (specification, diagnostics)
}

pub fn split(claim: &Rc<Term>, out: &mut Claims) {
    match &claim.kind {
        Kind::Binary(Operator::And, _, left, right) => {
            [left, right].into_iter().for_each(|it| split(it, out))
        }
        _ => out.push(claim.clone()),
    }
}

/// A claim is typed as an expression is, with the locations' types settled already.
fn expect(claim: &Term, wanted: Type, locations: &BTreeMap<Rc<str>, Location>) -> Result<(), Diagnostic> {
    let (operands, found) = match &claim.kind {
        Kind::Location(name) => {
            let text = old_location(&name.text).unwrap_or(&name.text);
            let location = locations.get(text).ok_or_else(|| unknown(text, name.span, locations))?;
            (location.ty, location.ty)
        }
        Kind::Binary(operator, ..) => (signature(*operator).1, signature(*operator).2),
        Kind::Int(_) => (Type::Int, Type::Int),
        _ => (Type::Bool, Type::Bool),
    };
    claim.kind.parts().try_for_each(|part| expect(part, operands, locations))?;
    if found == wanted {
        return Ok(());
    }
    let help = match wanted {
        Type::Bool => "a claim is a test, such as `x > 0`",
        _ => {
            "measures and the sides of a comparison are integers; for booleans write `p ==> q` and `q ==> p`"
        }
    };
    Err(Diagnostic::error(codes::MISMATCH, format!("expected `{wanted}`, found `{found}`"))
        .label(claim.span, format!("this has type `{found}`"))
        .help(help))
}

fn unknown(name: &str, span: Span, locations: &BTreeMap<Rc<str>, Location>) -> Diagnostic {
    let error =
        Diagnostic::error(codes::UNKNOWN_IN_CLAIM, format!("the program has no location {}", quoted(name)))
            .label(span, "not in the program, nor in its `requires`");
    match nearest(name, locations.keys().map(|it| &**it)) {
        Some(near) => error.help(format!("did you mean `{near}`?")).edit(span, near),
        None => error.help("for the value that a location `x` starts with, write `old(x)`"),
    }
}

fn misplaced(annotation: &Annotation, keyword: Keyword, source: &str) -> Diagnostic {
    let (label, places) = match keyword {
        Keyword::Requires => ("the program has begun already", "before the first command"),
        Keyword::Ensures => {
            ("this is in the middle of the program", "before the first command or after the last")
        }
        Keyword::Assert => ("no command starts or ends here", "between two commands"),
        _ => ("no loop starts here", "just before a `while` or a `repeat`, or first inside its body"),
    };
    Diagnostic::error(
        codes::MISPLACED_ANNOTATION,
        format!("`{}` cannot stand here", &source[annotation.word.range()]),
    )
    .label(annotation.word, label)
    .help(format!("put it {places}"))
}
