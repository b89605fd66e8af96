//! The `.doodlebone` file: gzipped JSON that holds the results of edits, not the edits, so that
//! a later algorithm never changes old work. `docs/files.md` describes it.

use std::io::Write;
use std::path::Path;

use doodlebone_creature::Document;
use flate2::Compression;
use flate2::write::GzEncoder;
use serde::de::IgnoredAny;
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

use crate::error::damaged;
use crate::{Cause, Error, files, limits, text};

const FORMAT: &str = "doodlebone";
/// Raise this whenever an older program could not read all of a new file, and add a fixture.
const VERSION: u64 = 3;
/// Shorter JSON cannot be over any limit, and is parsed without a look at its [`Outline`].
const SHORT: usize = 4_000_000;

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

/// What can be learnt of a file's size without allocating for its lists.
#[derive(Deserialize)]
struct Outline<'a> {
    #[serde(borrow)]
    document: DocumentOutline<'a>,
}

#[derive(Deserialize)]
struct DocumentOutline<'a> {
    #[serde(borrow)]
    parts: Vec<PartOutline<'a>>,
}

#[derive(Deserialize)]
struct PartOutline<'a> {
    surface: SurfaceOutline,
    #[serde(borrow)]
    look: Option<LookOutline<'a>>,
}

#[derive(Deserialize)]
struct SurfaceOutline {
    positions: Vec<IgnoredAny>,
    triangles: Vec<IgnoredAny>,
}

/// These hold JSON of any shape.
#[derive(Deserialize)]
struct LookOutline<'a> {
    #[serde(borrow)]
    materials: &'a RawValue,
    #[serde(borrow)]
    textures: &'a RawValue,
    #[serde(borrow)]
    scenes: Option<&'a RawValue>,
    #[serde(borrow, default)]
    sources: Vec<(IgnoredAny, IgnoredAny, SourceOutline<'a>)>,
}

#[derive(Deserialize)]
struct SourceOutline<'a> {
    #[serde(borrow)]
    details: &'a RawValue,
}

impl Outline<'_> {
    fn check(&self) -> Result<(), Cause> {
        let parts = &self.document.parts;
        limits::check_triangles(parts.iter().map(|part| part.surface.triangles.len()).sum())?;
        if parts.iter().map(|part| part.surface.positions.len()).sum::<usize>() > limits::MOST_VERTICES {
            return Err(limits::TOO_MANY_TRIANGLES);
        }
        let looks = parts.iter().filter_map(|part| part.look.as_ref());
        let free = looks.flat_map(|look| {
            [look.materials, look.textures]
                .into_iter()
                .chain(look.scenes)
                .chain(look.sources.iter().map(|own| own.2.details))
        });
        limits::check_json(free.map(RawValue::get))
    }
}

fn parse<'a, T: Deserialize<'a>>(json: &'a str) -> Result<T, Cause> {
    serde_path_to_error::deserialize(&mut serde_json::Deserializer::from_str(json)).map_err(damaged)
}

pub(crate) fn encode(document: &Document) -> Result<Vec<u8>, Cause> {
    limits::check_triangles(document.triangle_count())?;
    let written = Written { header: Header { format: FORMAT.into(), version: VERSION }, document };
    let json = serde_json::to_vec(&written).map_err(|error| Cause::Write(error.into()))?;
    if json.len() as u64 > crate::files::MOST_BYTES {
        return Err(Cause::Limit("512 MB for a file, unpacked"));
    }
    let pack = || {
        let mut packer = GzEncoder::new(Vec::new(), Compression::fast());
        packer.write_all(&json)?;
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
    if json.len() > SHORT {
        parse::<Outline>(&json)?.check()?;
    }
    let Body { document } = parse(&json)?;
    document.check().map_err(Cause::Damaged)?;
    Ok(document)
}
