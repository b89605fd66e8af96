//! Strokes, laid on a grid. Every length from here on is in its pixels.

use doodlebone_geometry::{Bounds, Mask, Vec2, polyline};

/// The drawing's longer side.
pub(crate) const SIZE: f64 = 200.0;
const MARGIN: f64 = 8.0;
/// Wide enough that a fill cannot leak through a slanting line.
pub(crate) const INK_RADIUS: f64 = 1.0;
/// The distance between a stroke's points, unless that would make more of them than the number that follows.
const STEP: f64 = 1.5;
const MOST_POINTS: f64 = 6000.0;

/// Where the grid lies in the plane of the strokes.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Grid {
    corner: Vec2,
    /// The side of a pixel.
    pub pixel: f64,
}

impl Grid {
    /// `None` if the points have no extent.
    pub fn around<'a>(points: impl Iterator<Item = &'a Vec2>) -> Option<Self> {
        let bounds = Bounds::of(points.map(|point| point.push(0.0)))?;
        Some(Self { corner: bounds.min.xy(), pixel: bounds.extent().max() / SIZE }).filter(|grid| grid.pixel > 1e-11)
    }

    pub fn to_plane(self, point: Vec2) -> Vec2 {
        point.add_scalar(-MARGIN) * self.pixel + self.corner
    }

    pub fn to_pixels(self, point: Vec2) -> Vec2 {
        ((point - self.corner) / self.pixel).add_scalar(MARGIN)
    }

    /// Evenly spaced, and lightly smoothed. No stroke may be empty.
    pub fn lay(self, strokes: &[&[Vec2]]) -> Vec<Stroke> {
        // Snapping to a fine lattice makes the result the same at any scale and place.
        let snapped = |&point: &Vec2| self.to_pixels(point).map(|value| (value * 64.0).round() / 64.0);
        let paths: Vec<Vec<Vec2>> = strokes.iter().map(|stroke| stroke.iter().map(snapped).collect()).collect();
        let step = STEP.max(paths.iter().map(|path| polyline::length(path)).sum::<f64>() / MOST_POINTS);
        paths.iter().map(|path| Stroke::new(smoothed(&polyline::resample(path, step), 2))).collect()
    }
}

/// A path with each point but the ends moved towards its neighbours, `rounds` times.
pub(crate) fn smoothed<T>(path: &[T], rounds: usize) -> Vec<T>
where
    T: Copy + std::ops::Add<Output = T> + std::ops::Mul<f64, Output = T>,
{
    let mut path = path.to_vec();
    for _ in 0..rounds {
        let before = path.clone();
        for (at, &[a, b, c]) in before.array_windows().enumerate() {
            path[at + 1] = (a + c) * 0.25 + b * 0.5;
        }
    }
    path
}

pub(crate) fn blank() -> Mask {
    let side = (SIZE + 2.0 * MARGIN) as usize;
    Mask::from_fn(side, side, |_| false)
}

pub(crate) fn extent(points: &[Vec2]) -> Vec2 {
    Bounds::of(points.iter().map(|point| point.push(0.0))).map_or(Vec2::zeros(), |bounds| bounds.extent().xy())
}

pub(crate) fn mean(points: &[Vec2]) -> Vec2 {
    points.iter().sum::<Vec2>() / points.len() as f64
}

/// From a point to the nearest of some others.
pub(crate) fn distance(point: Vec2, others: &[Vec2]) -> f64 {
    others
        .iter()
        .map(|other| (other - point).norm_squared())
        .fold(f64::INFINITY, |a, b| if b < a { b } else { a })
        .sqrt()
}

#[derive(Debug, Clone)]
pub(crate) struct Stroke {
    /// At least two.
    pub points: Vec<Vec2>,
    pub length: f64,
}

impl Stroke {
    pub fn new(points: Vec<Vec2>) -> Self {
        Self { length: polyline::length(&points), points }
    }

    pub fn ends(&self) -> [Vec2; 2] {
        [self.points[0], self.points[self.points.len() - 1]]
    }

    /// The distance between its ends, as a share of its length.
    pub fn opening(&self) -> f64 {
        let [start, end] = self.ends();
        (end - start).norm() / self.length.max(f64::MIN_POSITIVE)
    }

    /// Whether it is bent like a U, a V or an O, rather than being straight or wavy.
    pub fn goes_round(&self) -> bool {
        let ([start, end], middle) = (self.ends(), mean(&self.ends()));
        // The line between its ends cuts it into stretches, and the area of each counts to one side or the other.
        let is_left = |point: &Vec2| (end - start).perp(&(point - start)) > 0.0;
        let crosses = |a: &Vec2, b: &Vec2| is_left(a) != is_left(b) && (a - middle).norm() < (end - middle).norm();
        let area =
            |stretch: &[Vec2]| stretch.array_windows().map(|&[a, b]| (a - middle).perp(&(b - middle))).sum::<f64>();
        let areas = || self.points.chunk_by(|a, b| !crosses(a, b)).map(area);
        self.opening() < 0.7 && areas().sum::<f64>().abs() > 0.6 * areas().map(f64::abs).sum::<f64>()
    }
}
