//! Annotated IMP programs, and the same programs with commands that test each annotation.

use fastrand::Rng;

use super::{BROKEN, ClaimCase, ORIGIN, slip};

/// What a final state shows once some loop has been cut short.
pub const OUT_OF_FUEL: &str = "endless";
const STARTS: usize = 12;
const LOCATIONS: [&str; 5] = ["x", "y", "q", "r", "s"];

const ALIKE: &[&[&str]] = &[
    &["0", "1", "2"],
    &["<", "<=", ">", ">=", "=", "!="],
    &["+", "-", "*"],
    &["x", "y"],
    &["q", "r", "s"],
    &["and", "or"],
];

/// Each command and annotation has a line of its own, and each loop's body ends in `skip`.
const PROGRAMS: &[&str] = &[
    "--@ requires x >= 0 and y > 0
     --@ ensures old(x) = q * y + x and x < y
     q := 0;
     --@ invariant old(x) = q * y + x
     --@ decreases x
     while x >= y do (
     x := x - y;
     q := q + 1;
     skip);",
    "--@ requires x >= 0
     --@ ensures 2 * s = x * (x + 1)
     s := 0;
     r := 0;
     --@ invariant 2 * s = r * (r + 1) and r <= x
     --@ decreases x - r
     while r < x do (
     r := r + 1;
     s := s + r;
     --@ assert s >= r
     skip);",
    "--@ requires x >= 0
     --@ ensures r * r <= x and x < (r + 1) * (r + 1)
     r := 0;
     --@ invariant r * r <= x
     --@ decreases x - r * r
     while (r + 1) * (r + 1) <= x do (
     r := r + 1;
     skip);",
    "--@ requires x >= 0 and y >= 0
     --@ ensures s = old(x) * old(y) and q = old(q)
     s := 0;
     --@ invariant s + x * y = old(x) * y
     --@ decreases x
     while x > 0 do (
     r := 0;
     --@ invariant s + x * y = old(x) * y + r
     --@ decreases y - r
     while r < y do (
     r := r + 1;
     s := s + 1;
     skip);
     x := x - 1;
     skip);",
    "--@ requires x >= 0 and y >= 0
     --@ ensures x = 0 and y = 0 and s >= old(s)
     --@ decreases x, y
     while x > 0 or y > 0 do (
     if y > 0 then y := y - 1 else (x := x - 1; y := 2);
     s := s + 1;
     skip);",
    "--@ ensures q = old(x) / 2 and r = old(x) % 2 and s >= 0
     q := x / 2;
     x := x - 2 * q;
     --@ assert 0 <= x and x < 2
     if y > 0 then s := y else skip;
     r := x;",
];

pub fn case(rng: &mut Rng) -> ClaimCase {
    let program = PROGRAMS[rng.usize(..PROGRAMS.len())];
    let lines: String = program.lines().map(|line| format!(" {}\n", line.trim())).collect();
    // The last line names every location, so that any slip leaves the annotations well typed.
    let source = slip(&lines, ALIKE, rng) + "x := x; y := y; q := q; r := r; s := s\n";
    let runs = (0..STARTS).map(|_| {
        let start =
            LOCATIONS.map(|name| format!("{name} := {}; old_{name} := {name};", rng.i32(-1..6))).concat();
        format!("{start} fuel := 200;\n{}", tested(&source))
    });
    let tested = Vec::from_iter(runs).join(";\n");
    ClaimCase { extension: "imp", source, tested, is_closed: false, is_thorough: false }
}

/// One run, which sets the location `broken7` if line 7 is broken.
fn tested(source: &str) -> String {
    let test = |claim: &str, line: usize| {
        format!("if fuel > 0 and not ({claim}) then {BROKEN}{line} := 1 else skip; {ORIGIN}{line}\n")
    };
    let (mut requires, mut ensures, mut code) = ("T".to_owned(), String::new(), String::new());
    let (mut saves, mut checks, mut endings) = (String::new(), String::new(), Vec::new());
    for (number, line) in (1..).zip(source.lines().map(str::trim)) {
        let line = LOCATIONS
            .iter()
            .fold(line.to_owned(), |line, it| line.replace(&format!("old({it})"), &format!("old_{it}")));
        match line.strip_prefix("--@ ").and_then(|it| it.split_once(' ')) {
            Some(("requires", claim)) => requires += &format!(" and ({claim})"),
            Some(("ensures", claim)) => ensures += &test(claim, number),
            Some(("decreases", parts)) => {
                let mut falls = "F".to_owned();
                for (index, part) in Vec::from_iter(parts.split(", ").enumerate()).into_iter().rev() {
                    let before = format!("before{number}_{index}");
                    saves += &format!("{before} := {part};");
                    falls = format!("({before} >= 0 and {part} < {before} or {part} = {before} and {falls})");
                }
                checks += &test(&falls, number);
            }
            Some((keyword, claim)) => {
                code += &test(claim, number);
                checks += &if keyword == "invariant" { test(claim, number) } else { String::new() };
            }
            None if let Some(condition) =
                line.strip_prefix("while ").and_then(|it| it.strip_suffix(" do (")) =>
            {
                code += &format!("while fuel > 0 and ({condition}) do ({}", std::mem::take(&mut saves));
                endings.push(std::mem::take(&mut checks));
            }
            // Numbers that are squared in each pass would soon fill the memory.
            None if line == "skip);" => {
                let sizes = LOCATIONS.map(|it| format!("{it} * {it}")).join(" + ");
                code += &endings.pop().unwrap_or_default();
                code += &format!("fuel := fuel - 1; if {sizes} > 1000000000 then (fuel := -9) else skip);");
            }
            None => code += &format!("{line} {ORIGIN}{number}\n"),
        }
    }
    format!(
        "if {requires} then ({code}; {ensures} if fuel <= 0 and fuel > -9 then {OUT_OF_FUEL} := 1 else skip) else skip"
    )
}
