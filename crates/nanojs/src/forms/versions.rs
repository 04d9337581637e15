//! The versions of variables in SSA form, and their names.

use cairn_diagnostics::Span;
use rustc_hash::{FxHashMap, FxHashSet};

/// Later versions are greater.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct VersionId(pub usize);

#[derive(Clone, Copy, PartialEq)]
pub enum Origin {
    Parameter,
    /// It can give up its name, and be assigned as the φ variable of the branch that it ends.
    Assignment,
    /// It needs a name of its own: a function captures it, a loop assigns it again, or it is given no value.
    Pinned,
    /// It has the name of this φ variable.
    Merged(VersionId),
}

pub struct Version {
    /// Where the variable is declared.
    pub variable: Span,
    pub spelling: String,
    /// An index into `Versions::parents`.
    pub scope: usize,
    pub origin: Origin,
}

#[derive(Default)]
pub struct Versions {
    /// Those of a scope come before those of the scopes inside it.
    pub all: Vec<Version>,
    /// For the top level and each function, the scope around it.
    pub parents: Vec<Option<usize>>,
}

impl Versions {
    /// The name of each version. A parameter keeps its own, and so does a variable with one version.
    pub fn names(&self, taken: &FxHashSet<&str>) -> Vec<String> {
        let mut counts = FxHashMap::<Span, usize>::default();
        for version in self.all.iter().filter(|version| !matches!(version.origin, Origin::Merged(_))) {
            *counts.entry(version.variable).or_default() += 1;
        }
        let mut numbers = FxHashMap::<Span, usize>::default();
        let mut made = vec![FxHashSet::<String>::default(); self.parents.len()];
        let mut names = Vec::new();
        for Version { variable, spelling, scope, origin } in &self.all {
            let number = numbers.entry(*variable).or_default();
            let name = match origin {
                Origin::Merged(_) => String::new(),
                Origin::Parameter => {
                    *number = 1;
                    spelling.clone()
                }
                _ if counts[variable] == 1 => spelling.clone(),
                _ => loop {
                    let separator = if spelling.ends_with(char::is_numeric) { "_" } else { "" };
                    let name = format!("{spelling}{separator}{number}");
                    *number += 1;
                    let mut enclosing = std::iter::successors(Some(*scope), |&inner| self.parents[inner]);
                    if !taken.contains(name.as_str()) && !enclosing.any(|scope| made[scope].contains(&name)) {
                        made[*scope].insert(name.clone());
                        break name;
                    }
                },
            };
            names.push(name);
        }
        for (index, version) in self.all.iter().enumerate().rev() {
            if let Origin::Merged(phi) = version.origin {
                names[index] = names[phi.0].clone();
            }
        }
        names
    }
}
