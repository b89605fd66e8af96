use std::sync::Arc;

use doodlebone_geometry::{Rigid, Vec2, Vec3, moved};
use doodlebone_paint::Cutout;
use doodlebone_platform::shared;
use serde::{Deserialize, Serialize};

/// What is on the stage but not alive yet. It is saved and undone like everything else.
#[derive(Debug, Clone, PartialEq, Default, Serialize, Deserialize)]
pub struct Easel {
    /// The strokes of an unfinished doodle, in the world.
    #[serde(with = "shared")]
    pub strokes: Vec<Arc<Vec<Vec3>>>,
    /// Points in areas of that doodle that are to stay empty.
    pub holes: Vec<Vec3>,
    pub poster: Option<Poster>,
}

/// A picture on the stage: to trace, or to cut a creature out of.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Poster {
    pub cutout: Cutout,
    /// Whether it is only a faint backdrop, with its mask not shown.
    pub is_for_tracing: bool,
    /// The picture stands on the origin of this plane, and its longer side is `size` long.
    pub world_from_plane: Rigid,
    pub size: f64,
}

impl Poster {
    /// The side of one of the mask's pixels.
    pub(crate) fn pixel(&self) -> f64 {
        self.size / self.cutout.mask.width().max(self.cutout.mask.height()) as f64
    }

    /// From the mask's pixels to the poster's plane.
    pub(crate) fn to_plane(&self, pixel: Vec2) -> Vec2 {
        let mask = &self.cutout.mask;
        Vec2::new(pixel.x + 0.5 - mask.width() as f64 / 2.0, mask.height() as f64 - 0.5 - pixel.y) * self.pixel()
    }

    pub(crate) fn to_mask(&self, point: Vec2) -> Vec2 {
        let offset = (point - self.to_plane(Vec2::zeros())) / self.pixel();
        Vec2::new(offset.x, -offset.y)
    }

    /// The top left, top right, bottom left and bottom right corners, in the world.
    pub fn corners(&self) -> [Vec3; 4] {
        let (width, height) = (self.cutout.mask.width() as f64, self.cutout.mask.height() as f64);
        [[0.0, 0.0], [width, 0.0], [0.0, height], [width, height]]
            .map(|corner| moved(&self.world_from_plane, self.to_plane(Vec2::from(corner).add_scalar(-0.5)).push(0.0)))
    }
}

impl Easel {
    /// Whether two easels are alike, without reading their pictures: those must be shared.
    pub fn is_same(&self, other: &Self) -> bool {
        let identity = |poster: &Poster| {
            (
                Arc::as_ptr(&poster.cutout.picture),
                Arc::as_ptr(&poster.cutout.mask),
                poster.is_for_tracing,
                poster.world_from_plane,
                poster.size,
            )
        };
        self.strokes.iter().map(Arc::as_ptr).eq(other.strokes.iter().map(Arc::as_ptr))
            && self.holes == other.holes
            && self.poster.as_ref().map(identity) == other.poster.as_ref().map(identity)
    }

    /// Every point that is shown.
    pub fn points(&self) -> impl Iterator<Item = Vec3> {
        self.strokes
            .iter()
            .flat_map(|stroke| stroke.iter().copied())
            .chain(self.poster.iter().flat_map(Poster::corners))
    }
}
