//! `cairn lsp`: the language server's threads and life cycle.
//!
//! One thread reads messages and one proves. The calling thread checks, answers, and is the only one to write.

mod analysis;
mod answers;
mod documents;
mod edits;
mod places;

use std::io::{self, Write};
use std::sync::mpsc::{self, Sender};
use std::thread;

use cairn_diagnostics::Diagnostic;
use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use serde_json::{Value, json};

use self::analysis::Analysis;
use self::documents::Documents;
use crate::cli::Lsp;
use crate::failure::{self, Result, Status};
use crate::report::Reporter;
use crate::threads;

enum Event {
    /// `None` at the end of the input.
    Read(io::Result<Option<Message>>),
    Proved(Box<Analysis>),
}

#[derive(Clone, Copy, PartialEq)]
enum Phase {
    Starting,
    Serving,
    ShutDown,
}

/// It ends the process itself, since an orderly exit would tear the solver down under a running proof.
pub fn perform(lsp: &Lsp, reporter: &Reporter) -> Result<Status> {
    let status = serve(lsp).unwrap_or_else(|failure| reporter.fail(failure));
    signal_hook::low_level::exit(status as i32)
}

fn serve(Lsp { include, .. }: &Lsp) -> Result<Status> {
    let (sender, events) = mpsc::channel();
    start_reader(sender.clone())?;
    let include = include.iter().map(|folder| std::path::absolute(folder).unwrap_or_else(|_| folder.clone()));
    let mut documents = Documents::new(include.collect());
    let (prover, mut is_proving, mut phase) = (threads::spare()?, false, Phase::Starting);
    loop {
        // A burst of edits is checked once, when no more are waiting.
        let event = match events.try_recv() {
            Ok(event) => event,
            Err(_) => {
                if phase == Phase::Serving {
                    documents.take_notifications().into_iter().try_for_each(send)?;
                    if !is_proving && let Some(job) = documents.next_proof() {
                        is_proving = true;
                        let sender = sender.clone();
                        prover.spawn(move || _ = sender.send(Event::Proved(Box::new(job.prove()))));
                    }
                }
                events.recv().expect("this thread holds a sender")
            }
        };
        let ending = if phase == Phase::ShutDown { Status::Success } else { Status::Rejected };
        match event {
            Event::Proved(proof) => {
                is_proving = false;
                documents.accept(*proof);
            }
            Event::Read(Err(error)) => {
                let message = format!("the input is not the Language Server Protocol: {}", brief(&error));
                let help = "`cairn lsp` is for an editor to start; `cairn check` reports on files";
                return Err(Diagnostic::error(failure::UNREADABLE, message).help(help).into());
            }
            Event::Read(Ok(None)) => return Ok(ending),
            Event::Read(Ok(Some(Message::Notification(Notification { method, params })))) => {
                if method == "exit" {
                    return Ok(ending);
                } else if phase == Phase::Serving {
                    documents.notify(&method, &params);
                }
            }
            Event::Read(Ok(Some(Message::Request(Request { id, method, params })))) => {
                send(match answer(&method, &params, &mut phase, &mut documents) {
                    Ok(result) => Response::new_ok(id, result),
                    Err((code, message)) => Response::new_err(id, code as i32, message),
                })?
            }
            Event::Read(Ok(Some(Message::Response(_)))) => {}
        }
    }
}

/// The error quotes the whole of a bad message.
fn brief(error: &io::Error) -> String {
    cairn_diagnostics::printable(&error.to_string().chars().take(200).collect::<String>())
}

fn start_reader(events: Sender<Event>) -> Result<()> {
    let read = move || {
        loop {
            let read = Message::read(&mut io::stdin().lock());
            let is_last = !matches!(read, Ok(Some(_)));
            if events.send(Event::Read(read)).is_err() || is_last {
                return;
            }
        }
    };
    thread::Builder::new().spawn(read).map(drop).map_err(|cause| failure::no_threads(&cause).into())
}

fn send(message: impl Into<Message>) -> Result<()> {
    let mut out = io::stdout().lock();
    let written = message.into().write(&mut out).and_then(|()| out.flush());
    written.map_err(|error| failure::unwritable("<stdout>".as_ref(), &failure::reason(&error)).into())
}

fn answer(
    method: &str,
    params: &Value,
    phase: &mut Phase,
    documents: &mut Documents,
) -> std::result::Result<Value, (ErrorCode, String)> {
    let invalid = |what: &str| (ErrorCode::InvalidParams, format!("`{method}` needs {what}"));
    let uri = || params["textDocument"]["uri"].as_str().ok_or_else(|| invalid("a document"));
    let position = || places::Point::read(&params["position"]).ok_or_else(|| invalid("a position"));
    let found = match (*phase, method) {
        (Phase::Starting, "initialize") => {
            *phase = Phase::Serving;
            Some(json!({
                "serverInfo": {"name": "cairn", "version": env!("CARGO_PKG_VERSION")},
                "capabilities": {
                    "positionEncoding": "utf-16",
                    // Each change brings the whole text.
                    "textDocumentSync": {"openClose": true, "change": 1, "save": true},
                    "hoverProvider": true,
                    "definitionProvider": true,
                    "documentSymbolProvider": true,
                },
            }))
        }
        (Phase::Starting, _) => {
            return Err((ErrorCode::ServerNotInitialized, "`initialize` comes first".into()));
        }
        (Phase::ShutDown, _) => return Err((ErrorCode::InvalidRequest, "the server has shut down".into())),
        (_, "initialize") => {
            return Err((ErrorCode::InvalidRequest, "the server has started already".into()));
        }
        (_, "shutdown") => {
            *phase = Phase::ShutDown;
            None
        }
        (_, "textDocument/hover") => {
            let point = position()?;
            documents.answers(uri()?).and_then(|answers| answers.hover(point))
        }
        (_, "textDocument/definition") => {
            let point = position()?;
            documents.answers(uri()?).and_then(|answers| answers.definition(point))
        }
        (_, "textDocument/documentSymbol") => documents.answers(uri()?).map(|answers| answers.symbols()),
        _ => return Err((ErrorCode::MethodNotFound, format!("cairn does not answer `{method}`"))),
    };
    Ok(found.unwrap_or_default())
}
