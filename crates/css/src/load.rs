//! Reads a `.cssm` file: gives its words their meaning and resolves its names.

use cairn_diagnostics::{Diagnosed, Diagnostic, FileId, Position, Sources, Span, one_of, quoted};
use cairn_ir::{Arith, Class, Shape, ShapeId};
use cairn_runtime::state::Constant;
use cairn_syntax::css::{self, Argument, Instruction, Token, Word};
use rustc_hash::FxHashMap;

use crate::code::{
    ARITHMETIC, Block, CLASSES, COMPARISONS, Code, Function, Instr, Item, Packed, Place, Primitive, SERVICES,
    VERSIONS,
};
use crate::codes;

const MAX_COUNT: usize = 1_000_000;
const MAX_DIMENSIONS: usize = 10_000;

/// Code that the machine can start on, though it may get stuck.
pub fn load(sources: &Sources, file: FileId) -> Diagnosed<Code> {
    // The version comes first, since a later one may have syntax that this one lacks.
    if let Some(version) =
        css::version(file, sources.text(file)).filter(|version| !VERSIONS.contains(&version.text))
    {
        let message =
            format!("this file has format version {}, which this cairn cannot read", quoted(version.text));
        let error = Diagnostic::error(codes::UNKNOWN_VERSION, message).label(version.span, "unknown version");
        return Diagnosed::failed(vec![error.help(format!(
            "it reads versions {}; emit the code again from its source",
            VERSIONS.join(" and ")
        ))]);
    }
    css::parse(file, sources.text(file)).and_then(|tree| resolve(&tree, sources, file))
}

fn resolve(tree: &css::File, sources: &Sources, file: FileId) -> Diagnosed<Code> {
    let mut code = Code::new(tree.version.is_none());
    let mut loader = Loader {
        sources,
        version: css::version(file, sources.text(file)).and_then(|word| word.text.parse().ok()).unwrap_or(0),
        is_in_loop: false,
        errors: Vec::new(),
        names: Default::default(),
        origin: None,
    };
    loader.names.functions.index("");
    loader.names.params =
        [0].into_iter().chain(tree.functions.iter().map(|function| function.params.len())).collect();
    for function in &tree.functions {
        loader.require_version(function.name.span, "a function", 1);
        loader.errors.extend(loader.names.functions.define(function.name));
    }
    let own_file = sources.name(file);
    let body = loader.block(&tree.code);
    let locations = std::mem::take(&mut loader.names.locations).list;
    code.define(Function { file: own_file.into(), locations, ..Function::default() }, body);
    for function in &tree.functions {
        loader
            .errors
            .extend(function.params.iter().filter_map(|&param| loader.names.locations.define(param)));
        let source = function.source.and_then(|source| loader.string(source));
        loader.origin = source.as_ref().map(|_| Position { line: 1, column: 1 });
        let letters =
            |cells: Vec<i64>| cells.into_iter().filter_map(|cell| char::from_u32(cell as u32)).collect();
        let (file, body) = (source.map_or(own_file.into(), letters), loader.block(&function.code));
        let (label, params) = (function.name.text.into(), function.params.len());
        let locations = std::mem::take(&mut loader.names.locations).list;
        code.define(
            Function { title: String::clone(&label), label, file, params, locations, ..Function::default() },
            body,
        );
    }
    (code.globals, code.shapes) = (loader.names.globals.list, loader.names.shapes);
    loader.errors.sort_by_key(Diagnostic::span);
    Diagnosed::unless_errors(loader.errors, || code)
}

#[derive(Default)]
struct Table {
    list: Vec<String>,
    indices: FxHashMap<String, usize>,
}

impl Table {
    fn index(&mut self, name: &str) -> usize {
        *self.indices.entry(name.into()).or_insert_with(|| {
            self.list.push(name.into());
            self.list.len() - 1
        })
    }

    fn define(&mut self, name: Word) -> Option<Diagnostic> {
        let count = self.list.len();
        (self.index(name.text) < count).then(|| {
            Diagnostic::error(codes::DEFINED_TWICE, format!("{} is defined twice", quoted(name.text)))
                .label(name.span, "this is the second time")
        })
    }
}

#[derive(Default)]
struct Names {
    functions: Table,
    globals: Table,
    locations: Table,
    /// Of each function.
    params: Vec<usize>,
    shape_keys: Table,
    shapes: Vec<Shape>,
}

struct Loader<'a> {
    sources: &'a Sources,
    /// 0 for a file with no version line.
    version: u32,
    /// In the body of one, and not in its test.
    is_in_loop: bool,
    errors: Vec<Diagnostic>,
    names: Names,
    /// The last position given, in a function that names its source file.
    origin: Option<Position>,
}

fn meaning<T: Copy>(table: &[(T, &str)], word: Option<Word>) -> Option<T> {
    table.iter().find(|(_, text)| word.is_some_and(|word| word.text == *text)).map(|&(item, _)| item)
}

impl Loader<'_> {
    fn require_version(&mut self, span: Span, what: &str, least: u32) {
        if self.version < least && self.errors.iter().all(|error| error.code != codes::NEEDS_VERSION) {
            let (need, label) = match self.version {
                0 => ("a format version", "this goes beyond the slides' machine"),
                _ => ("a later format version", "the version at the top does not have this"),
            };
            let error =
                Diagnostic::error(codes::NEEDS_VERSION, format!("{what} needs {need}")).label(span, label);
            self.errors.push(error.help(format!("start the file with the line `VERSION {least}`")));
        }
    }

    fn reject(&mut self, span: Span, message: String) {
        self.errors.push(Diagnostic::error(codes::BAD_INSTRUCTION, message).label(span, "here"));
    }

    fn string(&mut self, word: Word) -> Option<Vec<i64>> {
        let cells = css::string_value(word.text);
        if cells.is_none() {
            self.reject(
                word.span,
                r#"a string's escapes are `\"`, `\\`, `\n` and `\u{0}` to `\u{10ffff}`"#.into(),
            );
        }
        cells
    }

    fn function(&mut self, name: &str, span: Span) -> Option<usize> {
        let function = self.names.functions.indices.get(name).copied();
        if function.is_none() {
            let message = format!("there is no function called {}", quoted(name));
            self.errors.push(Diagnostic::error(codes::UNKNOWN_FUNCTION, message).label(span, "named here"));
        }
        function
    }

    fn shape(&mut self, name: &str, fields: usize) -> usize {
        let index = self.names.shape_keys.index(&format!("{name}/{fields}"));
        if index == self.names.shapes.len() {
            self.names.shapes.push(Shape { name: name.into(), fields });
        }
        index
    }

    fn block(&mut self, code: &[Instruction]) -> Block {
        code.iter().filter_map(|instruction| self.instruction(instruction)).collect()
    }

    fn instruction(&mut self, instruction: &Instruction) -> Option<(Item, Place)> {
        let &Instruction { position, name, ref argument, span } = instruction;
        if let Some(word) = position {
            let numbers =
                word.text[1..].split_once(':').and_then(|(a, b)| a.parse().ok().zip(b.parse().ok()));
            match numbers {
                _ if self.origin.is_none() => {
                    self.reject(word.span, "a position belongs in a function with `FROM`".into())
                }
                Some((0, _) | (_, 0)) => self.reject(word.span, "lines and columns count from 1".into()),
                Some((line, column)) => self.origin = Some(Position { line, column }),
                None => self.reject(word.span, "this position is too large".into()),
            }
        }
        let position = self.origin.unwrap_or_else(|| self.sources.position(span.file, span.start));
        let item = match (name.text, argument) {
            ("BR", Argument::Codes(yes, no)) => Item::Br(self.block(yes), self.block(no)),
            ("LOOP", Argument::Codes(test, body)) => {
                let was_in_loop = std::mem::replace(&mut self.is_in_loop, false);
                let test = self.block(test);
                self.is_in_loop = true;
                let body = self.block(body);
                self.is_in_loop = was_in_loop;
                Item::Loop(test, body)
            }
            ("BREAK", Argument::None) if self.is_in_loop => {
                self.require_version(span, "`BREAK`", 2);
                Item::Break
            }
            _ => Item::Plain(self.plain(instruction)?),
        };
        Some((item, Place { span, position }))
    }

    fn plain(&mut self, &Instruction { name, ref argument, span, .. }: &Instruction) -> Option<Instr> {
        let word = if let Argument::Word(word) = *argument { Some(word) } else { None };
        let of_kind = |kind| word.filter(|word| word.kind == kind);
        let named = of_kind(Token::Name).map(|word| word.text);
        let counted = of_kind(Token::Counted).and_then(|word| word.text.split_once('/'));
        // A count too long to read is over the limit too.
        let counted = counted.map(|(name, count)| (name, count.parse().unwrap_or(usize::MAX)));
        if counted.is_some_and(|(_, count)| count > MAX_COUNT) {
            self.reject(span, format!("the count of `{}` is above the limit of {MAX_COUNT}", name.text));
            return None;
        }
        let count = |range: std::ops::RangeInclusive<usize>, make: fn(usize) -> Instr| {
            let found = word.and_then(|word| word.text.parse().ok()).filter(|count| range.contains(count));
            (found.map(make), format!("a count from {} to {}", range.start(), range.end()))
        };
        let bare = |instr| (matches!(argument, Argument::None).then_some(instr), "no operand".into());
        let primitive = Instr::Primitive;
        let (instr, takes): (Option<Instr>, String) = match name.text {
            "PUSH" => (
                word.and_then(|word| Constant::parse(word.text)).map(Instr::Push),
                "an integer, `T` or `F`".into(),
            ),
            "FETCH" | "STO" => {
                let make = if name.text == "STO" { Instr::Sto } else { Instr::Fetch };
                (named.map(|name| make(self.names.locations.index(name))), "the name of a location".into())
            }
            "GET" | "SET" => {
                let make = if name.text == "SET" { Instr::Set } else { Instr::Get };
                (named.map(|name| make(self.names.globals.index(name))), "the name of a global".into())
            }
            "OP" => {
                let arith =
                    meaning(&ARITHMETIC, word).filter(|&arith| arith != Arith::MulHigh).map(Primitive::Op);
                let operator = arith.or(meaning(&COMPARISONS, word).map(Primitive::Compare));
                (operator.map(primitive), "one of `+ - * / % = != < <= > >=`".into())
            }
            "OP64" => (
                meaning(&ARITHMETIC, word).map(Primitive::Op64).map(primitive),
                "one of `+ - * / % *>>`".into(),
            ),
            "BREAK" => (None, "no operand, and belongs in the body of a `LOOP`".into()),
            "NULL" => bare(primitive(Primitive::Null)),
            "NOTNULL" => count(0..=MAX_DIMENSIONS, |depth| Instr::Primitive(Primitive::NotNull(depth))),
            "GETFIELD" => count(0..=MAX_COUNT, |index| Instr::Primitive(Primitive::GetField(index))),
            "SETFIELD" => count(0..=MAX_COUNT, |index| Instr::Primitive(Primitive::SetField(index))),
            "BR" | "LOOP" => (None, "two codes".into()),
            "CALL" | "TAIL" => {
                let make = if name.text == "CALL" { Instr::Call } else { Instr::Tail };
                let function = if let Some(name) = named { Some(self.function(name, span)?) } else { None };
                (function.map(make), "the name of a function".into())
            }
            "CLOSURE" | "THUNK" => {
                let packed = if name.text == "THUNK" { Packed::Thunk } else { Packed::Closure };
                let target = if let Some((name, count)) = counted {
                    Some((self.function(name, span)?, count))
                } else {
                    None
                };
                let fits = |&(function, count): &(usize, usize)| match self.names.params[function] {
                    params if packed == Packed::Thunk => count == params,
                    params => count <= params,
                };
                let instr = target
                    .filter(fits)
                    .map(|(function, count)| primitive(Primitive::Pack(packed, function, count)));
                let which = if packed == Packed::Thunk { "its parameters" } else { "its first parameters" };
                (instr, format!("a function and the count of {which}, as in `f/2`"))
            }
            "RECORD" | "OBJECT" => {
                let packed = if name.text == "OBJECT" { Packed::Object } else { Packed::Record };
                let pack = |(name, count)| primitive(Primitive::Pack(packed, self.shape(name, count), count));
                (counted.map(pack), "a name and a count of fields, as in `pair/2`".into())
            }
            "IS" => {
                let record =
                    counted.map(|(name, count)| Class::Record(ShapeId::new(self.shape(name, count))));
                let class = record.or(meaning(&CLASSES, word));
                (
                    class.map(Primitive::Is).map(primitive),
                    "`int`, `bool`, `function`, `ready` or a shape such as `pair/2`".into(),
                )
            }
            "TEXT" | "FAIL" => {
                let make = if name.text == "TEXT" { Primitive::Text } else { Primitive::Fail };
                match of_kind(Token::String) {
                    Some(word) => (Some(primitive(make(self.string(word)?.into()))), String::new()),
                    None => (None, "a string".into()),
                }
            }
            "APPLY" => count(0..=MAX_COUNT, Instr::Apply),
            "TAILAPPLY" => count(0..=MAX_COUNT, Instr::TailApply),
            "FIELD" => count(0..=MAX_COUNT, |index| Instr::Primitive(Primitive::Field(index))),
            "FORCE" => bare(Instr::Force),
            "ARITY" => bare(primitive(Primitive::Arity)),
            "SYS" => (
                meaning(&SERVICES, word).map(Primitive::Sys).map(primitive),
                one_of(&SERVICES.map(|(_, name)| quoted(name))),
            ),
            "RET" => count(0..=MAX_COUNT, Instr::Ret),
            "ARRAY" => count(0..=MAX_COUNT, |count| Instr::Primitive(Primitive::Array(count))),
            "SIZE" => count(0..=MAX_DIMENSIONS, |depth| Instr::Primitive(Primitive::Size(depth))),
            "NEW" => count(1..=MAX_DIMENSIONS, |sizes| Instr::Primitive(Primitive::New(sizes))),
            "SKIP" => bare(Instr::Skip),
            "SWAP" => bare(Instr::Swap),
            "POP" => bare(Instr::Pop),
            "SAME" => bare(primitive(Primitive::Same)),
            "EMPTY" => bare(primitive(Primitive::Empty)),
            "LENGTH" => bare(primitive(Primitive::Length)),
            "INDEX" => bare(primitive(Primitive::Index)),
            "UPDATE" => bare(primitive(Primitive::Update)),
            "CONCAT" => bare(primitive(Primitive::Concat)),
            "ASSERT" => bare(primitive(Primitive::Assert)),
            _ => {
                self.reject(name.span, format!("there is no instruction called {}", quoted(name.text)));
                return None;
            }
        };
        if instr.is_none() {
            self.reject(span, format!("`{}` takes {takes}", name.text));
        } else if !matches!(name.text, "PUSH" | "FETCH" | "STO" | "OP" | "SKIP") {
            let least = if instr.as_ref().is_some_and(Instr::is_of_version_2) { 2 } else { 1 };
            self.require_version(span, &quoted(name.text), least);
        }
        instr
    }
}
