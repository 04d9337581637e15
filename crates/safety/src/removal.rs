//! Takes the proved checks out of a module, or keeps them as tests of the proofs.

use cairn_diagnostics::Span;
use cairn_ir::ssa::{Body, Check, Constant, Exit, Inst, Module, Op, Operation, Tables, TextId};
use cairn_ir::{Compare, Type};
use rustc_hash::FxHashMap;

/// The checks that cannot fail.
#[derive(Default)]
pub struct Proved {
    /// Each with whether the whole of it is proved: of a size, it may be only that it is not negative.
    pub(crate) checks: FxHashMap<(Check, Span), bool>,
}

impl Proved {
    /// The module must be as `ssa::build` made it.
    pub fn remove_from(&self, module: &mut Module) {
        self.rewrite(module, |check, is_whole, _| Vec::from_iter((!is_whole).then_some(Inst::Do(check))));
    }

    /// Makes each proved check stop the program, should it fail after all, with a message of its own.
    pub fn audit_in(&self, module: &mut Module) {
        let message = TextId::new(module.texts.len());
        module.texts.push(
            "the proof was wrong: this check was proved, and yet it failed".chars().map(u32::from).collect(),
        );
        self.rewrite(module, |check, is_whole, tables| {
            let (args, site, passes) = (&check.args, check.site, tables.fresh(Type::Bool));
            let (op, operands) = match check.op {
                Op::Check(Check::Bounds) => (Op::InBounds, [args[0], args[1]]),
                Op::Check(Check::Size) if is_whole => {
                    (Op::InBounds, [args[0], tables.word(cairn_ir::MAX_LENGTH + 1)])
                }
                Op::Check(Check::Size) => (Op::Compare(Compare::Ge), [args[0], tables.word(0)]),
                _ => {
                    (Op::Compare(Compare::Ne), [args[0], tables.intern(Constant::unset(tables.ty(args[0])))])
                }
            };
            let body =
                Body { insts: vec![Inst::op(Op::Fail(message), &[], &[], site)], exit: Exit::Unreachable };
            vec![
                Inst::op(op, &operands, &[passes], site),
                Inst::When { test: passes, is: false, body },
                Inst::Do(check),
            ]
        });
    }

    fn rewrite(&self, module: &mut Module, replace: impl Fn(Operation, bool, &mut Tables) -> Vec<Inst>) {
        for function in &mut module.functions {
            let tables = &mut function.tables;
            function.body.each_body_mut(&mut |body| {
                for inst in std::mem::take(&mut body.insts) {
                    match inst {
                        Inst::Do(operation @ Operation { op: Op::Check(check), site, .. })
                            if let Some(&is_whole) =
                                self.checks.get(&(check, tables.sites[site.index()].span)) =>
                        {
                            body.insts.extend(replace(operation, is_whole, tables));
                        }
                        _ => body.insts.push(inst),
                    }
                }
            });
        }
    }
}
