//! Grades an IMP program that should leave `n!` in `result`: `cargo run --example grade -- FILE`.

use cairn::Program;

const SAMPLE: &str = "result := 1; while n > 0 do (result := result * n; n := n - 1)";

fn main() {
    let program =
        std::env::args_os().nth(1).map_or_else(|| Program::from_text("imp", SAMPLE), Program::from_file);
    for error in program.check().diagnostics {
        println!("line {}: {}", error.line.unwrap_or(1), error.message);
    }
    for (n, expected) in [(0, 1), (5, 120)] {
        let outcome = program.clone().arguments([format!("n={n}")]).max_steps(10_000).run();
        let is_right = outcome.output.lines().any(|line| line == format!("result = {expected}"));
        println!("n = {n}: {}", if is_right { "right" } else { "wrong" });
    }
}
