//! Decides which strokes belong to one creature.

use doodlebone_geometry::{Groups, Vec2, polyline};

use crate::ink::{distance, extent, mean};

/// Strokes belong together across a gap of up to this share of the larger group's size.
const NEAR: f64 = 0.17;
/// A stroke is tried at about this many points.
const SAMPLES: f64 = 48.0;

/// Whether there is ink in nearly every direction from a point.
fn surrounds(ink: &[Vec2], point: Vec2) -> bool {
    let sector = |other: &Vec2| {
        let way = other - point;
        1_u8 << (usize::from(way.x > 0.0) + 2 * usize::from(way.y > 0.0) + 4 * usize::from(way.x.abs() > way.y.abs()))
    };
    ink.iter().map(sector).fold(0, |all, own| all | own).count_ones() >= 7
}

/// The indices of the strokes of each creature, in order. No stroke may be empty.
pub fn groups(strokes: &[Vec<Vec2>]) -> Vec<Vec<usize>> {
    let sampled = |stroke: &Vec<Vec2>| match polyline::length(stroke) {
        0.0 => vec![stroke[0]],
        length => polyline::resample(stroke, length / SAMPLES.min(4000.0 / strokes.len() as f64).max(1.0)),
    };
    let mut groups: Vec<(Vec<usize>, Vec<Vec2>)> =
        strokes.iter().map(sampled).enumerate().map(|(index, ink)| (vec![index], ink)).collect();
    loop {
        let (mut joined, mut has_joined) = (Groups::new(groups.len()), false);
        let measures: Vec<(f64, Vec2)> = groups.iter().map(|group| (extent(&group.1).max(), mean(&group.1))).collect();
        for (a, b) in (0..groups.len()).flat_map(|a| (0..a).map(move |b| (a, b))) {
            let (large, small) = if measures[a].0 > measures[b].0 { (a, b) } else { (b, a) };
            let ((size, centre), ink) = (measures[large], &groups[large].1);
            let belongs = || {
                groups[small].1.iter().any(|&point| distance(point, ink) <= NEAR * size)
                    || surrounds(ink, measures[small].1)
            };
            if (centre - measures[small].1).norm() <= 3.0 * size && joined.leader(a) != joined.leader(b) && belongs() {
                has_joined |= joined.join(a, b);
            }
        }
        if !has_joined {
            groups.iter_mut().for_each(|group| group.0.sort_unstable());
            return groups.into_iter().map(|group| group.0).collect();
        }
        for own in (0..groups.len()).rev() {
            let (leader, (members, ink)) = (joined.leader(own), std::mem::take(&mut groups[own]));
            groups[leader].0.extend(members);
            groups[leader].1.extend(ink);
        }
        groups.retain(|group| !group.0.is_empty());
    }
}

/// [`groups`], but no more than `most`: each of the smallest beyond those goes with its nearest.
pub fn groups_at_most(strokes: &[Vec<Vec2>], most: usize) -> Vec<Vec<usize>> {
    let ink = |group: &[usize]| group.iter().flat_map(|&stroke| &strokes[stroke]).copied().collect::<Vec<_>>();
    let mut groups = groups(strokes);
    groups.sort_by_cached_key(|group| std::cmp::Reverse(extent(&ink(group)).max().to_bits()));
    let (surplus, centres) = (
        groups.split_off(most.max(1).min(groups.len())),
        groups.iter().map(|group| mean(&ink(group))).collect::<Vec<_>>(),
    );
    for group in surplus {
        let centre = mean(&ink(&group));
        let nearest =
            (0..centres.len()).min_by(|&a, &b| (centres[a] - centre).norm().total_cmp(&(centres[b] - centre).norm()));
        groups[nearest.unwrap_or(0)].extend(group);
    }
    groups.iter_mut().for_each(|group| group.sort_unstable());
    groups
}
