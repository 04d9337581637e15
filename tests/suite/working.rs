//! The working that IMP and FUN show: inference, exercises, stuck runs, and traces for people.

use serde_json::Value;

use crate::support::{CAIRN, Ended, Folder, cairn, command, finish, root};

fn on(program: &str, words: &str) -> Ended {
    finish(cairn(root(), &Vec::from_iter(words.split(' '))).args(["-e", program]), b"")
}

fn last_line(ended: &Ended) -> &str {
    ended.out.lines().last().unwrap_or_default()
}

#[test]
fn inference_ends_in_the_principal_typing_or_in_fail() {
    for (program, ty) in [
        ("fn l. 1 : l", "[int] -> [int]"),
        ("fn g. (F, g nil)", "([X] -> Y) -> (bool, Y)"),
        ("let k = fn a. a in (k nil, k 2)", "([X], int)"),
    ] {
        let ended = on(program, "emit inference --lang fun");
        assert!(
            ended.status == 0 && last_line(&ended).ends_with(&format!(":: {ty}  [principal]")),
            "{ended:?}"
        );
    }
    for (program, step) in [
        ("fn a. hd(a : 7)", "= FAIL"),
        ("fn a. (fn g. g a) a", "∈ TV("),
        ("fn k. (k nil, k 2)", "MGU([V2], int) = FAIL"),
    ] {
        let ended = on(program, "emit inference --lang fun");
        assert!(
            ended.status == 1 && ended.out.contains(step) && ended.err.contains("error[E05"),
            "{ended:?}"
        );
    }
    let unknown = on("fn x. y", "emit inference --lang fun");
    assert!(unknown.status == 1 && unknown.err.contains("E0501"), "{unknown:?}");
    assert!(unknown.out.contains("Φ(x :: V1 ⊢ y) = FAIL"), "{unknown:?}");
}

#[test]
fn monomorphic_working_follows_the_monomorphic_rules() {
    for program in ["let f = fn x.x in (f T, f 1)", "nil", "same a = a\nin same 1", "(nil :: [X])"] {
        let ended = on(program, "emit inference --mono --lang fun");
        assert!(ended.status == 1 && last_line(&ended).starts_with("FAIL"), "{ended:?}");
    }
    for stage in ["derivation", "inference"] {
        let ended = on("let f = fn x.x in f 1", &format!("emit {stage} --mono --lang fun"));
        assert!(ended.status == 0 && ended.out.contains("⊢ f 1") && !ended.out.contains('∀'), "{ended:?}");
    }
}

#[test]
fn a_context_has_each_name_once() {
    for stage in ["derivation", "inference"] {
        for program in ["fn x. fn x. x", "f x = fn x. x"] {
            let shown = on(program, &format!("emit {stage} --lang fun")).out;
            assert!(
                shown.contains(", x' :: ")
                    && shown.contains("⊢ x'")
                    && shown.lines().all(|line| line.matches("x ::").count() <= 1),
                "{shown}"
            );
        }
    }
}

#[test]
fn a_faulty_exercise_is_told_its_form() {
    for question in [":mgu X", ":mgu", ":apply", ":compose <>", ":subst", ":free", ":subst (a[1/a] + b)[2/b]"]
    {
        let said = finish(&mut cairn(root(), &["repl"]), question.as_bytes()).err;
        let form = format!("`{}` takes", question.split(' ').next().unwrap());
        assert!(said.contains(&form) && !said.contains("empty"), "{question}: {said}");
    }
}

#[test]
fn an_operator_steps_on_its_right_only_after_an_integer() {
    for language in ["imp", "fun"] {
        let ended = on("T + (1 + 1)", &format!("trace --unchecked --lang {language}"));
        assert!(ended.status == 3 && ended.err.contains("applies to `T + (1 + 1)`"), "{ended:?}");
    }
}

#[test]
fn a_number_that_is_applied_has_no_type() {
    let ended = on("1 2", "check --lang fun");
    assert!(ended.status == 1 && ended.err.contains("only a function takes an argument"), "{ended:?}");
}

#[test]
fn the_page_of_a_growing_program_ends_at_a_limit() {
    let name = "large".repeat(100);
    let growing = format!("{name} x = {name} x + {name} x in {name} 0");
    let looping = format!("while T do {} := 1", name.repeat(20));
    for (language, program) in [("fun", growing), ("imp", looping)] {
        let ended = on(&program, &format!("trace --engine small-step --format html --lang {language}"));
        assert!(ended.status == 4 && ended.err.contains("limit of 20000000 characters"), "{}", ended.err);
        assert!(ended.out.ends_with("</script>\n") && ended.out.contains("limit of 20000000"));
    }
}

#[test]
fn a_deep_redex_is_marked_where_it_is() {
    let program = format!("{}(3 + 4){}", "2 * (1 - ".repeat(7), ")".repeat(7));
    for language in ["imp", "fun"] {
        let words = format!("trace --engine small-step --format latex --lang {language}");
        let shown = on(&program, &words).out;
        assert!(
            shown.lines().find(|line| line.starts_with("0 &")).unwrap().contains("\\underline{(3 + 4)}"),
            "{shown}"
        );
    }
}

#[test]
fn titles_in_the_picture_of_the_heap_hide_the_arrows_under_them() {
    let page = on("(1, 2)", "trace --format html --lang fun").out;
    let style = page.lines().find(|line| line.starts_with(".object > .title")).unwrap();
    assert!(style.contains("z-index") && style.contains("background"), "{style}");
}

#[test]
fn a_context_gets_its_substitution() {
    let ended = on("g (n + 1)", "emit inference --lang fun --context=g::G,n::N");
    let typing = "g :: int -> X, n :: int ⊢ g (n + 1) :: X, by the substitution ⟨G ↦ int -> X, N ↦ int⟩";
    assert!(last_line(&ended).starts_with(typing), "{ended:?}");
}

#[test]
fn a_let_is_derived_by_substitution_while_that_is_small() {
    let small = on("let k = fn a. a in (k T, k 2)", "emit derivation --lang fun").out;
    assert!(
        small.contains("⊢ (fn a. a) T :: bool  [AP]") && small.contains("⊢ (fn a. a) 2 :: int"),
        "{small}"
    );
    let doubling: String = (1..=40).map(|n| format!("let a{n} = a{} + a{} in ", n - 1, n - 1)).collect();
    for stage in ["derivation", "inference"] {
        let large = on(&format!("let a0 = 1 in {doubling} a40"), &format!("emit {stage} --lang fun"));
        assert!(
            large.status == 0 && large.out.lines().count() < 5000,
            "{stage}: {}",
            large.out.lines().count()
        );
    }
}

#[test]
fn working_comes_in_every_format() {
    for (language, program) in [("imp", "if a < 1 then a := 2"), ("fun", "fn a. (a, a + 1)")] {
        for stage in ["tree", "inference"] {
            let [json, latex, html] = ["json", "latex", "html"]
                .map(|format| on(program, &format!("emit {stage} --lang {language} --format {format}")).out);
            assert!(json.lines().count() > 3);
            assert!(
                json.lines().all(|line| serde_json::from_str::<Value>(line).unwrap()["rule"].is_string())
            );
            assert!(latex.ends_with("\\end{document}\n") && html.ends_with("</script>\n"));
        }
    }
}

#[test]
fn the_repl_does_the_exercises() {
    for (question, answer) in [
        (":mgu A -> bool, [B] -> B", "= ⟨B ↦ bool, A ↦ [bool]⟩  [functions]"),
        (":mgu int, A -> B", "= FAIL"),
        (":apply ⟨A ↦ B, B ↦ int⟩{(A, B -> C)}", "(B, int -> C)"),
        (":apply <A |-> int>{a :: A, b :: A -> B}", "a :: int, b :: int -> B"),
        (":compose ⟨A ↦ bool, B ↦ A⟩ · ⟨C ↦ B⟩", "⟨A ↦ bool, B ↦ A, C ↦ A⟩"),
        (":compose ⟨A ↦ bool, B ↦ A⟩ · ⟨B ↦ int⟩", "⟨A ↦ bool, B ↦ int⟩"),
        (":compose ⟨A ↦ B⟩ · ⟨B ↦ A⟩", "⟨A ↦ B⟩"),
        (":subst (a + b)[b, a/a, b]", "b + a"),
        (":subst (x+y)[y/x][2/y]", "2 + 2"),
        (":subst ((x+y)[y/x])[2/y]", "2 + 2"),
        (":subst (((x + (y))[y/x]))[2/y]", "2 + 2"),
        (":subst (f [a/b] (a))[1/a]", "f (1 / b : nil) 1"),
        (":subst (fn a. a * b)[a/b]", "fn a'. a' * a"),
        (":subst (fn a. a * b)[1/a]", "fn a. a * b"),
        (":subst (let a = a in a - 1)[5/a]", "let a = 5 in a - 1"),
        (":subst (let a = c - a in a + c)[a * b/c]", "let a' = a * b - a in a' + a * b"),
        (":free let a = b in fn c. hd(a) + c + d", "{b, d}"),
    ] {
        let ended = finish(&mut cairn(root(), &["repl"]), question.as_bytes());
        assert!(last_line(&ended).contains(answer) && ended.err.is_empty(), "{question}: {ended:?}");
    }
    for wrong in
        [":apply ⟨A ↦ int, A ↦ bool⟩{A}", ":subst a[1, 2/a]", ":subst a[1, 2/a, a]", ":mgu A", ":free"]
    {
        let ended = finish(&mut cairn(root(), &["repl"]), wrong.as_bytes());
        assert!(ended.out.is_empty() && ended.err.starts_with("error["), "{wrong}: {ended:?}");
    }
}

#[test]
fn a_state_may_be_written_as_in_the_slides() {
    let words = ["run", "--lang", "imp", "-e", "if b then l₁ := l₁ ⋆ 2", "⟨l₁ ↦ 4, b ↦ T⟩"];
    assert_eq!(finish(&mut cairn(root(), &words), b"").out, "b = T\nl₁ = 8\n");
    let entries = "⟨n ↦ 3⟩\nn + 1\n";
    assert_eq!(finish(&mut cairn(root(), &["repl", "--lang", "imp"]), entries.as_bytes()).out, "n = 3\n4\n");
}

#[test]
fn an_unchecked_run_says_why_it_is_stuck() {
    for (words, program, term, reason) in [
        ("--lang imp", "if 1 + 1 then skip else skip", "if 2 then", "`T` or `F`"),
        ("--lang imp", "n := m", "`m`", "state"),
        ("--lang imp b=3", "not b", "not", "`T` or `F`"),
        ("--lang imp", "7; skip", "7; skip", "skip"),
        ("--lang fun", "1 2", "`1 2`", "function"),
        ("--lang fun", "x + 1", "`x`", "nothing binds"),
        ("--lang fun", "fst(1 + 2)", "fst(", "pair"),
        ("--lang fun --lazy", "(1, 2) 3", "(1, 2) 3", "function"),
    ] {
        for engine in ["small-step", "big-step"] {
            let (options, state) = words.split_at(words.find(" b=").unwrap_or(words.len()));
            let mut trace = cairn(root(), &["trace", "--unchecked", "--engine", engine, "-e", program]);
            let ended = finish(trace.args(options.split(' ')).args(state.split_whitespace()), b"");
            assert!(
                ended.status == 3 && ended.err.contains("E0017") && ended.err.contains(reason),
                "{ended:?}"
            );
            assert!(engine == "big-step" || ended.err.lines().next().unwrap().contains(term), "{ended:?}");
        }
    }
    // A type error that the run never reaches does no harm.
    assert_eq!(on("if T then 1 else F", "trace --unchecked --lang fun").status, 0);
    assert_eq!(on("1", "trace --unchecked --engine css --lang imp").status, 2);
    assert_eq!(on("main(args: int[][]) {}", "trace --unchecked --lang eta").status, 2);
}

#[test]
fn mono_allows_one_type_for_each_expression() {
    for (program, status) in [
        ("double :: int -> int\ndouble n = 2 * n\nin double hd(1 : nil_int)", 0),
        ("double n = 2 * n\nin double 1", 1),
        ("same :: X -> X\nsame a = a\nin same 1", 1),
        ("let k = fn a. a in (k T, k 2)", 1),
        ("nil", 1),
    ] {
        assert_eq!(on(program, "check --mono --lang fun").status, status, "{program}");
        assert_eq!(on(program, "check --lang fun").status, 0, "{program}");
    }
    assert_eq!(on("T : nil_int", "check --lang fun").status, 1);
    assert_eq!(on("nil_int = 3\nin nil_int", "run --lang fun").out, "3\n");
}

#[test]
fn a_signature_alone_is_enough_for_check() {
    let program = "limit :: int\nin limit + 1";
    assert_eq!(on(program, "emit types --lang fun").out, "limit :: int\n- :: int\n");
    assert!(on(program, "run --lang fun").err.contains("E0503"));
}

const STREAM: &str = "from n = n : from (n + 1)
take n l = if n = 0 then nil else (fn a. 6 / a) hd(l) : take (n - 1) tl(l)
in take 4 (from (-3))";

#[test]
fn no_generated_name_reaches_a_user() {
    for words in ["trace", "trace --format json", "run", "run -O0", "run --engine css"] {
        let ended = on(STREAM, &format!("{words} --lazy --lang fun"));
        let all = ended.out + &ended.err;
        assert!(ended.status == 3 && !all.contains("_thunk") && !all.contains("_lambda"), "{words}: {all}");
    }
}

#[test]
fn a_trace_fits_a_terminal_and_passes_over_generated_code() {
    let folder = Folder::with(&[
        ("stream.fun", &STREAM.replace("(-3)", "1")),
        ("sum.imp", "total := 0; while n > 0 do (total := total + n * n * 1000000007; n := n - 1)"),
        (
            "greet.eta",
            "use io main(args: int[][]) { words: int[][] = {\"good\", \"morning\"} println(words[1]) }",
        ),
    ]);
    for words in [
        "--lazy stream.fun",
        "--lazy --engine small-step stream.fun",
        "--lazy --engine big-step stream.fun",
        "sum.imp n=2",
        "--engine small-step sum.imp n=2",
        "--engine big-step sum.imp n=2",
        "greet.eta",
    ] {
        let line = format!("stty cols 60 rows 24; '{CAIRN}' trace {words}");
        let mut script = command("script", folder.0.path());
        let shown =
            finish(script.args(["-qec", &line, "/dev/null"]).env_remove("COLUMNS").env("NO_COLOR", "1"), b"");
        assert_eq!(shown.status, 0, "{shown:?}");
        let widest = shown.out.lines().map(|line| line.chars().count()).max().unwrap();
        assert!((40..=60).contains(&widest), "{words}: {}", shown.out);
        if words == "--lazy stream.fun" {
            let rows = shown.out.lines().filter(|line| line.chars().take(5).any(|it| it.is_ascii_digit()));
            assert!(rows.count() < folder.cairn(&format!("trace {words}")).out.lines().count() * 4 / 5);
        }
    }
}
