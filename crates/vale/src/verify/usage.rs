//! How a procedure loads and stores an operand parameter, which its contract does not say.
//!
//! An operand is passed by name, so each instruction in a body loads or stores it anew. For a register that makes no
//! difference, but each store to a constructed operand is a use of its `C_out`:
//!
//! ```text
//! procedure Twice(out dst:place) ensures dst == 2; { Put(dst, 1); Put(dst, 2); }   two stores, and one comes last
//! procedure Clear(out dst:place) modifies r0; { Put(dst, 0); Mov(r0, 0); }         one store, which is not last
//! ```

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use crate::typed::{
    Access, Argument, ArgumentForm, Call, CellId, Direction, Expr, Form, LocalId, Procedure, Program, Role,
    Statement, StatementForm,
};

/// What some code may do with one operand, over all paths through it.
#[derive(Clone)]
pub struct Usage {
    /// Both counts stop at 2.
    fewest_stores: u8,
    most_stores: u8,
    may_change_nothing: bool,
    /// The last change of the state may be something other than a store to the operand.
    may_end_otherwise: bool,
    pub is_loaded: bool,
    /// It may load some operand parameter that may be constructed, and so may be the same as this one.
    loads_any: bool,
    /// It may do so after a store, and its proof takes that load to give what was stored.
    pub reads_back: bool,
    /// The state members that may differ, at a load or a store, from what they were at the start.
    pub disturbed: BTreeSet<CellId>,
}

impl Usage {
    const NONE: Usage = Usage {
        fewest_stores: 0,
        most_stores: 0,
        may_change_nothing: true,
        may_end_otherwise: false,
        is_loaded: false,
        loads_any: false,
        reads_back: false,
        disturbed: BTreeSet::new(),
    };

    fn of_instruction(direction: Direction) -> Usage {
        let stores = u8::from(direction != Direction::In);
        Usage {
            fewest_stores: stores,
            most_stores: stores,
            may_change_nothing: stores == 0,
            is_loaded: direction != Direction::Out,
            ..Usage::NONE
        }
    }

    /// Of code that cannot be seen.
    fn unknown(is_output: bool) -> Usage {
        Usage {
            most_stores: if is_output { 2 } else { 0 },
            may_end_otherwise: true,
            is_loaded: true,
            loads_any: true,
            reads_back: is_output,
            ..Usage::NONE
        }
    }

    pub fn may_store(&self) -> bool {
        self.most_stores > 0
    }

    pub fn stores_once(&self) -> bool {
        self.fewest_stores == 1 && self.most_stores == 1
    }

    /// Whether the last change on every path is a store, so that the operand's final value is the value stored.
    pub fn stores_last(&self) -> bool {
        !self.may_change_nothing && !self.may_end_otherwise
    }

    fn then(&self, next: &Usage) -> Usage {
        Usage {
            fewest_stores: (self.fewest_stores + next.fewest_stores).min(2),
            most_stores: (self.most_stores + next.most_stores).min(2),
            may_change_nothing: self.may_change_nothing && next.may_change_nothing,
            may_end_otherwise: next.may_end_otherwise || (next.may_change_nothing && self.may_end_otherwise),
            reads_back: self.reads_back || next.reads_back || (self.may_store() && next.loads_any),
            ..self.or(next)
        }
    }

    fn or(&self, other: &Usage) -> Usage {
        Usage {
            fewest_stores: self.fewest_stores.min(other.fewest_stores),
            most_stores: self.most_stores.max(other.most_stores),
            may_change_nothing: self.may_change_nothing || other.may_change_nothing,
            may_end_otherwise: self.may_end_otherwise || other.may_end_otherwise,
            is_loaded: self.is_loaded || other.is_loaded,
            loads_any: self.loads_any || other.loads_any,
            reads_back: self.reads_back || other.reads_back,
            disturbed: &self.disturbed | &other.disturbed,
        }
    }

    /// Any number of times, even none.
    fn repeated(&self) -> Usage {
        Usage::NONE.or(&self.then(self))
    }
}

/// The usage along a set of paths, or `None` if there are no such paths.
type Paths = Option<Usage>;

fn either(a: Paths, b: Paths) -> Paths {
    match (a, b) {
        (Some(a), Some(b)) => Some(a.or(&b)),
        (a, b) => a.or(b),
    }
}

/// The two ways out of a piece of code.
struct Exits {
    falls_through: Paths,
    returns: Paths,
}

impl Exits {
    fn plain(usage: Usage) -> Exits {
        Exits { falls_through: Some(usage), returns: None }
    }

    fn after(self, first: &Usage) -> Exits {
        Exits {
            falls_through: self.falls_through.map(|usage| first.then(&usage)),
            returns: self.returns.map(|usage| first.then(&usage)),
        }
    }
}

/// The usage of each procedure's parameters that may be constructed.
pub struct Usages(FxHashMap<LocalId, Usage>);

impl Usages {
    pub fn of(program: &Program) -> Usages {
        let mut usages = Usages(FxHashMap::default());
        for procedure in &program.procedures {
            for &param in
                procedure.signature.params.iter().filter(|&&param| program.may_be_constructed(param))
            {
                let usage = Walk { program, usages: &usages, param }.procedure(procedure);
                usages.0.insert(param, usage);
            }
        }
        usages
    }

    /// Nothing is known yet of a recursive call's.
    pub fn get(&self, program: &Program, param: LocalId) -> Usage {
        self.0.get(&param).cloned().unwrap_or_else(|| Usage::unknown(program.locals[param].is_output()))
    }
}

struct Walk<'a> {
    program: &'a Program,
    usages: &'a Usages,
    param: LocalId,
}

impl Walk<'_> {
    fn procedure(&self, procedure: &Procedure) -> Usage {
        let local = &self.program.locals[self.param];
        let mut usage = match (&procedure.body, local.role) {
            _ if procedure.is_ghost => return Usage::NONE,
            (_, Role::Operand(direction, _)) if procedure.is_instruction => {
                return Usage::of_instruction(direction);
            }
            (Some(body), _) => {
                let exits = self.block(body);
                either(exits.falls_through, exits.returns).unwrap_or(Usage::NONE)
            }
            (None, _) => Usage::unknown(local.is_output()),
        };
        let written = procedure.signature.frame.iter().filter(|(_, access)| **access != Access::Reads);
        usage.disturbed.extend(written.map(|(&cell, _)| cell));
        usage
    }

    fn block(&self, block: &[Statement]) -> Exits {
        let mut exits = Exits::plain(Usage::NONE);
        for statement in block.iter().filter(|statement| !statement.is_erased) {
            let Some(so_far) = &exits.falls_through else { break };
            let next = self.statement(statement).after(so_far);
            exits = Exits { falls_through: next.falls_through, returns: either(exits.returns, next.returns) };
        }
        exits
    }

    fn statement(&self, statement: &Statement) -> Exits {
        match &statement.form {
            StatementForm::Call(call) => Exits::plain(self.call(call)),
            StatementForm::Return => Exits { falls_through: None, returns: Some(Usage::NONE) },
            StatementForm::If(test, branches) => {
                let [yes, no] = branches.each_ref().map(|branch| self.block(branch));
                let falls_through = either(yes.falls_through, no.falls_through);
                Exits { falls_through, returns: either(yes.returns, no.returns) }.after(&self.test(test))
            }
            StatementForm::While { test, body, .. } => {
                let test = self.test(test);
                let body = self.block(body);
                let turns = body.falls_through.map_or(Usage::NONE, |body| test.then(&body).repeated());
                Exits { falls_through: Some(Usage::NONE), returns: body.returns }.after(&turns.then(&test))
            }
            _ => Exits::plain(Usage::NONE),
        }
    }

    fn test(&self, test: &Expr) -> Usage {
        let mut usage = Usage::NONE;
        test.each_part(&mut |part| {
            if let Form::Local(id) = part.form {
                usage.is_loaded |= id == self.param;
                usage.loads_any |= self.program.may_be_constructed(id);
            }
        });
        usage
    }

    fn call(&self, call: &Call) -> Usage {
        let callee = &self.program.procedures[call.callee];
        if callee.is_ghost {
            return Usage::NONE;
        }
        let signature = &callee.signature;
        let mut loads = Usage::NONE;
        let mut stores = Vec::new();
        for (&param, arg) in signature.params.iter().zip(&call.args) {
            match arg.form {
                ArgumentForm::Operand(id) if self.program.may_be_constructed(id) => {
                    let usage = self.usages.get(self.program, param);
                    loads.loads_any |= usage.is_loaded;
                    if id == self.param {
                        loads.is_loaded |= usage.is_loaded;
                        if usage.may_store() {
                            stores.push(usage);
                        }
                    }
                }
                _ => self.add_loads_of_parts(arg, &mut loads),
            }
        }
        let may_change = signature.is_unframed
            || signature.frame.values().any(|&access| access == Access::Modifies)
            || signature.params.iter().any(|&param| self.program.locals[param].is_output());
        let effect = match &stores[..] {
            [] => Usage { may_end_otherwise: may_change, ..Usage::NONE },
            [only] => only.clone(),
            [first, others @ ..] => {
                let all = others.iter().fold(first.clone(), |all, next| all.or(next));
                let reads_back = !callee.is_instruction && loads.loads_any;
                Usage { most_stores: 2, may_end_otherwise: true, reads_back, ..all }
            }
        };
        loads.then(&effect)
    }

    /// The arguments of a constructor are loaded, whatever is done with the operand that it makes.
    fn add_loads_of_parts(&self, arg: &Argument, loads: &mut Usage) {
        match &arg.form {
            ArgumentForm::Operand(id) => {
                loads.is_loaded |= *id == self.param;
                loads.loads_any |= self.program.may_be_constructed(*id);
            }
            ArgumentForm::Constructed(_, args) => {
                args.iter().for_each(|arg| self.add_loads_of_parts(arg, loads))
            }
            _ => {}
        }
    }
}
