//! What each language offers, and what each code means, so that the page need not know.

use cairn_core::{Choice, Engine, Explanation, Language, Stage, languages};
use serde_json::{Map, Value, json};

pub fn catalogue() -> Value {
    let explanation =
        |it: Explanation| (it.code.to_owned(), json!({ "meaning": it.meaning, "example": it.example }));
    json!({
        "languages": Vec::from_iter(languages::ALL.iter().map(|language| describe(language))),
        "explanations": Map::from_iter(Explanation::all().map(explanation)),
    })
}

fn describe(language: &Language) -> Value {
    let engines = Engine::ALL.iter().filter(|&&engine| language.require_stepping_engine(engine).is_ok());
    // These two need Cranelift, which would double the download.
    let is_offered = |&&stage: &&Stage| {
        language.has_stage(stage) && (language.is_assembly() || !matches!(stage, Stage::Clif | Stage::Asm))
    };
    let stage = |stage: &Stage| json!({ "name": stage.name(), "about": stage.about(), "hasFormats": stage.is_working() });
    json!({
        "name": language.name,
        "extensions": language.extensions,
        "lineComment": language.line_comment(),
        "options": Vec::from_iter(language.options().map(|option| option.trim_start_matches('-'))),
        "canVerify": language.can_verify(),
        "engines": Vec::from_iter(engines.map(|engine| json!({ "name": engine.name(), "about": engine.about() }))),
        "stages": Vec::from_iter(Stage::ALL.iter().filter(is_offered).map(stage)),
    })
}
