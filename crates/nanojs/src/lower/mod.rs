//! Compiles a well-typed program to the shared IR.
//!
//! Every value is an `Any`. `null`, `undefined` and each string are records without fields, and each set of
//! field names is a shape. Captured variables never change, so a nested function takes them as its first
//! parameters, and those of the top level are globals.

mod alternatives;
mod builtins;
mod captures;
mod checks;
mod entry;
mod expressions;
mod helpers;
mod predicates;

use std::collections::BTreeMap;

use cairn_diagnostics::{Diagnostic, FileId, Sources, Span};
use cairn_ir::tree::{self, Local, LocalId};
use cairn_ir::{FuncId, Global, GlobalId, Shape, ShapeId, Type};
use rustc_hash::{FxHashMap, FxHashSet};

use self::captures::Captures;
use self::helpers::Helper;
use crate::typed::{FunId, Program, VarId};

/// Whether the refinements and contracts that are written are also tested as the program runs.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Refinements {
    /// They have been proved, so the code does not test them.
    Proved,
    /// The proof was skipped, so the code tests them.
    Tested,
}

/// What a shape stands for.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Form {
    Null,
    Undefined,
    Text(String),
    /// The abstract dialect's lists: the empty one, and a head, a tail and a length.
    Nil,
    Cell,
    /// Sorted field names. An object with no fields gets a hidden one, so that it has an identity.
    Object(Vec<String>),
}

/// The function that is being written.
#[derive(Default)]
struct Frame {
    locals: Vec<Local>,
    variables: FxHashMap<VarId, LocalId>,
    function: Option<FunId>,
    /// The copies of the parameters' first values, which the result's refinement speaks of.
    entry_values: Vec<LocalId>,
}

struct Lowering<'a> {
    source: &'a Program,
    sources: &'a Sources,
    refinements: Refinements,
    captures: Captures,
    /// The start of the file, for code that has no place of its own.
    nowhere: Span,
    functions: Vec<Option<tree::Function>>,
    function_ids: FxHashMap<FunId, FuncId>,
    helpers: FxHashMap<Helper, FuncId>,
    /// The code of built-in functions and externals.
    primitives: FxHashSet<FuncId>,
    /// Functions with an id and no code yet. Helpers come last, when all the shapes are known.
    waiting_functions: Vec<FunId>,
    waiting_helpers: Vec<Helper>,
    globals: Vec<Global>,
    global_ids: FxHashMap<VarId, GlobalId>,
    /// The one closure of each function that captures nothing, so that it equals itself.
    closures: BTreeMap<FunId, GlobalId>,
    forms: BTreeMap<Form, ShapeId>,
    frame: Frame,
}

const SEED: GlobalId = GlobalId(0);

pub fn program(
    source: &Program,
    file: FileId,
    sources: &Sources,
    refinements: Refinements,
) -> Result<tree::Program, Diagnostic> {
    let mut lowering = Lowering {
        source,
        sources,
        refinements,
        captures: Captures::of(source),
        nowhere: Span::new(file, 0, 0),
        functions: Vec::new(),
        function_ids: FxHashMap::default(),
        helpers: FxHashMap::default(),
        primitives: FxHashSet::default(),
        waiting_functions: Vec::new(),
        waiting_helpers: Vec::new(),
        globals: vec![Global { name: "seed".into(), ty: Type::Any, initial: 0 }],
        global_ids: FxHashMap::default(),
        closures: BTreeMap::new(),
        forms: BTreeMap::new(),
        frame: Frame::default(),
    };
    let entry = lowering.entry()?;
    let mut shapes: Vec<(&Form, &ShapeId)> = lowering.forms.iter().collect();
    shapes.sort_by_key(|&(_, id)| id);
    Ok(tree::Program {
        layouts: Vec::new(),
        shapes: shapes.into_iter().map(|(form, _)| form.shape()).collect(),
        globals: lowering.globals,
        functions: lowering
            .functions
            .into_iter()
            .map(|function| function.expect("each has been written"))
            .collect(),
        entry: Some(entry),
        locations: None,
    })
}

/// A name as listings and `.cssm` files can spell it.
fn identifier(name: &str) -> String {
    let plain = name.replace(|c: char| !c.is_alphanumeric(), "_");
    if plain.starts_with(char::is_numeric) { format!("_{plain}") } else { plain }
}

impl Form {
    fn shape(&self) -> Shape {
        let (name, fields) = match self {
            Form::Null => ("null".into(), 0),
            Form::Undefined => ("undefined".into(), 0),
            Form::Text(text) => (format!("string_{}", text.chars().take(20).collect::<String>()), 0),
            Form::Nil => ("nil".into(), 0),
            Form::Cell => ("cons".into(), 3),
            Form::Object(names) => (
                ["object"]
                    .into_iter()
                    .chain(names.iter().take(4).map(String::as_str))
                    .collect::<Vec<_>>()
                    .join("_"),
                names.len().max(1),
            ),
        };
        Shape { name: identifier(&name), fields }
    }
}

impl Lowering<'_> {
    fn shape(&mut self, form: Form) -> ShapeId {
        let next = ShapeId::new(self.forms.len());
        *self.forms.entry(form).or_insert(next)
    }

    fn reserve(&mut self) -> FuncId {
        self.functions.push(None);
        FuncId::new(self.functions.len() - 1)
    }

    fn function_id(&mut self, id: FunId) -> FuncId {
        if !self.function_ids.contains_key(&id) {
            let reserved = self.reserve();
            self.function_ids.insert(id, reserved);
            self.waiting_functions.push(id);
        }
        self.function_ids[&id]
    }

    fn new_global(&mut self, name: &str) -> GlobalId {
        self.globals.push(Global { name: identifier(name), ty: Type::Any, initial: 0 });
        GlobalId::new(self.globals.len() - 1)
    }

    fn new_local(&mut self, name: &str, ty: Type) -> LocalId {
        self.frame.locals.push(Local { name: identifier(name), ty });
        LocalId::new(self.frame.locals.len() - 1)
    }

    /// Writes a function with one result, in a frame of its own. `write` gets the parameters, and gives the body.
    fn write(
        &mut self,
        id: FuncId,
        (name, span, origin): (&str, Span, tree::Origin),
        params: &[&str],
        write: impl FnOnce(&mut Self, &[LocalId]) -> Vec<tree::Stmt>,
    ) {
        let outer = std::mem::take(&mut self.frame);
        let params: Vec<LocalId> = params.iter().map(|name| self.new_local(name, Type::Any)).collect();
        let body = write(self, &params);
        let locals = std::mem::replace(&mut self.frame, outer).locals;
        let function = tree::Function {
            name: identifier(name),
            span,
            origin,
            has_null_arrays: false,
            params: params.len(),
            locals,
            results: vec![Type::Any],
            body,
        };
        self.functions[id.index()] = Some(function);
    }
}
