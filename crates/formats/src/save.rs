//! The `.doodlebone` file: gzipped JSON that holds the results of edits, not the edits, so that
//! a later algorithm never changes old work. `docs/files.md` describes it.

use std::io::Write;
use std::path::Path;

use doodlebone_creature::Document;
use flate2::Compression;
use flate2::write::GzEncoder;
use serde::{Deserialize, Serialize};

use crate::error::damaged;
use crate::{Cause, Error, files, limits, text};

const FORMAT: &str = "doodlebone";
/// Raise this whenever an older program could not read all of a new file, and add a fixture.
const VERSION: u64 = 2;

/// What every version begins with.
#[derive(Serialize, Deserialize)]
struct Header {
    format: String,
    version: u64,
}

#[derive(Serialize)]
struct Written<'a> {
    #[serde(flatten)]
    header: Header,
    document: &'a Document,
}

#[derive(Deserialize)]
struct Body {
    document: Document,
}

pub(crate) fn encode(document: &Document) -> Result<Vec<u8>, Cause> {
    limits::check_triangles(document.triangle_count())?;
    let written = Written { header: Header { format: FORMAT.into(), version: VERSION }, document };
    let pack = || {
        let mut packer = GzEncoder::new(Vec::new(), Compression::fast());
        packer.write_all(&serde_json::to_vec(&written)?)?;
        packer.finish()
    };
    pack().map_err(Cause::Write)
}

pub(crate) fn read(path: &Path) -> Result<Document, Error> {
    files::read_limited(path).and_then(|bytes| decode(&bytes)).map_err(|cause| cause.at(path))
}

/// Also reads the JSON unpacked.
pub(crate) fn decode(bytes: &[u8]) -> Result<Document, Cause> {
    let json = files::unpacked(bytes, damaged)?;
    let json = text::decode(&json).map_err(|_| Cause::NotSaved)?;
    let header = serde_json::from_str::<Header>(&json)
        .map_err(|error| if json.contains(FORMAT) { damaged(error) } else { Cause::NotSaved })?;
    if header.format != FORMAT {
        return Err(Cause::NotSaved);
    }
    if header.version > VERSION {
        return Err(Cause::Newer { found: header.version, known: VERSION });
    }
    let Body { document } =
        serde_path_to_error::deserialize(&mut serde_json::Deserializer::from_str(&json)).map_err(damaged)?;
    limits::check_triangles(document.triangle_count())?;
    document.check().map_err(Cause::Damaged)?;
    Ok(document)
}
