//! The open documents, and which of them need checking or proving.

use std::collections::BTreeMap;
use std::path::PathBuf;

use lsp_server::Notification;
use serde_json::{Value, json};

use super::analysis::{Analysis, Job};
use super::places;
use crate::files::{self, Buffers};
use crate::languages::{self, Language};

pub struct Documents {
    include: Vec<PathBuf>,
    /// By URI.
    open: BTreeMap<String, Document>,
    buffers: Buffers,
    outbox: Vec<Notification>,
}

struct Document {
    language: &'static Language,
    /// Its key among the buffers.
    path: PathBuf,
    version: Value,
    is_saved: bool,
    wants_proof: bool,
    /// These two are dropped as soon as a text that they rest on changes.
    checked: Option<Analysis>,
    proved: Option<Analysis>,
    is_published: bool,
}

impl Documents {
    pub fn new(include: Vec<PathBuf>) -> Documents {
        Documents { include, open: BTreeMap::new(), buffers: Buffers::new(), outbox: Vec::new() }
    }

    /// The protocol has no way to refuse a notification, so `None` says only that it was passed over.
    pub fn notify(&mut self, method: &str, params: &Value) -> Option<()> {
        let about = &params["textDocument"];
        let uri = about["uri"].as_str()?;
        match method {
            "textDocument/didOpen" => {
                let path = places::path(uri);
                let named = || languages::named(about["languageId"].as_str()?).ok();
                let (language, path) = (languages::of_path(&path).or_else(named)?, files::identity(&path));
                self.buffers.insert(path.clone(), about["text"].as_str()?.into());
                let document = Document {
                    language,
                    path,
                    version: about["version"].clone(),
                    is_saved: true,
                    wants_proof: true,
                    checked: None,
                    proved: None,
                    is_published: false,
                };
                self.open.insert(uri.to_owned(), document);
            }
            "textDocument/didChange" => {
                let document = self.open.get_mut(uri)?;
                let text = params["contentChanges"].as_array()?.last()?["text"].as_str()?;
                self.buffers.insert(document.path.clone(), text.into());
                document.version = about["version"].clone();
                (document.is_saved, document.wants_proof, document.is_published) = (false, false, false);
            }
            "textDocument/didSave" => {
                let document = self.open.get_mut(uri)?;
                (document.is_saved, document.wants_proof) = (true, true);
            }
            "textDocument/didClose" => {
                let closed = self.open.remove(uri)?;
                if self.open.values().all(|other| other.path != closed.path) {
                    self.buffers.remove(&closed.path);
                }
                self.outbox.push(publication(json!({"uri": uri, "diagnostics": []})));
            }
            _ => return None,
        }
        self.drop_stale(method != "textDocument/didChange");
        Some(())
    }

    /// If `files_changed`, a file that was missing may now be there.
    fn drop_stale(&mut self, files_changed: bool) {
        for document in self.open.values_mut() {
            let is_stale = |analysis: &mut Analysis| !analysis.is_current(&self.buffers);
            let checked =
                document.checked.take_if(|it| is_stale(it) || (files_changed && it.index.is_none()));
            let proved = document.proved.take_if(|it| is_stale(it));
            document.is_published &= checked.is_none() && proved.is_none();
            document.wants_proof |= files_changed && document.is_saved && document.proved.is_none();
        }
    }

    fn job(&self, uri: &str) -> Job {
        let (include, buffers) = (self.include.clone(), self.buffers.clone());
        Job { uri: uri.to_owned(), language: self.open[uri].language, include, buffers }
    }

    /// The most that is known of a document's present text.
    pub fn analysis(&mut self, uri: &str) -> Option<&Analysis> {
        if self.open.get(uri)?.checked.is_none() {
            self.open.get_mut(uri)?.checked = Some(self.job(uri).check());
        }
        let document = &self.open[uri];
        document.proved.as_ref().or(document.checked.as_ref())
    }

    /// Checks what has changed, and gives all that the editor has yet to be told.
    pub fn take_notifications(&mut self) -> Vec<Notification> {
        let mut notifications = Vec::new();
        let unpublished = self.open.iter_mut().filter(|(_, document)| !document.is_published);
        let unpublished = unpublished.map(|(uri, document)| {
            document.is_published = true;
            (uri.clone(), document.version.clone())
        });
        for (uri, version) in unpublished.collect::<Vec<_>>() {
            let diagnostics = self.analysis(&uri).map(Analysis::diagnostics);
            notifications
                .push(publication(json!({"uri": uri, "version": version, "diagnostics": diagnostics})));
        }
        // A document that was closed and opened again must end with its diagnostics.
        let (closings, summaries): (Vec<_>, _) = self.outbox.drain(..).partition(|it| it.method == PUBLISH);
        [closings, notifications, summaries].concat()
    }

    /// Only a text that checks is proved.
    pub fn next_proof(&mut self) -> Option<Job> {
        let uri = self.open.iter_mut().find_map(|(uri, document)| {
            let checks = document.checked.as_ref().is_some_and(|checked| checked.index.is_some());
            let can_prove = cfg!(feature = "z3") && document.language.verify.is_some();
            (std::mem::take(&mut document.wants_proof) && checks && can_prove).then(|| uri.clone())
        })?;
        Some(self.job(&uri))
    }

    /// Drops a proof of a text that has since changed.
    pub fn accept(&mut self, proof: Analysis) {
        let Some(document) = self.open.get_mut(&proof.uri).filter(|_| proof.is_current(&self.buffers)) else {
            return;
        };
        let summary = proof.summary.iter().map(|summary| json!({"type": 3, "message": summary}));
        self.outbox.extend(summary.map(|params| Notification::new("window/showMessage".into(), params)));
        (document.proved, document.is_published) = (Some(proof), false);
    }
}

const PUBLISH: &str = "textDocument/publishDiagnostics";

fn publication(params: Value) -> Notification {
    Notification::new(PUBLISH.into(), params)
}
