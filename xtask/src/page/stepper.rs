//! The tests of the stepper page.

use std::fs;
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use serde_json::Value;

use super::browser::{LAPTOP, PHONE};
use super::pages::{Pages, Test};
use crate::cargo;

pub const TESTS: &[(&str, Test)] = &[
    ("controls", controls),
    ("running to a line", running_to_a_line),
    ("calls in light and dark", calls_in_light_and_dark),
    ("stepping by line", stepping_by_line),
    ("stores", stores),
    ("aliased rows", aliased_rows),
    ("a shared lazy list", a_shared_lazy_list),
    ("generated code", generated_code),
    ("markup stays text", markup_stays_text),
    ("small steps", small_steps),
    ("folding", folding),
    ("a typing tree", a_typing_tree),
    ("a phone", a_phone),
    ("other languages", other_languages),
    ("runs that stop short", runs_that_stop_short),
    ("long runs", long_runs),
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

const ROWS: &str = "main(args: int[][]) {\n  row: int[] = {1, 2, 3}\n  grid: int[][] = {row, {4, 5, 6}, row}\n  \
                    grid[0][1] = 9\n  seen: int = grid[2][1]\n}\n";
const STREAM: &str = "from n = n : from (n + 1)\ntake n l = if n = 0 then nil else hd(l) : take (n - 1) tl(l)\n\
                      second l = hd(tl(l))\nboth l =\n  second l\n  + hd(l)\nin take 3 (from (both (from 1)))\n";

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
        pages.browser.evaluate("source.scrollTop = 0; source.dispatchEvent(new Event('scroll'))")?;
        pages.browser.click("#source .row", "return 1", false)?;
    }
    pages.expect(".frame > .title", "main|factorial|factorial|factorial")?;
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
    pages.expect(".object .changed span", "7")?;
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
    pages.expect("#source mark, #program .redex", "b > 0|462 > 0")?;
    pages.expect("#deduction .rule", "OP3|COND1")?;
    pages.photograph("small-step")
}

fn folding(pages: &mut Pages) -> Result<()> {
    pages.open("trace --engine big-step", "gcd.imp", GCD, 0)?;
    pages.browser.click("#style", "", false)?;
    pages.browser.click("#fold", "", false)?;
    pages.expect("#derivation .rule", "SEQ")?;
    pages.browser.click("#derivation .fold", "▶", false)?;
    pages.expect("#derivation .rule", "SEQ|ASS|SEQ")?;
    pages.browser.press(&["ArrowDown", "f"])?;
    pages.expect("#derivation .rule", "SEQ|ASS|CONST|SEQ")?;
    pages.expect("#source mark", "a := 1071")?;
    pages.browser.click("#source .row", "r := a", false)?;
    pages.expect_part("#derivation .current", "r := a % b")?;
    pages.browser.press(&["ArrowRight", "ArrowRight"])?;
    pages.browser.click("#style", "", false)?;
    pages.photograph("big-step")
}

fn other_languages(pages: &mut Pages) -> Result<()> {
    let example = |name| fs::read_to_string(cargo::workspace_root().join("examples").join(name));
    for (command, file, program, pane) in [
        ("trace", "sort.fun", example("sort.fun")?, "#code mark"),
        ("trace --engine big-step", "sort.fun", example("sort.fun")?, "#source mark"),
        ("emit derivation", "types.fun", example("sort.fun")?, ".conclusion"),
        ("emit inference", "steps.fun", example("sort.fun")?, ".conclusion"),
        ("emit tree", "tree.imp", GCD.into(), ".conclusion"),
        ("trace --engine small-step --lazy", "stream.fun", STREAM.into(), "#deduction .rule"),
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
    pages.expect("#figure .rule", "CONST|ASS|CONST|LOC|unfinished|unfinished|unfinished")?;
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

fn stepping_by_line(pages: &mut Pages) -> Result<()> {
    pages.open("trace", "factorial.eta", FACTORIAL, 0)?;
    pages.browser.click("#source .row", "results[i] =", false)?;
    pages.browser.press(&["n"])?;
    pages.expect("#source .current .number", "16")?;
    pages.browser.click("#source .row", "results[i] =", false)?;
    pages.browser.press(&["l"])?;
    pages.expect(".frame > .title", "main|factorial")?;
    pages.browser.press(&["l"])?;
    pages.expect("#source .current .number", "8")?;
    pages.browser.press(&["o"])?;
    pages.expect(".frame > .title, #source .current .number", "15|main")
}

fn aliased_rows(pages: &mut Pages) -> Result<()> {
    pages.open("trace", "rows.eta", ROWS, 0)?;
    pages.browser.click("#source .row", "seen", false)?;
    // `args` and its string, the grid and its two rows: the row that is there twice is drawn once.
    ensure!(pages.count(".object")? == 5 && pages.count(".dot")? == 7, "sharing is not drawn");
    pages.expect(".object .changed span", "9")?;
    pages.photograph("aliased-rows")
}

fn a_shared_lazy_list(pages: &mut Pages) -> Result<()> {
    pages.open("trace --lazy", "stream.fun", STREAM, 0)?;
    pages.browser.click("#source .row", "+ hd(l)", false)?;
    pages.expect_part(".thunk .code", "from (n + 1)")?;
    pages.photograph("lazy-list")
}

fn generated_code(pages: &mut Pages) -> Result<()> {
    pages.open("trace --lazy", "stream.fun", STREAM, 0)?;
    let walk = "let [steps, titles] = [0, ''];
        for (first.click(); !rules.textContent.includes('finished'); forward.click()) {
            steps++;
            titles += all('.title, .name, .label').map((e) => e.textContent).join(' ');
        }
        [steps, /_thunk|_lambda|#/.test(titles)]";
    let own = pages.browser.evaluate(walk)?;
    ensure!(own[1] == false, "a generated name is shown");
    pages.browser.click("#generated", "", false)?;
    let every = pages.browser.evaluate(walk)?;
    ensure!(own[0].as_u64() < every[0].as_u64(), "generated code is not passed over");
    Ok(())
}

fn a_typing_tree(pages: &mut Pages) -> Result<()> {
    pages.open("emit derivation", "twice.fun", "fn f. fn x. f (f x)\n", 0)?;
    pages.expect("#figure .rule", "VAR|VAR|VAR|AP|AP|ABS|ABS")?;
    let is_above =
        "const [premise, root] = [0, -1].map((at) => all('.conclusion').at(at).getBoundingClientRect());
        premise.bottom < root.top";
    ensure!(pages.browser.evaluate(is_above)? == true, "premises are not over their conclusion");
    pages.photograph("typing-tree")?;
    pages.browser.click("#figure .rule", "ABS", false)?;
    pages.expect("#figure .rule, #figure .dots", "⋮|ABS|ABS")
}

fn a_phone(pages: &mut Pages) -> Result<()> {
    pages.browser.resize(PHONE)?;
    let mut look = |command, file: &str, program| {
        pages.open(command, file, program, 0)?;
        pages.browser.press(&["End"])?;
        pages.browser.press(&["ArrowLeft"; 4])?;
        let fits = pages.browser.evaluate("document.documentElement.scrollWidth <= innerWidth")?;
        ensure!(fits == true, "`{command} {file}` is wider than a phone");
        pages.photograph(&format!("phone-{file}"))
    };
    let looked = look("trace", "rows.eta", ROWS)
        .and_then(|()| look("trace --engine small-step", "gcd.imp", GCD))
        .and_then(|()| look("emit derivation", "stream.fun", STREAM));
    pages.browser.resize(LAPTOP).and(looked)
}
