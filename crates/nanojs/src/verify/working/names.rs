//! The program's own names for the generator's symbols, numbered as in SSA form.
//!
//! ```text
//! function abs(x) {                    a parameter is x
//!   var r = x;                         r0
//!   if (x < 0) { r = 0 - x; }          r1, which is also the φ variable: the other path has r1 = r0
//!   return f(r);                       the result is t0
//! }
//! ```

use std::cell::RefCell;
use std::collections::BTreeMap;

use cairn_logic::{Symbol, Term};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::typed::{Definition, FunId, Program, VarId};
use crate::verify::{Generator, encoding, source_name};

/// The top-level function within which a name must mean one thing.
type Owner = Option<FunId>;

/// How many values each variable has had on the way to one point of a function.
#[derive(Clone, Default)]
pub struct Versions(BTreeMap<VarId, usize>);

impl Versions {
    /// Where two paths meet.
    pub fn join(&self, other: &Versions) -> Versions {
        let mut joined = self.clone();
        for (&variable, &count) in &other.0 {
            let own = joined.0.entry(variable).or_default();
            *own = count.max(*own);
        }
        joined
    }
}

/// What each symbol was made for.
#[derive(Default)]
pub struct Symbols(FxHashMap<Symbol, (Owner, Role)>);

enum Role {
    /// Its name is that of a binder in a type, or else it is an intermediate value.
    Plain,
    Version(VarId, usize),
    /// An arbitrary argument for the parameter of this name.
    Argument(String),
    /// An arbitrary element, field or result.
    Part,
    /// `null`, `undefined` or a function, by its name.
    Constant(String),
}

impl Generator<'_> {
    fn give_role(&mut self, term: &Term, role: impl FnOnce() -> Role) {
        if let (Some(recorder), Some(symbol)) = (&mut self.recorder, term.as_symbol()) {
            recorder.symbols.0.insert(symbol.clone(), (self.pool.owner, role()));
        }
    }

    pub(in crate::verify) fn name_plainly(&mut self, symbol: &Symbol) {
        if self.recorder.is_some() {
            self.give_role(&symbol.term(), || Role::Plain);
        }
    }

    pub(in crate::verify) fn name_version(&mut self, term: &Term, variable: VarId) {
        if self.recorder.is_some() {
            let count = self.state.versions.0.entry(variable).or_default();
            let version = std::mem::replace(count, *count + 1);
            self.give_role(term, || Role::Version(variable, version));
        }
    }

    /// After a join: it shares the name of the last value on the longer path, to which it is equal there.
    pub(in crate::verify) fn name_phi(&mut self, term: &Term, variable: VarId) {
        let count = self.state.versions.0.get(&variable).copied().unwrap_or(1);
        self.give_role(term, || Role::Version(variable, count - 1));
    }

    /// Lets the variable's next value have the name of its present one, which is not shown again.
    pub(super) fn reuse_name(&mut self, variable: VarId) {
        self.state.versions.0.entry(variable).and_modify(|count| *count -= 1);
    }

    /// In a signature, where it is not yet a value of the variable.
    pub(in crate::verify) fn name_parameter(&mut self, symbol: &Symbol, variable: VarId) {
        self.give_role(&symbol.term(), || Role::Version(variable, 0));
    }

    pub(in crate::verify) fn name_argument(&mut self, term: &Term, parameters: [&Symbol; 2]) {
        let name = parameters.into_iter().map(source_name).find(|name| !name.is_empty());
        self.give_role(term, || Role::Argument(name.unwrap_or_default().into()));
    }

    pub(in crate::verify) fn name_part(&mut self, term: &Term) {
        self.give_role(term, || Role::Part);
    }

    pub(in crate::verify) fn name_constant(&mut self, term: &Term, name: &str) {
        self.give_role(term, || Role::Constant(name.into()));
    }
}

/// Gives names when they are first asked for, so that intermediate values are numbered without gaps.
pub struct Names<'a> {
    program: &'a Program,
    symbols: &'a Symbols,
    /// The variables whose first value is numbered too: those that get another, unless they are parameters.
    numbered: FxHashSet<VarId>,
    /// The names of the program's variables, which no invented name may be.
    reserved: FxHashSet<&'a str>,
    given: RefCell<Given>,
}

#[derive(Default)]
struct Given {
    symbols: FxHashMap<Symbol, String>,
    versions: FxHashMap<(VarId, usize), String>,
    taken: FxHashSet<(Owner, String)>,
    uses: FxHashMap<(Owner, String), usize>,
    temporaries: FxHashMap<Owner, usize>,
}

impl Given {
    /// The name if it is new, or else the first of `x'`, `x''`, `x'3` and so on that is.
    fn take(&mut self, owner: Owner, stem: String) -> String {
        loop {
            let uses = self.uses.entry((owner, stem.clone())).or_default();
            let name = match std::mem::replace(uses, *uses + 1) {
                primes @ 0..3 => stem.clone() + &"'".repeat(primes),
                number => format!("{stem}'{number}"),
            };
            let is_global = self.taken.contains(&(None, name.clone()));
            if name != "v" && !is_global && self.taken.insert((owner, name.clone())) {
                return name;
            }
        }
    }
}

impl<'a> Names<'a> {
    pub fn new(program: &'a Program, symbols: &'a Symbols) -> Names<'a> {
        let mut versions = Vec::new();
        for (symbol, (owner, role)) in &symbols.0 {
            if let Role::Version(variable, version) = role {
                versions.push((*owner, *variable, *version, symbol));
            }
        }
        let mut numbered: FxHashSet<VarId> = versions.iter().filter(|it| it.2 > 0).map(|it| it.1).collect();
        for function in &program.functions {
            if let Definition::Code(code) = &function.definition {
                code.params.iter().for_each(|param| _ = numbered.remove(param));
            }
        }
        let reserved = program.variables.iter().map(|name| name.text.as_str()).collect();
        let names = Names { program, symbols, numbered, reserved, given: RefCell::default() };
        // Variables have first choice, from the outermost.
        versions.sort_by_key(|&(owner, variable, version, _)| (owner, version, variable));
        versions.iter().for_each(|(.., symbol)| _ = names.of(symbol));
        names
    }

    pub fn is_part(&self, term: &Term) -> bool {
        term.as_symbol().is_some_and(|symbol| {
            *symbol == encoding::value() || matches!(self.symbols.0.get(symbol), Some((_, Role::Part)))
        })
    }

    /// Whether both are one version of one variable, as a φ variable and its value on a path may be.
    pub fn are_merged(&self, a: &Term, b: &Term) -> bool {
        let version = |term: &Term| match self.symbols.0.get(term.as_symbol()?)? {
            (_, Role::Version(variable, version)) => Some((*variable, *version)),
            _ => None,
        };
        version(a).is_some() && version(a) == version(b)
    }

    pub fn is_constant(&self, term: &Term) -> bool {
        term.as_symbol()
            .is_some_and(|symbol| matches!(self.symbols.0.get(symbol), Some((_, Role::Constant(_)))))
    }

    pub fn of(&self, symbol: &Symbol) -> String {
        let Some((owner, role)) = self.symbols.0.get(symbol) else { return symbol.name.to_string() };
        let given = &mut *self.given.borrow_mut();
        if let Some(name) = given.symbols.get(symbol) {
            return name.clone();
        }
        let name = match role {
            Role::Constant(name) => name.clone(),
            Role::Version(variable, version) => match given.versions.get(&(*variable, *version)) {
                Some(name) => name.clone(),
                None => {
                    let name = given.take(*owner, self.version(*variable, *version));
                    given.versions.insert((*variable, *version), name.clone());
                    name
                }
            },
            Role::Argument(name) if !name.is_empty() => given.take(*owner, name.clone()),
            Role::Plain if source_name(symbol) == "v" => "v'".into(),
            Role::Plain if !source_name(symbol).is_empty() => source_name(symbol).into(),
            Role::Plain | Role::Argument(_) | Role::Part => loop {
                let count = given.temporaries.entry(*owner).or_default();
                let name = format!("t{}", std::mem::replace(count, *count + 1));
                if !self.reserved.contains(name.as_str()) && !given.taken.contains(&(None, name.clone())) {
                    break given.take(*owner, name);
                }
            },
        };
        given.symbols.insert(symbol.clone(), name.clone());
        name
    }

    fn version(&self, variable: VarId, version: usize) -> String {
        let stem = &self.program.variables[variable.0].text;
        if version == 0 && !self.numbered.contains(&variable) {
            return stem.clone();
        }
        let name = format!("{stem}{version}");
        if stem.ends_with(|last: char| last.is_ascii_digit()) || self.reserved.contains(name.as_str()) {
            return format!("{stem}_{version}");
        }
        name
    }
}
