//! Carries looks through an edit of the mesh.

use std::collections::BTreeMap;
use std::sync::Arc;

use doodlebone_geometry::{Reshaped, Surface};
use rustc_hash::FxHashMap;

use super::{Look, Patch};

impl Look {
    /// The look of `reshaped`, whose old vertex numbers run through `olds` in order. A face that is
    /// still there keeps its vertices and its material. New faces have neither. `None` if all are new.
    pub fn carried(olds: &[(&Surface, Option<&Look>)], reshaped: &Reshaped) -> Option<Self> {
        let sorted = |mut triangle: [usize; 3]| {
            triangle.sort_unstable();
            triangle
        };
        let (mut look, mut old_patches, mut old_faces, mut shift) =
            (Self::default(), Vec::new(), FxHashMap::default(), 0);
        for &(surface, own) in olds {
            if let Some(own) = own {
                for (&(patch, corners), triangle) in own.faces.iter().zip(&surface.triangles) {
                    let key = sorted(triangle.map(|vertex| vertex as usize + shift));
                    old_faces.entry(key).or_insert_with(Vec::new).push((old_patches.len() + patch as usize, corners));
                }
                old_patches
                    .extend(own.patches.iter().map(|patch| (patch, shift, look.materials.len(), look.morphs.len())));
                let first_texture = look.textures.len();
                look.materials.extend(
                    own.materials
                        .iter()
                        .map(|material| material.clone().renumbered(|index| Some(first_texture + index))),
                );
                look.textures.extend(own.textures.iter().cloned());
                look.morphs.extend(own.morphs.iter().cloned());
            }
            shift += surface.positions.len();
        }

        // For each old patch, or `None` for the new faces: its number, and its vertices' numbers.
        let mut kept = BTreeMap::<Option<usize>, (u32, FxHashMap<usize, u32>)>::new();
        let mut faces = Vec::new();
        for triangle in &reshaped.surface.triangles {
            let origins = triangle.map(|vertex| reshaped.origins[vertex as usize].unwrap_or(usize::MAX));
            // The two sides of a sheet have the same corners.
            let old =
                old_faces.get_mut(&sorted(origins)).filter(|twins| !twins.is_empty()).map(|twins| twins.remove(0));
            let (number, vertices) = kept.entry(old.map(|old| old.0)).or_insert_with(|| {
                look.patches.push(Patch::default());
                (look.patches.len() as u32 - 1, FxHashMap::default())
            });
            let sources = &mut look.patches[*number as usize].sources;
            let corner = |corner: u32| {
                let origin =
                    old.map(|(patch, _)| old_patches[patch].0.sources[corner as usize] as usize + old_patches[patch].1);
                let source = origins.iter().position(|&own| Some(own) == origin).map_or(corner, |at| triangle[at]);
                *vertices.entry(corner as usize).or_insert_with(|| {
                    sources.push(source);
                    sources.len() as u32 - 1
                })
            };
            faces.push((*number, old.map_or(*triangle, |old| old.1).map(corner)));
        }
        for (old, (number, vertices)) in kept.iter().filter_map(|(old, own)| Some(((*old)?, own))) {
            let ((patch, _, first_material, first_morph), own) =
                (old_patches[old], &mut look.patches[*number as usize]);
            let mut order = vec![0; vertices.len()];
            vertices.iter().for_each(|(&vertex, &place)| order[place as usize] = vertex);
            own.is_faceted = patch.is_faceted;
            own.material = patch.material.map(|material| first_material + material);
            own.channels = patch.channels.select(&order).with_morphs_from(first_morph as u16);
        }
        kept.keys().any(Option::is_some).then(|| Self { faces: Arc::new(faces), ..look })
    }
}
