//! The tree of chords in an outline's Delaunay triangulation, and its pruning.

use nalgebra::Matrix2;

use crate::fans::{self, NONE};
use crate::{Error, Groups, Outline, Vec2, polyline};

/// Prasad's test: what lies beyond a chord is a limb if it stands out by this multiple of the
/// chord's length. A square corner scores 0.5 and the tip of an equilateral triangle 0.87.
const SIGNIFICANCE: f64 = 0.64;
/// It must also stand clear of the circle that it leaves, by this share of the outline's size.
/// Without this, every long chord of a wobbly circle would begin a limb.
const LEAST_PROTRUSION: f64 = 0.05;
/// A branch ends where the room about it has fallen to this share of its last circle's radius.
const TIP_ROOM: f64 = 0.6;
/// The axis of a shape with no limb at all runs this multiple of its radius each way.
const ROUND_AXIS: f64 = 0.4;

/// The axis between two of its nodes.
pub(super) struct Branch {
    pub ends: [usize; 2],
    pub path: Vec<Vec2>,
}

pub(super) struct ChordTree {
    /// The walk round the tree's edge. Round a hole, it passes both sides of one cut chord.
    ring: Vec<Vec2>,
    triangles: Vec<[u32; 3]>,
    twins: Vec<u32>,
    /// Each triangle's circumcircle.
    circles: Vec<(Vec2, f64)>,
}

impl ChordTree {
    pub fn new(Outline { rings, inside: flat, .. }: &Outline) -> Result<Self, Error> {
        let mut twins = fans::twins(&flat.triangles, flat.positions.len());
        let point = |edge: u32| flat.positions[flat.triangles.as_flattened()[edge as usize] as usize].xy();
        if rings.len() > 1 {
            cut_loops(&mut twins, |edge| (point(edge) - point(fans::next(edge))).norm());
        }
        // Numbering the corners along the walk makes whatever lies beyond a chord one run of it.
        let start = twins.iter().position(|&twin| twin == NONE).ok_or(Error::Tangled)? as u32;
        let (mut ring, mut triangles, mut edge) = (vec![point(start)], flat.triangles.clone(), start);
        let count = twins.iter().filter(|&&twin| twin == NONE).count();
        for _ in 0..twins.len() {
            triangles.as_flattened_mut()[edge as usize] = ((ring.len() - 1) % count) as u32;
            if twins[edge as usize] == NONE {
                edge = fans::next(edge);
                ring.push(point(edge));
            } else {
                edge = fans::next(twins[edge as usize]);
            }
        }
        ring.pop();
        if triangles.len() + 2 != ring.len() {
            return Err(Error::Tangled);
        }
        let circles =
            triangles.iter().map(|triangle| circumcircle(triangle.map(|vertex| ring[vertex as usize]))).collect();
        Ok(Self { ring, triangles, twins, circles })
    }

    /// The tips and junctions that survive pruning, and the branches between them.
    pub fn pruned_branches(&self) -> (Vec<Vec2>, Vec<Branch>) {
        let widest =
            (0..self.circles.len()).max_by(|&a, &b| self.circles[a].1.total_cmp(&self.circles[b].1)).unwrap_or(0);
        let kept = self.prune(widest);
        let exits = |face: usize| (3 * face..3 * face + 3).filter(|&chord| kept[chord]);
        let faces: Vec<usize> =
            (0..self.triangles.len()).filter(|&face| matches!(exits(face).count(), 1 | 3)).collect();
        if faces.is_empty() {
            return self.round_axis(widest);
        }
        let mut branches = Vec::new();
        for (node, &start) in faces.iter().enumerate() {
            for first in exits(start) {
                let mut path = vec![self.circles[start].0];
                let mut chord = first;
                let end = loop {
                    path.push(self.axis_point(chord));
                    let entry = self.twins[chord] as usize;
                    match (faces.binary_search(&(entry / 3)), exits(entry / 3).find(|&exit| exit != entry)) {
                        (Err(_), Some(exit)) => chord = exit,
                        (Ok(end) | Err(end), _) => break end,
                    }
                };
                if node < end {
                    path.push(self.circles[faces[end]].0);
                    branches.push(Branch { ends: [node, end], path });
                }
            }
        }
        let mut nodes: Vec<Vec2> = faces.iter().map(|&face| self.circles[face].0).collect();
        for Branch { ends, path } in &mut branches {
            for node in [ends[1], ends[0]] {
                if let [entry] = exits(faces[node]).collect::<Vec<_>>()[..] {
                    self.extend_to_tip(entry, path);
                    nodes[node] = path[path.len() - 1];
                }
                path.reverse();
            }
        }
        (nodes, branches)
    }

    /// Pruning stops a branch well short of the limb's end. This carries `path` on from the
    /// triangle of the half-edge `entry`, towards the farthest of the outline that is left.
    fn extend_to_tip(&self, entry: usize, path: &mut Vec<Vec2>) {
        let ([from, to], count) = (self.chord_ends(entry), self.ring.len());
        let (centre, radius) = self.circles[entry / 3];
        let behind = path.iter().rev().find(|point| (*point - centre).norm() > radius).unwrap_or(&path[0]);
        let onwards = (centre - behind).try_normalize(0.0).unwrap_or_default();
        // Weighting by the square of the distance ahead finds the middle of a blunt end.
        let offsets = || (1..(from + count - to) % count).map(|step| self.ring[(to + step) % count] - centre);
        let pull: Vec2 = offsets().map(|offset| offset * offset.dot(&onwards).max(0.0).powi(2)).sum();
        let Some(direction) = pull.try_normalize(0.0) else { return };
        let has_room = |point: &Vec2| self.ring.iter().all(|edge| (edge - point).norm() > TIP_ROOM * radius);
        path.extend((1..=16).map(|step| centre + direction * (radius * f64::from(step) / 8.0)).take_while(has_room));
    }

    /// For each half-edge, whether it is a chord with a limb somewhere beyond it, looking outwards
    /// from the triangle `root`.
    fn prune(&self, root: usize) -> Vec<bool> {
        let is_chord = |&edge: &u32| self.twins[edge as usize] != NONE;
        let onwards = |chord: u32| {
            let entry = self.twins[chord as usize];
            [fans::next(entry), fans::previous(entry)].into_iter().filter(is_chord)
        };
        let mut outwards: Vec<u32> = (0..3).map(|side| 3 * root as u32 + side).filter(is_chord).collect();
        let mut done = 0;
        while let Some(&chord) = outwards.get(done) {
            outwards.extend(onwards(chord));
            done += 1;
        }
        let mut kept = vec![false; self.twins.len()];
        for &chord in outwards.iter().rev() {
            if onwards(chord).any(|next| kept[next as usize]) || self.begins_limb(chord as usize) {
                (kept[chord as usize], kept[self.twins[chord as usize] as usize]) = (true, true);
            }
        }
        kept
    }

    fn chord_ends(&self, chord: usize) -> [usize; 2] {
        [chord % 3, (chord + 1) % 3].map(|corner| self.triangles[chord / 3][corner] as usize)
    }

    fn begins_limb(&self, chord: usize) -> bool {
        let ([from, to], count) = (self.chord_ends(chord), self.ring.len());
        let (a, b, (centre, radius)) = (self.ring[from], self.ring[to], self.circles[chord / 3]);
        let least_height = SIGNIFICANCE * (b - a).norm();
        (1..(to + count - from) % count).map(|step| self.ring[(from + step) % count]).any(|point| {
            (point - centre).norm_squared() > (radius + LEAST_PROTRUSION).powi(2)
                && polyline::distance_to_segment(point, a, b) > least_height
        })
    }

    /// The chord's midpoint. In a round region, where midpoints scatter, it slides along the
    /// chord's bisector until it lies between the centres of the triangles on either side.
    fn axis_point(&self, chord: usize) -> Vec2 {
        let [a, b] = self.chord_ends(chord).map(|vertex| self.ring[vertex]);
        polyline::nearest_on_segment(
            (a + b) / 2.0,
            self.circles[chord / 3].0,
            self.circles[self.twins[chord] as usize / 3].0,
        )
    }

    /// One short branch through a round shape: along it if it is oval, and otherwise upright.
    fn round_axis(&self, widest: usize) -> (Vec<Vec2>, Vec<Branch>) {
        let (centre, radius) = self.circles[widest];
        let mean = self.ring.iter().sum::<Vec2>() / self.ring.len() as f64;
        let spread: Matrix2<f64> = self.ring.iter().map(|point| (point - mean) * (point - mean).transpose()).sum();
        let angle = (2.0 * spread.m12).atan2(spread.m11 - 1.15 * spread.m22) / 2.0;
        let half = Vec2::new(angle.cos(), angle.sin()) * (ROUND_AXIS * radius).copysign(angle.sin());
        let ends = vec![centre - half, centre + half];
        (ends.clone(), vec![Branch { ends: [0, 1], path: ends }])
    }
}

fn circumcircle([a, b, c]: [Vec2; 3]) -> (Vec2, f64) {
    let (ab, ac) = (b - a, c - a);
    let offset = polyline::left_of(ab * ac.norm_squared() - ac * ab.norm_squared()) / (2.0 * ab.perp(&ac));
    (a + offset, offset.norm())
}

/// Cuts the shortest chord of each loop round a hole, which leaves a tree.
fn cut_loops(twins: &mut [u32], length: impl Fn(u32) -> f64) {
    let mut chords: Vec<u32> = (0..twins.len() as u32).filter(|&edge| twins[edge as usize] < edge).collect();
    chords.sort_by(|&a, &b| length(b).total_cmp(&length(a)));
    let mut groups = Groups::new(twins.len() / 3);
    for chord in chords {
        let twin = twins[chord as usize];
        if !groups.join(chord as usize / 3, twin as usize / 3) {
            (twins[chord as usize], twins[twin as usize]) = (NONE, NONE);
        }
    }
}
