//! Names for the things in an exported file.

use std::collections::{BTreeMap, BTreeSet};

/// Hands out names that are all different.
#[derive(Default)]
pub(crate) struct Names {
    taken: BTreeSet<String>,
    kept: BTreeMap<(usize, String), String>,
}

fn numbered(wanted: &str) -> impl Iterator<Item = String> {
    std::iter::once(wanted.to_owned()).chain((2..).map(move |number| format!("{wanted}_{number}")))
}

impl Names {
    /// `wanted`, with a number after it if it is taken.
    pub fn claim(&mut self, wanted: &str) -> String {
        numbered(wanted).find(|name| self.taken.insert(name.clone())).unwrap_or_default()
    }

    /// [`Self::claim`], but things that shared a name in the file of one `part` still do, or still have none.
    pub fn keep(&mut self, part: usize, wanted: &str) -> String {
        let known = self.kept.get(&(part, wanted.into())).cloned().or(wanted.is_empty().then(String::new));
        let name = known.unwrap_or_else(|| self.claim(wanted));
        self.kept.insert((part, wanted.into()), name.clone());
        name
    }
}

/// `wanted`, with a number after it if one of `others` differs from it only by case, which Unreal ignores.
pub(crate) fn unlike<'a>(wanted: &str, others: impl Iterator<Item = &'a String> + Clone) -> String {
    numbered(wanted).find(|name| others.clone().all(|other| !other.eq_ignore_ascii_case(name))).unwrap_or_default()
}

/// Only ASCII letters, digits and underscores, which every engine takes in a joint's name.
pub(crate) fn identifier(name: &str) -> String {
    let plain: String = name.chars().map(|letter| if letter.is_ascii_alphanumeric() { letter } else { '_' }).collect();
    if plain.chars().all(|letter| letter == '_') { "Part".into() } else { plain }
}
