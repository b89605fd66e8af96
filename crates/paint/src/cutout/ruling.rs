//! Takes the printed lines off a page: ruled, squared or dashed, at any slant, and a little bowed.
//!
//! Hough's transform proposes lines, and each is followed across the page. What a hand draws does
//! not run from one edge of the sheet to the other, side by side with others like it.

use std::f64::consts::PI;

use doodlebone_geometry::{Mask, Vec2};
use rayon::prelude::*;

use super::longer_side;
use super::plane::{Plane, percentile};
use crate::Picture;

/// In the mask's pixels: the half-width of the widest rule, the length of the blocks in which one is
/// followed, and how far it may stray from straight.
const RADIUS: usize = 3;
const BLOCK: usize = 16;
const STRAY: usize = 4;
const FAINTEST: f64 = 0.022;
const ANGLES: usize = 600;
/// These bound the work.
const MOST_VOTERS: usize = 14_000;
const MOST_TRIED: usize = 900;
/// Rules are the likeliest lines, so a page has none if these many tries find none.
const FIRST_TRIES: usize = 40;
/// A ruling has this many lines within so many radians of each other.
const FAMILY: usize = 5;
const ALIKE: f64 = 0.2;

struct Rule {
    /// A point for each pixel of its length.
    points: Vec<Vec2>,
    normal: Vec2,
    /// The share of its way across the sheet on which it shows.
    presence: f64,
}

/// The unit normal and the offset of each line that many dark pixels lie on, the likeliest first.
fn proposed(dark: &Mask) -> Vec<(Vec2, f64)> {
    let (all, reach) = (dark.count(), Vec2::new(dark.width() as f64, dark.height() as f64).norm());
    // A hash picks the voters, as a stride could fall in step with the ruling.
    let votes = |&(index, _): &(usize, Vec2)| {
        (index as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32 < (MOST_VOTERS as u64) * (1 << 32) / all as u64
    };
    let voters: Vec<[f32; 2]> =
        dark.points().enumerate().filter(votes).map(|(_, point)| [point.x as f32, point.y as f32]).collect();
    let least = 0.12 * longer_side(dark) * voters.len() as f64 / all.max(1) as f64;
    let peaks_at = |step: usize| {
        let ((y, x), mut peaks) = ((PI * step as f64 / ANGLES as f64).sin_cos(), Vec::new());
        let normal = Vec2::new(x, y);
        let (mut counts, [nx, ny]) = (vec![0_u16; 2 * reach as usize + 8], [normal.x as f32, normal.y as f32]);
        voters.iter().for_each(|[x, y]| counts[(x * nx + y * ny + reach as f32 + 3.5) as usize] += 1);
        for (at, &[a, b, c, d, e, f, g]) in counts.array_windows().enumerate() {
            let excess = f64::from(c + d + e) - 0.75 * f64::from(a + b + f + g);
            peaks.extend((d >= c && d > e && excess > least).then_some((excess, normal, at as f64 - reach)));
        }
        peaks
    };
    let mut peaks: Vec<_> = (0..ANGLES).into_par_iter().flat_map_iter(peaks_at).collect();
    peaks.sort_by(|a, b| b.0.total_cmp(&a.0));
    peaks.into_iter().map(|(_, normal, offset)| (normal, offset)).collect()
}

/// Follows a straight guess across the sheet, block by block, by dynamic programming.
fn followed(dark: &Mask, within: &Mask, (normal, offset): (Vec2, f64)) -> Option<Rule> {
    let (along, size) = (Vec2::new(-normal.y, normal.x), Vec2::new(dark.width() as f64, dark.height() as f64));
    let is_on_sheet =
        |point: &Vec2| Vec2::zeros() <= *point && point.add_scalar(1.0) <= size && within.get(within.pixel(*point));
    let reach = size.norm() as i32;
    let straight: Vec<Vec2> =
        (-reach..reach).map(|step| normal * offset + along * f64::from(step)).filter(is_on_sheet).collect();
    let shift = |place: usize| place as f64 - STRAY as f64;
    let cover = |block: &[Vec2], place: usize| {
        block.iter().filter(|&point| dark.get(dark.pixel(point + normal * shift(place)))).count() as f64
            / block.len() as f64
    };
    let blocks: Vec<&[Vec2]> = straight.chunks(BLOCK).collect();
    if blocks.len() < 3 {
        return None;
    }
    let mut ways: Vec<(f64, Vec<usize>)> = vec![(0.0, Vec::new()); 2 * STRAY + 1];
    for block in &blocks {
        let onwards = |place: usize| {
            let gain = |from: usize| ways[from].0 - 0.25 * f64::from(from != place);
            let from = (place.saturating_sub(1)..ways.len().min(place + 2))
                .max_by(|&a, &b| gain(a).total_cmp(&gain(b)))
                .unwrap_or(place);
            (gain(from) + cover(block, place) - 0.01 * shift(place).abs(), [&ways[from].1[..], &[place]].concat())
        };
        ways = (0..ways.len()).map(onwards).collect();
    }
    let places = ways.into_iter().max_by(|a, b| a.0.total_cmp(&b.0))?.1;
    let shows: Vec<bool> = blocks.iter().zip(&places).map(|(block, &place)| cover(block, place) > 0.42).collect();
    let presence = shows.iter().filter(|&&shows| shows).count() as f64 / shows.len() as f64;
    // A coloured figure may hide its middle.
    let reaches_both_edges =
        [&shows[..2], &shows[shows.len() - 3..shows.len() - 1]].iter().all(|end| *end == [true; 2]);
    let points = straight.iter().enumerate().map(|(at, point)| point + normal * shift(places[at / BLOCK])).collect();
    (presence > if reaches_both_edges { 0.45 } else { 0.75 }).then_some(Rule { points, normal, presence })
}

fn rules(small: &Picture, within: &Mask) -> Vec<Rule> {
    // The darkest channel shows a coloured rule best.
    let [red, green, blue] = [0, 1, 2].map(|channel| Plane::of(small, channel..channel + 1));
    let darkness = red.zip(&green, f32::min).zip(&blue, f32::min).darkness(RADIUS);
    let noise = percentile(
        (0..darkness.values.len())
            .step_by(5)
            .filter(|&pixel| within.get(pixel))
            .map(|pixel| darkness.values[pixel].into()),
        0.4,
    );
    let mut dark = within.like(|pixel| within.get(pixel) && f64::from(darkness.values[pixel]) > 2.2 * noise + FAINTEST);
    let (mut found, mut tries) = (Vec::<Rule>::new(), 0);
    for (normal, offset) in proposed(&dark) {
        let is_known = |rule: &Rule| {
            rule.normal.perp(&normal).abs() < 0.06
                && (rule.points[rule.points.len() / 2].dot(&normal) - offset).abs() < 5.0
        };
        if tries < if found.is_empty() { FIRST_TRIES } else { MOST_TRIED.min(FIRST_TRIES + 25 * found.len()) }
            && !found.iter().any(is_known)
        {
            tries += 1;
            let rule = followed(&dark, within, (normal, offset));
            rule.iter().for_each(|rule| dark.stamp(&rule.points, 1.2, false));
            found.extend(rule);
        }
    }
    let is_clear = |rule: &&Rule| rule.points.len() as f64 > 0.3 * longer_side(within) && rule.presence > 0.8;
    let is_ruling = |rule: &Rule| {
        let family = found.iter().filter(is_clear).filter(|other| other.normal.perp(&rule.normal).abs() < ALIKE);
        let mut places: Vec<f64> = family.map(|other| other.points[other.points.len() / 2].dot(&rule.normal)).collect();
        places.sort_by(f64::total_cmp);
        places.dedup_by(|a, b| *a - *b < 2.0 * STRAY as f64);
        places.len() >= FAMILY && places[places.len() - 1] - places[0] > 0.3 * longer_side(within)
    };
    // On a ruled page, a line by itself is the margin.
    let has_ruling = found.iter().any(is_ruling);
    let kept: Vec<bool> = found.iter().map(|rule| is_ruling(rule) || (has_ruling && is_clear(&rule))).collect();
    found.into_iter().zip(kept).filter(|own| own.1).map(|own| own.0).collect()
}

/// `None` if the sheet has no rules. `small` is the picture at the size of `within`.
pub(super) fn erased(picture: &Picture, small: &Picture, within: &Mask) -> Option<Picture> {
    let (rules, scale) = (rules(small, within), picture.width() as f64 / small.width() as f64);
    let mut clean = (!rules.is_empty()).then(|| picture.clone())?;
    let index = |point: Vec2| {
        let [x, y] = (point.add_scalar(0.5) * scale).into();
        (y as usize).min(picture.height() - 1) * picture.width() + (x as usize).min(picture.width() - 1)
    };
    let steps = |reach: f64| {
        (-(1.5 * reach * scale) as i32..=(1.5 * reach * scale) as i32).map(move |step| f64::from(step) / (1.5 * scale))
    };
    let value =
        |picture: &Picture, point: Vec2, channel: usize| f64::from(picture.pixels()[index(point)][channel]) + 1.0;
    // The share of each channel's light that a rule lets through: where it is darkest, and as a rule.
    let measured = |Rule { points, normal, .. }: &Rule| {
        [0, 1, 2].map(|channel| {
            let value = |point: Vec2| value(picture, point, channel);
            let darkest = |&point: &Vec2| {
                steps(1.5).map(|off| value(point + normal * off)).fold(f64::INFINITY, f64::min)
                    / value(point + normal * 3.5).max(value(point - normal * 3.5))
            };
            let shares: Vec<f64> = points.iter().step_by(3).map(darkest).collect();
            [0.25, 0.6].map(|share| percentile(shares.iter().copied(), share))
        })
    };
    let measures: Vec<[[f64; 2]; 3]> = rules.par_iter().map(measured).collect();
    let usual = [0, 1, 2].map(|channel| percentile(measures.iter().map(|own| own[channel][0]), 0.4));
    // For each rule: each pixel that it covers, with the colour of the paper beside it.
    let covered = |Rule { points, normal, .. }: &Rule| {
        let across = |point: Vec2| {
            let [one, other] = [3.5, -3.5].map(|off| picture.pixels()[index(point + normal * off)]);
            let paper = [0, 1, 2].map(|channel| one[channel].midpoint(other[channel]));
            steps(2.2).map(move |off| (index(point + normal * off), paper))
        };
        let along = |point: &Vec2| {
            let start = *point;
            steps(0.5).map(move |step| start + Vec2::new(-normal.y, normal.x) * step)
        };
        points.iter().flat_map(along).flat_map(across).collect::<Vec<_>>()
    };
    let mut last_rule = vec![u16::MAX; picture.pixels().len()];
    for (rule, (pixels, own)) in (0..).zip(rules.iter().map(covered).zip(measures)) {
        // Ink that runs along a rule is no measure of it, and keeps its own darkness.
        let gains = [0, 1, 2].map(|channel| 1.02 / own[channel][0].max(usual[channel]).min(own[channel][1]));
        for (pixel, paper) in pixels.into_iter().filter(|own| std::mem::replace(&mut last_rule[own.0], rule) != rule) {
            for (value, (gain, paper)) in clean.pixels_mut()[pixel].iter_mut().zip(gains.into_iter().zip(paper)) {
                *value = ((f64::from(*value) * gain) as u8).min(paper).max(*value);
            }
        }
    }
    Some(clean)
}
