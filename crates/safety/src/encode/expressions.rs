//! Expressions as terms, with an obligation for each check on the way.

use cairn_diagnostics::Span;
use cairn_ir::tree::{Callee, Expr, ExprKind};
use cairn_ir::{Compare, Service, Type};
use cairn_logic::{Sort, Term};

use super::objects::is_object;
use super::state::Slot;
use super::value::{ID, LENGTH, NULL_LENGTH, Value};
use super::{Encoder, address};
use crate::analysis::{Field, Holder, Node};
use crate::formula::{between, compare, constant, eq, int, is_length, lt, when};
use crate::sites::{Demand, Site};

impl<'a> Encoder<'a> {
    /// Evaluates from left to right. Arithmetic is followed only in the operands that are marked.
    pub(super) fn operands(&mut self, operands: impl IntoIterator<Item = (&'a Expr, bool)>) -> Vec<Value> {
        let (first, was_precise) = (self.held, self.is_precise);
        for (operand, is_precise) in operands {
            self.is_precise = is_precise;
            let value = self.value(operand);
            self.hold(value);
        }
        self.is_precise = was_precise;
        self.release(first)
    }

    pub(super) fn hold(&mut self, value: Value) {
        self.state.slots.insert(Slot::Held(self.held), value);
        self.held += 1;
    }

    pub(super) fn release(&mut self, first: usize) -> Vec<Value> {
        let held = first..std::mem::replace(&mut self.held, first);
        held.map(|index| self.state.slots.remove(&Slot::Held(index)).expect("every path keeps what is held"))
            .collect()
    }

    pub(super) fn operand(&mut self, expr: &'a Expr, is_precise: bool) -> Value {
        let was_precise = std::mem::replace(&mut self.is_precise, is_precise);
        let value = self.value(expr);
        self.is_precise = was_precise;
        value
    }

    fn value(&mut self, expr: &'a Expr) -> Value {
        let value = self.evaluate(expr);
        if matches!(expr.kind, ExprKind::Index(..) | ExprKind::GetField(..) | ExprKind::Call(..))
            && self.symbols.bound.is_empty()
        {
            self.latest.insert(address(expr), value.measure().clone());
        }
        value
    }

    fn evaluate(&mut self, expr: &'a Expr) -> Value {
        let class = |this: &Self| this.flow.class(this.frame.function, expr);
        match &expr.kind {
            ExprKind::Word(word) => int(*word).into(),
            ExprKind::Int(exact) => int(exact.clone()).into(),
            ExprKind::Bool(truth) => Term::bool(*truth).into(),
            ExprKind::UnsetArray => Value::unset(self.flow, class(self)),
            ExprKind::Null => int(0).into(),
            ExprKind::Local(local) => self.state.slots[&self.local(*local)].clone(),
            ExprKind::Global(global) => self.state.slots[&Slot::Global(*global)].clone(),
            ExprKind::Arith(arith, left, right) => {
                let a = self.value(left).term();
                let b = self.operand(right, self.is_precise || arith.divides()).term();
                if arith.divides() {
                    self.check(Site { span: expr.span, demand: Demand::Divisor(right) }, &[&b]);
                }
                if self.is_precise && arith.divides() && constant(&b).is_some() {
                    self.hints.compared.push(b.clone());
                }
                self.arithmetic(*arith, &a, &b, expr.ty).into()
            }
            ExprKind::Compare(op, left, right) => {
                let is_relevant = self.flow.is_relevant_comparison(expr);
                let (a, b) = (self.operand(left, is_relevant), self.operand(right, is_relevant));
                match left.ty {
                    Type::Object(_) => same_objects(*op, &a.term(), &b.term()).into(),
                    _ => self.comparison(*op, a, b, is_relevant).into(),
                }
            }
            ExprKind::Not(operand) => self.value(operand).term().negated().into(),
            ExprKind::And(left, right) => self.both(left, right, Term::clone).into(),
            ExprKind::Or(left, right) => self.both(left, right, Term::negated).into(),
            ExprKind::Length(array) => {
                let value = self.value(array);
                self.check_null(array, &value);
                self.seen_length(value.measure()).into()
            }
            ExprKind::New(layout, values) => {
                let fields = (0..).map(|index| Field::of(expr, index));
                let operands: Vec<_> =
                    values.iter().zip(fields).map(|(value, it)| (value, self.is_relevant(it))).collect();
                let values = self.operands(operands);
                self.new_object(*layout, values).into()
            }
            ExprKind::GetField(object, index) => {
                let value = self.value(object);
                self.check_null(object, &value);
                self.get_field(Field::of(object, *index), &value.term())
            }
            ExprKind::Index(array, index) => {
                let values = self.operands([(&**array, true), (&**index, true)]);
                self.check_index(expr.span, [array, index], &values);
                self.load(&values[0], values[1].measure())
            }
            ExprKind::Text(text) if self.flow.tracks_cells(class(self)) => {
                self.literal(class(self), text.iter().map(|&cell| int(cell).into()).collect())
            }
            ExprKind::Text(text) => self.allocate(class(self), int(text.len()), &[]),
            ExprKind::ArrayOf(cells) => {
                let is_tracked = self.flow.tracks_cells(class(self));
                let cells = self.operands(cells.iter().map(|cell| (cell, is_tracked)));
                self.literal(class(self), cells)
            }
            ExprKind::NewArray(sizes) => {
                let lengths: Vec<Term> = sizes.iter().map(|size| self.operand(size, true).term()).collect();
                for (size, length) in sizes.iter().zip(&lengths) {
                    self.check(Site { span: size.span, demand: Demand::Size(size) }, &[length]);
                    self.check(Site { span: size.span, demand: Demand::Room }, &[length]);
                }
                self.new_array(class(self), &lengths)
            }
            ExprKind::Concat(left, right) => {
                let values = self.operands([(&**left, true), (&**right, true)]);
                self.check_null(left, &values[0]);
                self.check_null(right, &values[1]);
                self.concatenation(class(self), &values[0], &values[1])
            }
            ExprKind::Call(Callee::Function(callee), args) => self.call(*callee, args, expr.span).remove(0),
            ExprKind::Call(Callee::Service(service), args) => {
                let class = expr.ty.element().map(|_| class(self));
                self.service(*service, args, class).remove(0)
            }
            ExprKind::Bound(level) => self.symbols.bound[*level as usize].term().into(),
            ExprKind::Old(inner) => self.old_value(inner),
            _ => unreachable!("only first-order programs are proved"),
        }
    }

    pub(super) fn is_relevant(&self, field: Field) -> bool {
        self.flow.is_relevant(self.flow.node(Holder::Field(field)))
    }

    /// `values` start with those of the array and the index.
    pub(super) fn check_index(&mut self, span: Span, [array, index]: [&'a Expr; 2], values: &[Value]) {
        self.check_null(array, &values[0]);
        let length = self.seen_length(values[0].measure());
        self.check(Site { span, demand: Demand::Index { array, index } }, &[values[1].measure(), &length]);
    }

    fn comparison(&mut self, op: Compare, a: Value, b: Value, is_relevant: bool) -> Term {
        if a.class.is_none() {
            let (a, b) = (a.term(), b.term());
            if is_relevant && *a.sort() == Sort::Int {
                self.hints.compared.extend([a.clone(), b.clone()]);
            }
            return compare(op, &a, &b);
        }
        let null = int(NULL_LENGTH);
        if *a.measure() == null || *b.measure() == null {
            return compare(op, a.measure(), b.measure());
        }
        // Nothing is claimed of whether two empty arrays are the same one.
        let is_same = if self.flow.is_annotated {
            let ids = vec![a.parts[ID].clone(), b.parts[ID].clone()];
            self.symbols.standing_for("same", &Term::apply("same", ids, Sort::Bool))
        } else {
            self.symbols.fresh("same", Sort::Bool)
        };
        self.state.assume(Term::and([
            when([is_same.clone()], eq(&a.parts[LENGTH], &b.parts[LENGTH])),
            when([lt(&int(0), &a.parts[LENGTH])], eq(&is_same, &eq(&a.parts[ID], &b.parts[ID]))),
        ]));
        if self.flow.has_null_arrays {
            self.state.assume(when([a, b].map(|it| eq(it.measure(), &null)), is_same.clone()));
        }
        if op == Compare::Eq { is_same } else { is_same.negated() }
    }

    /// A conjunction that stops early, or with `sign` a negation, a disjunction.
    fn both(&mut self, left: &'a Expr, right: &'a Expr, sign: fn(&Term) -> Term) -> Term {
        let (first, mut second) = (sign(&self.value(left).term()), Term::bool(true));
        if first.is(false) {
            right.each(&mut |skipped| _ = self.latest.remove(&address(skipped)));
        }
        let needed_before = self.claim_needs.as_ref().map_or(0, Vec::len);
        if self.claim_needs.is_none() {
            self.branch(&first, |this| second = sign(&this.value(right).term()), |_| {});
        } else if !first.is(false) {
            // A claim changes nothing, and passes no check.
            second = sign(&self.value(right).term());
        }
        for need in self.claim_needs.iter_mut().flatten().skip(needed_before) {
            *need = when([first.clone()], need.clone());
        }
        sign(&Term::and([first, second]))
    }

    /// `class` is that of an array that it gives.
    pub(super) fn service(&mut self, service: Service, args: &'a [Expr], class: Option<Node>) -> Vec<Value> {
        let (operands, args) = (args, self.operands(args.iter().map(|arg| (arg, false))));
        operands.iter().zip(&args).for_each(|(operand, arg)| self.check_null(operand, arg));
        let Some(class) = class else {
            let results: Vec<Term> =
                service.signature().1.iter().map(|&ty| self.any_scalar("input", ty, true)).collect();
            match service {
                Service::ReadChar => {
                    self.state.assume(between(&int(-1), &results[0], &int(u32::from(char::MAX))))
                }
                Service::ParseWord => {
                    self.state.assume(Term::or([results[1].clone(), eq(&results[0], &int(0))]));
                    self.state.assume(when([results[1].clone()], lt(&int(0), args[0].measure())));
                    self.origin.inputs.push(results[0].clone());
                }
                Service::InitialInt | Service::InitialBool => {
                    let number = constant(args[0].measure()).and_then(|number| usize::try_from(number).ok());
                    self.origin.locations.extend(number.map(|number| (number, results[0].clone())));
                }
                _ => {}
            }
            return results.into_iter().map(Value::from).collect();
        };
        let length = self.symbols.fresh("length(input)", Sort::Int);
        let (least, most) = match service {
            Service::FormatWord => (1, 20),
            Service::Timestamp => (0, 0),
            Service::Arguments => (1, cairn_ir::MAX_LENGTH),
            _ => (0, cairn_ir::MAX_LENGTH),
        };
        self.state.assume(Term::and([is_length(&length), between(&int(least), &length, &int(most))]));
        let code_points = [int(0), int(u32::from(char::MAX))];
        let ranges = match service {
            Service::FormatWord => vec![int(b'-'), int(b'9')],
            Service::Arguments => [[int(0), int(cairn_ir::MAX_LENGTH)], code_points].concat(),
            _ => code_points.to_vec(),
        };
        vec![self.allocate(class, length, &ranges)]
    }
}

/// A test against null is written as the checks are, so that it gives the same guesses.
fn same_objects(op: Compare, a: &Term, b: &Term) -> Term {
    let is_same = match (a, b) {
        (it, null) | (null, it) if *null == int(0) => is_object(it).negated(),
        _ => eq(a, b),
    };
    if op == Compare::Eq { is_same } else { is_same.negated() }
}

/// The first value of a scalar global.
pub fn initial(ty: Type, word: i64) -> Term {
    if ty == Type::Bool { Term::bool(word != 0) } else { int(word) }
}
