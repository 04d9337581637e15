//! The open documents, and which of them need checking or proving.

use std::collections::{BTreeMap, HashMap};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use cairn_core::{Buffers, Host, Language, Options, codes, languages};
use cairn_ide::{Analysis, Answers, Cursor, Edits, Point, Problem, Snapshot};

use super::disk::{Stamps, Watching};
use super::uris;
use crate::system::host::System;

pub struct Documents {
    host: System,
    options: Options,
    /// By URI.
    open: BTreeMap<String, Document>,
    buffers: Buffers,
    /// The documents whose diagnostics the editor has yet to be told to drop.
    closed: Vec<String>,
    /// What finished proofs have to say, which the editor has yet to be shown.
    summaries: Vec<News>,
    proving: Option<RunningProof>,
    /// Whether the editor has been told that there is no solver.
    has_missed_solver: bool,
}

struct RunningProof {
    uri: String,
    is_cancelled: Arc<AtomicBool>,
}

/// A proof for another thread to do.
pub struct ProofJob {
    snapshot: Snapshot,
    host: Watching,
}

impl ProofJob {
    pub fn file_name(&self) -> String {
        self.snapshot.path.file_name().unwrap_or_default().to_string_lossy().into()
    }

    pub fn prove(self, on_progress: impl Fn(usize, usize) + Send + Sync + 'static) -> Analysis {
        self.snapshot.prove(&Watching { on_progress: Box::new(on_progress), ..self.host })
    }
}

/// Something that the editor has yet to be told.
pub enum News {
    Problems { uri: String, version: Option<i32>, problems: Vec<Problem> },
    Summary(String),
    Warning(String),
}

struct Document {
    language: &'static Language,
    /// Its key among the buffers.
    path: PathBuf,
    version: i32,
    is_saved: bool,
    wants_proof: bool,
    /// These two are dropped as soon as a text that they rest on changes.
    checked: Option<Analysis>,
    proved: Option<Analysis>,
    /// The last analysis that had a whole index, to answer from while errors leave the text without one.
    earlier: Option<(Analysis, Edits)>,
    stamps: Stamps,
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

/// The protocol has no way to refuse a notification, so one about an unknown document is passed over.
impl Documents {
    pub fn new(include: Vec<PathBuf>) -> Documents {
        Documents {
            host: System::default(),
            options: Options { include, ..Options::default() },
            open: BTreeMap::new(),
            buffers: Buffers::new(),
            closed: Vec::new(),
            summaries: Vec::new(),
            proving: None,
            has_missed_solver: false,
        }
    }

    /// `language_id` counts only if the extension is not known.
    pub fn open(&mut self, uri: &str, language_id: &str, version: i32, text: &str) {
        let path = uris::path(uri);
        let Some(language) = languages::of_path(&path).or_else(|| languages::named(language_id).ok()) else {
            return;
        };
        let path = self.host.identity(&path);
        self.buffers.insert(path.clone(), text.into());
        let document = Document {
            language,
            path,
            version,
            is_saved: true,
            wants_proof: true,
            checked: None,
            proved: None,
            earlier: None,
            stamps: Stamps::default(),
            is_published: false,
        };
        self.open.insert(uri.to_owned(), document);
        self.cancel_proof(uri);
        self.files_changed();
    }

    pub fn change(&mut self, uri: &str, version: i32, text: &str) {
        let Some(document) = self.open.get_mut(uri) else { return };
        document.version = version;
        document.is_saved = false;
        document.wants_proof = false;
        let path = document.path.clone();
        let old = self.buffers.insert(path.clone(), text.into()).unwrap_or_default();
        for document in self.open.values_mut().filter(|document| document.path == path) {
            document.retire_check();
            if let Some((_, edits)) = &mut document.earlier {
                edits.record(&old, text);
            }
        }
        self.cancel_proof(uri);
        self.drop_stale();
    }

    pub fn save(&mut self, uri: &str) {
        let Some(document) = self.open.get_mut(uri) else { return };
        document.is_saved = true;
        document.wants_proof = true;
        self.files_changed();
    }

    pub fn close(&mut self, uri: &str) {
        let Some(closed) = self.open.remove(uri) else { return };
        self.cancel_proof(uri);
        if self.open.values().all(|other| other.path != closed.path) {
            self.buffers.remove(&closed.path);
        }
        self.closed.push(uri.to_owned());
        self.files_changed();
    }

    fn cancel_proof(&mut self, uri: &str) {
        if let Some(proof) = self.proving.take_if(|proof| proof.uri == uri) {
            proof.is_cancelled.store(true, Ordering::Relaxed);
        }
    }

    /// Drops what rests on a file that has changed on the disk, or has come or gone.
    pub fn notice_disk(&mut self) {
        let outdated = self.open.iter_mut().filter(|(_, document)| document.stamps.are_outdated());
        let outdated = outdated.map(|(uri, document)| {
            document.retire_check();
            (document.proved, document.stamps) = Default::default();
            document.wants_proof |= document.is_saved;
            uri.clone()
        });
        Vec::from_iter(outdated).iter().for_each(|uri| self.cancel_proof(uri));
    }

    /// The URI of each open file, by its identity.
    pub fn spellings(&self) -> HashMap<PathBuf, String> {
        self.open.iter().map(|(uri, document)| (document.path.clone(), uri.clone())).collect()
    }

    /// Drops what rests on a text that has since changed.
    fn drop_stale(&mut self) {
        let mut stale = Vec::new();
        for (uri, document) in &mut self.open {
            if document.checked.as_ref().is_some_and(|checked| !checked.is_current(&self.buffers)) {
                document.retire_check();
                stale.push(uri.clone());
            }
            if document.proved.take_if(|proved| !proved.is_current(&self.buffers)).is_some() {
                document.is_published = false;
            }
        }
        stale.iter().for_each(|uri| self.cancel_proof(uri));
    }

    /// A file that was missing may now be there.
    fn files_changed(&mut self) {
        self.drop_stale();
        for document in self.open.values_mut() {
            if document.checked.as_ref().is_some_and(|checked| !checked.is_accepted) {
                document.retire_check();
            }
            document.wants_proof |= document.is_saved && document.proved.is_none();
        }
    }

    fn snapshot(&self, uri: &str) -> Snapshot {
        let language = self.open[uri].language;
        Snapshot {
            path: uris::path(uri),
            language,
            options: self.options.clone(),
            buffers: self.buffers.clone(),
        }
    }

    /// The most that is known of a document's present text.
    fn analysis(&mut self, uri: &str) -> Option<&Analysis> {
        if self.open.get(uri)?.checked.is_none() {
            let host = Watching::new(&self.open[uri].stamps);
            self.open.get_mut(uri)?.checked = Some(self.snapshot(uri).check(&host));
        }
        let document = &self.open[uri];
        document.proved.as_ref().or(document.checked.as_ref())
    }

    pub fn ask<R>(&mut self, uri: &str, point: Point, question: impl FnOnce(&Cursor) -> R) -> Option<R> {
        self.analysis(uri)?;
        let document = &self.open[uri];
        let present = document.proved.iter().chain(&document.checked).find(|it| it.has_whole_index());
        let (analysis, edits) = match (present, &document.earlier) {
            (Some(present), _) => (present, None),
            (None, Some((earlier, edits))) => (earlier, Some(edits)),
            (None, None) => (document.checked.as_ref()?, None),
        };
        let known = Answers { analysis, edits, buffers: &self.buffers };
        let present = document.proved.as_ref().or(document.checked.as_ref())?;
        Some(question(&Cursor { snapshot: &self.snapshot(uri), host: &self.host, present, known, point }))
    }

    /// Checks what has changed, and gives all that the editor has yet to be told.
    pub fn take_news(&mut self) -> Vec<News> {
        // Closings go first, since a document that was closed and opened again must end with its diagnostics.
        let mut news: Vec<News> = self
            .closed
            .drain(..)
            .map(|uri| News::Problems { uri, version: None, problems: Vec::new() })
            .collect();
        let mut unpublished = Vec::new();
        for (uri, document) in &mut self.open {
            if !std::mem::replace(&mut document.is_published, true) {
                unpublished.push((uri.clone(), document.version));
            }
        }
        for (uri, version) in unpublished {
            let problems = self.analysis(&uri).map(Analysis::problems).unwrap_or_default();
            news.push(News::Problems { uri, version: Some(version), problems });
        }
        news.append(&mut self.summaries);
        news
    }

    /// Only a text that checks is proved.
    pub fn next_proof(&mut self) -> Option<ProofJob> {
        let mut wanted = None;
        for (uri, document) in &mut self.open {
            let checks = document.checked.as_ref().is_some_and(|checked| checked.is_accepted);
            if std::mem::take(&mut document.wants_proof) && checks && document.language.can_verify() {
                wanted = Some(uri.clone());
                break;
            }
        }
        let uri = wanted?;
        let job = ProofJob { snapshot: self.snapshot(&uri), host: Watching::new(&self.open[&uri].stamps) };
        self.proving = Some(RunningProof { uri, is_cancelled: job.host.system.is_cancelled.clone() });
        Some(job)
    }

    /// Drops a proof of a text that has since changed.
    pub fn accept(&mut self, proof: Analysis) {
        let Some(RunningProof { uri, .. }) = self.proving.take() else { return };
        // A missing solver is no fault of the document, so it is said once, and not shown in the text.
        if let Some(missing) = proof.problems().into_iter().find(|problem| problem.code == codes::NO_SOLVER) {
            if !self.has_missed_solver {
                self.summaries.push(News::Warning(missing.message));
            }
            self.has_missed_solver = true;
        } else if proof.is_current(&self.buffers)
            && let Some(document) = self.open.get_mut(&uri)
        {
            self.summaries.extend(proof.summary.clone().map(News::Summary));
            document.proved = Some(proof);
            // Another file that was opened or saved meanwhile has asked for this proof again.
            document.wants_proof = false;
            document.is_published = false;
        }
    }
}
