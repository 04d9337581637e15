//! The flat form ends as the rules do, at every limit on steps, on seeded random code.

use cairn_css::{Code, Machine};
use cairn_diagnostics::{Diagnostic, Sources};
use cairn_runtime::{Console, Settings};

type Ending = cairn_runtime::Ending<Diagnostic>;

struct Generator(u64);

impl Generator {
    /// Replaces each `$e` (integer), `$b` (boolean) and `$c` (command) with code. A few choices are faulty.
    fn expand(&mut self, template: &str, depth: u32) -> String {
        let mut parts = template.split('$');
        let mut out = parts.next().unwrap().to_owned();
        for part in parts {
            let (leaves, choices) = match &part[..1] {
                "e" => (
                    6,
                    "PUSH(0);PUSH(-3);PUSH(1);FETCH(x);FETCH(y);GET(g);PUSH(9223372036854775807);\
                    $e:$e:OP(+);$e:$e:OP(*);$e:$e:SWAP:OP(-);$e:$e:OP64(-);$e:$e:SWAP:OP64(/);$e:$e:OP64(%);\
                    $e:$e:OP64(*);$e:$e:SWAP:POP;$b:BR($e,$e);$e:$c;$e:$e:CALL(f):OP64(+);\
                    GET(a):$e:INDEX;GET(a):GET(a):CONCAT:LENGTH",
                ),
                "b" => (
                    2,
                    "PUSH(T);PUSH(F);$e:$e:OP(<);$e:$e:SWAP:OP(>=);$e:$e:OP(=);$b:BR($b,PUSH(F));\
                    $b:BR(PUSH(F),PUSH(T));$b:$b:SAME",
                ),
                _ => (
                    2,
                    "SKIP;•;$e:STO(x);$e:STO(y);$e:SET(g);$c:$c;$c:$c;$b:BR($c,$c);LOOP($b,$c);\
                    $e:SYS(print_int);GET(a):PUSH(1):$e:UPDATE;$b:STO(y);$b:BR($e,•)",
                ),
            };
            let choices: Vec<_> = choices.split(';').collect();
            self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
            let choice = choices[(self.0 >> 33) as usize % if depth == 0 { leaves } else { choices.len() }];
            out += &(self.expand(choice, depth.saturating_sub(1)) + &part[1..]);
        }
        out
    }
}

fn observe(code: &Code, settings: &Settings, run: impl Fn(Machine) -> Ending) -> (Ending, Vec<u8>) {
    let mut output = Vec::new();
    let ending = run(Machine::start(code, &mut Console::new(&b""[..], &mut output), settings, None).unwrap());
    (ending, output)
}

#[test]
fn the_flat_form_agrees_with_the_rules() {
    let settings = Settings { stress: true, ..Settings::new(vec![], 1 << 20) };
    let template = "VERSION 1 PUSH(2):STO(x):PUSH(5):STO(y):PUSH(1):SET(g):PUSH(4):PUSH(6):ARRAY(2):SET(a):\
                    $c:$c:$e:FETCH(x):FETCH(y) FUNCTION f(x,y) = $c:$e:FETCH(x):RET(2)";
    let mut finished = 0;
    for seed in 0..400 {
        let (text, mut sources) = (Generator(seed).expand(template, 3), Sources::new());
        let file = sources.add("random.cssm", &text);
        let code = cairn_css::load(&sources, file).value.unwrap();
        for limit in (10..120).map(Some) {
            let expected = observe(&code, &settings, |machine| machine.run_by_rules(limit));
            assert_eq!(observe(&code, &settings, |machine| machine.run(limit)), expected, "{limit:?} {text}");
            if expected.0 != Ending::OutOfSteps {
                assert_eq!(observe(&code, &settings, |machine| machine.run(None)), expected, "{text}");
                finished += 1;
                break;
            }
        }
    }
    assert!(finished > 200, "only {finished} programs ended");
}

fn assert_agrees(text: &str) -> Ending {
    let settings = Settings { stress: true, ..Settings::new(vec![], 1 << 20) };
    let mut sources = Sources::new();
    let file = sources.add("chosen.cssm", text);
    let code = cairn_css::load(&sources, file).value.unwrap();
    let expected = observe(&code, &settings, |machine| machine.run_by_rules(None));
    assert_eq!(observe(&code, &settings, |machine| machine.run(None)), expected, "{text}");
    expected.0
}

#[test]
fn each_form_of_each_operator_agrees_with_the_rules() {
    let values = "0 1 -1 4 -7 7 9223372036854775807 -9223372036854775808 9223372036854775808 T".split(' ');
    let arithmetic = ["+", "-", "*", "/", "%"].map(|op| [format!("OP({op})"), format!("OP64({op})")]);
    let tests = ["=", "!=", "<", "<=", ">", ">="]
        .map(|op| [format!("OP({op})"), format!("OP({op}):BR(PUSH(1),PUSH(2))")]);
    let others = [["SAME".to_owned(), "OP64(*>>)".to_owned()]];
    for operator in arithmetic.iter().chain(&tests).chain(&others).flatten() {
        for (x, y) in values.clone().flat_map(|x| values.clone().map(move |y| (x, y))) {
            for operands in
                ["FETCH(y):FETCH(x)", &format!("PUSH({y}):FETCH(x)"), &format!("FETCH(y):PUSH({x})")]
            {
                assert_agrees(&format!("VERSION 1 PUSH({x}):STO(x):PUSH({y}):STO(y):{operands}:{operator}"));
            }
        }
    }
}

#[test]
fn frames_on_both_sides_of_the_narrow_limit_agree_with_the_rules() {
    for locations in 248..260 {
        let stores: String = (0..locations).map(|index| format!("PUSH({index}):STO(x{index}):")).collect();
        let ending = assert_agrees(&format!(
            "VERSION 1 PUSH(3):CALL(f)
            FUNCTION g(a,b,c) = FETCH(a):CALL(f):FETCH(c):OP(+):RET(1)
            FUNCTION f(n) = {stores} FETCH(n):PUSH(0):OP(=):BR(FETCH(x1):RET(1),SKIP):
              PUSH(1):FETCH(n):OP(-):FETCH(x2):FETCH(x3):THUNK(g/3):FORCE:FETCH(n):OP(+):RET(1)"
        ));
        assert_eq!(ending, Ending::Finished);
    }
}

#[test]
fn an_array_shows_nothing_of_the_dead_one_whose_cells_it_reuses() {
    let ending = assert_agrees(
        "VERSION 1 PUSH(7):PUSH(8):ARRAY(2):POP:PUSH(2):PUSH(0):NEW(1):STO(a):
        FETCH(a):PUSH(1):INDEX:PUSH(0):OP(=):ASSERT:FETCH(a):LENGTH:PUSH(2):OP(=):ASSERT",
    );
    assert_eq!(ending, Ending::Finished);
}
