//! `cargo xtask test-page`: checks the stepper's script, and uses its pages in a real browser.

mod browser;

use std::fs;
use std::path::PathBuf;
use std::process::{Command, ExitCode};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use libtest_mimic::{Arguments, Trial};
use serde_json::Value;

use self::browser::Browser;
use crate::{cargo, setup};

const CHECKERS: [&str; 2] = [
    "--package=typescript@5.9.3 tsc --allowJs --checkJs --noEmit --strict --skipLibCheck --target es2023 stepper.js",
    "@biomejs/biome@2.3.9 lint --error-on-warnings stepper.js stepper.css",
];

const GCD: &str = "a := 1071;\nb := 462;\nwhile b > 0 do (\n  r := a % b;\n  a := b;\n  b := r\n)\n";
const ENDLESS: &str = "n := 0;\nwhile T do\n  n := n + 1\n";
const MARKUP: &str = "</script><!--<script><img src=x>é&lt;";
const FACTORIAL: &str = r#"use io
use conv

factorial(n: int): int {
    if n <= 1 {
        return 1
    }
    return n * factorial(n - 1)
}

main(args: int[][]) {
    results: int[4]
    i: int = 0
    while i < length(results) {
        results[i] = factorial(i + 1)
        println(unparseInt(results[i]))
        i = i + 1
    }
}
"#;

type Test = fn(&mut Pages) -> Result<()>;

pub fn run() -> Result<ExitCode> {
    setup::install(setup::FOR_THE_PAGE)?;
    for checker in CHECKERS {
        let folder = cargo::workspace_root().join("crates/derivation/page");
        let status =
            Command::new("npx").arg("--yes").args(checker.split(' ')).current_dir(folder).status()?;
        ensure!(status.success(), "`npx {checker}` failed");
    }
    let cairn = cargo::build(cargo::command().args(["build", "--bin", "cairn"]))?;
    let (folder, profile) = (cargo::workspace_root().join("target/page"), tempfile::tempdir()?);
    fs::create_dir_all(&folder)?;
    let browser = Browser::start(setup::chromium().context("Chromium is missing")?, profile.path())?;
    let pages = Arc::new(Mutex::new(Pages { cairn, folder, browser }));
    let tests: [(&str, Test); 10] = [
        ("controls", controls),
        ("running to a line", running_to_a_line),
        ("calls in light and dark", calls_in_light_and_dark),
        ("stores", stores),
        ("markup stays text", markup_stays_text),
        ("small steps", small_steps),
        ("folding", folding),
        ("other languages", other_languages),
        ("runs that stop short", runs_that_stop_short),
        ("long runs", long_runs),
    ];
    let trials = tests.map(|(name, test)| {
        let pages = pages.clone();
        Trial::test(name, move || {
            test(&mut pages.lock().unwrap_or_else(PoisonError::into_inner))
                .map_err(|error| format!("{error:#}").into())
        })
    });
    // They share one browser.
    let arguments = Arguments { test_threads: Some(1), ..Arguments::default() };
    Ok(libtest_mimic::run(&arguments, trials.into()).exit_code())
}

struct Pages {
    cairn: PathBuf,
    folder: PathBuf,
    browser: Browser,
}

impl Pages {
    fn print(&self, command: &str, file: &str, status: i32) -> Result<Vec<u8>> {
        let ran = Command::new(&self.cairn)
            .args(command.split(' '))
            .arg(file)
            .current_dir(&self.folder)
            .output()?;
        let errors = String::from_utf8_lossy(&ran.stderr);
        ensure!(ran.status.code() == Some(status), "`{command} {file}` ended with {}: {errors}", ran.status);
        Ok(ran.stdout)
    }

    /// Opens the page that `command` writes for a program, and gives its size.
    fn open(&mut self, command: &str, file: &str, program: &str, status: i32) -> Result<usize> {
        fs::write(self.folder.join(file), program)?;
        let page = self.print(&format!("{command} --format html"), file, status)?;
        let path = self.folder.join(format!("{file}.html"));
        fs::write(&path, &page)?;
        self.browser.open(&path).map(|()| page.len())
    }

    fn expect(&mut self, selector: &str, expected: &str) -> Result<()> {
        let text = self.browser.text(selector)?;
        ensure!(text == expected, "`{selector}` shows {text:?}, not {expected:?}");
        Ok(())
    }

    fn expect_part(&mut self, selector: &str, part: &str) -> Result<()> {
        let text = self.browser.text(selector)?;
        ensure!(text.contains(part), "`{selector}` shows {text:?}, without {part:?}");
        Ok(())
    }

    fn expect_step(&mut self, step: u32) -> Result<()> {
        self.expect_part("#count", &format!("step {step} of"))
    }

    fn count(&mut self, selector: &str) -> Result<u64> {
        self.browser.evaluate(&format!("all({selector:?}).length"))?.as_u64().context("not a count")
    }

    fn slide_to(&mut self, step: usize) -> Result<()> {
        let script = format!("slider.value = {step}; slider.dispatchEvent(new Event('input'))");
        self.browser.evaluate(&script).map(drop)
    }

    fn photograph(&mut self, name: &str) -> Result<()> {
        Ok(fs::write(self.folder.join(format!("{name}.png")), self.browser.screenshot()?)?)
    }
}

fn controls(pages: &mut Pages) -> Result<()> {
    pages.open("trace", "gcd.imp", GCD, 0)?;
    pages.expect("#code mark, #source mark", "1071|PUSH(1071)")?;
    pages.browser.press(&["ArrowLeft", "ArrowRight"])?;
    pages.expect("#stack .changed, #rules mark", "PUSH|STO|1071")?;
    pages.browser.click("#forward", "", false)?;
    pages.expect("#state .changed, #stack .item", "a ↦ 1071")?;
    pages.browser.click("#back", "", false)?;
    pages.expect("#state .item", "")?;
    pages.browser.click("#last", "", false)?;
    pages.expect("#state .item", "a ↦ 21|b ↦ 0|r ↦ 0")?;
    pages.browser.click("#first", "", false)?;
    pages.expect_step(0)?;
    pages.browser.click("#slider", "", false)?;
    pages.expect("#state .item", "a ↦ 462|b ↦ 147|r ↦ 147")?;

    pages.browser.press(&["Home", " "])?;
    pages.expect("#play", "Pause")?;
    pages.browser.press(&[" "])?;
    pages.expect("#play", "Play")?;
    pages.browser.evaluate("speed.value = 1000")?;
    pages.browser.click("#play", "", false)?;
    pages
        .browser
        .evaluate("new Promise((done) => setInterval(() => play.textContent == 'Play' && done(), 20))")?;
    pages.expect_part("#rules", "The run has finished")
}

fn running_to_a_line(pages: &mut Pages) -> Result<()> {
    pages.open("trace", "gcd.imp", GCD, 0)?;
    for (with_shift, remainder) in [(false, "r ↦ 147"), (false, "r ↦ 21"), (true, "r ↦ 147")] {
        pages.browser.click("#source .row", "a := b", with_shift)?;
        pages.expect("#source .current .number", "5")?;
        pages.expect_part("#state", remainder)?;
    }
    pages.browser.click("#code .row", "OP(%)", false)?;
    pages.expect("#stack .item", "462|147")?;
    pages.browser.click("#source .row", "7)", false)?;
    pages.expect("#notice", "No step is on that line.")
}

fn calls_in_light_and_dark(pages: &mut Pages) -> Result<()> {
    pages.open("trace", "factorial.eta", FACTORIAL, 0)?;
    for _ in 0..3 {
        pages.browser.click("#source .row", "return 1", false)?;
    }
    pages.expect("#calls .item", "factorial|factorial|factorial|main")?;
    pages.expect("#output", "1\n2\n")?;
    pages.browser.press(&["ArrowRight"; 3])?;
    for (scheme, is_bright) in [("dark", false), ("light", true)] {
        pages.browser.prefer(scheme)?;
        let script = "const { color, backgroundColor } = getComputedStyle(document.body);
            parseInt(backgroundColor.slice(4)) > parseInt(color.slice(4))";
        ensure!(pages.browser.evaluate(script)? == is_bright, "the page is not {scheme}");
        pages.photograph(scheme)?;
    }
    Ok(())
}

fn stores(pages: &mut Pages) -> Result<()> {
    let program = "main(args: int[][]) {\n  a: int[40]\n  a[30] = 7\n  a[0] = 1\n}\n";
    pages.open("trace", "store.eta", program, 0)?;
    pages.browser.click("#source .row", "a[0]", false)?;
    pages.expect("#state .stored", "7")?;
    pages.photograph("store")
}

fn markup_stays_text(pages: &mut Pages) -> Result<()> {
    let program = format!("use io\nmain(args: int[][]) {{\n  print(\"{MARKUP}\") x: int = 12345\n}}\n");
    pages.open("trace", "<b>.eta", &program, 0)?;
    pages.expect_part("#source", MARKUP)?;
    pages.browser.click("#code .row", "12345", false)?;
    pages.expect("#source mark", "12345")?;
    pages.expect("#output", MARKUP)?;
    pages.expect("#file option:checked", "<b>.eta")?;
    ensure!(pages.count("img, b, [src], [href]")? == 0 && pages.count("script")? == 2, "text became markup");
    Ok(())
}

fn small_steps(pages: &mut Pages) -> Result<()> {
    pages.open("trace --engine small-step", "gcd.imp", GCD, 0)?;
    let json = pages.print("trace --engine small-step --format json", "gcd.imp", 0)?;
    for row in String::from_utf8(json)?.lines() {
        let row: Value = serde_json::from_str(row)?;
        pages.expect("#program", row["program"].as_str().context("no program")?)?;
        pages.expect("#rules .changed", row["rule"].as_str().unwrap_or_default())?;
        pages.browser.press(&["ArrowRight"])?;
    }
    pages.slide_to(6)?;
    pages.expect("#source mark, #program mark", "b > 0|462")?;
    pages.photograph("small-step")
}

fn folding(pages: &mut Pages) -> Result<()> {
    pages.open("trace --engine big-step", "gcd.imp", GCD, 0)?;
    pages.browser.click("#fold", "", false)?;
    pages.expect("#derivation .rule", "SEQ")?;
    pages.browser.click("#derivation .fold", "▶", false)?;
    pages.expect("#derivation .rule", "SEQ|ASS|SEQ")?;
    pages.browser.press(&["ArrowDown", "f"])?;
    pages.expect("#derivation .rule", "SEQ|ASS|CONST|SEQ")?;
    pages.expect("#source mark, .premises span", "a := 1071|(1071, ⟨⟩) ⇓ (1071, ⟨⟩)")?;
    pages.browser.click("#source .row", "r := a", false)?;
    pages.expect_part("#derivation .current", "r := a % b")?;
    pages.browser.press(&["ArrowRight", "ArrowRight"])?;
    pages.photograph("big-step")
}

fn other_languages(pages: &mut Pages) -> Result<()> {
    let example = |name| fs::read_to_string(cargo::workspace_root().join("examples").join(name));
    for (command, file, program, pane) in [
        ("trace", "sort.fun", example("sort.fun")?, "#code mark"),
        ("trace --engine big-step", "sort.fun", example("sort.fun")?, "#source mark"),
        ("emit derivation", "types.fun", example("sort.fun")?, ".conclusion"),
        ("emit derivation", "types.eta", FACTORIAL.into(), ".conclusion"),
        ("emit derivation", "machine.vaf", example("vale/machine.vaf")?, ".conclusion"),
        ("trace", "main.js", "function main() { return 1 + 2; }".into(), "#code mark"),
        ("trace", "sum.cssm", "PUSH(1) : PUSH(2) : OP(+)".into(), "#source mark"),
    ] {
        pages.open(command, file, &program, 0)?;
        pages.browser.press(&["End", "ArrowLeft"])?;
        ensure!(!pages.browser.text(pane)?.is_empty(), "`{command} {file}` shows no `{pane}`");
        pages.photograph(file)?;
    }
    Ok(())
}

fn runs_that_stop_short(pages: &mut Pages) -> Result<()> {
    for engine in ["css", "small-step", "big-step"] {
        pages.open(&format!("trace --engine {engine}"), "zero.imp", "x := 0; y := 7 / x", 3)?;
        pages.expect_part("#failure:not([hidden])", "division by zero")?;
    }
    pages.expect("#derivation .rule", "unfinished|ASS|CONST|unfinished|unfinished|CONST|LOC")?;
    pages.photograph("failure")?;
    pages.open("trace", "unset.imp", "y := x + 1", 2)?;
    pages.expect_part("#failure", "`x`")?;
    ensure!(
        pages.print("trace --format html --lang fun", "zero.imp", 1)?.is_empty(),
        "a rejected program has a page"
    );
    fs::write(pages.folder.join("idle.cssm"), "LOOP(PUSH(T), SKIP)")?;
    let page = String::from_utf8(pages.print("trace --format html", "idle.cssm", 4)?)?;
    ensure!(page.contains("after 1000000 steps") && page.ends_with("</script>\n"), "no default limit");
    Ok(())
}

fn long_runs(pages: &mut Pages) -> Result<()> {
    for engine in ["big-step", "small-step", "css"] {
        let size =
            pages.open(&format!("trace --engine {engine} --max-steps 100000"), "endless.imp", ENDLESS, 4)?;
        ensure!(size < 8_000_000, "{engine} takes {size} bytes");
        pages.expect_part("#failure", "has not finished after")?;
        let started = Instant::now();
        pages.browser.press(&["End"])?;
        pages.browser.press(&["ArrowLeft"; 19])?;
        println!("        {engine}: {size} bytes, {:.0?} a key", started.elapsed() / 20);
        ensure!(pages.count("*")? < 500, "{engine} builds rows that are out of sight");
    }
    // Two steps set `n`, and each turn of the loop takes seven.
    pages.slide_to(2 + 7 * 12_345)?;
    pages.expect("#state .changed", "n ↦ 12345")
}
