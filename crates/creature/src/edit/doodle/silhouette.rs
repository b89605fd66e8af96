//! Puffs up a drawing's bare silhouette, for what is not read as a body.

use std::sync::Arc;

use doodlebone_geometry::{self as geometry, Bounds, Figure, InflateSettings, Rigid, Vec2};
use doodlebone_paint::{Colour, Paint};
use rayon::prelude::*;

use super::marks::{CANVAS, Canvas};
use crate::edit::{Sketch, within};
use crate::{EditError, Part};

/// Small pieces get edges of this share of the drawing's size, rather than a whole part's vertices.
const EDGE: f64 = 0.008;

/// Figures in a plane, ready to become parts.
pub(super) struct Silhouettes<'a> {
    pub figures: &'a [Figure],
    pub size: f64,
    pub thickness: f64,
    pub colour: Colour,
    pub world_from_plane: Rigid,
    /// The corners of the area in which the costume is not just `colour`.
    pub patterned: [Vec2; 2],
}

impl Silhouettes<'_> {
    /// `costume` gives the colour at each point of the plane, which both sides then wear.
    pub fn parts(&self, costume: Option<impl Fn(Vec2) -> Colour + Sync>) -> Result<Vec<Part>, EditError> {
        let settings = InflateSettings {
            thickness: within("thickness", self.thickness, Sketch::THICKNESS)?,
            detail: 1.2,
            matching: Some(EDGE * self.size),
        };
        let rig = |figure: &Figure| Part::inflated(&figure.outline()?, settings, 1.0, Some(self.size), self.colour);
        let mut parts = self.figures.par_iter().map(rig).collect::<Result<Vec<Part>, _>>()?;
        let texel = Paint::texel_for(parts.iter().map(|part| part.surface.area()).sum()).max(self.size / CANVAS);
        for part in &mut parts {
            if let Some(costume) = &costume {
                let [low, high] = self.patterned;
                let is_patterned = |face: usize| {
                    Bounds::of(part.surface.corners(face))
                        .is_some_and(|own| own.min.xy() <= high && low <= own.max.xy())
                };
                let plain = Paint::plain(&part.surface, self.colour, texel);
                part.paint = Some(plain.shaded(&part.surface, is_patterned, |texel| costume(texel.position.xy())))
                    .filter(|paint| !paint.is_same(&plain))
                    .map(Arc::new);
            }
        }
        Ok(parts.iter().map(|part| part.placed(&self.world_from_plane, 1.0)).collect())
    }
}

/// Each figure that the strokes' ink makes, with the marks on it. `None` if the strokes have no extent.
pub(super) fn inflated(
    strokes: &[Vec<Vec2>],
    holes: &[Vec2],
    thickness: f64,
    colour: Colour,
) -> Result<Option<Vec<Part>>, EditError> {
    let Some(doodle) = geometry::Doodle::read(strokes, holes) else { return Ok(None) };
    let canvas = Canvas::new(&doodle.marks, &doodle.patches, doodle.size, colour);
    let silhouettes = Silhouettes {
        patterned: canvas.as_ref().map(Canvas::corners).unwrap_or_default(),
        figures: &doodle.figures,
        size: doodle.size,
        world_from_plane: Rigid::identity(),
        thickness,
        colour,
    };
    silhouettes.parts(canvas.as_ref().map(|canvas| |point| canvas.colour_at(point))).map(Some)
}
