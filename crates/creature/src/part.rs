use std::sync::Arc;

use doodlebone_geometry::{
    Error, InflateSettings, MirrorPlane, Outline, Rigid, Surface, SurfaceIndex, SurfacePoint, inflate, moved,
};
use doodlebone_paint::{Colour, Paint};
use doodlebone_rig::{Pose, Skeleton, SkinWeights, Skinning};
use serde::{Deserialize, Serialize};

use crate::PartFlaw;

/// The sizes, in metres, and the distances from the origin, in sizes, at which the `f32` of a GPU
/// or a model file still tells a part's vertices apart.
const SIZES: std::ops::Range<f64> = 1e-9..1e9;
const FARTHEST: f64 = 1e4;

/// Names a part within its document.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct PartId(pub u32);

/// One rigged surface. The surface and the skeleton are at rest, in world coordinates.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Part {
    pub id: PartId,
    pub name: String,
    /// Of all the skin, while it has no paint.
    pub colour: Colour,
    #[serde(default)]
    pub paint: Option<Arc<Paint>>,
    pub surface: Arc<Surface>,
    pub skeleton: Arc<Skeleton>,
    pub weights: Arc<SkinWeights>,
    pub pose: Arc<Pose>,
}

impl Part {
    /// Puffed up about the plane z = 0, with no name or id of its own yet. See
    /// [`rig_inflated`](doodlebone_rig::rig_inflated) for `bendiness` and `body_size`.
    pub(crate) fn inflated(
        outline: &Outline,
        settings: InflateSettings,
        bendiness: f64,
        body_size: Option<f64>,
        colour: Colour,
    ) -> Result<Self, Error> {
        let inflated = inflate(outline, settings)?;
        let (skeleton, weights) = doodlebone_rig::rig_inflated(&inflated, bendiness, body_size)?;
        Ok(Self {
            id: PartId(0),
            name: String::new(),
            colour,
            paint: None,
            surface: Arc::new(inflated.surface),
            skeleton: Arc::new(skeleton),
            weights: Arc::new(weights),
            pose: Arc::default(),
        })
    }

    pub fn colour_at(&self, place: SurfacePoint) -> Colour {
        self.paint.as_ref().map_or(self.colour, |paint| paint.colour_at(place))
    }

    /// The plane between the part's left and right, at rest.
    pub fn mirror_plane(&self) -> MirrorPlane {
        MirrorPlane::of(&self.surface, &SurfaceIndex::new(&self.surface))
    }

    pub fn posed_surface(&self, skinning: Skinning) -> Surface {
        doodlebone_rig::skin(&self.surface, &self.skeleton, &self.weights, &self.pose, skinning)
    }

    /// Scaled about the origin and then moved, pose and all.
    pub(crate) fn placed(&self, motion: &Rigid, scale: f64) -> Self {
        let place = |point| moved(motion, point * scale);
        Self {
            surface: Arc::new(self.surface.mapped(place)),
            skeleton: Arc::new(self.skeleton.mapped(place, scale)),
            pose: Arc::new(self.pose.carried(motion, scale)),
            ..self.clone()
        }
    }

    pub(crate) fn mirrored(&self, mirror: MirrorPlane) -> Self {
        let mut surface = self.surface.mapped(|position| mirror.reflect(position));
        surface.triangles.iter_mut().for_each(|triangle| triangle.swap(1, 2));
        Self {
            surface: Arc::new(surface),
            skeleton: Arc::new(self.skeleton.mapped(|position| mirror.reflect(position), 1.0)),
            pose: Arc::new(self.pose.mirrored(mirror)),
            paint: self.paint.as_ref().map(|paint| Arc::new(paint.turned_over())),
            ..self.clone()
        }
    }

    /// Checks that every index and number is safe to use, and that the rig is valid.
    pub fn check(&self) -> Result<(), PartFlaw> {
        self.surface.check_data()?;
        let bounds = self.surface.bounds();
        if !SIZES.contains(&bounds.size()) || bounds.centre().norm() > FARTHEST * bounds.size() {
            return Err(PartFlaw::OutOfScale);
        }
        if self.paint.as_ref().is_some_and(|paint| !paint.fits(&self.surface)) {
            return Err(PartFlaw::Paint);
        }
        self.skeleton.check()?;
        self.weights.check(self.surface.positions.len(), &self.skeleton)?;
        Ok(self.pose.check(&self.skeleton)?)
    }
}
