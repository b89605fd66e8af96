//! Makes figures of ink: closes and fills the outlines, and leaves out dirt and scenery.

use doodlebone_geometry::{Blob, Bounds, Mask, Vec2};

use super::plane::percentile;
use super::{Doubt, gaps, ground, longer_side, sheet};

/// In pixels: how far crayon skips over the paper's tooth, and how far a broken line is tried if that fails.
const SKIPS: [f64; 2] = [2.0, 7.0];
/// A piece above the figure's shoulders is in the sky, if it has under this share of the figure's area.
const SKY: f64 = 0.3;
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
/// blob that keeps to the sides of a polygon, with a figure beside it.
fn unframed(ink: &Mask) -> Mask {
    let (blobs, side) = (ink.blobs(), longer_side(ink));
    let sizes: Vec<f64> = blobs.iter().take(8).map(|blob| size_of(ink, blob)).collect();
    let is_frame = |index: usize| {
        let has_figure = || {
            sizes
                .iter()
                .enumerate()
                .any(|(other, &size)| other != index && (0.3..0.95).contains(&(size / sizes[index])))
        };
        let is_hollow = |mut ring: Vec<_>| {
            ring.push(ring[0]);
            let mut edge = ink.like(|_| false);
            edge.stamp(&ring, 0.016 * side, true);
            blobs[index].pixels.iter().filter(|&&pixel| edge.get(pixel)).count() * 10 > blobs[index].pixels.len() * 9
        };
        index < sizes.len()
            && sizes[index] > 0.5 * side
            && has_figure()
            && sheet::polygon(&ink.of_blobs([&blobs[index]])).is_some_and(is_hollow)
    };
    ink.of_blobs((0..blobs.len()).filter(|&index| !is_frame(index)).map(|index| &blobs[index]))
}

/// Hand-drawn ink without its frame and its ground, and with the gaps in its outlines bridged. Lines
/// that skip no more than twice `skip` are whole.
fn closed(ink: &Mask, skip: f64) -> Mask {
    let (ink, depths) = (unframed(ink), ink.depths());
    let pen = 2.0 * percentile(depths.iter().filter(|&&depth| depth > 0.0).map(|&depth| depth.into()), 0.7);
    let (ink, cut) = ground::without_ground(&ink).unwrap_or((ink, Vec::new()));
    let whole = ink.dilated(skip).eroded(skip - 0.5);
    let whole = if skip > SKIPS[0] { middle_of(&ink.dilated(skip), &whole) } else { whole };
    let cuts =
        [gaps::along_frame(&whole, pen, skip > SKIPS[0]), gaps::along_cut(&whole, &cut, pen, skip > SKIPS[0])].concat();
    let bridged = gaps::bridged(&whole, gaps::with_loose_ends(&whole, pen, cuts, skip > SKIPS[0]));
    let mut closed = ink.like(|pixel| ink.get(pixel) || (bridged.get(pixel) && (skip > SKIPS[0] || !whole.get(pixel))));
    // Feet go on down to the ground.
    let (solid, clearance) = (bridged.filled(), Vec2::y() * (ground::CLEARANCE * longer_side(&ink)));
    for &point in cut.iter().filter(|&&point| solid.get(solid.pixel(point))) {
        closed.stamp(&[point, point + clearance], 0.6, true);
    }
    closed
}

/// Some ink, with the middle lines of a `band` round it.
fn middle_of(band: &Mask, ink: &Mask) -> Mask {
    let mut both = ink.clone();
    band.centre_lines(2.0 * SKIPS[1]).iter().for_each(|line| both.stamp(&line.points, 1.2, true));
    both
}

/// Whether a figure has a long line that encloses nothing, as an outline with a gap in it does.
pub(super) fn is_hollow(mask: &Mask, size: f64) -> bool {
    let plump = mask.eroded(0.025 * size).dilated(0.025 * size + 2.0);
    let thin = mask.like(|pixel| mask.get(pixel) && !plump.get(pixel));
    2 * thin.count() > mask.count()
        && thin.centre_lines(0.05 * size).iter().any(|line| line.points.len() as f64 > 1.2 * size)
}

/// With loose shading filled in, where the paper between its strokes is open to the outside.
fn with_shading(filled: Mask) -> Mask {
    /// Less than this share of the figure is only the gaps between its limbs.
    const SHADED: f64 = 0.05;
    let radius = SEAL * longer_side(&filled);
    let dense = filled.dilated(radius).eroded(2.6 * radius).dilated(1.6 * radius);
    let both = filled.like(|pixel| filled.get(pixel) || dense.get(pixel));
    if both.count() as f64 > (1.0 + SHADED) * filled.count() as f64 { both.filled() } else { filled }
}

/// The ink and what it encloses, without dirt. Only a clean picture's holes can be trusted: on
/// paper, a white patch in a coloured body is meant as white.
pub(super) fn figure(ink: &Mask, within: &Mask, is_clean: bool) -> Option<Mask> {
    let first = figure_skipping(ink, within, is_clean, SKIPS[0]);
    if first.as_ref().is_some_and(|mask| Doubt::of(mask).is_none_or(|doubt| doubt == Doubt::FillsTheFrame)) {
        return first;
    }
    figure_skipping(ink, within, is_clean, SKIPS[1]).filter(|mask| Doubt::of(mask).is_none()).or(first)
}

fn figure_skipping(ink: &Mask, within: &Mask, is_clean: bool, skip: f64) -> Option<Mask> {
    let (side, is_solid) = (longer_side(ink), is_clean && !is_line_art(ink));
    let ink = &if is_solid { ink.clone() } else { closed(ink, skip) };
    let room = ink.nearest();
    let is_hole = |gap: &&Blob| gap.pixels.iter().any(|&pixel| f64::from(room[pixel].0) > HOLE_DEPTH * side);
    let holes = if is_solid { ink.of_blobs(ink.holes().iter().filter(is_hole)) } else { ink.like(|_| false) };
    let sealed = ink.dilated(SEAL * side);
    let added = if is_solid {
        slits(ink)
    } else {
        sealed.of_blobs(sealed.holes().iter().filter(|hole| hole.pixels.len() > 3)).dilated(SEAL * side + 1.5)
    };
    let filled = ink.like(|pixel| ink.get(pixel) || added.get(pixel)).filled();
    let filled = if is_solid { filled } else { with_shading(filled) };
    let mut blobs = ink.like(|pixel| filled.get(pixel) && !holes.get(pixel)).blobs();

    // The edge of a table, or a shadow, runs a long way along the picture's edge.
    let inner = within.eroded(1.0);
    let on_edge = |blob: &Blob| blob.on_edge + blob.pixels.iter().filter(|&&pixel| !inner.get(pixel)).count();
    let hugs_edge =
        |blob: &Blob| !is_clean && on_edge(blob) as f64 > (0.45 * side).min(4.0 * (blob.pixels.len() as f64).sqrt());
    if !blobs.iter().filter(|blob| blob.pixels.len() as f64 > 0.005 * side * side).all(hugs_edge) {
        blobs.retain(|blob| !hugs_edge(blob));
    }
    // Beside a figure that is clear of the sheet's edge, anything at that edge is the table too.
    if blobs.first().is_some_and(|figure| !is_clean && on_edge(figure) == 0) {
        blobs.retain(|blob| on_edge(blob) == blob.on_edge);
    }
    let figure = blobs.first()?;
    let (largest, rows) = (figure.pixels.len() as f64, |blob: &Blob| {
        blob.pixels.iter().map(|pixel| pixel / ink.width()).collect::<Vec<_>>()
    });
    let shoulders = percentile(rows(figure).into_iter().map(|row| row as f64), 0.25) as usize;
    let is_in_sky = |blob: &Blob| {
        !is_clean && (blob.pixels.len() as f64) < SKY * largest && rows(blob).iter().all(|&row| row < shoulders)
    };
    let from_large = ink
        .of_blobs(blobs.iter().filter(|blob| blob.pixels.len() as f64 > LEAST_SHARES[0] * largest && !is_in_sky(blob)))
        .nearest();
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
