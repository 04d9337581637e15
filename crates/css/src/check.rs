//! Finds instructions that get stuck whenever they are reached, from what is known of the stack's top.
//!
//! ```text
//! PUSH(1) : PUSH(T) : OP(+)
//!
//! `OP(+)` finds a boolean on top of the stack, so no rule ever applies to it
//! ```

use cairn_diagnostics::Diagnostic;
use cairn_ir::Type;
use cairn_runtime::state::{Constant, Sort};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::code::{Code, END, Function, Instr, Pc, Primitive, TOP};
use crate::codes;
use crate::world::{A_BOOLEAN, AN_ARRAY, AN_INTEGER, MORE_VALUES};

/// How many values are followed, which keeps the work linear.
const DEPTH: usize = 16;

#[derive(Clone, Copy, PartialEq)]
enum Known {
    Anything,
    Fetched(usize),
    Int,
    Bool(Option<bool>),
    Array,
}

use Known::{Anything, Array, Int};
const BOOL: Known = Known::Bool(None);

impl Known {
    fn of(ty: &Type) -> Known {
        match ty {
            Type::Word | Type::Int => Int,
            Type::Bool => BOOL,
            Type::Array { .. } => Array,
            Type::Any | Type::Object(_) => Anything,
        }
    }

    fn noun(self) -> Option<&'static str> {
        match self {
            Anything | Known::Fetched(_) => None,
            Int => Some(AN_INTEGER),
            Known::Bool(_) => Some(A_BOOLEAN),
            Array => Some(AN_ARRAY),
        }
    }

    fn join(self, other: Known) -> Known {
        match (self, other) {
            _ if self == other => self,
            (Known::Bool(_), Known::Bool(_)) => BOOL,
            _ => Anything,
        }
    }
}

#[derive(Clone, Default, PartialEq)]
struct Stack {
    /// The top is first.
    top: Vec<Known>,
    may_be_deeper: bool,
}

impl Stack {
    fn at(&self, depth: usize) -> Known {
        self.top.get(depth).copied().unwrap_or(Anything)
    }

    fn join(&self, other: &Stack) -> Stack {
        Stack {
            top: self.top.iter().zip(&other.top).map(|(a, &b)| a.join(b)).collect(),
            may_be_deeper: self.may_be_deeper || other.may_be_deeper || self.top.len() != other.top.len(),
        }
    }
}

/// How many values an instruction takes, what the first of them must be, and what it gives; tops first.
fn signature(code: &Code, instr: &Instr, stack: &Stack) -> (usize, Vec<Known>, Vec<Known>) {
    let (takes, wants, gives): (_, &[Known], &[Known]) = match *instr {
        Instr::Push(Constant::Int(_)) => (0, &[], &[Int]),
        Instr::Push(Constant::Bool(truth)) => (0, &[], &[Known::Bool(Some(truth))]),
        Instr::Fetch(location) => (0, &[], &[Known::Fetched(location)]),
        Instr::Get(_) => (0, &[], &[Anything]),
        Instr::Sto(_) | Instr::Set(_) | Instr::Pop => (1, &[], &[]),
        Instr::Skip | Instr::Loop { .. } | Instr::Break(_) => (0, &[], &[]),
        Instr::Br(..) => (1, &[BOOL], &[]),
        Instr::Swap => (2, &[], &[stack.at(1), stack.at(0)]),
        Instr::Ret(count) => (count, &[], &[]),
        Instr::Tail(function) => (code.functions[function].params, &[], &[]),
        Instr::Apply(count) | Instr::TailApply(count) => (count + 1, &[], &[Anything]),
        Instr::Force => (1, &[], &[Anything]),
        Instr::Call(function) => {
            let Function { params, results, .. } = code.functions[function];
            (params, &[], &[Anything; DEPTH + 1][..results.unwrap_or(usize::MAX).min(DEPTH + 1)])
        }
        Instr::Primitive(ref primitive) => {
            let takes = primitive.arity().0;
            match *primitive {
                Primitive::Op(_) | Primitive::Op64(_) => (takes, &[Int, Int], &[Int]),
                Primitive::Compare(_) => (takes, &[Int, Int], &[BOOL]),
                Primitive::Same | Primitive::Is(_) => (takes, &[], &[BOOL]),
                Primitive::Pack(..) | Primitive::Field(_) | Primitive::GetField(_) | Primitive::Null => {
                    (takes, &[], &[Anything])
                }
                Primitive::Arity => (takes, &[], &[Int]),
                Primitive::Fail(_) | Primitive::SetField(_) => (takes, &[], &[]),
                Primitive::Empty | Primitive::Text(_) | Primitive::Array(_) => (takes, &[], &[Array]),
                Primitive::Size(_) | Primitive::NotNull(_) => {
                    (takes, &[], &[Anything; DEPTH + 1][..takes.min(DEPTH + 1)])
                }
                Primitive::New(_) => (takes, &[Anything, Int], &[Array]),
                Primitive::Length => (takes, &[Array], &[Int]),
                Primitive::Index => (takes, &[Int, Array], &[Anything]),
                Primitive::Update => (takes, &[Anything, Int, Array], &[]),
                Primitive::Concat => (takes, &[Array, Array], &[Array]),
                Primitive::Assert => (takes, &[BOOL], &[]),
                Primitive::Sys(service) => {
                    let tops = |types: &[Type]| types.iter().rev().map(Known::of).collect();
                    return (takes, tops(service.signature().0), tops(service.signature().1));
                }
            }
        }
    };
    (takes, wants.to_vec(), gives.to_vec())
}

/// The stack after an instruction, or what it lacks.
fn after(code: &Code, instr: &Instr, stack: &Stack) -> Result<Stack, String> {
    let (takes, wants, mut top) = signature(code, instr, stack);
    if takes > stack.top.len() && !stack.may_be_deeper {
        return Err(format!("{MORE_VALUES}: it takes {takes} and finds {}", stack.top.len()));
    }
    for (wanted, found) in wants.iter().zip(&stack.top) {
        if let Some((wanted, found)) = wanted.noun().zip(found.noun()).filter(|(a, b)| a != b) {
            return Err(format!("{wanted}, and finds {found}"));
        }
    }
    top.extend(stack.top.iter().skip(takes));
    let may_be_deeper = stack.may_be_deeper || top.len() > DEPTH;
    top.truncate(DEPTH);
    Ok(Stack { top, may_be_deeper })
}

/// The stack before each instruction that may be reached.
fn stacks(code: &Code, function: &Function) -> FxHashMap<Pc, Stack> {
    let mut stacks = FxHashMap::<Pc, Stack>::default();
    let mut waiting = vec![(function.entry, Stack::default())];
    while let Some((pc, arriving)) = waiting.pop() {
        let stack = stacks.get(&pc).map_or(arriving.clone(), |known| known.join(&arriving));
        if stacks.insert(pc, stack.clone()).as_ref() == Some(&stack) || pc == END {
            continue;
        }
        let node = &code.nodes[pc];
        let Ok(left) = after(code, &node.instr, &stack) else { continue };
        let targets = match (&node.instr, stack.at(0)) {
            (&Instr::Br(yes, no), Known::Bool(Some(truth))) => vec![if truth { yes } else { no }],
            (&Instr::Br(yes, no), _) => vec![yes, no],
            (&Instr::Loop { test: target, .. } | &Instr::Break(target), _) => vec![target],
            (instr, _) if instr.leaves() => vec![],
            _ => vec![node.next],
        };
        waiting.extend(targets.into_iter().map(|target| (target, left.clone())));
    }
    stacks
}

/// An error for each instruction that gets stuck whenever it is reached.
pub fn check(code: &Code) -> Vec<Diagnostic> {
    let mut errors = Vec::new();
    let set = code
        .nodes
        .iter()
        .filter_map(|node| if let Instr::Set(global) = node.instr { Some(global) } else { None });
    let set: FxHashSet<_> = set.collect();
    for (index, function) in code.functions.iter().enumerate() {
        let stacks = stacks(code, function);
        let store =
            |&pc: &Pc| if let Instr::Sto(location) = code.nodes[pc].instr { Some(location) } else { None };
        let stored: FxHashSet<_> = stacks.keys().filter_map(store).chain(0..function.params).collect();
        let never_returns = |function: &Function| {
            let stacks = self::stacks(code, function);
            stacks.contains_key(&END) && !stacks.keys().any(|&pc| code.nodes[pc].instr.leaves())
        };
        for (&pc, stack) in &stacks {
            let node = &code.nodes[pc];
            let need = match node.instr {
                Instr::Fetch(location) if !code.is_script && !stored.contains(&location) => {
                    "a `STO` before it".into()
                }
                Instr::Get(global) if !set.contains(&global) => "a `SET` before it".into(),
                Instr::Tail(_) | Instr::TailApply(_) if index == TOP => "a call to replace".into(),
                Instr::Ret(_) if index == TOP => "a call to return from".into(),
                Instr::Call(callee)
                    if code.functions[callee].results.is_none() && never_returns(&code.functions[callee]) =>
                {
                    "its function to end with a `RET`".into()
                }
                _ => match after(code, &node.instr, stack) {
                    Ok(_) => continue,
                    Err(need) => need,
                },
            };
            let message = format!("`{}` would get stuck: it needs {need}", code.instruction(function, pc));
            errors.push(
                Diagnostic::error(codes::WOULD_STICK, message).label(node.place.span, "no rule would apply"),
            );
        }
    }
    errors.sort_by_key(Diagnostic::span);
    errors
}

/// For each location of a script, the type that all its uses ask for, if there is one.
pub(crate) fn sorts(code: &Code) -> Vec<Option<Sort>> {
    let top = &code.functions[TOP];
    let mut uses = vec![(false, false); top.locations.len()];
    let mut agree = |a: Known, b: Known| {
        if let (Known::Fetched(location), other) | (other, Known::Fetched(location)) = (a, b) {
            uses[location].0 |= other == Int;
            uses[location].1 |= matches!(other, Known::Bool(_));
        }
    };
    for (pc, stack) in stacks(code, top) {
        let instr = &code.nodes[pc].instr;
        signature(code, instr, &stack)
            .1
            .into_iter()
            .zip(&stack.top)
            .for_each(|(wanted, &found)| agree(wanted, found));
        match *instr {
            Instr::Sto(location) => agree(Known::Fetched(location), stack.at(0)),
            // Arms of one instruction each, as `and` and `or` have, give values of one type.
            Instr::Br(yes, no)
                if [yes, no].iter().all(|&arm| {
                    arm != code.nodes[pc].next && code.nodes[arm].next == code.nodes[pc].next
                }) =>
            {
                let gives =
                    |arm: Pc| signature(code, &code.nodes[arm].instr, &stack).2.pop().unwrap_or(Anything);
                agree(gives(yes), gives(no));
            }
            _ => {}
        }
    }
    uses.into_iter()
        .map(|(int, bool)| (int != bool).then_some(if int { Sort::Int } else { Sort::Bool }))
        .collect()
}
