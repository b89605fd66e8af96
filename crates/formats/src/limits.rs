//! The limits that several readers share. `docs/files.md` lists them all.

use crate::Cause;

pub(crate) const MOST_TRIANGLES: usize = 2_000_000;
/// Three for each triangle, as when none is shared.
pub(crate) const MOST_VERTICES: usize = 3 * MOST_TRIANGLES;
pub(crate) const TOO_MANY_TRIANGLES: Cause = Cause::Limit("2 million triangles");
pub(crate) const MOST_MORPHS: usize = 1024;

pub(crate) fn check_triangles(count: usize) -> Result<(), Cause> {
    if count > MOST_TRIANGLES { Err(TOO_MANY_TRIANGLES) } else { Ok(()) }
}
