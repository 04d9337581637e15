//! cairn in a browser: the WebAssembly module behind the playground.
//!
//! A question goes into [`ask`] as JSON, and its answer comes out as JSON; `site/src/protocol.ts` has their types.
//! What a command prints goes to the worker as it is printed. Start reading at `commands.rs`, and then at
//! `site/src/main.ts`, which is the page.
//!
//! It never knows native code. A trap ends the worker, and the page starts another.

mod catalogue;
mod commands;
mod editor;
mod host;
mod output;
mod project;
mod worker;

use serde::Deserialize;
use serde_json::{Value, json};
use wasm_bindgen::prelude::wasm_bindgen;

use self::commands::Command;
use self::project::Project;

#[derive(Deserialize)]
#[serde(tag = "kind", rename_all = "kebab-case")]
enum Question {
    Catalogue,
    Highlight { project: Project, file: String },
    Analyse { project: Project, file: String },
    Hover { line: u32, column: u32 },
    Complete { project: Project, file: String, line: u32, column: u32 },
    Command { project: Project, command: Command },
}

/// Answers one question of the page.
#[wasm_bindgen]
pub fn ask(question: &str) -> Result<String, String> {
    std::panic::set_hook(Box::new(|panic| worker::panicked(&panic.to_string())));
    let answer: Value = match serde_json::from_str(question).map_err(|error| error.to_string())? {
        Question::Catalogue => catalogue::catalogue(),
        Question::Highlight { project, file } => editor::highlight(&project, &file),
        Question::Analyse { project, file } => editor::analyse(&project, &file),
        Question::Hover { line, column } => editor::hover(cairn_ide::Point { line, column }),
        Question::Complete { project, file, line, column } => {
            editor::complete(&project, &file, cairn_ide::Point { line, column })
        }
        Question::Command { project, command } => json!(commands::carry_out(&project, &command)),
    };
    Ok(answer.to_string())
}
