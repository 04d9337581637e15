//! FUN programs that always end, in the shapes that are specialised, narrowed to words and split into cells.
//!
//! Their numbers come near the ends of 63 and of 64 bits, and cross them in the middle of a loop.

use std::io;
use std::path::Path;
use std::process::Command;

use fastrand::Rng;

use crate::compare::{Agreement, Difference, describe, error};

const PRELUDE: &str = "upto a b = if a > b then nil else a : upto (a + 1) b
map f l = if elist(l) then nil else f hd(l) : map f tl(l)
filter p l = if elist(l) then nil else if p hd(l) then hd(l) : filter p tl(l) else filter p tl(l)
fold f a l = if elist(l) then a else fold f (f a hd(l)) tl(l)
compose f g x = f (g x)
add a b = a + b
times n f x = if n < 1 then x else times (n - 1) f (f x)
chain n f = if n < 1 then f else chain (n - 1) (fn x. f (x + n))
unit x = fn s. (x, s)
bind m f = fn s. let r = m s in f fst(r) snd(r)
get = fn s. (s, s)
put s = fn old. (0, s)
tick = bind get (fn n. bind (put (n + 1)) (fn u. unit n))
turn n = if n < 1 then (n, 1) else let r = turn (n - 1) in (snd(r), fst(r) + snd(r))
";

/// Each sort's forms, the first four of them leaves. `#` and a letter is a hole of that sort. The integers `x`, `y`
/// and `n`, the list `l`, the pair `p` and the function `f` are always in scope.
const SORTS: [(char, &str); 9] = [
    (
        'k',
        "3|4611686018427387903|-4611686018427387904|9223372036854775800|-7|2147483648|4611686018427387900|1|0|3037000500",
    ),
    // What a loop can do on words.
    (
        'w',
        "x|y|n|#k|#w + #w|#w - #w|#w + 1|#w - 2|#w * 3|(#w % 4294967311) * (#w % 4294967311)|#w / 2|#w % 8|#w / 7|#w % 10|\
         #w / (n - 4)|#w % y|if #t then #w else #w|fst(p)|snd(p)|if elist(l) then 0 else hd(l)|\
         if n = 0 then x else if n = 1 then y else if n = 2 then 5 else if n = 4 then x + 1 else if n = 6 then 0 else #w",
    ),
    ('t', "x < y|n % 2 = 0|x >= 0|y != n|#w < #w|#w = #w|#t and #t|#t or #t"),
    ('q', "p|(x, y)|(snd(p), fst(p))|(n, x)|(#w, #w)|if #t then #q else #q|turn n"),
    (
        'i',
        "x|#k|#w|n|#i + #i|#i / #i|#f #i|hd #l|fold add #i #l|fold (fn x. fn y. #w) #i #l|times 3 #f #i|fst(#m #i)|\
         snd(#m #i)|loop 6 #i #i #q #l|let f = #f in #i|let x = #i in #i|if #t then #i else #i",
    ),
    ('l', "l|upto 1 4|[x, #k]|nil|#i : #l|tl #l|map #f #l|filter (fn x. #t) #l"),
    (
        'f',
        "f|add x|add #k|fn x. #w|add #i|fn x. #i|compose #f #f|chain 5 #f|times 2 #f|if #t then #f else #f|hd([#f])",
    ),
    ('m', "get|tick|unit x|put y|put #i|unit #i|bind #m (fn x. #m)|if #t then #m else #m"),
    ('r', "x + y + fst(p)|x|y - snd(p)|fst(p) * snd(p)|#w"),
];

fn term(rng: &mut Rng, sort: char, depth: u8) -> String {
    let forms: Vec<&str> =
        SORTS.iter().filter(|entry| entry.0 == sort).flat_map(|entry| entry.1.split('|')).collect();
    let choices = if depth == 0 && sort != 'k' { 4 } else { forms.len() };
    let form = forms[rng.usize(..choices)];
    fill(rng, form, depth.saturating_sub(1))
}

fn fill(rng: &mut Rng, form: &str, depth: u8) -> String {
    let mut pieces = form.split('#');
    let mut text = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let (sort, rest) = piece.split_at(1);
        text += &format!("({}){rest}", term(rng, sort.chars().next().unwrap_or('i'), depth));
    }
    text
}

/// The text of a well-typed FUN program that ends under both strategies.
pub fn fun_program(seed: u64) -> String {
    let rng = &mut Rng::with_seed(seed);
    let repeated = fill(rng, "loop n x y p l = if n < 1 then #r else loop (n - 1) #w #w #q tl(l)\n", 2);
    let main = fill(rng, "test x y n p l f = (loop 9 #k #k p l, (loop 7 x y p l, (#i, #i)))\n", 3);
    let start = fill(rng, "in test #k #k (fold add 0 (upto 1 2)) (#k, 2) [#k, 5, #k] (add 2)\n", 0);
    [PRELUDE, &repeated, &main, &start].concat()
}

/// Compares `-O0`, which specialises nothing, with the machine and with optimised code. Callers are left out, since
/// a specialised copy may make a tail call where the original does not.
pub fn compare_fun_engines(cairn: &Path, source: &str, is_lazy: bool, stress: bool) -> io::Result<Agreement> {
    let run = |way: &str| {
        Command::new(cairn)
            .args(["run", "--lang=fun", way, "-e", source])
            .args(is_lazy.then_some("--lazy"))
            .env("CAIRN_GC_STRESS", if stress { "1" } else { "0" })
            .output()
    };
    let expected = run("-O0")?;
    for way in ["--engine=css", "--engine=native"] {
        let actual = run(way)?;
        let places =
            [&actual, &expected].map(|output| error(output, true).into_iter().take(2).collect::<Vec<_>>());
        if actual.status != expected.status || actual.stdout != expected.stdout || places[0] != places[1] {
            let text = format!("-O0 gave {}\n{way} gave {}", describe(&expected), describe(&actual));
            return Ok(Agreement::Differ(Difference(text)));
        }
    }
    Ok(match expected.status.code() {
        Some(0) => Agreement::Finished,
        Some(3) => Agreement::Failed,
        _ => Agreement::Differ(Difference(format!("-O0 gave {}", describe(&expected)))),
    })
}
