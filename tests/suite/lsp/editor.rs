//! A small editor, which talks to `cairn lsp` over its standard streams.

use std::io::{BufRead, BufReader, Read};
use std::process::Child;
use std::sync::mpsc::{self, Receiver};
use std::thread;
use std::time::Duration;

use lsp_server::{Message, Notification, Request, Response, ResponseError};
use serde_json::{Value, json};

use crate::support::Folder;

/// A server that says nothing for this long has hung.
pub const PATIENCE: Duration = Duration::from_secs(60);

pub struct Editor {
    pub folder: Folder,
    pub server: Child,
    /// It closes when the server does.
    pub output: Receiver<Message>,
    pub unread: Vec<Notification>,
    /// The name and the text of the document that was last opened or changed.
    pub current: (String, String),
    pub version: i32,
}

impl Drop for Editor {
    fn drop(&mut self) {
        _ = self.server.kill();
        _ = self.server.wait();
    }
}

impl Editor {
    /// One that says nothing of what it can do.
    pub fn start(files: &[(&str, &str)]) -> Editor {
        let folder = Folder::with(files);
        let server = folder.start("lsp --stdio");
        Editor::of(folder, server, json!({}))
    }

    /// One that can do all that the server asks about.
    pub fn capable(files: &[(&str, &str)]) -> Editor {
        let folder = Folder::with(files);
        let server = folder.start("lsp --stdio --clientProcessId=1");
        let document = json!({
            "documentSymbol": {"hierarchicalDocumentSymbolSupport": true},
            "publishDiagnostics": {"relatedInformation": true},
            "hover": {"contentFormat": ["markdown"]},
            "signatureHelp": {"signatureInformation": {"parameterInformation": {"labelOffsetSupport": true}}},
            "codeAction": {"codeActionLiteralSupport": {}},
            "rename": {"prepareSupport": true},
        });
        let workspace = json!({"inlayHint": {"refreshSupport": true}});
        Editor::of(
            folder,
            server,
            json!({"textDocument": document, "window": {"workDoneProgress": true}, "workspace": workspace}),
        )
    }

    pub fn of(folder: Folder, mut server: Child, capabilities: Value) -> Editor {
        let mut stream = BufReader::new(server.stdout.take().unwrap());
        let (sender, output) = mpsc::channel();
        thread::spawn(move || {
            let mut header = String::new();
            while stream.read_line(&mut header).unwrap() > 0 {
                let length: usize = header.trim().strip_prefix("Content-Length: ").unwrap().parse().unwrap();
                let mut body = vec![0; "\r\n".len() + length];
                stream.read_exact(&mut body).unwrap();
                let mut message: Value = serde_json::from_slice(&body).unwrap();
                // The library's type has no place for the null of an error that belongs to no request.
                if message.get("id") == Some(&Value::Null) {
                    message["id"] = json!("none");
                }
                _ = sender.send(serde_json::from_value(message).unwrap());
                header.clear();
            }
        });
        let mut editor =
            Editor { folder, server, output, unread: Vec::new(), current: Default::default(), version: 0 };
        let started = editor.request("initialize", json!({"capabilities": capabilities})).unwrap();
        assert_eq!(started["capabilities"]["positionEncoding"], "utf-16");
        editor
    }

    pub fn uri(&self, name: &str) -> String {
        format!(
            "file://{}/{}",
            self.folder.0.path().canonicalize().unwrap().display(),
            name.replace(' ', "%20")
        )
    }

    pub fn send(&mut self, message: impl Into<Message>) {
        message.into().write(self.server.stdin.as_mut().unwrap()).unwrap();
    }

    pub fn receive(&mut self) -> Option<Result<Value, ResponseError>> {
        match self.output.recv_timeout(PATIENCE).expect("the server answers") {
            Message::Response(response) => return Some(response.response_result),
            Message::Notification(notification) => self.unread.push(notification),
            Message::Request(Request { id, method, params }) => {
                self.unread.push(Notification { method, params });
                self.send(Response::new_ok(id, ()));
            }
        }
        None
    }

    pub fn request(&mut self, method: &str, params: Value) -> Result<Value, ResponseError> {
        self.send(Request::new(1.into(), method.into(), params));
        std::iter::repeat_with(|| self.receive()).flatten().next().unwrap()
    }

    /// Passes over all that comes before it.
    pub fn wait_for(&mut self, wanted: impl Fn(&Notification) -> bool) -> Value {
        loop {
            if let Some(found) = self.unread.iter().position(&wanted) {
                return self.unread.drain(..=found).next_back().unwrap().params;
            }
            self.receive();
        }
    }

    pub fn diagnostics(&mut self, name: &str, version: i32) -> Vec<Value> {
        let uri = self.uri(name);
        let params = self.wait_for(|it| it.params["uri"] == uri && it.params["version"] == version);
        params["diagnostics"].as_array().unwrap().clone()
    }

    pub fn notify(&mut self, event: &str, name: &str, text: &str) {
        self.version += 1;
        self.current = (name.into(), text.into());
        let document =
            json!({"uri": self.uri(name), "languageId": "", "version": self.version, "text": text});
        let params = json!({"textDocument": document, "contentChanges": [{"text": text}]});
        self.send(Notification::new(format!("textDocument/{event}"), params));
    }

    pub fn edit(&mut self, event: &str, name: &str, text: &str) -> Vec<Value> {
        self.notify(event, name, text);
        self.diagnostics(name, self.version)
    }

    pub fn open(&mut self, name: &str, text: &str) {
        assert_eq!(self.edit("didOpen", name, text), Vec::<Value>::new());
    }

    /// Where `part` first starts in the current text.
    pub fn position(&self, part: &str) -> Value {
        let before = &self.current.1[..self.current.1.find(part).unwrap()];
        let column = before.rsplit('\n').next().unwrap().encode_utf16().count();
        json!({"line": before.matches('\n').count(), "character": column})
    }

    pub fn ask(&mut self, method: &str, part: &str) -> Value {
        self.ask_with(method, json!({"position": self.position(part)})).unwrap()
    }

    pub fn ask_with(&mut self, method: &str, mut params: Value) -> Result<Value, ResponseError> {
        params["textDocument"] = json!({"uri": self.uri(&self.current.0)});
        self.request(&format!("textDocument/{method}"), params)
    }

    /// Opens a text in which `‸` marks the cursor, and gives its position.
    pub fn open_at(&mut self, name: &str, marked: &str) -> Value {
        self.current.1 = marked.into();
        let position = self.position("‸");
        self.notify("didOpen", name, &marked.replace('‸', ""));
        position
    }

    pub fn hover(&mut self, part: &str) -> String {
        self.ask("hover", part)["contents"]["value"].as_str().unwrap_or_default().into()
    }

    #[track_caller]
    pub fn assert_defined(&mut self, used: &str, defined: &str) {
        assert_eq!(self.ask("definition", used)["range"]["start"], self.position(defined));
    }

    pub fn outline(&mut self) -> Vec<String> {
        let symbols = self.ask("documentSymbol", "");
        symbols.as_array().unwrap().iter().map(|symbol| symbol["name"].as_str().unwrap().into()).collect()
    }
}

impl Editor {
    /// The proof's summary, and the diagnostics that came with it.
    pub fn proof(&mut self) -> (String, Vec<Value>) {
        while self.unread.last().is_none_or(|it| it.method != "window/showMessage") {
            self.receive();
        }
        let [.., published, summary] = &std::mem::take(&mut self.unread)[..] else {
            panic!("nothing was published")
        };
        (
            summary.params["message"].as_str().unwrap().into(),
            published.params["diagnostics"].as_array().unwrap().clone(),
        )
    }
}

pub fn items(list: &Value) -> impl Iterator<Item = &Value> {
    list.as_array().into_iter().flatten()
}

/// The text after the protocol's edits, which are of ASCII text.
pub fn edited(text: &str, edits: &Value) -> String {
    let offset = |at: &Value| {
        let lines = text.split_inclusive('\n').take(at["line"].as_u64().unwrap() as usize);
        lines.map(str::len).sum::<usize>() + at["character"].as_u64().unwrap() as usize
    };
    let mut edits = Vec::from_iter(items(edits));
    edits.sort_by_key(|edit| offset(&edit["range"]["start"]));
    edits.into_iter().rfold(text.to_owned(), |mut text, edit| {
        let range = offset(&edit["range"]["start"])..offset(&edit["range"]["end"]);
        text.replace_range(range, edit["newText"].as_str().unwrap());
        text
    })
}
