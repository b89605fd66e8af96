//! Finds the figure in a picture: by transparency if it has any, and otherwise against its paper.
//!
//! Lengths are shares of the picture's longer side.

mod paper;

use std::sync::Arc;

use doodlebone_geometry::{Blob, Mask, Vec2};
use serde::{Deserialize, Serialize};

use self::paper::Paper;
use crate::{Colour, Picture};

/// The longer side of the mask, and of the colours that the creature wears.
const MASK_SIDE: usize = 512;
const PICTURE_SIDE: usize = 1024;
/// Lines that miss each other by twice this still enclose an area.
const SEAL: f64 = 0.011;
/// Pieces of a solid shape that lie this near to each other are one body, with a line across it.
const WIDEST_SLIT: f64 = 0.07;
/// A piece is dirt, or a note beside the drawing, if it is under this share of the largest; one
/// that nearly touches the figure need only have the smaller share that follows.
const LEAST_SHARES: [f64; 2] = [0.08, 0.002];
const NEARLY_TOUCHES: f64 = 0.035;
/// Ink whose mean depth is under this is line art, and all that it encloses is body.
const LINE_DEPTH: f64 = 0.008;
/// In a solid shape, a gap this deep is a hole; a narrower one is a mark, such as an eye.
const HOLE_DEPTH: f64 = 0.065;
/// A picture is cut out by its transparency if more than one pixel in this many is clear.
const PIXELS_PER_CLEAR: usize = 200;

/// A picture, and which of it is the creature.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Cutout {
    /// With the light evened out, and opaque.
    pub picture: Arc<Picture>,
    /// It covers the whole picture, usually with fewer pixels.
    pub mask: Arc<Mask>,
}

impl Cutout {
    /// `None` if the picture is blank.
    pub fn find(picture: &Picture) -> Option<Self> {
        let (mut picture, small) = (picture.shrunk(PICTURE_SIDE), picture.shrunk(MASK_SIDE));
        let opaque = Mask::from_fn(small.width(), small.height(), |pixel| small.pixels()[pixel][3] >= 128);
        let pixel_count = small.pixels().len();
        let (mut ink, mut paper) = if (pixel_count - opaque.count()) * PIXELS_PER_CLEAR > pixel_count {
            (opaque, None)
        } else {
            Paper::read(&small, &opaque).map(|(ink, paper)| (ink, Some(paper)))?
        };
        // A sheet on a table, or a background behind a clear margin, is found first. The drawing is on it.
        let sheet = ink.filled();
        let is_sheet =
            is_quadrilateral(&sheet) && sheet.count() * 100 > pixel_count * if paper.is_some() { 30 } else { 70 };
        if let Some((inner_ink, inner)) =
            is_sheet.then(|| Paper::read(&small, &sheet.eroded(0.02 * MASK_SIDE as f64))).flatten()
            && paper.as_ref().is_none_or(|table| !table.is_clean && inner.brightness() > table.brightness())
        {
            (ink, paper) = (inner_ink, Some(inner));
        }
        let mask = figure(&ink, paper.as_ref().is_none_or(|paper| paper.is_clean))?;

        let stencil = stencil_colour(&small, &ink);
        let (width, height) = (picture.width(), picture.height());
        for (at, pixel) in picture.pixels_mut().iter_mut().enumerate() {
            let place = Vec2::new((at % width) as f64 / width as f64, (at / width) as f64 / height as f64);
            let (own, alpha) = (Colour::from(*pixel), f64::from(pixel[3]) / 255.0);
            *pixel = match (stencil, &paper) {
                (Some(stencil), Some(paper)) => Colour::CHEERFUL[0].mix(
                    Colour::INK,
                    f64::from(own.distance(stencil)) / f64::from(paper.colour_at(place).distance(stencil).max(1)),
                ),
                (Some(_), None) => Colour::INK.mix(Colour::CHEERFUL[0], alpha),
                (None, Some(paper)) => Colour::WHITE.mix(paper.whitened(own, place), alpha),
                (None, None) => Colour::WHITE.mix(own, alpha),
            }
            .opaque();
        }
        Some(Self { picture: Arc::new(picture), mask: Arc::new(mask) })
    }

    /// What the creature wears: the picture, with the figure's colours carried on past its edge so
    /// that no paper shows along the rim.
    pub fn costume(&self) -> Picture {
        let (mask, picture) = (&self.mask, &self.picture);
        let depths = mask.depths();
        // The middle of a line too thin to have an inside counts as inside.
        let is_crest = |pixel: usize| {
            [1, mask.width()].iter().all(|&step| {
                [pixel.saturating_sub(step), pixel + step].iter().all(|&side| depths.get(side) <= Some(&depths[pixel]))
            })
        };
        let core = mask.like(|pixel| depths[pixel] >= 2.0 || (mask.get(pixel) && is_crest(pixel)));
        let (nearest, scale) = (core.nearest(), picture.width() as f64 / mask.width() as f64);
        Picture::from_fn(picture.width(), picture.height(), |x, y| {
            match nearest[mask.pixel((Vec2::new(x as f64, y as f64).add_scalar(0.5) / scale).add_scalar(-0.5))] {
                (0.0, _) => picture.get(x, y),
                (_, pixel) => {
                    picture.colour_at((mask.point(pixel as usize).add_scalar(0.5) * scale).add_scalar(-0.5)).opaque()
                }
            }
        })
    }
}

fn longer_side(mask: &Mask) -> f64 {
    mask.width().max(mask.height()) as f64
}

fn is_line_art(ink: &Mask) -> bool {
    ink.depths().iter().map(|&depth| f64::from(depth)).sum::<f64>() < LINE_DEPTH * longer_side(ink) * ink.count() as f64
}

/// The ink and what it encloses, without dirt. Only a clean picture's holes can be trusted: on
/// paper, a white patch in a coloured body is meant as white.
fn figure(ink: &Mask, is_clean: bool) -> Option<Mask> {
    let side = longer_side(ink);
    let room = ink.nearest();
    let is_hole = |gap: &&Blob| gap.pixels.iter().any(|&pixel| f64::from(room[pixel].0) > HOLE_DEPTH * side);
    let is_solid = is_clean && !is_line_art(ink);
    let holes = if is_solid { ink.of_blobs(ink.holes().iter().filter(is_hole)) } else { ink.like(|_| false) };
    let sealed = ink.dilated(SEAL * side);
    let added = if is_solid { slits(ink) } else { sealed.of_blobs(&sealed.holes()).dilated(SEAL * side + 1.5) };
    let filled = ink.like(|pixel| ink.get(pixel) || added.get(pixel)).filled();
    let mut blobs = ink.like(|pixel| filled.get(pixel) && !holes.get(pixel)).blobs();

    // The edge of a table, or a shadow, runs a long way along the picture's edge.
    let hugs_edge = |blob: &Blob| !is_clean && blob.on_edge as f64 > 0.45 * side;
    if !blobs.iter().filter(|blob| blob.pixels.len() as f64 > 0.005 * side * side).all(hugs_edge) {
        blobs.retain(|blob| !hugs_edge(blob));
    }
    let largest = blobs.first()?.pixels.len() as f64;
    let from_large =
        ink.of_blobs(blobs.iter().filter(|blob| blob.pixels.len() as f64 > LEAST_SHARES[0] * largest)).nearest();
    let belongs = |blob: &&Blob| {
        blob.pixels.len() as f64 > LEAST_SHARES[1] * largest
            && blob.pixels.iter().any(|&pixel| f64::from(from_large[pixel].0) < NEARLY_TOUCHES * side)
    };
    (is_clean || largest > 4e-4 * side * side).then(|| ink.of_blobs(blobs.iter().filter(belongs)))
}

/// The gaps in a solid shape that are only drawn lines: hairlines, and wider ones that cut it into
/// separate pieces. The gaps between its limbs are not among them.
fn slits(ink: &Mask) -> Mask {
    let closed = |radius: f64| ink.dilated(radius * longer_side(ink)).eroded(radius * longer_side(ink));
    let (hairlines, wide, nearest) = (closed(SEAL), closed(WIDEST_SLIT / 2.0), ink.nearest());
    let pieces = ink.labels(&ink.blobs());
    let piece_near = |pixel: usize| pieces[nearest[pixel].1 as usize];
    let parts_pieces = |gap: &&Blob| gap.pixels.iter().any(|&pixel| piece_near(pixel) != piece_near(gap.pixels[0]));
    let cuts = ink.of_blobs(ink.like(|pixel| wide.get(pixel) && !ink.get(pixel)).blobs().iter().filter(parts_pieces));
    ink.like(|pixel| hairlines.get(pixel) || cuts.get(pixel))
}

/// Whether a mask is about what its four diagonal extremes span.
fn is_quadrilateral(mask: &Mask) -> bool {
    let extreme = |way: [f64; 2]| {
        mask.points().max_by(|a, b| a.dot(&Vec2::from(way)).total_cmp(&b.dot(&Vec2::from(way)))).unwrap_or_default()
    };
    let [a, b, c, d] = [[1.0, 1.0], [-1.0, 1.0], [-1.0, -1.0], [1.0, -1.0]].map(extreme);
    ((c - a).perp(&(d - b)).abs() / 2.0 / mask.count() as f64 - 1.0).abs() < 0.12
}

/// The black or white of a solid shape that has no other colour. Such an icon is a stencil, and is
/// given a cheerful colour.
fn stencil_colour(picture: &Picture, ink: &Mask) -> Option<Colour> {
    let core = ink.eroded(2.0);
    let colours = || {
        picture.pixels().iter().enumerate().filter(|(pixel, _)| core.get(*pixel)).map(|(_, &pixel)| Colour::from(pixel))
    };
    [Colour([0; 3]), Colour::WHITE].into_iter().find(|&pure| {
        colours().filter(|colour| colour.distance(pure) < 12).count() * 100 > core.count() * 97 && !is_line_art(ink)
    })
}
