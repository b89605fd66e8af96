//! A part's splines, grouped by what they shape.

use doodlebone_paint::Colour;
use doodlebone_rig::{BoneId, Skeleton, Spline};
use serde::{Deserialize, Serialize};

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

    pub(crate) fn subjects(&self) -> impl Iterator<Item = Subject> {
        self.weights.iter().map(|own| Subject::Weight(own.0)).chain(self.colours.as_ref().map(|_| Subject::Colour))
    }

    pub(crate) fn fit(&self, faces: usize, skeleton: &Skeleton) -> bool {
        self.all().all(|spline| spline.is_valid(faces))
            && self.count() <= MOST_SPLINES
            && self.weights.iter().all(|own| skeleton.bone_index(own.0).is_some() && !own.1.is_empty())
    }

    /// Without the splines of the bones that `new_id` has no id for.
    pub(crate) fn of_bones(&self, new_id: impl Fn(BoneId) -> Option<BoneId>) -> Self {
        self.mapped(new_id, |spline| Some(spline.clone()))
    }

    /// Those that `bone` and `change` both have something for.
    pub(crate) fn mapped(
        &self,
        bone: impl Fn(BoneId) -> Option<BoneId>,
        change: impl Fn(&Spline) -> Option<Spline>,
    ) -> Self {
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
}
