//! Reads other programs' meshes. Every reader checks each index and count before it trusts it.

mod beside;
mod bvh;
mod fbx;
mod folder;
mod gltf;
mod mtl;
mod obj;
mod ply;
mod polygons;
mod scene;
mod small;
mod tracks;
mod words;

use std::path::Path;

use doodlebone_creature::Model;
use doodlebone_motion::SourceRig;

use self::beside::Beside;
use self::folder::Folder;
use crate::error::damaged;
use crate::{Cause, Error, Format, files};

/// Reads a glTF, GLB, FBX, OBJ, STL, PLY or OFF file, and the buffers, materials and pictures beside it.
pub fn read_model(path: &Path) -> Result<Model, Error> {
    let model = read(path, Format::among(&Format::MODELS, path)?).map_err(|cause| cause.at(path))?;
    if model.meshes.is_empty() {
        Err(Cause::NoTriangles.at(path))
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
    let (bytes, folder) = (files::read_limited(path)?, Folder::of(path));
    let mut beside = Beside::new(path, &folder);
    if bytes.iter().all(u8::is_ascii_whitespace) {
        return Err(damaged("the file is empty"));
    }
    let mut model = match format {
        Format::Glb | Format::Gltf => gltf::read(&bytes, &mut beside)?,
        Format::Fbx => fbx::read(&bytes, &mut beside)?,
        Format::Obj => obj::read(&bytes, &mut beside)?,
        Format::Stl => small::stl(&bytes)?,
        Format::Ply => ply::read(&bytes, &mut beside)?,
        Format::Bvh => {
            let name = path.file_stem().unwrap_or_default().display().to_string();
            Model { rig: Some(bvh::read(&bytes, name, &mut beside.warnings)?), ..Model::default() }
        }
        _ => small::off(&bytes)?,
    };
    model.meshes.retain(|mesh| !mesh.triangles.is_empty());
    (model.textures, model.warnings) = (beside.textures, beside.warnings);
    Ok(model)
}
