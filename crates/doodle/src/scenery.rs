//! Finds the strokes that are near a creature but no part of it: the ground, and writing.

use doodlebone_geometry::{Vec2, polyline};

use crate::ink::{distance, extent, mean};

/// A ground line is this straight and this level, and stands out at both ends by this share of the creature's width.
const STRAIGHT: f64 = 0.85;
const LEVEL: f64 = 0.15;
const BEYOND: f64 = 0.04;
/// A word has at least this many strokes, none taller than the share of the creature that follows.
const FEWEST_LETTERS: usize = 3;
const TALLEST_LETTER: f64 = 0.5;
/// It keeps this share of the creature's size clear of it.
const CLEAR: f64 = 0.03;
/// A scribble of more strokes is not searched.
const MOST_STROKES: usize = 80;

/// Whether a stroke is a level line under all the others, which reaches beyond them on both sides.
fn is_ground(strokes: &[&[Vec2]], own: usize) -> bool {
    let (line, span) = (strokes[own], extent(strokes[own]));
    if span.x < STRAIGHT * polyline::length(line) || span.y > LEVEL * span.x || strokes.len() < 3 {
        return false;
    }
    let others: Vec<Vec2> =
        strokes.iter().enumerate().filter(|other| other.0 != own).flat_map(|other| *other.1).copied().collect();
    let low = |points: &[Vec2]| points.iter().fold(points[0], |low, point| low.inf(point));
    let (corner, body) = (low(&others), extent(&others));
    let [before, after] = [corner.x - low(line).x, low(line).x + span.x - corner.x - body.x];
    own > 0 && mean(line).y < corner.y + 0.12 * body.y && before.min(after) > BEYOND * body.x
}

/// Whether some strokes run from left to right along a level line, clear of all the others and outside
/// them, with both curves and straight lines or corners among them. A row of legs is straight, and a row of spots is round.
fn is_word(word: &[&[Vec2]], others: &[Vec2]) -> bool {
    let (ink, size) = (word.concat(), extent(others));
    let (span, lengths) = (extent(&ink), || word.iter().map(|stroke| (polyline::length(stroke), stroke)));
    let openings = || {
        lengths().filter(|own| own.0 > 0.3 * span.y).map(|(length, own)| (own[0] - own[own.len() - 1]).norm() / length)
    };
    let beside = |point: &Vec2, side: Vec2| {
        others.iter().any(|other| (other - point).dot(&side) > 3.0 * (other - point).perp(&side).abs())
    };
    span.y < TALLEST_LETTER * size.max()
        && span.x > 1.3 * span.y
        && word.array_windows().all(|[a, b]| (-0.4 * span.y..1.3 * span.y).contains(&(mean(b).x - mean(a).x)))
        && openings().filter(|&opening| opening < 0.75).count() >= 2
        && openings().any(|opening| opening > 0.3)
        && lengths().filter(|(_, own)| extent(own).y > 0.35 * span.y).count() >= FEWEST_LETTERS
        && !(beside(&mean(&ink), Vec2::y()) && beside(&mean(&ink), -Vec2::y()))
        && ink.iter().all(|&point| distance(point, others) > CLEAR * size.max())
}

/// The indices of those strokes. Writing is looked for among the first strokes and among the last.
pub(crate) fn scenery(strokes: &[&[Vec2]]) -> Vec<usize> {
    let count = strokes.len();
    let runs = (FEWEST_LETTERS..count).rev().flat_map(|length| [count - length..count, 0..length]);
    let step = strokes.iter().map(|stroke| polyline::length(stroke)).sum::<f64>() / 600.0;
    let searched = if count <= MOST_STROKES && step > 0.0 { count } else { 0 };
    let even: Vec<Vec<Vec2>> = strokes.iter().take(searched).map(|stroke| polyline::resample(stroke, step)).collect();
    let is_writing = |run: &std::ops::Range<usize>| {
        let word: Vec<&[Vec2]> = even[run.clone()].iter().map(Vec::as_slice).collect();
        is_word(&word, &[even[..run.start].concat(), even[run.end..].concat()].concat())
    };
    let writing = runs.filter(|_| searched > 0).find(is_writing).unwrap_or_default();
    let rest: Vec<usize> = (0..count).filter(|own| !writing.contains(own)).collect();
    let kept: Vec<&[Vec2]> = rest.iter().map(|&own| strokes[own]).collect();
    writing.chain((0..kept.len()).filter(|&own| is_ground(&kept, own)).map(|own| rest[own])).collect()
}
