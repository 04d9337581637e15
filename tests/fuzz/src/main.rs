//! Feeds libFuzzer's inputs to the front end that `FUZZ_LANGUAGE` names.
//!
//! A panic does not end the run: the shortest input for each place that panics is kept in `FUZZ_FINDINGS`.

#![no_main]

mod host;
mod round_trip;

use std::path::PathBuf;
use std::sync::{LazyLock, Mutex};
use std::{env, fs, panic};

use cairn_core::{Format, Input, Language, Options, Purpose, Report, Request, Stage, languages};
use host::Parts;

/// As large as the compiler's own.
const STACK: usize = 1 << 30;

static LANGUAGE: LazyLock<&Language> = LazyLock::new(|| {
    languages::named(&env::var("FUZZ_LANGUAGE").expect("FUZZ_LANGUAGE is set")).expect("it names a language")
});
static FINDINGS: LazyLock<PathBuf> =
    LazyLock::new(|| env::var_os("FUZZ_FINDINGS").unwrap_or_default().into());
/// The place and the message of the last panic.
static PANIC: Mutex<(String, String)> = Mutex::new((String::new(), String::new()));

libfuzzer_sys::fuzz_target!(init: note_panics(), |bytes: &[u8]| {
    if panic::catch_unwind(|| stacker::grow(STACK, || exercise(bytes))).is_err() {
        keep(bytes);
    }
});

/// Does everything that needs no solver and no back end. The input's length picks among the options.
fn exercise(bytes: &[u8]) {
    let host = Parts::of(bytes);
    let is_xi = LANGUAGE.name == "eta" && bytes.len().is_multiple_of(8);
    let language = if is_xi { languages::named("xi").expect("Xi is a language") } else { *LANGUAGE };
    let options = Options {
        lazy: language.name == "fun" && bytes.len().is_multiple_of(2),
        no_verify: language.name == "nanojs" && bytes.len().is_multiple_of(2),
        ..Options::default()
    };
    let request = Request { language, input: Input::text("a", host.0[0]), options };
    let checked = cairn_core::check(&host, &request);
    round_trip::assert_for(language.name, checked.files.sources.text(checked.files.root));
    if show(checked) {
        for stage in [Stage::Types, Stage::Constraints].into_iter().filter(|&stage| language.has_stage(stage))
        {
            show(cairn_core::emit(&host, &request, stage, Format::Text));
        }
        show(cairn_core::lower(&host, &request, Purpose::Emit));
    }
}

/// Renders the first diagnostics and the last, and returns whether there is a result.
fn show<T>(Report { value, diagnostics, files, .. }: Report<T>) -> bool {
    assert!(value.is_some() || !diagnostics.is_empty(), "refused without a word");
    for diagnostic in diagnostics.iter().take(4).chain(diagnostics.iter().skip(4).last()) {
        diagnostic.render(&files.sources, false);
        diagnostic.to_json(&files.sources);
    }
    value.is_some()
}

fn note_panics() {
    LazyLock::force(&LANGUAGE);
    panic::set_hook(Box::new(|panic| {
        let place = panic.location().map(|at| format!("{}-{}", at.file(), at.line())).unwrap_or_default();
        let place = place.rsplit('/').take(3).fold(String::new(), |rest, part| format!("-{part}{rest}"));
        *PANIC.lock().unwrap() = (place, panic.to_string());
    }));
}

fn keep(bytes: &[u8]) {
    let (place, message) = &*PANIC.lock().unwrap();
    let path = FINDINGS.join(format!("panic{place}"));
    if fs::metadata(&path).ok().is_none_or(|kept| kept.len() > bytes.len() as u64) {
        fs::write(&path, bytes).and_then(|()| fs::write(path.with_added_extension("txt"), message)).unwrap();
    }
}
