//! Scopes, open modules, and what is said of a name that is not found.

use cairn_diagnostics::{Span, nearest, quoted};
use cairn_syntax::vale::{ast, print_expr};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Checker, attribute, fault};
use crate::codes::{DUPLICATE, UNDECLARED, WRONG_SORT_OF_NAME};
use crate::typed::{Local, LocalId, Meaning, Name, Role};
use crate::types::Type;

/// The module that is always open, and that the prelude's names are in.
pub const PRIMS: &str = "Prims";

/// Beyond this many missing names, near ones are not sought.
const MAX_SUGGESTIONS: usize = 50;

#[derive(Clone, Copy)]
pub enum Wanted {
    Value,
    Function,
    Procedure,
    Type,
    OperandType,
    State,
}

impl Wanted {
    fn noun(self) -> &'static str {
        match self {
            Wanted::Value => "a value",
            Wanted::Function => "a function",
            Wanted::Procedure => "a procedure",
            Wanted::Type => "a type",
            Wanted::OperandType => "an operand type",
            Wanted::State => "a state member",
        }
    }

    /// The reserved words that could stand in its place.
    fn keywords(self) -> &'static [&'static str] {
        match self {
            Wanted::Value => &["true", "false"],
            Wanted::Type => &["int", "bool"],
            _ => &[],
        }
    }

    fn declaration(self, name: &str) -> String {
        match self {
            Wanted::Value => format!("const {name}:TYPE extern;"),
            Wanted::Function => format!("function {name}(x:TYPE, ...):TYPE extern;"),
            Wanted::Procedure => format!("ghost procedure {name}(ghost x:TYPE, ...) extern;"),
            Wanted::Type => format!("type {name}:Type(0) extern;"),
            Wanted::OperandType => format!("operand_type {name}:TYPE := MEMBER | ...;"),
            Wanted::State => format!("var {name}:TYPE {{:state PLACE()}};"),
        }
    }
}

#[derive(Default)]
pub struct Names {
    pub globals: FxHashMap<String, Meaning>,
    /// The latest of `Program::types` with each name.
    pub declared_types: FxHashMap<String, usize>,
    locals: FxHashMap<String, Vec<Meaning>>,
    /// The locals in scope, oldest first.
    order: Vec<String>,
    /// Each open module, after the prefix that stands for it, which is empty or ends in a dot.
    open: Vec<(String, String)>,
    has_fstar: bool,
    /// Where each global of the program is first declared, whether or not checking has come that far.
    foreseen: FxHashMap<String, Span>,
    /// Names already reported.
    pub missing: FxHashSet<String>,
}

impl Names {
    pub fn include(&mut self, include: &ast::Include) {
        self.has_fstar |= attribute(&include.attributes, "fstar").is_some();
        if let Some(open) = attribute(&include.attributes, "open") {
            let prefix = open.args.first().map(print_expr).filter(|prefix| prefix != "true");
            self.open.push((prefix.map_or(String::new(), |prefix| prefix + "."), include.path.text.clone()));
        }
    }

    pub fn foresee(&mut self, declaration: &ast::Declaration) {
        let name = match declaration {
            ast::Declaration::Module(_) | ast::Declaration::Directive(_) => return,
            ast::Declaration::State { name, .. } | ast::Declaration::Const { name, .. } => name,
            ast::Declaration::Type(it) => &it.name,
            ast::Declaration::OperandType(it) => &it.name,
            ast::Declaration::Function(it) => &it.name,
            ast::Declaration::Procedure(it) => &it.name,
        };
        self.foreseen.entry(name.text.clone()).or_insert(name.span);
    }

    pub fn open(&mut self, module: &str) {
        self.open.push((String::new(), module.into()));
    }

    pub fn local(&self, name: &str) -> Option<&Meaning> {
        self.locals.get(name)?.last()
    }

    pub fn global(&self, name: &str) -> Option<&Meaning> {
        self.qualified(&self.globals, name)
    }

    /// Looks a name up as it is, and then in each open module.
    pub fn qualified<'t, T>(&self, table: &'t FxHashMap<String, T>, name: &str) -> Option<&'t T> {
        table.get(name).or_else(|| {
            let mut open = self.open.iter().rev();
            open.find_map(|(prefix, module)| table.get(&format!("{module}.{}", name.strip_prefix(prefix)?)))
        })
    }

    pub fn find(&self, name: &str) -> Option<Meaning> {
        self.local(name).or_else(|| self.global(name)).cloned()
    }

    pub fn bind(&mut self, name: &str, meaning: Meaning) {
        self.locals.entry(name.into()).or_default().push(meaning);
        self.order.push(name.into());
    }
}

impl Checker {
    pub(super) fn scoped<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let depth = self.names.order.len();
        let outer = self.enter_scope();
        let result = work(self);
        self.leave_scope(outer);
        for name in self.names.order.split_off(depth) {
            self.names.locals.get_mut(&name).and_then(Vec::pop);
        }
        result
    }

    pub(super) fn declare(&mut self, name: &Name, ty: Type, role: Role) -> LocalId {
        let id = self.program.locals.len();
        self.program.locals.push(Local { name: name.clone(), ty, role });
        self.bind(name, Meaning::Local(id));
        id
    }

    /// Statements may hide a local. Parameters and the binders of expressions may not.
    pub(super) fn declare_new(&mut self, name: &Name, ty: Type, role: Role) -> LocalId {
        if let Some(&Meaning::Local(earlier)) = self.names.local(&name.text).filter(|_| name.text != "_") {
            let message = format!("{} is already a local variable", quoted(&name.text));
            let earlier = self.program.locals[earlier].name.span;
            self.report(
                fault(DUPLICATE, name.span, message, "declared again").label(earlier, "first declared"),
            );
        }
        self.declare(name, ty, role)
    }

    /// Reports that `name` is undeclared, or is not what is wanted.
    pub(super) fn misnamed(&mut self, name: &str, span: Span, wanted: Wanted) {
        self.problem.is_faulty = true;
        let found = match self.names.find(name) {
            None => return self.undeclared(name, span, wanted),
            Some(Meaning::Invalid) => return,
            Some(Meaning::Local(_)) => "a local variable",
            Some(Meaning::State(_)) => Wanted::State.noun(),
            Some(Meaning::Type(..)) => Wanted::Type.noun(),
            Some(Meaning::OperandType(_)) => Wanted::OperandType.noun(),
            Some(Meaning::Function(id)) if self.program.functions[id].params.is_none() => "a constant",
            Some(Meaning::Function(_)) => Wanted::Function.noun(),
            Some(Meaning::Procedure(_)) => Wanted::Procedure.noun(),
        };
        let help = (found == Wanted::Procedure.noun())
            .then_some("a procedure call is a statement of its own: `P(...);` or `let x := P(...);`");
        let message = format!("{} is {found}, not {}", quoted(name), wanted.noun());
        self.report(
            fault(WRONG_SORT_OF_NAME, span, message, format!("expected {}", wanted.noun())).maybe_help(help),
        );
    }

    fn undeclared(&mut self, name: &str, span: Span, wanted: Wanted) {
        let names = &mut self.names;
        if !names.missing.insert(name.into()) {
            return;
        }
        let label = format!("expected {}", wanted.noun());
        if let Some(&later) =
            names.foreseen.get(name).filter(|it| it.file != span.file || it.start > span.start)
        {
            let message = format!("{} is used before its declaration", quoted(name));
            let error = fault(UNDECLARED, span, message, label).label(later, "declared later, here");
            return self.report(error.help("a declaration sees only those above it; move that one up"));
        }
        let prims = format!("{PRIMS}.");
        let known = names.order.iter().chain(names.globals.keys()).map(|it| it.trim_start_matches(&*prims));
        let known = known.chain(wanted.keywords().iter().copied());
        let near = (names.missing.len() <= MAX_SUGGESTIONS).then(|| nearest(name, known)).flatten();
        let message = if names.has_fstar {
            format!(
                "{} is not declared in Vale; only F* could supply it, and cairn does not read F*",
                quoted(name)
            )
        } else {
            format!("{} is not declared", quoted(name))
        };
        let error = fault(UNDECLARED, span, message, label);
        let declare = format!("declare it before this use: `{}`", wanted.declaration(name));
        let error = match (wanted, near) {
            (Wanted::Procedure, _) if names.foreseen.contains_key(name) => {
                error.help("a procedure that calls itself needs `{:recursive}` after its parameters")
            }
            (_, Some(near)) => {
                error.help(format!("did you mean {}? If not, {declare}", quoted(near))).edit(span, near)
            }
            (Wanted::Value, None) if !names.has_fstar => {
                error.help(format!("make it a parameter or a `ghost var`, or {declare}"))
            }
            _ => error.help(declare),
        };
        self.report(error);
    }
}
