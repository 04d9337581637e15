//! The theorems about IMP, tested on generated programs that are well typed and that end.

use cairn_diagnostics::Sources;
use fastrand::Rng;
use rayon::prelude::*;
use serde_json::Value;

use crate::support::{cairn, finish, root};

const ENVIRONMENT: &str = "x :: int, y :: int, z :: int, p :: bool, q :: bool;";

struct Generator(Rng);

impl Generator {
    fn pick(&mut self, words: &'static str) -> &'static str {
        self.0.choice(words.split(' ').collect::<Vec<_>>()).unwrap()
    }

    fn constant(&mut self) -> i128 {
        let edge = self.0.choice([0, 0, 3, 1 << 31, 1 << 62, 1 << 63, 1 << 64]).unwrap();
        (edge + self.0.i128(-2..=2)) * if self.0.bool() { 1 } else { -1 }
    }

    fn int(&mut self, depth: u8) -> String {
        match self.0.u8(..if depth == 0 { 2 } else { 6 }) {
            0 => self.constant().to_string(),
            1 => self.pick("x y z").into(),
            2 => format!("-({})", self.int(depth - 1)),
            // The divisor is odd. The machine starts on the right, so two failures could come in either order.
            3 => format!("({} {} (2 * {} + 1))", self.int(depth - 1), self.pick("/ %"), self.int(depth - 1)),
            _ => format!("({} {} {})", self.int(depth - 1), self.pick("+ - *"), self.int(depth - 1)),
        }
    }

    fn bool(&mut self, depth: u8) -> String {
        match self.0.u8(..if depth == 0 { 1 } else { 5 }) {
            0 => self.pick("T F p q").into(),
            1 => format!("(not {})", self.bool(depth - 1)),
            2 => format!("({} {} {})", self.bool(depth - 1), self.pick("and or"), self.bool(depth - 1)),
            _ => format!("({} {} {})", self.int(depth - 1), self.pick("= != < <= > >="), self.int(depth - 1)),
        }
    }

    fn command(&mut self, depth: u8) -> String {
        match self.0.u8(if depth == 0 { 0..5 } else { 3..11 }) {
            0 => format!("{} := {}", self.pick("p q"), self.bool(2)),
            1 => format!("x := {} {} {}", self.int(1), self.pick("/ %"), self.int(0)),
            2..5 => format!("{} := {}", self.pick("x y z"), self.int(2)),
            5 => format!(
                "(if {} then {} else {})",
                self.bool(2),
                self.command(depth - 1),
                self.command(depth - 1)
            ),
            6 => format!("(if {} then {})", self.bool(1), self.command(depth - 1)),
            7 => format!(
                "(i{depth} := 3; while i{depth} > 0 do (i{depth} := i{depth} - 1; {}))",
                self.command(depth - 1)
            ),
            8 => format!(
                "(i{depth} := 2; repeat i{depth} := i{depth} - 1; {} until i{depth} <= 0 or {})",
                self.command(depth - 1),
                self.bool(1)
            ),
            _ => format!("({}; {})", self.command(depth - 1), self.command(depth - 1)),
        }
    }
}

/// The line of `emit types` for the whole program.
fn type_of(program: &str) -> String {
    let mut sources = Sources::new();
    let file = sources.add("step", format!("{ENVIRONMENT} {program}"));
    let cairn_diagnostics::Diagnosed { value: checked, diagnostics: errors } =
        cairn_imp::check(&sources, file);
    checked.unwrap_or_else(|| panic!("{program}: {errors:?}")).ty().to_string()
}

fn test_seed(seed: u64) {
    let mut g = Generator(Rng::with_seed(seed));
    let program = match seed % 8 {
        0 => g.int(4),
        1 => g.bool(4),
        _ => format!("{}; {}", g.command(3), g.command(2)),
    };
    let state = format!("x={} y={} z={} p=T q=F", g.constant(), g.constant(), g.constant());
    let run = |flags: &str| {
        let mut command = cairn(root(), &flags.split(' ').collect::<Vec<_>>());
        command.args(["--lang", "imp", "-"]).args(state.split(' '));
        let ended = finish(&mut command, format!("{ENVIRONMENT} {program}").as_bytes());
        (ended.status, ended.out, ended.err)
    };

    let expected = run("run --engine small-step");
    assert!(matches!(expected.0, 0 | 3), "stuck: {program} from {state}: {expected:?}");
    for flags in ["run --engine big-step", "run --engine css", "run -O0", "run"] {
        assert_eq!(run(flags), expected, "{flags}: {program} from {state}");
    }

    let (_, trace, _) = run("trace --engine small-step --format json --max-steps 60");
    let steps: Vec<Value> = trace.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let ty = type_of(&program);
    for step in &steps {
        assert_eq!(type_of(step["program"].as_str().unwrap()), ty, "{step}");
        for (name, value) in step["state"].as_object().unwrap() {
            assert_eq!(value == "T" || value == "F", name == "p" || name == "q", "not sensible: {step}");
        }
        assert!(ty == "cmd" || step["state"] == steps[0]["state"], "an expression had an effect: {step}");
    }
}

#[test]
fn types_are_preserved_and_all_engines_agree() {
    let pool = rayon::ThreadPoolBuilder::new().stack_size(64 << 20).build().unwrap();
    pool.install(|| (0..40).into_par_iter().for_each(test_seed));
}
