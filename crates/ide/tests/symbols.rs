//! References and scopes in each language. In a text, `«»` marks a reference and `‸` the cursor.

use cairn_core::{Buffers, MemoryHost, Options, languages};
use cairn_ide::{Analysis, Answers, Edits, Location, Point, Range, Snapshot, SymbolKind};

/// Files that a document may use or include.
const OTHERS: [(&str, &str); 2] = [
    ("lib.eti", "twice(n: int): int"),
    ("lib.vaf", "const limit:int extern;\nghost procedure Lemma(ghost hidden:int) extern;"),
];

struct Document {
    text: String,
    marks: Vec<Range>,
    cursor: Option<Point>,
    analysis: Analysis,
    buffers: Buffers,
}

impl Document {
    fn with_errors(language: &str, marked: &str) -> Document {
        let mut text = String::new();
        let mut marks = Vec::new();
        let mut cursor = None;
        let mut here = Point { line: 0, column: 0 };
        let mut start = here;
        for character in marked.chars() {
            match character {
                '«' => start = here,
                '»' => marks.push(Range { start, end: here }),
                '‸' => cursor = Some(here),
                '\n' => here = Point { line: here.line + 1, column: 0 },
                _ => here.column += character.len_utf16() as u32,
            }
            if !"«»‸".contains(character) {
                text.push(character);
            }
        }
        let files = OTHERS.into_iter().chain([("document", text.as_str())]);
        let snapshot = Snapshot {
            path: "document".into(),
            language: languages::named(language).unwrap(),
            options: Options::default(),
            buffers: files.map(|(name, text)| (name.into(), text.into())).collect(),
        };
        let analysis = snapshot.check(&MemoryHost::default());
        Document { text, marks, cursor, analysis, buffers: snapshot.buffers }
    }

    #[track_caller]
    fn new(language: &str, marked: &str) -> Document {
        let document = Document::with_errors(language, marked);
        assert!(document.analysis.is_accepted, "{marked}\n{:?}", document.analysis.problems());
        document
    }

    fn answers(&self) -> Answers<'_> {
        Answers { analysis: &self.analysis, edits: None, buffers: &self.buffers }
    }

    /// From either end of each mark, the references in the document are exactly the marks.
    #[track_caller]
    fn assert_references(&self) {
        assert!(!self.marks.is_empty());
        let answers = self.answers();
        for point in self.marks.iter().flat_map(|mark| [mark.start, mark.end]) {
            let symbol = answers.symbol(point).unwrap_or_else(|| panic!("none at {point:?}:\n{}", self.text));
            let own = answers.references(symbol.id).into_iter().filter(|found| found.path.is_none());
            assert_eq!(own.map(|found| found.range).collect::<Vec<_>>(), self.marks, "{}", self.text);
        }
    }

    fn visible(&self) -> Vec<String> {
        self.answers().visible_at(self.cursor.unwrap()).into_iter().map(|symbol| symbol.detail).collect()
    }
}

#[track_caller]
fn assert_references(language: &str, texts: &[&str]) {
    for marked in texts {
        Document::new(language, marked).assert_references();
    }
}

#[track_caller]
fn visible(language: &str, marked: &str) -> Vec<String> {
    Document::new(language, marked).visible()
}

#[test]
fn eta_references() {
    assert_references(
        "eta",
        &[
            "«g»: int f() { «g» = («g») + 1 }",
            "«f»(n: int): int { return «f»(n) } g() { _ = «f»(1) }",
            "use lib f(): int { return «twice»(«twice»(1)) }",
            "f(«n»: int) { «n» = «n» } g(n: int) { n = n }",
            "f() { { «x»: int = 1 «x» = 2 } { x: bool x = true } }",
            "//@ requires «n» > 0\n//@ ensures result > «n»\nf(«n»: int): int { return «n» + 1 }",
            "f() { { i: int } «i»: int = 0\n//@ invariant «i» >= 0\nwhile «i» < 9 { «i» = «i» + 1 } }",
        ],
    );
}

#[test]
fn eta_locals_last_from_their_statement_to_the_end_of_their_block() {
    let at = |body: &str| visible("eta", &format!("f(n: int) {{ {body} }} g: bool"));
    let outer = ["f(n: int)", "g: bool", "n: int"];
    assert_eq!(at("x: int = ‸1"), outer);
    assert_eq!(at("{ x: int }‸"), outer);
    assert_eq!(at("if g x: int ‸y: int"), outer);
    assert_eq!(at("{ x: int } x: bool\n‸\ny: int"), ["f(n: int)", "g: bool", "n: int", "x: bool"]);
    assert_eq!(visible("eta", "use lib f(n: int) {}\n‸"), ["f(n: int)", "twice(n: int): int"]);
}

#[test]
fn eta_has_scopes_in_spite_of_errors() {
    let shadowing = Document::with_errors("eta", "x: int f() { x = 1 «x»: bool, y: int = true ‸«x» = true }");
    assert!(!shadowing.analysis.is_accepted);
    shadowing.assert_references();
    assert_eq!(shadowing.visible(), ["f()", "x: bool", "y: int"]);
}

#[test]
fn imp_locations_are_visible_everywhere() {
    assert_references(
        "imp",
        &["«x» := 1; y := («x») + «x»", "«b» :: bool;\nif «b» then «b» := F else x := 1"],
    );
    assert_eq!(visible("imp", "‸x := 1; b := x < 2"), ["b :: bool", "x :: int"]);
}

#[test]
fn fun_references() {
    assert_references(
        "fun",
        &[
            "«f» :: int -> int\n«f» x = «f» x\nin «f» ((fn f. f) 1)",
            "let «x» = 1 in (fn x. x) («x»)",
            "let x = 1 in let «x» = x in «x»",
            "swap (a, «b») = («b», a)\nsecond (a, b) = b",
        ],
    );
}

#[test]
fn fun_binders_hide_outer_ones() {
    assert_eq!(visible("fun", "x = 1\nin let x = true in ‸x"), ["x :: bool"]);
    assert_eq!(visible("fun", "x = 1\nin let x = ‸x < 2 in x"), ["x :: int"]);
    assert_eq!(visible("fun", "(fn (a, b). ‸a + b) (1, 2)"), ["a :: int", "b :: int"]);
    assert_eq!(visible("fun", "f n = n + 1\nin ‸f 1"), ["f :: int -> int"]);
}

#[test]
fn nanojs_references() {
    assert_references(
        "nanojs",
        &[
            "var «x» = 1; function f(x) { return x; } function g() { return («x»); }",
            "var x = 1; function f(«x») { requires(«x» > 0); «x» = 2; return «x»; }",
            "/*@ «f» :: (int) => int */ function «f»(x) { return «f»(x); } «f»(1);",
            "function f(«n») { return 1; return «n»; }",
            "/*@ f :: («n»: int) => {v: int | v > «n»} */ function f(n) { return n + 1; }",
            "/*@ f :: (n: int) => {«r»: int | «r» > n} */ function f(n) { return n + 1; }",
            "/*@ id :: forall «A». («A») => «A» */ function id(x) { return x; }",
            "/*@ type «nat» {v: int | v >= 0} */ /*@ f :: («nat») => «nat» */ function f(nat) { return nat; }",
            "/*@ measure «size» :: (int) => int */ /*@ f :: ({v: int | «size»(v) > 0}) => int */",
            "/*@ qualif Above(v: int, «x»: int): v > «x» */ var x = 1;",
        ],
    );
}

#[test]
fn nanojs_names_hold_throughout_their_function() {
    let inside = visible("nanojs", "var x = true; function f(x) { ‸if (x > 0) { var y = 1; } return x; }");
    assert_eq!(inside, ["f :: (int) => int", "x: int", "y: int"]);
    let outside = visible("nanojs", "var x = true; function f(x) { var y = 1; return x; }‸");
    assert_eq!(outside, ["f :: (int) => int", "x: bool"]);
}

#[test]
fn a_type_does_not_hide_a_value() {
    let document = Document::new("nanojs", "/*@ type t int */ var t = true; ‸");
    let symbols = document.answers().visible_at(document.cursor.unwrap());
    let found: Vec<_> = symbols.iter().map(|symbol| (symbol.name.as_str(), symbol.kind)).collect();
    assert_eq!(found, [("t", SymbolKind::Variable), ("t", SymbolKind::Type)]);
}

#[test]
fn vale_references() {
    assert_references(
        "vale",
        &[
            "ghost procedure P(ghost «x»:int) requires («x») > 0; { let x := «x» + 1; assert x > 1; }",
            "ghost procedure P(ghost x:int) { let «x» := x + 1; assert «x» > 0; }",
            "ghost procedure P() { assert forall(«i»:int) «i» == «i»; assert forall(i:int) i == i; }",
            "ghost procedure P() { ghost var «g»:int := 0; «g» := «g» + 1; }",
            "type «byte»:Type(0) := int_range(0, 255); function f(b:«byte»):«byte» extern;",
            "function id#[«a»:Type(0)](x:«a»):«a» extern;",
            "ghost procedure «P»(ghost n:int) {:recursive} { «P»(n); } ghost procedure Q() { «P»(1); }",
            "include \"lib.vaf\" ghost procedure P() { Lemma(«limit»); assert «limit» > 0; }",
            "var «r»:int {:state r()}; operand_type reg:int := inout «r»;
         procedure Clear(out d:reg) extern;
         procedure P() lets a @= «r»; modifies «r»; { Clear(«r»); Clear(a); }",
            "var r:int {:state r()}; procedure P() lets «a» @= r; reads «a»; requires «a» > r; {}",
        ],
    );
}

#[test]
fn vale_names_are_visible_after_their_declarations() {
    let predeclared = visible("vale", "‸");
    assert!(predeclared.contains(&"type nat2 = int_range(0, 3)".to_owned()), "{predeclared:?}");
    let visible = |language, text: &str| {
        Vec::from_iter(visible(language, text).into_iter().filter(|it| !predeclared.contains(it)))
    };
    let at = |body: &str| {
        let text =
            format!("const c:int extern; ghost procedure P(ghost x:int) {{ {body} }} const d:int extern;");
        visible("vale", &text)
    };
    assert_eq!(at("let x := ‸x > 0;"), ["const c:int", "x:int"]);
    assert_eq!(at("let x := x > 0; ‸"), ["const c:int", "x:bool"]);
    assert_eq!(at("if (x > 0) { let x := true; } ‸"), ["const c:int", "x:int"]);
    assert_eq!(at("assert forall(c:bool) ‸c == c;"), ["c:bool", "x:int"]);
    assert_eq!(at("assert (forall(c:bool) c == c) /\\ ‸c > 0;"), ["const c:int", "x:int"]);
    let included = visible("vale", "include \"lib.vaf\"\n‸");
    assert_eq!(included, ["procedure Lemma(ghost hidden:int)", "const limit:int"]);
}

#[test]
fn a_declaration_in_another_file_has_its_path() {
    let document = Document::new("eta", "use lib f(): int { return ‸twice(1) }");
    let symbol = document.answers().symbol(document.cursor.unwrap()).unwrap();
    let range = Range { start: Point { line: 0, column: 0 }, end: Point { line: 0, column: 5 } };
    assert_eq!(symbol.kind, SymbolKind::Function);
    assert_eq!(symbol.declaration, Some(Location { path: Some("lib.eti".into()), range }));
}

#[test]
fn an_earlier_analysis_answers_for_text_that_is_being_typed() {
    let before = Document::new("fun", "f count = 1 + count");
    let typing = Document::with_errors("fun", "f «count» = 1 + (co‸ + «count»");
    let mut edits = Edits::default();
    edits.record(&before.text, &typing.text);
    let answers = Answers { edits: Some(&edits), ..before.answers() };
    let symbols = answers.visible_at(typing.cursor.unwrap());
    assert_eq!(symbols.iter().map(|symbol| &symbol.name).collect::<Vec<_>>(), ["count", "f"]);
    let references = answers.references(symbols[0].id);
    assert_eq!(references.iter().map(|found| found.range).collect::<Vec<_>>(), typing.marks);
}
