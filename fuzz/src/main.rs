//! Feeds libFuzzer's inputs to the front end that `FUZZ_LANGUAGE` names.
//!
//! A panic does not end the run: the shortest input for each place that panics is kept in `FUZZ_FINDINGS`.

#![no_main]

mod files;
mod languages;
mod round_trip;

use std::path::PathBuf;
use std::sync::{LazyLock, Mutex};
use std::{env, fs, panic};

use cairn_syntax::Lexicon;
use files::Files;

/// As large as the compiler's own.
const STACK: usize = 1 << 30;

static LANGUAGE: LazyLock<(&Lexicon, languages::FrontEnd)> =
    LazyLock::new(|| languages::named(&env::var("FUZZ_LANGUAGE").expect("FUZZ_LANGUAGE is set")));
static FINDINGS: LazyLock<PathBuf> =
    LazyLock::new(|| env::var_os("FUZZ_FINDINGS").unwrap_or_default().into());
/// The place and the message of the last panic.
static PANIC: Mutex<(String, String)> = Mutex::new((String::new(), String::new()));

libfuzzer_sys::fuzz_target!(init: note_panics(), |bytes: &[u8]| {
    if panic::catch_unwind(|| stacker::grow(STACK, || exercise(bytes))).is_err() {
        keep(bytes);
    }
});

fn exercise(bytes: &[u8]) {
    let (lexicon, front_end) = *LANGUAGE;
    let Some((mut sources, mut files)) = Files::decode(bytes, lexicon) else { return };
    let mut diagnostics = Vec::new();
    front_end(&mut sources, &mut files, &mut diagnostics);
    for diagnostic in diagnostics.iter().take(4).chain(diagnostics.iter().skip(4).last()) {
        diagnostic.render(&sources, false);
        diagnostic.to_json(&sources);
    }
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
