//! The lines, words and numbers of the text formats.

use doodlebone_geometry::Vec3;

use crate::Cause;
use crate::error::damaged;

/// The lines of a text that say something, without their comments, each with its number.
pub(super) fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let all = text.split('\n').flat_map(|line| line.strip_suffix('\r').unwrap_or(line).split('\r'));
    let bare =
        all.map(|line| line.trim_matches(|letter: char| letter.is_whitespace() || "\0\u{1a}\u{feff}".contains(letter)));
    (1..).zip(bare).filter(|(_, line)| !line.is_empty() && !line.starts_with('#'))
}

/// The words of a line, up to any comment.
pub(super) fn words(line: &str) -> impl Iterator<Item = &str> + Clone {
    line.split_whitespace().take_while(|word| !word.starts_with('#'))
}

pub(super) fn on_line(number: usize) -> impl Fn(String) -> Cause {
    move |cause| damaged(format!("line {number}: {cause}"))
}

/// Some exporters write the decimal comma of their language.
pub(super) fn number(word: &str) -> Result<f64, String> {
    let parsed = word.parse::<f64>().or_else(|_| word.replace(',', ".").parse());
    parsed.map_err(|_| format!("{:?} is not a number", word.chars().take(24).collect::<String>()))
}

pub(super) fn point<'a>(words: &mut impl Iterator<Item = &'a str>) -> Result<Vec3, String> {
    let mut next = || number(words.next().ok_or("it needs three numbers")?);
    let point = Vec3::new(next()?, next()?, next()?);
    point.norm().is_finite().then_some(point).ok_or("a number is too large, or not finite".into())
}
