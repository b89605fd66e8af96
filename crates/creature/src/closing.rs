//! Makes a solid of an imported part, for the edits that need one.

use std::sync::Arc;

use doodlebone_geometry::{Reshaped, Surface, SurfaceIndex, wrap};
use doodlebone_paint::{Coat, Look, Paint};
use doodlebone_rig::SkinWeights;

use crate::{Document, Graft, Part, Splines};

const WRAP_VERTICES: usize = 24_000;

impl Document {
    /// With every part a solid, as a printer needs. What had to be done goes in `notes`.
    pub fn closed(&self, notes: &mut Vec<String>) -> Self {
        Self { parts: self.parts.iter().map(|part| part.closed(self, notes)).collect(), ..self.clone() }
    }
}

impl Part {
    /// The part as a solid, if patching its holes makes it one. What had to be done goes in `notes`.
    pub(crate) fn patched(&self, document: &Document, notes: &mut Vec<String>) -> Option<Self> {
        if self.surface.check_solid().is_ok() {
            return Some(self.clone());
        }
        let capped = self.surface.capped();
        let is_solid =
            capped.surface.check_solid().is_ok() && capped.surface.volume() > 1e-3 * capped.surface.area().powf(1.5);
        is_solid.then(|| {
            notes.push(format!("{} had holes, so they were closed first", self.name));
            self.reshaped_by_nearest(document, capped.refined_beyond(self.surface.edge_length()))
        })
    }

    /// The part as a solid, if need be by a new skin round all its pieces.
    pub(crate) fn closed(&self, document: &Document, notes: &mut Vec<String>) -> Self {
        self.patched(document, notes).unwrap_or_else(|| {
            notes.push(format!(
                "{} was not one closed skin, so it was wrapped in one first, and painted to match",
                self.name
            ));
            let surface = wrap(&self.surface, WRAP_VERTICES);
            self.reshaped_by_nearest(document, Reshaped { origins: vec![None; surface.positions.len()], surface })
        })
    }

    /// With another surface, whose new vertices take the weights of the nearest old skin.
    fn reshaped_by_nearest(&self, document: &Document, shape: Reshaped) -> Self {
        Self { weights: Arc::new(self.weights_by_nearest(&shape)), ..self.reshaped(document, None, shape) }
    }

    pub(crate) fn weights_by_nearest(&self, shape: &Reshaped) -> SkinWeights {
        let (index, mut weights) = (SurfaceIndex::new(&self.surface), SkinWeights::default());
        for (origin, &position) in shape.origins.iter().zip(&shape.surface.positions) {
            match origin.map_or_else(|| index.nearest(position).map(|(place, _)| place.shares(&self.surface)), |_| None)
            {
                Some(shares) => weights.push_blend(shares.map(|(vertex, share)| (self.weights.of(vertex), share))),
                None => weights.push_exact(self.weights.of(origin.unwrap_or(0))),
            }
        }
        weights
    }

    /// With a surface that was made from its own and a guest's, and the colours of both. The weights
    /// are left to the caller.
    pub(crate) fn reshaped(&self, document: &Document, guest: Option<&Self>, shape: Reshaped) -> Self {
        let parts: Vec<&Self> = std::iter::once(self).chain(guest).collect();
        let paint = parts.iter().any(|part| part.is_coloured()).then(|| {
            let paints: Vec<Paint> = parts.iter().map(|part| document.paint_of(part)).collect();
            let coats: Vec<Coat> =
                parts.iter().zip(&paints).map(|(part, paint)| Coat { surface: &part.surface, paint }).collect();
            Arc::new(Paint::carried(&coats, &shape, paints[0].texel(&self.surface)))
        });
        self.with_surface(guest, shape, paint)
    }

    /// [`Self::reshaped`], given the paint.
    pub(crate) fn with_surface(&self, guest: Option<&Self>, shape: Reshaped, paint: Option<Arc<Paint>>) -> Self {
        let parts: Vec<&Self> = std::iter::once(self).chain(guest).collect();
        let looks: Vec<(&Surface, Option<&Look>)> =
            parts.iter().map(|part| (&*part.surface, part.look.as_deref())).collect();
        // Tags that a cut has left in the air are guessed afresh.
        let graft = self.graft.as_deref().filter(|graft| graft.tags.check(shape.surface.bounds()).is_ok());
        let graft = graft.map(|graft| Arc::new(Graft { matched: Vec::new(), ..graft.clone() }));
        let splines = Arc::new(Splines::carried(&parts, &shape));
        let look = looks.iter().any(|own| own.1.is_some()).then(|| Look::carried(&looks, &shape)).flatten();
        Self { look: look.map(Arc::new), paint, splines, graft, surface: Arc::new(shape.surface), ..self.clone() }
    }
}
