//! Compiled FUN programs that go deep, run long or never end, within a small heap.

use std::fs;
use std::io::Read;
use std::process::Stdio;

use rayon::prelude::*;

use crate::support::{cairn, finish};

const LIBRARY: &str = "\
from n = n : from (n + 1)
upto a b = if a > b then nil else a : upto (a + 1) b
nth n l = if n = 0 then hd(l) else nth (n - 1) tl(l)
map f l = if elist(l) then nil else f hd(l) : map f tl(l)
sum a l = if elist(l) then a else sum (a + hd(l)) tl(l)
";
const ENGINES: [&[&str]; 3] = [&[], &["-O0"], &["--engine", "css"]];
const EAGER: &[&str] = &[];
const LAZY: &[&str] = &["--lazy"];
const SMALL_HEAP: &[(&str, &str)] = &[("CAIRN_MAX_HEAP", "8M")];

fn folder_with(program: &str) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("p.fun"), format!("{LIBRARY}{program}\n")).unwrap();
    folder
}

/// Every engine prints `expected`, or fails with a message that contains it.
fn check(program: &str, strategies: &[&[&str]], settings: &[(&str, &str)], expected: Result<&str, &str>) {
    let folder = folder_with(program);
    for (strategy, engine) in strategies.iter().flat_map(|strategy| ENGINES.map(|engine| (strategy, engine)))
    {
        let mut run = cairn(folder.path(), &[&["run"], *strategy, engine, &["p.fun"]].concat());
        let ended = finish(run.envs(settings.iter().copied()), b"");
        let holds = match expected {
            Ok(value) => ended.status == 0 && ended.out == format!("{value}\n"),
            Err(message) => ended.status != 0 && ended.err.contains(message),
        };
        assert!(holds, "{strategy:?} {engine:?} {program:.200}\n{ended:?}");
    }
}

#[test]
fn tail_calls_and_accumulators_take_no_space() {
    let program = "\
even n a = if n = 0 then a else odd (n - 1) (a + 2)
odd n a = if n = 0 then a else pass even (n - 1) a
pass f n a = f n a
in even 600000 0";
    check(program, &[EAGER, LAZY], SMALL_HEAP, Ok("600000"));
}

#[test]
fn a_lazy_walk_lets_go_of_the_cells_behind_it() {
    check("in nth 500000 (from 0)", &[LAZY], SMALL_HEAP, Ok("500000"));
    check("in sum 0 (upto 1 500000)", &[LAZY], SMALL_HEAP, Ok("125000250000"));
    check("all = from 0\nrest = tl(all)\nin nth 500000 rest", &[LAZY], SMALL_HEAP, Ok("500001"));
    let knot =
        "step l = if hd(l) < 0 then nil else hd(l) + 1 : step tl(l)\nall = 0 : step all\nin nth 500000 all";
    check(knot, &[LAZY], SMALL_HEAP, Ok("500000"));
}

#[test]
fn deep_recursion_and_long_chains_of_thunks_work() {
    check("in sum 0 (map (fn x. 2 * x) (upto 1 100000))", &[EAGER, LAZY], &[], Ok("10000100000"));
    let chain = "iterate f x = x : iterate f (f x)\nin nth 100000 (iterate (fn x. x + 1) 0)";
    check(chain, &[LAZY], &[], Ok("100000"));
}

#[test]
fn early_evaluation_changes_no_outcome() {
    check("f a b = b + a\nin f hd(nil) (1 / 0)", &[LAZY], &[], Err("by zero"));
    check("f a b = b + a\nin f hd(nil) (1 / 0)", &[EAGER], &[], Err("empty list"));
    check("f a l = hd(l) + a\nin f (1 / 0) nil", &[LAZY], &[], Err("empty list"));
    check("f n x = if n = 0 then 0 else f (n - 1) (x * x)\nin f 200 2", &[LAZY], SMALL_HEAP, Ok("0"));
    check("f x = if x = 0 then hd(nil) else fn y. y\nin hd([f]) 0 (1 / 0)", &[EAGER], &[], Err("empty list"));
    check("a = b + 1\nb = a + 1\nin a", &[EAGER, LAZY], &[], Err("itself"));
}

#[test]
fn closures_of_any_arity_survive_collector_stress() {
    let program = "\
six a b c d e f = [a, b, c, d, e, f]
feed g = g 1 (1 + 1) 3
in let k = 10 in let add = fn x. fn y. x + y + k in (hd([feed six]) 4 (2 + 3) 6, map (hd([add]) 1) (upto 1 2))";
    let expected = "(1 : 2 : 3 : 4 : 5 : 6 : nil, 12 : 13 : nil)";
    check(program, &[EAGER, LAZY], &[("CAIRN_GC_STRESS", "1")], Ok(expected));
}

#[test]
fn a_long_list_keeps_its_order() {
    let cells: Vec<_> = (0..300).map(|n| format!("nth 0 [{n}]")).collect();
    check(&format!("in nth 298 [{}]", cells.join(", ")), &[EAGER, LAZY], &[], Ok("298"));
}

#[test]
fn an_infinite_list_streams_until_its_reader_leaves() {
    let folder = folder_with("in from 1");
    for engine in ENGINES {
        let mut run = cairn(folder.path(), &[&["run", "--lazy"], engine, &["p.fun"]].concat());
        let mut child = run.envs(SMALL_HEAP.iter().copied()).stdout(Stdio::piped()).spawn().unwrap();
        let mut start = vec![0; 4_000_000];
        child.stdout.take().unwrap().read_exact(&mut start).unwrap();
        assert!(start.starts_with(b"1 : 2 : 3 : "));
        assert!(child.wait().unwrap().success());
    }
}

#[test]
fn an_argument_that_is_never_needed_is_never_evaluated() {
    let endless = [
        "spin n = spin n\npick b y = if b then spin 0 else y\nin pick T hd(nil)",
        "spin n = spin n\ndeep n = 1 + deep n\npick b y = if b then spin 0 else y\nin pick T (deep 0)",
        "spin n = spin n\nin let y = 1 / 0 in if 1 < 2 then spin 0 else y",
        "down n y = if n = 0 then y else down (n - 2) y\nin down 1 hd(nil)",
        "down n y = if n = 0 then y else down (n - 2) (y + 8 / (n + 3))\nin down 1 0",
        "ping n y = if n = 0 then y else pong n y\npong n y = ping n y\nin hd(map (ping 1) [hd(nil)])",
        "Knot = Knot + 1\ndown n y = if n = 0 then y else down n y\nin down 1 Knot",
    ];
    endless.par_iter().for_each(|program| {
        let folder = folder_with(program);
        for limit in [["--engine=css", "--max-steps=100000"], ["--engine=native", "--timeout=0.3"]] {
            let ended = finish(cairn(folder.path(), &["run", "--lazy", "p.fun"]).args(limit), b"");
            assert_eq!(ended.status, 4, "{program}\n{ended:?}");
        }
    });
}

#[test]
fn an_accumulator_that_cannot_fail_is_still_evaluated_at_once() {
    let program = "add n a = if n = 0 then a else add (n - 1) (a + sum 0 (upto 1 2))\nin add 400000 0";
    check(program, &[LAZY], SMALL_HEAP, Ok("1200000"));
}

#[test]
fn a_waiting_call_keeps_nothing_that_it_no_longer_needs() {
    check("f l = sum 0 l + 1\nin f (upto 1 400000)", &[LAZY], SMALL_HEAP, Ok("80000200001"));
    check("in let l = upto 1 400000 in sum 0 l + 1", &[LAZY], SMALL_HEAP, Ok("80000200001"));
}

#[test]
fn an_accumulator_that_goes_through_a_function_argument_takes_no_space() {
    let folder = folder_with(
        "fold f a l = if elist(l) then a else fold f (f a hd(l)) tl(l)
in fold (fn a. fn x. if x > a then x else a) 0 (map (fn x. x * x % 1009) (upto 1 600000))",
    );
    for engine in ["--engine=native", "--engine=css"] {
        let ended =
            finish(&mut cairn(folder.path(), &["run", "--lazy", "--max-heap=8M", engine, "p.fun"]), b"");
        assert_eq!((ended.status, &*ended.out), (0, "1008\n"), "{ended:?}");
    }
}
