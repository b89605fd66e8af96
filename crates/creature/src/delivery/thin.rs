//! Meeting a budget of triangles.

use std::collections::HashSet;
use std::sync::Arc;

use doodlebone_geometry::{Reshaped, Surface};
use doodlebone_paint::{Channel, Coat, Look, Paint, Patch};
use doodlebone_rig::weight_difference;
use rayon::prelude::*;

use super::simplify::simplified;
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
        if self.surface.triangles.len() <= most {
            return self.clone();
        }
        let (mut shape, look) = match self.look.as_deref() {
            Some(look) if !is_only_a_shape(look) || self.surface.check_solid().is_err() => {
                let (shape, look) = simplified(self, look, most);
                (shape, Some(look))
            }
            look => {
                let surface =
                    self.surface.decimated(most, |a, b| weight_difference(self.weights.of(a), self.weights.of(b)));
                let look = look.map(|look| on_another_shape(look, &surface));
                (Reshaped { origins: vec![None; surface.positions.len()], surface }, look)
            }
        };
        let weights = Arc::new(self.weights_by_nearest(&shape));
        // Its vertices may be old, but its faces are new.
        shape.origins.fill(None);
        let repaint = |paint: &Arc<Paint>| {
            Arc::new(Paint::carried(&[Coat { surface: &self.surface, paint }], &shape, paint.texel(&self.surface)))
        };
        Self {
            weights,
            paint: self.paint.as_ref().map(repaint),
            look: look.map(Arc::new),
            surface: Arc::new(shape.surface),
            splines: Arc::default(),
            graft: None,
            ..self.clone()
        }
    }
}

/// Whether it is one mesh whose vertices say nothing that its surface does not: no colours, no UVs, and no hard edges.
fn is_only_a_shape(look: &Look) -> bool {
    let [patch] = &look.patches[..] else { return false };
    let has_copies = || patch.sources.iter().collect::<HashSet<_>>().len() < patch.sources.len();
    let is_bare =
        |(channel, _): (Channel, _)| channel == Channel::Offset || channel == Channel::Normal && !has_copies();
    !look.is_coloured() && patch.channels.iter().all(is_bare)
}

/// For a look that [`is_only_a_shape`]. It keeps its place in its file's scene.
fn on_another_shape(look: &Look, surface: &Surface) -> Look {
    let mut patch = Patch { is_faceted: look.patches[0].is_faceted, ..Patch::default() };
    patch.sources.extend(0..surface.positions.len() as u32);
    patch.channels.set_source(look.patches[0].channels.source().cloned());
    patch.channels.source_mut().into_iter().for_each(|own| (own.polygons, own.attributes) = (None, Vec::new()));
    Look {
        patches: vec![patch],
        faces: Arc::new(surface.triangles.iter().map(|&own| (0, own)).collect()),
        ..look.clone()
    }
}
