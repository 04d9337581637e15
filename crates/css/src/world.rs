//! The heap, the globals and the console, and the rules of the instructions that compute with them.

use std::iter;
use std::time::Duration;

use cairn_ir::{Arith, Class, MAX_LENGTH, Service};
use cairn_runtime::exact::{self, Int};
use cairn_runtime::state::Constant;
use cairn_runtime::{Console, Fault, Settings, Stop, text};

use crate::Clock;
use crate::code::{Code, Packed, Primitive};
use crate::heap::{Extra, Heap, Kind, Object, Value, array_bytes};
use crate::packets::packet_bytes;

/// Why no step is taken. The configuration is as it was.
pub(crate) enum NoStep {
    /// No rule applies, and this is what the instruction needs.
    Stuck(&'static str),
    Stop(Stop),
}

impl<T: Into<Stop>> From<T> for NoStep {
    fn from(stop: T) -> NoStep {
        NoStep::Stop(stop.into())
    }
}

pub(crate) const MORE_VALUES: &str = "more values on the stack";
pub(crate) const AN_INTEGER: &str = "an integer";
pub(crate) const A_BOOLEAN: &str = "a boolean";
pub(crate) const AN_ARRAY: &str = "an array";
const ONE_KIND: &str = "cells of one kind: words, booleans, arrays or objects";

pub(crate) struct World<'a, 'io> {
    code: &'a Code,
    pub heap: Heap,
    pub globals: Vec<Value>,
    pub console: &'a mut Console<'io>,
    arguments: &'a [String],
    clock: Option<Clock<'a>>,
    /// What the clock said when the run started.
    started: Duration,
}

fn word(value: Value) -> Result<i64, NoStep> {
    if value.kind == Kind::Word {
        Ok(value.bits)
    } else {
        Err(NoStep::Stuck("an integer that fits in 64 bits"))
    }
}

pub(crate) fn truth(value: Value) -> Result<bool, NoStep> {
    if value.kind == Kind::Bool { Ok(value.bits != 0) } else { Err(NoStep::Stuck(A_BOOLEAN)) }
}

fn size(value: Value) -> Result<usize, NoStep> {
    let size = word(value)?;
    if (0..=MAX_LENGTH).contains(&size) { Ok(size as usize) } else { Err(Fault::BadSize { size }.into()) }
}

impl Packed {
    pub fn kind(self) -> Kind {
        match self {
            Packed::Record => Kind::Record,
            Packed::Closure => Kind::Closure,
            Packed::Thunk => Kind::Thunk,
            Packed::Object => Kind::Object,
        }
    }
}

impl Kind {
    fn fits_cell(self) -> bool {
        matches!(self, Kind::Word | Kind::Bool | Kind::Array | Kind::Object)
    }
}

impl Heap {
    fn array_at(&self, value: Value) -> Result<&Object, NoStep> {
        if value.kind == Kind::Array { Ok(self.object(value)) } else { Err(NoStep::Stuck(AN_ARRAY)) }
    }

    fn text_at(&self, value: Value) -> Result<&[i64], NoStep> {
        let array = self.array_at(value)?;
        let is_text = array.kind == Kind::Word || array.cells.is_empty();
        if is_text { Ok(&array.cells) } else { Err(NoStep::Stuck("an array of words")) }
    }

    fn integer(&self, value: Value) -> Result<Int, NoStep> {
        self.int(value).ok_or(NoStep::Stuck(AN_INTEGER))
    }

    fn checked_index(&self, array: Value, index: Value) -> Result<usize, NoStep> {
        let (length, index) = (self.array_at(array)?.cells.len() as i64, word(index)?);
        if (0..length).contains(&index) {
            Ok(index as usize)
        } else {
            Err(Fault::BadIndex { index, length }.into())
        }
    }

    /// The entry and the slot.
    fn checked_field(&self, object: Value, index: usize) -> Result<(usize, usize), NoStep> {
        let place = match object {
            Value::NULL => return Err(Fault::NullObject.into()),
            Value { kind: Kind::Object, bits } => self.packets.field(bits, index),
            _ => None,
        };
        place.ok_or(NoStep::Stuck("an object with that field"))
    }

    fn nested(&mut self, sizes: &[usize], fill: Value) -> Result<Value, Fault> {
        let [length, inner @ ..] = sizes else { return Ok(fill) };
        let mut cells = self.cells(iter::repeat_n(fill.bits, *length))?;
        if inner.is_empty() {
            return self.array(fill.kind, cells);
        }
        for cell in &mut cells {
            *cell = self.nested(inner, fill)?.bits;
        }
        self.array(Kind::Array, cells)
    }
}

impl<'a, 'io> World<'a, 'io> {
    pub fn new(
        code: &'a Code,
        console: &'a mut Console<'io>,
        settings: &'a Settings,
        clock: Option<Clock<'a>>,
    ) -> Self {
        let (heap, globals) = (Heap::new(settings), vec![Value::UNSET; code.globals.len()]);
        World {
            code,
            heap,
            globals,
            console,
            arguments: &settings.arguments,
            clock,
            started: clock.map_or(Duration::ZERO, |now| now()),
        }
    }

    /// Applies a rule to the end of `live`, which holds every value of every frame. Gives what replaces
    /// the operands, padded with `UNSET`.
    pub fn apply(&mut self, primitive: &Primitive, live: &[Value]) -> Result<[Value; 2], NoStep> {
        let operands = &live[live.len() - primitive.arity().0..];
        let result = match (primitive, operands) {
            (Primitive::Op(arith), &[n2, n1]) => self.exact(*arith, n1, n2, live)?,
            (Primitive::Compare(compare), &[n2, n1]) => {
                Value::bool(compare.holds(self.heap.integer(n1)?, self.heap.integer(n2)?))
            }
            (Primitive::Op64(arith), &[w2, w1]) => {
                let result = arith.on_words(word(w1)?, word(w2)?);
                Value::word(result.ok_or_else(|| Fault::ZeroDivisor { dividend: w1.bits.to_string() })?)
            }
            (Primitive::Same, &[a, b]) if !self.heap.is(Class::Int, a) || !self.heap.is(Class::Int, b) => {
                Value::bool(a == b)
            }
            (Primitive::Same, _) => return Err(NoStep::Stuck("a value that is no integer")),
            (Primitive::Empty, _) => Value::EMPTY,
            (Primitive::Null, _) => Value::NULL,
            (Primitive::NotNull(_), &[Value::NULL, ..]) => Err(Fault::NullObject)?,
            (Primitive::NotNull(_), &[Value::EMPTY, ..]) => Err(Fault::NullArray)?,
            (Primitive::NotNull(_), _) => Value::UNSET,
            (&Primitive::GetField(index), &[o]) => {
                let (entry, slot) = self.heap.checked_field(o, index)?;
                self.heap.packets.entries[entry].slot(slot)
            }
            (&Primitive::SetField(index), &[o, v]) => {
                let (entry, slot) = self.heap.checked_field(o, index)?;
                self.heap.packets.entries[entry].set_slot(slot, v);
                Value::UNSET
            }
            (Primitive::Text(cells), _) => self.text(cells, live)?,
            (Primitive::Array(count), cells) => {
                let kind = cells.first().map_or(Kind::Word, |cell| cell.kind);
                if !kind.fits_cell() || cells.iter().any(|cell| cell.kind != kind) {
                    return Err(NoStep::Stuck(ONE_KIND));
                }
                self.reserve(array_bytes(*count), live)?;
                let cells = self.heap.cells(cells.iter().map(|cell| cell.bits))?;
                self.heap.array(kind, cells)?
            }
            (Primitive::Size(_), &[n, ..]) => size(n).map(|_| Value::UNSET)?,
            (Primitive::New(_), &[ref sizes @ .., fill]) => {
                let sizes = sizes.iter().map(|&n| size(n)).collect::<Result<Vec<_>, _>>()?;
                if !fill.kind.fits_cell() {
                    return Err(NoStep::Stuck(ONE_KIND));
                }
                let around =
                    |row: u64, &n: &usize| row.saturating_mul(n as u64).saturating_add(array_bytes(n));
                self.reserve(sizes.iter().rev().fold(0, around), live)?;
                self.heap.nested(&sizes, fill)?
            }
            (Primitive::Length, &[a]) => Value::word(self.heap.array_at(a)?.cells.len() as i64),
            (Primitive::Index, &[a, i]) => {
                let index = self.heap.checked_index(a, i)?;
                Value { kind: self.heap.object(a).kind, bits: self.heap.object(a).cells[index] }
            }
            (Primitive::Update, &[a, i, v]) => {
                let index = self.heap.checked_index(a, i)?;
                if self.heap.object(a).kind != v.kind {
                    return Err(NoStep::Stuck(ONE_KIND));
                }
                self.heap.objects[a.bits as usize].cells[index] = v.bits;
                Value::UNSET
            }
            (Primitive::Concat, &[a, b]) => self.concat(a, b, live)?,
            (Primitive::Assert, &[b]) => truth(b)?.then_some(Value::UNSET).ok_or(Fault::AssertionFailed)?,
            (&Primitive::Pack(packed, tag, _), parts) => self.pack(packed, tag, parts.len(), live)?,
            (&Primitive::Field(index), &[r]) => {
                let field = (r.kind == Kind::Record).then(|| self.heap.packets.parts(r).nth(index));
                field.flatten().ok_or(NoStep::Stuck("a record with that field"))?
            }
            (&Primitive::Is(class), &[v]) => Value::bool(self.heap.is(class, v)),
            (Primitive::Arity, &[f]) => Value::word(self.closure(f)?.1 as i64),
            (Primitive::Fail(message), _) => Err(Fault::Raised(text::string(message)))?,
            (Primitive::Sys(service), _) => return self.serve(*service, operands, live),
            _ => unreachable!("the operands were counted"),
        };
        Ok([result, Value::UNSET])
    }

    /// Packs the last `count` of `live`.
    #[inline]
    pub fn pack(&mut self, packed: Packed, tag: usize, count: usize, live: &[Value]) -> Result<Value, Fault> {
        if packed == Packed::Record && count == 0 {
            return Ok(Value { kind: Kind::Atom, bits: tag as i64 });
        }
        self.reserve(packet_bytes(count), live)?;
        self.heap.pack(packed.kind(), tag, &live[live.len() - count..])
    }

    /// A closure's function, and how many arguments it still needs.
    pub fn closure(&self, value: Value) -> Result<(usize, usize), NoStep> {
        if value.kind != Kind::Closure {
            return Err(NoStep::Stuck("a closure"));
        }
        let closure = self.heap.packet(value);
        Ok((
            closure.tag as usize,
            self.code.functions[closure.tag as usize].params - self.heap.packets.count_parts(value),
        ))
    }

    #[inline]
    pub fn reserve(&mut self, bytes: u64, live: &[Value]) -> Result<(), Fault> {
        self.heap.reserve(bytes, [live, &self.globals])
    }

    pub fn constant(&mut self, constant: &Constant, live: &[Value]) -> Result<Value, Fault> {
        match constant {
            Constant::Bool(truth) => Ok(Value::bool(*truth)),
            Constant::Int(int) => self.int(int.clone(), live),
        }
    }

    fn int(&mut self, int: Int, live: &[Value]) -> Result<Value, Fault> {
        if let Ok(word) = i64::try_from(&int) {
            return Ok(Value::word(word));
        }
        self.reserve(array_bytes(0) + exact::bytes(&int), live)?;
        self.heap.big(int)
    }

    #[inline(never)]
    pub fn exact(&mut self, arith: Arith, a: Value, b: Value, live: &[Value]) -> Result<Value, NoStep> {
        let (a, b) = (self.heap.integer(a)?, self.heap.integer(b)?);
        let result = match arith {
            Arith::Add => a + b,
            Arith::Sub => a - b,
            Arith::Mul => exact::multiply(&a, &b, self.heap.limit)?,
            Arith::Div => exact::divide(&a, &b)?,
            Arith::Rem => exact::remainder(&a, &b)?,
            Arith::MulHigh => unreachable!("only words have an upper half"),
        };
        Ok(self.int(result, live)?)
    }

    fn text(&mut self, cells: &[i64], live: &[Value]) -> Result<Value, Fault> {
        self.reserve(array_bytes(cells.len()), live)?;
        let cells = self.heap.cells(cells.iter().copied())?;
        self.heap.array(Kind::Word, cells)
    }

    fn concat(&mut self, a: Value, b: Value, live: &[Value]) -> Result<Value, NoStep> {
        let (left, right) = (self.heap.array_at(a)?, self.heap.array_at(b)?);
        let kind = if left.cells.is_empty() { right.kind } else { left.kind };
        if !right.cells.is_empty() && right.kind != kind {
            return Err(NoStep::Stuck(ONE_KIND));
        }
        let length = size(Value::word((left.cells.len() + right.cells.len()) as i64))?;
        self.reserve(array_bytes(length), live)?;
        let mut cells = self.heap.room(length)?;
        cells.extend_from_slice(&self.heap.object(a).cells);
        cells.extend_from_slice(&self.heap.object(b).cells);
        Ok(self.heap.array(kind, cells)?)
    }

    fn serve(&mut self, service: Service, operands: &[Value], live: &[Value]) -> Result<[Value; 2], NoStep> {
        let result = match (service, operands) {
            (Service::Print, &[a]) => self.console.print(self.heap.text_at(a)?).map(|()| Value::UNSET)?,
            (Service::PrintLine, &[a]) => {
                self.console.print(self.heap.text_at(a)?)?;
                self.console.print_str("\n").map(|()| Value::UNSET)?
            }
            (Service::PrintInt, &[n]) => {
                self.console.print_str(&self.heap.integer(n)?.to_string()).map(|()| Value::UNSET)?
            }
            (Service::ReadLine, _) => {
                let line = self.console.read_line(self.heap.limit)?;
                self.text(&line, live)?
            }
            (Service::ReadChar, _) => Value::word(self.console.read_char()?.map_or(-1, |found| found as i64)),
            (Service::AtEnd, _) => Value::bool(self.console.at_end()),
            (Service::ParseWord, &[a]) => {
                let parsed = text::parse_word(self.heap.text_at(a)?);
                return Ok([Value::word(parsed.unwrap_or(0)), Value::bool(parsed.is_some())]);
            }
            (Service::ParseInt, &[a]) => {
                let parsed = exact::parse(&text::string(self.heap.text_at(a)?));
                let is_integer = Value::bool(parsed.is_some());
                return Ok([self.int(parsed.unwrap_or_default(), live)?, is_integer]);
            }
            (Service::Refuse, &[a]) => Err(Stop::Refused(text::string(self.heap.text_at(a)?)))?,
            (Service::FormatWord, &[w]) => self.text(text::format_word(word(w)?, &mut [0; 20]), live)?,
            (Service::Timestamp, _) => {
                let stamp = self.text(&[], live)?;
                let now = self.clock.map_or(0, |now| now().saturating_sub(self.started).as_micros() as i64);
                self.heap.objects[stamp.bits as usize].extra = Some(Box::new(Extra::Stamp(now)));
                stamp
            }
            (Service::Elapsed, _) if self.clock.is_none() => return Err(NoStep::Stuck("a clock")),
            (Service::Elapsed, &[later, earlier]) => {
                // An array that is no timestamp counts as the time at which the run started.
                let time = |stamp| match self.heap.array_at(stamp)?.extra.as_deref() {
                    Some(&Extra::Stamp(time)) => Ok::<_, NoStep>(time),
                    _ => Ok(0),
                };
                Value::word((time(later)? - time(earlier)?) / 1000)
            }
            (Service::Arguments, _) => {
                let texts: Vec<_> = self.arguments.iter().map(|argument| text::cells(argument)).collect();
                let bytes = texts.iter().map(|text| array_bytes(text.len())).sum::<u64>();
                self.reserve(bytes + array_bytes(texts.len()), live)?;
                let rows = texts.into_iter().map(|text| Ok(self.heap.array(Kind::Word, text)?.bits));
                let rows = rows.collect::<Result<_, Fault>>()?;
                self.heap.array(Kind::Array, rows)?
            }
            _ => unreachable!("a script's state is the machine's own, and needs no service"),
        };
        Ok([result, Value::UNSET])
    }
}
