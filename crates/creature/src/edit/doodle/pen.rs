//! The Pen: one more stroke of the creature that is under way.

use doodlebone_geometry::{Vec2, Vec3, moved};
use doodlebone_paint::Colour;
use doodlebone_rig::{Drawing, Stroke};
use serde::{Deserialize, Serialize};

use super::live::{Maker, drawing_in, flattened, next_number, plane_of, redrawn};
use super::with_new;
use crate::edit::stroke::{checked_radius, checked_stroke, plane};
use crate::edit::{Edited, Sketch, one, within};
use crate::{Document, EditError, Part};

/// The cosine of the greatest angle at which a drawing can be seen and still be drawn on.
const FACING: f64 = 0.64;
/// Two drawings whose planes agree to this cosine can become one.
const PARALLEL: f64 = 0.98;

/// Adds a stroke to the drawings that it touches or comes near, which are read afresh as one creature.
/// Well apart from any, it starts another.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct PenStroke {
    /// The pointer's path, in the plane's own x and y.
    pub stroke: Vec<Vec2>,
    #[serde(default)]
    pub origin: Vec3,
    #[serde(default = "Vec3::z")]
    pub normal: Vec3,
    #[serde(default = "Vec3::y")]
    pub up: Vec3,
    /// Multiplies the thickness of the limb that a line becomes.
    #[serde(default = "one")]
    pub width: f64,
    /// Of the whole creature. Without it, that stays as it is.
    pub thickness: Option<f64>,
    /// These are for a new creature. The radius is that of the ball that a dot becomes.
    pub name: Option<String>,
    pub colour: Option<Colour>,
    pub radius: Option<f64>,
}

impl PenStroke {
    pub const WIDTH: std::ops::RangeInclusive<f64> = 0.1..=5.0;

    /// In the plane z = 0, with the usual settings.
    pub fn new(stroke: Vec<Vec2>) -> Self {
        let (origin, normal, up) = (Vec3::zeros(), Vec3::z(), Vec3::y());
        Self { stroke, origin, normal, up, width: 1.0, thickness: None, name: None, colour: None, radius: None }
    }

    /// Whether a stroke that is drawn while looking along `normal` could join a part's drawing.
    pub fn could_join(part: &Part, normal: Vec3) -> bool {
        part.drawing().is_some_and(|drawing| drawing.normal.dot(&normal).abs() > FACING)
    }

    pub(in crate::edit) fn apply(&self, document: &Document) -> Result<Edited, EditError> {
        let (world_from_plane, width) =
            (plane(self.origin, self.normal, self.up)?, within("width", self.width, Self::WIDTH)?);
        let thickness =
            self.thickness.map(|thickness| within("thickness", thickness, Sketch::THICKNESS)).transpose()?;
        let points = checked_stroke(&self.stroke)?.iter().map(|point| moved(&world_from_plane, point.push(0.0)));
        let (stroke, sight) =
            (Stroke::new(points.collect(), width, next_number(document)), world_from_plane.rotation * Vec3::z());

        let in_sight = document.parts.iter().filter(|part| Self::could_join(part, sight));
        let mut live: Vec<(&Part, &Drawing)> = in_sight.filter_map(|part| Some((part, part.drawing()?))).collect();
        live.sort_by(|a, b| b.0.surface.volume().total_cmp(&a.0.surface.volume()));
        while let Some(&(_, first)) = live.first() {
            let parallel: Vec<_> =
                live.extract_if(.., |own| own.1.normal.dot(&first.normal).abs() > PARALLEL).collect();
            let joined = joined(&parallel, &seen_on(first, &stroke, sight));
            let Some(&(_, lead)) = joined.first() else { continue };
            let mut drawing = lead.clone();
            drawing.strokes =
                joined.iter().flat_map(|own| &own.1.strokes).map(|own| seen_on(lead, own, lead.normal)).collect();
            drawing.strokes.sort_by_key(|stroke| stroke.number);
            drawing.strokes.push(seen_on(lead, &stroke, sight));
            drawing.single = joined.iter().flat_map(|own| &own.1.single).copied().collect();
            drawing.thickness = thickness.unwrap_or(lead.thickness);
            let parts: Vec<&Part> = joined.iter().map(|own| own.0).collect();
            return redrawn(document, &parts, drawing, parts.iter().find_map(|part| part.chosen_kind()));
        }
        let (dot, mut notes) = (self.radius.map(checked_radius).transpose()?, Vec::new());
        let maker = Maker { colour: self.colour.unwrap_or_else(|| document.next_colour()), dot, ..Maker::default() };
        let part = maker.part(drawing_in(&world_from_plane, vec![stroke], thickness.unwrap_or(1.0)), &mut notes)?;
        Ok(Edited { notes, ..with_new(document.clone(), vec![part], self.name.as_deref())?.into() })
    }
}

/// A stroke, moved along the line of `sight` into a drawing's plane.
fn seen_on(drawing: &Drawing, stroke: &Stroke, sight: Vec3) -> Stroke {
    let before =
        |point: &Vec3| (point - drawing.strokes[0].points[0]).dot(&drawing.normal) / sight.dot(&drawing.normal);
    Stroke::new(stroke.points.iter().map(|point| point - sight * before(point)).collect(), stroke.width, stroke.number)
}

/// Those of some drawings that belong with a stroke in the plane of the first.
fn joined<'a>(drawings: &[(&'a Part, &'a Drawing)], stroke: &Stroke) -> Vec<(&'a Part, &'a Drawing)> {
    let plane = plane_of(drawings[0].1);
    let all =
        drawings.iter().enumerate().flat_map(|(owner, own)| own.1.strokes.iter().map(move |stroke| (owner, stroke)));
    let (owners, strokes): (Vec<usize>, Vec<Vec<Vec2>>) =
        all.chain([(drawings.len(), stroke)]).map(|(owner, stroke)| (owner, flattened(&stroke.points, &plane))).unzip();
    let groups = doodlebone_doodle::groups(&strokes);
    let group = groups.iter().find(|group| group.last() == Some(&(strokes.len() - 1)));
    let is_joined = |owner: &usize| group.into_iter().flatten().any(|&stroke| owners[stroke] == *owner);
    (0..drawings.len()).filter(is_joined).map(|owner| drawings[owner]).collect()
}
