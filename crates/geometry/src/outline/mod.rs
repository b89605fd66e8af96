//! From any pointer path to one smooth, simple polygon; and from a whole [`Doodle`] or a cut-out
//! to a few of them, which may have holes.
//!
//! [`closing`] decides what the stroke means: which gaps to bridge and which ends to trim. The
//! ink is then laid on a [`grid`], where crossings and scribbles need no special care: whatever
//! the ink encloses is filled, whatever is too thin is thickened, and the edge is traced.

mod closing;
mod doodle;
mod figures;
mod grid;

use std::f64::consts::TAU;

use self::closing::Ink;
pub use self::doodle::Doodle;
pub use self::figures::Figure;
use self::grid::Grid;
use crate::polyline::{self, left_of};
use crate::triangulate::Triangulated;
use crate::{Bounds, Error, Surface, Vec2, smoothstep};

// Lengths are shares of the stroke's size: the longer side of its bounding box.

/// The distance between the points of a stroke or an outline.
const SPACING: f64 = 0.008;
/// A very long scribble is sampled more coarsely, to stay within this many points.
const MOST_POINTS: f64 = 4000.0;
/// Smoothing that takes out the shake of a hand and the steps of pixels.
const SMOOTHING: f64 = 0.013;
/// Wider smoothing for plump bodies. It applies where it moves the outline by less than the
/// multiple of the body's radius that follows.
const CALMING: f64 = 0.06;
const WOBBLE: f64 = 0.045;
/// No part of a shape is thinner than twice this, so that it can hold a round mesh.
const THINNEST: f64 = 0.018;
/// Gaps and slits up to twice this wide are closed.
const WELD: f64 = 0.007;
/// The radius of the tube that a straight line becomes when no pen is given.
const LINE_RADIUS: f64 = 0.085;
/// With no pen, an open stroke shorter than this many metres is a dot, and becomes a ball of
/// the radius that follows.
const DOT_SIZE: f64 = 0.01;
const DOT_RADIUS: f64 = 0.03;
/// Coordinates beyond this could not be squared, or written as the `f32` of a model file.
const FARTHEST: f64 = 1e12;

/// A simple, smooth polygon.
#[derive(Debug, Clone)]
pub struct Outline {
    /// The outer edge, counter-clockwise, and then any holes, clockwise. Evenly spaced, about the
    /// origin and of about unit size.
    pub(crate) rings: Vec<Vec<Vec2>>,
    /// Triangles between the rings' points.
    pub(crate) inside: Surface,
    /// A point `p` of a ring stands for `centre + size * p`.
    pub(crate) centre: Vec2,
    pub(crate) size: f64,
}

impl Outline {
    /// Reads a raw pointer path. `pen` is the radius that lines and dots get; without it, a
    /// line's radius suits its length.
    pub fn from_stroke(stroke: &[Vec2], pen: Option<f64>) -> Result<Self, Error> {
        if !stroke.iter().flatten().chain(&pen).all(|value| value.abs() < FARTHEST) {
            return Err(Error::NotFinite);
        }
        let bounds = Bounds::of(stroke.iter().map(|point| point.push(0.0))).ok_or(Error::EmptyStroke)?;
        let (centre, size) = (bounds.centre().xy(), bounds.extent().max());
        let ball = || Self::ball(centre, pen.unwrap_or(DOT_RADIUS));
        if size <= pen.unwrap_or(0.0).max(1e-9) {
            return ball();
        }
        // Snapping to a fine lattice makes the result the same at any scale and place.
        let snap = |value: f64| (value * 65536.0).round() / 65536.0;
        let path: Vec<Vec2> = stroke.iter().map(|point| ((point - centre) / size).map(snap)).collect();
        let path = polyline::resample(&path, SPACING.max(polyline::length(&path) / MOST_POINTS));
        let ink = closing::read(&path);
        if !ink.closed && pen.is_none() && size < DOT_SIZE {
            return ball();
        }
        let radius = |filled: &Grid| line_radius(&ink, filled, pen.map(|pen| snap(pen / size))).max(THINNEST);
        Self::around(&ink, radius, centre, size)
    }

    /// `radius` is given what the ink encloses, and says how thick its lines are to be.
    fn around(ink: &Ink, radius: impl FnOnce(&Grid) -> f64, centre: Vec2, size: f64) -> Result<Self, Error> {
        let filled = Grid::filled(ink, WELD);
        let radius = radius(&filled);
        // A wider weld unties the rare outline that smoothing has made touch itself.
        let bolder = [2.0, 4.0, 8.0].into_iter().map(|boldness| (boldness, Grid::filled(ink, WELD * boldness)));
        std::iter::once((1.0, filled))
            .chain(bolder)
            .map(|(boldness, filled)| trace(ink, &filled, radius.max(THINNEST * (boldness - 1.0)), WELD * boldness))
            .find_map(|rings| Self::of_rings(rings, centre, size).ok())
            .ok_or(Error::Tangled)
    }

    fn of_rings(rings: Vec<Vec<Vec2>>, centre: Vec2, size: f64) -> Result<Self, Error> {
        Ok(Self { inside: Triangulated::new(&rings)?.surface(), rings, centre, size })
    }

    fn ball(centre: Vec2, radius: f64) -> Result<Self, Error> {
        let ring = (0..256)
            .map(|i| f64::from(i) * TAU / 256.0)
            .map(|angle| Vec2::new(angle.cos(), angle.sin()) / 2.0)
            .collect();
        Self::of_rings(vec![ring], centre, 2.0 * radius)
    }

    /// The distance from a point to the outline.
    pub(crate) fn clearance(&self, point: Vec2) -> f64 {
        /// Points are evenly spaced, so none of a run this long is much nearer than its middle.
        const RUN: usize = 8;
        let to_ring = |ring: &Vec<Vec2>| {
            let middles: Vec<f64> = ring.chunks(RUN).map(|run| (run[run.len() / 2] - point).norm_squared()).collect();
            let nearest = middles.iter().copied().fold(f64::INFINITY, f64::min).sqrt();
            let limit = (nearest + 0.75 * RUN as f64 * (ring[1] - ring[0]).norm().max(SPACING)).powi(2);
            let near = (0..middles.len()).filter(|&run| middles[run] <= limit);
            let edges = near.flat_map(|run| run * RUN..ring.len().min((run + 1) * RUN));
            let squared = |at: usize| {
                (point - polyline::nearest_on_segment(point, ring[at], *ring.get(at + 1).unwrap_or(&ring[0])))
                    .norm_squared()
            };
            edges.map(squared).fold(f64::INFINITY, f64::min)
        };
        self.rings.iter().map(to_ring).fold(f64::INFINITY, f64::min).sqrt()
    }
}

/// How thick lines become: a bare line is a plump tube, and a whisker on a body stays slim.
fn line_radius(ink: &Ink, filled: &Grid, pen: Option<f64>) -> f64 {
    let length: f64 = ink.paths.iter().map(|path| polyline::length(path)).sum();
    let tube = pen.unwrap_or(LINE_RADIUS / length.max(1.0).sqrt());
    let enclosed = filled.area() - 2.0 * WELD * length;
    let body = if ink.closed { smoothstep(0.005, 0.025, enclosed) } else { smoothstep(0.02, 0.2, enclosed) };
    tube + (THINNEST - tube) * body
}

/// The edge of what the ink encloses, thickened to at least `radius`.
fn trace(ink: &Ink, filled: &Grid, radius: f64, weld: f64) -> Vec<Vec<Vec2>> {
    let mut grid = filled.widened(radius + weld);
    let depths = grid.depths();
    for path in &ink.paths {
        // A disc rolls along the ink, pushed inwards where there is room. Along a plump body it
        // stays within the fill; along a line, a spike or a crossing it adds the missing width.
        let pushes: Vec<Vec2> = path.iter().map(|&point| depths.push_inwards(point, radius, weld)).collect();
        let centres: Vec<Vec2> = path.iter().zip(pushes).map(|(point, push)| point + push).collect();
        grid.stamp(&polyline::smooth(&centres, |_| SMOOTHING.max(radius / 2.0) / SPACING), radius + weld);
    }
    grid.fill_holes(&ink.holes);
    grid.contours(4.0 * weld).iter().map(|ring| refine(ring, &depths, weld)).collect()
}

/// Smooths a traced ring, and takes off the width that welding added.
fn refine(ring: &[Vec2], depths: &Grid, weld: f64) -> Vec<Vec2> {
    let ring = calm(&polyline::smooth_loop(&polyline::resample_loop(ring, SPACING), SMOOTHING / SPACING), depths);
    let count = ring.len();
    let inwards = |i: usize| {
        left_of(ring[(i + 1) % count] - ring[(i + count - 1) % count]).try_normalize(0.0).unwrap_or_default()
    };
    let unwelded: Vec<Vec2> = (0..count).map(|i| ring[i] + inwards(i) * weld).collect();
    polyline::smooth_loop(&polyline::resample_loop(&unwelded, SPACING), 1.2)
}

/// Irons out slight wobbles along plump bodies, where they would show as lumps. Corners, ears and
/// thin limbs, which the same smoothing would change a lot, are left alone.
fn calm(ring: &[Vec2], depths: &Grid) -> Vec<Vec2> {
    let (count, smooth) = (ring.len(), polyline::smooth_loop(ring, CALMING / SPACING));
    // For each point, how far smoothing moves it and how plump the body is behind it.
    let measures: Vec<Vec2> = (0..count)
        .map(|i| {
            let inwards = left_of(smooth[(i + 1) % count] - smooth[i]).try_normalize(0.0).unwrap_or_default();
            Vec2::new((smooth[i] - ring[i]).dot(&inwards).powi(2), depths.deepest_along(ring[i], inwards))
        })
        .collect();
    (polyline::blur_loop(&measures, CALMING / SPACING / 2.0).iter().enumerate())
        .map(|(i, measure)| {
            smooth[i].lerp(&ring[i], smoothstep(0.5, 1.5, measure.x.sqrt() / (WOBBLE * measure.y).max(1e-9)))
        })
        .collect()
}
