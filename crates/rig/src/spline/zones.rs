//! How curves divide a surface (sections 4.3 to 4.5). The paper finds its regions from a first
//! solve; here each vertex goes with the side of the curve that is nearest to it, which needs none,
//! and is not fooled by skin that passes under a sleeve.

use std::collections::{BTreeMap, VecDeque};

use doodlebone_geometry::{Groups, Vec3};

use super::{Curve, Spline, Terrain};

const NONE: u32 = u32::MAX;
/// An open spline whose ends are within this share of its length still has an inside.
const NEARLY_CLOSED: f64 = 0.25;
/// Skin lies on one side of a curve if this share of its contacts with that say so.
const MAJORITY: f64 = 0.72;

/// Which side of which curve each vertex is on. Side `2 c` is the inside of curve `c`, and `2 c + 1` its outside.
pub struct Sides {
    /// `NONE` on a piece that no curve reaches.
    labels: Vec<u32>,
    /// For each vertex, about the nearest point of that curve.
    pub(super) feet: Vec<Vec3>,
    /// For each side, its zone.
    zone_of_side: Vec<usize>,
    pub(super) zones: Vec<Zone>,
    /// For each curve, whether it has an inside.
    pub encloses: Vec<bool>,
}

/// A stretch of skin between curves.
#[derive(Debug, Clone, Default, PartialEq)]
pub(super) struct Zone {
    /// The curves that it is inside, those that it is outside, and those that lie within it.
    pub inside: Vec<usize>,
    pub outside: Vec<usize>,
    pub loose: Vec<usize>,
}

impl Sides {
    pub fn new(terrain: &Terrain, splines: &[Spline], curves: &[Curve]) -> Self {
        let count = terrain.surface.positions.len();
        let (mut labels, mut feet, mut band) = (vec![NONE; count], vec![Vec3::zeros(); count], Vec::new());
        for (number, curve) in (0..).zip(curves) {
            for (at, sample) in curve.0.iter().enumerate() {
                let left = terrain.normal(sample.place).cross(&curve.tangent(at));
                for (vertex, _) in sample.place.shares(&terrain.surface) {
                    let position = terrain.surface.positions[vertex];
                    band.extend((labels[vertex] == NONE).then_some(vertex));
                    if labels[vertex] == NONE
                        || (position - sample.position).norm_squared() < (position - feet[vertex]).norm_squared()
                    {
                        (labels[vertex], feet[vertex]) =
                            (2 * number + u32::from(left.dot(&(position - sample.position)) < 0.0), sample.position);
                    }
                }
            }
        }
        let mut sides = Self { labels, feet, zone_of_side: Vec::new(), zones: Vec::new(), encloses: Vec::new() };
        let (mut joined, mut is_two_faced) = (Groups::new(2 * curves.len()), vec![false; curves.len()]);
        let seeds = sides.label_beside(terrain, &band, &mut joined, &mut is_two_faced);
        sides.spread(terrain, &band, seeds, &mut joined);

        for (number, (spline, curve)) in splines.iter().zip(curves).enumerate() {
            let ends = [curve.0[0], curve.0[curve.0.len() - 1]];
            let is_on_border = |end: &super::Sample| {
                end.place.shares(&terrain.surface).iter().any(|corner| terrain.on_border[corner.0])
            };
            let is_shut = spline.is_closed
                || ends.iter().all(is_on_border)
                || (ends[0].position - ends[1].position).norm() < NEARLY_CLOSED * curve.length();
            // A loop that hops from piece to piece divides none of them alone.
            let is_on_one_piece =
                curve.0.iter().all(|sample| terrain.piece(sample.place) == terrain.piece(ends[0].place));
            let goes_round_a_handle = spline.is_closed && is_on_one_piece && is_two_faced[number];
            sides.encloses.push(is_shut && !goes_round_a_handle && curve.length() > 0.0);
            if !sides.encloses[number] {
                joined.join(2 * number, 2 * number + 1);
            }
        }
        let (zone_of_side, zone_count) = joined.labels();
        sides.zones = vec![Zone::default(); zone_count];
        for (curve, &[inner, outer]) in zone_of_side.as_chunks().0.iter().enumerate() {
            if sides.encloses[curve] {
                sides.zones[inner].inside.push(curve);
                sides.zones[outer].outside.push(curve);
            } else {
                sides.zones[inner].loose.push(curve);
            }
        }
        Self { zone_of_side, ..sides }
    }

    /// Labels the vertices next to the curves' faces, and gives them. Where a curve bends tightly, a
    /// vertex can seem to be on its wrong side, so each connected stretch of skin decides as a whole.
    fn label_beside(
        &mut self,
        terrain: &Terrain,
        band: &[usize],
        joined: &mut Groups,
        is_two_faced: &mut [bool],
    ) -> Vec<usize> {
        let mut stretches = Groups::new(self.labels.len());
        for &[a, b, c] in &terrain.surface.triangles {
            for (a, b) in [(a, b), (b, c), (c, a)].map(|(a, b)| (a as usize, b as usize)) {
                if self.labels[a] == NONE && self.labels[b] == NONE {
                    stretches.join(a, b);
                }
            }
        }
        let beside = |&vertex: &usize| terrain.around(vertex).iter().map(move |&other| (vertex, other));
        let contacts: Vec<(usize, usize)> = band
            .iter()
            .flat_map(beside)
            .filter(|&(vertex, other)| self.labels[other] == NONE && terrain.pieces[other] == terrain.pieces[vertex])
            .collect();
        let mut votes = BTreeMap::<(usize, u32), [f64; 2]>::new();
        for &(vertex, other) in &contacts {
            votes.entry((stretches.leader(other), self.labels[vertex] / 2)).or_default()
                [self.labels[vertex] as usize % 2] += 1.0;
        }
        let verdict = |tally: &[f64; 2]| (0..2).find(|&side| tally[side as usize] >= MAJORITY * (tally[0] + tally[1]));
        let mut last = None;
        for (&(stretch, curve), tally) in &votes {
            is_two_faced[curve as usize] |= verdict(tally).is_none() && tally[0] + tally[1] > 8.0;
            if let Some(side) = verdict(tally).map(|side| (2 * curve + side) as usize) {
                last.filter(|&(before, _)| before == stretch)
                    .into_iter()
                    .for_each(|(_, other)| _ = joined.join(side, other));
                last = Some((stretch, side));
            }
        }
        let mut seeds = Vec::new();
        for (vertex, other) in contacts {
            let own = self.labels[vertex];
            if self.labels[other] == NONE {
                self.labels[other] =
                    verdict(&votes[&(stretches.leader(other), own / 2)]).map_or(own, |side| own / 2 * 2 + side);
                self.feet[other] = self.feet[vertex];
                seeds.push(other);
            }
        }
        seeds
    }

    /// Labels all the rest, breadth first. Sides of two curves that meet on another piece are one zone.
    fn spread(&mut self, terrain: &Terrain, band: &[usize], seeds: Vec<usize>, joined: &mut Groups) {
        /// Fewer meetings than this are a slip.
        const MEETINGS: u32 = 6;
        let (mut waiting, mut meetings) =
            (band.iter().copied().chain(seeds).collect::<VecDeque<_>>(), BTreeMap::<[u32; 2], u32>::new());
        let mut has_curve = vec![false; self.labels.len()];
        band.iter().for_each(|&vertex| has_curve[terrain.pieces[vertex]] = true);
        while let Some(vertex) = waiting.pop_front() {
            let (own, foot) = (self.labels[vertex], self.feet[vertex]);
            for &other in terrain.around(vertex) {
                let (theirs, position) = (self.labels[other], terrain.surface.positions[other]);
                if theirs == NONE {
                    (self.labels[other], self.feet[other]) = (own, foot);
                    waiting.push_back(other);
                } else if theirs == own
                    && (position - foot).norm_squared() < (position - self.feet[other]).norm_squared()
                {
                    self.feet[other] = foot;
                } else if theirs / 2 > own / 2
                    && (terrain.pieces[other] != terrain.pieces[vertex] || !has_curve[terrain.pieces[vertex]])
                {
                    *meetings.entry([own, theirs]).or_default() += 1;
                }
            }
        }
        // A side meets only one side of another curve: the one that it meets most.
        for (&[own, theirs], &count) in &meetings {
            let rivals = [[own ^ 1, theirs], [own, theirs ^ 1], [own ^ 1, theirs ^ 1]];
            if count >= MEETINGS && rivals.iter().all(|rival| meetings.get(rival).is_none_or(|&other| other < count)) {
                joined.join(own as usize, theirs as usize);
            }
        }
    }

    pub(super) fn zone(&self, vertex: usize) -> Option<usize> {
        self.zone_of_side.get(self.labels[vertex] as usize).copied()
    }

    /// Whether a vertex is inside the curve that is nearest to it. `None` if none reaches its piece.
    pub fn is_inside(&self, vertex: usize) -> Option<bool> {
        (self.labels[vertex] != NONE).then_some(self.labels[vertex].is_multiple_of(2))
    }

    /// The means of something over the insides and over the outsides, by area; and those areas.
    pub fn means(&self, terrain: &Terrain, value: impl Fn(usize) -> f64) -> [(f64, f64); 2] {
        let mut sums = [(0.0, 0.0); 2];
        for (vertex, &label) in self.labels.iter().enumerate().filter(|own| *own.1 != NONE) {
            let sum = &mut sums[label as usize % 2];
            *sum = (sum.0 + value(vertex) * terrain.mass[vertex], sum.1 + terrain.mass[vertex]);
        }
        sums.map(|(total, area)| (total / f64::max(area, f64::MIN_POSITIVE), area))
    }
}
