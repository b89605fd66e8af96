//! Decides whether a stroke is an outline or a line, and where an outline closes.
//!
//! Lengths are shares of the stroke's size.

use crate::{Vec2, polyline, smoothstep};

/// Ends this near to each other were meant to meet.
const NEAR_MISS: f64 = 0.22;
/// Ends further apart still meet if the stroke goes round, and the gap is at most this share of
/// the stroke's length and at most the width that follows: a U closes, an arc does not.
const GAP_PER_LENGTH: f64 = 0.25;
const WIDEST_GAP: f64 = 0.8;
/// Two places on the stroke this close together touch.
const TOUCHING: f64 = 0.015;
/// Ends that run the same way, this far apart at most, are one line drawn twice.
const SIDE_BY_SIDE: f64 = 0.08;
/// The cosine within which they run the same way. Ends that meet more steeply make a corner, and stay.
const SAME_WAY: f64 = 0.7;
/// An end that runs on past the place where the outline closed, by no more than this, is trimmed.
const LONGEST_OVERSHOOT: f64 = 0.16;
/// An end that stops this near to the far half of the stroke is joined to it, as in a 6.
const BRIDGE: f64 = 0.12;

pub(super) struct Ink {
    /// The stroke and the lines that close it. Together they are connected.
    pub paths: Vec<Vec<Vec2>>,
    /// A point in each enclosed area that stays empty.
    pub holes: Vec<Vec2>,
    /// Whether the stroke is an outline.
    pub closed: bool,
}

/// `path` is evenly sampled.
pub(super) fn read(path: &[Vec2]) -> Ink {
    let step = polyline::length(path) / (path.len() - 1) as f64;
    let trimmed = trim_overshoots(path, (LONGEST_OVERSHOOT / step) as usize);
    let (start, end) = (trimmed[0], trimmed[trimmed.len() - 1]);
    let line = |from: Vec2, to: Vec2| polyline::resample(&[from, to], step);
    if ends_meet(trimmed) {
        return Ink { paths: vec![splice(trimmed, step)], holes: Vec::new(), closed: true };
    }
    let (first_half, second_half) = trimmed.split_at(trimmed.len() / 2);
    let bridge = |tip: Vec2, far_half: &[Vec2]| {
        let nearest = far_half.iter().min_by(|a, b| (*a - tip).norm().total_cmp(&(*b - tip).norm()))?;
        ((nearest - tip).norm() < BRIDGE).then(|| line(tip, *nearest))
    };
    let paths = [Some(trimmed.to_vec()), bridge(start, second_half), bridge(end, first_half)];
    Ink { paths: paths.into_iter().flatten().collect(), holes: Vec::new(), closed: false }
}

/// Cuts off what runs on after the stroke's end has met its beginning.
fn trim_overshoots(path: &[Vec2], most_points: usize) -> &[Vec2] {
    let last = path.len() - 1;
    let most = most_points.min(last / 8);
    let pairs = (0..=most).flat_map(|start| (last - most..=last).map(move |end| (start, end)));
    let gap = |&(start, end): &(usize, usize)| (path[start] - path[end]).norm();
    // Where the ends run side by side, the slight preference keeps as much of them as it can.
    let cost = |pair: &(usize, usize)| gap(pair) + 0.2 * TOUCHING * (pair.0 + last - pair.1) as f64 / (most + 1) as f64;
    match pairs
        .filter(|pair| gap(pair) < TOUCHING || run_side_by_side(path, pair.0, pair.1))
        .min_by(|a, b| cost(a).total_cmp(&cost(b)))
    {
        Some((start, end)) => &path[start..=end],
        None => path,
    }
}

fn direction(path: &[Vec2], at: usize) -> Vec2 {
    (path[(at + 4).min(path.len() - 1)] - path[at.saturating_sub(4)]).try_normalize(0.0).unwrap_or_default()
}

fn run_side_by_side(path: &[Vec2], a: usize, b: usize) -> bool {
    (path[a] - path[b]).norm() < SIDE_BY_SIDE && direction(path, a).dot(&direction(path, b)) > SAME_WAY
}

/// Closes a path. Ends that just miss sideways are eased towards each other, so as to leave no step.
fn splice(path: &[Vec2], step: f64) -> Vec<Vec2> {
    /// The easing is spread over this multiple of the miss, at each end.
    const EASING: f64 = 6.0;
    let (mut path, last) = (path.to_vec(), path.len() - 1);
    if run_side_by_side(&path, 0, last) {
        let across = polyline::left_of(direction(&path, 0) + direction(&path, last)).normalize();
        let miss = across * across.dot(&(path[last] - path[0]));
        let reach = ((EASING * miss.norm() / step) as usize).min(last / 4);
        for i in 0..reach {
            let shift = miss / 2.0 * smoothstep(reach as f64, 0.0, i as f64);
            path[i] += shift;
            path[last - i] -= shift;
        }
    }
    path.extend(polyline::resample(&[path[last], path[0]], step));
    path
}

pub(super) fn ends_meet(path: &[Vec2]) -> bool {
    let (start, end) = (path[0], path[path.len() - 1]);
    let gap = (end - start).norm();
    if gap < NEAR_MISS {
        return true;
    }
    // Seen from the gap, an outline sweeps round one way, and a zigzag sweeps to and fro.
    let middle = (start + end) / 2.0;
    let sweeps = || path.windows(2).map(|pair| (pair[0] - middle).perp(&(pair[1] - middle)));
    let goes_round = sweeps().sum::<f64>().abs() > 0.4 * sweeps().map(f64::abs).sum::<f64>();
    goes_round && gap < WIDEST_GAP && gap < GAP_PER_LENGTH * polyline::length(path)
}
