//! Whole drawings: reading them as creatures, all at once or stroke by stroke.

mod costume;
mod ink;
mod kind;
mod live;
mod marks;
mod pen;
mod photo;
mod silhouette;

use doodlebone_geometry::{Bounds, Vec2, Vec3, moved};
use doodlebone_paint::Colour;
use doodlebone_rig::Stroke;
use serde::{Deserialize, Serialize};

pub use self::ink::{EraseInk, Ink};
pub use self::kind::{SetDoubled, SetKind};
pub(super) use self::live::redrawn;
use self::live::{Maker, drawing_in};
pub use self::pen::PenStroke;
pub(super) use self::photo::cut_out;
use super::stroke::{checked_stroke, plane};
use super::{Edited, Sketch, one, within};
use crate::{Document, EditError, Part};

/// A dot that stands apart becomes a ball of this share of the drawing's size.
const DOT: f64 = 0.02;
const MOST_PARTS: usize = 12;

/// Reads several strokes together, and makes a creature of each group of them.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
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

    pub(super) fn apply(&self, document: &Document) -> Result<Edited, EditError> {
        let (mut document, world_from_plane) = (document.clone(), plane(self.origin, self.normal, self.up)?);
        let flatten = |point: &Vec3| moved(&world_from_plane.inverse(), *point).xy();
        let mut holes = self.holes.clone();
        let mut strokes = self.strokes.clone().unwrap_or_else(|| {
            holes.extend(std::mem::take(&mut document.easel.holes).iter().map(flatten));
            std::mem::take(&mut document.easel.strokes)
                .iter()
                .map(|stroke| stroke.iter().map(flatten).collect())
                .collect()
        });
        strokes.iter().filter(|stroke| !stroke.is_empty()).try_for_each(|stroke| checked_stroke(stroke).map(drop))?;
        let colour = self.colour.unwrap_or_else(|| document.next_colour());
        let thickness = within("thickness", self.thickness, Sketch::THICKNESS)?;
        strokes.retain(|stroke| !stroke.is_empty());
        let bounds_of = |strokes: &[Vec<Vec2>]| Bounds::of(strokes.iter().flatten().map(|point| point.push(0.0)));
        let size = bounds_of(&strokes).ok_or(EditError::NothingDrawn)?.extent().max();
        let maker = Maker { colour, dot: Some(DOT * size).filter(|&radius| radius > 1e-9), ..Maker::default() };
        let (mut parts, mut notes, first) = (Vec::new(), Vec::new(), live::next_number(&document));
        for group in doodlebone_doodle::groups_at_most(&strokes, MOST_PARTS) {
            let own: Vec<Vec<Vec2>> = group.iter().map(|&stroke| strokes[stroke].clone()).collect();
            let is_within =
                |hole: &Vec2| bounds_of(&own).is_some_and(|own| own.min.xy() <= *hole && *hole <= own.max.xy());
            if holes.iter().any(is_within)
                && let Some(holed) = silhouette::inflated(&own, &holes, thickness, colour)?
            {
                parts.extend(holed.iter().map(|part| part.placed(&world_from_plane, 1.0)));
                continue;
            }
            let in_world = |&stroke: &usize| {
                let points = strokes[stroke].iter().map(|point| moved(&world_from_plane, point.push(0.0)));
                Stroke::new(points.collect(), 1.0, first + stroke as u32)
            };
            parts.push(
                maker
                    .part(drawing_in(&world_from_plane, group.iter().map(in_world).collect(), thickness), &mut notes)?,
            );
        }
        parts.sort_by(|a, b| b.surface.volume().total_cmp(&a.surface.volume()));
        Ok(Edited { notes, ..with_new(document, parts, self.name.as_deref())?.into() })
    }
}

/// The first part gets the `name`, and the others get it with a number.
pub(super) fn with_new(mut document: Document, parts: Vec<Part>, name: Option<&str>) -> Result<Document, EditError> {
    for (index, part) in parts.into_iter().enumerate() {
        let (id, name) = (document.next_id(), document.new_name(name.filter(|_| index == 0), name.unwrap_or("Part"))?);
        document = document.with(Part { id, name, ..part })?;
    }
    Ok(document)
}
