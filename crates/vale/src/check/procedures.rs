//! Procedures: parameters, contracts, and the discipline of `reads` and `modifies`.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use cairn_diagnostics::{Diagnostic, has_errors, quoted};
use cairn_syntax::vale::ast::{self, Clause as Keyword, ExprForm, Item, Mode, TypeForm};

use super::names::Wanted;
use super::{Checker, Owner, StateUse, attribute, fault, switch};
use crate::codes::{DECLARATION, DECLARED_AGAIN, FRAME, OPERAND};
use crate::typed::{
    Access, CellId, Clause, Expr, Form, LocalId, Meaning, Mention, Name, Procedure, ProcedureId, Purpose,
    Role, Signature, Standing,
};
use crate::types::Type;

type Frame = BTreeMap<CellId, Access>;

impl Checker {
    pub(super) fn procedure_declaration(&mut self, procedure: &ast::Procedure, owner: Owner) {
        let name = &procedure.name;
        if switch(&procedure.attributes, "testShouldFail") != Some(true) {
            let id = self.scoped(|this| this.procedure(procedure, owner));
            if owner == Owner::Root {
                self.warn_of_hiding(name);
            }
            self.declare_global(name.text.clone(), name, Meaning::Procedure(id), owner);
            if switch(&procedure.attributes, "operand") == Some(true) {
                self.attach_to_constructor(name, id);
            }
        } else if owner == Owner::Root {
            let first_binding = self.program.bindings.len();
            let (_, failed) = self.quietly(|this| this.scoped(|this| this.procedure(procedure, owner)));
            self.program.procedures.pop();
            // A recursive procedure has bound its own name, which now stands for nothing.
            for binding in &mut self.program.bindings[first_binding..] {
                if let Meaning::Procedure(_) = binding.meaning {
                    binding.meaning = Meaning::Invalid;
                }
            }
            // After an earlier error, this procedure's own error may have been suppressed as a consequence of
            // it.
            if !failed && !has_errors(&self.diagnostics) {
                let message =
                    format!("{} is marked `{{:testShouldFail}}`, but has no error", quoted(&name.text));
                self.report(fault(DECLARATION, name.span, message, "this is well typed"));
            }
        }
    }

    fn warn_of_hiding(&mut self, name: &Name) {
        if let Some(&Meaning::Procedure(earlier)) = self.names.globals.get(&name.text) {
            let warning =
                Diagnostic::warning(DECLARED_AGAIN, format!("{} is declared twice", quoted(&name.text)))
                    .label(name.span, "from here on, a call means this procedure")
                    .label(self.program.procedures[earlier].name.span, "the earlier one");
            self.diagnostics.push(warning.help("rename or remove one of them"));
        }
    }

    fn attach_to_constructor(&mut self, name: &Name, id: ProcedureId) {
        if let Some((constructor, suffix)) = name.text.rsplit_once('_')
            && let Some(&Meaning::OperandType(constructor)) = self.names.global(constructor)
        {
            let libraries = self.program.libraries;
            let constructor = &mut self.program.operand_types[constructor];
            match suffix {
                "in" | "out" if libraries.contain(constructor.name.span) && !libraries.contain(name.span) => {
                    let message = format!("`x64.vaf` says what {} does", quoted(&constructor.name.text));
                    let error = fault(DECLARATION, name.span, message, "this would replace its contract");
                    self.report(error.help("declare an operand constructor of your own"));
                }
                "in" => constructor.reader = Some(id),
                "out" => constructor.writer = Some(id),
                _ => {}
            }
        }
    }

    fn procedure(&mut self, procedure: &ast::Procedure, owner: Owner) -> ProcedureId {
        let switch = |name| switch(&procedure.attributes, name);
        let is_instruction =
            procedure.body.is_none() || attribute(&procedure.attributes, "instruction").is_some();
        let is_checked =
            owner == Owner::Root || (owner == Owner::Included && self.program.purpose == Purpose::Code);
        let standing = match switch("typecheck") {
            Some(false) => Standing::Unchecked,
            _ if is_instruction || !is_checked => Standing::Trusted,
            _ => Standing::ToProve,
        };
        (self.is_in_procedure, self.is_ghost) = (true, procedure.is_ghost);
        self.state_uses.clear();
        self.tests.clear();
        let (id, first) = (self.program.procedures.len(), self.program.locals.len());
        let signature = Arc::new(self.procedure_signature(procedure, standing));
        let name = procedure.name.clone();
        self.program.procedures.push(Procedure {
            name,
            signature,
            standing,
            is_ghost: procedure.is_ghost,
            is_instruction,
            is_exported: owner == Owner::Root && switch("public") == Some(true) && !procedure.is_ghost,
            body: None,
            locals: first..first,
        });
        if switch("recursive") == Some(true) {
            self.bind(&procedure.name, Meaning::Procedure(id));
        }
        if is_checked && standing != Standing::Unchecked {
            self.program.procedures[id].body = procedure.body.as_ref().map(|body| self.block(body));
            let is_exempt =
                procedure.is_ghost || switch("frame") == Some(false) || switch("codeOnly") == Some(true);
            if procedure.body.is_some() && !is_exempt {
                self.frame_discipline(id);
            }
        } else if let Some(body) = procedure.body.as_ref().filter(|_| standing == Standing::Trusted) {
            self.included_body(id, body);
        }
        if let Some(body) = &procedure.body {
            self.reach(body.span.end - 1);
        }
        self.finish();
        self.program.procedures[id].locals.end = self.program.locals.len();
        self.is_in_procedure = false;
        id
    }

    /// The verifier must see how often a body loads and stores a constructed operand, which no contract says.
    /// An included body is not checked, so its faults are not reported.
    fn included_body(&mut self, id: ProcedureId, body: &ast::Block) {
        let params = &self.program.procedures[id].signature.params;
        if params.iter().any(|&param| self.program.may_be_constructed(param)) {
            let (body, failed) = self.quietly(|this| this.block(body));
            if !failed {
                self.program.procedures[id].body = Some(body);
            }
        }
    }

    fn procedure_signature(&mut self, procedure: &ast::Procedure, standing: Standing) -> Signature {
        let switch = |name| switch(&procedure.attributes, name);
        // Ghost code must end whatever its attributes say, and the verifier shows that it does.
        let is_shown_to_end = procedure.is_ghost && standing == Standing::ToProve;
        let mut signature = Signature {
            type_params: self.type_params(&procedure.type_params),
            params: self.parameters(&procedure.params, switch("operand") == Some(true)),
            is_unframed: switch("frame") == Some(false) || switch("codeOnly") == Some(true),
            may_diverge: switch("terminates") == Some(false) && !is_shown_to_end,
            ..Signature::default()
        };
        for result in &procedure.returns {
            if !result.is_ghost && procedure.body.is_some() && standing != Standing::Unchecked {
                let message = "the results of a procedure with a body must be `ghost`";
                self.report(fault(DECLARATION, result.name.span, message, "write `ghost` before this"));
            }
            let ty = self.ty(&result.ty);
            signature.results.push(self.declare_new(&result.name, ty, Role::Mutable));
        }
        if standing != Standing::Unchecked {
            signature.clauses = self.clauses(&procedure.specs, &mut signature.frame);
            self.add_updated(&mut signature.frame);
            if switch("recursive") == Some(true) {
                signature.measure = self.measure(procedure, &signature.params);
            }
        }
        signature
    }

    /// `{:decrease}`, or else the integer parameters. An attribute's faults are not the checker's to report.
    fn measure(&mut self, procedure: &ast::Procedure, params: &[LocalId]) -> Vec<Expr> {
        if let Some(written) = attribute(&procedure.attributes, "decrease") {
            let uses = self.state_uses.len();
            let (measure, failed) =
                self.quietly(|this| written.args.iter().map(|it| this.whole(it, None)).collect());
            self.state_uses.truncate(uses);
            return if failed { Vec::new() } else { measure };
        }
        let variable = |&id: &LocalId| {
            let local = &self.program.locals[id];
            let expr =
                Expr { form: Form::Local(id), ty: local.ty.clone(), expected: None, span: local.name.span };
            matches!((&local.ty, local.role), (Type::Range(_), Role::Ghost | Role::Inline)).then_some(expr)
        };
        params.iter().filter_map(variable).collect()
    }

    /// An `{:operand}` procedure takes the value to store as an `in` parameter of a plain type.
    pub(super) fn parameters(&mut self, params: &[ast::Param], allows_values: bool) -> Vec<LocalId> {
        let declare = |param: &ast::Param| {
            let (ty, role) = match (param.mode, &param.ty.form) {
                (Mode::Ghost, _) => (self.ty(&param.ty), Role::Ghost),
                (Mode::Inline, _) => (self.ty(&param.ty), Role::Inline),
                (Mode::Operand(direction), TypeForm::Named(name, None))
                    if let Some(&Meaning::OperandType(id)) = self.names.global(&name.text) =>
                {
                    self.refer_to_global(&name.text, name.span);
                    self.program.mentions.push((name.span, Mention::OperandType(id)));
                    (self.program.operand_types[id].ty.clone(), Role::Operand(direction, id))
                }
                _ if allows_values => (self.ty(&param.ty), Role::Ghost),
                (_, TypeForm::Named(name, None)) => {
                    self.misnamed(&name.text, name.span, Wanted::OperandType);
                    (Type::Invalid, Role::Inline)
                }
                _ => {
                    let message = "the type of an `in`, `out` or `inout` parameter must be an `operand_type`";
                    let error = fault(OPERAND, param.ty.span, message, "a type of values");
                    self.report(error.help("a value is passed as `ghost` or `inline`"));
                    (Type::Invalid, Role::Inline)
                }
            };
            self.declare_new(&param.name, ty, role)
        };
        params.iter().map(declare).collect()
    }

    pub(super) fn clauses(&mut self, specs: &[ast::Spec], frame: &mut Frame) -> Vec<Clause> {
        let mut clauses = Vec::new();
        for (keyword, item) in specs.iter().flat_map(|spec| spec.items.iter().map(|item| (spec.clause, item)))
        {
            let access = match keyword {
                Keyword::Reads => Some(Access::Reads),
                Keyword::Preserves => Some(Access::Preserves),
                Keyword::Modifies => Some(Access::Modifies),
                _ => None,
            };
            let (binds, expr) = match (item, access) {
                (Item::Alias(name, target), _) => {
                    self.alias(name, target);
                    continue;
                }
                (Item::Expr(member), Some(access)) => {
                    self.frame_item(member, access, frame);
                    continue;
                }
                (Item::Expr(condition), None) => (None, self.whole(condition, Some(&Type::Prop))),
                (Item::Let(formal, value), _) => {
                    let (value, ty) = self.initialiser(formal, value);
                    let declare = if keyword == Keyword::Lets { Self::declare_new } else { Self::declare };
                    (Some(declare(self, &formal.name, ty, Role::Ghost)), value)
                }
            };
            let on_exit = matches!(keyword, Keyword::Ensures | Keyword::RequiresEnsures);
            clauses.push(Clause { on_entry: keyword != Keyword::Ensures, on_exit, binds, expr });
        }
        clauses
    }

    fn frame_item(&mut self, member: &ast::Expr, access: Access, frame: &mut Frame) {
        let ExprForm::Variable(name) = &member.form else {
            let message = "`reads`, `modifies` and `preserves` list state members";
            return self.report(fault(FRAME, member.span, message, "this is not a name"));
        };
        match self.resolve(name, member.span) {
            Some(Meaning::State(cell)) => {
                let listed = frame.entry(cell).or_insert(access);
                // To preserve a member is to be free to write it, and bound to restore it.
                let is_preserved = *listed == Access::Preserves || access == Access::Preserves;
                *listed = if is_preserved { Access::Preserves } else { access.max(*listed) };
            }
            _ => self.misnamed(name, member.span, Wanted::State),
        }
    }

    /// To list a state member is to list those that it `{:updates}`.
    fn add_updated(&self, frame: &mut Frame) {
        for (cell, access) in frame.clone() {
            for other in self.program.updated_with(cell) {
                let listed = frame.entry(other).or_insert(access);
                if *listed == Access::Reads {
                    *listed = access;
                }
            }
        }
    }

    /// `name @= target`
    pub(super) fn alias(&mut self, name: &Name, target: &Name) {
        let meaning = match self.resolve(&target.text, target.span) {
            Some(Meaning::State(cell)) => Meaning::State(cell),
            Some(Meaning::Local(id)) if matches!(self.program.locals[id].role, Role::Operand(..)) => {
                Meaning::Local(id)
            }
            _ => {
                self.misnamed(&target.text, target.span, Wanted::State);
                Meaning::Invalid
            }
        };
        self.bind(name, meaning);
    }

    fn frame_discipline(&mut self, id: ProcedureId) {
        let (name, signature) =
            (self.program.procedures[id].name.clone(), self.program.procedures[id].signature.clone());
        let mut uses = std::mem::take(&mut self.state_uses);
        uses.sort_by_key(|it| !it.is_write);
        let mut reported = BTreeSet::new();
        for StateUse { cell, is_write, span } in uses {
            let member = &self.program.cells[cell].name.text;
            let is_listed =
                signature.frame.get(&cell).is_some_and(|&access| !is_write || access != Access::Reads);
            if !is_listed && member != "ok" && reported.insert(cell) {
                let (verb, clause) = if is_write { ("written", "modifies") } else { ("read", "reads") };
                let message = format!("{} is {verb}, but is not in a `{clause}` clause", quoted(member));
                let label = if self.tests.contains(&span) {
                    "this test changes the flags".into()
                } else {
                    format!("{verb} here")
                };
                let error = fault(FRAME, span, message, label).label(name.span, "in this procedure");
                self.diagnostics.push(error.help(format!("add `{clause} {member};` to its contract")));
            }
        }
    }
}
