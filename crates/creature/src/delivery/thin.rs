//! Meeting a budget of triangles.

use std::collections::HashMap;
use std::sync::Arc;

use doodlebone_geometry::{Reshaped, Surface, Vec3};
use doodlebone_paint::{Coat, Look, Paint, Patch};
use doodlebone_rig::weight_difference;
use meshopt::SimplifyOptions;
use rayon::prelude::*;

use crate::{Document, Part};

/// No part gets fewer, if the budget allows.
const FEWEST: usize = 24;

impl Document {
    /// With at most this many triangles in all, if its shapes allow. The skeletons stay as they are.
    pub fn thinned(&self, most: usize) -> Self {
        let total = self.triangle_count();
        if total <= most {
            return self.clone();
        }
        let floor = |part: &Part| FEWEST.min(most / self.parts.len()).min(part.surface.triangles.len());
        let floors: usize = self.parts.iter().map(floor).sum();
        let share = |part: &Part| {
            floor(part) + (part.surface.triangles.len() - floor(part)) * (most - floors) / (total - floors)
        };
        Self { parts: self.parts.par_iter().map(|part| part.thinned(share(part).max(4))).collect(), ..self.clone() }
    }

    pub fn triangle_count(&self) -> usize {
        self.parts.iter().map(|part| part.surface.triangles.len()).sum()
    }
}

impl Part {
    fn thinned(&self, most: usize) -> Self {
        let has_own_vertices = self.look.as_ref().is_some_and(|look| look.is_coloured() || !look.morphs.is_empty());
        let (surface, look) = match &self.look {
            _ if self.surface.triangles.len() <= most => return self.clone(),
            Some(look) if has_own_vertices || self.surface.check_solid().is_err() => {
                let (surface, look) = self.simplified(look, most);
                (surface, Some(Arc::new(look)))
            }
            _ => (self.surface.decimated(most, |a, b| weight_difference(self.weights.of(a), self.weights.of(b))), None),
        };
        let shape = Reshaped { origins: vec![None; surface.positions.len()], surface };
        let repaint = |paint: &Arc<Paint>| {
            Arc::new(Paint::carried(&[Coat { surface: &self.surface, paint }], &shape, paint.texel(&self.surface)))
        };
        let (weights, paint) =
            rayon::join(|| Arc::new(self.weights_by_nearest(&shape)), || self.paint.as_ref().map(repaint));
        Self {
            weights,
            paint,
            look,
            surface: Arc::new(shape.surface),
            splines: Arc::default(),
            graft: None,
            ..self.clone()
        }
    }

    /// By meshoptimizer, which keeps to the user's own vertices and to the seams of their textures.
    fn simplified(&self, look: &Look, most: usize) -> (Surface, Look) {
        /// How much the skin's bones, and its UVs, count beside its shape.
        const SAY: [f32; 5] = [0.6, 0.6, 0.6, 0.1, 0.1];
        let (bounds, index_of) = (self.surface.bounds(), self.skeleton.bone_lookup());
        let unit = |point: Vec3| <[f32; 3]>::from(((point - bounds.centre()) / bounds.size()).cast());
        // Vertices that differ only in their normals are one, or a faceted mesh would be all seams.
        let (mut numbers, mut corners, mut positions, mut attributes) =
            (HashMap::new(), Vec::new(), Vec::new(), Vec::new());
        let tints: Vec<_> = look.patches.iter().map(|patch| look.tints(patch, self.colour)).collect();
        let mut number = |(patch, own): (u32, u32)| {
            let (source, (uv, colour)) =
                (look.patches[patch as usize].sources[own as usize], tints[patch as usize](own as usize));
            *numbers.entry((patch, source, uv.map(f32::to_bits), colour.map(f32::to_bits))).or_insert_with(|| {
                let bones = self
                    .weights
                    .of(source as usize)
                    .iter()
                    .filter_map(|own| Some(self.skeleton.joint_along(index_of(own.0)?, 0.5).position * own.1));
                positions.push(unit(self.surface.positions[source as usize]));
                attributes.extend(unit(bones.sum()).into_iter().chain(uv));
                corners.push((patch, own, source));
                corners.len() as u32 - 1
            })
        };
        let indices: Vec<u32> =
            look.faces.iter().flat_map(|&(patch, own)| own.map(|own| (patch, own))).map(&mut number).collect();
        let locks = vec![false; positions.len()];
        let tries = [
            (SimplifyOptions::None, 0.02),
            (SimplifyOptions::Permissive | SimplifyOptions::Prune, 0.1),
            (SimplifyOptions::Permissive, f32::MAX),
        ];
        let simplify = |(options, error): (SimplifyOptions, f32)| {
            meshopt::simplify_with_attributes_and_locks_decoder(
                &indices,
                &positions,
                &attributes,
                &SAY,
                size_of_val(&SAY),
                &locks,
                3 * most,
                error,
                options,
                None,
            )
        };
        let sloppy =
            std::iter::once_with(|| meshopt::simplify_sloppy_decoder(&indices, &positions, 3 * most, f32::MAX, None));
        let fits = |kept: &Vec<u32>| (3..=3 * most).contains(&kept.len());
        let kept = tries.into_iter().map(simplify).chain(sloppy).find(fits).unwrap_or(indices);

        let (mut surface, mut places, mut faces) = (Surface::default(), HashMap::new(), Vec::new());
        let mut patches = vec![(HashMap::new(), Vec::new(), Vec::new()); look.patches.len()];
        for triangle in kept.as_chunks::<3>().0 {
            let [first, ..] = triangle.map(|corner| corners[corner as usize]);
            let (numbers, owns, sources) = &mut patches[first.0 as usize];
            let own = triangle.map(|corner| {
                // A corner that has slid onto another material's vertex takes only its place.
                let (patch, own, source) = corners[corner as usize];
                let own = if patch == first.0 { own } else { first.1 };
                let place = *places.entry(source).or_insert_with(|| {
                    surface.positions.push(self.surface.positions[source as usize]);
                    surface.positions.len() as u32 - 1
                });
                *numbers.entry((own, place)).or_insert_with(|| {
                    owns.push(own as usize);
                    sources.push(place);
                    sources.len() as u32 - 1
                })
            });
            surface.triangles.push(own.map(|own| sources[own as usize]));
            faces.push((first.0, own));
        }
        let patch = |(old, (_, owns, sources)): (&Patch, (_, Vec<usize>, Vec<u32>))| {
            let channels = old.channels.select(&owns);
            Patch { channels, sources, material: old.material, is_faceted: old.is_faceted }
        };
        let thinned = Look {
            patches: look.patches.iter().zip(patches).map(patch).collect(),
            faces: Arc::new(faces),
            ..look.clone()
        };
        (surface, thinned.without_normals(|_| true))
    }
}
