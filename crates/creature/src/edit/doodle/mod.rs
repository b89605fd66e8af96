//! Whole drawings: inking them on the easel, and bringing them to life.

mod ink;
mod marks;

use std::sync::Arc;

use doodlebone_geometry::{self as geometry, Bounds, Figure, InflateSettings, Rigid, Vec2, Vec3, moved};
use doodlebone_paint::{Colour, Paint};
use rayon::prelude::*;
use serde::Deserialize;

pub use self::ink::{EraseInk, Ink};
use self::marks::{CANVAS, draw_marks};
use super::stroke::{checked_stroke, plane};
use super::{Sketch, one, within};
use crate::{Document, EditError, Part};

/// Small pieces get edges of this share of the drawing's size, rather than a whole part's vertices.
const EDGE: f64 = 0.008;

/// Reads several strokes together, and makes a part of each figure in them.
#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Doodle {
    /// Of the largest part. The others get it with a number.
    pub name: Option<String>,
    /// Without them, the strokes on the easel, which are used up.
    pub strokes: Option<Vec<Vec<Vec2>>>,
    /// Points in enclosed areas that are to stay empty.
    #[serde(default)]
    pub holes: Vec<Vec2>,
    #[serde(default)]
    pub origin: Vec3,
    #[serde(default = "Vec3::z")]
    pub normal: Vec3,
    #[serde(default = "Vec3::y")]
    pub up: Vec3,
    #[serde(default = "one")]
    pub thickness: f64,
    pub colour: Option<Colour>,
}

impl Doodle {
    /// In the plane z = 0.
    pub fn new(strokes: Option<Vec<Vec<Vec2>>>) -> Self {
        Self {
            name: None,
            strokes,
            holes: Vec::new(),
            origin: Vec3::zeros(),
            normal: Vec3::z(),
            up: Vec3::y(),
            thickness: 1.0,
            colour: None,
        }
    }

    pub(super) fn apply(&self, document: &Document) -> Result<Document, EditError> {
        let (mut document, world_from_plane) = (document.clone(), plane(self.origin, self.normal, self.up)?);
        let flatten = |point: &Vec3| moved(&world_from_plane.inverse(), *point).xy();
        let mut holes = self.holes.clone();
        let strokes = self.strokes.clone().unwrap_or_else(|| {
            holes.extend(std::mem::take(&mut document.easel.holes).iter().map(flatten));
            std::mem::take(&mut document.easel.strokes)
                .iter()
                .map(|stroke| stroke.iter().map(flatten).collect())
                .collect()
        });
        strokes.iter().filter(|stroke| !stroke.is_empty()).try_for_each(|stroke| checked_stroke(stroke).map(drop))?;
        let colour = self.colour.unwrap_or_else(|| document.next_colour());
        let Some(doodle) = geometry::Doodle::read(&strokes, &holes) else {
            let dot = vec![*strokes.iter().flatten().next().ok_or(EditError::NothingDrawn)?];
            let sketch = Sketch {
                name: self.name.clone(),
                origin: self.origin,
                normal: self.normal,
                up: self.up,
                colour: Some(colour),
                ..Sketch::new(dot)
            };
            return Ok(sketch.apply(&document)?.document);
        };
        let canvas = (!doodle.marks.is_empty()).then(|| draw_marks(&doodle, colour));
        let costume = canvas
            .as_ref()
            .map(|(picture, corner)| move |point: Vec2| picture.colour_at((point - corner) * (CANVAS / doodle.size)));
        let patterned = canvas.as_ref().map(|(picture, corner)| {
            [*corner, corner + Vec2::new(picture.width() as f64, picture.height() as f64) * (doodle.size / CANVAS)]
        });
        let drawing = Drawing {
            patterned: patterned.unwrap_or_default(),
            name: self.name.as_deref(),
            figures: &doodle.figures,
            size: doodle.size,
            thickness: self.thickness,
            colour,
            world_from_plane,
        };
        drawing.add_to(document, costume)
    }
}

/// Figures in a plane, ready to become parts.
pub(super) struct Drawing<'a> {
    pub name: Option<&'a str>,
    pub figures: &'a [Figure],
    pub size: f64,
    pub thickness: f64,
    pub colour: Colour,
    pub world_from_plane: Rigid,
    /// The corners of the area in which the costume is not just `colour`.
    pub patterned: [Vec2; 2],
}

impl Drawing<'_> {
    /// `costume` gives the colour at each point of the plane, which both sides then wear.
    pub fn add_to(
        &self,
        mut document: Document,
        costume: Option<impl Fn(Vec2) -> Colour + Sync>,
    ) -> Result<Document, EditError> {
        let settings = InflateSettings {
            thickness: within("thickness", self.thickness, Sketch::THICKNESS)?,
            detail: 1.2,
            matching: Some(EDGE * self.size),
        };
        let rig = |figure: &Figure| Part::inflated(&figure.outline()?, settings, 1.0, Some(self.size), self.colour);
        let parts = self.figures.par_iter().map(rig).collect::<Result<Vec<Part>, _>>()?;
        let texel = Paint::texel_for(parts.iter().map(|part| part.surface.area()).sum()).max(self.size / CANVAS);
        let mut wanted = self.name;
        for mut part in parts {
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
            (part.id, part.name) = (document.next_id(), document.new_name(wanted.take(), self.name.unwrap_or("Part"))?);
            document = document.with(part.placed(&self.world_from_plane, 1.0))?;
        }
        Ok(document)
    }
}
