//! A look's patches as the meshes of their file, which can be hidden or removed, and its morph targets.

use std::collections::HashMap;
use std::sync::Arc;

use doodlebone_geometry::Vec3;

use super::{Channel, Channels, Look, MeshSource, Patch};

/// The patches that one node of a file shows.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct LookMesh<'a> {
    /// `None` if the file had no nodes.
    pub source: Option<&'a MeshSource>,
    pub patches: Vec<usize>,
}

impl LookMesh<'_> {
    pub fn is_hidden(&self) -> bool {
        self.source.is_some_and(|source| source.is_hidden)
    }
}

impl Look {
    /// Faces that an edit has added belong to a mesh that they touch.
    pub fn meshes(&self) -> Vec<LookMesh<'_>> {
        let (mut meshes, mut numbers) = (Vec::<LookMesh>::new(), HashMap::new());
        let is_new = |patch: &usize| self.patches[*patch].channels.source().is_none();
        let (new, old): (Vec<usize>, Vec<usize>) = (0..self.patches.len()).partition(is_new);
        let mut mesh_of_vertex = HashMap::new();
        for &patch in old.iter().chain(&new) {
            let Patch { channels, sources, .. } = &self.patches[patch];
            let source = channels.source();
            let touched = || sources.iter().find_map(|vertex| mesh_of_vertex.get(vertex).copied());
            let mesh = source.map_or_else(touched, |_| None).unwrap_or_else(|| {
                *numbers.entry(source.map(|own| (Arc::as_ptr(&own.scene), own.node))).or_insert_with(|| {
                    meshes.push(LookMesh { source, patches: Vec::new() });
                    meshes.len() - 1
                })
            });
            meshes[mesh].patches.push(patch);
            if source.is_some() && !new.is_empty() {
                mesh_of_vertex.extend(sources.iter().map(|&vertex| (vertex, mesh)));
            }
        }
        meshes
    }

    /// For each patch, whether its mesh is hidden. None is, if that would leave no face.
    pub fn hidden_patches(&self) -> Vec<bool> {
        let mut hidden = vec![false; self.patches.len()];
        if self.patches.iter().filter_map(|patch| patch.channels.source()).any(|source| source.is_hidden) {
            let meshes = self.meshes();
            meshes
                .iter()
                .filter(|mesh| mesh.is_hidden())
                .flat_map(|mesh| &mesh.patches)
                .for_each(|&own| hidden[own] = true);
            if self.faces.iter().all(|face| hidden[face.0 as usize]) {
                hidden.fill(false);
            }
        }
        hidden
    }

    /// Without some patches and their faces. `place` gives the new number of each of the surface's vertices.
    pub fn without_patches(&self, gone: &[usize], place: impl Fn(u32) -> u32) -> Self {
        let (mut patches, mut numbers) = (Vec::new(), vec![None; self.patches.len()]);
        for (number, patch) in self.patches.iter().enumerate().filter(|own| !gone.contains(&own.0)) {
            numbers[number] = Some(patches.len() as u32);
            patches.push(Patch { sources: patch.sources.iter().map(|&own| place(own)).collect(), ..patch.clone() });
        }
        let faces = self.faces.iter().filter_map(|&(patch, corners)| Some((numbers[patch as usize]?, corners)));
        Self { patches, faces: Arc::new(faces.collect()), ..self.clone() }
    }

    /// The morph targets that some patch has, by name, each with its weight. Those of one name move together.
    pub fn morph_names(&self) -> Vec<(&str, f32)> {
        let mut names: Vec<(&str, f32)> = Vec::new();
        for (morph, (name, weight)) in (0..).zip(&self.morphs) {
            let is_used = self.patches.iter().any(|patch| patch.channels.get(Channel::MorphShift(morph)).is_some());
            if is_used && names.iter().all(|known| known.0 != name) {
                names.push((name, *weight));
            }
        }
        names
    }

    /// What the morph targets, at their weights, add to one vertex of a patch: to its position, and to its normal.
    pub fn morphing<'a>(&self, patch: &'a Patch) -> impl Fn(usize) -> [Vec3; 2] + use<'a> {
        let active = |(channel, values): (Channel, &'a [f32])| {
            let (slot, morph) = match channel {
                Channel::MorphShift(morph) => (0, morph),
                Channel::MorphNormal(morph) => (1, morph),
                _ => return None,
            };
            Some((slot, f64::from(self.morphs[usize::from(morph)].1), values)).filter(|own| own.1 != 0.0)
        };
        let active: Vec<_> = patch.channels.iter().filter_map(active).collect();
        move |vertex| {
            let mut sums = [Vec3::zeros(); 2];
            active
                .iter()
                .for_each(|&(slot, weight, values)| sums[slot] += Channels::vector(values, 3, vertex) * weight);
            sums
        }
    }
}
