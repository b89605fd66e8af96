//! Names for the things in an exported file.

use std::collections::BTreeSet;

/// Hands out names that are all different.
#[derive(Default)]
pub(crate) struct Names(BTreeSet<String>);

impl Names {
    /// `wanted`, with a number after it if it is taken.
    pub fn claim(&mut self, wanted: &str) -> String {
        let numbered = (2..).map(|number| format!("{wanted}_{number}"));
        std::iter::once(wanted.to_owned()).chain(numbered).find(|name| self.0.insert(name.clone())).unwrap_or_default()
    }
}

/// Only ASCII letters, digits and underscores, which every engine takes in a joint's name.
pub(crate) fn identifier(name: &str) -> String {
    let plain: String = name.chars().map(|letter| if letter.is_ascii_alphanumeric() { letter } else { '_' }).collect();
    if plain.chars().all(|letter| letter == '_') { "Part".into() } else { plain }
}
