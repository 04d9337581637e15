//! What the editor asks while the user types.

use std::cell::RefCell;

use cairn_ide::{Analysis, Answers, Cursor, Fix, Point, Range, Snapshot, highlights};
use serde_json::{Value, json};

use crate::project::Project;

thread_local! {
    /// Of the text that was last analysed, which is what the editor shows.
    static LATEST: RefCell<Option<(Analysis, Snapshot)>> = const { RefCell::new(None) };
}

pub fn highlight(project: &Project, name: &str) -> Value {
    let (Some(file), Ok(language)) =
        (project.files.iter().find(|file| file.name == name), project.language_of(name))
    else {
        return json!([]);
    };
    highlights(language, &file.text)
        .into_iter()
        .map(|it| json!([it.units.start, it.units.end, it.class]))
        .collect()
}

fn snapshot(project: &Project, name: &str) -> Option<Snapshot> {
    let buffers =
        project.files.iter().map(|file| (file.name.as_str().into(), file.text.as_str().into())).collect();
    Some(Snapshot {
        path: name.into(),
        language: project.language_of(name).ok()?,
        options: project.options(),
        buffers,
    })
}

pub fn analyse(project: &Project, name: &str) -> Value {
    let Some(snapshot) = snapshot(project, name) else { return json!([]) };
    let analysis = snapshot.check(&project.host());
    let problems = analysis.problems().into_iter().map(|problem| {
        json!({
            "range": range(problem.range),
            "severity": problem.severity.name(),
            "code": problem.code.to_string(),
            "message": problem.message,
            "fix": problem.fix.and_then(fix),
        })
    });
    let problems = problems.collect();
    LATEST.set(Some((analysis, snapshot)));
    problems
}

pub fn hover(point: Point) -> Value {
    LATEST.with_borrow(|latest| {
        let hover = latest.as_ref().and_then(|(analysis, Snapshot { buffers, .. })| {
            Answers { analysis, edits: None, buffers }.hover(point)
        });
        hover.map_or(Value::Null, |hover| json!({ "range": range(hover.range), "text": hover.text }))
    })
}

pub fn complete(project: &Project, name: &str, point: Point) -> Value {
    let Some(snapshot) = snapshot(project, name) else { return Value::Null };
    let host = project.host();
    let present = snapshot.check(&host);
    let known = Answers { analysis: &present, edits: None, buffers: &snapshot.buffers };
    let found = Cursor { snapshot: &snapshot, host: &host, present: &present, known, point }.completions();
    found.map_or(Value::Null, |found| {
        let choices = found.choices.into_iter().map(|choice| {
            let kind = choice.kind.map_or("keyword".into(), |kind| format!("{kind:?}").to_lowercase());
            json!({ "word": choice.word, "kind": kind, "detail": choice.detail })
        });
        json!({ "range": range(found.range), "choices": Vec::from_iter(choices) })
    })
}

/// The page edits only the file that it shows.
fn fix(Fix { title, changes }: Fix) -> Option<Value> {
    let own = changes.into_iter().map(|change| {
        change
            .location
            .path
            .is_none()
            .then(|| json!({ "range": range(change.location.range), "text": change.text }))
    });
    Some(json!({ "title": title, "changes": own.collect::<Option<Vec<_>>>()? }))
}

fn range(Range { start, end }: Range) -> Value {
    json!([[start.line, start.column], [end.line, end.column]])
}
