//! The files of one export.

use std::io::{Cursor, Write};
use std::path::{Path, PathBuf};

use doodlebone_creature::{Delivery, Document, Engine};

use crate::details::Family;
use crate::names::{Names, identifier};
use crate::rigged::{Rigged, Sampling};
use crate::{Cause, Error, Format, dress, fbx, gltf, obj, save, stl, write_atomically};

pub struct Parcel {
    /// The first is the one that was asked for.
    pub files: Vec<(PathBuf, Vec<u8>)>,
    /// What the user should know.
    pub notes: Vec<String>,
    /// The creature with the export's triangles; and that, as the files have it.
    pub thinned: Document,
    pub delivered: Document,
    pub joints: usize,
}

impl Format {
    pub fn for_engine(engine: Option<Engine>) -> Self {
        match engine {
            Some(Engine::Unity | Engine::Unreal | Engine::Roblox) => Self::Fbx,
            Some(Engine::Print) => Self::Stl,
            _ => Self::Glb,
        }
    }
}

/// What an imported file had that an OBJ or an STL cannot hold at all.
fn bare_losses(document: &Document, format: Format) -> Option<String> {
    let has_colours = document.parts.iter().any(|part| part.look.as_ref().is_some_and(|look| look.is_coloured()));
    let has_rig = document.parts.iter().any(|part| part.kept_scene().is_some());
    let kinds = [("skeleton and clips", has_rig), ("colours", has_colours && format == Format::Stl)];
    let lost: Vec<&str> = kinds.iter().filter(|own| own.1).map(|own| own.0).collect();
    (!lost.is_empty())
        .then(|| format!("an {} leaves out its {}", format.extension().to_uppercase(), lost.join(", and its ")))
}

impl Parcel {
    /// The path's extension picks the format. A saved creature is not changed for an engine, but keeps `delivery`.
    pub fn new(document: &Document, delivery: Option<Delivery>, path: &Path) -> Result<Self, Error> {
        let format = Format::among(&Format::WRITABLE, path)?;
        Self::pack(document, delivery, format, path).map_err(|cause| cause.at(path))
    }

    fn pack(document: &Document, wanted: Option<Delivery>, format: Format, path: &Path) -> Result<Self, Cause> {
        let mut delivery = wanted.unwrap_or_default();
        delivery.check()?;
        let mut parcel = Self {
            files: Vec::new(),
            notes: Vec::new(),
            thinned: document.clone(),
            delivered: document.clone(),
            joints: 0,
        };
        if format == Format::Saved {
            parcel.files.push((
                path.into(),
                save::encode(&Document { delivery: wanted.unwrap_or(document.delivery), ..document.clone() })?,
            ));
            return Ok(parcel);
        } else if document.parts.is_empty() {
            return Err(Cause::NothingToExport);
        }
        let is_bare = matches!(format, Format::Obj | Format::Stl);
        match delivery.engine {
            Some(engine) if format == Format::Stl && engine != Engine::Print => delivery.engine = Some(Engine::Print),
            Some(Engine::Print) if !is_bare => return Err(Cause::Extension(&[Format::Stl, Format::Obj])),
            _ => {}
        }
        if is_bare {
            parcel.thinned = document.as_shown(&mut parcel.notes);
            parcel.notes.extend(bare_losses(document, format).filter(|_| delivery.engine != Some(Engine::Print)));
        }
        if let Some(budget) = delivery.budget() {
            parcel.thinned = parcel.thinned.thinned(budget);
            let count = parcel.thinned.triangle_count();
            parcel.notes.extend(
                (count > budget)
                    .then(|| format!("its shape needs {count} triangles, which is over the budget of {budget}")),
            );
        }
        // A glTF is always in metres.
        let unit = delivery.engine.filter(|_| is_bare || format == Format::Fbx).map_or(1.0, Engine::unit);
        let printable = if delivery.engine == Some(Engine::Print) {
            parcel.thinned.closed(&mut parcel.notes)
        } else {
            parcel.thinned.clone()
        };
        parcel.delivered = printable.delivered(&delivery, unit, &mut parcel.notes)?;
        let document = &parcel.delivered;
        if is_bare {
            parcel.files = match format {
                Format::Obj => obj::files(document, path, delivery.engine == Some(Engine::Print), &mut parcel.notes)?,
                _ => vec![(path.into(), stl::encode(document))],
            };
            return Ok(parcel);
        }

        let family = if format == Format::Fbx { Family::Fbx } else { Family::Gltf };
        let rigged = Rigged::new(document, delivery, family);
        parcel.notes.extend(rigged.notes.iter().cloned());
        parcel.notes.extend(dress::losses(document, family).filter(|_| format == Format::Fbx));
        parcel.joints = rigged.tree.joints.len();
        let sampling = if format == Format::Fbx { fbx::sampling(&rigged) } else { Sampling::SPHERICAL };
        let (clips, mut names) = (rigged.bake(&sampling), Names::default());
        let groups: Vec<&[_]> = if delivery.engine == Some(Engine::Roblox) && clips.len() > 1 {
            clips.chunks(1).collect()
        } else {
            vec![&clips]
        };
        for clips in groups {
            let bytes = match format {
                Format::Fbx => fbx::encode(&rigged, clips)?,
                Format::Glb => gltf::glb(&rigged, clips)?,
                _ => gltf::gltf(&rigged, clips)?,
            };
            let beside = clips.first().filter(|_| !parcel.files.is_empty()).map(|clip| {
                let mut name = path.file_stem().unwrap_or_default().to_owned();
                name.push(format!("_{}.{}", names.claim(&identifier(&clip.name).to_lowercase()), format.extension()));
                path.with_file_name(name)
            });
            parcel.files.push((beside.unwrap_or_else(|| path.into()), bytes));
        }
        if let [_, (next, _), ..] = &parcel.files[..] {
            let next = next.file_name().unwrap_or_default().display();
            parcel.notes.push(format!("Roblox takes one clip in each file, so the others are beside it, as {next}"));
        }
        Ok(parcel)
    }

    /// With several files as one zip. A browser asks before it saves more than one, and may rename those that refer
    /// to each other.
    pub fn in_one_file(mut self) -> Result<Self, Error> {
        let [(first, _), _, ..] = &self.files[..] else { return Ok(self) };
        let pack = || -> std::io::Result<Vec<u8>> {
            let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
            for (path, bytes) in &self.files {
                let name = path.file_name().unwrap_or_default().to_string_lossy();
                zip.start_file(name, zip::write::SimpleFileOptions::default())?;
                zip.write_all(bytes)?;
            }
            Ok(zip.finish()?.into_inner())
        };
        let path = first.with_extension(Format::Zip.extension());
        let bytes = pack().map_err(|error| Cause::Write(error).at(&path))?;
        self.files = vec![(path, bytes)];
        Ok(self)
    }

    /// The first file goes last, so that it is as it was if anything fails.
    pub fn write(&self) -> Result<(), Error> {
        self.files.iter().rev().try_for_each(|(path, bytes)| write_atomically(path, bytes))
    }
}
