//! Instructions, and code as lists that share their tails.
//!
//! What follows an instruction never depends on the run, so every code that a rule can produce is built
//! beforehand, and a configuration's code is one [`Pc`].

use cairn_diagnostics::{Position, Span};
use cairn_ir::{Arith, Class, Compare, Service, Shape};
use cairn_runtime::state::{Constant, Location};
use rustc_hash::FxHashMap;

/// The code that starts at this node.
pub(crate) type Pc = usize;
/// The empty code, `•`.
pub(crate) const END: Pc = 0;
/// The index among the functions of the code that a run starts with.
pub(crate) const TOP: usize = 0;
/// Of `.cssm` files. Code is written in the first that has all its instructions.
pub(crate) const VERSIONS: [&str; 2] = ["1", "2"];

#[derive(Clone, Debug)]
pub(crate) enum Instr {
    Push(Constant),
    Fetch(usize),
    Sto(usize),
    Skip,
    Br(Pc, Pc),
    /// `test` runs on into `branch`, which is `BR(body : LOOP(test, body), SKIP)`.
    Loop {
        test: Pc,
        body: Pc,
        branch: Pc,
    },
    /// With the code after the loop that it is written in.
    Break(Pc),
    Swap,
    Pop,
    Get(usize),
    Set(usize),
    Call(usize),
    Ret(usize),
    Tail(usize),
    /// With this many arguments.
    Apply(usize),
    TailApply(usize),
    Force,
    Primitive(Primitive),
}

/// An instruction that replaces the top of the stack, and leaves the state and the dump alone.
#[derive(Clone, Debug)]
pub(crate) enum Primitive {
    Op(Arith),
    Compare(Compare),
    Op64(Arith),
    Same,
    Empty,
    Text(Box<[i64]>),
    Array(usize),
    Size(usize),
    New(usize),
    Length,
    Index,
    Update,
    Concat,
    Assert,
    Sys(Service),
    /// A shape or a function, and how many values go with it.
    Pack(Packed, usize, usize),
    Field(usize),
    Is(Class),
    Arity,
    Fail(Box<[i64]>),
    Null,
    /// Of the value under this many others.
    NotNull(usize),
    GetField(usize),
    SetField(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Packed {
    Record,
    Closure,
    Thunk,
    Object,
}

pub(crate) const CLASSES: [(Class, &str); 4] =
    [(Class::Int, "int"), (Class::Bool, "bool"), (Class::Function, "function"), (Class::Ready, "ready")];

pub(crate) const ARITHMETIC: [(Arith, &str); 6] = [
    (Arith::Add, "+"),
    (Arith::Sub, "-"),
    (Arith::Mul, "*"),
    (Arith::Div, "/"),
    (Arith::Rem, "%"),
    (Arith::MulHigh, "*>>"),
];

pub(crate) const COMPARISONS: [(Compare, &str); 10] = [
    (Compare::Eq, "="),
    (Compare::Ne, "!="),
    (Compare::Lt, "<"),
    (Compare::Le, "<="),
    (Compare::Gt, ">"),
    (Compare::Ge, ">="),
    (Compare::Eq, "=="),
    (Compare::Ne, "≠"),
    (Compare::Le, "≤"),
    (Compare::Ge, "≥"),
];

/// The services of programs. Those of a script's state have no instruction: the machine has the state.
pub(crate) const SERVICES: [(Service, &str); 13] = [
    (Service::Print, "print"),
    (Service::PrintLine, "print_line"),
    (Service::PrintInt, "print_int"),
    (Service::ReadLine, "read_line"),
    (Service::ReadChar, "read_char"),
    (Service::AtEnd, "at_end"),
    (Service::ParseWord, "parse_word"),
    (Service::ParseInt, "parse_int"),
    (Service::Refuse, "refuse"),
    (Service::FormatWord, "format_word"),
    (Service::Timestamp, "timestamp"),
    (Service::Elapsed, "elapsed"),
    (Service::Arguments, "arguments"),
];

impl Instr {
    /// Also the name of its rule.
    pub fn name(&self) -> &'static str {
        match self {
            Instr::Push(_) => "PUSH",
            Instr::Fetch(_) => "FETCH",
            Instr::Sto(_) => "STO",
            Instr::Skip => "SKIP",
            Instr::Br(..) => "BR",
            Instr::Loop { .. } => "LOOP",
            Instr::Break(_) => "BREAK",
            Instr::Swap => "SWAP",
            Instr::Pop => "POP",
            Instr::Get(_) => "GET",
            Instr::Set(_) => "SET",
            Instr::Call(_) => "CALL",
            Instr::Ret(_) => "RET",
            Instr::Tail(_) => "TAIL",
            Instr::Apply(_) => "APPLY",
            Instr::TailApply(_) => "TAILAPPLY",
            Instr::Force => "FORCE",
            Instr::Primitive(primitive) => match primitive {
                Primitive::Op(_) | Primitive::Compare(_) => "OP",
                Primitive::Op64(_) => "OP64",
                Primitive::Same => "SAME",
                Primitive::Empty => "EMPTY",
                Primitive::Text(_) => "TEXT",
                Primitive::Array(_) => "ARRAY",
                Primitive::Size(_) => "SIZE",
                Primitive::New(_) => "NEW",
                Primitive::Length => "LENGTH",
                Primitive::Index => "INDEX",
                Primitive::Update => "UPDATE",
                Primitive::Concat => "CONCAT",
                Primitive::Assert => "ASSERT",
                Primitive::Sys(_) => "SYS",
                Primitive::Pack(Packed::Record, ..) => "RECORD",
                Primitive::Pack(Packed::Closure, ..) => "CLOSURE",
                Primitive::Pack(Packed::Thunk, ..) => "THUNK",
                Primitive::Field(_) => "FIELD",
                Primitive::Is(_) => "IS",
                Primitive::Arity => "ARITY",
                Primitive::Fail(_) => "FAIL",
                Primitive::Pack(Packed::Object, ..) => "OBJECT",
                Primitive::Null => "NULL",
                Primitive::NotNull(_) => "NOTNULL",
                Primitive::GetField(_) => "GETFIELD",
                Primitive::SetField(_) => "SETFIELD",
            },
        }
    }

    /// Whether a file needs `VERSION 2` to hold it.
    pub fn is_of_version_2(&self) -> bool {
        use Primitive::*;
        matches!(
            self,
            Instr::Break(_)
                | Instr::Primitive(Pack(Packed::Object, ..) | Null | NotNull(_) | GetField(_) | SetField(_))
        )
    }

    /// Whether a run-time error can name its position.
    pub fn can_fail(&self) -> bool {
        match self {
            Instr::Primitive(Primitive::Op64(arith)) => arith.divides(),
            Instr::Primitive(
                Primitive::Compare(_)
                | Primitive::Same
                | Primitive::Empty
                | Primitive::Null
                | Primitive::Length
                | Primitive::Field(_)
                | Primitive::Is(_)
                | Primitive::Arity
                | Primitive::Pack(Packed::Record, _, 0),
            ) => false,
            Instr::Primitive(_) | Instr::Call(_) | Instr::Apply(_) | Instr::Force => true,
            _ => false,
        }
    }

    /// Whether the code after it is never reached from it.
    pub fn leaves(&self) -> bool {
        matches!(
            self,
            Instr::Ret(_) | Instr::Tail(_) | Instr::TailApply(_) | Instr::Primitive(Primitive::Fail(_))
        )
    }
}

impl Primitive {
    /// How many values it takes from the stack, and how many it leaves in their place.
    pub fn arity(&self) -> (usize, usize) {
        match *self {
            Primitive::Op(_) | Primitive::Compare(_) | Primitive::Op64(_) => (2, 1),
            Primitive::Same | Primitive::Index | Primitive::Concat => (2, 1),
            Primitive::Empty | Primitive::Null | Primitive::Text(_) => (0, 1),
            Primitive::GetField(_) => (1, 1),
            Primitive::SetField(_) => (2, 0),
            Primitive::Array(count) | Primitive::Pack(.., count) => (count, 1),
            Primitive::Fail(_) => (0, 0),
            Primitive::Size(depth) | Primitive::NotNull(depth) => (depth + 1, depth + 1),
            Primitive::New(sizes) => (sizes + 1, 1),
            Primitive::Length | Primitive::Field(_) | Primitive::Is(_) | Primitive::Arity => (1, 1),
            Primitive::Update => (3, 0),
            Primitive::Assert => (1, 0),
            Primitive::Sys(service) => (service.signature().0.len(), service.signature().1.len()),
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Place {
    /// In the file that was read, be it source or code.
    pub span: Span,
    /// In the function's source file.
    pub position: Position,
}

#[derive(Clone, Debug)]
pub(crate) struct Node {
    pub instr: Instr,
    pub next: Pc,
    pub place: Place,
}

/// Code as it is written, before [`Code::link`].
pub(crate) enum Item {
    Plain(Instr),
    Break,
    Br(Block, Block),
    Loop(Block, Block),
}

pub(crate) type Block = Vec<(Item, Place)>;

#[derive(Clone, Debug, Default)]
pub(crate) struct Function {
    /// Unique. Call stacks show what comes before any `#`.
    pub label: String,
    /// What traces call it: its name, or else its source text or its purpose between `«` and `»`.
    pub title: String,
    /// Whether it stands for nothing in the source.
    pub is_generated: bool,
    pub file: String,
    /// How many of the first `locations` are parameters.
    pub params: usize,
    pub locations: Vec<String>,
    pub entry: Pc,
    /// How many values it returns, if it has a `RET` or a tail call, which gives one, and all of them agree.
    pub results: Option<usize>,
}

/// Code for the machine, with the functions that it calls. It displays as a `.cssm` file.
#[derive(Clone, Debug)]
pub struct Code {
    pub(crate) nodes: Vec<Node>,
    pub(crate) functions: Vec<Function>,
    pub(crate) globals: Vec<String>,
    pub(crate) shapes: Vec<Shape>,
    /// The names of the fields of the shapes that are objects, if the code was compiled from source.
    pub(crate) field_names: FxHashMap<usize, Vec<String>>,
    pub(crate) is_script: bool,
    pub(crate) needs_version_2: bool,
    /// The locations of a script that was compiled from source, which knows their types.
    pub(crate) declared: Option<Vec<Location>>,
}

impl Code {
    pub(crate) fn new(is_script: bool) -> Code {
        let place = Place { span: Span::default(), position: Position { line: 1, column: 1 } };
        let nodes = vec![Node { instr: Instr::Skip, next: END, place }];
        Code {
            nodes,
            functions: Vec::new(),
            globals: Vec::new(),
            shapes: Vec::new(),
            field_names: FxHashMap::default(),
            is_script,
            needs_version_2: false,
            declared: None,
        }
    }

    /// Whether it keeps to the slides' instructions, and takes its state from the arguments.
    pub fn is_script(&self) -> bool {
        self.is_script
    }

    pub(crate) fn define(&mut self, function: Function, body: Block) {
        let first = self.nodes.len();
        let entry = self.link(body, END, END);
        self.needs_version_2 |= self.nodes[first..].iter().any(|node| node.instr.is_of_version_2());
        let mut counts = self.nodes[first..].iter().filter_map(|node| match node.instr {
            Instr::Ret(count) => Some(count),
            Instr::Tail(_) | Instr::TailApply(_) => Some(1),
            _ => None,
        });
        let results = counts.next().filter(|&first| counts.all(|count| count == first));
        self.functions.push(Function { entry, results, ..function });
    }

    /// The code `block : rest`, in a loop that is followed by `after_loop`.
    fn link(&mut self, block: Block, rest: Pc, after_loop: Pc) -> Pc {
        block.into_iter().rev().fold(rest, |next, (item, place)| {
            let add = |code: &mut Code, instr| {
                code.nodes.push(Node { instr, next, place });
                code.nodes.len() - 1
            };
            match item {
                Item::Plain(instr) => add(self, instr),
                Item::Break => add(self, Instr::Break(after_loop)),
                Item::Br(yes, no) => {
                    let instr = Instr::Br(self.link(yes, next, after_loop), self.link(no, next, after_loop));
                    add(self, instr)
                }
                Item::Loop(test, body) => {
                    let (head, exit) = (add(self, Instr::Skip), add(self, Instr::Skip));
                    let body = self.link(body, head, next);
                    let branch = add(self, Instr::Br(body, exit));
                    self.nodes[head].instr =
                        Instr::Loop { test: self.link(test, branch, after_loop), body, branch };
                    head
                }
            }
        })
    }
}
