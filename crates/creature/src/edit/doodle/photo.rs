//! Makes a creature of each figure in a picture's cut-out.

use std::sync::Arc;

use doodlebone_doodle::{Figure, Wishes};
use doodlebone_geometry::{self as geometry, Bounds, Mask, Rigid, Vec2};
use doodlebone_paint::{Colour, Outfit, Paint};

use super::MOST_PARTS;
use super::silhouette::Silhouettes;
use crate::edit::{Sketch, within};
use crate::{EditError, Part, Poster};

/// Pieces that are within twice this share of the cut-out's size of each other are one figure.
const NEAR_MISS: f64 = 0.02;

fn size_of(mask: &Mask) -> f64 {
    Bounds::of(mask.points().map(|pixel| pixel.push(0.0))).map_or(0.0, |bounds| bounds.extent().max() + 1.0)
}

/// In the mask's pixels, with y upwards. `None` if it is no kind of body.
fn as_body(poster: &Poster, outfit: &Outfit, mask: &Mask, thickness: f64, colour: Colour) -> Option<Part> {
    let mut wishes = Wishes::default();
    wishes.thickness = Some(thickness);
    let figure = mask.holes().is_empty().then(|| Figure::traced(mask, &outfit.lines, &wishes))?;
    let rigged = figure.filter(|figure| !figure.is_shapeless())?.rigged()?;
    let (surface, shows) = (&rigged.surface, |vertex: usize| f64::from(rigged.shows_lines[vertex]));
    // No texel is finer than the picture's pixels.
    let texel = Paint::texel_for(surface.area()).max(mask.width() as f64 / outfit.front.width() as f64);
    let paint = Paint::plain(surface, colour, texel).shaded(
        surface,
        |_| true,
        |spot| {
            let seen = |picture| poster.cutout.colour_in(picture, Vec2::new(spot.position.x, -spot.position.y));
            match spot.place.shares(surface).iter().map(|&(vertex, share)| shows(vertex) * share).sum::<f64>() {
                0.99.. => seen(&outfit.front),
                front => seen(&outfit.back).mix(seen(&outfit.front), front),
            }
        },
    );
    Some(Part {
        paint: Some(Arc::new(paint)),
        ..Part::unnamed(rigged.surface, rigged.skeleton, rigged.weights, colour)
    })
}

/// The largest first, with no names or ids of their own yet.
pub(in crate::edit) fn cut_out(poster: &Poster, thickness: f64) -> Result<Vec<Part>, EditError> {
    let (whole, outfit, mut parts) = (&poster.cutout.mask, poster.cutout.outfit(), Vec::new());
    let front = |pixel: Vec2| poster.cutout.colour_in(&outfit.front, pixel);
    let (size, thickness) = (size_of(whole), within("thickness", thickness, Sketch::THICKNESS)?);
    let colour = Colour::mean(whole.points().map(front)).ok_or(EditError::EmptyCutout)?;
    let (groups, mut rest) = (whole.dilated(NEAR_MISS * size).blobs(), Mask::clone(whole));
    for group in groups.iter().filter(|_| groups.len() <= MOST_PARTS) {
        let near = whole.of_blobs([group]);
        let mask = whole.like(|pixel| whole.get(pixel) && near.get(pixel));
        if let Some(part) = as_body(poster, &outfit, &mask, thickness, colour) {
            let corner = Rigid::from(poster.to_plane(Vec2::zeros()).push(0.0));
            parts.push(part.placed(&(poster.world_from_plane * corner), poster.pixel()));
            rest = rest.like(|pixel| rest.get(pixel) && !mask.get(pixel));
        }
    }
    let figures = geometry::Figure::in_mask(&rest);
    let silhouettes = Silhouettes {
        patterned: [Vec2::repeat(f64::NEG_INFINITY), Vec2::repeat(f64::INFINITY)],
        figures: &figures
            .iter()
            .map(|figure| figure.mapped(|&pixel| poster.to_plane(pixel), poster.pixel()))
            .collect::<Vec<_>>(),
        size: size * poster.pixel(),
        world_from_plane: poster.world_from_plane,
        thickness,
        colour,
    };
    parts.extend(silhouettes.parts(Some(|point| front(poster.to_mask(point))))?);
    parts.sort_by(|a, b| b.surface.volume().total_cmp(&a.surface.volume()));
    Ok(parts)
}
