//! Reads other programs' meshes. Every reader checks each index and count before it trusts it.

mod archive;
mod beside;
mod bvh;
mod fbx;
mod fbx_materials;
mod fbx_properties;
mod folder;
mod gltf;
mod graph;
mod maps;
mod mtl;
mod obj;
mod ply;
mod polygons;
mod scene;
mod small;
mod tracks;
mod vox;
mod words;

use std::path::Path;

use doodlebone_creature::Model;
use doodlebone_motion::SourceRig;
use doodlebone_platform::storage;

use self::archive::Archive;
use self::beside::Beside;
use self::folder::Folder;
use crate::error::damaged;
use crate::{Cause, Error, Format, files};

/// Reads a file of any of [`Format::ALL_MODELS`], and the buffers, materials and pictures beside it. A path may go on
/// into a zip, as `pack.zip/knight.fbx` does.
pub fn read_model(path: &Path) -> Result<Model, Error> {
    let model = read(path, Format::among(Format::ALL_MODELS, path)?).map_err(|cause| cause.at(path))?;
    if model.meshes.is_empty() {
        Err(if model.rig.is_some_and(|rig| !rig.clips.is_empty()) { Cause::OnlyClips } else { Cause::NoTriangles }
            .at(path))
    } else if !model.meshes.iter().flat_map(|mesh| &mesh.positions).all(|position| position.norm().is_finite()) {
        Err(damaged("a vertex's position is not a finite number").at(path))
    } else {
        Ok(model)
    }
}

/// The skeleton and the clips of a file.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct ClipFile {
    pub source: SourceRig,
    pub has_mesh: bool,
    /// For the user.
    pub warnings: Vec<String>,
}

/// Reads a BVH, FBX, glTF or saved creature for its clips. A BVH's one clip is named after the file.
pub fn read_clips(path: &Path) -> Result<ClipFile, Error> {
    let format = Format::among(Format::WITH_CLIPS, path)?;
    if format == Format::Saved {
        return Ok(ClipFile {
            source: crate::save::read(path)?.as_clip_source(),
            has_mesh: true,
            warnings: Vec::new(),
        });
    }
    let Model { meshes, rig, warnings, .. } = read(path, format).map_err(|cause| cause.at(path))?;
    let source = rig.map(|rig| rig.into_source(format != Format::Bvh)).unwrap_or_default();
    // Those of the other formats are about meshes and their pictures.
    Ok(ClipFile {
        source,
        has_mesh: !meshes.is_empty(),
        warnings: if format == Format::Bvh { warnings } else { Vec::new() },
    })
}

fn read(path: &Path, format: Format) -> Result<Model, Cause> {
    let Some(zip) = path.ancestors().find(|own| Format::Zip.matches(own) && storage::is_file(own)) else {
        return decode(&files::read_limited(path)?, path, format, &Folder::of(path));
    };
    let archive = Archive::new(files::read_limited(zip)?)?;
    let (name, warning) = archive.model(&path.strip_prefix(zip).unwrap_or(path).to_string_lossy(), zip)?;
    let (bytes, inner) = (archive.read(&name)?, Path::new(&name));
    let format = Format::among(Format::ALL_MODELS, inner).unwrap_or(format);
    let mut model = decode(&bytes, inner, format, &Folder::within(archive, &name))?;
    model.warnings.splice(..0, warning);
    Ok(model)
}

fn decode(bytes: &[u8], path: &Path, format: Format, folder: &Folder) -> Result<Model, Cause> {
    let mut beside = Beside::new(path, folder);
    if bytes.iter().all(u8::is_ascii_whitespace) {
        return Err(damaged("the file is empty"));
    }
    let mut model = match format {
        Format::Vox => vox::read(bytes, &mut beside)?,
        Format::Glb | Format::Gltf | Format::Vrm => gltf::read(bytes, &mut beside)?,
        Format::Fbx => fbx::read(bytes, &mut beside)?,
        Format::Obj => obj::read(bytes, &mut beside)?,
        Format::Stl => small::stl(bytes)?,
        Format::Ply => ply::read(bytes, &mut beside)?,
        Format::Bvh => {
            let name = path.file_stem().unwrap_or_default().display().to_string();
            Model { rig: Some(bvh::read(bytes, name, &mut beside.warnings)?), ..Model::default() }
        }
        _ => small::off(bytes)?,
    };
    model.meshes.retain(|mesh| !mesh.triangles.is_empty());
    model.textures = beside.textures;
    model.warnings.splice(..0, beside.warnings);
    Ok(model)
}
