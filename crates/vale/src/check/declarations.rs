//! Declarations of types, state, operand types, constants and functions.

use std::sync::Arc;

use cairn_diagnostics::quoted;
use cairn_syntax::vale::ast::{self, Declaration, TypeForm};
use cairn_syntax::vale::print_expr;

use super::calls::overload;
use super::names::PRIMS;
use super::{Checker, Owner, attribute, fault, switch};
use crate::codes::DECLARATION;
use crate::typed::{self, Cell, CellId, Function, Local, Meaning, Name, OperandType, Role};
use crate::types::{Head, TYPE_0, Type, commas};

const PRIMITIVES: [(&str, usize); 3] = [("state", 0), ("string", 0), ("list", 1)];

impl Checker {
    pub(super) fn predeclare(&mut self) {
        self.names.open(PRIMS);
        for (name, arity) in PRIMITIVES {
            let element = |_| Arc::new(Head { name: "a".into(), kind: TYPE_0, is_parameter: true });
            let params: Vec<_> = (0..arity).map(element).collect();
            let ty = Type::primitive(name, params.iter().map(|head| Type::named(head, Vec::new())).collect());
            self.names.globals.insert(name.into(), Meaning::Type(params, ty));
        }
    }

    pub(super) fn declaration(&mut self, declaration: &Declaration, owner: Owner) {
        self.rewind();
        self.written_types.clear();
        let (key, name, meaning) = match declaration {
            Declaration::Directive(_) => return,
            Declaration::Module(name) => return self.names.open(&name.text),
            Declaration::Procedure(procedure) => return self.procedure_declaration(procedure, owner),
            Declaration::State { name, ty, attributes } => {
                (name.text.clone(), name, self.state(name, ty, attributes))
            }
            Declaration::Const { name, ty, .. } => (name.text.clone(), name, self.constant(name, ty)),
            Declaration::Type(it) => {
                (it.name.text.clone(), &it.name, self.scoped(|this| this.type_declaration(it)))
            }
            Declaration::OperandType(it) => {
                (it.name.text.clone(), &it.name, self.scoped(|this| this.operand_type(it)))
            }
            Declaration::Function(function) => {
                let (key, meaning) = self.scoped(|this| this.function(function));
                (key, &function.name, meaning)
            }
        };
        self.finish();
        // In the module that was opened first, the prelude's names hide none of another module's.
        let is_predeclared =
            name.span.file == self.program.libraries.prelude && !key.starts_with("operator(");
        let key = if is_predeclared { format!("{PRIMS}.{key}") } else { key };
        if let (Declaration::Type(it), Meaning::Type(_, ty)) = (declaration, &meaning) {
            self.names.declared_types.insert(key.clone(), self.program.types.len());
            self.program.types.push((it.name.clone(), ty.clone()));
        }
        self.declare_global(key, name, meaning, owner);
    }

    pub(super) fn declare_global(&mut self, key: String, name: &Name, meaning: Meaning, owner: Owner) {
        if owner == Owner::Root {
            let types = std::mem::take(&mut self.written_types);
            self.program.declarations.push(typed::Declaration {
                name: name.clone(),
                meaning: meaning.clone(),
                types,
            });
        }
        self.bind_global(key, name, meaning);
    }

    fn state(&mut self, name: &Name, ty: &ast::Type, attributes: &[ast::Attribute]) -> Meaning {
        let built_in = self.program.libraries.x64.and_then(|_| self.program.x64_cell(&name.text));
        let id = self.cell(name, ty, attributes);
        if built_in.is_some_and(|built_in| built_in != id) {
            let message = format!("{} is a state member of `x64.vaf`", quoted(&name.text));
            let error = fault(DECLARATION, name.span, message, "declared again, as another one");
            self.report(
                error.help("a contract on it would say nothing of the processor's; choose another name"),
            );
        }
        for earlier in self.early_updates.remove(&name.text).unwrap_or_default() {
            self.program.cells[earlier].updates.push(id);
        }
        for other in attributes.iter().filter(|it| it.name.text == "updates").flat_map(|it| &it.args) {
            let other_name = print_expr(other);
            match self.resolve(&other_name, other.span) {
                Some(Meaning::State(other)) => self.program.cells[id].updates.push(other),
                _ => self.early_updates.entry(other_name).or_default().push(id),
            }
        }
        Meaning::State(id)
    }

    fn cell(&mut self, name: &Name, ty: &ast::Type, attributes: &[ast::Attribute]) -> CellId {
        let (ty, place) = (self.ty(ty), attribute(attributes, "state"));
        let place =
            place.map(|place| commas(place.args.iter().map(print_expr))).filter(|place| !place.is_empty());
        let cells = &mut self.program.cells;
        let overlaps: Vec<_> =
            (0..cells.len()).filter(|&id| place.is_some() && cells[id].place == place).collect();
        if let Some(&same) = overlaps.iter().find(|&&id| cells[id].ty == ty) {
            return same;
        }
        let id = cells.len();
        for &other in &overlaps {
            cells[other].overlaps.push(id);
        }
        cells.push(Cell { name: name.clone(), ty, place, overlaps, updates: Vec::new() });
        id
    }

    fn constant(&mut self, name: &Name, written: &ast::Type) -> Meaning {
        // `dependent` reads the name of the constant's type from that of its result.
        let text =
            if let TypeForm::Named(name, None) = &written.form { name.text.clone() } else { String::new() };
        let ty = self.ty(written);
        self.program.locals.push(Local { name: Name { text, span: written.span }, ty, role: Role::Ghost });
        self.add_function(Function {
            name: name.clone(),
            type_params: Vec::new(),
            params: None,
            result: self.program.locals.len() - 1,
            clauses: Vec::new(),
            alias: None,
        })
    }

    fn add_function(&mut self, function: Function) -> Meaning {
        self.program.functions.push(Arc::new(function));
        Meaning::Function(self.program.functions.len() - 1)
    }

    fn type_declaration(&mut self, declaration: &ast::TypeDeclaration) -> Meaning {
        let ast::TypeDeclaration { name, params, kind, attributes, definition } = declaration;
        let (params, kind) = (self.type_params(params.as_deref().unwrap_or_default()), self.kind(kind));
        let is_primitive = PRIMITIVES.contains(&(&name.text, params.len())) && definition.is_none();
        if switch(attributes, "primitive") == Some(true)
            && !is_primitive
            && !["seq", "set"].contains(&&*name.text)
        {
            let message = "only `state`, `string` and `list(a)`, declared `extern`, can be `{:primitive}`";
            self.report(fault(DECLARATION, name.span, message, "this is none of them"));
        }
        let ty = match definition {
            Some(definition) => self.of_kind(definition, &kind),
            None => {
                self.program.extern_types.push(name.span);
                let head = Arc::new(Head { name: name.text.clone(), kind, is_parameter: false });
                Type::named(&head, params.iter().map(|param| Type::named(param, Vec::new())).collect())
            }
        };
        Meaning::Type(params, ty)
    }

    fn operand_type(&mut self, declaration: &ast::OperandType) -> Meaning {
        let id = self.program.operand_types.len();
        let ty = self.ty(&declaration.ty);
        let location = declaration.location.as_ref().map(|ty| self.ty(ty));
        let members = self.members(declaration);
        let operand_type = OperandType {
            name: declaration.name.clone(),
            ty,
            location,
            includes: self.inclusion(id, declaration, &members),
            members,
            params: declaration.params.as_ref().map(|params| self.parameters(params, false)),
            reader: None,
            writer: None,
        };
        self.program.operand_types.push(operand_type);
        Meaning::OperandType(id)
    }

    pub(super) fn written_type(&mut self, formal: &ast::Formal) -> Type {
        let Some(ty) = &formal.ty else {
            let message = format!("{} needs a type", quoted(&formal.name.text));
            self.report(fault(DECLARATION, formal.name.span, message, "write `:TYPE` after this"));
            return Type::Invalid;
        };
        self.ty(ty)
    }

    fn function(&mut self, function: &ast::Function) -> (String, Meaning) {
        let (name, type_params) = (function.name.clone(), self.type_params(&function.type_params));
        let declare = |formal: &ast::Formal| {
            let ty = self.written_type(formal);
            self.declare_new(&formal.name, ty, Role::Ghost)
        };
        let params: Vec<_> = function.params.iter().map(declare).collect();
        let unnamed = Name { text: String::new(), span: function.result.span };
        let ty = self.ty(&function.result);
        let result = self.declare_new(function.result_name.as_ref().unwrap_or(&unnamed), ty, Role::Ghost);
        let clauses = self.clauses(&function.specs, &mut Default::default());
        let key = match postfix_arity(&name.text) {
            Some(arity) if arity != params.len() => {
                let message = format!(
                    "{} must have {}",
                    quoted(&name.text),
                    cairn_diagnostics::count(arity, "parameter")
                );
                self.report(fault(
                    DECLARATION,
                    name.span,
                    message,
                    format!("declared with {}", params.len()),
                ));
                return (name.text, Meaning::Invalid);
            }
            Some(_) => overload(&name.text, &self.program.locals[params[0]].ty),
            None => name.text.clone(),
        };
        let alias = function.alias.clone();
        if let Some(alias) = &alias {
            self.refer_to_global(&alias.text, alias.span);
        }
        (key, self.add_function(Function { name, type_params, params: Some(params), result, clauses, alias }))
    }
}

/// How many parameters an overloaded operator takes.
fn postfix_arity(name: &str) -> Option<usize> {
    match name.strip_prefix("operator(")?.strip_suffix(')')? {
        "[]" | "?[]" => Some(2),
        "[:=]" => Some(3),
        field => {
            let field = field
                .strip_prefix('.')
                .filter(|it| it.starts_with(|c: char| c.is_alphanumeric() || "_'".contains(c)))?;
            Some(if field.ends_with(":=") { 2 } else { 1 })
        }
    }
}
