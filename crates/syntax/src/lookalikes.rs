//! The characters that typesetting puts in place of a program's own, and the errors that name them.

use cairn_diagnostics::{Diagnostic, Sources};

use crate::codes;

/// When a character may be read as its plain spelling.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Reading {
    Always,
    /// Unless `--` starts a comment, since typesetting makes a dash of that too.
    Dash,
    /// Unless it matters whether it joins or parts its neighbours.
    Invisible,
    /// As a prime, or around a literal.
    Quote,
    /// Only on request, since a name may hold it.
    Letter,
    Never,
}

pub(crate) struct Lookalike {
    pub name: &'static str,
    pub plain: &'static str,
    pub reading: Reading,
}

/// No spelling that is read takes more bytes than its character.
pub(crate) fn lookalike(character: char) -> Option<Lookalike> {
    use Reading::*;
    let (name, plain, reading) = match character {
        '\u{a0}' => ("no-break space", " ", Always),
        '\u{2000}'..='\u{200a}' | '\u{202f}' | '\u{205f}' | '\u{3000}' => ("typographic space", " ", Always),
        '\u{ad}' => ("soft hyphen", "", Invisible),
        '\u{200b}' => ("zero width space", "", Invisible),
        '\u{200c}' => ("zero width non-joiner", "", Invisible),
        '\u{200d}' => ("zero width joiner", "", Invisible),
        '\u{2060}' => ("word joiner", "", Invisible),
        '\u{feff}' => ("zero width no-break space", "", Invisible),
        '−' => ("minus sign", "-", Always),
        '\u{2010}' => ("hyphen", "-", Always),
        '\u{2011}' => ("non-breaking hyphen", "-", Always),
        '\u{2012}' => ("figure dash", "-", Dash),
        '–' => ("en dash", "-", Dash),
        '—' => ("em dash", "-", Dash),
        '×' => ("multiplication sign", "*", Always),
        '∗' => ("asterisk operator", "*", Always),
        '⁄' => ("fraction slash", "/", Always),
        '∕' => ("division slash", "/", Always),
        '≤' => ("less-than or equal to", "<=", Always),
        '≥' => ("greater-than or equal to", ">=", Always),
        '≠' => ("not equal to", "!=", Always),
        '‘' => ("left single quotation mark", "'", Quote),
        '’' => ("right single quotation mark", "'", Quote),
        '′' => ("prime", "'", Quote),
        '″' => ("double prime", "''", Quote),
        '“' => ("left double quotation mark", "\"", Quote),
        '”' => ("right double quotation mark", "\"", Quote),
        'ﬀ' => ("latin small ligature ff", "ff", Letter),
        'ﬁ' => ("latin small ligature fi", "fi", Letter),
        'ﬂ' => ("latin small ligature fl", "fl", Letter),
        'ﬃ' => ("latin small ligature ffi", "ffi", Letter),
        'ﬄ' => ("latin small ligature ffl", "ffl", Letter),
        'ﬆ' => ("latin small ligature st", "st", Letter),
        'ˆ' => ("modifier letter circumflex accent", "^", Letter),
        '„' => ("double low-9 quotation mark", "\"", Never),
        '«' | '»' => ("double angle quotation mark", "\"", Never),
        '´' => ("acute accent", "'", Never),
        '˜' => ("small tilde", "~", Never),
        '∼' => ("tilde operator", "~", Never),
        '·' => ("middle dot", "*", Never),
        '⋅' => ("dot operator", "*", Never),
        '÷' => ("division sign", "/", Never),
        '∣' => ("divides", "|", Never),
        '≔' => ("colon equals", ":=", Never),
        '→' => ("rightwards arrow", "->", Never),
        '⇒' => ("rightwards double arrow", "=>", Never),
        '\u{37e}' => ("greek question mark", ";", Never),
        '\u{85}' => ("next line", "\n", Never),
        '\u{2028}' => ("line separator", "\n", Never),
        '\u{2029}' => ("paragraph separator", "\n", Never),
        '\u{200e}' | '\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => {
            ("text direction mark", "", Never)
        }
        '\u{ff01}'..='\u{ff5e}' => {
            const ASCII: &str = r##"!"#$%&'()*+,-./0123456789:;<=>?@ABCDEFGHIJKLMNOPQRSTUVWXYZ[\]^_`abcdefghijklmnopqrstuvwxyz{|}~"##;
            ("fullwidth form", &ASCII[character as usize - 0xff01..][..1], Never)
        }
        '\t' | '\n' => return None,
        _ if character.is_control() => ("control character", "", Never),
        _ => return None,
    };
    Some(Lookalike { name, plain, reading })
}

/// Such as "U+2013 (en dash)".
pub(crate) fn named(character: char) -> String {
    let name = lookalike(character).map_or(format!("`{character}`"), |known| known.name.into());
    format!("U+{:04X} ({name})", character as u32)
}

/// What to write in place of a character.
pub(crate) fn advice(character: char) -> Option<String> {
    let Lookalike { plain, reading, .. } = lookalike(character)?;
    Some(match (plain, reading) {
        (_, Reading::Dash) => "write `-` to subtract, or `--` to start a comment".into(),
        (_, Reading::Invisible) => "delete it, or replace it with a space".into(),
        ("", _) => "delete it".into(),
        ("\n", _) => "replace it with a line break".into(),
        _ => format!("replace it with `{plain}`"),
    })
}

/// Rewords a syntax error that an unusual character caused, to name the character and its replacement.
pub fn name_character(error: &mut Diagnostic, sources: &Sources) {
    let Some(span) = error.span().filter(|_| error.is_error()) else { return };
    let rest = sources.text(span.file).get(span.start as usize..).unwrap_or_default();
    let Some(first) = rest.chars().next() else { return };
    let culprit = match error.code {
        codes::STRAY_CHARACTER if !first.is_ascii_graphic() => {
            error.message = format!("unexpected character {}", named(first));
            error.help = advice(first).or(error.help.take());
            return;
        }
        codes::UNCLOSED_LITERAL if matches!(first, '"' | '\'') => {
            let closers = if first == '"' { ['”', '“'] } else { ['’', '‘'] };
            rest.chars().take_while(|&c| c != '\n').find(|c| closers.contains(c))
        }
        _ => Some(first).filter(|&first| first == 'ˆ'),
    };
    if let Some((culprit, advice)) = culprit.and_then(|culprit| Some((culprit, advice(culprit)?))) {
        error.help = Some(format!("`{culprit}` is {}; {advice}", named(culprit)));
    }
}
