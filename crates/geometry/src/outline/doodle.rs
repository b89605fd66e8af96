//! Reads a whole drawing: which strokes make bodies, which are limbs, and which are marks on the skin.
//!
//! Lengths are shares of the drawing's size.

use super::figures::{Figure, gather};
use super::{MOST_POINTS, SPACING, closing};
use crate::{Blob, Bounds, Mask, Vec2, polyline, smoothstep};

/// The drawing is laid on a grid of this many pixels a side, within a margin.
const PIXELS: f64 = 200.0;
const MARGIN: f64 = 6.0;
/// In pixels: wide enough that a fill cannot leak through a slanting line.
const INK_RADIUS: f64 = 1.5;
/// A stroke's end is carried on to ink that lies this far ahead, or this near in any direction.
const GAP_AHEAD: f64 = 0.11;
const GAP_BESIDE: f64 = 0.03;
/// Loose ends up to this far apart are joined, if that gives a drawing the body that it lacks,
/// and at most the share of that body's edge that follows is made up.
const WIDE_GAP: f64 = 0.55;
const MADE_UP: f64 = 0.24;
/// The widths of opening that are tried when looking for such a body.
const POCKET_MOUTHS: [f64; 3] = [0.07, 0.12, 0.19];
/// Pieces this near to each other are attached.
const NEAR_MISS: f64 = 0.075;
/// Ink this far inside a body is a mark on its skin.
const MARK_DEPTH: f64 = 0.02;
/// The radius of lines: on a stick figure, and beside a full body.
const LINE_RADII: [f64; 2] = [0.034, 0.021];
/// A lone loop inside a body is a hole, not an eye, if it takes this share of the body; or the
/// smaller share that follows, if it is in the middle.
const HOLE_SHARES: [f64; 2] = [0.07, 0.012];

/// In the coordinates of the strokes.
pub struct Doodle {
    /// The largest first.
    pub figures: Vec<Figure>,
    /// The ink that lies on the skin.
    pub marks: Vec<Vec<Vec2>>,
    /// Those of the marks that are loops, such as eyes and spots.
    pub patches: Vec<Vec<Vec2>>,
    /// The longer side of the drawing.
    pub size: f64,
}

impl Doodle {
    /// `holes` are points in areas that must stay empty. `None` if the drawing has no size.
    pub fn read(strokes: &[Vec<Vec2>], holes: &[Vec2]) -> Option<Self> {
        let bounds = Bounds::of(strokes.iter().flatten().map(|point| point.push(0.0)))?;
        let (corner, size) = (bounds.min.xy(), Some(bounds.extent().max()).filter(|&size| size > 1e-9)?);
        // Snapping to a fine lattice makes the result the same at any scale and place.
        let to_grid =
            |point: &Vec2| ((point - corner) * (PIXELS / size)).map(|value| (value * 256.0).round() / 256.0 + MARGIN);
        let from_grid = |point: &Vec2| point.add_scalar(-MARGIN) * (size / PIXELS) + corner;
        let strokes: Vec<Vec<Vec2>> = strokes
            .iter()
            .filter(|stroke| !stroke.is_empty())
            .map(|stroke| stroke.iter().map(to_grid).collect())
            .collect();
        let step =
            (SPACING * PIXELS).max(strokes.iter().map(|stroke| polyline::length(stroke)).sum::<f64>() / MOST_POINTS);
        let strokes: Vec<Stroke> = strokes.iter().map(|stroke| Stroke::new(stroke, step)).collect();

        let (paths, ink) = inked(&strokes);
        let body = ink.filled();
        let mut holes: Vec<Vec2> = holes.iter().map(to_grid).collect();
        holes.extend(likely_holes(&strokes, &body));
        let emptied = ink.of_blobs(
            ink.holes().iter().filter(|cell| holes.iter().any(|&hole| cell.pixels.contains(&ink.pixel(hole)))),
        );
        let solid = body.like(|pixel| body.get(pixel) && !emptied.get(pixel));

        let plumpness = smoothstep(0.01, 0.1, (body.count() - ink.count()) as f64 / (PIXELS * PIXELS));
        let radius = (LINE_RADII[0] + (LINE_RADII[1] - LINE_RADII[0]) * plumpness) * PIXELS;
        let figures = gather(&solid, paths, &holes, NEAR_MISS * PIXELS, radius);

        let depths = solid.depths();
        let is_deep = |point: &Vec2| f64::from(depths[solid.pixel(*point)]) > MARK_DEPTH * PIXELS;
        let back = |path: &[Vec2]| path.iter().map(from_grid).collect();
        let runs = strokes.iter().flat_map(|stroke| {
            stroke
                .drawn()
                .split(|point| !is_deep(point))
                .filter(|run| run.len() > 4 || run.len() == stroke.drawn().len())
        });
        Some(Self {
            figures: figures.into_iter().map(|figure| figure.mapped(from_grid, size / PIXELS)).collect(),
            marks: runs.map(back).collect(),
            patches: strokes
                .iter()
                .filter(|stroke| stroke.is_loop && stroke.path.iter().all(is_deep))
                .map(|stroke| back(&stroke.path))
                .collect(),
            size,
        })
    }
}

struct Stroke {
    /// With the line that closes it, if it is a loop.
    path: Vec<Vec2>,
    drawn_points: usize,
    is_loop: bool,
    size: f64,
}

impl Stroke {
    fn new(points: &[Vec2], step: f64) -> Self {
        let mut path = polyline::smooth(&polyline::resample(points, step), |_| 0.8);
        let size = Bounds::of(path.iter().map(|point| point.push(0.0))).map_or(0.0, |bounds| bounds.extent().max());
        let (drawn_points, is_loop) = (
            path.len(),
            size > 2.0 * step && closing::ends_meet(&path.iter().map(|point| point / size).collect::<Vec<_>>()),
        );
        if is_loop {
            path.extend(polyline::resample(&[path[drawn_points - 1], path[0]], step));
        }
        Self { path, drawn_points, is_loop, size }
    }

    fn drawn(&self) -> &[Vec2] {
        &self.path[..self.drawn_points]
    }

    fn middle(&self) -> Vec2 {
        self.path.iter().sum::<Vec2>() / self.path.len() as f64
    }
}

/// The strokes and the lines that close their gaps, and all of those on the grid.
fn inked(strokes: &[Stroke]) -> (Vec<Vec<Vec2>>, Mask) {
    let mut paths: Vec<Vec<Vec2>> = strokes.iter().map(|stroke| stroke.path.clone()).collect();
    paths.extend(bridges(strokes));
    let side = (PIXELS + 2.0 * MARGIN) as usize;
    let mut ink = Mask::from_fn(side, side, |_| false);
    paths.iter().for_each(|path| ink.stamp(path, INK_RADIUS, true));
    let made_up = Some(wide_bridges(strokes, &paths[strokes.len()..], &ink)).filter(|bridges| !bridges.is_empty());
    for path in made_up.unwrap_or_else(|| pockets(&ink)) {
        ink.stamp(&path, INK_RADIUS, true);
        paths.push(path);
    }
    (paths, ink)
}

/// Lines across the small gaps at the ends of strokes. Looking ahead, not around, keeps the feet
/// of two stick legs apart.
fn bridges(strokes: &[Stroke]) -> Vec<Vec<Vec2>> {
    let mut bridges = Vec::new();
    for (own, stroke) in strokes.iter().enumerate().filter(|(_, stroke)| !stroke.is_loop) {
        let last = stroke.path.len() - 1;
        for (end, behind) in [(0, last.min(6)), (last, last.saturating_sub(6))] {
            let (tip, ahead) =
                (stroke.path[end], (stroke.path[end] - stroke.path[behind]).try_normalize(0.0).unwrap_or_default());
            let others = strokes.iter().enumerate().flat_map(|(index, other)| {
                other.path.iter().enumerate().filter(move |(at, _)| index != own || at.abs_diff(end) > 24)
            });
            let reach = (GAP_AHEAD * PIXELS).min(0.6 * stroke.size);
            let is_meant = |gap: &Vec2| {
                gap.norm_squared() < (GAP_BESIDE * PIXELS).powi(2)
                    || (gap.norm_squared() < reach * reach && gap.dot(&ahead) > 0.6 * gap.norm())
            };
            let gap = others
                .map(|(_, point)| point - tip)
                .filter(is_meant)
                .min_by(|a, b| a.norm_squared().total_cmp(&b.norm_squared()));
            bridges.extend(gap.map(|gap| vec![tip, tip + gap]));
        }
    }
    bridges
}

/// The edges of the areas that the ink all but encloses, if they give the drawing the body that it
/// lacks. Only an area that is wider than its openings counts, so the gap between two legs never does.
fn pockets(ink: &Mask) -> Vec<Vec<Vec2>> {
    let (body, room) = (ink.filled(), ink.nearest());
    let pockets_for = |reach: f64| {
        let sealed = ink.like(|pixel| body.get(pixel) || f64::from(room[pixel].0) <= reach);
        let is_roomy = |pocket: &&Blob| pocket.pixels.iter().any(|&pixel| f64::from(room[pixel].0) > 1.2 * reach);
        sealed.of_blobs(sealed.holes().iter().filter(is_roomy)).dilated(reach + 1.0)
    };
    let best = POCKET_MOUTHS.into_iter().map(|mouth| pockets_for(mouth * PIXELS / 2.0)).max_by_key(Mask::count);
    best.filter(|pockets| pockets.count() > body.count() - ink.count())
        .map(|pockets| pockets.contours())
        .unwrap_or_default()
}

/// Lines across the wide gaps of an outline that was left open, as people leave a neck or a belly.
fn wide_bridges(strokes: &[Stroke], narrow: &[Vec<Vec2>], ink: &Mask) -> Vec<Vec<Vec2>> {
    const MOST_ENDS: usize = 200;
    let ends = strokes
        .iter()
        .filter(|stroke| !stroke.is_loop && stroke.size > 0.2 * PIXELS)
        .flat_map(|stroke| [stroke.path[0], stroke.path[stroke.path.len() - 1]]);
    let mut loose: Vec<Vec2> =
        ends.filter(|end| narrow.iter().all(|bridge| bridge[0] != *end)).take(MOST_ENDS).collect();
    let mut bridges = Vec::new();
    loop {
        let pairs = (0..loose.len())
            .flat_map(|a| (0..a).map(move |b| (a, b)))
            .map(|(a, b)| ((loose[a] - loose[b]).norm(), a, b));
        let Some((_, a, b)) = pairs.filter(|pair| pair.0 < WIDE_GAP * PIXELS).min_by(|a, b| a.0.total_cmp(&b.0)) else {
            break;
        };
        bridges.push(vec![loose.remove(a), loose.remove(b)]);
    }
    let mut closed = ink.clone();
    bridges.iter().for_each(|bridge| closed.stamp(bridge, INK_RADIUS, true));
    let (before, cells) = (ink.filled(), closed.holes());
    let Some(cell) = cells.first().filter(|cell| cell.pixels.len() > (before.count() - ink.count()) * 3 / 2) else {
        return Vec::new();
    };
    let cell = closed.of_blobs([cell]);
    let near = cell.dilated(3.0);
    let edge_where = |is_drawn: bool| {
        closed.like(|pixel| near.get(pixel) && closed.get(pixel) && ink.get(pixel) == is_drawn).count() as f64
    };
    let is_outline = edge_where(false) < MADE_UP * (edge_where(false) + edge_where(true));
    bridges.retain(|bridge| {
        is_outline
            && polyline::resample(bridge, 2.0).iter().filter(|&&point| near.get(near.pixel(point))).nth(4).is_some()
    });
    bridges
}

/// The middles of the loops that are holes, as in a doughnut. Eyes come with other marks of their
/// own size, or are small and off centre.
fn likely_holes(strokes: &[Stroke], body: &Mask) -> Vec<Vec2> {
    let depths = body.depths();
    let is_inner =
        |stroke: &&Stroke| stroke.path.iter().all(|&point| f64::from(depths[body.pixel(point)]) > MARK_DEPTH * PIXELS);
    let is_hole = |hole: &&Stroke, blob: &Blob| {
        let others = || strokes.iter().filter(is_inner).filter(|other| !std::ptr::eq(*other, *hole));
        let is_rival = |other: &Stroke| {
            polyline::encloses(&hole.path, other.middle())
                || (other.size > 0.6 * hole.size && !polyline::encloses(&other.path, hole.middle()))
        };
        let middle = blob.pixels.iter().map(|&pixel| body.point(pixel)).sum::<Vec2>() / blob.pixels.len() as f64;
        let is_central = (hole.middle() - middle).norm() < 0.13 * (blob.pixels.len() as f64).sqrt();
        // A middle loop with a few small marks is a belly or a nose; a doughnut has none, or many.
        let has_face = is_central && (1..5).contains(&others().filter(|other| other.size < hole.size).count());
        !has_face
            && polyline::signed_area(&hole.path).abs() > HOLE_SHARES[usize::from(is_central)] * blob.pixels.len() as f64
            && !others().any(is_rival)
    };
    let blobs = body.blobs();
    let loops = strokes
        .iter()
        .filter(|stroke| stroke.is_loop && polyline::encloses(&stroke.path, stroke.middle()))
        .filter(is_inner);
    loops
        .filter(|hole| blobs.iter().any(|blob| blob.pixels.contains(&body.pixel(hole.path[0])) && is_hole(hole, blob)))
        .map(Stroke::middle)
        .collect()
}
