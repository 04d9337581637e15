//! What the editor asks while the user types.

use std::cell::RefCell;

use cairn_core::Buffers;
use cairn_ide::{Analysis, Answers, Point, Range, Snapshot, highlights};
use serde_json::{Value, json};

use crate::project::Project;

thread_local! {
    /// Of the text that was last analysed, which is what the editor shows.
    static LATEST: RefCell<Option<(Analysis, Buffers)>> = const { RefCell::new(None) };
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

pub fn analyse(project: &Project, name: &str) -> Value {
    let Ok(language) = project.language_of(name) else { return json!([]) };
    let buffers =
        project.files.iter().map(|file| (file.name.as_str().into(), file.text.as_str().into())).collect();
    let snapshot = Snapshot { path: name.into(), language, options: project.options(), buffers };
    let analysis = snapshot.check(&project.host());
    let problems = analysis.problems().into_iter().map(|problem| {
        json!({
            "range": range(problem.range),
            "severity": problem.severity.name(),
            "code": problem.code.to_string(),
            "message": problem.message,
        })
    });
    let problems = problems.collect();
    LATEST.set(Some((analysis, snapshot.buffers)));
    problems
}

pub fn hover(point: Point) -> Value {
    LATEST.with_borrow(|latest| {
        let hover = latest
            .as_ref()
            .and_then(|(analysis, buffers)| Answers { analysis, edits: None, buffers }.hover(point));
        hover.map_or(Value::Null, |hover| json!({ "range": range(hover.range), "text": hover.text }))
    })
}

fn range(Range { start, end }: Range) -> Value {
    json!([[start.line, start.column], [end.line, end.column]])
}
