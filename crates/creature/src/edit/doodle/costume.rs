//! Paints a drawing's eyes and marks on its creature, and keeps what the user has painted.

use doodlebone_doodle::{Eye, Markings};
use doodlebone_geometry::{Bounds, Surface, SurfaceIndex};
use doodlebone_paint::{Colour, Paint};

use super::marks::{CANVAS, Canvas};
use crate::Part;
use crate::edit::eyes::eye_colour;

/// An eye's white reaches this many radii from its middle, into the crease round it.
const WHITE_REACH: f64 = 1.07;

/// `None` if there is nothing to paint. The surface is about the plane of the markings.
pub(super) fn painted(surface: &Surface, shows_lines: &[bool], markings: &Markings, colour: Colour) -> Option<Paint> {
    let canvas = Canvas::new(&markings.lines, &markings.loops, markings.size, colour);
    if canvas.is_none() && markings.eyes.is_empty() {
        return None;
    }
    let texel = Paint::texel_for(surface.area()).max(markings.size / CANVAS);
    let has_lines = |face: usize| surface.triangles[face].iter().any(|&vertex| shows_lines[vertex as usize]);
    let is_touched = |face: usize| {
        let Some(own) = Bounds::of(surface.corners(face)) else { return false };
        let is_marked = |[low, high]: [_; 2]| own.min.xy() <= high && low <= own.max.xy() && has_lines(face);
        canvas.as_ref().map(Canvas::corners).is_some_and(is_marked)
            || markings
                .eyes
                .iter()
                .any(|eye| (own.centre() - eye.centre).norm() < WHITE_REACH * eye.radius + own.size())
    };
    Some(Paint::plain(surface, colour, texel).shaded(surface, is_touched, |spot| {
        let skin = canvas
            .as_ref()
            .filter(|_| has_lines(spot.place.face))
            .map_or(colour, |canvas| canvas.colour_at(spot.position.xy()));
        let depth = |eye: &Eye| WHITE_REACH * eye.radius - (spot.position - eye.centre).norm();
        match markings
            .eyes
            .iter()
            .map(|eye| (depth(eye), eye))
            .max_by(|a, b| a.0.total_cmp(&b.0))
            .filter(|own| own.0 > -texel)
        {
            Some((depth, eye)) => {
                skin.mix(eye_colour(spot.position - eye.centre, eye.gaze, eye.radius / texel), 0.5 + depth / texel)
            }
            None => skin,
        }
    }))
}

/// The paint of a `new` part, with all that the user painted on the parts that it replaces. Each of
/// those comes with the same part as it was made. New skin takes the colour of the nearest old skin.
pub(super) fn with_users_paint(new: &Part, first_coat: Paint, olds: &[(&Part, Part)]) -> Paint {
    /// Colours that differ by no more than this are the same, but for rounding.
    const SAME: u8 = 6;
    let indexed: Vec<_> = olds.iter().map(|(old, made)| (SurfaceIndex::new(&old.surface), old, made)).collect();
    first_coat.shaded(
        &new.surface,
        |_| true,
        |spot| {
            let nearest =
                indexed.iter().filter_map(|(index, old, made)| Some((index.nearest(spot.position)?, old, made)));
            let Some(((place, _), old, made)) = nearest.min_by(|a, b| a.0.1.total_cmp(&b.0.1)) else {
                return spot.colour;
            };
            let (now, before) = (old.colour_at(place), made.colour_at(place));
            let is_new_mark = spot.colour != new.colour && before == made.colour;
            if now.distance(before) > SAME && !is_new_mark { now } else { spot.colour }
        },
    )
}
