//! The limits that several readers share. `docs/files.md` lists them all.

use std::cell::Cell;

use crate::Cause;

pub(crate) const MOST_TRIANGLES: usize = 2_000_000;
/// Three for each triangle, as when none is shared.
pub(crate) const MOST_VERTICES: usize = 3 * MOST_TRIANGLES;
pub(crate) const TOO_MANY_TRIANGLES: Cause = Cause::Limit("2 million triangles");
pub(crate) const MOST_MORPHS: usize = 1024;

pub(crate) fn check_triangles(count: usize) -> Result<(), Cause> {
    if count > MOST_TRIANGLES { Err(TOO_MANY_TRIANGLES) } else { Ok(()) }
}

/// A running total with a limit. A small file can ask for the same thing many times, so readers count
/// what it asks for before they do it.
pub(crate) struct Tally {
    total: Cell<usize>,
    most: usize,
    limit: &'static str,
}

impl Tally {
    /// `limit` is `most` in words, for the error.
    pub fn new(most: usize, limit: &'static str) -> Self {
        Self { total: Cell::new(0), most, limit }
    }

    /// Room for the most vertices, each with a normal, a tangent, UVs and weights.
    pub fn of_numbers() -> Self {
        Self::new(160_000_000, "160 million numbers in a model")
    }

    /// Once it has failed, it always does.
    pub fn add(&self, amount: usize) -> Result<(), Cause> {
        self.total.update(|total| total.saturating_add(amount));
        if self.total.get() > self.most { Err(Cause::Limit(self.limit)) } else { Ok(()) }
    }
}

/// Refuses JSON that would take gigabytes once parsed: two bytes of it can become an object of 600.
pub(crate) fn check_json<'a>(texts: impl IntoIterator<Item = &'a str>) -> Result<(), Cause> {
    let objects = Tally::new(2_000_000, "2 million objects in JSON");
    let values = Tally::new(20_000_000, "20 million values in JSON");
    let mut bytes = texts.into_iter().flat_map(str::bytes);
    while let Some(byte) = bytes.next() {
        match byte {
            b'{' => objects.add(1)?,
            b'[' | b',' => values.add(1)?,
            b'"' => {
                while let Some(byte) = bytes.next().filter(|&byte| byte != b'"') {
                    if byte == b'\\' {
                        bytes.next();
                    }
                }
            }
            _ => {}
        }
    }
    Ok(())
}
