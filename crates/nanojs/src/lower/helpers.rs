//! Generated functions for the operations that depend on a value's kind or shape.

use cairn_ir::tree::{At, Expr, ExprKind, LocalId, Stmt, StmtKind};
use cairn_ir::{Arith, Class, Compare, Service};

use super::{Form, Lowering, SEED};

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Helper {
    Equal,
    TypeOf,
    /// Gives `undefined` for a value without the field.
    Field(String),
    /// Takes the fields in this order.
    Object(Vec<String>),
    /// Gives 0 for what is no list.
    Length,
    Random,
    Print,
}

impl Lowering<'_> {
    pub(super) fn help(&mut self, helper: Helper, args: Vec<Expr>, at: At) -> Expr {
        if !self.helpers.contains_key(&helper) {
            let id = self.reserve();
            self.helpers.insert(helper.clone(), id);
            self.waiting_helpers.push(helper.clone());
        }
        at.call(self.helpers[&helper], args)
    }

    pub(super) fn write_helper(&mut self, helper: &Helper) {
        let (name, params) = match helper {
            Helper::Equal => ("equal".into(), vec!["a", "b"]),
            Helper::TypeOf => ("typeof".into(), vec!["x"]),
            Helper::Field(name) => (format!("get_{name}"), vec!["x"]),
            Helper::Object(names) => ("object".into(), names.iter().map(String::as_str).collect()),
            Helper::Length => ("length".into(), vec!["x"]),
            Helper::Random => ("random".into(), Vec::new()),
            Helper::Print => ("print".into(), vec!["x"]),
        };
        let at = At(self.nowhere);
        self.write(
            self.helpers[helper],
            (&name, at.0, cairn_ir::tree::Origin::Generated("a helper")),
            &params,
            |this, params| match helper {
                Helper::Equal => this.equal(at.local(params[0]), at.local(params[1]), at),
                Helper::TypeOf => this.type_of(at.local(params[0]), at),
                Helper::Field(name) => this.get_field(name, at.local(params[0]), at),
                Helper::Object(names) => {
                    let mut fields: Vec<(String, Expr)> =
                        names.iter().cloned().zip(params.iter().map(|&param| at.local(param))).collect();
                    fields.sort_by(|(a, _), (b, _)| a.cmp(b));
                    let (names, values) = fields.into_iter().unzip();
                    vec![at.give(this.object(names, values, at))]
                }
                Helper::Length => this.length(params[0], at),
                Helper::Random => random(at),
                Helper::Print => this.print(params[0], at),
            },
        );
    }

    fn equal(&mut self, a: Expr, b: Expr, at: At) -> Vec<Stmt> {
        let are_ints = at.and(at.is(Class::Int, a.clone()), at.is(Class::Int, b.clone()));
        let are_null = at.and(self.is_null(a.clone(), at), self.is_null(b.clone(), at));
        let same = at.test(ExprKind::Same(a.clone().into(), b.clone().into()));
        vec![at.when(are_ints, vec![at.give(at.compare(Compare::Eq, a, b))]), at.give(at.or(same, are_null))]
    }

    fn type_of(&mut self, value: Expr, at: At) -> Vec<Stmt> {
        let mut cases = vec![(Class::Int, "number"), (Class::Bool, "boolean"), (Class::Function, "function")];
        cases.extend(
            [(Form::Null, "null"), (Form::Undefined, "undefined")]
                .map(|(form, tag)| (Class::Record(self.shape(form)), tag)),
        );
        // The tags are strings too.
        cases
            .iter()
            .map(|(_, tag)| *tag)
            .chain(["string", "object"])
            .collect::<Vec<_>>()
            .into_iter()
            .for_each(|tag| _ = self.shape(Form::Text(tag.into())));
        cases.extend(
            self.forms
                .iter()
                .filter(|(form, _)| matches!(form, Form::Text(_)))
                .map(|(_, &id)| (Class::Record(id), "string")),
        );
        let mut answer = |tag: &str| at.give(self.constant(Form::Text(tag.into()), at));
        let mut body: Vec<Stmt> = cases
            .into_iter()
            .map(|(class, tag)| at.when(at.is(class, value.clone()), vec![answer(tag)]))
            .collect();
        body.push(answer("object"));
        body
    }

    /// The shapes that have all these fields, with the index of the first.
    fn shapes_with(&self, wanted: &[&str]) -> Vec<(Class, usize)> {
        let find = |names: &[String], name: &&str| names.iter().position(|own| own == name);
        let shapes = self.forms.iter().filter_map(|(form, &id)| match form {
            Form::Object(names) if wanted.iter().all(|name| find(names, name).is_some()) => {
                Some((Class::Record(id), find(names, &wanted[0])?))
            }
            _ => None,
        });
        shapes.collect()
    }

    fn get_field(&mut self, name: &str, object: Expr, at: At) -> Vec<Stmt> {
        let case = |(class, index)| {
            at.when(at.is(class, object.clone()), vec![at.give(at.field(object.clone(), index))])
        };
        let cases: Vec<Stmt> = self.shapes_with(&[name]).into_iter().map(case).collect();
        cases.into_iter().chain([at.give(self.constant(Form::Undefined, at))]).collect()
    }

    fn length(&mut self, list: LocalId, at: At) -> Vec<Stmt> {
        if !self.source.has_record_lists {
            return vec![
                at.when(self.is(Form::Cell, at.local(list), at), vec![at.give(at.field(at.local(list), 2))]),
                at.give(at.int(0)),
            ];
        }
        let is_cell =
            self.shapes_with(&["next", "data"]).into_iter().map(|(class, _)| at.is(class, at.local(list)));
        let is_cell = is_cell.fold(at.test(ExprKind::Bool(false)), |a, b| at.or(a, b));
        let count = self.new_local("count", cairn_ir::Type::Any);
        let next = self.help(Helper::Field("next".into()), vec![at.local(list)], at);
        let step = vec![at.set(list, next), at.set(count, at.arith(Arith::Add, at.local(count), at.int(1)))];
        vec![at.set(count, at.int(0)), at.repeat(is_cell, step), at.give(at.local(count))]
    }

    fn print(&mut self, value: LocalId, at: At) -> Vec<Stmt> {
        let x = || at.local(value);
        let either = StmtKind::If {
            test: at.unboxed(x()),
            then: vec![at.print("true")],
            otherwise: vec![at.print("false")],
        };
        let mut cases = vec![
            (Class::Int, vec![at.serve(Service::PrintInt, vec![x()])]),
            (Class::Bool, vec![at.stmt(either)]),
            (Class::Function, vec![at.print("<function>")]),
        ];
        for (form, id) in self.forms.clone() {
            let mut part =
                |index| at.stmt(StmtKind::Discard(self.help(Helper::Print, vec![at.field(x(), index)], at)));
            let body = match form {
                Form::Null => vec![at.print("null")],
                Form::Undefined => vec![at.print("undefined")],
                Form::Text(text) => vec![at.print(&format!("{text:?}"))],
                Form::Nil => vec![at.print("[]")],
                Form::Cell => {
                    let step = vec![at.print(", "), at.set(value, at.field(x(), 1)), part(0)];
                    vec![
                        at.print("["),
                        part(0),
                        at.repeat(at.is(Class::Record(id), at.field(x(), 1)), step),
                        at.print("]"),
                    ]
                }
                Form::Object(names) => {
                    let field = |(index, name)| {
                        [at.print(&format!("{}{name}: ", if index == 0 { "" } else { ", " })), part(index)]
                    };
                    let fields: Vec<Stmt> = names.iter().enumerate().flat_map(field).collect();
                    [at.print("{")].into_iter().chain(fields).chain([at.print("}")]).collect()
                }
            };
            cases.push((Class::Record(id), body));
        }
        let case = |(class, body): (Class, Vec<Stmt>)| {
            at.when(at.is(class, x()), body.into_iter().chain([at.give(x())]).collect())
        };
        cases.into_iter().map(case).chain([at.give(x())]).collect()
    }
}

/// From -100 to 100, by a linear congruential generator, so that every run and engine sees the same numbers.
fn random(at: At) -> Vec<Stmt> {
    let seed = || at.any(ExprKind::Global(SEED));
    let next = at.arith(Arith::Add, at.arith(Arith::Mul, seed(), at.int(1_103_515_245)), at.int(12_345));
    let scaled = at.arith(Arith::Rem, at.arith(Arith::Div, seed(), at.int(1 << 16)), at.int(201));
    vec![
        at.stmt(StmtKind::SetGlobal(SEED, at.arith(Arith::Rem, next, at.int(1i64 << 31)))),
        at.give(at.arith(Arith::Sub, scaled, at.int(100))),
    ]
}
