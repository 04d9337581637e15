//! `cairn lsp`: the language server's threads and life cycle.
//!
//! One thread reads messages and one proves. The calling thread checks, answers, and is the only one to write.

mod documents;
mod to_proto;
mod uris;

use std::io::{self, Write};
use std::sync::mpsc::{self, Sender};
use std::thread;

use cairn_core::{Status, codes, failure};
use cairn_diagnostics::Diagnostic;
use cairn_ide::{Analysis, Point};
use gen_lsp_types::{self as proto, TextDocumentContentChangeEvent as Change};
use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use serde::de::DeserializeOwned;
use serde_json::Value;

use self::documents::{Documents, News};
use crate::cli::Lsp;
use crate::report::{Reporter, Result};
use crate::system::{solver, threads};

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
pub fn lsp(lsp: &Lsp, reporter: &Reporter) -> Result<Status> {
    let status = serve(lsp).unwrap_or_else(|failure| reporter.fail(failure));
    solver::stop_all();
    signal_hook::low_level::exit(status as i32)
}

fn serve(Lsp { include, .. }: &Lsp) -> Result<Status> {
    let (sender, events) = mpsc::channel();
    start_reader(sender.clone())?;
    let include = include.iter().map(|folder| std::path::absolute(folder).unwrap_or_else(|_| folder.clone()));
    let mut documents = Documents::new(include.collect());
    let prover = threads::spare()?;
    let mut is_proving = false;
    let mut phase = Phase::Starting;
    loop {
        // A burst of edits is checked once, when no more are waiting.
        let event = match events.try_recv() {
            Ok(event) => event,
            Err(_) => {
                if phase == Phase::Serving {
                    documents.take_news().into_iter().map(notification).try_for_each(send)?;
                    if !is_proving && let Some(job) = documents.next_proof() {
                        is_proving = true;
                        let sender = sender.clone();
                        prover.spawn(move || _ = sender.send(Event::Proved(Box::new(job.prove()))));
                    }
                }
                events.recv().expect("this thread holds a sender")
            }
        };
        let status = if phase == Phase::ShutDown { Status::Success } else { Status::Rejected };
        match event {
            Event::Proved(proof) => {
                is_proving = false;
                documents.accept(*proof);
            }
            Event::Read(Err(error)) => {
                let message = format!("the input is not the Language Server Protocol: {}", brief(&error));
                let help = "`cairn lsp` is for an editor to start; `cairn check` reports on files";
                return Err(Diagnostic::error(codes::UNREADABLE, message).help(help).into());
            }
            Event::Read(Ok(None)) => return Ok(status),
            Event::Read(Ok(Some(Message::Notification(Notification { method, params })))) => {
                if method == "exit" {
                    return Ok(status);
                } else if phase == Phase::Serving {
                    notify(&method, params, &mut documents);
                }
            }
            Event::Read(Ok(Some(Message::Request(Request { id, method, params })))) => {
                send(match answer(&method, params, &mut phase, &mut documents) {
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
    thread::Builder::new().spawn(read).map(drop).map_err(|cause| threads::no_threads(&cause).into())
}

fn send(message: impl Into<Message>) -> Result<()> {
    let mut out = io::stdout().lock();
    let written = message.into().write(&mut out).and_then(|()| out.flush());
    written.map_err(|error| failure::unwritable("<stdout>".as_ref(), &failure::reason(&error)).into())
}

fn notification(news: News) -> Notification {
    fn of<N: proto::Notification>(params: N::Params) -> Notification {
        Notification::new(N::METHOD.to_string(), params)
    }
    match news {
        News::Problems { uri, version, problems } => {
            let diagnostics =
                problems.into_iter().map(|problem| to_proto::diagnostic(problem, &uri)).collect();
            of::<proto::PublishDiagnosticsNotification>(proto::PublishDiagnosticsParams {
                uri: uri.into(),
                version,
                diagnostics,
            })
        }
        News::Summary(message) => of::<proto::ShowMessageNotification>(proto::ShowMessageParams {
            kind: proto::MessageType::Info,
            message,
        }),
    }
}

/// The protocol has no way to refuse a notification, so `None` says only that it was passed over.
fn notify(method: &str, params: Value, documents: &mut Documents) -> Option<()> {
    match method {
        "textDocument/didOpen" => {
            let item = read::<proto::DidOpenTextDocumentParams>(params).ok()?.text_document;
            documents.open(&item.uri.0, &item.language_id.to_string(), item.version, &item.text);
        }
        "textDocument/didChange" => {
            let mut params: proto::DidChangeTextDocumentParams = read(params).ok()?;
            // The server asks for the whole text with each change, so a range can only be that of the whole text.
            let text = match params.content_changes.pop()? {
                Change::TextDocumentContentChangeWholeDocument(change) => change.text,
                Change::TextDocumentContentChangePartial(change) => change.text,
            };
            let document = params.text_document;
            documents.change(&document.text_document_identifier.uri.0, document.version, &text);
        }
        "textDocument/didSave" => {
            documents.save(&read::<proto::DidSaveTextDocumentParams>(params).ok()?.text_document.uri.0)
        }
        "textDocument/didClose" => {
            documents.close(&read::<proto::DidCloseTextDocumentParams>(params).ok()?.text_document.uri.0)
        }
        _ => return None,
    }
    Some(())
}

/// Why a request gets no answer.
type Refusal = (ErrorCode, String);

fn read<T: DeserializeOwned>(params: Value) -> std::result::Result<T, Refusal> {
    serde_json::from_value(params)
        .map_err(|error| (ErrorCode::InvalidParams, format!("the parameters are wrong: {error}")))
}

fn cursor(params: Value) -> std::result::Result<(String, Point), Refusal> {
    let proto::TextDocumentPositionParams { text_document, position } = read(params)?;
    Ok((text_document.uri.0, Point { line: position.line, column: position.character }))
}

fn answer(
    method: &str,
    params: Value,
    phase: &mut Phase,
    documents: &mut Documents,
) -> std::result::Result<Value, Refusal> {
    let answer = match (*phase, method) {
        (Phase::Starting, "initialize") => {
            *phase = Phase::Serving;
            serde_json::to_value(to_proto::initialize_result())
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
            Ok(Value::Null)
        }
        (_, "textDocument/hover") => {
            let (uri, point) = cursor(params)?;
            serde_json::to_value(
                documents.answers(&uri).and_then(|answers| answers.hover(point)).map(to_proto::hover),
            )
        }
        (_, "textDocument/definition") => {
            let (uri, point) = cursor(params)?;
            let found = documents.answers(&uri).and_then(|answers| answers.definition(point));
            serde_json::to_value(found.map(|location| to_proto::location(&location, &uri)))
        }
        (_, "textDocument/documentSymbol") => {
            let uri = read::<proto::DocumentSymbolParams>(params)?.text_document.uri.0;
            let outline = documents.answers(&uri).map(|answers| answers.outline());
            serde_json::to_value(
                outline.map(|entries| Vec::from_iter(entries.into_iter().map(to_proto::symbol))),
            )
        }
        _ => return Err((ErrorCode::MethodNotFound, format!("cairn does not answer `{method}`"))),
    };
    answer.map_err(|error| (ErrorCode::InternalError, error.to_string()))
}
