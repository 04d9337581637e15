//! Beginners' mistakes: each gets one diagnostic, with its place, its cause and a next step.
//!
//! tests/README.md gives the form of the files under `tests/mistakes`.

use std::fs;
use std::path::Path;

use rayon::prelude::*;
use serde_json::Value;

use crate::support::{Folder, files_under, root};

struct Mistake<'a> {
    title: &'a str,
    /// The words before the file's name.
    command: &'a str,
    /// Those after it.
    arguments: &'a str,
    /// Of the diagnostic, in the program.
    line: u64,
    /// Texts that the message, its labels or its help must have.
    wanted: Vec<&'a str>,
    has_edits: bool,
    program: &'a str,
}

fn mistakes(text: &str) -> impl Iterator<Item = Mistake<'_>> {
    text.split("\n== ").skip(1).map(|entry| {
        let (head, program) = entry.split_once("\n--\n").unwrap_or_else(|| panic!("no `--` in {entry}"));
        let values = |key: &'static str| head.lines().skip(1).filter_map(move |line| line.strip_prefix(key));
        Mistake {
            title: head.lines().next().unwrap(),
            command: values("command ").next().unwrap_or("check"),
            arguments: values("arguments ").next().unwrap_or_default(),
            line: values("line ").next().map_or(1, |line| line.parse().unwrap()),
            wanted: values("says ").collect(),
            has_edits: values("edits").next().is_some(),
            program,
        }
    })
}

fn diagnostics(mistake: &Mistake, file: &str, program: &str) -> Vec<Value> {
    let line = format!("{} --message-format json {file} {}", mistake.command, mistake.arguments);
    let err = Folder::with(&[(file, program)]).cairn(&line).err;
    err.lines().map(|line| serde_json::from_str(line).unwrap_or_else(|_| panic!("{err}"))).collect()
}

fn edited(program: &str, edits: &[Value]) -> String {
    let offset = |line: &Value, column: &Value| {
        let before: usize =
            program.split_inclusive('\n').take(line.as_u64().unwrap() as usize - 1).map(str::len).sum();
        before
            + program[before..]
                .chars()
                .take(column.as_u64().unwrap() as usize - 1)
                .map(char::len_utf8)
                .sum::<usize>()
    };
    let range =
        |edit: &Value| offset(&edit["line"], &edit["column"])..offset(&edit["end_line"], &edit["end_column"]);
    let mut edits = Vec::from_iter(edits);
    edits.sort_by_key(|edit| range(edit).start);
    let mut text = program.to_owned();
    for edit in edits.into_iter().rev() {
        text.replace_range(range(edit), edit["text"].as_str().unwrap());
    }
    text
}

fn judge(mistake: &Mistake, file: &str) -> Result<(), String> {
    let all = diagnostics(mistake, file, mistake.program);
    let [found] = &all[..] else { return Err(format!("it has {} diagnostics: {all:#?}", all.len())) };
    let labels = found["labels"].as_array().unwrap().iter().map(|label| &label["message"]);
    let said = Vec::from_iter(
        [&found["message"], &found["help"]].into_iter().chain(labels).filter_map(Value::as_str),
    );
    if mistake.wanted.is_empty() || !mistake.wanted.iter().all(|text| said.join("\n").contains(text)) {
        return Err(format!("it should say {:?}, and says {said:#?}", mistake.wanted));
    } else if found["line"].as_u64().unwrap_or(0) != mistake.line {
        return Err(format!("it is placed on line {}", found["line"]));
    }
    let edits = found["edits"].as_array().unwrap();
    if edits.is_empty() {
        return if mistake.has_edits { Err("it has no edits".into()) } else { Ok(()) };
    }
    let mended = edited(mistake.program, edits);
    let left = diagnostics(mistake, file, &mended);
    if left.is_empty() { Ok(()) } else { Err(format!("its edits give\n{mended}\nwhich has {left:#?}")) }
}

fn faults_in(path: &Path) -> Vec<String> {
    // `habits.imp.txt` holds programs that are saved as `habits.imp`.
    let file = path.file_stem().unwrap().to_str().unwrap();
    let text = format!("\n{}", fs::read_to_string(path).unwrap());
    let all = Vec::from_iter(mistakes(&text));
    assert!(!all.is_empty(), "{file} has no mistakes");
    let fault =
        |mistake: &Mistake| judge(mistake, file).err().map(|why| format!("{file}, {}: {why}", mistake.title));
    all.par_iter().filter_map(fault).collect()
}

#[test]
fn each_mistake_gets_one_helpful_diagnostic_whose_edits_mend_it() {
    let faults =
        Vec::from_iter(files_under(&root().join("tests/mistakes")).iter().flat_map(|path| faults_in(path)));
    assert!(faults.is_empty(), "{}", faults.join("\n\n"));
}
