//! `cairn lsp`: the language server's threads and life cycle.
//!
//! One thread reads messages and one proves. The calling thread checks, answers, and is the only one to write.

mod abilities;
mod disk;
mod documents;
mod requests;
mod to_proto;
mod uris;
mod wire;

use std::io::{self, Write};
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::mpsc::{self, Sender};
use std::thread;
use std::time::Duration;

use cairn_core::{Status, codes, failure};
use cairn_diagnostics::Diagnostic;
use cairn_ide::Analysis;
use gen_lsp_types::{self as proto, TextDocumentContentChangeEvent as Change};
use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use serde_json::{Value, json};

use self::abilities::Abilities;
use self::documents::{Documents, News, ProofJob};
use self::requests::{Refusal, read};
use self::to_proto::Writer;
use self::wire::Frame;
use crate::cli::Lsp;
use crate::report::{Reporter, Result};
use crate::system::{solver, threads};

/// How often an idle server looks at the files that it has read from the disk. Not every editor can watch files,
/// and none watches the `-I` folders.
const DISK_INTERVAL: Duration = Duration::from_millis(500);

enum Event {
    /// `None` at the end of the input.
    Read(io::Result<Option<Frame>>),
    /// How many hundredths of the proof are done.
    Progress(u32),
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

struct Server {
    phase: Phase,
    abilities: Abilities,
    documents: Documents,
    /// How many requests it has made of the editor.
    requests_made: i32,
    /// The token of the running proof's progress.
    proof: Option<i32>,
}

fn serve(Lsp { include, .. }: &Lsp) -> Result<Status> {
    let (sender, events) = mpsc::channel();
    start_reader(sender.clone())?;
    let include = include.iter().map(|folder| std::path::absolute(folder).unwrap_or_else(|_| folder.clone()));
    let documents = Documents::new(include.collect());
    let mut server = Server {
        phase: Phase::Starting,
        abilities: Abilities::default(),
        documents,
        requests_made: 0,
        proof: None,
    };
    let prover = threads::spare()?;
    loop {
        // A burst of edits is checked once, when no more are waiting.
        let event = match events.try_recv() {
            Ok(event) => event,
            Err(_) => {
                if let Some(job) = server.catch_up()? {
                    let sender = sender.clone();
                    prover.spawn(move || prove(job, sender));
                }
                let Ok(event) = events.recv_timeout(DISK_INTERVAL) else { continue };
                event
            }
        };
        if let Some(status) = server.handle(event)? {
            return Ok(status);
        }
    }
}

fn prove(job: ProofJob, events: Sender<Event>) {
    let (reports, reported) = (events.clone(), AtomicU32::new(0));
    let proof = job.prove(move |done, total| {
        let percentage = (done * 100 / total.max(1)) as u32;
        if reported.fetch_max(percentage, Ordering::Relaxed) < percentage {
            _ = reports.send(Event::Progress(percentage));
        }
    });
    _ = events.send(Event::Proved(Box::new(proof)));
}

impl Server {
    /// Tells the editor what has changed, and gives the next proof to start.
    fn catch_up(&mut self) -> Result<Option<ProofJob>> {
        if self.phase != Phase::Serving {
            return Ok(None);
        }
        self.documents.notice_disk();
        self.documents.take_news().into_iter().try_for_each(|news| send(self.notification(news)))?;
        let Some(job) = self.proof.is_none().then(|| self.documents.next_proof()).flatten() else {
            return Ok(None);
        };
        let token = self.requests_made + 1;
        self.proof = Some(token);
        if self.abilities.progress {
            self.request(
                "window/workDoneProgress/create",
                json!(proto::WorkDoneProgressCreateParams { token: token.into() }),
            )?;
        }
        let (title, message) = ("Proving".into(), Some(job.file_name()));
        self.progress(json!(proto::WorkDoneProgressBegin {
            title,
            message,
            cancellable: None,
            percentage: Some(0)
        }))?;
        Ok(Some(job))
    }

    /// Nothing waits for the editor's response.
    fn request(&mut self, method: &str, params: Value) -> Result<()> {
        self.requests_made += 1;
        send(Request::new(self.requests_made.into(), method.into(), params))
    }

    fn progress(&self, value: Value) -> Result<()> {
        let Some(token) = self.proof.filter(|_| self.abilities.progress) else { return Ok(()) };
        send(Notification::new("$/progress".into(), proto::ProgressParams { token: token.into(), value }))
    }

    /// Gives a status once the server is to end.
    fn handle(&mut self, event: Event) -> Result<Option<Status>> {
        let status = if self.phase == Phase::ShutDown { Status::Success } else { Status::Rejected };
        match event {
            Event::Progress(done) => self.progress(json!(proto::WorkDoneProgressReport {
                percentage: Some(done),
                message: None,
                cancellable: None
            }))?,
            Event::Proved(proof) => {
                self.progress(json!(proto::WorkDoneProgressEnd { message: None }))?;
                self.proof = None;
                self.documents.accept(*proof);
                // A proof infers refinements, which hints show.
                if self.abilities.refreshes_hints && self.phase == Phase::Serving {
                    self.request("workspace/inlayHint/refresh", Value::Null)?;
                }
            }
            Event::Read(Err(error)) => {
                let message = format!("the input is not the Language Server Protocol: {}", brief(&error));
                let help = "`cairn lsp` is for an editor to start; `cairn check` reports on files";
                return Err(Diagnostic::error(codes::UNREADABLE, message).help(help).into());
            }
            Event::Read(Ok(None)) => return Ok(Some(status)),
            Event::Read(Ok(Some(Frame::Faulty(code, message)))) => {
                let error =
                    json!({"jsonrpc": "2.0", "id": null, "error": {"code": code as i32, "message": message}});
                let body = error.to_string();
                write(|out| write!(out, "Content-Length: {}\r\n\r\n{body}", body.len()))?;
            }
            Event::Read(Ok(Some(Frame::Message(message)))) => match message {
                Message::Notification(Notification { method, .. }) if method == "exit" => {
                    return Ok(Some(status));
                }
                Message::Notification(Notification { method, params }) if self.phase == Phase::Serving => {
                    notify(&method, &params, &mut self.documents);
                }
                Message::Request(Request { id, method, params }) => {
                    send(match self.answer(&method, &params) {
                        Ok(result) => Response::new_ok(id, result),
                        Err((code, message)) => Response::new_err(id, code as i32, message),
                    })?
                }
                Message::Notification(_) | Message::Response(_) => {}
            },
        }
        Ok(None)
    }

    fn answer(&mut self, method: &str, params: &Value) -> std::result::Result<Value, Refusal> {
        match (self.phase, method) {
            (Phase::Starting, "initialize") => {
                (self.phase, self.abilities) = (Phase::Serving, Abilities::of(params));
                Ok(json!(to_proto::initialize_result(&self.abilities)))
            }
            (Phase::Starting, _) => Err((ErrorCode::ServerNotInitialized, "`initialize` comes first".into())),
            (Phase::ShutDown, _) => Err((ErrorCode::InvalidRequest, "the server has shut down".into())),
            (_, "initialize") => Err((ErrorCode::InvalidRequest, "the server has started already".into())),
            (_, "shutdown") => {
                self.phase = Phase::ShutDown;
                Ok(Value::Null)
            }
            _ => requests::answer(method, params, &mut self.documents, &self.abilities),
        }
    }

    fn notification(&self, news: News) -> Notification {
        fn of<N: proto::Notification>(params: N::Params) -> Notification {
            Notification::new(N::METHOD.to_string(), params)
        }
        let show =
            |kind, message| of::<proto::ShowMessageNotification>(proto::ShowMessageParams { kind, message });
        match news {
            News::Problems { uri, version, problems } => {
                let writer = Writer {
                    own_uri: &uri,
                    spellings: &self.documents.spellings(),
                    abilities: &self.abilities,
                };
                let diagnostics = problems.into_iter().map(|problem| writer.diagnostic(problem)).collect();
                of::<proto::PublishDiagnosticsNotification>(proto::PublishDiagnosticsParams {
                    uri: uri.into(),
                    version,
                    diagnostics,
                })
            }
            News::Summary(message) => show(proto::MessageType::Info, message),
            News::Warning(message) => show(proto::MessageType::Warning, message),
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
            let read = wire::read(&mut io::stdin().lock());
            let is_last = !matches!(read, Ok(Some(_)));
            if events.send(Event::Read(read)).is_err() || is_last {
                return;
            }
        }
    };
    thread::Builder::new().spawn(read).map(drop).map_err(|cause| threads::no_threads(&cause).into())
}

fn send(message: impl Into<Message>) -> Result<()> {
    write(|out| message.into().write(out))
}

fn write(frame: impl FnOnce(&mut io::StdoutLock) -> io::Result<()>) -> Result<()> {
    let mut out = io::stdout().lock();
    let written = frame(&mut out).and_then(|()| out.flush());
    written.map_err(|error| failure::unwritable("<stdout>".as_ref(), &failure::reason(&error)).into())
}

/// The protocol has no way to refuse a notification, so `None` says only that it was passed over.
fn notify(method: &str, params: &Value, documents: &mut Documents) -> Option<()> {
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
