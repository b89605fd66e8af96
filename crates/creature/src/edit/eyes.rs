//! Stick-on eyes. Each is a painted ball that becomes part of the solid and takes its weights from
//! the skin around it, so it follows every pose, cut and export with no rules of its own.

use std::sync::Arc;

use doodlebone_geometry::{Reshaped, Surface, Vec3, unite};
use doodlebone_paint::{Coat, Colour, Paint};
use doodlebone_rig::{Eyeball, OldWeights, Skeleton, fill_weights, reskin_piece};
use serde::{Deserialize, Serialize};

use super::tracing::places_near;
use super::{Edited, direction, within};
use crate::{Document, EditError, Part, PartRef};

/// The ball's middle lies this share of its radius under the skin.
const SUNK: f64 = 0.35;
/// Without a radius, an eye gets this share of the part's size.
const USUAL_RADIUS: f64 = 0.032;
const TEXELS_PER_RADIUS: f64 = 36.0;
/// The radii of the pupil and of the glint in it, as angles at the ball's middle.
const PUPIL: f64 = 0.62;
const GLINT: f64 = 0.19;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Eyes {
    pub part: PartRef,
    /// The eye goes on the skin nearest to this.
    pub at: Vec3,
    pub radius: Option<f64>,
    /// Also adds its twin.
    #[serde(default = "super::yes")]
    pub mirror: bool,
    /// The way that it looks, at rest. Without it, mostly straight out.
    pub gaze: Option<Vec3>,
}

impl Eyes {
    /// As shares of the part's size.
    pub const RADIUS: std::ops::RangeInclusive<f64> = 0.002..=0.25;

    pub(super) fn apply(&self, document: &Document) -> Result<Edited, EditError> {
        let (part, mut notes) = (document.part(&self.part)?, Vec::new());
        let solid = part.patched(document, &mut notes);
        let part = solid.as_ref().unwrap_or(part);
        let size = part.surface.bounds().size();
        let radius = within(
            "radius",
            self.radius.unwrap_or(USUAL_RADIUS * size),
            Self::RADIUS.start() * size..=Self::RADIUS.end() * size,
        )?;
        let (normals, mirror) = (part.surface.normals(), part.mirror_plane());
        let mut eyed = Part { paint: Some(Arc::new(document.paint_of(part))), ..part.clone() };
        let mut placed: Option<Vec3> = None;
        for place in places_near(document, part, self.at, self.mirror)? {
            let normal = place
                .shares(&part.surface)
                .iter()
                .map(|&(vertex, share)| normals[vertex] * share)
                .sum::<Vec3>()
                .normalize();
            let centre = place.position(&part.surface) - normal * (SUNK * radius);
            let gaze = match self.gaze.map(|gaze| direction("gaze", gaze)).transpose()? {
                Some(gaze) if placed.is_some() => mirror.flip(gaze),
                Some(gaze) => gaze,
                // Both eyes lean towards the way that the face points.
                None => (normal - mirror.normal * (0.55 * mirror.normal.dot(&normal))).normalize(),
            };
            // An eye in the very middle has no twin.
            if placed.replace(centre).is_none_or(|first| (first - centre).norm() > radius) {
                eyed = with_eye(&eyed, document, centre, radius, gaze, solid.is_some())?;
                eyed.skeleton = Skeleton::clone(&eyed.skeleton).with_eyes(&[Eyeball::new(centre, radius, gaze)]).into();
            }
        }
        Ok(Edited { notes, ..document.clone().with(eyed)?.into() })
    }
}

/// An eyeball's colour in one direction from its middle. Its radius is `texels` long.
pub(super) fn eye_colour(direction: Vec3, gaze: Vec3, texels: f64) -> Colour {
    let glint = gaze + Vec3::y() * 0.24 + gaze.cross(&Vec3::y()) * 0.16;
    let cover = |middle: Vec3, angle: f64| 0.5 + (angle - direction.angle(&middle)) * texels;
    Colour::WHITE.mix(Colour::INK, cover(gaze, PUPIL)).mix(Colour::WHITE, cover(glint, GLINT))
}

/// In a part that is no solid, the ball is a piece of its own.
fn with_eye(
    part: &Part,
    document: &Document,
    centre: Vec3,
    radius: f64,
    gaze: Vec3,
    is_solid: bool,
) -> Result<Part, EditError> {
    let (ball, texel) = (Surface::ball(centre, radius), radius / TEXELS_PER_RADIUS);
    let eyeball = Paint::plain(&ball, Colour::WHITE, texel).shaded(
        &ball,
        |_| true,
        |spot| eye_colour(spot.position - centre, gaze, TEXELS_PER_RADIUS),
    );
    let united = if is_solid { unite(&part.surface, &ball)? } else { Reshaped::side_by_side(&part.surface, &ball) };
    let skin = document.paint_of(part);
    let coats = [Coat { surface: &part.surface, paint: &skin }, Coat { surface: &ball, paint: &eyeball }];
    let paint = Paint::carried(&coats, &united, skin.texel(&part.surface).min(1.5 * texel));
    let old: Vec<OldWeights> = united
        .origins
        .iter()
        .map(|origin| {
            origin.filter(|&vertex| vertex < part.surface.positions.len()).map(|vertex| part.weights.of(vertex))
        })
        .collect();
    let weights = if is_solid { reskin_piece } else { fill_weights }(&united.surface, &part.skeleton, &old)?;
    Ok(part
        .with_surface(None, united, Some(Arc::new(paint)))
        .with_weights(weights, &part.held_bones(), |vertex| old[vertex]))
}
