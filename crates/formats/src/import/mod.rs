//! Reads other programs' meshes. Every reader checks each index and count before it trusts it.

mod beside;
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

use self::beside::Beside;
use self::folder::Folder;
use crate::error::damaged;
use crate::{Cause, Error, Format, files};

/// Reads a glTF, GLB, FBX, OBJ, STL, PLY or OFF file, and the buffers, materials and pictures beside it.
pub fn read_model(path: &Path) -> Result<Model, Error> {
    let format = Format::among(&Format::MODELS, path)?;
    let read = || {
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
            _ => small::off(&bytes)?,
        };
        model.meshes.retain(|mesh| !mesh.triangles.is_empty());
        (model.textures, model.warnings) = (beside.textures, beside.warnings);
        if model.meshes.is_empty() {
            Err(Cause::NoTriangles)
        } else if !model.meshes.iter().flat_map(|mesh| &mesh.positions).all(|position| position.norm().is_finite()) {
            Err(damaged("a vertex's position is not a finite number"))
        } else {
            Ok(model)
        }
    };
    read().map_err(|cause| cause.at(path))
}
