//! The open documents, and which of them need checking or proving.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use lsp_server::Notification;
use serde_json::{Value, json};

use super::analysis::{Analysis, Job};
use super::answers::Answers;
use super::edits::Edits;
use super::places;
use crate::files::{self, Buffers};
use crate::languages::{self, Language};

pub struct Documents {
    include: Vec<PathBuf>,
    /// By URI.
    open: BTreeMap<String, Document>,
    buffers: Buffers,
    outbox: Vec<Notification>,
    /// The document whose proof is running, and the flag that cuts it short.
    proving: Option<(String, Arc<AtomicBool>)>,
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
    /// The last analysis that had a whole index, to answer from while errors leave the text without one.
    earlier: Option<(Analysis, Edits)>,
    is_published: bool,
}

impl Document {
    fn retire_check(&mut self) {
        self.is_published = false;
        if let Some(checked) = self.checked.take().filter(Analysis::has_whole_index) {
            self.earlier = Some((checked, Edits::default()));
        }
    }
}

impl Documents {
    pub fn new(include: Vec<PathBuf>) -> Documents {
        Documents {
            include,
            open: BTreeMap::new(),
            buffers: Buffers::new(),
            outbox: Vec::new(),
            proving: None,
        }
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
                    earlier: None,
                    is_published: false,
                };
                self.open.insert(uri.to_owned(), document);
            }
            "textDocument/didChange" => {
                let path = self.open.get(uri)?.path.clone();
                let text = params["contentChanges"].as_array()?.last()?["text"].as_str()?;
                let old = self.buffers.insert(path.clone(), text.into())?;
                for document in self.open.values_mut().filter(|document| document.path == path) {
                    document.retire_check();
                    document.earlier.iter_mut().for_each(|(_, edits)| edits.record(&old, text));
                }
                let document = self.open.get_mut(uri)?;
                document.version = about["version"].clone();
                (document.is_saved, document.wants_proof) = (false, false);
                self.abandon_proof(uri);
            }
            "textDocument/didSave" => {
                let document = self.open.get_mut(uri)?;
                (document.is_saved, document.wants_proof) = (true, true);
            }
            "textDocument/didClose" => {
                let closed = self.open.remove(uri)?;
                self.abandon_proof(uri);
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

    fn abandon_proof(&mut self, uri: &str) {
        if let Some((_, is_abandoned)) = self.proving.take_if(|(proving, _)| proving == uri) {
            is_abandoned.store(true, Ordering::Relaxed);
        }
    }

    /// If `files_changed`, a file that was missing may now be there.
    fn drop_stale(&mut self, files_changed: bool) {
        for document in self.open.values_mut() {
            let is_stale = |analysis: &Analysis| !analysis.is_current(&self.buffers);
            if document
                .checked
                .as_ref()
                .is_some_and(|it| is_stale(it) || (files_changed && !it.is_well_typed))
            {
                document.retire_check();
            }
            document.is_published &= document.proved.take_if(|it| is_stale(it)).is_none();
            document.wants_proof |= files_changed && document.is_saved && document.proved.is_none();
        }
    }

    fn job(&self, uri: &str) -> Job {
        let (include, buffers) = (self.include.clone(), self.buffers.clone());
        Job {
            uri: uri.to_owned(),
            language: self.open[uri].language,
            include,
            buffers,
            is_abandoned: Arc::default(),
        }
    }

    /// The most that is known of a document's present text.
    fn analysis(&mut self, uri: &str) -> Option<&Analysis> {
        if self.open.get(uri)?.checked.is_none() {
            self.open.get_mut(uri)?.checked = Some(self.job(uri).check());
        }
        let document = &self.open[uri];
        document.proved.as_ref().or(document.checked.as_ref())
    }

    pub fn answers(&mut self, uri: &str) -> Option<Answers<'_>> {
        self.analysis(uri)?;
        let document = &self.open[uri];
        let present = document.proved.iter().chain(&document.checked).find(|it| it.has_whole_index());
        let earlier = document.earlier.as_ref().map(|(analysis, edits)| (analysis, Some(edits)));
        let unedited = |analysis| (analysis, None);
        let (analysis, edits) =
            present.map(unedited).or(earlier).or(document.checked.as_ref().map(unedited))?;
        Some(Answers { analysis, edits, buffers: &self.buffers })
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
            let checks = document.checked.as_ref().is_some_and(|checked| checked.is_well_typed);
            let can_prove = document.language.verify.is_some();
            (std::mem::take(&mut document.wants_proof) && checks && can_prove).then(|| uri.clone())
        })?;
        let job = self.job(&uri);
        self.proving = Some((uri, job.is_abandoned.clone()));
        Some(job)
    }

    /// Drops a proof of a text that has since changed.
    pub fn accept(&mut self, proof: Analysis) {
        let is_wanted = self.proving.take().is_some() && proof.is_current(&self.buffers);
        let Some(document) = self.open.get_mut(&proof.uri).filter(|_| is_wanted) else {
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
