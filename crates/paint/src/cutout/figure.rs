//! Makes figures of ink: closes and fills the outlines, and leaves out dirt and scenery.

use doodlebone_geometry::{Blob, Bounds, Mask};

use super::plane::percentile;
use super::{gaps, ground, longer_side, sheet};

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

pub(super) fn is_line_art(ink: &Mask) -> bool {
    ink.depths().iter().map(|&depth| f64::from(depth)).sum::<f64>() < LINE_DEPTH * longer_side(ink) * ink.count() as f64
}

pub(super) fn size_of(mask: &Mask, blob: &Blob) -> f64 {
    Bounds::of(blob.pixels.iter().map(|&pixel| mask.point(pixel).push(0.0))).map_or(0.0, |bounds| bounds.extent().max())
}

/// Without the edge of a pale sheet on a pale table, or a frame that was drawn round the picture: a large
/// blob that keeps to the sides of a quadrilateral, with a figure beside it.
fn unframed(ink: &Mask) -> Mask {
    let (blobs, side) = (ink.blobs(), longer_side(ink));
    let sizes: Vec<f64> = blobs.iter().take(8).map(|blob| size_of(ink, blob)).collect();
    let is_frame = |index: usize| {
        let has_figure = || sizes.iter().enumerate().any(|(other, &size)| other != index && (0.3..0.95).contains(&(size / sizes[index])));
        let is_hollow = |mut ring: Vec<_>| {
            ring.push(ring[0]);
            let mut edge = ink.like(|_| false);
            edge.stamp(&ring, 0.016 * side, true);
            blobs[index].pixels.iter().filter(|&&pixel| edge.get(pixel)).count() * 10 > blobs[index].pixels.len() * 9
        };
        index < sizes.len() && sizes[index] > 0.5 * side && has_figure() && sheet::polygon(&ink.of_blobs([&blobs[index]]), 4).is_some_and(is_hollow)
    };
    ink.of_blobs((0..blobs.len()).filter(|&index| !is_frame(index)).map(|index| &blobs[index]))
}

/// Hand-drawn ink without its frame and its ground, and with the gaps in its outlines bridged.
fn closed(ink: &Mask) -> Mask {
    let (ink, depths) = (unframed(ink), ink.depths());
    let pen = 2.0 * percentile(depths.iter().filter(|&&depth| depth > 0.0).map(|&depth| depth.into()), 0.7);
    let (ink, cut) = ground::without_ground(&ink).unwrap_or((ink, Vec::new()));
    // Crayon skips over the paper's tooth.
    let whole = ink.dilated(2.0).eroded(1.5);
    let bridges = [gaps::along_frame(&whole, pen), gaps::along_cut(&whole, &cut, pen), gaps::between_ends(&whole, pen)];
    let bridged = gaps::bridged(&whole, bridges.concat());
    ink.like(|pixel| ink.get(pixel) || (bridged.get(pixel) && !whole.get(pixel)))
}

/// The ink and what it encloses, without dirt. Only a clean picture's holes can be trusted: on
/// paper, a white patch in a coloured body is meant as white.
pub(super) fn figure(ink: &Mask, within: &Mask, is_clean: bool) -> Option<Mask> {
    let (side, is_solid) = (longer_side(ink), is_clean && !is_line_art(ink));
    let ink = &if is_solid { ink.clone() } else { closed(ink) };
    let room = ink.nearest();
    let is_hole = |gap: &&Blob| gap.pixels.iter().any(|&pixel| f64::from(room[pixel].0) > HOLE_DEPTH * side);
    let holes = if is_solid { ink.of_blobs(ink.holes().iter().filter(is_hole)) } else { ink.like(|_| false) };
    let sealed = ink.dilated(SEAL * side);
    let added = if is_solid { slits(ink) } else { sealed.of_blobs(&sealed.holes()).dilated(SEAL * side + 1.5) };
    let filled = ink.like(|pixel| ink.get(pixel) || added.get(pixel)).filled();
    let mut blobs = ink.like(|pixel| filled.get(pixel) && !holes.get(pixel)).blobs();

    // The edge of a table, or a shadow, runs a long way along the picture's edge.
    let inner = within.eroded(1.0);
    let on_edge = |blob: &Blob| blob.on_edge + blob.pixels.iter().filter(|&&pixel| !inner.get(pixel)).count();
    let hugs_edge = |blob: &Blob| !is_clean && on_edge(blob) as f64 > (0.45 * side).min(4.0 * (blob.pixels.len() as f64).sqrt());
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

