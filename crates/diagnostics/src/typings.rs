//! The types that a checker reports for a whole program.

use std::fmt;

/// The types of the names that a program declares, and of the program itself.
pub struct Typings {
    /// Each name with its type, in the language's notation.
    pub names: Vec<(String, String)>,
    /// `None` for declarations alone.
    pub whole: Option<String>,
}

/// A line `name :: type` for each, in which `-` names the whole.
impl fmt::Display for Typings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (name, ty) in &self.names {
            writeln!(f, "{name} :: {ty}")?;
        }
        if let Some(ty) = &self.whole {
            writeln!(f, "- :: {ty}")?;
        }
        Ok(())
    }
}
