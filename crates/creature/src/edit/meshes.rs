//! An imported part's meshes, and its morph targets.

use std::sync::Arc;

use doodlebone_geometry::Reshaped;
use doodlebone_paint::{Look, LookMesh};
use serde::{Deserialize, Serialize};

use super::{within, yes};
use crate::{Document, EditError, Part, PartRef};

/// One of the meshes that a part was imported with.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(untagged, expecting = "expected a mesh's name, or its number from 0")]
#[non_exhaustive]
pub enum MeshRef {
    /// The first that has it.
    Name(String),
    /// Its place in [`Look::meshes`].
    Index(usize),
}

impl MeshRef {
    /// Unless `stays_shown`, it must not be the only one that shows.
    fn find<'a>(&self, part: &'a Part, stays_shown: bool) -> Result<(&'a Look, LookMesh<'a>), EditError> {
        let mut meshes = part.look.as_deref().map(Look::meshes).unwrap_or_default();
        let names: Vec<&str> = meshes.iter().map_while(|mesh| Some(mesh.source?.name())).collect();
        let (index, name) = match self {
            Self::Name(name) => (names.iter().position(|own| own == name), name.clone()),
            Self::Index(index) => (Some(*index).filter(|&index| index < names.len()), index.to_string()),
        };
        let missing = || EditError::NoSuchMesh { name, known: names.iter().map(|&own| own.into()).collect() };
        let (look, index) = part.look.as_deref().zip(index).ok_or_else(missing)?;
        let mesh = meshes.remove(index);
        if stays_shown || !meshes.iter().all(LookMesh::is_hidden) { Ok((look, mesh)) } else { Err(EditError::LastMesh) }
    }
}

/// Hides a mesh, or shows it. A hidden one is still rigged, and is exported as hidden.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct ShowMesh {
    pub part: PartRef,
    pub mesh: MeshRef,
    #[serde(default = "yes")]
    pub visible: bool,
}

impl ShowMesh {
    pub fn new(part: PartRef, mesh: MeshRef, visible: bool) -> Self {
        Self { part, mesh, visible }
    }

    pub(super) fn apply(&self, document: &Document) -> Result<Document, EditError> {
        let part = document.part(&self.part)?;
        let (look, mesh) = self.mesh.find(part, self.visible)?;
        let mut look = look.clone();
        for patch in mesh.patches {
            look.patches[patch].channels.source_mut().into_iter().for_each(|own| own.is_hidden = !self.visible);
        }
        document.clone().with(Part { look: Some(Arc::new(look)), ..part.clone() })
    }
}

/// Removes a mesh. The skeleton, and the other meshes' weights, stay as they are.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct DeleteMesh {
    pub part: PartRef,
    pub mesh: MeshRef,
}

impl DeleteMesh {
    pub fn new(part: PartRef, mesh: MeshRef) -> Self {
        Self { part, mesh }
    }

    pub(super) fn apply(&self, document: &Document) -> Result<Document, EditError> {
        let part = document.part(&self.part)?;
        let (look, mesh) = self.mesh.find(part, false)?;
        document.clone().with(part.without_patches(document, look, &mesh.patches))
    }
}

impl Part {
    /// `look` is its own.
    pub(crate) fn without_patches(&self, document: &Document, look: &Look, gone: &[usize]) -> Self {
        let (surface, kept) = self.surface.subset(|face| !gone.contains(&(look.faces[face].0 as usize)));
        let look = look.without_patches(gone, |old| kept.binary_search(&(old as usize)).unwrap_or(0) as u32);
        let weights = Arc::new(kept.iter().map(|&vertex| self.weights.of(vertex)).collect());
        let shape = Reshaped { surface, origins: kept.iter().copied().map(Some).collect() };
        let reshaped = if self.paint.is_some() {
            self.reshaped(document, None, shape)
        } else {
            self.with_surface(None, shape, None)
        };
        Self { look: Some(Arc::new(look)), weights, ..reshaped }
    }
}

/// Sets the weight of every morph target that has a name.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct SetMorph {
    pub part: PartRef,
    pub name: String,
    pub weight: f64,
}

impl SetMorph {
    pub fn new(part: PartRef, name: String, weight: f64) -> Self {
        Self { part, name, weight }
    }

    pub(super) fn apply(&self, document: &Document) -> Result<Document, EditError> {
        let (part, weight) = (document.part(&self.part)?, within("weight", self.weight, -10.0..=10.0)?);
        let mut look = part.look.as_deref().cloned().unwrap_or_default();
        let known: Vec<String> = look.morph_names().into_iter().map(|own| own.0.into()).collect();
        if !known.contains(&self.name) {
            return Err(EditError::NoSuchMorph { name: self.name.clone(), known });
        }
        look.morphs.iter_mut().filter(|own| own.0 == self.name).for_each(|own| own.1 = weight as f32);
        document.clone().with(Part { look: Some(Arc::new(look)), ..part.clone() })
    }
}
