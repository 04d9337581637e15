//! `cargo xtask bench-editor`: how soon after an edit `cairn lsp` gives diagnostics, and completions.

use std::io::{BufReader, Write};
use std::process::{Child, ChildStdout, Command, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use lsp_server::{Message, Notification, Request};
use serde_json::{Value, json};

use crate::cargo;

const LINES: usize = 2_000;
const EDITS: usize = 21;

/// The extension, a definition in which `#` is its number, and the last lines, in which `‸` is where the typing goes.
const FILES: [(&str, &str, &str); 6] = [
    ("eta", include_str!("../../../benches/editor/eta.txt"), "last(total: int) {\n  total = ‸\n}\n"),
    ("rh", include_str!("../../../benches/editor/rh.txt"), "last(total: int) {\n  total = ‸\n}\n"),
    ("imp", include_str!("../../../benches/editor/imp.txt"), "total := 0;\nlast := ‸\n"),
    ("fun", include_str!("../../../benches/editor/fun.txt"), "last total = ‸\nin 1\n"),
    ("js", include_str!("../../../benches/editor/js.txt"), "function last(total) {\n  return ‸;\n}\n"),
    (
        "vaf",
        include_str!("../../../benches/editor/vaf.txt"),
        "ghost procedure Last(ghost total:int)\n{\n  let n := ‸;\n}\n",
    ),
];

struct Server {
    process: Child,
    output: BufReader<ChildStdout>,
}

impl Server {
    fn send(&mut self, message: impl Into<Message>) -> Result<()> {
        let input = self.process.stdin.as_mut().context("the server has no input")?;
        Ok(message.into().write(input).and_then(|()| input.flush())?)
    }

    fn receive(&mut self, pick: impl Fn(Message) -> Option<Value>) -> Result<Value> {
        loop {
            if let Some(found) = pick(Message::read(&mut self.output)?.context("the server has ended")?) {
                return Ok(found);
            }
        }
    }

    fn request(&mut self, method: &str, params: Value) -> Result<Value> {
        self.send(Request::new(1.into(), method.into(), params))?;
        self.receive(|message| match message {
            Message::Response(response) => Some(response.response_result.unwrap_or_default()),
            _ => None,
        })
    }

    fn edit(&mut self, event: &str, uri: &str, version: usize, text: &str) -> Result<()> {
        let document = json!({"uri": uri, "languageId": "", "version": version});
        let mut params = json!({"textDocument": document, "contentChanges": [{"text": text}]});
        params["textDocument"]["text"] = if event == "didOpen" { text } else { "" }.into();
        self.send(Notification::new(format!("textDocument/{event}"), params))
    }

    fn diagnostics(&mut self, version: usize) -> Result<usize> {
        let published = self.receive(|message| match message {
            Message::Notification(it) if it.params["version"] == version => Some(it.params),
            _ => None,
        })?;
        Ok(published["diagnostics"].as_array().map_or(0, Vec::len))
    }
}

fn median(mut milliseconds: Vec<f64>) -> f64 {
    milliseconds.sort_by(f64::total_cmp);
    milliseconds[milliseconds.len() / 2]
}

pub fn run() -> Result<()> {
    let cairn = cargo::build_release()?;
    println!(
        "ms after an edit in {LINES} lines, median of {EDITS}\n{:8}{:>12}{:>12}",
        "", "diagnostics", "completion"
    );
    for (extension, part, end) in FILES {
        let mut process =
            Command::new(&cairn).arg("lsp").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
        let output = BufReader::new(process.stdout.take().context("the server has no output")?);
        let mut server = Server { process, output };
        server.request("initialize", json!({"capabilities": {}}))?;
        let parts = (0..LINES / part.lines().count()).map(|number| part.replace('#', &number.to_string()));
        let text = String::from_iter(parts) + end;
        let before = &text[..text.find('‸').unwrap_or(0)];
        let (line, column) = (before.matches('\n').count(), before.rsplit('\n').next().map_or(0, str::len));
        let uri = format!("untitled:bench.{extension}");
        // It is opened with an error, so that no proof shares the machine.
        server.edit("didOpen", &uri, 0, &text.replace('‸', "("))?;
        server.diagnostics(0)?;
        let (mut checking, mut completing) = (Vec::new(), Vec::new());
        for round in 0..EDITS {
            let (version, started) = (2 * round + 1, Instant::now());
            server.edit("didChange", &uri, version, &text.replace('‸', "total + 1"))?;
            ensure!(server.diagnostics(version)? == 0, "the .{extension} file has a diagnostic");
            checking.push(started.elapsed().as_secs_f64() * 1e3);

            // The bracket is still open, so the text must be mended before it can be indexed.
            let (typed, started) = ("(1 + tot", Instant::now());
            server.edit("didChange", &uri, version + 1, &text.replace('‸', typed))?;
            let position = json!({"line": line, "character": column + typed.len()});
            let choices = server.request(
                "textDocument/completion",
                json!({"textDocument": {"uri": uri}, "position": position}),
            )?;
            completing.push(started.elapsed().as_secs_f64() * 1e3);
            let has_total = choices.as_array().is_some_and(|all| all.iter().any(|it| it["label"] == "total"));
            ensure!(has_total, "`total` is not offered in the .{extension} file");
        }
        println!("{extension:8}{:12.1}{:12.1}", median(checking), median(completing));
        drop(server.process.stdin.take());
        server.process.wait()?;
    }
    Ok(())
}
