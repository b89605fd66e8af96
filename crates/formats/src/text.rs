//! Text as people's editors save it.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::Cause;

/// Decodes UTF-8 or UTF-16, with or without a byte-order mark. A legacy code page cannot be told
/// from another, so it is refused rather than guessed.
pub(crate) fn decode(bytes: &[u8]) -> Result<Cow<'_, str>, Cause> {
    let (encoding, mark) = encoding_of(bytes);
    match encoding.decode_without_bom_handling(&bytes[mark..]) {
        (text, false) => Ok(text),
        (text, true) => Err(Cause::Encoding(
            1 + text.lines().take_while(|line| !line.contains(char::REPLACEMENT_CHARACTER)).count(),
        )),
    }
}

/// [`decode`] for a mesh, where only names and comments can be other than ASCII. What is not
/// Unicode is taken for the Western European code page.
pub(crate) fn decode_loosely(bytes: &[u8]) -> Cow<'_, str> {
    let (encoding, mark) = encoding_of(bytes);
    match encoding.decode_without_bom_handling(&bytes[mark..]) {
        (_, true) if encoding == UTF_8 => WINDOWS_1252.decode_without_bom_handling(&bytes[mark..]).0,
        (text, _) => text,
    }
}

/// Also gives the length of the byte-order mark.
fn encoding_of(bytes: &[u8]) -> (&'static Encoding, usize) {
    // Our text formats begin with an ASCII character, so in UTF-16 one of the first bytes is zero.
    Encoding::for_bom(bytes).unwrap_or(match bytes {
        [0, 1..=255, ..] => (UTF_16BE, 0),
        [1..=255, 0, ..] => (UTF_16LE, 0),
        _ => (UTF_8, 0),
    })
}

/// A hint that names the one of `known` that `word` is probably a slip for, or nothing.
pub(crate) fn suggestion<'a>(word: &str, known: impl IntoIterator<Item = &'a str>) -> Option<String> {
    let word = word.trim().to_lowercase();
    let scored = known.into_iter().map(|name| (strsim::jaro_winkler(&word, name), name));
    let (_, name) = scored.filter(|(score, _)| *score > 0.8).max_by(|a, b| a.0.total_cmp(&b.0))?;
    Some(format!("did you mean `{name}`?"))
}
