//! A part's splines, what they do to it, and how they come through its edits.

use std::collections::HashMap;
use std::sync::Arc;

use doodlebone_geometry::{Reshaped, SurfacePoint};
use doodlebone_paint::Colour;
use doodlebone_rig::{BoneId, Curve, OldWeights, SkinWeights, Spline};
use serde::{Deserialize, Serialize};

use crate::Part;
use crate::recall::recall;

const MOST_SPLINES: usize = 10_000;

/// What a group of splines shapes.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Subject {
    Weight(BoneId),
    Colour,
}

#[derive(Debug, Clone, PartialEq, Default, Serialize, Deserialize)]
pub struct Splines {
    /// Each bone that has any, with its own.
    pub weights: Vec<(BoneId, Vec<Spline>)>,
    pub colours: Option<ColourCurves>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct ColourCurves {
    /// The skin's colour before there were any, which they fade into.
    pub ground: Colour,
    pub curves: Vec<(Spline, Colour)>,
}

impl Splines {
    pub fn is_empty(&self) -> bool {
        self.count() == 0
    }

    pub fn count(&self) -> usize {
        self.all().count()
    }

    fn all(&self) -> impl Iterator<Item = &Spline> {
        self.weights
            .iter()
            .flat_map(|own| &own.1)
            .chain(self.colours.iter().flat_map(|own| &own.curves).map(|own| &own.0))
    }

    pub fn of(&self, subject: Subject) -> Vec<Spline> {
        match subject {
            Subject::Weight(bone) => {
                self.weights.iter().find(|own| own.0 == bone).map(|own| own.1.clone()).unwrap_or_default()
            }
            Subject::Colour => self.colours.iter().flat_map(|own| &own.curves).map(|own| own.0.clone()).collect(),
        }
    }

    pub fn subjects(&self) -> impl Iterator<Item = Subject> {
        self.weights.iter().map(|own| Subject::Weight(own.0)).chain(self.colours.as_ref().map(|_| Subject::Colour))
    }

    pub(crate) fn fit(&self, part: &Part) -> bool {
        self.all().all(|spline| spline.is_valid(part.surface.triangles.len()))
            && self.count() <= MOST_SPLINES
            && self.weights.iter().all(|own| part.skeleton.bone_index(own.0).is_some() && !own.1.is_empty())
    }

    /// Without the splines of the bones that `new_id` has no id for.
    pub(crate) fn of_bones(&self, new_id: impl Fn(BoneId) -> Option<BoneId>) -> Self {
        self.mapped(new_id, |spline| Some(spline.clone()))
    }

    /// Those that `bone` and `change` both have something for.
    fn mapped(&self, bone: impl Fn(BoneId) -> Option<BoneId>, change: impl Fn(&Spline) -> Option<Spline>) -> Self {
        let weights = self
            .weights
            .iter()
            .filter_map(|(id, splines)| Some((bone(*id)?, splines.iter().filter_map(&change).collect::<Vec<_>>())));
        let colours = self.colours.as_ref().map(|own| ColourCurves {
            ground: own.ground,
            curves: own.curves.iter().filter_map(|(spline, colour)| Some((change(spline)?, *colour))).collect(),
        });
        Self {
            weights: weights.filter(|own| !own.1.is_empty()).collect(),
            colours: colours.filter(|own| !own.curves.is_empty()),
        }
    }

    /// For a surface whose triangles have had their last two corners swapped, and so its left and right.
    pub(crate) fn turned_over(&self) -> Self {
        self.mapped(Some, |spline| {
            let mut turned = spline.clone();
            turned.anchors.iter_mut().for_each(|anchor| anchor.place.barycentric.swap(1, 2));
            turned.anchors.reverse();
            Some(turned)
        })
    }

    /// The splines of some parts whose whole curves lie on faces that `shape` still has. Its old vertex
    /// numbers run through those parts in order.
    pub(crate) fn carried(parts: &[&Part], shape: &Reshaped) -> Self {
        let (mut all, mut shift) = (Self::default(), 0);
        if parts.iter().all(|part| part.splines.is_empty()) {
            return all;
        }
        let origins = |triangle: &[u32; 3]| triangle.map(|vertex| shape.origins[vertex as usize].unwrap_or(usize::MAX));
        let sorted = |mut corners: [usize; 3]| {
            corners.sort_unstable();
            corners
        };
        let faces: HashMap<[usize; 3], usize> =
            shape.surface.triangles.iter().map(origins).map(sorted).zip(0..).collect();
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
                carried
                    .anchors
                    .iter_mut()
                    .try_for_each(|anchor| carry(anchor.place).map(|place| anchor.place = place))?;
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
}

impl Part {
    /// The line that one of its splines takes on its surface.
    pub fn curve(&self, spline: &Spline) -> Curve {
        Curve::trace(recall(&self.surface).terrain(&self.surface), spline)
    }

    /// The bones whose weights automatic skinning must leave alone: those that are frozen, or have splines.
    pub(crate) fn held_bones(&self) -> Vec<BoneId> {
        let frozen = self.skeleton.bones().iter().filter(|bone| bone.traits.is_frozen).map(|bone| bone.id);
        frozen.chain(self.splines.weights.iter().map(|own| own.0)).collect()
    }

    /// With `weights`, but for the `held` bones, which keep what they had `before` at each old vertex.
    pub(crate) fn with_weights<'a>(
        self,
        weights: SkinWeights,
        held: &[BoneId],
        before: impl Fn(usize) -> OldWeights<'a>,
    ) -> Self {
        let weights = if held.is_empty() {
            weights
        } else {
            weights.holding(&self.skeleton, &self.surface, |bone| held.contains(&bone), before)
        };
        Self { weights: Arc::new(weights), ..self }
    }
}
