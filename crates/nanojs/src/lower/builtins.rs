//! The code of the built-in functions, and of externals, which have none.

use cairn_diagnostics::Span;
use cairn_ir::tree::{At, Expr, LocalId, Stmt, StmtKind};
use cairn_ir::{Arith, Class, Compare, FuncId};

use super::helpers::Helper;
use super::{Form, Lowering};
use crate::typed::{Builtin, Definition, FunId};

/// `assert` or `assume`.
pub fn insist(builtin: Builtin, test: Expr, at: At) -> Stmt {
    match builtin {
        Builtin::Assert => at.stmt(StmtKind::Assert(test)),
        _ => at.when(at.not(test), vec![at.fail("this assumption does not hold")]),
    }
}

impl Lowering<'_> {
    /// Writes the function as `target`, with its errors at `span`.
    pub(super) fn primitive(&mut self, id: FunId, target: FuncId, span: Span) {
        let (function, at) = (&self.source.functions[id.0], At(span));
        let name = &function.name.text;
        self.primitives.insert(target);
        self.write(
            target,
            (name, span, cairn_ir::tree::Origin::Generated("a built-in function")),
            &vec!["x"; function.signature.params.len()],
            |this, params| match function.definition {
                Definition::Builtin(builtin) => this.builtin_body(builtin, params, at),
                _ => vec![at.fail(format!("`{name}` has a signature but no code"))],
            },
        );
    }

    fn builtin_body(&mut self, builtin: Builtin, params: &[LocalId], at: At) -> Vec<Stmt> {
        let arg = |index: usize| at.local(params[index]);
        let has_records = self.source.has_record_lists;
        let result = match builtin {
            Builtin::Nil => self.constant(if has_records { Form::Null } else { Form::Nil }, at),
            Builtin::Cons if has_records => {
                self.object(vec!["data".into(), "next".into()], vec![arg(0), arg(1)], at)
            }
            Builtin::Cons => {
                let length = at.arith(Arith::Add, self.help(Helper::Length, vec![arg(1)], at), at.int(1));
                at.record(self.shape(Form::Cell), vec![arg(0), arg(1), length])
            }
            Builtin::Head | Builtin::Tail => {
                let is_empty = self.is_empty(arg(0), at);
                return vec![
                    at.when(is_empty, vec![at.fail("this list is empty")]),
                    at.give(self.part(builtin, arg(0), at)),
                ];
            }
            Builtin::IsEmpty => self.is_empty(arg(0), at),
            Builtin::IsNull => self.is_null(arg(0), at),
            Builtin::Length => self.help(Helper::Length, vec![arg(0)], at),
            Builtin::Nth => {
                let goes_on =
                    at.and(at.compare(Compare::Gt, arg(1), at.int(0)), at.not(self.is_empty(arg(0), at)));
                let step = vec![
                    at.set(params[0], self.part(Builtin::Tail, arg(0), at)),
                    at.set(params[1], at.arith(Arith::Sub, arg(1), at.int(1))),
                ];
                let is_outside = at.or(at.compare(Compare::Lt, arg(1), at.int(0)), self.is_empty(arg(0), at));
                let check = at.when(is_outside, vec![at.fail("this index is outside the list")]);
                return vec![at.repeat(goes_on, step), check, at.give(self.part(Builtin::Head, arg(0), at))];
            }
            Builtin::Assert | Builtin::Assume => {
                return vec![
                    insist(builtin, at.unboxed(arg(0)), at),
                    at.give(self.constant(Form::Undefined, at)),
                ];
            }
            Builtin::Random => self.help(Helper::Random, Vec::new(), at),
            Builtin::Pos => at.arith(
                Arith::Add,
                at.arith(Arith::Rem, self.help(Helper::Random, Vec::new(), at), at.int(100)),
                at.int(1),
            ),
            Builtin::Crash => return vec![at.fail("`crash` was called")],
        };
        vec![at.give(result)]
    }

    /// The head or the tail of a list that is not empty.
    pub(super) fn part(&mut self, which: Builtin, list: Expr, at: At) -> Expr {
        let (name, index) = if which == Builtin::Head { ("data", 0) } else { ("next", 1) };
        if self.source.has_record_lists {
            self.help(Helper::Field(name.into()), vec![list], at)
        } else {
            at.field(list, index)
        }
    }

    /// `list` is evaluated more than once, as is `value` below.
    fn is_empty(&mut self, list: Expr, at: At) -> Expr {
        if self.source.has_record_lists { self.is_null(list, at) } else { self.is(Form::Nil, list, at) }
    }

    pub(super) fn is_null(&mut self, value: Expr, at: At) -> Expr {
        at.or(self.is(Form::Null, value.clone(), at), self.is(Form::Undefined, value, at))
    }

    pub(super) fn is(&mut self, form: Form, value: Expr, at: At) -> Expr {
        at.is(Class::Record(self.shape(form)), value)
    }
}
