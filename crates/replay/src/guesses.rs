//! Makes up attempts: first what a hint says, then seeded variations on it.

use cairn_ir::contract::{Annotated, Clause, PointKind};
use cairn_ir::script::Location;
use cairn_ir::tree::ExprKind;
use cairn_ir::{FuncId, Int, LayoutId, Type};
use cairn_runtime::state::Constant;
use fastrand::Rng;

use crate::attempt::{Attempt, EntryPoint};
use crate::survey::Takes;
use crate::value::{MAX_LISTED, Value};
use crate::{Guess, Hint};

const POOL: [i64; 6] = [0, 1, 2, -1, 3, 10];
/// Tried only after many variations, since small values make a better example.
const EXTREMES: [i64; 5] = [100, 1000, -100, i64::MAX, i64::MIN];
const MAX_CELLS: usize = 2_000;
/// The most objects in one argument, apart from the cells of its arrays.
const MAX_OBJECTS: usize = 6;
/// The most arguments or lines, and the most characters in one.
const MAX_TEXTS: usize = 24;
const MAX_TEXT: usize = 300;

/// How the cells of an array are chosen.
#[derive(Clone, Copy)]
enum Fill {
    All(i64),
    Ascending,
    Descending,
    Random,
}

pub struct Guesser<'a> {
    annotated: &'a Annotated,
    takes: Takes,
    hint: &'a Hint,
    /// The words that the hint mentions.
    numbers: Vec<i64>,
    rng: Rng,
    drawn: usize,
    /// Whether the function being given arguments can be given null arrays.
    has_null_arrays: bool,
}

impl<'a> Guesser<'a> {
    pub fn new(annotated: &'a Annotated, takes: Takes, hint: &'a Hint, seed: u64) -> Guesser<'a> {
        let mut numbers: Vec<i64> = hint.inputs.iter().chain(&hint.numbers).filter_map(word).collect();
        for guess in hint.params.iter().chain(hint.locations.iter().map(|(_, guess)| guess)) {
            match guess {
                Guess::Int(int) => numbers.extend(word(int)),
                Guess::Array { length, row_lengths: (shortest, longest) } => {
                    numbers.extend([length, shortest, longest].map(|&n| n as i64))
                }
                Guess::Bool(_) | Guess::Null | Guess::Unknown => {}
            }
        }
        for point in annotated.points.values().filter(|point| point.kind == PointKind::Start) {
            literals(&point.clauses, &mut numbers);
        }
        numbers.sort_unstable();
        numbers.dedup();
        Guesser {
            annotated,
            takes,
            hint,
            numbers,
            rng: Rng::with_seed(seed),
            drawn: 0,
            has_null_arrays: false,
        }
    }

    /// The most literal readings of the hint.
    pub fn hinted(&mut self, entry_point: EntryPoint) -> Vec<Attempt> {
        let inputs: Vec<String> = self.hint.inputs.iter().take(MAX_TEXTS).map(Int::to_string).collect();
        match (entry_point, &self.annotated.program.locations) {
            (EntryPoint::Function(function), _) if function == self.hint.function => {
                let lines = if self.takes.input { inputs } else { Vec::new() };
                let call = |fill| {
                    let arguments =
                        self.arguments(function, |this, guess, ty| this.as_guessed(guess, ty, fill));
                    Attempt::Call { function, arguments, lines: lines.clone() }
                };
                [Fill::All(0), Fill::Ascending, Fill::Descending].map(call).into()
            }
            (EntryPoint::Function(_), _) => Vec::new(),
            (EntryPoint::Main, Some(locations)) => vec![self.state(locations, false)],
            (EntryPoint::Main, None) => {
                let fewest = if self.takes.input { 0 } else { inputs.len() };
                let most = if self.takes.arguments { inputs.len() } else { 0 };
                let split =
                    |at: usize| Attempt::Run { arguments: inputs[..at].into(), lines: inputs[at..].into() };
                (fewest..=most).rev().take(4).map(split).collect()
            }
        }
    }

    pub fn varied(&mut self, entry_point: EntryPoint) -> Attempt {
        self.drawn += 1;
        match (entry_point, &self.annotated.program.locations) {
            (EntryPoint::Function(function), _) => {
                let known = self.numbers.len();
                literals(&self.annotated.contracts[function.index()].requires, &mut self.numbers);
                let arguments = self.varied_arguments(function);
                self.numbers.truncate(known);
                Attempt::Call { function, arguments, lines: self.texts(self.takes.input, true) }
            }
            (EntryPoint::Main, Some(locations)) => self.state(locations, true),
            (EntryPoint::Main, None) => Attempt::Run {
                arguments: self.texts(self.takes.arguments, false),
                lines: self.texts(self.takes.input, true),
            },
        }
    }

    fn one_in(&mut self, chances: u8) -> bool {
        self.rng.u8(..chances) == 0
    }

    fn number(&mut self) -> i64 {
        let mentioned = self.rng.choice(&self.numbers).copied();
        match (self.rng.u8(..10), mentioned) {
            (0..3, Some(number)) => number,
            (3, Some(number)) => number.saturating_add(self.rng.i64(-1..=1)),
            (4, _) => self.rng.i64(-3..10),
            (5, _) if self.drawn > 100 => EXTREMES[self.rng.usize(..EXTREMES.len())],
            _ => POOL[self.rng.usize(..POOL.len())],
        }
    }

    /// Short ones come first.
    fn length(&mut self, most: usize) -> usize {
        let mentioned = usize::try_from(self.number()).ok().filter(|&length| length <= most);
        mentioned.filter(|_| self.drawn > 12 && self.one_in(3)).unwrap_or_else(|| {
            let longest = (1 + self.drawn / 4).min(4);
            self.rng.usize(..=longest)
        })
    }

    fn state(&mut self, locations: &[Location], vary: bool) -> Attempt {
        let mut given: Vec<Option<Int>> = vec![None; locations.len()];
        let required = (0..locations.len()).filter(|&index| locations[index].required);
        required.clone().zip(&self.hint.inputs).for_each(|(index, int)| given[index] = Some(int.clone()));
        for (index, guess) in self.hint.locations.iter().filter(|(index, _)| *index < locations.len()) {
            match guess {
                Guess::Int(int) => given[*index] = Some(int.clone()),
                Guess::Bool(truth) => given[*index] = Some(u8::from(*truth).into()),
                _ => {}
            }
        }
        let value = |index: usize| {
            let is_bool = locations[index].ty == Type::Bool;
            let int = match given[index].take() {
                Some(int) if !vary || self.one_in(2) => int,
                None if !vary => Int::ZERO,
                _ if is_bool => self.rng.u8(..2).into(),
                _ => self.number().into(),
            };
            (index, if is_bool { Constant::Bool(int != Int::ZERO) } else { Constant::Int(int) })
        };
        Attempt::Start(required.map(value).collect())
    }

    /// Command-line arguments, or lines of input.
    fn texts(&mut self, wanted: bool, are_lines: bool) -> Vec<String> {
        if !wanted {
            return Vec::new();
        }
        let (count, follow_hint, all_numbers) = (self.length(MAX_TEXTS), self.one_in(3), self.one_in(2));
        let text = |index: usize| match (self.hint.inputs.get(index), self.rng.u8(..5)) {
            (Some(int), _) if follow_hint => int.to_string(),
            (_, 0 | 1) if !all_numbers => "a".repeat(self.length(MAX_TEXT)),
            (_, 2) if !all_numbers => {
                let sample: Vec<char> = "abzAZ09+-*/()[]{}.,~é".chars().collect();
                (0..self.length(MAX_TEXTS)).map(|_| sample[self.rng.usize(..sample.len())]).collect()
            }
            (_, 3) if !all_numbers && are_lines => {
                (0..self.length(MAX_TEXTS)).map(|_| self.number().to_string()).collect::<Vec<_>>().join(" ")
            }
            _ => self.number().to_string(),
        };
        (0..count).map(text).collect()
    }

    fn arguments(
        &mut self,
        id: FuncId,
        mut make: impl FnMut(&mut Self, &Guess, Type) -> Value,
    ) -> Vec<Value> {
        let function = &self.annotated.program.functions[id.index()];
        self.has_null_arrays = function.has_null_arrays;
        let guesses = if id == self.hint.function { &self.hint.params[..] } else { &[] };
        let guesses = guesses.iter().chain(std::iter::repeat(&Guess::Unknown));
        function.locals[..function.params]
            .iter()
            .zip(guesses)
            .map(|(p, guess)| make(self, guess, p.ty))
            .collect()
    }

    /// Lengths and integers often agree with one size, as contracts tend to ask.
    fn varied_arguments(&mut self, function: FuncId) -> Vec<Value> {
        let (size, follow_hint, share) = (self.length(MAX_CELLS), self.one_in(3), self.one_in(4));
        let mut made: Vec<(Type, Value)> = Vec::new();
        self.arguments(function, |this, guess, ty| {
            let fill = match this.rng.u8(..6) {
                0 => Fill::All(0),
                1 => Fill::All(this.number()),
                2 => Fill::Ascending,
                3 => Fill::Descending,
                _ => Fill::Random,
            };
            let twins: Vec<_> = made.iter().filter(|(other, _)| *other == ty).collect();
            let value = match (ty, this.rng.choice(twins)) {
                (Type::Array { .. } | Type::Object(_), Some((_, twin))) if share && !this.one_in(3) => {
                    twin.clone()
                }
                _ if follow_hint && !matches!(guess, Guess::Unknown) && !this.one_in(4) => {
                    this.as_guessed(guess, ty, fill)
                }
                (Type::Object(_), _) if this.one_in(5) => Value::Null,
                (Type::Object(layout), _) => {
                    let mut spare = this.length(MAX_OBJECTS);
                    this.object(layout, &mut spare, fill)
                }
                (Type::Array { .. }, _) if this.has_null_arrays && this.one_in(8) => Value::Null,
                (Type::Array { .. }, _) => {
                    let [length, row, other_row] =
                        [(); 3].map(|()| if this.one_in(3) { this.length(MAX_CELLS) } else { size });
                    let rows = if this.one_in(2) { (row, row) } else { (row, other_row) };
                    this.array(ty, length, rows, fill)
                }
                (Type::Bool, _) => Value::Bool(this.rng.bool()),
                _ if this.one_in(3) => Value::Int(size as i64 - i64::from(this.one_in(3))),
                _ => Value::Int(this.number()),
            };
            made.push((ty, value.clone()));
            value
        })
    }

    fn as_guessed(&mut self, guess: &Guess, ty: Type, fill: Fill) -> Value {
        match (ty, guess) {
            (Type::Array { .. }, Guess::Array { length, row_lengths }) => {
                self.array(ty, *length, *row_lengths, fill)
            }
            (Type::Array { .. }, Guess::Null) if self.has_null_arrays => Value::Null,
            (Type::Object(_), Guess::Int(int)) if *int == Int::ZERO => Value::Null,
            (Type::Object(layout), _) => self.object(layout, &mut 0, fill),
            (Type::Array { .. }, _) => self.array(ty, 0, (0, 0), fill),
            (Type::Bool, _) => Value::Bool(matches!(guess, Guess::Bool(true))),
            (_, Guess::Int(int)) => Value::Int(word(int).unwrap_or(0)),
            _ => Value::Int(0),
        }
    }

    /// An object that leads to at most `spare` more. It has no cycle, as it must be written as an expression.
    fn object(&mut self, layout: LayoutId, spare: &mut usize, fill: Fill) -> Value {
        let layout = &self.annotated.program.layouts[layout.index()];
        let values = layout.fields.iter().map(|field| self.field(field.ty, spare, fill)).collect();
        Value::Object(layout.name.clone(), values)
    }

    fn field(&mut self, ty: Type, spare: &mut usize, fill: Fill) -> Value {
        match (ty, fill) {
            (Type::Bool, _) => Value::Bool(self.rng.bool()),
            (Type::Word, Fill::All(int)) => Value::Int(int),
            (Type::Word, _) => Value::Int(self.number()),
            _ if *spare == 0 || self.one_in(4) => Value::Null,
            (Type::Object(layout), _) => {
                *spare -= 1;
                self.object(layout, spare, fill)
            }
            _ => {
                *spare -= 1;
                let element = ty.element().expect("the other fields are arrays");
                Value::Array((0..self.rng.usize(..4)).map(|_| self.field(element, spare, fill)).collect())
            }
        }
    }

    /// One row has the length `odd_row`, and the others `row`. A huge array gives way to a short one.
    fn array(&mut self, ty: Type, length: usize, (odd_row, row): (usize, usize), fill: Fill) -> Value {
        let Type::Array { depth, .. } = ty else { unreachable!("only an array type has cells") };
        let cells = length.saturating_mul(odd_row.max(row).max(1).saturating_pow(depth - 1));
        if cells > MAX_CELLS {
            return self.array(ty, length.min(2), (odd_row.min(1), row.min(1)), fill);
        }
        // A long array is readable only if its cells are alike.
        let is_long = cells > MAX_LISTED && !matches!(fill, Fill::All(_));
        let (fill, odd_one) = (if is_long { Fill::All(0) } else { fill }, self.rng.usize(..length.max(1)));
        let element = ty.element().expect("it is an array type");
        let cell = |index: usize| {
            if let Type::Object(_) = element {
                let mut spare = if cells > MAX_LISTED { 0 } else { 2 };
                return self.field(element, &mut spare, fill);
            }
            if depth > 1 && self.has_null_arrays && index == odd_one && self.one_in(6) {
                return Value::Null;
            }
            if depth > 1 {
                return self.array(element, if index == odd_one { odd_row } else { row }, (row, row), fill);
            }
            let int = match fill {
                Fill::All(int) => int,
                Fill::Ascending => index as i64,
                Fill::Descending => (length - index) as i64,
                Fill::Random => self.number(),
            };
            if element == Type::Bool { Value::Bool(int % 2 != 0) } else { Value::Int(int) }
        };
        Value::Array((0..length).map(cell).collect())
    }
}

fn word(int: &Int) -> Option<i64> {
    i64::try_from(int).ok()
}

/// Adds the integers that the clauses compare with.
fn literals(clauses: &[Clause], out: &mut Vec<i64>) {
    for expr in clauses.iter().flat_map(|clause| clause.claim.expressions()) {
        expr.each(&mut |part| match &part.kind {
            ExprKind::Word(word) => out.push(*word),
            ExprKind::Int(int) => out.extend(word(int)),
            _ => {}
        });
    }
}
