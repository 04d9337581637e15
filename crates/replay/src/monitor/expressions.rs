//! The values of expressions, in code and in claims.

use cairn_ir::tree::{Expr, ExprKind};
use cairn_ir::{Arith, Compare, Int, Type};
use cairn_runtime::{Fault, exact};

use super::{Cell, Halt, Monitor, Run, STEP};

/// The most words in an integer. Beyond it, a single step could take very long.
const LONGEST: usize = 64;

impl Monitor<'_> {
    pub(super) fn values(&mut self, exprs: &[Expr]) -> Run<Vec<Cell>> {
        exprs.iter().map(|expr| self.value(expr)).collect()
    }

    pub(super) fn int(&mut self, expr: &Expr) -> Run<Int> {
        if let Cell::Int(int) = self.value(expr)? { Ok(int) } else { Err(Halt::Unknown) }
    }

    pub(super) fn truth(&mut self, expr: &Expr) -> Run<bool> {
        Ok(self.value(expr)? == Cell::Bool(true))
    }

    pub(super) fn value(&mut self, expr: &Expr) -> Run<Cell> {
        self.step(|this| this.evaluate(expr))
    }

    fn evaluate(&mut self, expr: &Expr) -> Run<Cell> {
        Ok(match &expr.kind {
            ExprKind::Word(word) => Cell::Int((*word).into()),
            ExprKind::Int(int) => Cell::Int(int.clone()),
            ExprKind::Bool(truth) => Cell::Bool(*truth),
            ExprKind::UnsetArray | ExprKind::Null => Cell::Null,
            ExprKind::Local(local) => self.memory.locals[local.index()].clone(),
            ExprKind::Global(global) => self.memory.globals[global.index()].clone(),
            ExprKind::Arith(arith, a, b) => {
                let (a, b) = (self.int(a)?, self.int(b)?);
                Cell::Int(self.arithmetic(*arith, a, b, expr.ty)?)
            }
            ExprKind::Compare(compare, a, b) => {
                let (ty, a, b) = (a.ty, self.value(a)?, self.value(b)?);
                Cell::Bool(self.compare(*compare, &a, &b, ty)?)
            }
            ExprKind::Not(a) => Cell::Bool(!self.truth(a)?),
            ExprKind::And(a, b) => Cell::Bool(self.truth(a)? && self.truth(b)?),
            ExprKind::Or(a, b) => Cell::Bool(self.truth(a)? || self.truth(b)?),
            ExprKind::Length(array) => {
                let array = self.value(array)?;
                Cell::Int(self.cells(&array)?.len().into())
            }
            ExprKind::Index(array, index) => {
                let (array, index) = (self.value(array)?, self.int(index)?);
                let (place, index) = self.locate(&array, &index)?;
                self.memory.heap[place][index].clone()
            }
            ExprKind::GetField(object, field) => match self.value(object)? {
                Cell::Reference(place) => self.memory.heap[place][*field as usize].clone(),
                _ => return Err(Halt::Fault(Fault::NullObject)),
            },
            ExprKind::Text(text) => self.allocate(text.iter().map(|&it| Cell::Int(it.into())).collect())?,
            ExprKind::ArrayOf(parts) | ExprKind::New(_, parts) => {
                let cells = self.values(parts)?;
                self.allocate(cells)?
            }
            ExprKind::NewArray(sizes) => {
                let sizes = sizes.iter().map(|size| self.int(size)).collect::<Run<Vec<Int>>>()?;
                let size = |size| u32::try_from(size).map_err(|_| Halt::Unknown);
                self.new_array(expr.ty, &sizes.iter().map(size).collect::<Run<Vec<u32>>>()?)?
            }
            ExprKind::Concat(left, right) => {
                let (left, right) = (self.value(left)?, self.value(right)?);
                self.allocate([self.cells(&left)?, self.cells(&right)?].concat())?
            }
            ExprKind::Call(callee, args) => self.invoke(*callee, args, expr.span)?.remove(0),
            ExprKind::Bound(level) => {
                Cell::Int(self.bound.as_ref().ok_or(Halt::Unknown)?[*level as usize].clone())
            }
            ExprKind::Old(inner) => self.at_entry(|this| this.value(inner))?,
            ExprKind::Quantified(quantifier, parts) => {
                let wanted = !quantifier.is_universal;
                Cell::Bool(self.witness(parts, wanted)?.is_some() == wanted)
            }
            _ => return Err(Halt::Unknown),
        })
    }

    pub(super) fn cells(&self, array: &Cell) -> Run<&[Cell]> {
        match array {
            Cell::Reference(place) => Ok(&self.memory.heap[*place]),
            _ if self.function().has_null_arrays => Err(Halt::Fault(Fault::NullArray)),
            _ => Ok(&[]),
        }
    }

    /// The array's place in the heap, and the index.
    pub(super) fn locate(&self, array: &Cell, index: &Int) -> Run<(usize, usize)> {
        let length = self.cells(array)?.len();
        match (array, usize::try_from(index), i64::try_from(index)) {
            (Cell::Reference(place), Ok(index), _) if index < length => Ok((*place, index)),
            (_, _, Ok(index)) => Err(Halt::Fault(Fault::BadIndex { index, length: length as i64 })),
            _ => Err(Halt::Fault(Fault::Raised(format!("index {index} is out of bounds")))),
        }
    }

    fn new_array(&mut self, ty: Type, sizes: &[u32]) -> Run<Cell> {
        let Some((&size, inner)) = sizes.split_first() else { return Ok(Cell::unset(ty)) };
        self.spend(STEP * u64::from(size))?;
        let element = ty.element().expect("each size makes a level");
        let cells = (0..size).map(|_| self.new_array(element, inner)).collect::<Run<_>>()?;
        self.allocate(cells)
    }

    fn compare(&self, compare: Compare, a: &Cell, b: &Cell, ty: Type) -> Run<bool> {
        let is_empty = |array| self.cells(array).is_ok_and(<[Cell]>::is_empty);
        match (a, b) {
            (Cell::Int(a), Cell::Int(b)) => Ok(compare.holds(a, b)),
            // An engine may use one empty array for several.
            _ if ty.element().is_some() && a != b && is_empty(a) && is_empty(b) => Err(Halt::Unknown),
            _ => Ok(compare.holds(a == b, true)),
        }
    }

    fn arithmetic(&mut self, arith: Arith, a: Int, b: Int, ty: Type) -> Run<Int> {
        if arith.divides() && b.is_zero() {
            return Err(Halt::Fault(exact::zero_divisor(&a)));
        } else if ty == Type::Word && self.bound.is_none() {
            let words = i64::try_from(a).ok().zip(i64::try_from(b).ok());
            return words.and_then(|(a, b)| arith.on_words(a, b)).map(Int::from).ok_or(Halt::Unknown);
        }
        let words = a.as_sign_words().1.len() + b.as_sign_words().1.len();
        self.spend(if words > LONGEST { u64::MAX } else { (words * words) as u64 })?;
        match arith {
            Arith::Add => Ok(a + b),
            Arith::Sub => Ok(a - b),
            Arith::Mul => Ok(a * b),
            Arith::MulHigh => Ok((a * b) >> 64),
            Arith::Div if ty == Type::Word => Ok(a / b),
            Arith::Rem if ty == Type::Word => Ok(a % b),
            Arith::Div => exact::divide(&a, &b).map_err(Halt::Fault),
            Arith::Rem => exact::remainder(&a, &b).map_err(Halt::Fault),
        }
    }
}
