//! Carries what lies on a part's skin over to a surface that was made from it.

use std::collections::HashMap;
use std::sync::Arc;

use doodlebone_geometry::{Reshaped, Surface, SurfaceIndex, SurfacePoint};
use doodlebone_paint::{Coat, Look, Paint};
use doodlebone_rig::SkinWeights;

use crate::{Document, Graft, Part, Splines};

impl Part {
    /// An old vertex keeps its weights, and a new one takes those of the nearest old skin.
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
        // A guest's bones get other ids.
        let of_guest = guest.and_then(|guest| Some(guest.look.as_deref()?.clone().without_joints()));
        let looks: Vec<(&Surface, Option<&Look>)> =
            parts.iter().map(|part| &*part.surface).zip([self.look.as_deref(), of_guest.as_ref()]).collect();
        // Tags that a cut has left in the air are guessed afresh.
        let graft = self.graft.as_deref().filter(|graft| graft.tags.check(shape.surface.bounds()).is_ok());
        let graft = graft.map(|graft| Arc::new(Graft { matched: Vec::new(), ..graft.clone() }));
        let splines = Arc::new(carried_splines(&parts, &shape));
        let look = looks.iter().any(|own| own.1.is_some()).then(|| Look::carried(&looks, &shape)).flatten();
        Self { look: look.map(Arc::new), paint, splines, graft, surface: Arc::new(shape.surface), ..self.clone() }
    }
}

/// The splines of some parts whose whole curves lie on faces that `shape` still has. Its old vertex
/// numbers run through those parts in order.
fn carried_splines(parts: &[&Part], shape: &Reshaped) -> Splines {
    let (mut all, mut shift) = (Splines::default(), 0);
    if parts.iter().all(|part| part.splines.is_empty()) {
        return all;
    }
    let origins = |triangle: &[u32; 3]| triangle.map(|vertex| shape.origins[vertex as usize].unwrap_or(usize::MAX));
    let sorted = |mut corners: [usize; 3]| {
        corners.sort_unstable();
        corners
    };
    let faces: HashMap<[usize; 3], usize> = shape.surface.triangles.iter().map(origins).map(sorted).zip(0..).collect();
    for part in parts {
        let carry = |place: SurfacePoint| {
            let old = place.shares(&part.surface).map(|(vertex, share)| (vertex + shift, share));
            let face = *faces.get(&sorted(old.map(|corner| corner.0)))?;
            let share = |origin: usize| old.iter().find(|corner| corner.0 == origin).map_or(0.0, |corner| corner.1);
            Some(SurfacePoint { face, barycentric: origins(&shape.surface.triangles[face]).map(share) })
        };
        let own = part.splines.mapped(Some, |spline| {
            let mut carried =
                part.curve(spline).0.iter().all(|sample| carry(sample.place).is_some()).then(|| spline.clone())?;
            carried.anchors.iter_mut().try_for_each(|anchor| carry(anchor.place).map(|place| anchor.place = place))?;
            Some(carried)
        });
        all.weights.extend(own.weights);
        match &mut all.colours {
            Some(colours) => colours.curves.extend(own.colours.into_iter().flat_map(|own| own.curves)),
            none => *none = own.colours,
        }
        shift += part.surface.positions.len();
    }
    all
}
