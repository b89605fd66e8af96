//! Paths as lists of points, in the plane or in space.

use nalgebra::SVector;

use crate::Vec2;

type Point<const D: usize> = SVector<f64, D>;

/// How far along the segment from `a` to `b`, from 0 to 1, its nearest point to `point` lies.
pub fn along_segment<const D: usize>(point: Point<D>, a: Point<D>, b: Point<D>) -> f64 {
    let span = b - a;
    let length_squared = span.norm_squared();
    if length_squared > 0.0 { ((point - a).dot(&span) / length_squared).clamp(0.0, 1.0) } else { 0.0 }
}

pub fn nearest_on_segment<const D: usize>(point: Point<D>, a: Point<D>, b: Point<D>) -> Point<D> {
    a + (b - a) * along_segment(point, a, b)
}

pub fn distance_to_segment<const D: usize>(point: Point<D>, a: Point<D>, b: Point<D>) -> f64 {
    (point - nearest_on_segment(point, a, b)).norm()
}

pub fn length<const D: usize>(path: &[Point<D>]) -> f64 {
    path.windows(2).map(|pair| (pair[1] - pair[0]).norm()).sum()
}

/// Evenly spaced points about `step` apart, with both ends kept.
pub fn resample<const D: usize>(path: &[Point<D>], step: f64) -> Vec<Point<D>> {
    let costs: Vec<f64> = path.windows(2).map(|pair| (pair[1] - pair[0]).norm() / step).collect();
    resample_by(path, &costs)
}

/// Points spaced so that each step costs about 1, given the cost of each segment of `path`.
pub(crate) fn resample_by<const D: usize>(path: &[Point<D>], costs: &[f64]) -> Vec<Point<D>> {
    let (Some(&first), Some(&last)) = (path.first(), path.last()) else {
        return Vec::new();
    };
    let total: f64 = costs.iter().sum();
    let steps = (total.round() as usize).max(1);
    let mut points = vec![first];
    let mut spent = 0.0;
    for (pair, &cost) in path.windows(2).zip(costs) {
        while points.len() < steps {
            let wanted = total * points.len() as f64 / steps as f64;
            if wanted >= spent + cost {
                break;
            }
            points.push(pair[0].lerp(&pair[1], (wanted - spent) / cost));
        }
        spent += cost;
    }
    points.push(last);
    points
}

/// A smooth curve through the points: a centripetal Catmull-Rom spline, which makes no loops of
/// its own. If the last point repeats the first, it closes smoothly.
pub fn spline_through(points: &[Vec2]) -> Vec<Vec2> {
    const STEPS: u32 = 12;
    let mut points = points.to_vec();
    points.dedup();
    let [first, second, .., last] = points[..] else { return points };
    let before_last = points[points.len() - 2];
    let (before, after) =
        if first == last { (before_last, second) } else { (2.0 * first - second, 2.0 * last - before_last) };
    let mut curve = vec![first];
    for &[a, b, c, d] in [&[before], &points[..], &[after]].concat().array_windows() {
        let [ab, bc, cd] = [b - a, c - b, d - c].map(|span| span.norm().sqrt());
        let leaving = ((b - a) / ab - (c - a) / (ab + bc) + (c - b) / bc) * bc;
        let arriving = ((c - b) / bc - (d - b) / (bc + cd) + (d - c) / cd) * bc;
        let along =
            |t: f64| b.lerp(&c, t * t * (3.0 - 2.0 * t)) + (leaving * (1.0 - t) - arriving * t) * (t * (1.0 - t));
        curve.extend((1..=STEPS).map(|step| along(f64::from(step) / f64::from(STEPS))));
    }
    curve
}

/// Gaussian smoothing of an open path that keeps its ends. `width` gives the standard deviation,
/// in points, at each point.
pub(crate) fn smooth<const D: usize>(path: &[Point<D>], width: impl Fn(usize) -> f64) -> Vec<Point<D>> {
    (0..path.len()).map(|i| blur(width(i), i.min(path.len() - 1 - i), path[i], |k| path[i - k] + path[i + k])).collect()
}

/// Gaussian smoothing of a closed loop, with a standard deviation of `width` points.
pub(crate) fn blur_loop(ring: &[Vec2], width: f64) -> Vec<Vec2> {
    let count = ring.len();
    let padded = [ring, ring, ring].concat();
    (count..2 * count).map(|i| blur(width, count / 2, padded[i], |k| padded[i - k] + padded[i + k])).collect()
}

/// [`blur_loop`], giving back what it would shrink.
pub(crate) fn smooth_loop(ring: &[Vec2], width: f64) -> Vec<Vec2> {
    let once = blur_loop(ring, width);
    once.iter().zip(blur_loop(&once, width)).map(|(once, twice)| 2.0 * once - twice).collect()
}

/// A Gaussian mean of `centre` and the pairs of values at up to `most` steps to either side.
fn blur<const D: usize>(width: f64, most: usize, centre: Point<D>, pair: impl Fn(usize) -> Point<D>) -> Point<D> {
    let (mut sum, mut total) = (centre, 1.0);
    // Each weight is the last one times a ratio, which itself shrinks by a constant factor.
    let mut ratio = (-0.5 / (width * width)).exp();
    let (mut weight, shrink) = (1.0, ratio * ratio);
    for k in 1..=most.min((2.5 * width) as usize) {
        weight *= ratio;
        ratio *= shrink;
        sum += pair(k) * weight;
        total += 2.0 * weight;
    }
    sum / total
}

/// The edges of a closed loop, the last one returning to the start.
pub(crate) fn loop_edges<T: Copy>(ring: &[T]) -> impl Iterator<Item = (T, T)> {
    ring.iter().copied().zip(ring.iter().copied().cycle().skip(1))
}

/// Evenly spaced points around a closed loop, with no point repeated.
pub(crate) fn resample_loop(ring: &[Vec2], step: f64) -> Vec<Vec2> {
    let mut points = resample(&[ring, &ring[..1]].concat(), step);
    points.pop();
    points
}

/// Positive for a counter-clockwise loop.
pub(crate) fn signed_area(ring: &[Vec2]) -> f64 {
    loop_edges(ring).map(|(a, b)| a.perp(&b)).sum::<f64>() / 2.0
}

/// A quarter turn counter-clockwise.
pub(crate) fn left_of(direction: Vec2) -> Vec2 {
    Vec2::new(-direction.y, direction.x)
}

/// Whether a point is inside a closed loop, by the even-odd rule.
pub fn encloses(ring: &[Vec2], point: Vec2) -> bool {
    let crosses = |&(a, b): &(Vec2, Vec2)| {
        (a.y > point.y) != (b.y > point.y) && point.x < a.x + (b.x - a.x) * (point.y - a.y) / (b.y - a.y)
    };
    loop_edges(ring).filter(crosses).count() % 2 == 1
}
